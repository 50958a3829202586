"""The operators of the algebra, as plans that stream rows and pass hints to the patterns."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain, islice
from typing import TypeAlias

from rdflib.plugins.sparql.operators import TrueFilter

from digserver.errors import InputError
from digserver.sparql import patterns
from digserver.sparql.aggregates import grouped
from digserver.sparql.algebra import (
    Exists,
    Expression,
    Node,
    Var,
    conjuncts,
    is_call,
    is_volatile,
    parts,
    variables,
)
from digserver.sparql.expressions import SOLUTION, Expressions, allowed_cells
from digserver.sparql.functions import blank_node
from digserver.sparql.graphs import Graph
from digserver.sparql.parsing import EVERYTHING
from digserver.sparql.results import Row
from digserver.sparql.solutions import (
    FIRST_BATCH,
    UNIT,
    Columns,
    Hints,
    Joining,
    Plan,
    Work,
    alike,
    arranged,
    batches,
    joined,
    picker,
    table,
)
from digserver.sparql.values import FALSE, TRUE, sort_keys

Needed: TypeAlias = frozenset[str] | None
"""The variables that are read later, if it does not matter how often a solution comes."""
Tests: TypeAlias = Sequence[Expression]


@dataclass(frozen=True)
class Operators:
    graph: Callable[[], Graph]
    named: Mapping[str, Graph]
    expressions: Expressions
    work: Work
    order: Sequence[Var]
    """The columns of ``SELECT *``."""
    seed: Plan = UNIT
    """What each group starts from. Within EXISTS, that is the rows that are being tested."""
    unbound: dict[str, None] = field(default_factory=dict)
    """The variables that are selected or ordered by, and that nothing binds."""

    def plan(self, node: Node, needed: Needed = None, tests: Tests = ()) -> Plan:
        """The node's solutions that pass the tests. Each test is made as early as it can be."""
        self.work.job.check()
        match node.name:
            case "Filter":
                own = conjuncts(node.expr)
                early = [test for test in own if _is_movable(test, _certain(node.p))]
                late = [test for test in own if not any(test is other for other in early)]
                inner = self.plan(node.p, _wider(needed, late), [*tests, *early])
                return self._filtered(inner, late)
            case "BGP" if node.block:
                wanted = _wider(needed, tests)
                return patterns.plan(
                    node.block.triples, self.graph(), wanted, tests, self._filtered
                )
            case "Join" | "LeftJoin" | "Minus":
                return self._binary(node, needed, tests)
            case "Union":
                return self._united([self.plan(part, needed, tests) for part in _branches(node)])
            case "Extend":
                early, late = _split(tests, node.p)
                inner = self.plan(node.p, _wider(needed, [node.expr, *late]), early)
                return self._filtered(self._extended(inner, node.var, node.expr), late)
        return self._filtered(self._whole(node, _wider(needed, tests)), tests)

    def _whole(self, node: Node, needed: Needed) -> Plan:
        match node.name:
            case "BGP":
                return self.seed
            case "values":
                return table(node.res[0]["table"].columns, node.res[0]["table"].rows)
            case "ToMultiSet":
                inner = replace(self, seed=UNIT).plan(node.p, needed)
                return joined(self.seed, inner, self.work)
            case "Graph":
                return self._in_graphs(node, needed)
            case "Project":
                return self._projected(node, needed)
            case "Distinct" | "Reduced":
                inner = self.plan(
                    node.p, frozenset(variables(node.p.PV) | {*self._starred(node.p)})
                )
                width = len(inner.columns)
                return Plan(inner.columns, lambda *how: self.work.distinct(inner.rows(*how), width))
            case "OrderBy":
                return self._ordered(self.plan(node.p, _wider(needed, node.expr)), node.expr)
            case "Slice":
                inner, end = self.plan(node.p), node.length
                window = node.start, None if end is None else node.start + end
                return Plan(
                    inner.columns,
                    lambda _, lazy: islice(inner.rows({}, lazy or end is not None), *window),
                )
        return self._aggregated(node)

    def _binary(self, node: Node, needed: Needed, tests: Tests) -> Plan:
        one, other = node.p1, node.p2
        if node.name == "Join" and _comes_first(other):
            one, other = other, one
        on_left, late = _split(tests, one)
        on_right, late = _split(late, other) if node.name == "Join" else ([], late)
        own = [] if node.expr is None or node.expr is TrueFilter else conjuncts(node.expr)
        inside, own = _split(own, other)
        needed = _wider(needed, [*late, *own, *self.seed.columns])
        left = self.plan(one, _wider(needed, [other]), on_left)
        if node.name == "Minus":
            needed = frozenset()
        right = self.plan(other, _wider(needed, [*left.columns]), [*on_right, *inside])
        if node.name == "Join":
            return self._filtered(joined(left, right, self.work), late)
        joining = Joining(left, right, self.work)
        if node.name == "Minus":
            plan = Plan(left.columns, partial(joining.minus, given=self.seed.columns))
            return self._filtered(plan, late)

        def sifted(rows: Iterable[Row]) -> Iterable[Row]:
            pairs = Plan((*joining.columns, "row number"), lambda hints, lazy: rows)
            return self._filtered(pairs, own).rows({}, True)

        sifted(())  # so that a fault in the condition is found with no row too
        plan = Plan(joining.columns, partial(joining.optional, sifted=sifted if own else None))
        return self._filtered(plan, late)

    def _united(self, plans: list[Plan]) -> Plan:
        columns = tuple(dict.fromkeys(name for plan in plans for name in plan.columns))
        return Plan(
            columns,
            lambda *how: chain.from_iterable(
                arranged(plan.rows(*how), plan.columns, columns) for plan in plans
            ),
        )

    def _in_graphs(self, node: Node, needed: Needed) -> Plan:
        def within(name: str) -> Plan:
            inner = replace(self, graph=lambda: self.named[name])
            return inner.plan(node.p, _wider(needed, [node.term]))

        def labelled(name: str) -> Plan:
            plan = joined(table((node.term,), [(name,)]), within(name), self.work)
            return Plan(
                plan.columns,
                lambda hints, lazy: (
                    plan.rows(hints, lazy) if name in hints.get(node.term, [name]) else ()
                ),
            )

        nothing = table(tuple(_certain(node)), [])
        if isinstance(node.term, Var):
            return self._united([nothing, *map(labelled, self.named)])
        return within(node.term) if node.term in self.named else nothing

    def _starred(self, node: Node) -> Iterable[Var]:
        return self.order if EVERYTHING in node.PV else ()

    def _projected(self, node: Node, needed: Needed) -> Plan:
        columns = tuple(dict.fromkeys(self._starred(node) or node.PV))
        inner = self.plan(node.p, None if needed is None else frozenset(columns))
        if EVERYTHING in node.PV:
            columns = tuple(name for name in columns if name in inner.columns)
        self._note_unbound(columns, inner)

        def rows(hints: Hints, lazy: bool) -> Iterable[Row]:
            own = {name: cells for name, cells in hints.items() if name in columns}
            return arranged(inner.rows(own, lazy), inner.columns, columns)

        return Plan(columns, rows)

    def _note_unbound(self, expressions: Iterable[Expression], plan: Plan) -> None:
        for name in parts(list(expressions)):
            if isinstance(name, Var) and not name.is_hidden and name not in plan.columns:
                self.unbound[name] = None

    def _ordered(self, plan: Plan, conditions: list[Node]) -> Plan:
        self._note_unbound(conditions, plan)
        wide = self._tested(plan, conditions)
        keys = [self.expressions.evaluator(key.expr, wide.columns) for key in conditions]

        def rows(hints: Hints, lazy: bool) -> Iterable[Row]:
            found = list(self.work.bounded(wide.rows(hints, False), len(wide.columns)))
            for key, condition in reversed(list(zip(keys, conditions, strict=True))):
                cells = list(map(key, self.work.checked(found)))
                places = list(map(sort_keys(cells).__getitem__, cells))
                descending = condition.order == "DESC"
                order = sorted(range(len(found)), key=places.__getitem__, reverse=descending)
                found = list(map(found.__getitem__, order))
            return found

        return Plan(wide.columns, rows)

    def _aggregated(self, node: Node) -> Plan:
        keys: Columns = tuple(dict.fromkeys(node.p.expr or ()))
        # rdflib samples each selected variable, which is a key and so has its value already.
        aggregates = [part for part in node.A if "distinct" in part]
        is_of_sets = all(part.distinct and part.vars is not None for part in aggregates)
        needed = _wider(frozenset(keys), aggregates) if is_of_sets else None
        inner = self._tested(self.plan(node.p.p, needed), aggregates)
        self._note_unbound([*keys, *aggregates], inner)
        columns, certain = tuple(dict.fromkeys(inner.columns + keys)), _certain(node.p.p)
        for part in aggregates:
            if part.vars is not None:
                self.expressions.evaluator(part.vars, columns)

        def rows(hints: Hints, lazy: bool) -> Iterable[Row]:
            found = arranged(inner.rows({}, False), inner.columns, columns)
            return grouped(found, columns, certain, keys, aggregates, self.expressions, self.work)

        return Plan(keys + tuple(part.res for part in aggregates), rows)

    def _extended(self, plan: Plan, name: Var, expression: Expression) -> Plan:
        if name in plan.columns:
            if type(expression) is Var and expression.is_hidden and expression not in plan.columns:
                return plan  # a key, which rdflib samples
            if name not in self.seed.columns:
                raise InputError(f"?{name} is bound already, so AS cannot bind it")
            other = self._extended(plan, Var("bound again"), expression)
            place = plan.columns.index(name)
            return Plan(
                plan.columns,
                lambda *how: (r[:-1] for r in other.rows(*how) if r[-1] in (None, r[place])),
            )
        wide = self._tested(plan, [expression])
        if any(is_call(part, "BNODE") for part in parts(expression)):
            wide = _with_solution_names(wide)
        evaluate = self.expressions.evaluator(expression, wide.columns)
        return Plan(
            (*wide.columns, name), lambda *how: ((*row, evaluate(row)) for row in wide.rows(*how))
        )

    def _filtered(self, plan: Plan, tests: Tests) -> Plan:
        if not tests:
            return plan
        listed = dict(filter(None, map(allowed_cells, tests)))

        def hinted(hints: Hints, lazy: bool) -> Iterable[Row]:
            return self.work.checked(inner.rows({**hints, **listed}, lazy))

        inner, plan = plan, Plan(plan.columns, hinted)
        for test in sorted(tests, key=lambda test: any(type(p) is Exists for p in parts(test))):
            plan = self._passing(plan, test)
        return plan

    def _passing(self, plan: Plan, test: Expression) -> Plan:
        wide = self._tested(plan, [test])
        sieve = self.expressions.sieve(test, wide.columns)
        return Plan(
            plan.columns, lambda *how: arranged(sieve(wide.rows(*how)), wide.columns, plan.columns)
        )

    def _tested(self, plan: Plan, expressions: Tests) -> Plan:
        """The plan with a column for each EXISTS in the expressions."""
        for part in parts(list(expressions)):
            if isinstance(part, Exists):
                plan = self._with_exists(plan, part)
        return plan

    def _with_exists(self, plan: Plan, exists: Exists) -> Plan:
        mentioned = variables(exists.pattern)
        shared = tuple(name for name in plan.columns if name in mentioned)

        def matching(names: Columns, keys: list[Row]) -> Plan:
            inner = replace(self, seed=table(names, keys)).plan(exists.pattern, frozenset(names))
            return Plan(names, lambda *how: arranged(inner.rows(*how), inner.columns, names))

        def rows(hints: Hints, lazy: bool) -> Iterator[Row]:
            for batch in batches(self.work.checked(plan.rows(hints, lazy)), lazy):
                for names, some in alike(batch, plan.columns, shared):
                    keys = list(map(picker([plan.columns.index(name) for name in names]), some))
                    failing = set(keys)
                    is_few = len(failing) <= FIRST_BATCH
                    for key in self.work.checked(matching(names, [*failing]).rows({}, is_few)):
                        failing.discard(key)
                        if not failing:
                            break
                    pairs = zip(some, keys, strict=True)
                    yield from ((*row, FALSE if key in failing else TRUE) for row, key in pairs)

        matching(shared, [])  # so that a fault in the pattern is found with no row too
        return Plan((*plan.columns, exists), rows)


def _with_solution_names(plan: Plan) -> Plan:
    if SOLUTION in plan.columns:
        return plan
    columns = (*plan.columns, SOLUTION)
    return Plan(columns, lambda *how: ((*row, blank_node()) for row in plan.rows(*how)))


def _branches(node: Node) -> list[Node]:
    found = []
    while node.name == "Union":
        found.append(node.p2)
        node = node.p1
    return [node, *reversed(found)]


def _comes_first(node: Node) -> bool:
    """Whether it can give hints, but take none."""
    while node.name in ("ToMultiSet", "Project", "Distinct", "Extend", "Filter", "OrderBy"):
        node = node.p
    return node.name in ("values", "Slice", "AggregateJoin")


def _wider(needed: Needed, readers: Sequence[Node]) -> Needed:
    if needed is None or is_volatile(list(readers)):
        return None
    return needed | variables(list(readers))


def _is_movable(test: Expression, certain: set[str]) -> bool:
    names = (part for part in parts(test) if isinstance(part, Var))
    return not is_volatile(test) and all(name in certain for name in names)


def _split(tests: Tests, node: Node) -> tuple[list[Expression], list[Expression]]:
    """The tests that the node's own solutions decide, and the others."""
    certain = _certain(node) if tests else set()
    movable = [_is_movable(test, certain) for test in tests]
    pairs = list(zip(tests, movable, strict=True))
    return [test for test, early in pairs if early], [test for test, early in pairs if not early]


def _certain(node: Node) -> set[str]:
    """Variables that every solution binds."""
    match node.name:
        case "BGP":
            return {*variables(node.block)}
        case "Join":
            return _certain(node.p1) | _certain(node.p2)
        case "LeftJoin" | "Minus":
            return _certain(node.p1)
        case "Union":
            return set.intersection(*map(_certain, _branches(node)))
        case "Filter" | "Extend":
            return _certain(node.p)
        case "Graph":
            return _certain(node.p) | variables(node.term)
    return set()
