"""Joins and recursion outside the database, which is asked about whole sets of keys at a time."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

from digserver.sql.columns import Row
from digserver.sql.relations import Atom, Rule, Variables, delay, variables_of

Places: TypeAlias = tuple[int, ...]
Index: TypeAlias = Mapping[Row, Sequence[Row]]
Lookup: TypeAlias = Callable[[Any, Places, Collection[Row]], Index]
"""Gives the rows of a source that have one of the keys at these places, and perhaps others."""
Guard: TypeAlias = Callable[[int], None]
"""Raises if the work must stop, or if so many rows are too many."""


class Rows:
    """A set that grows, with an index for each way in which it is looked up."""

    def __init__(self, rows: Iterable[Row] = ()) -> None:
        self.all = set(rows)
        self._indexes: dict[Places, dict[Row, list[Row]]] = {}

    def index(self, places: Places) -> Index:
        if places not in self._indexes:
            self._indexes[places] = _indexed({}, places, self.all)
        return self._indexes[places]

    def add(self, rows: set[Row]) -> set[Row]:
        """Gives those that are new."""
        new = rows - self.all
        self.all |= new
        for places, index in self._indexes.items():
            _indexed(index, places, new)
        return new


def _indexed(index: dict[Row, list[Row]], places: Places, rows: Iterable[Row]) -> Any:
    for row in rows:
        index.setdefault(tuple([row[place] for place in places]), []).append(row)
    return index


def joined(
    head: Variables, start: Atom, others: Sequence[Atom], lookup: Lookup, guard: Guard
) -> set[Row]:
    """The source of ``start`` is its rows."""
    bound, rows = start.variables, _consistent(start.variables, start.source)
    todo = list(others)
    while todo and rows:
        source, variables = atom = min(todo, key=lambda atom: delay(atom, bound, head))
        todo.remove(atom)
        places = tuple(n for n, variable in enumerate(variables) if variable in bound)
        waiting = _indexed({}, tuple(bound.index(variables[n]) for n in places), rows)
        matches = lookup(source, places, waiting.keys())
        needed, wider = variables_of(todo) | set(head), bound + variables
        bound = tuple(variable for variable in dict.fromkeys(wider) if variable in needed)
        kept = [wider.index(variable) for variable in bound]
        found: set[Row] = set()
        for key, lefts in waiting.items():
            for right in _consistent(variables, matches.get(key, ())):
                found.update(_projected((left + right for left in lefts), kept))
                guard(len(found))
        rows = found
    return set(_projected(rows, [bound.index(variable) for variable in head])) if rows else set()


def _projected(rows: Iterable[Row], places: Sequence[int]) -> Iterator[Row]:
    return (tuple([row[place] for place in places]) for row in rows)


def _consistent(variables: Variables, rows: Collection[Row]) -> Collection[Row]:
    """Those that give a repeated variable one value."""
    if len(set(variables)) == len(variables):
        return rows
    firsts = [variables.index(variable) for variable in variables]
    return [row for row in rows if row == tuple(row[first] for first in firsts)]


def fixpoint(
    bases: Mapping[Any, Iterable[Row]],
    steps: Sequence[tuple[Any, Rule]],
    lookup: Lookup,
    guard: Guard,
) -> dict[Any, set[Row]]:
    """Each round starts from the rows that the last one found."""
    known = {name: Rows(rows) for name, rows in bases.items()}

    def anywhere(source: Any, places: Places, keys: Collection[Row]) -> Index:
        return known[source].index(places) if source in known else lookup(source, places, keys)

    frontier = {name: set(rows.all) for name, rows in known.items()}
    while any(frontier.values()):
        found: dict[Any, set[Row]] = defaultdict(set)
        for name, (head, body) in steps:
            for place, (source, variables) in enumerate(body):
                if new := frontier.get(source):
                    others = body[:place] + body[place + 1 :]
                    found[name] |= joined(head, Atom(new, variables), others, anywhere, guard)
        frontier = {name: known[name].add(rows) for name, rows in found.items()}
        guard(sum(len(rows.all) for rows in known.values()))
    return {name: rows.all for name, rows in known.items()}
