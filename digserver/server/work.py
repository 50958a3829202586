"""What handlers use to run blocking work off the event loop."""

import asyncio
import io
import math
import traceback
from collections.abc import Callable
from concurrent import futures
from contextlib import suppress
from typing import TypeVar

from aiohttp import StreamReader, web
from aiohttp.http import HttpProcessingError
from aiohttp.typedefs import Handler

from digserver import errors
from digserver.config import Limits
from digserver.limits import memory
from digserver.limits.jobs import POLL_SECONDS, GrowingJob, Job, current_job
from digserver.limits.places import Place, Places, charge_to_sender
from digserver.limits.streams import inflated, too_large, too_long
from digserver.service import Service

T = TypeVar("T")
READ_BYTES = 1 << 20
URGENT_THREADS = 32


class RequestPool:
    """A thread for each request in progress, so that none waits behind another KB's."""

    def __init__(self, limits: Limits) -> None:
        self._places = Places(limits.workers + limits.queue, limits.queue)
        self._threads = futures.ThreadPoolExecutor(self._places.most, "request")
        self._urgent = futures.ThreadPoolExecutor(URGENT_THREADS, "urgent")

    async def run(self, place: Place, work: Callable[[], T], urgent: bool) -> T:
        def in_thread() -> T:
            try:
                with place.current():
                    return work()
            except errors.DigserverError as error:
                _forget_frames(error)
                raise

        if not urgent:
            self._places.take(place)
        future = (self._urgent if urgent else self._threads).submit(in_thread)
        future.add_done_callback(lambda _: self._places.leave(place))
        try:
            return await asyncio.wrap_future(future)
        except asyncio.CancelledError:
            place.job.cancel(lambda: errors.CancelledError("The client hung up."))
            raise

    def close(self) -> None:
        self._threads.shutdown(wait=False)
        self._urgent.shutdown(wait=False)


def _forget_frames(error: BaseException | None) -> None:
    """They hold all that the request had gathered, in a cycle that is seldom collected."""
    while error:
        traceback.clear_frames(error.__traceback__)
        error = error.__context__


SERVICE = web.AppKey("service", Service)
POOL = web.AppKey("pool", RequestPool)


async def blocking(
    request: web.Request, work: Callable[[], T], *, timed: bool = True, urgent: bool = False
) -> T:
    """Run ``work`` in a thread, or raise BusyError.

    Its service calls stop when the client hangs up, when memory is short and, if ``timed``, when
    together they have taken ``limits.ask_seconds``. Each call has its own limit in any case.
    Work that frees the server is ``urgent``, and runs however busy or full that is.
    """
    service = request.app[SERVICE]
    limits = service.settings.limits
    seconds = limits.ask_seconds if timed else math.inf
    job = Job(service.life, seconds=seconds, setting="limits.ask_seconds")
    if not urgent:
        job = GrowingJob(job, process_mb=limits.process_mb)
    return await request.app[POOL].run(Place(job, request.remote or ""), work, urgent)


@web.middleware
async def watch_body(request: web.Request, handler: Handler) -> web.StreamResponse:
    """However a route reads the body, reading fails if that stalls, lasts or fills memory."""
    if request.content.is_eof():
        return await handler(request)
    watching = asyncio.create_task(_watch(request))
    try:
        response = await handler(request)
    finally:
        watching.cancel()
    if isinstance(request.content.exception(), errors.DigserverError):
        response.force_close()
        with suppress(ConnectionError):
            await response.prepare(request)
            await response.write_eof()
        request.protocol.force_close()
    return response


async def _watch(request: web.Request) -> None:
    limits, content = request.app[SERVICE].settings.limits, request.content
    job = Job(seconds=limits.tell_seconds, setting="limits.tell_seconds")
    tick = min(limits.stall_seconds / 4, 0.1)
    # Ticks are counted, so that time in which the server itself did not read is not held against
    # the sender.
    received, quiet = content.total_bytes, 0.0
    while True:
        await asyncio.sleep(tick)
        if content.is_eof() or not request.transport:
            return
        waiting = content.total_bytes == received and request.transport.is_reading()
        received, quiet = content.total_bytes, quiet + tick if waiting else 0
        if quiet >= limits.stall_seconds:
            job.cancel(lambda: errors.StalledError(limits.stall_seconds))
        if received > READ_BYTES and memory.is_overdrawn(limits.process_mb):
            job.cancel(lambda: memory.shortage(limits.process_mb))
        if error := job.error():
            return content.set_exception(error)


class Body:
    """A request's body as a blocking stream, for a thread to read while it arrives."""

    def __init__(self, request: web.Request, head: bytes) -> None:
        self.head = head
        self._unread = head
        self._content = request.content
        self._complete = request.content.at_eof()
        self._loop = asyncio.get_running_loop()

    @classmethod
    async def of(cls, request: web.Request) -> "Body":
        """Wait for the first few kilobytes, which for most requests is all of them."""
        return cls(request, await _start(request.content, 4096))

    def read(self, size: int, /) -> bytes:
        """The next chunk, of whatever size has arrived."""
        if self._unread or self._complete:
            chunk, self._unread = self._unread, b""
            return chunk
        job = Job(current_job())
        charge_to_sender()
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


async def _start(content: StreamReader, size: int) -> bytes:
    """At least so many bytes, or all."""
    start = bytearray()
    while len(start) < size and (chunk := await _next_chunk(content, 1 << 16)):
        start += chunk
    return bytes(start)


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
    """A query's body, with gzip undone, within ``limits.query_mb``. A document is a ``Body``."""
    check_headers(request)
    limits = request.app[SERVICE].settings.limits
    megabytes = min(limits.query_mb, limits.body_mb)
    sent = await _start(request.content, int(megabytes * (1 << 20)) + 1)
    try:
        return b"".join(inflated(io.BytesIO(sent), megabytes))
    except errors.LimitError as error:
        raise too_long(megabytes) if megabytes < limits.body_mb else error from None


def http_status(error: errors.DigserverError) -> int:
    """The status for routes other than DIG, which always answers 200."""
    match error:
        case errors.UnknownKBError():
            return 404
        case errors.InconsistentError():
            return 409
        case errors.BusyError() | errors.TimeLimitError() | errors.CancelledError():
            return 503
        case errors.StalledError():
            return 408
        case errors.LimitError(setting="limits.body_mb" | "limits.query_mb"):
            return 413
        case errors.LimitError() | errors.UndecidedError():
            return 422
        case errors.InputError():
            return 400
        case errors.SourceError():
            return 502
    return 500
