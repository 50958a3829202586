"""The parts of OWL files, gathered as terms. What cannot be translated becomes a problem."""

from collections.abc import Callable
from typing import Any

from digserver.limits.jobs import Job, checking
from digserver.owl import translation
from digserver.owl.document import Document, Part, Wanted, as_literal, is_wanted
from digserver.owl.structure import Structure, entity_of, sketch
from digserver.service.datatypes import to_values
from digserver.terms.annotations import Annotations
from digserver.terms.changes import cells_of
from digserver.terms.problems import Problem
from digserver.terms.statements import Statements, Term, Unsupported
from digserver.terms.vocabulary import OWL, PREFIXES, RDFS, TYPE

Origin = tuple[str, int | None]
"""A file's name, and perhaps a line."""

_FACTS = ("instance", "related", "value")
_ONLY_DECLARED = {"AnnotationProperty": OWL + "AnnotationProperty", "Datatype": RDFS + "Datatype"}
_SETS = {
    "DisjointClasses",
    "DifferentIndividuals",
    "DisjointUnion",
    "DisjointObjectProperties",
    "DisjointDataProperties",
}


class Ontology:
    def __init__(self, wanted: Wanted, job: Job) -> None:
        self.statements, self.annotations = Statements(), Annotations()
        self.iri: str | None = None
        self.version: str | None = None
        self.prefixes = dict(PREFIXES)
        self.problems: list[Problem] = []
        self.origins: dict[Term, Origin] = {}
        """Each axiom once, with where it was first said."""
        self.fact_origins: dict[Term, Origin] = {}
        """The same for each predicate that has facts."""
        self.declared: list[tuple[str, str]] = []
        """Entity types, each with an IRI."""
        self.names: dict[Any, Any] = {}
        """One copy of each individual's name."""
        self._wanted, self._job = wanted, job

    def add(self, part: Part, file: str, *, shares_names: bool = False) -> None:
        for axiom, line in checking(self._job, part.axioms):
            self._add_axiom(axiom, (file, line))
        facts, origin = part.facts, (file, None)
        if not shares_names:
            self._share_names(part)
        for expression, members in facts.members.items():
            fact: Structure = ("ClassAssertion", expression, members[0])
            self._add_facts("instance", translation.concept, members, fact, origin)
        for name, ends in facts.links.items():
            fact = ("ObjectPropertyAssertion", name, *ends[:2])
            self._add_facts("related", lambda name: translation.role(name)[1], ends, fact, origin)
        for name, ends in facts.literals.items():
            fact = ("DataPropertyAssertion", name, ends[0], as_literal(ends[1]))
            self._add_facts(
                "value", translation.attribute, self._values(name, ends, file), fact, origin
            )
        self.annotations.extend(part.annotations)
        for axiom, notes in part.notes:
            for key in self._keys(axiom):
                self.annotations.notes.setdefault(key, []).extend(notes)

    def finish(self, documents: list[Document]) -> None:
        self.statements.axioms = list(self.origins)
        self.names.clear()
        for document in documents:
            self.prefixes = document.prefixes | self.prefixes
            self.problems += document.problems
        if documents:
            self.iri, self.version = documents[0].iri, documents[0].version

    def refuse(self, axiom: Structure, cause: str, origin: Origin) -> None:
        cause, shown = _shortened(cause), _shortened(sketch(axiom))
        self.problems.append(Problem("axiom", cause, origin[0], shown, entity_of(axiom), origin[1]))

    def _add_axiom(self, axiom: Structure, origin: Origin) -> None:
        try:
            statements = _statements(axiom)
        except Unsupported as cause:
            return self.refuse(axiom, str(cause), origin)
        for statement in statements:
            if statement[0] in _FACTS:
                self.statements.add(statement)
                self.fact_origins.setdefault(statement[::2], origin)
            else:
                self.origins.setdefault(statement, origin)
        if axiom[0] == "Declaration" and axiom[1][0] != "NamedIndividual":
            self.declared.append(axiom[1])
            if axiom[1][0] in _ONLY_DECLARED and is_wanted(TYPE, self._wanted):
                self.annotations.add(axiom[1][1], TYPE, _ONLY_DECLARED[axiom[1][0]])

    def _keys(self, axiom: Structure) -> list[Term]:
        """What the annotations on an axiom are kept by."""
        try:
            statements = _statements(axiom)
        except Unsupported:
            return []
        if axiom[0] == "Declaration" and axiom[1][0] in _ONLY_DECLARED:
            return [("annotation", axiom[1][1], TYPE, _ONLY_DECLARED[axiom[1][0]])]
        return [
            ("related", s[3], ("r", s[2][1]), s[1]) if s[0] == "related" and s[2][0] == "inv" else s
            for s in statements
        ]

    def _share_names(self, part: Part) -> None:
        share = self.names.setdefault
        for cells in (*part.facts.members.values(), *part.facts.links.values()):
            cells[:] = map(share, cells, cells)
        for cells in part.facts.literals.values():
            cells[::2] = map(share, owners := cells[::2], owners)

    def _add_facts(
        self,
        kind: str,
        translate: Callable[[Structure], Any],
        cells: list[Any],
        example: Structure,
        origin: Origin,
    ) -> None:
        self._job.check()
        try:
            predicate = (kind, translate(example[1]))
        except Unsupported as cause:
            return self.refuse(example, str(cause), origin)
        if cells:
            cells_of(self.statements, predicate).extend(cells)
            self.fact_origins.setdefault(predicate, origin)
            cells.clear()

    def _values(self, attribute: str, ends: list[Any], file: str) -> list[Any]:
        """The literals are read together, which is faster."""
        literals = ends[1::2]
        if {*map(type, literals)} == {str}:
            return ends
        distinct = [literal for literal in dict.fromkeys(literals) if type(literal) is not str]
        values = dict(zip(distinct, to_values(literal[1:] for literal in distinct), strict=True))
        ends[1::2] = map(values.get, literals, literals)
        if not any(isinstance(value, Unsupported) for value in values.values()):
            return ends
        valid: list[Any] = []
        for owner, literal, value in zip(ends[::2], literals, ends[1::2], strict=True):
            if isinstance(value, Unsupported):
                fact = ("DataPropertyAssertion", attribute, owner, literal)
                self.refuse(fact, str(value), (file, None))
            else:
                valid += (owner, value)
        return valid


def _shortened(text: str) -> str:
    return text if len(text) <= 400 else f"{text[:280]} ... {text[-100:]}"


def _statements(axiom: Structure) -> list[Term]:
    """What a set has twice counts once, and a set of one class or individual says nothing."""
    if (tag := axiom[0]) in _SETS and len(axiom) > 1:
        head = 2 if tag == "DisjointUnion" else 1
        members = tuple(dict.fromkeys(axiom[head:]))
        if len(members) > 1 or tag == "DisjointUnion":
            axiom = axiom[:head] + members
        elif not tag.endswith("Properties"):
            translation.statements((tag, *members, *members))  # it must still be well-formed
            return []
    return translation.statements(axiom)
