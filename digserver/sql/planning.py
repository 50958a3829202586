"""From definitions to relations.

A rule is joined an atom at a time, the smallest first. Where few rows meet a large definition,
they are passed into it as its *demand*, so that only the rows that can matter are read. That is
the method of magic sets.
"""

import itertools
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from digserver.sql.algebra import Algebra
from digserver.sql.columns import Row
from digserver.sql.frontiers import Index, Places, fixpoint
from digserver.sql.relations import (
    FAN_OUT,
    Atom,
    Given,
    Last,
    Loop,
    Member,
    Relation,
    Rule,
    Scan,
    Union,
    Variables,
    delay,
    variables_of,
    whole,
)
from digserver.sql.rules import Definition, is_edge
from digserver.sql.spaces import DeclinedError

Demand: TypeAlias = tuple[Places, Relation] | None
"""The keys that are wanted at some places of a relation."""
System: TypeAlias = Mapping[Definition, Sequence[Rule]]
MOST_DEMANDS = 2000
SCANNING_RATIO = 100_000
"""Without indexes a demand saves joins but no reading, so it pays only if it is tiny."""


@dataclass(frozen=True)
class _Shape:
    kinds: tuple[str, ...]
    rows: float


class Planner:
    def __init__(self, algebra: Algebra, roots: Collection[Definition]) -> None:
        self._algebra, self._dialect = algebra, algebra.dialect
        self._cycles: dict[Definition, list[Definition]] = {}
        self._sizes: dict[Definition, float] = {}
        self._planned: dict[tuple[Any, Demand], Relation] = {}
        for group in _components(roots):
            if len(group) > 1 or group[0] in _uses(group[0]):
                self._cycles |= dict.fromkeys(group, group)
            for definition in (each for each in group if not each.least):
                definition.rules = [self._unfolded(rule) for rule in definition.rules]
            self._estimate(group)

    def relation(self, source: Relation | Definition, demand: Demand = None) -> Relation:
        """Just the rows that are demanded."""
        if (source, demand) not in self._planned:
            self._planned[source, demand] = self._new(source, demand)
        return self._planned[source, demand]

    def _new(self, source: Relation | Definition, demand: Demand) -> Relation:
        if isinstance(source, Relation):
            return self._restricted(source, demand)
        if source in self._cycles:
            return self._restricted(self._recursive(source, demand), demand)
        if source.least:
            arms = [self.relation(rule.body[0].source, demand) for rule in source.rules]
            return self._algebra.count(source.least, len(source.kinds), arms)
        arms = [self._rule(_demanding(rule, demand)) for rule in source.rules]
        return self._algebra.union(source.kinds, arms)

    def _restricted(self, relation: Relation, demand: Demand) -> Relation:
        tests = [Atom(demand[1], demand[0])] if demand else []
        return self._algebra.select(whole(relation).variables, [whole(relation)], tests)

    def _unfolded(self, rule: Rule) -> Rule:
        """Without the definitions that only rename another's columns."""

        def unfolded(atom: Atom) -> Atom:
            source = atom.source
            if isinstance(source, Relation) or source in self._cycles or source.least:
                return atom
            (head, (inner, *more)), *others = source.rules
            if more or others or not len(head) == len(set(head)) == len(inner.variables):
                return atom
            return Atom(inner.source, tuple(atom.variables[head.index(v)] for v in inner.variables))

        return Rule(rule.head, tuple(dict.fromkeys(map(unfolded, rule.body))))

    # Estimates

    def _size(self, source: Any) -> float:
        return float(source.rows if isinstance(source, Relation) else self._sizes[source])

    def _estimate(self, group: list[Definition]) -> None:
        def of_rule(body: Sequence[Atom]) -> float:
            sizes = [self._size(atom.source) for atom in body]
            edges = sum(map(is_edge, body)) - is_edge(body[sizes.index(min(sizes))])
            return float(min(max(sizes), min(sizes) * FAN_OUT ** min(edges, 9)))

        bodies = [rule.body for definition in group for rule in definition.rules]
        outside = [[atom for atom in body if atom.source not in group] for body in bodies]
        start = sum(
            of_rule(own) for own, body in zip(outside, bodies, strict=True) if len(own) == len(body)
        )
        further = sum(of_rule(own) for own in outside if own) - start
        self._sizes |= dict.fromkeys(group, start + min(further, start * FAN_OUT**2))

    def _is_worth_demanding(self, few: Relation, source: Any) -> bool:
        if len(self._planned) > MOST_DEMANDS or not self._algebra.fits(few):
            return False
        if isinstance(source, Relation):  # a join on an expression would use no index
            is_indirect = isinstance(source, Scan) and not source.is_stored
            return is_indirect and self._dialect.is_indexed and few.rows * FAN_OUT <= source.rows
        ratio = FAN_OUT if self._dialect.is_indexed or source in self._cycles else SCANNING_RATIO
        return few.rows * ratio <= self._size(source)

    # Rules

    def _rule(self, rule: Rule) -> Relation:
        todo = sorted(rule.body, key=lambda atom: self._size(atom.source))
        first = todo.pop(0)
        current = Atom(self.relation(first.source), first.variables)
        while todo:
            bound = set(current.variables)
            atom = min(todo, key=lambda a: (*delay(a, bound, rule.head), a.source in self._cycles))
            todo.remove(atom)
            needed = variables_of(todo) | set(rule.head)
            shared = tuple(v for v in dict.fromkeys(atom.variables) if v in bound)
            demand: Demand = None
            if shared and self._is_worth_demanding(current.source, atom.source):
                if current.source.parts * 4 > self._dialect.most_parts:  # it is referred to often
                    current = Atom(self._algebra.fetched(current.source), current.variables)
                keys = self._algebra.select(shared, [current])
                demand = tuple(map(atom.variables.index, shared)), keys
            other = Atom(self.relation(atom.source, demand), atom.variables)
            if demand and bound & needed <= set(shared):
                current = other
            else:
                current = self._join(current, other, needed, () if todo else rule.head)
        return self._algebra.select(rule.head, [current])

    def _join(self, left: Atom, right: Atom, needed: set[Any], head: Variables) -> Atom:
        def filters(this: Atom, that: Atom) -> bool:
            return set(this.variables) & needed <= set(that.variables)

        def reduced(this: Atom, that: Atom, always: bool) -> Atom:
            """A row that comes twice would double the join."""
            kept = tuple(
                v for v in dict.fromkeys(this.variables) if v in needed or v in that.variables
            )
            if kept == this.variables and not this.source.repeats and not always:
                return this
            return Atom(self._algebra.select(kept, [this], distinct=True), kept)

        small, large = sorted((left, right), key=lambda atom: atom.source.rows)
        if filters(small, large):
            sources, tests = [large], [small]
        elif filters(large, small):
            sources, tests = [small], [large]
        else:  # SQLite makes an index for a subquery that it has had to store
            always = self._dialect.is_indexed and not self._dialect.is_typed
            sources, tests = [reduced(small, large, always), reduced(large, small, always)], []
        present = dict.fromkeys(v for atom in sources for v in atom.variables)
        columns = head or tuple(v for v in present if v in needed) or tuple(present)[:1]
        return Atom(self._algebra.select(columns, sources, tests), columns)

    # Recursion

    def _recursive(self, wanted: Definition, demand: Demand) -> Relation:
        group = self._cycles[wanted]
        if any(member.least for member in group):
            raise DeclinedError
        if (wanted, None) not in self._planned:
            if demand and (system := self._narrowed(wanted, demand)):
                return self._solved(system)[wanted]
            solved = self._solved({member: member.rules for member in group})
            self._planned |= {(member, None): relation for member, relation in solved.items()}
        return self._planned[wanted, None]

    def _narrowed(self, wanted: Definition, demand: tuple[Places, Relation]) -> System | None:
        """The rules of the cycle, for only the keys that the demand can lead to."""
        group = self._cycles[wanted]
        # A demand for pairs could grow to all pairs.
        keys = self._algebra.select((0,), [whole(demand[1])])
        places_of, todo = {wanted: demand[0][:1]}, [wanted]
        magic = {wanted: Definition(keys.kinds, [Rule(whole(keys).variables, (whole(keys),))])}
        moves = False
        while todo:
            member = todo.pop()
            for head, body in member.rules:
                asked = Atom(magic[member], tuple(head[place] for place in places_of[member]))
                known = _connected(asked, [a for a in body if a.source not in self._cycles])
                for source, variables in (atom for atom in body if atom.source in group):
                    for bound in (set(asked.variables), variables_of(known)):
                        if own := tuple(n for n, v in enumerate(variables) if v in bound)[:1]:
                            break
                    if source not in magic:
                        todo.append(source)
                        places_of[source] = own
                        magic[source] = Definition(tuple(source.kinds[n] for n in own))
                    passed = tuple(variables[n] for n in places_of[source])
                    if not passed or not set(passed) <= variables_of(known):
                        return None
                    moves |= passed != asked.variables
                    if passed != asked.variables or source is not member:
                        way = (asked,) if passed == asked.variables else known
                        magic[source].rules.append(Rule(passed, way))
        solved = self._solved({each: each.rules for each in magic.values()}) if moves else {}
        return {
            member: [
                # If the same keys are handed on, the rules that start the recursion suffice.
                _demanding(rule, (places_of[member], solved.get(magic[member], keys)))
                if moves or not any(atom.source in group for atom in rule.body)
                else rule
                for rule in member.rules
            ]
            for member in group
        }

    def _solved(self, system: System) -> dict[Definition, Relation]:
        steps, bases = [], {}
        for member, rules in system.items():
            own = [rule for rule in rules if any(atom.source in system for atom in rule.body)]
            steps += [(member, rule) for rule in own]
            starts = [self._rule(rule) for rule in rules if rule not in own]
            bases[member] = self._algebra.union(member.kinds, starts)
        if not steps or not any(base.rows for base in bases.values()):
            return bases
        if loop := self._loop(bases, steps):
            return {member: Member(loop, number) for number, member in enumerate(bases)}
        firsts = {member: self._algebra.fetched(base).content for member, base in bases.items()}
        found = fixpoint(firsts, steps, self._lookup, self._algebra.guard)
        return {member: Given(member.kinds, rows) for member, rows in found.items()}

    def _loop(
        self, bases: Mapping[Definition, Relation], steps: Sequence[tuple[Definition, Rule]]
    ) -> Loop | None:
        """A recursive statement, if each step is one edge on from relations of one shape."""
        numbers = {member: number for number, member in enumerate(bases)}
        if not self._dialect.has_recursion or len({member.kinds for member in bases}) > 1:
            return None
        for _, (_, body) in steps:
            outside = [atom for atom in body if atom.source not in numbers]
            if len(outside) < len(body) - 1 or sum(map(is_edge, outside)) > 1:
                return None
        written = []
        for member, (head, body) in steps:
            ((own, variables),) = (atom for atom in body if atom.source in numbers)
            last = Atom(Last(numbers[own], bases[own]), variables)
            choices = [self._arms(atom) for atom in body if atom.source not in numbers]
            for others in itertools.product(*choices):
                written.append((numbers[member], Rule(head, (last, *others))))
                if len(written) > self._dialect.most_parts:
                    return None
        loop = Loop(list(bases.values()), written)
        return loop if written and self._algebra.fits(loop) else None

    def _arms(self, atom: Atom) -> list[Atom]:
        """An edge's tables are joined one by one, or else their indexes would be of no use."""
        relation = self.relation(atom.source)
        apart = isinstance(relation, Union) and is_edge(atom) and self._dialect.is_indexed
        arms = relation.arms if isinstance(relation, Union) and apart else [relation]
        return [Atom(arm, atom.variables) for arm in arms if arm.rows]

    def _lookup(self, source: Any, places: Places, keys: Collection[Row]) -> Index:
        def restricted(given: Given | None) -> Relation:
            return self.relation(source, (places, given) if given else None)

        shape = _Shape(source.kinds, 0 if isinstance(source, Given) else self._size(source))
        return self._algebra.matching(source, shape, places, keys, restricted)


def _demanding(rule: Rule, demand: Demand) -> Rule:
    if demand is None:
        return rule
    places, keys = demand
    return Rule(rule.head, (Atom(keys, tuple(rule.head[place] for place in places)), *rule.body))


def _connected(start: Atom, atoms: list[Atom]) -> tuple[Atom, ...]:
    found = [start]
    while near := [a for a in atoms if a not in found and variables_of(found) & {*a.variables}]:
        found += near
    return tuple(found)


def _uses(definition: Definition) -> list[Definition]:
    sources = (atom.source for rule in definition.rules for atom in rule.body)
    return [source for source in sources if isinstance(source, Definition)]


def _components(roots: Collection[Definition]) -> Iterator[list[Definition]]:
    """The strongly connected components, each after those that it uses (Tarjan's method)."""
    stack: list[Definition] = []
    lowest: dict[Definition, float] = {}
    found: list[list[Definition]] = []

    def visit(definition: Definition) -> float:
        if definition not in lowest:
            lowest[definition] = place = len(stack)
            stack.append(definition)
            lowest[definition] = min([place, *[visit(used) for used in _uses(definition)]])
            if lowest[definition] == place:
                found.append(stack[place:])
                lowest.update(dict.fromkeys(stack[place:], float("inf")))
                del stack[place:]
        return lowest[definition]

    for root in roots:
        visit(root)
    return iter(found)
