"""Which names are object, data and annotation properties, and which are datatypes.

As in OWL 1 and RDFS files, declarations may be missing, and then a name's sort follows from its
use. A property that has both IRIs and literals as values is of both sorts.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from contextlib import suppress
from itertools import pairwise

from digserver.owl import words
from digserver.owl.document import Tables
from digserver.owl.rdf.graph import Union
from digserver.owl.rdf.parts import Malformed, Parts, is_blank
from digserver.owl.source import MAX_DEPTH
from digserver.owl.structure import Structure
from digserver.terms.vocabulary import (
    BUILT_IN_PROPERTIES,
    OWL,
    RDF,
    RDFS,
    SWRL,
    THING,
    is_datatype,
)

OBJECT, DATA = "Object", "Data"
_ONLY_OF_DATA = {OWL + "onDatatype", OWL + "datatypeComplementOf"}
_LISTING = (*words.JUNCTIONS, OWL + "oneOf")
_Edges = dict[Structure, list[Structure]]


class Sorts:
    def __init__(self, union: Union, parts: Parts, declared: Iterable[tuple[str, str]]) -> None:
        """``declared`` holds the entity type and IRI of names that are known from elsewhere."""
        self._union, self._parts = union, parts
        names: dict[str, set[str]] = defaultdict(set)
        for kind, entity in words.DECLARATIONS.items():
            if entity != "NamedIndividual":
                names[entity] |= union.typed([kind])
        for entity, iri in declared:
            names[entity].add(iri)
        for iri, sort in BUILT_IN_PROPERTIES.items():
            names["ObjectProperty" if sort == "role" else "DataProperty"].add(iri)
        self.classes, self.datatypes = names["Class"], names["Datatype"]
        self.declared = {sort: names[sort + "Property"] for sort in (OBJECT, DATA)}
        self._annotating = names["AnnotationProperty"].difference(*self.declared.values())
        self._found = {sort: set(properties) for sort, properties in self.declared.items()}
        self._find_datatypes()

    def is_declared(self, name: str) -> bool:
        return name in self.declared[OBJECT] or name in self.declared[DATA]

    def is_logical(self, node: Structure) -> bool:
        """Whether it may stand for a property that is not an annotation property."""
        return type(node) is not str or (words.is_property(node) and node not in self._annotating)

    def of(self, node: Structure) -> list[str]:
        return [sort for sort, found in self._found.items() if node in found] or [OBJECT]

    def beside(self, node: Structure, other: Structure) -> str:
        """The sort that a property has where its filler, or value, is the other node."""
        sorts = self.of(node)
        return sorts[self.is_data(other)] if sorts[1:] else sorts[0]

    def is_data(self, node: Structure) -> bool:
        """Whether it is a literal or a data range."""
        for _ in range(MAX_DEPTH):
            if type(node) is not str or node in self.datatypes or is_datatype(node):
                return True
            if not is_blank(node) or (node := self._first_member(node)) is None:
                break
        return False

    def _first_member(self, node: str) -> Structure:
        if (said := self._parts.of(node)).keys().isdisjoint(_LISTING):
            return None
        lists = (cell for key in _LISTING for cell in said.get(key, ()))
        return next(iter(self._parts.of(next(lists, None)).get(RDF + "first", ())), None)

    def _find_datatypes(self) -> None:
        union = self._union
        self.datatypes.update(node for node, _ in union.pairs(*_ONLY_OF_DATA))
        used = (node for _, node in union.pairs(*_ONLY_OF_DATA, OWL + "onDataRange"))
        self.datatypes.update(node for node in used if node not in self.classes)
        follows: _Edges = defaultdict(list)
        for one, other in union.pairs(OWL + "equivalentClass"):
            if type(other) is str:
                follows[one].append(other)
                follows[other].append(one)
        for node, _ in union.pairs(*_LISTING):
            follows[self._first_member(node)].append(node)
        data = [node for node in follows if node is not None and self.is_data(node)]
        self.datatypes |= _reached(data, follows, lambda node: node not in self.classes)

    def infer(self, facts: Iterable[Tables], annotated_with_text: Iterable[str]) -> None:
        """Values decide for any property; ranges, fillers and neighbours for an undeclared one."""
        for tables in facts:
            self._found[OBJECT].update(tables.links)
            self._found[DATA].update(tables.literals)
        for name, sort in self._uses():
            if not self.is_declared(name):
                self._found[sort].add(name)
        known = set.union(*self._found.values())
        self._found[DATA].update(set(annotated_with_text) - known)
        known |= self._found[DATA]

        above: _Edges = defaultdict(list)
        alike: _Edges = defaultdict(list)
        for predicate, one, other in self._relatives():
            if self.is_logical(one) and self.is_logical(other):
                alike[one].append(other)
                alike[other].append(one)
                if predicate != OWL + "propertyDisjointWith":
                    above[one].append(other)
                if predicate == OWL + "equivalentProperty":
                    above[other].append(one)
        for found in self._found.values():
            found |= _reached(found, alike, lambda node: node not in known and not is_blank(node))
        self._found[OBJECT].update(set(above) - self._found[DATA])
        for found in self._found.values():
            # The values of a property are those of each one above it too.
            found |= _reached(found, above, lambda node: node not in BUILT_IN_PROPERTIES)

    def _uses(self) -> Iterable[tuple[str, str]]:
        union, parts = self._union, self._parts
        fillers = [*union.pairs(RDFS + "range")]
        for node, filler in union.pairs(*words.QUANTIFIERS, *words.QUALIFIERS):
            fillers += ((name, filler) for name in self._restricted(node))
        for name, filler in fillers:
            if self.is_data(filler):
                yield name, DATA
            elif filler in self.classes or filler == THING or is_blank(filler):
                yield name, OBJECT
        for node, value in union.pairs(OWL + "hasValue"):
            sort = OBJECT if type(value) is str else DATA
            yield from ((name, sort) for name in self._restricted(node))
        for node in union.typed([SWRL + "DatavaluedPropertyAtom"]):
            yield from ((name, DATA) for name in parts.of(node).get(SWRL + "propertyPredicate", ()))
        for node, _ in union.pairs(OWL + "targetValue"):
            yield from ((name, DATA) for name in parts.of(node).get(OWL + "assertionProperty", ()))
        yield from ((name, OBJECT) for pair in union.pairs(OWL + "inverseOf") for name in pair)

    def _restricted(self, node: str) -> Iterable[Structure]:
        names = self._parts.of(node).get(OWL + "onProperty", ())
        return names if len(names) == 1 else ()

    def _relatives(self) -> Iterable[tuple[str, Structure, Structure]]:
        for key in (
            RDFS + "subPropertyOf",
            OWL + "equivalentProperty",
            OWL + "propertyDisjointWith",
        ):
            yield from ((key, *pair) for pair in self._union.pairs(key))
        for node in self._union.typed([OWL + "AllDisjointProperties"]):
            with suppress(Malformed):  # it is reported as an axiom
                members = self._parts.items(self._parts.only(node, OWL + "members"))
                yield from ((OWL + "propertyDisjointWith", *pair) for pair in pairwise(members))


def _reached(
    starts: Iterable[Structure], edges: _Edges, admits: Callable[[Structure], bool]
) -> set[Structure]:
    found, todo = set(), list(starts)
    while todo:
        new = {node for node in edges.get(todo.pop(), ()) if node not in found and admits(node)}
        found |= new
        todo += new
    return found
