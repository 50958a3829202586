"""From Manchester syntax to terms, by way of OWL's structural form."""

import re
from urllib.parse import unquote

from lark import Token, Tree

from digserver.errors import InputError
from digserver.manchester.grammar import (
    BARE_DATATYPES,
    FACETS,
    Node,
    is_name,
    read,
    spelling,
)
from digserver.owl import translation
from digserver.owl.structure import CHARACTERISTICS, Structure, literal
from digserver.terms.names import Names, Sort, unquoted
from digserver.terms.shapes import COMPARISONS
from digserver.terms.statements import Concept, Term, Unsupported
from digserver.terms.vocabulary import (
    BOOLEAN,
    BUILT_IN_PROPERTIES,
    INTEGER,
    NOTHING,
    OWL,
    PREFIXES,
    SWRL_BUILT_INS,
    THING,
    XSD,
    is_datatype,
)

_BOUNDS = {"min": "Min", "max": "Max", "exactly": "Exact"}
_BUILT_IN = {"Thing": THING, "Nothing": NOTHING}
_DATATYPES = ("integer", "int", "string", "boolean", "decimal", "float", "double", "dateTime")
"""The bare names that make a new property a data property."""
_EQUALITIES = {"sameas": "SameIndividualAtom", "differentfrom": "DifferentIndividualsAtom"}
_FLOAT = re.compile(r"([+-]?[0-9]+(\.[0-9]+)?([eE][+-]?[0-9]+)?)[fF]")


def parse_concept(text: str, names: Names) -> Concept:
    """The concept for a class expression, all of whose names the KB must have."""
    if names.matches(text, "concept") and text not in ("owl:Thing", "owl:Nothing"):
        return ("c", names.resolve(text, "concept")[1])
    reader = Reader(names, new_names=False)
    try:
        return read(text, "expression", lambda tree: translation.concept(reader.expression(tree)))
    except InputError:
        if not names.bearers(text, "concept"):  # a shell takes the quotes off a label
            raise
    return ("c", names.resolve(text, "concept")[1])


def parse_statements(text: str, names: Names, *, new_names: bool = False) -> list[Term]:
    """The statements for one axiom or fact. With ``new_names``, unknown names are introduced."""
    reader = Reader(names, new_names)
    return read(text, "statement", lambda tree: translation.statements(reader.axiom(tree)))


def _reserved(text: str) -> str:
    prefix, _, local = text.partition(":")
    return PREFIXES[prefix] + local if local and prefix in PREFIXES else text


class Reader:
    def __init__(self, names: Names, new_names: bool) -> None:
        self.names = names
        self.new_names = new_names

    def name(self, node: Node, *sorts: Sort) -> tuple[Sort, str]:
        """The name and its sort. A new name gets the first of the sorts."""
        text = spelling(node)
        if found := self.built_in(text, *sorts):
            return found
        if node.type == "IRI":
            for sort in sorts:
                if self.names.has(text, sort):
                    return sort, text
        elif matches := self.matches(node, *sorts):
            return self.names.only(text, matches, *sorts)
        if self.new_names:
            return sorts[0], text if node.type == "IRI" else self.names.expanded(text)
        bearers = self.names.bearers(text, *sorts) if node.type == "NAME" else []
        return self.names.only(text, bearers, *sorts)

    def matches(self, node: Node, *sorts: Sort) -> list[tuple[Sort, str]]:
        """A bare word is a label only as a last resort, so that none hides a word of the syntax."""
        lookup = self.names.meanings if node.type == "QUOTED" else self.names.matches
        return lookup(spelling(node), *sorts)

    def built_in(self, text: str, *sorts: Sort) -> tuple[Sort, str] | None:
        """The top and bottom properties, which every KB has."""
        for iri in (_reserved(text), OWL + text):
            sort = BUILT_IN_PROPERTIES.get(iri)
            if sort and sort in sorts and (":" in text or not self.names.matches(text, *sorts)):
                return sort, iri
        return None

    def individual(self, node: Node) -> str:
        return self.name(node, "individual")[1]

    def property(self, node: Node, partner: Node = None) -> tuple[str, Structure]:
        """``Object`` or ``Data``, and the property. The sort of a new one suits its partner."""
        if isinstance(node, Tree) and node.data == "inverse":
            return "Object", ("ObjectInverseOf", self.role(node.children[0]))
        sorts: tuple[Sort, ...] = ("role", "attribute")
        sort, name = self.name(node, *(sorts[::-1] if self.is_data(partner) else sorts))
        return "Data" if sort == "attribute" else "Object", name

    def role(self, node: Node) -> Structure:
        sort, role = self.property(node)
        if sort == "Data":
            raise Unsupported(f"{node} is a data property, where an object property is needed")
        return role

    def is_data(self, node: Node) -> bool:
        if isinstance(node, Tree):
            return node.data == "restricted" or self.is_data(node.children[0])
        if not is_name(node):
            return node is not None
        text = spelling(node)
        if text in (*_DATATYPES, "true", "false") or self.is_a(node, "datatype"):
            return not self.matches(node, "concept", "individual")
        return is_datatype(_reserved(text))

    def is_a(self, node: Node, *sorts: Sort) -> bool:
        if not is_name(node):
            return False
        return bool(self.built_in(spelling(node), *sorts) or self.matches(node, *sorts))

    def datatype(self, node: Node) -> str:
        """Any IRI may be an unknown datatype, but a misspelt bare or reserved name is not one."""
        text = spelling(node)
        if node.type != "IRI" and (matches := self.matches(node, "datatype")):
            return self.names.only(text, matches, "datatype")[1]
        iri = BARE_DATATYPES.get(text) or _reserved(self.names.expanded(text))
        if node.type == "IRI" or iri in BARE_DATATYPES.values():
            return iri
        if ":" not in iri or iri.startswith(XSD):
            raise self.names.unknown(text, "datatype")
        return iri

    def facet(self, datatype: str, word: str, bound: Node) -> Structure:
        iri = FACETS.get(word) or (_reserved(word) if ":" in word else XSD + word)
        if bound.type == "NUMBER" and datatype in (XSD + "float", XSD + "double"):
            return ("FacetRestriction", iri, literal(str(bound), datatype, None))
        return ("FacetRestriction", iri, self.literal(bound))

    def literal(self, node: Node) -> Structure:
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
            text, suffix = unquoted(node[:end]), node[end:]
            if suffix.startswith("^^"):
                iri = _reserved(self.names.expanded(suffix[2:].strip("<>")))
                return literal(
                    text, iri if ":" in iri else BARE_DATATYPES.get(iri, XSD + iri), None
                )
            return literal(text, None, suffix[1:])
        if number := _FLOAT.fullmatch(node):
            return literal(number[1], XSD + "float", None)
        if node in ("true", "false"):
            return literal(str(node), BOOLEAN, None)
        raise Unsupported(f"a literal was expected, not {node}; put text in double quotes")

    def item(self, node: Node, sort: str) -> Structure:
        return self.literal(node) if sort == "Data" else self.individual(node)

    def expression(self, node: Node, sort: str = "Object") -> Structure:
        """A class expression, or a data range if the sort is ``Data``."""
        if isinstance(node, Token):
            return self.datatype(node) if sort == "Data" else self.named_class(node)
        match node.data, node.children:
            case "expression" | "conjunction", parts:
                tag = "UnionOf" if node.data == "expression" else "IntersectionOf"
                return (sort + tag, *(self.expression(part, sort) for part in parts))
            case "negation", [part]:
                return (sort + "ComplementOf", self.expression(part, sort))
            case "enumeration", items:
                return (sort + "OneOf", *(self.item(item, sort) for item in items))
            case "restricted", [name, *facets]:
                datatype = self.datatype(name)
                limits = (self.facet(datatype, *facet.children) for facet in facets)
                return ("DatatypeRestriction", datatype, *limits)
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
        text = spelling(node)
        if _reserved(text) in _BUILT_IN.values():
            return _reserved(text)
        if text in _BUILT_IN and not self.is_a(node, "concept"):
            return _BUILT_IN[text]
        return self.name(node, "concept")[1]

    def axiom(self, tree: Node) -> Structure:
        match tree.data, tree.children:
            case "frame", [keyword, *parts]:
                return self.frame(keyword.rstrip(":"), parts)
            case "fact", [subject, link, item]:
                sort, prop = self.property(link, item)
                ends = self.individual(subject), self.item(item, sort)
                return (sort + "PropertyAssertion", prop, *ends)
            case ("chain", [*chain, above]) | ("chain_under", [above, *chain]):
                if set(chain[1::2]) != {"o"}:
                    raise Unsupported("the properties of a chain are joined by 'o'")
                links = ("ObjectPropertyChain", *map(self.role, chain[::2]))
                return ("SubObjectPropertyOf", links, self.role(above))
            case "key", [expression, *parts]:
                keys = list(map(self.property, parts))
                lists = (("", *(p for s, p in keys if s == sort)) for sort in ("Object", "Data"))
                return ("HasKey", self.expression(expression), *lists)
            case "definition", [name, definition]:
                return self.definition(name, definition)
            case "rule", [body, head]:
                atoms = _Rule(self, [*body.children, *head.children]).atoms()
                cut = len(body.children)
                return ("DLSafeRule", ("Body", *atoms[:cut]), ("Head", *atoms[cut:]))
        return self.infix(*tree.children)

    def definition(self, name: Node, definition: Node) -> Structure:
        datatype = self.name(name, "datatype")[1]
        return ("DatatypeDefinition", datatype, self.expression(definition, "Data"))

    def infix(self, left: Node, middle: Node, right: Node) -> Structure:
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
            case "DisjointWith" if any(map(self.is_only_a_property, (left, right))):
                return self.frame("DisjointProperties", [left, right])
            case "EquivalentTo" if is_name(left) and self.is_only_data(right):
                return self.definition(left, right)
        frames = {
            "EquivalentTo": "EquivalentClasses",
            "DisjointWith": "DisjointClasses",
            "SameAs": "SameIndividual",
            "DifferentFrom": "DifferentIndividuals",
        }
        return self.frame(frames[middle], [left, right])

    def is_only_a_property(self, node: Node) -> bool:
        if isinstance(node, Tree):
            return node.data == "inverse"
        return self.is_a(node, "role", "attribute") and not self.is_a(node, "concept")

    def is_only_data(self, node: Node) -> bool:
        """Whether it is a data range, going by its first name, which may also be a new class."""
        while isinstance(node, Tree) and node.data in ("expression", "conjunction", "negation"):
            node = node.children[0]
        if isinstance(node, Tree):
            return node.data in ("restricted", "enumeration") and self.is_data(node)
        return self.is_data(node) and (":" in node or self.is_a(node, "datatype"))

    def properties(self, nodes: list[Node]) -> tuple[str, list[Structure]]:
        if not any(self.is_a(node, "attribute") for node in nodes):
            return "Object", [self.role(node) for node in nodes]
        if any(self.is_a(node, "role") for node in nodes):
            raise Unsupported("it mixes object properties and data properties")
        return "Data", [self.name(node, "attribute")[1] for node in nodes]

    def frame(self, keyword: str, parts: list[Node]) -> Structure:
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
            case "EquivalentProperties" | "DisjointProperties", [_, _, *_]:
                sort, properties = self.properties(parts)
                return (keyword.replace("Properties", sort + "Properties"), *properties)
            case "Functional", [part]:
                sort, prop = self.property(part)
                return (f"Functional{sort}Property", prop)
            case _, [part] if keyword in declarations:
                entity, name_sort = declarations[keyword]
                return ("Declaration", (entity, self.name(part, name_sort)[1]))
            case _, [part] if keyword in CHARACTERISTICS:
                return (keyword + "ObjectProperty", self.role(part))
        raise Unsupported(f"{keyword}: takes {'one name' if parts[1:] else 'two parts or more'}")


class _Rule:
    """The atoms of a rule. A new property is a data property if the rule uses its value as one."""

    def __init__(self, reader: Reader, atoms: list[Node]) -> None:
        self.reader = reader
        self.parts = [(atom.children[0], atom.children[1:]) for atom in atoms]
        self.values: set[str] = set()
        for predicate, arguments in self.parts:
            if (len(arguments) == 1 and reader.is_only_data(predicate)) or self.built_in(predicate):
                self.values.update(arguments)
            elif reader.is_a(predicate, "attribute") and not reader.is_a(predicate, "role"):
                self.values.update(arguments[1:])

    def atoms(self) -> list[Structure]:
        return [self.atom(predicate, arguments) for predicate, arguments in self.parts]

    def built_in(self, predicate: Node) -> str | None:
        if not is_name(predicate):
            return None
        text = spelling(predicate)
        if text.startswith(("swrlb:", SWRL_BUILT_INS)):
            return SWRL_BUILT_INS + text.removeprefix("swrlb:").removeprefix(SWRL_BUILT_INS)
        return SWRL_BUILT_INS + text if text in COMPARISONS and self.is_free(predicate) else None

    def is_free(self, word: Node) -> bool:
        """Whether it is a bare word that names no property."""
        return word.type == "NAME" and not self.reader.is_a(word, "role", "attribute")

    def argument(self, node: Node, sort: str) -> Structure:
        if node.type == "NAME" and node.startswith("?"):
            return ("Variable", unquote(node[1:]))
        return self.reader.item(node, sort)

    def atom(self, predicate: Node, arguments: list[Node]) -> Structure:
        reader = self.reader
        if iri := self.built_in(predicate):
            return ("BuiltInAtom", iri, *(self.argument(node, "Data") for node in arguments))
        match arguments:
            case [only]:
                is_data = only in self.values or reader.is_only_data(predicate)
                sort, tag = ("Data", "DataRangeAtom") if is_data else ("Object", "ClassAtom")
                return (tag, reader.expression(predicate, sort), self.argument(only, sort))
            case [first, second]:
                tag = _EQUALITIES.get(predicate.lower(), "") if is_name(predicate) else ""
                if tag and (predicate in ("SameAs", "DifferentFrom") or self.is_free(predicate)):
                    return (tag, *(self.argument(node, "Object") for node in arguments))
                hint = Token("NUMBER", "0") if second in self.values else second
                sort, prop = reader.property(predicate, hint)
                ends = self.argument(first, "Object"), self.argument(second, sort)
                return (sort + "PropertyAtom", prop, *ends)
        raise Unsupported(
            "an atom takes one or two arguments, and the only built-ins are the six comparisons"
        )
