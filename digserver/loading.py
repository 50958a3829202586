"""DIG and OWL files, in any mixture, as the content of one KB."""

from collections.abc import Callable, Container, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from digserver import dig
from digserver.config import Limits
from digserver.errors import InputError, UnsupportedError
from digserver.owl import reader
from digserver.owl.source import Format, Source
from digserver.owl.structure import sketch
from digserver.owl.writer import ENTITY_TYPES, structure
from digserver.terms.annotations import Annotations
from digserver.terms.changes import Change, cells_of, groups, net_content, size
from digserver.terms.conclusions import NoTreeError, claims
from digserver.terms.header import Header
from digserver.terms.names import Names, Sort, names_in
from digserver.terms.problems import Problem
from digserver.terms.statements import Statements, Term

_AMBIGUOUS: tuple[Sort, ...] = ("role", "attribute", "datatype")
"""The sorts that RDF does not show by a name's use alone."""


class IncompleteError(InputError):
    """Loading would leave something out. ``option`` is the one that allows that."""

    def __init__(self, problem: str, items: list[str], option: str) -> None:
        super().__init__(listing(problem, items))
        self.items = items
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

    @property
    def change(self) -> Change:
        """What tells all this to a KB."""
        left_out = tuple(problem for problem in self.problems if problem.kind != "warning")
        header = Header(self.title, self.iri, self.version, self.prefixes, left_out)
        return Change(self.statements, self.retracted, annotated=self.annotations, header=header)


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
    owl = [source for source in sources if source.format is not Format.DIG]
    declared = [
        (ENTITY_TYPES[sort], name)
        for sort in _AMBIGUOUS
        for name in (known.all(sort) if known and owl else ())
    ]
    ontology = reader.read(owl, declared=declared, progress=progress)
    if to_tell:
        reader.drop_undecidable(ontology)
    warnings = []
    if missing := ontology.missing_imports:
        if not ignore_imports:
            problem = "These imports are not among the files given, nor in a catalog-v001.xml"
            raise IncompleteError(problem, missing, "ignore_imports")
        warnings.append(listing("These imports were ignored", missing))
    if unsupported := ontology.unsupported:
        if not skip_unsupported:
            problem = "These axioms are malformed or outside the supported logic"
            raise IncompleteError(problem, unsupported, "skip_unsupported")
        warnings.append(listing("These axioms were skipped", unsupported))

    statements = ontology.statements
    digs = [source for source in sources if source.format is Format.DIG]
    documents = _read_together(digs, statements, known, progress)
    for source, document in zip(digs, documents, strict=True):
        warnings += [f"{source.name}: {warning}" for warning in document.warnings]
        if size(document.retracted):
            statements = net_content([Change(statements), Change(removed=document.retracted)])
        statements.axioms += document.statements.axioms
        for predicate, cells in groups(document.statements):
            cells_of(statements, predicate).extend(cells)
    retracted = net_content(Change(document.retracted) for document in documents)
    title = Path(sources[0].name).name if sources else ""
    title += f" and {len(sources) - 1} more" if sources[1:] else ""
    return Content(statements, ontology.prefixes, not owl, warnings, retracted, title=title)


def read_conclusion(source: Source, known: Names) -> list[Term]:
    """What must follow from a KB for it to entail the file. Nothing of the file may be skipped."""
    try:
        content = read_sources([source], known=known, to_tell=False)
        if content.warnings:
            raise InputError(listing("A part of the conclusion is lost", content.warnings))
        return claims(content.statements)
    except IncompleteError as error:
        raise source.error(str(error)) from None
    except NoTreeError as error:
        shown = sketch(structure(error.statement))
        raise UnsupportedError(f"{source.name}: {shown} cannot be asked: {error}.") from None


def _read_together(
    sources: list[Source], owl: Statements, known: Names | None, progress: Callable[[str], None]
) -> list[dig.Document]:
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


def _read_dig(source: Source, attributes: set[str]) -> dig.Document:
    if isinstance(source.content, Path):
        return dig.read_file(source.content, attributes)
    try:
        return dig.read_bytes(source.content, attributes)
    except InputError as error:
        raise source.error(str(error)) from None
