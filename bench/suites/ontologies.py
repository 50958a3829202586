"""Suites over well-known ontologies. Without public data, generated universities stand in."""

import re
from dataclasses import replace
from functools import cache
from pathlib import Path
from statistics import median

from bench.report import Report, duration, ratio
from bench.session import PEERS, SERVER, Session, UnavailableError, timed
from bench.workloads import Workload, every_class, public, query, university, workload
from bench.workloads.reference import Reference

REPEATS = 21
VICODI_QUERIES = {
    "VQ1": query("?x", ("?x", "Individual")),
    "VQ2": query(
        "?x ?y ?z", ("?x", "Military-Person"), ("?y", "hasRole", "?x"), ("?x", "related", "?z")
    ),
}


def universities(session: Session, count: int, values: bool = False) -> tuple[str, list]:
    if session.data and not session.quick:
        return f"LUBM({count})", public.lubm(session.data, count, values)
    return f"generated({count})", university.statements(count, session.size(None, 1), values)


def public_data(session: Session) -> Path:
    if not session.data:
        raise UnavailableError("it needs --data")
    return session.data


def public_folder(session: Session, folder: str) -> Path:
    return public_data(session) / "ontologies" / folder


def lubm(session: Session, report: Report) -> None:
    """LUBM at 1, 4 and 10 universities: LQ1 and LQ2, and retrieving every class."""
    sizes = session.size([1, 4, 10], [1, 2])
    asked, realised, selective = [], [], []
    for count in sizes:
        name, statements = universities(session, count)
        reference, asks = Reference(statements), university.paper_queries()
        made = workload(f"{name}, LQ1 and LQ2", statements, asks, reference.answers(asks))
        made.ontology = cache(made.ontology)
        selective.append({})

        def select(client, uri, reference=reference, times=selective[-1]) -> None:
            times |= _selective(client, uri, reference)

        asked.append((made, session.race(made, asked[-1][1] if asked else None, then=select)))
        if count in (sizes[0], sizes[-1]):
            asks = every_class(sorted(reference.members))
            expected = reference.answers(asks)
            name = f"{name}, every class"
            made = replace(made, name=name, asks=asks, expected=expected, task="realise")
            # Whoever could not answer two queries will not retrieve every class either.
            realised.append((made, session.race(made, asked[-1][1] if realised else None)))
    report.comparison(asked + realised)
    report.plot = asked
    report.table(
        ["On a loaded KB", *(made.name.partition(",")[0] for made, _ in asked)],
        [[label, *(duration(t.get(label)) for t in selective)] for label in ("LQ2", "instance")],
    )
    _lubm_bounds(report, *realised)
    for label in ("LQ2", "instance"):
        grown = ratio(selective[-1].get(label), selective[0].get(label))
        report.at_most(f"{label} on a loaded KB: largest against smallest", grown, 2)


def _selective(client, uri: str, reference: Reference) -> dict[str, float]:
    lq2, unit = university.paper_queries()["LQ2"], university.IRIS.department.format(0, 0)
    checks = [("instance", f"{unit}/GraduateStudent{n}", ("c", "Employee")) for n in range(REPEATS)]
    chairs = reference.answer(lq2)
    return {
        "LQ2": median(timed(client, uri, lq2, chairs) for _ in range(REPEATS)),
        "instance": median(timed(client, uri, c, reference.answer(c)) for c in checks),
    }


def _lubm_bounds(report: Report, small: tuple, large: tuple) -> None:
    for made, results in (small, large):
        for peer in PEERS:
            report.against(made.name, results, peer)
    ends = [(made, results[SERVER]) for made, results in (small, large)]
    report.growth("Every class: growth of the server's time", *ends, "seconds", 12)
    report.growth("Every class: growth of the server's memory", *ends, "megabytes", 12)


def queries(session: Session, report: Report) -> None:
    """The 14 LUBM queries on one university."""
    name, statements = universities(session, 1, values=True)
    declarations = [("declare", "attribute", attribute) for attribute in university.ATTRIBUTES]
    asks = university.queries()
    expected = Reference(statements).answers(asks)
    counts = {label: len(rows) for label, rows in expected.items()}
    if name.startswith("LUBM") and counts != public.lubm_counts(session.data):
        raise ValueError(f"the expected answers are not the published ones: {counts}")
    made = workload(f"{name}, 14 queries", declarations + statements, asks, expected)
    results = session.race(made, systems=[SERVER, *PEERS])
    report.comparison([(made, results)])
    seconds = results[SERVER].asks
    rows = [[label, f"{counts[label]:,}", duration(seconds.get(label))] for label in asks]
    report.table(["Query", "Answers", "Server"], rows)


def realise(session: Session, report: Report) -> None:
    """VICODI with VQ1 and VQ2, and retrieving every class of VICODI and Semintec."""
    folder = public_folder(session, "abox/vicodi")
    vicodi = public.realisation("VICODI, every class", folder)
    expected = Reference(public.statements(folder)).answers(VICODI_QUERIES)
    name = "VICODI, VQ1 and VQ2"
    asked = replace(vicodi, name=name, asks=VICODI_QUERIES, expected=expected, task="query")
    semintec = public.realisation("Semintec, every class", public_folder(session, "abox/semintec"))
    rows = [
        (made, session.race(made))
        for made in session.size([asked, vicodi, _without_unique_names(semintec)], [asked])
    ]
    report.comparison(rows)
    for made, results in rows[1:]:
        for peer in PEERS:
            report.against(made.name, results, peer)


def _without_unique_names(made: Workload) -> Workload:
    """Spare the peers a DifferentIndividuals axiom that changes no answer but slows them down."""
    ontology = re.sub(r"(?m)^DifferentIndividuals\(.*\n", "", made.ontology())
    return replace(made, ontology=lambda: ontology)
