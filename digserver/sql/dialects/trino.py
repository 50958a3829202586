"""Trino, and whatever it federates. It has no snapshot across statements."""

import json
from collections.abc import Collection, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import trino

from digserver.sql.columns import Bind, Row, Type
from digserver.sql.dialects.base import UNKNOWN_ROWS, Batches, Dialect, sql_type
from digserver.sql.mapping import Entry

if TYPE_CHECKING:
    from sqlalchemy import URL

_KINDS = dict.fromkeys(("tinyint", "smallint", "integer", "bigint"), "integer") | {
    "decimal": "decimal", "real": "single", "double": "double", "boolean": "boolean",
    "date": "date", "timestamp": "timestamp", "timestamp with time zone": "instant",
    "time": "time", "time with time zone": "time", "varbinary": "binary", "varchar": "text",
    "char": "padded", "json": "nested", "array": "nested", "map": "nested", "row": "nested",
}  # fmt: skip
_OPTIONS = ("http_scheme", "verify", "session_properties", "access_token")
_json = json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode


class _Connection:
    def __init__(self, client: Any) -> None:
        self.client = client
        self.busy: set[Any] = set()

    def close(self) -> None:
        self.client.close()


class Trino(Dialect):
    errors = (
        trino.exceptions.Error,
        trino.exceptions.HttpError,
        OSError,  # those of its HTTP library
    )
    is_indexed = False
    has_recursion = False  # it stops at a fixed depth
    statement_rows = 100_000
    most_parts = 30  # each may be two of the 150 stages that a query may have
    most_characters = 250_000  # of the million that a query may have
    not_materialized = ""
    types = Dialect.types | {"text": "VARCHAR", "timestamp": "TIMESTAMP(6)"}

    def __init__(self, url: "URL", base: Path) -> None:
        if not url.host or not set(url.query) <= set(_OPTIONS):
            raise ValueError
        self.url = url
        catalog, _, schema = (url.database or "").partition("/")
        given = {key: str(value) for key, value in url.query.items()}
        auth: Any = None
        if url.password:
            auth = trino.auth.BasicAuthentication(url.username or "", url.password)
        elif token := given.get("access_token"):
            auth = trino.auth.JWTAuthentication(token)
        scheme = given.get("http_scheme", "https" if auth else "http")
        self._options: dict[str, Any] = {
            "host": url.host,
            "port": url.port or (443 if scheme == "https" else 8080),
            "user": url.username or "digserver",
            "catalog": catalog or None,
            "schema": schema or None,
            "http_scheme": scheme,
            "auth": auth,
            "verify": str(base / given["verify"]) if "verify" in given else True,
            "session_properties": json.loads(given.get("session_properties", "{}")),
        }

    def connect(self, *, writable: bool = False) -> Any:
        if writable:
            raise trino.exceptions.NotSupportedError("Trino is only read")
        connect: Any = trino.dbapi.connect
        # Only integers and texts are fetched, so the rows need no converting.
        options = {"source": "digserver", "timezone": "UTC", "legacy_primitive_types": True}
        return _Connection(connect(**self._options, **options))

    def cancel(self, connection: Any) -> None:
        for cursor in tuple(connection.busy):
            cursor.cancel()

    @contextmanager
    def executed(self, connection: Any, text: str, constants: Sequence[Any] = ()) -> Iterator[Any]:
        cursor = connection.client.cursor()
        connection.busy.add(cursor)
        try:
            yield cursor.execute(text)
        finally:
            connection.busy.discard(cursor)
            with suppress(*self.errors):
                cursor.cancel()  # if it is still running

    def bind(self, constants: list[Any], constant: Any) -> str:
        """Its protocol has no parameters. Only a quote is special within a literal."""
        return "'" + str(constant).replace("'", "''") + "'"

    def column_types(self, connection: Any, entries: Sequence[Entry]) -> list[Type]:
        names = (column.type_code for column in self.described(connection, entries))
        bare = (
            name.partition("(")[0] if name[:3] in ("arr", "map", "row") else name for name in names
        )
        return [sql_type(name, _KINDS) for name in bare]

    def batches(self, connection: Any, text: str, constants: Sequence[Any], few: bool) -> Batches:
        with closing(super().batches(connection, text, constants, few)) as found:
            for batch in found:
                yield list(map(tuple, batch))  # the driver's rows are lists

    def estimate(self, connection: Any, entry: Entry) -> float:
        with self.executed(connection, f"SHOW STATS FOR {entry.subquery}") as cursor:
            return float(cursor.fetchall()[-1][4] or UNKNOWN_ROWS)

    def text(self, column: str, type: Type) -> str:
        return {
            "text": "{}",
            "padded": "rtrim(CAST({} AS VARCHAR), ' ')",
            "binary": "to_hex({})",
            "nested": "json_format(CAST({} AS JSON))",
            "instant": "CAST({} AT TIME ZONE 'UTC' AS VARCHAR)",
        }.get(type.kind, "CAST({} AS VARCHAR)").format(column)

    def relation(self, kinds: Sequence[str], rows: Collection[Row], bind: Bind) -> str:
        arrays = (
            f"CAST(json_parse({bind(_json(column))}) AS ARRAY({self.types[kind]}))"
            for kind, column in zip(kinds, zip(*rows, strict=True), strict=True)
        )
        return f"SELECT * FROM UNNEST({', '.join(arrays)})"
