"""The types of keys and values in SQL sources."""

import random
from decimal import Decimal

import pytest
import rdflib

from digserver import errors
from digserver.service.naming import names_of
from digserver.sparql.evaluation import run_query
from digserver.terms.vocabulary import PLAIN_LITERAL, XSD
from tests.literals import canonical
from tests.sources import A, B, R, edges, members, only

X, V = ("var", "x"), ("var", "v")
SIDES = ("minInclusive", "minExclusive", "maxInclusive", "maxExclusive")


def typed(text, datatype):
    return ("literal", text, XSD + datatype)


def having(data_range):
    return ("instances", ("values", 1, "v", data_range))


def values(kb):
    return dict(map(tuple, kb.ask(("retrieve", [X, V], [("value", X, "v", V)])).value))


def column(db, type, cells, *axioms, **stated):
    db.run(*db.table("p", ["TEXT", type], [(f"x{n}", cell) for n, cell in enumerate(cells)]))
    return db.kb(*axioms, attributes={"v": {"query": "select * from p", **stated}})


MOMENTS = ["2024-02-29T00:00:00", "2024-02-29T10:00:00", "2024-02-29T10:00:00.500000"]
DAYS = ["0001-01-01", "1969-12-31", "2024-02-29", "9999-12-31"]
PRICES = ["-0.50", "0.10", "0.30", "19.99"]
COLUMNS = {
    # The cells, their values, and more bounds to try.
    "BOOLEAN": ([False, True], [typed("false", "boolean"), typed("true", "boolean")], []),
    "BIGINT": (
        numbers := [-(2**63), -1, 0, 7, 2**63 - 1],
        numbers,
        [2**63, -(2**64), typed("6.5", "decimal")],
    ),
    "DECIMAL(10, 2)": (
        [*map(float, PRICES), 2.0],
        [*(typed(price, "decimal") for price in PRICES), 2],
        [0, typed("0.1000000000000000001", "decimal"), typed("19.985", "decimal"), 10**20],
    ),
    "DOUBLE PRECISION": (
        reals := [-1e300, 0.1, 2.0, 5e-324],
        [typed(repr(real), "double") for real in reals],
        [typed(text, "double") for text in ("0", "INF", "-INF", "0.10000000000000002")],
    ),
    "REAL": ([0.1, 2.5], [typed("0.1", "double"), typed("2.5", "double")], []),
    "DATE": (
        DAYS,
        [typed(day, "date") for day in DAYS],
        [typed("2024-02-29+01:00", "date"), typed("2024-02-28-11:00", "date")],
    ),
    "TIMESTAMP": (
        [moment.replace("T", " ") for moment in MOMENTS],
        [typed(moment, "dateTime") for moment in MOMENTS],
        [typed("2024-02-29T10:00:00.25", "dateTime"), typed("2024-02-29T20:00:00Z", "dateTime")],
    ),
    "TEXT": (texts := ["", "10", "9", "B", "a", "it's", "é", "\uff5e", "😀"], texts, ["Z", "5"]),
}


def ranges(bounds):
    for bound in bounds:
        yield ("eq", bound)
        datatype = bound[2] if isinstance(bound, tuple) else XSD + "decimal"
        if isinstance(bound, str):
            yield from [("min", bound), ("max", bound)]
        elif not datatype.endswith("boolean"):
            yield from (("facet", datatype, XSD + side, bound) for side in SIDES)
    yield from (("datatype", XSD + name) for name in ("integer", "decimal", "double", "date"))


@pytest.mark.parametrize("type", COLUMNS)
def test_a_typed_column_answers_as_its_values_do_in_memory(db, service, type):
    cells, expected, bounds = COLUMNS[type]
    kb, memory = column(db, type, cells), service.create()
    told = {f"x{n}": value for n, value in enumerate(expected)}
    assert values(kb) == told
    memory.tell([("value", name, "v", value) for name, value in told.items()])
    plain = list(ranges([*expected, *bounds]))
    chance = random.Random(type)
    mixed = [(chance.choice(["and", "or"]), *chance.sample(plain, 2)) for _ in range(8)]
    asks = [having(r) for r in (*plain, *mixed, *(("not", r) for r in plain[::3]))]
    for ask, got, wanted in zip(asks, kb.ask_all(asks), memory.ask_all(asks), strict=True):
        assert sorted(got.value) == sorted(wanted.value), ask


@pytest.mark.parametrize(
    ("type", "cells", "within", "found"),
    [
        ("BOOLEAN", [True, False], ("eq", typed("true", "boolean")), ["x0"]),
        ("DECIMAL(8, 2)", [9.5, 10.5], ("facet", XSD + "decimal", XSD + SIDES[0], 10), ["x1"]),
        ("DATE", ["2020-01-01", "2030-01-01"], ("max", typed("2025-01-01", "date")), ["x0"]),
    ],
)
def test_the_database_applies_a_range_itself(db, statements, type, cells, within, found):
    datatype = XSD + type.partition("(")[0].lower()
    kb = column(db, type, cells, ("attribute_range", "v", ("datatype", datatype)))
    assert members(kb, *having(within)) == found
    assert sum(statements.rows) == 1


def test_sparql_finds_a_boolean(db):
    kb = column(db, "BOOLEAN", [True, False])
    assert run_query(kb, "SELECT ?x { ?x :v true }", names_of(kb)).rows == [("x0",)]


def test_an_entry_states_a_datatype_or_a_language(db):
    kb = column(db, "INTEGER", [0, 1], datatype="xsd:boolean")
    assert members(kb, *having(("eq", typed("true", "boolean")))) == ["x1"]
    kb = column(db, "TEXT", ["1999", "2024"], datatype="xsd:gYear")
    assert members(kb, *having(("min", typed("2000", "gYear")))) == ["x1"]
    kb = column(db, "TEXT", ["5", "6"], datatype="xsd:int")
    assert kb.ask(("retrieve", [X], [("value", X, "v", ("val", 5))])).value == [["x0"]]
    kb = column(db, "TEXT", ["chat", "a@b"], language="fr")
    assert values(kb)["x1"] == ("literal", "a@b@fr", PLAIN_LITERAL)
    assert members(kb, *having(("eq", ("literal", "chat@FR", PLAIN_LITERAL)))) == ["x0"]
    assert members(kb, *having(("eq", "chat"))) == []


@only("sqlite")
def test_a_cell_of_another_type_is_read_for_what_it_is(db):
    kb = column(db, "DATE", ["2024-01-02", "2024-01-03 00:00:00", "2024-01-04Z", "2023-01-01"])
    assert members(kb, *having(("min", typed("2024-01-01", "date")))) == ["x0", "x1", "x2"]
    kb = column(db, "BOOLEAN", [1, "true", "f", 0])
    assert members(kb, *having(("eq", typed("true", "boolean")))) == ["x0", "x1"]
    kb = column(db, "ANY", [1, 1.0, "1", b"\x01"])
    assert [value for _, value in sorted(values(kb).items())] == [
        1,
        typed("1.0", "double"),
        "1",
        typed("01", "hexBinary"),
    ]
    assert members(kb, *having(("min", 0))) == ["x0"]


@only("sqlite")
def test_an_ill_typed_cell_is_an_unknown_value(db):
    early = ("max", typed("2000-01-01", "date"))
    either = ("or", ("values", 1, "v", early), ("values", 1, "v", ("not", early)))
    kb = column(db, "DATE", ["soon", "1999-02-30", "1999-02-28"], ("implies", either, A))
    assert members(kb, *having(early)) == ["x2"]
    assert members(kb, "instances", A) == ["x0", "x1", "x2"]


@only("postgresql", "duckdb")
@pytest.mark.parametrize(("type", "clock"), [("DATE", ""), ("TIMESTAMP", "T00:00:00")])
def test_dates_without_end_and_before_christ(db, type, clock):
    ides = "0044-03-15 BC" if db.kind == "postgresql" else "0044-03-15 (BC)"
    datatype = "dateTime" if clock else "date"
    within = ("attribute_range", "v", ("datatype", XSD + datatype))
    kb = column(db, type, ["infinity", "-infinity", ides, "12345-01-01"], within)
    days = ["9999999-12-31", "-9999999-01-01", "-0043-03-15", "12345-01-01"]
    assert values(kb) == {f"x{n}": typed(day + clock, datatype) for n, day in enumerate(days)}
    for bound, later in [("2024-01-01", ["x0", "x3"]), ("-0100-01-01", ["x0", "x2", "x3"])]:
        assert members(kb, *having(("min", typed(bound + clock, datatype)))) == later


@only("postgresql", "duckdb", "trino")
def test_instants_and_doubles_that_are_no_numbers(db):
    kb = column(db, "TIMESTAMP WITH TIME ZONE", ["2024-01-01 12:00:00+02:00"])
    for bound, found in [("10:00:00Z", ["x0"]), ("11:00:01+01:00", [])]:
        assert members(kb, *having(("min", typed(f"2024-01-01T{bound}", "dateTime")))) == found
    assert members(kb, *having(("eq", values(kb)["x0"]))) == ["x0"]
    kb = column(db, "DOUBLE PRECISION", ["NaN", "Infinity", "-0.0", "0.0"])
    assert members(kb, *having(("min", typed("0", "double")))) == ["x1", "x2", "x3"]
    for text, found in [("NaN", "x0"), ("INF", "x1"), ("-0", "x2"), ("0", "x3")]:
        assert members(kb, *having(("eq", typed(text, "double")))) == [found]


@only("postgresql")
def test_a_numeric_may_be_no_number_or_have_two_spellings(db):
    kb = column(db, "NUMERIC", ["NaN", Decimal("1e-8"), "2.00"])
    assert values(kb) == {
        "x0": typed("NaN", "double"),
        "x1": typed("0.00000001", "decimal"),
        "x2": 2,
    }
    assert members(kb, *having(("facet", XSD + "decimal", XSD + SIDES[0], 0))) == ["x1", "x2"]
    db.run("insert into p values ('x3', 1.5), ('x3', 1.50)")
    kb.tell([("functional_attribute", "v")])
    assert kb.ask(("consistent",)).value is True
    db.run("insert into p values ('x3', 1.51)")
    assert kb.ask(("consistent",)).value is False


@pytest.mark.parametrize(
    ("type", "cell"),
    [("DECIMAL(6, 2)", 2), ("CHAR(4)", "ab"), ("TIME", "10:00:00"), ("BLOB", b"\0\xff")],
)
def test_a_value_finds_the_row_that_it_came_from(db, type, cell):
    kb = column(db, type, [cell])
    (value,) = kb.ask(("told_values", "x0", "v")).value
    assert canonical(value) in (2, "ab", typed("10:00:00", "time"), typed("00FF", "hexBinary"))
    assert kb.ask(("retrieve", [X], [("value", X, "v", ("val", value))])).value == [["x0"]]


@only("sqlite")
@pytest.mark.parametrize("declared", ["BLOB", "ANY", "TEXT", "INTEGER"])
@pytest.mark.parametrize("rows", [0, 300])
def test_keys_of_every_storage_class_join(db, declared, rows):
    keys = {b"ab": "ab", b"\xff\0": "FF00", 1.5: "1.5", 7: "7", "x": "x"}
    if declared != "TEXT":  # which would round it
        keys[0.1 + 0.2] = "0.30000000000000004"
    filling = [(f"s{n}", f"o{n}") for n in range(rows)]  # with many rows, indexes are probed
    pairs = [(name + "!", key) for key, name in keys.items()]
    db.run(*db.table("e", ["TEXT", declared], pairs + filling), "create index i on e (c1)")
    db.run(*db.table("a", ["ANY"], [(key,) for key in keys]))
    kb = db.kb(roles={"r": "select * from e"}, concepts={"A": "select * from a"})
    assert members(kb, "instances", A) == sorted(keys.values())
    assert members(kb, "instances", ("some", R, A)) == sorted(f"{name}!" for name in keys.values())
    for name in keys.values():
        assert members(kb, "fillers", name, ("inv", "r")) == [name + "!"]


@only("sqlite")
def test_a_key_with_a_nul_is_not_its_first_part(db):
    roles = edges(db, [(f"a{n}", "b") for n in range(300)] + [("a", "c")])
    db.run("insert into e values ('a' || char(0) || 'z', 'd')")
    assert members(db.kb(roles=roles), "fillers", "a\0z", R) == ["d"]


def test_an_escaped_key_makes_an_iri(db):
    keys = ["Crow's Nest", "a/b?c#d", "50%", "Zoë-_.~", "\ue000"]
    texts = ["Crow%27s%20Nest", "a%2Fb%3Fc%23d", "50%25", "Zoë-_.~", "%EE%80%80"]
    iris = [f"http://x.org/{text}" for text in texts]
    roles = edges(db, [(key, "b") for key in keys])
    kb = db.kb(roles=roles, template="http://x.org/{}", escape=True)
    assert members(kb, "instances", ("some", R, ("top",))) == sorted(iris)
    for iri in iris:
        query = f"SELECT ?y {{ {rdflib.URIRef(iri).n3()} :r ?y }}"
        assert run_query(kb, query, names_of(kb)).rows == [("http://x.org/b",)]
    for other in ("Crow's Nest", "a%2fb%3fc%23d", "Zo%C3%AB-_.~", "%FF"):
        assert members(kb, "fillers", f"http://x.org/{other}", R) == []
    plain = db.kb(roles=roles, template="http://x.org/{}")
    assert members(plain, "fillers", "http://x.org/Crow's Nest", R) == ["http://x.org/b"]


@pytest.mark.parametrize("escape", [True, False])
def test_a_key_may_have_several_columns(db, escape):
    db.run(*db.table("t", ["TEXT", "TEXT", "INTEGER"], [("a/b", "c", 1), ("a", "b/c", 2)]))
    kb = db.kb(
        roles={"r": {"query": "select * from t", "subject": "{}/{}", "object": "n{}"}},
        concepts={"B": {"query": "select c0, c1 from t where c2 = 1", "template": "{}/{}"}},
        escape=escape,
    )
    both = ["a%2Fb/c", "a/b%2Fc"] if escape else ["a/b/c"]
    assert members(kb, "instances", ("some", R, ("top",))) == both
    reached = ["n1"] if escape else ["n1", "n2"]
    assert members(kb, "fillers", both[0], R) == reached
    assert members(kb, "instances", ("some", ("inv", "r"), B)) == reached


@only("postgresql")
@pytest.mark.parametrize("rows", [0, 3000])
def test_keys_with_different_collations_join(db, rows):
    db.run(
        'create table e (a text collate "C", b text collate "POSIX")',
        'create table m (k text collate "en-x-icu")',
        "insert into e values ('a', 'b'), ('b', 'c'), ('c', 'D')",
        f"insert into e select 's' || n, 'o' || n from generate_series(1, {rows}) as n",
        "insert into m values ('c'), ('d')",
        "analyze e, m",
    )
    roles, concepts = {"r": "select * from e"}, {"A": "select * from m"}
    kb = db.kb(("transitive", R), roles=roles, concepts=concepts)
    assert members(kb, "instances", ("some", R, A)) == ["a", "b"]
    assert members(kb, "fillers", "a", R) == ["D", "b", "c"]


@only("postgresql")
@pytest.mark.parametrize("encoding", ["SQL_ASCII", "LATIN1"])
def test_a_database_that_is_not_in_unicode(db, encoding):
    name = f"in_{encoding.lower()}"
    db.run(f"create database {name} encoding '{encoding}' template template0")
    db.url = db.url.replace("/postgres?", f"/{name}?").partition("&options")[0]
    db.run(*db.table("e", ["TEXT", "TEXT"], [("Zoë", "é")]))
    query = "select * from e"
    kb = db.kb(("instance", "山", B), roles={"r": query}, attributes={"v": query})
    assert members(kb, "fillers", "Zoë", R) == ["é"]
    assert members(kb, "fillers", "山", R) == []
    assert members(kb, "instances", ("or", B, ("some", R, ("one_of", "é", "田")))) == ["Zoë", "山"]
    assert members(kb, *having(("max", "山"))) == ["Zoë"]
    assert members(kb, *having(("eq", "山"))) == []


@only("postgresql", "duckdb")
def test_a_column_may_change_its_type_under_a_kb(db):
    db.run(*db.table("p", ["INTEGER", "INTEGER"], [(1, 5)]))
    kb = db.kb(attributes={"v": "select * from p"})
    steps = [
        ("c0", "bigint", 5),
        ("c0", "text", 5),
        ("c1", "double precision", typed("5.0", "double")),
    ]
    for name, type, value in steps:
        for _ in range(7):  # so that the statements are prepared
            kb.ask(("told_values", "1", "v"))
        db.run(f"alter table p alter column {name} type {type}")
        assert kb.ask(("told_values", "1", "v")).value == [value]
    assert members(kb, *having(("min", 0))) == []


@only("postgresql")
def test_a_table_that_is_rewritten_during_a_request_does_not_look_empty(db):
    db.run(*db.table("a", ["INTEGER"], [(1,)]), *db.table("b", ["INTEGER"], [(2,)]))
    kb = db.kb(concepts={"A": "select * from a", "B": "select * from b"})
    with kb.pinned():
        assert members(kb, "instances", A) == ["1"]
        db.run("alter table b alter column c0 type bigint")
        with pytest.raises(errors.SourceError, match="rewritten"):
            kb.ask(("instances", B))
    assert members(kb, "instances", B) == ["2"]
