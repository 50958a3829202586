"""One knowledge base: its lock, its journal entry and its copy in Prolog."""

import itertools
import logging
import threading
import time
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import (
    AbstractContextManager,
    ExitStack,
    closing,
    contextmanager,
    nullcontext,
    suppress,
)
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from digserver.config import Settings
from digserver.errors import (
    DigserverError,
    InputError,
    InternalError,
    SourceError,
    StorageError,
    UnknownKBError,
)
from digserver.limits.jobs import GrowingJob, Job, ReadWriteLock, Slots, current_job
from digserver.service import bridge
from digserver.service.bridge import Answer
from digserver.storage import Entry, Journal
from digserver.terms.changes import Change, collect, size
from digserver.terms.checking import Checker
from digserver.terms.statements import Ask, Statements, Term

if TYPE_CHECKING:
    from digserver.sql import Source, Table

log = logging.getLogger(__name__)

LARGE = 20_000  # statements
_prolog_names = (f"kb{number}" for number in itertools.count(1))
_naming = threading.Lock()


@dataclass
class Shared:
    """What the KBs of one service have in common."""

    settings: Settings
    workers: Slots
    sources: dict[str, "Source"]
    life: Job = field(default_factory=Job)
    asks_by_engine: Counter[str] = field(default_factory=Counter)
    counting: threading.Lock = field(default_factory=threading.Lock)
    freed_at: float = 0.0
    """When Prolog last dropped data whose memory has yet to be returned."""


class KB:
    """Blocking and thread-safe. Asks run side by side; a change runs alone, whole or not at all."""

    def __init__(self, entry: Entry, shared: Shared, journal: Journal | None) -> None:
        self.uri = entry.uri
        self.entry = entry
        self.prolog_name: str | None = None
        """Set while the KB is in memory."""
        self.version = 0
        """Grows with every change, for as long as this service runs."""
        self.memo: dict[Any, Any] = {}
        """What interfaces remember of the KB. It leaves memory with the KB."""
        self._shared, self._journal = shared, journal
        self._limits = shared.settings.limits
        self._life = Job(shared.life)
        self._lock = ReadWriteLock()
        self._pin = threading.local()
        self._workers = Slots(max(1, self._limits.workers // 2))
        self._attributes: frozenset[str] | None = None
        self._source = shared.sources.get(entry.options.get("source", ""))
        self._tables: list[Table] = []

    @property
    def options(self) -> dict[str, Any]:
        """``unique_names``, ``engine``, the compiler's switches and, if it has one, ``source``."""
        return self._shared.settings.kb_options(self.entry.options)

    @property
    def unique_names(self) -> bool:
        return bool(self.options["unique_names"])

    def tell(self, statements: Statements | Iterable[Term]) -> None:
        self.apply(Change(added=collect(statements)))

    def retract(self, statements: Statements | Iterable[Term]) -> list[Term]:
        """Withdraw told statements, and return those that had not been told."""
        return self.apply(Change(removed=collect(statements)))

    def clear(self) -> None:
        self.apply(Change(clear=True))

    def apply(self, change: Change) -> list[Term]:
        """Make a change, and return the statements it removes that had not been told."""
        checker = Checker(self._limits)
        checker.statements(change.added)
        checker.statements(change.removed)
        job = self._job("tell_seconds")
        with self._lock.held(job, write=True):
            name = self._load(job)
            untold = bridge.vet(name, change)
            job.check()
            cleared = (change.clear or self.entry.cleared) and not size(change.added)
            if self._journal and size(change.added) > LARGE:
                self._commit_large(self._journal, name, change, job)
            else:
                self._commit(name, change, cleared, job)
            self.entry.cleared, self.entry.rejection = cleared, None
            self.version += 1
            if change.clear or size(change.removed) or size(change.added) > LARGE:
                self._attributes, self._shared.freed_at = None, time.monotonic()
            elif self._attributes is not None and not checker.attributes <= self._attributes:
                self._attributes |= checker.attributes
        return untold

    def note_rejection(self, message: str) -> None:
        """Record that an upload was refused. If the KB is empty after a clear, asks repeat it.

        Protégé clears, uploads, hides any error, and would then show an empty KB's answers.
        """
        if not self.entry.cleared:
            return
        with self._lock.held(Job(self._life), write=True):
            if self.entry.cleared:
                self.entry.rejection = message
                if self._journal:
                    with suppress(StorageError):  # a full disk may be the very reason
                        self._journal.save_rejection(self.entry)

    @contextmanager
    def pinned(self) -> Iterator[None]:
        """Within the block, all that this thread reads is of one version and one snapshot.

        Changes wait.
        """
        outer = vars(self._pin).copy()
        with self._reading(self._job("ask_seconds")) as name, self._snapshot() as snapshot:
            self._pin.name, self._pin.snapshot = name, snapshot
            try:
                yield
            finally:
                self._pin.name, self._pin.snapshot = outer.get("name"), outer.get("snapshot")

    def statements(self) -> Statements:
        """The told content, each statement once."""
        with self._reading(self._job("ask_seconds")) as name:
            return bridge.statements(name)

    def axioms(self) -> list[Term]:
        with self._reading(self._job("ask_seconds")) as name:
            return bridge.axioms(name)

    def signature(self) -> list[Term]:
        """The predicates that have a told fact, or a table in the KB's source."""
        with self._reading(self._job("ask_seconds")) as name:
            mapped = [table.entry.predicate for table in self._tables]
            return list(dict.fromkeys(bridge.signature(name) + mapped))

    def fact_count(self) -> int | None:
        """None while the KB is not in memory. A fact repeated within one tell may count twice."""
        name = self.prolog_name
        if name is None:
            return None if self._journal else 0
        return bridge.fact_count([name])

    def is_told(self, statements: Sequence[Term]) -> list[bool]:
        Checker(self._limits).statements(collect(statements))
        with self._reading(self._job("ask_seconds")) as name:
            return bridge.is_told(name, list(statements))

    def attributes(self) -> frozenset[str]:
        """The names that the KB uses as attributes."""
        if (known := self._attributes) is not None:
            return known
        with self._reading(self._job("ask_seconds")) as name:
            self._attributes = frozenset(bridge.attributes(name))
            return self._attributes

    def ask(self, ask: Ask) -> Answer:
        return self.ask_all([ask])[0]

    def ask_all(self, asks: Iterable[Ask]) -> list[Answer]:
        """Answer from one version of the KB, on all cores. Raises the first error."""
        answers = []
        for outcome in self.try_all(asks):
            if isinstance(outcome, DigserverError):
                raise outcome
            answers.append(outcome)
        return answers

    def try_all(self, asks: Iterable[Ask]) -> list[Answer | DigserverError]:
        """As ``ask_all``, but an ask that fails has its error in place of an answer."""
        asks = list(asks)
        checker = Checker(self._limits)
        for ask in asks:
            checker.ask(ask)
        job, began = self._job("ask_seconds"), time.monotonic()
        with self._reading(job) as name, self._workers.taken(job), self._shared.workers.taken(job):
            if self.entry.rejection:
                raise InputError(f"The last upload was rejected: {self.entry.rejection}")
            growing = GrowingJob(job, process_mb=self._limits.process_mb)
            megabytes = self._limits.memory_mb
            with self._snapshot() as snapshot:
                outcomes = bridge.ask_all(name, asks, growing, megabytes, self._recruit, snapshot)
        if time.monotonic() - began > 1:
            self._shared.freed_at = time.monotonic()
        engines = [outcome.engine for outcome in outcomes if isinstance(outcome, Answer)]
        with self._shared.counting:
            self._shared.asks_by_engine.update(engines)
        return outcomes

    def unload_if_idle(self, seconds: float) -> None:
        if self._journal and self.prolog_name and self.idle_for(seconds):
            with self._lock.held(Job(self._life), write=True):
                self._unload()
            log.info("%s was idle and has left memory", self.uri)

    def idle_for(self, seconds: float) -> bool:
        return self._lock.idle and time.time() - self.entry.used > seconds

    def end(self) -> None:
        """Stop the KB's work and free its memory. Later calls find it unknown."""
        if self._shared.life.error() is None:
            self._life.cancel(lambda: UnknownKBError(self.uri))
        with self._lock.held(Job(), write=True):
            self._unload()

    def _job(self, limit: str) -> Job:
        self.entry.used = time.time()
        seconds = getattr(self._limits, limit)
        return Job(self._life, current_job(), seconds=seconds, setting=f"limits.{limit}")

    def _recruit(self, places: ExitStack) -> bool:
        with ExitStack() as place:
            for slots in (self._workers, self._shared.workers):
                if not place.enter_context(slots.taken_if_free()):
                    return False
            places.push(place.pop_all())
        return True

    @contextmanager
    def _reading(self, job: Job) -> Iterator[str]:
        if name := getattr(self._pin, "name", None):
            job.check()
            yield name
            return
        while True:
            with self._lock.held(job, write=False):
                job.check()
                if self.prolog_name:
                    yield self.prolog_name
                    self.entry.used = time.time()
                    return
            with self._lock.held(job, write=True):
                self._load(job)

    def _snapshot(self) -> AbstractContextManager[bridge.Snapshot | None]:
        pinned = getattr(self._pin, "snapshot", None)
        if pinned or self._source is None:
            return nullcontext(pinned)
        return closing(self._source.snapshot(self._tables))

    def _load(self, job: Job) -> str:
        job.check()
        if self.prolog_name:
            return self.prolog_name
        with _naming:
            name = next(_prolog_names)
        try:
            self._create(name)
            for change in self._journal.changes(self.uri) if self._journal else ():
                self._life.check()  # a load outlasts its request, or a short limit never ends it
                bridge.apply(name, change)
        except BaseException:
            bridge.destroy(name)
            raise
        self.prolog_name = name
        return name

    def _create(self, name: str) -> None:
        options = self.options
        if "source" not in options:
            return bridge.create(name, options)
        if self._source is None:
            raise SourceError(
                f"The server's settings no longer have the source '{options['source']}'."
            )
        self._tables = self._source.inspect()
        bridge.create(name, options | self._source.options)
        bridge.map_source(name, [(table.entry.predicate, table.rows) for table in self._tables])

    def _commit(self, name: str, change: Change, cleared: bool, job: Job) -> None:
        """The journal first, so that its failure costs nothing."""
        if self._journal and (change or self.entry.rejection):
            self._journal.append(self.entry, change, cleared, job.check)
        with self._unloaded_on_failure():
            bridge.apply(name, change)

    def _commit_large(self, journal: Journal, name: str, change: Change, job: Job) -> None:
        """Prolog works while the record is encoded, and the journal commits last."""
        with self._unloaded_on_failure(), ThreadPoolExecutor(1) as background:
            applied = background.submit(bridge.apply, name, change)

            def ready() -> None:
                applied.result()
                job.check()

            journal.append(self.entry, change, False, ready)

    @contextmanager
    def _unloaded_on_failure(self) -> Iterator[None]:
        """Half a change must never answer. A journalled KB is whole again on its next use."""
        try:
            yield
        except BaseException:
            self._attributes = None
            self.version += 1
            self._unload()
            if not self._journal:
                self._life.cancel(lambda: InternalError(f"{self.uri} was lost in a failed change."))
            raise

    def _unload(self) -> None:
        name, self.prolog_name = self.prolog_name, None
        self.memo.clear()
        if name:
            bridge.destroy(name)
            self._shared.freed_at = time.monotonic()
