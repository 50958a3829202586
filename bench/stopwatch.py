"""Run a command under limits; print its exit status, wall seconds and peak kilobytes.

    python stopwatch.py SECONDS MEGABYTES OUTPUT COMMAND...

A child's peak memory starts from its parent's, so it has to be measured from a small process.
"""

import resource
import subprocess
import sys
import threading
import time


def resident_megabytes(pid: int) -> float:
    try:
        with open(f"/proc/{pid}/statm") as statm:
            return int(statm.read().split()[1]) * resource.getpagesize() / 2**20
    except OSError:
        return 0


def guard(process: subprocess.Popen, deadline: float, megabytes: float) -> None:
    """Watch resident memory: a limit on address space would stop Java from starting."""
    while time.perf_counter() < deadline and resident_megabytes(process.pid) <= megabytes:
        time.sleep(0.05)
    process.kill()


if __name__ == "__main__":
    seconds, megabytes, output, *command = sys.argv[1:]
    with open(output, "wb") as stdout, open(output + ".errors", "wb") as stderr:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=stdout, stderr=stderr)
        limits = (process, start + float(seconds), float(megabytes))
        threading.Thread(target=guard, args=limits, daemon=True).start()
        status = process.wait()
        elapsed = time.perf_counter() - start
    print(status, elapsed, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
