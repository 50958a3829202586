"""Several OWL files, with all that they import, as one ontology."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

from digserver.config import Limits
from digserver.limits.child import CrashError, isolated
from digserver.limits.jobs import Job
from digserver.owl import catalog, words
from digserver.owl.document import Document, Part, Restart, Wanted
from digserver.owl.rdf.graph import Graph
from digserver.owl.source import Source
from digserver.owl.structure import Structure
from digserver.owl.writer import ENTITY_TYPES
from digserver.reading import formats
from digserver.reading.ontology import Ontology
from digserver.terms.names import mentions
from digserver.terms.problems import Problem
from digserver.terms.vocabulary import RESERVED


def read(
    sources: Sequence[Source],
    declared: Iterable[tuple[str, str]],
    wanted: Wanted,
    limits: Limits,
    job: Job,
    progress: Callable[[str], None],
) -> Ontology:
    """``declared`` holds the entity type and IRI of the names that are known already."""
    reading = _Reading(wanted, limits, job, progress)
    reading.load_with_imports(sources)
    reading.interpret(list(declared))
    return reading.ontology


def read_triples(
    name: str,
    triples: Iterable[tuple[str, str, Structure]],
    declared: Iterable[tuple[str, str]],
    limits: Limits,
    job: Job,
) -> Ontology:
    """As ``read``, for triples that need no parser. Their blank nodes keep their names."""
    reading, document = _Reading(True, limits, job, lambda message: None), Document()
    graph = Graph(source := Source(name, b""), reading.ontology.names)
    for triple in triples:
        graph.put(*triple)
    graph.finish(document)
    document.problems += [
        Problem("import", "nothing is ever fetched", name, f"owl:imports <{iri}>", iri)
        for iri in document.imports
    ]
    reading.documents[name], reading.graphs = (source, document), [graph]
    reading.interpret(list(declared))
    return reading.ontology


class _Reading:
    def __init__(
        self, wanted: Wanted, limits: Limits, job: Job, progress: Callable[[str], None]
    ) -> None:
        self.wanted, self.limits, self.job, self.progress = wanted, limits, job, progress
        self.ontology = Ontology(wanted, self.job)
        self.documents: dict[object, tuple[Source, Document]] = {}
        self.graphs: list[Graph] = []
        self.catalogs: dict[Path, dict[str, Path]] = {}

    def in_child(
        self, produce: Callable[..., Iterable[Any]], source: Source, *arguments: Any
    ) -> Iterator[Any]:
        megabytes = min(self.limits.memory_mb, self.limits.process_mb or self.limits.memory_mb)
        try:
            yield from isolated(produce, source, *arguments, job=self.job, megabytes=megabytes)
        except CrashError as error:
            problem = f"the parser broke down ({error}); is something nested very deeply?"
            raise source.error(problem) from None

    def load_with_imports(self, sources: Sequence[Source]) -> None:
        imports: deque[tuple[Source, str]] = deque()
        provided = {catalog.key(iri) for iri in RESERVED}

        def load(source: Source) -> None:
            identity = source.base if source.folder else len(self.documents)
            if identity not in self.documents:
                document = self.load(source)
                self.documents[identity] = source, document
                iris = (source.base, document.iri, document.version, *document.aliases)
                provided.update(catalog.key(iri) for iri in iris if iri)
                imports.extend((source, iri) for iri in document.imports)

        for source in sources:
            if not catalog.is_catalog(source):
                load(source)
            elif not source.folder:
                bases = [each.base for each in sources]
                provided.update(self.in_child(catalog.entries_among, source, bases))
        unresolved: dict[str, Source] = {}
        while imports:
            source, iri = imports.popleft()
            if catalog.key(iri) not in provided:
                if path := self.locate(iri, source, sources):
                    load(Source.of(path))
                    provided.add(catalog.key(iri))
                else:
                    unresolved.setdefault(iri, source)
        self.ontology.problems += [
            Problem("import", "it was not found", source.name, f"<{iri}>", iri)
            for iri, source in unresolved.items()
            if catalog.key(iri) not in provided
        ]

    def locate(self, iri: str, importer: Source, given: Sequence[Source]) -> Path | None:
        """The file for an import: from a catalog beside any file at hand, or a reference."""
        if not importer.folder:
            return None
        for folder in dict.fromkeys(each.folder for each in (importer, *given) if each.folder):
            if folder not in self.catalogs and (path := folder / catalog.CATALOG).is_file():
                entries = list(self.in_child(catalog.entries, Source.of(path)))
                self.catalogs[folder] = dict(reversed(entries))
            if found := self.catalogs.get(folder, {}).get(catalog.key(iri)):
                return found
        return catalog.local_file(importer.base, iri)

    def load(self, source: Source) -> Document:
        self.progress(f"Reading {source.name}")
        graph = None
        with closing(self.in_child(formats.parse, source, self.wanted, self.limits)) as pieces:  # type: ignore[type-var]
            for piece, share in pieces:
                self.progress(f"Reading {source.name}: {share:.0%}")
                match piece:
                    case Part():
                        self.ontology.add(piece, source.name)
                    case bytes():
                        graph = graph or Graph(source, self.ontology.names)
                        graph.add(piece)
                    case Restart():
                        graph = None
                    case Document():
                        document = piece
        if graph:
            graph.finish(document)
            self.graphs.append(graph)
        return document

    def interpret(self, declared: list[tuple[str, str]]) -> None:
        """Read what depends on the declarations of all files."""
        ontology = self.ontology
        declared += ontology.declared
        if deferred := [s for s, document in self.documents.values() if document.is_deferred]:
            in_rdf = [
                (entity, name)
                for graph in self.graphs
                for kind, entity in words.DECLARATIONS.items()
                for name in graph.members.get(kind, ())
            ]
            known = [
                pair for pair in (*declared, *in_rdf) if pair[0].endswith(("Property", "type"))
            ]
            for source in deferred:
                self.progress(f"Reading {source.name}")
                for part in list(self.in_child(formats.parse_deferred, source, self.wanted, known)):
                    ontology.add(part, source.name)
        if self.graphs:
            from digserver.owl.rdf.mapping import parts_of

            self.progress("Reading the triples as OWL")
            used = (found for axiom in ontology.origins for found in mentions(axiom))
            declared += [(ENTITY_TYPES.get(sort, ""), name) for sort, name in used]
            declared += [("ObjectProperty", name) for name in ontology.statements.related]
            declared += [("DataProperty", name) for name in ontology.statements.values]
            parts = parts_of(self.graphs, declared, self.wanted, self.job)
            for graph, part in zip(self.graphs, parts, strict=True):
                ontology.add(part, graph.source.name, shares_names=True)
        ontology.finish([document for _, document in self.documents.values()])
