"""Literals as Python's own values."""

import re
from contextlib import suppress
from datetime import timedelta
from fractions import Fraction
from typing import Any

from rdflib.term import XSDToPython

from digserver.terms.vocabulary import OWL, XSD

# rdflib would make a day of a year or a month.
_CONVERTERS: dict[str, Any] = {
    str(iri): convert
    for iri, convert in XSDToPython.items()
    if str(iri).startswith(XSD) and not str(iri).startswith(XSD + "g")
}
_CONVERTERS |= {XSD + "dateTimeStamp": _CONVERTERS[XSD + "dateTime"], OWL + "rational": Fraction}
_MIDNIGHT = re.compile(r"(^|T)24(?=:00:00)")


def native(text: str, datatype: str) -> Any:
    """The text itself, if Python has no type for the datatype or no room for the value."""
    if convert := _CONVERTERS.get(datatype):
        with suppress(ValueError, ArithmeticError):
            plain = _MIDNIGHT.sub(r"\g<1>00", text.strip())
            value: Any = convert(plain)
            return value + timedelta(1) if "T24:" in text and plain != text.strip() else value
    return text
