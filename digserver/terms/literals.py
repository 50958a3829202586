"""Between values and RDF literals, as far as that needs no knowledge of the datatypes."""

from string import digits

from digserver.terms.statements import Range, Value
from digserver.terms.vocabulary import INTEGER, INTEGER_TYPES, OWL, PLAIN_LITERAL, STRING, XSD

_OF_NUMBERS = {
    *(*INTEGER_TYPES, OWL + "rational"),
    *(XSD + name for name in ("decimal", "float", "double", "gYear", "gYearMonth", "date", "time")),
    *(XSD + name for name in ("dateTime", "dateTimeStamp", "duration")),
    *(XSD + name for name in ("dayTimeDuration", "yearMonthDuration")),
}


def from_value(value: Value) -> tuple[str, str, str | None]:
    """The text, datatype and language of the literal that stands for a value."""
    if isinstance(value, str):
        return value, STRING, None
    if isinstance(value, int):
        return str(value), INTEGER, None
    _, text, datatype = value
    if datatype == PLAIN_LITERAL and "@" in text:
        text, _, language = text.rpartition("@")
        return text, datatype, language
    return text, datatype, None


def as_value(text: str, datatype: str, language: str | None) -> Value:
    """The inverse of ``from_value``."""
    if datatype == STRING:
        return text
    if datatype == INTEGER and text.removeprefix("-").isdecimal():
        return int(text)
    return ("literal", text if language is None else f"{text}@{language}", datatype)


def has_more_digits(text: str, datatype: str, most: int) -> bool:
    """Whether the literal's value is worked out from more digits than that."""
    return len(text) > most and datatype in _OF_NUMBERS and sum(map(text.count, digits)) > most


def value_range(value: Value) -> Range:
    return ("eq", value)


def conjunction(parts: list[Range]) -> Range:
    return parts[0] if len(parts) == 1 else ("and", *parts)
