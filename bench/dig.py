"""A DIG client that speaks in terms. It shares no code with the server that it measures."""

import http.client
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from urllib.parse import urlsplit
from xml.sax.saxutils import escape, quoteattr

from lxml import etree

from bench import owlxml
from digserver.terms.statements import Term, Value

NAMESPACE = "http://dl.kr.org/dig/2003/02/lang"
INCONSISTENT = "inconsistent"
# Elements whose tag differs from the term's.
ELEMENTS = {
    "implies": "impliesc", "equivalent": "equalc", "subrole": "impliesr",
    "equivalent_roles": "equalr", "one_of": "iset", "same": "sameas", "different": "alldifferent",
    "consistent": "consistentKB", "all_concepts": "allConceptNames", "all_roles": "allRoleNames",
    "all_individuals": "allIndividuals", "fillers": "roleFillers", "pairs": "relatedIndividuals",
    "role_taxonomy": "roleTaxonomy", "same_as": "sameIndividuals", "same_groups": "sameIndividuals",
    "subattribute": "impliesr", "attribute_domain": "domain", "functional_attribute": "functional",
}  # fmt: skip
TAGS = {element: tag for tag, element in reversed(ELEMENTS.items())} | {
    "instanceof": "instance", "domain": "domain", "functional": "functional",
}  # fmt: skip
OWL_ONLY = (
    "values", "self", "subchain", "reflexive", "irreflexive", "asymmetric", "disjoint_roles",
    "disjoint_attributes", "defined_datatype", "key", "rule",
)  # fmt: skip

quoted = cache(quoteattr)


class DigError(Exception):
    def __init__(self, element: etree._Element) -> None:
        super().__init__(f"error {element.get('code')}: {element.get('message')}")
        self.code = element.get("code")


def tells(statements: Iterable[Term]) -> bytes:
    """The content of a ``tells`` element."""
    return "\n".join(map(statement, statements)).encode()


def retraction(statements: Iterable[Term]) -> bytes:
    return b"<retract>%s</retract>" % tells(statements)


def statement(term: Term) -> str:
    match term:
        case ("related", subject, role, filler):
            return f"<related>{part(subject)}{part(role)}{part(filler)}</related>"
        case ("instance", individual, ("top",)):
            return f"<defindividual name={quoted(individual)}/>"
        case ("instance", individual, concept):
            return f"<instanceof>{part(individual)}{part(concept)}</instanceof>"
        case ("value", individual, name, ("literal", text, datatype)) if "#Plain" not in datatype:
            value = element("sval", escape(text), datatype=datatype)
            return f"<value>{part(individual)}{attribute(name)}{value}</value>"
        case ("value", individual, name, value):
            return f"<value>{part(individual)}{attribute(name)}{part(('val', value))}</value>"
        case ("declare", kind, name):
            return f"<def{kind} name={quoted(name)}/>"
        case ("attribute_range", name, ("integer" | "string" as datatype,)):
            return element("rangeint" if datatype == "integer" else "rangestring", attribute(name))
        case ("attribute_range", name, within):
            return element("range", attribute(name), owlxml.declared(owlxml.data_range(within)))
        case ("subattribute" | "attribute_domain" | "functional_attribute" as tag, *parts):
            return element(tag, *(attribute(p) if isinstance(p, str) else part(p) for p in parts))
    return part(term)


def part(term: Term | str) -> str:
    match term:
        case str():
            return f"<individual name={quoted(term)}/>"
        case ("c" | "r" as sort, name):
            return f"<{sort}atom name={quoted(name)}/>"
        case ("inv", name):
            return f"<inverse><ratom name={quoted(name)}/></inverse>"
        case ("var", name):
            return f"<indvar name={quoted(name)}/>"
        case ("ind", name):
            return f"<ind name={quoted(name)}/>"
        case ("atleast" | "atmost" as tag, count, role, filler):
            return element(tag, part(role), part(filler), num=count)
        case ("val", tuple() as value):
            return owlxml.declared(owlxml.literal(value))
        case ("val", value):
            tag = "ival" if isinstance(value, int) else "sval"
            return f"<{tag}>{escape(str(value))}</{tag}>"
        case ("values", 1, name, within) if said := _restriction(attribute(name), within):
            return said
        case (tag, *_) if tag in OWL_ONLY:
            return owlxml.declared(owlxml.write(term))
    return element(term[0], *map(part, term[1:]))


def _restriction(on: str, within: Term) -> str | None:
    match within:
        case ("any",):
            return element("defined", on)
        case ("eq", int() | str() as value):
            return element(f"{_prefix(value)}equals", on, val=value)
        case ("min" | "max" as side, bound):
            return element(f"{_prefix(bound)}{side}", on, **{side: bound})
        case ("and", ("min", low), ("max", high)):
            return element(f"{_prefix(low)}range", on, min=low, max=high)
    return None


def _prefix(value: int | str) -> str:
    return "int" if isinstance(value, int) else "string"


def attribute(name: str) -> str:
    return f"<attribute name={quoted(name)}/>"


def element(tag: str, *children: str, **attributes: object) -> str:
    tag = ELEMENTS.get(tag, tag)
    head = "".join(f" {key}={quoteattr(str(value))}" for key, value in attributes.items())
    return f"<{tag}{head}>{''.join(children)}</{tag}>" if children else f"<{tag}{head}/>"


def ask(term: Term, number: int) -> str:
    if term[0] == "entails":
        return element("entails", statement(term[1]), id=f"q{number}")
    if term[0] != "retrieve":
        return element(term[0], *map(part, term[1:]), id=f"q{number}")
    head = element("head", *map(part, term[1]))
    body = element("body", element("qand", *map(_query_atom, term[2])))
    return element("retrieve", head, body, id=f"q{number}")


def _query_atom(atom: Term) -> str:
    if atom[0] == "instance":
        return element("cqatom", part(atom[1]), part(atom[2]))
    link = attribute(atom[2]) if atom[0] == "value" else part(atom[2])
    return element("rqatom", part(atom[1]), part(atom[3]), link)


def read_tells(document: bytes) -> Iterator[Term]:
    """The statements of a ``tells`` document that uses no attributes."""
    return map(_term, etree.fromstring(document).iterchildren("{*}*"))


def _term(node: etree._Element) -> Term | str:
    tag, name = _tag(node), node.get("name")
    match tag:
        case "individual":
            return name
        case "catom" | "ratom":
            return (tag[0], name)
        case "inverse":
            return ("inv", node[0].get("name"))
        case "defindividual":
            return ("instance", name, ("top",))
        case "defconcept" | "defrole":
            return ("declare", tag[3:], name)
        case "atleast" | "atmost":
            return (tag, int(node.get("num")), *map(_term, node))
    return (TAGS.get(tag, tag), *map(_term, node))


def _text(value: Value) -> str:
    return value[1] if isinstance(value, tuple) else str(value)


def answer(node: etree._Element, show: Callable[[Value], str] = _text):
    """A truth value, INCONSISTENT, or a set of names or rows, without top and bottom.

    A whole hierarchy, the realisation and the groups of names are lists, as in docs/terms.md.
    """
    match _tag(node):
        case "true" | "false" as word:
            return word == "true"
        case "error" if (node.text or "").strip() == "Inconsistent KB":
            return INCONSISTENT
        case "error":
            raise DigError(node)
        case "individualPairSet" | "bindings":
            rows = node.iterchildren("{*}individualPair", "{*}tuple")
            members = [
                tuple(cell.get("name") or show(_value(cell)) for cell in row) for row in rows
            ]
        case "taxonomy" | "roleTaxonomy":
            return [[_names(group), list(map(int, group.get("parents").split()))] for group in node]
        case "realisation":
            return [[_names(group, "catom"), _names(group, "individual")] for group in node]
        case "individualSets":
            return list(map(_names, node))
        case _:
            members = [m.get("name") for m in node.iter("{*}individual", "{*}catom", "{*}ratom")]
    if len(distinct := frozenset(members)) < len(members):
        raise ValueError("the answer repeats a member")
    return distinct


def _names(node: etree._Element, tag: str = "*") -> list[str]:
    return [child.get("name", _tag(child)) for child in node.iterchildren(f"{{*}}{tag}")]


def _value(node: etree._Element) -> Value:
    text, datatype = node.text or "", node.get("datatype")
    if _tag(node) == "ival":
        return int(text)
    return ("literal", text, datatype) if datatype else text


def _tag(node: etree._Element) -> str:
    return node.tag.rpartition("}")[2]


@dataclass
class Reply:
    seconds: float
    """From the first byte sent to the last byte received."""
    body: bytes

    @property
    def root(self) -> etree._Element:
        return etree.fromstring(self.body)

    def raise_errors(self) -> "Reply":
        for error in self.root.iter("{*}error"):
            raise DigError(error)
        return self

    def answers(self, show: Callable[[Value], str] = _text) -> list:
        nodes = [node for node in self.root if node.get("id") or _tag(node) == "error"]
        return [answer(node, show) for node in nodes]


class Client:
    """One connection to a server, kept alive between requests. Use it from one thread."""

    def __init__(self, url: str) -> None:
        self._connection = http.client.HTTPConnection(urlsplit(url).netloc, timeout=1800)
        self._used = time.monotonic()

    def post(self, *chunks: bytes) -> Reply:
        if time.monotonic() - self._used > 10:
            self.close()  # the server may have dropped an idle connection
        headers = {"Content-Type": "text/xml", "Content-Length": str(sum(map(len, chunks)))}
        start = time.perf_counter()
        self._connection.request("POST", "/", iter(chunks), headers)
        body = self._connection.getresponse().read()
        self._used = time.monotonic()
        return Reply(time.perf_counter() - start, body)

    def send(self, root: str, uri: str, content: bytes = b"") -> Reply:
        start = f'<{root} xmlns="{NAMESPACE}" uri={quoteattr(uri)}>'.encode()
        chunks = (start, content, f"</{root}>".encode())
        return self.post(*chunks) if len(content) > 1 << 16 else self.post(b"".join(chunks))

    def new_kb(self, **attributes: str) -> str:
        request = element("newKB", xmlns=NAMESPACE, **attributes).encode()
        return self.post(request).raise_errors().root[0].get("uri")

    def release(self, uri: str) -> None:
        self.send("releaseKB", uri).raise_errors()

    def tell(self, uri: str, content: bytes) -> float:
        return self.send("tells", uri, content).raise_errors().seconds

    def ask(self, uri: str, *asks: Term) -> Reply:
        content = "\n".join(ask(term, number) for number, term in enumerate(asks))
        return self.send("asks", uri, content.encode())

    def close(self) -> None:
        self._connection.close()
