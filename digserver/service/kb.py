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
from typing import TYPE_CHECKING, Any, NamedTuple

from digserver.config import Limits, Settings
from digserver.errors import (
    DigserverError,
    InputError,
    InternalError,
    LimitError,
    SourceError,
    StorageError,
    UnknownKBError,
)
from digserver.limits import memory, places
from digserver.limits.jobs import GrowingJob, Job, current_job
from digserver.limits.locks import Eviction, ReadWriteLock, Slots, Turn
from digserver.service import bridge
from digserver.service.bridge import Answer
from digserver.service.copies import Copy
from digserver.storage import Chunks, Entry, Journal
from digserver.terms.annotations import AnnotationIndex, Node
from digserver.terms.changes import Change, collect, combine, size
from digserver.terms.checking import Checker
from digserver.terms.header import Header
from digserver.terms.labels import LABEL_PROPERTIES, Labels
from digserver.terms.statements import Ask, Statements, Term

if TYPE_CHECKING:
    from digserver.sql import Source, Table
    from digserver.sql.snapshot import Snapshot

log = logging.getLogger(__name__)

LARGE = 20_000  # statements
SLOW_SECONDS = 0.25  # a change moves a reader to a copy after this, and the time that copying takes
COPY_SECONDS = 4e-6  # for each fact
FACT_MB, AXIOM_MB = 100 / (1 << 20), 600 / (1 << 20)  # roughly what Prolog spends on one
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


class _View(NamedTuple):
    """What a reader sees of a KB, apart from what is in Prolog."""

    version: int
    annotations: AnnotationIndex
    header: Header
    rejection: str | None
    tables: list["Table"]


class _Pin(threading.local):
    """What this thread holds of a KB."""

    turn: Turn[Copy] | None = None
    view: _View | None = None
    snapshot: "Snapshot | None" = None
    steps: list[tuple[Change, Change]] | None = None
    """In a transaction: each change so far, with its inverse."""


class KB:
    """Blocking and thread-safe. Asks run side by side; a change runs alone, whole or not at all."""

    def __init__(self, entry: Entry, shared: Shared, journal: Journal | None) -> None:
        self.uri = entry.uri
        self.entry = entry
        self.prolog_name: str | None = None
        """Set while the KB is in memory."""
        self.memo: dict[Any, Any] = {}
        """What interfaces remember of the KB, by ``version``. It is dropped to make room."""
        self.limits: Limits = shared.settings.limits
        self._version = 0
        self._shared, self._journal = shared, journal
        self._life = Job(shared.life)
        self._lock = ReadWriteLock[Copy]()
        self._loading = Slots(1)
        self._pin = _Pin()
        self._patience = 0.0
        """Seconds for which changes wait, so that an ask known to end leaves its caches here."""
        self._workers = Slots(max(1, self.limits.workers // 2))
        self._attributes: frozenset[str] | None = None
        self._annotations = AnnotationIndex()
        self._lent: AnnotationIndex | None = None
        """Annotations that readers of a copy hold, and that must not change."""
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
        return self._view.header

    @property
    def version(self) -> int:
        """Grows with every change, for as long as this service runs. A pin holds it still."""
        return self._view.version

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
        if (steps := self._pin.steps) is not None:
            name = self._name()
            untold = self._vetted(name, change, job)
            steps.append((change, self._inverse(change)))
            self._make(name, change, attributes)
            return untold
        with self._writing(job):
            if not self.prolog_name and change == Change(clear=True):  # it may not fit in memory
                with self._encoded(change) as chunks:
                    job.check()
                    self._commit(change, chunks)
                self._version, self._attributes = self._version + 1, None
                return []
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
        with self._writing(job):
            name = self._load(job)
            try:
                with self._pinning(steps=steps):
                    yield
                with self._encoded(whole := combine([change for change, _ in steps])) as chunks:
                    job.check()
                    self._name()
                    self._commit(whole, chunks)
            except BaseException:
                for _, inverse in reversed(steps) if self.prolog_name else ():
                    self._make(name, inverse, None)
                raise

    @contextmanager
    def filled(self, content: Change) -> Iterator[Chunks | None]:
        """For the registry, which stores and lists a new KB in the block, once that is whole."""
        job, attributes = self._job("tell_seconds"), self._checked(content)
        with self._writing(job), self._unloaded_on_failure():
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
        with self._writing(Job(self._life)):
            if self.entry.cleared:
                self.entry.rejection = message
                if self._journal:
                    with suppress(StorageError):  # a full disk may be the very reason
                        self._journal.save_rejection(self.entry)

    @contextmanager
    def pinned(self) -> Iterator[None]:
        """Within the block, all that this thread reads is of one version and one snapshot.

        A change waits for a brief block. A slow one goes on with a copy of its version.
        """
        with (
            self._holding(self._job("ask_seconds")),
            self._snapshot() as snapshot,
            self._pinning(snapshot=snapshot),
            GrowingJob(self._life, current_job(), process_mb=self.limits.process_mb).current(),
        ):
            yield

    def statements(self) -> Statements:
        """The told content, each statement once."""
        with self._reading(self._job("ask_seconds")) as name:
            return self._statements(name)

    def axioms(self) -> list[Term]:
        with self._reading(self._job("ask_seconds")) as name:
            return bridge.axioms(name)

    @contextmanager
    def annotations(self) -> Iterator[AnnotationIndex]:
        """To be read within the block only, which sees one version."""
        with self._holding(self._job("ask_seconds")):
            yield self._view.annotations

    @property
    def language(self) -> str:
        return self._shared.settings.display.language

    def labels(self, languages: str | None = None) -> Labels:
        """By default in the languages of the settings."""
        languages = languages or self.language
        with self._holding(self._job("ask_seconds")), self._calling() as copy:
            if copy or not (labels := self._labels.get(languages)):
                labels = Labels(self._view.annotations, languages)
                if not copy:
                    self._labels = {languages: labels}
            return labels

    def mapped_labels(
        self, names: Collection[str] | None = None, texts: Collection[str] | None = None
    ) -> list[tuple[str, Node]]:
        """The source's labels of the names, or else those with one of the texts, or else all."""
        if not self.maps_labels:
            return []
        with self.pinned():
            assert self._pin.snapshot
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
            mapped = [predicate for predicate, _ in self._sizes(self._view.tables)]
            return list(dict.fromkeys(bridge.signature(name) + mapped))

    def fact_count(self) -> int | None:
        """None while the KB is not in memory. A fact repeated within one tell may count twice."""
        name = self.prolog_name
        if name is None:
            return None if self._journal else 0
        return bridge.fact_count([name])

    def is_told(self, statements: Sequence[Term]) -> list[bool]:
        Checker(self.limits).statements(collect(statements))
        with self._reading(self._job("ask_seconds")) as name:
            return bridge.is_told(name, list(statements))

    def attributes(self) -> frozenset[str]:
        """The names that the KB uses as attributes."""
        if (known := self._attributes) is not None and not self._is_moved:
            return known
        with self._reading(self._job("ask_seconds")) as name:
            known = frozenset(bridge.attributes(name))
            if name == self.prolog_name:
                self._attributes = known
            return known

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
        checker = Checker(self.limits)
        for ask in asks:
            checker.ask(ask)
        job, began = self._job("ask_seconds"), time.monotonic()
        with self._holding(job), self._snapshot() as snapshot:
            if rejection := self._view.rejection:
                raise InputError(f"The last upload was rejected: {rejection}")
            outcomes = self._outcomes(asks, job, snapshot)
        if time.monotonic() - began > 1:
            self._shared.freed_at = time.monotonic()
        engines = [outcome.engine for outcome in outcomes if isinstance(outcome, Answer)]
        with self._shared.counting:
            self._shared.asks_by_engine.update(engines)
        return outcomes

    def unload_if_idle(self, seconds: float) -> bool:
        if self._journal and self.prolog_name and self.idle_for(seconds):
            with self._lock.writing_if_idle() as idle:
                if idle:
                    self._unload()
                    log.info("%s was idle and has left memory", self.uri)
                    return True
        return False

    def shed_caches(self) -> None:
        """Drop what is remembered of the KB and is not in use."""
        if name := self.prolog_name:
            self.memo, self._labels = {}, {}
            bridge.shed_caches(name)

    def idle_for(self, seconds: float) -> bool:
        return self._lock.idle and time.time() - self.entry.used > seconds

    def end(self) -> None:
        """Stop the KB's work and free its memory. Later calls find it unknown."""
        if self._shared.life.error() is None:
            self._life.cancel(lambda: UnknownKBError(self.uri))
        gone = Eviction(lambda: (0, 0), lambda: _refusal(UnknownKBError(self.uri)))
        with self._lock.writing(Job(), gone):
            self._unload()

    def _job(self, limit: str) -> Job:
        self.entry.used = time.time()
        places.charge_to(self.uri)
        seconds = getattr(self.limits, limit)
        return Job(self._life, current_job(), seconds=seconds, setting=f"limits.{limit}")

    def _outcomes(
        self, asks: list[Ask], job: Job, snapshot: bridge.Snapshot | None
    ) -> list[Answer | DigserverError]:
        """With no worker free, the asks get a trial, so that cheap ones never wait for one."""
        job = GrowingJob(job, process_mb=self.limits.process_mb)
        # The workers that are busy take their share of the cores from a trial.
        trial = SLOW_SECONDS * max(1, self.limits.workers / bridge.CORES)
        outcomes: dict[int, Answer | DigserverError] = {}
        todo = list(range(len(asks)))
        while todo:
            with ExitStack() as worker:
                try:
                    if self._recruit(worker):
                        attempt = Job()
                    elif trial:
                        attempt, trial = Job(seconds=trial), 0
                    else:
                        attempt = Job()
                        worker.enter_context(self._workers.taken(job))
                        worker.enter_context(self._shared.workers.taken(job))
                    found = self._attempted([asks[n] for n in todo], job, attempt, snapshot)
                except DigserverError as error:
                    if not outcomes:
                        raise
                    found = [error] * len(todo)
            outcomes.update((n, o) for n, o in zip(todo, found, strict=True) if o is not None)
            todo = [n for n in todo if n not in outcomes]
        return [outcomes[n] for n in range(len(asks))]

    def _attempted(
        self, asks: list[Ask], job: Job, attempt: Job, snapshot: bridge.Snapshot | None
    ) -> list[Answer | DigserverError | None]:
        with self._calling() as copy:
            name, began = copy.name(job) if copy else self._name(), time.monotonic()
            if self._pin.turn and not copy:
                attempt = Job(attempt, self._pin.turn.stay)
            found = bridge.ask_all(name, asks, job, attempt, self.limits, self._recruit, snapshot)
        if copy and all(isinstance(outcome, Answer) for outcome in found):
            self._patience = max(self._patience, 2 * (time.monotonic() - began))
        return found

    def _recruit(self, held: ExitStack) -> bool:
        with ExitStack() as place:
            for slots in (self._workers, self._shared.workers):
                if not place.enter_context(slots.taken_if_free()):
                    return False
            held.push(place.pop_all())
        return True

    @property
    def _view(self) -> _View:
        entry = self.entry
        return self._pin.view or _View(
            self._version, self._annotations, entry.header, entry.rejection, self._tables
        )

    @property
    def _is_moved(self) -> bool:
        return bool(self._pin.turn and self._pin.turn.copy)

    @contextmanager
    def _holding(self, job: Job) -> Iterator[None]:
        """Hold one version, or go on with the one that this thread holds."""
        job.check()
        if self._pin.turn or self._pin.steps is not None:
            yield
            return
        views = []

        def prepare() -> None:
            self._load(job)
            views.append(self._view)

        with self._lock.reading(job, prepare) as turn, self._pinning(turn=turn, view=views[0]):
            try:
                yield
            finally:
                self.entry.used = time.time()
                if turn.copy:
                    self._shared.freed_at = time.monotonic()

    def _name(self) -> str:
        if self.prolog_name is None:
            raise InternalError("A change failed earlier in this transaction.")
        return self.prolog_name

    def _calling(self) -> AbstractContextManager[Copy | None]:
        return self._lock.calling(self._pin.turn) if self._pin.turn else nullcontext()

    @contextmanager
    def _reading(self, job: Job) -> Iterator[str]:
        """The name in Prolog of the version that is held."""
        with self._holding(job), self._calling() as copy:
            yield copy.name(job) if copy else self._name()

    def _writing(self, job: Job) -> AbstractContextManager[None]:
        def patience() -> tuple[float, float]:
            return SLOW_SECONDS + COPY_SECONDS * (self.fact_count() or 0), self._patience

        return self._lock.writing(job, Eviction(patience, self._copy))

    def _copy(self) -> Copy:
        """If there is no room for one, it is the slow readers that fail, not the change."""
        self._patience, self._lent, tables = 0.0, self._annotations, self._tables
        try:
            told = Change(self._statements(self._name()))
        except LimitError as error:
            return _refusal(error)

        def load() -> str:
            self._make_room(told)
            with self._created(tables) as name:
                bridge.apply(name, told)
            return name

        return Copy(load)

    def _statements(self, name: str) -> Statements:
        memory.make_room(self.limits.process_mb, 2 * FACT_MB * bridge.fact_count([name]))
        return bridge.statements(name)

    def _make_room(self, change: Change) -> None:
        if count := size(change.added) + len(change.annotated):
            needed = FACT_MB * count + AXIOM_MB * len(change.added.axioms)
            memory.make_room(self.limits.process_mb, needed)

    @contextmanager
    def _pinning(self, **pins: Any) -> Iterator[None]:
        outer = {pin: getattr(self._pin, pin) for pin in pins}
        vars(self._pin).update(pins)
        try:
            yield
        finally:
            vars(self._pin).update(outer)

    def _snapshot(self) -> AbstractContextManager[bridge.Snapshot | None]:
        pinned = self._pin.snapshot
        if pinned or self._source is None:
            return nullcontext(pinned)
        return closing(self._source.snapshot(self._view.tables))

    def _load(self, job: Job) -> str:
        if self.prolog_name:
            return self.prolog_name
        with self._loading.taken(job):
            job.check()
            if not self.prolog_name:
                self._tables, annotations = self._inspected(), AnnotationIndex()
                with self._created(self._tables) as name:
                    if self._journal and self.entry.id is not None:
                        annotations = self._replayed(name, self._journal.changes(self.uri))
                self._annotations, self.prolog_name = annotations, name
            return self.prolog_name

    def _replayed(self, name: str, chunks: Iterator[tuple[int, Change]]) -> AnnotationIndex:
        annotations = AnnotationIndex()
        for _, record in itertools.groupby(chunks, key=lambda chunk: chunk[0]):
            begun: set[Term] = set()
            for _, change in record:
                self._life.check()  # a load outlasts its request, or a short limit never ends it
                self._make_room(change)
                bridge.apply(name, change, begun)
                annotations = change.reindex(annotations)
        return annotations

    def _inspected(self) -> list["Table"]:
        if self._source is None and (source := self.entry.options.get("source")) is not None:
            raise SourceError(f"The server's settings no longer have the source '{source}'.")
        return self._source.inspect() if self._source else []

    @contextmanager
    def _created(self, tables: list["Table"]) -> Iterator[str]:
        """A new KB in Prolog, for the block to fill."""
        with _naming:
            name = next(_prolog_names)
        try:
            bridge.create(name, self.options | (self._source.options if self._source else {}))
            if self._source:
                bridge.map_source(name, self._sizes(tables))
            yield name
        except BaseException:
            bridge.destroy(name)
            self._shared.freed_at = time.monotonic()
            raise

    def _sizes(self, tables: list["Table"]) -> list[tuple[Term, int]]:
        return self._source.sizes(tables) if self._source else []

    def _checked(self, change: Change) -> set[str]:
        """The attributes that the change mentions."""
        checker = Checker(self.limits)
        checker.change(change)
        self._make_room(change)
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
            reindexes = change.annotated or change.unannotated or size(change.removed)
            if self._annotations is self._lent and reindexes and not change.clear:
                self._annotations = Change(annotated=self._lent.content()).reindex(
                    AnnotationIndex()
                )
            self._annotations = change.reindex(self._annotations)
            if self._annotations is not self._lent:
                self._lent = None
        self._version += 1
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
            self._version += 1
            self._unload()
            if not self._journal:
                self._life.cancel(lambda: InternalError(f"{self.uri} was lost in a failed change."))
            raise

    def _unload(self) -> None:
        name, self.prolog_name = self.prolog_name, None
        self.memo.clear()
        self._annotations, self._lent, self._labels = AnnotationIndex(), None, {}
        if name:
            bridge.destroy(name)
            self._shared.freed_at = time.monotonic()


def _refusal(error: DigserverError) -> Copy:
    def load() -> str:
        raise error

    return Copy(load)
