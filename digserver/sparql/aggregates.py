"""GROUP BY and its aggregates. Rows are folded a batch at a time, and are not kept."""

from collections import Counter
from collections.abc import Callable, Container, Iterable, Iterator
from itertools import repeat
from typing import Any

from digserver.sparql import values
from digserver.sparql.algebra import Node, Var
from digserver.sparql.expressions import Expressions
from digserver.sparql.functions import FAILURES, text_of
from digserver.sparql.results import Cell, Literal, Row
from digserver.sparql.solutions import Columns, Work, batches, picker
from digserver.terms.vocabulary import INTEGER

Tally = dict[Any, int]
"""How often each value has come in a group. None counts the errors and unbound variables."""
_STRICT = ("Aggregate_Sum", "Aggregate_Avg", "Aggregate_GroupConcat")
"""Without the rows on which their expression fails, these would look whole and be wrong."""


def grouped(
    rows: Iterable[Row],
    columns: Columns,
    certain: Container[str],
    keys: Columns,
    aggregates: list[Node],
    expressions: Expressions,
    work: Work,
) -> Iterator[Row]:
    """For each group its keys, and then the aggregates. Every row binds the ``certain`` columns."""
    key_of = picker([columns.index(name) for name in keys])
    visible = picker([place for place, name in enumerate(columns) if " " not in name])
    sizes: Counter[Row] = Counter({} if keys else {(): 0})
    counters = [Counter[tuple[Row, Any]]() for _ in aggregates]
    readers = [
        None if _counts_rows(one, certain) else _reader(one, columns, visible, expressions)
        for one in aggregates
    ]
    for batch in batches(work.checked(rows), lazy=False):
        groups = list(map(key_of, batch))
        sizes.update(groups)
        for counter, read in zip(counters, readers, strict=True):
            if read:
                counter.update(zip(groups, read(work.checked(batch)), strict=True))
        work.hold(len(sizes) + sum(map(len, counters)), len(keys) + 1)
    results = []
    for aggregate, counter, read in zip(aggregates, counters, readers, strict=True):
        tallies: dict[Row, Tally] = {group: {} if read else {True: n} for group, n in sizes.items()}
        for (group, cell), count in counter.items():
            tallies[group][cell] = 1 if aggregate.distinct else count
        fold = _fold(aggregate, (cell for _, cell in counter), work)
        is_strict = aggregate.name in _STRICT and not isinstance(aggregate.vars, Var)
        results.append([_folded(fold, one, is_strict) for one in work.checked(tallies.values())])
    cells = zip(*results, strict=True) if results else repeat(())
    return (group + rest for group, rest in zip(sizes, cells, strict=False))


def _counts_rows(aggregate: Node, certain: Container[str]) -> bool:
    counted = aggregate.vars
    is_always_bound = counted is None or (isinstance(counted, Var) and counted in certain)
    return aggregate.name == "Aggregate_Count" and not aggregate.distinct and is_always_bound


def _reader(
    aggregate: Node, columns: Columns, visible: Callable[[Row], Row], expressions: Expressions
) -> Callable[[Iterable[Row]], Iterable[Any]]:
    if aggregate.vars is None:
        return lambda rows: map(visible, rows)
    evaluate = expressions.evaluator(aggregate.vars, columns)
    if aggregate.name == "Aggregate_Count" and not aggregate.distinct:
        return lambda rows: (None if cell is None else True for cell in map(evaluate, rows))
    return lambda rows: map(evaluate, rows)


def _fold(aggregate: Node, cells: Iterable[Cell], work: Work) -> Callable[[Tally], Any]:
    def total(tally: Tally) -> tuple[str, Any]:
        found = (INTEGER, 0)
        for cell, count in tally.items():
            part = values.operated("*", values.typed(cell), (INTEGER, count))
            found = values.operated("+", found, part)
        return found

    def average(tally: Tally) -> Cell:
        if not tally:
            return values.number(INTEGER, 0)
        return values.number(*values.operated("/", total(tally), (INTEGER, sum(tally.values()))))

    def concatenation(tally: Tally) -> Cell:
        work.spend(sum((len(text_of(c)) + len(aggregate.separator)) * n for c, n in tally.items()))
        texts = (text for cell, count in tally.items() for text in repeat(text_of(cell), count))
        return Literal(aggregate.separator.join(texts))

    match aggregate.name.removeprefix("Aggregate_"):
        case "Count":
            return lambda tally: values.number(INTEGER, sum(tally.values()))
        case "Sum":
            return lambda tally: values.number(*total(tally))
        case "Avg":
            return average
        case "GroupConcat":
            return concatenation
        case "Sample":
            return lambda tally: next(iter(tally), None)
    extreme, places = min if aggregate.name.endswith("Min") else max, values.sort_keys(cells)
    return lambda tally: extreme(tally, key=places.__getitem__, default=None)


def _folded(fold: Callable[[Tally], Cell | None], tally: Tally, is_strict: bool) -> Cell | None:
    if tally.pop(None, 0) and is_strict:
        return None
    try:
        return fold(tally)
    except FAILURES:
        return None
