"""The KBs of one process: making, finding and releasing them, and their upkeep."""

import gc
import logging
import sys
import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import closing, contextmanager, nullcontext, suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

from digserver.config import Settings
from digserver.errors import (
    CancelledError,
    InputError,
    LimitError,
    NameTakenError,
    StorageError,
    UnknownKBError,
)
from digserver.limits import child, memory
from digserver.limits.locks import Slots
from digserver.service import bridge
from digserver.service.kb import KB, Shared
from digserver.storage import Chunks, Entry, Journal
from digserver.terms.changes import Change

if TYPE_CHECKING:
    from digserver.sql import Source

log = logging.getLogger(__name__)

DEFAULT_URI = "urn:digserver:default"
LONGEST_NAME = 2000
UPKEEP_SECONDS = 1.0
SAVE_USE_SECONDS = 60.0
IN_DEMAND_SECONDS = 10.0
FREEING_SECONDS = 3.5  # Prolog returns memory only after a few spaced collections


@dataclass(frozen=True)
class Statistics:
    kbs: int
    loaded_kbs: int
    facts: int
    predicates_compiled: int
    asks_by_engine: dict[str, int]


def _sources(settings: Settings) -> dict[str, "Source"]:
    if not settings.sources:
        return {}
    from digserver.sql import Source  # slow to import

    return {name: Source(name, table, settings.base) for name, table in settings.sources.items()}


def _checked_name(uri: str) -> str:
    if not 0 < len(uri) <= LONGEST_NAME or not uri.isprintable() or uri != uri.strip():
        raise InputError(
            f"A knowledge base's name is 1 to {LONGEST_NAME} printable characters, with no space "
            "at either end."
        )
    return uri


class Service:
    """The KBs of one server. Only a durable service uses the data folder of its settings."""

    def __init__(self, settings: Settings | None = None, *, durable: bool = False) -> None:
        self.settings = settings = settings or Settings()
        # Terms are read, checked and written recursively, a few frames to a level.
        sys.setrecursionlimit(max(sys.getrecursionlimit(), 1000 + 6 * settings.limits.depth))
        self._shared = Shared(settings, Slots(settings.limits.workers), _sources(settings))
        self.life = self._shared.life
        """The parent of all the service's jobs."""
        self._journal = Journal(settings.storage.folder) if durable else None
        self._listing = threading.RLock()
        self._kbs: dict[str, KB] = {}
        self._temporary: dict[str, KB] = {}
        self._use_saved_at = time.time()
        try:
            for entry in self._journal.entries() if self._journal else ():
                self._kbs[entry.uri] = KB(entry, self._shared, self._journal)
        except BaseException:
            if self._journal:
                self._journal.close()
            raise
        self._closed = threading.Event()
        self._janitor = threading.Thread(target=self._keep_up, name="upkeep", daemon=True)
        self._janitor.start()
        memory.relievers.append(self._relieve)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def create(
        self,
        unique_names: bool | None = None,
        source: str | None = None,
        *,
        temporary: bool = False,
        uri: str | None = None,
        replace: bool = False,
        content: Change | None = None,
        **overrides: Any,
    ) -> KB:
        """A new KB. ``overrides`` are settings of ``[reasoner]`` and ``[compiler]``, by name.

        It appears with all of its ``content``, or not at all. ``uri`` is a name of the user's
        choice, and with ``replace`` the KB takes the place of any that has that name.
        A temporary KB is not stored, listed or counted; it too must be released.
        """
        if unique_names is None:
            unique_names = self.settings.reasoner.unique_names
        options = {name: value for name, value in overrides.items() if value is not None}
        options["unique_names"] = unique_names
        if source is not None:
            if source not in self.settings.sources:
                raise InputError(f"The server's settings have no source named '{source}'.")
            self._shared.sources[source].inspect()
            options["source"] = source
        self.settings.kb_options(options)
        entry = Entry(f"urn:uuid:{uuid.uuid4()}" if uri is None else _checked_name(uri), options)
        kb = KB(entry, self._shared, None if temporary else self._journal)
        self._check_room(entry.uri, temporary, replace)
        with kb.filled(content) if content else nullcontext() as chunks, self._listing:
            replaced = self._kbs.get(entry.uri)
            self._check_room(entry.uri, temporary, replace)
            self._add(kb, temporary, chunks)
        if replaced:
            replaced.end()
        return kb

    @contextmanager
    def temporary(
        self, unique_names: bool | None = None, source: str | None = None, **overrides: Any
    ) -> Iterator[KB]:
        """A temporary KB that is released when the block ends."""
        kb = self.create(unique_names, source, temporary=True, **overrides)
        try:
            yield kb
        finally:
            self.release(kb.uri)

    def get(self, uri: str | None = None) -> KB:
        """The KB with this URI. With none it is the default KB, which is made on first use."""
        uri = uri or DEFAULT_URI
        if kb := self._kbs.get(uri) or self._temporary.get(uri):
            return kb
        if uri != DEFAULT_URI:
            raise UnknownKBError(uri)
        with self._listing:
            if uri not in self._kbs:
                self._add(KB(Entry(uri, {}), self._shared, self._journal), temporary=False)
            return self._kbs[uri]

    def list(self) -> list[KB]:
        """The KBs, oldest first."""
        return [*self._kbs.values()]

    def release(self, uri: str | None) -> None:
        """Delete a KB, stopping its asks. Releasing an unknown KB does nothing."""
        uri = uri or DEFAULT_URI
        with self._listing:
            if self._journal and uri in self._kbs:
                self.life.check()
                self._journal.drop(uri)
            kb = self._kbs.pop(uri, None) or self._temporary.pop(uri, None)
        if kb:
            kb.end()

    def check_sources(self) -> None:
        """Refuse a mapping that does not fit. A database that is down may yet come up."""
        for source in self._shared.sources.values():
            if problem := source.check():
                log.warning("%s", problem)

    def statistics(self) -> Statistics:
        kbs = self.list()
        loaded = [name for kb in kbs if (name := kb.prolog_name)]
        with self._shared.counting:
            asks = dict(self._shared.asks_by_engine)
        facts, compiled = bridge.fact_count(loaded), bridge.predicates_compiled()
        return Statistics(len(kbs), len(loaded), facts, compiled, asks)

    def warm_up(self) -> None:
        """Load the reasoner now rather than on first use."""
        bridge.start()

    def stop(self) -> None:
        """Make all running and later work fail. Returns at once."""
        self.life.cancel(lambda: CancelledError("The service is shutting down."))

    def close(self, *, free_memory: bool = True) -> None:
        """Stop all work and close the journal. A process about to exit need not free memory."""
        self.stop()
        with self._listing:
            if self._closed.is_set():
                return
            self._closed.set()
            memory.relievers.remove(self._relieve)
            kbs = [*self._kbs.values(), *self._temporary.values()]
        if free_memory:
            self._janitor.join()
            for kb in kbs:
                kb.end()
            for source in self._shared.sources.values():
                source.close()
        if self._journal:
            with closing(self._journal), suppress(StorageError):  # as on a full disk
                self._save_use(self._journal)

    def _check_room(self, uri: str, temporary: bool, replace: bool) -> None:
        if uri in self._temporary or (uri in self._kbs and (temporary or not replace)):
            raise NameTakenError(uri)
        limit = self.settings.limits.kbs
        if not (temporary or uri == DEFAULT_URI or uri in self._kbs) and self._counted() >= limit:
            problem = "There are too many knowledge bases; release some, or see 'digserver kb'"
            raise LimitError(problem, "limits.kbs", limit)

    def _add(self, kb: KB, temporary: bool, chunks: Chunks | None = None) -> None:
        self.life.check()
        if self._journal and not temporary:
            self._journal.create(kb.entry, chunks)
        (self._temporary if temporary else self._kbs)[kb.uri] = kb

    def _counted(self) -> int:
        return len(self._kbs) - (DEFAULT_URI in self._kbs)

    def _keep_up(self) -> None:
        while not self._closed.wait(UPKEEP_SECONDS):
            try:
                self._tidy()
            except Exception as error:
                if not self.life.error():
                    log.error("upkeep failed: %s", error)

    def _tidy(self) -> None:
        storage = self.settings.storage
        for kb in self.list():
            if storage.expire_days and kb.idle_for(storage.expire_days * 86400):
                self.release(kb.uri)
                log.info("%s has expired", kb.uri)
            elif storage.idle_seconds:
                with suppress(UnknownKBError):
                    kb.unload_if_idle(storage.idle_seconds)
        if time.monotonic() - self._shared.freed_at < FREEING_SECONDS:
            bridge.free_memory()
        memory.watch(self.settings.limits.process_mb)
        if self._journal:
            if time.time() - self._use_saved_at > SAVE_USE_SECONDS:
                self._save_use(self._journal)
            self._journal.tidy()

    def _relieve(self, target_mb: float, urgent: bool) -> None:
        """Give up what can be had again, starting with the KB that has been unused for longest."""
        child.end_idle()
        if urgent:
            gc.collect()
        unused = 0 if urgent else IN_DEMAND_SECONDS
        loaded = [kb for kb in self.list() if kb.prolog_name and (urgent or kb.idle_for(unused))]
        loaded.sort(key=lambda kb: kb.entry.used)
        count = 1
        while True:
            for _ in range(2):  # the first collection frees clauses, the second their atoms
                bridge.free_memory()
            if not loaded or memory.used_mb() <= target_mb or self.life.error():
                return
            for kb in loaded[:count]:
                if not kb.unload_if_idle(unused):
                    kb.shed_caches()
            loaded, count = loaded[count:], 4 * count

    def _save_use(self, journal: Journal) -> None:
        since, self._use_saved_at = self._use_saved_at, time.time()
        if used := {kb.uri: kb.entry.used for kb in self.list() if kb.entry.used >= since}:
            journal.touch(used)
