"""Writing facts into indexed tables, for ``digserver load --into``."""

import json
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

import sqlalchemy as sql

from digserver.errors import InputError, UnsupportedError
from digserver.sql.dialects import dialect_of
from digserver.terms.statements import Statements
from digserver.terms.vocabulary import THING

BATCH = 20_000
Rows = list[tuple[Any, ...]]


def load_into(statements: Statements, url: str, name: str = "data") -> str:
    """Make one table for each predicate, all or none, and return the source's settings."""
    dialect = dialect_of("--into", url, Path.cwd())
    metadata = sql.MetaData()
    mapping: dict[str, list[str]] = {}
    filled: list[tuple[sql.Table, Rows]] = []
    for kind, predicate, rows in list(_predicates(statements)):
        table = _table(metadata, f"{name}_{len(filled) + 1}", predicate, rows)
        filled.append((table, rows))
        query = f"select {', '.join(table.columns.keys())} from {table.name}"
        mapping.setdefault(kind, []).append(f"{_toml(predicate)} = {_toml(query)}")
    engine = dialect.engine(writable=True)
    try:
        with dialect.reporting("The facts could not be written"), engine.begin() as connection:
            if taken := set(sql.inspect(connection).get_table_names()) & set(metadata.tables):
                raise InputError(
                    f"The database already has a table {min(taken)}; nothing was written."
                )
            for table, rows in filled:
                _fill(connection, table, rows)
    finally:
        engine.dispose()
    shown = dialect.url.set(drivername=dialect.url.get_backend_name())
    shown = shown.difference_update_query(["password"])
    address = shown.render_as_string().replace(":***@", ":${DATABASE_PASSWORD}@")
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
        yield kind, name, [(member,) for member in dict.fromkeys(members)]
    for kind, groups in (("roles", statements.related), ("attributes", statements.values)):
        for name, cells in groups.items():
            yield kind, name, list(dict.fromkeys(zip(cells[::2], cells[1::2], strict=True)))


def _table(metadata: sql.MetaData, stem: str, predicate: str, rows: Rows) -> sql.Table:
    short = re.sub(r"[^a-z0-9]+", "_", re.split(r"[#/]", predicate)[-1].lower())[:24]
    columns: list[sql.Column[Any]] = [sql.Column("subject", sql.Text, nullable=False)]
    if rows and len(rows[0]) == 2:
        types = {type(value) for _, value in rows}
        if types == {int} and all(abs(value) < 2**63 for _, value in rows):
            columns.append(sql.Column("object", sql.BigInteger, nullable=False))
        elif types == {str}:
            columns.append(sql.Column("object", sql.Text, nullable=False))
        else:
            raise UnsupportedError(
                f"The values of '{predicate}' are neither all 64-bit integers nor all strings, so "
                "no one column can hold them."
            )
    return sql.Table(f"{stem}_{short}", metadata, *columns)


def _fill(connection: sql.Connection, table: sql.Table, rows: Rows) -> None:
    table.create(connection)
    names = table.columns.keys()
    pending = (dict(zip(names, row, strict=True)) for row in rows)
    while batch := list(islice(pending, BATCH)):
        connection.execute(table.insert(), batch)
    for column in table.columns:
        if all(len(str(row[names.index(column.name)])) < 600 for row in rows):  # fits a B-tree
            sql.Index(f"{table.name}_{column.name}", column).create(connection)
    connection.execute(sql.text(f"ANALYZE {table.name}"))


def _toml(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", r"\u007f")
