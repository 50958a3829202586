"""The nodes that stand for a triple, so that something can be said about it."""

from collections import defaultdict
from collections.abc import Iterator

from digserver.owl import words
from digserver.owl.document import as_node
from digserver.owl.rdf.graph import Graph, Union
from digserver.owl.structure import Structure
from digserver.terms.annotations import Note
from digserver.terms.vocabulary import TYPE

Triple = tuple[str, str, Structure]
_DEEPEST = 20


class Reifications:
    """Takes their triples out of the graphs, and puts in each main triple that is missing."""

    def __init__(self, union: Union) -> None:
        self.triples: dict[str, tuple[Graph, Triple]] = {}
        self.malformed: dict[str, tuple[Graph, list[Structure]]] = {}
        """Each with the parts that it has."""
        self.said: dict[str, list[tuple[str, Structure]]] = defaultdict(list)
        """For the caller to fill: what annotates a node that stands for an axiom."""
        self._by_triple: dict[Triple, list[str]] = defaultdict(list)
        self._take(union)
        self._complete(union)

    def _take(self, union: Union) -> None:
        homes: dict[str, Graph] = {}
        columns: list[dict[str, Structure]] = [{}, {}, {}]
        doubtful = set()
        for key, column in zip(words.REIFYING, columns, strict=True):
            for graph in union.graphs:
                for node, part in graph.pairs(key):
                    homes.setdefault(node, graph)
                    if column.setdefault(node, part) != part:
                        doubtful.add(node)
                graph.links.pop(key, None)
                graph.literals.pop(key, None)
        sources, properties, targets = columns
        for node, graph in homes.items():
            subject, predicate, target = sources.get(node), properties.get(node), targets.get(node)
            if type(subject) is str and type(predicate) is str and target and node not in doubtful:
                self.triples[node] = graph, (subject, predicate, target)
                self._by_triple[subject, predicate, target].append(node)
            else:
                self.malformed[node] = graph, [p for p in (subject, predicate, target) if p]

    def _complete(self, union: Union) -> None:
        missing = {triple: graph for graph, triple in self.triples.values()}
        for predicate in {predicate for _, predicate, _ in missing}:
            for subject, target in union.pairs(predicate):
                missing.pop((subject, predicate, target), None)
        for kind in {target for _, predicate, target in missing if predicate == TYPE}:
            for subject in union.typed([kind]):
                missing.pop((subject, TYPE, kind), None)
        for triple, graph in missing.items():
            graph.put(*triple)

    def notes(self, node: str, depth: int = 0) -> list[Note]:
        """Take what is said about the node."""
        return [
            (predicate, as_node(target), *self._nested((node, predicate, target), depth + 1))
            for predicate, target in self.said.pop(node, ())
        ]

    def _nested(self, triple: Triple, depth: int) -> Iterator[Note]:
        for node in self._by_triple.get(triple, ()) if depth < _DEEPEST else ():
            yield from self.notes(node, depth)
