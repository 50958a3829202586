"""One configured database: its pool, and its mapping as checked against it."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import sqlalchemy as sql

from digserver.errors import SourceError
from digserver.sql.dialects import dialect_of, first_use
from digserver.sql.mapping import Entry, read_source
from digserver.sql.snapshot import Snapshot
from digserver.sql.statements import Column, Table, subquery


class MappingError(SourceError):
    """The database is up, but an entry does not fit it."""


class Source:
    def __init__(self, name: str, table: Mapping[str, Any], base: Path) -> None:
        self.settings = read_source(name, table)
        self.dialect = dialect_of(f"sources.{name}.url", self.settings.url, base)
        self.engine = self.dialect.engine()
        self.label = f"The source '{name}'"
        self.options = {
            "assume_consistent": self.settings.assume_consistent,
            "row_limit": self.settings.row_limit,
        }
        """What the source adds to the options of its KBs."""

    def snapshot(self, tables: Sequence[Table]) -> Snapshot:
        return Snapshot(self.label, self.dialect, self.engine, tables)

    def check(self) -> str | None:
        """Raises if the mapping is wrong. Says so if the database cannot be reached."""
        try:
            self.inspect()
        except MappingError:
            raise
        except SourceError as error:
            return str(error)
        return None

    def inspect(self) -> list[Table]:
        """Try each entry, and learn the kinds of its columns and roughly how many rows it has."""
        with self.dialect.reporting(f"{self.label} cannot be reached"):
            connection = self.engine.connect()
        with connection:
            with self.dialect.reporting(f"{self.label} failed"):
                kind = first_use(connection, self.dialect.kinds)
            return [self._table(connection, entry, kind) for entry in self.settings.entries]

    def _table(self, connection: sql.Connection, entry: Entry, kind: Callable[[Any], str]) -> Table:
        with self.dialect.reporting(f"The query of {entry.label} fails", MappingError):
            empty = sql.text(f"SELECT * FROM ({subquery(entry)}) AS entry LIMIT 0")
            with connection.execute(empty) as result:
                types = [column[1] for column in result.cursor.description or ()]
            rows = self.dialect.estimate(connection, subquery(entry))
        if len(types) != entry.width:
            raise MappingError(
                f"The query of {entry.label} must select {entry.width} columns, not {len(types)}."
            )
        templates = [*entry.templates, None]
        columns = []
        for number, (found, template) in enumerate(zip(map(kind, types), templates, strict=False)):
            is_text = template and found == "literal"  # a key is its text, whatever its type
            columns.append(Column(f"c{number}", "other" if is_text else found, template))
        return Table(entry, tuple(columns), max(rows, 1))

    def close(self) -> None:
        self.engine.dispose()
