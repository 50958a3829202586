"""From the rules that Prolog sends to rules over relations of keys.

A program is a list of definitions, and asks for the first. A definition is a list of rules
``[head, body]`` over numbered variables, and a body is a list of these atoms:

- ``["rows", predicate, variables]``: a row of one of the predicate's entries
- ``["tested", predicate, entry, test, bound, variables]``: a row of that entry whose value passes
  a test (``comparisons.py``). In both, the variable of a value may be left out
- ``["given", rows, variables]``: one of the rows of names
- ``["derived", definition, variables]``
- ``["at_least", n, definition, [variable]]``: the definition pairs it with n others

Each definition is split by the key spaces of its columns. A recursion that only leads from one
space to the next, as from shops to towns to countries, then is none.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from digserver.sql.columns import Row
from digserver.sql.relations import Atom, Described, Given, Relation, Rule, Scan, variables_of
from digserver.sql.spaces import DeclinedError, End, Space, Strangers, divided, own_space
from digserver.sql.values import Reading

Sort: TypeAlias = Space | Strangers | Reading
"""What a variable stands for. It has one column for each of its ``kinds``."""
Sorts: TypeAlias = tuple[Sort, ...]


@dataclass(eq=False)
class Definition:
    kinds: tuple[str, ...]
    rules: list[Rule] = field(default_factory=list)
    """A source is a relation or a definition."""
    least: int = 0
    """If set, each rule has one atom, and a head holds if so many different rows give it."""


@dataclass(frozen=True, eq=False)
class _Read:
    described: Described
    options: dict[str, Any]


@dataclass(frozen=True, eq=False)
class _Names:
    rows: Sequence[Sequence[str]]


@dataclass(frozen=True)
class _AtLeast:
    least: int
    number: int


def predicates_of(program: Sequence[Any]) -> set[int]:
    atoms = (atom for rules in program for _, body in rules for atom in body)
    return {atom[1] for atom in atoms if atom[0] in ("rows", "tested")}


def specialised(
    program: Sequence[Any],
    tables: Callable[[int], Sequence[Described]],
    holds: Callable[[str], bool],
) -> dict[Sorts, Definition]:
    """The first definition, for each choice of sorts that can have rows."""
    definitions = _without_ears(_read(program, tables))
    return _Specialising(definitions, holds).roots()


def _read(program: Sequence[Any], tables: Callable[[int], Sequence[Described]]) -> list[list[Rule]]:
    definitions: list[list[Rule]] = [[] for _ in program]
    unions: dict[Hashable, int] = {}

    def source(atom: Sequence[Any]) -> Any:
        match atom:
            case ["rows", predicate, variables]:
                head = tuple(range(len(variables)))
                if (predicate, head) not in unions:
                    unions[predicate, head] = len(definitions)
                    reads = (
                        _Read(each, {"with_values": len(head) > len(each.ends)})
                        for each in tables(predicate)
                    )
                    definitions.append([Rule(head, (Atom(read, head),)) for read in reads])
                return unions[predicate, head]
            case ["tested", predicate, entry, test, bound, variables]:
                options = {"with_values": len(variables) > 1, "test": dict(test), "bound": bound}
                return _Read(tables(predicate)[entry], options)
            case ["given", rows, _]:
                return _Names(rows)
            case ["derived", number, _]:
                return number
            case ["at_least", least, number, _]:
                return _AtLeast(least, number)
        raise ValueError(f"unknown atom {atom[0]}")

    for rules, given in zip(definitions[:], program, strict=True):
        for head, body in given:
            rules.append(Rule(tuple(head), tuple(Atom(source(a), tuple(a[-1])) for a in body)))
    return definitions


def _without_ears(definitions: list[list[Rule]]) -> list[list[Rule]]:
    """What hangs on a rule by one edge gets a definition of its own, and so is a semi-join."""

    def ear(rule: Rule) -> tuple[Hashable, list[Atom]] | None:
        for variable in sorted(variables_of(rule.body) - set(rule.head), key=str):
            atoms = [atom for atom in rule.body if variable in atom.variables]
            others = variables_of(atoms) - {variable}
            if len(others) == 1 and 1 < len(atoms) < len(rule.body):
                return others.pop(), atoms
        return None

    for rules in definitions[:]:
        for place, rule in enumerate(rules):
            while found := ear(rule):
                variable, atoms = found
                rest = [atom for atom in rule.body if atom not in atoms]
                rule = Rule(rule.head, (*rest, Atom(len(definitions), (variable,))))
                definitions.append([Rule((variable,), tuple(atoms))])
            rules[place] = rule
    return definitions


class _Specialising:
    def __init__(self, definitions: list[list[Rule]], holds: Callable[[str], bool]) -> None:
        self._definitions, self._holds = definitions, holds
        self._leader: dict[Hashable, Hashable] = {}
        self._spaces = self._divide()
        self._strangers = Strangers()
        self._bases: dict[Any, dict[Sorts, Relation]] = {}
        self._made: dict[tuple[Any, Sorts], Definition] = {}
        self._room = 200 + 4 * sum(map(len, definitions))
        """For how many more rules. Each choice of spaces for a rule's variables makes one."""
        self._sorts: list[dict[Sorts, list[tuple[Rule, dict[Hashable, Sort]]]]]
        self._sorts = [{} for _ in definitions]
        self._find_sorts()

    def roots(self) -> dict[Sorts, Definition]:
        return {sorts: self._definition(0, sorts) for sorts in self._sorts[0]}

    def _class(self, place: Hashable) -> Hashable:
        """The columns that variables connect are one class."""
        while (above := self._leader.setdefault(place, place)) != place:
            self._leader[place] = self._leader[above]
            place = above
        return place

    def _divide(self) -> dict[Hashable, dict[End, Space]]:
        reads = set()
        for number, rules in enumerate(self._definitions):
            for place, rule in enumerate(rules):
                for source, variables in (Atom(number, rule.head), *rule.body):
                    owner = source.number if isinstance(source, _AtLeast) else source
                    reads.update([source] if isinstance(source, _Read) else [])
                    for column, variable in enumerate(variables):
                        own = self._class((number, place, variable))
                        self._leader[own] = self._class((owner, column))
        ends = defaultdict(set)
        for read in reads:
            for column, end in enumerate(read.described.ends):
                ends[self._class((read, column))].add(end)
        return {leader: divided(frozenset(members)) for leader, members in ends.items()}

    def _base(self, source: _Read | _Names) -> dict[Sorts, Relation]:
        if source in self._bases:
            return self._bases[source]
        found: dict[Sorts, Relation]
        if isinstance(source, _Read):
            ends = enumerate(source.described.ends)
            spaces = tuple(self._spaces[self._class((source, n))][end] for n, end in ends)
            values = (source.described.reading,) * source.options["with_values"]
            found = {(*spaces, *values): Scan(source.described, spaces, **source.options)}
        else:
            groups: dict[Sorts, set[Row]] = defaultdict(set)
            width = len(source.rows[0]) if source.rows else 0
            shared = (self._spaces.get(self._class((source, n)), {}) for n in range(width))
            columns = [{own_space(end): of[end] for end in of} for of in shared]
            for row in source.rows:
                sorts, keys = zip(*map(self._placed, row, columns), strict=True)
                groups[sorts].add(sum(keys, ()))
            found = {sorts: Given(_kinds(sorts), keys) for sorts, keys in groups.items()}
        return self._bases.setdefault(source, found)

    def _placed(self, name: str, spaces: dict[Space, Space]) -> tuple[Sort, Row]:
        """A shared space can spell more names than its ends can, some of them another's."""
        for own, space in spaces.items():
            key = own.key(name) and space.key(name)
            if key and all(self._holds(part) for part in key if isinstance(part, str)):
                return space, key
        return self._strangers, self._strangers.key(name)

    def _choices(self, source: Any) -> Sequence[Sorts]:
        if isinstance(source, _AtLeast):
            return list({sorts[:1]: None for sorts in self._sorts[source.number]})
        return list(self._sorts[source] if isinstance(source, int) else self._base(source))

    def _typings(self, body: Sequence[Atom]) -> list[dict[Hashable, Sort]]:
        typings: list[dict[Hashable, Sort]] = [{}]
        for source, variables in body:
            choices = self._choices(source)
            typings = [
                wider
                for typing in typings
                for sorts in choices
                for wider in [dict(zip(variables, sorts, strict=True)) | typing]
                if all(wider[v] == sort for v, sort in zip(variables, sorts, strict=True))
            ]
            if len(typings) > self._room:
                raise DeclinedError
        return typings

    def _find_sorts(self) -> None:
        users = defaultdict(set)
        for number, rules in enumerate(self._definitions):
            for source, _ in (atom for rule in rules for atom in rule.body):
                users[source.number if isinstance(source, _AtLeast) else source].add(number)
        todo = dict.fromkeys(range(len(self._definitions)))
        while todo:
            number, _ = todo.popitem()
            found = defaultdict(list)
            for rule in self._definitions[number]:
                for typing in self._typings(rule.body):
                    found[tuple(typing[variable] for variable in rule.head)].append((rule, typing))
            if len(found) > len(self._sorts[number]):
                todo |= dict.fromkeys(users[number])
            self._sorts[number] = found

    def _definition(self, source: int | _AtLeast, sorts: Sorts) -> Definition:
        if made := self._made.get((source, sorts)):
            return made
        made = self._made[source, sorts] = Definition(_kinds(sorts))
        if isinstance(source, _AtLeast):
            made.least = source.least
            for pair in (pair for pair in self._sorts[source.number] if pair[:1] == sorts):
                columns = tuple(range(len(_kinds(pair))))
                atom = Atom(self._definition(source.number, pair), columns)
                made.rules.append(Rule(columns[: len(made.kinds)], (atom,)))
            return made
        for rule, typing in self._sorts[source][sorts]:
            self._room -= 1
            if self._room < 0:
                raise DeclinedError
            body = tuple(self._atom(atom, typing) for atom in rule.body)
            made.rules.append(Rule(tuple(_columns(rule.head, typing)), body))
        return made

    def _atom(self, atom: Atom, typing: dict[Hashable, Sort]) -> Atom:
        sorts = tuple(typing[variable] for variable in atom.variables)
        columns = tuple(_columns(atom.variables, typing))
        if isinstance(atom.source, _Read | _Names):
            return Atom(self._base(atom.source)[sorts], columns)
        return Atom(self._definition(atom.source, sorts), columns)


def _kinds(sorts: Sorts) -> tuple[str, ...]:
    return tuple(kind for sort in sorts for kind in sort.kinds)


def _columns(variables: Sequence[Hashable], typing: dict[Hashable, Sort]) -> Iterator[Hashable]:
    return ((variable, n) for variable in variables for n in range(len(typing[variable].kinds)))


def is_edge(atom: Atom) -> bool:
    """Whether its columns are those of several individuals."""
    return len({column[0] for column in atom.variables if isinstance(column, tuple)}) > 1
