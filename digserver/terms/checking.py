"""Check terms against ``docs/terms.md`` and the limits, before they reach the journal or Prolog."""

import reprlib
from itertools import filterfalse
from typing import Any

from digserver.config import Limits
from digserver.errors import InputError, LimitError
from digserver.terms.annotations import Annotations
from digserver.terms.changes import Change, arity, groups
from digserver.terms.literals import has_more_digits
from digserver.terms.shapes import NAMES, WORDS, part_sorts
from digserver.terms.statements import Statements

_PLAIN_DEPTH = 6  # less than any limit


def _is_plain(term: Any, room: int = _PLAIN_DEPTH) -> bool:
    """Whether it is a well-formed concept of the kinds that most of a large TBox is made of."""
    if type(term) is not tuple or len(term) < 2 or not room:
        return False
    if (tag := term[0]) == "c":
        return len(term) == 2 and type(term[1]) is str and term[1].isascii()
    if tag == "some" and len(term) == 3 and type(role := term[1]) is tuple and role[:1] == ("r",):
        return _is_plain(("c", *role[1:])) and _is_plain(term[2], room - 1)
    return tag == "and" and all(_is_plain(part, room - 1) for part in term[1:])


def _is_plain_axiom(axiom: Any) -> bool:
    if type(axiom) is not tuple or len(axiom) != 3:
        return False
    tag, one, other = axiom
    if tag == "declare":
        return one == "concept" and type(other) is str and other.isascii()
    return tag in ("implies", "equivalent") and _is_plain(one) and _is_plain(other)


class Checker:
    """Raises InputError or LimitError, and notes the attribute names that it meets."""

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self.attributes: set[str] = set()
        self._too_large = 10**limits.digits

    def change(self, change: Change) -> None:
        self.statements(change.added)
        self.statements(change.removed)
        self._annotations(change.annotated)
        self._annotations(change.unannotated)

    def statements(self, statements: Statements) -> None:
        for axiom in filterfalse(_is_plain_axiom, statements.axioms):
            self.check(axiom, "axiom")
            if axiom[:2] == ("declare", "attribute"):
                self.attributes.add(axiom[2])
        for predicate, cells in groups(statements):
            self.check(predicate, "predicate")
            if len(cells) % arity(predicate):
                raise InputError(f"The facts of {predicate[1]!r} do not come in pairs.")
            if predicate[0] == "value":
                self._names(cells[::2])
                self._names([value for value in cells[1::2] if type(value) is str])
                for value in cells[1::2]:
                    if type(value) is not str and not self._is_short(value):
                        self.check(value, "value")
            else:
                self._names(cells)

    def _is_short(self, value: Any) -> bool:
        """Whether it is a well-formed value, and far from any limit."""
        match value:
            case ("literal", str(text), str(datatype)) if type(value) is tuple:
                return len(text) <= self.limits.digits and text.isascii() and datatype.isascii()
        return type(value) is int and abs(value) < self._too_large

    def ask(self, ask: Any) -> None:
        self.check(ask, "ask")
        if ask[0] == "disjoint" and len(ask) != 3:
            raise InputError("The ask disjoint takes two concepts.")

    def check(self, term: Any, sort: str, depth: int = 0) -> None:
        tagged = type(term) is tuple and term and type(term[0]) is str
        sorts = part_sorts(term, sort) if tagged else None
        if sorts is not None and (sort != "chain" or len(sorts) > 1):
            if depth > self.limits.depth:
                problem = "An expression is nested too deeply"
                raise LimitError(problem, "limits.depth", self.limits.depth)
            for part, part_sort in zip(term[1:], sorts, strict=True):
                if part_sort != "concept" or not _is_plain(part, 1):
                    self.check(part, part_sort, depth + 1)
            if term[0] == "literal" and has_more_digits(term[1], term[2], self.limits.digits):
                raise LimitError("A number is too long", "limits.digits", self.limits.digits)
        elif not self._is_leaf(term, sort):
            noun = "name" if sort in NAMES else sort.replace("_", " ")
            raise InputError(f"{reprlib.repr(term)} is not a well-formed {noun}.")

    def _is_leaf(self, term: Any, sort: str) -> bool:
        if isinstance(term, str):
            if not term.isascii():
                self._names([term])
            if sort == "attribute":
                self.attributes.add(term)
            return sort in NAMES or sort == "value" or term in WORDS.get(sort, ())
        if type(term) is int and sort == "count":
            if term > self.limits.cardinality:
                problem = "A number restriction counts too high"
                raise LimitError(problem, "limits.cardinality", self.limits.cardinality)
            return term >= 0
        if type(term) is int and sort == "value":
            if abs(term) >= self._too_large:
                raise LimitError("An integer is too long", "limits.digits", self.limits.digits)
            return True
        if type(term) is int and sort == "size":
            return term > 0
        if type(term) is list and sort == "cells":
            self._names([cell for cell in term if type(cell) is str])
            for cell in term:
                if type(cell) is not str:
                    self.check(cell, "value")
            return True
        if isinstance(term, list | tuple) and sort in ("variables", "atoms"):
            for item in term:
                self.check(item, sort[:-1])
            return True
        return False

    def _annotations(self, annotations: Annotations) -> None:
        for predicate, ends in annotations.triples.items():
            if len(ends) % 2:
                raise InputError(f"The annotations of {predicate!r} do not come in pairs.")
            self._nodes([predicate, *ends[::2]], ends[1::2])
        todo = [(note, 0) for notes in annotations.notes.values() for note in notes]
        for note, depth in todo:
            if type(note) is not tuple or len(note) < 2 or depth > self.limits.depth:
                raise InputError(f"{reprlib.repr(note)} is not a well-formed annotation.")
            todo += [(nested, depth + 1) for nested in note[2:]]
        self._nodes([note[0] for note, _ in todo], [note[1] for note, _ in todo])

    def _nodes(self, names: list[Any], nodes: list[Any]) -> None:
        for node in nodes:
            if type(node) is tuple and len(node) == 3 and node[0] == "literal":
                names += node[1:]
            else:
                names.append(node)
        self._names(names)

    def _names(self, names: list[Any]) -> None:
        for start in range(0, len(names), 4096):
            try:
                text = "".join(names[start : start + 4096])
                if not text.isascii():
                    text.encode()
            except TypeError as error:
                raise InputError("A name is not a string.") from error
            except UnicodeEncodeError as error:
                raise InputError("A name or value holds half of a surrogate pair.") from error
