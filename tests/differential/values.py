"""Families of data values, and the ranges that cut each of them up.

Some values come in several spellings. Whatever small set the ranges of a family can single out
must lie among its values: the oracle relies on that when it grounds a key.
"""

from dataclasses import dataclass

from digserver.terms.statements import Term, Value
from tests.notation import read_terms

BOUNDS = ("minInclusive", "minExclusive", "maxInclusive", "maxExclusive")


@dataclass(frozen=True)
class Family:
    values: list[Value]
    ranges: list[Term]


def _family(values: str, *ranges: str) -> Family:
    return Family(read_terms(values, "V"), read_terms(" ".join(ranges), "D"))


def _typed(datatype: str, texts: str) -> str:
    return "".join(f' "{text}"^^{datatype} ' for text in texts.split(" "))


def _facets(datatype: str, facets: tuple[str, ...], bounds: str) -> str:
    return " ".join(f"(facet {datatype} xsd:{f} {b})" for f in facets for b in bounds.split())


def _datatypes(names: str, weight: int = 1) -> str:
    return " ".join(f"(datatype {name})" for name in names.split() * weight)


_INTERVALS = " ".join(f"(and (min {a}) (max {b}))" for a in range(4) for b in range(a, 4))
_LIMITS = " ".join(f"(min {n}) (max {n})" for n in range(4))
_LENGTHS = ("length", "minLength", "maxLength")
_MIDNIGHT, _NOON = "2000-01-02T00:00:00", "2000-01-03T12:00:00"

FAMILIES = {
    "plain": _family('0 1 2 3 "x" "y"', "(integer) (string) " * 3, _LIMITS, _INTERVALS),
    "numbers": _family(
        "0 1 2 3"
        + _typed("xsd:decimal", "0.5 0.50 1.5 2.0")
        + _typed("owl:rational", "1/2 1/3 4/2"),
        _datatypes("xsd:decimal owl:rational owl:real", 2),
        "(integer) (integer) (min 1) (max 1) (and (min 0) (max 2)) (and (min 1) (max 2))",
        _facets("xsd:decimal", BOUNDS, "1" + _typed("xsd:decimal", "0.5 2.0")),
        _facets("owl:real", BOUNDS, "2" + _typed("owl:rational", "1/3")),
    ),
    "doubles": _family(
        "1"
        + _typed("xsd:double", "0.0 -0.0 1.0 10E-1 1.5 INF NaN")
        + _typed("xsd:float", "1.0 1.5"),
        _datatypes("xsd:double xsd:double xsd:float xsd:decimal"),
        _facets("xsd:double", BOUNDS, _typed("xsd:double", "0.0 1.0 INF")),
        _facets("xsd:float", BOUNDS[:2], _typed("xsd:float", "1.0")),
    ),
    "moments": _family(
        _typed("xsd:dateTime", f"{_MIDNIGHT}Z {_MIDNIGHT}+00:00 2000-01-01T24:00:00Z {_MIDNIGHT}")
        + _typed("xsd:dateTime", f"2000-01-02T01:00:00+01:00 {_NOON}Z {_NOON}.5Z")
        + _typed("xsd:dateTimeStamp", f"{_NOON}Z"),
        _datatypes("xsd:dateTime xsd:dateTimeStamp", 2),
        _facets(
            "xsd:dateTime", BOUNDS, _typed("xsd:dateTime", f"{_MIDNIGHT}Z {_NOON}Z {_MIDNIGHT}")
        ),
    ),
    "booleans": _family(
        "1" + _typed("xsd:boolean", "true false true false 1 0"),
        '(or (eq "false"^^xsd:boolean) (eq "true"^^xsd:boolean))',
    ),
    "strings": _family(
        '"" "x" "y" "xx" "xy" "x"@en "x"@EN "x"@en-gb "xy"@fr',
        "(string) (string)",
        _datatypes("rdf:PlainLiteral xsd:NCName"),
        _facets("xsd:string", _LENGTHS, "0 1 2"),
        _facets("xsd:string", ("pattern",), '"[xy]" "xy?" "x*" "x[a-z]*" "x|y|xx"'),
        _facets("rdf:PlainLiteral", _LENGTHS[:2], "1"),
        '(facet rdf:PlainLiteral rdf:langRange "en") (facet rdf:PlainLiteral rdf:langRange "*")',
    ),
    "bytes": _family(
        '"x"' + _typed("xsd:hexBinary", " 0A 0a 0B0C") + _typed("xsd:anyURI", "x y"),
        _datatypes("xsd:hexBinary xsd:anyURI", 2),
        _facets("xsd:hexBinary", _LENGTHS, "0 1"),
    ),
    "dates": _family(
        _typed("xsd:date", "2000-01-01Z 2000-01-01+00:00 2000-01-02Z 2000-01-01 2000-01-04")
        + _typed("xsd:dateTime", "2000-01-01T00:00:00Z"),
        _datatypes("xsd:date xsd:date xsd:dateTime"),
        _facets("xsd:date", BOUNDS, _typed("xsd:date", "2000-01-01Z 2000-01-01 2000-01-04")),
    ),
    "durations": _family(
        _typed("xsd:duration", "P1D PT24H PT36H") + _typed("xsd:dayTimeDuration", "P1DT12H PT1M"),
        _datatypes("xsd:duration xsd:dayTimeDuration"),
        _facets("xsd:dayTimeDuration", BOUNDS, _typed("xsd:dayTimeDuration", "P1D PT36H")),
    ),
    "unknown": _family(
        '1 "p"'
        + _typed("http://example.org/Odd", "p q r")
        + _typed("http://example.org/Even", "p"),
        _datatypes("http://example.org/Odd http://example.org/Even", 2),
        "(integer)",
    ),
}
BEYOND_OWL = ["dates", "durations", "unknown"]
"""The peers cannot read these."""
