"""The axioms that triples stand for, after "OWL 2 Mapping to RDF Graphs", section 3."""

from collections.abc import Iterable

from digserver.owl import words
from digserver.owl.rdf.expressions import Expressions
from digserver.owl.rdf.graph import Union
from digserver.owl.rdf.parts import Malformed, Parts, is_blank, one_of
from digserver.owl.rdf.sorts import DATA, OBJECT, Sorts
from digserver.owl.structure import Structure, sketch
from digserver.terms.vocabulary import (
    BUILT_IN_PROPERTIES,
    NOTHING,
    OWL,
    RDFS,
    SWRL,
    THING,
    TOP_ATTRIBUTE,
    TOP_ROLE,
    TYPE,
    is_datatype,
)


class Axioms:
    """Its methods raise Malformed."""

    def __init__(self, union: Union, parts: Parts, sorts: Sorts) -> None:
        self._parts, self._sorts = parts, sorts
        self._expressions = Expressions(parts, sorts)
        self.of_class, self._property = self._expressions.of, self._expressions.property
        self._types = {kind: union.typed([kind]) for kind in (*words.ATOMS, *words.COMPOUNDS)}
        self._variables = union.typed([SWRL + "Variable"])
        self.variables_read: set[str] = set()

    def of_triple(self, subject: str, predicate: str, target: Structure) -> list[Structure] | None:
        """None if the triple has no logical reading of its own."""
        if predicate == TYPE:
            return self._typing(subject, target)
        if predicate in words.OF_INDIVIDUALS:
            return [(words.OF_INDIVIDUALS[predicate], subject, target)]
        if predicate in words.OF_CLASSES:
            axiom = self._class_axiom(subject, words.OF_CLASSES[predicate], target)
            return axiom and [axiom]
        if predicate in words.OF_PROPERTIES:
            return self._property_axioms(subject, words.OF_PROPERTIES[predicate], target)
        if is_blank(subject):
            return None
        if predicate in words.CONSTRUCTORS:
            data = subject in self._sorts.datatypes
            definition = self._expressions.built(subject, predicate, target, data)
            return [("DatatypeDefinition" if data else "EquivalentClasses", subject, definition)]
        if predicate in words.HELPERS and words.CONSTRUCTORS.isdisjoint(self._parts.of(subject)):
            raise Malformed(f"nothing stands beside {sketch(predicate)} to use it")
        return None

    def _typing(self, subject: str, kind: Structure) -> list[Structure] | None:
        if entity := words.DECLARATIONS.get(kind):
            if entity == "NamedIndividual" and is_blank(subject):
                return [("ClassAssertion", THING, subject)]
            if subject in (THING, NOTHING, *BUILT_IN_PROPERTIES):
                return []
            if is_blank(subject) or not words.is_ordinary(entity, subject):
                return None
            return [("Declaration", (entity, subject))]
        if kind not in words.PROPERTY_TYPES:
            return (
                None
                if kind in words.CLASSES
                else [("ClassAssertion", self.of_class(kind), subject)]
            )
        if not self._sorts.is_logical(subject):
            return None
        name, prop = words.PROPERTY_TYPES[kind], self._property(subject)
        axioms: dict[str, Structure] = {OBJECT: (f"{name}ObjectProperty", prop)}
        if name == "Functional":
            axioms[DATA] = ("FunctionalDataProperty", prop)
        elif name == "InverseFunctional":
            axioms[DATA] = ("HasKey", THING, ("",), ("", prop))
        if found := [axioms[sort] for sort in self._sorts.of(subject) if sort in axioms]:
            return found
        if name in ("Symmetric", "Reflexive"):
            raise Malformed(f"a data property cannot be an {sketch(kind)}")
        return None  # every data property is the rest, as no literal has a value

    def _class_axiom(self, subject: str, tag: str, target: Structure) -> Structure | None:
        is_data = self._sorts.is_data
        if tag == "HasKey":
            return (tag, self.of_class(subject), *self._key(self._parts.items(target)))
        if tag == "DisjointUnion":
            return (tag, *map(self.of_class, [subject, *self._parts.items(target)]))
        if type(target) is str and (is_data(subject) or is_data(target)):
            if tag == "EquivalentClasses" and is_data(subject) and is_data(target):
                name, other = sorted((subject, target), key=lambda n: is_blank(n) or is_datatype(n))
                if not is_blank(name) and not is_datatype(name):
                    return ("DatatypeDefinition", name, self.of_class(other, data=True))
            if not is_blank(target) or is_data(subject):
                return None  # RDFS relates datatypes in these ways, and OWL does not
        return (tag, self.of_class(subject), self.of_class(target))

    def _key(self, members: list[Structure]) -> Iterable[Structure]:
        sorts = [self._declared_sort(member) for member in members]
        for wanted in (OBJECT, DATA):
            pairs = zip(members, sorts, strict=True)
            yield ("", *(self._property(member) for member, sort in pairs if sort == wanted))

    def _declared_sort(self, node: Structure) -> str:
        """Where a property of both sorts can be read as only one."""
        sorts = self._sorts
        return min(sorts.of(node), key=lambda sort: node not in sorts.declared[sort])

    def _property_axioms(self, subject: str, tag: str, target: Structure) -> list[Structure] | None:
        sorts = self._sorts
        if tag == "ObjectPropertyChain":
            links = [self._property(link, OBJECT) for link in self._parts.items(target)]
            return [("SubObjectPropertyOf", (tag, *links), self._property(subject, OBJECT))]
        if not sorts.is_logical(subject):
            return None
        if tag.endswith("Domain"):
            prop, domain = self._property(subject), self.of_class(target)
            return [(tag.format(sort), prop, domain) for sort in sorts.of(subject)]
        if tag.endswith("Range"):
            sort = sorts.beside(subject, target)
            if sort == DATA and target == RDFS + "Resource":
                return None
            return [
                (tag.format(sort), self._property(subject), self.of_class(target, sort == DATA))
            ]
        if not sorts.is_logical(target):
            return None
        if tag.startswith("Inverse"):
            return self._inverses(subject, target)
        if tag.startswith("Sub") and target in (TOP_ROLE, TOP_ATTRIBUTE):
            return []
        one, other = self._property(subject), self._property(target)
        shared = [sort for sort in sorts.of(subject) if sort in sorts.of(target)]
        if not shared and not tag.startswith("Disjoint"):
            raise Malformed("a data property is used as an object property")
        return [(tag.format(sort), one, other) for sort in shared] or None

    def _inverses(self, subject: str, target: Structure) -> list[Structure] | None:
        if is_blank(subject):
            first, *others = self._parts.of(subject)[OWL + "inverseOf"]
            if not others:
                return None  # it is an expression
            pair = self._property(first, OBJECT), self._property(target, OBJECT)
            return [("EquivalentObjectProperties", *pair)] if target != first else []
        pair = self._property(subject, OBJECT), self._property(target, OBJECT)
        return [("InverseObjectProperties", *pair)]

    def of_node(self, node: str) -> list[Structure]:
        """For a node that has a type or a predicate of ``words.COMPOUNDS``."""
        parts, said = self._parts, self._parts.of(node)
        kinds = [
            kind
            for kind, own in words.COMPOUNDS.items()
            if node in self._types[kind] or not own.isdisjoint(said)
        ]
        kind = one_of(kinds, words.COMPOUNDS, "a group of members")
        if kind == SWRL + "Imp":
            body, head = (parts.items(parts.only(node, SWRL + part)) for part in ("body", "head"))
            atoms = ("Body", *map(self._atom, body)), ("Head", *map(self._atom, head))
            return [("DLSafeRule", *atoms)]
        if kind == OWL + "NegativePropertyAssertion":
            key = one_of(said, (OWL + "targetValue", OWL + "targetIndividual"), "an assertion")
            sort = DATA if key == OWL + "targetValue" else OBJECT
            prop = self._property(parts.only(node, OWL + "assertionProperty"))
            ends = parts.only(node, OWL + "sourceIndividual"), parts.only(node, key)
            return [(f"Negative{sort}PropertyAssertion", prop, *ends)]
        key = one_of(said, (OWL + "members", OWL + "distinctMembers"), "a group of members")
        members = parts.items(parts.only(node, key))
        if kind == OWL + "AllDifferent":
            return [("DifferentIndividuals", *members)]
        if kind == OWL + "AllDisjointClasses":
            return [("DisjointClasses", *map(self.of_class, members))]
        groups = {s: [m for m in members if s in self._sorts.of(m)] for s in (OBJECT, DATA)}
        return [
            (f"Disjoint{sort}Properties", *map(self._property, group))
            for sort, group in groups.items()
            if group[1:]
        ]

    def _atom(self, node: Structure) -> Structure:
        try:
            kinds = [kind for kind in words.ATOMS if node in self._types[kind]]
            tag, keys = words.ATOMS[one_of(kinds, words.ATOMS, "an atom of a rule")]
            first, *rest = (self._parts.only(node, key) for key in keys)
            if tag == "BuiltInAtom":
                rest = self._parts.items(rest[0])
            elif tag.endswith("PropertyAtom"):
                first = self._property(first, tag.removesuffix("PropertyAtom"))
            elif tag in ("ClassAtom", "DataRangeAtom"):
                first = self.of_class(first, data=tag == "DataRangeAtom")
            else:
                first = self._argument(first)
        except Malformed as error:
            return ("Malformed", str(error))
        return (tag, first, *map(self._argument, rest))

    def _argument(self, node: Structure) -> Structure:
        if node not in self._variables:
            return node
        self.variables_read.add(node)
        return ("Variable", node)
