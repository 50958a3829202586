"""An XML file as lxml's elements, a few at a time. No entity is ever fetched."""

import re
from collections.abc import Iterator
from typing import Any, cast

from lxml import etree

from digserver.errors import InputError
from digserver.limits.streams import as_file
from digserver.owl.source import BLOCK_BYTES, Source

Batch = tuple[etree._Element, list[etree._Element]]

# An RDF list may be written as nested elements. The process that parses has limits of its own.
OPTIONS: dict[str, Any] = {"resolve_entities": "internal", "huge_tree": True}


def root_of(source: Source) -> etree._Element:
    return next(_batches(source, None, 1 << 12))[0]


def batches(source: Source) -> Iterator[Batch]:
    """The root, with its next complete children. The caller removes those it has read."""
    return _batches(source, root_of(source).tag, BLOCK_BYTES)


def _batches(source: Source, root_tag: str | None, chunk: int) -> Iterator[Batch]:
    stream = as_file(source.chunks())
    block = declaration_first(stream.read(chunk))
    parser = etree.XMLPullParser(
        events=["start"], tag=root_tag, remove_comments=True, remove_pis=True, **OPTIONS
    )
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
        raise ill_formed(source, error) from None
    yield root, list(root)


def ill_formed(source: Source, error: etree.XMLSyntaxError) -> InputError:
    if error.code == etree.ErrorTypes.ERR_NO_MEMORY:  # type: ignore[attr-defined]
        raise MemoryError
    message = re.sub(r", line \d+, column \d+$|,? (use|try) XML_PARSE_HUGE[^,]*", "", error.msg)
    return source.error(f"ill-formed XML: {message.strip()}", error.lineno)


def line_of(element: etree._Element) -> int | None:
    return cast("int | None", element.sourceline)


def declaration_first(start: bytes) -> bytes:
    """XML forbids blank lines before its declaration, but files that were pasted have them."""
    return re.sub(rb"\A([^<\s]{0,3})(\s++)(<\?xml\s[^>]*>)", rb"\1\3\2", start)
