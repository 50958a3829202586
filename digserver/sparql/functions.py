"""SPARQL's functions on cells. They are rdflib's, but for those that it gets wrong or runs slowly.

A function that has no value for its arguments raises one of ``FAILURES``.
"""

import math
import operator
import re
import uuid
from collections.abc import Callable
from datetime import UTC, datetime
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache, partial
from types import SimpleNamespace
from typing import Any, TypeAlias

import rdflib
from rdflib.plugins.sparql import operators
from rdflib.plugins.sparql.sparql import SPARQLError

from digserver.errors import InputError
from digserver.sparql import values
from digserver.sparql.naming import absolute
from digserver.sparql.results import Cell, Literal
from digserver.sparql.solutions import Work
from digserver.sparql.values import FALSE, NUMERIC, TRUE, NoValue, number, typed
from digserver.terms.vocabulary import INTEGER, PLAIN_LITERAL, RDF, STRING, XSD

Function: TypeAlias = Callable[..., Cell | None]
FAILURES = (NoValue, ArithmeticError, ValueError)

_ORDERS = {"<": operator.lt, ">": operator.gt, "<=": operator.le, ">=": operator.ge}
_BORROWED = {
    **dict.fromkeys(["RAND", "UUID", "STRUUID"], ()),
    **dict.fromkeys(["MD5", "SHA1", "SHA256", "SHA384", "SHA512", "ENCODE_FOR_URI"], ("arg",)),
    **dict.fromkeys(["STRBEFORE", "STRAFTER", "LANGMATCHES"], ("arg1", "arg2")),
}
"""With rdflib's names for their arguments."""
_FIELDS = {"YEAR": "year", "MONTH": "month", "DAY": "day", "HOURS": "hour", "MINUTES": "minute"}
_ROUNDINGS: dict[str, Callable[[Any], Any]] = {
    "CEIL": math.ceil,
    "FLOOR": math.floor,
    "ROUND": lambda value: math.floor(Fraction(value) + Fraction(1, 2)),
}
_MOST_REPEATS = 100_000


def _boolean(test: Callable[..., Any]) -> Function:
    return lambda *cells: TRUE if test(*cells) else FALSE


def _literal(cell: Cell) -> Literal:
    if not isinstance(cell, Literal):
        raise NoValue
    return cell


def _string(cell: Cell) -> Literal:
    """A string, with a language or without."""
    if not isinstance(cell, Literal) or (cell.datatype != STRING and not cell.language):
        raise NoValue
    return cell


def _simple(cell: Cell) -> str:
    if not isinstance(cell, Literal) or cell.datatype != STRING:
        raise NoValue
    return cell.text


def text_of(cell: Cell) -> str:
    if isinstance(cell, Literal):
        return cell.text
    if cell.startswith("_:"):
        raise NoValue
    return cell


def _searching(test: Callable[[str, str], bool]) -> Function:
    def search(whole: Cell, part: Cell) -> Cell:
        text, _, language = _string(whole)
        wanted, _, other = _string(part)
        if other and other != language:
            raise NoValue
        return TRUE if test(text, wanted) else FALSE

    return search


def _borrowed(name: str, *cells: Cell, **more: Any) -> Cell:
    def term(cell: Cell) -> Any:
        text, datatype, language = _literal(cell)
        return rdflib.Literal(text, language, None if language or datatype == STRING else datatype)

    terms = list(map(term, cells))
    try:
        if name in _BORROWED:
            arguments = SimpleNamespace(**dict(zip(_BORROWED[name], terms, strict=True)))
            found = getattr(operators, f"Builtin_{name}")(arguments, None)
        else:
            arguments = SimpleNamespace(expr=terms[0], op=[name], other=terms[1:])
            found = operators.AdditiveExpression(arguments, None)  # type: ignore[arg-type]
    except (SPARQLError, TypeError, AttributeError):
        raise NoValue from None
    if isinstance(found, rdflib.Literal):
        datatype = PLAIN_LITERAL if found.language else str(found.datatype or STRING)
        return Literal(str(found), datatype, found.language)
    if found is None:
        raise NoValue
    return str(found)


def _arithmetic(op: str, left: Cell, right: Cell) -> Cell:
    one, other = typed(left), typed(right)
    if op in "+-" and one[0] not in (*NUMERIC, None) and other[0]:
        return _borrowed(op, left, right)  # of times and durations
    return number(*values.operated(op, one, other))


def _numeric(change: Callable[[Any], Any], cell: Cell) -> Cell:
    kind, value = typed(cell)
    if kind not in NUMERIC:
        raise NoValue
    if change in _ROUNDINGS.values() and type(value) is float and not math.isfinite(value):
        return cell
    return number(kind, change(value))


def _substring(whole: Cell, *bounds: Cell) -> Cell:
    text = _string(whole).text
    start, *length = (int(typed(_numeric(_ROUNDINGS["ROUND"], bound))[1]) for bound in bounds)
    end = max(0, start - 1 + length[0]) if length else None
    return _string(whole)._replace(text=text[max(0, start - 1) : end])


def _field(name: str, cell: Cell) -> str:
    if typed(cell)[0] is None or name not in (parts := values.moment(cell)):
        raise NoValue
    return parts[name]


def _timezone(cell: Cell) -> Cell:
    if not (zone := _field("zone", cell)):
        raise NoValue
    hours, minutes = int(zone[1:3] or 0), int(zone[4:] or 0)
    time = f"{hours}H" * bool(hours) + f"{minutes}M" * bool(minutes)
    return Literal(
        f"{'-' * (zone[0] == '-' and bool(time))}PT{time or '0S'}", XSD + "dayTimeDuration"
    )


def _tagged(text: Cell, tag: Cell) -> Cell:
    if not re.fullmatch("[A-Za-z]+(-[A-Za-z0-9]+)*", _simple(tag)):
        raise NoValue
    return Literal(_simple(text), PLAIN_LITERAL, _simple(tag).lower())


def _with_datatype(text: Cell, datatype: Cell) -> Cell:
    if isinstance(datatype, Literal):
        raise NoValue
    return Literal(_simple(text), text_of(datatype))


@lru_cache(256)
def _pattern(text: str, flags: str) -> Any:
    """XPath's regular expressions, by a library whose matching can be stopped."""
    import regex

    if not set(flags) <= set("smixq"):
        raise NoValue
    if "q" in flags:
        text = regex.escape(text)
    else:
        # The library writes out each repetition that is demanded.
        counts = (max(1, int(count)) for count in re.findall(r"(?<!\\)\{(\d+)", text))
        sizes = list(counts)
        if (math.prod(sizes) if ")" in text else sum(sizes)) > _MOST_REPEATS and re.search(
            r"\)\{|\{\d{5}", text
        ):
            raise InputError(f"the regular expression {text[:50]!r} counts too high")

        def token(found: re.Match[str]) -> str:
            if found[0] == "$":
                return "$" if "m" in flags else r"\Z"
            return "" if found[0].isspace() and "x" in flags else found[0]

        text = re.sub(r"\\.|\[(?:\\.|[^\]\\])*\]|\s|\$", token, text, flags=re.DOTALL)
    options = {"i": regex.IGNORECASE, "s": regex.DOTALL, "m": regex.MULTILINE}
    try:
        return regex.compile(text, sum({options.get(f, 0) for f in flags}), cache_pattern=False)
    except regex.error:
        raise NoValue from None


class Functions:
    """Those of one request."""

    def __init__(self, work: Work, base: str) -> None:
        self._work, self._base = work, base
        now = Literal(datetime.now(UTC).isoformat().replace("+00:00", "Z"), values.DATE_TIME)
        self._own: dict[str, Function] = {
            "NOW": lambda: now,
            "IRI": self._iri,
            "URI": self._iri,
            "CONCAT": self._concatenation,
            "REGEX": self._matches,
            "REPLACE": self._replaced,
        }

    def __getitem__(self, name: str) -> Function:
        if function := self._own.get(name) or _FUNCTIONS.get(name):
            return function
        raise InputError(f"the function <{name}> is not supported")

    def _iri(self, cell: Cell) -> Cell:
        try:
            iri = absolute(_simple(cell), self._base) if isinstance(cell, Literal) else cell
        except InputError:
            raise NoValue from None
        return text_of(iri)

    def _concatenation(self, *cells: Cell) -> Cell:
        texts = [_string(cell).text for cell in cells]
        self._work.spend(sum(map(len, texts)))
        kinds = {cell[1:] for cell in cells}
        return Literal("".join(texts), *kinds.pop() if len(kinds) == 1 else ())

    def _patiently(self, run: Callable[..., Any], *arguments: Any) -> Any:
        """A match that is slow starts again with more time, and lets other threads run."""
        seconds, concurrent = 0.05, False
        while True:
            try:
                return run(*arguments, timeout=seconds, concurrent=concurrent)
            except TimeoutError:
                self._work.job.check()
                seconds, concurrent = 1.5 * seconds, True

    def _matches(self, text: Cell, pattern: Cell, flags: Cell = Literal("")) -> Cell:  # noqa: B008
        search = _pattern(_simple(pattern), _simple(flags)).search
        return TRUE if self._patiently(search, _string(text).text) else FALSE

    def _replaced(self, text: Cell, pattern: Cell, new: Cell, flags: Cell = Literal("")) -> Cell:  # noqa: B008
        compiled, template = _pattern(_simple(pattern), _simple(flags)), _simple(new)
        is_verbatim = "q" in _simple(flags)
        if self._patiently(compiled.search, "") or not (
            is_verbatim or re.fullmatch(r"([^\\$]|\\[\\$]|\$\d)*+", template)
        ):
            raise NoValue
        size = 0

        def replacement(match: Any) -> str:
            def part(found: re.Match[str]) -> str:
                group = int(found[2] or 0)
                return found[1] or (group <= compiled.groups and match[group]) or ""

            nonlocal size
            filled = template if is_verbatim else re.sub(r"\\(.)|\$(\d)", part, template)
            if (size := size + len(filled)) > 1 << 16:
                self._work.spend(size)
                size = 0
            return filled

        replaced = self._patiently(compiled.sub, replacement, _string(text).text)
        self._work.spend(size)
        return _string(text)._replace(text=replaced)


def blank_node() -> str:
    return f"_:n{uuid.uuid4().hex[:16]}"


_FUNCTIONS: dict[str, Function] = {
    **values.CASTS,
    **{name: partial(_borrowed, name) for name in _BORROWED},
    **{op: _boolean(partial(values.compared, test)) for op, test in _ORDERS.items()},
    **{op: partial(_arithmetic, op) for op in "+-*/"},
    **{name: partial(_numeric, rounding) for name, rounding in _ROUNDINGS.items()},
    **{
        name: partial(lambda field, cell: number(INTEGER, int(_field(field, cell))), field)
        for name, field in _FIELDS.items()
    },
    "=": _boolean(values.equal),
    "!=": _boolean(lambda one, other: not values.equal(one, other)),
    "!": lambda cell: FALSE if values.truth(cell) else TRUE,
    "negative": partial(_numeric, operator.neg),
    "positive": partial(_numeric, operator.pos),
    "ABS": partial(_numeric, abs),
    "SAMETERM": _boolean(operator.eq),
    "ISIRI": _boolean(lambda cell: isinstance(cell, str) and not cell.startswith("_:")),
    "ISBLANK": _boolean(lambda cell: isinstance(cell, str) and cell.startswith("_:")),
    "ISLITERAL": _boolean(lambda cell: isinstance(cell, Literal)),
    "ISNUMERIC": _boolean(lambda cell: isinstance(cell, Literal) and typed(cell)[0] in NUMERIC),
    "STR": lambda cell: Literal(text_of(cell)),
    "LANG": lambda cell: Literal(_literal(cell).language or ""),
    "DATATYPE": lambda cell: RDF + "langString" if _literal(cell).language else cell.datatype,
    "STRDT": _with_datatype,
    "STRLANG": _tagged,
    "STRLEN": lambda cell: number(INTEGER, len(_string(cell).text)),
    "SUBSTR": _substring,
    "UCASE": lambda cell: Literal(_string(cell).text.upper(), *cell[1:]),
    "LCASE": lambda cell: Literal(_string(cell).text.lower(), *cell[1:]),
    "STRSTARTS": _searching(str.startswith),
    "STRENDS": _searching(str.endswith),
    "CONTAINS": _searching(operator.contains),
    "SECONDS": lambda cell: number(values.DECIMAL, Decimal(_field("second", cell))),
    "TIMEZONE": _timezone,
    "TZ": lambda cell: Literal(_field("zone", cell)),
}
_FUNCTIONS["ISURI"] = _FUNCTIONS["ISIRI"]
