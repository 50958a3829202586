"""The places for requests in progress, shared fairly once they run out."""

import threading
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

from digserver.errors import BusyError
from digserver.limits.jobs import Job

SAFE_SECONDS = 0.2  # a request keeps its place for this long, which is all that most need


@dataclass(eq=False)
class Place:
    job: Job
    client: str
    kb: str | None = None
    receiving: bool = False
    lost: bool = False
    since: float = field(default_factory=time.monotonic)

    @property
    def owner(self) -> tuple[str, str]:
        return ("client", self.client) if self.receiving or not self.kb else ("kb", self.kb)

    @contextmanager
    def current(self) -> Iterator[None]:
        token = _current.set(self)
        try:
            with self.job.current():
                yield
        finally:
            _current.reset(token)


_current: ContextVar[Place | None] = ContextVar("place", default=None)


def charge_to(kb: str) -> None:
    """This thread's request counts against the first KB that it works on."""
    if place := _current.get():
        place.kb, place.receiving = place.kb or kb, False


def charge_to_sender() -> None:
    """Until it next works on a KB, this thread's request counts against its client."""
    if place := _current.get():
        place.receiving = True


class Places:
    """When all are taken, whoever holds the most gives up its newest to the newcomer."""

    def __init__(self, count: int, queue: int) -> None:
        self._count, self._queue = count, queue
        self._taken: dict[Place, None] = {}
        self._lock = threading.Lock()
        self.most = 2 * count
        """Including those that are lost, whose work has yet to stop."""

    def take(self, place: Place) -> None:
        """Or raise BusyError."""
        with self._lock:
            if len(self._taken) >= self._count:
                self._make_room()
            self._taken[place] = None

    def leave(self, place: Place) -> None:
        with self._lock:
            self._taken.pop(place, None)

    def _make_room(self) -> None:
        if len(self._taken) >= self.most:
            raise BusyError(self._queue)
        held = [place for place in self._taken if not place.lost]
        if len(held) < self._count:
            return
        shares, safe = defaultdict(list), time.monotonic() - SAFE_SECONDS
        for place in held:
            if place.since < safe:
                shares[place.owner].append(place)
        largest = max(shares.values(), key=len, default=list[Place]())
        if len(largest) < 2:
            raise BusyError(self._queue)
        largest[-1].lost = True
        largest[-1].job.cancel(lambda: BusyError(self._queue))
