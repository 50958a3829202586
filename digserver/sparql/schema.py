"""The entailed triples whose subjects are classes and properties."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import compress, permutations, product
from typing import Any

from digserver.errors import DigserverError, UnsupportedError
from digserver.owl import words, writer
from digserver.service.datatypes import datatype_range
from digserver.sparql.graphs import Ends, Graph, Pair, within
from digserver.terms.statements import BOTTOM, TOP, Ask, Concept, Term
from digserver.terms.vocabulary import (
    ANY_LITERAL,
    BUILT_IN_PROPERTIES,
    NOTHING,
    OWL,
    RDF,
    RDFS,
    THING,
    TYPE,
    is_datatype,
)

SUBCLASS, EQUIVALENT, DISJOINT = RDFS + "subClassOf", OWL + "equivalentClass", OWL + "disjointWith"
COMPLEMENT, DOMAIN, RANGE = OWL + "complementOf", RDFS + "domain", RDFS + "range"
SUBPROPERTY, SYNONYM = RDFS + "subPropertyOf", OWL + "equivalentProperty"
INVERSE, EXCLUSIVE = OWL + "inverseOf", OWL + "propertyDisjointWith"
OF_CLASSES = (SUBCLASS, EQUIVALENT, DISJOINT, COMPLEMENT)
RELATIONS = (*OF_CLASSES, SUBPROPERTY, SYNONYM, INVERSE, EXCLUSIVE, DOMAIN, RANGE)
NEGATIVE = {
    DISJOINT: ("disjoint",),
    EXCLUSIVE: ("disjoint_roles", "disjoint_attributes"),
    OWL + "differentFrom": ("different",),
}
"""They hold of nearly all pairs, so a variable predicate matches only those in these axioms."""
STRUCTURAL = {
    *(word for word in words.PARTS if word.startswith(OWL) and word != COMPLEMENT),
    *(OWL + word for word in ("Restriction", "hasKey", "disjointUnionOf", "propertyChainAxiom")),
    *words.COMPOUNDS,
    *words.REIFYING,
    *words.REIFIED_TYPES,
}
"""No triple between names has them."""


def concept_named(name: str) -> Concept:
    return {THING: TOP, NOTHING: BOTTOM}.get(name, ("c", name))


def class_name(concept: Concept) -> str:
    return str(writer.expression(concept))


def _among(names: set[str], ends: Ends) -> list[str]:
    return sorted(names if ends is None else names.intersection(ends))


class Schema:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self.classes = graph.names.all("concept") | {THING, NOTHING}
        self.roles, self.attributes = graph.names.all("role"), graph.names.all("attribute")

    @cached_property
    def entities(self) -> set[str]:
        return self.classes | self.roles | self.attributes

    @cached_property
    def datatypes(self) -> set[str]:
        """Those that the KB names, and rdfs:Literal."""
        ranges = [axiom[2] for axiom in self._axioms if axiom[0] == "attribute_range"]
        named = [writer.structure(("attribute_range", "", part))[2] for part in ranges]
        bases = (name if type(name) is str else name[1] for name in named)
        built_in = {iri for iri in bases if type(iri) is str and is_datatype(iri)}
        return built_in | self._graph.names.all("datatype") | {ANY_LITERAL}

    @cached_property
    def _axioms(self) -> list[Term]:
        return self._graph.kb.axioms()

    def entailed(self, claims: Sequence[Term]) -> list[bool]:
        """A claim that OWL 2 DL does not allow beside the axioms is no answer."""
        found = []
        for outcome in self._graph.kb.try_all(("entails", claim) for claim in claims):
            if not isinstance(outcome, DigserverError):
                self._graph.engines.add(outcome.engine)
            elif not isinstance(outcome, UnsupportedError):
                raise outcome
            found.append(not isinstance(outcome, DigserverError) and outcome.value)
        return found

    def related(self, relation: str, concepts: list[Concept], upwards: bool) -> list[set[str]]:
        """For each concept, the classes that it has the relation to, or that have it to it."""
        if relation in (DISJOINT, COMPLEMENT):
            concepts, upwards = [("not", concept) for concept in concepts], False
        kinds = ["equivalents"]
        if relation in (SUBCLASS, DISJOINT):
            kinds.append("ancestors" if upwards else "descendants")
        answers = iter(self._graph.ask_all((kind, c) for c in concepts for kind in kinds))
        return [
            {class_name(c) for _ in kinds for group in next(answers) for c in group}
            for _ in concepts
        ]

    def pairs(self, relation: str, subjects: Ends, objects: Ends) -> Iterator[Pair]:
        if relation in (DOMAIN, RANGE):
            yield from self._bounds(relation, subjects, objects)
            return
        if relation == EXCLUSIVE:
            yield from self._exclusive(subjects, objects)
            return
        upwards = objects is None or (subjects is not None and len(subjects) <= len(objects))
        starts, ends = (subjects, objects) if upwards else (objects, subjects)
        if relation in OF_CLASSES:
            known, asked = self.classes, _among(self.classes, starts)
        else:
            known = self._named(self.roles | self.attributes, subjects, objects)
            asked = _among(known, starts)
        allowed = known if ends is None else known.intersection(ends)
        for at in range(0, len(asked), 1000):
            names = asked[at : at + 1000]
            if relation in OF_CLASSES:
                found = self.related(relation, list(map(concept_named, names)), upwards)
            else:
                found = list(self._relatives(relation, names, upwards, allowed))
            for name, others in zip(names, found, strict=True):
                pairs = product([name], sorted(others & allowed))
                yield from pairs if upwards else (pair[::-1] for pair in pairs)

    @staticmethod
    def _named(names: set[str], *ends: Ends) -> set[str]:
        """The top and bottom properties count only where the query or the KB names them."""
        return names | {name for name in BUILT_IN_PROPERTIES for end in ends if name in (end or ())}

    def _sorts(self, name: str) -> set[str]:
        sorts = {"role": name in self.roles, "attribute": name in self.attributes}
        return {sort for sort in sorts if sorts[sort] or BUILT_IN_PROPERTIES.get(name) == sort}

    def _relatives(
        self, relation: str, names: list[str], upwards: bool, allowed: set[str]
    ) -> Iterator[set[str]]:
        kinds = ["rancestors" if upwards else "rdescendants"]
        kinds = kinds if relation == SUBPROPERTY else ["rancestors", "rdescendants"]
        tag = "inv" if relation == INVERSE else "r"
        for name in names:
            if relation == INVERSE and "role" not in self._sorts(name):
                yield set()
                continue
            asks: list[Ask] = [(kind, (tag, name)) for kind in kinds]
            found = set.intersection(*(set().union(*g) for g in self._graph.ask_all(asks)))
            for other in allowed.intersection(BUILT_IN_PROPERTIES):
                pairs = [(name, other)[:: 1 if upwards else -1], (other, name)][: len(kinds)]
                for sort in self._sorts(name) & self._sorts(other):
                    claims = [
                        ("subrole", ("r", a), ("r", b))
                        if sort == "role"
                        else ("subattribute", a, b)
                        for a, b in pairs
                    ]
                    found.update([other] * all(self.entailed(claims)))
            yield found

    def _exclusive(self, subjects: Ends, objects: Ends) -> Iterator[Pair]:
        known = self._named(self.roles | self.attributes, subjects, objects)
        for one in _among(known, subjects):
            claims = {
                ("disjoint_roles", ("r", one), ("r", other))
                if sort == "role"
                else ("disjoint_attributes", one, other): other
                for other in _among(known, objects)
                for sort in self._sorts(one) & self._sorts(other)
            }
            found = compress(claims.values(), self.entailed(list(claims)))
            yield from ((one, other) for other in dict.fromkeys(found))

    def reach(self, relation: str, name: str) -> list[Concept]:
        """What has the property, or is a value of it."""
        found: list[Concept] = []
        if "role" in self._sorts(name):
            found.append(("some", ("r" if relation == DOMAIN else "inv", name), TOP))
        if "attribute" in self._sorts(name) and relation == DOMAIN:
            found.append(("values", 1, name, ("any",)))
        return found

    def _bounds(self, relation: str, subjects: Ends, objects: Ends) -> Iterator[Pair]:
        for name in _among(self._named(self.roles | self.attributes, subjects), subjects):
            found = set().union(*self.related(SUBCLASS, self.reach(relation, name), True))
            if relation == RANGE and "attribute" in self._sorts(name):
                given = {iri for iri in objects or () if type(iri) is str and is_datatype(iri)}
                types = _among(self.datatypes | given, objects)
                claims = [("attribute_range", name, datatype_range(iri)) for iri in types]
                found.update(compress(types, self.entailed(claims)))
            yield from product([name], _among(found, objects))

    def told_apart(self, relation: str) -> Iterator[Pair]:
        def named(part: Any) -> str | None:
            return part if type(part) is str else part[1] if part[0] in ("c", "r") else None

        groups = (axiom[1:] for axiom in self._axioms if axiom[0] in NEGATIVE[relation])
        pairs = (
            pair for parts in groups for pair in permutations(filter(None, map(named, parts)), 2)
        )
        return self._graph.work.distinct(pairs, 2)

    def kinds(self, subjects: Ends, objects: Ends) -> Iterator[Pair]:
        """What sort of thing each class and property is, and the types that are annotations."""
        found: dict[Pair, None] = {}
        properties = (self.roles | self.attributes).difference(BUILT_IN_PROPERTIES)
        members = {
            OWL + "Class": self.classes,
            OWL + "ObjectProperty": self.roles & properties,
            OWL + "DatatypeProperty": self.attributes & properties,
            RDFS + "Datatype": self._graph.names.all("datatype"),
            OWL + "Ontology": set(filter(None, [self._graph.kb.header.iri])),
        }
        if objects is not None:
            members |= {RDFS + "Class": self.classes, RDF + "Property": properties}
        for kind in _among(set(members), objects):
            found.update(dict.fromkeys(product(_among(members[kind], subjects), [kind])))
        claims = {
            claim: (name, kind)
            for kind in _among(set(words.PROPERTY_TYPES), objects)
            for name in _among(properties, subjects)
            for claim in self._characteristics(name, words.PROPERTY_TYPES[kind])
        }
        if claims:
            found.update(dict.fromkeys(compress(claims.values(), self.entailed(list(claims)))))
        told: Iterable[Pair] = self._graph.annotations(TYPE, subjects, objects)
        found.update(dict.fromkeys(within(told, subjects, objects)))
        yield from found

    def _characteristics(self, name: str, kind: str) -> Iterator[Term]:
        if kind == "Functional" and name in self.attributes:
            yield ("functional_attribute", name)
        if name not in self.roles:
            return
        if kind == "Symmetric":
            yield ("subrole", ("r", name), ("inv", name))
        else:
            is_inverse = kind == "InverseFunctional"
            yield ("functional", ("inv", name)) if is_inverse else (kind.lower(), ("r", name))
