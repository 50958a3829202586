"""RDF/XML as N-Triples.

pyoxigraph takes only some XML, and gives no line numbers. Most files are of that kind, and go to it
as they are. lxml rewrites any other for it, which takes twice as long.
"""

import re
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

from lxml import etree
from pyoxigraph import Quad, RdfFormat, parse

from digserver.errors import InputError
from digserver.limits.streams import as_file
from digserver.owl.document import Document, Restart
from digserver.owl.rdf.parsing import Piece, n_triples
from digserver.owl.source import Source
from digserver.owl.xml_input import OPTIONS, batches, declaration_first, line_of
from digserver.terms.vocabulary import RDF

# UTF-8, and no DTD but for entities that stand for plain text.
_PLAIN_XML = re.compile(
    r"""(?:<\?xml\s+version=["']1\.0["'](?:\s+encoding=["'](?i:utf-8)["'])?[^>e]*+(?:e=[^>]*)?>)?"""
    r"""(?>\s+|<!--.*?-->|<!DOCTYPE\s[\w:]+\s*\[(?:\s*<!ENTITY\s+[\w.-]+\s+"[^"<>&%\s]*"\s*>)*\s*\]>)*+"""
    r"<\w+:RDF\s",
    re.DOTALL,
)
_BROKEN_ATTRIBUTE = re.compile(rb"""=\s*+(?:"[^"<\n\t]*+|'[^'<\n\t]*+)[\n\t]""")


def read(source: Source, root: etree._Element) -> Iterator[Piece]:
    document = Document(prefixes={prefix or "": iri for prefix, iri in root.nsmap.items()})
    if _PLAIN_XML.match(source.head.lstrip()):
        with suppress(SyntaxError, InputError):
            yield from n_triples(_parsed_xml(as_file(_checked_blocks(source)), source))
            yield document
            return
        yield Restart()
    for wrapper, nodes in _node_elements(source):
        wrapper.extend(nodes)
        try:
            yield from n_triples(_rewritten(wrapper, source))
        except SyntaxError as error:
            raise source.error(f"bad RDF/XML: {error.msg}", _faulty_line(wrapper, source)) from None
    yield document


def _parsed_xml(content: object, source: Source) -> Iterable[Quad]:
    # Lenient, since old ontologies have IRIs that are not quite legal, and they are only names.
    return parse(content, RdfFormat.RDF_XML, base_iri=source.base, lenient=True)  # type: ignore[arg-type]


class _NoTree:
    def close(self) -> None:
        pass


def _checked_blocks(source: Source) -> Iterator[bytes]:
    """pyoxigraph neither normalises white space nor minds a file that is cut short."""
    judge = etree.XMLParser(target=_NoTree(), **OPTIONS)  # type: ignore[arg-type]
    with ThreadPoolExecutor(1) as beside:
        verdict = None
        for block in source.blocks():
            block = block if verdict else declaration_first(block)
            if b"\r" in block:
                block = block.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
            if _BROKEN_ATTRIBUTE.search(block):
                raise SyntaxError
            if verdict:
                verdict.result()
            verdict = beside.submit(judge.feed, block)
            yield block
        if verdict:
            verdict.result()
        beside.submit(judge.close).result()


def _node_elements(source: Source) -> Iterator[tuple[etree._Element, list[etree._Element]]]:
    """Cut a file into small documents: each an empty rdf:RDF, and the nodes to move into it."""
    for root, children in batches(source):
        if root.tag == f"{{{RDF}}}RDF":
            yield etree.Element(root.tag, dict(root.items()), root.nsmap), children  # type: ignore[arg-type]
    if root.tag != f"{{{RDF}}}RDF":
        yield etree.Element(f"{{{RDF}}}RDF", nsmap=root.nsmap), [root]  # type: ignore[arg-type]


def _mend_identifiers(document: etree._Element) -> None:
    """Old ontologies have ``rdf:ID="1.0"``, which RDF/XML forbids, for ``rdf:about="#1.0"``."""
    for element in document.iterfind(f".//*[@{{{RDF}}}ID]"):
        identifier = element.get(f"{{{RDF}}}ID", "")
        if not re.fullmatch(r"[A-Za-z_][A-Za-z0-9_.-]*", identifier):
            del element.attrib[f"{{{RDF}}}ID"]
            element.set(f"{{{RDF}}}about", "#" + identifier)


def _rewritten(document: etree._Element, source: Source) -> Iterable[Quad]:
    content = etree.tostring(document, encoding="utf-8")
    if b':ID="' in content:
        _mend_identifiers(document)
        content = etree.tostring(document, encoding="utf-8")
    return _parsed_xml(content, source)


def _faulty_line(wrapper: etree._Element, source: Source) -> int | None:
    """The line on which the first node that the parser refuses begins."""
    for node in list(wrapper):
        wrapper[:] = [node]
        try:
            list(_rewritten(wrapper, source))
        except SyntaxError:
            return line_of(node)
    return None
