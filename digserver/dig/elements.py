"""Stream a DIG document as the children of its root, one small tree at a time.

The parser is expat rather than lxml: it is as fast, and tells the line of each element.
"""

import re
from collections.abc import Callable, Iterator
from typing import Any, NoReturn, Protocol, TypeAlias
from xml.parsers import expat

from digserver.config import Limits
from digserver.dig.decoding import MalformedError, Readable, inflated, utf8_chunks
from digserver.errors import InputError, LimitError, UnsupportedError
from digserver.jobs import current_job

NAMESPACE = "http://dl.kr.org/dig/2003/02/lang"
NAMESPACES = (NAMESPACE, "http://dl.kr.org/dig/lang", "")
VALUE_TAGS = ("ival", "sval")
LONGEST_ENTITY = 4096
TEXT = ""
"""The key, among a value's attributes, of the pieces of its text."""

Node: TypeAlias = list[Any]
"""``[tag, attributes, line, child, ...]``: the cheapest tree to build."""


class UnknownElementError(InputError):
    """An element that DIG does not have, or not in that place."""


class Element:
    """A readable view of a node."""

    __slots__ = ("attributes", "line", "node", "tag")

    def __init__(self, node: Node) -> None:
        self.node = node
        self.tag: str = node[0]
        self.attributes: dict[str, Any] = node[1]
        self.line: int = node[2]

    def __str__(self) -> str:
        return f"<{shortened(self.tag)}> at line {self.line}"

    @property
    def children(self) -> list["Element"]:
        return [Element(child) for child in self.node[3:]]

    @property
    def text(self) -> str:
        return "".join(self.attributes.get(TEXT, ()))

    def get(self, *names: str) -> str:
        """The value of a required attribute, under any of its names."""
        for name in names:
            if name in self.attributes:
                return str(self.attributes[name])
        self.refuse(f"lacks its attribute '{names[0]}'")

    @property
    def name(self) -> str:
        self.exactly(0)
        return self.get("name")

    def exactly(self, count: int, children: "list[Element] | None" = None) -> list["Element"]:
        children = self.children if children is None else children
        if len(children) != count:
            wanted = {0: "no children", 1: "1 child"}.get(count, f"{count} children")
            self.refuse(f"takes {wanted}, but has {len(children)}")
        return children

    def refuse(self, problem: str) -> NoReturn:
        raise InputError(f"{self} {problem}.")

    def unsupported(self, problem: str) -> NoReturn:
        raise UnsupportedError(f"{self} is not supported: {problem}.")

    def unknown(self, wanted: str) -> NoReturn:
        raise UnknownElementError(f"{self} is not {wanted}.")


def shortened(text: str) -> str:
    return text if len(text) <= 200 else f"{text[:200]}..."


class Handler(Protocol):
    def begin(self, root: Element) -> Callable[[Node], None]:
        """Take the root, as yet childless, and give the function that takes its children."""

    def retracted(self, node: Node) -> None:
        """Take a child of a top-level ``retract``, which itself then arrives empty."""


class _LocalNames(dict[str, str]):
    def __missing__(self, qualified: str) -> str:
        namespace, _, tag = qualified.rpartition(" ")
        name = tag if namespace in NAMESPACES else f"{{{namespace}}}{tag}"
        if len(self) < 1000:
            self[qualified] = name
        return name


def parse(stream: Readable, limits: Limits, handler: Handler) -> None:
    parser = expat.ParserCreate("UTF-8", " ", intern=None)
    stack: list[Node] = []
    push, pop, local = stack.append, stack.pop, _LocalNames()
    deepest = limits.depth
    take: Callable[[Node], None]
    progressed = False

    def start_root(tag: str, attributes: dict[str, str]) -> None:
        nonlocal take
        push([local[tag], attributes, parser.CurrentLineNumber])
        take = handler.begin(Element(stack[0]))
        parser.StartElementHandler = start

    def start(tag: str, attributes: dict[str, str]) -> None:
        push([local[tag], attributes, parser.CurrentLineNumber])
        if len(stack) > deepest:
            problem = f"{Element(stack[-1])} is nested too deeply"
            raise LimitError(problem, "limits.depth", deepest)

    def end(_: str) -> None:
        nonlocal progressed
        node = pop()
        if len(stack) == 1:
            progressed = True
            take(node)
        elif stack:
            parent = stack[-1]
            if parent[0] == "retract" and len(stack) == 2:
                progressed = True
                handler.retracted(node)
            else:
                parent.append(node)

    def text(data: str) -> None:
        if stack[-1][0] in VALUE_TAGS:
            stack[-1][1].setdefault(TEXT, []).append(data)
        elif not data.isspace():
            where = f"the text '{shortened(data.strip())}' at line {parser.CurrentLineNumber}"
            Element(stack[-1]).refuse(f"holds {where}; only <ival> and <sval> hold text")

    parser.StartElementHandler = start_root
    parser.EndElementHandler = end
    parser.CharacterDataHandler = text
    parser.EntityDeclHandler = _EntityGuard().declared

    job, pending = current_job(), 0
    try:
        for chunk in utf8_chunks(inflated(stream, limits)):
            if job:
                job.check()
            progressed = False
            parser.Parse(chunk, False)
            pending = 0 if progressed else pending + len(chunk)
            if pending > limits.statement_mb * (1 << 20):
                what = Element(stack[:2][-1]) if stack else "The text before the root element"
                raise LimitError(f"{what} is too long", "limits.statement_mb", limits.statement_mb)
        parser.Parse(b"", True)
    except expat.ExpatError as error:
        inside = f", inside {Element(stack[-1])}" if stack else ""
        raise MalformedError(
            f"The XML is not well-formed at line {error.lineno}{inside}: "
            f"{expat.ErrorString(error.code)}."
        ) from error
    finally:
        # The handlers refer to the parser; without this, a large request waits for the collector.
        parser.StartElementHandler = parser.EndElementHandler = None
        parser.CharacterDataHandler = None


class _EntityGuard:
    """Allows entities that abbreviate a short text, and no others."""

    def __init__(self) -> None:
        self._lengths = dict.fromkeys(("lt", "gt", "amp", "apos", "quot"), 1)

    def declared(self, name: str, is_parameter: bool, value: str | None, *_: object) -> None:
        if value is None or is_parameter:
            problem = "is external or a parameter; such entities are never read"
        elif (length := len(value) + sum(self._inner_lengths(value))) > LONGEST_ENTITY:
            problem = f"expands to over {LONGEST_ENTITY} characters, or uses a later entity"
        else:
            self._lengths.setdefault(name, length)
            return
        raise MalformedError(f"The entity '{shortened(name)}' {problem}.")

    def _inner_lengths(self, value: str) -> Iterator[int]:
        for name in re.findall(r"&([^#&;][^&;]*);", value):
            yield self._lengths.get(name, LONGEST_ENTITY)
