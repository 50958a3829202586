"""A file to read, and its text."""

import codecs
import io
import json
import math
import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from digserver.errors import InputError, MalformedError
from digserver.limits.streams import CHUNK_BYTES, as_file, inflated, too_large

if TYPE_CHECKING:
    from digserver.config import Limits

MAX_DEPTH = 200
"""How deeply expressions may nest. Real ontologies stay below 20."""

BLOCK_BYTES = 1 << 18
_HELD_BYTES = 1 << 22  # a longer stream goes to a temporary file
_TELLS = re.compile(
    r"(?>\s+|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^\[>]*(?:\[.*?\]\s*)?>)*+<([\w.-]+:)?tells[\s/>]",
    re.DOTALL,
)


class Source:
    """A file, or the content of one. Only a file that was given by its path can reach others."""

    def __init__(self, name: str, content: Path | bytes, body_mb: float = math.inf) -> None:
        self.name = name
        self.content = content
        self.body_mb = body_mb
        """How large the content may be, unzipped."""
        self.folder = content.absolute().parent if isinstance(content, Path) else None
        self.share_read = 0.0
        self._spool: IO[bytes] | None = None
        self.blank_nodes: dict[str, str] = {}
        """The name that each label has got."""

    @classmethod
    def of(cls, path: str | Path) -> "Source":
        """The file at a path. A pipe is read at once, since it can be read only once."""
        source = cls(str(path), Path(path))
        if re.match(r"https?://", source.name) and not os.path.exists(path):
            raise source.error("nothing is fetched from the network; download the file first")
        with source._opened() as stream:
            if not Path(path).resolve().is_file():
                return cls.of_stream(stream, str(path))
        source.content = Path(path).resolve()
        return source

    @classmethod
    def of_text(cls, text: str, name: str = "<string>") -> "Source":
        # The mark overrules the encoding that XML may declare.
        return cls(name, text.removeprefix("\ufeff").encode("utf-8-sig", "surrogatepass"))

    @classmethod
    def of_stream(
        cls, stream: Any, name: str = "<stream>", limits: "Limits | None" = None
    ) -> "Source":
        """The rest of a stream of bytes or of text."""
        import tempfile

        source = cls(name, b"", limits.body_mb if limits else math.inf)
        held, size = bytearray(), 0
        try:
            while chunk := stream.read(CHUNK_BYTES):
                if isinstance(chunk, str):
                    chunk = cls.of_text(chunk).content[3 if size else 0 :]  # type: ignore[index]
                held += chunk
                if (size := size + len(chunk)) > source.body_mb * (1 << 20):
                    raise too_large(source.body_mb)
                if size > _HELD_BYTES:
                    source._spool = source._spool or tempfile.NamedTemporaryFile()  # noqa: SIM115
                    source._spool.write(held)
                    source._spool.flush()
                    held.clear()
        except (OSError, UnicodeDecodeError) as error:
            raise source.error(getattr(error, "strerror", None) or str(error)) from None
        source.content = Path(source._spool.name) if source._spool else bytes(held)
        return source

    def __getstate__(self) -> dict[str, Any]:
        """Another process gets the content, and counts its blank nodes afresh."""
        return vars(self) | {"_spool": None, "blank_nodes": {}}

    @property
    def base(self) -> str:
        """The IRI that relative ones are resolved against, unless the file names its own."""
        if self.folder and isinstance(self.content, Path):
            return self.content.resolve().as_uri()
        return Path("/", self.name).as_uri()

    def error(self, message: str, line: int | None = None) -> InputError:
        return InputError(f"{self.name}{f', line {line}' if line else ''}: {message}")

    @contextmanager
    def _opened(self) -> Iterator[io.BufferedIOBase]:
        content = self.content
        try:
            with content.open("rb") if isinstance(content, Path) else io.BytesIO(content) as stream:
                yield stream
        except (OSError, MalformedError) as error:
            raise self.error(getattr(error, "strerror", None) or str(error)) from None

    def chunks(self) -> Iterator[bytes]:
        """The bytes, unzipped if need be."""
        with self._opened() as stream:
            size = stream.seek(0, io.SEEK_END)
            stream.seek(0)
            for chunk in inflated(stream, self.body_mb):
                self.share_read = stream.tell() / max(size, 1)
                yield chunk

    @cached_property
    def head(self) -> str:
        """How the text starts."""
        start = as_file(self.chunks()).read(BLOCK_BYTES)
        return start.decode(json.detect_encoding(start), errors="replace")

    @property
    def is_dig(self) -> bool:
        return _TELLS.match(self.head) is not None

    def blocks(self) -> Iterator[bytes]:
        """The text in UTF-8, with no byte-order mark, and with the file's own line ends as LF.

        A block ends with a line, unless that is very long.
        """
        stream = as_file(self.chunks())
        encoding = json.detect_encoding(stream.peek(4))
        if encoding.startswith("utf-8"):
            stream.read(len("".encode(encoding)))
        else:
            stream = as_file(map(str.encode, self._decoded(self.chunks, encoding)))
        line_end = None
        while block := stream.read(BLOCK_BYTES) + stream.readline(BLOCK_BYTES):
            block += stream.read(block.endswith(b"\r"))
            # A carriage return in any other place belongs to a literal.
            line_end = line_end or _line_end(block)
            yield block if line_end == b"\n" else block.replace(line_end, b"\n")

    def texts(self) -> Iterator[str]:
        return self._decoded(self.blocks, "utf-8")

    def text(self) -> str:
        return "".join(self.texts())

    def _decoded(self, blocks: Callable[[], Iterator[bytes]], encoding: str) -> Iterator[str]:
        done = 0
        try:
            for text in codecs.iterdecode(blocks(), encoding):
                yield text
                done += 1
        except UnicodeDecodeError as error:
            before = islice(codecs.iterdecode(blocks(), encoding), done)
            line = 1 + sum(text.count("\n") for text in before)
            line += error.object.count(b"\n", 0, error.start)
            raise self.error(f"not valid {encoding.upper()}; save it as UTF-8", line) from None

    def anonymous(self, label: str) -> str:
        """A name for a blank node, which no file with other content gives to one of its own."""
        if label not in self.blank_nodes:
            self.blank_nodes[label] = f"_:b{len(self.blank_nodes) + 1}-{self._digest}"
        return self.blank_nodes[label]

    @cached_property
    def _digest(self) -> str:
        import hashlib

        with self._opened() as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()[:12]


def _line_end(text: bytes) -> bytes:
    feeds = text.count(b"\n")
    return b"\r" if not feeds else b"\r\n" if 2 * text.count(b"\r\n") > feeds else b"\n"
