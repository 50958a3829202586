"""From rdflib's parse tree to its algebra, with names in full and with our own leaves."""

import itertools
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import rdflib
from rdflib.plugins.sparql.algebra import translate, translateGroupGraphPattern, traverse
from rdflib.plugins.sparql.parserutils import CompValue

from digserver.errors import InputError
from digserver.sparql.algebra import (
    Block,
    Constant,
    Exists,
    Expression,
    Node,
    Path,
    Table,
    Term,
    Triple,
    Var,
    call,
    parts,
)
from digserver.sparql.naming import PROPERTIES, Prologue, Vocabulary
from digserver.sparql.results import Literal
from digserver.terms.vocabulary import PLAIN_LITERAL, STRING

EVERYTHING = Var("all variables")
_LOGIC = {"ConditionalAndExpression": "&&", "ConditionalOrExpression": "||"}
_UNARY = {"UnaryNot": "!", "UnaryMinus": "negative", "UnaryPlus": "positive"}


@dataclass
class Query:
    form: str
    """``Select``, ``Ask``, ``Construct`` or ``Describe``."""
    algebra: Node
    template: list[Triple]
    described: list[str]
    """The IRIs that DESCRIBE names itself."""


class Translation:
    def __init__(self, prologue: Prologue, vocabulary: Vocabulary) -> None:
        self.prologue, self.vocabulary = prologue, vocabulary
        self.order: dict[Var, None] = {}
        """The variables, as they first appear."""
        self._numbers = itertools.count(1)

    def query(self, tree: CompValue) -> Query:
        form, template, described = tree.name.removesuffix("Query"), [], []
        columns: list[Var] | None = None
        if form == "Ask":
            columns = []
        elif form == "Construct":
            is_short = tree.where is not None and tree.where.name.startswith("Fake")
            with self.vocabulary.introducing():
                template = self.triples(tree.where.part[0].triples if is_short else tree.template)
            columns = [v for v in parts(template) if isinstance(v, Var) and not v.is_hidden]
        elif form == "Describe" and tree.var:
            terms = [self.vocabulary.resolved(self.term(term)) for term in tree.var]
            columns = [term for term in terms if isinstance(term, Var)]
            described = [term for term in terms if not isinstance(term, Var)]
        algebra = translate(self._selection(tree, columns))[0]
        return Query(form, _with_own_variables(algebra), template, described)

    def where(self, group: CompValue) -> Node:
        return _with_own_variables(translateGroupGraphPattern(self._group(group)))

    def term(self, term: Any) -> Any:
        if isinstance(term, rdflib.Variable):
            self.order[variable := Var(term)] = None
            return variable
        if isinstance(term, rdflib.BNode):
            return Var(f"blank {term}")
        if isinstance(term, rdflib.Literal):
            return Literal(str(term), str(term.datatype or STRING))
        if not isinstance(term, CompValue) or term.name != "literal":
            return self.prologue.name(term)
        if term.lang:
            return Literal(str(term.string), PLAIN_LITERAL, term.lang.lower())
        datatype = STRING if term.datatype is None else str(self.prologue.name(term.datatype))
        return Literal(str(term.string), datatype)

    def written(self, lists: Iterable[Any] | None) -> Iterator[tuple[Any, Any, Any]]:
        """The triples, with short names as they are."""
        for nodes in lists or ():
            for subject, verb, target in zip(*[iter(nodes)] * 3, strict=True):
                yield self.term(subject), self._verb(verb), self.term(target)

    def triples(self, lists: Iterable[Any] | None) -> list[Triple]:
        return [part for triple in self.written(lists) for part in self._steps(*triple)]

    def _steps(self, subject: Term, verb: Any, target: Term) -> Iterator[Triple]:
        """A sequence or an inverse is plain triples, which are solved with those beside them."""
        vocabulary = self.vocabulary
        if isinstance(verb, Path) and verb.kind == "^":
            yield from self._steps(target, verb.parts[0], subject)
        elif isinstance(verb, Path) and verb.kind == "/":
            stops = [subject, *(self._fresh("stop") for _ in verb.parts[1:]), target]
            for part, (start, end) in zip(verb.parts, itertools.pairwise(stops), strict=True):
                yield from self._steps(start, part, end)
        else:
            verb = self._resolved(verb)
            left, right = vocabulary.ends(verb, target)
            yield vocabulary.mention(subject, left), verb, vocabulary.mention(target, right)

    def _resolved(self, verb: Any) -> Any:
        if isinstance(verb, Path):
            return Path(verb.kind, tuple(map(self._resolved, verb.parts)))
        return self.vocabulary.mention(verb, PROPERTIES)

    def _verb(self, path: Any) -> Any:
        if not isinstance(path, CompValue) or path.name == "pname":
            return self.term(path)
        inner = path.part if isinstance(path.part, list) else [path.part] * ("part" in path)
        steps = tuple(map(self._verb, inner))
        match path.name:
            case "PathNegatedPropertySet":
                return Path("!", steps)
            case "PathEltOrInverse" | "InversePath":
                return Path("^", steps)
            case "PathAlternative" | "PathSequence" if steps[1:]:
                return Path("|" if path.name == "PathAlternative" else "/", steps)
            case "DistinctPath":
                raise InputError("SPARQL syntax error: a path cannot be DISTINCT")
        return Path(path.mod, steps) if path.mod else steps[0]

    def _fresh(self, purpose: str) -> Var:
        return Var(f"{purpose} {next(self._numbers)}")

    def _selection(self, tree: CompValue, columns: list[Var] | None = None) -> CompValue:
        query = CompValue("SubSelect", modifier=tree.modifier, where=self._group(tree.where))
        keys = []
        for condition in tree.groupby.condition if tree.groupby else ():
            is_named = isinstance(condition, CompValue) and condition.name == "GroupAs"
            key = self._expression(condition.expr if is_named else condition)
            if is_named and condition.var is not None:
                key = CompValue("GroupAs", expr=key, var=self.term(condition.var))
            elif type(key) is not Var:
                key = CompValue("GroupAs", expr=key, var=self._fresh("key"))
            keys.append(key)
        if keys:
            query["groupby"] = CompValue("GroupClause", condition=keys)
        items = [
            CompValue("vars", var=self.term(item.var))
            if item.var
            else CompValue("vars", expr=self._expression(item.expr, {}), evar=self.term(item.evar))
            for item in tree.projection or ()
        ]
        if tree.having:
            aliases = {str(item.evar): item.expr for item in tree.projection or () if item.evar}
            tests = [self._expression(test, aliases) for test in tree.having.condition]
            query["having"] = CompValue("HavingClause", condition=[call("&&", *tests)])
        if tree.orderby:
            conditions = [
                CompValue("OrderCondition", expr=self._expression(key.expr, {}), order=key.order)
                for key in tree.orderby.condition
            ]
            query["orderby"] = CompValue("OrderClause", condition=conditions)
        if keys or any(map(_is_aggregate, parts([items, query.having, query.orderby]))):
            _check_grouping(items, keys)
        names = [EVERYTHING] if columns is None else columns or [self._fresh("nothing")]
        query["projection"] = items or [CompValue("vars", var=name) for name in names]
        if window := tree.limitoffset:
            counts = {part: _count(count) for part, count in window.items()}
            query["limitoffset"] = CompValue("LimitOffsetClauses", **counts)
        if tree.valuesClause is not None:
            query["valuesClause"] = self._values(tree.valuesClause)
        return query

    def _values(self, data: CompValue) -> CompValue:
        """The one value of its one variable is the table."""
        columns = tuple(map(self.term, data.var or ()))
        rows = []
        for row in data.value or ():
            row = [row] if isinstance(row, CompValue | str) else list(row)
            if not columns and row == [rdflib.RDF.nil]:
                row = []
            if len(row) != len(columns) or len(set(columns)) < len(columns):
                raise InputError("each row of VALUES needs one value for each different variable")
            terms = (None if type(cell) is str else self.term(cell) for cell in row)  # UNDEF
            rows.append(tuple(map(self.vocabulary.resolved, terms)))
        return CompValue("InlineData", var=["table"], value=[Table(columns, rows)])

    def _group(self, group: CompValue | None) -> CompValue:
        if group is not None and group.name == "SubSelect":
            return self._selection(group)
        found: list[CompValue] = []
        tests = []
        for part in (group.part or ()) if group is not None else ():
            if part.name == "Filter":
                tests.append(self._expression(part.expr))
            elif part.name != "TriplesBlock":
                found.append(self._part(part))
            elif found and found[-1].name == "BGP":
                found[-1].block.triples += self.triples(part.triples)
            else:
                found.append(CompValue("BGP", block=Block(self.triples(part.triples))))
        found += [CompValue("Filter", expr=call("&&", *tests))] * bool(tests)
        return CompValue("GroupGraphPatternSub", part=found)

    def _part(self, part: CompValue) -> CompValue:
        match part.name:
            case "ServiceGraphPattern":
                raise InputError("SERVICE is not supported, since nothing is ever fetched.")
            case "InlineData":
                return self._values(part)
            case "Bind":
                return CompValue("Bind", expr=self._expression(part.expr), var=self.term(part.var))
            case "GroupOrUnionGraphPattern":
                return CompValue(part.name, graph=list(map(self._group, part.graph)))
            case "GraphGraphPattern":
                term = self.term(part.term)
                term = term if isinstance(term, Var) else str(term)
                return CompValue(part.name, term=term, graph=self._group(part.graph))
        return CompValue(part.name, graph=self._group(part.graph))

    def _expression(self, tree: Any, aliases: dict[str, Any] | None = None) -> Expression:
        """An aggregate may stand only where there are ``aliases``, which are written out."""
        if isinstance(tree, rdflib.Variable):
            if aliases and str(tree) in aliases:
                others = {name: text for name, text in aliases.items() if name != str(tree)}
                return self._expression(aliases[str(tree)], others)
            return Var(tree)
        if not isinstance(tree, CompValue) or tree.name in ("pname", "literal"):
            return Constant(self.vocabulary.resolved(self.term(tree)))

        def each(trees: Any) -> list[Expression]:
            if isinstance(trees, rdflib.URIRef):  # the empty list is rdf:nil
                return []
            many = [trees] if isinstance(trees, CompValue) else trees
            return [self._expression(part, aliases) for part in many]

        name = tree.name
        if name.endswith("Expression"):
            first = self._expression(tree.expr, aliases)
            if tree.other is None:
                return first
            if name in _LOGIC:
                return call(_LOGIC[name], first, *each(tree.other))
            if name == "RelationalExpression":
                test = call(tree.op.removeprefix("NOT "), first, *each(tree.other))
                return call("!", test) if tree.op == "NOT IN" else test
            for op, operand in zip(tree.op, each(tree.other), strict=True):
                first = call(op, first, operand)
            return first
        if name in _UNARY:
            return call(_UNARY[name], self._expression(tree.expr, aliases))
        if name == "Function":
            return call(str(self.prologue.name(tree.iri)), *each(tree.expr or ()))
        if name.startswith("Aggregate_"):
            if aliases is None:
                raise InputError("an aggregate may stand only in SELECT, HAVING or ORDER BY")
            counted = None if type(tree.vars) is str else self._expression(tree.vars)
            separator = " " if tree.separator is None else str(tree.separator)
            return CompValue(name, vars=counted, distinct=bool(tree.distinct), separator=separator)
        if name.endswith("EXISTS"):
            exists = Exists(self._fresh("exists"))
            exists.pattern = self.where(tree.graph)
            return call("!", exists) if "NOT" in name else exists
        op = name.removeprefix("Builtin_").upper()
        if op in ("CONCAT", "COALESCE"):
            return call(op, *each(tree.arg))
        return call(op, *each(list(tree.values())))


def _with_own_variables(algebra: Node) -> Node:
    """rdflib has made one for each aggregate."""
    return traverse(
        algebra, lambda part: Var(f"aggregate {part}") if type(part) is rdflib.Variable else None
    )


def _is_aggregate(part: Any) -> bool:
    return isinstance(part, CompValue) and part.name.startswith("Aggregate_")


def _check_grouping(items: list[CompValue], keys: list[Any]) -> None:
    def loose(expression: Expression) -> Iterator[Var]:
        if type(expression) is Var:
            yield expression
        elif isinstance(expression, CompValue) and not _is_aggregate(expression):
            yield from (name for argument in expression.args for name in loose(argument))

    known = {key if isinstance(key, Var) else key.var for key in keys}
    for item in items:
        for name in loose(item.var or item.expr):
            if name not in known:
                raise InputError(f"?{name} is selected, so it needs GROUP BY or an aggregate")
        known.add(item.evar)


def _count(number: rdflib.Literal) -> rdflib.Literal:
    digits = str(number).lstrip("0")
    return rdflib.Literal(int(digits or 0) if len(digits) < 18 else sys.maxsize // 4)
