"""One configured database, and its mapping as checked against it."""

import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from digserver.errors import SourceError
from digserver.limits.jobs import Job, current_job
from digserver.sql.dialects import dialect_of
from digserver.sql.mapping import LABEL, Entry, read_source
from digserver.sql.relations import Table
from digserver.sql.session import Session
from digserver.sql.snapshot import Snapshot, by_predicate
from digserver.terms.statements import Term

ESTIMATE_SECONDS = 60.0
"""How long an estimate of an entry's rows is used for new KBs."""


class MappingError(SourceError):
    """The database is up, but an entry does not fit it."""


class Source:
    def __init__(self, name: str, table: Mapping[str, Any], base: Path) -> None:
        self.settings = read_source(name, table)
        self.dialect = dialect_of(f"sources.{name}.url", self.settings.url, base)
        self.label = f"The source '{name}'"
        self.options = {
            "assume_consistent": self.settings.assume_consistent,
            "row_limit": self.settings.row_limit,
        }
        """What the source adds to the options of its KBs."""
        self.has_labels = any(entry.predicate == LABEL for entry in self.settings.entries)
        self._estimated: dict[Entry, tuple[float, Table]] = {}

    def snapshot(self, tables: Sequence[Table]) -> Snapshot:
        return Snapshot(self.label, Session(self.dialect), tables, self.settings.row_limit)

    def sizes(self, tables: Sequence[Table]) -> list[tuple[Term, int]]:
        """Each predicate with its estimated rows, in the order in which a snapshot numbers them."""
        groups = by_predicate(tables).items()
        return [(predicate, sum(table.rows for table in group)) for predicate, group in groups]

    def check(self) -> str | None:
        """Raises if the mapping is wrong. Says so if the database cannot be reached."""
        try:
            self.inspect()
        except MappingError:
            raise
        except SourceError as error:
            return str(error)
        return None

    def inspect(self, job: Job | None = None) -> list[Table]:
        """Try each entry, and learn roughly how many rows it has."""
        with self._session(Job(job, current_job())) as session:
            return [session.use(partial(self._table, entry)) for entry in self.settings.entries]

    @contextmanager
    def _session(self, job: Job) -> Iterator[Session]:
        def greet(connection: Any) -> None:
            with self.dialect.executed(connection, "SELECT 1") as cursor:
                cursor.fetchall()

        with closing(Session(self.dialect)) as session, session.obeying(job):
            with self.dialect.reporting(f"{self.label} cannot be reached"):
                session.use(greet)
            yield session

    def _table(self, entry: Entry, connection: Any) -> Table:
        with self.dialect.reporting(f"The query of {entry.label} fails", MappingError):
            if (width := len(self.dialect.described(connection, [entry]))) != entry.width:
                raise MappingError(
                    f"The query of {entry.label} must select {entry.width} columns, not {width}."
                )
            until, table = self._estimated.get(entry, (0, None))
            if table is None or until < time.monotonic():
                table = Table(entry, max(round(self.dialect.estimate(connection, entry)), 1))
                self._estimated[entry] = time.monotonic() + ESTIMATE_SECONDS, table
        return table

    def close(self) -> None:
        self.dialect.close()
