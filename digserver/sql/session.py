"""One request's connection to a source."""

import logging
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, TypeVar

from digserver.errors import SourceError
from digserver.limits.jobs import POLL_SECONDS, Job
from digserver.sql.dialects.base import BATCH, Batches, Dialect
from digserver.sql.relations import Described, Given, Relation, Table
from digserver.sql.spaces import End
from digserver.sql.statements import Statement

log = logging.getLogger(__name__)
T = TypeVar("T")
PATIENCE_SECONDS = 5
"""How long a locked database is waited for."""
_SHOWN = 200


@dataclass
class Sent:
    """A statement that read facts."""

    text: str
    parameters: list[str]
    """Cut short if they are long."""
    rows: int = 0
    seconds: float = 0.0
    """Spent waiting for the rows."""

    def __str__(self) -> str:
        notes = [f"-- parameter {n}: {text}" for n, text in enumerate(self.parameters, 1)]
        return "\n".join([f"{self.text};", *notes, f"-- {self.rows:,} rows, {self.seconds:.3f} s"])


_listener: ContextVar[Callable[[Sent], object] | None] = ContextVar("listener", default=None)


@contextmanager
def watching(listener: Callable[[Sent], object]) -> Iterator[None]:
    """Hand over each statement, once it has ended, of the requests that begin within the block."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


class Session:
    """Connects on first use. Only ``cancel`` may be called from another thread."""

    def __init__(self, dialect: Dialect) -> None:
        self.dialect = dialect
        self._connection: Any = None
        self._described: dict[Table, Described] = {}
        self._stopped = threading.Event()
        self._listener = _listener.get()

    def use(self, work: Callable[[Any], T]) -> T:
        """If this is the first use, it may be tried again on a new connection."""
        if self._connection is not None:
            return work(self._connection)
        deadline = time.monotonic() + PATIENCE_SECONDS
        while True:
            try:
                self._connection = self.dialect.connect()
                return work(self._connection)
            except self.dialect.errors as error:
                self.close()
                if not self.dialect.is_passing(error) or time.monotonic() > deadline:
                    raise
            self._stopped.wait(POLL_SECONDS)
            self.check()

    def described(self, tables: Sequence[Table]) -> list[Described]:
        """A column's type may change between requests, so each one finds out."""
        if new := [table for table in dict.fromkeys(tables) if table not in self._described]:
            entries = [table.entry for table in new]
            types = self.use(lambda connection: self.dialect.column_types(connection, entries))
            if len(types) != sum(entry.width for entry in entries):
                labels = " or ".join(entry.label for entry in entries)
                raise SourceError(f"The query of {labels} now selects other columns than it did.")
            for table in new:
                own, types = types[: table.entry.width], types[table.entry.width :]
                kinds = iter(map(self.dialect.key_kind, own))
                ends = [
                    End(template, tuple(next(kinds) for _ in range(template.width)))
                    for template in table.entry.templates
                ]
                self._described[table] = Described(table, tuple(own), tuple(ends))
        return [self._described[table] for table in tables]

    def holds(self, text: str) -> bool:
        return self.use(lambda connection: self.dialect.holds(connection, text))

    def batches(self, relation: Relation) -> Batches:
        """Declines, if at all, before it returns."""
        if isinstance(relation, Given):
            rows = list(relation.content)
            return (rows[start : start + BATCH] for start in range(0, len(rows), BATCH))
        statement = self.use(lambda connection: Statement(self.dialect, connection, relation))
        return self._run(statement, relation.rows < BATCH)

    def _run(self, statement: Statement, few: bool) -> Batches:
        self.check()
        sent = Sent(statement.text, [])
        batches = self.dialect.batches(self._connection, statement.text, statement.constants, few)
        began = time.perf_counter()
        try:
            for batch in batches:
                sent.rows += len(batch)
                sent.seconds += time.perf_counter() - began
                yield batch
                self.check()
                began = time.perf_counter()
            sent.seconds += time.perf_counter() - began
            self.check()  # a driver may take a cancelled statement for a finished one
        finally:
            batches.close()
            if self._listener or log.isEnabledFor(logging.DEBUG):
                sent.parameters = [_shortened(repr(value)) for value in statement.constants]
                log.debug("%s", sent)
                if self._listener:
                    self._listener(sent)

    def check(self) -> None:
        if self._stopped.is_set():
            raise SourceError("The statement was cancelled.")

    def cancel(self) -> None:
        self._stopped.set()
        if (connection := self._connection) is not None:
            with suppress(Exception):  # the statement, or the connection, may have just ended
                self.dialect.cancel(connection)

    @contextmanager
    def obeying(self, job: Job) -> Iterator[None]:
        """Work within the block ends, with the job's error, when the job must."""
        done = threading.Event()

        def watch() -> None:
            while not done.wait(POLL_SECONDS):
                if job.error():
                    self.cancel()

        watcher = threading.Thread(target=watch, name="watcher", daemon=True)
        watcher.start()
        try:
            yield
        except SourceError:
            job.check()
            raise
        finally:
            done.set()
            watcher.join()

    def close(self) -> None:
        connection, self._connection = self._connection, None
        if connection is not None:
            with suppress(*self.dialect.errors):
                self.dialect.release(connection)


def _shortened(text: str) -> str:
    return text if len(text) <= _SHOWN else f"{text[:_SHOWN]}..."
