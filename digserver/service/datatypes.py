"""RDF literals and datatypes as the values and ranges of docs/terms.md.

What a datatype holds is written once, in ``prolog/logic/datatypes``. This module asks there, but
not about strings and plain integers, so that a file with nothing else is read without Prolog.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache, lru_cache
from itertools import compress
from typing import NamedTuple

from digserver.service import bridge
from digserver.terms.literals import conjunction, from_value, has_more_digits
from digserver.terms.statements import Range, Term, Unsupported, Value
from digserver.terms.vocabulary import (
    ANY_LITERAL,
    INTEGER,
    PLAIN_LITERAL,
    STRING,
    XSD,
    abbreviated,
)

_TAGS: dict[str, Range] = {ANY_LITERAL: ("any",), STRING: ("string",), INTEGER: ("integer",)}
_BOUNDS = {
    XSD + "minInclusive": ("min", 0),
    XSD + "minExclusive": ("min", 1),
    XSD + "maxInclusive": ("max", 0),
    XSD + "maxExclusive": ("max", -1),
}
_SHORT = 200  # longer texts are not remembered
_MOST_DIGITS = 4000  # Python prints little more
_TOO_LONG = f"the value has more than {_MOST_DIGITS} digits"
_NUMERAL = re.compile(rf"-?[0-9]{{1,{_MOST_DIGITS}}}")
_SURROGATE = re.compile("[\ud800-\udfff]")
_NOT_TEXT = "the text holds half of a surrogate pair"


class _Datatype(NamedTuple):
    range: Range
    example: str


@cache
def _table() -> dict[str, _Datatype]:
    return {iri: _Datatype(data_range, example) for iri, data_range, example in bridge.datatypes()}


def to_value(text: str, datatype: str) -> Value:
    """Integers, strings and Booleans are read by value. Any other literal stays as told."""
    value = _at_sight(text, datatype)
    if value is not None:
        return value
    read = _remembered(text, datatype) if len(text) < _SHORT else _read(datatype, [text])[0]
    if isinstance(read, Unsupported):
        raise Unsupported(*read.args)
    return read


def to_values(literals: Iterable[tuple[str, str]]) -> list[Value | Unsupported]:
    """For each text and datatype, what ``to_value`` would return or raise."""
    values: list[Value | Unsupported] = []
    waiting: defaultdict[str, list[int]] = defaultdict(list)
    for text, datatype in literals:
        value = _at_sight(text, datatype)
        if value is None:
            waiting[datatype].append(len(values))
            value = text
        values.append(value)
    for datatype, places in waiting.items():
        texts = [str(values[place]) for place in places]
        distinct = list(dict.fromkeys(texts))
        read = dict(zip(distinct, _read(datatype, distinct), strict=True))
        for place, text in zip(places, texts, strict=True):
            values[place] = read[text]
    return values


def _at_sight(text: str, datatype: str) -> Value | None:
    if datatype == STRING:
        return text
    if datatype == INTEGER:
        return int(text) if _NUMERAL.fullmatch(text) else None
    if datatype == PLAIN_LITERAL:
        # Any text may have a language, so one answer does for all that have it.
        words, mark, language = text.rpartition("@")
        if mark and not language:
            return words
        if mark and len(language) < _SHORT and type(_remembered("@" + language, datatype)) is tuple:
            return ("literal", text, datatype)
        return None
    if datatype not in _table():
        return ("literal", text, datatype)
    if (limits := _limits(datatype)) and _NUMERAL.fullmatch(text):
        number = int(text)
        if limits.get("min", number) <= number <= limits.get("max", number):
            return number
    return None


@cache
def _limits(datatype: str) -> dict[str, int]:
    """The ``min`` and ``max`` of a type derived from the integers."""
    data_range = _table()[datatype].range
    parts = data_range[1:] if data_range[0] == "and" else [data_range]
    return dict(part for part in parts if part[0] in ("min", "max"))


@lru_cache(1 << 14)
def _remembered(text: str, datatype: str) -> Value | Unsupported:
    return _read(datatype, [text])[0]


def _read(datatype: str, texts: list[str]) -> list[Value | Unsupported]:
    unread = {text: _NOT_TEXT for text in texts if not text.isascii() and _SURROGATE.search(text)}
    unread |= {text: _TOO_LONG for text in texts if has_more_digits(text, datatype, _MOST_DIGITS)}
    forms = bridge.told_forms(datatype, ["" if text in unread else text for text in texts])
    example = _table()[datatype].example
    invalid = f"the value is not a valid {abbreviated(datatype)}"
    invalid += f" (such as {example})" if example else ""

    def value(text: str, form: Value | bool) -> Value | Unsupported:
        if text in unread:
            return Unsupported(unread[text])
        if isinstance(form, bool):
            return ("literal", text, datatype) if form else Unsupported(invalid)
        return form

    return list(map(value, texts, forms))


def defined_values(
    definitions: dict[str, Range], literals: Iterable[Term]
) -> dict[Term, Value | None]:
    """The value of each literal of a defined datatype, if it has one.

    As in XML Schema, the text is read by the first base that makes it a value of the datatype.
    """
    values: dict[Term, Value | None] = dict.fromkeys(literals)
    for datatype in {literal[2] for literal in values}:
        for base in dict.fromkeys(_bases(("datatype", datatype), definitions)):
            unread = [key for key, value in values.items() if key[2] == datatype and value is None]
            read = zip(unread, to_values((key[1], base) for key in unread), strict=True)
            valid = {key: value for key, value in read if not isinstance(value, Unsupported)}
            are_inside = bridge.in_datatype(definitions, datatype, list(valid.values()))
            values.update(compress(valid.items(), are_inside))
    return values


def _bases(data_range: Range, definitions: dict[str, Range]) -> list[str]:
    match data_range:
        case ("datatype" | "facet", name, *_):
            return _bases(definitions[name], definitions) if name in definitions else [name]
        case ("eq" | "min" | "max", value):
            base = from_value(value)[1]
            return [] if base in definitions else [base]
        case ("and" | "or", *parts):
            return [base for part in parts for base in _bases(part, definitions)]
    return [INTEGER if data_range[0] == "integer" else STRING]


def ranks(values: Sequence[Value]) -> list[int]:
    """A number for each of the different values, to sort them by. Equal values get the same one."""
    if {type(value) for value in values} in ({str}, {int}):
        places = {value: place for place, value in enumerate(sorted(values))}
        return [places[value] for value in values]
    return bridge.ranks(list(values)) if values else []


def datatype_range(datatype: str) -> Range:
    if datatype in _TAGS:
        return _TAGS[datatype]
    return _table()[datatype].range if datatype in _table() else ("datatype", datatype)


def datatype_of(data_range: Range) -> str | None:
    """The datatype whose range this is, if any."""
    if data_range[0] == "datatype":
        return str(data_range[1])
    datatypes = _table() if data_range[0] in ("min", "max", "and", "or") else _TAGS
    return next((iri for iri in datatypes if datatype_range(iri) == data_range), None)


def restricted_range(datatype: str, facets: list[tuple[str, Value]]) -> Range:
    """A datatype cut down by facets, each named by its IRI."""
    base = datatype_range(datatype)
    if not facets:
        return base
    is_integer = datatype == INTEGER or (base[0] in ("min", "max", "and"))
    kind = str if datatype == STRING else int if is_integer else None
    if all(facet in _BOUNDS and type(bound) is kind for facet, bound in facets):
        # A bound holds only of values of its own type, so it implies those two.
        parts = [] if base[0] in ("integer", "string") else [base]
        return conjunction(parts + [part for facet in facets for part in _bounded(*facet)])
    restricted = conjunction([("facet", datatype, *facet) for facet in facets])
    texts = [part for facet, v in facets for part in (facet, *(v if type(v) is tuple else [v]))]
    if any(isinstance(text, str) and _SURROGATE.search(text) for text in (datatype, *texts)):
        raise Unsupported(_NOT_TEXT)
    if problem := bridge.range_problem(restricted):
        raise Unsupported(problem[0].lower() + problem[1:-1])
    return restricted


def _bounded(facet: str, bound: Value) -> list[Range]:
    tag, step = _BOUNDS[facet]
    if isinstance(bound, int):
        return [(tag, bound + step)]
    return [(tag, bound), ("not", ("eq", bound))] if step else [(tag, bound)]
