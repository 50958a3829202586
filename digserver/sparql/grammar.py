"""From text to a parse tree, by rdflib's grammar, which is mended here and can be stopped."""

import logging
import re
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import pairwise
from typing import Any

from pyparsing import ParseBaseException, ParserElement, Suppress
from rdflib import Literal
from rdflib.plugins.sparql import parser
from rdflib.plugins.sparql.parserutils import Param

from digserver.errors import InputError
from digserver.limits.jobs import POLL_SECONDS, Job
from digserver.terms.vocabulary import XSD

_IRI = r'<[^<>"{}|^`\\\x00-\x20]*+>'
_STRING = "|".join(
    [rf"{q * 3}(?:[^{q}\\]++|\\.|{q}(?!{q}{q}))*+{q * 3}" for q in "\"'"]
    + [rf"{q}(?:[^{q}\\\n\r]++|\\.)*+{q}" for q in "\"'"]
)
_TOKEN = re.compile(rf"{_IRI}|\\.|(?P<string>{_STRING})|(?P<comment>#[^\n\r]*)|(?P<mark>\?(?=\w))")
_STRUCTURE = re.compile(rf"{_IRI}|\\.|{_STRING}|[{{}};]")
# rdflib takes eight digits after a small u if it can, and overlooks an escaped backslash.
_ESCAPE = re.compile(r"\\\\|\\u[0-9A-Fa-f]{4}|\\U[0-9A-Fa-f]{8}")
_NUMBER = re.compile(r"[+-]?(?:(?:\d+\.?\d*|\.\d+)([eE][+-]?\d+)|\d*(\.\d+)|\d+)", re.ASCII)
_UPDATE = re.compile(r"(INSERT|DELETE|LOAD|CLEAR|DROP|CREATE|WITH|COPY|MOVE|ADD)\b", re.IGNORECASE)
_MEANINGS = {'"': r"\"", "\\": r"\\", "\n": r"\n", "\r": r"\r", "'": r"\'"}


class _Turn:
    """pyparsing is not thread-safe, so a long text is parsed in turns with any others."""

    lock = threading.Lock()

    def __init__(self, job: Job) -> None:
        self.job, self.ends = job, 0.0

    def take(self) -> None:
        while not self.lock.acquire(timeout=POLL_SECONDS):
            self.job.check()
        self.ends = time.monotonic() + POLL_SECONDS

    def give(self) -> None:
        if self.ends:
            self.ends = 0.0
            self.lock.release()

    def pause(self) -> None:
        if time.monotonic() > self.ends:
            self.give()
            self.job.check()
            time.sleep(0.0005)
            self.take()


_turn: ContextVar[_Turn | None] = ContextVar("turn", default=None)
_quiet = ContextVar("quiet", default=False)


@contextmanager
def quietly() -> Iterator[None]:
    """rdflib would log each ill-typed literal and odd IRI that it is given."""
    token = _quiet.set(True)
    try:
        yield
    finally:
        _quiet.reset(token)


def _pause(text: str, place: int, tokens: Any) -> None:
    if turn := _turn.get():
        turn.pause()


def _as_written(text: str, place: int, tokens: Any) -> Literal | None:
    """rdflib would respell a number."""
    if not _turn.get() or not (number := _NUMBER.match(text, place)):
        return None
    datatype = "double" if number[1] else "decimal" if number[2] else "integer"
    return Literal(number[0], datatype=XSD + datatype, normalize=False)


def _mend() -> None:
    """The grammar is shared with any other use of rdflib, whose valid queries read as before."""
    logging.getLogger("rdflib.term").addFilter(lambda record: not _quiet.get())
    for unit in (parser.Query, parser.UpdateUnit):
        unit.parse_with_tabs()  # or a tab inside a string would become spaces
    parser.DECIMAL_NEGATIVE.set_parse_action(  # rdflib's own action raises
        lambda number: Literal(f"-{number[0]}", datatype=number[0].datatype)
    )
    for kind in ("INTEGER", "DECIMAL", "DOUBLE"):
        for sign in ("", "_POSITIVE", "_NEGATIVE"):
            getattr(parser, kind + sign).add_parse_action(_as_written, _pause)
    inverse: Any = parser.PathOneInPropertySet.exprs[-1]  # type: ignore[attr-defined]
    inverse.expr = Suppress("^") + Param("part", parser.iri | parser.A)  # it lost its IRI
    for token in (parser.IRIREF, parser.PrefixedName, parser.Var, parser.RDFLiteral, parser.ANON):
        token.add_parse_action(_pause)


_mend()


def plain(text: str) -> str:
    """The same request on the same lines, without what rdflib would misread."""

    def token(found: re.Match[str]) -> str:
        if found["comment"]:
            return ""
        if found["mark"]:  # or :p?x would be a path
            return "?" if text[found.start() - 1].isspace() else " ?"
        if found["string"] and "\\" in (string := found[0]):
            other = "\\'" if string[0] == '"' else '\\"'
            string = _ESCAPE.sub(lambda e: _MEANINGS.get(c := _unescaped(e), c), string)
            return re.sub(r"\\.", lambda e: other[1] if e[0] == other else e[0], string)
        return found[0]

    try:
        text = _TOKEN.sub(token, text := text.removeprefix("\ufeff"))
        if "\\u" in text or "\\U" in text:
            text = _ESCAPE.sub(_unescaped, text)
        text.encode()
    except (ValueError, OverflowError):
        raise InputError("SPARQL syntax error: an escape stands for no character") from None
    return text


def _unescaped(escape: re.Match[str]) -> str:
    return chr(int(escape[0][2:], 16)) if escape[0][2:] else escape[0]


def query_tree(text: str, job: Job) -> tuple[Any, Any]:
    """The prologue and the query."""
    prologue, tree = _parsed(parser.Query, plain(text), job)
    return prologue, tree


def update_trees(text: str, job: Job) -> list[tuple[Any, Any]]:
    """Each operation with its prologue. They are parsed apart, or many would nest too deeply."""
    text, depth, cuts = plain(text), 0, [-1]
    for token in _STRUCTURE.finditer(text):
        depth += (token[0] == "{") - (token[0] == "}")
        cuts += [token.start()] * (token[0] == ";" and not depth)
    found, lines = [], 0
    for start, end in pairwise([*cuts, len(text)]):
        (unit,) = _parsed(parser.UpdateUnit, part := text[start + 1 : end], job, lines)
        found.append((unit.prologue[0], unit.request[0] if unit.request else None))
        lines += part.count("\n")
    return found


def _parsed(unit: ParserElement, text: str, job: Job, lines: int = 0) -> Any:
    token = _turn.set(turn := _Turn(job))
    try:
        turn.take()
        return unit.parse_string(text, parse_all=True)
    except ParseBaseException as error:
        rest = error.pstr[error.loc :].lstrip()
        if unit is parser.Query and _UPDATE.match(rest):
            raise InputError("This is a SPARQL Update, which cannot be run as a query.") from None
        found = repr(rest.partition("\n")[0][:40]) if rest else "the end of the text"
        line = lines + error.lineno
        raise InputError(f"SPARQL syntax error at or after {found}, line {line}") from None
    except (ValueError, TypeError, ArithmeticError) as error:
        raise InputError(f"SPARQL syntax error: {error}") from None
    finally:
        turn.give()
        _turn.reset(token)
