"""Values are kept as told, and counted by what they denote."""

import pytest

from digserver.service import bridge
from digserver.service.datatypes import (
    datatype_of,
    datatype_range,
    restricted_range,
    to_value,
    to_values,
)
from digserver.terms.statements import Unsupported
from digserver.terms.vocabulary import ANY_LITERAL, OWL, PLAIN_LITERAL, RDF, XSD

TRUE, FALSE = (("literal", text, XSD + "boolean") for text in ("true", "false"))
HALF = ("literal", "0.50", XSD + "decimal")
TOLD = [
    (" a ", XSD + "string", " a "),
    (" a \n b\xa0", XSD + "token", "a b\xa0"),
    ("-007", XSD + "integer", -7),
    ("255", XSD + "unsignedByte", 255),
    (" +255 ", XSD + "unsignedByte", 255),
    ("1", XSD + "boolean", TRUE),
    ("False", XSD + "boolean", FALSE),
    ("a", RDF + "langString", "a"),
    ("a@", PLAIN_LITERAL, "a"),
    ("a@b@en-gb", PLAIN_LITERAL, ("literal", "a@b@en-gb", PLAIN_LITERAL)),
    ("0.50", XSD + "decimal", HALF),
    ("2.0", XSD + "decimal", ("literal", "2.0", XSD + "decimal")),
    ("1" * 4000, XSD + "decimal", ("literal", "1" * 4000, XSD + "decimal")),
    ("any", "urn:mine", ("literal", "any", "urn:mine")),
]
REFUSED = [
    ("abc", XSD + "decimal", "not a valid xsd:decimal"),
    ("1_0", XSD + "integer", "not a valid xsd:integer"),
    ("256", XSD + "unsignedByte", "not a valid xsd:unsignedByte"),
    ("1" * 5000, XSD + "integer", "more than 4000 digits"),
    ("1." + "1" * 4000, XSD + "decimal", "more than 4000 digits"),
    ("2029-11-04", XSD + "dateTime", "such as 2030-01-31T12:00:00"),
    ("a@b c", PLAIN_LITERAL, "not a valid rdf:PlainLiteral"),
    ("1", OWL + "real", "not a valid owl:real"),
    ("\ud800", XSD + "anyURI", "surrogate"),
]


def test_literals_are_told_alike_singly_and_in_a_batch():
    batch = to_values(case[:2] for case in 2 * (TOLD + REFUSED))
    for (text, datatype, expected), found in zip(2 * (TOLD + REFUSED), batch, strict=True):
        if (text, datatype, expected) in TOLD:
            assert found == to_value(text, datatype) == expected
        else:
            assert isinstance(found, Unsupported) and expected in str(found)
            with pytest.raises(Unsupported, match=expected):
                to_value(text, datatype)


def test_strings_and_plain_integers_need_no_prolog(monkeypatch):
    monkeypatch.setattr(bridge, "_run", None)
    assert to_values([("a", XSD + "string"), ("-12", XSD + "integer")]) == ["a", -12]


@pytest.mark.parametrize(
    ("datatype", "data_range"),
    [
        (ANY_LITERAL, ("any",)),
        (XSD + "integer", ("integer",)),
        (XSD + "negativeInteger", ("max", -1)),
        (XSD + "long", ("and", ("min", -(2**63)), ("max", 2**63 - 1))),
        (XSD + "boolean", ("or", ("eq", FALSE), ("eq", TRUE))),
        (XSD + "token", ("datatype", XSD + "token")),
        ("urn:mine", ("datatype", "urn:mine")),
    ],
)
def test_a_datatype_is_told_as_one_range(datatype, data_range):
    assert datatype_range(datatype) == data_range
    assert datatype_of(data_range) == datatype


def test_facets_keep_the_short_forms_where_there_are_any():
    low, high = XSD + "minExclusive", XSD + "maxInclusive"
    integer, positive = XSD + "integer", XSD + "positiveInteger"
    assert restricted_range(integer, [(low, 1), (high, 5)]) == ("and", ("min", 2), ("max", 5))
    assert restricted_range(positive, [(high, 5)]) == ("and", ("min", 1), ("max", 5))
    above = ("and", ("min", "a"), ("not", ("eq", "a")))
    assert restricted_range(XSD + "string", [(low, "a")]) == above
    assert restricted_range(integer, [(low, HALF)]) == ("facet", integer, low, HALF)
    with pytest.raises(Unsupported, match="xsd:minExclusive of xsd:double has the value 0, which"):
        restricted_range(XSD + "double", [(low, 0)])


@pytest.mark.parametrize("engine", ["compiled", "tableau"])
def test_facets_select_told_values_and_order_classes(service, engine):
    def over(bound):
        return ("values", 1, "price", ("facet", XSD + "decimal", XSD + "minExclusive", bound))

    kb = service.create(engine=engine)
    prices = {"a": HALF, "b": 1, "c": ("literal", "1", XSD + "double")}
    kb.tell([("value", name, "price", price) for name, price in prices.items()])
    assert kb.ask(("instances", over(HALF))).value == ["b"]
    assert kb.ask(("subsumes", over(0), over(HALF))).value is True
    assert kb.ask(("subsumes", over(HALF), over(0))).value is False


@pytest.mark.parametrize("engine", ["compiled", "tableau"])
@pytest.mark.parametrize(
    ("datatype", "one", "same", "other"),
    [
        ("decimal", "1.5", " +01.50", "1.05"),
        ("decimal", "-.5", "-0.50", "0.5"),
        ("double", "0.1", "1.000000000000000001E-1", "0.10000000000000002"),
        ("double", "INF", "1e400", "1e308"),
        ("double", "0", "1e-400", "-0"),
        ("float", "0.1", "0.100000001", "0.10000001"),
        ("float", "16777216", "16777217", "16777218"),
        ("boolean", "true", "1", "0"),
        ("hexBinary", "0a", "0A", "a0"),
        ("base64Binary", "QUJD", "QU JD", "QUJE"),
        (
            "dateTime",
            "2020-01-01T10:00:00Z",
            "2020-01-01T10:00:00.00+00:00",
            "2020-01-01T10:00:00.01Z",
        ),
    ],
)
def test_two_spellings_are_one_value(service, engine, datatype, one, same, other):
    one, same, other = (("literal", text, XSD + datatype) for text in (one, same, other))
    kb = service.create(engine=engine)
    kb.tell([("functional_attribute", "p"), ("value", "a", "p", one)])
    kb.tell([("value", "a", "p", same)])
    assert kb.ask(("instances", ("values", 1, "p", ("eq", same)))).value == ["a"]
    assert set(kb.ask(("told_values", "a", "p")).value) == {one, same}
    kb.tell([("value", "a", "p", other)])
    assert kb.ask(("consistent",)).value is False


@pytest.mark.parametrize("engine", ["compiled", "tableau"])
def test_a_whole_decimal_is_an_integer(service, engine):
    kb = service.create(engine=engine)
    kb.tell([("value", "a", "p", ("literal", "2.0", XSD + "decimal"))])
    assert kb.ask(("instances", ("values", 1, "p", ("min", 2)))).value == ["a"]


def test_a_query_finds_a_given_value_that_is_only_entailed(kb):
    cat, x = ("c", "Cat"), ("var", "x")
    kb.tell([("implies", cat, ("values", 1, "says", ("eq", "miaow"))), ("instance", "tom", cat)])
    atoms = [("value", x, "says", ("val", "miaow"))]
    assert kb.ask(("retrieve", [x], atoms)).value == [["tom"]]
