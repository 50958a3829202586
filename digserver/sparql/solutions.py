"""Streams of solutions, each a tuple with a cell for every column, and how they are joined.

Rows of one side of a join are taken in batches. The values that a batch gives to the shared
variables go to the other side as hints, so that this costs one ask for a batch and not for a row.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice
from operator import itemgetter
from typing import Any, NamedTuple, TypeAlias, TypeVar

from digserver.config import Limits
from digserver.limits import memory
from digserver.limits.jobs import Job
from digserver.sparql.results import Cell, Row

T = TypeVar("T")
Columns: TypeAlias = tuple[str, ...]
Cells: TypeAlias = Collection[Cell]
Hints: TypeAlias = Mapping[str, Cells]
"""A solution that gives one of these variables another value may be left out."""

FIRST_BATCH, GROWTH, LAST_BATCH = 64, 16, 1 << 18
_ROW_BYTES, _CELL_BYTES = 100, 50


class Plan(NamedTuple):
    columns: Columns
    rows: Callable[[Hints, bool], Iterable[Row]]
    """Takes hints, and whether it is likely that only the first rows are wanted."""


class Work:
    """The limits of one request, for the part of it that Python does."""

    def __init__(self, job: Job, limits: Limits) -> None:
        self.job, self.limits = job, limits
        self._room = limits.memory_mb << 20

    def checked(self, items: Iterable[T]) -> Iterator[T]:
        """The items, for as long as the job may go on. None is taken before it is asked for."""
        rest = iter(items)

        def runs() -> Iterator[Iterable[T]]:
            for first in rest:
                self.job.check()
                yield (first,)
                yield islice(rest, 511)

        return chain.from_iterable(runs())

    def bounded(self, items: Iterable[T], width: int) -> Iterator[T]:
        """For rows that are all to be held."""
        rest = self.checked(items)

        def excess() -> Iterator[T]:
            for _ in rest:
                raise memory.excess(self.limits.memory_mb)
            yield from ()

        return chain(islice(rest, self._most(width)), excess())

    def hold(self, rows: int, width: int) -> None:
        if rows > self._most(width):
            raise memory.excess(self.limits.memory_mb)

    def distinct(self, rows: Iterable[T], width: int) -> Iterator[T]:
        def new() -> Iterator[T]:
            seen: set[T] = set()
            for row in self.checked(rows):
                if row not in seen:
                    seen.add(row)
                    yield row

        return self.bounded(new(), width)

    def spend(self, size: int) -> None:
        """Before a text of that size is made."""
        if size > 1000:
            self._room -= size
            if self._room < 0:
                raise memory.excess(self.limits.memory_mb)
            self.job.check()

    def _most(self, width: int) -> int:
        return (self.limits.memory_mb << 20) // (_ROW_BYTES + _CELL_BYTES * width)


def table(columns: Columns, rows: list[Row]) -> Plan:
    return Plan(columns, lambda hints, lazy: rows)


UNIT = table((), [()])


def picker(places: Sequence[int]) -> Callable[[Sequence[Any]], Row]:
    if len(places) > 1:
        return itemgetter(*places)
    return itemgetter(slice(places[0], places[0] + 1) if places else slice(0))


def arranged(rows: Iterable[Row], columns: Columns, wanted: Columns) -> Iterable[Row]:
    """The rows with other columns. A new one is unbound."""
    if columns == wanted:
        return rows
    if not set(wanted) <= set(columns):
        rows = ((*row, None) for row in rows)
    places = [columns.index(name) if name in columns else len(columns) for name in wanted]
    return map(picker(places), rows)


def batches(rows: Iterable[Row], lazy: bool) -> Iterator[list[Row]]:
    rest, size = iter(rows), FIRST_BATCH if lazy else LAST_BATCH
    while batch := list(islice(rest, size)):
        yield batch
        size = min(GROWTH * size, LAST_BATCH)


def alike(rows: list[Row], columns: Columns, names: Columns) -> Iterable[tuple[Columns, list[Row]]]:
    """The rows in groups, by which of the names they bind."""
    places = [columns.index(name) for name in names]
    if all(all(map(itemgetter(place), rows)) for place in places):
        return [(names, rows)]
    groups: dict[Columns, list[Row]] = {}
    for row in rows:
        bound = tuple(n for n, place in zip(names, places, strict=True) if row[place] is not None)
        groups.setdefault(bound, []).append(row)
    return groups.items()


def _key(columns: Columns, names: Columns) -> Callable[[Row], Any]:
    return itemgetter(*map(columns.index, names)) if names else picker(())


def _index(rows: Iterable[Row], key: Callable[[Row], Any]) -> dict[Any, list[Row]]:
    index: dict[Any, list[Row]] = {}
    for row in rows:
        index.setdefault(key(row), []).append(row)
    return index


class Joining:
    """Two plans side by side. A row has the columns of the left, and then the right's others."""

    def __init__(self, left: Plan, right: Plan, work: Work) -> None:
        self.left, self.right, self.work = left, right, work
        self.shared = tuple(name for name in left.columns if name in right.columns)
        self.added = tuple(name for name in right.columns if name not in left.columns)
        self.columns = left.columns + self.added
        self._rest = picker([right.columns.index(name) for name in self.added])

    def _groups(self, hints: Hints, lazy: bool) -> Iterator[tuple[Columns, list[Row], Hints]]:
        """Rows of the left that bind the same shared variables, with their hints for the right."""
        columns = self.left.columns
        for batch in batches(self.work.checked(self.left.rows(hints, lazy)), lazy):
            for bound, rows in alike(batch, columns, self.shared):
                values = (map(itemgetter(columns.index(name)), rows) for name in bound)
                yield bound, rows, dict(zip(bound, map(dict.fromkeys, values), strict=True))

    def _merger(self, bound: Columns) -> Callable[[Row, Row], Row]:
        width, right = len(self.left.columns), self.right.columns
        pick = picker(
            [
                width + right.index(name) if name in right and name not in bound else place
                for place, name in enumerate(self.columns)
            ]
        )
        return lambda one, other: pick(one + other)

    def inner(self, hints: Hints, lazy: bool) -> Iterator[Row]:
        """The right side streams past each batch, so neither is ever held whole."""

        def joined() -> Iterator[Iterable[Row]]:
            for bound, rows, own in self._groups(hints, lazy):
                indexes: dict[Columns, dict[Any, list[Row]]] = {}
                others = self.work.checked(self.right.rows({**hints, **own}, lazy))
                for batch in batches(others, lazy):
                    for common, partners in alike(batch, self.right.columns, bound):
                        if common not in indexes:
                            indexes[common] = _index(rows, _key(self.left.columns, common))
                        yield self._probed(indexes[common], partners, common, bound)

        return self.work.checked(chain.from_iterable(joined()))

    def _probed(
        self, index: dict[Any, list[Row]], partners: list[Row], common: Columns, bound: Columns
    ) -> Iterator[Row]:
        found = map(index.get, map(_key(self.right.columns, common), partners))
        if bound == self.shared:
            pairs = zip(found, map(self._rest, partners), strict=True)
            return (row + rest for rows, rest in pairs if rows for row in rows)
        merged, pairs = self._merger(bound), zip(found, partners, strict=True)
        return (merged(row, other) for rows, other in pairs if rows for row in rows)

    def _partners(
        self, bound: Columns, rows: list[Row], hints: Hints, apart: Callable[[Columns], bool]
    ) -> Iterator[list[Row] | None]:
        """For each row, those of the right that agree with it on variables that are not apart."""
        right = self.right
        others = list(self.work.bounded(right.rows(hints, False), len(right.columns)))
        found = [
            map(_index(some, _key(right.columns, on)).get, map(_key(self.left.columns, on), rows))
            for on, some in alike(others, right.columns, bound)
            if not apart(on)
        ]
        if len(found) == 1:
            return found[0]
        return (
            [row for some in each[1:] for row in some or ()]
            for each in zip(rows, *found, strict=True)
        )

    def optional(
        self, hints: Hints, lazy: bool, sifted: Callable[[Iterable[Row]], Iterable[Row]] | None
    ) -> Iterator[Row]:
        """``sifted`` gives the joined rows that meet the condition. Each ends in a number."""
        nothing, rest = [(None,) * len(self.right.columns)], self._rest

        def extended(bound: Columns, rows: list[Row], own: Hints) -> Iterator[Row]:
            partners = zip(rows, self._partners(bound, rows, own, lambda on: False), strict=True)
            if bound == self.shared and not sifted:
                yield from (
                    row + rest(other) for row, some in partners for other in some or nothing
                )
                return
            merged, unmatched = self._merger(bound), dict(enumerate(rows))
            numbered = (
                (*merged(row, other), number)
                for number, (row, some) in enumerate(partners)
                for other in some or ()
            )
            for row in (sifted or iter)(self.work.checked(numbered)):  # type: ignore[arg-type]
                unmatched.pop(row[-1], None)  # type: ignore[call-overload]
                yield row[:-1]
            yield from (merged(row, nothing[0]) for row in unmatched.values())

        groups = self._groups(hints, lazy)
        return self.work.checked(chain.from_iterable(extended(*group) for group in groups))

    def minus(self, hints: Hints, lazy: bool, given: Collection[str]) -> Iterator[Row]:
        """The ``given`` variables stand for values, as inside EXISTS."""
        apart = set(given).issuperset
        for bound, rows, own in self._groups(hints, lazy):
            if apart(bound):
                yield from rows
            else:
                partners = zip(rows, self._partners(bound, rows, own, apart), strict=True)
                yield from (row for row, some in partners if not some)


def joined(left: Plan, right: Plan, work: Work) -> Plan:
    if left is UNIT or right is UNIT:
        return right if left is UNIT else left
    joining = Joining(left, right, work)
    return Plan(joining.columns, joining.inner)
