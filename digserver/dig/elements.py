"""Stream a DIG document as the children of its root, one small tree at a time.

The parser is expat rather than lxml: it is as fast, and tells the line of each element.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NoReturn, Protocol
from xml.parsers import expat

from digserver.config import Limits
from digserver.dig.decoding import MalformedError, Readable, inflated, text_chunks
from digserver.dig.runs import Row, Runs
from digserver.errors import InputError, LimitError, UnsupportedError
from digserver.limits.jobs import GrowingJob, current_job

NAMESPACE = "http://dl.kr.org/dig/2003/02/lang"
NAMESPACES = (NAMESPACE, "http://dl.kr.org/dig/lang", "")
VALUE_TAGS = ("ival", "sval")
LONGEST_ENTITY = 4096
_TEXT = ""  # the key, among a value's attributes, of the pieces of its text


class UnknownElementError(InputError):
    """An element that DIG does not have, or not in that place."""


@dataclass(slots=True)
class Element:
    tag: str
    attributes: dict[str, Any]
    line: int = field(compare=False)
    children: list["Element"] = field(default_factory=list)

    def __str__(self) -> str:
        return f"<{shortened(self.tag)}> at line {self.line}"

    @property
    def text(self) -> str:
        return "".join(self.attributes.get(_TEXT, ()))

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
    def begin(self, root: Element) -> None:
        """Take the root, as yet childless."""

    def child(self, element: Element) -> None:
        """Take a child of the root."""

    def retracted(self, element: Element) -> None:
        """Take a child of a top-level ``retract``, which itself then arrives empty."""

    def facts(self, rows: list[Row]) -> None:
        """Take children of a ``tells`` that are plain facts."""


def parse(stream: Readable, limits: Limits, handler: Handler) -> None:
    parser, job = _Parser(limits, handler), GrowingJob(current_job(), process_mb=limits.process_mb)
    try:
        for number, chunk in enumerate(text_chunks(inflated(stream, limits))):
            if number > 1:  # a releaseKB must get through, however slow the machine
                job.check()
            parser.feed(chunk)
        parser.expat.Parse(b"", True)
    except expat.ExpatError as error:
        inside = f", inside {parser.open[-1]}" if parser.open else ""
        raise MalformedError(
            f"The XML is not well-formed at line {error.lineno}{inside}: "
            f"{expat.ErrorString(error.code)}."
        ) from error
    finally:
        del parser.expat  # the two refer to each other, and would keep the handler alive


class _LocalNames(dict[str, str]):
    def __missing__(self, qualified: str) -> str:
        namespace, _, tag = qualified.rpartition(" ")
        name = tag if namespace in NAMESPACES else f"{{{namespace}}}{tag}"
        if len(self) < 1000:
            self[qualified] = name
        return name


class _Parser:
    def __init__(self, limits: Limits, handler: Handler) -> None:
        self.open: list[Element] = []
        self._limits, self._handler = limits, handler
        self._local = _LocalNames()
        self._runs: Runs | None = None
        self._runs_allowed = True
        self._fed = 0
        self._taken_at = 0
        """The offset, among the bytes fed, of the end tag of the latest statement."""
        self.expat = expat.ParserCreate("UTF-8", " ", intern=None)
        self.expat.StartElementHandler = self._start
        self.expat.EndElementHandler = self._end
        self.expat.CharacterDataHandler = self._text
        self.expat.EntityDeclHandler = _EntityGuard().declared
        self.expat.AttlistDeclHandler = self._attributes_declared

    def feed(self, text: str) -> None:
        self._runs = self._runs or Runs.in_style_of(text)
        done = 0
        while self._runs and (fact := self._runs.fact.search(text, done)):
            self._parse(text[done : fact.start()])
            began = self._fed
            self._parse(fact[0])
            done = fact.end()
            # If the parser took that fact for a tell, it now stands between two tells.
            in_step = self._taken_at >= began and [e.tag for e in self.open] == ["tells"]
            if not (in_step and self._runs_allowed):
                break
            rows, done = self._runs.read(text, done)
            if rows:
                self._handler.facts(rows)
                self._parse(f"<!--{_line_breaks(text[fact.end() : done])}-->")
        self._parse(text[done:])
        if self._fed - self._taken_at > self._limits.statement_mb * (1 << 20):
            what = self.open[:2][-1] if self.open else "The text outside the root element"
            raise LimitError(
                f"{what} is too long", "limits.statement_mb", self._limits.statement_mb
            )

    def _parse(self, text: str) -> None:
        data = text.encode(errors="surrogatepass")
        self._fed += len(data)
        self.expat.Parse(data, False)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        element = Element(self._local[tag], attributes, self.expat.CurrentLineNumber)
        self.open.append(element)
        if len(self.open) == 1:
            self._handler.begin(element)
        elif len(self.open) > self._limits.depth:
            raise LimitError(f"{element} is nested too deeply", "limits.depth", self._limits.depth)

    def _end(self, _: str) -> None:
        element, depth = self.open.pop(), len(self.open)
        if depth == 1:
            self._taken_at = self.expat.CurrentByteIndex
            self._handler.child(element)
        elif depth == 2 and self.open[1].tag == "retract":
            self._taken_at = self.expat.CurrentByteIndex
            self._handler.retracted(element)
        elif depth:
            self.open[-1].children.append(element)

    def _text(self, data: str) -> None:
        element = self.open[-1]
        if element.tag in VALUE_TAGS:
            element.attributes.setdefault(_TEXT, []).append(data)
        elif not data.isspace():
            where = f"the text '{shortened(data.strip())}' at line {self.expat.CurrentLineNumber}"
            element.refuse(f"holds {where}; only <ival> and <sval> hold text")

    def _attributes_declared(self, *_: object) -> None:
        self._runs_allowed = False  # only the parser knows their defaults


def _line_breaks(text: str) -> str:
    count = text.count("\n")
    if "\r" in text:
        count += text.count("\r") - text.count("\r\n")
    return "\n" * count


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
