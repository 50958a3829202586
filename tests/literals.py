"""What literals and data ranges mean, for the datatypes that the tests use.

This is a second reading of XML Schema and OWL 2, which shares no code with digserver's.
"""

import re
import struct
from collections.abc import Mapping
from datetime import UTC, datetime, timedelta, timezone
from fractions import Fraction
from functools import cache

from digserver.terms.statements import Term, Value
from digserver.terms.vocabulary import OWL, PLAIN_LITERAL, XSD, abbreviated

COMPARISONS = {
    "lessThan": (-1,), "lessThanOrEqual": (-1, 0), "greaterThan": (1,),
    "greaterThanOrEqual": (0, 1), "equal": (0,), "notEqual": (-1, 1, None),
}  # fmt: skip
BOUNDS = {
    "maxExclusive": (-1,),
    "maxInclusive": (-1, 0),
    "minExclusive": (1,),
    "minInclusive": (0, 1),
}
"""Both give the results of ``order`` that they accept."""


@cache
def canonical(value: Value) -> Value:
    """One spelling for each value. A literal of an unknown datatype stands for itself."""
    if not isinstance(value, tuple):
        return value
    _, text, datatype = value
    match abbreviated(datatype):
        case "xsd:decimal" | "owl:rational" | "xsd:integer":
            number = Fraction(text)
            if number.denominator == 1:
                return int(number)
            text, datatype = str(number), OWL + "rational"
        case "xsd:double":
            text = repr(float(text))
        case "xsd:float":
            text = repr(struct.unpack("f", struct.pack("f", float(text)))[0])
        case "xsd:boolean":
            text = {"1": "true", "0": "false"}.get(text, text)
        case "xsd:hexBinary":
            text = text.upper()
        case "rdf:PlainLiteral":
            words, _, tag = text.rpartition("@")
            if not tag:
                return words
            text = f"{words}@{tag.lower()}"
        case "xsd:dateTime" | "xsd:dateTimeStamp":
            text, datatype = _moment(text).isoformat(), XSD + "dateTime"
        case "xsd:date":
            text = re.sub(r"[+-]00:00$", "Z", text)
        case "xsd:duration" | "xsd:dayTimeDuration":
            text, datatype = f"PT{_seconds(text)}S", XSD + "duration"
    return ("literal", text, datatype)


def _moment(text: str) -> datetime:
    return datetime.fromisoformat(text.replace("T24", "T00")) + timedelta(days="T24" in text)


def _seconds(duration: str) -> int:
    units = {"D": 86400, "H": 3600, "M": 60, "S": 1}
    if not re.fullmatch(r"P(\d+D)?(T(\d+[HMS])+)?", duration):
        raise ValueError(f"only whole days, hours, minutes and seconds are known: {duration}")
    return sum(int(n) * units[unit] for n, unit in re.findall(r"(\d+)(\D)", duration))


@cache
def _place(value: Value) -> tuple[str, object]:
    """The value's space, and its position there if the space is ordered."""
    value = canonical(value)
    if not isinstance(value, tuple):
        return ("xsd:string" if isinstance(value, str) else "owl:rational"), value
    text, space = value[1], abbreviated(value[2])
    readers = {
        "owl:rational": Fraction, "xsd:double": float, "xsd:float": float,
        "xsd:dateTime": _moment, "xsd:duration": _seconds, "xsd:boolean": ("false", "true").index,
        "xsd:date": lambda day: _moment(f"{day[:10]}T00:00:00{day[10:]}"),
    }  # fmt: skip
    return space, readers[space](text) if space in readers else None


def order(left: Value, right: Value) -> int | None:
    """-1, 0 or 1, or None for values that have no order. The two zeros are level, for one."""
    (space, here), (other, there) = _place(left), _place(right)
    if space != other or here is None:
        return None
    if isinstance(here, datetime) and bool(here.tzinfo) != bool(there.tzinfo):
        # A local time may lie in any zone.
        zones = [timezone(timedelta(hours=hours)) for hours in (-14, 14)]
        here, there = ([m.astimezone(UTC) if m.tzinfo else m.replace(tzinfo=z) for z in zones]
                       for m in (here, there))  # fmt: skip
        return -1 if max(here) < min(there) else 1 if min(here) > max(there) else None
    return -1 if here < there else 1 if here > there else 0 if here == there else None


def compares(comparison: str, left: Value, right: Value) -> bool:
    """As in XPath, numbers of different types are first converted to the wider one."""
    spaces = {_place(left)[0], _place(right)[0]}
    if len(spaces) == 2 and spaces < {"owl:rational", "xsd:float", "xsd:double"}:
        wider = XSD + ("double" if "xsd:double" in spaces else "float")
        left, right = (("literal", repr(float(_place(v)[1])), wider) for v in (left, right))
    if _place(left)[1] is None and canonical(left) == canonical(right):
        return 0 in COMPARISONS[comparison]
    return order(left, right) in COMPARISONS[comparison]


def in_range(value: Value, within: Term, definitions: Mapping[str, Term]) -> bool:
    value = canonical(value)
    match within:
        case ("any",):
            return True
        case ("integer" | "string" as datatype,):
            return isinstance(value, int if datatype == "integer" else str)
        case ("eq", other):
            return value == canonical(other)
        case ("min" | "max" as side, bound):
            return type(value) is type(bound) and order(value, bound) in BOUNDS[side + "Inclusive"]
        case ("datatype", name) if name in definitions:
            return in_range(value, definitions[name], definitions)
        case ("datatype", name):
            return _has_datatype(value, abbreviated(name))
        case ("facet", name, facet, bound):
            name, facet = abbreviated(name), facet.rpartition("#")[2]
            return _has_datatype(value, name) and _meets(value, facet, bound)
        case ("not", inner):
            return not in_range(value, inner, definitions)
        case ("and" | "or" as tag, *members):
            return (all if tag == "and" else any)(in_range(value, m, definitions) for m in members)
    raise ValueError(f"not a range: {within}")


def _has_datatype(value: Value, datatype: str) -> bool:
    space, position = _place(value)
    match datatype:
        case "owl:real":
            return space == "owl:rational"
        case "xsd:decimal":
            return space == "owl:rational" and 10**50 % position.denominator == 0
        case "xsd:integer":
            return isinstance(value, int)
        case "rdf:PlainLiteral":
            return space in (datatype, "xsd:string")
        case "xsd:NCName":
            return space == "xsd:string" and bool(re.fullmatch(r"[^\W\d][\w.-]*", value))
        case "xsd:dateTimeStamp":
            return space == "xsd:dateTime" and bool(position.tzinfo)
        case "xsd:dayTimeDuration":
            return space == "xsd:duration"
    return space == datatype


def _meets(value: Value, facet: str, bound: Value) -> bool:
    if facet in BOUNDS:
        return order(value, bound) in BOUNDS[facet]
    text, tag = (value, "") if isinstance(value, str) else (value[1], "")
    if value[2:] == (PLAIN_LITERAL,):
        text, _, tag = text.rpartition("@")
    length = len(text) // 2 if value[2:] == (XSD + "hexBinary",) else len(text)
    match facet:
        case "length":
            return length == bound
        case "minLength":
            return length >= bound
        case "maxLength":
            return length <= bound
        case "pattern":
            return bool(re.fullmatch(bound, text))
        case "langRange":
            return bool(tag) and (bound == "*" or f"{tag}-".startswith(f"{bound.lower()}-"))
    raise ValueError(f"not a facet: {facet}")
