"""Putting relations together so that no statement passes its database's bounds.

A relation that would is fetched at once, and stands in later statements as its rows.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import closing
from typing import Any

from digserver.sql.columns import Row
from digserver.sql.frontiers import Index, Places, Rows, joined
from digserver.sql.relations import (
    Atom,
    Count,
    Given,
    Relation,
    Select,
    Union,
    Variables,
    characters,
    whole,
)
from digserver.sql.session import Session
from digserver.sql.spaces import DeclinedError


class Algebra:
    def __init__(self, session: Session, row_limit: int) -> None:
        self._session, self._row_limit = session, row_limit
        self.dialect = session.dialect
        self._held: dict[Any, Rows] = {}
        self._spent: dict[Any, float] = defaultdict(float)
        self._more_than: dict[Any, float] = {}

    def guard(self, rows: int) -> None:
        self._session.check()
        if rows > self._row_limit:
            raise DeclinedError

    def fits(self, relation: Relation) -> bool:
        dialect = self.dialect
        return (
            relation.parts <= dialect.most_parts and relation.characters <= dialect.most_characters
        )

    def fetched(self, relation: Relation, most: float | None = None) -> Given:
        if isinstance(relation, Given):
            return relation
        found: set[Row] = set()
        with closing(self._session.batches(relation)) as batches:
            for batch in batches:
                found.update(batch)
                if len(found) > (self._row_limit if most is None else most):
                    raise DeclinedError
        return Given(relation.kinds, found)

    def select(
        self,
        columns: Variables,
        sources: Sequence[Atom],
        filters: Sequence[Atom] = (),
        *,
        distinct: bool = False,
    ) -> Relation:
        atoms, first = [*sources, *filters], sources[0].source
        if len(atoms) == 1 and columns == sources[0].variables == tuple(dict.fromkeys(columns)):
            if not distinct or isinstance(first, Given) or getattr(first, "distinct", False):
                return first  # type: ignore[no-any-return]
            if isinstance(first, Select):
                return Select(first.columns, first.sources, first.filters, distinct=True)
        made = Select(columns, sources, filters, distinct=distinct)
        given = [atom for atom in atoms if isinstance(atom.source, Given)]
        if any(not atom.source.content for atom in given):
            return Given(made.kinds, ())
        if len(given) < len(atoms) and all(self.fits(atom.source) for atom in given):
            return made if self.fits(made) else self.fetched(made)
        start = max(given, key=lambda atom: atom.source.characters)
        atoms.remove(start)
        rows = Atom(start.source.content, start.variables)
        return Given(made.kinds, joined(columns, rows, atoms, self.lookup, self.guard))

    def union(self, kinds: tuple[str, ...], relations: Sequence[Relation]) -> Relation:
        flat = (arm for r in relations for arm in (r.arms if isinstance(r, Union) else [r]))
        arms = [arm for arm in dict.fromkeys(flat) if arm.rows or not isinstance(arm, Given)]
        if len(arms) == 1:
            return arms[0]
        stored = [arm for arm in arms if not isinstance(arm, Given)]
        if stored and self.fits(made := Union(arms)):
            return made
        found = {row for arm in arms if isinstance(arm, Given) for row in arm.content}
        while stored:
            group = [stored.pop()]
            while stored and self.fits(Union([*group, stored[-1]])):
                group.append(stored.pop())
            found.update(self.fetched(Union(group)).content)
            self.guard(len(found))
        return Given(kinds, found)

    def count(self, least: int, width: int, arms: Sequence[Relation]) -> Relation:
        """The first columns of the arms, where so many different rows have them."""
        arms = [self.select(whole(arm).variables, [whole(arm)], distinct=True) for arm in arms]
        firsts = tuple(range(width))
        present = [Select(firsts, [whole(arm)]) for arm in arms if arm.rows]
        if present and self.fits(
            made := Count(least, Union(present) if present[1:] else present[0])
        ):
            return made
        counts = Counter(row[:width] for arm in arms for row in self.fetched(arm).content)
        return Given(arms[0].kinds[:width], [key for key, n in counts.items() if n >= least])

    def lookup(self, source: Relation, places: Places, keys: Collection[Row]) -> Index:
        def restricted(given: Given | None) -> Relation:
            if given is None:
                return source
            # No database pushes a semi-join into a union, and it is there that the indexes are.
            arms = source.arms if isinstance(source, Union) else [source]
            test = [Atom(given, places)]
            return Union([Select(whole(arm).variables, [whole(arm)], test) for arm in arms])

        if isinstance(source, Given):
            return Rows(source.content).index(places)
        if isinstance(source, Union):
            return self.matching(source, source, places, keys, restricted)
        variables = whole(source).variables
        return self.matching(
            source,
            source,
            places,
            keys,
            lambda given: Select(
                variables, [whole(source)], [Atom(given, places)] if given else []
            ),
        )

    def matching(
        self,
        name: Any,
        shape: Any,
        places: Places,
        keys: Collection[Row],
        restricted: Callable[[Given | None], Relation],
    ) -> Index:
        """Looks keys up until that has cost as much as all the rows would, and then holds those.

        ``shape`` has their ``kinds`` and an estimate of their ``rows``.
        """
        if name not in self._held:
            self._spent[name] += self.dialect.statement_rows + len(keys)
            room = self._row_limit - sum(len(rows.all) for rows in self._held.values())
            if not places:
                self._held[name] = Rows(self.fetched(restricted(None)).content)
            elif self._more_than.get(name, shape.rows) <= min(self._spent[name], room):
                most = min(2 * self._spent[name], room)
                try:
                    self._held[name] = Rows(self.fetched(restricted(None), most).content)
                except DeclinedError:
                    self._more_than[name] = 2 * most + 1
        if name in self._held:
            return self._held[name].index(places)
        kinds = tuple(shape.kinds[place] for place in places)
        found = Rows()
        for chunk in self._chunks(keys):
            for batch in self._session.batches(restricted(Given(kinds, chunk))):
                found.add(set(batch))
        return found.index(places)

    def _chunks(self, keys: Collection[Row]) -> Iterator[list[Row]]:
        chunk: list[Row] = []
        size = 0
        for key in keys:
            size += characters(key)
            if chunk and size > self.dialect.most_characters:
                yield chunk
                chunk, size = [], characters(key)
            chunk.append(key)
        if chunk:
            yield chunk
