"""Suites on an expressive ontology with a lot of data: OWL 2, equality and nominals."""

import tempfile
from dataclasses import replace
from pathlib import Path
from statistics import median

from bench import commands, dig
from bench.outcome import Outcome
from bench.report import Report, cell, duration, figure, ratio
from bench.session import COMMAND, KONCLUDE, SERVER, Session, UnavailableError, put, timed
from bench.workloads import Workload, every_class, patterns, query, uobm, workload

EDITS = 5


def owl2(session: Session, report: Report) -> None:
    """A recursive chain, a key, a rule, and ranges of decimals and dates, all compiled."""
    runs = []
    for facts in session.size([100_000, 1_000_000], [600, 6000]):
        statements, expected = patterns.shop(facts)
        made = workload("Shop", statements, every_class(list(expected)), expected)
        with session.server({"reasoner": {"engine": "compiled"}}) as server:
            outcome = put(server.client, server.client.new_kb(uniqueNames="false"), made)
        runs.append((made, session.noted(SERVER, made, outcome)))
    report.table(
        ["Facts", "Tell", *expected],
        [
            [f"{made.facts:,}", *map(duration, (run.of("tell"), *map(run.asks.get, expected)))]
            for made, run in runs
        ],
    )
    whole = ratio(outcome.of("seconds"), outcome.of("tell"))
    report.at_most("Tell and all five retrievals, against the tell", whole, 5)
    report.growth("Their time, for ten times the facts", *runs, "seconds", 12)


def modelling(session: Session, report: Report) -> None:
    """Everyday patterns with nominals, merges and counting: on much data, or many axioms."""
    rows = []
    with session.server() as server:
        for make in patterns.ON_DATA:
            tell, ask, edit = _put(server.client, make(session.size(200_000, 300)), EDITS)
            rows.append([make.__doc__, duration(tell), figure(ask / tell), figure(edit / tell)])
            report.at_most(f"{make.__name__}: the first ask against the tell", ask / tell, 10)
            report.at_most(f"{make.__name__}: an edit and an ask", edit / tell, 0.1)
        report.table(["On data", "Tell", "First ask, in tells", "An edit and an ask"], rows)
        sizes, rows = session.size([100, 1000], [4, 40]), []
        for make in patterns.ON_AXIOMS:
            small, large = (sum(_put(server.client, make(size), 0)) for size in sizes)
            rows.append([make.__doc__, duration(small), duration(large)])
            report.at_most(f"{make.__name__}: ten times the size", large / small, 15)
        report.table(["On axioms", *(f"{size:,}" for size in sizes)], rows)


def _put(client: dig.Client, pattern: patterns.Pattern, edits: int) -> tuple[float, float, float]:
    uri = client.new_kb(uniqueNames=str(pattern.unique_names).lower())
    tell = client.tell(uri, dig.tells(pattern.statements))
    ask = timed(client, uri, pattern.ask, pattern.expected)
    times = []
    for name in (f"new{number}" for number in range(edits)):
        fact, test = ("instance", name, patterns.PERSON), ("instance", name, patterns.GOAL)
        times += _edited(client, uri, fact, test, True, False)
    client.release(uri)
    return tell, ask, median(times or [0])


def _edited(client: dig.Client, uri: str, fact: tuple, ask: tuple, *answers: object) -> list[float]:
    """The seconds to tell a fact and ask, and to retract it and ask."""
    edits = zip((dig.tells, dig.retraction), answers, strict=True)
    return [client.tell(uri, how([fact])) + timed(client, uri, ask, want) for how, want in edits]


def university(session: Session, report: Report) -> None:
    """UOBM without unique names: its 15 queries, edits, and all types beside Konclude."""
    if not session.data:
        raise UnavailableError("it needs --data")
    rows, runs = [], []
    for count in session.size([1, 3, 10], [1]):
        with tempfile.TemporaryDirectory(dir=session.scratch) as folder:
            made = uobm.universities(session.data, count, Path(folder))
            run, edit = _queried(session, made)
            if count == 1:
                _all_types(session, report, made, Path(folder))
        runs.append(run)
        times = list(run.asks.values()) or [0]
        first, middle = times[0], median(times)
        steps = run.tell, first, middle, max(times), edit
        rows.append([made.name, f"{made.facts:,}", *map(duration, steps), cell(run)])
        if count < 10:
            report.at_most(
                f"{made.name}: the first query against the load", ratio(first, run.tell), 2
            )
            report.at_most(f"{made.name}: the median query", ratio(middle, run.tell), 1 / 50)
        if count == 3:
            report.at_most(f"{made.name}: an edit and a query", ratio(edit, run.tell), 1 / 100)
    steps = ["Load", "First query", "Median", "Slowest", "An edit and a query", "Load and all 15"]
    report.table(["", "Facts", *steps], rows)
    if len(runs) > 1:
        grown = ratio(runs[-1].of("seconds"), runs[0].of("seconds"))
        report.at_most("UOBM(10) against UOBM(1)", grown, 12)
        report.at_most("UOBM(10): memory", runs[-1].of("megabytes"), 2048, "MB")


def _queried(session: Session, made: Workload) -> tuple[Outcome, float | None]:
    """The edit makes a new undergraduate take the course that the first query is about."""
    course, takes = "http://www.Department0.University0.edu/Course0", f"{uobm.PREFIX}takesCourse"
    kind, times = f"{uobm.PREFIX}UndergraduateStudent", []
    with session.server() as server:
        client, uri = server.client, server.client.new_kb(uniqueNames="false")
        run = put(client, uri, made)
        run.megabytes = server.megabytes()
        if not run.problem and (before := made.expected.get("q01")):
            ask = query("?x", ("?x", kind), ("?x", takes, course))
            for name in (f"urn:new{number}" for number in range(EDITS)):
                client.tell(uri, dig.tells([("instance", name, ("c", kind))]))
                fact = ("related", name, ("r", takes), course)
                times += _edited(client, uri, fact, ask, before | {(name,)}, before)
    return session.noted(SERVER, made, run), median(times) if times else None


def _all_types(session: Session, report: Report, made: Workload, folder: Path) -> None:
    if KONCLUDE not in session.systems or not commands.konclude_program():
        return
    files = commands.Files(replace(made, asks={}, expected={}, task="realise"), folder)
    theirs = session.noted(KONCLUDE, made, commands.konclude(files, session.konclude_seconds))
    if theirs.problem:
        return report.note(f"All types of {made.name}: {KONCLUDE} gave no answers to compare.")
    files.workload.expected = commands.realised(files)
    ours = commands.all_types(files, session.our_seconds, files.ontology())
    session.noted(COMMAND, made, ours)
    report.table(
        ["One command on one file", "digserver", KONCLUDE],
        [[f"All types of {made.name}", cell(ours), cell(theirs)]],
    )
    for what, name in (("time", "seconds"), ("memory", "megabytes")):
        share = ratio(ours.of(name), theirs.of(name))
        report.at_most(f"{made.name}, all types: {what} against {KONCLUDE}", share, 0.25)
