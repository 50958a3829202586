"""Stream a DIG document as the children of its root, one small tree at a time.

lxml calls us for each tag and builds no tree, since its trees count lines only up to 65,535 and
levels up to 2,048. It then tells no lines at all, so it is fed one line of tags at a time.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from operator import attrgetter
from typing import Any, NoReturn, Protocol

from lxml import etree

from digserver.config import Limits
from digserver.dig.decoding import text_chunks
from digserver.dig.runs import Row, Runs
from digserver.errors import InputError, LimitError, MalformedError, UnsupportedError
from digserver.limits.jobs import GrowingJob, current_job
from digserver.limits.streams import Readable, inflated
from digserver.terms.vocabulary import OWL

NAMESPACE = "http://dl.kr.org/dig/2003/02/lang"
NAMESPACES = (NAMESPACE, "http://dl.kr.org/dig/lang", "")
OWL_TAG = f"{{{OWL}}}"
"""How the tags of OWL/XML begin."""
VALUE_TAGS = ("ival", "sval", OWL_TAG + "Literal")
_TEXT_TAGS = {*VALUE_TAGS, *(OWL_TAG + tag for tag in ("IRI", "AbbreviatedIRI", "Import"))}

# From a tag to the first tag of a later line, so every tag in a piece begins on its first line.
_PIECE = re.compile(rb"<[^\n]*+[^<]*+|[^<]++")
_OPENING, _BREAK = b"<\n"
_HARMLESS = ("DTD_", "WAR_NS_URI")  # validity, and the spelling of namespaces
_MOST_LOGGED = 100  # libxml2 reports no more errors than this


class UnknownElementError(InputError):
    """An element that DIG does not have, or not in that place."""


@dataclass(slots=True)
class Element:
    tag: str
    attributes: Mapping[str, str]
    line: int = field(compare=False)
    children: list["Element"] = field(default_factory=list)
    text: str = ""

    def __str__(self) -> str:
        return f"<{shortened(self.tag.replace(OWL_TAG, 'owl:'))}> at line {self.line}"

    # As lxml's elements have them, for the reader of OWL/XML.
    attrib = property(attrgetter("attributes"))
    sourceline = property(attrgetter("line"))

    def __iter__(self) -> Iterator["Element"]:
        return iter(self.children)

    def get(self, *names: str) -> str:
        """The value of a required attribute, under any of its names."""
        for name in names:
            if name in self.attributes:
                return self.attributes[name]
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

    def facts(self, rows: list[Row]) -> bool:
        """Take children of a ``tells`` that are plain facts, unless a literal is ill-typed.

        They then come one by one, so that the error has its line.
        """


def parse(stream: Readable, limits: Limits, handler: Handler) -> None:
    parser, job = _Parser(limits, handler), GrowingJob(current_job(), process_mb=limits.process_mb)
    try:
        for number, chunk in enumerate(text_chunks(inflated(stream, limits.body_mb))):
            if number > 1:  # a releaseKB must get through, however slow the machine
                job.check()
            parser.feed(chunk)
        parser.lxml.close()
        parser.check_log()
    except etree.XMLSyntaxError as error:
        parser.check_log()
        raise parser.malformed(error.msg, error.lineno) from error
    except InputError:
        parser.check_log()  # an element that was misread has no fault of its own
        raise
    finally:
        vars(parser).clear()  # it and lxml refer to each other, and would keep the handler alive


class _LocalNames(dict[str, str]):
    def __missing__(self, qualified: str) -> str:
        namespace, _, tag = qualified.removeprefix("{").rpartition("}")
        name = tag if namespace in NAMESPACES else qualified
        if len(self) < 1000:
            self[qualified] = name
        return name


class _NothingExternal(etree.Resolver):
    def resolve(self, url: str, public_id: str, context: Any) -> Any:  # type: ignore[override]
        return self.resolve_string("", context)  # type: ignore[call-arg]


class _Parser:
    """``start``, ``end``, ``data``, ``comment``, ``pi`` and ``close`` are lxml's to call."""

    def __init__(self, limits: Limits, handler: Handler) -> None:
        self._open: list[Element] = []
        self._limits, self._handler = limits, handler
        self._local = _LocalNames()
        self._runs_allowed = True
        self._prolog = ""
        """The last characters fed before the root."""
        self._text: list[str] = []
        self.data = self._text.append
        self._tag_line = self._line = 1
        """The line on which the latest tag begins, and the last one fed."""
        self._fed = self._taken_at = 0
        """How many bytes have been fed, in all and when the latest statement was taken."""
        self.lxml: Any = etree.XMLParser(
            target=self,  # type: ignore[arg-type]
            encoding="utf-8",
            resolve_entities="internal",  # type: ignore[arg-type]
            attribute_defaults=True,
            # Before that version, this also lifted libxml2's bound on the expansion of entities.
            huge_tree=etree.LIBXML_VERSION >= (2, 11),
        )
        self.lxml.resolvers.add(_NothingExternal())
        self.lxml.feed(b"")  # it only stores the first bytes that it gets

    def feed(self, text: str) -> None:
        if not self._open:  # only the parser knows the defaults of attributes
            self._runs_allowed &= "<!ATTLIST" not in self._prolog + text
            self._prolog = (self._prolog + text)[-8:]
        runs, done = Runs.in_style_of(text), 0
        while runs and self._runs_allowed and (fact := runs.fact.search(text, done)):
            self._parse(text[done : fact.start()])
            began = self._fed
            self._parse(fact[0])
            done = fact.end()
            # If the parser took that fact for a tell, it now stands between two tells.
            if self._taken_at <= began or [e.tag for e in self._open] != ["tells"]:
                break
            rows, end = runs.read(text, done)
            if rows:
                if not self._handler.facts(rows):
                    break
                breaks = "\n" * text.count("\n", done, end)
                self._parse(f"<!--{breaks}-->")
                done = end
        self._parse(text[done:])
        self.check_log()
        if self._fed - self._taken_at > self._limits.statement_mb * (1 << 20):
            what = self._open[:2][-1] if self._open else "The text outside the root element"
            raise LimitError(
                f"{what} is too long", "limits.statement_mb", self._limits.statement_mb
            )

    def _parse(self, text: str) -> None:
        feed = self.lxml.feed
        self._fed += len(data := text.encode(errors="surrogatepass"))
        for piece in _PIECE.findall(data):
            if piece[0] == _OPENING:
                self._tag_line = self._line
            self._line += piece.count(_BREAK)
            feed(piece)

    def check_log(self) -> None:
        """lxml goes on after an undeclared entity or prefix, as if it were not there."""
        for count, error in enumerate(self.lxml.feed_error_log.filter_from_errors(), 1):
            if not error.type_name.startswith(_HARMLESS) or count >= _MOST_LOGGED:
                too_much = error.type_name in ("ERR_RESOURCE_LIMIT", "ERR_ENTITY_LOOP")
                problem = "an entity expands too far" if too_much else error.message
                raise self.malformed(problem, error.line)

    def malformed(self, problem: str, line: int | None) -> MalformedError:
        inside = f", inside {self._open[-1]}" if self._open else ""
        problem = shortened(" ".join(problem.split()).rstrip("."))
        return MalformedError(f"The XML is not well-formed at line {line or 1}{inside}: {problem}.")

    def start(self, tag: str, attributes: Mapping[str, str]) -> None:
        if self._text:
            self._take_text()
        element, open_ = Element(self._local[tag], attributes, self._tag_line, []), self._open
        open_.append(element)
        if len(open_) == 1:
            self._handler.begin(element)
        elif len(open_) > self._limits.depth:
            raise LimitError(f"{element} is nested too deeply", "limits.depth", self._limits.depth)

    def end(self, _: str) -> None:
        if self._text:
            self._take_text()
        element, depth = self._open.pop(), len(self._open)
        if depth == 1:
            self._taken_at = self._fed
            self._handler.child(element)
        elif depth == 2 and self._open[1].tag == "retract":
            self._taken_at = self._fed
            self._handler.retracted(element)
        elif depth:
            self._open[-1].children.append(element)

    def comment(self, *_: str) -> None:
        if self._text and self._open[-1].tag not in _TEXT_TAGS:
            self._take_text()

    pi = comment

    def close(self) -> None:
        pass

    def _take_text(self) -> None:
        element, text = self._open[-1], "".join(self._text)
        self._text.clear()
        if element.tag in _TEXT_TAGS:
            element.text += text
        elif text := text.lstrip():
            line = max(element.line, self._tag_line - text.count("\n"))
            where = f"the text '{shortened(text.strip())}' at line {line}"
            element.refuse(f"holds {where}; only <ival> and <sval> hold text")
