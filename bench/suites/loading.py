"""Suites on what a user waits for: a command on their own file, a small request, a huge load."""

import compileall
import os
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import count
from pathlib import Path
from statistics import median
from typing import NamedTuple
from unittest.mock import patch

from bench import commands, dig, rdf
from bench.outcome import Outcome
from bench.report import Report, cell, duration, ratio
from bench.session import COMMAND, KONCLUDE, Session, timed
from bench.suites.live import UNIT
from bench.suites.ontologies import public_folder, universities
from bench.workloads import every_class, public, university, workload
from bench.workloads.reference import Reference

FUNCTIONAL = "functional syntax"
REPEATS = 7


def _compile() -> None:
    """An installed package has its bytecode, but a checkout may not."""
    compileall.compile_dir(commands.HERE.parent / "digserver", quiet=1)


def formats(session: Session, report: Report) -> None:
    """All types of LUBM(10), by one command on a file in each of four syntaxes."""
    _compile()
    name, statements = universities(session, session.size(10, 1), values=True)
    statements = [("declare", "attribute", a) for a in university.ATTRIBUTES] + statements
    reference = Reference(statements)
    asks = every_class(sorted(reference.members))
    made = replace(workload(name, statements, asks, reference.answers(asks)), task="realise")
    theirs = session.race(made, systems=[KONCLUDE])[KONCLUDE]
    ours, sizes = {}, {}
    with tempfile.TemporaryDirectory(dir=session.scratch) as folder:
        files = commands.Files(made, Path(folder))
        for syntax in (FUNCTIONAL, *rdf.SYNTAXES):
            path = files.ontology() if syntax == FUNCTIONAL else files.folder / "kb.rdf"
            if syntax != FUNCTIONAL:
                rdf.write(statements, path, syntax)
            sizes[syntax] = f"{path.stat().st_size / 2**20:,.0f} MB"
            run = partial(commands.all_types, files, session.our_seconds, path)
            ours[syntax] = session.noted(COMMAND, made, session.median(run))
    report.bars = {(COMMAND, syntax): outcome for syntax, outcome in ours.items()}
    report.bars[KONCLUDE, FUNCTIONAL] = theirs
    report.table(
        [f"{name}, {made.facts:,} facts", "File", "Time and memory", "CPU time"],
        [
            [f"{_named(system)}, {syntax}", sizes[syntax], cell(run), duration(run.of("cpu"))]
            for (system, syntax), run in report.bars.items()
        ],
    )
    first = ours.pop(FUNCTIONAL)
    for figure, what, limit in (("seconds", "time", 0.33), ("megabytes", "memory", 0.2)):
        share = ratio(first.of(figure), theirs.of(figure))
        report.at_most(f"{name}, all types: {what} against {KONCLUDE}", share, limit)
    for syntax, outcome in ours.items():
        slower = ratio(outcome.of("seconds"), first.of("seconds"))
        report.at_most(f"{syntax} against the {FUNCTIONAL}", slower, 1.2)


def _named(system: str) -> str:
    return "digserver" if system == COMMAND else system


def startup(session: Session, report: Report) -> None:
    """Classifying pizza by the command, which is mostly start-up."""
    _compile()
    made = public.classification("pizza", public_folder(session, "real/pizza"))
    with patch.dict(os.environ, XDG_CACHE_HOME=str(session.scratch / "cache")):
        # The systems take turns, so that a busy moment costs both.
        first, *races = (
            replace(session, runs=1).race(made, systems=[COMMAND, KONCLUDE])
            for _ in range(1 + session.size(REPEATS, 1))
        )
    ours, theirs = (_middle([race[system] for race in races]) for system in (COMMAND, KONCLUDE))
    report.table(
        ["Classify pizza", "Time and memory", "CPU time"],
        [
            [system, cell(run), duration(run.of("cpu"))]
            for system, run in (
                ("digserver", ours),
                ("digserver, its first start ever", first[COMMAND]),
                (KONCLUDE, theirs),
            )
        ],
    )
    slower = ratio(ours.of("seconds"), theirs.of("seconds"))
    report.at_most(f"Pizza: time against {KONCLUDE}", slower, 4)


def _middle(outcomes: list[Outcome]) -> Outcome:
    failed = next((outcome for outcome in outcomes if outcome.problem), None)
    return failed or sorted(outcomes, key=lambda outcome: outcome.seconds)[len(outcomes) // 2]


def requests(session: Session, report: Report) -> None:
    """One fact and one instance ask over HTTP, against requests that do nothing."""
    statements = university.statements(1, session.size(None, 1))
    identifier = dig.element("getIdentifier", xmlns=dig.NAMESPACE).encode()
    rows = []
    for in_memory in (True, False):
        with session.server(in_memory=in_memory) as server:
            client, uri = server.client, server.client.new_kb()
            client.tell(uri, dig.tells(statements))
            rounds = []
            for number in range(session.size(500, 5)):
                fact = ("related", f"new{number}", ("r", "advisor"), f"{UNIT}/FullProfessor0")
                rounds.append((
                    client.post(identifier).seconds,
                    client.ask(uri).raise_errors().seconds,
                    client.tell(uri, dig.tells([fact]))
                    + timed(client, uri, ("instance", fact[1], ("c", "Person")), True),
                ))  # fmt: skip
        rows.append([median(column) for column in zip(*rounds, strict=True)])
    report.table(
        ["Server", "getIdentifier", "Asks with no ask", "A fact and an ask"],
        [
            [server, *map(duration, row)]
            for server, row in zip(("In memory", "With its journal"), rows, strict=True)
        ],
    )
    nothing, _, both = rows[0]
    report.at_most("A fact and an ask, in memory, against getIdentifier", both / nothing, 4)


class Scaled(NamedTuple):
    facts: int
    told: Outcome
    asked_megabytes: float
    command: Outcome

    def each(self, megabytes: float) -> float:
        """Bytes a fact, of the whole process at its peak."""
        return megabytes * 2**20 / self.facts

    def row(self) -> list[str]:
        peaks = self.told.megabytes, self.asked_megabytes, self.command.megabytes
        times = (cell(outcome) for outcome in (self.told, self.command))
        return [f"{self.facts:,}", *times, *(f"{self.each(peak):.0f}" for peak in peaks)]


def scale(session: Session, report: Report) -> None:
    """One and ten million facts in one tell to a server with its journal, and in one file."""
    _compile()
    small, large = (_scaled(session, n) for n in session.size([10**6, 10**7], [10**4, 10**5]))
    report.table(
        ["Facts", "Tell", "Command, N-Triples", "Bytes a fact: tell", "and an ask", "command"],
        [small.row(), large.row()],
    )
    report.at_most("Loaded and stored: a fact", large.each(large.told.megabytes), 150, "bytes")
    for what, way in (("tell", "told"), ("command", "command")):
        ends = ((size, getattr(size, way)) for size in (small, large))
        report.growth(f"Ten times the facts: time of the {what}", *ends, "seconds", 12)


def _scaled(session: Session, wanted: int) -> Scaled:
    axioms, facts, heads, body = list(university.axioms()), 0, set(), []
    path = session.scratch / "large.nt"
    with path.open("wb") as triples:
        rdf.write(axioms, triples, "N-Triples")
        for department in _departments():
            body.append(dig.tells(department))
            rdf.write(department, triples, "N-Triples")
            heads.update(fact[1] for fact in department if fact[2] == ("r", "headOf"))
            if (facts := facts + len(department)) >= wanted:
                break
    asks = {"chairs": ("instances", ("c", "Chair"))}
    made = workload(f"{facts:,} facts", [], asks, {"chairs": frozenset(heads)})
    with session.server({"limits": {"body_mb": 1 << 14}}) as server:
        client, uri = server.client, server.client.new_kb()
        start = f'<tells xmlns="{dig.NAMESPACE}" uri="{uri}">'.encode()
        reply = client.post(start, dig.tells(axioms), *body, b"</tells>").raise_errors()
        told = Outcome(reply.seconds, server.megabytes())
        timed(client, uri, asks["chairs"], made.expected["chairs"])
        asked = server.megabytes()
    del body
    files = commands.Files(made, session.scratch)
    run = session.noted(COMMAND, made, commands.cold(files, 10 * session.our_seconds, path))
    path.unlink()
    return Scaled(facts, told, asked, run)


def _departments() -> Iterator[list]:
    for number in count():
        for facts in university.university(number, university.IRIS):
            yield list(dict.fromkeys(facts))
