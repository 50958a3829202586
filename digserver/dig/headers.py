"""The ``header`` tell, which carries what a KB knows of itself from one server to another."""

from typing import Any

from digserver.dig.elements import Element
from digserver.terms.header import Header
from digserver.terms.problems import Problem


def header(element: Element) -> Header:
    prefixes, left_out = {}, []
    for child in element.children:
        child.exactly(0)
        if child.tag == "prefix":
            prefixes[child.get("name")] = child.get("iri")
        elif child.tag == "leftOut":
            left_out.append(_problem(child))
        else:
            child.unknown("a prefix or a leftOut")
    own = element.attributes.get
    return Header(own("title", ""), own("iri"), own("version"), prefixes, tuple(left_out))


def _problem(element: Element) -> Problem:
    own = element.attributes.get
    kind: Any = own("kind", "axiom")
    if kind not in ("axiom", "import"):
        element.refuse("must have the kind axiom or import")
    digits = own("line", "")
    line = int(digits) if digits.isdecimal() and len(digits) < 20 else None
    return Problem(
        kind, own("cause", ""), own("file", ""), element.get("shown"), own("entity"), line
    )
