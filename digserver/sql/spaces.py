"""Key spaces: the sets of names that keys of one shape stand for.

Names are compared through their keys, so that joins use indexes and small values. The ends of
entries that may meet in a join are divided into spaces that have no name in common, and within a
space different keys are different names.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any

from digserver.sql.columns import Row
from digserver.sql.templates import (
    UNRESERVED,
    Template,
    escaped,
    has_delimiter,
    may_meet,
    unescaped,
)

_PATTERNS = {
    "integer": "0|-?[1-9][0-9]{0,18}",
    "uuid": "[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}",
    "text": ".*",
}


class DeclinedError(Exception):
    """The question cannot be put in bounded statements, so the reasoner looks rows up instead."""


@dataclass(frozen=True)
class End:
    """The columns of an entry that name one individual."""

    template: Template
    kinds: tuple[str, ...]

    @property
    def is_escaped(self) -> bool:
        return self.template.escape and "text" in self.kinds

    @property
    def is_delimited(self) -> bool:
        return self.template.escape or "text" not in self.kinds


@dataclass(frozen=True)
class Space:
    template: Template
    kinds: tuple[str, ...]
    parts: tuple[tuple[int | str, ...], ...]
    """For each key, the columns and texts that it is made of. Empty if it is the whole name."""

    def pieces(self, template: Template) -> tuple[tuple[int | str, ...], ...]:
        """The ``parts`` for an end with this template."""
        if self.parts:
            return self.parts
        whole: list[int | str] = [template.texts[0]]
        for column, text in enumerate(template.texts[1:]):
            whole += [column, text]
        return (tuple(piece for piece in whole if piece != ""),)

    @cached_property
    def _pattern(self) -> re.Pattern[str]:
        patterns = _PATTERNS | ({"text": f"[{UNRESERVED}%]*"} if self.template.escape else {})
        groups = [f"({patterns[kind]})" for kind in self.kinds]
        texts = map(re.escape, self.template.texts)
        return re.compile("".join(map("".join, zip(texts, [*groups, ""], strict=True))), re.S)

    def key(self, name: str) -> Row | None:
        if not (found := self._pattern.fullmatch(name)):
            return None
        key: list[Any] = []
        for kind, text in zip(self.kinds, found.groups(), strict=True):
            if kind == "integer":
                key.append(int(text) if -(2**63) <= int(text) < 2**63 else None)
            else:
                key.append(unescaped(text) if self.template.escape else text)
        return None if None in key else tuple(key)

    def cells(self, columns: list[Any]) -> list[str]:
        """The names of the keys."""
        if self.template.escape:
            columns = [
                map(escaped, column) if kind == "text" else column
                for kind, column in zip(self.kinds, columns, strict=True)
            ]
        if len(columns) == 1:
            before, after = self.template.texts
            return [f"{before}{key}{after}" for key in columns[0]]
        form = "%s".join(text.replace("%", "%%") for text in self.template.texts)
        return [form % key for key in zip(*columns, strict=True)]


@dataclass(eq=False)
class Strangers:
    """The space of the names that no table can hold. They are numbered."""

    kinds = ("integer",)
    numbers: dict[str, int] = field(default_factory=dict)

    def key(self, name: str) -> Row:
        return (self.numbers.setdefault(name, len(self.numbers)),)

    def cells(self, columns: list[Any]) -> list[str]:
        names = list(self.numbers)
        return [names[number] for number in columns[0]]


@lru_cache(1000)
def divided(ends: frozenset[End]) -> dict[End, Space]:
    groups: list[list[End]] = []
    for end in ends:
        near = [group for group in groups if any(_meet(end, other) for other in group)]
        groups = [group for group in groups if group not in near]
        groups.append([end, *(other for group in near for other in group)])
    return {end: space for group in groups for space in [_space(group)] for end in group}


@lru_cache(1000)
def own_space(end: End) -> Space:
    return _space([end])


def _meet(end: End, other: End) -> bool:
    return may_meet(end.template, other.template, end.is_delimited and other.is_delimited)


def _space(ends: Sequence[End]) -> Space:
    escape = any(end.is_escaped for end in ends)
    if len({end.template.texts for end in ends}) > 1:
        if escape:
            raise DeclinedError  # SQL cannot escape
        return Space(Template(), ("text",), ())
    if escape and not all(end.is_delimited for end in ends):
        raise DeclinedError
    columns = zip(*(end.kinds for end in ends), strict=True)
    kinds = [each[0] if len(set(each)) == 1 else "text" for each in columns]
    return _unambiguous(ends[0].template.texts, kinds, escape)


def _unambiguous(texts: Sequence[str], kinds: Iterable[str], escape: bool) -> Space:
    """Columns are run together where a name does not show where one of them ends."""
    kept, parts, merged = [texts[0]], list[tuple[int | str, ...]](), list[str]()
    for column, (before, kind) in enumerate(zip(texts, kinds, strict=False)):
        if not parts or _separates(before, merged[-1], escape):
            kept += [before] * bool(parts)
            parts.append((column,))
            merged.append(kind)
        else:
            parts[-1] += (before, column)
            merged[-1] = "text"
    return Space(Template((*kept, texts[-1]), escape), tuple(merged), tuple(parts))


def _separates(text: str, kind: str, escape: bool) -> bool:
    if kind == "text":
        return escape and has_delimiter(text)
    return (
        kind == "uuid"
        or (text != "" and text[0] not in "0123456789")
        or (escape and has_delimiter(text))
    )
