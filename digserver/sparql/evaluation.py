"""Answering a query with ``retrieve`` asks.

A variable that stands for a class or a property is expanded first: each choice of names for such
variables leaves a conjunctive query about individuals, and the answers are put together.
"""

import itertools
import time
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any, TypeAlias

from digserver.errors import InputError
from digserver.owl.structure import literal
from digserver.service import KB
from digserver.service.datatypes import ranks
from digserver.service.overview import class_name, concept_named
from digserver.sparql.parsing import Node, Pattern, Query, parse_query
from digserver.sparql.results import Cell, Literal, Result
from digserver.terms.annotations import AnnotationIndex
from digserver.terms.literals import as_value, from_value
from digserver.terms.names import Names, Sort, local_name
from digserver.terms.statements import TOP, Ask, Term
from digserver.terms.vocabulary import (
    ANNOTATION_PROPERTIES,
    NOTHING,
    OWL,
    RDFS,
    RESERVED,
    THING,
    TYPE,
    abbreviated,
)

MAX_EXPANSIONS = 100_000

_Binding: TypeAlias = dict[str, str]
"""Names for the variables that stand for classes and properties."""
_Row: TypeAlias = tuple[Cell | None, ...]

_DECLARED: dict[str, Sort] = {
    OWL + "Class": "concept",
    RDFS + "Class": "concept",
    OWL + "ObjectProperty": "role",
    OWL + "DatatypeProperty": "attribute",
}
_CLASS_RELATIONS = (RDFS + "subClassOf", OWL + "equivalentClass")


def run_query(kb: KB, text: str, names: Names) -> Result:
    query = parse_query(text, names.prefixes)
    with kb.pinned():
        return _Evaluation(kb, names).result(query)


class _Evaluation:
    def __init__(self, kb: KB, names: Names) -> None:
        self.kb = kb
        self.names = names
        self.engines: set[str] = set()
        self.warnings: list[str] = []

    def ask_all(self, asks: Iterable[Ask]) -> list[Any]:
        answers = self.kb.ask_all(asks)
        self.engines.update(answer.engine for answer in answers)
        return [answer.value for answer in answers]

    @cached_property
    def individuals(self) -> set[str]:
        return set(*self.ask_all([("all_individuals",)]))

    @cached_property
    def annotation_properties(self) -> set[str]:
        with self.kb.annotations() as annotations:
            told = {name for name in annotations.predicates() if not name.startswith(RESERVED)}
        return told | ANNOTATION_PROPERTIES

    def is_annotation(self, predicate: Node) -> bool:
        kind, name = predicate
        is_known = kind == "iri" and name in self.annotation_properties
        return is_known and not self.names.has(name, "role", "attribute")

    def result(self, query: Query) -> Result:
        began = time.perf_counter()
        patterns = [self.resolved(pattern) for pattern in query.patterns]
        variables = query.variables()
        if query.ask and not query.offset:
            variables = []
        elif query.distinct and not query.counts:
            wanted = {*query.columns, *(name for name, _ in query.order)}
            variables = [name for name in variables if name in wanted]
        solutions = self.annotated_solutions(patterns, variables)
        if not solutions:
            self.warn_of_unknown_individuals(patterns)
        rows = _modified(query, variables, solutions)
        return Result(
            variables=query.columns,
            rows=[] if query.ask else rows,
            boolean=bool(rows) if query.ask else None,
            engine=" and ".join(sorted(self.engines)),
            seconds=time.perf_counter() - began,
            warnings=list(dict.fromkeys(self.warnings)),
        )

    def resolved(self, pattern: Pattern) -> Pattern:
        """The pattern with its short names in full. Refuses vocabulary that has no answer here."""
        subject, predicate, target = pattern
        if predicate[0] == "short" and not self.names.matches(predicate[1], "role", "attribute"):
            fitting = [p for p in self.annotation_properties if local_name(p) == predicate[1]]
            predicate = ("iri", fitting[0]) if len(fitting) == 1 else predicate
        if self.is_annotation(predicate):
            sorts: tuple[Sort, ...] = ("individual", "concept", "role", "attribute")
            return self.named(subject, *sorts), predicate, self.named(target, *sorts)
        predicate = self.named(predicate, "role", "attribute")
        if predicate[0] == "var":
            anything: tuple[Sort, ...] = ("individual", "concept")
            return self.named(subject, "individual"), predicate, self.named(target, *anything)
        if predicate[1] in _CLASS_RELATIONS:
            return self.named(subject, "concept"), predicate, self.named(target, "concept")
        if predicate[1] == TYPE:
            if target[0] == "iri" and target[1] in _DECLARED:
                return self.named(subject, _DECLARED[target[1]]), predicate, target
            if target == ("iri", OWL + "NamedIndividual"):
                target = ("iri", THING)
            return self.named(subject, "individual"), predicate, self.named(target, "concept")
        return self.named(subject, "individual"), predicate, self.named(target, "individual")

    def named(self, node: Node, *sorts: Sort) -> Node:
        kind, name = node
        if kind == "short":
            return ("iri", self.names.resolve(name, *sorts)[1])
        if kind != "iri" or sorts[0] == "individual":
            return node
        built_in = (THING, NOTHING) if "concept" in sorts else (TYPE, *_CLASS_RELATIONS)
        if name not in built_in and not self.names.has(name, *sorts):
            if name.startswith(RESERVED):
                raise InputError(f"{abbreviated(name)} is not supported in a query pattern.")
            self.warnings.append(str(self.names.unknown(name, *sorts)))
        return node

    def warn_of_unknown_individuals(self, patterns: list[Pattern]) -> None:
        sorts: tuple[Sort, ...] = ("concept", "role", "attribute", "individual")
        for subject, predicate, target in patterns:
            if predicate[1] in _CLASS_RELATIONS or self.is_annotation(predicate):
                continue
            for kind, name in (subject,) if predicate[1] == TYPE else (subject, target):
                if kind == "iri" and not self.names.has(name, *sorts):
                    self.warnings.append(str(self.names.unknown(name, "individual")))

    def annotated_solutions(self, patterns: list[Pattern], variables: list[str]) -> list[_Row]:
        """Annotations are matched as they were told, once the reasoner has solved the rest."""
        logical = [pattern for pattern in patterns if not self.is_annotation(pattern[1])]
        if logical == patterns:
            return self.solutions(patterns, variables)
        bound = Query(logical).variables()
        rows = [dict(zip(bound, row, strict=True)) for row in self.solutions(logical, bound)]
        with self.kb.annotations() as annotations:
            for pattern in (pattern for pattern in patterns if pattern not in logical):
                rows = [more for row in rows for more in _annotated(annotations, pattern, row)]
        return list(dict.fromkeys(tuple(map(row.get, variables)) for row in rows))

    def solutions(self, patterns: list[Pattern], variables: list[str]) -> list[_Row]:
        """The different rows of values that the variables take."""
        branches: list[tuple[_Binding, list[Term]]] = [({}, [])]
        for pattern in sorted(patterns, key=_expansion_order):
            branches = list(
                itertools.islice(
                    (
                        (extended, atoms + more)
                        for binding, atoms in branches
                        for extended, more in self.expansions(pattern, binding)
                    ),
                    MAX_EXPANSIONS + 1,
                )
            )
            if len(branches) > MAX_EXPANSIONS:
                raise InputError(
                    f"The variables in class or property position have over {MAX_EXPANSIONS} "
                    "combinations; name some of the classes or properties."
                )
        plans = [plan for branch in branches if (plan := self.plan(*branch, variables))]
        # The first ask makes an inconsistent KB an error, even where no other ask is needed.
        asks = [("instance", "", TOP)] if not any(ask[2] for _, ask, _ in plans) else []
        asks += [ask for _, ask, _ in plans if ask[2]]
        answers = self.ask_all(asks)[::-1]
        rows: list[_Row] = []
        for binding, (_, head, atoms), literals in plans:
            found = answers.pop() if atoms else [[]]
            columns: dict[str, Iterable[Cell | None]] = {
                name: map(_literal, cells) if name in literals else cells
                for (_, name), cells in zip(head, zip(*found, strict=True), strict=False)
            }
            filled = [columns.get(name) or [binding.get(name)] * len(found) for name in variables]
            rows += zip(*filled, strict=True) if variables else [()] * len(found)
        return list(dict.fromkeys(rows))

    def plan(
        self, binding: _Binding, atoms: list[Term], variables: list[str]
    ) -> tuple[_Binding, Ask, set[str]] | None:
        """The ask for one branch, with its variables that stand for values. None if it is empty."""
        individuals: set[str] = set()
        values: set[str] = set()

        def term(node: Node, is_value: bool) -> Term | None:
            kind, name = node
            if kind == "var" and name in binding:
                name = binding[name]
                return None if is_value or name not in self.individuals else ("ind", name)
            if kind == "var":
                (values if is_value else individuals).add(name)
                return node
            return (node if is_value else ("ind", name)) if is_value == (kind == "val") else None

        body: list[Term] = []
        for tag, subject, predicate, *target in atoms:
            ends = [term(subject, False), *(term(node, tag == "value") for node in target)]
            if None in ends:
                return None
            body.append((tag, ends[0], predicate, *ends[1:]))
        if individuals & values:
            return None
        head = [("var", name) for name in variables if name in individuals or name in values]
        return binding, ("retrieve", head, body), values

    def expansions(
        self, pattern: Pattern, binding: _Binding
    ) -> Iterator[tuple[_Binding, list[Term]]]:
        """The ways to make the pattern hold: more names for variables, and atoms still to ask."""
        subject, predicate, target = pattern
        if predicate[1] in _CLASS_RELATIONS:
            for extended in self.related_classes(subject, predicate[1], target, binding):
                yield extended, []
        elif predicate[1] == TYPE and target[0] == "iri" and target[1] in _DECLARED:
            sort = _DECLARED[target[1]]
            known = self.classes() if sort == "concept" else self.names.all(sort)
            for extended, _ in _choices(subject, known, binding):
                yield extended, []
        else:
            for extended, _ in _choices(predicate, {TYPE}, binding):
                yield from self.typings(subject, target, extended)
            for extended, role in _choices(predicate, self.names.all("role"), binding):
                yield extended, [("related", subject, ("r", role), target)]
            for extended, attribute in _choices(predicate, self.names.all("attribute"), binding):
                yield extended, [("value", subject, attribute, target)]

    def classes(self) -> set[str]:
        return self.names.all("concept") | {THING, NOTHING}

    def typings(
        self, subject: Node, target: Node, binding: _Binding
    ) -> Iterator[tuple[_Binding, list[Term]]]:
        if subject[0] == "iri" and _value_of(target, binding) is None:
            (types,) = self.ask_all([("types", subject[1])])
            for extended, _ in _choices(target, _members(types), binding):
                yield extended, []
        else:
            for extended, name in _choices(target, self.classes(), binding):
                yield extended, [("instance", subject, concept_named(name))]

    def related_classes(
        self, sub: Node, relation: str, sup: Node, binding: _Binding
    ) -> Iterator[_Binding]:
        upwards = _value_of(sub, binding) is not None or _value_of(sup, binding) is None
        start, end = (sub, sup) if upwards else (sup, sub)
        asks = ["equivalents"]
        if relation == RDFS + "subClassOf":
            asks.append("ancestors" if upwards else "descendants")
        known = self.classes() | {node[1] for node in (sub, sup) if node[0] == "iri"}
        for extended, name in _choices(start, known, binding):
            groups = self.ask_all((ask, concept_named(name)) for ask in asks)
            for complete, _ in _choices(end, {name}.union(*map(_members, groups)), extended):
                yield complete


def _annotated(
    annotations: AnnotationIndex, pattern: Pattern, row: dict[str, Any]
) -> Iterator[dict[str, Any]]:
    def told(node: Node) -> Any:
        cell = _literal(node[1]) if node[0] == "val" else _value_of(node, row)
        return ("literal", *literal(*cell)[1:]) if isinstance(cell, Literal) else cell

    subject, (_, predicate), target = pattern
    for owner, _, value in annotations.triples(told(subject), predicate, told(target)):
        ends = {subject: owner, target: value if isinstance(value, str) else _literal(value)}
        if subject != target or owner == value:
            yield row | {name: cell for (kind, name), cell in ends.items() if kind == "var"}


def _expansion_order(pattern: Pattern) -> int:
    """Patterns that narrow down a class variable come before those that would try every class."""
    subject, predicate, target = pattern
    if predicate[0] == "var":
        return 3
    if predicate[1] == TYPE and subject[0] == target[0] == "var":
        return 2
    return int(subject[0] == target[0] == "var" or target[1] in _DECLARED)


def _value_of(node: Node, binding: _Binding) -> Any:
    return binding.get(node[1]) if node[0] == "var" else node[1]


def _choices(node: Node, names: set[str], binding: _Binding) -> Iterator[tuple[_Binding, str]]:
    """Each of the names that the node can be, with the binding that makes it so."""
    value = _value_of(node, binding)
    if value is None:
        yield from ((binding | {node[1]: name}, name) for name in sorted(names))
    elif node[0] != "val" and value in names:
        yield binding, value


def _members(groups: list[list[Term]]) -> set[str]:
    return {class_name(concept) for group in groups for concept in group}


def _literal(value: Any) -> Literal:
    return Literal(*from_value(value))


def _modified(query: Query, variables: list[str], rows: list[_Row]) -> list[_Row]:
    """Counting, ordering, projection, DISTINCT and the window, in SPARQL's order."""

    def project(names: list[str]) -> list[_Row]:
        if names == variables:
            return rows
        places = [variables.index(name) if name in variables else None for name in names]
        return [tuple(None if at is None else row[at] for at in places) for row in rows]

    if query.counts:
        totals = []
        for name, distinct in query.counts:
            counted = project(query.variables(blank=False) if name is None else [name])
            totals.append(
                0 if (None,) in counted[:1] else len(set(counted) if distinct else counted)
            )
        rows = [tuple(map(_literal, totals))]
    else:
        for name, descending in reversed(query.order):
            if name in variables:
                rows = _sorted(rows, variables.index(name), descending)
        rows = project(query.columns)
    if query.distinct:
        rows = list(dict.fromkeys(rows))
    return rows[query.offset : None if query.limit is None else query.offset + query.limit]


def _sort_keys(cells: Iterable[Cell | None]) -> dict[Cell | None, tuple[int, int | str]]:
    """Blank nodes, then IRIs, then literals by value."""
    distinct = dict.fromkeys(cells)
    literals = [cell for cell in distinct if isinstance(cell, Literal)]
    places = ranks([as_value(*cell) for cell in literals])
    keys: dict[Cell | None, tuple[int, int | str]] = {
        cell: (int(not (cell or "_:").startswith("_:")), cell or "")
        for cell in distinct
        if not isinstance(cell, Literal)
    }
    keys.update((cell, (2, place)) for cell, place in zip(literals, places, strict=True))
    return keys


def _sorted(rows: list[_Row], at: int, descending: bool) -> list[_Row]:
    keys = _sort_keys(row[at] for row in rows)
    return sorted(rows, key=lambda row: keys[row[at]], reverse=descending)
