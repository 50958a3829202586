"""Locks whose waits obey a job's deadline and its cancellation."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Generic, Protocol, TypeVar

from digserver.limits.jobs import POLL_SECONDS, Job

BRIEF_SECONDS = 0.05  # a reader waits behind a writer only for readers as brief as this
LEAVING_SECONDS = 0.5  # for a reader that has been moved to end its last call


class Slots:
    """A counting semaphore."""

    def __init__(self, count: int) -> None:
        self._free = threading.Semaphore(count)

    @contextmanager
    def taken(self, job: Job) -> Iterator[None]:
        while not self._free.acquire(timeout=POLL_SECONDS):
            job.check()
        try:
            yield
        finally:
            self._free.release()

    @contextmanager
    def taken_if_free(self) -> Iterator[bool]:
        taken = self._free.acquire(blocking=False)
        try:
            yield taken
        finally:
            if taken:
                self._free.release()


class Counted(Protocol):
    def hold(self) -> None: ...
    def drop(self) -> None: ...


C = TypeVar("C", bound=Counted)


@dataclass(eq=False)
class Turn(Generic[C]):
    """One reader's or writer's place in the line."""

    writes: bool
    admitted: bool = False
    since: float = math.inf
    """When a reader began to read, or was moved."""
    copy: C | None = None
    """Where a reader has been moved, or a writer moves them."""
    stay: Job = field(default_factory=Job)
    """Cancelled when the reader is moved."""
    calls: int = 0
    """A reader's calls in progress on the original."""
    slow_after: float = math.inf
    """How long a reader may read before this writer finds it slow."""


@dataclass(frozen=True)
class Eviction(Generic[C]):
    """How a writer gets rid of slow readers. Both are called while nothing writes."""

    patience: Callable[[], tuple[float, float]]
    """After how many seconds a reader is slow, and for how many the writer waits even so."""
    copy: Callable[[], C]
    """What the readers go on with."""


class ReadWriteLock(Generic[C]):
    """Many readers or one writer, in order of arrival, except that nobody waits for a slow reader.

    While one holds a writer up, later readers pass the writer. When the writer's patience ends, it
    copies what is being read and moves the slow readers there.
    """

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._line: dict[Turn[C], None] = {}
        self._moved = 0

    @property
    def idle(self) -> bool:
        return not self._line and not self._moved

    @contextmanager
    def reading(self, job: Job, prepare: Callable[[], object]) -> Iterator[Turn[C]]:
        """The reader cannot be moved until it has prepared."""
        with self._in_line(Turn[C](writes=False)) as turn:
            while not self._admitted(turn):
                job.check()
            prepare()
            turn.since = time.monotonic()
            yield turn

    @contextmanager
    def calling(self, turn: Turn[C]) -> Iterator[C | None]:
        """The reader's copy, if it has one. If not, the original stays as it is in the block."""
        with self._changed:
            copy = turn.copy
            turn.calls += copy is None
        try:
            yield copy
        finally:
            with self._changed:
                turn.calls -= copy is None
                self._let_go(turn)

    @contextmanager
    def writing(self, job: Job, eviction: Eviction[C]) -> Iterator[None]:
        with self._in_line(Turn[C](writes=True)) as turn:
            arrived, due = time.monotonic(), None
            while not self._admitted(turn):
                job.check()
                if due is None and self._readers_before(turn, BRIEF_SECONDS):
                    turn.slow_after, patience = eviction.patience()
                    due = arrived + patience
                if due and time.monotonic() > due and self._readers_before(turn, turn.slow_after):
                    if turn.copy is None:
                        (copy := eviction.copy()).hold()
                        turn.copy = copy
                    self._move_slow_readers(turn)
            yield

    @contextmanager
    def writing_if_idle(self) -> Iterator[bool]:
        with self._in_line(Turn[C](writes=True)) as turn:
            with self._changed:
                turn.admitted = len(self._line) == 1
                if not turn.admitted:
                    del self._line[turn]
            yield turn.admitted

    @contextmanager
    def _in_line(self, turn: Turn[C]) -> Iterator[Turn[C]]:
        try:
            with self._changed:
                self._line[turn] = None
            yield turn
        finally:
            with self._changed:
                self._line.pop(turn, None)
                self._moved -= turn.copy is not None and not turn.writes
                self._changed.notify_all()
            if turn.copy:
                turn.copy.drop()

    def _admitted(self, turn: Turn[C]) -> bool:
        """Waits for a moment at most."""
        with self._changed:
            turn.admitted = self._changed.wait_for(lambda: self._admits(turn), POLL_SECONDS)
            return turn.admitted

    def _admits(self, turn: Turn[C]) -> bool:
        if turn.writes:
            return next(iter(self._line)) is turn and not any(t.admitted for t in self._line)
        first = next(other for other in self._line if other is turn or other.writes)
        return first is turn or self._is_held_up(first)

    def _is_held_up(self, writer: Turn[C]) -> bool:
        # Those who pass the writer must not keep the way open for each other without end.
        now, slow_after = time.monotonic(), BRIEF_SECONDS
        for turn in self._line:
            if turn is writer:
                slow_after = writer.slow_after
            elif turn.copy is not None:
                if now - turn.since > LEAVING_SECONDS:
                    return True
            elif writer.copy is None and now - turn.since > slow_after:
                return True
        return False

    def _readers_before(self, writer: Turn[C], seconds: float) -> list[Turn[C]]:
        """Those that have read the original for so long, if this writer is the next."""
        with self._changed:
            if next(turn for turn in self._line if turn.writes) is not writer:
                return []
            began = time.monotonic() - seconds
            return [turn for turn in self._line if turn.since < began and turn.copy is None]

    def _move_slow_readers(self, writer: Turn[C]) -> None:
        assert writer.copy
        with self._changed:
            for turn in self._readers_before(writer, writer.slow_after):
                writer.copy.hold()
                turn.copy, turn.since = writer.copy, time.monotonic()
                self._moved += 1
                turn.stay.cancel()
                self._let_go(turn)

    def _let_go(self, turn: Turn[C]) -> None:
        if turn.copy is not None and not turn.calls:
            self._line.pop(turn, None)
            self._changed.notify_all()
