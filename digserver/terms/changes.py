"""One atomic edit of a KB, and the net effect of several."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

from digserver.terms.statements import Statements, Term


@dataclass
class Change:
    """Clear the KB if asked, then withdraw ``removed``, then tell ``added``."""

    added: Statements = field(default_factory=Statements)
    removed: Statements = field(default_factory=Statements)
    clear: bool = False

    def __bool__(self) -> bool:
        return self.clear or bool(size(self.added) or size(self.removed))


def groups(statements: Statements) -> Iterator[tuple[Term, list[Any]]]:
    """Each predicate that has facts, with the flat list of their arguments."""
    tables: dict[str, dict[Any, list[Any]]] = {
        "instance": statements.instances,
        "related": statements.related,
        "value": statements.values,
    }
    for kind, table in tables.items():
        for key, cells in table.items():
            if cells:
                yield (kind, key), cells


def cells_of(statements: Statements, predicate: Term) -> list[Any]:
    """The list that holds a predicate's facts, made if need be."""
    match predicate:
        case ("instance", concept):
            return statements.instances.setdefault(concept, [])
        case ("related", role):
            return statements.related.setdefault(role, [])
    return statements.values.setdefault(predicate[1], [])


def arity(predicate: Term) -> int:
    return 1 if predicate[0] == "instance" else 2


def size(statements: Statements) -> int:
    facts = sum(len(cells) // arity(predicate) for predicate, cells in groups(statements))
    return len(statements.axioms) + facts


def collect(statements: Statements | Iterable[Term]) -> Statements:
    if isinstance(statements, Statements):
        return statements
    collected = Statements()
    for statement in statements:
        collected.add(statement)
    return collected


def net_content(changes: Iterable[Change]) -> Statements:
    """What an empty KB holds after the changes, each statement once."""
    axioms: dict[Term, None] = {}
    history: dict[Term, list[tuple[bool, list[Any]]]] = {}
    for change in changes:
        if change.clear:
            axioms.clear()
            history.clear()
        for axiom in change.removed.axioms:
            axioms.pop(axiom, None)
        axioms.update(dict.fromkeys(change.added.axioms))
        for adds, statements in ((False, change.removed), (True, change.added)):
            for predicate, cells in groups(statements):
                history.setdefault(predicate, []).append((adds, cells))

    content = Statements(list(axioms))
    for predicate, steps in history.items():
        rows: dict[Term, None] = {}
        for adds, cells in steps:
            step = zip(*[iter(cells)] * arity(predicate), strict=True)
            if adds:
                rows.update(dict.fromkeys(step))
            else:
                for row in step:
                    rows.pop(row, None)
        if rows:
            cells_of(content, predicate).extend(chain.from_iterable(rows))
    return content


def combine(changes: list[Change]) -> Change:
    """One change with the effect of several."""
    if len(changes) == 1:
        return changes[0]
    removed = net_content(Change(change.removed) for change in changes)
    return Change(net_content(changes), removed, any(change.clear for change in changes))
