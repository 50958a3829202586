"""A KB as a set of triples, which are read a predicate at a time."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from functools import cached_property, partial
from itertools import chain
from typing import Any, TypeAlias

from digserver.owl.structure import literal
from digserver.service import KB
from digserver.service.datatypes import to_values
from digserver.sparql.results import Cell, Literal
from digserver.sparql.solutions import Cells, Work
from digserver.terms.literals import from_value
from digserver.terms.names import Names
from digserver.terms.statements import Ask, Unsupported, Value
from digserver.terms.vocabulary import RDFS, STRING

Ends: TypeAlias = Cells | None
"""What one end of a triple may be. None is anything."""
Pair: TypeAlias = tuple[Cell, Cell]

LABEL = RDFS + "label"
_new_literal = partial(tuple.__new__, Literal)


def as_literal(value: Value) -> Literal:
    return _new_literal((value, STRING, None) if type(value) is str else from_value(value))


def as_cell(node: Any) -> Cell:
    """An annotation's object, or a name or literal in structural form."""
    return node if isinstance(node, str) else as_literal(("literal", node[1], node[2]))


def names_among(cells: Cells) -> list[str]:
    return [cell for cell in cells if type(cell) is str]


def spellings(cells: Cells) -> dict[Value, list[Literal]]:
    """The literals among the cells, by the value that a KB would keep for them."""
    literals = [cell for cell in cells if isinstance(cell, Literal)]
    found: dict[Value, list[Literal]] = {}
    for cell, value in zip(literals, to_values(literal(*c)[1:] for c in literals), strict=True):
        if not isinstance(value, Unsupported):
            found.setdefault(value, []).append(cell)
    return found


def within(pairs: Iterable[Pair], subjects: Ends, objects: Ends) -> Iterable[Pair]:
    if subjects is not None:
        pairs = (pair for pair in pairs if pair[0] in subjects)
    return pairs if objects is None else (pair for pair in pairs if pair[1] in objects)


class Graph(ABC):
    """To be used while the KB is pinned."""

    def __init__(self, kb: KB, names: Names, work: Work) -> None:
        self.kb, self.names, self.work = kb, names, work
        self.engines: set[str] = set()

    def ask_all(self, asks: Iterable[Ask]) -> list[Any]:
        answers = self.kb.ask_all(asks)
        self.engines.update(answer.engine for answer in answers)
        return [answer.value for answer in answers]

    def ask(self, *ask: Any) -> Any:
        return self.ask_all([ask])[0]

    @abstractmethod
    def predicates(self) -> Iterable[str]:
        """Those that a variable stands for."""

    @abstractmethod
    def sources(
        self, predicate: str, subjects: Ends, objects: Ends, lazy: bool, is_named: bool
    ) -> list[Iterable[Pair]]:
        """Each has different pairs, but may share some with another."""

    def pairs(
        self, predicate: str, subjects: Ends, objects: Ends, lazy: bool, is_named: bool = True
    ) -> Iterable[Pair]:
        """The different subjects and objects. ``is_named`` is false if a variable stood for it."""
        if any(ends is not None and not ends for ends in (subjects, objects)):
            return ()
        found = self.sources(predicate, subjects, objects, lazy, is_named)
        pairs = self.work.checked(chain.from_iterable(found))
        return self.work.distinct(pairs, 2) if found[1:] else pairs

    def triples(
        self, subjects: Ends, predicates: Ends, objects: Ends, lazy: bool
    ) -> Iterator[tuple[Cell, Cell, Cell]]:
        for predicate in self.predicates():
            if predicates is None or predicate in predicates:
                for subject, target in self.pairs(predicate, subjects, objects, lazy, False):
                    yield subject, predicate, target

    def nodes(self, among: Ends, lazy: bool) -> Iterable[Cell]:
        """The subjects and objects of all triples."""
        if among is None:
            ends = (end for triple in self.triples(None, None, None, lazy) for end in triple[::2])
            return self.work.distinct(ends, 1)
        missing = set(among)
        for predicate in self.predicates():
            missing -= {s for s, _ in self.pairs(predicate, missing, None, False, False)}
            missing -= {o for _, o in self.pairs(predicate, None, missing, False, False)}
        return [cell for cell in among if cell not in missing]

    @cached_property
    def annotating(self) -> dict[str, None]:
        """The predicates of the annotations."""
        with self.kb.annotations() as annotations:
            return dict.fromkeys([*annotations.predicates(), *[LABEL] * self.kb.maps_labels])

    def annotations(self, predicate: str, subjects: Ends, objects: Ends) -> Iterator[Pair]:
        with self.kb.annotations() as annotations:
            if subjects is not None:
                found = [
                    t for s in names_among(subjects) for t in annotations.triples(s, predicate)
                ]
            elif objects is not None:
                nodes = (
                    o if isinstance(o, str) else ("literal", *literal(*o)[1:]) for o in objects
                )
                found = [t for node in nodes for t in annotations.triples(None, predicate, node)]
            else:
                found = list(annotations.triples(None, predicate))
        if predicate == LABEL and self.kb.maps_labels:
            names = None if subjects is None else names_among(subjects)
            texts = None if objects is None else [o.text for o in objects if isinstance(o, Literal)]
            mapped = self.kb.mapped_labels(names, texts if names is None else None)
            found = list(dict.fromkeys([*found, *((s, LABEL, node) for s, node in mapped)]))
        yield from within(((s, as_cell(node)) for s, _, node in found), None, objects)
