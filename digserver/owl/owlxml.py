"""OWL/XML, whose elements are named like the structural form."""

import re
from collections.abc import Callable, Iterator, Mapping
from typing import Protocol, cast
from urllib.parse import urljoin

from digserver.errors import InputError
from digserver.owl.source import Source
from digserver.owl.structure import Document, Structure, literal
from digserver.terms.vocabulary import PLAIN_LITERAL, PREFIXES

XML_BASE = "{http://www.w3.org/XML/1998/namespace}base"
XML_LANG = "{http://www.w3.org/XML/1998/namespace}lang"
_ABSOLUTE = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:")
ENTITIES = {
    "Class",
    "Datatype",
    "ObjectProperty",
    "DataProperty",
    "AnnotationProperty",
    "NamedIndividual",
}
_ANNOTATIONS = {
    "Annotation",
    "AnnotationAssertion",
    "SubAnnotationPropertyOf",
    "AnnotationPropertyDomain",
    "AnnotationPropertyRange",
}
AXIOMS = _ANNOTATIONS | set(
    """Prefix Declaration SubClassOf EquivalentClasses DisjointClasses DisjointUnion
    SubObjectPropertyOf EquivalentObjectProperties DisjointObjectProperties InverseObjectProperties
    ObjectPropertyDomain ObjectPropertyRange FunctionalObjectProperty
    InverseFunctionalObjectProperty ReflexiveObjectProperty IrreflexiveObjectProperty
    SymmetricObjectProperty AsymmetricObjectProperty TransitiveObjectProperty SubDataPropertyOf
    EquivalentDataProperties DisjointDataProperties DataPropertyDomain DataPropertyRange
    FunctionalDataProperty DatatypeDefinition HasKey DLSafeRule SameIndividual DifferentIndividuals
    ClassAssertion ObjectPropertyAssertion NegativeObjectPropertyAssertion DataPropertyAssertion
    NegativeDataPropertyAssertion""".split()  # noqa: SIM905
)
"""What ``Reader.axiom`` takes."""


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


def read(source: Source) -> Document:
    reader = Reader(source.error, source.anonymous)
    document = Document(source.name, prefixes=reader.prefixes)
    for root, children in source.xml_batches():
        document.iris = [iri for key in ("ontologyIRI", "versionIRI") if (iri := root.get(key))]
        reader.base = root.get(XML_BASE) or root.get("ontologyIRI") or source.base
        for child in cast("list[Node]", children):
            if tag_of(child) == "Import":
                document.imports.append((child.text or "").strip())
            elif axiom := reader.axiom(child):
                document.axioms.append(axiom)
        del root[: len(children)]
    return document


def tag_of(element: Node) -> str:
    return element.tag.rpartition("}")[2]


class Reader:
    """Without a ``base``, an ``IRI`` attribute is a name just as it stands."""

    def __init__(
        self, error: Callable[[str, int | None], InputError], anonymous: Callable[[str], str]
    ) -> None:
        self.error, self.anonymous = error, anonymous
        self.base: str | None = None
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

    def structure(self, element: Node) -> Structure:
        tag = tag_of(element)
        if tag in ENTITIES:
            iri = self.iri(element)
            if tag == "DataProperty":
                self.data_properties.add(iri)
            return iri
        if tag == "AnonymousIndividual":
            return self.anonymous(self.attribute(element, "nodeID"))
        if tag == "Literal":
            # Here a plain literal keeps its language in xml:lang, not in its text.
            datatype = element.attrib.get("datatypeIRI")
            datatype = None if datatype == PLAIN_LITERAL else datatype
            return literal(element.text or "", datatype, element.attrib.get(XML_LANG))
        children = [part for part in element if tag_of(part) != "Annotation"]
        parts = list(map(self.structure, children))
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
            prefix, _, local = short.partition(":") if ":" in short else ("", "", short)
            namespace = self.prefixes.get(prefix, PREFIXES.get(prefix))
            if namespace is None:
                raise self.error(f"the prefix {prefix}: is not declared", element.sourceline)
            return namespace + local
        reference = self.attribute(element, "IRI")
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
        return urljoin(self.base, reference)

    def attribute(self, element: Node, name: str) -> str:
        text = element.attrib.get(name)
        if text is None:
            raise self.error(f"{tag_of(element)} lacks its {name}", element.sourceline)
        return text
