"""OWL/XML, whose elements are named like the structural form."""

import re
from urllib.parse import urljoin

from lxml import etree

from digserver.owl.source import Source, line_of
from digserver.owl.structure import Document, Structure, literal
from digserver.terms.vocabulary import PLAIN_LITERAL, PREFIXES

_XML = "{http://www.w3.org/XML/1998/namespace}"
_ABSOLUTE = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:")
_ENTITIES = {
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


def read(source: Source) -> Document:
    reader = _Reader(source)
    for root, children in source.xml_batches():
        reader.document.iris = [
            iri for key in ("ontologyIRI", "versionIRI") if (iri := root.get(key))
        ]
        reader.base = root.get(_XML + "base") or root.get("ontologyIRI") or source.base
        for child in children:
            reader.add(child)
        del root[: len(children)]
    return reader.document


def _tag(element: etree._Element) -> str:
    return str(element.tag).rpartition("}")[2]


class _Reader:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.base = source.base
        self.document = Document()

    def add(self, element: etree._Element) -> None:
        tag = _tag(element)
        if tag == "Prefix":
            self.document.prefixes[element.get("name", "")] = self.attribute(element, "IRI")
        elif tag == "Import":
            self.document.imports.append((element.text or "").strip())
        elif tag == "Declaration":
            entities = [(_tag(part), self.iri(part)) for part in element if _tag(part) in _ENTITIES]
            self.document.axioms.append((tag, *entities))
        elif tag == "DLSafeRule":
            self.document.axioms.append((tag,))
        elif tag not in _ANNOTATIONS:
            self.document.axioms.append(self.structure(element))

    def structure(self, element: etree._Element) -> Structure:
        tag = _tag(element)
        if tag in _ENTITIES:
            return self.iri(element)
        if tag == "AnonymousIndividual":
            return self.source.anonymous(self.attribute(element, "nodeID"))
        if tag == "Literal":
            # Here a plain literal keeps its language in xml:lang, not in its text.
            datatype = element.get("datatypeIRI")
            datatype = None if datatype == PLAIN_LITERAL else datatype
            return literal(element.text or "", datatype, element.get(_XML + "lang"))
        parts = [self.structure(part) for part in element if _tag(part) != "Annotation"]
        if tag == "FacetRestriction":
            return (tag, self.attribute(element, "facet"), *parts)
        if tag.endswith("Cardinality"):
            number = self.attribute(element, "cardinality").strip()
            if not number.isdecimal() or len(number) > 100:
                raise self.source.error(f"{number!r} is not a cardinality", line_of(element))
            return (tag, int(number), *parts)
        return (tag, *parts)

    def iri(self, element: etree._Element) -> str:
        if short := element.get("abbreviatedIRI"):
            prefix, _, local = short.partition(":") if ":" in short else ("", "", short)
            namespace = self.document.prefixes.get(prefix) or PREFIXES.get(prefix)
            if namespace is None:
                raise self.source.error(f"the prefix {prefix}: is not declared", line_of(element))
            return namespace + local
        reference = self.attribute(element, "IRI")
        prefix, colon, local = reference.partition(":")
        if colon and prefix in self.document.prefixes and not local.startswith("//"):
            return self.document.prefixes[prefix] + local  # horned-owl writes them so
        if _ABSOLUTE.match(reference):
            return reference
        if reference.startswith("#"):
            return self.base.partition("#")[0] + reference
        # Protégé makes an IRI relative by cutting the base off its front, wherever the base ends.
        cut = self.base.endswith("#") or "#" in reference or reference.startswith("/")
        if cut and not reference.startswith(("./", "../")):
            return self.base + reference
        return urljoin(self.base, reference)

    def attribute(self, element: etree._Element, name: str) -> str:
        text = element.get(name)
        if text is None:
            raise self.source.error(f"{_tag(element)} lacks its {name}", line_of(element))
        return text
