"""Run a command under a time limit; print its exit status, wall seconds and peak kilobytes.

    python stopwatch.py SECONDS OUTPUT COMMAND...

A child's peak memory starts from its parent's, so it has to be measured from a small process.
"""

import resource
import subprocess
import sys
import threading
import time

if __name__ == "__main__":
    limit, output, *command = sys.argv[1:]
    with open(output, "wb") as stdout, open(output + ".errors", "wb") as stderr:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=stdout, stderr=stderr)
        alarm = threading.Timer(float(limit), process.kill)
        alarm.start()
        status = process.wait()
        seconds = time.perf_counter() - start
        alarm.cancel()
    print(status, seconds, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
