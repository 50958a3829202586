"""What a file says that has no logical reading: queries and writers see it, reasoning does not."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from digserver.terms.statements import Term

Node: TypeAlias = str | tuple[str, str, str]
"""An IRI, a blank node's name ``_:...``, or ``("literal", text, datatype)``, as told and unchecked.

As in a value, text with a language is ``("literal", "oak@en", rdf:PlainLiteral)``.
"""

Note: TypeAlias = tuple[Any, ...]
"""An annotation on an axiom: ``(property, node, *notes on this note)``."""

UNNAMED_ONTOLOGY = "_:ontology"
"""The subject of the annotations on an ontology that has no IRI."""


@dataclass
class Annotations:
    triples: dict[str, list[Node]] = field(default_factory=dict)
    """By predicate: subject, object, subject, object, ... A triple may be repeated.

    An ontology's own annotations have its IRI for a subject. Axioms on annotation properties, and
    the declarations of these and of datatypes, are here as the triples that RDF has for them.
    """
    notes: dict[Term, list[Note]] = field(default_factory=dict)
    """By the statement that they are on, or by ``("annotation", subject, predicate, object)``."""

    def add(self, subject: str, predicate: str, target: Node) -> None:
        self.triples.setdefault(predicate, []).extend((subject, target))

    def __iter__(self) -> Iterator[tuple[Any, str, Node]]:
        for predicate, ends in self.triples.items():
            for subject, target in zip(ends[::2], ends[1::2], strict=True):
                yield subject, predicate, target
