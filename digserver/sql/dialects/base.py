"""What a dialect must say, with standard SQL's answers."""

import math
from abc import ABC, abstractmethod
from collections.abc import Collection, Generator, Iterator, Sequence
from contextlib import contextmanager
from datetime import date, datetime
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, TypeAlias

from digserver.errors import SourceError
from digserver.sql.columns import DECIMAL, Bind, Key, Row, Share, Type
from digserver.sql.comparisons import InexactError
from digserver.sql.mapping import Entry
from digserver.sql.values import Reading
from digserver.terms.vocabulary import INTEGER

if TYPE_CHECKING:
    from sqlalchemy import URL

Batches: TypeAlias = Generator[Sequence[Row], None, None]
BATCH = 10_000
CONNECT_SECONDS = 10
LISTED = 200
UNKNOWN_ROWS = 1_000_000


class Dialect(ABC):
    errors: tuple[type[Exception], ...]
    """What the driver raises."""
    is_indexed = True
    """Whether a few rows cost much less than their table."""
    is_typed = True
    """Whether all the cells of a column have one type."""
    has_recursion = True
    statement_rows = 100
    """About as many rows as can be fetched in the time that a statement takes to start."""
    most_parts = 100
    """The tables and subqueries of a statement, each counted as often as it is referred to."""
    most_characters = 50_000_000
    """Of the keys that a statement is sent."""
    not_materialized = "NOT MATERIALIZED "
    listing = (
        "SELECT table_name FROM information_schema.tables WHERE table_schema = current_schema()"
    )
    types: ClassVar = {
        "integer": "BIGINT",
        "text": "TEXT",
        "uuid": "UUID",
        "timestamp": "TIMESTAMP",
    }

    def __init__(self, url: "URL", base: Path) -> None:
        """Raises ValueError if the URL lacks something."""
        self.url = url

    # Connections

    @abstractmethod
    def connect(self, *, writable: bool = False) -> Any:
        """Unless it is writable, a connection reads one snapshot, if the database has them."""

    @abstractmethod
    def cancel(self, connection: Any) -> None:
        """Called from another thread."""

    def release(self, connection: Any) -> None:
        connection.close()

    def close(self) -> None:  # noqa: B027
        """End whatever outlives a connection."""

    def is_passing(self, error: Exception) -> bool:
        """Whether a new connection may soon do better."""
        return False

    @contextmanager
    def reporting(self, problem: str, kind: type[SourceError] = SourceError) -> Iterator[None]:
        """Turn the database's error into one that has its first line, and no password."""
        try:
            yield
        except self.errors as error:
            cause = str(getattr(error, "message", error)).strip().partition("\n")[0]
            for secret in (self.url.password, self.url.query.get("password")):
                if isinstance(secret, str) and secret:
                    cause = cause.replace(secret, "***")
            raise kind(f"{problem}: {cause or type(error).__name__}") from None

    # Statements

    @contextmanager
    def executed(self, connection: Any, text: str, constants: Sequence[Any] = ()) -> Iterator[Any]:
        """A cursor on the statement's result. Several may be open."""
        cursor = connection.cursor()
        try:
            cursor.execute(text, constants)
            yield cursor
        finally:
            cursor.close()

    def batches(self, connection: Any, text: str, constants: Sequence[Any], few: bool) -> Batches:
        """The rows, however many they are. ``few`` is only a guess."""
        with self.executed(connection, text, constants) as cursor:
            while batch := cursor.fetchmany(BATCH):
                yield batch

    def bind(self, constants: list[Any], constant: Any) -> str:
        constants.append(constant)
        return f"${len(constants)}"

    def described(self, connection: Any, entries: Sequence[Entry]) -> Sequence[Any]:
        """The driver's description of the columns of all the entries."""
        each = (f"(SELECT * FROM {e.subquery} AS e LIMIT 0) AS e{n}" for n, e in enumerate(entries))
        with self.executed(connection, f"SELECT * FROM {', '.join(each)}") as cursor:
            cursor.fetchall()
            return list(cursor.description)

    @abstractmethod
    def column_types(self, connection: Any, entries: Sequence[Entry]) -> list[Type]:
        """For the columns of all the entries, as they are now."""

    @abstractmethod
    def estimate(self, connection: Any, entry: Entry) -> float: ...

    # Keys

    def key_kind(self, type: Type) -> str:
        return "integer" if type == Type("integer", 0) else "text"

    @abstractmethod
    def text(self, column: str, type: Type) -> str:
        """The column as text that is equal only to the same text."""

    def holds(self, connection: Any, text: str) -> bool:
        """Whether the database can be sent the text, or have it."""
        return True

    @abstractmethod
    def relation(self, kinds: Sequence[str], rows: Collection[Row], bind: Bind) -> str:
        """A query that gives the rows."""

    def listed(self, key: Key, values: Sequence[Any], bind: Bind) -> str | None:
        """That the key is one of the values, if that is better said without a relation."""
        if len(values) > LISTED or (key.stored and self.is_indexed):
            return None
        return f"{key.sql} IN ({', '.join(map(str if key.kind == 'integer' else bind, values))})"

    def member(self, keys: Sequence[Key], columns: Sequence[str], rest: str, few: bool) -> str:
        """That the keys are in ``SELECT columns rest``, which may have far fewer rows than they."""
        own = ", ".join(key.sql for key in keys)
        return f"{f'({own})' if len(keys) > 1 else own} IN (SELECT {', '.join(columns)} {rest})"

    # Values

    def cell(self, column: str, type: Type) -> str:
        """The text that ``values.py`` reads."""
        return self.text(column, type)

    def shares(self, connection: Any, column: str, reading: Reading) -> list[Share]:
        type, datatype = reading.type, reading.datatype
        if reading.entry.language:
            return [Share(datatype, "none")]
        if datatype != type.datatype and (datatype, type.datatype) != (DECIMAL, INTEGER):
            return [Share(datatype, "stray")]
        match type.kind:
            case "integer" | "decimal":
                return [Share(datatype, "number", column, scale=type.scale)]
            case "single":  # it is read as the double with the same shortest text
                operand = f"CAST({self.text(column, type)} AS DOUBLE PRECISION)"
                return [Share(datatype, "double", operand)]
            case "double" | "boolean" | "date" | "timestamp" | "instant":
                return [Share(datatype, type.kind, column)]
            case "time" | "binary":
                return [Share(datatype, "none")]
        return [Share(datatype, "string", self.text(column, type))]

    def constant(self, connection: Any, value: Any, bind: Bind) -> str:
        """A bound of a range."""
        if isinstance(value, str):
            if not self.holds(connection, value):
                raise InexactError
            return bind(value)
        if isinstance(value, float):
            text = repr(value) if math.isfinite(value) else str(Decimal(value))
            return f"CAST('{text}' AS DOUBLE PRECISION)"
        if isinstance(value, datetime):
            zone = " WITH TIME ZONE" * bool(value.tzinfo)
            return f"CAST('{value}' AS {self.types['timestamp']}{zone})"
        if isinstance(value, date):
            return f"DATE '{value}'"
        if isinstance(value, bool):
            return str(value).upper()
        return f"{value:f}" + ".0" * (abs(value) >= 2**63 and "." not in f"{value:f}")

    # Writing

    def insert(
        self, connection: Any, table: str, types: Sequence[str], rows: Sequence[Sequence[str]]
    ) -> None:
        """Add rows, given as text."""
        constants: list[Any] = []
        given = self.relation(
            ["text"] * len(types), list(map(tuple, rows)), partial(self.bind, constants)
        )
        names = [f"k{n}" for n in range(len(types))]
        cast = ", ".join(map("CAST({} AS {})".format, names, types))
        text = f"INSERT INTO {table} SELECT {cast} FROM ({given}) AS given({', '.join(names)})"
        connection.execute(text, constants)


def sql_type(name: str, kinds: dict[str, str]) -> Type:
    """The type that is written as in ``decimal(10, 2)``, given the kind of each bare name."""
    before, _, rest = name.lower().partition("(")
    sizes, _, after = rest.partition(")")
    kind = kinds.get(before + after, "other")
    if kind == "decimal":
        return Type(kind, int(sizes.partition(",")[2] or 0) if sizes else None)
    return Type(kind, 0 if kind == "integer" else None)
