"""What the page asks of a KB, as JSON. Each function takes the text that the user entered.

A *claim* in a reply is the Manchester statement that its "Why?" button sends back.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from digserver import explanation
from digserver.manchester.parsing import parse_concept
from digserver.manchester.rendering import render_concept, render_statement
from digserver.service import KB, Service
from digserver.service.overview import class_name, concept_named, taxonomy
from digserver.sparql.results import Cell, Literal, shown
from digserver.terms.names import Names
from digserver.terms.statements import BOTTOM, TOP, Concept, Term
from digserver.terms.vocabulary import THING

MOST_ROWS = 1000

Json = dict[str, Any]


@dataclass(frozen=True)
class Subject:
    service: Service
    kb: KB
    names: Names

    def about(self, concept: Concept, claim: Term | None = None) -> Json:
        name = class_name(concept)
        return {
            "name": name,
            "label": self.names.short(name, "concept"),
            "text": render_concept(concept, self.names),
            "claim": claim and render_statement(claim, self.names),
        }


def tree(subject: Subject, _: str) -> Json:
    classes = taxonomy(subject.kb)
    groups = {
        first: subject.about(concept_named(first))
        | {"label": " = ".join(subject.names.short(name, "concept") for name in synonyms)}
        for first, synonyms in classes.synonyms.items()
    }
    order = sorted(groups, key=lambda first: groups[first]["label"].casefold())
    places = {first: place for place, first in enumerate(order)}
    return {
        "groups": [
            groups[first] | {"children": sorted(places[child] for child in classes.children[first])}
            for first in order
        ],
        "root": places[THING],
        "unsatisfiable": [subject.about(("c", name)) for name in classes.unsatisfiable],
    }


def instances(subject: Subject, text: str) -> Json:
    names = subject.names
    concept = parse_concept(text.strip(), names)
    answer = subject.kb.ask(("instances", concept))
    rows = [
        {
            "name": name,
            "label": names.short(name, "individual"),
            "claim": render_statement(("instance", name, concept), names),
        }
        for name in sorted(answer.value)[:MOST_ROWS]
    ]
    total = len(answer.value)
    return {"instances": rows, "total": total, "engine": answer.engine, "seconds": answer.seconds}


def superclasses(subject: Subject, text: str) -> Json:
    concept = parse_concept(text.strip(), subject.names)
    if not subject.kb.ask(("satisfiable", concept)).value:
        claim = render_statement(("implies", concept, BOTTOM), subject.names)
        return {"above": [], "unsatisfiable": claim}
    answers = subject.kb.ask_all([("equivalents", concept), ("parents", concept)])
    above = {c for answer in answers for group in answer.value for c in group} - {concept, TOP}
    return {"above": [subject.about(c, ("implies", concept, c)) for c in sorted(above)]}


def types(subject: Subject, name: str) -> Json:
    answer = subject.kb.ask(("types", name))
    found = sorted({concept for group in answer.value for concept in group} - {TOP})
    rows = [subject.about(concept, ("instance", name, concept)) for concept in found]
    return {"types": rows, "engine": answer.engine}


def sparql(subject: Subject, text: str) -> Json:
    from digserver.sparql.evaluation import run_query  # rdflib takes long to import

    def described(cell: Cell | None) -> Json:
        full = cell.datatype if isinstance(cell, Literal) else cell or ""
        return {"label": shown(cell, subject.names), "name": full}

    result = run_query(subject.kb, text, subject.names)
    rows = [list(map(described, row)) for row in result.rows[:MOST_ROWS]]
    return vars(result) | {"rows": rows, "total": len(result.rows)}


def explain(subject: Subject, text: str) -> Json:
    kb, names = subject.kb, subject.names
    claim = explanation.parse_claim(text, names) if text else explanation.INCONSISTENCY
    reasons = explanation.explain(subject.service, kb, claim)
    return {
        "verdict": explanation.verdict(claim, reasons, names, kb),
        "statements": [render_statement(reason, names) for reason in reasons or ()],
    }


def program(subject: Subject, _: str) -> Json:
    answer = subject.kb.ask(("program",))
    return {"text": answer.value, "engine": answer.engine}


QUESTIONS: dict[str, Callable[[Subject, str], Json]] = {
    question.__name__: question
    for question in (tree, instances, superclasses, types, sparql, explain, program)
}
