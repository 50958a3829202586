"""Opening a request's body or a file: gzip is undone, and the size is bounded."""

import gzip
import io
import math
import zlib
from collections.abc import Callable, Iterator
from itertools import chain
from typing import Any, Protocol

from digserver.config import Limits
from digserver.errors import LimitError, MalformedError
from digserver.limits.jobs import current_job

CHUNK_BYTES = 1 << 17


class Readable(Protocol):
    def read(self, size: int, /) -> bytes:
        """The next bytes, which may be fewer or more than ``size``; none at the end."""


def too_large(body_mb: float) -> LimitError:
    return LimitError("The document is too large", "limits.body_mb", body_mb)


def too_long(query_mb: float) -> LimitError:
    return LimitError("The query is too long", "limits.query_mb", query_mb)


def check_query(text: str, limits: Limits) -> None:
    """Parsing a query cannot be stopped, and takes far more memory than its text."""
    if len(text) > limits.query_mb * (1 << 20):
        raise too_long(limits.query_mb)


def inflated(stream: Readable, body_mb: float = math.inf) -> Iterator[bytes]:
    """The stream's bytes as they arrive. The limit holds before and after gzip is undone."""
    chunks = _bounded(stream, body_mb)
    start = head(chunks, lambda start: len(start) >= 2)
    chunks = chain([start], chunks)
    if not start.startswith(b"\x1f\x8b"):
        yield from chunks
        return
    try:
        yield from _bounded(gzip.GzipFile(fileobj=as_file(chunks)), body_mb)
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise MalformedError(f"The gzip data is damaged: {error}.") from error


def head(chunks: Iterator[bytes], is_enough: Callable[[bytes], bool]) -> bytes:
    """The first chunks, joined."""
    start = b""
    while not is_enough(start) and (chunk := next(chunks, None)) is not None:
        start += chunk
    return start


def as_file(chunks: Iterator[bytes]) -> io.BufferedReader:
    return io.BufferedReader(_Joined(chunks), CHUNK_BYTES)


def _bounded(stream: Readable, body_mb: float) -> Iterator[bytes]:
    room, job = body_mb * (1 << 20), current_job()
    while chunk := stream.read(CHUNK_BYTES):
        if len(chunk) > room:
            yield chunk[: int(room)]  # the root's URI says whose upload is being refused
            raise too_large(body_mb)
        room -= len(chunk)
        yield chunk
        if job:
            job.check()


class _Joined(io.RawIOBase):
    def __init__(self, chunks: Iterator[bytes]) -> None:
        self._chunks = filter(None, chunks)
        self._rest = memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any, /) -> int:
        rest = self._rest or memoryview(next(self._chunks, b""))
        size = min(len(buffer), len(rest))
        buffer[:size], self._rest = rest[:size], rest[size:]
        return size
