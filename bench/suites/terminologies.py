"""Suites on classification: classic, published and large ontologies, and edits to one."""

import random
import time
from dataclasses import replace
from statistics import median
from urllib.parse import quote
from urllib.request import Request, urlopen

from bench import commands, dig, functional
from bench.outcome import TIME_OUT, Outcome
from bench.report import Report, cell, duration, ratio
from bench.session import COMMAND, ELK, HERMIT, KONCLUDE, OPENLLET, PEERS, Results, Session
from bench.suites.ontologies import public_data, public_folder
from bench.workloads import Workload, clinical, public

EDITS = 5


def classify(session: Session, report: Report) -> None:
    """Classifying pizza, wine and GALEN."""
    rows = []
    for name in session.size(["pizza", "wine", "GALEN"], ["pizza"]):
        made = public.classification(name, public_folder(session, f"real/{name.lower()}"))
        rows.append((made, session.race(made)))
    report.comparison(rows)


def _commands(report: Report, rows: list[tuple[Workload, Results]], peers: list[str]) -> None:
    report.table(
        ["Ontology", "digserver", *peers],
        [[made.name, *(cell(runs[name]) for name in (COMMAND, *peers))] for made, runs in rows],
    )


def _patient(session: Session) -> Session:
    return replace(session, our_seconds=600, peer_seconds=600)


def _share(runs: Results, peer: str, figure: str = "seconds") -> float | None:
    return ratio(runs[COMMAND].of(figure), runs[peer].of(figure))


def genes(session: Session, report: Report) -> None:
    """Classifying the Gene Ontology beside Konclude and ELK, and again after one edit."""
    made = replace(public.published(public_data(session) / "corpus/go"), name="Gene Ontology")
    runs = _patient(session).race(made, systems=[COMMAND, KONCLUDE, ELK])
    _commands(report, [(made, runs)], [KONCLUDE, ELK])
    report.at_most(f"Time against {KONCLUDE}", _share(runs, KONCLUDE), 2)
    report.at_most(f"Memory against {KONCLUDE}", _share(runs, KONCLUDE, "megabytes"), 1)
    report.at_most(f"Time against {ELK}", _share(runs, ELK), 1)
    first, edits = _edited(session, made)
    report.note(
        f"On a server the first `taxonomy` takes {duration(first)}. An axiom told or retracted, "
        f"and the whole taxonomy again, takes {duration(median(edits))}."
    )
    report.at_most("An edit against the first classification", median(edits) / first, 1 / 20)


def _edited(session: Session, made: Workload) -> tuple[float, list[float]]:
    """Each edit puts a class with no subclass below another of its branch. It is then undone."""
    known, draw = made.expected, random.Random(0)
    leaves = sorted(known.keys() - frozenset().union(*known.values()))
    with session.server() as server:
        client, uri = server.client, server.client.new_kb(uniqueNames="false")
        document = made.ontology().encode()
        urlopen(Request(f"{server.url}store?graph={quote(uri)}", document, method="POST")).close()

        def classified(content: bytes, leaf: str, expected: frozenset, whole: bool) -> float:
            began = time.perf_counter()
            if content:
                client.tell(uri, content)
            reply = client.ask(uri, ("taxonomy",))
            seconds = time.perf_counter() - began
            above = _subsumers(reply.answers()[0], leaf)
            if not (above == expected if whole else above >= expected):
                raise ValueError(f"wrong subsumers of {leaf}")
            return seconds

        first, edits = classified(b"", leaves[0], known[leaves[0]], True), []
        for leaf in draw.sample(leaves, EDITS):
            other = draw.choice([name for name in leaves if known[name] & known[leaf]])
            axiom = [("implies", ("c", leaf), ("c", other))]
            both = known[leaf] | known[other] | {other}
            edits.append(classified(dig.tells(axiom), leaf, both, False))
            edits.append(classified(dig.retraction(axiom), leaf, known[leaf], True))
    return first, edits


def _subsumers(taxonomy: list, name: str) -> frozenset:
    iris = {"top": commands.THING, "bottom": commands.NOTHING}
    first = [iris.get(names[0], names[0]) for names, _ in taxonomy]
    edges = [[first[n], first[p]] for n, (_, parents) in enumerate(taxonomy) for p in parents]
    return commands.subsumers(edges, {name})[functional.name_of(name)]


def generated(session: Session, report: Report) -> None:
    """A generated EL terminology with definitions, role groups and chains, beside ELK."""
    patient = _patient(session)
    sizes = session.size([30_000, 300_000], [300, 3000])
    made = map(clinical.terminology, sizes)
    rows = [(one, patient.race(one, systems=[COMMAND, ELK])) for one in made]
    _commands(report, rows, [ELK])
    small, large = (runs[COMMAND].of("seconds") for _, runs in rows)
    report.at_most(f"{rows[1][0].name}: time against {ELK}", _share(rows[1][1], ELK), 2)
    report.at_most("Ten times the classes", ratio(large, small), 12)


def corpus(session: Session, report: Report) -> None:
    """Classifying each ontology of the corpus beside Konclude, HermiT and Openllet."""
    folders = sorted((public_data(session) / "corpus").glob("*/expected.json.gz"))
    names = session.size([f.parent.name for f in folders if f.parent.name != "go"], ["skos"])
    empty = Workload("start-up", 0, b"", lambda: functional.document([]), {}, {}, "classify")
    start = replace(session, runs=3).race(empty, systems=[COMMAND])[COMMAND].seconds
    made = (public.published(public_data(session) / "corpus" / name) for name in names)
    rows = [(one, session.race(one, systems=[COMMAND, *PEERS])) for one in made]
    _commands(report, rows, list(PEERS))
    allowances = {HERMIT: (1, 0), OPENLLET: (1, 0), KONCLUDE: (5, start)}
    for peer, (times, extra) in allowances.items():
        raced = [(one, runs) for one, runs in rows if runs[peer].seconds]
        behind = [
            one.name for one, runs in raced if _behind(runs[COMMAND], runs[peer], times, extra)
        ]
        bound = peer if times == 1 else f"{times} times {peer} plus our start-up"
        listed = f" ({', '.join(behind)})" if behind else ""
        report.at_most(f"Of {len(raced)}, slower than {bound}{listed}", len(behind), 0, "")


def _behind(ours: Outcome, theirs: Outcome, times: float, extra: float) -> bool:
    """A peer that timed out may have needed any longer time."""
    if theirs.problem == TIME_OUT:
        return False
    return bool(ours.problem) or ours.seconds > times * theirs.seconds + extra
