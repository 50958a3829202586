"""From OWL's structural form to the terms of docs/terms.md."""

from itertools import pairwise

from digserver.owl import words
from digserver.owl.structure import Structure, sketch
from digserver.service.datatypes import datatype_range, restricted_range, to_value
from digserver.terms.literals import value_range
from digserver.terms.names import local_name
from digserver.terms.shapes import COMPARISONS, walk
from digserver.terms.statements import (
    BOTTOM,
    TOP,
    Concept,
    Range,
    Role,
    Term,
    Unsupported,
    Value,
    inverse,
)
from digserver.terms.vocabulary import (
    BOTTOM_ATTRIBUTE,
    BOTTOM_ROLE,
    NOTHING,
    RDFS,
    RESERVED,
    SWRL_BUILT_INS,
    THING,
    TOP_ATTRIBUTE,
    TOP_ROLE,
    is_datatype,
)

_CHARACTERISTICS = {
    f"{tag.title()}ObjectProperty": tag
    for tag in ("transitive", "functional", "reflexive", "irreflexive", "asymmetric")
}


class UnsupportedBuiltIn(Unsupported):
    """The one refusal of an axiom that is not malformed."""


def statements(axiom: Structure) -> list[Term]:
    """The statements that say what the axiom says. Raises Unsupported if there are none."""
    match axiom:
        case ("Declaration", (sort, str(iri))):
            return _declaration(sort, iri)
        case ("SubClassOf", c, d):
            return [("implies", concept(c), concept(d))]
        case ("EquivalentClasses", first, *others):
            return [("equivalent", concept(first), concept(other)) for other in others]
        case ("DisjointClasses", *classes) if len(classes) > 1:
            return [("disjoint", *map(concept, classes))]
        case ("DisjointUnion", c, *classes) if classes:
            parts = [concept(part) for part in classes]
            return [("equivalent", concept(c), ("or", *parts)), ("disjoint", *parts)]

        case ("ClassAssertion", c, i):
            return [("instance", individual(i), concept(c))]
        case ("ObjectPropertyAssertion", r, i, j):
            return [("related", individual(i), role(r), individual(j))]
        case ("DataPropertyAssertion", a, i, v):
            return [("value", individual(i), attribute(a), value(v))]
        case ("NegativeObjectPropertyAssertion", r, i, j):
            return statements(("ClassAssertion", _complement("ObjectHasValue", r, j), i))
        case ("NegativeDataPropertyAssertion", a, i, v):
            return statements(("ClassAssertion", _complement("DataHasValue", a, v), i))
        case ("SameIndividual" | "DifferentIndividuals" as tag, *individuals):
            kind = "same" if tag == "SameIndividual" else "different"
            return [(kind, *map(individual, individuals))] if len(individuals) > 1 else []

        case ("HasKey", c, ("", *roles), ("", *attributes)):
            properties = ("roles", *map(role, roles)), ("attributes", *map(attribute, attributes))
            return [("key", concept(c), *properties)]
        case ("DLSafeRule", ("Body", *body), ("Head", *head)):
            return [_rule(body, head)]

        case ("SubObjectPropertyOf" | "SubDataPropertyOf", _, top) if top in (
            TOP_ROLE,
            TOP_ATTRIBUTE,
        ):
            return []
        case ("SubObjectPropertyOf", ("ObjectPropertyChain", r, s), t) if r == s == t:
            return [("transitive", role(r))]
        case ("SubObjectPropertyOf", ("ObjectPropertyChain", r), s):
            return [("subrole", role(r), role(s))]
        case ("SubObjectPropertyOf", ("ObjectPropertyChain", *links), s) if links:
            return [("subchain", ("chain", *map(role, links)), role(s))]
        case ("SubObjectPropertyOf", r, s):
            return [("subrole", role(r), role(s))]
        case ("EquivalentObjectProperties", first, *others):
            return [("equivalent_roles", role(first), role(other)) for other in others]
        case ("InverseObjectProperties", r, s):
            return [("equivalent_roles", role(r), inverse(role(s)))]
        case ("SymmetricObjectProperty", r):
            return [("equivalent_roles", role(r), inverse(role(r)))]
        case (str(tag), r) if tag in _CHARACTERISTICS:
            return [(_CHARACTERISTICS[tag], role(r))]
        case ("DisjointObjectProperties", *roles) if len(roles) > 1:
            return [("disjoint_roles", *map(role, roles))]
        case ("InverseFunctionalObjectProperty", r):
            return [("functional", inverse(role(r)))]
        case ("ObjectPropertyDomain", r, c):
            return [("domain", role(r), concept(c))]
        case ("ObjectPropertyRange", r, c):
            return [("range", role(r), concept(c))]

        case ("SubDataPropertyOf", a, b):
            return [("subattribute", attribute(a), attribute(b))]
        case ("EquivalentDataProperties", first, *others):
            return [
                ("subattribute", attribute(a), attribute(b))
                for a, b in pairwise([first, *others, first])
            ]
        case ("DataPropertyDomain", a, c):
            return [("attribute_domain", attribute(a), concept(c))]
        case ("DataPropertyRange", a, d):
            return [("attribute_range", attribute(a), data_range(d))]
        case ("FunctionalDataProperty", a):
            return [("functional_attribute", attribute(a))]
        case ("DisjointDataProperties", *attributes) if len(attributes) > 1:
            return [("disjoint_attributes", *map(attribute, attributes))]
        case ("DatatypeDefinition", datatype, d):
            return [("defined_datatype", name(datatype), data_range(d))]
    raise _refusal(axiom, "an axiom")


def _rule(body: list[Structure], head: list[Structure]) -> Term:
    """Variables lose their namespace, which each syntax and tool chooses in its own way."""
    iris = {part[1] for atom in (*body, *head) for part in atom if _is_variable(part)}
    names = {iri: local_name(iri) for iri in iris}
    if len(set(names.values())) < len(names):
        names = {iri: iri for iri in iris}
    rule = (
        "rule",
        ("body", *(_atom(atom, names) for atom in body)),
        ("head", *(_atom(atom, names) for atom in head)),
    )
    sorts: dict[str, str] = {}
    for sort, part in walk(rule):
        if type(part) is tuple and part[0] == "var" and sorts.setdefault(part[1], sort) != sort:
            raise Unsupported(f"?{part[1]} stands both for an individual and for a value")
    return rule


def _is_variable(part: Structure) -> bool:
    return isinstance(part, tuple) and part[0] == "Variable"


def _atom(atom: Structure, variables: dict[str, str]) -> Term:
    def thing(part: Structure) -> Term:
        return ("var", variables[part[1]]) if _is_variable(part) else ("ind", individual(part))

    def datum(part: Structure) -> Term:
        return ("var", variables[part[1]]) if _is_variable(part) else ("val", value(part))

    match atom:
        case ("ClassAtom", c, x):
            return ("instance", thing(x), concept(c))
        case ("ObjectPropertyAtom", r, x, y):
            return ("related", thing(x), role(r), thing(y))
        case ("DataPropertyAtom", a, x, v):
            return ("value", thing(x), attribute(a), datum(v))
        case ("SameIndividualAtom", x, y):
            return ("same_as", thing(x), thing(y))
        case ("DifferentIndividualsAtom", x, y):
            return ("different_from", thing(x), thing(y))
        case ("DataRangeAtom", d, v):
            return ("within", datum(v), data_range(d))
        case ("BuiltInAtom", str(iri), *arguments):
            operator = iri.removeprefix(SWRL_BUILT_INS)
            if operator == iri or operator not in COMPARISONS:
                shown = f"<{iri}>" if operator == iri else f"swrlb:{operator}"
                raise UnsupportedBuiltIn(f"the built-in {shown} is not one of the six comparisons")
            if len(arguments) == 2:
                return ("compares", operator, *map(datum, arguments))
    raise _refusal(atom, "an atom of a rule")


def _complement(*restriction: Structure) -> Structure:
    return ("ObjectComplementOf", restriction)


def _declaration(sort: str, iri: str) -> list[Term]:
    if sort == "NamedIndividual":
        return [("instance", iri, TOP)]
    sorts = {"Class": "concept", "ObjectProperty": "role", "DataProperty": "attribute"}
    if sort not in sorts or (iri.startswith(RESERVED) and not words.is_ordinary(sort, iri)):
        return []
    return [("declare", sorts[sort], iri)]


def concept(expression: Structure) -> Concept:
    match expression:
        case str() if not expression.startswith(RESERVED) or expression in words.CLASSES:
            return ("c", expression)
        case str() if expression == THING:
            return TOP
        case str() if expression == NOTHING:
            return BOTTOM
        case str() if is_datatype(expression):
            raise Unsupported(f"the datatype {sketch(expression)} stands where a class should")
        case str():
            raise _reserved(expression)
        case ("ObjectIntersectionOf" | "ObjectUnionOf", only):
            return concept(only)
        case ("ObjectIntersectionOf", *parts):
            return ("and", *map(concept, parts)) if parts else TOP
        case ("ObjectUnionOf", *parts):
            return ("or", *map(concept, parts)) if parts else BOTTOM
        case ("ObjectComplementOf", c):
            return ("not", concept(c))
        case ("ObjectOneOf", *individuals):
            return ("one_of", *map(individual, individuals)) if individuals else BOTTOM
        case ("ObjectSomeValuesFrom", r, c):
            return ("some", role(r), concept(c))
        case ("ObjectAllValuesFrom", r, c):
            return ("all", role(r), concept(c))
        case ("ObjectHasValue", r, i):
            return ("some", role(r), ("one_of", individual(i)))
        case ("ObjectHasSelf", r):
            return ("self", role(r))
        case ("DataSomeValuesFrom", a, d):
            return ("values", 1, attribute(a), data_range(d))
        case ("DataAllValuesFrom", a, d):
            return ("not", ("values", 1, attribute(a), ("not", data_range(d))))
        case ("DataHasValue", a, v):
            return ("values", 1, attribute(a), value_range(value(v)))
        case (str(tag), int(n), p, *filler) if tag.endswith("Cardinality") and len(filler) < 2:
            return _cardinality(tag, n, p, filler)
    raise _refusal(expression, "a class")


def _cardinality(tag: str, n: int, prop: Structure, filler: list[Structure]) -> Concept:
    lower: Concept
    upper: Concept
    if tag.startswith("Object"):
        r, c = role(prop), concept(filler[0]) if filler else TOP
        lower, upper = ("atleast", n, r, c), ("atmost", n, r, c)
    else:
        a, d = attribute(prop), data_range(filler[0]) if filler else ("any",)
        lower, upper = ("values", n, a, d), ("not", ("values", n + 1, a, d))
    return lower if "Min" in tag else upper if "Max" in tag else ("and", lower, upper)


def role(expression: Structure) -> Role:
    match expression:
        case ("ObjectInverseOf", inner):
            return inverse(role(inner))
        case _:
            return ("r", _property(expression, TOP_ROLE, BOTTOM_ROLE))


def attribute(iri: Structure) -> str:
    return _property(iri, TOP_ATTRIBUTE, BOTTOM_ATTRIBUTE)


def _property(iri: Structure, *built_in: str) -> str:
    if type(iri) is str and (iri in built_in or words.is_ordinary("ObjectProperty", iri)):
        return iri
    return name(iri)


def data_range(expression: Structure) -> Range:
    match expression:
        case str() if words.is_unknown(expression) and words.misspelling(expression)[1]:
            raise _reserved(expression)
        case str() if expression == RDFS + "Resource":  # in RDFS, every literal is one
            return ("any",)
        case str():
            return datatype_range(expression if is_datatype(expression) else name(expression))
        case ("DataIntersectionOf", *parts) if parts:
            return ("and", *map(data_range, parts))
        case ("DataUnionOf", *parts) if parts:
            return ("or", *map(data_range, parts))
        case ("DataComplementOf", part):
            return ("not", data_range(part))
        case ("DataOneOf", only):
            return value_range(value(only))
        case ("DataOneOf", *literals) if literals:
            return ("or", *(value_range(value(v)) for v in literals))
        case ("DatatypeRestriction", str(datatype), *facets):
            return restricted_range(datatype, [_facet(facet) for facet in facets])
    raise _refusal(expression, "a data range")


def _facet(restriction: Structure) -> tuple[str, Value]:
    match restriction:
        case ("FacetRestriction", str(facet), bound):
            return facet, value(bound)
    raise _refusal(restriction, "a facet")


def value(literal: Structure) -> Value:
    match literal:
        case ("Literal", str(text), str(datatype)):
            return to_value(text, datatype)
    raise _refusal(literal, "a literal")


def individual(iri: Structure) -> str:
    if isinstance(iri, str):
        return iri
    raise _refusal(iri, "an individual")


def name(iri: Structure) -> str:
    if not isinstance(iri, str):
        raise _refusal(iri, "a name")
    if iri.startswith(RESERVED):
        raise _reserved(iri)
    return iri


def _reserved(iri: str) -> Unsupported:
    if words.is_unknown(iri):
        return Unsupported(words.misspelling(iri)[0])
    return Unsupported(f"{sketch(iri)} is not supported here")


def _refusal(structure: Structure, wanted: str) -> Unsupported:
    match structure:
        case ("Malformed", reason):
            return Unsupported(reason)
        case (tag, *_):
            return Unsupported(f"this {tag} is malformed, or is not {wanted}")
        case _:
            return Unsupported(f"{sketch(structure)} is not {wanted}")
