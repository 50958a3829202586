"""PostgreSQL."""

import re
import secrets
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import psycopg
from sqlalchemy import URL, QueuePool

from digserver.sql.columns import DECIMAL, DOUBLE, Bind, Key, Row, Share, Type
from digserver.sql.dialects.base import (
    BATCH,
    CONNECT_SECONDS,
    UNKNOWN_ROWS,
    Batches,
    Dialect,
    sql_type,
)
from digserver.sql.mapping import Entry
from digserver.sql.values import Reading

_KINDS = {
    "smallint": "integer", "integer": "integer", "bigint": "integer", "numeric": "decimal",
    "real": "single", "double precision": "double", "boolean": "boolean", "date": "date",
    "timestamp without time zone": "timestamp", "timestamp with time zone": "instant",
    "time without time zone": "time", "time with time zone": "time", "bytea": "binary",
    "text": "text", "character varying": "text", "uuid": "uuid",
}  # fmt: skip
# Compiling a statement with many subqueries takes seconds, however few its rows. Every row of a
# cursor is read. The rest fixes the text of values, and which texts can be sent.
_SETTINGS = """
    SET jit = off; SET cursor_tuple_fraction = 1; SET DateStyle = ISO; SET extra_float_digits = 3;
    SELECT set_config('client_encoding', replace(current_setting('server_encoding'), 'SQL_ASCII',
                      'UTF8'), false)"""
# A table that was rewritten, as by TRUNCATE or a new column type, looks empty to older snapshots.
_REWRITTEN = """SELECT -1, CAST(count(*) AS TEXT), NULL
    FROM pg_locks JOIN pg_class ON oid = relation
    WHERE pid = pg_backend_pid() AND relfilenode NOT IN (0, pg_relation_filenode(oid))"""
_FROM_TEXT = {
    "integer": "CASE WHEN {0} ~ '^-?[0-9]{{1,19}}$' THEN CASE WHEN CAST({0} AS NUMERIC) BETWEEN "
    f"{-(2**63)} AND {2**63 - 1} THEN CAST({{0}} AS BIGINT) END END",
    "uuid": "CASE WHEN {0} ~ '^[0-9a-f]{{8}}(-[0-9a-f]{{4}}){{3}}-[0-9a-f]{{12}}$' "
    "THEN CAST({0} AS UUID) END",
}


class _RewrittenError(psycopg.Error):
    pass


class PostgreSQL(Dialect):
    errors = (psycopg.Error,)

    def __init__(self, url: URL, base: Path) -> None:
        self.url = url
        own = url.set(drivername="postgresql+psycopg")
        _, options = own.get_dialect()().create_connect_args(own)
        self._options: dict[str, Any] = {"connect_timeout": CONNECT_SECONDS, **options}
        self._pool = QueuePool(self._reader, pool_size=4, max_overflow=-1, reset_on_return=None)

    def _open(self) -> psycopg.Connection[Any]:
        options: dict[str, Any] = self._options | {"client_encoding": "UTF8"}
        connection = psycopg.connect(cursor_factory=psycopg.RawCursor, **options)
        connection.execute(_SETTINGS)
        connection.commit()
        return connection

    def _reader(self) -> Any:
        connection = self._open()
        connection.isolation_level = psycopg.IsolationLevel.REPEATABLE_READ
        connection.read_only = True
        return connection

    def connect(self, *, writable: bool = False) -> Any:
        return self._open() if writable else self._pool.connect()

    def cancel(self, connection: Any) -> None:
        connection.cancel_safe(timeout=CONNECT_SECONDS)

    def release(self, connection: Any) -> None:
        try:
            connection.commit()  # after a rollback, psycopg drops its prepared statements
        except psycopg.Error:
            connection.invalidate()
        connection.close()

    def close(self) -> None:
        self._pool.dispose()

    def is_passing(self, error: Exception) -> bool:
        """A pooled connection may have died while idle. Trying again costs less than a ping."""
        if not isinstance(error, psycopg.OperationalError):
            return isinstance(error, _RewrittenError)
        return (
            error.pgconn is None
            and error.sqlstate in (None, "57P01", "57P05")
            and (not isinstance(error, psycopg.errors.ConnectionTimeout))
        )

    @contextmanager
    def executed(self, connection: Any, text: str, constants: Sequence[Any] = ()) -> Iterator[Any]:
        yield connection.execute(text, constants)

    def batches(self, connection: Any, text: str, constants: Sequence[Any], few: bool) -> Batches:
        if few:  # a cursor costs three more exchanges, and cannot be prepared
            rows = connection.execute(f"{text} LIMIT {BATCH + 1}", constants).fetchall()
            if len(rows) <= BATCH:
                yield from [rows] if rows else []
                return
        cursor = psycopg.RawServerCursor(connection.driver_connection, f"c{secrets.token_hex(8)}")
        try:
            cursor.execute(text, constants)
            while batch := cursor.fetchmany(BATCH):
                yield batch
        finally:
            with suppress(psycopg.Error):
                cursor.close()

    def column_types(self, connection: Any, entries: Sequence[Entry]) -> list[Type]:
        selects = []
        for number, entry in enumerate(entries):
            names = [f"c{n}" for n in range(entry.width)]
            # The CASE gives a domain's base type.
            types = (f"CAST(pg_typeof(CASE WHEN true THEN {name} END) AS TEXT)" for name in names)
            collations = (f"pg_collation_for(CAST({name} AS TEXT))" for name in names)
            selects.append(
                f"SELECT {number}, concat_ws('|', {', '.join(types)}), "
                f"ARRAY[{', '.join(collations)}] "
                f"FROM (SELECT) AS one LEFT JOIN (SELECT * FROM {entry.subquery} AS e LIMIT 0) "
                f"AS e({', '.join(names)}) ON true"
            )
        statement = " UNION ALL ".join([*selects, _REWRITTEN])
        (_, rewritten, _), *rows = sorted(connection.execute(statement), key=lambda row: row[0])
        if rewritten != "0":
            raise _RewrittenError("a table was rewritten during the request; try again")
        return [
            self._type(connection, name, collation)
            for _, types, collations in rows
            for name, collation in zip(types.split("|"), collations, strict=True)
        ]

    def _type(self, connection: Any, name: str, collation: str | None) -> Type:
        type = sql_type(name, _KINDS)
        if type.kind != "text" or collation == '"default"':
            return type
        exact = "SELECT collisdeterministic FROM pg_collation WHERE quote_ident(collname) = $1"
        bare = re.sub(r'^("[^"]*"|[^".]*)\.', "", collation or "")
        found = {deterministic for (deterministic,) in connection.execute(exact, [bare])}
        return replace(type, collated=True) if found == {True} else Type("other")

    def estimate(self, connection: Any, entry: Entry) -> float:
        (plan,) = connection.execute(f"EXPLAIN {entry.subquery}").fetchone()
        found = re.search(r"rows=(\d+)", plan)
        return int(found[1]) if found else UNKNOWN_ROWS

    def key_kind(self, type: Type) -> str:
        return "uuid" if type.kind == "uuid" else super().key_kind(type)

    def text(self, column: str, type: Type) -> str:
        # The database's own collation tells all texts apart, and gives way to any column's.
        return column if type == Type("text") else f'CAST({column} AS TEXT) COLLATE "default"'

    def holds(self, connection: Any, text: str) -> bool:
        try:
            return b"\0" not in text.encode("ascii" if text.isascii() else _encoding(connection))
        except UnicodeEncodeError:
            return False

    def relation(self, kinds: Sequence[str], rows: Collection[Row], bind: Bind) -> str:
        columns = zip(kinds, zip(*rows, strict=True), strict=True)
        return f"SELECT * FROM unnest({', '.join(self._array(*each, bind) for each in columns)})"

    def _array(self, kind: str, values: Sequence[Any], bind: Bind) -> str:
        return f"CAST({bind(list(values))} AS {self.types[kind]}[])"

    def listed(self, key: Key, values: Sequence[Any], bind: Bind) -> str | None:
        return None if key.stored else f"{key.sql} = ANY({self._array(key.kind, values, bind)})"

    def member(self, keys: Sequence[Key], columns: Sequence[str], rest: str, few: bool) -> str:
        if few and (stored := keys[0].stored):
            column, type = stored
            if form := "{0}" if type.collated else _FROM_TEXT.get(type.kind):
                keys, columns = [Key(column, ""), *keys], [form.format(columns[0]), *columns]
        return super().member(keys, columns, rest, few)

    def cell(self, column: str, type: Type) -> str:
        if type.kind == "binary":
            return f"upper(encode({column}, 'hex'))"
        if type.kind != "instant":
            return self.text(column, type)
        # Before there were time zones, an offset had seconds, and XML Schema's have none.
        offset = f"CAST(extract(timezone FROM {column}) AS INTEGER)"
        return (
            f"CASE WHEN {offset} % 60 <> 0 OR abs({offset}) > 50400 THEN ({column} AT TIME ZONE "
            f"'UTC') || 'Z' ELSE CAST({column} AS TEXT) END"
        )

    def shares(self, connection: Any, column: str, reading: Reading) -> list[Share]:
        (share,) = super().shares(connection, column, reading)
        if share.order == "string":
            by_code_point = _encoding(connection) in ("utf-8", "iso8859-1")
            operand = f'CAST({column} AS TEXT) COLLATE "C"'
            return [Share(share.datatype, "string" if by_code_point else "none", operand)]
        if (share.datatype, reading.type.kind) != (DECIMAL, "decimal"):
            return [share]
        finite = f"{column} - {column} = 0"  # or else it is NaN or infinite, and read as a double
        return [replace(share, guard=finite), Share(DOUBLE, "none", "", f"NOT ({finite})")]


def _encoding(connection: Any) -> str:
    return str(connection.driver_connection.info.encoding)
