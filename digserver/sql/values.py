"""From the cells of a column to the values of docs/terms.md.

A cell arrives as an integer or as the database's text for it, so no driver's conversion can fail
or round. What is not of its datatype, such as the date ``soon`` in SQLite, is handed over as it
is, and the reasoner takes it for an unknown value.
"""

import base64
import re
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from digserver.sql.columns import BOOLEAN, DATE, DATE_TIME, DECIMAL, DOUBLE, TIME, Type
from digserver.sql.mapping import Entry
from digserver.terms.statements import Value
from digserver.terms.vocabulary import INTEGER, PLAIN_LITERAL, STRING, XSD

_STORED = {"i": Type("integer"), "r": Type("double"), "t": Type("text"), "b": Type("binary")}
_TRUTHS = {"1": "true", "t": "true", "true": "true", "0": "false", "f": "false", "false": "false"}
_NUMBERS = ("integer", "decimal", "double", "single")
_NUMERAL = re.compile("-?[0-9]{1,4000}")
# XML Schema has no infinite dates. These lie beyond any that a database can hold.
_ENDLESS = {"infinity": "9999999-12-31", "-infinity": "-9999999-01-01"}
_DAY = r"(?P<year>[0-9]{4,}|-[0-9]{4,})(?P<day>-[0-9]{2}-[0-9]{2})(?P<era> \(BC\))?"
_CLOCK = r"(?P<clock>[0-9]{2}:[0-9]{2})(?:(?P<seconds>:[0-9]{2})(?P<fraction>\.[0-9]+)?)?"
_ZONE = r"(?P<zone>Z| UTC|[+-][0-9]{2}(?::[0-9]{2})?)?"
_MOMENT = re.compile(rf"(?:{_DAY})?(?P<mark>[ T])?(?:{_CLOCK})?{_ZONE}(?P<bc> BC)?(?P<utc>Z)?")


@dataclass(frozen=True)
class Reading:
    """How the last column of an entry is read."""

    entry: Entry
    type: Type

    @property
    def kinds(self) -> tuple[str, ...]:
        return ("integer" if self.type == Type("integer", 0) else "text",)

    @property
    def datatype(self) -> str:
        """Empty if each cell has its own."""
        if self.entry.language:
            return PLAIN_LITERAL
        return self.entry.datatype or ("" if self.type.kind == "any" else self.type.datatype)

    @property
    def is_faithful(self) -> bool:
        """Whether different cells are always spelt differently."""
        if self.entry.datatype or self.type.loose:
            return not self.datatype
        return self.type.kind != "decimal" or self.type.scale is not None

    def cells(self, columns: list[Any]) -> list[Value]:
        (cells,) = columns
        is_natural = not self.type.loose and self.datatype == self.type.datatype
        if is_natural and (self.datatype == STRING or self.kinds == ("integer",)):
            return list(cells)
        values = {cell: self._value(str(cell)) for cell in set(cells)}
        return [values[cell] for cell in cells]

    def _value(self, text: str) -> Value:
        own = self.type
        if own.loose:  # the first letter says what the cell holds
            own, text = _STORED[text[0]], text[1:]
        datatype = self.datatype or own.datatype
        if own.kind in _NUMBERS:
            if not (number := Decimal(text)).is_finite():
                text = str(number).replace("Infinity", "INF")
                datatype = datatype if self.type.loose or self.entry.datatype else DOUBLE
            elif datatype == DOUBLE:
                text = str(float(text))
            elif datatype in (DECIMAL, INTEGER) and number == (whole := number.to_integral()):
                text, datatype = f"{whole:f}", INTEGER
            elif datatype == DECIMAL or own.kind == "decimal":
                places = max(self.type.scale or 0, -int(number.as_tuple().exponent))
                text = f"{number:.{places}f}"
        elif own.kind == "binary" and datatype == XSD + "base64Binary":
            text = base64.b64encode(bytes.fromhex(text)).decode()
        elif own.kind in ("date", "timestamp", "instant") and text in _ENDLESS:
            text = _ENDLESS[text] + "Z" * (own.kind == "instant")
        if spelling := _SPELLINGS.get(datatype):
            text = spelling(text)
        if self.entry.language:
            return ("literal", f"{text}@{self.entry.language}", PLAIN_LITERAL)
        if datatype == INTEGER and _NUMERAL.fullmatch(text):
            return int(text)
        return text if datatype == STRING else ("literal", text, datatype)


def _moment(text: str, datatype: str) -> str:
    """SQL's spellings as XML Schema's, which stay as they are."""
    found = _MOMENT.fullmatch(text)
    if not found or not found["clock" if datatype == TIME else "year"]:
        return text
    zone = (found["zone"] or ("+00" if found["utc"] else "")).replace(" UTC", "+00")
    zone += ":00" * (len(zone) == 3)
    fraction = found["fraction"] or ""
    if found["mark"] == " " and fraction:
        fraction = fraction.ljust(7, "0") if int(fraction[1:]) else ""
    clock = f"{found['clock'] or '00:00'}{found['seconds'] or ':00'}{fraction}"
    if datatype == TIME:
        return text if found["year"] else clock + zone
    year = found["year"]
    if found["era"] or found["bc"]:  # 1 BC is the year 0
        year = f"{1 - int(year):05}" if int(year) > 1 else "0000"
    if datatype == DATE:
        return year + found["day"] + zone if clock == "00:00:00" else text
    return f"{year}{found['day']}T{clock}{zone}"


_SPELLINGS: dict[str, Callable[[str], str]] = {
    BOOLEAN: lambda text: _TRUTHS.get(text.lower(), text),
    DATE: lambda text: _moment(text, DATE),
    TIME: lambda text: _moment(text, TIME),
    DATE_TIME: lambda text: _moment(text, DATE_TIME),
    DATE_TIME + "Stamp": lambda text: _moment(text, DATE_TIME),
}
