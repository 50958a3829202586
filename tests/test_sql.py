"""SQL sources, on SQLite and, where it is installed, on a PostgreSQL that the tests start."""

import secrets
import time
import tomllib
from contextlib import ExitStack
from pathlib import Path

import pytest
import sqlalchemy as sql

from bench import postgresql
from digserver import errors
from digserver.config import Settings
from digserver.service import Service
from digserver.service.naming import names_of
from digserver.sparql.evaluation import run_query
from digserver.sql import Source, load_into
from digserver.terms.statements import Statements
from tests.differential.generate import generate
from tests.engines import NoAnswer, run, run_over_sql
from tests.notation import Ask, read_file

CASES = [
    c
    for name in ("paper", "traps")
    for c in read_file(Path(__file__).parent / "cases" / f"{name}.kb")
]
A, B, R, S = ("c", "A"), ("c", "B"), ("r", "r"), ("r", "s")


class Database:
    def __init__(self, url, stack):
        self.url, self._stack = url, stack
        self.is_sqlite = url.startswith("sqlite")
        self._engine = sql.create_engine(url.replace("postgresql:", "postgresql+psycopg:"))
        stack.callback(self._engine.dispose)

    def run(self, *statements):
        with self._engine.begin() as connection:
            results = [connection.exec_driver_sql(statement) for statement in statements]
            return results[-1].all() if results[-1].returns_rows else None

    def service(self, limits=(), **source):
        settings = Settings().updated(
            sources={"s": {"url": self.url} | source}, limits=dict(limits)
        )
        return self._stack.enter_context(Service(settings))

    def kb(self, *axioms, **source):
        kb = self.service(**source).create(source="s")
        kb.tell(axioms)
        return kb


@pytest.fixture(scope="module")
def server():
    if not postgresql.programs():
        pytest.skip("needs PostgreSQL's initdb")
    with postgresql.temporary() as url:
        yield url


@pytest.fixture(params=["sqlite", "postgresql"])
def db(request, tmp_path):
    with ExitStack() as stack:
        if request.param == "sqlite":
            yield Database(f"sqlite:///{tmp_path}/facts.db", stack)
        else:
            schema, url = f"s{secrets.token_hex(4)}", request.getfixturevalue("server")
            database = Database(f"{url}&options=-csearch_path%3D{schema}", stack)
            database.run(f"create schema {schema}")
            stack.callback(database.run, f"drop schema {schema} cascade")
            yield database


@pytest.fixture
def statements():
    """The SQL text of every statement that is run."""
    seen = []

    def note(connection, cursor, statement, *rest):
        seen.append(statement)

    sql.event.listen(sql.Engine, "before_cursor_execute", note)
    yield seen
    sql.event.remove(sql.Engine, "before_cursor_execute", note)


def members(kb, *ask):
    return sorted(kb.ask(ask).value)


def edges(db, pairs, kind="text"):
    rows = ", ".join(f"({a!r}, {b!r})" for a, b in pairs)
    db.run(f"create table e (a {kind}, b {kind})", f"insert into e values {rows}")
    return {"r": "select a, b from e"}


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_cases_over_postgresql(case, server):
    expected = [step.expected for step in case.steps if isinstance(step, Ask)]
    assert run_over_sql(Settings(), case, server) == expected


@pytest.mark.parametrize("number", range(25))
def test_random_kbs_agree_with_memory(number, service, server):
    case = generate(6, number, ["shi", "shiq", "horn", "corner"], 1)
    in_memory = run(service, case, "tableau")
    assert not any(isinstance(answer, NoAnswer) for answer in in_memory)
    assert run_over_sql(Settings(), case, server) == in_memory


def test_each_request_sees_the_rows_as_they_are(db):
    kb = db.kb(
        ("domain", R, A), ("disjoint", A, B), ("instance", "b", B), roles=edges(db, [("a", "b")])
    )
    assert members(kb, "instances", A) == ["a"]
    db.run("insert into e values ('c', 'a')", "delete from e where a = 'a'")
    assert members(kb, "instances", A) == ["c"]
    db.run("insert into e values ('b', 'a')")
    with pytest.raises(errors.InconsistentError):
        kb.ask(("instances", A))
    db.run("delete from e where a = 'b'")
    assert members(kb, "instances", A) == ["c"]


def test_nulls_are_no_facts_and_repeats_count_once(db):
    roles = edges(db, [("a", "b"), ("a", "b"), ("c", "a"), ("c", "b")])
    db.run("insert into e values ('a', null), (null, 'z'), ('y', null)")
    kb = db.kb(roles=roles)
    assert members(kb, "instances", ("atleast", 2, R, ("top",))) == ["c"]
    assert members(kb, "all_individuals") == ["a", "b", "c"]


def test_templates_turn_keys_into_names_and_back(db):
    edges(db, [(1, 1), (1, 20), (3, 1)], "integer")
    kb = db.kb(
        roles={"r": {"query": "select a, b from e", "subject": "p/{}", "object": "q/{}#it"}},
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


def test_a_column_that_ignores_case_does_not_merge_names(db):
    if not db.is_sqlite:
        db.run(
            "create collation loose "
            "(provider = icu, locale = 'und-u-ks-level2', deterministic = false)"
        )
    roles = edges(
        db,
        [("a", "x"), ("A", "y"), ("X", "z"), ("a", "X")],
        f"text collate {'nocase' if db.is_sqlite else 'loose'}",
    )
    kb = db.kb(("transitive", ("r", "t")), ("subrole", R, ("r", "t")), roles=roles)
    assert members(kb, "fillers", "A", R) == ["y"]
    assert members(kb, "fillers", "a", ("r", "t")) == ["X", "x", "z"]
    assert members(kb, "instances", ("atleast", 2, R, ("top",))) == ["a"]
    assert members(kb, "instances", ("some", ("inv", "r"), ("some", R, ("one_of", "z")))) == ["z"]


def test_attributes(db):
    db.run(
        "create table p (name text, age integer)",
        "insert into p values ('a', 18), ('b', 17), ('c', null)",
    )
    kb = db.kb(
        ("equivalent", A, ("values", 1, "age", ("min", 18))), attributes={"age": "select * from p"}
    )
    assert members(kb, "instances", A) == ["a"]
    assert kb.ask(("told_values", "b", "age")).value == [17]
    by_value = [("value", ("var", "x"), "age", ("val", 17))]
    assert kb.ask(("retrieve", [("var", "x")], by_value)).value == [["b"]]


def test_a_query_may_have_colons_percent_signs_and_a_comment(db):
    edges(db, [("x:y", "b"), ("z", "b")])
    kb = db.kb(concepts={"A": "select a from e where a like '%:y%' and b <> ' :p0' -- why"})
    assert members(kb, "instances", A) == ["x:y"]


def test_query_predicates_and_conjunctive_queries_are_one_statement(db, statements):
    roles = edges(db, [(f"n{k}", f"n{k + 1}") for k in range(30)])
    kb = db.kb(
        ("implies", ("some", R, ("some", R, A)), B), roles=roles, concepts={"A": "select 'n9'"}
    )
    x, y = ("var", "x"), ("var", "y")
    for ask, answer in [
        (("instances", B), ["n7"]),
        (("instance", "n7", B), True),
        (("retrieve", [x], [("related", x, R, y), ("instance", y, B)]), [["n6"]]),
    ]:
        statements.clear()
        assert kb.ask(ask).value == answer
        assert len([s for s in statements if s != "BEGIN"]) == 1


def test_case_analysis_fetches_in_batches(db, statements):
    chain = [(f"e{k}", f"e{k + 1}") for k in range(900)]
    iocaste = ("implies", ("some", R, ("and", B, ("some", R, ("not", B)))), A)
    kb = db.kb(
        iocaste,
        roles=edges(db, chain + [("i", child) for child, _ in chain]),
        concepts={"B": "select 'e0'"},
        negated_concepts={"B": "select 'e900'"},
    )
    statements.clear()
    assert members(kb, "instances", A) == ["i"]
    assert len(statements) < 40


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


@pytest.mark.parametrize("query", ["select a, b from nowhere", "select a from e", "delete from e"])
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


def test_idle_connections_may_be_closed(db):
    def close_them():
        if not db.is_sqlite:
            others = "backend_type = 'client backend' and pid <> pg_backend_pid()"
            db.run(f"select pg_terminate_backend(pid, 5000) from pg_stat_activity where {others}")

    service = db.service(roles=edges(db, [("a", "b")]))
    service.check_sources()
    close_them()
    kb = service.create(source="s")
    assert members(kb, "fillers", "a", R) == ["b"]
    close_them()
    assert members(kb, "fillers", "a", R) == ["b"]


def test_a_statement_that_was_prepared_sees_a_replaced_table(db):
    kb = db.kb(roles=edges(db, [("a", "b")]))
    for _ in range(15):
        assert members(kb, "fillers", "a", R) == ["b"]
    db.run("alter table e rename to old", "create table e as select * from old where 1 = 0")
    db.run("insert into e values ('a', 'c')")
    assert members(kb, "fillers", "a", R) == ["c"]


def test_postgresql_does_not_compile_statements(server):
    with ExitStack() as stack:
        database = Database(f"{server}&options=-cjit%3Don", stack)
        kb = database.kb(concepts={"A": "select current_setting('jit')"})
        assert members(kb, "instances", A) == ["off"]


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
    if not db.is_sqlite:
        time.sleep(0.2)
        assert db.run(
            "select count(*) from pg_stat_activity "
            "where state = 'active' and backend_type = 'client backend'"
        ) == [(1,)]
    db.run("update n set k = 2")
    assert members(kb, "instances", A) == ["2"]


def test_loaded_facts_come_back_through_the_printed_settings(db):
    odd = 'it\'s "A"; drop table x\\'
    told = Statements()
    for fact in [
        ("instance", "a", ("c", odd)),
        ("instance", "b", ("not", ("c", odd))),
        ("instance", "lone", ("top",)),
        ("related", "a", R, "山田"),
        ("value", "a", "age", 7),
    ]:
        told.add(fact)
    source = tomllib.loads(load_into(told, db.url))["sources"]["data"]
    kb = db.kb(**source)
    assert members(kb, "all_individuals") == ["a", "b", "lone", "山田"]
    assert members(kb, "instances", ("not", ("c", odd))) == ["b"]
    assert kb.ask(("told_values", "a", "age")).value == [7]
    with pytest.raises(errors.InputError, match="already has a table"):
        load_into(told, db.url)


def test_the_asks_of_one_request_share_a_snapshot(db):
    if db.is_sqlite:
        db.run("pragma journal_mode = wal")
    kb = db.kb(("domain", R, A), roles=edges(db, [("a", "b")]))
    with kb.pinned():
        assert members(kb, "instances", A) == ["a"]
        db.run("delete from e")
        assert members(kb, "fillers", "a", R) == ["b"]
    assert members(kb, "instances", A) == []


def test_sparql_finds_a_number_however_the_database_spells_it(db):
    db.run("create table p (name text, price real)", "insert into p values ('a', 1000), ('b', 2)")
    kb = db.kb(attributes={"price": "select * from p"})
    assert run_query(kb, "SELECT ?x { ?x :price 1e3 }", names_of(kb)).rows == [("a",)]


def test_a_password_from_the_environment_needs_no_escaping(monkeypatch):
    monkeypatch.setenv("WORD", "a@b/c%41")
    url = Source("s", {"url": "postgresql://me:${WORD}@localhost/db"}, Path()).dialect.url
    assert (url.password, url.host) == ("a@b/c%41", "localhost")


@pytest.mark.parametrize(
    ("kind", "cell"),
    [
        ("numeric(6, 2)", "2"),
        ("char(4)", "'ab'"),
        ("boolean", "true"),
        ("real", "0.5"),
        ("interval", "'1 day'"),
    ],
)
def test_a_value_finds_the_row_that_it_came_from(db, kind, cell):
    db.run(f"create table p (name text, v {kind})", f"insert into p values ('a', {cell})")
    kb = db.kb(attributes={"v": "select * from p"})
    (value,) = kb.ask(("told_values", "a", "v")).value
    by_value = [("value", ("var", "x"), "v", ("val", value))]
    assert kb.ask(("retrieve", [("var", "x")], by_value)).value == [["a"]]
    assert members(kb, "instances", ("values", 1, "v", ("eq", value))) == ["a"]


def test_numbers_are_spelt_as_xml_schema_spells_them(db):
    if db.is_sqlite:
        db.run("create table unused (k)")
        query, expected = "select 'a', -1e999", "-INF"
    else:
        query, expected = "select 'a', 0.00000001::numeric", "0.00000001"
    kb = db.kb(attributes={"v": query})
    assert [value[1] for value in kb.ask(("told_values", "a", "v")).value] == [expected]
