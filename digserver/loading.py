"""DIG and OWL files, in any mixture, as the content of one KB."""

import math
from collections.abc import Callable, Container, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, cast

from digserver.config import Limits
from digserver.errors import InputError, UnsupportedError
from digserver.limits.jobs import GrowingJob, Job, current_job
from digserver.owl.source import Source
from digserver.owl.structure import sketch
from digserver.owl.writer import ENTITY_TYPES, structure
from digserver.reading import defined_literals, files, screening
from digserver.terms.annotations import Annotations
from digserver.terms.changes import Change, cells_of, combine, groups, net_content, size
from digserver.terms.conclusions import NoTreeError, claims
from digserver.terms.header import Header
from digserver.terms.names import Names, Sort, names_in
from digserver.terms.problems import Problem, grouped
from digserver.terms.statements import Statements, Term

if TYPE_CHECKING:
    from digserver import dig

# By kind of problem: the option that allows it, and its heading without and with that option.
_HEADINGS = {
    "import": (
        "ignore_imports",
        "These imports are not among the files given, nor in a catalog-v001.xml",
        "These imports were ignored",
    ),
    "axiom": (
        "skip_unsupported",
        "These axioms are malformed or outside the supported logic",
        "These axioms were skipped",
    ),
    "warning": ("", "", "These may not mean what was intended"),
}


class IncompleteError(InputError):
    """Loading would leave something out. ``option`` is the one that allows that."""

    def __init__(self, heading: str, problems: list[Problem], option: str) -> None:
        super().__init__(_report(heading, problems))
        self.problems = problems
        self.items = list(map(_item, problems))
        self.option = option


@dataclass(frozen=True)
class Content:
    statements: Statements
    prefixes: dict[str, str]
    unique_names: bool
    """What the files' format assumes: DIG has unique names, and OWL has not."""
    warnings: list[str]
    retracted: Statements
    """What the files withdraw from a KB that they are added to, before they tell anything."""
    iri: str | None = None
    """That of the first ontology given, as is ``version``."""
    version: str | None = None
    annotations: Annotations = field(default_factory=Annotations)
    problems: list[Problem] = field(default_factory=list)
    """What was left out, or read with doubt. ``warnings`` says the same in words."""
    title: str = ""
    unannotated: Annotations = field(default_factory=Annotations)
    """The annotations that go with ``retracted``."""

    @property
    def change(self) -> Change:
        """What tells all this to a KB."""
        left_out = tuple(problem for problem in self.problems if problem.kind != "warning")
        header = Header(self.title, self.iri, self.version, self.prefixes, left_out)
        return Change(
            self.statements, self.retracted, False, self.annotations, self.unannotated, header
        )


def listing(heading: str, items: Iterable[str]) -> str:
    return "\n  ".join([f"{heading}:", *items])


def read_sources(
    sources: Sequence[Source],
    *,
    ignore_imports: bool = False,
    skip_unsupported: bool = False,
    known: Names | None = None,
    to_tell: bool = True,
    annotations: bool | Container[str] = True,
    limits: Limits | None = None,
    progress: Callable[[str], None] = lambda message: None,
) -> Content:
    """``known`` are the names of the KB that the files are for.

    Statements that are ``to_tell`` must be decidable together.
    """
    limits = limits or Limits(tell_seconds=math.inf)
    owl = [source for source in sources if not source.is_dig]
    declared = [
        (entity, name)
        for sort, entity in ENTITY_TYPES.items()
        for name in (known.all(cast(Sort, sort)) if known and owl else ())
    ]
    timed = Job(current_job(), seconds=limits.tell_seconds, setting="limits.tell_seconds")
    with (job := GrowingJob(timed, process_mb=limits.process_mb)).current():
        ontology = files.read(owl, declared, annotations, limits, job, progress)
        defined_literals.retype(ontology)
        if to_tell:
            screening.screen(ontology, limits)
    problems = list(dict.fromkeys(ontology.problems))
    warnings = _reported(problems, ignore_imports=ignore_imports, skip_unsupported=skip_unsupported)

    statements = ontology.statements
    digs = [source for source in sources if source.is_dig]
    documents = _read_together(digs, statements, known, progress)
    header = Header("", ontology.iri, ontology.version, ontology.prefixes)
    annotated = Change(annotated=ontology.annotations)
    for source, document in zip(digs, documents, strict=True):
        warnings += [f"{source.name}: {warning}" for warning in document.warnings]
        if size(document.retracted):
            statements = net_content([Change(statements), Change(removed=document.retracted)])
        statements.axioms += document.statements.axioms
        for predicate, cells in groups(document.statements):
            cells_of(statements, predicate).extend(cells)
        header |= document.header
        if annotations and (document.annotations or document.unannotated):
            edit = Change(annotated=document.annotations, unannotated=document.unannotated)
            annotated = combine([annotated, edit])
    retracted = net_content(Change(document.retracted) for document in documents)
    title = Path(sources[0].name).name if sources else ""
    title += f" and {len(sources) - 1} more" if sources[1:] else ""
    return Content(
        statements,
        dict(header.prefixes),
        not owl,
        warnings,
        retracted,
        header.iri,
        header.version,
        annotated.annotated,
        [*problems, *header.left_out],
        title,
        annotated.unannotated,
    )


def _reported(problems: list[Problem], **allowed: bool) -> list[str]:
    """A warning for each kind of problem, or an error if something may not be left out."""
    warnings = []
    for kind, (option, refusal, warning) in _HEADINGS.items():
        if found := [problem for problem in problems if problem.kind == kind]:
            if option and not allowed[option]:
                raise IncompleteError(refusal, found, option)
            warnings.append(_report(warning, found))
    return warnings


def _report(heading: str, problems: list[Problem]) -> str:
    if problems[0].kind == "import":
        return listing(heading, map(_item, problems))
    return listing(heading, grouped(problems))


def _item(problem: Problem) -> str:
    return f"{problem.file} imports {problem.shown}" if problem.kind == "import" else str(problem)


def read_conclusion(source: Source, known: Names) -> list[Term]:
    """What must follow from a KB for it to entail the file. Nothing of the file may be skipped."""
    try:
        content = read_sources([source], known=known, to_tell=False, annotations=False)
        if content.warnings and source.is_dig:
            raise InputError(listing("A part of the conclusion is lost", content.warnings))
        return claims(content.statements)
    except IncompleteError as error:
        raise source.error(str(error)) from None
    except NoTreeError as error:
        shown = sketch(structure(error.statement))
        raise UnsupportedError(f"{source.name}: {shown} cannot be asked: {error}.") from None


def _read_together(
    sources: list[Source], owl: Statements, known: Names | None, progress: Callable[[str], None]
) -> list["dig.Document"]:
    """A ``ratom`` may name an attribute that only another of the files shows to be one."""
    documents = []
    for source in sources:
        progress(f"Reading {source.name}")
        documents.append(_read_dig(source, set()))
    if not documents:
        return []
    parts = [owl, *(document.statements for document in documents)]
    attributes = set(known.all("attribute") if known else ())
    attributes.update(*(names_in(part, "attribute") for part in parts))
    return [
        _read_dig(source, attributes)
        if attributes & names_in(document.statements, "role")
        else document
        for source, document in zip(sources, documents, strict=True)
    ]


def _read_dig(source: Source, attributes: set[str]) -> "dig.Document":
    from digserver import dig  # it needs lxml, which OWL files leave to the child

    if source.folder:
        return dig.read_file(source.name, attributes)
    content = b"".join(source.chunks())
    try:
        return dig.read_bytes(content, attributes)
    except InputError as error:
        raise source.error(str(error)) from None
