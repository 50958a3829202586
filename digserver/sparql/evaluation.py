"""The one entry for queries, which the server, the command, the API and the console all call."""

import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from typing import Any

from rdflib.plugins.sparql.parserutils import CompValue

from digserver.config import Limits
from digserver.errors import InputError, UnknownKBError
from digserver.limits.jobs import Job, current_job
from digserver.limits.streams import check_query
from digserver.service import KB
from digserver.service.naming import names_of
from digserver.sparql import grammar
from digserver.sparql.algebra import Node, Triple, Var
from digserver.sparql.entailed import Entailed
from digserver.sparql.expressions import Expressions
from digserver.sparql.functions import Functions, blank_node
from digserver.sparql.graphs import Graph
from digserver.sparql.naming import Prologue, Vocabulary
from digserver.sparql.operators import Operators
from digserver.sparql.parsing import Query, Translation
from digserver.sparql.results import Literal, Result, Row
from digserver.sparql.solutions import Columns, Plan, Work
from digserver.sparql.told import Told
from digserver.terms.names import Names
from digserver.terms.statements import TOP

TRIPLE = ["subject", "predicate", "object"]


@dataclass(frozen=True)
class Dataset:
    """The KBs that a request may name as graphs, and what the protocol says of them."""

    limits: Limits
    kbs: Mapping[str, KB]
    usual: KB | None = None
    """The default graph, if the request names none."""
    default: Sequence[str] = ()
    named: Sequence[str] = ()

    @classmethod
    def of(cls, kb: KB) -> "Dataset":
        return cls(kb.limits, {kb.uri: kb}, kb)

    def get(self, uri: str) -> KB:
        if uri not in self.kbs:
            raise UnknownKBError(uri)
        return self.kbs[uri]

    def chosen(self, clauses: Any, prologue: Prologue) -> tuple[KB | None, Mapping[str, KB]]:
        """The default graph and the named ones, given the FROM or USING clauses."""
        default, named = self.default, self.named
        if not default and not named:
            default = [str(prologue.name(c.default)) for c in clauses or () if "default" in c]
            named = [str(prologue.name(c.named)) for c in clauses or () if "named" in c]
        if len(set(default)) > 1:
            raise InputError(
                "More than one default graph is not supported; load them into one knowledge base."
            )
        kb = self.get(default[0]) if default else None if named else self.usual
        return kb, {uri: self.get(uri) for uri in named} if named else self.kbs


@contextmanager
def limited(limits: Limits, setting: str) -> Iterator[Job]:
    job = Job(current_job(), seconds=getattr(limits, setting), setting=f"limits.{setting}")
    try:
        with job.current(), grammar.quietly():
            yield job
    except RecursionError:
        raise InputError("the SPARQL request is too long or is nested too deeply") from None


def graph_terms(tree: Any) -> Iterator[Any]:
    """What follows each GRAPH in a parse tree."""
    if isinstance(tree, CompValue):
        yield from [tree.term] * (tree.name in ("GraphGraphPattern", "QuadsNotTriples"))
        tree = [part for key, part in tree.items() if key not in ("triples", "value")]
    if isinstance(tree, Iterable) and not isinstance(tree, str):
        yield from (term for part in tree for term in graph_terms(part))


@dataclass
class Reading:
    """The graphs of one query, or of one WHERE, which stay as they are while it is open."""

    prologue: Prologue
    default: Graph | None
    named: dict[str, Graph]
    work: Work
    warnings: list[str]
    unbound: dict[str, None] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.graphs = [*filter(None, [self.default]), *self.named.values()]
        if not self.graphs:
            self.default_graph()
        self.vocabulary = Vocabulary(self.graphs[0].kb, self.graphs[0].names)
        self.translation = Translation(self.prologue, self.vocabulary)

    def default_graph(self) -> Graph:
        if self.default is None:
            raise InputError(
                "There is no default knowledge base; choose one with default-graph-uri or FROM."
            )
        return self.default

    def plan(self, algebra: Node, needed: frozenset[str] | None) -> Plan:
        if isinstance(self.graphs[0], Entailed):
            for complaint in self.vocabulary.misspelt():
                raise InputError(complaint)
        expressions = Expressions(Functions(self.work, self.prologue.base))
        order = list(self.translation.order)
        operators = Operators(
            self.default_graph, self.named, expressions, self.work, order, unbound=self.unbound
        )
        return operators.plan(algebra, needed)

    def finish(self, *, is_empty: bool) -> list[str]:
        """The warnings. An inconsistent KB is an error, even where no ask was needed."""
        if isinstance(self.default, Entailed) and not self.default.engines:
            self.default.ask("instance", "", TOP)
        if len({graph.kb for graph in self.graphs}) == 1:
            self.warnings += self.vocabulary.complaints(of_individuals=is_empty)
        return list(dict.fromkeys(self.warnings))


@contextmanager
def reading(
    default: KB | None,
    available: Mapping[str, KB],
    tree: Any,
    prologue: Prologue,
    limits: Limits,
    infer: bool,
    names: Names | None = None,
) -> Iterator[Reading]:
    from rdflib import Variable

    terms = list(graph_terms(tree))
    uris = [str(prologue.name(term)) for term in terms if not isinstance(term, Variable)]
    named = {uri: kb for uri, kb in available.items() if len(uris) < len(terms) or uri in uris}
    warnings = [f"there is no graph named {uri!r}" for uri in uris if uri not in named]
    if uris and not default and not named:
        raise UnknownKBError(uris[0])
    with ExitStack() as stack:
        kbs = sorted({*filter(None, [default]), *named.values()}, key=lambda kb: kb.uri)
        for kb in kbs:
            stack.enter_context(kb.pinned())
        work = Work(Job(current_job()), limits)
        kind = Entailed if infer else Told
        graphs = {kb: kind(kb, (kb is default and names) or names_of(kb), work) for kb in kbs}
        if default:
            prologue.given = graphs[default].names.prefixes
        yield Reading(
            prologue,
            graphs[default] if default else None,
            {uri: graphs[kb] for uri, kb in named.items()},
            work,
            warnings,
        )


def run_query(
    target: KB | Dataset, text: str, names: Names | None = None, *, infer: bool = True
) -> Result:
    """``names`` are those of the default graph. Without ``infer``, only told triples match."""
    dataset = Dataset.of(target) if isinstance(target, KB) else target
    check_query(text, dataset.limits)
    with limited(dataset.limits, "ask_seconds") as job:
        declarations, tree = grammar.query_tree(text, job)
        began, prologue = time.perf_counter(), Prologue().then(declarations)
        default, named = dataset.chosen(tree.datasetClause, prologue)
        with reading(default, named, tree, prologue, dataset.limits, infer, names) as read:
            query = read.translation.query(tree)
            columns, rows = _answer(query, read)
            warnings = read.finish(is_empty=not rows)
    if query.form == "Select":
        warnings += [
            f"?{name} is not in the pattern, so it is never bound" for name in read.unbound
        ]
    return Result(
        variables=list(map(str, columns)),
        rows=[] if query.form == "Ask" else rows,
        boolean=bool(rows) if query.form == "Ask" else None,
        engine=" and ".join(sorted(set().union(*(graph.engines for graph in read.graphs)))),
        seconds=time.perf_counter() - began,
        warnings=warnings,
        is_graph=query.form in ("Construct", "Describe"),
        prefixes={**prologue.given, **prologue.declared},
        caveats=list(dict.fromkeys(filter(None, (g.kb.header.caveat for g in read.graphs)))),
    )


def _answer(query: Query, read: Reading) -> tuple[Sequence[str], list[Row]]:
    work = read.work
    makes_nodes = any(
        isinstance(t, Var) and t.is_hidden for triple in query.template for t in triple
    )
    plan = read.plan(query.algebra, None if query.form == "Select" or makes_nodes else frozenset())
    rows = plan.rows({}, query.form == "Ask")
    match query.form:
        case "Ask":
            return (), [() for _ in zip([1], rows, strict=False)]
        case "Construct":
            triples = filled(query.template, plan.columns, work.checked(rows))
            return TRIPLE, list(work.distinct(triples, 3))
        case "Describe":
            cells = (cell for row in rows for cell in row if isinstance(cell, str))
            nodes = {*query.described, *work.distinct(cells, 1)}
            return TRIPLE, list(work.bounded(_described(nodes, read.default_graph()), 3))
    return plan.columns, list(work.bounded(rows, len(plan.columns)))


def filled(template: list[Triple], columns: Columns, rows: Iterable[Row]) -> Iterator[Any]:
    """The triples that a template makes of each row, but for any that RDF does not allow."""
    terms = list(dict.fromkeys((type(term), term) for triple in template for term in triple))
    blanks = [term for _, term in terms if isinstance(term, Var) and term.is_hidden]
    others = [(kind, term) for kind, term in terms if kind is not Var]
    known = [*((Var, name) for name in (*blanks, *columns)), *others]
    place_of = {term: place for place, term in reversed(list(enumerate(known)))}
    places = [[place_of.get((type(term), term), -1) for term in triple] for triple in template]
    constants = (*(term for _, term in others), None)
    for row in rows:
        cells = (*(blank_node() for _ in blanks), *row, *constants)
        for i, j, k in places:
            subject, verb, target = cells[i], cells[j], cells[k]
            if type(subject) is type(verb) is str and verb[:2] != "_:" and target is not None:
                yield subject, verb, target


def _described(nodes: set[str], graph: Graph) -> Iterator[Row]:
    """What is said of the nodes, and of each blank node that this leads to."""
    seen = set(nodes)
    while nodes:
        triples = sorted(graph.work.bounded(graph.triples(nodes, None, None, False), 3), key=_first)
        yield from triples
        nodes = {o for _, _, o in triples if not isinstance(o, Literal) and o[:2] == "_:"} - seen
        seen |= nodes


def _first(row: Row) -> Any:
    return row[0]
