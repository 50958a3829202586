"""From OWL's structural form to RDF, after "OWL 2 Mapping to RDF Graphs", section 2."""

import re
from collections.abc import Callable, Iterator, Set
from dataclasses import dataclass
from itertools import count, starmap
from typing import Any, TypeAlias
from urllib.parse import quote

from digserver.owl.structure import Structure
from digserver.owl.writing.blank_nodes import digest
from digserver.owl.writing.frames import TYPES, Frame, Ontology, Row
from digserver.terms.header import Header
from digserver.terms.names import is_iri
from digserver.terms.vocabulary import ANY_LITERAL, BOOLEAN, OWL, RDF, RDFS, SWRL, THING, TYPE, XSD

Object: TypeAlias = Any
"""A name, a literal in structural form, a Blank, or a Python list for an RDF list."""
Pairs: TypeAlias = list[tuple[str, Object]]


@dataclass
class Blank:
    """A node that is used once, and so needs no label."""

    pairs: Pairs


Description: TypeAlias = tuple[str | None, Pairs]
"""What is said of a name, or of a node that nothing refers to."""

_PREDICATES = {
    "SubClassOf": RDFS + "subClassOf",
    "EquivalentClasses": OWL + "equivalentClass",
    "DisjointClasses": OWL + "disjointWith",
    "DatatypeDefinition": OWL + "equivalentClass",
    "SubPropertyOf": RDFS + "subPropertyOf",
    "EquivalentProperties": OWL + "equivalentProperty",
    "DisjointProperties": OWL + "propertyDisjointWith",
    "InverseProperties": OWL + "inverseOf",
    "PropertyDomain": RDFS + "domain",
    "PropertyRange": RDFS + "range",
    "SameIndividual": OWL + "sameAs",
    "DifferentIndividuals": OWL + "differentFrom",
}
_GROUPS = {
    "DisjointClasses": "AllDisjointClasses",
    "DisjointProperties": "AllDisjointProperties",
    "DifferentIndividuals": "AllDifferent",
}
_BOUNDS = {"Min": "min", "Max": "max", "Exact": ""}
_ATOMS = {
    "ClassAtom": ("ClassAtom", "classPredicate"),
    "DataRangeAtom": ("DataRangeAtom", "dataRange"),
    "ObjectPropertyAtom": ("IndividualPropertyAtom", "propertyPredicate"),
    "DataPropertyAtom": ("DatavaluedPropertyAtom", "propertyPredicate"),
    "SameIndividualAtom": ("SameIndividualAtom",),
    "DifferentIndividualsAtom": ("DifferentIndividualsAtom",),
}
_VARIABLES = "urn:swrl:var#"


@dataclass
class Triples:
    """A graph that is no ontology."""

    header: Header
    rows: dict[str, list[Row]]
    """By subject."""


def written(
    ontology: Ontology | Triples,
    write: Callable[[str | None, list[Row], Pairs], str],
    spelt: Callable[[str], str],
) -> Iterator[str]:
    """The text of each subject with what is said of it, the ontology first."""
    if isinstance(ontology, Triples):
        yield from (write(subject, rows, []) for subject, rows in ontology.rows.items())
        return

    def text(frame: Frame) -> str:
        return "".join(starmap(write, descriptions(frame, ontology.twofold)))

    header, typing = ontology.header, (TYPE, OWL + "Ontology")
    versions = [(OWL + "versionIRI", header.version)] if header.iri and header.version else []
    yield write(ontology.about.subject, [], [typing, *versions]) + text(ontology.about)
    yield from ontology.written(text, spelt)
    yield from (write(name, [], [typing]) for name in ontology.imported())


def descriptions(frame: Frame, twofold: Set[str]) -> Iterator[tuple[str | None, list[Row], Pairs]]:
    own: Pairs = []
    others: list[Description] = []
    for axiom in frame.axioms:
        for subject, pairs in _Axiom(axiom, twofold).descriptions:
            if subject is not None and subject == frame.subject:
                own += pairs
            else:
                others.append((subject, pairs))
    if frame.rows or own:
        yield frame.subject, frame.rows, own
    for subject, pairs in others:
        yield subject, [], pairs


def flattened(subject: str | None, pairs: Pairs) -> Iterator[tuple[str, str, Structure]]:
    """The triples. Blank nodes are labelled after what they say, so that other edits leave them."""
    subject = subject or f"_:n{digest(pairs)}"
    for pair in pairs:
        stem, numbers = "", count(1)
        todo = [(subject, *pair)]
        for node, predicate, target in todo:
            if (
                isinstance(target, Blank | list)
                and (target := target or RDF + "nil") != RDF + "nil"
            ):
                stem = stem or f"_:n{digest((subject, pair))}"
                inner, target = target, f"{stem}x{next(numbers)}"
                if isinstance(inner, Blank):
                    todo += [(target, *part) for part in inner.pairs]
                else:
                    cells = [target, *(f"{stem}x{next(numbers)}" for _ in inner[1:])]
                    for cell, item, rest in zip(cells, inner, [*cells[1:], []], strict=True):
                        todo += [(cell, RDF + "first", item), (cell, RDF + "rest", rest)]
            yield node, predicate, target


def _unsorted(tag: str) -> str:
    return re.sub("Object|Data(?!type)|Annotation", "", tag)


class _Axiom:
    def __init__(self, axiom: Structure, twofold: Set[str]) -> None:
        self.descriptions: list[Description] = []
        self._axiom, self._twofold, self._numbers = axiom, twofold, count(1)
        tag, notes, parts = axiom[0], *_notes_apart(axiom)
        if (node := self._compound(_unsorted(tag), tag, parts)) is not None:
            self._annotate(node, notes)
            return
        for triple in self._triples(_unsorted(tag), parts):
            self._state(*triple, notes)

    def _state(self, subject: Object, predicate: str, target: Object, notes: Structure) -> None:
        if notes:
            subject, target = self._labelled(subject), self._labelled(target)
        if isinstance(subject, Blank):
            self.descriptions.append((None, [*subject.pairs, (predicate, target)]))
        else:
            self.descriptions.append((subject, [(predicate, target)]))
        if notes:
            self._reify("Axiom", (subject, predicate, target), notes)

    def _reify(self, kind: str, triple: tuple[Object, str, Object], notes: Structure) -> None:
        keys = (f"{OWL}annotated{part}" for part in ("Source", "Property", "Target"))
        self._annotate(_typed(OWL + kind, *zip(keys, triple, strict=True)), notes)

    def _annotate(self, node: Blank, notes: Structure) -> None:
        node.pairs += [(note[-2], note[-1]) for note in notes]
        if not any(note[3:] for note in notes):
            self.descriptions.append((None, node.pairs))
            return
        name = self._labelled(node)
        for _, *nested, predicate, value in notes:
            if nested:
                self._reify("Annotation", (name, predicate, value), nested)

    def _labelled(self, node: Object) -> Object:
        if isinstance(node, list) and node:
            node = Blank([(RDF + "first", node[0]), (RDF + "rest", node[1:])])
        if not isinstance(node, Blank):
            return node
        name = f"_:n{digest(self._axiom)}x{next(self._numbers)}"
        self.descriptions.append((name, node.pairs))
        return name

    def _compound(self, kind: str, tag: str, parts: list[Structure]) -> Blank | None:
        """The node for an axiom that has no main triple."""
        if kind in _GROUPS and len(parts) > 2:
            key = "distinctMembers" if kind == "DifferentIndividuals" else "members"
            return _typed(OWL + _GROUPS[kind], (OWL + key, self._nodes(parts)))
        if kind == "NegativePropertyAssertion":
            keys = ["assertionProperty", "sourceIndividual"]
            keys.append("targetValue" if "Data" in tag else "targetIndividual")
            return _typed(
                OWL + kind, *zip((OWL + k for k in keys), self._nodes(parts), strict=True)
            )
        if kind == "DLSafeRule":
            sides = ((SWRL + side.lower(), list(map(self._atom, atoms))) for side, *atoms in parts)
            return _typed(SWRL + "Imp", *sides)
        return None

    def _triples(self, kind: str, parts: list[Structure]) -> list[tuple[Object, str, Object]]:
        node = self._node
        match kind, parts:
            case "Declaration", [(entity, name)]:
                return [(name, TYPE, TYPES[entity])]
            case "ClassAssertion", [expression, individual]:
                return [(individual, TYPE, node(expression))]
            case "PropertyAssertion" | "Assertion", [predicate, subject, target]:
                return [(subject, predicate, target)]
            case "SubPropertyOf", [("ObjectPropertyChain", *links), above]:
                return [(node(above), OWL + "propertyChainAxiom", self._nodes(links))]
            case "HasKey", [expression, (_, *roles), (_, *attributes)]:
                return [(node(expression), OWL + "hasKey", self._nodes(roles + attributes))]
            case _, [prop]:
                return [(node(prop), TYPE, OWL + kind)]
        return [(node(parts[0]), _PREDICATES[kind], node(other)) for other in parts[1:]]

    def _nodes(self, expressions: list[Structure]) -> list[Object]:
        return list(map(self._node, expressions))

    def _node(self, expression: Structure) -> Object:
        if type(expression) is str or expression[0] == "Literal":
            return expression
        tag, *parts = expression
        is_data, kind = tag.startswith("Data"), _unsorted(tag)
        own_type = RDFS + "Datatype" if is_data else OWL + "Class"
        key = OWL + kind[0].lower() + kind[1:]
        match kind, parts:
            case "Variable", [name]:
                iri = name if is_iri(name) else _VARIABLES + quote(name, safe="")
                if (description := (iri, [(TYPE, SWRL + kind)])) not in self.descriptions:
                    self.descriptions.append(description)
                return iri
            case "InverseOf", [prop]:
                return Blank([(key, prop)])
            case "IntersectionOf" | "UnionOf" | "OneOf", _:
                return _typed(own_type, (key, self._nodes(parts)))
            case "ComplementOf", [part]:
                key = OWL + "datatypeComplementOf" if is_data else key
                return _typed(own_type, (key, self._node(part)))
            case "DatatypeRestriction", [datatype, *facets]:
                limits = [Blank([(facet, bound)]) for _, facet, bound in facets]
                said = (OWL + "onDatatype", datatype), (OWL + "withRestrictions", limits)
                return _typed(own_type, *said)
            case "HasSelf", [prop]:
                return self._restriction(prop, (key, ("Literal", "true", BOOLEAN)))
            case _, [prop, filler]:
                return self._restriction(prop, (key, self._node(filler)))
        return self._cardinality(_BOUNDS[kind.removesuffix("Cardinality")], is_data, *parts)

    def _cardinality(self, bound: str, is_data: bool, *parts: Structure) -> Blank:
        number, prop, filler = parts
        said: Pairs = []
        if filler not in (THING, ANY_LITERAL) or prop in self._twofold:
            said.append((OWL + ("onDataRange" if is_data else "onClass"), self._node(filler)))
        key = bound + "Qualified" * len(said) + "Cardinality"
        amount = ("Literal", str(number), XSD + "nonNegativeInteger")
        return self._restriction(prop, (OWL + key[0].lower() + key[1:], amount), *said)

    def _restriction(self, prop: Structure, *said: tuple[str, Object]) -> Blank:
        return _typed(OWL + "Restriction", (OWL + "onProperty", self._node(prop)), *said)

    def _atom(self, atom: Structure) -> Blank:
        tag, *parts = atom
        if tag == "BuiltInAtom":
            said = (SWRL + "builtin", parts[0]), (SWRL + "arguments", self._nodes(parts[1:]))
            return _typed(SWRL + "BuiltinAtom", *said)
        kind, *keys = _ATOMS[tag]
        names = (SWRL + key for key in (*keys, "argument1", "argument2"))
        return _typed(SWRL + kind, *zip(names, self._nodes(parts), strict=False))


def _typed(kind: str, *pairs: tuple[str, Object]) -> Blank:
    return Blank([(TYPE, kind), *pairs])


def _notes_apart(axiom: Structure) -> tuple[list[Structure], list[Structure]]:
    notes = [part for part in axiom[1:] if type(part) is tuple and part[0] == "Annotation"]
    return notes, list(axiom[1 + len(notes) :])
