"""The KB that a question is about, and how its names and statements go to the page.

A *claim* in a reply is the Manchester statement that its "Why?" button sends back.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from digserver.manchester.parsing import parse_concept
from digserver.manchester.rendering import render_concept, render_statement
from digserver.service import KB, Service
from digserver.service.overview import class_name, concept_named
from digserver.terms.names import Names, Sort
from digserver.terms.statements import Concept, Term
from digserver.terms.vocabulary import NOTHING, THING

MOST_ROWS = 1000

Json = dict[str, Any]

KINDS: dict[Sort, str] = {
    "concept": "class",
    "role": "property",
    "attribute": "property",
    "individual": "individual",
}
"""What the page calls each sort of entity."""


@dataclass(frozen=True)
class Subject:
    service: Service
    kb: KB
    names: Names

    def concept(self, text: str) -> Concept:
        """For a class's full name, or an expression."""
        if text in (THING, NOTHING) or self.names.has(text, "concept"):
            return concept_named(text)
        return parse_concept(text.strip(), self.names)

    def claim(self, statement: Term) -> str:
        return render_statement(statement, self.names)

    def entity(self, name: str, sort: Sort) -> Json:
        return {"name": name, "label": self.names.short(name, sort), "kind": KINDS[sort]}

    def about(self, concept: Concept) -> Json:
        text = render_concept(concept, self.names)
        return self.entity(class_name(concept), "concept") | {"text": text}

    def mention(self, name: str, sorts: Iterable[Sort] = KINDS) -> Json:
        """A name of unknown sort. One that is no entity of the KB keeps its namespace."""
        if name in (THING, NOTHING):
            return self.entity(name, "concept")
        for sort in sorts:
            if self.names.has(name, sort):
                return self.entity(name, sort)
        label = self.names.labels.preferred.get(name) or self.names.prefixed(name)
        return {"name": name, "label": label}

    def with_claims(self, rows: list[Json], facts: list[Term]) -> list[Json]:
        """Each row with its fact. Whether a database has that in a table is not looked up."""
        is_stored = "source" in self.kb.options
        told = [True] * len(facts) if is_stored else self.kb.is_told(facts)
        return [
            row | {"claim": self.claim(fact), "inferred": not is_told}
            for row, fact, is_told in zip(rows, facts, told, strict=True)
        ]


def by_label(rows: Iterable[Json]) -> list[Json]:
    return sorted(rows, key=lambda row: (row["label"].casefold(), row["label"]))
