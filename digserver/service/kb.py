"""One knowledge base: its lock, its journal entry, its annotations and its copy in Prolog."""

import itertools
import logging
import threading
import time
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import (
    AbstractContextManager,
    ExitStack,
    closing,
    contextmanager,
    nullcontext,
    suppress,
)
from dataclasses import dataclass, field, replace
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
from digserver.storage import Chunks, Entry, Journal
from digserver.terms.annotations import AnnotationIndex, Node
from digserver.terms.changes import Change, collect, combine, size
from digserver.terms.checking import Checker
from digserver.terms.header import Header
from digserver.terms.labels import LABEL_PROPERTIES, Labels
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
        self._annotations = AnnotationIndex()
        self._labels: dict[str, Labels] = {}
        self._source = shared.sources.get(entry.options.get("source", ""))
        self._tables: list[Table] = []

    @property
    def options(self) -> dict[str, Any]:
        """``unique_names``, ``engine``, the compiler's switches and, if it has one, ``source``."""
        return self._shared.settings.kb_options(self.entry.options)

    @property
    def unique_names(self) -> bool:
        return bool(self.options["unique_names"])

    @property
    def header(self) -> Header:
        return self.entry.header

    def tell(self, statements: Statements | Iterable[Term]) -> None:
        self.apply(Change(added=collect(statements)))

    def retract(self, statements: Statements | Iterable[Term]) -> list[Term]:
        """Withdraw told statements, and return those that had not been told."""
        return self.apply(Change(removed=collect(statements)))

    def clear(self) -> None:
        self.apply(Change(clear=True))

    def apply(self, change: Change) -> list[Term]:
        """Make a change, and return what it withdraws that had not been told.

        An annotation among those is ``("annotation", subject, predicate, object)``.
        """
        job, attributes = self._job("tell_seconds"), self._checked(change)
        if (steps := getattr(self._pin, "steps", None)) is not None:
            untold = self._vetted(self._pin.name, change, job)
            steps.append((change, self._inverse(change)))
            self._make(self._pin.name, change, attributes)
            return untold
        with self._lock.held(job, write=True):
            name = self._load(job)
            untold = self._vetted(name, change, job)
            if self._journal and size(change.added) > LARGE:
                with self._made_and_encoded(name, change, attributes, job) as chunks:
                    self._commit(change, chunks)
            else:
                with self._encoded(change) as chunks:  # first, so that a failure costs nothing
                    job.check()
                    self._commit(change, chunks)
                self._make(name, change, attributes)
        return untold

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """The changes that this thread makes in the block are one: all are kept, or none.

        Its own reads see each of them at once, while other threads wait. Blocks do not nest.
        """
        job, steps = self._job("tell_seconds"), list[tuple[Change, Change]]()
        with self._lock.held(job, write=True):
            name = self._load(job)
            try:
                with self._pinning(name=name, steps=steps):
                    yield
                with self._encoded(whole := combine([change for change, _ in steps])) as chunks:
                    job.check()
                    self._commit(whole, chunks)
            except BaseException:
                for _, inverse in reversed(steps) if self.prolog_name else ():
                    self._make(name, inverse, None)
                raise

    @contextmanager
    def filled(self, content: Change) -> Iterator[Chunks | None]:
        """For the registry, which stores and lists a new KB in the block, once that is whole."""
        job, attributes = self._job("tell_seconds"), self._checked(content)
        with self._lock.held(job, write=True), self._unloaded_on_failure():
            name = self._load(job)
            self._vetted(name, content, job)
            self.entry.header = content.header
            with self._made_and_encoded(name, content, attributes, job) as chunks:
                yield chunks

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
        with (
            self._reading(self._job("ask_seconds")) as name,
            self._snapshot() as snapshot,
            self._pinning(name=name, snapshot=snapshot),
        ):
            yield

    def statements(self) -> Statements:
        """The told content, each statement once."""
        with self._reading(self._job("ask_seconds")) as name:
            return bridge.statements(name)

    def axioms(self) -> list[Term]:
        with self._reading(self._job("ask_seconds")) as name:
            return bridge.axioms(name)

    @contextmanager
    def annotations(self) -> Iterator[AnnotationIndex]:
        """To be read within the block only. Changes wait."""
        with self._reading(self._job("ask_seconds")) as name, self._pinning(name=name):
            yield self._annotations

    @property
    def language(self) -> str:
        return self._shared.settings.display.language

    def labels(self, languages: str | None = None) -> Labels:
        """By default in the languages of the settings."""
        languages = languages or self.language
        with self._reading(self._job("ask_seconds")):
            if not (labels := self._labels.get(languages)):
                labels = Labels(self._annotations, languages)
                self._labels = {languages: labels}
            return labels

    def mapped_labels(
        self, names: Collection[str] | None = None, texts: Collection[str] | None = None
    ) -> list[tuple[str, Node]]:
        """The source's labels of the names, or else those with one of the texts, or else all."""
        if not self.maps_labels:
            return []
        with self.pinned():
            return list(self._pin.snapshot.labels(self._job("ask_seconds"), names, texts))

    @property
    def maps_labels(self) -> bool:
        return self._source is not None and self._source.has_labels

    def mapped_facts(self) -> list[Term]:
        """The rows of the source, if they are within its row limit."""
        with self.pinned():
            snapshot = self._pin.snapshot
            return snapshot.facts(self._job("ask_seconds")) if snapshot else []

    def content(self) -> Change:
        """All that was told, as the change that would tell it again."""
        with self.annotations() as annotations:
            return Change(self.statements(), annotated=annotations.content(), header=self.header)

    def signature(self) -> list[Term]:
        """The predicates that have a told fact, or a table in the KB's source."""
        with self._reading(self._job("ask_seconds")) as name:
            mapped = [predicate for predicate, _ in self._sizes()]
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

    @contextmanager
    def _pinning(self, **pins: Any) -> Iterator[None]:
        outer = {pin: getattr(self._pin, pin, None) for pin in pins}
        vars(self._pin).update(pins)
        try:
            yield
        finally:
            vars(self._pin).update(outer)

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
            if self._journal and self.entry.id is not None:
                self._replay(name, self._journal.changes(self.uri))
        except BaseException:
            self._annotations = AnnotationIndex()
            bridge.destroy(name)
            raise
        self.prolog_name = name
        return name

    def _replay(self, name: str, chunks: Iterator[tuple[int, Change]]) -> None:
        for _, record in itertools.groupby(chunks, key=lambda chunk: chunk[0]):
            begun: set[Term] = set()
            for _, change in record:
                self._life.check()  # a load outlasts its request, or a short limit never ends it
                bridge.apply(name, change, begun)
                self._annotations = change.reindex(self._annotations)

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
        bridge.map_source(name, self._sizes())

    def _sizes(self) -> list[tuple[Term, int]]:
        return self._source.sizes(self._tables) if self._source else []

    def _checked(self, change: Change) -> set[str]:
        """The attributes that the change mentions."""
        checker = Checker(self._limits)
        checker.change(change)
        return checker.attributes

    def _vetted(self, name: str, change: Change, job: Job) -> list[Term]:
        """What the change withdraws that is not there."""
        untold = bridge.vet(name, change)
        job.check()
        absent = (
            change.unannotated if change.clear else self._annotations.split(change.unannotated)[1]
        )
        return untold + [("annotation", *triple) for triple in absent]

    def _inverse(self, change: Change) -> Change:
        if change.clear:
            return replace(self.content(), clear=True)
        touched = [*change.added, *change.removed]
        told = set(itertools.compress(touched, self.is_told(touched)))
        return change.inverse(told, self._annotations)

    def _encoded(self, change: Change) -> AbstractContextManager[Chunks | None]:
        return self._journal.encoded(change) if self._journal else nullcontext()

    @contextmanager
    def _made_and_encoded(
        self, name: str, change: Change, attributes: set[str], job: Job
    ) -> Iterator[Chunks | None]:
        """Prolog works while the change is encoded. If the block fails, the KB leaves memory."""
        with self._unloaded_on_failure(), ThreadPoolExecutor(1) as background:
            made = background.submit(self._make, name, change, attributes)
            with self._encoded(change) as chunks:
                made.result()
                job.check()
                yield chunks

    def _commit(self, change: Change, chunks: Chunks | None) -> None:
        entry = self.entry
        cleared = (change.clear or entry.cleared) and not size(change.added)
        if self._journal and chunks is not None and (change or entry.rejection):
            self._journal.append(entry, change, chunks, cleared)
        entry.cleared, entry.rejection, entry.header = cleared, None, change.reheaded(entry.header)

    def _make(self, name: str, change: Change, attributes: set[str] | None) -> None:
        """Change what is in memory."""
        with self._unloaded_on_failure():
            bridge.apply(name, change)
            self._annotations = change.reindex(self._annotations)
        self.version += 1
        annotated = {*change.annotated.triples, *change.unannotated.triples}
        if change.clear or not annotated.isdisjoint(LABEL_PROPERTIES):
            self._labels = {}
        if attributes is None or change.clear or size(change.removed) or size(change.added) > LARGE:
            self._attributes, self._shared.freed_at = None, time.monotonic()
        elif self._attributes is not None and not attributes <= self._attributes:
            self._attributes |= attributes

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
        self._annotations, self._labels = AnnotationIndex(), {}
        if name:
            bridge.destroy(name)
            self._shared.freed_at = time.monotonic()
