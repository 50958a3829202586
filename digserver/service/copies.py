"""A version of a KB that slow readers go on with, after a change has come."""

import threading
from collections.abc import Callable

from digserver.limits.jobs import Job
from digserver.limits.locks import Slots
from digserver.service import bridge


class Copy:
    """It enters Prolog when it is first read, and leaves with its last holder."""

    def __init__(self, load: Callable[[], str]) -> None:
        self._source: Callable[[], str] | str = load
        self._loading = Slots(1)
        self._holders, self._counting = 0, threading.Lock()

    def name(self, job: Job) -> str:
        with self._loading.taken(job):
            if not isinstance(self._source, str):
                job.check()
                self._source = self._source()
            return self._source

    def hold(self) -> None:
        with self._counting:
            self._holders += 1

    def drop(self) -> None:
        with self._counting:
            self._holders -= 1
            last = not self._holders
        if last and isinstance(self._source, str):
            bridge.destroy(self._source)
