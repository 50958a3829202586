"""What is sent to a database: few statements, flat and bounded, with the answers of memory."""

import random
from itertools import pairwise
from pathlib import Path

import pytest

from digserver.config import Settings
from tests.differential.generate import generate
from tests.engines import decided, run
from tests.layouts import run_over_sql
from tests.notation import read_file
from tests.sources import A, B, R, S, edges, members, only

CASES = Path(__file__).parent / "cases"
SHIQ = [case for name in ("paper.kb", "traps.kb") for case in read_file(CASES / name)]
C, D, TOP = ("c", "C"), ("c", "D"), ("top",)
X, Y = ("var", "x"), ("var", "y")
PROFILES = ["shi", "shiq", "horn", "corner", "attributes", "horn-roles", "horn-datatypes"]


def chain(length):
    return [(f"n{k}", f"n{k + 1}") for k in range(length)]


def only_is(name):
    return f"select '{name}'"


@only("duckdb", "postgresql", "trino")
@pytest.mark.parametrize("case", SHIQ, ids=lambda case: case.name)
def test_shiq_cases(case, kind, server):
    assert run_over_sql(Settings(), case, kind, server) == [ask.expected for ask in case.asks]


@pytest.mark.parametrize("number", range(4))
def test_random_kbs_agree_with_memory(number, service, kind, server):
    case = generate(len(kind), number, PROFILES, 1)
    in_memory = run(service, case, "tableau")
    assert all(map(decided, in_memory))
    assert run_over_sql(Settings(), case, kind, server) == in_memory


def test_query_predicates_and_conjunctive_queries_are_one_statement(db, statements):
    rule = ("implies", ("some", R, ("some", R, A)), B)
    kb = db.kb(rule, roles=edges(db, chain(30)), concepts={"A": only_is("n9")})
    kb.tell([("instance", "n20", A), ("related", "told", R, "n8")])
    for ask, answer in [
        (("instances", B), ["n18", "n7", "told"]),
        (("retrieve", [X], [("related", X, R, Y), ("instance", Y, B)]), [["n17"], ["n6"]]),
    ]:
        statements.clear()
        assert members(kb, *ask) == answer
        assert len(statements) == 1


def test_a_told_name_joins_its_own_table_beside_overlapping_templates(db):
    apart = [f"p{k}/" for k in range(8)]
    prefixes = [*apart, "q/", "q/x"]
    entries = [{"query": f"select 'of-{p}', '1'", "object": p + "{}"} for p in prefixes]
    kb = db.kb(roles={"r": entries})
    kb.tell([("instance", f"{prefix}1", A) for prefix in apart])
    assert members(kb, "instances", ("some", R, A)) == [f"of-{prefix}" for prefix in apart]


@pytest.mark.parametrize("depth", [16, 70])
def test_a_deep_concept_makes_flat_statements(db, statements, depth):
    concept = B
    for _ in range(depth):
        concept = ("some", R, ("or", B, concept))
    kb = db.kb(roles=edges(db, chain(80)), concepts={"B": only_is("n80")})
    assert members(kb, "instances", concept) == sorted(f"n{80 - k - 1}" for k in range(depth))
    assert kb.ask(("instance", f"n{80 - depth}", concept)).value is True
    assert len(statements) < 30
    assert max(map(len, statements)) < 40_000


def test_a_query_may_have_more_atoms_than_a_join(db, statements):
    variables = [("var", f"x{k}") for k in range(71)]
    atoms = [("related", x, R, y) for x, y in pairwise(variables)]
    kb = db.kb(roles=edges(db, chain(71)))
    assert members(kb, "retrieve", variables, atoms) == [
        [f"n{first + k}" for k in range(71)] for first in (0, 1)
    ]
    assert len(statements) < 20


def test_a_recursion_takes_whole_frontiers(db, statements):
    tree = [(k, k // 8) for k in range(1, 3000)]
    db.run(*db.table("e", ["INTEGER", "INTEGER"], tree))
    kb = db.kb(
        ("implies", ("some", R, A), A),
        ("implies", ("and", ("some", R, B), ("some", R, ("some", R, B))), B),
        roles={"r": "select * from e"},
        concepts={"A": "select 1", "B": "select 0 union select 1"},
    )
    below = {1, *range(8, 16), *range(64, 128), *range(512, 1024)}
    for concept, found in [(A, below), (B, below | {0})]:
        statements.clear()
        assert members(kb, "instances", concept) == sorted(map(str, found))
        assert len(statements) < 15
    assert [kb.ask(("instance", name, A)).value for name in ("600", "1500")] == [True, False]


def test_a_deep_recursion_does_not_take_a_statement_for_each_step(db, statements):
    kb = db.kb(("transitive", R), roles=edges(db, chain(1000)))
    assert len(members(kb, "fillers", "n0", R)) == 1000
    assert len(statements) < 20


def test_a_transitive_role_between_different_tables_is_a_join(db, statements):
    steps = [("shop", "town"), ("town", "land")]
    db.run(*db.table("e", ["INTEGER", "INTEGER"], [(1, 2), (2, 3)]))
    entries = [
        {"query": "select * from e", "subject": f"{a}/{{}}", "object": f"{b}/{{}}"}
        for a, b in steps
    ]
    kb = db.kb(("transitive", R), roles={"r": entries})
    assert members(kb, "instances", ("some", R, ("one_of", "land/3"))) == ["shop/1", "town/2"]
    assert len(statements) == 2 and not any("RECURSIVE" in text for text in statements)


def test_the_cases_of_a_cover_are_one_statement(db, statements):
    db.run(*db.table("t", ["INTEGER"], [(k,) for k in range(100)]))
    cases = [("c", name) for name in "PQR"]
    kb = db.kb(
        ("implies", A, ("or", *cases)),
        ("disjoint", *cases),
        *(
            ("implies", ("and", case, mark), ("c", "G"))
            for case, mark in zip(cases, (B, C, D), strict=True)
        ),
        concepts={
            name: f"select c0 from t where c0 % {n} = 0"
            for name, n in zip("ABCDP", (1, 2, 3, 5, 49), strict=True)
        },
        row_limit=10,
    )
    assert members(kb, "instances", ("c", "G")) == ["0", "30", "60", "90", "98"]
    assert sum(statements.rows) == 5  # the consistency check is among them


def test_iocaste_is_decided_by_the_database(db, statements):
    line = chain(300)
    iocaste = ("implies", ("some", R, ("and", B, ("some", R, ("not", B)))), A)
    kb = db.kb(
        iocaste,
        roles=edges(db, line + [("i", child) for child, _ in line] + [("j", "n0"), ("j", "n2")]),
        concepts={"B": only_is("n0")},
        negated_concepts={"B": only_is("n300")},
    )
    assert members(kb, "instances", A) == ["i"]
    assert len(statements) < 40


def test_only_the_gap_between_the_bounds_is_proved(db, statements):
    db.run(*db.table("p", ["INTEGER", "TEXT"], [(k, f"k{k}") for k in range(2000)]))
    xsd = "http://www.w3.org/2001/XMLSchema#"
    odd = ("values", 1, "v", ("facet", xsd + "string", xsd + "pattern", "k.*[13579]"))
    kb = db.kb(attributes={"v": "select * from p"}, concepts={"A": "select c0 from p where c0 < 4"})
    kb.tell([("implies", ("and", A, odd), B)])
    assert members(kb, "instances", B) == ["1", "3"]


@only("sqlite")
def test_tables_without_indexes_are_not_joined_row_by_row(db):
    """SQLite counts its steps, and calls the function once for each thousand."""
    size = 3000
    pairs = [(k, random.Random(k).randrange(size)) for k in range(size)]
    kb = db.kb(roles=edges(db, pairs, "INTEGER") | {"s": "select * from e where c0 < 200"})
    dialect, steps = kb._source.dialect, []
    connect = dialect.connect

    def counting():
        connection = connect()
        connection.set_progress_handler(lambda: steps.append(1), 1000)
        return connection

    dialect.connect = counting
    z = ("var", "z")
    for first, rows in [(R, size), (S, 200)]:
        atoms = [("related", X, first, Y), ("related", Y, R, z)]
        assert len(members(kb, "retrieve", [X, Y, z], atoms)) == rows
    assert len(steps) * 1000 < 400 * size
