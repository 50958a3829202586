"""Values are kept as told, and counted by what they denote."""

import pytest

XSD = "http://www.w3.org/2001/XMLSchema#"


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
