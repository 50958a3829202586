"""Reasoning over TPC-H's tables, in Parquet files and on Trino."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from statistics import median

from bench import dig, trino
from bench.report import Report, duration, figure
from bench.server import Server
from bench.session import Session, UnavailableError, log, timed
from bench.workloads import tpch

ROOT = Path(__file__).resolve().parents[2]
Rows = Callable[[str], list]
"""Runs a statement."""


def parquet(session: Session, report: Report) -> None:
    """100 million facts in Parquet files, read by DuckDB."""
    import duckdb

    if not (generator := Path(sys.executable).with_name("tpchgen-cli")).exists():
        raise UnavailableError("it needs the Python package tpchgen-cli")
    with tempfile.TemporaryDirectory(dir=session.scratch) as folder, duckdb.connect() as engine:
        options = ["-s", session.size("3", "0.01"), "--tables", ",".join(tpch.TABLES)]
        subprocess.run([generator, "parquet", *options, "--output-dir", folder], check=True)
        tables = {name: f"'{folder}/{name}.parquet'" for name in tpch.TABLES}

        def rows(statement: str) -> list:
            return engine.execute(statement).fetchall()

        entries = (entry for kind in tpch.mapping(tables).values() for entry in kind.values())
        facts = sum(rows(f"select count(*) from ({entry['query']})")[0][0] for entry in entries)
        report.note(f"The mapping has {facts:,} facts. The server's memory includes DuckDB's.")
        retrieval(session, report, "duckdb://", tables, rows, repeats=5)


def cluster(session: Session, report: Report) -> None:
    """TPC-H at scale factor 1 on Trino, the loss of its worker, and the tests of sources."""
    with trino.temporary() as running:
        schema = f"tpch.{session.size('sf1', 'tiny')}"
        tables = {name: f"{schema}.{name}" for name in tpch.TABLES}
        retrieval(session, report, running.url("tpch"), tables, running.rows, repeats=session.runs)
        lost_worker(session, report, running)
        cases(report, running)


@contextmanager
def _kb(session: Session, url: str, tables: dict[str, str]) -> Iterator[tuple[Server, str]]:
    # The hand-written statements do not look for contradictions either.
    source = {"url": url, "assume_consistent": True, **tpch.mapping(tables)}
    with session.server({"sources": {"tpch": source}}, in_memory=True) as server:
        uri = server.client.new_kb(source="tpch")
        server.client.tell(uri, dig.tells(tpch.AXIOMS))
        yield server, uri


def retrieval(
    session: Session, report: Report, url: str, tables: dict[str, str], rows: Rows, repeats: int
) -> None:
    table = []
    with _kb(session, url, tables) as (server, uri):
        for concept, kind in tpch.KINDS.items():
            ours, theirs = [], []
            for _ in range(repeats):  # in turns, so that both meet the same load
                start = time.perf_counter()
                found = rows(tpch.by_hand(concept, tables))
                theirs.append(time.perf_counter() - start)
                expected = frozenset(name for (name,) in found)
                ours.append(timed(server.client, uri, ("instances", ("c", concept)), expected))
            times = median(ours), median(theirs)
            table.append([f"{concept}: {kind}", f"{len(found):,}", *map(duration, times)])
            log(f"  {', '.join(table[-1])}")
            report.at_most(f"{concept} against hand-written SQL", times[0] / times[1], 3)
        report.at_most("The server's memory", server.megabytes(), 500, "MB")
    report.table(["Class", "Instances", "Server", "By hand"], table)


def lost_worker(session: Session, report: Report, running: trino.Cluster) -> None:
    """The worker dies while it reads tables that are too large for it to finish."""
    tables = {name: f"tpch.tiny.{name}" for name in tpch.TABLES}
    slow, quick = ("instances", ("c", "LateBulk")), ("instances", ("c", "Business"))
    expected = frozenset(name for (name,) in running.rows(tpch.by_hand("Business", tables)))
    endless = tables | {"lineitem": "tpch.sf100.lineitem"}
    with _kb(session, running.url("tpch"), endless) as (server, uri), ThreadPoolExecutor() as pool:
        asked = pool.submit(server.client.ask, uri, slow)
        while not (asked.done() or running.is_reading("sf100")):
            time.sleep(0.5)
        if asked.done():
            raise ValueError(f"the ask ended before the worker did: {asked.result().body[:500]}")
        running.kill("worker")
        killed = time.monotonic()
        try:
            asked.result().answers()
        except dig.DigError as error:
            if "The source 'tpch' failed" not in str(error):
                raise
            log(f"  {error}")
        else:
            raise ValueError("an ask was answered although the worker was killed")
        waited = time.monotonic() - killed
        running.start("worker")
        timed(server.client, uri, quick, expected)
    report.note(
        f"An ask whose worker was killed ended in an error after {figure(waited)} s. With a new "
        "worker, the next ask was answered."
    )


def cases(report: Report, running: trino.Cluster) -> None:
    command = [sys.executable, "-m", "pytest", "-q", "tests/test_sql_statements.py", "-k", "shiq"]
    variables = os.environ | {"DIGSERVER_TEST_TRINO": running.url("memory")}
    done = subprocess.run(command, cwd=ROOT, env=variables, capture_output=True, text=True)
    if done.returncode:
        raise ValueError(f"the cases fail on Trino:\n{done.stdout[-5000:]}")
    report.note(f"The SHIQ cases on Trino: {done.stdout.splitlines()[-1].partition(' in ')[0]}.")
