"""What handlers use to run blocking work off the event loop."""

import asyncio
import math
import threading
from collections.abc import Callable
from concurrent import futures
from typing import TypeVar

from aiohttp import StreamReader, web
from aiohttp.http import HttpProcessingError

from digserver import errors
from digserver.config import Limits
from digserver.limits.jobs import POLL_SECONDS, Job, current_job
from digserver.limits.streams import inflated, too_large
from digserver.service import Service

T = TypeVar("T")
READ_BYTES = 1 << 20


class RequestPool:
    """A thread for each request in progress, so that none waits behind another KB's."""

    def __init__(self, limits: Limits) -> None:
        self._queue = limits.queue
        self._places = threading.Semaphore(limits.workers + limits.queue)
        self._threads = futures.ThreadPoolExecutor(limits.workers + limits.queue, "request")

    async def run(self, job: Job, work: Callable[[], T]) -> T:
        def in_thread() -> T:
            with job.current():
                return work()

        if not self._places.acquire(blocking=False):
            raise errors.BusyError(self._queue)
        future = self._threads.submit(in_thread)
        future.add_done_callback(lambda _: self._places.release())
        try:
            return await asyncio.wrap_future(future)
        except asyncio.CancelledError:
            job.cancel(lambda: errors.CancelledError("The client hung up."))
            raise

    def close(self) -> None:
        self._threads.shutdown(wait=False)


SERVICE = web.AppKey("service", Service)
POOL = web.AppKey("pool", RequestPool)


async def blocking(request: web.Request, work: Callable[[], T], *, timed: bool = True) -> T:
    """Run ``work`` in a thread, or raise BusyError.

    Its service calls stop when the client hangs up and, if ``timed``, when together they have taken
    ``limits.ask_seconds``. Each call has its own limit in any case.
    """
    service = request.app[SERVICE]
    seconds = service.settings.limits.ask_seconds if timed else math.inf
    job = Job(service.life, seconds=seconds, setting="limits.ask_seconds")
    return await request.app[POOL].run(job, work)


class Body:
    """A request's body as a blocking stream, for a thread to read while it arrives."""

    def __init__(self, request: web.Request, head: bytes) -> None:
        self.head = head
        self._unread = head
        self._content = request.content
        self._complete = request.content.at_eof()
        self._loop = asyncio.get_running_loop()
        seconds = request.app[SERVICE].settings.limits.tell_seconds
        self._patience = Job(seconds=seconds, setting="limits.tell_seconds")

    @classmethod
    async def of(cls, request: web.Request) -> "Body":
        """Wait for the first few kilobytes, which for most requests is all of them."""
        head = b""
        seconds = request.app[SERVICE].settings.limits.tell_seconds
        try:
            async with asyncio.timeout(seconds):
                while len(head) < 4096 and (chunk := await _next_chunk(request.content, 1 << 16)):
                    head += chunk
        except TimeoutError:
            raise errors.TimeLimitError("limits.tell_seconds", seconds) from None
        return cls(request, head)

    def read(self, size: int, /) -> bytes:
        """The next chunk, of whatever size has arrived."""
        if self._unread or self._complete:
            chunk, self._unread = self._unread, b""
            return chunk
        job = Job(self._patience, current_job())
        arrival = asyncio.run_coroutine_threadsafe(
            _next_chunk(self._content, READ_BYTES), self._loop
        )
        try:
            job.check()
            while not futures.wait([arrival], 5 * POLL_SECONDS).done:
                job.check()
            return arrival.result()
        finally:
            arrival.cancel()


async def _next_chunk(content: StreamReader, size: int) -> bytes:
    try:
        return await content.read(size)
    except (web.RequestPayloadError, HttpProcessingError, ConnectionError) as error:
        raise errors.CancelledError("The request's body broke off.") from error


def check_headers(request: web.Request) -> None:
    """Refuse a body that its headers show to be unreadable."""
    limits = request.app[SERVICE].settings.limits
    if (request.content_length or 0) > limits.body_mb * (1 << 20):
        raise too_large(limits.body_mb)
    coding = request.headers.get("Content-Encoding", "identity").lower()
    if coding not in ("identity", "gzip", "x-gzip", "utf-8"):
        raise errors.InputError(f"The Content-Encoding '{coding}' is not supported; use gzip.")


async def read_body(request: web.Request) -> bytes:
    """The whole body, with gzip undone, within ``limits.body_mb``."""
    check_headers(request)
    body, limits = await Body.of(request), request.app[SERVICE].settings.limits
    return await blocking(request, lambda: b"".join(inflated(body, limits.body_mb)), timed=False)


def http_status(error: errors.DigserverError) -> int:
    """The status for routes other than DIG, which always answers 200."""
    match error:
        case errors.UnknownKBError():
            return 404
        case errors.InconsistentError():
            return 409
        case errors.BusyError() | errors.TimeLimitError() | errors.CancelledError():
            return 503
        case errors.LimitError(setting="limits.body_mb"):
            return 413
        case errors.LimitError() | errors.UndecidedError():
            return 422
        case errors.InputError():
            return 400
        case errors.SourceError():
            return 502
    return 500
