"""The triples that are read together, as lists, expressions and other larger structures."""

from collections.abc import Iterable
from itertools import islice

from digserver.errors import InputError
from digserver.owl import words
from digserver.owl.rdf.graph import Union
from digserver.owl.structure import Structure, entity_of, sketch
from digserver.terms.vocabulary import OWL, RDF

# Blank nodes that are shared can make an axiom of any size from a few triples.
_ROOM, _ROOM_PER_TRIPLE = 500_000, 20


class Malformed(Exception):
    pass


class TooLargeError(InputError):
    pass


def is_blank(node: Structure) -> bool:
    return isinstance(node, str) and node.startswith("_:")


class Parts:
    """The triples that are read together, by subject. It notes which have been read."""

    def __init__(self, union: Union) -> None:
        self.said: dict[Structure, dict[str, dict[Structure, None]]] = {}
        self.read: set[tuple[str, str]] = set()
        """Subjects, each with a predicate."""
        self.room = _ROOM
        for predicate in sorted((*words.PARTS, OWL + "inverseOf")):
            for subject, target in union.pairs(predicate):
                self.said.setdefault(subject, {}).setdefault(predicate, {})[target] = None
                self.room += _ROOM_PER_TRIPLE

    def of(self, node: Structure) -> dict[str, dict[Structure, None]]:
        return self.said.get(node) or {}

    def only(self, node: Structure, predicate: str) -> Structure:
        objects = self.of(node).get(predicate, ())
        if len(objects) != 1:
            raise Malformed(f"expected one {sketch(predicate)}, found {len(objects)}")
        self.read.add((node, predicate))
        return next(iter(objects))

    def items(self, node: Structure) -> list[Structure]:
        items: dict[str, Structure] = {}
        while node != RDF + "nil":
            if node in items:
                raise Malformed("a list has no end")
            self.spend(1)
            items[node] = self.only(node, RDF + "first")
            node = self.only(node, RDF + "rest")
        return list(items.values())

    def spend(self, size: int) -> None:
        self.room -= size
        if self.room < 0:
            raise TooLargeError("blank nodes are shared so often that the axioms are too large")

    def name_near(self, *nodes: Structure) -> str | None:
        """The first name in what the nodes stand for."""
        seen = list(nodes)
        for node in islice(seen, 100):
            if name := entity_of(node):
                return name
            seen += (next(iter(objects)) for objects in self.of(node).values())
        return None


def one_of(present: Iterable[str], wanted: Iterable[str], what: str) -> str:
    found = sorted(set(present).intersection(wanted))
    if len(found) > 1:
        raise Malformed(f"{what} has both {sketch(found[0])} and {sketch(found[1])}")
    if not found:
        raise Malformed(f"{what} is incomplete")
    return found[0]
