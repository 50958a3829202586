"""Several OWL files, with all that they import, as the statements of one KB."""

from collections import deque
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from digserver.owl import catalog, owlxml, translation, writer
from digserver.owl.mapping import Mapping
from digserver.owl.rdf import Graph
from digserver.owl.source import Format, Source
from digserver.owl.structure import Document, Structure, sketch
from digserver.terms.names import mentions
from digserver.terms.statements import Statements, Term, Unsupported
from digserver.terms.vocabulary import PREFIXES, RESERVED


@dataclass
class Ontology:
    statements: Statements = field(default_factory=Statements)
    prefixes: dict[str, str] = field(default_factory=lambda: dict(PREFIXES))
    unsupported: list[str] = field(default_factory=list)
    """The axioms that were left out, each with the reason."""
    missing_imports: list[str] = field(default_factory=list)

    def add(self, axiom: Structure) -> None:
        try:
            for statement in translation.statements(axiom):
                self.statements.add(statement)
        except Unsupported as reason:
            self.refuse(axiom, str(reason))

    def refuse(self, axiom: Structure, reason: str) -> None:
        shown = sketch(axiom)
        shown = shown if len(shown) <= 300 else shown[:300] + "..."
        self.unsupported.append(reason if axiom[0] == "Malformed" else f"{shown}: {reason}")


def read(
    sources: Sequence[Source],
    *,
    declared: Iterable[tuple[str, str]] = (),
    progress: Callable[[str], None] = lambda message: None,
) -> Ontology:
    """Read OWL files. ``declared`` holds (entity type, IRI) for properties known already."""
    ontology, graph = Ontology(), Graph()
    documents = _read_with_imports(sources, graph, ontology, progress)
    declarations = list(declared)
    for document in documents:
        ontology.prefixes = document.prefixes | ontology.prefixes
        for axiom in document.axioms:
            ontology.add(axiom)
            if axiom[0] == "Declaration":
                declarations += axiom[1:]
    sorts = {"role": "ObjectProperty", "attribute": "DataProperty"}
    used = (found for axiom in ontology.statements.axioms for found in mentions(axiom))
    declarations += [(sorts[sort], name) for sort, name in used if sort in sorts]

    mapping = Mapping(graph, declarations)
    for axiom in mapping.axioms():
        ontology.add(axiom)
    _add_data(graph, mapping, ontology)
    ontology.statements.axioms = list(dict.fromkeys(ontology.statements.axioms))
    _drop_undecidable(ontology)
    ontology.unsupported = list(dict.fromkeys(ontology.unsupported))
    return ontology


def _read_with_imports(
    sources: Sequence[Source], graph: Graph, ontology: Ontology, progress: Callable[[str], None]
) -> list[Document]:
    documents: dict[str, Document] = {}
    imports: deque[tuple[Source, str]] = deque()
    provided = {catalog.key(iri) for iri in RESERVED}

    def load(source: Source) -> None:
        identity = source.base if isinstance(source.content, Path) else str(len(documents))
        if identity not in documents:
            progress(f"Reading {source.name}")
            documents[identity] = document = _read_document(source, graph)
            provided.update(map(catalog.key, (source.base, *document.iris)))
            imports.extend((source, iri) for iri in document.imports)

    for source in sources:
        load(source)
    unresolved = []
    while imports:
        source, iri = imports.popleft()
        if catalog.key(iri) not in provided:
            if path := catalog.locate(iri, source, sources):
                load(Source.of(path))
                provided.add(catalog.key(iri))
            else:
                unresolved.append((source, iri))
    missing = {iri: source for source, iri in unresolved[::-1] if catalog.key(iri) not in provided}
    ontology.missing_imports = [f"{source.name} imports <{iri}>" for iri, source in missing.items()]
    return list(documents.values())


def _read_document(source: Source, graph: Graph) -> Document:
    if source.format is Format.DIG:
        raise source.error("an OWL file cannot import DIG tells")
    if source.format is Format.OWL_XML:
        return owlxml.read(source)
    if source.format is Format.FUNCTIONAL:
        from digserver.owl import functional

        return functional.read(source)
    return graph.read(source)


def _add_data(graph: Graph, mapping: Mapping, ontology: Ontology) -> None:
    """Move the graph's plain triples into the statements, a predicate at a time."""
    statements = ontology.statements
    headers, schema_nodes = mapping.headers(), mapping.schema_nodes()

    def facts_of(predicate: str, ends: list[Any]) -> list[Any]:
        """The triples that are not annotations."""
        if predicate in mapping.annotations:
            return []
        annotated = headers if predicate in mapping.declared else schema_nodes
        if annotated.isdisjoint(ends[::2]):
            return ends
        pairs = zip(ends[::2], ends[1::2], strict=True)
        return [end for pair in pairs if pair[0] not in annotated for end in pair]

    for node, members in graph.members.items():
        members = members if headers.isdisjoint(members) else [*set(members) - headers]
        if members:
            expression = mapping.expression(node)
            try:
                statements.instances.setdefault(translation.concept(expression), []).extend(members)
            except Unsupported as error:
                ontology.refuse(("ClassAssertion", expression, members[0]), str(error))

    structures = {node for node in schema_nodes if node.startswith("_:")}
    for predicate, ends in graph.links.items():
        if ends := facts_of(predicate, ends):
            if predicate in mapping.attributes:
                reason = "the values of a data property must be literals"
            elif not structures.isdisjoint(ends):
                reason = "the values of an object property cannot be lists or class expressions"
            else:
                statements.related.setdefault(predicate, []).extend(ends)
                continue
            ontology.refuse(("ObjectPropertyAssertion", predicate, *ends[:2]), reason)

    for predicate, ends in graph.literals.items():
        ends = facts_of(predicate, ends)
        if ends and predicate in mapping.roles:
            reason = "the values of an object property cannot be literals"
            ontology.refuse(("DataPropertyAssertion", predicate, *ends[:2]), reason)
        elif ends:
            _add_values(predicate, ends, ontology)


def _add_values(attribute: str, ends: list[Any], ontology: Ontology) -> None:
    values = ontology.statements.values.setdefault(attribute, [])
    for subject, literal in zip(ends[::2], ends[1::2], strict=True):
        try:
            values += (subject, literal if type(literal) is str else translation.value(literal))
        except Unsupported as reason:
            ontology.refuse(("DataPropertyAssertion", attribute, subject, literal), str(reason))


def _reached(start: Iterable[str], edges: Iterable[tuple[str, str]]) -> set[str]:
    following: dict[str, list[str]] = {}
    for tail, head in edges:
        following.setdefault(tail, []).append(head)
    reached = set(start)
    todo = list(reached)
    while todo:
        new = set(following.get(todo.pop(), ())) - reached
        reached |= new
        todo += new
    return reached


def _drop_undecidable(ontology: Ontology) -> None:
    """Counting the fillers of a role that has a transitive subrole is outside OWL DL."""
    statements = ontology.statements
    edges = [
        (a[1][1], a[2][1]) for a in statements.axioms if a[0] in ("subrole", "equivalent_roles")
    ]
    edges += [(a[2][1], a[1][1]) for a in statements.axioms if a[0] == "equivalent_roles"]
    composite = _reached((a[1][1] for a in statements.axioms if a[0] == "transitive"), edges)

    def counted(term: Term) -> str | None:
        match term:
            case ("functional", (_, name)) if name in composite:
                return str(name)
            case (tag, int(n), (_, name), _) if name in composite and n > (tag == "atleast"):
                return str(name)
        return next(filter(None, (counted(part) for part in term if isinstance(part, tuple))), None)

    def allowed(statement: Term) -> bool:
        if name := counted(statement):
            reason = (
                f"it counts {sketch(name)}, which is transitive or has a transitive subproperty"
            )
            ontology.refuse(writer.structure(statement), reason)
        return not name

    if composite:
        statements.axioms = list(filter(allowed, statements.axioms))
        statements.instances = {
            concept: members
            for concept, members in statements.instances.items()
            if allowed(("instance", members[0], concept))
        }
