"""Literals as SPARQL's operators see them: truth, comparison, arithmetic, casts and order."""

import math
import operator
import re
import struct
from collections.abc import Callable, Iterable
from datetime import date
from decimal import Context, Decimal
from functools import lru_cache, partial
from typing import Any

from digserver.service.datatypes import ranks, to_value
from digserver.sparql.results import Cell, Literal
from digserver.terms.literals import as_value
from digserver.terms.statements import Unsupported
from digserver.terms.vocabulary import BOOLEAN, INTEGER, INTEGER_TYPES, STRING, XSD

DECIMAL, FLOAT, DOUBLE, DATE_TIME = (XSD + n for n in ("decimal", "float", "double", "dateTime"))
TRUE, FALSE = Literal("true", BOOLEAN), Literal("false", BOOLEAN)
NUMERIC = (INTEGER, DECIMAL, FLOAT, DOUBLE)
"""In the order of promotion."""

_MOST_DIGITS = 4000
_EXACT, _DIVIDING = Context(_MOST_DIGITS, Emax=_MOST_DIGITS, Emin=-_MOST_DIGITS), Context(28)
_FRACTION = r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)"
_NUMERALS: dict[str, tuple[re.Pattern[str], Callable[[str], Any]]] = {
    INTEGER: (re.compile("[+-]?[0-9]+"), int),
    DECIMAL: (re.compile(_FRACTION), Decimal),
    **dict.fromkeys(
        [FLOAT, DOUBLE], (re.compile(rf"{_FRACTION}([eE][+-]?[0-9]+)?|[+-]?INF|NaN"), float)
    ),
}
_KINDS = {
    **dict.fromkeys(INTEGER_TYPES, INTEGER),
    **{XSD + name: XSD + "duration" for name in ("dayTimeDuration", "yearMonthDuration")},
    XSD + "dateTimeStamp": DATE_TIME,
}
_YEAR, _MONTH, _DAY = r"(?P<year>-?\d{4,})", r"-(?P<month>\d\d)", r"-(?P<day>\d\d)"
_TIME = r"(?P<hour>[01]\d|2[0-4]):(?P<minute>[0-5]\d):(?P<second>[0-5]\d(\.\d+)?)"
_MOMENTS = {
    XSD + name: re.compile(form + r"(?P<zone>Z|[+-]\d\d:\d\d)?", re.ASCII)
    for name, form in (
        ("dateTime", f"{_YEAR}{_MONTH}{_DAY}T{_TIME}"),
        ("date", _YEAR + _MONTH + _DAY),
        ("time", _TIME),
        ("gYear", _YEAR),
        ("gYearMonth", _YEAR + _MONTH),
    )
}
_DURATION = re.compile(
    r"(-?)P(?!$)(\d+Y)?(\d+M)?(\d+D)?(?:T(?!$)(\d+H)?(\d+M)?(\d+(?:\.\d+)?S)?)?", re.ASCII
)
_DAY_SECONDS, _ZONE_SECONDS = 86400, 14 * 3600
_ARITHMETIC: dict[str, tuple[Callable[[Any, Any], Any], Callable[[Any, Any], Decimal]]] = {
    "+": (operator.add, _EXACT.add),
    "-": (operator.sub, _EXACT.subtract),
    "*": (operator.mul, _EXACT.multiply),
    "/": (operator.truediv, _DIVIDING.divide),
}


class NoValue(Exception):
    """SPARQL's error: a FILTER drops the solution, and BIND leaves the variable unbound."""


def typed(cell: Cell) -> tuple[str | None, Any]:
    """A literal's primitive datatype and value. Neither is known of an ill-typed one."""
    if not isinstance(cell, Literal):
        raise NoValue
    return (STRING, cell.text) if cell.datatype == STRING else _typed(cell)


@lru_cache(1 << 14)
def _typed(cell: Literal) -> tuple[str | None, Any]:
    kind, text = _KINDS.get(cell.datatype, cell.datatype), cell.text.strip(" \t\r\n")
    if cell.language:
        return "language", cell
    if len(text) > _MOST_DIGITS:
        return None, None
    try:
        if kind != cell.datatype:
            to_value(text, cell.datatype)
        if kind in _NUMERALS and _NUMERALS[kind][0].fullmatch(text):
            value = _NUMERALS[kind][1](text)
            return kind, _single(value) if kind == FLOAT else value
        if kind == BOOLEAN and text in ("true", "1", "false", "0"):
            return kind, text in ("true", "1")
        if kind in _MOMENTS:
            return kind, _instant(moment(cell))
        if kind == XSD + "duration" and (found := _DURATION.fullmatch(text)):
            y, m, d, h, n, s = (Decimal(found[1] + (p or "0.")[:-1]) for p in found.groups()[1:])
            return kind, (12 * y + m, _DAY_SECONDS * d + 3600 * h + 60 * n + s)
    except (Unsupported, NoValue, ValueError):
        pass
    return None, None


def _single(value: float) -> float:
    try:
        return float(struct.unpack("f", struct.pack("f", value))[0])
    except OverflowError:
        return math.copysign(math.inf, value)


def moment(cell: Cell) -> dict[str, str]:
    """The parts of a date or a time that it has."""
    if isinstance(cell, Literal):
        form = _MOMENTS.get(_KINDS.get(cell.datatype, cell.datatype))
        if form and (found := form.fullmatch(cell.text.strip())):
            return found.groupdict("")
    raise NoValue


def _instant(parts: dict[str, str]) -> tuple[Decimal, bool]:
    """Its seconds, and whether it has a time zone. The calendar repeats after 400 years."""
    cycles, year = divmod(int(parts.get("year", 0)), 400)
    day = date(400 + year, int(parts.get("month", 1)), int(parts.get("day", 1))).toordinal()
    minutes = 60 * int(parts.get("hour", 0)) + int(parts.get("minute", 0))
    if (zone := parts["zone"])[1:]:
        minutes -= 60 * int(zone[:3]) + int(zone[0] + zone[4:])
    seconds = (146097 * cycles + day) * _DAY_SECONDS + 60 * minutes
    return _EXACT.add(seconds, Decimal(parts.get("second", 0))), bool(zone)


def truth(cell: Cell) -> bool:
    """The effective Boolean value."""
    if cell is TRUE or cell is FALSE:
        return cell is TRUE
    kind, value = typed(cell)
    if kind in (*NUMERIC, BOOLEAN, STRING):
        return bool(value) and value == value
    assert isinstance(cell, Literal)
    if cell.language or _KINDS.get(cell.datatype, cell.datatype) in (*NUMERIC, BOOLEAN):
        return bool(cell.language and cell.text)
    raise NoValue


def _promoted(one: tuple[Any, Any], other: tuple[Any, Any]) -> tuple[str, Any, Any]:
    if one[0] not in NUMERIC or other[0] not in NUMERIC:
        raise NoValue
    kind = max(one[0], other[0], key=NUMERIC.index)
    if kind in (INTEGER, DECIMAL):
        return kind, one[1], other[1]
    x, y = (v if type(v) is float else float(Decimal(v)) for v in (one[1], other[1]))
    return (kind, _single(x), _single(y)) if kind == FLOAT else (kind, x, y)


def compared(test: Callable[[Any, Any], Any], left: Cell, right: Cell) -> bool:
    """``test`` is one of the four orders."""
    (kind, x), (other, y) = one, two = typed(left), typed(right)
    if kind != other:
        _, x, y = _promoted(one, two)
    elif kind in _MOMENTS:
        if x[1] != y[1] and abs(x[0] - y[0]) <= _ZONE_SECONDS:
            raise NoValue
        x, y = x[0], y[0]
    elif kind == XSD + "duration" and x[0] != y[0]:
        months, seconds = x[0] - y[0], x[1] - y[1]
        x, y = (months * days * _DAY_SECONDS + seconds for days in (28, 31))
        if x * y <= 0:
            raise NoValue
        y = 0
    elif kind in (None, "language"):
        raise NoValue
    return bool(test(x, y))


def equal(left: Cell, right: Cell) -> bool:
    if not isinstance(left, Literal) or not isinstance(right, Literal):
        return left == right
    (kind, x), (other, y) = typed(left), typed(right)
    if "language" in (kind, other):
        return left == right
    if kind is None or other is None:
        if left == right:
            return True
        raise NoValue
    if (kind in NUMERIC and other in NUMERIC) or (kind == other and kind in _MOMENTS):
        return compared(operator.eq, left, right)
    return bool(kind == other and x == y)


def number(kind: str, value: Any) -> Literal:
    if kind == INTEGER:
        return Literal(str(value), kind)
    if kind == DECIMAL:
        text = f"{_EXACT.normalize(Decimal(value)) or Decimal(0):f}"
        return Literal(text if "." in text else f"{text}.0", kind)
    if not math.isfinite(value := _single(value) if kind == FLOAT else float(value)):
        return Literal("NaN" if value != value else "INF" if value > 0 else "-INF", kind)
    if kind == FLOAT:  # the fewest digits that read back the same
        spellings = (float(f"{value:.{digits}g}") for digits in range(1, 10))
        value = next(short for short in spellings if _single(short) == value)
    return Literal(repr(value), kind)


def operated(op: str, one: tuple[Any, Any], other: tuple[Any, Any]) -> tuple[str, Any]:
    """Arithmetic on what ``typed`` gives."""
    kind, x, y = _promoted(one, other)
    plain, decimal = _ARITHMETIC[op]
    if kind == DECIMAL or (kind == INTEGER and op == "/"):
        return DECIMAL, decimal(x, y)
    if op == "/" and not y:
        return kind, x * math.copysign(math.inf, y)
    return kind, plain(x, y)


def _cast(datatype: str, cell: Cell) -> Literal:
    if not isinstance(cell, Literal):
        if datatype != STRING or cell.startswith("_:"):
            raise NoValue
        return Literal(cell)
    kind, value = typed(cell)
    target = _KINDS.get(datatype, datatype)
    if kind == BOOLEAN and datatype in (STRING, BOOLEAN):
        return Literal(str(value).lower(), datatype)
    if datatype == STRING:
        is_plain = kind in NUMERIC and (not value or 1e-6 <= abs(value) < 1e6 or kind == DECIMAL)
        return Literal(number(str(kind), value).text.removesuffix(".0") if is_plain else cell.text)
    if kind in NUMERIC and datatype == BOOLEAN:
        return TRUE if truth(cell) else FALSE
    if kind in (*NUMERIC, BOOLEAN) and target in NUMERIC:
        exact = Decimal(number(kind, value).text if type(value) is float else value)
        cell = number(target, int(exact) if target == INTEGER else exact)
    elif kind == DATE_TIME and datatype in (XSD + "date", XSD + "time"):
        day, _, time = cell.text.partition("T")
        cell = Literal(day + moment(cell)["zone"] if datatype == XSD + "date" else time)
    elif kind == XSD + "date" and datatype == DATE_TIME:
        zone = moment(cell)["zone"]
        cell = Literal(f"{cell.text.removesuffix(zone)}T00:00:00{zone}")
    elif kind not in (STRING, target):
        raise NoValue
    kind, value = typed(cell := Literal(cell.text.strip(), datatype))
    if kind is None:
        raise NoValue
    if kind == BOOLEAN:
        return TRUE if value else FALSE
    return Literal(number(kind, value).text, datatype) if kind in NUMERIC else cell


CASTS = {
    datatype: partial(_cast, datatype)
    for datatype in (STRING, BOOLEAN, XSD + "duration", *NUMERIC, *_KINDS, *_MOMENTS)
}


def sort_keys(cells: Iterable[Cell | None]) -> dict[Cell | None, int]:
    """Unbound, then blank nodes, then IRIs, then literals in the order of the datatypes' table."""
    distinct = dict.fromkeys(cells)
    names = sorted(cell for cell in distinct if isinstance(cell, str))
    names.sort(key=lambda name: not name.startswith("_:"))
    literals = [cell for cell in distinct if isinstance(cell, Literal)]
    values = [as_value(*cell) if len(cell.text) <= _MOST_DIGITS else cell.text for cell in literals]
    keys: dict[Cell | None, int] = {None: -len(names) - 1}
    keys.update(zip(names, range(-len(names), 0), strict=True))
    keys.update(zip(literals, ranks(values), strict=True))
    return keys
