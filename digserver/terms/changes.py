"""One atomic edit of a KB, and the net effect of several."""

from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

from digserver.terms.annotations import AnnotationIndex, Annotations
from digserver.terms.header import Header
from digserver.terms.statements import Statements, Term


@dataclass
class Change:
    """Clear the KB if asked, then withdraw, then tell."""

    added: Statements = field(default_factory=Statements)
    removed: Statements = field(default_factory=Statements)
    clear: bool = False
    annotated: Annotations = field(default_factory=Annotations)
    unannotated: Annotations = field(default_factory=Annotations)
    """The annotations that are withdrawn."""
    header: Header = field(default_factory=Header)
    """What the KB's header gains."""

    def __bool__(self) -> bool:
        withdraws = size(self.removed) or self.unannotated
        return bool(self.clear or size(self.added) or self.annotated or withdraws or self.header)

    def reindex(self, index: AnnotationIndex) -> AnnotationIndex:
        """The annotations after this change. The index that is given may be changed."""
        if self.clear:
            index = AnnotationIndex()
        index.remove(self.unannotated, self.removed)
        index.add(self.annotated)
        return index

    def inverse(self, told: Container[Term], index: AnnotationIndex) -> "Change":
        """What undoes it, if it clears nothing, in a KB with these statements and annotations."""
        restored, _ = index.split(self.unannotated)
        for key in (*self.removed, *(("annotation", *triple) for triple in self.unannotated)):
            if notes := index.notes(key):
                restored.notes[key] = notes
        return Change(
            collect(statement for statement in self.removed if statement in told),
            collect(statement for statement in self.added if statement not in told),
            annotated=restored,
            unannotated=index.split(self.annotated)[1],
        )

    def reheaded(self, header: Header) -> Header:
        """The header after this change."""
        return self.header if self.clear else header | self.header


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


def net(changes: Iterable[Change]) -> Change:
    """``net_content``, with the annotations and the header."""
    index, header = AnnotationIndex(), Header()

    def watched() -> Iterator[Change]:
        nonlocal index, header
        for change in changes:
            index, header = change.reindex(index), change.reheaded(header)
            yield change

    return Change(net_content(watched()), annotated=index.content(), header=header)


def combine(changes: list[Change]) -> Change:
    """One change with the effect of several."""
    if len(changes) == 1:
        return changes[0]
    combined = net(changes)
    combined.clear = any(change.clear for change in changes)
    combined.removed = net_content(Change(change.removed) for change in changes)
    for change in changes:
        combined.unannotated.extend(change.unannotated)
    return combined
