"""Expressions as functions of a row, which give None where SPARQL has an error."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from operator import itemgetter
from typing import Any, TypeAlias

from digserver.errors import InputError
from digserver.owl.writing.spelling import Remembered
from digserver.sparql.algebra import Constant, Expression, Var, is_call, is_volatile, parts
from digserver.sparql.functions import FAILURES, Functions, blank_node
from digserver.sparql.results import Cell, Literal, Row
from digserver.sparql.solutions import Columns, picker
from digserver.sparql.values import FALSE, TRUE, NoValue, truth
from digserver.terms.vocabulary import STRING

Evaluator: TypeAlias = Callable[[Row], Cell | None]


def holds(cell: Cell | None) -> bool | None:
    try:
        return cell is TRUE or (None if cell is None else truth(cell))
    except NoValue:
        return None


class Expressions:
    def __init__(self, functions: Functions) -> None:
        self._functions = functions

    def evaluator(self, expression: Expression, columns: Columns) -> Evaluator:
        """A value is worked out once for each combination of the cells that it depends on."""
        if isinstance(expression, Var | Constant) or is_volatile(expression):
            return self._compiled(expression, columns)
        used = tuple({p: None for p in parts(expression) if isinstance(p, Var) and p in columns})
        known = Remembered(self._compiled(expression, used))
        key = picker([columns.index(name) for name in used])
        return lambda row: known[key(row)]

    def sieve(self, test: Expression, columns: Columns) -> Callable[[Iterable[Row]], Iterator[Row]]:
        evaluate = self.evaluator(test, columns)
        return lambda rows: (
            row for row in rows if (cell := evaluate(row)) is not FALSE and holds(cell)
        )

    def _compiled(self, expression: Expression, columns: Columns) -> Evaluator:
        if isinstance(expression, Constant):
            cell = expression.cell
            return lambda row: cell
        if isinstance(expression, Var):
            is_there = expression in columns
            return itemgetter(columns.index(expression)) if is_there else lambda row: None
        op, arguments = expression.op, [self._compiled(part, columns) for part in expression.args]
        match op, arguments:
            case "&&" | "||", _:
                return partial(_logic, op == "||", arguments)
            case "IN", [sought, *listed]:
                equal = self._functions["="]
                return partial(_logic, True, [_strict(equal, [sought, one]) for one in listed])
            case "BOUND", [variable]:
                return lambda row: FALSE if variable(row) is None else TRUE
            case "IF", [test, then, otherwise]:
                branches: dict[bool | None, Evaluator] = {True: then, False: otherwise}
                branches[None] = lambda row: None
                return lambda row: branches[holds(test(row))](row)
            case "COALESCE", _:
                return lambda row: next((c for f in arguments if (c := f(row)) is not None), None)
            case "BNODE", []:
                return lambda row: blank_node()
            case "BNODE", [label]:
                return partial(_labelled, label, columns)
        function = self._functions[op]
        if ":" in op and len(arguments) != 1:
            raise InputError(f"the cast <{op}> takes one argument")
        return _strict(function, arguments)


def _strict(function: Callable[..., Any], arguments: list[Evaluator]) -> Evaluator:
    def evaluate(row: Row) -> Any:
        cells = [argument(row) for argument in arguments]
        try:
            return None if None in cells else function(*cells)
        except FAILURES:
            return None

    return evaluate


def _logic(decisive: bool, arguments: list[Evaluator], row: Row) -> Cell | None:
    """An error counts only if no other argument decides."""
    failed = False
    for argument in arguments:
        if (outcome := holds(argument(row))) is decisive:
            return TRUE if decisive else FALSE
        failed |= outcome is None
    return None if failed else FALSE if decisive else TRUE


SOLUTION = "this solution"
"""A column with a name for the row, so that BNODE gives one node for a label in one solution."""


def _labelled(label: Evaluator, columns: Columns, row: Row) -> Cell | None:
    if not isinstance(cell := label(row), Literal) or cell.datatype != STRING:
        return None
    stem = row[columns.index(SOLUTION)] if SOLUTION in columns else blank_node()
    return f"{stem}-{cell.text.encode().hex()}"


def allowed_cells(test: Expression) -> tuple[str, set[Cell]] | None:
    """A variable that passes the test only with one of a few IRIs or strings."""
    if is_call(test, "||"):
        found = [allowed_cells(part) or (None, set()) for part in test.args]
        names, sets = zip(*found, strict=True)
        return (names[0], set().union(*sets)) if len({*names}) == 1 and names[0] else None
    if not is_call(test, "=", "SAMETERM", "IN"):
        return None
    variable, *others = (
        test.args[::-1] if type(test.args[-1]) is Var and test.op != "IN" else test.args
    )
    cells = [other.cell for other in others if isinstance(other, Constant)]
    has_one_spelling = all(isinstance(c, str) or c.datatype == STRING or c.language for c in cells)
    is_listing = type(variable) is Var and len(cells) == len(others) and has_one_spelling
    return (variable, set(cells)) if is_listing else None
