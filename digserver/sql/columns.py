"""What a database says of a column, and what a dialect says of its values."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

from digserver.terms.vocabulary import INTEGER, STRING, XSD

Bind: TypeAlias = Callable[[Any], str]
"""Takes a constant, and gives the SQL that stands for it."""
Row: TypeAlias = tuple[Any, ...]

BOOLEAN, DECIMAL, DOUBLE = XSD + "boolean", XSD + "decimal", XSD + "double"
DATE, DATE_TIME, TIME, HEX = XSD + "date", XSD + "dateTime", XSD + "time", XSD + "hexBinary"
NATURAL = {
    "integer": INTEGER,
    "decimal": DECIMAL,
    "double": DOUBLE,
    "single": DOUBLE,
    "boolean": BOOLEAN,
    "date": DATE,
    "timestamp": DATE_TIME,
    "instant": DATE_TIME,
    "time": TIME,
    "binary": HEX,
}
"""The datatype of each kind of column. A ``text``, a ``uuid`` and any ``other`` are strings."""


@dataclass(frozen=True)
class Type:
    kind: str
    scale: int | None = None
    """The places of a decimal, if they are fixed."""
    collated: bool = False
    """Text whose collation is not the database's, but tells all different texts apart."""
    loose: bool = False
    """Any cell may hold a value of another kind. The kind ``any`` expects none in particular."""

    @property
    def datatype(self) -> str:
        return NATURAL.get(self.kind, STRING)


@dataclass(frozen=True)
class Key:
    """One column of a relation, in SQL."""

    sql: str
    kind: str
    """``integer``, ``uuid`` or ``text``. Two keys of one kind are equal just if SQL says so."""
    stored: tuple[str, Type] | None = None
    """The table's own column, if the key is its text and so cannot use its index."""


@dataclass(frozen=True)
class Share:
    """Some of the cells of a column of values."""

    datatype: str
    order: str
    """How SQL compares them (``comparisons.py``); ``none`` if it cannot, and ``stray`` if they
    may also be ill-typed."""
    operand: str = ""
    guard: str = ""
    """The condition that picks them out, unless they are all the cells."""
    scale: int | None = None
