"""What differs between SQLite and PostgreSQL: connecting, key types, snapshots, cancelling."""

import json
import re
import sqlite3
import uuid
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

import sqlalchemy as sql

from digserver.errors import ConfigError, SourceError

T = TypeVar("T")
Bind = Callable[[Any], str]
"""Takes a value, and gives the placeholder of a parameter bound to it."""
CONNECT_SECONDS = 10
POOL = {"pool_size": 4, "max_overflow": 60, "hide_parameters": True}
COUNTED_ROWS = 1_000_000
# PostgreSQL's Booleans, bytes, floats, dates, times and decimals
LITERAL_OIDS = (16, 17, 700, 701, 1082, 1083, 1114, 1184, 1266, 1700)


class Dialect(ABC):
    """A column's *kind* says how its keys can be compared without losing its index."""

    def __init__(self, url: sql.URL) -> None:
        self.url = url

    @abstractmethod
    def engine(self, *, writable: bool = False) -> sql.Engine:
        """Unless it is writable, each of its transactions is one read-only snapshot."""

    @abstractmethod
    def kinds(self, connection: sql.Connection) -> Callable[[Any], str]:
        """A function from the driver's code for a column's type to its kind."""

    @abstractmethod
    def among(self, column: str, kind: str, keys: Iterable[str], bind: Bind) -> str:
        """True at least for the rows whose column, as text, is one of the keys."""

    @abstractmethod
    def equal(self, column: str, kind: str, other: str, other_kind: str) -> str:
        """True just if the columns are the same text."""

    @abstractmethod
    def text(self, column: str) -> str: ...

    @abstractmethod
    def estimate(self, connection: sql.Connection, query: str) -> int: ...

    @abstractmethod
    def cancel(self, driver_connection: Any) -> None: ...

    @contextmanager
    def reporting(self, problem: str, kind: type[SourceError] = SourceError) -> Iterator[None]:
        """Turn the database's error into one that has its first line, and no password."""
        try:
            yield
        except sql.exc.SQLAlchemyError as error:
            cause = str(getattr(error, "orig", None) or error).strip().partition("\n")[0]
            for secret in (self.url.password, self.url.query.get("password")):
                if isinstance(secret, str) and secret:
                    cause = cause.replace(secret, "***")
            raise kind(f"{problem}: {cause}") from None


class SQLite(Dialect):
    def engine(self, *, writable: bool = False) -> sql.Engine:
        address = f"{Path(self.url.database or '').as_uri()}?mode={'rwc' if writable else 'ro'}"

        def connect() -> sqlite3.Connection:
            return sqlite3.connect(address, uri=True, isolation_level=None, check_same_thread=False)

        # Opening is cheap, and a kept connection would not see the file being replaced.
        engine = sql.create_engine(
            "sqlite://", creator=connect, poolclass=sql.NullPool, hide_parameters=True
        )
        sql.event.listen(engine, "begin", lambda connection: connection.exec_driver_sql("BEGIN"))
        return engine

    def kinds(self, connection: sql.Connection) -> Callable[[Any], str]:
        return lambda code: "any"  # any column may hold both text and numbers

    def among(self, column: str, kind: str, keys: Iterable[str], bind: Bind) -> str:
        keys = list(keys)
        return (
            f"{column} IN (SELECT value FROM json_each({bind(json.dumps(keys + _integers(keys)))}))"
        )

    def equal(self, column: str, kind: str, other: str, other_kind: str) -> str:
        either = f"{column} IN (CAST({other} AS TEXT), CAST({other} AS INTEGER))"
        return f"{either} AND {self.text(column)} = {self.text(other)}"

    def text(self, column: str) -> str:
        return f"CAST({column} AS TEXT) COLLATE BINARY"

    def estimate(self, connection: sql.Connection, query: str) -> int:
        counted = f"SELECT count(*) FROM (SELECT 1 FROM ({query}) LIMIT {COUNTED_ROWS})"
        return int(connection.execute(sql.text(counted)).scalar_one())

    def cancel(self, driver_connection: Any) -> None:
        driver_connection.interrupt()


class PostgreSQL(Dialect):
    def engine(self, *, writable: bool = False) -> sql.Engine:
        patience = (
            {} if "connect_timeout" in self.url.query else {"connect_timeout": CONNECT_SECONDS}
        )
        engine = sql.create_engine(self.url, connect_args=patience, **POOL)

        @sql.event.listens_for(engine, "connect")
        def as_snapshot(connection: Any, _: Any) -> None:
            from psycopg import IsolationLevel

            if not writable:
                connection.isolation_level = IsolationLevel.REPEATABLE_READ
                connection.read_only = True
                # Compiling a statement with many subqueries takes seconds, however few its rows.
                connection.execute("SET jit = off")
                connection.commit()

        return engine

    def kinds(self, connection: sql.Connection) -> Callable[[Any], str]:
        # Under such a collation, different names can compare equal.
        loose = "SELECT count(*) FROM pg_collation WHERE NOT collisdeterministic"
        text = "other" if connection.execute(sql.text(loose)).scalar() else "text"
        by_oid = {20: "bigint", 21: "bigint", 23: "bigint", 25: text, 1043: text, 2950: "uuid"}
        return lambda code: by_oid.get(code, "literal" if code in LITERAL_OIDS else "other")

    def among(self, column: str, kind: str, keys: Iterable[str], bind: Bind) -> str:
        typed: list[Any]
        if kind == "bigint":
            typed = _integers(keys)
        elif kind == "uuid":
            typed = [uuid.UUID(key) for key in keys if re.fullmatch(UUID, key)]
        else:
            column = column if kind == "text" else self.text(column)
            if kind == "literal":  # 2.00 is the integer 2
                column = f"split_part({column}, '.', 1)"
            kind, typed = "text", [key for key in keys if "\0" not in key]
        return f"{column} = ANY(CAST({bind(typed)} AS {kind}[]))"

    def equal(self, column: str, kind: str, other: str, other_kind: str) -> str:
        if kind == other_kind != "other":
            return f"{column} = {other}"
        return f"{self.text(column)} = {self.text(other)}"

    def text(self, column: str) -> str:
        return f'CAST({column} AS TEXT) COLLATE "C"'

    def estimate(self, connection: sql.Connection, query: str) -> int:
        plan = connection.execute(sql.text(f"EXPLAIN {query}")).scalars().first()
        found = re.search(r"rows=(\d+)", str(plan))
        return int(found[1]) if found else COUNTED_ROWS

    def cancel(self, driver_connection: Any) -> None:
        driver_connection.cancel_safe(timeout=CONNECT_SECONDS)


UUID = r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}"


def _integers(keys: Iterable[str]) -> list[Any]:
    found = (int(key) for key in keys if re.fullmatch(r"0|-?[1-9][0-9]{0,18}", key))
    return [number for number in found if -(2**63) <= number < 2**63]


def first_use(connection: sql.Connection, use: Callable[[sql.Connection], T]) -> T:
    """A pooled connection may have died while idle. Trying again costs less than a ping."""
    try:
        return use(connection)
    except sql.exc.DBAPIError as error:
        if not error.connection_invalidated:
            raise
    connection.rollback()
    return use(connection)


def dialect_of(label: str, text: str, base: Path) -> Dialect:
    try:
        url = sql.make_url(text)
    except (sql.exc.ArgumentError, ValueError):
        url = sql.URL.create("none")  # the error would quote the password
    if url.drivername == "sqlite" and url.database:
        return SQLite(url.set(database=str((base / Path(url.database).expanduser()).resolve())))
    if url.drivername in ("postgresql", "postgres", "postgresql+psycopg"):
        return PostgreSQL(url.set(drivername="postgresql+psycopg"))
    raise ConfigError(f"{label} must be sqlite:///FILE or postgresql://USER@HOST/DATABASE")
