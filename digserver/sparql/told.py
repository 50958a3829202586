"""The triples that a KB was told, as an export has them but with no declaration added."""

from collections.abc import Iterable, Iterator
from functools import cached_property

from digserver.owl import writer
from digserver.owl.writing.frames import Frame, axioms_of
from digserver.owl.writing.mapping import descriptions, flattened
from digserver.service import KB
from digserver.sparql.graphs import (
    Ends,
    Graph,
    Pair,
    as_cell,
    as_literal,
    names_among,
    spellings,
    within,
)
from digserver.sparql.results import Cell
from digserver.terms.statements import TOP, Term
from digserver.terms.vocabulary import OWL, THING, TYPE

_REIFIED = {(TYPE, OWL + "Axiom"), (TYPE, OWL + "Annotation")}


class AxiomTriples:
    """All that is told but plain facts and annotations. They change rarely, so they are kept."""

    def __init__(self, kb: KB) -> None:
        self.by_predicate: dict[str, dict[Pair, list[Term]]] = {}
        """Each triple with the statements that it is a part of."""
        statements = kb.axioms()
        for predicate in kb.signature():
            if predicate[0] == "instance" and predicate[1][0] not in ("c", "top"):
                rows = kb.ask(("told", predicate, [], [])).value
                statements += [("instance", name, predicate[1]) for (name,) in rows]
        with kb.annotations() as annotations:
            noted = annotations.noted()
            for statement in dict.fromkeys([*statements, *noted]):
                self._add(statement, writer.annotations(annotations.notes(statement)))
        if iri := kb.header.iri:
            self.by_predicate.setdefault(TYPE, {})[iri, OWL + "Ontology"] = []
            if kb.header.version:
                self.by_predicate.setdefault(OWL + "versionIRI", {})[iri, kb.header.version] = []

    @classmethod
    def of(cls, kb: KB) -> "AxiomTriples":
        version, kept = kb.memo.get(cls, (None, None))
        if version != kb.version:
            kb.memo[cls] = (kb.version, kept := cls(kb))
        return kept  # type: ignore[no-any-return]

    def _add(self, statement: Term, notes: tuple[Term, ...]) -> None:
        axioms = [(tag, *notes, *parts) for tag, *parts in axioms_of(statement)]
        for subject, _, pairs in descriptions(Frame(None, [], axioms), frozenset()):
            is_note = any(pair in _REIFIED for pair in pairs if type(pair[1]) is str)
            for start, predicate, end in flattened(subject, pairs):
                table = self.by_predicate.setdefault(predicate, {})
                owners = table.setdefault((start, as_cell(end)), [])
                owners += [statement] * (not is_note and statement[0] != "annotation")


class Told(Graph):
    @cached_property
    def _signature(self) -> set[Term]:
        return set(self.kb.signature())

    @cached_property
    def _axioms(self) -> dict[str, dict[Pair, list[Term]]]:
        return AxiomTriples.of(self.kb).by_predicate

    def predicates(self) -> Iterable[str]:
        properties = sorted(name for kind, name in self._signature if kind != "instance")
        return dict.fromkeys([TYPE, *properties, *self.annotating, *self._axioms])

    def sources(
        self, predicate: str, subjects: Ends, objects: Ends, lazy: bool, is_named: bool
    ) -> list[Iterable[Pair]]:
        found: list[Iterable[Pair]] = []
        starts = [] if subjects is None else names_among(subjects)
        if subjects is not None and not starts:
            return found
        if predicate == TYPE:
            found.append(within(self._types(starts, objects), None, objects))
        if ("related", predicate) in self._signature:
            found.append(within(self._links(predicate, starts, objects), None, objects))
        if ("value", predicate) in self._signature:
            found.append(self._values(predicate, starts, objects))
        if predicate in self.annotating:
            found.append(self.annotations(predicate, subjects, objects))
        if predicate in self._axioms:
            found.append(within(self._axioms[predicate], subjects, objects))
        return found

    def _types(self, starts: list[str], objects: Ends) -> Iterator[Pair]:
        """That something is an individual is kept once, however it was said."""
        declared = OWL + "NamedIndividual"
        concepts = [key for kind, key in self._signature if kind == "instance" and key[0] == "c"]
        for concept in sorted(concepts):
            if objects is None or concept[1] in objects:
                rows = self.ask("told", ("instance", concept), starts, [])
                yield from ((name, concept[1]) for (name,) in rows)
        if objects is None or THING in objects or declared in objects:
            for (name,) in self.ask("told", ("instance", TOP), starts, []):
                yield name, THING if name.startswith("_:") else declared

    def _links(self, role: str, starts: list[str], objects: Ends) -> Iterator[Pair]:
        ends = [] if objects is None else names_among(objects)
        if objects is None or ends:
            yield from map(tuple, self.ask("told", ("related", role), starts, ends))

    def _values(self, attribute: str, starts: list[str], objects: Ends) -> Iterator[Pair]:
        spelt = {} if objects is None else spellings(objects)
        if objects is None or spelt:
            for name, value in self.ask("told", ("value", attribute), starts, list(spelt)):
                cells: Iterable[Cell] = spelt.get(value, ()) if spelt else [as_literal(value)]
                yield from ((name, cell) for cell in cells)
