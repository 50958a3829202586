"""Run a case under one configuration of the reasoner, and put the answers in one shape."""

import secrets
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass

from digserver import errors
from digserver.config import Settings
from digserver.service import KB, Service
from digserver.terms.statements import Term
from tests.notation import INCONSISTENT, Ask, Case, Tell

BOOLEAN_SWITCHES = ["decompose", "indexing", "projection", "filtering", "ground_optim", "hashing"]
ENGINES = {
    name: {"engine": name} for name in ("tableau", "auto", "compiled", "interpreter", "search")
}
SWITCHES = {
    **{f"no-{switch}": {"engine": "compiled", switch: False} for switch in BOOLEAN_SWITCHES},
    "no-proofs": {"engine": "compiled", "proof_budget": 40},
    "regions": {"engine": "auto", "small_abox": 0},
    "orphan-general": {"engine": "compiled", "orphan": "general"},
}
CONFIGURATIONS = ENGINES | SWITCHES
COMPLETE = ("auto", "tableau", "regions")
"""The configurations that must decide every ask."""


@dataclass(frozen=True)
class NoAnswer:
    reason: str


class Undecided(NoAnswer):
    pass


class TimedOut(NoAnswer):
    pass


class Failed(NoAnswer):
    pass


def run(service: Service, case: Case, configuration: str) -> list:
    """The answer to each ask of the case, shaped as ``Ask.expected``, or a NoAnswer."""
    with service.temporary(case.unique_names, **CONFIGURATIONS[configuration]) as kb:
        return _play(case, kb, kb.tell)


def _play(case: Case, kb: KB, tell) -> list:
    answers, stopped = [], None
    for step in case.steps:
        if isinstance(step, Ask):
            answers.append(stopped or _answer(kb, step.query))
            if isinstance(answers[-1], TimedOut):
                stopped = answers[-1]
        elif not stopped:
            try:
                tell(step.statements)
            except errors.DigserverError as error:
                stopped = Failed(f"tell: {error}")
    return answers


def _answer(kb: KB, query: Term):
    try:
        value = kb.ask(query).value
    except errors.InconsistentError:
        return INCONSISTENT
    except errors.UndecidedError as error:
        return Undecided(str(error))
    except errors.TimeLimitError as error:
        return TimedOut(str(error))
    except errors.DigserverError as error:
        return Failed(str(error))
    if isinstance(value, bool):
        return value
    if query[0] in ("pairs", "retrieve"):
        members = list(map(tuple, value))
    elif query[0] in ("instances", "fillers", "all_individuals"):
        members = value
    else:
        members = [concept[1] for group in value for concept in group if concept[0] == "c"]
    if len(set(members)) < len(members):
        return Failed(f"repeated members in {members}")
    return frozenset(members)


def run_over_sql(settings: Settings, case: Case, url: str | None = None) -> list:
    """As ``run``, with the facts in a database: the one at ``url``, or else SQLite.

    The predicates of the first tell are mapped; their later facts arrive as new rows.
    """
    first = next((step.statements for step in case.steps if isinstance(step, Tell)), ())
    numbers = {row[0]: number for number, row in enumerate(map(_row, first)) if row}
    with _facts_table(url) as (url, table, insert):
        source = {"url": url}
        for (kind, name), number in numbers.items():
            columns = "subject, filler" if kind == "roles" else "subject"
            select = f"select {columns} from {table} where predicate = {number}"
            source.setdefault(kind, {})[name] = select

        def tell(statements: tuple[Term, ...]) -> None:
            rows = {s: row for s in statements if (row := _row(s)) and row[0] in numbers}
            insert([(numbers[predicate], *ends) for predicate, *ends in rows.values()])
            kb.tell([statement for statement in statements if statement not in rows])

        with Service(settings.updated(sources={"case": source})) as service:
            kb = service.create(case.unique_names, "case")
            return _play(case, kb, tell)


def _row(statement: Term) -> tuple | None:
    match statement:
        case ("instance", individual, ("c", name)):
            return (("concepts", name), individual, None)
        case ("instance", individual, ("not", ("c", name))):
            return (("negated_concepts", name), individual, None)
        case ("related", subject, ("r", name), filler):
            return (("roles", name), subject, filler)
    return None


@contextmanager
def _facts_table(url: str | None) -> Iterator[tuple]:
    import sqlalchemy as sql

    columns = {"predicate": sql.Integer, "subject": sql.Text, "filler": sql.Text}
    name = f"digserver_case_{secrets.token_hex(4)}"
    table = sql.Table(name, sql.MetaData(), *(sql.Column(*column) for column in columns.items()))
    with ExitStack() as stack:
        url = url or f"sqlite:///{stack.enter_context(tempfile.TemporaryDirectory())}/facts.db"
        database = sql.create_engine(url.replace("postgresql://", "postgresql+psycopg://", 1))
        stack.callback(database.dispose)
        table.create(database)
        stack.callback(table.drop, database)

        def insert(rows: list[tuple]) -> None:
            if rows:
                with database.begin() as connection:
                    connection.execute(table.insert().values(rows))

        yield url, name, insert
