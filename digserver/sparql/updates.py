"""The one entry for SPARQL Update. A request changes one KB, whole or not at all."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any

import rdflib
from rdflib.plugins.sparql.parserutils import CompValue

from digserver.errors import InputError, NameTakenError, UnknownKBError
from digserver.limits.jobs import Job
from digserver.limits.streams import check_query
from digserver.service import DEFAULT_URI, KB, Service
from digserver.service.naming import names_of
from digserver.sparql import grammar
from digserver.sparql.algebra import Triple, Var, variables
from digserver.sparql.editing import Editor, Fact
from digserver.sparql.evaluation import Dataset, filled, limited, reading
from digserver.sparql.naming import Prologue, Vocabulary
from digserver.sparql.parsing import Translation
from digserver.sparql.results import Literal
from digserver.terms.changes import Change
from digserver.terms.header import Header
from digserver.terms.names import Names

_DATA = ("InsertData", "DeleteData")
_REFUSED = {
    "Load": "LOAD is not supported, since nothing is ever fetched; send the document to /store.",
    "Move": "MOVE would change two knowledge bases at once; use COPY, and then DROP.",
}


@dataclass
class _Operation:
    tree: CompValue
    prologue: Prologue

    def quads(self, clause: str) -> Any:
        """The template of DELETE or of INSERT, if it has one."""
        tree = self.tree
        if tree.name == "Modify":
            return tree[clause].quads if clause in tree else None
        return tree.quads if tree.name.lower().startswith(clause) else None

    def graph(self, term: Any, usual: str) -> str:
        if isinstance(term, rdflib.Variable):
            raise InputError("An update changes one knowledge base, so GRAPH must name it.")
        if term == "NAMED" and type(term) is str:
            raise InputError("An update changes one knowledge base, so it cannot be of all NAMED.")
        is_keyword = term is None or type(term) is str
        return usual if is_keyword else str(self.prologue.name(term))

    def targets(self, usual: str) -> Iterator[str]:
        tree = self.tree
        if tree.name in _REFUSED:
            raise InputError(_REFUSED[tree.name])
        if "graphiri" in tree or "graph" in tree:
            yield self.graph(tree.graphiri if "graphiri" in tree else tree.graph[1], usual)
        for quads in filter(None, map(self.quads, ("delete", "insert"))):
            yield from [self.graph(tree.withClause, usual)] * bool(quads.triples)
            yield from (self.graph(part.term, usual) for part in quads.quadsNotTriples or ())


def run_update(
    target: KB | Dataset,
    text: str,
    names: Names | None = None,
    *,
    infer: bool = True,
    service: Service | None = None,
) -> list[str]:
    """Gives the warnings. With a service, the KB may be one that the update makes, or drops."""
    dataset = Dataset.of(target) if isinstance(target, KB) else target
    check_query(text, dataset.limits)
    with limited(dataset.limits, "tell_seconds") as job:
        operations, prologue = [], Prologue()
        for declarations, tree in grammar.update_trees(text, job):
            prologue = prologue.then(declarations)
            operations += [_Operation(tree, prologue)] * (tree is not None)
        chosen = dataset.chosen(None, prologue)[0]
        usual = chosen.uri if chosen else DEFAULT_URI
        uris = sorted({uri for operation in operations for uri in operation.targets(usual)})
        if uris[1:]:
            raise InputError(f"An update changes one knowledge base, not {uris[0]} and {uris[1]}.")
        if not uris:
            return []
        (uri,), last = uris, operations[-1].tree
        if uri in dataset.kbs or not service:
            kb = dataset.get(uri)
            if service and last.name == "Drop" and type(last.graphiri) is not str:
                service.release(uri)
                return []
            return _Update(kb, names, dataset, usual, infer, job, True).run(operations)
        with service.temporary(False) as draft:
            kbs = {**dataset.kbs, uri: draft}
            drafted = replace(dataset, kbs=kbs, usual=kbs.get(DEFAULT_URI))
            update = _Update(draft, None, drafted, usual, infer, job, False)
            warnings = update.run(operations)
            with suppress(NameTakenError):
                if update.exists:
                    service.create(False, uri=uri, content=draft.content())
                return warnings
        others = replace(dataset, kbs={**dataset.kbs, uri: service.get(uri)})
        return run_update(others, text, infer=infer, service=service)  # another request made it


@dataclass
class _Update:
    kb: KB
    names: Names | None
    dataset: Dataset
    usual: str
    infer: bool
    job: Job
    exists: bool

    def run(self, operations: list[_Operation]) -> list[str]:
        self.editor = Editor(self.kb, self.names or names_of(self.kb), self.job)
        steps: list[list[_Operation]] = []
        for kind, alike in groupby(operations, lambda operation: operation.tree.name):
            run = list(alike)
            steps += [run] if kind in _DATA else [[operation] for operation in run]
        if steps[1:] or steps[0][0].tree.name in ("Modify", "DeleteWhere"):
            with self.kb.transaction():
                for step in steps:
                    self._make(step)
        else:
            self._make(steps[0])
        return list(dict.fromkeys(self.editor.warnings))

    def _make(self, step: list[_Operation]) -> None:
        tree = step[0].tree
        if tree.name in _DATA:
            triples = dict.fromkeys(self._data(step))
            sides = ({}, triples) if tree.name == "InsertData" else (triples, {})
            change = self.editor.change(*sides)
        elif tree.name in ("Modify", "DeleteWhere"):
            change = self.editor.change(*self._matched(step[0]))
        else:
            change = self._of_graphs(step[0])
        self.exists |= bool(change) and not change.clear
        self.kb.apply(change)

    def _of_graphs(self, operation: _Operation) -> Change:
        tree = operation.tree
        if tree.name == "Create":
            if self.exists and not tree.silent:
                raise NameTakenError(self.kb.uri)
            self.exists = True
            return Change()
        if tree.name in ("Clear", "Drop"):
            if type(tree.graphiri) is not str and not (self.exists or tree.silent):
                raise UnknownKBError(operation.graph(tree.graphiri, self.usual))
            if tree.graphiri == "ALL" and len(self.dataset.kbs) > 1:
                self.editor.warnings.append("an update changes one knowledge base; the others stay")
            return Change(clear=True, header=Header(prefixes=self.kb.header.prefixes))
        uri = operation.graph(tree.graph[0], self.usual)
        if (tree.silent and uri not in self.dataset.kbs) or self.dataset.get(uri) is self.kb:
            return Change()
        if "source" in self.dataset.get(uri).options:
            raise InputError(f"The rows of a database cannot be copied from {uri}.")
        self.exists = True
        return replace(self.dataset.get(uri).content(), clear=tree.name == "Copy")

    def _template(self, operation: _Operation, clause: str) -> list[Triple]:
        if not (quads := operation.quads(clause)):
            return []
        names = self.editor.names
        operation.prologue.given = names.prefixes
        vocabulary = Vocabulary(self.kb, names, may_introduce=clause == "insert")
        lists = [
            nodes
            for part in [quads, *(quads.quadsNotTriples or ())]
            for nodes in part.triples or ()
        ]
        template = Translation(operation.prologue, vocabulary).triples(lists)
        if clause == "delete" and any(name.is_hidden for name in variables(template)):
            raise InputError("A blank node cannot stand in DELETE; match it with a variable.")
        return template

    def _data(self, step: list[_Operation]) -> Iterator[Fact]:
        clause = "insert" if step[0].tree.name == "InsertData" else "delete"
        template = [triple for operation in step for triple in self._template(operation, clause)]
        if any(not name.is_hidden for name in variables(template)):
            raise InputError(f"A variable cannot stand in {clause.upper()} DATA.")
        if any(isinstance(triple[0], Literal) for triple in template):
            raise InputError("A literal cannot be the subject of a triple.")
        return filled(template, (), [()])

    def _matched(self, operation: _Operation) -> list[dict[Fact, None]]:
        """The triples to delete, and those to insert."""
        tree, prologue, dataset = operation.tree, operation.prologue, self.dataset
        if (dataset.default or dataset.named) and (tree.using or "withClause" in tree):
            raise InputError("An update with USING or WITH cannot have using-graph-uri too.")
        default, named = dataset.chosen(tree.using, prologue)
        if "withClause" in tree and not tree.using:
            default = dataset.get(operation.graph(tree.withClause, self.usual))
        where = tree.where if tree.name == "Modify" else _as_group(tree.quads)
        templates = [self._template(operation, clause) for clause in ("delete", "insert")]
        names = self.editor.names if default is self.kb else None
        with reading(default, named, where, prologue, dataset.limits, self.infer, names) as read:
            used: set[Var] = variables(templates)
            needed = None if any(name.is_hidden for name in used) else frozenset[str](used)
            plan, work = read.plan(read.translation.where(where), needed), read.work
            rows = list(work.bounded(plan.rows({}, False), len(plan.columns)))
            self.editor.warnings += read.finish(is_empty=not rows)
            found = (filled(template, plan.columns, work.checked(rows)) for template in templates)
            return [dict.fromkeys(work.bounded(triples, 3)) for triples in found]


def _as_group(quads: CompValue) -> CompValue:
    def group(part: CompValue, more: list[CompValue]) -> CompValue:
        own = [CompValue("TriplesBlock", triples=part.triples)] * bool(part.triples)
        return CompValue("GroupGraphPatternSub", part=own + more)

    inner = [
        CompValue("GraphGraphPattern", term=part.term, graph=group(part, []))
        for part in quads.quadsNotTriples or ()
    ]
    return group(quads, inner)
