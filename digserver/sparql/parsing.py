"""From the text of a query to a basic graph pattern and its modifiers, by rdflib's parser."""

import re
import threading
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias
from urllib.parse import urljoin

from pyparsing import ParseBaseException
from rdflib import BNode, URIRef, Variable
from rdflib import Literal as RdfLiteral
from rdflib.plugins.sparql import parser
from rdflib.plugins.sparql.parserutils import CompValue

from digserver.errors import InputError
from digserver.owl.structure import literal
from digserver.service.datatypes import to_value
from digserver.terms.names import is_iri
from digserver.terms.statements import Unsupported
from digserver.terms.vocabulary import PREFIXES

Node: TypeAlias = tuple[str, Any]
"""``("var", name)``, ``("iri", iri)``, ``("short", local name)`` or ``("val", value)``."""
Pattern: TypeAlias = tuple[Node, Node, Node]

_FEATURES = {
    "ConstructQuery": "CONSTRUCT",
    "DescribeQuery": "DESCRIBE",
    "SubSelect": "a subquery",
    "Filter": "FILTER",
    "Bind": "BIND",
    "InlineData": "VALUES",
    "OptionalGraphPattern": "OPTIONAL",
    "MinusGraphPattern": "MINUS",
    "GraphGraphPattern": "GRAPH",
    "ServiceGraphPattern": "SERVICE",
    "GroupOrUnionGraphPattern": "UNION",
    "datasetClause": "FROM",
    "groupby": "GROUP BY",
    "having": "HAVING",
    "valuesClause": "VALUES",
}
_UPDATE = re.compile(r"(INSERT|DELETE|LOAD|CLEAR|DROP|CREATE|WITH|COPY|MOVE|ADD)\b", re.IGNORECASE)
_parsing = threading.Lock()  # pyparsing is not thread-safe
parser.Query.parse_with_tabs()  # or a tab inside a string would become spaces
parser.DECIMAL_NEGATIVE.set_parse_action(  # rdflib's own action raises
    lambda number: RdfLiteral(f"-{number[0]}", datatype=number[0].datatype)
)
# rdflib takes eight digits after a small u if it can, and overlooks an escaped backslash.
_ESCAPE = re.compile(r"\\\\|\\u[0-9A-Fa-f]{4}|\\U[0-9A-Fa-f]{8}")


class Count(NamedTuple):
    variable: str | None
    """None for ``COUNT(*)``."""
    distinct: bool


@dataclass
class Query:
    patterns: list[Pattern]
    ask: bool = False
    columns: list[str] = field(default_factory=list)
    counts: list[Count] = field(default_factory=list)
    """One for each column, or none."""
    distinct: bool = False
    order: list[tuple[str, bool]] = field(default_factory=list)
    """Variables, each with whether it is descending."""
    offset: int = 0
    limit: int | None = None

    def variables(self, blank: bool = True) -> list[str]:
        """The pattern's variables. Blank nodes are variables that cannot be selected."""
        names = (name for pattern in self.patterns for kind, name in pattern if kind == "var")
        return [name for name in dict.fromkeys(names) if blank or not name.startswith("_:")]


def unsupported(feature: str) -> InputError:
    return InputError(
        f"{feature} is not supported. Queries are SELECT or ASK over a basic graph pattern, "
        "with DISTINCT, COUNT, ORDER BY, LIMIT and OFFSET."
    )


def parse_query(text: str, prefixes: Mapping[str, str] = PREFIXES) -> Query:
    """``prefixes`` are those that the query need not declare."""
    try:
        text = _ESCAPE.sub(_unescaped, text.removeprefix("\ufeff"))
        with _parsing:
            prologue, tree = parser.Query.parse_string(text, parse_all=True)
    except ParseBaseException as error:
        rest = error.pstr[error.loc :].lstrip()
        if _UPDATE.match(rest):
            raise unsupported("SPARQL Update") from None
        found = repr(rest.partition("\n")[0][:40]) if rest else "the end of the query"
        raise InputError(f"SPARQL syntax error at or after {found}, line {error.lineno}") from None
    except RecursionError:
        raise InputError("the SPARQL query is too long or is nested too deeply") from None
    except (ValueError, TypeError, OverflowError) as error:
        raise InputError(f"SPARQL syntax error: {error}") from None
    for key in (tree.name, *tree):
        if key in _FEATURES:
            raise unsupported(_FEATURES[key])
    query = Query(list(_Terms(prologue, prefixes).patterns(tree.where)), tree.name == "AskQuery")
    if not query.ask:
        _read_projection(tree, query)
    for condition in tree.orderby.condition if tree.orderby else ():
        key = _bare(condition.expr)
        if not isinstance(key, Variable):
            raise unsupported("An expression in ORDER BY")
        query.order.append((str(key), condition.order == "DESC"))
    if window := tree.limitoffset:
        query.offset = int(window.offset or 0)
        query.limit = None if window.limit is None else int(window.limit)
    return query


def _unescaped(escape: re.Match[str]) -> str:
    return chr(int(escape[0][2:], 16)) if escape[0][2:] else escape[0]


def _read_projection(tree: CompValue, query: Query) -> None:
    query.distinct = tree.modifier is not None
    if not tree.projection:
        query.columns = query.variables(blank=False)
    for item in tree.projection or ():
        query.columns.append(str(item.var or item.evar))
        if item.var:
            continue
        call = _bare(item.expr)
        name = call.name if isinstance(call, CompValue) else ""
        if name.startswith("Aggregate_") and name != "Aggregate_Count":
            raise unsupported(name.removeprefix("Aggregate_").replace("pC", "p_C").upper())
        counted = _bare(call.vars) if name == "Aggregate_Count" else None
        if not isinstance(counted, Variable) and counted != "*":
            raise unsupported("An expression in SELECT, other than COUNT of a variable or *,")
        query.counts.append(Count(None if counted == "*" else str(counted), bool(call.distinct)))
    if query.counts and len(query.counts) != len(query.columns):
        raise unsupported("A variable beside COUNT, which needs GROUP BY,")
    if not query.counts:
        query.columns = list(dict.fromkeys(query.columns))


def _bare(expression: Any) -> Any:
    """The parser wraps an expression once for each level of precedence."""
    while isinstance(expression, CompValue) and expression.name.endswith("Expression"):
        if list(expression) != ["expr"]:
            break
        expression = expression.expr
    return expression


class _Terms:
    def __init__(self, prologue: Any, prefixes: Mapping[str, str]) -> None:
        self.base = ""
        # An undeclared ":name" is a short name, whichever namespace it is in.
        self.prefixes = {prefix: iri for prefix, iri in prefixes.items() if prefix}
        for declaration in prologue:
            iri = self.absolute(str(declaration.iri))
            if declaration.name == "Base":
                self.base = iri
            else:
                self.prefixes[declaration.prefix or ""] = iri

    def absolute(self, reference: str) -> str:
        if not self.base or is_iri(reference):
            return reference
        path, mark, fragment = reference.partition("#")
        return urljoin(self.base.partition("#")[0], path) + mark + fragment

    def patterns(self, group: CompValue) -> Iterator[Pattern]:
        for part in [group] if group.name == "SubSelect" else group.part or ():
            if part.name == "GroupOrUnionGraphPattern" and len(part.graph) == 1:
                yield from self.patterns(part.graph[0])
            elif part.name == "TriplesBlock":
                nodes = [node for triples in part.triples for node in triples]
                for subject, path, target in zip(nodes[::3], nodes[1::3], nodes[2::3], strict=True):
                    yield self.node(subject), self.node(_step(path)), self.node(target)
            else:
                raise unsupported(_FEATURES.get(part.name, part.name))

    def node(self, term: Any) -> Node:
        if isinstance(term, Variable):
            return ("var", str(term))
        if isinstance(term, BNode):
            return ("var", f"_:{term}")
        if isinstance(term, URIRef):
            iri = self.absolute(str(term))
            return ("iri" if is_iri(iri) else "short", iri)
        if isinstance(term, RdfLiteral):
            return _value(str(term), term.datatype and str(term.datatype), None)
        if term.name == "literal":
            datatype = None if term.datatype is None else self.node(term.datatype)[1]
            return _value(str(term.string), datatype, term.lang)
        prefix, local = term.prefix or "", re.sub(r"\\(.)", r"\1", term.localname or "")
        if prefix in self.prefixes:
            return ("iri", self.prefixes[prefix] + local)
        if prefix:
            raise InputError(f"the prefix {prefix}: is not declared")
        return ("short", local)


def _value(text: str, datatype: str | None, language: str | None) -> Node:
    try:
        return ("val", to_value(*literal(text, datatype, language)[1:]))
    except Unsupported as error:
        raise InputError(f"cannot read the literal {text!r}: {error}") from None


def _step(path: Any) -> Any:
    """The one property in a path of one step."""
    while isinstance(path, CompValue) and path.name != "pname":
        parts = path.part if isinstance(path.part, list) else [path.part]
        if path.name in ("PathEltOrInverse", "PathNegatedPropertySet") or path.mod or parts[1:]:
            raise unsupported("A property path")
        path = parts[0]
    return path
