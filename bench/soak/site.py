"""A server that is killed and started again, and clients that carry on across that."""

import http.client
import os
import re
import signal
import threading
import time
from collections import Counter
from collections.abc import Callable
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from random import Random
from typing import TypeVar
from urllib.parse import urlsplit

from bench import dig
from bench.session import Session, log

T = TypeVar("T")

WRONG, LOST, ACCEPTED = "Wrong answers", "Lost or phantom facts", "Bad requests accepted"
FAILED, CRASHES = "Errors that name no limit", "Crashes and errors in the log"
FAULTS = (WRONG, LOST, ACCEPTED, FAILED, CRASHES)
RETRIED = "Good requests stopped by a limit"
BROKEN = (OSError, http.client.HTTPException)


class HttpError(Exception):
    pass


def children_megabytes(pid: int) -> float:
    """Until a child has started its own program, it shows its parent's pages as its own."""
    pages = 0
    for listing in Path(f"/proc/{pid}/task").glob("*/children"):
        with suppress(OSError):
            for child in listing.read_text().split():
                ours, theirs = (Path(f"/proc/{one}/cmdline").read_bytes() for one in (pid, child))
                if ours != theirs:
                    pages += int(Path(f"/proc/{child}/statm").read_text().split()[1])
    return pages * os.sysconf("SC_PAGE_SIZE") / (1 << 20)


class Site:
    def __init__(self, session: Session, limits: dict) -> None:
        self._start = lambda: session.server({"limits": limits}, data_dir=session.scratch / "soak")
        self._running = ExitStack()
        self.limits = limits
        self.up = threading.Event()
        self.counts: Counter[str] = Counter()
        self.peak = 0.0
        self.server = self._running.enter_context(self._start())
        self.up.set()

    def megabytes(self) -> float:
        """The resident memory of the server and its children; 0 if it has died."""
        try:
            own, highest = self.server.megabytes("VmRSS"), self.server.megabytes()
        except (OSError, TypeError):
            return 0
        total = own + children_megabytes(self.server.pid)
        if (peak := max(highest, total)) > self.peak:
            self.peak = peak
            if peak > self.limits["process_mb"]:
                log(f"  peak of {peak:.0f} MB; now {own:.0f}, and {total - own:.0f} in children")
        return total

    def restart(self) -> None:
        self.up.clear()
        os.kill(self.server.pid, signal.SIGKILL)
        self.close()
        self.server = self._running.enter_context(self._start())
        self.up.set()

    def close(self) -> None:
        text = self.server.log.read_text(errors="replace")
        for found in re.finditer(r"(?m)^(\S+ \S+ )?(ERROR|Traceback|Fatal).*", text):
            log(text[found.start() :][:2000])
            self.counts[CRASHES] += 1
        self.counts["Unloads"] += text.count("has left memory")
        self._running.close()


class Client:
    """Takes weighted actions at random, with a pause between them."""

    pause = 0.1

    def __init__(self, number: int, site: Site) -> None:
        self.name, self.rng, self.site = f"v{number}", Random(number), site
        self.counts: Counter[str] = Counter()
        self._server = self._dig = None

    def weights(self) -> dict[Callable[[], None], float]:
        raise NotImplementedError

    def finish(self) -> None:
        """The last check."""

    def run(self, ended: threading.Event) -> Counter[str]:
        weights = self.weights()
        while True:
            action = self.rng.choices(list(weights), list(weights.values()))[0]
            self.counts[action.__name__] += 1
            self._attempt(action)
            if ended.wait(self.rng.uniform(0, 2 * self.pause)):
                break
        self._attempt(self.finish)
        if self._dig:
            self._dig.close()
        return self.counts

    def _attempt(self, action: Callable[[], None]) -> None:
        try:
            action()
        except (dig.DigError, HttpError, *BROKEN) as error:
            self.fault(FAILED, f"{action.__name__}: {error!r}")

    def fault(self, kind: str, detail: str) -> None:
        if self.counts[kind] < 3:
            log(f"  {self.name}: {kind}: {detail:.500}")
        self.counts[kind] += 1

    def check(self, found: object, expected: object, kind: str = WRONG) -> None:
        self.counts["Checks"] += 1
        if found != expected:
            self.fault(kind, f"{found!s:.200} instead of {expected!s:.200}")

    def across_kills(self, request: Callable[[dig.Client], T]) -> T:
        """A request that a kill cuts off is sent again."""
        while True:
            self.site.up.wait()
            if self._server is not self.site.server:
                if self._dig:
                    self._dig.close()
                self._server, self._dig = self.site.server, dig.Client(self.site.server.url)
            try:
                return request(self._dig)
            except BROKEN:
                self._dig.close()
                time.sleep(0.5)  # for a crash to be noticed
                if self.site.up.is_set() and self._server is self.site.server:
                    raise

    def insist(self, request: Callable[[dig.Client], T]) -> T:
        """So is one that a limit stops."""
        for _ in range(60):
            try:
                return self.across_kills(request)
            except (dig.DigError, HttpError) as error:
                if not (limit := re.search(r"limits\.\w+", str(error))):
                    raise
                self.counts[RETRIED] += 1
                self.counts[f"{RETRIED}: {limit[0]}"] += 1
                time.sleep(0.5)
        raise HttpError("it was refused 60 times")

    def connect(self) -> http.client.HTTPConnection:
        return http.client.HTTPConnection(urlsplit(self._server.url).netloc, timeout=120)

    def http(self, method: str, path: str, body: bytes | None = None, kind: str = "") -> bytes:
        """For use within ``insist`` or ``across_kills``."""
        with closing(self.connect()) as connection:
            connection.request(method, path, body, {"Content-Type": kind} if kind else {})
            response = connection.getresponse()
            text = response.read()
        if response.status >= 400:
            raise HttpError(f"{response.status} {text.decode():.300}")
        return text
