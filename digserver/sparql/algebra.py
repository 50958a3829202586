"""What stands at the leaves of rdflib's algebra: terms, triples, paths, tables and calls.

A node of the algebra is a ``CompValue``. One named ``BGP`` has a ``block``, and an expression is a
``Var``, a ``Constant``, or a node named ``call`` with an ``op`` and ``args``.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from rdflib.plugins.sparql.parserutils import CompValue

from digserver.sparql.results import Cell, Row

Node: TypeAlias = Any
Expression: TypeAlias = Any
VOLATILE = {"RAND", "UUID", "STRUUID", "BNODE"}


class Var(str):
    """A variable. Only a blank node's has a space in its name, or one that the query lacks."""

    __slots__ = ()

    @property
    def is_hidden(self) -> bool:
        return " " in self


class Exists(Var):
    """A variable for whether a pattern has a match, so that this is found for many rows at once."""

    pattern: Node


@dataclass(frozen=True)
class Constant:
    cell: Cell


@dataclass(frozen=True)
class Path:
    """The kind is ``/``, ``|``, ``^``, ``*``, ``+``, ``?`` or ``!``. A part may be an IRI."""

    kind: str
    parts: tuple["Path | str", ...]


Term: TypeAlias = Var | Cell
Triple: TypeAlias = tuple[Term, Var | str | Path, Term]


@dataclass
class Block:
    triples: list[Triple] = field(default_factory=list)


@dataclass
class Table:
    columns: tuple[Var, ...]
    rows: list[Row]


def call(op: str, *args: Expression) -> Expression:
    return CompValue("call", op=op, args=list(args))


def is_call(expression: Expression, *ops: str) -> bool:
    return isinstance(expression, CompValue) and expression.op in ops


def parts(node: Node) -> Iterator[Any]:
    """The node and all within it, but for the patterns of EXISTS."""
    todo = [node]
    while todo:
        yield (part := todo.pop())
        if isinstance(part, CompValue):
            todo += reversed(part.values())
        elif type(part) in (list, tuple):
            todo += reversed(part)
        elif isinstance(part, dict):
            todo += part.values()
        elif isinstance(part, Block):
            todo += reversed(part.triples)
        elif isinstance(part, Table):
            todo += reversed(part.columns)


def variables(node: Node) -> set[Var]:
    """All that it mentions."""
    found = {part for part in parts(node) if isinstance(part, Var)}
    return found.union(*(variables(var.pattern) for var in found if isinstance(var, Exists)))


def is_volatile(expression: Expression) -> bool:
    return any(is_call(part, *VOLATILE) for part in parts(expression))


def conjuncts(expression: Expression) -> list[Expression]:
    if is_call(expression, "&&"):
        return [part for argument in expression.args for part in conjuncts(argument)]
    return [expression]
