"""From Manchester syntax to terms, by way of OWL's structural form."""

import re
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

from lark import Lark, Token, Tree, UnexpectedInput, UnexpectedToken

from digserver.errors import InputError
from digserver.owl import translation
from digserver.owl.source import MAX_DEPTH
from digserver.owl.structure import Structure, literal
from digserver.terms.names import Names, Sort
from digserver.terms.statements import Concept, Term, Unsupported
from digserver.terms.vocabulary import BOOLEAN, INTEGER, NOTHING, PREFIXES, THING, XSD, is_datatype

# Classes, data ranges and properties share one grammar; the names tell them apart afterwards.
_GRAMMAR = r"""
statement: expression _infix expression -> infix
         | name name item               -> fact
         | _frame expression ("," expression)* -> frame
!_infix: "SubClassOf" | "EquivalentTo" | "DisjointWith" | "Type" | "SameAs" | "DifferentFrom"
       | "SubPropertyOf" | "InverseOf" | "Domain" | "Range"
!_frame: "Class:" | "ObjectProperty:" | "DataProperty:" | "Individual:"
       | "Functional:" | "InverseFunctional:" | "Transitive:" | "Symmetric:"
       | "EquivalentClasses:" | "DisjointClasses:" | "EquivalentProperties:"
       | "SameIndividual:" | "DifferentIndividuals:"

?expression: conjunction ("or" conjunction)*
?conjunction: primary (("and" | "that") primary)*
?primary: "not" primary                        -> negation
        | property _quantifier primary         -> quantified
        | property "value" item                -> has_value
        | property _bound NUMBER primary?      -> counted
        | property "Self"                      -> has_self
        | name "[" facet ("," facet)* "]"      -> restricted
        | "{" item ("," item)* "}"             -> enumeration
        | "(" expression ")"
        | property
!_quantifier: "some" | "only"
!_bound: "min" | "max" | "exactly"
?property: name | "inverse" name -> inverse | "inverse" "(" name ")" -> inverse
facet: (COMPARISON | NAME) item
?item: name | NUMBER | STRING
?name: NAME | QUOTED | IRI

NAME: /[^\s()\[\]{},<>"'][^\s()\[\]{},<>"]*/
QUOTED: /'(\\.|[^'\\])*'/s
IRI: /<[^\s<>]*>/
NUMBER.2: /[+-]?[0-9]+(\.[0-9]+)?([eE][+-]?[0-9]+)?(?![^\s()\[\]{},])/
STRING: /"(\\.|[^"\\])*"(@[A-Za-z0-9-]+|\^\^(<[^\s<>]*>|[\w:]+))?/s
COMPARISON.2: /[<>]=?/
%ignore /\s+/
"""
_FACETS = {">=": "minInclusive", "<=": "maxInclusive", ">": "minExclusive", "<": "maxExclusive"}
_BOUNDS = {"min": "Min", "max": "Max", "exactly": "Exact"}
_BUILT_IN = {"Thing": THING, "Nothing": NOTHING}
_DATATYPES = ("integer", "int", "string", "boolean", "decimal", "float", "double", "dateTime")

_T = TypeVar("_T")
_Node = Any


def parse_concept(text: str, names: Names) -> Concept:
    """The concept for a class expression, all of whose names the KB must have."""
    if names.matches(text, "concept") and text not in ("owl:Thing", "owl:Nothing"):
        return ("c", names.resolve(text, "concept")[1])
    reader = _Reader(names, new_names=False)
    return _read(text, "expression", lambda tree: translation.concept(reader.expression(tree)))


def parse_statements(text: str, names: Names, *, new_names: bool = False) -> list[Term]:
    """The statements for one axiom or fact. With ``new_names``, unknown names are introduced."""
    reader = _Reader(names, new_names)
    return _read(text, "statement", lambda tree: translation.statements(reader.axiom(tree)))


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, parser="lalr", start=["statement", "expression"])


def _read(text: str, start: str, interpret: Callable[[_Node], _T]) -> _T:
    try:
        tree = _parser().parse(text, start=start)
        if _depth(tree) > MAX_DEPTH // 2:
            raise InputError(f"the expression is nested more than {MAX_DEPTH // 2} deep")
        return interpret(tree)
    except UnexpectedInput as error:
        if isinstance(error, UnexpectedToken) and error.token.type == "$END":
            problem = "it ends too soon"
        else:
            found = text[error.pos_in_stream :].split()[0]
            problem = f"{found[:40]!r} was not expected at column {error.column}"
    except Unsupported as error:
        problem = str(error)
    raise InputError(f"cannot read {text[:200]!r}: {problem}")


def _depth(tree: _Node) -> int:
    depth, level = 0, [tree]
    while level := [part for node in level if isinstance(node, Tree) for part in node.children]:
        depth += 1
    return depth


def _unquoted(text: str) -> str:
    return re.sub(r"\\(.)", r"\1", text[1:-1], flags=re.DOTALL)


def _is_name(node: _Node) -> bool:
    return isinstance(node, Token) and node.type in ("NAME", "QUOTED", "IRI")


def _spelling(node: _Node) -> str:
    if not _is_name(node):
        raise Unsupported(
            "a name was expected" + (f", not {node}" if isinstance(node, Token) else "")
        )
    return str({"NAME": node, "QUOTED": _unquoted(node), "IRI": node[1:-1]}[node.type])


def _reserved(text: str) -> str:
    prefix, _, local = text.partition(":")
    return PREFIXES[prefix] + local if local and prefix in PREFIXES else text


class _Reader:
    def __init__(self, names: Names, new_names: bool) -> None:
        self.names = names
        self.new_names = new_names

    def name(self, node: _Node, *sorts: Sort) -> tuple[Sort, str]:
        """The name and its sort. A new name gets the first of the sorts."""
        text = _spelling(node)
        if node.type == "IRI":
            for sort in sorts:
                if self.names.has(text, sort):
                    return sort, text
        elif self.names.matches(text, *sorts):
            return self.names.resolve(text, *sorts)
        if not self.new_names:
            raise self.names.unknown(text, *sorts)
        return sorts[0], text if node.type == "IRI" else self.names.expanded(text)

    def individual(self, node: _Node) -> str:
        return self.name(node, "individual")[1]

    def property(self, node: _Node, partner: _Node = None) -> tuple[str, Structure]:
        """``Object`` or ``Data``, and the property. The sort of a new one suits its partner."""
        if isinstance(node, Tree) and node.data == "inverse":
            return "Object", ("ObjectInverseOf", self.role(node.children[0]))
        sorts: tuple[Sort, ...] = ("role", "attribute")
        sort, name = self.name(node, *(sorts[::-1] if self.is_data(partner) else sorts))
        return "Data" if sort == "attribute" else "Object", name

    def role(self, node: _Node) -> Structure:
        sort, role = self.property(node)
        if sort == "Data":
            raise Unsupported(f"{node} is a data property, where an object property is needed")
        return role

    def is_data(self, node: _Node) -> bool:
        if isinstance(node, Tree):
            return node.data == "restricted" or self.is_data(node.children[0])
        if not _is_name(node):
            return node is not None
        text = _spelling(node)
        if text in (*_DATATYPES, "true", "false"):
            return not self.names.matches(text, "concept", "individual")
        return is_datatype(_reserved(text))

    def is_a(self, node: _Node, *sorts: Sort) -> bool:
        return _is_name(node) and bool(self.names.matches(_spelling(node), *sorts))

    def datatype(self, text: str) -> str:
        iri = _reserved(self.names.expanded(text))
        return iri if ":" in iri else _reserved("rdfs:Literal") if iri == "Literal" else XSD + iri

    def literal(self, node: _Node) -> Structure:
        if node.type == "NUMBER":
            kind = (
                XSD + "double"
                if "e" in node.lower()
                else XSD + "decimal"
                if "." in node
                else INTEGER
            )
            return literal(str(node), kind, None)
        if node.type == "STRING":
            end = node.rindex('"') + 1
            text, suffix = _unquoted(node[:end]), node[end:]
            if suffix.startswith("^^"):
                return literal(text, self.datatype(suffix[2:].strip("<>")), None)
            return literal(text, None, suffix[1:])
        if node in ("true", "false"):
            return literal(str(node), BOOLEAN, None)
        raise Unsupported(f"a literal was expected, not {node}; put text in double quotes")

    def item(self, node: _Node, sort: str) -> Structure:
        return self.literal(node) if sort == "Data" else self.individual(node)

    def expression(self, node: _Node, sort: str = "Object") -> Structure:
        """A class expression, or a data range if the sort is ``Data``."""
        if isinstance(node, Token):
            return self.datatype(_spelling(node)) if sort == "Data" else self.named_class(node)
        match node.data, node.children:
            case "expression" | "conjunction", parts:
                tag = "UnionOf" if node.data == "expression" else "IntersectionOf"
                return (sort + tag, *(self.expression(part, sort) for part in parts))
            case "negation", [part]:
                return (sort + "ComplementOf", self.expression(part, sort))
            case "enumeration", items:
                return (sort + "OneOf", *(self.item(item, sort) for item in items))
            case "restricted", [datatype, *facets]:
                limits = (
                    ("FacetRestriction", XSD + _FACETS.get(facet, facet), self.literal(bound))
                    for facet, bound in (tree.children for tree in facets)
                )
                return ("DatatypeRestriction", self.datatype(_spelling(datatype)), *limits)
            case "quantified", [left, quantifier, filler]:
                kind, prop = self.property(left, filler)
                tag = "SomeValuesFrom" if quantifier == "some" else "AllValuesFrom"
                return (kind + tag, prop, self.expression(filler, kind))
            case "has_value", [left, item]:
                kind, prop = self.property(left, item)
                return (kind + "HasValue", prop, self.item(item, kind))
            case "counted", [left, bound, number, *filler]:
                if not number.isdecimal() or len(number) > 100:
                    raise Unsupported(f"{number} is not a cardinality")
                kind, prop = self.property(left, *filler)
                fillers = (self.expression(part, kind) for part in filler)
                return (f"{kind}{_BOUNDS[bound]}Cardinality", int(number), prop, *fillers)
            case "has_self", [left]:
                return ("ObjectHasSelf", self.role(left))
        raise Unsupported("a property stands where a class should")

    def named_class(self, node: Token) -> str:
        text = _spelling(node)
        if _reserved(text) in _BUILT_IN.values():
            return _reserved(text)
        if text in _BUILT_IN and not self.is_a(node, "concept"):
            return _BUILT_IN[text]
        return self.name(node, "concept")[1]

    def axiom(self, tree: _Node) -> Structure:
        if tree.data == "frame":
            return self.frame(tree.children[0].rstrip(":"), tree.children[1:])
        left, middle, right = tree.children
        if tree.data == "fact":
            sort, prop = self.property(middle, right)
            return (sort + "PropertyAssertion", prop, self.individual(left), self.item(right, sort))
        match str(middle):
            case "SubClassOf":
                return ("SubClassOf", self.expression(left), self.expression(right))
            case "Type":
                return ("ClassAssertion", self.expression(right), self.individual(left))
            case "SubPropertyOf":
                sort, properties = self.properties([left, right])
                return (f"Sub{sort}PropertyOf", *properties)
            case "InverseOf":
                return ("InverseObjectProperties", self.role(left), self.role(right))
            case "Domain":
                sort, prop = self.property(left)
                return (sort + "PropertyDomain", prop, self.expression(right))
            case "Range":
                sort, prop = self.property(left, right)
                return (sort + "PropertyRange", prop, self.expression(right, sort))
            case "EquivalentTo" if any(map(self.is_only_a_property, (left, right))):
                return self.frame("EquivalentProperties", [left, right])
        frames = {
            "EquivalentTo": "EquivalentClasses",
            "DisjointWith": "DisjointClasses",
            "SameAs": "SameIndividual",
            "DifferentFrom": "DifferentIndividuals",
        }
        return self.frame(frames[middle], [left, right])

    def is_only_a_property(self, node: _Node) -> bool:
        if isinstance(node, Tree):
            return node.data == "inverse"
        return self.is_a(node, "role", "attribute") and not self.is_a(node, "concept")

    def properties(self, nodes: list[_Node]) -> tuple[str, list[Structure]]:
        if not any(self.is_a(node, "attribute") for node in nodes):
            return "Object", [self.role(node) for node in nodes]
        if any(self.is_a(node, "role") for node in nodes):
            raise Unsupported("it mixes object properties and data properties")
        return "Data", [self.name(node, "attribute")[1] for node in nodes]

    def frame(self, keyword: str, parts: list[_Node]) -> Structure:
        declarations: dict[str, tuple[str, Sort]] = {
            "Class": ("Class", "concept"),
            "ObjectProperty": ("ObjectProperty", "role"),
            "DataProperty": ("DataProperty", "attribute"),
            "Individual": ("NamedIndividual", "individual"),
        }
        match keyword, parts:
            case "EquivalentClasses" | "DisjointClasses", [_, _, *_]:
                return (keyword, *map(self.expression, parts))
            case "SameIndividual" | "DifferentIndividuals", [_, _, *_]:
                return (keyword, *map(self.individual, parts))
            case "EquivalentProperties", [_, _, *_]:
                sort, properties = self.properties(parts)
                return (f"Equivalent{sort}Properties", *properties)
            case "Functional", [part]:
                sort, prop = self.property(part)
                return (f"Functional{sort}Property", prop)
            case "InverseFunctional" | "Transitive" | "Symmetric", [part]:
                return (keyword + "ObjectProperty", self.role(part))
            case _, [part] if keyword in declarations:
                entity, name_sort = declarations[keyword]
                return ("Declaration", (entity, self.name(part, name_sort)[1]))
        raise Unsupported(f"{keyword}: takes {'one name' if parts[1:] else 'two parts or more'}")
