"""Files to read: their text, and telling the formats apart by content."""

import hashlib
import io
import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from enum import Enum
from functools import cached_property
from pathlib import Path
from typing import IO, Any, cast

from lxml import etree

from digserver.errors import InputError, MalformedError
from digserver.limits.streams import as_file, inflated
from digserver.terms.vocabulary import OWL, RDF

MAX_DEPTH = 200
"""How deeply expressions may nest. Real ontologies stay below 20."""

_Batch = tuple[etree._Element, list[etree._Element]]
_CHUNK = 1 << 18
_XML = re.compile(r"\s*<([?!]|[\w.-]+(:[\w.-]+)?\s|(\w+:)?(tells|asks|Ontology|RDF|html)\b)")
_TELLS = re.compile(r"\s*(?><[?!][^>]*>\s*)*+<(\w+:)?tells(>|/>|\s)")
_COMMENTS = re.compile(r"(\s|#[^\n\r]*)*")


class Format(Enum):
    DIG = "DIG"
    RDF_XML = "RDF/XML"
    TURTLE = "Turtle"
    OWL_XML = "OWL/XML"
    FUNCTIONAL = "functional syntax"


@dataclass
class Source:
    """A file, or the bytes of one. Bytes have no folder, so they cannot reach other files."""

    name: str
    content: Path | bytes
    _anonymous: dict[str, str] = field(default_factory=dict, repr=False)

    @classmethod
    def of(cls, path: str | Path) -> "Source":
        """The file at a path. A pipe is read at once, since it can be read only once."""
        source = cls(str(path), Path(path))
        if not Path(path).is_file():
            with source.open() as stream:
                return cls(str(path), stream.read())
        return source

    @property
    def base(self) -> str:
        """The IRI that relative ones are resolved against, unless the file names its own."""
        path = self.content.resolve() if isinstance(self.content, Path) else Path("/", self.name)
        return path.as_uri()

    def error(self, message: str, line: int | None = None) -> InputError:
        return InputError(f"{self.name}{f', line {line}' if line else ''}: {message}")

    @contextmanager
    def open(self) -> Iterator[io.BufferedReader]:
        """The bytes, unzipped if need be."""
        try:
            with self._raw() as stream:
                yield as_file(inflated(stream))
        except (OSError, MalformedError) as error:
            raise self.error(getattr(error, "strerror", None) or str(error)) from None

    def _raw(self) -> io.BufferedIOBase:
        if isinstance(self.content, Path):
            return self.content.open("rb")
        return io.BytesIO(self.content)

    @contextmanager
    def open_utf8(self) -> Iterator[IO[bytes]]:
        """The text of a file that is not XML, in UTF-8 and with no byte-order mark."""
        with self.open() as stream:
            encoding = json.detect_encoding(stream.peek(4))
            if encoding.startswith("utf-8"):
                stream.read(len("".encode(encoding)))
                yield stream
            else:
                yield io.BytesIO(self._decoded(stream.read(), encoding).encode())

    def text(self) -> str:
        with self.open_utf8() as stream:
            text = self._decoded(stream.read(), "utf-8")
        if "\n" not in text:
            return text.replace("\r", "\n")
        return text.replace("\r\n", "\n") if text.count("\r\n") == text.count("\n") else text

    def _decoded(self, content: bytes, encoding: str) -> str:
        try:
            return content.decode(encoding)
        except UnicodeDecodeError as error:
            line = content.count(b"\n", 0, error.start) + 1
            raise self.error(f"not valid {encoding.upper()}; save it as UTF-8", line) from None

    @cached_property
    def format(self) -> Format:
        with self.open() as stream:
            start = stream.read(_CHUNK)
        head = start.decode(json.detect_encoding(start), errors="replace")
        if _TELLS.match(head):
            return Format.DIG  # its own reader allows more encodings than lxml does
        if _XML.match(head):
            return self._xml_format()
        head = _COMMENTS.sub("", head, count=1)
        if re.match(r"(Prefix|Ontology)\s*\(", head):
            return Format.FUNCTIONAL
        if not head and len(start) < _CHUNK:
            raise self.error("the file is empty")
        if re.match(r"(Prefix|Ontology):\s|format-version:|\{|\[\s*\{", head) or "\0" in head[:512]:
            raise self._unknown_format()
        return Format.TURTLE

    def _xml_format(self) -> Format:
        root = self._xml_root
        tag = etree.QName(root)
        if tag.namespace == RDF or any(str(key).startswith(f"{{{RDF}}}") for key in root.attrib):
            return Format.RDF_XML
        if tag.localname == "Ontology" and tag.namespace in (OWL, None):
            return Format.OWL_XML
        if tag.localname == "tells":
            return Format.DIG
        raise self._unknown_format()

    def _unknown_format(self) -> InputError:
        return self.error("not DIG tells, RDF/XML, Turtle, OWL/XML or OWL functional syntax")

    @cached_property
    def _xml_root(self) -> etree._Element:
        return next(self._xml_batches(None, 1 << 12))[0]

    def xml_batches(self) -> Iterator[_Batch]:
        """The root, with its next complete children. The caller removes those it has read."""
        return self._xml_batches(self._xml_root.tag, _CHUNK)

    def _xml_batches(self, root_tag: str | None, chunk: int) -> Iterator[_Batch]:
        options = {"resolve_entities": "internal", "remove_comments": True, "remove_pis": True}
        with self.open() as stream:
            block = _declaration_first(stream.read(chunk))
            parser = etree.XMLPullParser(events=["start"], tag=root_tag, **options)  # type: ignore[arg-type]
            root: Any = None
            try:
                while block:
                    parser.feed(block)
                    for _, element in parser.read_events():
                        root = element if root is None else root
                    if root is not None:
                        yield root, list(root)[:-1]
                    block = stream.read(chunk)
                root = parser.close()
            except etree.XMLSyntaxError as error:
                message = re.sub(r", line \d+, column \d+$", "", error.msg)
                raise self.error(f"ill-formed XML: {message}", error.lineno) from None
            yield root, list(root)

    def anonymous(self, label: str) -> str:
        """A name for a blank node, which no file with other content gives to one of its own."""
        if label not in self._anonymous:
            self._anonymous[label] = f"_:b{len(self._anonymous) + 1}-{self._digest}"
        return self._anonymous[label]

    @cached_property
    def _digest(self) -> str:
        with self._raw() as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()[:12]


def line_of(element: etree._Element) -> int | None:
    return cast("int | None", element.sourceline)


def _declaration_first(start: bytes) -> bytes:
    """XML forbids blank lines before its declaration, but files that were pasted have them."""
    return re.sub(rb"\A([^<\s]{0,3})(\s++)(<\?xml\s[^>]*>)", rb"\1\3\2", start)
