"""The triples of RDF files, in tables by predicate.

They can be interpreted only when all files are read, since any of them may declare a property.
"""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import Any

from digserver.errors import InputError
from digserver.owl.document import Document, Tables, Tokens, as_cell, as_literal
from digserver.owl.source import Source
from digserver.owl.structure import Structure, entity_of, literal, sketch
from digserver.owl.words import SLIPS
from digserver.terms.problems import Problem
from digserver.terms.vocabulary import OWL, TYPE

_TYPE = f"<{TYPE}>"
_TRIPLE = re.compile(r"(<.*?>|_:.*?) (<.*?>) (.+)", re.DOTALL)
_REFERRING = ("imports", "priorVersion", "backwardCompatibleWith", "incompatibleWith")


def pairs(ends: list[Any]) -> Iterator[tuple[Any, Any]]:
    return zip(ends[::2], ends[1::2], strict=True)


class Graph(Tables):
    """One file. A node is an IRI, a name that starts with ``_:``, or a literal's structure."""

    def __init__(self, source: Source, names: dict[str, str]) -> None:
        """``names`` holds the one copy of each IRI."""
        super().__init__()
        source.blank_nodes.clear()
        self.source, self.document = source, Document()
        self._names = names
        self._nodes = Tokens(self._node)
        self._cells = Tokens(_cell)

    def add(self, n_triples: bytes) -> None:
        """The text is as pyoxigraph writes it."""
        nodes, cells = self._nodes, self._cells
        members, links, literals = self.members, self.links, self.literals
        nodes.trim()
        cells.trim()
        last = None
        for line in n_triples.decode().split(" .\n")[:-1]:
            try:
                first, predicate, target = line.split(" ", 2)
                if first != last:
                    subject, last = nodes[first], first
                name = nodes[predicate]
            except (ValueError, InputError):  # an IRI has a space
                last, predicate, target = self._parts(line)
                subject, name = nodes[last], nodes[predicate]
            if target[:1] == '"':
                literals[name].extend((subject, cells[target]))
            elif predicate == _TYPE:
                members[nodes[target]].append(subject)
            else:
                links[name].extend((subject, nodes[target]))

    def _parts(self, line: str) -> Sequence[str]:
        if found := _TRIPLE.fullmatch(line):
            return found.groups()
        raise self._odd(line)

    def _node(self, token: str) -> str:
        if token[:1] == "<" and token[-1] == ">":
            if token[1:3] == "<(":
                raise self.source.error("quoted triples are not supported")
            return self._names.setdefault(iri := token[1:-1], iri)
        if token[:2] == "_:":
            return self.source.anonymous(token[2:])
        raise self._odd(token)

    def _odd(self, text: str) -> InputError:
        return self.source.error(f"{text[:100]!r} holds something that is no IRI")

    def finish(self, document: Document) -> None:
        """Move what says which ontology this is, and what it imports, into the document."""
        self.document = document
        self._nodes.clear()
        self._cells.clear()
        self._mend_slips()
        references = [pair for name in _REFERRING for pair in self.pairs(OWL + name)]
        # OWL 1 files also give the type owl:Ontology to the ontologies that they only refer to.
        others = {target for _, target in references} - {subject for subject, _ in references}
        own = [node for node in self.members.get(OWL + "Ontology", ()) if node not in others]
        versions = list(pairs(self.links.pop(OWL + "versionIRI", [])))
        document.aliases = [*own, *(version for _, version in versions)]
        document.iri = next((node for node in own if not node.startswith("_:")), None)
        document.version = next((v for subject, v in versions if subject == document.iri), None)
        for subject, version in versions:
            if (subject, version) != (document.iri, document.version):
                self.put(subject, OWL + "versionIRI", version)
        for table in (self.links, self.literals):
            imports = table.pop(OWL + "imports", [])[1::2]
            document.imports += [iri if type(iri) is str else iri[1] for iri in imports]

    def _mend_slips(self) -> None:
        for slip, word in SLIPS.items():
            triples = [(member, TYPE, slip) for member in self.members.pop(slip, ())]
            triples += ((one, slip, other) for one, other in pairs(self.links.pop(slip, [])))
            cause = (
                f"there is no {sketch(slip)}, so it is read as {sketch(word)}" if triples else ""
            )
            for triple in triples:
                self.put(*(word if part == slip else part for part in triple))
                shown, entity = " ".join(map(sketch, triple)), entity_of(triple[0])
                self.document.problems.append(
                    Problem("warning", cause, self.source.name, shown, entity)
                )

    def pairs(self, predicate: str) -> Iterator[tuple[str, Structure]]:
        """The subjects and objects of a predicate. Of rdf:type, only those with a literal."""
        yield from pairs(self.links.get(predicate, []))
        for subject, cell in pairs(self.literals.get(predicate, [])):
            yield subject, as_literal(cell)

    def predicates(self) -> list[str]:
        return list(dict.fromkeys(chain(self.links, self.literals)))

    def put(self, subject: str, predicate: str, target: Structure) -> None:
        if type(target) is not str:
            self.literals[predicate] += (subject, as_cell(target))
        elif predicate == TYPE:
            self.members[target].append(subject)
        else:
            self.links[predicate] += (subject, target)


def _cell(token: str) -> Any:
    if token[-1] == '"' and "\\" not in token:
        return token[1:-1]
    text, end = _decode(token)
    if token[end : end + 1] == "@":
        return as_cell(literal(text, None, token[end + 1 :].partition("--")[0]))
    return as_cell(literal(text, token[end + 3 : -1], None))


_decode = json.JSONDecoder(strict=False).raw_decode


class Union:
    """Several graphs, as one."""

    def __init__(self, graphs: Sequence[Graph]) -> None:
        self.graphs = graphs

    def pairs(self, *predicates: str) -> Iterator[tuple[str, Structure]]:
        return (pair for p in predicates for graph in self.graphs for pair in graph.pairs(p))

    def typed(self, kinds: Iterable[str]) -> set[str]:
        return set[str]().union(*(g.members.get(kind, ()) for kind in kinds for g in self.graphs))
