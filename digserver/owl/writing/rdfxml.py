"""RDF/XML, with expressions nested in place."""

import re
from collections.abc import Iterator
from functools import partial

from digserver.errors import InputError
from digserver.owl.writing.blank_nodes import digest
from digserver.owl.writing.frames import Ontology, Row
from digserver.owl.writing.mapping import Blank, Object, Pairs, Triples, flattened, written
from digserver.owl.writing.spelling import Remembered, as_iri, literal_parts, usable
from digserver.owl.xml_writer import escape
from digserver.terms.vocabulary import RDF

_LETTER = r"A-Za-z_\xc0-\xd6\xd8-\xf6\xf8-\u02ff\u0370-\u037d\u037f-\u1fff\u3001-\ud7ff"
_LOCAL = re.compile(rf"[{_LETTER}][{_LETTER}0-9.-]*\Z")
_SYNTAX = "RDF Description ID about parseType resource nodeID datatype li"
_NOT_PREDICATES = {RDF + word for word in _SYNTAX.split()}


def rdf_xml(ontology: Ontology | Triples) -> Iterator[str]:
    prefixes = usable(ontology.header.prefixes)
    elements = _Elements(prefixes)
    yield '<?xml version="1.0" encoding="UTF-8"?>\n'
    if caveat := ontology.header.caveat:
        yield f"<!-- {caveat} -->\n"
    namespaces = (f'xmlns{name and ":"}{name}="{escape(iri)}"' for name, iri in prefixes.items())
    yield "<rdf:RDF " + "\n    ".join(namespaces) + ">\n"
    yield from written(ontology, elements.whole, partial(_reference, "about"))
    yield "</rdf:RDF>\n"


class _Elements:
    def __init__(self, prefixes: dict[str, str]) -> None:
        self._prefixes = {iri: name for name, iri in prefixes.items()}
        self._spare = max(prefixes, key=len) + "_" if "ns" in prefixes else "ns"
        self._tags = Remembered(self._tag)
        self._rows = Remembered(self._row).__getitem__
        self._whole: object = None
        self._cells: list[tuple[str, str, Object]] = []
        """The triples of lists that hold literals, for which RDF/XML has no short form."""

    def whole(self, subject: str | None, rows: list[Row], pairs: Pairs) -> str:
        self._whole, self._cells = (subject, pairs), []
        text = "\n" + self._description(subject, "".join(map(self._rows, rows)), pairs, "")
        return text + "".join([self._description(s, "", [(p, o)], "") for s, p, o in self._cells])

    def _description(self, subject: str | None, said: str, pairs: Pairs, indent: str) -> str:
        about = "" if subject is None else _reference("about", subject)
        said += "".join([self._property(*pair, indent + "  ") for pair in pairs])
        if not said:
            return f"{indent}<rdf:Description{about}/>\n"
        return f"{indent}<rdf:Description{about}>\n{said}{indent}</rdf:Description>\n"

    def _row(self, row: Row) -> str:
        _, predicate, text, datatype = row
        return self._property(predicate, ("Literal", text, datatype) if datatype else text, "  ")

    def _property(self, predicate: str, target: Object, indent: str) -> str:
        tag, namespace = self._tags[predicate]
        start, end, inner = f"{indent}<{tag}{namespace}", f"</{tag}>\n", indent + "  "
        if isinstance(target, list) and (not target or tuple in map(type, target)):
            place = digest((self._whole, len(self._cells)))
            (_, _, target), *cells = flattened(place, [(predicate, target)])
            self._cells += cells
        if isinstance(target, str):
            return f"{start}{_reference('resource', target)}/>\n"
        if isinstance(target, Blank):
            return f"{start}>\n{self._node(target, inner)}{indent}{end}"
        if isinstance(target, list):
            items = "".join([self._node(item, inner) for item in target])
            return f'{start} rdf:parseType="Collection">\n{items}{indent}{end}'
        text, datatype, language = literal_parts(*target[1:])
        kind = (
            f' xml:lang="{language}"' if language else datatype and _reference("datatype", datatype)
        )
        return f"{start}{kind}>{escape(text)}{end}"

    def _node(self, node: Object, indent: str) -> str:
        if isinstance(node, Blank):
            return self._description(None, "", node.pairs, indent)
        return self._description(node, "", [], indent)

    def _tag(self, predicate: str) -> tuple[str, str]:
        """With the declaration that its prefix needs, if any."""
        iri = as_iri(predicate)
        if not (local := _LOCAL.search(iri)) or iri in _NOT_PREDICATES or iri.startswith("_:"):
            raise InputError(f"RDF/XML cannot have <{iri}> for a property; choose another format.")
        namespace = iri[: local.start()]
        if (prefix := self._prefixes.get(namespace)) is None:
            return f"{self._spare}:{local[0]}", f' xmlns:{self._spare}="{escape(namespace)}"'
        return f"{prefix}:{local[0]}".removeprefix(":"), ""


def _reference(attribute: str, name: str) -> str:
    iri = as_iri(name)
    return f' rdf:nodeID="{iri[2:]}"' if iri[0] == "_" else f' rdf:{attribute}="{escape(iri)}"'
