"""The triples between names that a KB entails by OWL 2's Direct Semantics, and annotations."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import chain, product

from digserver.errors import InputError
from digserver.owl import words
from digserver.sparql import schema
from digserver.sparql.algebra import Var
from digserver.sparql.graphs import (
    Ends,
    Graph,
    Pair,
    as_literal,
    names_among,
    spellings,
    within,
)
from digserver.sparql.results import Cell, Literal, Row
from digserver.sparql.schema import class_name, concept_named
from digserver.sparql.solutions import FIRST_BATCH, GROWTH, Cells, Hints
from digserver.terms.statements import TOP, Term, Value
from digserver.terms.vocabulary import (
    BUILT_IN_PROPERTIES,
    NOTHING,
    OWL,
    RESERVED,
    THING,
    TYPE,
    abbreviated,
)

SAME, DIFFERENT, INDIVIDUAL = OWL + "sameAs", OWL + "differentFrom", OWL + "NamedIndividual"
_X, _Y = Var("x"), Var("y")
_FEW, _MANY = 50, 200


def needs_told(word: str) -> InputError:
    return InputError(
        f"{abbreviated(word)} can only describe a class expression that is written with blank "
        "nodes, since variables stand for names; to match the told triples, turn inference off."
    )


class Entailed(Graph):
    @cached_property
    def schema(self) -> schema.Schema:
        return schema.Schema(self)

    def sort(self, name: str, sort: str) -> bool:
        """Whether the name is a ``role``, or an ``attribute``."""
        return BUILT_IN_PROPERTIES.get(name) == sort or name in self.names.all(sort)  # type: ignore[arg-type]

    def predicates(self) -> Iterable[str]:
        properties = sorted(self.names.all("role") | self.names.all("attribute"))
        own = (name for name in properties if name not in BUILT_IN_PROPERTIES)
        return dict.fromkeys([*own, TYPE, *self.annotating, *schema.RELATIONS, SAME, DIFFERENT])

    def sources(
        self, predicate: str, subjects: Ends, objects: Ends, lazy: bool, is_named: bool
    ) -> list[Iterable[Pair]]:
        found: list[Iterable[Pair]] = []
        if subjects is not None and not any(type(cell) is str for cell in subjects):
            return found
        hints = {x: ends for x, ends in ((_X, subjects), (_Y, objects)) if ends is not None}
        for atom in (("related", _X, ("r", predicate), _Y), ("value", _X, predicate, _Y)):
            if self.sort(predicate, "role" if atom[0] == "related" else "attribute"):
                found.append(self.retrieve((_X, _Y), [atom], hints, lazy))  # type: ignore[arg-type]
        if predicate == TYPE:
            found.append(self._types(subjects, objects, lazy, is_named))
        elif predicate == SAME:
            found.append(self._same(subjects, objects))
        elif predicate in schema.NEGATIVE and not is_named:
            found.append(within(self.schema.told_apart(predicate), subjects, objects))
        elif predicate == DIFFERENT:
            found.append(self._different(subjects, objects))
        elif predicate in schema.RELATIONS:
            found.append(self.schema.pairs(predicate, subjects, objects))
        elif is_named and predicate in schema.STRUCTURAL:
            raise needs_told(predicate)
        if predicate in self.annotating:
            found.append(self.annotations(predicate, subjects, objects))
        return found

    def retrieve(
        self, head: Sequence[str], atoms: Sequence[Term], hints: Hints, lazy: bool
    ) -> Iterable[Row]:
        """The rows of a conjunctive query that keep to the hints.

        An atom is as in docs/terms.md, but its terms are variables and cells.
        """
        body: list[Term] = []
        sorts: dict[str, bool] = {}
        for tag, subject, predicate, *target in atoms:
            terms: list[Term] = []
            for term, is_value in ((subject, False), *((end, tag == "value") for end in target)):
                if isinstance(term, Var):
                    if sorts.setdefault(term, is_value) != is_value:
                        return ()
                    terms.append(("var", str(term)))
                elif isinstance(term, Literal) != is_value:
                    return ()
                else:
                    terms.append(("val", _value(term)) if is_value else ("ind", term))
            body.append((tag, terms[0], predicate, *terms[1:]))
        spelt = {name: spellings(hints[name]) for name in hints if sorts.get(name)}
        for name in sorts.keys() & hints.keys():
            if not (cells := list(spelt[name]) if sorts[name] else names_among(hints[name])):
                return ()
            body.append(("among", ("var", str(name)), cells))
        pages = self._pages([("var", str(name)) for name in head], body, lazy)
        rows = chain.from_iterable(self._decoded(page, head, sorts, hints, spelt) for page in pages)
        return rows if lazy else list(rows)

    def _pages(self, head: list[Term], body: list[Term], lazy: bool) -> Iterator[list[Row]]:
        """Ever more rows are asked for, until they are all there or no more are wanted."""
        if not lazy and head:
            yield self.ask("retrieve", head, body)
            return
        size, seen = FIRST_BATCH if head else 1, set[Row]()
        while True:
            page = list(map(tuple, self.ask("retrieve", head, [*body, ("first", size)])))
            yield [row for row in page if row not in seen] if seen else page
            if len(page) < size or not head:
                return
            seen.update(page)
            size *= GROWTH

    def _decoded(
        self,
        page: list[Row],
        head: Sequence[str],
        sorts: Mapping[str, bool],
        hints: Hints,
        spelt: Mapping[str, dict[Value, list[Literal]]],
    ) -> Iterable[Row]:
        rows: Iterable[Row] = map(tuple, page)
        if page and any(sorts[name] and name not in spelt for name in head):
            columns = zip(head, zip(*page, strict=True), strict=True)
            rows = zip(
                *(map(as_literal, c) if sorts[n] and n not in spelt else c for n, c in columns),
                strict=True,
            )
        for place, name in enumerate(head):
            if name in spelt:
                rows = _respelt(rows, place, spelt[name])
            elif name in hints:  # an individual comes under all of its names
                rows = _kept(rows, place, hints[name])
        return rows

    def instances(self, concept: Term, among: Ends, lazy: bool = False) -> Iterator[Cell]:
        hints: Hints = {} if among is None else {_X: among}
        for (name,) in self.retrieve((_X,), [("instance", _X, concept)], hints, lazy):
            yield name  # type: ignore[misc]

    def nodes(self, among: Ends, lazy: bool) -> Iterable[Cell]:
        if among is None:
            return super().nodes(None, lazy)
        known: set[Cell] = {cell for cell in among if cell in self.schema.entities}
        known.update(self.instances(TOP, set(among) - known))
        return [*known, *super().nodes(set(among) - known, lazy)]

    def _types(self, subjects: Ends, objects: Ends, lazy: bool, is_named: bool) -> Iterator[Pair]:
        """After ``a``, a variable stands for a class, unless it is given another value."""
        if is_named and (kinds := schema.STRUCTURAL.intersection(objects or ())):
            raise needs_told(min(kinds))
        yield from self._memberships(subjects, objects, lazy)
        if not is_named if objects is None else INDIVIDUAL in objects:
            named = (x for x in self.instances(TOP, subjects, lazy) if x[:2] != "_:")
            yield from ((name, INDIVIDUAL) for name in named)
        if objects is not None or not is_named:
            yield from self.schema.kinds(subjects, objects)

    def _memberships(self, subjects: Ends, objects: Ends, lazy: bool) -> Iterator[Pair]:
        known = self.schema.classes - {NOTHING}
        classes = sorted(known if objects is None else known.intersection(objects))
        if subjects is not None and len(subjects) <= min(_FEW, len(classes) // 2):
            names = list(self.instances(TOP, subjects))
            for name, groups in zip(names, self.ask_all(("types", x) for x in names), strict=True):
                found = (class_name(concept) for group in groups for concept in group)
                yield from within(product([name], found), None, objects)
            return
        is_whole = objects is None or len(classes) > _MANY
        if is_whole and "source" not in self.kb.options and not (lazy and len(classes) < _MANY):
            for types, alike in self.ask("realisation"):
                alike = alike if subjects is None else filter(subjects.__contains__, alike)
                yield from within(product(alike, [*types, THING]), None, objects)
            return
        for name in classes:
            yield from ((x, name) for x in self.instances(concept_named(name), subjects, lazy))

    def _same(self, subjects: Ends, objects: Ends) -> Iterator[Pair]:
        if subjects is None and objects is not None:
            yield from ((x, y) for y, x in self._same(objects, None))
            return
        names = list(self.instances(TOP, subjects))
        if len(names) <= _FEW:
            groups = dict(zip(names, self.ask_all(("same_as", x) for x in names), strict=True))
        else:
            groups = {name: group for group in self.ask("same_groups") for name in group}
        yield from within(((x, y) for x in names for y in groups.get(x, [x])), None, objects)

    def _different(self, subjects: Ends, objects: Ends) -> Iterator[Pair]:
        if objects is not None and (subjects is None or len(objects) < len(subjects)):
            yield from ((x, y) for y, x in self._different(objects, subjects))
            return
        everyone = list(self.instances(TOP, objects))
        for name in self.instances(TOP, subjects):
            if self.kb.unique_names:
                same = self.ask("same_as", name)
                others: Iterable[Cell] = (other for other in everyone if other not in same)
            else:
                others = self.instances(("not", ("one_of", name)), objects)
            yield from ((name, other) for other in others)

    def atom(self, subject: object, predicate: object, target: object) -> Term | None:
        """The triple as an atom of a conjunctive query, if that says all there is of it."""
        if type(predicate) is not str:
            return None
        if predicate == TYPE:
            is_class = type(target) is str and (target == THING or not target.startswith(RESERVED))
            is_class |= target in words.PLAIN_CLASSES
            return ("instance", subject, concept_named(str(target))) if is_class else None
        is_role, is_attribute = self.sort(predicate, "role"), self.sort(predicate, "attribute")
        if is_role == is_attribute or predicate in self.annotating:
            return None
        if is_role:
            return ("related", subject, ("r", predicate), target)
        return ("value", subject, predicate, target)


def _value(cell: Literal) -> Value:
    for value in spellings([cell]):
        return value
    datatype = abbreviated(cell.datatype)
    raise InputError(f"cannot read the literal {cell.text[:100]!r}: it is not a valid {datatype}")


def _respelt(rows: Iterable[Row], place: int, spelt: dict[Value, list[Literal]]) -> Iterator[Row]:
    for row in rows:
        for cell in spelt[row[place]]:  # type: ignore[index]
            yield (*row[:place], cell, *row[place + 1 :])


def _kept(rows: Iterable[Row], place: int, cells: Cells) -> Iterator[Row]:
    return (row for row in rows if row[place] in cells)
