"""Reasoning over university data that stays in PostgreSQL."""

import secrets
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from itertools import count
from statistics import median

import psycopg

from bench import dig, postgresql
from bench.report import Report, duration
from bench.session import Session, UnavailableError, log, timed
from bench.workloads import university
from bench.workloads.reference import Reference
from bench.workloads.university import DEGREES, KEYS

REPEATS = 21
HOME, UNIT = KEYS.university.format(0), KEYS.department.format(0, 0)
COLUMNS = {"concepts": ["name"], "roles": ["subject", "filler"]}


def sql(session: Session, report: Report) -> None:
    """100,000 and 10 million facts in PostgreSQL."""
    if not session.postgresql and not postgresql.programs():
        raise UnavailableError("it needs PostgreSQL's initdb, or --postgresql")
    database = nullcontext(session.postgresql) if session.postgresql else postgresql.temporary()
    with database as url, psycopg.connect(url, autocommit=True) as connection:
        sizes = session.size([100_000, 10_000_000], [4000, 40_000])
        small, large = [_measure(session, url, connection, size) for size in sizes]
    times = ["first ask", "instance", "LQ2", "LQ1", "LQ1 in SQL"]
    report.table(
        ["Facts", *times, "Server's memory"],
        [
            [f"{run['facts']:,}", *(duration(run[name]) for name in times), f"{run['MB']:.0f} MB"]
            for run in (small, large)
        ],
    )
    report.at_most("The server's memory", large["MB"], 300, "MB")
    for name in ("instance", "LQ2"):
        report.at_most(f"{name}: large against small", large[name] / small[name], 2)
    report.at_most("LQ1 against hand-written SQL", large["LQ1"] / large["LQ1 in SQL"], 3)


def _measure(session: Session, url: str, connection: psycopg.Connection, size: int) -> dict:
    departments = session.size(None, 1)
    home = [fact for facts in list(university.university(0, KEYS))[:departments] for fact in facts]
    reference = Reference([*university.axioms(), *home])
    lq1, lq2 = university.paper_queries(KEYS).values()
    checks = [("instance", f"{UNIT}/GraduateStudent{n}", ("c", "Employee")) for n in range(REPEATS)]
    with _schema(connection) as schema:
        facts, mapping = _load(connection, schema, size, departments)
        log(f"  loaded {facts:,} facts")
        by_hand = " union ".join(
            f"select subject from {schema}.{d} where filler = %s" for d in DEGREES
        )
        runs = [_run_sql(connection, by_hand) for _ in range(REPEATS)]
        source = {"url": url, "assume_consistent": True, **mapping}
        with session.server({"sources": {"university": source}}, in_memory=True) as server:
            uri = server.client.new_kb(source="university")
            server.client.tell(uri, dig.tells(university.axioms()))

            def seconds(asks: list[tuple]) -> float:
                return median(timed(server.client, uri, *pair) for pair in asks)

            return {
                "facts": facts,
                "first ask": seconds([(checks[0], reference.answer(checks[0]))]),
                "instance": seconds([(check, reference.answer(check)) for check in checks]),
                "LQ2": seconds([(lq2, reference.answer(lq2))] * REPEATS),
                "LQ1": seconds([(lq1, rows) for _, rows in runs]),
                "LQ1 in SQL": median(elapsed for elapsed, _ in runs),
                "MB": server.megabytes(),
            }


def _run_sql(connection: psycopg.Connection, statement: str) -> tuple[float, frozenset]:
    start = time.perf_counter()
    rows = connection.execute(statement, [HOME] * len(DEGREES)).fetchall()
    return time.perf_counter() - start, frozenset(rows)


@contextmanager
def _schema(connection: psycopg.Connection) -> Iterator[str]:
    name = f"digserver_bench_{secrets.token_hex(4)}"
    connection.execute(f"create schema {name}")
    try:
        yield name
    finally:
        connection.execute(f"drop schema {name} cascade")


def _load(connection: psycopg.Connection, schema: str, size: int, departments: int | None) -> tuple:
    """Fill an indexed table per predicate with whole universities, to at least ``size`` facts."""
    mapping: dict[str, dict[str, str]] = {kind: {} for kind in COLUMNS}
    universities: set[str] = set()
    total = 0
    for number in count():
        for (kind, name), rows in _rows(number, departments, universities).items():
            if name not in mapping[kind]:
                columns = ", ".join(f"{column} text" for column in COLUMNS[kind])
                connection.execute(f"create unlogged table {schema}.{name} ({columns})")
                mapping[kind][name] = f"select {', '.join(COLUMNS[kind])} from {schema}.{name}"
            with connection.cursor().copy(f"copy {schema}.{name} from stdin") as copy:
                copy.write("".join(rows))
            total += len(rows)
        if total >= size:
            break
    for kind, columns in COLUMNS.items():
        for name in mapping[kind]:
            for order in {tuple(columns), tuple(reversed(columns))}:
                connection.execute(f"create index on {schema}.{name} ({', '.join(order)})")
            connection.execute(f"vacuum analyze {schema}.{name}")
    return total, mapping


def _rows(number: int, departments: int | None, universities: set[str]) -> dict[tuple, list[str]]:
    rows = defaultdict(list)
    for facts in list(university.university(number, KEYS))[:departments]:
        for fact in facts:
            if fact[0] == "related":
                rows["roles", fact[2][1]].append(f"{fact[1]}\t{fact[3]}\n")
            elif fact[0] == "instance" and fact[1] not in universities:
                rows["concepts", fact[2][1]].append(f"{fact[1]}\n")
                if fact[2][1] == "University":
                    universities.add(fact[1])
    return rows
