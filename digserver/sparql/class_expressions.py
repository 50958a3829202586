"""Class expressions and other OWL structures in a pattern, which the reader of RDF files reads.

A variable within one is tried with each name that could stand there.
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from itertools import product
from typing import Any

from digserver.errors import InputError, UnsupportedError
from digserver.owl import translation, words
from digserver.owl.rdf.axioms import Axioms
from digserver.owl.rdf.graph import Graph, Union
from digserver.owl.rdf.parts import Malformed, Parts
from digserver.owl.rdf.sorts import Sorts
from digserver.owl.source import Source
from digserver.owl.structure import Structure, literal
from digserver.sparql import schema
from digserver.sparql.algebra import Path, Triple, Var
from digserver.sparql.entailed import Entailed, needs_told
from digserver.sparql.results import Cell, Literal, Row
from digserver.sparql.solutions import Hints, Plan
from digserver.terms.statements import TOP, Term, Unsupported
from digserver.terms.vocabulary import OWL, RDF, RDFS, TYPE

MAX_EXPANSIONS = 100_000

_LISTS = {RDF + "first", RDF + "rest"}
_DEFINING = {*words.PARTS, OWL + "inverseOf"} - _LISTS
_KINDS = {
    *(OWL + "Restriction", OWL + "Class", RDFS + "Class", RDFS + "Datatype", OWL + "DataRange"),
    *(RDF + "List", *words.COMPOUNDS),
}
_LISTING = {OWL + word for word in ("hasKey", "disjointUnionOf", "propertyChainAxiom")}
_OF_PROPERTIES = {
    *(
        OWL + word
        for word in ("onProperty", "hasKey", "assertionProperty", "AllDisjointProperties")
    ),
    *(words.OF_PROPERTIES.keys() - {schema.DOMAIN, schema.RANGE}),
}
_OF_INDIVIDUALS = {
    OWL + word for word in ("oneOf", "hasValue", "AllDifferent", "distinctMembers")
} | (words.COMPOUNDS[OWL + "NegativePropertyAssertion"] - _OF_PROPERTIES)


def _is_blank(term: object) -> bool:
    return isinstance(term, Var) and term.is_hidden


def separated(
    triples: list[Triple], graph: Entailed
) -> tuple[list[Triple], list[Term], list[Plan]]:
    """The triples with no structure in them; the atoms, and the plans, that the others make."""
    plain = [t for t in triples if type(t[1]) is str]
    nodes = {s for s, p, _ in plain if _is_blank(s) and p in _DEFINING}
    while cells := {
        o
        for s, p, o in plain
        if (s in nodes or p in _DEFINING or p in _LISTING) and _is_blank(o) and o not in nodes
        if any(start == o and verb in _LISTS for start, verb, _ in plain)
    }:
        nodes |= cells
    said: dict[Any, list[Triple]] = {node: [] for node in nodes}
    others: list[Triple] = []
    for triple in triples:
        subject, verb, target = triple
        is_part = verb in _DEFINING or verb in _LISTS or (verb == TYPE and target in _KINDS)
        (said[subject] if subject in said and is_part else others).append(triple)
    mains = [triple for triple in others if triple[0] in said or triple[2] in said]
    inner = {o for own in (*said.values(), mains) for _, _, o in own} | {s for s, _, _ in mains}
    atoms, plans = [], []
    for main in [*mains, *((node, TYPE, OWL + "Class") for node in said if node not in inner)]:
        claim = _Claim(main, said, graph)
        if main[1] == TYPE and main[2] in said and main[0] not in said and not claim.places:
            atoms.append(("instance", main[0], claim.concept(main[2], {})))
        else:
            plans.append(claim.plan())
    return [triple for triple in others if triple not in mains], atoms, plans


class _Claim:
    """A triple that has a structure at one end, or at both."""

    def __init__(self, main: Triple, said: Mapping[Any, list[Triple]], graph: Entailed) -> None:
        self.main, self.said, self.graph = main, said, graph
        subject, verb, target = main
        if type(verb) is not str or verb not in {*words.OF_AXIOMS, *words.PARTS}:
            what = "a path" if isinstance(verb, Path) else "a variable" if type(verb) is Var else ""
            raise InputError(f"a class expression cannot be matched with {what or f'<{verb}>'}")
        self.triples: list[Triple] = []
        self.places: dict[Var, str] = {}
        """The variables within the structures, each with the word that it follows."""
        todo = [(node, verb) for node in dict.fromkeys((subject, target)) if node in said]
        seen = {node for node, _ in todo}
        for node, above in todo:
            kinds = [o for _, p, o in said[node] if p == TYPE and o in words.COMPOUNDS]
            for triple in said[node]:
                self.triples.append(triple)
                word = above if triple[1] in _LISTS else str(kinds[0] if kinds else triple[1])
                word = str(triple[1]) if word == OWL + "NegativePropertyAssertion" else word
                if (end := triple[2]) in said:
                    todo += [(end, word)] * (end not in seen)
                    seen.add(end)
                elif isinstance(end, Var):
                    if triple[1] != RDF + "first" and word in (*words.JUNCTIONS, OWL + "oneOf"):
                        raise needs_told(word)
                    self.places.setdefault(end, word)
        self.is_compound = verb == TYPE and target == OWL + "Class" and subject in said
        self.free = next((t for t in (subject, target) if type(t) is Var and t not in said), None)

    def _candidates(self, word: str) -> Iterable[Cell]:
        known = self.graph.schema
        if word in _OF_PROPERTIES:
            return known.roles | known.attributes
        if word in words.CARDINALITIES or word in words.FACETS or word == OWL + "hasSelf":
            raise InputError("in a class expression, a number or a facet cannot be a variable")
        if word not in _OF_INDIVIDUALS:
            return known.classes | known.datatypes
        named = [o for _, p, o in self.triples if p in _OF_PROPERTIES and type(o) is str]
        attributes = known.attributes.intersection(named) if named else known.attributes
        values = (v for a in attributes for _, v in self.graph.pairs(a, None, None, False))
        return {*self.graph.instances(TOP, None), *values}

    def _reader(self, binding: Mapping[Any, Cell]) -> tuple[Axioms, Any]:
        def node(term: Any) -> Structure:
            if isinstance(term, Var):
                term = f"_:{term}" if term in self.said else binding[term]
            return literal(*term) if isinstance(term, Literal) else term

        triples, known = Graph(Source("query", b""), {}), self.graph.schema
        for subject, verb, target in self.triples:
            triples.put(node(subject), str(verb), node(target))
        names = {*binding.values(), *self.main, *(t[2] for t in self.triples)}
        sorts = {
            "Class": known.classes,
            "ObjectProperty": known.roles,
            "DataProperty": known.attributes,
            "Datatype": self.graph.names.all("datatype"),
        }
        declared = [(entity, name) for entity, own in sorts.items() for name in own & names]
        union = Union([triples])
        structures = Parts(union)
        return Axioms(union, structures, Sorts(union, structures, declared)), node

    def concept(self, term: Any, binding: Mapping[Any, Cell]) -> Term:
        axioms, node = self._reader(binding)
        try:
            return translation.concept(axioms.of_class(node(term)))
        except (Malformed, Unsupported) as error:
            raise UnsupportedError(f"a class expression cannot be read: {error}") from None

    def _holds(self, binding: Mapping[Any, Cell]) -> bool:
        (axioms, node), (subject, verb, target) = self._reader(binding), self.main
        try:
            if self.is_compound:
                found = axioms.of_node(node(subject))
            else:
                found = axioms.of_triple(node(subject), str(verb), node(target)) or []
            claims = [claim for axiom in found for claim in translation.statements(axiom)]
        except (Malformed, Unsupported) as error:
            raise UnsupportedError(f"an axiom in the pattern cannot be read: {error}") from None
        return bool(found) and all(self.graph.ask_all(("entails", claim) for claim in claims))

    def plan(self) -> Plan:
        subject, verb, target = self.main
        if self.is_compound and not any(
            p in words.COMPOUNDS.get(OWL + "NegativePropertyAssertion", ()) or o in words.COMPOUNDS
            for _, p, o in self.said[subject]
        ):
            raise InputError("a class expression in the pattern is not used by any triple")
        places, free = dict(self.places), self.free
        is_asked = free is not None and free not in places and (
            verb in schema.OF_CLASSES or (verb == TYPE and free == subject)
        )  # fmt: skip
        if free is not None and not is_asked:
            is_property = verb in words.OF_PROPERTIES and (
                free == subject or verb in _OF_PROPERTIES
            )
            word = "onProperty" if is_property else "onClass"
            places.setdefault(free, OWL + ("hasValue" if verb == TYPE else word))
        columns = (*places, free) if is_asked else tuple(places)

        def matches(binding: Mapping[Any, Cell], hints: Hints, lazy: bool) -> Iterable[Row]:
            if not is_asked:
                return [()] * self._holds(binding)
            concept = self.concept(target if free == subject else subject, binding)
            if verb == TYPE:
                return [(x,) for x in self.graph.instances(concept, hints.get(str(free)))]
            (found,) = self.graph.schema.related(str(verb), [concept], free == target)
            return [(name,) for name in sorted(found)]

        def rows(hints: Hints, lazy: bool) -> Iterator[Row]:
            choices = [
                sorted(
                    (c for c in self._candidates(word) if name not in hints or c in hints[name]),
                    key=str,
                )
                for name, word in places.items()
            ]
            if math.prod(map(len, choices)) > MAX_EXPANSIONS:
                raise InputError(
                    f"The variables in a class expression have over {MAX_EXPANSIONS} "
                    "combinations; name some of the classes or properties."
                )
            for cells in self.graph.work.checked(product(*choices)):
                try:
                    found = matches(dict(zip(places, cells, strict=True)), hints, lazy)
                except UnsupportedError:
                    if not places:
                        raise
                    continue  # OWL 2 DL has no such axiom
                yield from (cells + rest for rest in found)

        return Plan(columns, rows)  # type: ignore[arg-type]
