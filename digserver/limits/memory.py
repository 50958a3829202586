"""The memory that this process uses, the most that it should, and making room. On Linux only."""

import ctypes
import logging
import math
import os
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path

from digserver.errors import LimitError

log = logging.getLogger(__name__)

SHARE_OF_MACHINE = 0.8
COMFORT = 0.85  # above this share of the ceiling, what can be had again is given up
OVERDRAFT = 1.05  # growing work may go this far while room is being made
WAIT_SECONDS = 3.0
HEAP_SLACK_BYTES = 2 << 20
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3
_PAGE_MB = os.sysconf("SC_PAGE_SIZE") / (1 << 20)
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")

children: set[int] = set()
"""The processes whose memory counts as ours."""

relievers: list[Callable[[float, bool], None]] = []
"""Each frees what it can, down to so many megabytes. If it is urgent, even what is in demand."""


def resident_mb(process: int | str = "self") -> float:
    try:
        return int(Path(f"/proc/{process}/statm").read_bytes().split()[1]) * _PAGE_MB
    except OSError:
        return 0


def used_mb() -> float:
    return resident_mb() + sum(map(resident_mb, tuple(children)))


def ceiling_mb(process_mb: int) -> int:
    return process_mb or _default_ceiling_mb()


@cache
def _default_ceiling_mb() -> int:
    """Most of the memory of the machine, or of the container."""
    sizes = [os.sysconf("SC_PHYS_PAGES") * _PAGE_MB]
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            sizes.append(int(Path(path).read_text()) / (1 << 20))
    return math.floor(SHARE_OF_MACHINE * min(sizes))


def shortage(process_mb: int) -> LimitError:
    problem = "The server is short of memory, so the request was stopped"
    return LimitError(problem, "limits.process_mb", ceiling_mb(process_mb))


def excess(memory_mb: int) -> LimitError:
    problem = "The request passed its memory limit and was stopped"
    return LimitError(problem, "limits.memory_mb", memory_mb)


def make_room(process_mb: int, megabytes: float) -> None:
    """Before work that cannot be stopped. It waits a little, for other work to end."""
    ceiling, deadline = ceiling_mb(process_mb), time.monotonic() + WAIT_SECONDS
    while (used := used_mb() + megabytes) > ceiling:
        if megabytes > ceiling or time.monotonic() > deadline:
            raise shortage(process_mb)
        _relief.begin(COMFORT * ceiling - megabytes, urgent=used > ceiling)
        time.sleep(0.02)


def may_grow(process_mb: int, *, young: bool) -> bool:
    """Whether the process is under its ceiling, if need be once room has been made.

    Young work also waits for older work to be stopped, which is more likely to be the cause.
    """
    ceiling, deadline = ceiling_mb(process_mb), time.monotonic() + WAIT_SECONDS
    while (used := used_mb()) > ceiling:
        hope = _relief.begin(COMFORT * ceiling, urgent=True) or young
        if not hope or used > OVERDRAFT * ceiling or time.monotonic() > deadline:
            return False
        time.sleep(0.02)
    if used > COMFORT * ceiling:
        _relief.begin(COMFORT * ceiling, urgent=False)
    return True


def is_overdrawn(process_mb: int) -> bool:
    return used_mb() > OVERDRAFT * ceiling_mb(process_mb)


def watch(process_mb: int) -> None:
    """For upkeep: begin to make room if memory is getting short."""
    ceiling = ceiling_mb(process_mb)
    if (used := used_mb()) > COMFORT * ceiling:
        _relief.begin(COMFORT * ceiling, urgent=used > ceiling)


def trim_heap() -> None:
    """The C library keeps freed memory unless it is asked."""
    with suppress(AttributeError):
        ctypes.CDLL(None).malloc_trim(0)


def keep_heaps_short() -> None:
    """Each thread's heap would keep up to 64 MB at its end, where ``trim_heap`` does not reach."""
    with suppress(AttributeError):
        for option in (_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD):
            ctypes.CDLL(None).mallopt(option, HEAP_SLACK_BYTES)


class _Relief:
    """Runs the relievers on a thread of its own, since whoever is short may hold any lock."""

    def __init__(self) -> None:
        self._running = threading.Lock()
        self._rests_until = {False: 0.0, True: 0.0}

    def begin(self, target_mb: float, *, urgent: bool) -> bool:
        """False if it has only just been tried."""
        if time.monotonic() < self._rests_until[urgent]:
            return False
        if self._running.acquire(blocking=False):
            threading.Thread(None, self._run, "relief", (target_mb, urgent), daemon=True).start()
        return True

    def _run(self, target_mb: float, urgent: bool) -> None:
        began = time.monotonic()
        try:
            for relieve in tuple(relievers):
                relieve(target_mb, urgent)
        except Exception as error:
            log.error("making room failed: %s", error)
        finally:
            now = time.monotonic()
            if used_mb() > target_mb:  # trying again at once would only burn time
                self._rests_until[urgent] = now + (now - began) + (0.25 if urgent else 5)
            self._running.release()


_relief = _Relief()
