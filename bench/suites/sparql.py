"""SPARQL on what a KB entails, beside pyoxigraph on the same triples materialised."""

import json
import time
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from statistics import median
from urllib.parse import urlencode
from urllib.request import Request, urlopen

import pyoxigraph

from bench import commands, functional, rdf
from bench.report import Report, duration, figure
from bench.session import Session
from bench.suites.ontologies import universities
from bench.workloads import university
from bench.workloads.reference import Reference
from digserver.terms.statements import Term

REPEATS = 3
PREFIX = f"PREFIX : <{functional.BASE}> "
EVERYDAY = {
    "OPTIONAL": "SELECT * { ?x a :Student OPTIONAL { ?x :advisor ?a } }",
    "OPTIONAL, few": """SELECT * { ?x a :Chair ; :name ?n
        OPTIONAL { ?x :teacherOf ?c } OPTIONAL { ?x :emailAddress ?e } }""",
    "FILTER on text": """SELECT * { ?x a :Student ; :emailAddress ?e
        FILTER (CONTAINS(?e, "Student1")) }""",
    "FILTER with REGEX": """SELECT * { ?x a :Person ; :name ?n
        FILTER REGEX(?n, "^full.*[0-3]$", "i") }""",
    "FILTER on two": """SELECT * { ?x :advisor ?a ; :undergraduateDegreeFrom ?u .
        ?a :doctoralDegreeFrom ?v FILTER (?u != ?v) }""",
    "NOT EXISTS": "SELECT ?x { ?x a :Student FILTER NOT EXISTS { ?x :advisor [] } }",
    "GROUP BY": "SELECT ?d (COUNT(*) AS ?n) { ?x a :Student ; :memberOf ?d } GROUP BY ?d",
    "GROUP BY, ordered": """SELECT ?c (COUNT(?x) AS ?n) { ?x :takesCourse ?c } GROUP BY ?c
        ORDER BY DESC(?n) ?c LIMIT 10""",
    "All three": """SELECT ?p (COUNT(?s) AS ?n) { ?p a :Professor ; :name ?name
        OPTIONAL { ?s :advisor ?p } FILTER (STRSTARTS(?name, "Full")) } GROUP BY ?p""",
}
LARGE_JOINS = {
    "Any two students": "?a a :Student . ?b a :Student",
    "Two in one course": "?a :takesCourse ?c . ?b :takesCourse ?c",
    "Two students of a department": "?a a :Student ; :memberOf ?d . ?b a :Student ; :memberOf ?d",
}


def sparql(session: Session, report: Report) -> None:
    """SPARQL on LUBM(10): the 14 queries, OPTIONAL, FILTER, GROUP BY and LIMIT."""
    name, statements = universities(session, session.size(10, 1), values=True)
    declarations = [("declare", "attribute", attribute) for attribute in university.ATTRIBUTES]
    rdf.write(declarations + statements, told := session.scratch / "told.nt", "N-Triples")
    rdf.write(list(_closure(statements)), whole := session.scratch / "whole.nt", "N-Triples")
    del statements
    store = pyoxigraph.Store()
    store.load(path=whole)

    def theirs(query: str) -> bytes:
        return store.query(query).serialize(format=pyoxigraph.QueryResultsFormat.JSON)

    with session.server() as server:

        def ours(query: str) -> bytes:
            with urlopen(f"{server.url}sparql?{urlencode({'query': query})}") as response:
                return response.read()

        began = time.perf_counter()
        urlopen(Request(f"{server.url}store?default", told.read_bytes(), method="PUT")).close()
        load = time.perf_counter() - began
        report.note(f"{name} is loaded in {duration(load)}.")
        standard = [_race(commands.sparql(q), ours, theirs) for q in university.queries().values()]
        races = {"The 14 queries": tuple(map(sum, zip(*standard, strict=True)))}
        races |= {label: _race(PREFIX + query, ours, theirs) for label, query in EVERYDAY.items()}
        limited = {}
        for label, pattern in LARGE_JOINS.items():
            rows, limited[label] = _timed(
                partial(ours, f"{PREFIX} SELECT * {{ {pattern} }} LIMIT 5")
            )
            values = ("".join(f"VALUES ?{v} {{ <{iri}> }}" for v, iri in row) for row in rows)
            if len(rows) != 5 or not all(
                store.query(f"{PREFIX} ASK {{ {v} {pattern} }}") for v in values
            ):
                raise ValueError(f"wrong answer to {pattern}")
    report.table(
        ["Query", "Rows", "Server", "pyoxigraph", "Ratio"],
        [
            [label, f"{rows:,}", duration(own), duration(other), figure(own / other)]
            for label, (rows, own, other) in races.items()
        ],
    )
    worst = max(races[label][1] / races[label][2] for label in EVERYDAY)
    report.at_most("OPTIONAL, FILTER and GROUP BY: the worst against pyoxigraph", worst, 5)
    for label, seconds in limited.items():
        report.at_least(f"The load against LIMIT 5: {label.lower()}", load / seconds, 100)


def _closure(statements: list[Term]) -> Iterator[Term]:
    """Without the witnesses, which have no names."""
    reference = Reference(statements)
    for name, members in reference.members.items():
        yield from (("instance", x, ("c", name)) for x in members if isinstance(x, str))
    for name, pairs in reference.pairs.items():
        named = (pair for pair in pairs if all(isinstance(end, str) for end in pair))
        if name in university.ATTRIBUTES:
            yield from (("value", subject, name, value) for subject, value in named)
        else:
            yield from (("related", subject, ("r", name), filler) for subject, filler in named)


def _race(
    query: str, ours: Callable[[str], bytes], theirs: Callable[[str], bytes]
) -> tuple[int, float, float]:
    (found, own), (expected, other) = (_timed(partial(run, query)) for run in (ours, theirs))
    if found != expected:
        raise ValueError(f"wrong answer to {query}")
    return found.total(), own, other


def _timed(run: Callable[[], bytes]) -> tuple[Counter, float]:
    seconds = []
    for _ in range(REPEATS):
        began, document = time.perf_counter(), run()
        seconds.append(time.perf_counter() - began)
    rows = json.loads(document)["results"]["bindings"]
    found = Counter(frozenset((name, cell["value"]) for name, cell in row.items()) for row in rows)
    return found, median(seconds)
