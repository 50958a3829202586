"""From OWL's structural form to OWL/XML, in which each name says what kind of entity it is."""

from lxml import etree

from digserver.errors import InputError
from digserver.owl.owlxml import XML_LANG
from digserver.owl.structure import Structure
from digserver.terms.vocabulary import OWL, PLAIN_LITERAL, STRING

_C, _R, _A, _D, _I = "Class", "ObjectProperty", "DataProperty", "Datatype", "NamedIndividual"
_BOUNDS = ("Min", "Max", "Exact")

# What a name is at each place of an element. The last entity goes for all further places.
_PLACES: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(["ObjectIntersectionOf", "ObjectUnionOf", "ObjectComplementOf"], (_C,)),
    **dict.fromkeys(["ObjectSomeValuesFrom", "ObjectAllValuesFrom"], (_R, _C)),
    **dict.fromkeys([f"Object{bound}Cardinality" for bound in _BOUNDS], (_R, _C)),
    **dict.fromkeys(["DataSomeValuesFrom", "DataAllValuesFrom", "DataHasValue"], (_A, _D)),
    **dict.fromkeys([f"Data{bound}Cardinality" for bound in _BOUNDS], (_A, _D)),
    **dict.fromkeys(["DataIntersectionOf", "DataUnionOf", "DataComplementOf", "DataOneOf"], (_D,)),
    **dict.fromkeys(["DatatypeRestriction", "DatatypeDefinition", "DataRangeAtom"], (_D,)),
    **dict.fromkeys(["ObjectInverseOf", "ObjectHasSelf", "ObjectPropertyChain"], (_R,)),
    **dict.fromkeys(["SubObjectPropertyOf", "DisjointObjectProperties"], (_R,)),
    **dict.fromkeys(["ReflexiveObjectProperty", "IrreflexiveObjectProperty"], (_R,)),
    **dict.fromkeys(["ObjectHasValue", "ObjectPropertyAtom"], (_R, _I)),
    **dict.fromkeys(["ObjectOneOf", "SameIndividualAtom", "DifferentIndividualsAtom"], (_I,)),
    **dict.fromkeys(["DLSafeRule", "Body", "Head", "BuiltInAtom", "FacetRestriction"], ()),
    "AsymmetricObjectProperty": (_R,),
    "DisjointDataProperties": (_A,),
    "DataPropertyRange": (_A, _D),
    "HasKey": (_C, _R, _A),
    "ClassAtom": (_C, _I),
    "DataPropertyAtom": (_A, _I),
    "Variable": (),
}
_ATTRIBUTES = {"FacetRestriction": "facet", "BuiltInAtom": "IRI", "Variable": "IRI"}


def owl_xml(item: Structure) -> str:
    """An expression, or an axiom that DIG lacks, on one line and in a default namespace."""
    holder = etree.Element(f"{{{OWL}}}Ontology", nsmap={None: OWL})  # type: ignore[dict-item]
    try:
        _append(holder, item, _C)
    except ValueError:
        raise InputError(f"XML cannot hold a character of {item!r:.200}.") from None
    return etree.tostring(holder[0], encoding="unicode").replace("\n", "&#10;")


def _append(parent: etree._Element, item: Structure, entity: str) -> None:
    def child(tag: str, **attributes: str) -> etree._Element:
        return etree.SubElement(parent, f"{{{OWL}}}{tag}", attributes)

    match item:
        case str() if entity == _I and item.startswith("_:"):
            child("AnonymousIndividual", nodeID=item if item.startswith("_:_:") else item[2:])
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
        case ("", *keys):
            for key in keys:
                _append(parent, key, entity)
        case (tag, *parts):
            element, places = child(tag), _PLACES[tag] or ("",)
            if tag in _ATTRIBUTES or tag.endswith("Cardinality"):
                element.set(_ATTRIBUTES.get(tag, "cardinality"), str(parts.pop(0)))
            for place, part in enumerate(parts):
                _append(element, part, places[min(place, len(places) - 1)])
