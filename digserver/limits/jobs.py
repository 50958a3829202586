"""Deadlines, cancellation and memory, as work in any thread looks at them."""

import math
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import islice
from typing import TypeVar

from digserver.config import Limits
from digserver.errors import CancelledError, DigserverError, TimeLimitError
from digserver.limits import memory

T = TypeVar("T")

POLL_SECONDS = 0.02
LOOK_SECONDS = 0.05
YOUNG_SECONDS = 1.0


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


def gathered(items: Iterable[T], limits: Limits, bytes_each: int) -> list[T]:
    """The items as a list, within the current job's time and the limits on memory."""
    most = (limits.memory_mb << 20) // bytes_each
    job = GrowingJob(current_job(), process_mb=limits.process_mb)
    found = list(islice(checking(job, items), most + 1))
    if len(found) > most:
        raise memory.excess(limits.memory_mb)
    return found


class GrowingJob(Job):
    """Work that also stops if the process is short of memory. Brief work is never stopped."""

    def __init__(
        self, *parents: Job | None, process_mb: int, seconds: float = math.inf, setting: str = ""
    ) -> None:
        super().__init__(*parents, seconds=seconds, setting=setting)
        self._process_mb, self._began = process_mb, time.monotonic()
        self._next_look = self._began + LOOK_SECONDS

    def error(self) -> DigserverError | None:
        if (error := super().error()) or (now := time.monotonic()) < self._next_look:
            return error
        self._next_look = now + POLL_SECONDS / 2
        if not memory.may_grow(self._process_mb, young=now - self._began < YOUNG_SECONDS):
            self.cancel(lambda: memory.shortage(self._process_mb))
        return super().error()
