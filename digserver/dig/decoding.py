"""From bytes as clients and editors write them to the text that the parser is fed."""

import codecs
import gzip
import io
import re
import zlib
from collections.abc import Iterator
from itertools import chain
from typing import Protocol

from digserver.config import Limits
from digserver.errors import InputError, LimitError

CHUNK_BYTES = 1 << 17
HEAD_BYTES = 1 << 16

# With standalone="yes" an undeclared entity is an error, even if there is a DTD that is not read.
DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>'
_DECLARED = re.compile(r"[\ufeff \t\r\n]*(<\?xml\s[^<>]*\?>)?")
_ENCODING = re.compile(rb"""\s*<\?xml\s[^<>]*?encoding\s*=\s*["']([\w.:-]{1,40})["']""")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)
_NOT_CHARSETS = {"idna", "punycode", "unicode-escape", "raw-unicode-escape", "undefined"}
_WINDOWS_1252 = [bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256)]


class MalformedError(InputError):
    """The bytes are not well-formed XML."""


class Readable(Protocol):
    def read(self, size: int, /) -> bytes: ...


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return _WINDOWS_1252[error.object[error.start]], error.start + 1


# Protégé and the OWL API declare UTF-8 but write the platform's charset.
codecs.register_error("windows-1252", _as_windows_1252)


def too_large(limits: Limits) -> LimitError:
    return LimitError("The document is too large", "limits.body_mb", limits.body_mb)


def inflated(stream: Readable, limits: Limits) -> Iterator[bytes]:
    """The stream's bytes, with gzip undone, up to the size limit."""
    chunks = _bounded(stream, limits)
    head = _head(chunks, 2)
    if not head.startswith(b"\x1f\x8b"):
        yield from chain([head], chunks)
        return
    try:
        yield from _bounded(gzip.GzipFile(fileobj=_Joined(chain([head], chunks))), limits)
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise MalformedError(f"The gzip data is damaged: {error}.") from error


def text_chunks(chunks: Iterator[bytes]) -> Iterator[str]:
    """An XML document under a declaration of our own, with its lines where they were."""
    head = _head(chunks, HEAD_BYTES)
    encoding = _encoding(head)
    errors = "windows-1252" if encoding == "utf-8" else "strict"
    decoder = codecs.getincrementaldecoder(encoding)(errors)
    try:
        text = decoder.decode(head)
        lead = _DECLARED.match(text)
        assert lead
        breaks = len(re.findall(r"\r\n?|\n", lead[0]))
        yield DECLARATION + "\n" * breaks + text[lead.end() :]
        yield from map(decoder.decode, chunks)
        yield decoder.decode(b"", True)
    except UnicodeError as error:
        raise MalformedError(f"The document is not valid {encoding}; save it as UTF-8.") from error


def _encoding(head: bytes) -> str:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    if b"\0" in head[:2]:
        return "utf-16-be" if head[0] == 0 else "utf-16-le"
    declared = _ENCODING.match(head)
    if not declared:
        return "utf-8"
    name = declared[1].decode()
    try:
        encoding = codecs.lookup(name).name
        if encoding not in _NOT_CHARSETS and b"<?xml ?>".decode(encoding, "replace") == "<?xml ?>":
            return "utf-8" if encoding in ("ascii", "utf-8-sig") else encoding
        if encoding.startswith(("utf-16", "utf-32")):
            return "utf-8"  # the declaration itself was readable, so it is wrong
    except LookupError:
        pass
    raise MalformedError(f"The encoding '{name}' is unknown; save the document as UTF-8.")


def _bounded(stream: Readable, limits: Limits) -> Iterator[bytes]:
    room = limits.body_mb * (1 << 20)
    while chunk := stream.read(CHUNK_BYTES):
        if len(chunk) > room:
            yield chunk[: int(room)]  # the root's URI says whose upload is being refused
            raise too_large(limits)
        room -= len(chunk)
        yield chunk


def _head(chunks: Iterator[bytes], size: int) -> bytes:
    """The first ``size`` bytes or more; fewer if they already hold two whole tags."""
    head = b""
    while len(head) < size and head.count(b">") < 2 and (chunk := next(chunks, None)) is not None:
        head += chunk
    return head


class _Joined(io.BytesIO):
    """A file over chunks."""

    def __init__(self, chunks: Iterator[bytes]) -> None:
        super().__init__()
        self._chunks = chunks
        self._rest = memoryview(b"")

    def read(self, size: int | None = -1, /) -> bytes:
        assert size is not None and size >= 0
        data = b""
        while len(data) < size:
            if not self._rest:
                if (chunk := next(self._chunks, None)) is None:
                    break
                self._rest = memoryview(chunk)
            wanted = size - len(data)
            data += self._rest[:wanted]
            self._rest = self._rest[wanted:]
        return data
