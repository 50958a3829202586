"""Writing facts into indexed tables, for ``digserver load --into``."""

import json
import math
import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing, suppress
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

from digserver.errors import InputError, UnsupportedError
from digserver.sql.columns import BOOLEAN, DATE, DATE_TIME, DECIMAL, DOUBLE
from digserver.sql.dialects import Dialect, dialect_of
from digserver.terms.literals import from_value
from digserver.terms.statements import Statements, Value
from digserver.terms.vocabulary import INTEGER, STRING, THING, abbreviated

BATCH = 50_000
LONGEST_INDEXED = 600  # characters, so that an entry fits a B-tree's page
Rows = list[tuple[Any, ...]]


class _Column(NamedTuple):
    """The second column of a table, and what its entry must say of it."""

    type: str = "TEXT"
    datatype: str = ""
    language: str = ""


def load_into(statements: Statements, url: str, name: str = "data") -> str:
    """Make the tables of each predicate, all or none, and return the source's settings."""
    dialect = dialect_of("--into", url, Path.cwd())
    mapping: dict[str, list[str]] = defaultdict(list)
    tables: dict[str, tuple[list[str], Rows]] = {}
    for kind, predicate, rows in _predicates(statements):
        short = re.sub(r"[^a-z0-9]+", "_", re.split(r"[#/]", predicate)[-1].lower())[:24]
        groups = _by_column(rows) if kind == "attributes" else {_Column(): rows}
        entries = []
        for column, own in groups.items():
            table = f"{name}_{len(tables) + 1}_{short}"
            tables[table] = ["TEXT", column.type][: len(own[0])], own
            query = f"select {', '.join(_names(own))} from {table}"
            entries.append(_entry(query, column))
        written = entries[0] if len(entries) == 1 else "[\n  " + ",\n  ".join(entries) + ",\n]"
        mapping[kind].append(f"{_toml(predicate)} = {written}")
    with (
        dialect.reporting("The facts could not be written"),
        closing(dialect.connect(writable=True)) as connection,
    ):
        if taken := {row[0] for row in connection.execute(dialect.listing).fetchall()} & {*tables}:
            raise InputError(f"The database already has a table {min(taken)}; nothing was written.")
        for table, (types, rows) in tables.items():
            _fill(dialect, connection, table, types, rows)
        connection.commit()
    address = dialect.url.difference_update_query(["password"]).render_as_string()
    address = address.replace(":***@", ":${DATABASE_PASSWORD}@")
    lines = [f"[sources.{name}]", f"url = {_toml(address)}"]
    for kind, entries in mapping.items():
        lines += ["", f"[sources.{name}.{kind}]", *entries]
    return "\n".join(lines) + "\n"


def _predicates(statements: Statements) -> Iterator[tuple[str, str, Rows]]:
    for concept, members in statements.instances.items():
        match concept:
            case ("top",):
                kind, name = "concepts", THING
            case ("c", name):
                kind = "concepts"
            case ("not", ("c", name)):
                kind = "negated_concepts"
            case _:
                raise UnsupportedError(
                    f"'{members[0]}' is told to be an instance of a class expression, which no "
                    "table can hold. Give the expression a name."
                )
        if members:
            yield kind, name, [(member,) for member in dict.fromkeys(members)]
    for kind, groups in (("roles", statements.related), ("attributes", statements.values)):
        for name, cells in groups.items():
            if cells:
                yield kind, name, list(dict.fromkeys(zip(cells[::2], cells[1::2], strict=True)))


def _by_column(rows: Rows) -> dict[_Column, Rows]:
    groups = defaultdict(list)
    for subject, value in rows:
        text, column = _stored(value)
        groups[column].append((subject, text))
    return groups


def _stored(value: Value) -> tuple[str, _Column]:
    """A value has a type of SQL's if every database gives it back as it was told."""
    text, datatype, language = from_value(value)
    if language or datatype == STRING:
        return text, _Column(language=language or "")
    with suppress(ValueError):
        if type := _own_type(text, datatype):
            return text, _Column(type)
    return text, _Column(datatype=abbreviated(datatype))


def _own_type(text: str, datatype: str) -> str | None:
    if datatype == INTEGER and str(number := int(text)) == text and abs(number) < 2**63:
        return "BIGINT"
    if datatype == BOOLEAN and text in ("true", "false"):
        return "BOOLEAN"
    if datatype == DOUBLE and str(real := float(text)) == text != "-0.0" and math.isfinite(real):
        return "DOUBLE PRECISION"
    if datatype == DECIMAL and re.fullmatch(r"-?(0|[1-9][0-9]*)\.0*[1-9][0-9]*", text):
        return f"DECIMAL(18, {len(text.partition('.')[2])})" if len(text) <= 16 else None
    if datatype == DATE and datetime.fromisoformat(text).date().isoformat() == text:
        return "DATE"
    if datatype == DATE_TIME and datetime.fromisoformat(text).isoformat()[:19] == text:
        return "TIMESTAMP"
    return None


def _names(rows: Rows) -> tuple[str, ...]:
    return ("subject", "object")[: len(rows[0])]


def _fill(dialect: Dialect, connection: Any, table: str, types: list[str], rows: Rows) -> None:
    columns = ", ".join(map("{} {} NOT NULL".format, _names(rows), types))
    connection.execute(f"CREATE TABLE {table} ({columns})")
    for start in range(0, len(rows), BATCH):
        dialect.insert(connection, table, types, rows[start : start + BATCH])
    for place, name in enumerate(_names(rows)):
        if dialect.is_indexed and all(len(row[place]) < LONGEST_INDEXED for row in rows):
            connection.execute(f"CREATE INDEX {table}_{name} ON {table} ({name})")
    connection.execute(f"ANALYZE {table}")


def _entry(query: str, column: _Column) -> str:
    stated = {"datatype": column.datatype, "language": column.language}
    settings = "".join(f", {key} = {_toml(text)}" for key, text in stated.items() if text)
    return f"{{ query = {_toml(query)}{settings} }}" if settings else _toml(query)


def _toml(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", r"\u007f")
