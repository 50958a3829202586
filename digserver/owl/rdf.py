"""RDF files, streamed into one graph that keeps plain data apart from OWL's vocabulary."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from lxml import etree
from pyoxigraph import BlankNode, Literal, NamedNode, Quad, RdfFormat, parse

from digserver.owl.source import Format, Source, line_of
from digserver.owl.structure import Document, Structure, literal
from digserver.terms.vocabulary import (
    ANNOTATION_PROPERTIES,
    BUILT_IN_PROPERTIES,
    OWL,
    RDF,
    RESERVED,
    STRING,
    TYPE,
)

_STRING = NamedNode(STRING)
_OF_FACTS = {RDF + "value", *BUILT_IN_PROPERTIES}
_ONTOLOGY_PROPERTIES = {
    OWL + name for name in ("imports", "priorVersion", "backwardCompatibleWith", "incompatibleWith")
}


@dataclass
class Graph:
    """A node is an IRI, a name that starts with ``_:``, or a literal in structural form.

    Data is kept in the flat lists that Statements use. It can be interpreted only when all
    files are read, since any of them may declare what a property is.
    """

    schema: dict[str, dict[str, list[Structure]]] = field(default_factory=dict)
    """Triples in the reserved vocabulary: objects by subject and predicate."""
    members: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    """Instances by class, which may be a blank node."""
    links: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    """By predicate: subject, object, subject, object, ..."""
    literals: dict[str, dict[str, list[Any]]] = field(default_factory=dict)
    """By the file's name, then by predicate: subject, literal, ... A string stands for itself."""
    names: dict[str, str] = field(default_factory=dict)
    """One copy of each IRI."""

    def read(self, source: Source) -> Document:
        document = Document(source.name)
        if source.format is Format.RDF_XML:
            self._read_xml(source, document)
        else:
            with source.open_utf8() as stream:
                parser = parse(stream, RdfFormat.TURTLE, base_iri=source.base)
                try:
                    self._add(parser, source, document)
                except SyntaxError as error:
                    message = re.sub(r"^Parser error[^:]*: ", "", error.msg)
                    raise source.error(f"bad Turtle: {message}", error.lineno) from None
                document.prefixes = dict(parser.prefixes)
        # OWL 1 files also give the type owl:Ontology to the ontologies that they only refer to.
        others = {target for _, target in document.references}
        others -= {subject for subject, _ in document.references}
        document.iris = [iri for iri in document.iris if iri not in others]
        return document

    def _read_xml(self, source: Source, document: Document) -> None:
        for wrapper, nodes in _node_elements(source):
            document.prefixes = {prefix or "": iri for prefix, iri in wrapper.nsmap.items()}
            wrapper.extend(nodes)
            try:
                self._add(_triples(wrapper, source), source, document)
            except SyntaxError as error:
                line = _faulty_line(wrapper, source)
                raise source.error(f"bad RDF/XML: {error.msg}", line) from None

    def _add(self, triples: Iterable[Quad], source: Source, document: Document) -> None:
        members, links = self.members, self.links
        literals = self.literals.setdefault(source.name, defaultdict(list))
        intern = self.names.setdefault
        for triple in triples:
            node: Any = triple.subject
            if type(node) is NamedNode:
                subject = intern(text := node.value, text)
            else:
                subject = _blank(node, source)
            predicate = triple.predicate.value
            reserved = predicate.startswith(RESERVED) and predicate not in _OF_FACTS
            target: Structure
            node = triple.object
            if type(node) is Literal:
                if not reserved and node.datatype == _STRING:
                    literals[predicate] += (subject, node.value)
                    continue
                target = literal(node.value, node.datatype.value, node.language)
                if not reserved:
                    literals[predicate] += (subject, target)
                    continue
            else:
                if type(node) is NamedNode:
                    target = intern(text := node.value, text)
                else:
                    target = _blank(node, source)
                if not reserved:
                    links[predicate] += (subject, target)
                    continue
                if predicate == TYPE and not target.startswith(RESERVED):
                    members[target].append(subject)
                    continue
            self._add_schema(subject, predicate, target, document)

    def _add_schema(self, subject: str, predicate: str, target: Any, document: Document) -> None:
        if predicate in _ONTOLOGY_PROPERTIES:
            document.references.append((subject, target))
        if predicate in ANNOTATION_PROPERTIES:
            return
        if predicate == OWL + "imports":
            document.imports.append(target if isinstance(target, str) else target[1])
        elif predicate == OWL + "versionIRI":
            document.iris.append(target)
        elif predicate == TYPE and target == OWL + "Ontology":
            document.iris.append(subject)
        objects = self.schema.setdefault(subject, {}).setdefault(predicate, [])
        # A list cell or restriction that is stated twice must not look like two.
        if len(objects) > 8 or target not in objects:
            objects.append(target)


def _blank(node: object, source: Source) -> str:
    if not isinstance(node, BlankNode):
        raise source.error("quoted triples are not supported")
    return source.anonymous(node.value)


def _node_elements(source: Source) -> Iterator[tuple[etree._Element, list[etree._Element]]]:
    """Cut a file into small documents: each an empty rdf:RDF, and the nodes to move into it.

    lxml reads the file, because pyoxigraph takes only UTF-8, only some DOCTYPEs, and gives no
    line numbers.
    """
    for root, children in source.xml_batches():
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


def _triples(document: etree._Element, source: Source) -> Iterable[Quad]:
    # Lenient, since old ontologies have IRIs that are not quite legal, and they are only names.
    content = etree.tostring(document, encoding="utf-8")
    if b':ID="' in content:
        _mend_identifiers(document)
        content = etree.tostring(document, encoding="utf-8")
    return parse(content, RdfFormat.RDF_XML, base_iri=source.base, lenient=True)


def _faulty_line(wrapper: etree._Element, source: Source) -> int | None:
    """The line on which the first node that the parser refuses begins."""
    for node in list(wrapper):
        wrapper[:] = [node]
        try:
            list(_triples(wrapper, source))
        except SyntaxError:
            return line_of(node)
    return None
