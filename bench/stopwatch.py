"""Run a command under limits; print its exit status, wall seconds, peak kilobytes and CPU seconds.

    python stopwatch.py SECONDS MEGABYTES OUTPUT COMMAND...

A child's peak memory starts from its parent's, so it has to be measured from a small process.
The peaks of the command's own children are added to its peak.
"""

import os
import resource
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import suppress


def resident_megabytes(pid: int) -> float:
    try:
        with open(f"/proc/{pid}/statm") as statm:
            return int(statm.read().split()[1]) * resource.getpagesize() / 2**20
    except OSError:
        return 0


def children(parent: int, seen: set[str]) -> Iterator[int]:
    """Those that have not been seen before."""
    for name in set(filter(str.isdecimal, os.listdir("/proc"))) - seen:
        seen.add(name)
        with suppress(OSError), open(f"/proc/{name}/stat") as stat:
            if int(stat.read().rpartition(")")[2].split()[1]) == parent:
                yield int(name)


def guard(process: subprocess.Popen, deadline: float, megabytes: float, peaks: dict) -> None:
    """Watch resident memory: a limit on address space would stop Java from starting."""
    seen = set()
    while time.perf_counter() < deadline and resident_megabytes(process.pid) <= megabytes:
        for pid in [*peaks, *children(process.pid, seen)]:
            peaks[pid] = max(peaks.get(pid, 0), resident_megabytes(pid))
        time.sleep(0.05)
    process.kill()


if __name__ == "__main__":
    seconds, megabytes, output, *command = sys.argv[1:]
    with open(output, "wb") as stdout, open(output + ".errors", "wb") as stderr:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=stdout, stderr=stderr)
        limits = (process, start + float(seconds), float(megabytes), peaks := {})
        threading.Thread(target=guard, args=limits, daemon=True).start()
        status = process.wait()
        elapsed = time.perf_counter() - start
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    kilobytes = used.ru_maxrss + 1024 * sum(peaks.copy().values())
    print(status, elapsed, kilobytes, used.ru_utime + used.ru_stime)
