"""Each triple of the graphs as an axiom or a part of one, a fact, an annotation or a problem."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from digserver.limits.jobs import Job, checking
from digserver.owl import words
from digserver.owl.document import Collector, Part, Table, Wanted, as_literal, as_node, is_wanted
from digserver.owl.rdf.axioms import Axioms
from digserver.owl.rdf.graph import Graph, Union, pairs
from digserver.owl.rdf.parts import Malformed, Parts, TooLargeError, is_blank
from digserver.owl.rdf.reification import Reifications, Triple
from digserver.owl.rdf.sorts import DATA, OBJECT, Sorts
from digserver.owl.structure import Structure, sketch
from digserver.terms.annotations import UNNAMED_ONTOLOGY
from digserver.terms.problems import Kind, Problem
from digserver.terms.vocabulary import NOTHING, OWL, RDFS, RESERVED, THING, TYPE

_OF_FACTS = {THING, NOTHING, *words.PLAIN_CLASSES}
_SPECIAL = ("_:", *RESERVED)
_OF_STRUCTURES = {*words.SYNTAX_TYPES, *words.DECLARATIONS}
_OF_COMPOUNDS = sorted({OWL + "members"}.union(*words.COMPOUNDS.values()))


def parts_of(
    graphs: Sequence[Graph], declared: Iterable[tuple[str, str]], wanted: Wanted, job: Job
) -> list[Part]:
    """One for each graph, whose document gets the problems.

    ``declared`` holds the entity type and IRI of names that are known from elsewhere.
    """
    try:
        return _Mapping(Union(graphs), declared, wanted, job).parts()
    except TooLargeError as error:
        largest = max(graphs, key=lambda graph: len(graph.source.blank_nodes))
        raise largest.source.error(str(error)) from None


class _Mapping:
    def __init__(
        self, union: Union, declared: Iterable[tuple[str, str]], wanted: Wanted, job: Job
    ) -> None:
        self.union, self.wanted, self.job = union, wanted, job
        self.collectors = {id(graph): Collector(wanted) for graph in union.graphs}
        self.reified = Reifications(union)
        self.structures = Parts(union)
        self.sorts = Sorts(union, self.structures, declared)
        self.axioms = Axioms(union, self.structures, self.sorts)
        self.compounds: dict[str, Graph] = {}
        for graph in union.graphs:
            nodes = [node for kind in words.COMPOUNDS for node in graph.members.get(kind, ())]
            nodes += (node for predicate in _OF_COMPOUNDS for node, _ in graph.pairs(predicate))
            self.compounds |= dict.fromkeys(nodes, graph)
        self.holders = {*self.compounds, *self.reified.triples, *self.reified.malformed}
        """The nodes that stand for an axiom."""
        self.ontologies = union.typed([OWL + "Ontology"])
        self.schema, self.described = self._schema_nodes()
        self.unread: list[tuple[Graph, Triple]] = []
        """Triples that have no logical reading, unless they turn out to be parts of an axiom."""

    def _schema_nodes(self) -> tuple[set[str], set[str]]:
        """The classes, properties, lists and ontologies; and those that are no individuals too."""
        union = self.union
        kinds = {kind for graph in union.graphs for kind in graph.members}
        of_individuals = {kind for kind in kinds if self._is_class(kind)} | {
            OWL + "NamedIndividual"
        }
        schema = union.typed(kinds - of_individuals) | self.structures.said.keys()
        schema.update(node for node, _ in union.pairs(*words.OF_CLASSES, *words.OF_PROPERTIES))
        described = set(schema)
        for graph in union.graphs:
            for kind in of_individuals.intersection(graph.members):
                described.difference_update(graph.members[kind])
        return schema, described | self.ontologies

    @staticmethod
    def _is_class(kind: str) -> bool:
        return not kind.startswith(RESERVED) or kind in _OF_FACTS

    def parts(self) -> list[Part]:
        graphs = self.union.graphs
        with_text = [predicate for graph in graphs for predicate in graph.literals]
        for graph in graphs:
            self._read_data(graph)
        self.sorts.infer([self._part(graph).facts for graph in graphs], with_text)
        for graph in graphs:
            self._read_vocabulary(graph)
            self._read_expressions_of_members(graph)
            self._warn_of_values(graph)
        for node, graph in checking(self.job, self.compounds.items()):
            self._read_compound(graph, node)
        self._keep_unread()
        self._read_reifications()
        return [self._part(graph) for graph in graphs]

    def _part(self, graph: Graph) -> Part:
        return self.collectors[id(graph)].part

    def _is_fact(self, subject: str, predicate: str, target: Structure) -> bool:
        return subject not in self._annotated_by(predicate, target) and subject not in self.holders

    def _annotated_by(self, predicate: str, kind: Structure) -> set[str]:
        """The nodes of which a triple of this kind is no fact."""
        if predicate != TYPE:
            return set() if self.sorts.is_declared(predicate) else self.described
        is_known = kind in self.schema or kind in self.sorts.classes or kind in (THING, NOTHING)
        return set() if is_known else self.ontologies

    def _read_data(self, graph: Graph) -> None:
        """Move the plain triples out of the graph, a predicate at a time where that can be done."""
        facts = self._part(graph).facts
        for kind in [kind for kind in graph.members if self._is_class(kind)]:
            members = graph.members.pop(kind)
            if not self._are_facts(members, TYPE, kind):
                ends = self._sifted(graph, TYPE, [e for m in members for e in (m, kind)], str)
                members = ends[::2]
            if members:
                facts.members[kind] = members
        if individuals := _take_plain(graph.members, OWL + "NamedIndividual"):
            facts.members[THING] += individuals
        tables: list[tuple[Table, Table, Callable[[Any], Structure]]]
        tables = [(graph.links, facts.links, str), (graph.literals, facts.literals, as_literal)]
        for told, kept, as_structure in tables:
            for predicate in [p for p in told if p not in words.PARTS and p not in words.OF_AXIOMS]:
                ends = told.pop(predicate)
                if words.is_unknown(predicate):
                    for subject, end in pairs(ends):
                        self._read_unknown(
                            graph, (subject, predicate, as_structure(end)), predicate
                        )
                elif not self.sorts.is_logical(predicate):
                    if is_wanted(predicate, self.wanted):
                        for subject, end in pairs(ends):
                            self._annotate(graph, (subject, predicate, as_structure(end)))
                elif self._are_facts(ends[::2], predicate, None) or (
                    ends := self._sifted(graph, predicate, ends, as_structure)
                ):
                    kept[predicate] = ends

    def _are_facts(self, subjects: list[str], predicate: str, kind: Structure) -> bool:
        others = self.holders, self._annotated_by(predicate, kind)
        return all(not nodes or nodes.isdisjoint(subjects) for nodes in others)

    def _sifted(
        self, graph: Graph, predicate: str, ends: list[Any], as_structure: Callable[[Any], Any]
    ) -> list[Any]:
        """The facts among the triples. The rest are annotations."""
        facts: list[Any] = []
        for subject, end in pairs(ends):
            if self._is_fact(subject, predicate, end):
                facts += (subject, end)
            else:
                self._annotate(graph, (subject, predicate, as_structure(end)))
        return facts

    def _annotate(self, graph: Graph, triple: Triple) -> None:
        subject, predicate, target = triple
        if subject not in self.holders:
            self.collectors[id(graph)].annotate(self._subject(subject), predicate, target, [])
        elif self.wanted is True:
            self.reified.said[subject].append((predicate, target))

    def _subject(self, node: str) -> str:
        return UNNAMED_ONTOLOGY if node in self.ontologies and is_blank(node) else node

    def _read_taxonomy(self, graph: Graph) -> None:
        """The bulk of a large TBox, which needs none of the general treatment."""
        axioms, datatypes = self._part(graph).axioms, self.sorts.datatypes
        classes = _take_plain(graph.members, OWL + "Class")
        axioms += [(("Declaration", ("Class", name)), None) for name in classes]
        others: list[str] = []
        for ends in pairs(graph.links.get(RDFS + "subClassOf", [])):
            sub, sup = ends
            if (
                sub.startswith(_SPECIAL)
                or sup.startswith(_SPECIAL)
                or not datatypes.isdisjoint(ends)
            ):
                others += ends
            else:
                axioms.append((("SubClassOf", sub, sup), None))
        graph.links[RDFS + "subClassOf"] = others

    def _read_vocabulary(self, graph: Graph) -> None:
        self._read_taxonomy(graph)
        for triple in checking(self.job, _triples(graph)):
            subject, predicate, target = triple
            if predicate in words.PARTS and subject.startswith("_:"):
                self.unread.append((graph, triple))
                continue
            if predicate in words.OF_AXIOMS and (word := _unknown(subject, target)):
                self._read_unknown(graph, triple, word)
                continue
            try:
                axioms = self.axioms.of_triple(subject, predicate, target)
            except Malformed as error:
                self._report("axiom", str(error), graph, triple)
                continue
            if axioms is None:
                self.unread.append((graph, triple))
            else:
                self._part(graph).axioms += [(axiom, None) for axiom in axioms]

    def _read_expressions_of_members(self, graph: Graph) -> None:
        members = self._part(graph).facts.members
        for node in list(filter(is_blank, members)):
            found = members.pop(node)
            members[self.axioms.of_class(node)] += found

    def _read_compound(self, graph: Graph, node: str) -> None:
        try:
            axioms = self.axioms.of_node(node)
        except Malformed as error:
            said = next(iter(self.structures.of(node)), TYPE)
            self._report("axiom", str(error), graph, (node, said, "_:"))
        else:
            self._part(graph).axioms += [(axiom, None) for axiom in axioms]

    def _read_unknown(self, graph: Graph, triple: Triple, word: str) -> None:
        cause, is_logical = words.misspelling(word)
        if is_logical:
            self._report("axiom", cause, graph, triple)
        else:
            self._report("warning", f"kept as an annotation, since {cause}", graph, triple)
            self._annotate(graph, triple)

    def _warn_of_values(self, graph: Graph) -> None:
        facts, declared = self._part(graph).facts, self.sorts.declared
        for table, sort, other in ((facts.links, OBJECT, DATA), (facts.literals, DATA, OBJECT)):
            for name in table:
                if name in declared[other] and name not in declared[sort]:
                    subject, end = table[name][:2]
                    triple = (subject, name, end if sort == OBJECT else as_literal(end))
                    cause = (
                        f"the {other.lower()} property is read as one of both sorts, for its values"
                    )
                    self._report("warning", cause, graph, triple)

    def _keep_unread(self) -> None:
        read = self.structures.read
        nodes = {node for node, _ in read} | self.axioms.variables_read | self.holders
        for graph, triple in self.unread:
            subject, predicate, target = triple
            if predicate == TYPE:
                is_read = subject in nodes and target in _OF_STRUCTURES
                is_read |= target == OWL + "Ontology" and (
                    is_blank(subject) or subject == graph.document.iri
                )
            else:
                is_read = (subject, predicate) in read
            if not is_read:
                self._annotate(graph, triple)

    def _read_reifications(self) -> None:
        reified = self.reified
        for node, (graph, found) in reified.malformed.items():
            cause = "an annotated axiom needs one source, one property and one target"
            self._report("axiom", cause, graph, (node, *found))
        if self.wanted is not True:
            return
        for node, graph in self.compounds.items():
            if node in reified.said:
                self._note(graph, node, self._quietly(self.axioms.of_node, node))
        for node, (graph, triple) in reified.triples.items():
            if node in reified.said and triple[0] not in self.holders:
                axioms = self._quietly(self._reading, *triple)
                if axioms is None:
                    subject, predicate, target = triple
                    key = ("annotation", self._subject(subject), predicate, as_node(target))
                    notes = self._part(graph).annotations.notes
                    notes.setdefault(key, []).extend(reified.notes(node))
                else:
                    self._note(graph, node, axioms)
        for node, said in reified.said.items():
            for predicate, target in said:
                self.collectors[id(self.union.graphs[0])].annotate(node, predicate, target, [])

    def _note(self, graph: Graph, node: str, axioms: list[Structure]) -> None:
        if axioms:
            notes = self.reified.notes(node)
            self._part(graph).notes += [(axiom, notes) for axiom in axioms]

    @staticmethod
    def _quietly(read: Callable[..., Any], *arguments: Any) -> Any:
        try:
            return read(*arguments)
        except Malformed:  # it has been reported
            return []

    def _reading(self, subject: str, predicate: str, target: Structure) -> list[Structure] | None:
        if predicate == TYPE and type(target) is str and self._is_class(target):
            fact: Structure = ("ClassAssertion", self.axioms.of_class(target), subject)
        elif not self.sorts.is_logical(predicate):
            is_known = not _unknown(subject, target)
            return self.axioms.of_triple(subject, predicate, target) if is_known else None
        else:
            sort = OBJECT if type(target) is str else DATA
            fact = (f"{sort}PropertyAssertion", predicate, subject, target)
        return [fact] if self._is_fact(subject, predicate, target) else None

    def _report(self, kind: Kind, cause: str, graph: Graph, triple: Sequence[Any]) -> None:
        entity = self.structures.name_near(triple[0], *triple[:0:-1])
        shown = " ".join(map(sketch, triple))
        if entity and entity not in triple:
            shown += f", about {sketch(entity)}"
        graph.document.problems.append(Problem(kind, cause, graph.source.name, shown[:300], entity))


def _take_plain(members: Table, kind: str) -> list[str]:
    """Those with this type that are neither blank nodes nor reserved words."""
    nodes = members.pop(kind, [])
    members[kind] = [node for node in nodes if node.startswith(_SPECIAL)]
    return [node for node in nodes if not node.startswith(_SPECIAL)]


def _triples(graph: Graph) -> Iterator[Triple]:
    for kind, members in graph.members.items():
        yield from ((member, TYPE, kind) for member in members)
    for predicate in graph.predicates():
        yield from ((subject, predicate, target) for subject, target in graph.pairs(predicate))


def _unknown(subject: str, target: Structure) -> str | None:
    return next(filter(words.is_unknown, (subject, target)), None)
