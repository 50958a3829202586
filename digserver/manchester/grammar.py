"""The grammar and the words of Manchester syntax: from text to a tree with unresolved names."""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

from lark import Lark, Token, Tree, UnexpectedInput, UnexpectedToken

from digserver.errors import InputError
from digserver.owl.source import MAX_DEPTH
from digserver.terms.names import local_name, unquoted
from digserver.terms.statements import Unsupported
from digserver.terms.vocabulary import ANY_LITERAL, INTEGER_TYPES, OWL, PLAIN_LITERAL, RDF, XSD

# Classes, data ranges and properties share one grammar; the names tell them apart afterwards.
_GRAMMAR = r"""
statement: expression _infix expression -> infix
         | property name item           -> fact
         | property (name property)+ _under property -> chain
         | property _over property (name property)+  -> chain_under
         | expression _key (property ("," property)*)? -> key
         | _frame expression ("," expression)* -> frame
         | "Datatype:" name ("EquivalentTo" | "EquivalentTo:") expression -> definition
         | "Rule:"? atoms _ARROW atoms  -> rule
!_infix: "SubClassOf" | "EquivalentTo" | "DisjointWith" | "Type" | "SameAs" | "DifferentFrom"
       | "SubPropertyOf" | "InverseOf" | "Domain" | "Range"
_under: "SubPropertyOf" | "SubPropertyOf:"
_over: "SubPropertyChain" | "SubPropertyChain:"
_key: "HasKey" | "HasKey:"
!_frame: "Class:" | "ObjectProperty:" | "DataProperty:" | "Individual:"
       | "Functional:" | "InverseFunctional:" | "Transitive:" | "Symmetric:"
       | "Asymmetric:" | "Reflexive:" | "Irreflexive:"
       | "EquivalentClasses:" | "DisjointClasses:" | "EquivalentProperties:"
       | "DisjointProperties:" | "SameIndividual:" | "DifferentIndividuals:"
atoms: (atom (("," | "^") atom)*)?
atom: (property | _enclosed) "(" item ("," item)* ")"

?expression: conjunction ("or" conjunction)*
?conjunction: primary (("and" | "that") primary)*
?primary: "not" primary                        -> negation
        | property _quantifier primary         -> quantified
        | property "value" item                -> has_value
        | property _bound NUMBER primary?      -> counted
        | property "Self"                      -> has_self
        | _enclosed
        | property
_enclosed: restricted | enumeration | "(" expression ")"
restricted: name "[" facet ("," facet)* "]"
enumeration: "{" item ("," item)* "}"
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
_ARROW.3: "->"
COMPARISON.2: /[<>]=?/
%ignore /\s+/
"""
FACETS = {
    ">=": XSD + "minInclusive",
    "<=": XSD + "maxInclusive",
    ">": XSD + "minExclusive",
    "<": XSD + "maxExclusive",
    "langRange": RDF + "langRange",
}
_XSD_NAMES = """decimal float double boolean string normalizedString token language Name NCName
    NMTOKEN hexBinary base64Binary anyURI dateTime dateTimeStamp date time gYear gYearMonth
    duration dayTimeDuration yearMonthDuration"""
BARE_DATATYPES = {
    local_name(iri): iri
    for iri in (
        *(ANY_LITERAL, PLAIN_LITERAL, RDF + "XMLLiteral", OWL + "real", OWL + "rational"),
        *INTEGER_TYPES,
        *(XSD + name for name in _XSD_NAMES.split()),
    )
}

_T = TypeVar("_T")
Node = Any


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, parser="lalr", start=["statement", "expression"])


def read(text: str, start: str, interpret: Callable[[Node], _T]) -> _T:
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


def _depth(tree: Node) -> int:
    depth, level = 0, [tree]
    while level := [part for node in level if isinstance(node, Tree) for part in node.children]:
        depth += 1
    return depth


def is_name(node: Node) -> bool:
    return isinstance(node, Token) and node.type in ("NAME", "QUOTED", "IRI")


def spelling(node: Node) -> str:
    if not is_name(node):
        raise Unsupported(
            "a name was expected" + (f", not {node}" if isinstance(node, Token) else "")
        )
    return str({"NAME": node, "QUOTED": unquoted(node), "IRI": node[1:-1]}[node.type])
