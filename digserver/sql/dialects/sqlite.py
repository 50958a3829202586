"""SQLite, where any cell may hold any type, and a declared type only says what to expect."""

import json
import re
import secrets
import sqlite3
from collections.abc import Collection, Sequence
from contextlib import suppress
from datetime import date, datetime
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from digserver.sql.columns import (
    BOOLEAN,
    DATE,
    DATE_TIME,
    DECIMAL,
    DOUBLE,
    HEX,
    Bind,
    Key,
    Row,
    Share,
    Type,
)
from digserver.sql.dialects.base import UNKNOWN_ROWS, Dialect
from digserver.sql.mapping import Entry
from digserver.sql.values import Reading
from digserver.terms.vocabulary import INTEGER, STRING

if TYPE_CHECKING:
    from sqlalchemy import URL

_DECLARED = {
    "BOOL": "boolean",
    "DATETIME|TIMESTAMP": "timestamp",
    "DATE": "date",
    "TIME": "time",
    "DEC|NUMERIC": "decimal",
}
_ANY = Type("any", loose=True)
# A cell whose text is the key k is one of these.
_STORED = (
    "CASE form.column1 WHEN 0 THEN {0} WHEN 1 THEN CAST({0} AS INTEGER) "
    "WHEN 2 THEN CAST({0} AS BLOB) ELSE digserver_stored({0}) END"
)


class _Connection(sqlite3.Connection):
    encoding = "UTF-8"


class SQLite(Dialect):
    errors = (sqlite3.Error,)
    is_typed = False
    listing = "SELECT name FROM sqlite_master"
    has_recursion = False  # its recursion takes a row at a time, and a scan for each if unindexed

    def __init__(self, url: "URL", base: Path) -> None:
        if not url.database:
            raise ValueError
        self._file = (base / Path(url.database).expanduser()).resolve()
        self.url = url.set(database=str(self._file))

    def connect(self, *, writable: bool = False) -> Any:
        # Opening is cheap, and a kept connection would not see the file being replaced. Its own
        # wait for a lock cannot be interrupted.
        connection = sqlite3.connect(
            f"{self._file.as_uri()}?mode={'rwc' if writable else 'ro'}",
            timeout=5 if writable else 0,
            factory=_Connection,
            isolation_level=None,
            check_same_thread=False,
            uri=True,
        )
        try:
            connection.execute("BEGIN")
            connection.execute("SELECT 1 FROM sqlite_master LIMIT 0")
            connection.execute("PRAGMA schema_version").fetchall()  # takes the lock
            (connection.encoding,) = connection.execute("PRAGMA encoding").fetchone()
        except sqlite3.Error:
            connection.close()
            raise
        text = partial(_text, connection.encoding)
        connection.create_function("digserver_text", 1, text, deterministic=True)
        connection.create_function("digserver_stored", 1, _stored, deterministic=True)
        return connection

    def cancel(self, connection: Any) -> None:
        connection.interrupt()

    def is_passing(self, error: Exception) -> bool:
        return str(getattr(error, "sqlite_errorname", "")).startswith("SQLITE_BUSY")

    def bind(self, constants: list[Any], constant: Any) -> str:
        constants.append(constant)
        return f"?{len(constants)}"

    def column_types(self, connection: Any, entries: Sequence[Entry]) -> list[Type]:
        types = []
        for entry in entries:
            types += [_ANY] * entry.width
            if entry.has_values:  # Python's driver shows declared types only for a view
                view = f"digserver_{secrets.token_hex(8)}"
                connection.execute(f"CREATE TEMP VIEW {view} AS SELECT * FROM {entry.subquery}")
                *_, last = connection.execute(f"PRAGMA table_info({view})")
                types[-1] = _declared(last[2].upper())
        return types

    def estimate(self, connection: Any, entry: Entry) -> float:
        counted = f"SELECT count(*) FROM (SELECT 1 FROM {entry.subquery} LIMIT {UNKNOWN_ROWS})"
        return float(connection.execute(counted).fetchone()[0])

    def text(self, column: str, type: Type) -> str:
        plain = f"typeof({column}) IN ('text', 'integer')"
        return f"iif({plain}, CAST({column} AS TEXT), digserver_text({column})) COLLATE BINARY"

    def relation(self, kinds: Sequence[str], rows: Collection[Row], bind: Bind) -> str:
        # Its JSON ends a text at a NUL, so something else takes their place.
        mark = secrets.token_hex(16)
        marked = [
            [key.replace("\0", mark) if isinstance(key, str) else key for key in row]
            for row in rows
        ]
        array = json.dumps(marked, ensure_ascii=False)
        cells = [f"json_extract(value, '$[{n}]')" for n in range(len(kinds))]
        if mark in array:
            cells = [
                f"replace({cell}, '{mark}', char(0))" if kind == "text" else cell
                for kind, cell in zip(kinds, cells, strict=True)
            ]
        return f"SELECT {', '.join(cells)} FROM json_each({bind(array)})"

    def member(self, keys: Sequence[Key], columns: Sequence[str], rest: str, few: bool) -> str:
        if few and keys[0].stored:
            keys = [Key(keys[0].stored[0], "text"), *keys]
            columns = [_STORED.format(columns[0]), *columns]
            rest = rest.replace("FROM ", "FROM (VALUES (0), (1), (2), (3)) AS form, ", 1)
        return super().member(keys, columns, rest, few)

    def cell(self, column: str, type: Type) -> str:
        text = f"iif(typeof({column}) = 'blob', hex({column}), {self.text(column, type)})"
        return f"(substr(typeof({column}), 1, 1) || {text}) COLLATE BINARY"

    def shares(self, connection: Any, column: str, reading: Reading) -> list[Share]:
        def holding(*classes: str) -> str:
            return f"typeof({column}) IN ({', '.join(map(repr, classes))})"

        text = f"CAST({column} AS TEXT) COLLATE BINARY"
        # The clock is compared as text, so its fraction loses the zeros at its end.
        clock, fraction = f"replace(substr({column}, 1, 19), 'T', ' ')", f"substr({column}, 20)"
        is_dated = f"{holding('text')} AND {column} GLOB '[0-9]*'"
        string_order = "string" if connection.encoding == "UTF-8" else "none"
        usual = {
            INTEGER: Share(INTEGER, "number", column, holding("integer"), 0),
            DOUBLE: Share(DOUBLE, "double", column, holding("real")),
            STRING: Share(STRING, string_order, text, holding("text")),
            HEX: Share(HEX, "none", "", holding("blob")),
            BOOLEAN: Share(
                BOOLEAN, "boolean", column, f"{holding('integer')} AND {column} IN (0, 1)"
            ),
            DECIMAL: Share(
                DECIMAL,
                "rounded",
                column,
                f"{holding('integer', 'real')} AND {column} BETWEEN -1e15 AND 1e15",
            ),
            DATE: Share(DATE, "date", text, f"{is_dated} AND date({column}, '+0 days') IS {text}"),
            DATE_TIME: Share(
                DATE_TIME,
                "timestamp",
                f"({clock} || rtrim(rtrim({fraction}, '0'), '.')) COLLATE BINARY",
                f"{is_dated} AND datetime({clock}, '+0 days') IS {clock} AND ({fraction} = '' OR "
                f"{fraction} GLOB '.[0-9]*' AND {fraction} NOT GLOB '?*[^0-9]*')",
            ),
        }
        if not (datatype := reading.datatype):
            return [usual[datatype] for datatype in (INTEGER, DOUBLE, STRING, HEX)]
        if share := usual.get(datatype):
            return [share, Share(datatype, "stray", "", f"NOT ({share.guard})")]
        return [Share(datatype, "none" if reading.entry.language else "stray")]

    def constant(self, connection: Any, value: Any, bind: Bind) -> str:
        if isinstance(value, datetime) and value.microsecond:
            return bind(str(value).rstrip("0"))
        if isinstance(value, Decimal):  # it is compared with integers of 64 bits
            return bind(int(value) if -(2**63) <= value < 2**63 else 2.0 * float(value))
        return bind(str(value) if isinstance(value, date) else value)

    def insert(
        self, connection: Any, table: str, types: Sequence[str], rows: Sequence[Sequence[str]]
    ) -> None:
        convert: Any = {"BOO": "true".__eq__, "DOU": float, "DEC": float}.get(types[-1][:3], str)
        cells = ((*row[:-1], convert(row[-1])) for row in rows)
        connection.executemany(f"INSERT INTO {table} VALUES ({', '.join('?' * len(types))})", cells)


def _declared(name: str) -> Type:
    kind = next((kind for start, kind in _DECLARED.items() if re.match(start, name)), "any")
    places = re.search(r",\s*([0-9]{1,2})\s*\)", name)
    return Type(kind, int(places[1]) if places and kind == "decimal" else None, loose=True)


def _text(encoding: str, cell: bytes | float | None) -> str | None:
    """As SQLite's own cast, wherever that is text and loses nothing."""
    if isinstance(cell, bytes):
        with suppress(UnicodeDecodeError):
            if "\0" not in (text := cell.decode(encoding)):
                return text
        return cell.hex().upper()
    if cell is None:
        return None
    short = f"{cell:.15g}"
    digits, mark, exponent = (short if float(short) == cell else repr(cell)).partition("e")
    return (
        digits.title() if "n" in digits else digits + ".0" * ("." not in digits) + mark + exponent
    )


def _stored(key: str) -> bytes | float | None:
    with suppress(ValueError):
        return float(key) if "." in key or key.endswith("Inf") else bytes.fromhex(key)
    return None
