"""One request's view of a source. Prolog calls ``request`` and nothing else."""

import datetime
import itertools
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from functools import lru_cache
from typing import Any

import sqlalchemy as sql

from digserver.errors import SourceError
from digserver.sql.dialects import Dialect, first_use
from digserver.sql.statements import Branch, Statement, Table
from digserver.terms.statements import Value
from digserver.terms.vocabulary import XSD

DATATYPES = {
    float: "double",
    Decimal: "decimal",
    datetime.datetime: "dateTime",
    datetime.date: "date",
    datetime.time: "time",
}
CHUNK = 5000
_parsed = lru_cache(500)(sql.text)


class Snapshot:
    """Connects on first use. Only ``cancel`` may be called from another thread."""

    def __init__(
        self, label: str, dialect: Dialect, engine: sql.Engine, tables: Sequence[Table]
    ) -> None:
        self._label, self._dialect, self._engine, self._tables = label, dialect, engine, tables
        self._connection: sql.Connection | None = None
        self._driver: Any = None
        self._cursors: dict[int, tuple[sql.CursorResult[Any], bool]] = {}
        self._numbers = itertools.count()
        self._fault: str | None = None

    def request(self, kind: str, arguments: list[Any]) -> tuple[str, Any]:
        """Gives ("ok", result) or ("error", message), since exceptions cross Prolog badly."""
        if self._fault is None:  # after a fault, a new connection would be another snapshot
            try:
                with self._dialect.reporting(f"{self._label} failed"):
                    return "ok", getattr(self, f"_{kind}")(*arguments)
            except SourceError as error:
                self._fault = str(error)
        return "error", self._fault

    def cancel(self) -> None:
        if self._driver is not None:
            with suppress(Exception):  # the statement, or the connection, may have just ended
                self._dialect.cancel(self._driver)

    def close(self) -> None:
        self._driver = None
        if self._connection is not None:
            with suppress(sql.exc.SQLAlchemyError):  # a broken connection leaves the pool anyway
                for number in list(self._cursors):
                    self._stop(number)
                if self._fault is None:  # after a rollback, psycopg drops its prepared statements
                    self._connection.commit()
            with suppress(sql.exc.SQLAlchemyError):
                self._connection.close()

    def _select(self, variables: list[int], branches: list[Branch]) -> list[Any]:
        """All the cells of a small result, row after row."""
        statement = Statement(self._dialect, self._tables)
        result = self._run(statement.select(variables, branches), statement)
        return _cells(result.all(), self._has_values(branches))

    def _closure(self, steps: list[Branch], starts: list[str]) -> list[Any] | None:
        statement = Statement(self._dialect, self._tables)
        if not statement.is_uniform(steps):
            return None
        return _cells(self._run(statement.closure(steps, starts), statement).all(), False)

    def _scan(self, variables: list[int], branches: list[Branch]) -> int:
        """A cursor over a result of any size."""
        statement = Statement(self._dialect, self._tables)
        result = self._run(statement.select(variables, branches), statement, yield_per=CHUNK)
        number = next(self._numbers)
        self._cursors[number] = result, self._has_values(branches)
        return number

    def _more(self, cursor: int) -> list[Any]:
        result, has_values = self._cursors[cursor]
        return _cells(result.fetchmany(CHUNK), has_values)

    def _stop(self, cursor: int) -> None:
        self._cursors.pop(cursor)[0].close()

    def _has_values(self, branches: list[Branch]) -> bool:
        first = branches[0][0]
        return first[0] == "rows" and self._tables[first[1]].entry.has_values

    def _run(self, text: str, statement: Statement, **options: Any) -> sql.CursorResult[Any]:
        def run(connection: sql.Connection) -> sql.CursorResult[Any]:
            self._driver = connection.connection.driver_connection
            parameters = statement.parameters
            return connection.execute(_parsed(text), parameters, execution_options=options)

        if self._connection is not None:
            return run(self._connection)
        self._connection = self._engine.connect()
        return first_use(self._connection, run)


def _cells(rows: Sequence[Sequence[Any]], has_values: bool) -> list[Any]:
    if has_values:
        return [cell for row in rows for cell in (row[0], _value(row[1]))]
    return [cell for row in rows for cell in row]


def _value(cell: Any) -> Value:
    if isinstance(cell, bool):
        return ("literal", str(cell).lower(), f"{XSD}boolean")
    if isinstance(cell, int | str):
        return cell
    if isinstance(cell, Decimal) and cell.is_finite() and cell == int(cell):
        return int(cell)
    if isinstance(cell, bytes):
        return ("literal", cell.hex().upper(), f"{XSD}hexBinary")
    if type(cell) not in DATATYPES:
        return str(cell)
    if not isinstance(cell, float | Decimal):
        text = cell.isoformat()
    elif not Decimal(cell).is_finite():
        return ("literal", str(Decimal(cell)).replace("Infinity", "INF"), f"{XSD}double")
    else:
        text = f"{cell:f}" if isinstance(cell, Decimal) else str(cell)
    return ("literal", text, XSD + DATATYPES[type(cell)])
