"""The memory that this process uses, and the most that it should. Known on Linux only."""

import math
import os
from contextlib import suppress
from functools import cache
from pathlib import Path

SHARE_OF_MACHINE = 0.8
_PAGE_MB = os.sysconf("SC_PAGE_SIZE") / (1 << 20)
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def resident_mb(process: int | str = "self") -> float:
    try:
        return int(Path(f"/proc/{process}/statm").read_bytes().split()[1]) * _PAGE_MB
    except OSError:
        return 0


@cache
def default_ceiling_mb() -> int:
    """Most of the memory of the machine, or of the container."""
    sizes = [os.sysconf("SC_PHYS_PAGES") * _PAGE_MB]
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            sizes.append(int(Path(path).read_text()) / (1 << 20))
    return math.floor(SHARE_OF_MACHINE * min(sizes))
