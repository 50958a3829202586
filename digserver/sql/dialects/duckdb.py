"""DuckDB: a database file, or none, and the Parquet and CSV files that it reads."""

import json
import tempfile
import threading
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import duckdb

from digserver.sql.columns import Bind, Row, Type
from digserver.sql.dialects.base import UNKNOWN_ROWS, Dialect, sql_type
from digserver.sql.mapping import Entry

if TYPE_CHECKING:
    from sqlalchemy import URL

_INTEGERS = "tinyint smallint integer bigint utinyint usmallint uinteger"
_KINDS = dict.fromkeys(_INTEGERS.split(), "integer") | {
    "ubigint": "decimal", "hugeint": "decimal", "uhugeint": "decimal", "decimal": "decimal",
    "float": "single", "double": "double", "boolean": "boolean", "date": "date",
    "timestamp": "timestamp", "timestamp_s": "timestamp", "timestamp_ms": "timestamp",
    "timestamp_ns": "timestamp", "timestamp with time zone": "instant", "time": "time",
    "time with time zone": "time", "blob": "binary", "varchar": "text",
}  # fmt: skip
MEMORY_LIMIT = "2GB"


class _Connection:
    """DuckDB streams one result on a connection, so each statement gets one of its own."""

    def __init__(self, first: duckdb.DuckDBPyConnection) -> None:
        self.first = first
        self.busy: set[duckdb.DuckDBPyConnection] = set()

    def close(self) -> None:
        self.first.close()


class DuckDB(Dialect):
    errors = (duckdb.Error,)
    is_indexed = False
    statement_rows = 20_000

    def __init__(self, url: "URL", base: Path) -> None:
        self._base = str(base.resolve())
        self._file = None
        if url.database and url.database != ":memory:":
            self._file = str((base / Path(url.database).expanduser()).resolve())
        self.url = url.set(database=self._file)
        self._config: dict[str, Any] = {"memory_limit": MEMORY_LIMIT, **url.query}
        self._config["autoinstall_known_extensions"] = False  # nothing is ever downloaded
        self._memory: duckdb.DuckDBPyConnection | None = None
        self._opening = threading.Lock()

    def connect(self, *, writable: bool = False) -> Any:
        if writable:
            if not self._file:
                raise duckdb.Error("the URL names no file")
            return duckdb.connect(self._file, config=self._config).begin()
        # While a file is open, nothing can write to it. So a request reads one state of it, and
        # it is closed between requests.
        if self._file:
            return _Connection(duckdb.connect(self._file, read_only=True, config=self._config))
        with self._opening:
            if self._memory is None:
                self._spill = tempfile.TemporaryDirectory(prefix="digserver-duckdb-")
                config = {"temp_directory": self._spill.name} | self._config
                self._memory = duckdb.connect(config=config)
            return _Connection(self._memory.cursor())

    def cancel(self, connection: Any) -> None:
        for cursor in tuple(connection.busy):
            cursor.interrupt()

    def close(self) -> None:
        with self._opening:
            if self._memory is not None:
                self._memory.close()
                self._spill.cleanup()
                self._memory = None

    def is_passing(self, error: Exception) -> bool:
        return isinstance(error, duckdb.IOException) and "Conflicting lock" in str(error)

    @contextmanager
    def executed(self, connection: Any, text: str, constants: Sequence[Any] = ()) -> Iterator[Any]:
        with connection.first.cursor() as cursor:
            base = self._base.replace("'", "''")
            cursor.execute(f"SET file_search_path = '{base}'; SET TimeZone = 'UTC'")
            connection.busy.add(cursor)
            try:
                yield cursor.execute(text, constants)
            finally:
                connection.busy.discard(cursor)

    def column_types(self, connection: Any, entries: Sequence[Entry]) -> list[Type]:
        return [sql_type(str(type), _KINDS) for _, type, *_ in self.described(connection, entries)]

    def estimate(self, connection: Any, entry: Entry) -> float:
        with self.executed(connection, f"EXPLAIN (FORMAT JSON) {entry.subquery}") as cursor:
            steps = json.loads(cursor.fetchone()[1])
        while steps:
            if rows := int(steps[0].get("extra_info", {}).get("Estimated Cardinality", 0)):
                return rows
            steps = steps[0]["children"]
        return UNKNOWN_ROWS

    def text(self, column: str, type: Type) -> str:
        if type.kind == "binary":
            return f"hex({column})"
        return f'{column if type.kind == "text" else f"CAST({column} AS TEXT)"} COLLATE "C"'

    def relation(self, kinds: Sequence[str], rows: Collection[Row], bind: Bind) -> str:
        # One JSON text is passed many times faster than a list.
        arrays = (
            f"unnest(from_json({bind(json.dumps(column))}, '[\"{self.types[kind]}\"]'))"
            for kind, column in zip(kinds, zip(*rows, strict=True), strict=True)
        )
        return f"SELECT {', '.join(arrays)}"
