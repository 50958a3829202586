"""RDF literals and datatypes as the values and ranges of docs/terms.md, and back."""

import re

from digserver.terms.statements import Range, Unsupported, Value
from digserver.terms.vocabulary import (
    ANY_LITERAL,
    BOOLEAN,
    INTEGER,
    PLAIN_LITERAL,
    STRING,
    XSD,
    abbreviated,
)

TRUE: Value = ("literal", "true", BOOLEAN)
FALSE: Value = ("literal", "false", BOOLEAN)

_BOUNDS: dict[str, tuple[int | None, int | None]] = {
    INTEGER: (None, None),
    XSD + "nonNegativeInteger": (0, None),
    XSD + "positiveInteger": (1, None),
    XSD + "nonPositiveInteger": (None, 0),
    XSD + "negativeInteger": (None, -1),
}
for _name, _bits in (("Long", 64), ("Int", 32), ("Short", 16), ("Byte", 8)):
    _BOUNDS[XSD + _name.lower()] = (-(2 ** (_bits - 1)), 2 ** (_bits - 1) - 1)
    _BOUNDS[f"{XSD}unsigned{_name}"] = (0, 2**_bits - 1)

_TOKENS = {XSD + name for name in ("token", "language", "Name", "NCName", "NMTOKEN")}
_BOOLEANS = {"true": TRUE, "1": TRUE, "false": FALSE, "0": FALSE}
_INTEGER = re.compile(r"[+-]?[0-9]{1,4000}")


def to_value(text: str, datatype: str) -> Value:
    """Integers, strings and Booleans are read by value. Any other literal stays as told."""
    if datatype in (STRING, XSD + "normalizedString"):
        return text
    if datatype in _TOKENS:
        return " ".join(text.split())
    if datatype == PLAIN_LITERAL and text.endswith("@"):
        return text[:-1]
    if datatype in _BOUNDS:
        low, high = _BOUNDS[datatype]
        if _INTEGER.fullmatch(text.strip()):
            number = int(text)
            if (low is None or low <= number) and (high is None or number <= high):
                return number
    elif datatype != BOOLEAN:
        return ("literal", text, datatype)
    elif text.strip().lower() in _BOOLEANS:
        return _BOOLEANS[text.strip().lower()]
    raise Unsupported(f"the value is not a valid {abbreviated(datatype)}")


def from_value(value: Value) -> tuple[str, str, str | None]:
    """The text, datatype and language of the literal that stands for a value."""
    if isinstance(value, str):
        return value, STRING, None
    if isinstance(value, int):
        return str(value), INTEGER, None
    _, text, datatype = value
    if datatype == PLAIN_LITERAL and "@" in text:
        text, _, language = text.rpartition("@")
        return text, datatype, language
    return text, datatype, None


def datatype_range(datatype: str) -> Range:
    if datatype == ANY_LITERAL:
        return ("any",)
    if datatype == STRING:
        return ("string",)
    if datatype == BOOLEAN:
        return ("or", ("eq", FALSE), ("eq", TRUE))
    if datatype not in _BOUNDS:
        raise Unsupported(f"the datatype {abbreviated(datatype)} is not supported in restrictions")
    low, high = _BOUNDS[datatype]
    limits = [(tag, bound) for tag, bound in (("min", low), ("max", high)) if bound is not None]
    return conjunction(limits) if limits else ("integer",)


def datatype_of(data_range: Range) -> str | None:
    """The datatype whose range this is, if any."""
    datatypes = (ANY_LITERAL, STRING, BOOLEAN, *_BOUNDS)
    return next((iri for iri in datatypes if datatype_range(iri) == data_range), None)


def value_range(value: Value) -> Range:
    if isinstance(value, tuple) and value[2] not in (BOOLEAN, PLAIN_LITERAL):
        raise Unsupported(f"the datatype {abbreviated(value[2])} is not supported in restrictions")
    return ("eq", value)


def restricted_range(datatype: str, facets: list[tuple[str, Value]]) -> Range:
    """A datatype cut down by facets, each named by its IRI."""
    base = datatype_range(datatype)
    # A bound holds only of values of its own type, so it implies these two.
    parts = [] if base in (("integer",), ("string",)) and facets else [base]
    for facet, bound in facets:
        name = facet.removeprefix(XSD)
        if name not in ("minInclusive", "maxInclusive", "minExclusive", "maxExclusive"):
            raise Unsupported(f"the facet {abbreviated(facet)} is not supported")
        tag, exclusive = name[:3], name.endswith("Exclusive")
        if isinstance(bound, int) and datatype in _BOUNDS:
            parts.append((tag, bound + exclusive * (1 if tag == "min" else -1)))
        elif isinstance(bound, str) and datatype == STRING:
            parts += [(tag, bound), ("not", ("eq", bound))] if exclusive else [(tag, bound)]
        else:
            raise Unsupported(f"the bound of xsd:{name} is not an {abbreviated(datatype)}")
    return conjunction(parts)


def conjunction(parts: list[Range]) -> Range:
    return parts[0] if len(parts) == 1 else ("and", *parts)
