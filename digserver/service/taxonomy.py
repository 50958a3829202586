"""A class hierarchy that follows a KB's edits, so that only what has moved crosses from Prolog."""

from dataclasses import dataclass, field
from itertools import chain, count, filterfalse
from operator import itemgetter
from typing import Any

from digserver.terms.statements import BOTTOM, TOP

Name = str | int
"""A class's name, or 0 for top."""


@dataclass(frozen=True)
class Taxonomy:
    """Later versions share its entries, so none is ever changed."""

    stamp: list[int] = field(default_factory=list)
    """What ``taxonomy_since`` of prolog/hierarchy/subsumption.pl knows this version by."""
    entries: list[list[Any]] = field(default_factory=lambda: [[[TOP], []], [[BOTTOM], [0]]])
    """The answer to the ask ``taxonomy`` of docs/terms.md. Top and bottom come first."""
    positions: dict[Name, int] = field(default_factory=dict)
    """Of the satisfiable names."""
    loose: list[Name] = field(default_factory=list)
    """The names that no axiom has."""

    def changed(self, changes: list[Any]) -> "Taxonomy":
        """All that lies below a dropped name is dropped too, so its position is free."""
        (stamp, dropped, empty, loose), *rows = changes
        old, dropped = (Taxonomy(), []) if dropped == "all" else (self, dropped)
        entries, positions, gone = old.entries.copy(), old.positions.copy(), {*dropped, *old.loose}
        free = iter(sorted({positions.pop(name, 0) for name in gone} - {0}))
        places = chain(free, count(len(entries)))
        rows += [[[name], [0]] for name in loose]
        for names, _ in rows:
            place = 0 if names[0] == 0 else next(places)
            positions.update(dict.fromkeys(names, place))
        for names, parents in rows:
            group = [TOP if name == 0 else ("c", name) for name in names]
            place = positions[names[0]]
            entries[place : place + 1] = [[group, sorted(map(positions.__getitem__, parents))]]
        bottom = [c for c in entries[1][0] if c == BOTTOM or c[1] not in gone]
        entries[1] = [bottom + [("c", name) for name in empty], []]
        if holes := set(free):
            kept = dict(zip(filterfalse(holes.__contains__, range(len(entries))), count()))
            entries = [[entries[n][0], [kept[parent] for parent in entries[n][1]]] for n in kept]
            positions = {name: kept[place] for name, place in positions.items()}
        inner = set(chain.from_iterable(map(itemgetter(1), entries)))
        entries[1][1] = list(filterfalse(inner.__contains__, range(2, len(entries)))) or [0]
        return Taxonomy(stamp, entries, positions, loose)
