"""Several OWL files, with all that they import, as the statements of one KB."""

from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from digserver.owl import catalog, owlxml, translation, writer
from digserver.owl.mapping import Mapping
from digserver.owl.rdf import Graph
from digserver.owl.source import Format, Source
from digserver.owl.structure import Document, Structure, sketch
from digserver.service import undecidable
from digserver.service.datatypes import to_values
from digserver.terms.names import mentions
from digserver.terms.statements import Statements, Term, Unsupported
from digserver.terms.vocabulary import BOTTOM_ROLE, PREFIXES, RESERVED, TOP_ATTRIBUTE, TOP_ROLE

# Only a screen, which spares most files a call of Prolog: it also vets whatever a KB is told.
_ALONE = {"subchain", "defined_datatype", "facet", "rule", TOP_ATTRIBUTE}
_COMPOSING = {"transitive", TOP_ROLE, BOTTOM_ROLE}
_SIMPLE = {"functional", "atleast", "atmost", "self", "irreflexive", "asymmetric", "disjoint_roles"}
_NOTABLE = {*_ALONE, *_COMPOSING, *_SIMPLE, "subrole", "equivalent_roles", "datatype"}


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
    """Read OWL files. ``declared`` holds (entity type, IRI) for the names known already."""
    ontology, graph = Ontology(), Graph()
    documents = _read_with_imports(sources, graph, ontology, progress)
    declarations = list(declared)
    for document in documents:
        ontology.prefixes = document.prefixes | ontology.prefixes
        _add_document(document, ontology)
        declarations += (part for a in document.axioms if a[0] == "Declaration" for part in a[1:])
    if graph.schema or graph.links or graph.literals:
        used = (found for axiom in ontology.statements.axioms for found in mentions(axiom))
        declarations += [(writer.ENTITY_TYPES.get(sort, ""), name) for sort, name in used]

    mapping = Mapping(graph, declarations)
    for axiom in mapping.axioms():
        ontology.add(axiom)
    _add_data(graph, mapping, ontology)
    ontology.statements.axioms = list(dict.fromkeys(ontology.statements.axioms))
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


def _add_document(document: Document, ontology: Ontology) -> None:
    """Its values are read together, which is faster."""
    literals: dict[str, list[Any]] = defaultdict(list)
    for axiom in document.axioms:
        match axiom:
            case ("DataPropertyAssertion", str(name), str(owner), ("Literal", _, _) as literal) if (
                not name.startswith(RESERVED)
            ):
                literals[name] += (owner, literal)
            case _:
                ontology.add(axiom)
    for name, ends in literals.items():
        _add_values(name, ends, document.name, ontology)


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

    for file, literals in graph.literals.items():
        for predicate, ends in literals.items():
            ends = facts_of(predicate, ends)
            if ends and predicate in mapping.roles:
                reason = "the values of an object property cannot be literals"
                ontology.refuse(("DataPropertyAssertion", predicate, *ends[:2]), reason)
            elif ends:
                _add_values(predicate, ends, file, ontology)


def _add_values(attribute: str, ends: list[Any], file: str, ontology: Ontology) -> None:
    values = ontology.statements.values.setdefault(attribute, [])
    typed = iter(to_values(end[1:] for end in ends[1::2] if type(end) is not str))
    for subject, literal in zip(ends[::2], ends[1::2], strict=True):
        value = literal if type(literal) is str else next(typed)
        if isinstance(value, Unsupported):
            fact = ("DataPropertyAssertion", attribute, subject, literal)
            ontology.refuse(fact, f"{value}, in {file}")
        else:
            values += (subject, value)


def drop_undecidable(ontology: Ontology) -> None:
    """Refuse the axioms that the reasoner names. Most of a large TBox cannot be among them."""
    statements = ontology.statements
    facts = [("instance", "", concept) for concept in statements.instances]
    suspects = {s: words for s in (*statements.axioms, *facts) if (words := _notable(s))}
    words = set[str]().union(*suspects.values())
    if words.isdisjoint(_ALONE) and (words.isdisjoint(_COMPOSING) or words.isdisjoint(_SIMPLE)):
        return
    axioms = [statement for statement in suspects if statement[0] != "instance"]
    concepts = [statement[2] for statement in suspects if statement[0] == "instance"]
    refused = dict(undecidable(axioms, concepts))
    statements.axioms = [axiom for axiom in statements.axioms if axiom not in refused]
    for statement, reason in refused.items():
        if statement[0] == "instance":
            statement = ("instance", statements.instances.pop(statement[2])[0], statement[2])
        ontology.refuse(writer.structure(statement), reason)


def _notable(term: Term) -> set[str]:
    """The tags and names in a term that have a bearing on decidability."""
    found = set()
    for part in term:
        if type(part) is tuple:
            found |= _notable(part) if part[0] != "c" else set()
        elif part in _NOTABLE:
            found.add(part)
    return found
