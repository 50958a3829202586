"""Fixtures for the tests of SQL sources.

They run on SQLite, DuckDB and, where it is installed, a PostgreSQL that they start. The variable
DIGSERVER_TEST_TRINO, as in ``trino://me@127.0.0.1:8080/memory``, puts a Trino in their place.
"""

import os
from contextlib import ExitStack

import pytest

from bench import postgresql
from digserver.config import Settings
from digserver.service import Service
from digserver.sql import watching
from tests import databases

A, B, R, S = ("c", "A"), ("c", "B"), ("r", "r"), ("r", "s")
TRINO = os.environ.get("DIGSERVER_TEST_TRINO")
KINDS = ["trino"] if TRINO else ["sqlite", "duckdb", "postgresql"]


class Database(databases.Database):
    """It also makes services and KBs over itself."""

    stack: ExitStack

    def service(self, limits=(), **source):
        sources = {"s": {"url": self.url} | source}
        return self.stack.enter_context(
            Service(Settings().updated(sources=sources, limits=dict(limits)))
        )

    def kb(self, *axioms, **source):
        kb = self.service(**source).create(source="s")
        kb.tell(axioms)
        return kb


@pytest.fixture(scope="session")
def postgresql_url():
    if not postgresql.programs():
        pytest.skip("needs PostgreSQL's initdb")
    with postgresql.temporary() as url:
        yield url


@pytest.fixture(params=KINDS)
def kind(request):
    return request.param


@pytest.fixture
def server(request, kind):
    return request.getfixturevalue("postgresql_url") if kind == "postgresql" else TRINO


@pytest.fixture
def db(kind, server):
    with ExitStack() as stack:
        database = Database(kind, stack.enter_context(databases.empty(kind, server)).url)
        database.stack = stack
        yield database


def only(*kinds):
    return pytest.mark.parametrize("kind", [kind for kind in kinds if kind in KINDS])


class Statements(list):
    """The texts of the statements that read facts."""

    def __init__(self):
        self.rows = []

    def note(self, sent):
        self.append(sent.text)
        self.rows.append(sent.rows)


@pytest.fixture
def statements():
    seen = Statements()
    with watching(seen.note):
        yield seen


def members(kb, *ask):
    return sorted(kb.ask(ask).value)


def edges(db, pairs, type="TEXT"):
    db.run(*db.table("e", [type, type], pairs))
    return {"r": "select c0, c1 from e"}
