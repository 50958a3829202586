"""Telling the formats apart by content, and the parser for each. This runs in a child process."""

import re
from collections.abc import Iterable, Iterator
from typing import TypeAlias

from digserver.config import Limits
from digserver.errors import InputError
from digserver.owl.document import Document, Part, Restart, Wanted
from digserver.owl.source import BLOCK_BYTES, Source
from digserver.terms.vocabulary import OWL, RDF

Piece: TypeAlias = Part | bytes | Restart | Document
"""Bytes are N-Triples. The document comes last."""

_XML = re.compile(r"\s*<([?!]|[\w.-]+(:[\w.-]+)?\s|(\w+:)?(tells|asks|Ontology|RDF|html)\b)")
_COMMENTS = re.compile(r"(?:\s++|[#!][^\n\r]*+)*+")
_FUNCTIONAL = re.compile(r"(Prefix|Ontology)\s*\(")
_MANCHESTER = re.compile(r"(Prefix|Ontology):(\s|<|\Z)")
_OBO = re.compile(r"\[(Term|Typedef|Instance)\]|[a-z][\w-]*:[ \t]+[^\s<]|format-version:")
_JSON = re.compile(r'(\[\s*)?\{\s*("|\})')


def parse(source: Source, wanted: Wanted, limits: Limits) -> Iterator[tuple[Piece, float]]:
    """Each piece, with the share of the file that has been read."""
    return ((piece, source.share_read) for piece in _pieces(source, wanted, limits))


def parse_deferred(
    source: Source, wanted: Wanted, declared: Iterable[tuple[str, str]]
) -> Iterator[Part]:
    from digserver.manchester import documents

    return documents.read(source, wanted, declared)


def _pieces(source: Source, wanted: Wanted, limits: Limits) -> Iterable[Piece]:
    # Each parser is imported when it is needed, which keeps the start short.
    if _XML.match(source.head):
        return _xml_pieces(source, wanted)
    start = _start(source)
    if _FUNCTIONAL.match(start):
        from digserver.owl import functional

        return functional.read(source, wanted, limits)
    if _MANCHESTER.match(start):
        from digserver.manchester import documents

        return documents.read_declarations(source)
    if _OBO.match(start):
        from digserver.owl import obo

        return obo.read(source, wanted, limits)
    from digserver.owl.rdf import parsing

    if _JSON.match(start) and '"@' in source.head:
        return parsing.read_json(source)
    if _JSON.match(start) or "\0" in start[:512]:
        raise _unknown(source)
    return parsing.read_turtle(source)


def _start(source: Source) -> str:
    """What follows any comments and blank lines."""
    head = source.head
    start = head[_COMMENTS.match(head).end() :]  # type: ignore[union-attr]
    if not start and len(head) < BLOCK_BYTES // 4:
        raise source.error("the file is empty")
    return start


def _xml_pieces(source: Source, wanted: Wanted) -> Iterable[Piece]:
    from digserver.owl.xml_input import root_of

    root = root_of(source)
    namespace, _, name = root.tag.removeprefix("{").rpartition("}")
    if namespace == RDF or any(str(key).startswith(f"{{{RDF}}}") for key in root.attrib):
        from digserver.owl.rdf import rdfxml

        return rdfxml.read(source, root)
    if name == "Ontology" and namespace in (OWL, ""):
        from digserver.owl import owlxml

        return owlxml.read(source, wanted)
    if name == "tells":
        raise source.error("an OWL file cannot import DIG tells")
    raise _unknown(source)


def _unknown(source: Source) -> InputError:
    return source.error(
        "not DIG tells, RDF/XML, Turtle, TriG, N-Triples, N-Quads, JSON-LD, OWL/XML, "
        "OWL's functional or Manchester syntax, or OBO"
    )
