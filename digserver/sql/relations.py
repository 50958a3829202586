"""Relations over keys. Each becomes one named subquery (``statements.py``)."""

from collections.abc import Collection, Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

from digserver.sql.columns import Row, Type
from digserver.sql.comparisons import Test
from digserver.sql.mapping import Entry
from digserver.sql.spaces import End, Space
from digserver.sql.values import Reading

Variables: TypeAlias = tuple[Hashable, ...]
FAN_OUT = 10
"""A guess at the rows that one key leads to."""


class Atom(NamedTuple):
    source: Any
    """A relation or, in a rule, whatever stands for one."""
    variables: Variables


class Rule(NamedTuple):
    head: Variables
    body: tuple[Atom, ...]


@dataclass(frozen=True, eq=False)
class Table:
    entry: Entry
    rows: int
    """An estimate."""


@dataclass(frozen=True, eq=False)
class Described:
    """A table with its columns as they are during one request."""

    table: Table
    types: tuple[Type, ...]
    ends: tuple[End, ...]

    @property
    def reading(self) -> Reading:
        return Reading(self.table.entry, self.types[-1])


class Relation:
    kinds: tuple[str, ...]
    rows: float
    """An estimate."""
    parts = 1
    """Itself and those that it is made of, each as often as it is referred to."""
    characters = 0
    """Of the given keys in all those."""
    repeats = False
    """Whether a row is likely to come many times."""

    def _made_of(self, inputs: Iterable["Relation"]) -> None:
        for relation in inputs:
            self.parts += relation.parts
            self.characters += relation.characters


class Scan(Relation):
    """The keys of a table and, if wanted, its values, where those pass a test."""

    def __init__(
        self,
        described: Described,
        spaces: Sequence[Space],
        *,
        with_values: bool = False,
        test: Test | None = None,
        bound: str = "lower",
    ) -> None:
        """The bound ``upper`` lets a value pass if SQL cannot judge it, and ``gap`` only then."""
        self.described, self.spaces, self.with_values = described, spaces, with_values
        self.test, self.bound = test, bound
        keys = tuple(kind for space in spaces for kind in space.kinds)
        self.kinds = keys + (described.reading.kinds if with_values else ())
        self.rows = described.table.rows / (1 if test is None else 3)
        self.is_stored = all(type.kind != "other" and not type.loose for type in described.types)
        self.is_stored &= keys == tuple(kind for end in described.ends for kind in end.kinds)
        self.is_stored &= not any(type.collated for type in described.types)
        """Whether its keys are columns of the table, and not expressions."""


class Given(Relation):
    def __init__(self, kinds: tuple[str, ...], content: Collection[Row]) -> None:
        self.kinds, self.content, self.rows = kinds, content, len(content)
        self.characters = sum(map(characters, content))


class Select(Relation):
    """A join of ``sources``, less the rows that a filter lacks."""

    def __init__(
        self,
        columns: Variables,
        sources: Sequence[Atom],
        filters: Sequence[Atom] = (),
        *,
        distinct: bool = False,
    ) -> None:
        self.columns, self.sources, self.filters = columns, sources, filters
        self.distinct = distinct
        kinds = {v: k for a in sources for v, k in zip(a.variables, a.source.kinds, strict=True)}
        self.kinds = tuple(kinds[column] for column in columns)
        sizes = [atom.source.rows for atom in (*sources, *filters)]
        widest = max(sizes[: len(sources)])
        self.rows = min(widest, min(sizes) * (FAN_OUT if len(kinds) > 1 else 1))
        self.repeats = not distinct and (
            len(set(columns)) < len(kinds) or any(atom.source.repeats for atom in sources)
        )
        self._made_of(atom.source for atom in (*sources, *filters))


class Union(Relation):
    repeats = True

    def __init__(self, arms: Sequence[Relation]) -> None:
        self.arms, self.kinds = arms, arms[0].kinds
        self.rows = sum(arm.rows for arm in arms)
        self._made_of(arms)


class Count(Relation):
    """The rows that ``counted`` has so many times or more."""

    def __init__(self, least: int, counted: Relation) -> None:
        self.least, self.counted = least, counted
        self.kinds, self.rows = counted.kinds, counted.rows / 3
        self._made_of([counted])


class Last(Relation):
    """Within a loop, what its last round found for one of its relations."""

    def __init__(self, number: int, base: Relation) -> None:
        self.number, self.kinds, self.rows = number, base.kinds, base.rows


class Loop(Relation):
    """The least solution of linear rules, for relations of one shape, as numbered rows."""

    def __init__(self, bases: Sequence[Relation], steps: Sequence[tuple[int, Rule]]) -> None:
        """A step is the number of a relation, and a rule whose first atom is a ``Last``."""
        self.bases, self.steps = bases, steps
        self.kinds = ("integer", *bases[0].kinds)
        inputs = [atom.source for _, step in steps for atom in step.body[1:]]
        start = sum(base.rows for base in bases)
        self.rows = start + min(start * FAN_OUT, sum(relation.rows for relation in inputs))
        self._made_of([*bases, *inputs])


class Member(Relation):
    def __init__(self, loop: Loop, number: int) -> None:
        self.loop, self.number = loop, number
        self.kinds, self.rows = loop.kinds[1:], loop.rows
        self._made_of([loop])


def characters(row: Row) -> int:
    return sum(len(str(key)) + 3 for key in row)


def whole(relation: Relation) -> Atom:
    return Atom(relation, tuple(range(len(relation.kinds))))


def variables_of(atoms: Iterable[Atom]) -> set[Hashable]:
    return {variable for atom in atoms for variable in atom.variables}


def delay(atom: Atom, bound: Collection[Hashable], head: Variables) -> tuple[bool, bool, bool]:
    """Tests are joined first. Last comes what may pair up all the edges of an individual."""
    shared = {variable for variable in atom.variables if variable in bound}
    widens = shared != set(atom.variables)
    return not shared, widens, widens and shared <= set(head)
