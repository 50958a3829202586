"""Deadlines and cancellation, and locks whose waits obey them."""

import math
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import islice
from typing import TypeVar

from digserver.errors import CancelledError, DigserverError, LimitError, TimeLimitError
from digserver.limits import memory

T = TypeVar("T")

POLL_SECONDS = 0.02
LOOK_SECONDS = 0.05


class Job:
    """Work that must stop once it is cancelled, its time is up, or a parent has stopped."""

    def __init__(self, *parents: "Job | None", seconds: float = math.inf, setting: str = ""):
        self._parents = [parent for parent in parents if parent]
        self._seconds, self._setting = seconds, setting
        self._deadline = time.monotonic() + seconds
        self._reason: Callable[[], DigserverError] | None = None

    def cancel(self, reason: Callable[[], DigserverError] | None = None) -> None:
        """Callable from any thread; returns at once."""
        self._reason = self._reason or reason or (lambda: CancelledError("The work was cancelled."))

    def error(self) -> DigserverError | None:
        """Why the job must stop, if it must."""
        if self._reason:
            return self._reason()
        if time.monotonic() > self._deadline:
            return TimeLimitError(self._setting, self._seconds)
        for parent in self._parents:
            if error := parent.error():
                return error
        return None

    def check(self) -> None:
        if error := self.error():
            raise error

    @contextmanager
    def current(self) -> Iterator[None]:
        """Make this the parent of every service call that this thread makes inside the block."""
        token = _current.set(self)
        try:
            yield
        finally:
            _current.reset(token)


_current: ContextVar[Job | None] = ContextVar("job", default=None)


def current_job() -> Job | None:
    return _current.get()


def checking(job: Job, items: Iterable[T]) -> Iterator[T]:
    """The items, for as long as the job may go on."""
    rest = iter(items)
    while batch := list(islice(rest, 1024)):
        job.check()
        yield from batch


class GrowingJob(Job):
    """Work that also stops if the process is short of memory. Brief work is never stopped."""

    def __init__(self, *parents: Job | None, process_mb: int) -> None:
        super().__init__(*parents)
        self._ceiling = process_mb or memory.default_ceiling_mb()
        self._next_look = time.monotonic() + LOOK_SECONDS

    def error(self) -> DigserverError | None:
        if (now := time.monotonic()) > self._next_look:
            self._next_look = now + LOOK_SECONDS
            if memory.resident_mb() > self._ceiling:
                problem = "The server is short of memory, so the request was stopped"
                self.cancel(lambda: LimitError(problem, "limits.process_mb", self._ceiling))
        return super().error()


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


class ReadWriteLock:
    """Many readers or one writer, served in order of arrival so that neither kind starves."""

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._line: dict[object, bool] = {}
        """Holders, then those who wait; True marks a writer."""

    @property
    def idle(self) -> bool:
        return not self._line

    @contextmanager
    def held(self, job: Job, *, write: bool) -> Iterator[None]:
        ticket = object()
        try:
            with self._changed:
                self._line[ticket] = write
                while not self._admits(ticket, write):
                    job.check()
                    self._changed.wait(POLL_SECONDS)
            yield
        finally:
            with self._changed:
                self._line.pop(ticket, None)
                self._changed.notify_all()

    def _admits(self, ticket: object, write: bool) -> bool:
        for other, other_writes in self._line.items():
            if other is ticket:
                break
            if write or other_writes:
                return False
        return True
