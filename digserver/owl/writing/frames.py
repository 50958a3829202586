"""A KB's content as OWL axioms, gathered by the entity that they are about, and sorted."""

import os
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import Any, NamedTuple, TypeAlias

from digserver.owl import writer
from digserver.owl.structure import Structure
from digserver.owl.writing.blank_nodes import renamed, stable_labels
from digserver.owl.writing.spelling import Remembered
from digserver.terms.annotations import UNNAMED_ONTOLOGY, Annotations
from digserver.terms.changes import Change
from digserver.terms.names import mentions
from digserver.terms.statements import BOTTOM, TOP, Statements, Term
from digserver.terms.vocabulary import OWL, RDFS, RESERVED, TYPE

DECLARATION, ANNOTATION, MEMBERSHIP, LINK, VALUE = range(5)
_BATCH = 2000

Row: TypeAlias = tuple[int, str, str, str]
"""What one triple says of its subject: its kind, as above, the predicate, the object's text, and
its datatype, which is empty for a name. Rows spare the bulk of the data the general treatment."""

ENTITIES = {
    OWL + "AnnotationProperty": "AnnotationProperty",
    RDFS + "Datatype": "Datatype",
    OWL + "ObjectProperty": "ObjectProperty",
    OWL + "DatatypeProperty": "DataProperty",
    OWL + "Class": "Class",
    OWL + "NamedIndividual": "NamedIndividual",
}
"""By their types in RDF, in the order in which they are written."""
TYPES = {entity: kind for kind, entity in ENTITIES.items()}
_DECLARATIONS = {kind: (DECLARATION, TYPE, kind, "") for kind in ENTITIES}
_INSTANCES: dict[str, Callable[[Any], Term]] = {
    "disjoint": lambda concept: concept,
    "different": lambda name: ("one_of", name),
    "disjoint_roles": lambda role: ("some", role, TOP),
    "disjoint_attributes": lambda attribute: ("values", 1, attribute, ("any",)),
}
"""For each kind of disjointness, the concept that is empty if one of its parts is."""


class Frame(NamedTuple):
    subject: str | None
    """None for the axioms that are about no one name."""
    rows: list[Row]
    axioms: list[Structure]

    def all_axioms(self) -> list[Structure]:
        return [_row_axiom(str(self.subject), row) for row in self.rows] + self.axioms


class Ontology:
    """Each class and property is declared, as OWL 2 DL demands, unless it is ``bare``."""

    def __init__(self, content: Change, *, bare: bool = False) -> None:
        self.header = content.header
        self._labels = stable_labels(content)
        self._rows: dict[str, list[Row]] = defaultdict(list)
        self._axioms: dict[str | None, list[Structure]] = defaultdict(list)
        self._declared: dict[str, set[str]] = {kind: set() for kind in ENTITIES}
        self._shared: set[str] = set()
        self._notes = {
            axiom: renamed(writer.annotations(notes), self._labels)
            for statement, notes in content.annotated.notes.items()
            for axiom in self._structures(statement)
        }
        self._noted = set(map(_subject, self._notes))
        self._add_statements(content.added)
        self._add_annotations(content.annotated)
        if not bare:
            self._declare_the_rest(content.added, content.annotated)
        self.twofold = (
            self._declared[TYPES["ObjectProperty"]] & self._declared[TYPES["DataProperty"]]
        )
        """The names of both an object property and a data property."""
        self.about = self._take_own_annotations()
        """The annotations of the ontology itself."""

    def frames(self) -> Iterator[Frame]:
        return map(self._frame_of, chain.from_iterable(self._batches()))

    def written(self, write: Callable[[Frame], str], spelt: Callable[[str], str]) -> Iterator[str]:
        """The text of the frames, in which ``spelt`` says how a subject appears.

        Many individuals have the same rows, whose text is then made once, with gaps for the name.
        """
        gap = f"urn:gap:{os.urandom(16).hex()}"
        around = Remembered[tuple[Row, ...], list[str]](
            lambda rows: write(self._frame(gap, rows, ())).split(spelt(gap)), most=_BATCH
        )
        special = {*self._axioms, *self._noted, *self._labels.values()}
        for names in self._batches():
            if special.isdisjoint(names):
                rows = map(tuple, map(self._rows.__getitem__, names))
                yield "".join(map(str.join, map(spelt, names), map(around.__getitem__, rows)))
            else:
                yield from map(write, map(self._frame_of, names))

    def _batches(self) -> Iterator[list[Any]]:
        """The subjects, by kind of entity and then by name."""
        rest = dict.fromkeys(chain(self._rows, (name for name in self._axioms if name is not None)))
        for declared in (*list(self._declared.values())[:-1], rest):
            section = sorted(filter(rest.__contains__, declared))
            for name in section if declared is not rest else ():
                del rest[name]
            yield from (section[at : at + _BATCH] for at in range(0, len(section), _BATCH))
        yield [None] * (None in self._axioms)

    def _frame_of(self, name: Any) -> Frame:
        return self._frame(name, self._rows.get(name, ()), self._axioms.get(name, ()))

    def imported(self) -> Iterator[str]:
        """The ontologies whose annotations RDF would make facts, unless it said what they are."""
        for name, rows in sorted(self._rows.items()) if self._shared else ():
            is_untyped = all(row[0] == ANNOTATION and row[1] != TYPE for row in rows)
            if is_untyped and name not in self._axioms and self._shared & {row[1] for row in rows}:
                yield from [name] * (not name.startswith("_:"))

    def _frame(self, subject: Any, rows: Iterable[Row], axioms: Iterable[Structure]) -> Frame:
        plain, others = sorted(set(rows)), sorted(set(axioms), key=repr) if axioms else []
        if subject in self._noted:
            noted = {row: s for row in plain if (s := _row_axiom(subject, row)) in self._notes}
            plain = [row for row in plain if row not in noted]
            others = [(s[0], *self._notes.get(s, ()), *s[1:]) for s in (*noted.values(), *others)]
        return Frame(subject, plain, others)

    def _take_own_annotations(self) -> Frame:
        name = self.header.iri or UNNAMED_ONTOLOGY
        rows = self._rows.pop(name, [])
        if others := [row for row in rows if row[0] != ANNOTATION]:
            self._rows[name] = others
        return self._frame(name, (row for row in rows if row[0] == ANNOTATION), ())

    def _structures(self, statement: Term) -> list[Structure]:
        found = axioms_of(statement)
        return [renamed(axiom, self._labels) for axiom in found] if self._labels else found

    def _add_statements(self, statements: Statements) -> None:
        rows, label = self._rows, self._labels.get
        general = list(statements.axioms)
        for concept, members in statements.instances.items():
            if concept[0] == "c":
                row = (MEMBERSHIP, TYPE, concept[1], "")
                for member in map(label, members, members) if self._labels else members:
                    rows[member].append(row)
                continue
            for member in members:
                if concept == TOP and not member.startswith("_:"):
                    self._declare(TYPES["NamedIndividual"], member)
                else:
                    general.append(("instance", member, concept))
        for role, ends in statements.related.items():
            for subject, filler in _pairs(map(label, ends, ends)):
                rows[subject].append((LINK, role, filler, ""))
        for attribute, cells in statements.values.items():
            for owner, value in _pairs(cells):
                rows[label(owner, owner)].append((VALUE, attribute, *writer.to_literal(value)[1:]))
        for statement in general:
            if statement[0] == "declare":
                self._declare(TYPES[writer.ENTITY_TYPES[statement[1]]], statement[2])
                continue
            for axiom in self._structures(statement):
                self._axioms[_subject(axiom)].append(axiom)

    def _add_annotations(self, annotations: Annotations) -> None:
        label = self._labels.get
        for subject, predicate, node in annotations:
            if predicate == TYPE and writer.is_declaration(subject, node):
                self._declare(str(node), subject)
            else:
                told = (label(node, node), "") if isinstance(node, str) else node[1:]
                self._rows[label(subject, subject)].append((ANNOTATION, predicate, *told))

    def _declare(self, kind: str, name: str) -> None:
        if name not in self._declared[kind]:
            self._declared[kind].add(name)
            self._rows[name].append(_DECLARATIONS[kind])

    def _declare_the_rest(self, statements: Statements, annotations: Annotations) -> None:
        """A property that annotates some subjects and has facts on others stays as it was told.

        Declared as either, it would be read back as that alone.
        """
        terms = (*statements.axioms, *statements.instances)
        used = {found for term in terms for found in mentions(term) if found[0] != "individual"}
        used.update(("role", name) for name in statements.related)
        used.update(("attribute", name) for name in statements.values)
        annotating = {*annotations.triples, *_note_properties(self._notes.values())}
        for sort, name in used:
            is_shared = sort in ("role", "attribute") and name in annotating
            if not is_shared and not name.startswith(RESERVED):
                self._declare(TYPES[writer.ENTITY_TYPES[sort]], name)
        for name in annotating:
            if {("role", name), ("attribute", name)} & used:
                self._shared.add(name)
            elif not name.startswith(RESERVED):
                self._declare(TYPES["AnnotationProperty"], name)


def axioms_of(statement: Term) -> list[Structure]:
    return [_negation(writer.structure(part)) for part in _without_repeats(statement)]


def _row_axiom(subject: str, row: Row) -> Structure:
    kind, predicate, text, datatype = row
    if kind == DECLARATION:
        return ("Declaration", (ENTITIES[text], subject))
    if kind == MEMBERSHIP:
        return ("ClassAssertion", text, subject)
    if kind == ANNOTATION:
        node = ("literal", text, datatype) if datatype else text
        return writer.structure(("annotation", subject, predicate, node))
    if kind == LINK:
        return ("ObjectPropertyAssertion", predicate, subject, text)
    return ("DataPropertyAssertion", predicate, subject, ("Literal", text, datatype))


def _pairs(cells: Iterable[Any]) -> Iterator[tuple[Any, Any]]:
    cells = iter(cells)
    return zip(cells, cells, strict=True)


def _note_properties(groups: Iterable[Structure]) -> Iterator[str]:
    for group in groups:
        for _, *nested, predicate, _ in group:
            yield predicate
            yield from _note_properties([nested])


def _subject(axiom: Structure) -> str | None:
    match axiom:
        case ("Declaration", (_, name)) | ("ClassAssertion", _, name):
            return str(name)
        case (tag, _, name, _) if tag.endswith("Assertion"):
            return str(name)
        case (_, ("ObjectPropertyChain", *_), str(name)) | (_, str(name), *_):
            return name
    return None


def _without_repeats(statement: Term) -> list[Term]:
    """OWL reads a repeated part once, where to DIG it is disjoint from itself."""
    tag, *parts = statement
    if tag not in _INSTANCES:
        return [statement]
    counts = Counter(parts)
    empty = [("implies", _INSTANCES[tag](part), BOTTOM) for part in counts if counts[part] > 1]
    return empty + [(tag, *counts)] * (len(counts) > 1)


def _negation(axiom: Structure) -> Structure:
    """OWL's own axiom for a fact that is denied, which its profiles allow."""
    match axiom:
        case ("ClassAssertion", ("ObjectComplementOf", (tag, prop, filler)), subject) if (
            tag.endswith("HasValue")
        ):
            sort = tag.removesuffix("HasValue")
            return (f"Negative{sort}PropertyAssertion", prop, subject, filler)
    return axiom
