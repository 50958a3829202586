"""Check terms against ``docs/terms.md`` and the limits, before they reach the journal or Prolog."""

import reprlib
from typing import Any

from digserver.config import Limits
from digserver.errors import InputError, LimitError
from digserver.terms.changes import arity, groups
from digserver.terms.statements import VARIADIC, Statements

# The sorts of each shape's parts. A variadic tag has any number of its one sort.
SHAPES: dict[str, dict[str, str]] = {
    "concept": {
        "top": "", "bottom": "", "c": "name", "not": "concept", "and": "concept", "or": "concept",
        "some": "role concept", "all": "role concept", "one_of": "name",
        "atleast": "count role concept", "atmost": "count role concept",
        "values": "count attribute range",
    },
    "role": {"r": "name", "inv": "name"},
    "range": {
        "any": "", "integer": "", "string": "", "eq": "value", "min": "value", "max": "value",
        "not": "range", "and": "range", "or": "range",
    },
    "value": {"literal": "name name"},
    "axiom": {
        "implies": "concept concept", "equivalent": "concept concept", "disjoint": "concept",
        "subrole": "role role", "equivalent_roles": "role role", "transitive": "role",
        "functional": "role", "domain": "role concept", "range": "role concept",
        "subattribute": "attribute attribute", "attribute_domain": "attribute concept",
        "attribute_range": "attribute range", "functional_attribute": "attribute",
        "same": "name", "different": "name", "declare": "sort name",
    },
    "predicate": {"instance": "concept", "related": "name", "value": "attribute"},
    "ask": {
        **dict.fromkeys(["consistent", "all_concepts", "all_roles", "all_individuals"], ""),
        **dict.fromkeys(["satisfiable", "instances", "disjoint", "equivalents"], "concept"),
        **dict.fromkeys(["parents", "children", "ancestors", "descendants"], "concept"),
        **dict.fromkeys(["rparents", "rchildren", "rancestors", "rdescendants", "pairs"], "role"),
        "subsumes": "concept concept", "instance": "name concept", "types": "name",
        "fillers": "name role", "told_values": "name attribute", "retrieve": "variables atoms",
        "support": "membership", "program": "",
    },
    "membership": {"instance": "name concept"},
    "variable": {"var": "name"},
    "atom": {
        "instance": "argument concept", "related": "argument role argument",
        "value": "argument attribute argument",
    },
    "argument": {"var": "name", "ind": "name", "val": "value"},
}  # fmt: skip
_PARTS = {(sort, tag): s.split() for sort, shapes in SHAPES.items() for tag, s in shapes.items()}


class Checker:
    """Raises InputError or LimitError, and notes the attribute names that it meets."""

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self.attributes: set[str] = set()
        self._too_large = 10**limits.digits

    def statements(self, statements: Statements) -> None:
        for axiom in statements.axioms:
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
                    if type(value) is not str:
                        self.check(value, "value")
            else:
                self._names(cells)

    def ask(self, ask: Any) -> None:
        self.check(ask, "ask")
        if ask[0] == "disjoint" and len(ask) != 3:
            raise InputError("The ask disjoint takes two concepts.")

    def check(self, term: Any, sort: str, depth: int = 0) -> None:
        if type(term) is tuple and term and type(term[0]) is str and (sort, term[0]) in _PARTS:
            if depth > self.limits.depth:
                problem = "An expression is nested too deeply"
                raise LimitError(problem, "limits.depth", self.limits.depth)
            sorts = _PARTS[sort, term[0]]
            if term[0] in VARIADIC:
                sorts = sorts * (len(term) - 1)
            if len(sorts) == len(term) - 1:
                for part, part_sort in zip(term[1:], sorts, strict=True):
                    self.check(part, part_sort, depth + 1)
                return
        elif self._is_leaf(term, sort):
            return
        raise InputError(f"{reprlib.repr(term)} is not a well-formed {sort}.")

    def _is_leaf(self, term: Any, sort: str) -> bool:
        if isinstance(term, str):
            if not term.isascii():
                self._names([term])
            if sort == "attribute":
                self.attributes.add(term)
            if sort == "sort":
                return term in ("concept", "role", "attribute")
            return sort in ("name", "attribute", "value")
        if type(term) is int and sort == "count":
            if term > self.limits.cardinality:
                problem = "A number restriction counts too high"
                raise LimitError(problem, "limits.cardinality", self.limits.cardinality)
            return term >= 0
        if type(term) is int and sort == "value":
            if abs(term) >= self._too_large:
                raise LimitError("An integer is too long", "limits.digits", self.limits.digits)
            return True
        if isinstance(term, list | tuple) and sort in ("variables", "atoms"):
            for item in term:
                self.check(item, sort[:-1])
            return True
        return False

    def _names(self, names: list[Any]) -> None:
        for start in range(0, len(names), 4096):
            try:
                text = "".join(names[start : start + 4096])
                if not text.isascii():
                    text.encode()
            except TypeError as error:
                raise InputError("An individual's name is not a string.") from error
            except UnicodeEncodeError as error:
                raise InputError("A name or value holds half of a surrogate pair.") from error
