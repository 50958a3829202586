"""Triples to insert or delete, as a change of a KB's statements and annotations."""

from collections.abc import Collection, Iterator
from itertools import compress
from typing import TypeAlias

from digserver.errors import InputError
from digserver.limits.jobs import Job, checking
from digserver.owl import words
from digserver.owl.document import as_node
from digserver.owl.structure import Structure, literal
from digserver.owl.writer import ENTITY_TYPES
from digserver.reading import defined_literals, files, screening
from digserver.reading.ontology import Ontology
from digserver.service import KB
from digserver.sparql.graphs import spellings
from digserver.sparql.results import Cell, Literal
from digserver.sparql.schema import concept_named
from digserver.sparql.told import AxiomTriples
from digserver.terms.annotations import Annotations
from digserver.terms.changes import Change, collect
from digserver.terms.header import Header
from digserver.terms.names import Names, Sort
from digserver.terms.problems import grouped
from digserver.terms.statements import TOP, Term
from digserver.terms.vocabulary import OWL, RESERVED, TYPE

Fact: TypeAlias = tuple[str, str, Cell]

_SCHEMA: tuple[Sort, ...] = ("concept", "role", "attribute", "datatype")


def _structure(cell: Cell) -> Structure:
    return literal(*cell) if isinstance(cell, Literal) else cell


class Editor:
    def __init__(self, kb: KB, names: Names, job: Job) -> None:
        self.kb, self.names, self.job = kb, names, job
        self.warnings: list[str] = []

    def change(self, deleted: Collection[Fact], inserted: Collection[Fact]) -> Change:
        change = self._insertion(inserted) if inserted else Change()
        if deleted:
            removed, change.unannotated = self._deletion(deleted)
            change.removed = collect(removed)
            for names in (statement[1:] for statement in removed if statement[0] == "same"):
                pairs = [(names[0], other) for other in names[1:]]
                kept = [(x, y) for x, y in pairs if (x, OWL + "sameAs", y) not in deleted]
                change.added.axioms += [("same", *pair) for pair in kept]
        return change

    def _read(self, triples: Collection[Fact]) -> Ontology:
        """As if they were a file that is added to the KB."""
        used = {part for triple in triples for part in triple}
        declared = [
            (ENTITY_TYPES[sort], name) for sort in _SCHEMA for name in self.names.all(sort) & used
        ]
        with self.kb.annotations() as annotations:
            known = annotations.triples(None, TYPE, OWL + "AnnotationProperty")
            declared += [("AnnotationProperty", name) for name, _, _ in known if name in used]
        structures = ((s, p, _structure(o)) for s, p, o in checking(self.job, triples))
        return files.read_triples("the update", structures, declared, self.kb.limits, self.job)

    def _insertion(self, triples: Collection[Fact]) -> Change:
        """What an undeclared property says of a class or a property is an annotation."""
        names, described = self.names, {triple[0] for triple in triples}
        remarks = {
            (subject, verb, target): None
            for subject, verb, target in triples
            if (names.has(subject, *_SCHEMA) or subject == self.kb.header.iri)
            and not (verb.startswith(RESERVED) or verb in described)
            and not names.has(verb, "role", "attribute")
        }
        ontology = self._read([triple for triple in triples if triple not in remarks])
        defined_literals.retype(ontology)
        screening.screen(ontology, self.kb.limits)
        for subject, verb, target in remarks:
            ontology.annotations.add(subject, verb, as_node(_structure(target)))
        if refused := [problem for problem in ontology.problems if problem.kind != "warning"]:
            raise InputError("\n  ".join(["These triples cannot be told:", *grouped(refused)]))
        self.warnings += map(str, ontology.problems)
        header = Header(iri=ontology.iri, version=ontology.version)
        return Change(ontology.statements, annotated=ontology.annotations, header=header)

    def _deletion(self, triples: Collection[Fact]) -> tuple[list[Term], Annotations]:
        """Each reading of a triple that was told. An axiom goes with any one of its triples."""
        readings = list(checking(self.job, self._readings(triples)))
        told = list(compress(readings, self.kb.is_told([statement for _, statement in readings])))
        found, annotated = {triple for triple, _ in told}, Annotations()
        with self.kb.annotations() as annotations:
            for triple in triples:
                if (said := (*triple[:2], as_node(_structure(triple[2])))) in annotations:
                    annotated.add(*said)
                    found.add(triple)
        if untold := len(triples) - len(found):
            self.warnings.append(
                f"{untold:,} of the {len(triples):,} triples to delete had not been told"
            )
        return list(dict.fromkeys(statement for _, statement in told)), annotated

    def _readings(self, triples: Collection[Fact]) -> Iterator[tuple[Fact, Term]]:
        spelt = spellings({target for _, _, target in triples})
        values = {cell: value for value, cells in spelt.items() for cell in cells}
        for triple in triples:
            subject, verb, target = triple
            is_plain = not (isinstance(target, str) and target.startswith((*RESERVED, "_:")))
            if isinstance(target, Literal):
                if target in values:
                    yield triple, ("value", subject, verb, values[target])
            elif verb == TYPE:
                concept = TOP if target == OWL + "NamedIndividual" else concept_named(target)
                yield triple, ("instance", subject, concept)
            else:
                yield triple, ("related", subject, ("r", verb), target)
            if verb in words.PARTS or (verb in words.OF_AXIOMS and not (verb == TYPE and is_plain)):
                owners = AxiomTriples.of(self.kb).by_predicate.get(verb, {}).get((subject, target))
                if owners is None and "_:" not in (subject[:2], target[:2]):
                    owners = self._read([triple]).statements.axioms  # if it is kept in other words
                yield from ((triple, statement) for statement in owners or ())
