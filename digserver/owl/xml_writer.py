"""From OWL's structural form to OWL/XML, in which each name says what kind of entity it is."""

import re
from collections.abc import Iterator
from functools import cache
from itertools import chain

from lxml import etree

from digserver.errors import InputError
from digserver.owl import writer
from digserver.owl.owlxml import XML_LANG
from digserver.owl.structure import Structure
from digserver.terms.annotations import Annotations
from digserver.terms.statements import Statements
from digserver.terms.vocabulary import OWL, PLAIN_LITERAL, STRING

_C, _R, _A, _D, _I = "Class", "ObjectProperty", "DataProperty", "Datatype", "NamedIndividual"
_P, _IRI = "AnnotationProperty", "IRI"

# What a name is at each place of an element. The last entity goes for all further places.
_PLACES: list[tuple[str, tuple[str, ...]]] = [
    ("Annotation(Assertion)?|AnnotationProperty(Domain|Range)", (_P, _IRI)),
    ("SubAnnotationPropertyOf", (_P,)),
    ("Object(.*ValuesFrom|.*Cardinality|PropertyDomain|PropertyRange)", (_R, _C)),
    ("ObjectHasValue|.*ObjectProperty(Atom|Assertion)", (_R, _I)),
    ("ObjectOneOf|.*Individual.*", (_I,)),
    ("ObjectInverseOf|ObjectHasSelf|.*ObjectPropert.*", (_R,)),
    ("Data(.*ValuesFrom|.*Cardinality|HasValue|PropertyRange)", (_A, _D)),
    ("DataPropertyDomain", (_A, _C)),
    (".*DataProperty(Atom|Assertion)", (_A, _I)),
    (".*DataPropert.*", (_A,)),
    ("Data.*", (_D,)),
    ("Class(Atom|Assertion)", (_C, _I)),
    ("HasKey", (_C, _R, _A)),
    (".*", (_C,)),
]
_ATTRIBUTES = {"FacetRestriction": "facet", "BuiltInAtom": "IRI", "Variable": "IRI"}
_ESCAPES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"} | {
    blank: f"&#{ord(blank)};" for blank in "\t\n\r"
}
NOT_XML = r"\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff"
_SPECIAL = re.compile(rf'[&<>"\t\n\r{NOT_XML}]')


def escape(text: str) -> str:
    """Text as it may stand in an element or between double quotes."""
    try:
        return _SPECIAL.sub(lambda found: _ESCAPES[found[0]], text)
    except KeyError as error:
        raise InputError(f"XML cannot hold the character {error} in {text[:80]!r}.") from None


def owl_xml(item: Structure) -> str:
    """An expression or an axiom, on one line and in a default namespace."""
    holder = etree.Element(f"{{{OWL}}}Ontology", nsmap={None: OWL})  # type: ignore[dict-item]
    try:
        _append(holder, item, _C)
    except ValueError:
        raise InputError(f"XML cannot hold a character of {item!r:.200}.") from None
    return etree.tostring(holder[0], encoding="unicode").replace("\n", "&#10;")


def annotation_axioms(statements: Statements, annotations: Annotations) -> Iterator[str]:
    """Each annotation, and again each of the statements that has notes on it."""
    told = set(filter(annotations.notes.__contains__, statements)) if annotations.notes else set()
    noted = (statement for statement in annotations.notes if statement in told)
    for key in chain((("annotation", *triple) for triple in annotations), noted):
        tag, *parts = writer.structure(key)
        yield owl_xml((tag, *writer.annotations(annotations.notes.get(key, ())), *parts))


@cache
def _places(tag: str) -> tuple[str, ...]:
    return next(places for pattern, places in _PLACES if re.fullmatch(pattern, tag))


def _append(parent: etree._Element, item: Structure, entity: str) -> None:
    def child(tag: str, **attributes: str) -> etree._Element:
        return etree.SubElement(parent, f"{{{OWL}}}{tag}", attributes)

    match item:
        case str() if entity in (_I, _IRI) and item.startswith("_:"):
            child("AnonymousIndividual", nodeID=item if item.startswith("_:_:") else item[2:])
        case str() if entity == _IRI:
            child(entity).text = item
        case str():
            child(entity, IRI=item)
        case ("Literal", text, datatype):
            element = child("Literal")
            if datatype == PLAIN_LITERAL and "@" in text:
                text, _, language = text.rpartition("@")
                element.set(XML_LANG, language)
            elif datatype != STRING:
                element.set("datatypeIRI", datatype)
            element.text = text
        case (str(kind), str(name)) if kind in (_C, _R, _A, _D, _I, _P):
            _append(parent, name, kind)
        case ("", *keys):
            for key in keys:
                _append(parent, key, entity)
        case (tag, *parts):
            element, places = child(tag), _places(tag)
            while parts and type(parts[0]) is tuple and parts[0][0] == "Annotation":
                _append(element, parts.pop(0), _P)
            if tag in _ATTRIBUTES or tag.endswith("Cardinality"):
                element.set(_ATTRIBUTES.get(tag, "cardinality"), str(parts.pop(0)))
            for place, part in enumerate(parts):
                _append(element, part, places[min(place, len(places) - 1)])
