"""OWL's functional syntax, parsed by py-horned-owl."""

import re
from typing import Any

import pyhornedowl
import pyhornedowl.model as model

from digserver.errors import InputError
from digserver.owl.source import MAX_DEPTH, Source
from digserver.owl.structure import Document, Structure, literal
from digserver.terms.vocabulary import PREFIXES, RDF, RESERVED, XSD

_ENTITIES = (
    model.Class,
    model.Datatype,
    model.ObjectProperty,
    model.DataProperty,
    model.AnnotationProperty,
    model.NamedIndividual,
)
_IGNORED = (
    model.DocIRI,
    model.OntologyAnnotation,
    model.AnnotationAssertion,
    model.SubAnnotationPropertyOf,
    model.AnnotationPropertyDomain,
    model.AnnotationPropertyRange,
)
_RENAMED = {"InverseObjectProperty": "ObjectInverseOf"}
_FIELDS = {"from": "source", "to": "target"}
_QUOTED = re.compile(r'<[^>\s]*>|"(?:[^"\\]++|\\.)*+"|#[^\n\r]*', re.DOTALL)
_NAME = r"(?:<[^>\s]*>|[^\s()<>\"#]++)"
_ATOM_ON_A_NAME = re.compile(
    rf"{_QUOTED.pattern}|(DataPropertyAtom\s*\(\s*{_NAME}\s*)({_NAME})(?!\s*\()", re.DOTALL
)

# The standard prefixes need no declaration in OWL, but do in the parser.
_PREAMBLE = "".join(f"Prefix({prefix}:=<{iri}>)" for prefix, iri in PREFIXES.items())


def read(source: Source) -> Document:
    text = source.text()
    _check_sizes(source, text)
    if "DataPropertyAtom" in text:
        text = _ATOM_ON_A_NAME.sub(_disguised, text)
    try:
        ontology = pyhornedowl.open_ontology_from_string(_PREAMBLE + text, "ofn")
    except ValueError as error:
        raise _syntax_error(source, _PREAMBLE + text, str(error)) from None
    document = Document(source.name, prefixes=dict(iter(ontology.prefix_mapping)))
    # The parser keeps a set; sorting makes every run read the axioms in the same order.
    for component in sorted((item.component for item in ontology.get_components()), key=str):
        if isinstance(component, model.OntologyID):
            document.iris = [str(iri) for iri in (component.iri, component.viri) if iri]
        elif isinstance(component, model.Import):
            document.imports.append(str(component.first))
        elif not isinstance(component, _IGNORED):
            document.axioms.append(_structure(component, source))
    return document


def _disguised(found: re.Match[str]) -> str:
    """The parser wants a literal where a data property atom has its individual, so it gets one."""
    before, name = found.groups()
    if not before:
        return found[0]
    return before + (f'"{name}"' if name.startswith("_:") else f'""^^{name}')


def _undisguised(disguise: Structure, source: Source) -> Structure:
    _, text, datatype = disguise
    if text.startswith("_:"):
        return source.anonymous(text)
    return disguise if text or datatype.startswith(RESERVED) else datatype


def _structure(item: Any, source: Source) -> Structure:
    if isinstance(item, _ENTITIES):
        return str(item.first)
    tag = type(item).__name__
    match tag:
        case "int":
            return item
        case "IRI":
            return str(item)
        case "AnonymousIndividual":
            return source.anonymous(item.first)
        case "SimpleLiteral":
            return literal(item.literal, None, None)
        case "LanguageLiteral":
            return literal(item.literal, None, item.lang)
        case "DatatypeLiteral":
            return literal(item.literal, str(item.datatype_iri), None)
        case "FacetRestriction":
            facet = str(item.f).rpartition(".")[2]
            namespace = RDF if facet == "LangRange" else XSD
            return (tag, namespace + facet[0].lower() + facet[1:], _structure(item.l, source))
        case "Rule":
            body, head = ([_structure(a, source) for a in part] for part in (item.body, item.head))
            return ("DLSafeRule", ("Body", *body), ("Head", *head))
        case "DataPropertyAtom":
            owner, datum = (_structure(argument, source) for argument in item.args)
            if owner[0] == "Literal":
                owner = _undisguised(owner, source)
            return (tag, _structure(item.pred, source), owner, datum)
        case "HasKey":
            lists: tuple[list[Structure], ...] = ([""], [""])
            for prop in item.vpe:
                lists[isinstance(prop, model.DataProperty)].append(_structure(prop, source))
            return (tag, _structure(item.ce, source), *map(tuple, lists))
        case "SubObjectPropertyOf" if isinstance(item.sub, list):
            chain = ("ObjectPropertyChain", *(_structure(link, source) for link in item.sub))
            return (tag, chain, _structure(item.sup, source))
        case _ if tag.startswith("Declare"):
            return ("Declaration", (tag.removeprefix("Declare"), str(item.first.first)))
    parts = []
    for field in item.__match_args__:
        part = getattr(item, _FIELDS.get(field, field))
        several = isinstance(part, list | tuple)
        parts += [_structure(each, source) for each in (part if several else [part])]
    return (_RENAMED.get(tag, tag), *parts)


def _check_sizes(source: Source, text: str) -> None:
    """The parser recurses on the C stack, and panics on a count that passes 32 bits."""
    bare = _QUOTED.sub("", text)
    for count in re.findall(r"Cardinality\s*\(\s*0*([1-9][0-9]{9,})", bare):
        raise source.error(f"the cardinality {count[:100]} is too large")
    depth = 0
    for bracket in re.findall(r"[()]", bare):
        depth += 1 if bracket == "(" else -1
        if depth > MAX_DEPTH:
            raise source.error(f"expressions are nested more than {MAX_DEPTH} deep")


def _syntax_error(source: Source, text: str, message: str) -> InputError:
    content = text.encode()
    position = re.search(r"Byte(?:Span|Position)\((\d+)", message)
    if position is None:
        return source.error(message)
    offset = int(position[1])
    found = content[offset : offset + 40].decode(errors="ignore").partition("\n")[0].strip()
    if reason := re.search(r'ValidityError\("(.*?)"', message):
        problem = reason[1]
    elif expected := re.search(r"positives: \[(\w+)", message):
        problem = f"expected {expected[1]}"
    else:
        problem = "syntax error"
    place = repr(found) if found else "the end of the line"
    return source.error(f"{problem} at {place}", content.count(b"\n", 0, offset) + 1)
