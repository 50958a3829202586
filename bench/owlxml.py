"""Write terms as OWL/XML, which a DIG request holds where DIG has no element of its own."""

from xml.sax.saxutils import escape, quoteattr

from bench.functional import OWL, SWRLB, XSD
from digserver.terms.statements import Term, Value

# Each tag's element, and what writes each part. The last letter serves any further parts.
ELEMENTS = {
    "self": ("ObjectHasSelf", "R"), "one_of": ("ObjectOneOf", "I"),
    "some": ("ObjectSomeValuesFrom", "RC"), "all": ("ObjectAllValuesFrom", "RC"),
    "chain": ("ObjectPropertyChain", "R"), "subchain": ("SubObjectPropertyOf", "XR"),
    "reflexive": ("ReflexiveObjectProperty", "R"),
    "irreflexive": ("IrreflexiveObjectProperty", "R"),
    "asymmetric": ("AsymmetricObjectProperty", "R"),
    "disjoint_roles": ("DisjointObjectProperties", "R"),
    "disjoint_attributes": ("DisjointDataProperties", "A"),
    "defined_datatype": ("DatatypeDefinition", "YD"),
    "rule": ("DLSafeRule", "X"), "body": ("Body", "X"), "head": ("Head", "X"),
    "same_as": ("SameIndividualAtom", "T"), "different_from": ("DifferentIndividualsAtom", "T"),
}  # fmt: skip
CONNECTIVES = {"not": "ComplementOf", "and": "IntersectionOf", "or": "UnionOf"}
COUNTS = {"atleast": "ObjectMinCardinality", "atmost": "ObjectMaxCardinality"}


def declared(xml: str) -> str:
    """An element of this module, with the namespace that it needs to stand inside DIG."""
    end = min(xml.index(mark) for mark in (" ", ">") if mark in xml)
    return f'{xml[:end]} xmlns="{OWL}"{xml[end:]}'


def write(term: Term) -> str:
    """An axiom that DIG lacks, an atom of a rule, or a concept."""
    match term:
        case ("c", name):
            return _element("Class", IRI=name)
        case ("top" | "bottom" as end,):
            return _element("Class", IRI=OWL + ("Thing" if end == "top" else "Nothing"))
        case (tag, *members) if tag in CONNECTIVES:
            return _element("Object" + CONNECTIVES[tag], *map(write, members))
        case (tag, count, role, filler) if tag in COUNTS:
            return _element(COUNTS[tag], _role(role), write(filler), cardinality=count)
        case ("values", count, name, within):
            parts = _attribute(name), data_range(within)
            return _element("DataMinCardinality", *parts, cardinality=count)
        case ("key", concept, (_, *roles), (_, *attributes)):
            properties = *map(_role, roles), *map(_attribute, attributes)
            return _element("HasKey", write(concept), *properties)
        case ("instance", member, concept):
            return _element("ClassAtom", write(concept), _argument(member))
        case ("related", subject, role, filler):
            return _element("ObjectPropertyAtom", _role(role), *map(_argument, (subject, filler)))
        case ("value", subject, name, value):
            return _element("DataPropertyAtom", _attribute(name), *map(_argument, (subject, value)))
        case ("within", value, within):
            return _element("DataRangeAtom", data_range(within), _argument(value))
        case ("compares", comparison, *values):
            return _element("BuiltInAtom", *map(_argument, values), IRI=SWRLB + comparison)
    name, sorts = ELEMENTS[term[0]]
    writers = {
        "C": write, "X": write, "R": _role, "A": _attribute, "I": _individual, "T": _argument,
        "D": data_range, "Y": _datatype,
    }  # fmt: skip
    sorts = sorts.ljust(len(term) - 1, sorts[-1])
    return _element(name, *(writers[s](part) for s, part in zip(sorts, term[1:], strict=False)))


def data_range(term: Term) -> str:
    match term:
        case ("any",):
            return _datatype("http://www.w3.org/2000/01/rdf-schema#Literal")
        case ("integer" | "string" as name,):
            return _datatype(XSD + name)
        case ("datatype", name):
            return _datatype(name)
        case ("eq", value):
            return _element("DataOneOf", literal(value))
        case ("min" | "max" as side, bound):
            name = "integer" if isinstance(bound, int) else "string"
            return data_range(("facet", XSD + name, f"{XSD}{side}Inclusive", bound))
        case ("facet", name, facet, bound):
            restriction = _element("FacetRestriction", literal(bound), facet=facet)
            return _element("DatatypeRestriction", _datatype(name), restriction)
    return _element("Data" + CONNECTIVES[term[0]], *map(data_range, term[1:]))


def literal(value: Value) -> str:
    if not isinstance(value, tuple):
        value = ("literal", str(value), XSD + ("integer" if isinstance(value, int) else "string"))
    if value[2].endswith("#PlainLiteral"):
        text, _, language = value[1].rpartition("@")
        return _element("Literal", escape(text), **{"xml:lang": language})
    return _element("Literal", escape(value[1]), datatypeIRI=value[2])


def _role(role: Term) -> str:
    named = _element("ObjectProperty", IRI=role[1])
    return named if role[0] == "r" else _element("ObjectInverseOf", named)


def _attribute(name: str) -> str:
    return _element("DataProperty", IRI=name)


def _datatype(name: str) -> str:
    return _element("Datatype", IRI=name)


def _individual(name: str) -> str:
    if name.startswith("_:"):
        return _element("AnonymousIndividual", nodeID=name[2:])
    return _element("NamedIndividual", IRI=name)


def _argument(term: Term) -> str:
    if term[0] == "var":
        return _element("Variable", IRI=term[1])
    return _individual(term[1]) if term[0] == "ind" else literal(term[1])


def _element(name: str, *children: str, **attributes: object) -> str:
    head = "".join(f" {key}={quoteattr(str(value))}" for key, value in attributes.items())
    return f"<{name}{head}>{''.join(children)}</{name}>"
