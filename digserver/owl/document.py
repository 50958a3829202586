"""What a parser gives for one file: its content a part at a time, and at last its header."""

from collections import defaultdict
from collections.abc import Callable, Container
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from digserver.owl.structure import ANNOTATION_AXIOMS, Structure
from digserver.terms.annotations import UNNAMED_ONTOLOGY, Annotations, Node, Note
from digserver.terms.problems import Problem
from digserver.terms.vocabulary import STRING

Wanted: TypeAlias = bool | Container[str]
"""Which annotations to keep: all, none, or the assertions with some predicates."""

Table: TypeAlias = dict[Any, list[Any]]


def is_wanted(predicate: str, wanted: Wanted) -> bool:
    return wanted if isinstance(wanted, bool) else predicate in wanted


@dataclass
class Tables:
    """Facts, or triples, in the flat lists that Statements use."""

    members: Table = field(default_factory=lambda: defaultdict(list))
    """By class: its instances."""
    links: Table = field(default_factory=lambda: defaultdict(list))
    """By property: subject, object, subject, object, ..."""
    literals: Table = field(default_factory=lambda: defaultdict(list))
    """By property: subject, literal, ... A string stands for itself, and any other is as in
    ``structure``."""


@dataclass
class Part:
    axioms: list[tuple[Structure, int | None]] = field(default_factory=list)
    """Each with its line."""
    facts: Tables = field(default_factory=Tables)
    annotations: Annotations = field(default_factory=Annotations)
    notes: list[tuple[Structure, list[Note]]] = field(default_factory=list)
    """Logical axioms, with the annotations on them."""


@dataclass
class Document:
    iri: str | None = None
    version: str | None = None
    aliases: list[str] = field(default_factory=list)
    """Other IRIs that it may be imported by."""
    imports: list[str] = field(default_factory=list)
    prefixes: dict[str, str] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    is_deferred: bool = False
    """Only its declarations have been read. The rest needs those of all files."""


@dataclass
class Restart:
    """The file is read again in another way, so what came of it until now is void."""


class Collector:
    """Sorts the axioms of a syntax that has them into parts."""

    def __init__(self, wanted: Wanted) -> None:
        self.document, self.part = Document(), Part()
        self._wanted = wanted

    def take(self) -> Part:
        part, self.part = self.part, Part()
        return part

    def add(self, axiom: Structure, line: int | None) -> None:
        """Takes an annotation on the ontology too."""
        notes: list[Note] = []
        if len(axiom) > 1 and type(axiom[1]) is tuple and axiom[1][0] == "Annotation":
            notes, axiom = _split(axiom)
        match axiom:
            case ("AnnotationAssertion", str(predicate), str(subject), target) if is_node(target):
                self.annotate(subject, predicate, target, notes)
            case ("Annotation", str(predicate), target) if is_node(target):
                self.annotate(self.document.iri or UNNAMED_ONTOLOGY, predicate, target, notes)
            case (tag, str(subject), str(target)) if tag in ANNOTATION_AXIOMS:
                self.annotate(subject, ANNOTATION_AXIOMS[tag], target, notes)
            case _:
                self.part.axioms.append((axiom, line))
                if notes and self._wanted is True:
                    self.part.notes.append((axiom, notes))

    def annotate(self, subject: str, predicate: str, target: Structure, notes: list[Note]) -> None:
        if is_wanted(predicate, self._wanted):
            annotations, node = self.part.annotations, as_node(target)
            annotations.add(subject, predicate, node)
            if notes and self._wanted is True:
                key = ("annotation", subject, predicate, node)
                annotations.notes.setdefault(key, []).extend(notes)


def _split(annotated: Structure) -> tuple[list[Note], Structure]:
    """A malformed annotation is left where it is, so that the axiom is refused."""
    notes = []
    for part in annotated[1:]:
        if type(part) is not tuple or part[0] != "Annotation":
            break
        inner, bare = _split(part)
        if len(bare) != 3 or type(bare[1]) is not str or not is_node(bare[2]):
            break
        notes.append((bare[1], as_node(bare[2]), *inner))
    return notes, (annotated[0], *annotated[1 + len(notes) :])


def is_node(structure: Structure) -> bool:
    return type(structure) is str or (type(structure) is tuple and structure[0] == "Literal")


def as_node(structure: Structure) -> Node:
    return structure if type(structure) is str else ("literal", structure[1], structure[2])


def as_cell(literal: Structure) -> Any:
    """A literal as a table holds it."""
    return literal[1] if literal[2] == STRING else literal


def as_literal(cell: Any) -> Structure:
    return ("Literal", cell, STRING) if type(cell) is str else cell


class Tokens(dict[str, Any]):
    """What tokens stand for, each worked out once while it is in use."""

    def __init__(self, read: Callable[[str], Any]) -> None:
        self._read = read

    def __missing__(self, token: str) -> Any:
        self[token] = meaning = self._read(token)
        return meaning

    def trim(self) -> None:
        if len(self) > 5000:
            self.clear()
