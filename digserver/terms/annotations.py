"""What a file says that has no logical reading: queries and writers see it, reasoning does not."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from digserver.terms.statements import Term

Node: TypeAlias = str | tuple[str, str, str]
"""An IRI, a blank node's name ``_:...``, or ``("literal", text, datatype)``, as told and unchecked.

As in a value, text with a language is ``("literal", "oak@en", rdf:PlainLiteral)``.
"""

Note: TypeAlias = tuple[Any, ...]
"""An annotation on an axiom: ``(property, node, *notes on this note)``."""

Triple: TypeAlias = tuple[str, str, Node]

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

    def extend(self, more: "Annotations") -> None:
        for predicate, ends in more.triples.items():
            self.triples.setdefault(predicate, []).extend(ends)
        for key, notes in more.notes.items():
            self.notes.setdefault(key, []).extend(notes)

    def __iter__(self) -> Iterator[tuple[Any, str, Node]]:
        for predicate, ends in self.triples.items():
            for subject, target in zip(ends[::2], ends[1::2], strict=True):
                yield subject, predicate, target

    def __len__(self) -> int:
        return sum(map(len, self.triples.values())) // 2 + sum(map(len, self.notes.values()))


class AnnotationIndex:
    """The annotations of one KB, each once. Any number may read it while nobody changes it."""

    def __init__(self) -> None:
        self._by_subject: dict[str, _Table] = {}
        self._by_object: dict[str, _Table] = {}
        """Made for a predicate when it is first searched by its object."""
        self._notes = _Table()

    def add(self, annotations: Annotations) -> None:
        for predicate, ends in annotations.triples.items():
            table = self._by_subject.setdefault(predicate, _Table())
            table.add(zip(ends[::2], ends[1::2], strict=True))
            if inverse := self._by_object.get(predicate):
                inverse.add(zip(ends[1::2], ends[::2], strict=True))
        self._notes.add((key, note) for key, notes in annotations.notes.items() for note in notes)

    def remove(self, annotations: Annotations, statements: Iterable[Term] = ()) -> None:
        """A triple takes the notes on it along, and so does each of the statements."""
        for subject, predicate, target in annotations:
            if table := self._by_subject.get(predicate):
                table.discard(subject, target)
            if inverse := self._by_object.get(predicate):
                inverse.discard(target, subject)
            self._notes.drop(("annotation", subject, predicate, target))
        for key, notes in annotations.notes.items():
            for note in notes:
                self._notes.discard(key, note)
        for statement in statements if self._notes.rows else ():
            self._notes.drop(statement)

    def split(self, annotations: Annotations) -> tuple[Annotations, Annotations]:
        """Those of them that are here, and those that are not."""
        here, absent = Annotations(), Annotations()
        for triple in annotations:
            (here if triple in self else absent).add(*triple)
        for key, notes in annotations.notes.items():
            for note in notes:
                (here if note in self._notes[key] else absent).notes.setdefault(key, []).append(
                    note
                )
        return here, absent

    def __contains__(self, triple: Triple) -> bool:
        subject, predicate, target = triple
        return predicate in self._by_subject and target in self._by_subject[predicate][subject]

    def predicates(self) -> list[str]:
        return [predicate for predicate, table in self._by_subject.items() if table.rows]

    def triples(
        self, subject: str | None = None, predicate: str | None = None, target: Node | None = None
    ) -> Iterator[Triple]:
        """Those that have the parts which are given. Literals match as they were told."""
        for name in self._by_subject.keys() if predicate is None else [predicate]:
            if (table := self._by_subject.get(name)) is None:
                continue
            if subject is not None and target is not None:
                yield from [(subject, name, target)] * (target in table[subject])
            elif subject is not None:
                yield from ((subject, name, node) for node in table[subject])
            elif target is not None:
                yield from ((owner, name, target) for owner in self._inverse(name)[target])
            else:
                yield from ((owner, name, node) for owner, node in table)

    def notes(self, key: Term) -> list[Note]:
        return list(self._notes[key])

    def noted(self) -> list[Term]:
        return list(self._notes.rows)

    def content(self) -> Annotations:
        content = Annotations(notes={key: self.notes(key) for key in self._notes.rows})
        for predicate in self.predicates():
            content.triples[predicate] = [end for row in self._by_subject[predicate] for end in row]
        return content

    def _inverse(self, predicate: str) -> "_Table":
        if predicate not in self._by_object:
            inverse = _Table()
            inverse.add((target, subject) for subject, target in self._by_subject[predicate])
            self._by_object[predicate] = inverse
        return self._by_object[predicate]


class _Table:
    """A set of values for each key. Most keys have one value, which then needs no container."""

    def __init__(self) -> None:
        self.rows: dict[Any, Any] = {}

    def add(self, pairs: Iterable[tuple[Any, Any]]) -> None:
        rows = self.rows
        for key, value in pairs:
            held = rows.setdefault(key, value)
            if type(held) is dict:
                held[value] = None
            elif held != value:
                rows[key] = {held: None, value: None}

    def discard(self, key: Any, value: Any) -> None:
        held = self.rows.get(key)
        if type(held) is dict:
            held.pop(value, None)
        if held in ({}, value):
            self.drop(key)

    def drop(self, key: Any) -> None:
        self.rows.pop(key, None)

    def __getitem__(self, key: Any) -> Collection[Any]:
        held = self.rows.get(key)
        return () if held is None else held if type(held) is dict else (held,)

    def __iter__(self) -> Iterator[tuple[Any, Any]]:
        return ((key, value) for key in self.rows for value in self[key])
