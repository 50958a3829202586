"""The IRIs that RDF and OWL reserve."""

from typing import Literal

RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
RDFS = "http://www.w3.org/2000/01/rdf-schema#"
OWL = "http://www.w3.org/2002/07/owl#"
XSD = "http://www.w3.org/2001/XMLSchema#"
SWRL = "http://www.w3.org/2003/11/swrl#"
SWRL_BUILT_INS = "http://www.w3.org/2003/11/swrlb#"

PREFIXES = {"rdf": RDF, "rdfs": RDFS, "owl": OWL, "xsd": XSD}
RESERVED = (RDF, RDFS, OWL, XSD, SWRL)

TYPE = RDF + "type"
THING = OWL + "Thing"
NOTHING = OWL + "Nothing"
TOP_ROLE, BOTTOM_ROLE = OWL + "topObjectProperty", OWL + "bottomObjectProperty"
TOP_ATTRIBUTE, BOTTOM_ATTRIBUTE = OWL + "topDataProperty", OWL + "bottomDataProperty"
BUILT_IN_PROPERTIES: dict[str, Literal["role", "attribute"]] = {
    TOP_ROLE: "role",
    BOTTOM_ROLE: "role",
    TOP_ATTRIBUTE: "attribute",
    BOTTOM_ATTRIBUTE: "attribute",
}
ANY_LITERAL = RDFS + "Literal"
PLAIN_LITERAL = RDF + "PlainLiteral"
STRING = XSD + "string"
INTEGER = XSD + "integer"
BOOLEAN = XSD + "boolean"
INTEGER_TYPES = (
    INTEGER,
    *(f"{XSD}{sign}Integer" for sign in ("positive", "negative", "nonPositive", "nonNegative")),
    *(XSD + size for size in ("long", "int", "short", "byte")),
    *(f"{XSD}unsigned{size}" for size in ("Long", "Int", "Short", "Byte")),
)

ANNOTATION_PROPERTIES = frozenset(
    [RDFS + name for name in ("label", "comment", "seeAlso", "isDefinedBy")]
    + [OWL + name for name in ("versionInfo", "deprecated", "priorVersion")]
    + [OWL + name for name in ("backwardCompatibleWith", "incompatibleWith")]
)


_DATATYPES_OUTSIDE_XSD = {
    *(ANY_LITERAL, PLAIN_LITERAL, OWL + "real", OWL + "rational"),
    *(RDF + name for name in ("XMLLiteral", "HTML", "JSON", "langString")),
}


def is_datatype(iri: str) -> bool:
    """Whether the IRI is that of a built-in datatype."""
    return iri.startswith(XSD) or iri in _DATATYPES_OUTSIDE_XSD


def abbreviated(iri: str) -> str:
    """``owl:Thing`` for a reserved IRI, and any other one unchanged."""
    for prefix, namespace in PREFIXES.items():
        if iri.startswith(namespace):
            return f"{prefix}:{iri.removeprefix(namespace)}"
    return iri
