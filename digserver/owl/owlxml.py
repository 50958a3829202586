"""OWL/XML, whose elements are named like the structural form."""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from itertools import repeat
from typing import Any, Protocol, cast
from urllib.parse import urljoin

from digserver.errors import InputError
from digserver.owl import structure, xml_input
from digserver.owl.document import Collector, Document, Part, Tables, Wanted, as_cell
from digserver.owl.source import MAX_DEPTH, Source
from digserver.owl.structure import Structure, literal
from digserver.terms.vocabulary import OWL, PLAIN_LITERAL, PREFIXES, THING

XML_BASE = "{http://www.w3.org/XML/1998/namespace}base"
XML_LANG = "{http://www.w3.org/XML/1998/namespace}lang"
_ABSOLUTE = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:")
ENTITIES = structure.ENTITIES
_ANNOTATIONS = {"Annotation", "AnnotationAssertion", *structure.ANNOTATION_AXIOMS}
AXIOMS = {"Prefix", "Annotation", *structure.AXIOMS}
"""What ``Reader.axiom`` takes."""
_FACTS = {
    tuple(f"{{{OWL}}}{tag}" for tag in tags): tags[0]
    for tags in (
        ("Declaration", "NamedIndividual"),
        ("ClassAssertion", "Class", "NamedIndividual"),
        ("ObjectPropertyAssertion", "ObjectProperty", "NamedIndividual", "NamedIndividual"),
        ("DataPropertyAssertion", "DataProperty", "NamedIndividual", "Literal"),
    )
}


class Node(Protocol):
    """An element of lxml's, or of a DIG document."""

    @property
    def tag(self) -> str: ...
    @property
    def attrib(self) -> Mapping[str, str]: ...
    @property
    def text(self) -> str | None: ...
    @property
    def sourceline(self) -> int | None: ...
    def __iter__(self) -> Iterator["Node"]: ...


def read(source: Source, wanted: Wanted) -> Iterator[Part | Document]:
    reader, collector = Reader(source.error, source.anonymous), Collector(wanted)
    reader.max_depth, document = MAX_DEPTH, collector.document
    for root, children in xml_input.batches(source):
        document.iri, document.version = root.get("ontologyIRI"), root.get("versionIRI")
        reader.base = root.get(XML_BASE) or document.iri or source.base
        facts = _Facts(reader, collector.part.facts)
        for child in cast("list[Node]", children):
            if facts.take(child):
                continue
            if (tag := tag_of(child)) == "Import":
                document.imports.append((child.text or "").strip())
            elif axiom := reader.annotated(child):
                collector.add(axiom, child.sourceline)
            elif tag == "Prefix":
                facts.forget_names()
        del root[: len(children)]
        yield collector.take()
    document.prefixes = reader.prefixes
    yield document


class _Facts:
    """Facts about names, which are the bulk of a large file, go straight into the tables."""

    def __init__(self, reader: "Reader", tables: Tables) -> None:
        self._reader, self._tables = reader, tables
        self._names: dict[tuple[tuple[str, str], ...], str] = {}
        """By an element's attributes."""
        self.forget_names = self._names.clear

    def take(self, element: Any) -> bool:
        parts: list[Any] = element[:3] if len(element) < 4 else []
        kind = _FACTS.get((element.tag, *[part.tag for part in parts]))
        if not kind:
            return False
        tables, first = self._tables, self._name(parts[0])
        if kind == "Declaration":
            tables.members[THING].append(first)
        elif kind == "ClassAssertion":
            tables.members[first].append(self._name(parts[1]))
        elif kind == "ObjectPropertyAssertion":
            tables.links[first] += (self._name(parts[1]), self._name(parts[2]))
        else:
            tables.literals[first] += (self._name(parts[1]), as_cell(_literal(parts[2])))
        return True

    def _name(self, element: Any) -> str:
        if (name := self._names.get(key := tuple(element.items()))) is None:
            name = self._names[key] = self._reader.iri(element)
        return name


def _literal(element: Node) -> Structure:
    # Here a plain literal keeps its language in xml:lang, not in its text.
    attributes = element.attrib
    datatype = attributes.get("datatypeIRI")
    datatype = None if datatype == PLAIN_LITERAL else datatype
    return literal(element.text or "", datatype, attributes.get(XML_LANG))


def tag_of(element: Node) -> str:
    return element.tag.rpartition("}")[2]


class Reader:
    """Without a ``base``, an ``IRI`` attribute is a name just as it stands."""

    def __init__(
        self, error: Callable[[str, int | None], InputError], anonymous: Callable[[str], str]
    ) -> None:
        self.error, self.anonymous = error, anonymous
        self.base: str | None = None
        self.max_depth = math.inf
        self.prefixes: dict[str, str] = {}
        self.data_properties: set[str] = set()

    def axiom(self, element: Node) -> Structure | None:
        """None for an annotation, and for a prefix, which is noted."""
        tag = tag_of(element)
        if tag == "Prefix":
            self.prefixes[element.attrib.get("name", "")] = self.attribute(element, "IRI")
        elif tag == "Declaration":
            entities = (part for part in element if tag_of(part) in ENTITIES)
            return (tag, *[(tag_of(part), self.structure(part)) for part in entities])
        elif tag not in _ANNOTATIONS:
            return self.structure(element)
        return None

    def annotated(self, element: Node, depth: int = 0) -> Structure | None:
        """An axiom of any kind, or an annotation, with the annotations on it."""
        self._check(element, depth)
        axiom = self.structure(element) if tag_of(element) in _ANNOTATIONS else self.axiom(element)
        notes = [self.annotated(e, depth + 1) for e in element if tag_of(e) == "Annotation"]
        return (axiom[0], *notes, *axiom[1:]) if axiom and notes else axiom

    def _check(self, element: Node, depth: int) -> None:
        if depth >= self.max_depth:
            raise self.error(f"expressions are nested more than {depth} deep", element.sourceline)

    def structure(self, element: Node, depth: int = 0) -> Structure:
        tag = tag_of(element)
        if tag in ("IRI", "AbbreviatedIRI"):
            read = self.resolved if tag == "IRI" else partial(self.expanded, element)
            return read((element.text or "").strip())
        if tag in ENTITIES:
            iri = self.iri(element)
            if tag == "DataProperty":
                self.data_properties.add(iri)
            return iri
        if tag == "AnonymousIndividual":
            return self.anonymous(self.attribute(element, "nodeID"))
        if tag == "Literal":
            return _literal(element)
        children = [part for part in element if tag_of(part) != "Annotation"]
        self._check(element, depth)
        parts = list(map(self.structure, children, repeat(depth + 1)))
        if tag == "FacetRestriction":
            return (tag, self.attribute(element, "facet"), *parts)
        if tag in ("Variable", "BuiltInAtom"):
            return (tag, self.iri(element), *parts)
        if tag == "HasKey" and parts:
            lists: tuple[list[Structure], ...] = ([""], [""])
            for child, part in zip(children[1:], parts[1:], strict=True):
                lists[tag_of(child) == "DataProperty"].append(part)
            return (tag, parts[0], *map(tuple, lists))
        if tag.endswith("Cardinality"):
            number = self.attribute(element, "cardinality").strip()
            if not number.isdecimal() or len(number) > 100:
                raise self.error(f"{number[:100]!r} is not a cardinality", element.sourceline)
            return (tag, int(number), *parts)
        return (tag, *parts)

    def iri(self, element: Node) -> str:
        if short := element.attrib.get("abbreviatedIRI"):
            return self.expanded(element, short)
        return self.resolved(self.attribute(element, "IRI"))

    def expanded(self, element: Node, short: str) -> str:
        prefix, _, local = short.partition(":") if ":" in short else ("", "", short)
        namespace = self.prefixes.get(prefix, PREFIXES.get(prefix))
        if namespace is None:
            raise self.error(f"the prefix {prefix}: is not declared", element.sourceline)
        return namespace + local

    def resolved(self, reference: str) -> str:
        if self.base is None:
            return reference
        prefix, colon, local = reference.partition(":")
        if colon and prefix in self.prefixes and not local.startswith("//"):
            return self.prefixes[prefix] + local  # horned-owl writes them so
        if _ABSOLUTE.match(reference):
            return reference
        if reference.startswith("#"):
            return self.base.partition("#")[0] + reference
        # Protégé makes an IRI relative by cutting the base off its front, wherever the base ends.
        cut = self.base.endswith("#") or "#" in reference or reference.startswith("/")
        if cut and not reference.startswith(("./", "../")):
            return self.base + reference
        try:
            return urljoin(self.base, reference)
        except ValueError:
            raise self.error(f"{reference[:100]!r} cannot be resolved to an IRI", None) from None

    def attribute(self, element: Node, name: str) -> str:
        text = element.attrib.get(name)
        if text is None:
            raise self.error(f"{tag_of(element)} lacks its {name}", element.sourceline)
        return text
