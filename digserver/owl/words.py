"""The words of the reserved namespaces, by what a reader does with them."""

import re
from functools import lru_cache

from digserver.owl.structure import CHARACTERISTICS, sketch, suggestion
from digserver.terms.vocabulary import (
    ANNOTATION_PROPERTIES,
    BUILT_IN_PROPERTIES,
    INTEGER_TYPES,
    NOTHING,
    OWL,
    RDF,
    RDFS,
    RESERVED,
    SWRL,
    THING,
    TYPE,
    XSD,
    is_datatype,
)


def _all(namespace: str, names: str) -> set[str]:
    return {namespace + name for name in names.split()}


DECLARATIONS = {
    **dict.fromkeys((OWL + "Class", RDFS + "Class", OWL + "DeprecatedClass"), "Class"),
    OWL + "ObjectProperty": "ObjectProperty",
    OWL + "DatatypeProperty": "DataProperty",
    OWL + "NamedIndividual": "NamedIndividual",
    **dict.fromkeys((OWL + "OntologyProperty", OWL + "AnnotationProperty"), "AnnotationProperty"),
    **dict.fromkeys((OWL + "DataRange", RDFS + "Datatype"), "Datatype"),
}
PROPERTY_TYPES = {f"{OWL}{name}Property": name for name in ("Functional", *CHARACTERISTICS)}
COMPOUNDS = {
    OWL + "AllDifferent": {OWL + "distinctMembers"},
    OWL + "AllDisjointClasses": set(),
    OWL + "AllDisjointProperties": set(),
    OWL + "NegativePropertyAssertion": _all(
        OWL, "sourceIndividual assertionProperty targetIndividual targetValue"
    ),
    SWRL + "Imp": _all(SWRL, "body head"),
}
"""The types of nodes that stand for an axiom, each with the predicates that only it has."""
ATOMS = {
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
"""For each type of a rule's atom: its tag, and the predicates that give its parts."""
REIFIED_TYPES = _all(OWL, "Axiom Annotation")
SYNTAX_TYPES = {
    *(OWL + "Restriction", RDF + "List", *ATOMS, *COMPOUNDS, *REIFIED_TYPES),
    *_all(SWRL, "Variable AtomList Builtin Atom"),
}
"""They say nothing more of a node that is read as a part of an axiom."""
PLAIN_CLASSES = _all(RDF, "Statement Bag Seq Alt") | _all(RDFS, "Resource Container")
"""To be of such a type is a fact."""
_LOGICAL_CLASSES = {*DECLARATIONS, *PROPERTY_TYPES, *SYNTAX_TYPES, THING, NOTHING}
CLASSES = {
    *(_LOGICAL_CLASSES - {THING, NOTHING}),
    *PLAIN_CLASSES,
    *_all(OWL, "Ontology DeprecatedProperty"),
    *(RDF + "Property", RDFS + "ContainerMembershipProperty"),
}
"""Where a class should stand, each of these is an ordinary one."""

CARDINALITIES = {
    **dict.fromkeys(_all(OWL, "minCardinality minQualifiedCardinality"), "Min"),
    **dict.fromkeys(_all(OWL, "maxCardinality maxQualifiedCardinality"), "Max"),
    **dict.fromkeys(_all(OWL, "cardinality qualifiedCardinality"), "Exact"),
}
QUANTIFIERS = {OWL + "someValuesFrom": "SomeValuesFrom", OWL + "allValuesFrom": "AllValuesFrom"}
JUNCTIONS = {OWL + "intersectionOf": "IntersectionOf", OWL + "unionOf": "UnionOf"}
RESTRICTIONS = {*CARDINALITIES, *QUANTIFIERS, *_all(OWL, "hasValue hasSelf")}
CONSTRUCTORS = {
    *RESTRICTIONS,
    *JUNCTIONS,
    *_all(OWL, "complementOf oneOf datatypeComplementOf onDatatype"),
}
QUALIFIERS = _all(OWL, "onClass onDataRange")
HELPERS = {*QUALIFIERS, *_all(OWL, "onProperty onProperties withRestrictions")}
"""They stand beside a constructor."""
FACETS = {RDF + "langRange"} | _all(
    XSD,
    """minInclusive maxInclusive minExclusive maxExclusive length minLength maxLength pattern
    totalDigits fractionDigits whiteSpace enumeration explicitTimezone""",
)
PARTS = {
    *CONSTRUCTORS,
    *HELPERS,
    *FACETS,
    *(RDF + "first", RDF + "rest", OWL + "members"),
    *(part for parts in COMPOUNDS.values() for part in parts),
    *(part for _, parts in ATOMS.values() for part in parts),
}
"""Their triples are read together, as a larger structure."""
REIFYING = tuple(f"{OWL}annotated{part}" for part in ("Source", "Property", "Target"))
OF_INDIVIDUALS = {OWL + "sameAs": "SameIndividual", OWL + "differentFrom": "DifferentIndividuals"}
OF_CLASSES = {
    RDFS + "subClassOf": "SubClassOf",
    OWL + "equivalentClass": "EquivalentClasses",
    OWL + "disjointWith": "DisjointClasses",
    OWL + "disjointUnionOf": "DisjointUnion",
    OWL + "hasKey": "HasKey",
}
OF_PROPERTIES = {
    RDFS + "domain": "{}PropertyDomain",
    RDFS + "range": "{}PropertyRange",
    RDFS + "subPropertyOf": "Sub{}PropertyOf",
    OWL + "equivalentProperty": "Equivalent{}Properties",
    OWL + "propertyDisjointWith": "Disjoint{}Properties",
    OWL + "inverseOf": "InverseObjectProperties",
    OWL + "propertyChainAxiom": "ObjectPropertyChain",
}
OF_AXIOMS = {*OF_INDIVIDUALS, *OF_CLASSES, *OF_PROPERTIES, TYPE}
"""Each of their triples is an axiom."""
_PLAIN_PROPERTIES = {RDFS + "member", *_all(RDF, "value subject predicate object")}
_NUMBERED = re.compile(re.escape(RDF) + "_[1-9][0-9]*")

_XSD_TYPES = {*INTEGER_TYPES} | _all(
    XSD,
    """decimal float double boolean string normalizedString token language Name NCName NMTOKEN
    NMTOKENS hexBinary base64Binary anyURI dateTime dateTimeStamp date time gYear gYearMonth gMonth
    gMonthDay gDay duration dayTimeDuration yearMonthDuration QName NOTATION ID IDREF IDREFS ENTITY
    ENTITIES anyType anySimpleType anyAtomicType""",
)
_LOGICAL = {
    *(*OF_AXIOMS, *PARTS, *REIFYING, *BUILT_IN_PROPERTIES, *_LOGICAL_CLASSES, *_XSD_TYPES),
    *(OWL + "imports", RDFS + "Literal"),
}
_KNOWN = {
    *(*_LOGICAL, *CLASSES, *ANNOTATION_PROPERTIES, *_PLAIN_PROPERTIES),
    *(OWL + "versionIRI", RDF + "nil", *RESERVED),
}
SLIPS = {
    OWL + "DataProperty": OWL + "DatatypeProperty",
    **{
        namespace + word.partition("#")[2]: word
        for word in (*OF_AXIOMS, *PROPERTY_TYPES, OWL + "ObjectProperty", OWL + "DatatypeProperty")
        for namespace in (RDF, RDFS, OWL)
        if not word.startswith(namespace)
    },
}
"""Predicates and types that can mean only one word: its name in another syntax, or namespace."""


def is_property(iri: str) -> bool:
    """Whether it may name an object property or a data property."""
    return (
        not iri.startswith(RESERVED)
        or iri in _PLAIN_PROPERTIES
        or iri in BUILT_IN_PROPERTIES
        or _NUMBERED.fullmatch(iri) is not None
    )


def is_ordinary(entity: str, iri: str) -> bool:
    """Whether it is a class, or a property, with no built-in meaning."""
    if entity == "Class":
        return not iri.startswith(RESERVED) or iri in CLASSES
    return is_property(iri) and iri not in BUILT_IN_PROPERTIES


def is_unknown(iri: object) -> bool:
    """Whether it is in a reserved namespace that does not have it."""
    if not isinstance(iri, str) or not iri.startswith(RESERVED) or iri in _KNOWN:
        return False
    return not is_property(iri) and (iri.startswith(XSD) or not is_datatype(iri))


@lru_cache(1024)
def misspelling(iri: str) -> tuple[str, bool]:
    """What to say of an unknown word, and whether it is close to one that has a logical reading."""
    by_name = {word.rpartition("#")[2]: word for word in sorted(_KNOWN, key=_LOGICAL.__contains__)}
    name = iri.rpartition("#")[2]
    shuffled = (other for other in sorted(by_name) if sorted(other) == sorted(name))
    close = by_name.get(suggestion(name, by_name, 0.8) or next(shuffled, "?"))
    hint = f"; did you mean {sketch(close)}?" if close and name else ""
    return f"there is no {sketch(iri)}{hint}", bool(hint) and close in _LOGICAL
