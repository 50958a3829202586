"""From an RDF graph to OWL's structural form, after "OWL 2 Mapping to RDF Graphs", section 3.

No triple of the reserved vocabulary is passed over. One that cannot be read gives a
``("Malformed", reason)`` in its place, which translation refuses. As in OWL 1 and RDFS files,
declarations may be missing: the sort of an undeclared property follows from its use.
"""

from collections.abc import Iterable, Iterator, Set
from contextlib import suppress

from digserver.owl.rdf import Graph
from digserver.owl.source import MAX_DEPTH
from digserver.owl.structure import CHARACTERISTICS, Structure, sketch
from digserver.terms.vocabulary import (
    ANNOTATION_PROPERTIES,
    BOTTOM_ATTRIBUTE,
    BOTTOM_ROLE,
    OWL,
    RDF,
    RDFS,
    SWRL,
    THING,
    TOP_ATTRIBUTE,
    TOP_ROLE,
    TYPE,
    XSD,
    is_datatype,
)

_DECLARATIONS = {
    OWL + "Class": "Class",
    RDFS + "Class": "Class",
    OWL + "DeprecatedClass": "Class",
    OWL + "ObjectProperty": "ObjectProperty",
    OWL + "DatatypeProperty": "DataProperty",
    OWL + "NamedIndividual": "NamedIndividual",
}
_CHARACTERISTICS = {f"{OWL}{name}Property": f"{name}ObjectProperty" for name in CHARACTERISTICS}
_HEADERS = {OWL + "Ontology", OWL + "Axiom", OWL + "Annotation"}
_GROUPS = {
    OWL + "AllDifferent": "DifferentIndividuals",
    OWL + "AllDisjointClasses": "DisjointClasses",
    OWL + "AllDisjointProperties": "DisjointObjectProperties",
}
_ANNOTATION_TYPES = {OWL + "AnnotationProperty", OWL + "OntologyProperty"}
_DATATYPE_TYPES = {RDFS + "Datatype", OWL + "DataRange"}
_INDIVIDUAL_TYPES = {OWL + "NamedIndividual", THING, RDFS + "Resource", OWL + "Nothing"}
_SILENT_TYPES = {
    *_HEADERS,
    *_ANNOTATION_TYPES,
    *_DATATYPE_TYPES,
    *(OWL + "Restriction", OWL + "DeprecatedProperty", RDF + "List", RDF + "Property"),
}
_CARDINALITIES = {
    OWL + "minCardinality": "Min",
    OWL + "maxCardinality": "Max",
    OWL + "cardinality": "Exact",
    OWL + "minQualifiedCardinality": "Min",
    OWL + "maxQualifiedCardinality": "Max",
    OWL + "qualifiedCardinality": "Exact",
}
_QUANTIFIERS = {OWL + "someValuesFrom": "SomeValuesFrom", OWL + "allValuesFrom": "AllValuesFrom"}
_JUNCTIONS = {OWL + "intersectionOf": "IntersectionOf", OWL + "unionOf": "UnionOf"}
_RESTRICTIONS = {*_CARDINALITIES, *_QUANTIFIERS, OWL + "hasValue", OWL + "hasSelf"}
_CONSTRUCTORS = {
    *_RESTRICTIONS,
    *_JUNCTIONS,
    *(OWL + name for name in ("complementOf", "oneOf", "datatypeComplementOf", "onDatatype")),
}
_ALIKE = (RDFS + "subPropertyOf", OWL + "equivalentProperty", OWL + "propertyDisjointWith")
_QUALIFIERS = (OWL + "onClass", OWL + "onDataRange")
# Triples that are read as part of a larger structure, with the one that must stand beside them.
_PARTS: dict[str, Set[str]] = {
    **dict.fromkeys((*_QUALIFIERS, OWL + "onProperties", OWL + "onProperty"), _RESTRICTIONS),
    OWL + "withRestrictions": {OWL + "onDatatype"},
    **dict.fromkeys((OWL + "members", OWL + "distinctMembers"), frozenset({TYPE})),
    **dict.fromkeys(
        (OWL + name for name in ("assertionProperty", "targetIndividual", "targetValue")),
        frozenset({OWL + "sourceIndividual"}),
    ),
}
_SILENT = {
    *(RDF + "first", RDF + "rest", RDF + "langRange", OWL + "imports", OWL + "versionIRI"),
    *(OWL + name for name in ("annotatedSource", "annotatedProperty", "annotatedTarget")),
}
# For each type of a rule's atom: its tag, and the properties that give its parts.
_ATOMS = {
    f"{SWRL}{kind}Atom": (f"{tag}Atom", [SWRL + part for part in parts.split()])
    for kind, tag, parts in (
        ("Class", "Class", "classPredicate argument1"),
        ("DataRange", "DataRange", "dataRange argument1"),
        ("IndividualProperty", "ObjectProperty", "propertyPredicate argument1 argument2"),
        ("DatavaluedProperty", "DataProperty", "propertyPredicate argument1 argument2"),
        ("SameIndividual", "SameIndividual", "argument1 argument2"),
        ("DifferentIndividuals", "DifferentIndividuals", "argument1 argument2"),
        ("Builtin", "BuiltIn", "builtin arguments"),
    )
}
_MAX_SIZE = 1_000_000


class _Malformed(Exception):
    pass


def _is_blank(node: Structure) -> bool:
    return isinstance(node, str) and node.startswith("_:")


class Mapping:
    """Reads a graph, given the declarations that were made outside it."""

    def __init__(self, graph: Graph, declared: Iterable[tuple[str, str]]) -> None:
        self.graph = graph
        self.schema = graph.schema
        self.roles = self._typed({OWL + "ObjectProperty"}) | {TOP_ROLE, BOTTOM_ROLE}
        self.attributes = self._typed({OWL + "DatatypeProperty"}) | {
            TOP_ATTRIBUTE,
            BOTTOM_ATTRIBUTE,
        }
        self.annotations = self._typed(_ANNOTATION_TYPES) | ANNOTATION_PROPERTIES
        self.datatypes = self._typed(_DATATYPE_TYPES)
        sorts = {
            "ObjectProperty": self.roles,
            "DataProperty": self.attributes,
            "AnnotationProperty": self.annotations,
            "Datatype": self.datatypes,
        }
        for sort, iri in declared:
            sorts.get(sort, set()).add(iri)
        self.declared = self.roles | self.attributes
        self.annotations -= self.declared
        self._infer_sorts()
        self._open: list[str] = []
        self._size = 0

    def _typed(self, types: set[str]) -> set[str]:
        return {
            node for node, said in self.schema.items() if types.intersection(said.get(TYPE, ()))
        }

    def _infer_sorts(self) -> None:
        """An undeclared property is an attribute if it, or one above or below it, has literals."""
        found = set[str]().union(*self.graph.literals.values())
        neighbours: dict[str, list[str]] = {}
        for node, said in self.schema.items():
            if any(map(self._is_data, said.get(RDFS + "range", ()))):
                found.add(node)
            fillers = (OWL + "hasValue", OWL + "onDataRange", *_QUANTIFIERS)
            if any(self._is_data(filler) for key in fillers for filler in said.get(key, ())):
                found.update(said.get(OWL + "onProperty", ()))
            if SWRL + "DatavaluedPropertyAtom" in said.get(TYPE, ()):
                found.update(said.get(SWRL + "propertyPredicate", ()))
            if OWL + "targetValue" in said:
                found.update(said.get(OWL + "assertionProperty", ()))
            alike = [other for key in _ALIKE for other in said.get(key, ())]
            if OWL + "AllDisjointProperties" in said.get(TYPE, ()):
                with suppress(_Malformed):  # it is reported as an axiom
                    alike += self._list(self._only(node, OWL + "members"))
            for other in alike:
                neighbours.setdefault(node, []).append(other)
                neighbours.setdefault(other, []).append(node)
        self.attributes |= found - self.roles - self.annotations
        todo = list(self.attributes)
        while todo:
            for other in neighbours.get(todo.pop(), ()):
                if not any(
                    other in sort for sort in (self.attributes, self.roles, self.annotations)
                ):
                    self.attributes.add(other)
                    todo.append(other)

    def _is_data(self, node: Structure) -> bool:
        return isinstance(node, tuple) or node in self.datatypes or is_datatype(node)

    def _sort(self, prop: Structure) -> str:
        return "Data" if prop in self.attributes else "Object"

    def headers(self) -> set[str]:
        """The nodes that exist only to be annotated: ontologies and reified axioms."""
        return self._typed({*_HEADERS, *_GROUPS, OWL + "NegativePropertyAssertion", SWRL + "Imp"})

    def schema_nodes(self) -> set[str]:
        """The classes, properties and lists, unless they are individuals too."""
        of_individuals = {TYPE, OWL + "sameAs", OWL + "differentFrom"}
        nodes = {
            node
            for node, said in self.schema.items()
            if not _INDIVIDUAL_TYPES.intersection(said.get(TYPE, ()))
            and (TYPE in said or not of_individuals.issuperset(said))
        }
        for members in self.graph.members.values():
            nodes.difference_update(members)
        return nodes

    def axioms(self) -> Iterator[Structure]:
        for subject, said in self.schema.items():
            for predicate, objects in said.items():
                for target in objects:
                    self._size = 0
                    try:
                        axiom = self._axiom(subject, predicate, target)
                    except _Malformed as error:
                        axiom = ("Malformed", str(error))
                    if axiom is not None:
                        yield axiom

    def _axiom(self, subject: str, predicate: str, target: Structure) -> Structure | None:
        if predicate == TYPE:
            return self._typing(subject, target)
        if predicate in (SWRL + "body", SWRL + "head"):
            typed = SWRL + "Imp" in self.schema[subject].get(TYPE, ())
            return None if typed else self._rule(subject)
        if predicate in _SILENT or predicate.startswith(SWRL):
            return None
        if predicate.startswith(XSD) and _is_blank(subject):
            return None
        if predicate in _PARTS:
            if _PARTS[predicate].isdisjoint(self.schema[subject]) and not _is_blank(subject):
                raise _Malformed(f"{sketch(subject)} has {sketch(predicate)} and nothing to use it")
            if predicate in (OWL + "members", OWL + "distinctMembers"):
                self._one_of(self.schema[subject].get(TYPE, []), _GROUPS, "a group of members")
            return None
        if predicate in _CONSTRUCTORS:
            if _is_blank(subject):
                return None
            if subject in self.datatypes:
                definition = self._built(subject, predicate, target, True)
                return ("DatatypeDefinition", subject, definition)
            return ("EquivalentClasses", subject, self._built(subject, predicate, target, False))
        if predicate == OWL + "sourceIndividual":
            return self._negative_assertion(subject, target)
        return self._class_axiom(subject, predicate, target) or self._property_axiom(
            subject, predicate, target
        )

    def _class_axiom(self, subject: str, predicate: str, target: Structure) -> Structure | None:
        if predicate == OWL + "sameAs":
            return ("SameIndividual", subject, target)
        if predicate == OWL + "differentFrom":
            return ("DifferentIndividuals", subject, target)
        if predicate == OWL + "equivalentClass" and subject in self.datatypes:
            if _is_blank(subject) or is_datatype(subject):
                subject, target = target, subject
            return ("DatatypeDefinition", subject, self.expression(target, data=True))
        if predicate == OWL + "hasKey":
            keys = self._list(target)
            lists = [
                ("", *(self._logical(key) for key in keys if self._sort(key) == sort))
                for sort in ("Object", "Data")
            ]
            return ("HasKey", self.expression(subject), *lists)
        if predicate == OWL + "disjointUnionOf":
            return ("DisjointUnion", *map(self.expression, [subject, *self._list(target)]))
        tag = {
            RDFS + "subClassOf": "SubClassOf",
            OWL + "equivalentClass": "EquivalentClasses",
            OWL + "disjointWith": "DisjointClasses",
        }.get(predicate)
        return tag and (tag, self.expression(subject), self.expression(target))

    def _property_axiom(self, subject: str, predicate: str, target: Structure) -> Structure | None:
        sort, prop = self._sort(subject), self._property(subject)
        tag = {
            RDFS + "domain": f"{sort}PropertyDomain",
            RDFS + "range": f"{sort}PropertyRange",
            RDFS + "subPropertyOf": f"Sub{sort}PropertyOf",
            OWL + "equivalentProperty": f"Equivalent{sort}Properties",
            OWL + "propertyDisjointWith": f"Disjoint{sort}Properties",
            OWL + "inverseOf": "InverseObjectProperties",
            OWL + "propertyChainAxiom": "ObjectPropertyChain",
        }.get(predicate)
        if tag is None:
            triple = " ".join(map(sketch, (subject, predicate, target)))
            raise _Malformed(f"{sketch(predicate)} is not a property of OWL 2 DL, in {triple}")
        if subject in self.annotations:
            return None
        if tag.startswith("Sub") and target in (TOP_ROLE, TOP_ATTRIBUTE):
            return None
        if tag.endswith(("Domain", "Range")):
            return (tag, prop, self.expression(target, data=tag == "DataPropertyRange"))
        if tag == "ObjectPropertyChain":
            links = (self._logical(link, "Object") for link in self._list(target))
            return ("SubObjectPropertyOf", (tag, *links), self._logical(subject, "Object"))
        if target in self.annotations or (tag.startswith("Inverse") and _is_blank(subject)):
            return None
        if self._sort(target) != sort or (tag.startswith("Inverse") and sort == "Data"):
            triple = " ".join(map(sketch, (subject, predicate, target)))
            raise _Malformed(f"a data property is used as an object property, in {triple}")
        return (tag, prop, self._property(target))

    def _typing(self, subject: str, kind: Structure) -> Structure | None:
        if kind in _DECLARATIONS:
            return None if _is_blank(subject) else ("Declaration", (_DECLARATIONS[kind], subject))
        if kind in _INDIVIDUAL_TYPES:
            return ("ClassAssertion", kind, subject)
        if kind == OWL + "FunctionalProperty":
            if subject in self.annotations:
                return None
            return (f"Functional{self._sort(subject)}Property", self._property(subject))
        if kind in _CHARACTERISTICS:
            if subject in self.attributes:
                raise _Malformed(f"the data property {sketch(subject)} cannot be {sketch(kind)}")
            return (_CHARACTERISTICS[kind], self._property(subject))
        if kind in _GROUPS:
            key = OWL + (
                "members" if OWL + "members" in self.schema[subject] else "distinctMembers"
            )
            members = self._list(self._only(subject, key))
            if kind == OWL + "AllDisjointClasses":
                members = [self.expression(member) for member in members]
            elif kind == OWL + "AllDisjointProperties" and members:
                sort = self._sort(members[0])
                return (f"Disjoint{sort}Properties", *(self._logical(m, sort) for m in members))
            return (_GROUPS[kind], *members)
        if kind == OWL + "NegativePropertyAssertion":
            self._only(subject, OWL + "sourceIndividual")
            return None
        if kind == SWRL + "Imp":
            return self._rule(subject)
        if kind in _SILENT_TYPES or (isinstance(kind, str) and kind.startswith(SWRL)):
            return None
        raise _Malformed(f"the type {sketch(kind)} of {sketch(subject)} is not one of OWL 2 DL")

    def _negative_assertion(self, node: str, source: Structure) -> Structure:
        prop = self._property(self._only(node, OWL + "assertionProperty"))
        if OWL + "targetValue" in self.schema[node]:
            value = self._only(node, OWL + "targetValue")
            return ("NegativeDataPropertyAssertion", prop, source, value)
        target = self._only(node, OWL + "targetIndividual")
        return ("NegativeObjectPropertyAssertion", prop, source, target)

    def _rule(self, node: str) -> Structure:
        body, head = (self._list(self._only(node, SWRL + part)) for part in ("body", "head"))
        return ("DLSafeRule", ("Body", *map(self._atom, body)), ("Head", *map(self._atom, head)))

    def _atom(self, node: Structure) -> Structure:
        kind = self._one_of(self.schema.get(node, {}).get(TYPE, ()), _ATOMS, "an atom of a rule")
        tag, keys = _ATOMS[kind]
        first, *rest = (self._only(node, key) for key in keys)
        if tag == "BuiltInAtom":
            rest = self._list(rest[0])
        elif tag.endswith("PropertyAtom"):
            first = self._logical(first, tag.removesuffix("PropertyAtom"))
        elif tag in ("ClassAtom", "DataRangeAtom"):
            first = self.expression(first, data=tag == "DataRangeAtom")
        else:
            first = self._argument(first)
        return (tag, first, *map(self._argument, rest))

    def _argument(self, node: Structure) -> Structure:
        is_variable = SWRL + "Variable" in self.schema.get(node, {}).get(TYPE, ())
        return ("Variable", node) if is_variable else node

    def expression(self, node: Structure, data: bool = False) -> Structure:
        """The class expression, or data range, that a node stands for."""
        if not _is_blank(node):
            types = self.schema.get(node, {}).get(TYPE, ()) if data else ()
            if OWL + "Class" in types and not self._is_data(node):
                return ("Malformed", f"the class {sketch(node)} stands where a data range should")
            return node
        if not self._open:
            self._size = 0
        self._size += 1
        if node in self._open:
            return ("Malformed", "an expression contains itself")
        if len(self._open) >= MAX_DEPTH // 2 or self._size > _MAX_SIZE:
            return ("Malformed", "an expression is nested too deeply, or is too large")
        self._open.append(node)
        try:
            said = self.schema.get(node, {})
            what = "a restriction" if OWL + "onProperty" in said else "an anonymous class"
            key = self._one_of(said, _CONSTRUCTORS, what)
            return self._built(node, key, self._only(node, key), data)
        except _Malformed as error:
            return ("Malformed", str(error))
        finally:
            self._open.pop()

    def _built(self, node: str, key: str, target: Structure, data: bool) -> Structure:
        sort = "Data" if data else "Object"
        if key in _RESTRICTIONS:
            return self._restriction(node, key, target)
        if key in _JUNCTIONS:
            return (sort + _JUNCTIONS[key], *(self.expression(p, data) for p in self._list(target)))
        if key == OWL + "oneOf":
            return (sort + "OneOf", *self._list(target))
        if key == OWL + "onDatatype":
            facets = [
                ("FacetRestriction", facet, bound)
                for part in self._list(self._only(node, OWL + "withRestrictions"))
                for facet, bounds in self.schema.get(part, {"": [part]}).items()
                for bound in bounds
            ]
            return ("DatatypeRestriction", target, *facets)
        return (sort + "ComplementOf", self.expression(target, data))

    def _restriction(self, node: str, key: str, target: Structure) -> Structure:
        named = self._only(node, OWL + "onProperty")
        if named in self.annotations:
            raise _Malformed(f"a restriction is on the annotation property {sketch(named)}")
        sort, prop = self._sort(named), self._property(named)
        if key in _QUANTIFIERS:
            return (sort + _QUANTIFIERS[key], prop, self.expression(target, sort == "Data"))
        if key == OWL + "hasValue":
            return (sort + "HasValue", prop, target)
        if key == OWL + "hasSelf":
            if not isinstance(target, tuple) or target[1].strip() not in ("true", "1"):
                raise _Malformed(f"owl:hasSelf takes true, not {sketch(target)}")
            return ("ObjectHasSelf", self._logical(named, "Object"))
        number = target[1].strip().removeprefix("+") if isinstance(target, tuple) else ""
        if not number.isdecimal() or len(number) > 100:
            raise _Malformed(f"{sketch(target)} is not a cardinality")
        said = self.schema[node]
        fillers = []
        if "ualified" in key or any(qualifier in said for qualifier in _QUALIFIERS):
            qualifier = self._one_of(said, _QUALIFIERS, "a qualified cardinality")
            fillers.append(self.expression(self._only(node, qualifier), sort == "Data"))
        return (f"{sort}{_CARDINALITIES[key]}Cardinality", int(number), prop, *fillers)

    def _logical(self, node: Structure, sort: str | None = None) -> Structure:
        """A property that is not an annotation, and has the sort if one is given."""
        if node in self.annotations:
            raise _Malformed(f"the annotation property {sketch(node)} is used in an axiom")
        if sort and self._sort(node) != sort:
            wanted = "a data" if sort == "Data" else "an object"
            raise _Malformed(f"{sketch(node)} stands where {wanted} property should")
        return self._property(node)

    def _property(self, node: Structure) -> Structure:
        if _is_blank(node):
            inverses = self.schema.get(node, {}).get(OWL + "inverseOf", [])
            if len(inverses) != 1 or _is_blank(inverses[0]):
                return ("Malformed", "an anonymous property is not the inverse of a named one")
            return ("ObjectInverseOf", inverses[0])
        return node

    def _list(self, node: Structure) -> list[Structure]:
        items: dict[str, Structure] = {}
        while node != RDF + "nil":
            if node in items:
                raise _Malformed("a list has no end")
            items[node] = self._only(node, RDF + "first")
            node = self._only(node, RDF + "rest")
        return list(items.values())

    def _only(self, node: Structure, predicate: str) -> Structure:
        objects = self.schema.get(node, {}).get(predicate, [])
        if len(objects) != 1:
            raise _Malformed(f"expected one {sketch(predicate)}, found {len(objects)}")
        return objects[0]

    @staticmethod
    def _one_of(present: Iterable[str], wanted: Iterable[str], what: str) -> str:
        found = sorted(set(present).intersection(wanted))
        if len(found) > 1:
            raise _Malformed(f"{what} has both {sketch(found[0])} and {sketch(found[1])}")
        if not found:
            raise _Malformed(f"{what} is incomplete")
        return found[0]
