"""Data ranges as SQL conditions, wherever SQL compares exactly as the datatypes do.

``prolog/engine/value_tests.pl`` cuts a range down to each datatype that a column can hold. What
is left is ``all`` of the datatype, ``unknown``, or a list of spans ``[line, low, high]``. An end
is ``[]`` or ``[key, is_included]``. Lines and keys are those of
``prolog/logic/datatypes/lines.pl``, with numbers as the text of a fraction.
"""

import math
import struct
from collections.abc import Callable, Mapping, Sequence
from datetime import UTC, datetime, timedelta
from decimal import Context, Decimal
from fractions import Fraction
from typing import Any, TypeAlias

from digserver.sql.columns import Share

Test: TypeAlias = Mapping[str, Any]
"""What is left of the range for each datatype; nothing, if the datatype is absent."""
Constant: TypeAlias = Callable[[Any], str]
_End: TypeAlias = tuple[Any, bool] | None
_Span: TypeAlias = tuple[_End, _End]

MOST_SPANS = 100
MOST_POINTS = 10_000
MOST_DIGITS = 36  # within every database's decimals
_INFINITY = 0x7FF0_0000_0000_0000  # its place among the doubles; NaN is the next


class InexactError(Exception):
    """SQL has no constant that compares as the bound does."""


def conditions(shares: Sequence[Share], test: Test, constant: Constant) -> tuple[str, str]:
    """The cells that pass the test, and those that SQL cannot judge. Empty stands for none."""
    sure, doubtful = [], []
    for share in shares:
        spans = "unknown" if share.order == "stray" else test.get(share.datatype)
        if not spans:
            continue
        try:
            if spans == "unknown":
                raise InexactError
            if spans == "all":
                sure.append(_all(share.guard))
            elif len(spans) > MOST_POINTS or share.order == "none":
                raise InexactError
            elif passing := _ORDERS[share.order](share, spans, constant):
                sure.append(_all(share.guard, passing))
        except InexactError:
            doubtful.append(_all(share.guard))
    return either(*sure), either(*doubtful)


def either(*parts: str) -> str:
    present = [part for part in parts if part]
    return f"({' OR '.join(present)})" if len(present) > 1 else "".join(present)


def _all(*parts: str) -> str:
    return " AND ".join(part for part in parts if part) or "1 = 1"


def _on(line: str, spans: Sequence[Any], key: Callable[[Any], Any] = Fraction) -> list[_Span]:
    def end(given: Sequence[Any]) -> _End:
        return (key(given[0]), given[1]) if given else None

    return [(end(low), end(high)) for name, low, high in spans if name == line]


def _within(operand: str, spans: Sequence[_Span], constant: Constant) -> str:
    points = [low[0] for low, high in spans if low and low == high and low[1]]
    if len(spans) - len(points) > MOST_SPANS:
        raise InexactError
    parts = [f"{operand} IN ({', '.join(map(constant, points))})"] if points else []
    for low, high in spans:
        if not (low and low == high and low[1]):
            above = low and f"{operand} {'>=' if low[1] else '>'} {constant(low[0])}"
            below = high and f"{operand} {'<=' if high[1] else '<'} {constant(high[0])}"
            parts.append(_all(above or "", below or ""))
    return either(*parts)


def _on_grid(spans: Sequence[_Span], step: Fraction) -> list[_Span]:
    """The same multiples of the step, between ends that are included."""
    found: list[_Span] = []
    for low, high in spans:
        first = low and (math.ceil(low[0] / step) if low[1] else math.floor(low[0] / step) + 1)
        last = high and (math.floor(high[0] / step) if high[1] else math.ceil(high[0] / step) - 1)
        if first is None or last is None or first <= last:
            start, stop = (None if n is None else (n * step, True) for n in (first, last))
            found.append((start, stop))
    return found


def _decimal(number: Fraction, scale: int = 0) -> Decimal:
    written = Context(MOST_DIGITS).divide(number.numerator, number.denominator)
    digits = max(written.adjusted(), 0) + max(scale, -int(written.as_tuple().exponent))
    if written != number or digits > MOST_DIGITS:
        raise InexactError
    return written


def _numbers(share: Share, spans: Sequence[Any], constant: Constant) -> str:
    """The integers and the other decimals are two lines."""
    whole, parted = _on("integer", spans), _on("decimal", spans)

    def within(spans: list[_Span]) -> str:
        if share.order == "rounded":
            return _within(share.operand, [_as_doubles(*span) for span in spans], constant)
        if share.scale is not None:
            spans = _on_grid(spans, Fraction(1, 10**share.scale))
        return _within(share.operand, spans, lambda n: constant(_decimal(n, share.scale or 0)))

    if share.scale == 0:
        return within(whole)
    if _on_grid(whole, Fraction(1)) == _on_grid(parted, Fraction(1)):
        return within(parted)
    floor = f"CAST({share.operand} AS INTEGER)" if share.order == "rounded" else ""
    floor = floor or f"floor({share.operand})"
    found = [("=", within(_on_grid(whole, Fraction(1)))), ("<>", within(parted))]
    return either(*(f"{share.operand} {sign} {floor} AND {test}" for sign, test in found if test))


def _as_doubles(low: _End, high: _End) -> _Span:
    """For doubles that each stand for the shortest decimal that reads as them."""

    def end(given: _End, inwards: int) -> _End:
        if given is None:
            return None
        near = float(_decimal(given[0]))
        beyond = (Fraction(repr(near)) - given[0]) * inwards
        return near, beyond > 0 or (beyond == 0 and given[1])

    return end(low, 1), end(high, -1)


def _doubles(share: Share, spans: Sequence[Any], constant: Constant) -> str:
    def double(place: int) -> float:
        (size,) = struct.unpack("d", struct.pack("q", int(max(place, -1 - place))))
        return float(size if place >= 0 else -size)

    ordinary: list[_Span] = []
    not_a_number = ""
    for low, high in _on_grid(_on("double", spans), Fraction(1)):
        first, last = low[0] if low else -1 - _INFINITY, high[0] if high else _INFINITY + 1
        if first == 0 or last == -1:  # SQL cannot tell the two zeros apart
            raise InexactError
        if first <= _INFINITY + 1 <= last:
            ends = f"{constant(-math.inf)} AND {constant(math.inf)}"
            not_a_number = f"NOT ({share.operand} BETWEEN {ends})"
        first, last = max(first, -1 - _INFINITY), min(last, _INFINITY)
        if first <= last:
            ordinary.append(((double(first), True), (double(last), True)))
    return either(_within(share.operand, ordinary, constant), not_a_number)


def _truths(share: Share, spans: Sequence[Any], constant: Constant) -> str:
    whole = _on_grid(_on("boolean", spans), Fraction(1))
    held = [
        truth
        for truth in (False, True)
        if any(
            (not low or low[0] <= truth) and (not high or truth <= high[0]) for low, high in whole
        )
    ]
    return _within(share.operand, [((truth, True),) * 2 for truth in held], constant)


def _strings(share: Share, spans: Sequence[Any], constant: Constant) -> str:
    return _within(share.operand, _on("string", spans, str), constant)


def _moments(share: Share, spans: Sequence[Any], constant: Constant) -> str:
    def moment(seconds: Fraction) -> str:
        if (micro := seconds * 10**6).denominator > 1:
            raise InexactError
        try:
            when = datetime(1970, 1, 1) + timedelta(microseconds=int(micro))
        except OverflowError:
            raise InexactError from None
        if share.order == "instant":
            return constant(when.replace(tzinfo=UTC))
        return constant(when.date() if share.order == "date" else when)

    if share.order == "date":
        found = _on_grid(_on("local(date)", spans), Fraction(86400))
    else:
        found = _on(f"{'zoned' if share.order == 'instant' else 'local'}(dateTime)", spans)
    return _within(share.operand, found, moment)


_ORDERS: dict[str, Callable[[Share, Sequence[Any], Constant], str]] = {
    "number": _numbers,
    "rounded": _numbers,
    "double": _doubles,
    "boolean": _truths,
    "string": _strings,
    "date": _moments,
    "timestamp": _moments,
    "instant": _moments,
}
