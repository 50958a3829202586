"""SQL sources: mappings, requests, faults and loading."""

import logging
import sqlite3
import sys
import time
import tomllib
from contextlib import closing
from pathlib import Path

import pytest

from digserver import errors
from digserver.config import Settings
from digserver.service import Service
from digserver.service.naming import names_of
from digserver.sparql.evaluation import run_query
from digserver.sql import Source, load_into
from digserver.terms.statements import Statements
from digserver.terms.vocabulary import PLAIN_LITERAL, XSD
from tests.sources import A, B, R, S, edges, members, only


@only("sqlite", "duckdb", "postgresql")
def test_each_request_sees_the_rows_as_they_are(db):
    kb = db.kb(
        ("domain", R, A), ("disjoint", A, B), ("instance", "b", B), roles=edges(db, [("a", "b")])
    )
    assert members(kb, "instances", A) == ["a"]
    db.run("insert into e values ('c', 'a')", "delete from e where c0 = 'a'")
    assert members(kb, "instances", A) == ["c"]
    db.run("insert into e values ('b', 'a')")
    with pytest.raises(errors.InconsistentError):
        kb.ask(("instances", A))
    db.run("delete from e where c0 = 'b'")
    assert members(kb, "instances", A) == ["c"]


def test_nulls_are_no_facts_and_repeats_count_once(db):
    roles = edges(db, [("a", "b"), ("a", "b"), ("c", "a"), ("c", "b")])
    db.run("insert into e values ('a', null), (null, 'z'), ('y', null)")
    kb = db.kb(roles=roles)
    assert members(kb, "instances", ("atleast", 2, R, ("top",))) == ["c"]
    assert members(kb, "all_individuals") == ["a", "b", "c"]


def test_templates_turn_keys_into_names_and_back(db):
    edges(db, [(1, 1), (1, 20), (3, 1)], "INTEGER")
    kb = db.kb(
        roles={"r": {"query": "select c0, c1 from e", "subject": "p/{}", "object": "q/{}#it"}},
        concepts={
            "A": "select '20' union select '07'",
            "B": {"query": "select 1", "template": "p/{}"},
        },
        template="q/{}#it",
    )
    assert members(kb, "fillers", "p/1", R) == ["q/1#it", "q/20#it"]
    for stranger in ("p/01", "q/1#it", "1", "p/", f"p/{10**30}", "p/1' or '1' = '1"):
        assert members(kb, "fillers", stranger, R) == []
    assert members(kb, "instances", ("some", R, A)) == ["p/1"]
    assert members(kb, "instances", ("some", R, B)) == []
    assert members(kb, "instances", A) == ["q/07#it", "q/20#it"]
    assert kb.ask(("instance", "q/7#it", A)).value is False


@only("sqlite", "duckdb", "postgresql")
def test_a_column_that_ignores_case_does_not_merge_names(db):
    if db.kind == "postgresql":
        db.run(
            "create collation loose "
            "(provider = icu, locale = 'und-u-ks-level2', deterministic = false)"
        )
    roles = edges(
        db,
        [("a", "x"), ("A", "y"), ("X", "z"), ("a", "X")],
        f"text collate {'loose' if db.kind == 'postgresql' else 'nocase'}",
    )
    kb = db.kb(("transitive", ("r", "t")), ("subrole", R, ("r", "t")), roles=roles)
    assert members(kb, "fillers", "A", R) == ["y"]
    assert members(kb, "fillers", "a", ("r", "t")) == ["X", "x", "z"]
    assert members(kb, "instances", ("atleast", 2, R, ("top",))) == ["a"]
    assert members(kb, "instances", ("some", ("inv", "r"), ("some", R, ("one_of", "z")))) == ["z"]


def test_attributes(db):
    db.run(*db.table("p", ["TEXT", "INTEGER"], [("a", 18), ("b", 17), ("c", None)]))
    kb = db.kb(
        ("equivalent", A, ("values", 1, "age", ("min", 18))), attributes={"age": "select * from p"}
    )
    assert members(kb, "instances", A) == ["a"]
    assert kb.ask(("told_values", "b", "age")).value == [17]
    by_value = [("value", ("var", "x"), "age", ("val", 17))]
    assert kb.ask(("retrieve", [("var", "x")], by_value)).value == [["b"]]


def test_a_query_may_have_colons_percent_signs_and_a_comment(db):
    edges(db, [("x:y", "b"), ("z", "b")])
    kb = db.kb(concepts={"A": "select c0 from e where c0 like '%:y%' and c1 <> ' :p0' -- why"})
    assert members(kb, "instances", A) == ["x:y"]


def test_a_search_over_too_many_rows_is_refused(db):
    roles = edges(db, [(f"a{k}", f"b{k}") for k in range(20)])
    axioms = ("functional", R), ("implies", ("top",), ("some", S, A)), ("subrole", S, R)
    assert len(members(db.kb(*axioms, roles=roles), "instances", A)) == 20
    with pytest.raises(errors.UndecidedError, match=r"sources\.s\.row_limit"):
        db.kb(*axioms, roles=roles, row_limit=10).ask(("instances", A))


def test_assuming_consistency_skips_the_check_but_not_the_question(db):
    kb = db.kb(("functional", R), roles=edges(db, [("a", "b"), ("a", "c")]), assume_consistent=True)
    assert members(kb, "fillers", "a", R) == ["b", "c"]
    assert kb.ask(("consistent",)).value is False


@pytest.mark.parametrize("query", ["select a, b from nowhere", "select c0 from e", "delete from e"])
def test_a_bad_entry_is_named(db, query):
    edges(db, [("a", "b")])
    service = db.service(roles={"r": query})
    for attempt in (service.check_sources, lambda: service.create(source="s")):
        with pytest.raises(errors.SourceError, match=r"sources\.s\.roles\.r"):
            attempt()
    assert service.list() == []
    assert db.run("select count(*) from e") == [(1,)]


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ({}, "needs a url"),
        ({"url": "mysql://me:sesame@host/db"}, "must be sqlite"),
        ({"url": "sqlite:///${DIGSERVER_UNSET}"}, "DIGSERVER_UNSET"),
        ({"url": "sqlite:///x", "role": {}}, r"sources\.s\.role;"),
        ({"url": "sqlite:///x", "row_limit": "many"}, "row_limit"),
        ({"url": "sqlite:///x", "template": "p/", "concepts": {"A": "select 1"}}, "template"),
        ({"url": "sqlite:///x", "roles": {"r": {"query": "q", "escape": ["x"]}}}, "escape"),
        ({"url": "sqlite:///x", "attributes": {"v": {"query": "q", "datatype": "date"}}}, "IRI"),
        ({"url": "sqlite:///x", "attributes": {"v": [{"query": "q", "language": "e n"}]}}, "tag"),
    ],
)
def test_bad_settings_are_named(source, message):
    with pytest.raises(errors.ConfigError, match=message) as raised:
        Service(Settings().updated(sources={"s": source}))
    assert "sesame" not in str(raised.value)


def test_a_database_that_is_down_keeps_its_password(tmp_path, monkeypatch, caplog):
    monkeypatch.setenv("WORD", "sesame")
    url = f"postgresql://me:${{WORD}}@/db?host={tmp_path}/sesame"
    with Service(Settings().updated(sources={"s": {"url": url}})) as service:
        service.check_sources()
        with pytest.raises(errors.SourceError, match="cannot be reached") as raised:
            service.create(source="s")
    assert "cannot be reached" in caplog.text
    assert "sesame" not in caplog.text + str(raised.value)


def test_recovery_without_a_restart(db):
    kb = db.kb(roles=edges(db, [("a", "b")]))
    assert members(kb, "fillers", "a", R) == ["b"]
    db.run("alter table e rename to away")
    with pytest.raises(errors.SourceError):
        kb.ask(("fillers", "a", R))
    db.run("alter table away rename to e")
    assert members(kb, "fillers", "a", R) == ["b"]


@only("postgresql")
def test_idle_connections_may_be_closed(db):
    def close_them():
        others = "backend_type = 'client backend' and pid <> pg_backend_pid()"
        db.run(f"select pg_terminate_backend(pid, 5000) from pg_stat_activity where {others}")

    service = db.service(roles=edges(db, [("a", "b")]))
    service.check_sources()
    close_them()
    kb = service.create(source="s")
    assert members(kb, "fillers", "a", R) == ["b"]
    close_them()
    assert members(kb, "fillers", "a", R) == ["b"]


@only("postgresql")
def test_a_statement_that_was_prepared_sees_a_replaced_table(db):
    kb = db.kb(roles=edges(db, [("a", "b")]))
    for _ in range(15):
        assert members(kb, "fillers", "a", R) == ["b"]
    db.run("alter table e rename to old", "create table e as select * from old where 1 = 0")
    db.run("insert into e values ('a', 'c')")
    assert members(kb, "fillers", "a", R) == ["c"]


@only("postgresql")
def test_postgresql_does_not_compile_statements(db):
    db.url = db.url.replace("options=", "options=-cjit%3Don%20")
    kb = db.kb(concepts={"A": "select current_setting('jit')"})
    assert members(kb, "instances", A) == ["off"]


@only("sqlite", "duckdb", "postgresql")
def test_a_time_limit_cancels_the_statement(db):
    db.run("create table n (k integer)", "insert into n values (1)")
    slow = (
        "with recursive c(i) as (select k from n union all select i - 1 from c where i > 0) "
        "select max(i) from c"
    )
    kb = db.kb(concepts={"A": slow}, limits={"ask_seconds": 1})
    assert members(kb, "instances", A) == ["1"]
    db.run("update n set k = 2000000000")
    with pytest.raises(errors.TimeLimitError):
        kb.ask(("instances", A))
    if db.kind == "postgresql":
        time.sleep(0.2)
        assert db.run(
            "select count(*) from pg_stat_activity "
            "where state = 'active' and backend_type = 'client backend'"
        ) == [(1,)]
    db.run("update n set k = 2")
    assert members(kb, "instances", A) == ["2"]


@only("sqlite")
def test_a_locked_file_is_waited_for_within_the_time_limit(db):
    kb = db.kb(roles=edges(db, [("a", "b")]), limits={"ask_seconds": 0.3})
    with closing(sqlite3.connect(db.url.removeprefix("sqlite:///"))) as writer:
        writer.execute("begin exclusive")
        began = time.monotonic()
        with pytest.raises(errors.TimeLimitError):
            kb.ask(("fillers", "a", R))
        assert time.monotonic() - began < 4  # SQLite's own wait is 5 s
    assert members(kb, "fillers", "a", R) == ["b"]


@only("sqlite", "duckdb", "postgresql")
def test_loaded_facts_come_back_through_the_printed_settings(db):
    odd = 'it\'s "A"; drop table x\\'
    typed = {
        "boolean": ["true"],
        "decimal": ["19.90", "-0.5", "2.0", "0.12345678901234567890"],
        "double": ["0.1", "1E3", "NaN", "-0.0"],
        "date": ["2024-02-29", "2024-03-01Z"],
        "dateTime": ["2024-02-29T10:00:00", "2024-02-29T10:00:00.5+01:00"],
        "duration": ["P1M"],
        "hexBinary": ["0aff"],
    }
    values = [("literal", text, XSD + name) for name, texts in typed.items() for text in texts]
    values += [7, 10**30, "7", ("literal", "sept@fr", PLAIN_LITERAL), ("literal", "x", "urn:own")]
    told = Statements()
    for fact in [
        ("instance", "a", ("c", odd)),
        ("instance", "b", ("not", ("c", odd))),
        ("instance", "lone", ("top",)),
        ("related", "a", R, "山田"),
        *(("value", "a", "v", value) for value in values),
    ]:
        told.add(fact)
    source = tomllib.loads(load_into(told, db.url))["sources"]["data"]
    kb = db.kb(**source)
    assert members(kb, "all_individuals") == ["a", "b", "lone", "山田"]
    assert members(kb, "instances", ("not", ("c", odd))) == ["b"]
    assert set(kb.ask(("told_values", "a", "v")).value) == set(values)
    with pytest.raises(errors.InputError, match="already has a table"):
        load_into(told, db.url)


@only("duckdb")
def test_parquet_and_csv_files_are_read_where_the_settings_are(db, tmp_path):
    db.run(f"copy (select 1 as a, 2 as b) to '{tmp_path}/e.parquet'")
    (tmp_path / "v.csv").write_text("id,day\n2,2024-02-29\n3,1999-01-01\n")
    source = {
        "url": "duckdb://",
        "roles": {"r": "select a, b from 'e.parquet'"},
        "attributes": {"v": "select id, day from 'v.csv'"},
        "concepts": {"A": "select current_setting('autoinstall_known_extensions')"},
    }
    late = ("values", 1, "v", ("min", ("literal", "2000-01-01", XSD + "date")))
    with Service(Settings(base=tmp_path).updated(sources={"s": source})) as service:
        kb = service.create(source="s")
        assert members(kb, "instances", ("some", R, late)) == ["1"]
        assert members(kb, "instances", A) == ["false"]
        (tmp_path / "v.csv").write_text("id,day\n2,1924-02-29\n")
        assert members(kb, "instances", ("some", R, late)) == []


@pytest.mark.parametrize("driver", ["duckdb", "trino"])
def test_a_missing_driver_is_named(monkeypatch, driver):
    monkeypatch.setitem(sys.modules, driver, None)
    monkeypatch.delitem(sys.modules, f"digserver.sql.dialects.{driver}", raising=False)
    with pytest.raises(errors.ConfigError, match=rf"package {driver}; .*\[{driver}\]"):
        Source("s", {"url": f"{driver}://me@localhost/x"}, Path())


def test_the_log_shows_each_statement(db, caplog):
    kb = db.kb(roles=edges(db, [("a", "b")]))
    with caplog.at_level(logging.DEBUG, "digserver.sql"):
        kb.ask(("pairs", R))
    assert "select c0, c1 from e" in caplog.text and "-- 1 rows" in caplog.text


@only("sqlite", "postgresql")
def test_the_asks_of_one_request_share_a_snapshot(db):
    if db.kind == "sqlite":
        db.run("pragma journal_mode = wal")
    kb = db.kb(("domain", R, A), roles=edges(db, [("a", "b")]))
    with kb.pinned():
        assert members(kb, "instances", A) == ["a"]
        db.run("delete from e")
        assert members(kb, "fillers", "a", R) == ["b"]
    assert members(kb, "instances", A) == []


def test_sparql_finds_a_number_however_the_database_spells_it(db):
    db.run(*db.table("p", ["TEXT", "REAL"], [("a", 1000), ("b", 2)]))
    kb = db.kb(attributes={"price": "select * from p"})
    assert run_query(kb, "SELECT ?x { ?x :price 1e3 }", names_of(kb)).rows == [("a",)]


def test_a_password_from_the_environment_needs_no_escaping(monkeypatch):
    monkeypatch.setenv("WORD", "a@b/c%41")
    url = Source("s", {"url": "postgresql://me:${WORD}@localhost/db"}, Path()).dialect.url
    assert (url.password, url.host) == ("a@b/c%41", "localhost")
