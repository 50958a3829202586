"""Basic graph patterns.

Triples about individuals that share variables are one conjunctive query, which the reasoner solves.
Any other triple is a goal of its own. Goals are joined in an order that lets each narrow the next.
"""

from collections.abc import Callable, Collection, Iterable, Sequence
from typing import NamedTuple

from digserver.sparql import class_expressions, paths, ranges
from digserver.sparql.algebra import Expression, Path, Triple, Var, variables
from digserver.sparql.entailed import Entailed
from digserver.sparql.expressions import allowed_cells
from digserver.sparql.graphs import Ends, Graph
from digserver.sparql.results import Row
from digserver.sparql.solutions import UNIT, Columns, Hints, Plan, arranged, joined, picker
from digserver.terms.statements import Term
from digserver.terms.vocabulary import TYPE


class _Goal(NamedTuple):
    plan: Plan
    cost: Callable[[Collection[str]], int]
    """A rank, given the variables that have hints."""


def plan(
    triples: list[Triple],
    graph: Graph,
    needed: Collection[str] | None,
    tests: Sequence[Expression],
    filtered: Callable[[Plan, Sequence[Expression]], Plan],
) -> Plan:
    goals: list[_Goal] = []
    if isinstance(graph, Entailed):
        triples, atoms, claims = class_expressions.separated(triples, graph)
        goals += [_Goal(claim, lambda bound: 6) for claim in claims]
        found = [(triple, graph.atom(*triple)) for triple in triples]
        triples = [triple for triple, atom in found if not atom]
        atoms += [atom for _, atom in found if atom]
        if "source" in graph.kb.options:
            atoms += list(ranges.implied(atoms, tests))
            sifted = []
        else:
            sifted = _sifted(atoms, tests)
            atoms = [atom for atom in atoms if atom not in sifted]
        if needed is not None:
            needed = {*needed, *variables(triples), *(name for c in claims for name in c.columns)}
            needed.update(atom[1] for atom in sifted)
        goals += [_conjunction([atom], graph, needed, 3) for atom in sifted]
        goals += [_conjunction(part, graph, needed, 4) for part in _connected(atoms)]
    goals += [_triple(triple, graph) for triple in triples]
    columns = tuple(dict.fromkeys(name for goal in goals for name in goal.plan.columns))
    listed = {found[0] for found in map(allowed_cells, tests) if found}
    filtered(Plan(columns, lambda hints, lazy: ()), tests)  # a fault is found with no row too

    def rows(hints: Hints, lazy: bool) -> Iterable[Row]:
        whole, rest, waiting = UNIT, list(goals), list(tests)
        while rest:
            bound = {*hints, *listed, *whole.columns}
            goal = min(rest, key=lambda g: _rank(g, bound, whole.columns))
            rest.remove(goal)
            part, waiting = _tested(goal.plan, waiting, filtered)
            whole, waiting = _tested(joined(whole, part, graph.work), waiting, filtered)
        return arranged(whole.rows(hints, lazy), whole.columns, columns)

    return Plan(columns, rows)


def _rank(goal: _Goal, bound: Collection[str], joined_already: Columns) -> tuple[bool, int]:
    columns = goal.plan.columns
    is_product = bool(columns and joined_already) and set(columns).isdisjoint(joined_already)
    return is_product, goal.cost(bound) if columns else -1


def _tested(
    plan: Plan, tests: list[Expression], filtered: Callable[[Plan, Sequence[Expression]], Plan]
) -> tuple[Plan, list[Expression]]:
    """The plan with the tests that it has the variables for, and the other tests."""
    ready = [variables(test) <= set(plan.columns) for test in tests]
    now, later = ([t for t, r in zip(tests, ready, strict=True) if r is x] for x in (True, False))
    return filtered(plan, now), later


def _sifted(atoms: list[Term], tests: Sequence[Expression]) -> list[Term]:
    """The atoms whose values are best tested before a join can multiply them."""
    if not any(atom[0] == "related" for atom in atoms):
        return []
    terms = [term for atom in atoms for term in atom[1::2] if isinstance(term, Var)]
    tested = [variables(test) for test in tests if not allowed_cells(test)]
    return [a for a in atoms if a[0] == "value" and terms.count(a[3]) == 1 and {a[3]} in tested]


def _connected(atoms: list[Term]) -> Iterable[list[Term]]:
    groups: list[tuple[set[Var], list[Term]]] = []
    for atom in atoms:
        names, members = {term for term in atom[1::2] if isinstance(term, Var)}, [atom]
        for group in [group for group in groups if not names.isdisjoint(group[0])]:
            groups.remove(group)
            names, members = names | group[0], group[1] + members
        groups.append((names, members))
    return [members for _, members in groups]


def _conjunction(
    atoms: list[Term], graph: Entailed, needed: Collection[str] | None, cost: int
) -> _Goal:
    terms = [term for atom in atoms for term in atom[1::2]]
    names = tuple(dict.fromkeys(term for term in terms if isinstance(term, Var)))
    head = names if needed is None else tuple(name for name in names if name in needed)
    has_constant = not all(isinstance(term, Var) for term in terms)
    return _Goal(
        Plan(head, lambda hints, lazy: graph.retrieve(head, atoms, hints, lazy)),
        lambda bound: 1 if has_constant or any(name in bound for name in names) else cost,
    )


def _triple(triple: Triple, graph: Graph) -> _Goal:
    subject, verb, target = triple
    terms = triple if isinstance(verb, Var) else (subject, target)
    columns = tuple(dict.fromkeys(term for term in terms if isinstance(term, Var)))
    places = {n: [i for i, t in enumerate(terms) if type(t) is Var and t == n] for n in columns}
    repeats = [(own[0], place) for own in places.values() for place in own[1:]]

    def rows(hints: Hints, lazy: bool) -> Iterable[Row]:
        def ends(term: object) -> Ends:
            return hints.get(term) if isinstance(term, Var) else {term}  # type: ignore[arg-type]

        found: Iterable[Row]
        if isinstance(verb, Var):
            found = graph.triples(ends(subject), ends(verb), ends(target), lazy)
        else:
            is_sure = not (isinstance(subject, Var) and isinstance(target, Var))
            found = paths.pairs(graph, verb, ends(subject), ends(target), lazy, is_sure)
        if repeats:
            found = (row for row in found if all(row[i] == row[j] for i, j in repeats))
        if len(columns) == len(terms):
            return found
        return map(picker([own[0] for own in places.values()]), found)

    def cost(bound: Collection[str]) -> int:
        start, end = (not isinstance(t, Var) or t in bound for t in (subject, target))
        is_open = isinstance(verb, Var) and verb not in bound
        if start and end:
            return 3 * is_open
        if start or end:
            is_wide = is_open or (verb == TYPE and (isinstance(target, Var) or not inferring))
            return 3 if is_wide else 2
        return 5 + 2 * (is_open or isinstance(verb, Path))

    inferring = isinstance(graph, Entailed)
    return _Goal(Plan(columns, rows), cost)
