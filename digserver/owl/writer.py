"""From the terms of docs/terms.md to OWL's structural form, and that to functional syntax."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from urllib.parse import quote

from digserver.owl.structure import ANNOTATION_AXIOMS, Structure, literal
from digserver.owl.words import CLASSES
from digserver.service.datatypes import datatype_of
from digserver.terms.annotations import Node, Note
from digserver.terms.literals import from_value
from digserver.terms.names import is_iri, mentions
from digserver.terms.statements import TOP, VARIADIC, Concept, Range, Role, Term, Value
from digserver.terms.vocabulary import (
    BUILT_IN_PROPERTIES,
    NOTHING,
    OWL,
    PLAIN_LITERAL,
    PREFIXES,
    RDFS,
    RESERVED,
    STRING,
    SWRL_BUILT_INS,
    THING,
    TYPE,
    XSD,
    abbreviated,
)

NAMESPACE = "http://example.org/kb#"
"""Where the names go that are not IRIs."""

ENTITY_TYPES = {
    "concept": "Class",
    "role": "ObjectProperty",
    "attribute": "DataProperty",
    "datatype": "Datatype",
}
DECLARING = {"AnnotationProperty": OWL + "AnnotationProperty", "Datatype": RDFS + "Datatype"}
"""The entities whose declarations are kept as annotations, with their types in RDF."""
_DECLARED: dict[Node, str] = {kind: entity for entity, kind in DECLARING.items()}
_ANNOTATION_AXIOMS = {predicate: tag for tag, predicate in ANNOTATION_AXIOMS.items()}


def functional_syntax(statements: Iterable[Term]) -> Iterator[str]:
    """The lines of an OWL document that holds the statements and declares their names."""
    yield from (f"Prefix({prefix}:=<{iri}>)" for prefix, iri in PREFIXES.items())
    yield "Ontology("
    declared = set()
    spelt = cache(lambda name: _text(name))
    for statement in statements:
        if statement[0] == "implies" and statement[1][0] == statement[2][0] == "c":
            # Nearly all of a hierarchy, so it skips the general walks.
            for _, name in statement[1:]:
                if ("concept", name) not in declared and name not in BUILT_IN_PROPERTIES:
                    declared.add(("concept", name))
                    yield f"Declaration(Class({spelt(name)}))"
            yield f"SubClassOf({spelt(statement[1][1])} {spelt(statement[2][1])})"
            continue
        for sort, name in () if statement[0] == "annotation" else mentions(statement):
            built_in = name in BUILT_IN_PROPERTIES
            if sort != "individual" and not built_in and (sort, name) not in declared:
                declared.add((sort, name))
                yield _text(structure(("declare", sort, name)))
        if statement[0] != "declare":
            yield _text(structure(statement))
    yield ")"


def _text(item: Structure) -> str:
    match item:
        case ("Literal", text, datatype):
            if datatype == PLAIN_LITERAL and "@" in text:
                text, _, language = text.rpartition("@")
                return f"{quoted(text)}@{language}"
            return quoted(text) if datatype == STRING else f"{quoted(text)}^^{_text(datatype)}"
        case ("FacetRestriction", facet, bound):
            return f"{_text(facet)} {_text(bound)}"
        case (tag, *parts):
            return f"{tag}({' '.join(map(_text, parts))})"
        case int():
            return str(item)
        case _ if item.startswith(RESERVED) and item not in CLASSES:
            return abbreviated(item)
        case _ if item.startswith("_:") and item[2:].replace("-", "").isalnum():
            return str(item)
        case _:
            return f"<{item if is_iri(item) else NAMESPACE + quote(item, safe='')}>"


def quoted(text: str, mark: str = '"') -> str:
    return mark + text.replace("\\", "\\\\").replace(mark, "\\" + mark) + mark


def structure(statement: Term) -> Structure:
    """The OWL axiom that says what the statement says."""
    match statement:
        case ("declare", sort, name):
            return ("Declaration", (ENTITY_TYPES[sort], name))
        case ("annotation", subject, predicate, node):
            return _annotation_axiom(subject, predicate, node)
        case ("instance", i, c) if c == TOP and not i.startswith("_:"):
            return ("Declaration", ("NamedIndividual", i))
        case ("instance", i, c):
            return ("ClassAssertion", expression(c), i)
        case ("related", i, r, j):
            return ("ObjectPropertyAssertion", _role(r), i, j)
        case ("value", i, a, v):
            return ("DataPropertyAssertion", a, i, to_literal(v))
        case (tag, *parts) if tag in VARIADIC and len(parts) < 2:
            return ("SubClassOf", THING, THING)
        case ("same", *individuals):
            return ("SameIndividual", *individuals)
        case ("different", *individuals):
            return ("DifferentIndividuals", *individuals)
        case ("implies", c, d):
            return ("SubClassOf", expression(c), expression(d))
        case ("equivalent", c, d):
            return ("EquivalentClasses", expression(c), expression(d))
        case ("disjoint", *concepts):
            return ("DisjointClasses", *map(expression, concepts))
        case ("subrole", r, s):
            return ("SubObjectPropertyOf", _role(r), _role(s))
        case ("equivalent_roles", (one, r), (other, s)) if one != other:
            return ("SymmetricObjectProperty", r) if r == s else ("InverseObjectProperties", r, s)
        case ("equivalent_roles", r, s):
            return ("EquivalentObjectProperties", _role(r), _role(s))
        case ("domain" | "range" as tag, r, c):
            return (f"ObjectProperty{tag.title()}", _role(r), expression(c))
        case ("functional", ("inv", name)):
            return ("InverseFunctionalObjectProperty", name)
        case ("functional" | "transitive" | "reflexive" | "irreflexive" | "asymmetric" as tag, r):
            return (f"{tag.title()}ObjectProperty", _role(r))
        case ("subchain", (_, *links), r):
            return ("SubObjectPropertyOf", ("ObjectPropertyChain", *map(_role, links)), _role(r))
        case ("disjoint_roles", *roles):
            return ("DisjointObjectProperties", *map(_role, roles))
        case ("subattribute", a, b):
            return ("SubDataPropertyOf", a, b)
        case ("attribute_domain", a, c):
            return ("DataPropertyDomain", a, expression(c))
        case ("attribute_range", a, d):
            return ("DataPropertyRange", a, _range(d))
        case ("functional_attribute", a):
            return ("FunctionalDataProperty", a)
        case ("disjoint_attributes", *attributes):
            return ("DisjointDataProperties", *attributes)
        case ("defined_datatype", name, d):
            return ("DatatypeDefinition", name, _range(d))
        case ("key", c, (_, *roles), (_, *attributes)):
            return ("HasKey", expression(c), ("", *map(_role, roles)), ("", *attributes))
        case ("rule", (_, *body), (_, *head)):
            return ("DLSafeRule", ("Body", *map(_atom, body)), ("Head", *map(_atom, head)))
    raise ValueError(f"not a statement: {statement!r}")


def is_declaration(subject: str, kind: Node) -> bool:
    """Whether a type that is kept as an annotation declares its subject."""
    return kind in _DECLARED and not subject.startswith("_:")


def _annotation_axiom(subject: str, predicate: str, node: Node) -> Structure:
    if predicate == TYPE and is_declaration(subject, node):
        return ("Declaration", (_DECLARED[node], subject))
    if (
        predicate in _ANNOTATION_AXIOMS
        and type(node) is str
        and "_:" not in (subject[:2], node[:2])
    ):
        return (_ANNOTATION_AXIOMS[predicate], subject, node)
    return ("AnnotationAssertion", predicate, subject, _node(node))


def annotations(notes: Iterable[Note]) -> tuple[Structure, ...]:
    """What stands first in an axiom that has these notes on it, in order."""
    found = {("Annotation", *annotations(more), name, _node(node)) for name, node, *more in notes}
    return tuple(sorted(found, key=repr))


def _node(node: Node) -> Structure:
    return node if isinstance(node, str) else ("Literal", *node[1:])


def _atom(atom: Term) -> Structure:
    match atom:
        case ("instance", x, c):
            return ("ClassAtom", expression(c), _argument(x))
        case ("related", x, r, y):
            return ("ObjectPropertyAtom", _role(r), _argument(x), _argument(y))
        case ("value", x, a, v):
            return ("DataPropertyAtom", a, _argument(x), _argument(v))
        case ("same_as", x, y):
            return ("SameIndividualAtom", _argument(x), _argument(y))
        case ("different_from", x, y):
            return ("DifferentIndividualsAtom", _argument(x), _argument(y))
        case ("within", v, d):
            return ("DataRangeAtom", _range(d), _argument(v))
        case ("compares", operator, v, w):
            return ("BuiltInAtom", SWRL_BUILT_INS + operator, _argument(v), _argument(w))
    raise ValueError(f"not an atom: {atom!r}")


def _argument(argument: Term) -> Structure:
    tag, content = argument
    if tag == "var":
        return ("Variable", content)
    return to_literal(content) if tag == "val" else content


def expression(concept: Concept) -> Structure:
    match concept:
        case ("c", name):
            return name
        case ("top",) | ("and",):
            return THING
        case ("bottom",) | ("or",) | ("one_of",):
            return NOTHING
        case ("and" | "or", only):
            return expression(only)
        case ("and", ("atleast", n, r, c), upper) if upper == ("atmost", n, r, c):
            return ("ObjectExactCardinality", n, _role(r), expression(c))
        case ("and", ("values", n, a, d), upper) if upper == ("not", ("values", n + 1, a, d)):
            return ("DataExactCardinality", n, a, _range(d))
        case ("and", *parts):
            return ("ObjectIntersectionOf", *map(expression, parts))
        case ("or", *parts):
            return ("ObjectUnionOf", *map(expression, parts))
        case ("one_of", *individuals):
            return ("ObjectOneOf", *individuals)
        case ("some", r, ("one_of", individual)):
            return ("ObjectHasValue", _role(r), individual)
        case ("some" | "all" as tag, r, c):
            return (f"Object{tag.title()}ValuesFrom", _role(r), expression(c))
        case ("atleast", n, r, c):
            return ("ObjectMinCardinality", n, _role(r), expression(c))
        case ("atmost", n, r, c):
            return ("ObjectMaxCardinality", n, _role(r), expression(c))
        case ("self", r):
            return ("ObjectHasSelf", _role(r))
        case ("values", 1, a, ("eq", v)):
            return ("DataHasValue", a, to_literal(v))
        case ("values", 1, a, d):
            return ("DataSomeValuesFrom", a, _range(d))
        case ("values", n, a, d):
            return ("DataMinCardinality", n, a, _range(d))
        case ("not", ("values", 1, a, ("not", d))):
            return ("DataAllValuesFrom", a, _range(d))
        case ("not", ("values", n, a, d)) if n > 1:
            return ("DataMaxCardinality", n - 1, a, _range(d))
        case ("not", c):
            return ("ObjectComplementOf", expression(c))
    raise ValueError(f"not a concept: {concept!r}")


def _role(role: Role) -> Structure:
    return role[1] if role[0] == "r" else ("ObjectInverseOf", role[1])


def _range(data_range: Range) -> Structure:
    if datatype := datatype_of(data_range):
        return datatype
    match data_range:
        case ("eq", v):
            return ("DataOneOf", to_literal(v))
        case ("min" | "max", _):
            return _bounded([data_range])
        case ("facet", _, _, _):
            return _restricted([data_range])
        case ("and",):
            return _range(("any",))
        case ("or",):
            return _range(("not", ("any",)))
        case ("and" | "or", only):
            return _range(only)
        case ("and", ("min", low), ("max", high)) if to_literal(low)[2] == to_literal(high)[2]:
            return _bounded(data_range[1:])
        case ("and", ("facet", name, _, _), *parts) if {p[:2] for p in parts} == {("facet", name)}:
            return _restricted(data_range[1:])
        case ("and", *parts):
            return ("DataIntersectionOf", *map(_range, parts))
        case ("or", *parts) if all(part[0] == "eq" for part in parts):
            return ("DataOneOf", *(to_literal(part[1]) for part in parts))
        case ("or", *parts):
            return ("DataUnionOf", *map(_range, parts))
        case ("not", part):
            return ("DataComplementOf", _range(part))
    raise ValueError(f"not a range: {data_range!r}")


def _bounded(bounds: Iterable[Range]) -> Structure:
    facets = [("FacetRestriction", f"{XSD}{tag}Inclusive", to_literal(v)) for tag, v in bounds]
    return ("DatatypeRestriction", facets[0][2][2], *facets)


def _restricted(facets: Sequence[Range]) -> Structure:
    limits = (("FacetRestriction", facet, to_literal(v)) for _, _, facet, v in facets)
    return ("DatatypeRestriction", facets[0][1], *limits)


def to_literal(value: Value) -> tuple[str, str, str]:
    return literal(*from_value(value))
