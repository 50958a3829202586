"""Empty databases of each kind, and the means to fill them."""

import secrets
import sqlite3
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass

KINDS = ("sqlite", "duckdb", "postgresql", "trino")
SERVERS = ("postgresql", "trino")
"""These need a URL."""
_SPELLINGS = {
    "postgresql": {"BLOB": "BYTEA", "ANY": "TEXT"},
    "duckdb": {"ANY": "TEXT"},
    "trino": {
        "TEXT": "VARCHAR",
        "BLOB": "VARBINARY",
        "ANY": "VARCHAR",
        "TIMESTAMP": "TIMESTAMP(6)",
    },
    "sqlite": {"ANY": "", "UUID": "TEXT"},
}


@dataclass
class Database:
    kind: str
    url: str

    def run(self, *statements: str) -> list[tuple]:
        """The rows of the last statement. No connection stays open, since that may be a lock."""
        with closing(self._connect()) as connection:
            cursor = connection.cursor()
            for statement in statements:
                cursor.execute(statement)
                rows = cursor.fetchall() if cursor.description else []
        return list(map(tuple, rows))

    def _connect(self):
        rest = self.url.partition("://")[2]
        if self.kind == "sqlite":
            return sqlite3.connect(rest[1:], isolation_level=None)
        if self.kind == "duckdb":
            import duckdb

            return duckdb.connect(rest[1:], config={"autoinstall_known_extensions": False})
        if self.kind == "postgresql":
            import psycopg

            return psycopg.connect(self.url, autocommit=True, client_encoding="UTF8")
        import trino

        user, _, rest = rest.partition("@")
        address, catalog, schema = rest.split("/")
        return trino.dbapi.connect(f"http://{address}", user=user, catalog=catalog, schema=schema)

    def table(self, name: str, types: Sequence[str], rows: Iterable[Sequence]) -> list[str]:
        """The statements that make the table anew, with the columns c0, c1 and so on."""
        types = [_SPELLINGS[self.kind].get(type, type) for type in types]
        columns = ", ".join(f"c{n} {type}" for n, type in enumerate(types))
        values = ", ".join(f"({', '.join(map(self._cell, row, types))})" for row in rows)
        filling = [f"insert into {name} values {values}"] if values else []
        return [f"drop table if exists {name}", f"create table {name} ({columns})", *filling]

    def _cell(self, cell, type: str) -> str:
        if cell is None:
            return "null"
        if isinstance(cell, bytes):
            forms = {"postgresql": "decode('{}', 'hex')", "duckdb": "unhex('{}')"}
            return forms.get(self.kind, "X'{}'").format(cell.hex())
        if self.kind == "sqlite" and not isinstance(cell, str):
            return repr(cell)
        text = "'" + str(cell).replace("'", "''") + "'"
        return (
            text if self.kind == "sqlite" else f"cast({text} as {type.partition(' collate ')[0]})"
        )


@contextmanager
def empty(kind: str, server: str | None = None) -> Iterator[Database]:
    """A file, or a schema on the server. A Trino's URL ends with a catalog that can be written."""
    if kind not in SERVERS:
        with tempfile.TemporaryDirectory(prefix="digserver-test-") as folder:
            database = Database(kind, f"{kind}:///{folder}/facts.db")
            database.run("create table unused (k integer)")
            yield database
        return
    schema = f"digserver_test_{secrets.token_hex(4)}"
    options = f"{'&' if '?' in server else '?'}options=-csearch_path%3D{schema}"
    database = Database(kind, server + (options if kind == "postgresql" else f"/{schema}"))
    database.run(f"create schema {schema}")
    try:
        yield database
    finally:
        database.run(f"drop schema {schema} cascade")
