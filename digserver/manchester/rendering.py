"""From terms to Manchester syntax that ``parsing`` reads back."""

import re
from urllib.parse import quote

from digserver.manchester.grammar import BARE_DATATYPES, FACETS
from digserver.owl import writer
from digserver.owl.structure import Structure
from digserver.terms.names import PREFIXED, Names, Sort, is_iri
from digserver.terms.statements import Concept, Term
from digserver.terms.vocabulary import (
    ANY_LITERAL,
    BOOLEAN,
    BUILT_IN_PROPERTIES,
    INTEGER,
    NOTHING,
    PLAIN_LITERAL,
    STRING,
    SWRL_BUILT_INS,
    THING,
    XSD,
    abbreviated,
)

_PLAIN = re.compile(r"[^\W\d][\w.+-]*|_:[\w-]+")
_KEYWORD = re.compile(
    "and|or|not|that|some|only|value|min|max|exactly|inverse|Self|true|false|Type|SubClassOf"
    "|EquivalentTo|DisjointWith|SameAs|DifferentFrom|SubPropertyOf|InverseOf|Domain|Range"
    "|HasKey|SubPropertyChain"
)
_RESTRICTIONS = {
    "SomeValuesFrom": "some",
    "AllValuesFrom": "only",
    "MinCardinality": "min",
    "MaxCardinality": "max",
    "ExactCardinality": "exactly",
}
_PAIRS = {
    "SubClassOf": "SubClassOf",
    "EquivalentClasses": "EquivalentTo",
    "DisjointClasses": "DisjointWith",
    "SameIndividual": "SameAs",
    "DifferentIndividuals": "DifferentFrom",
}
_DECLARED: dict[str, Sort] = {
    "Class": "concept",
    "ObjectProperty": "role",
    "DataProperty": "attribute",
    "NamedIndividual": "individual",
}
_FACET_WORDS = {iri: word for word, iri in FACETS.items()}


def render_concept(concept: Concept, names: Names) -> str:
    return _Renderer(names).expression(writer.expression(concept))


def render_statement(statement: Term, names: Names) -> str:
    return _Renderer(names).axiom(writer.structure(statement))


def render_name(name: str, sort: Sort, names: Names) -> str:
    short = names.short(name, sort)
    if short != names.local(name, sort):
        return writer.quoted(short, "'")
    if _PLAIN.fullmatch(short) and not _KEYWORD.fullmatch(short):
        return short
    if short != name and PREFIXED.fullmatch(short):
        return short
    return f"<{name}>" if short == name and is_iri(name) else writer.quoted(short, "'")


def _datatype(iri: str) -> str:
    return f"<{iri}>" if abbreviated(iri) == iri else abbreviated(iri)


def _literal(text: str, datatype: str) -> str:
    if datatype in (INTEGER, BOOLEAN):
        return text
    if datatype == PLAIN_LITERAL and "@" in text:
        text, _, language = text.rpartition("@")
        return f"{writer.quoted(text)}@{language}"
    return writer.quoted(text) + ("" if datatype == STRING else f"^^{_datatype(datatype)}")


class _Renderer:
    def __init__(self, names: Names) -> None:
        self.names = names

    def item(self, item: Structure) -> str:
        if isinstance(item, tuple):
            return _literal(*item[1:])
        return render_name(item, "individual", self.names)

    def property(self, prop: Structure) -> str:
        if isinstance(prop, tuple):
            return f"inverse {self.property(prop[1])}"
        if prop in BUILT_IN_PROPERTIES:
            return abbreviated(prop)
        return render_name(prop, "role", self.names)

    def datatype(self, iri: str) -> str:
        if iri in BARE_DATATYPES.values():
            return abbreviated(iri)
        known = self.names.has(iri, "datatype")
        return render_name(iri, "datatype", self.names) if known else f"<{iri}>"

    def nested(self, expression: Structure, data: bool) -> str:
        text = self.expression(expression, data)
        atomic = isinstance(expression, str) or expression[0].endswith(("OneOf", "Restriction"))
        return text if atomic else f"({text})"

    def expression(self, expression: Structure, data: bool = False) -> str:
        if isinstance(expression, str):
            return self.datatype(expression) if data else self.named_class(expression)
        tag, *parts = expression
        match re.sub("^(Object|Data(?!type))", "", tag), parts:
            case "IntersectionOf", _:
                return " and ".join(self.nested(part, data) for part in parts)
            case "UnionOf", _:
                return " or ".join(self.nested(part, data) for part in parts)
            case "ComplementOf", [part]:
                return f"not {self.nested(part, data)}"
            case "OneOf", _:
                return "{" + ", ".join(map(self.item, parts)) + "}"
            case "DatatypeRestriction", [datatype, *facets]:
                signs = (_FACET_WORDS.get(facet, facet.removeprefix(XSD)) for _, facet, _ in facets)
                limits = (f"{w} {self.item(f[2])}" for w, f in zip(signs, facets, strict=True))
                return f"{self.datatype(datatype)}[{', '.join(limits)}]"
            case "HasSelf", [prop]:
                return f"{self.property(prop)} Self"
            case "HasValue", [prop, item]:
                return f"{self.property(prop)} value {self.item(item)}"
            case kind, [*number, prop, filler]:
                words = [self.property(prop), _RESTRICTIONS[kind], *map(str, number)]
                if not number or filler not in (THING, ANY_LITERAL):
                    words.append(self.nested(filler, tag.startswith("Data")))
                return " ".join(words)
        raise ValueError(f"not an expression: {expression!r}")

    def named_class(self, name: str) -> str:
        if name not in (THING, NOTHING):
            return render_name(name, "concept", self.names)
        short = abbreviated(name).removeprefix("owl:")
        return abbreviated(name) if self.names.matches(short, "concept") else short

    def axiom(self, axiom: Structure) -> str:
        tag, *parts = axiom
        if tag in _PAIRS:
            shown = [self.item(p) if "Individual" in tag else self.expression(p) for p in parts]
            if len(shown) == 2:
                return f"{shown[0]} {_PAIRS[tag]} {shown[1]}"
            return f"{tag}: {', '.join(shown)}"
        match re.sub("Object|Data(?!type)", "", tag), parts:
            case "Declaration", [(entity, name)]:
                keyword = entity.removeprefix("Named")
                return f"{keyword}: {render_name(name, _DECLARED[entity], self.names)}"
            case "ClassAssertion", [expression, individual]:
                return f"{self.item(individual)} Type {self.expression(expression)}"
            case "PropertyAssertion", [("ObjectInverseOf", prop), filler, subject]:
                return f"{self.item(subject)} {self.property(prop)} {self.item(filler)}"
            case "PropertyAssertion", [prop, subject, filler]:
                return f"{self.item(subject)} {self.property(prop)} {self.item(filler)}"
            case "SubPropertyOf", [("ObjectPropertyChain", *links), sup]:
                return f"{' o '.join(map(self.property, links))} SubPropertyOf {self.property(sup)}"
            case "SubPropertyOf", [sub, sup]:
                return f"{self.property(sub)} SubPropertyOf {self.property(sup)}"
            case "InverseProperties", [one, other]:
                return f"{self.property(one)} InverseOf {self.property(other)}"
            case "EquivalentProperties" | "DisjointProperties" as kind, _:
                return f"{kind}: {', '.join(map(self.property, parts))}"
            case "HasKey", [expression, (_, *roles), (_, *attributes)]:
                keys = ", ".join(map(self.property, [*roles, *attributes]))
                return f"{self.expression(expression)} HasKey {keys}".rstrip()
            case "DatatypeDefinition", [name, values]:
                return (
                    f"Datatype: {self.datatype(name)} EquivalentTo {self.expression(values, True)}"
                )
            case "DLSafeRule", [(_, *body), (_, *head)]:
                return " -> ".join(", ".join(map(self.atom, side)) for side in (body, head)).strip()
            case "PropertyDomain" | "PropertyRange" as kind, [prop, expression]:
                filler = self.expression(expression, data=tag == "DataPropertyRange")
                return f"{self.property(prop)} {kind.removeprefix('Property')} {filler}"
            case characteristic, [prop]:
                return f"{characteristic.removesuffix('Property')}: {self.property(prop)}"
        raise ValueError(f"not an axiom: {axiom!r}")

    def atom(self, atom: Structure) -> str:
        tag, first, *arguments = atom
        if tag in ("ClassAtom", "DataRangeAtom"):
            predicate = self.nested(first, data=tag == "DataRangeAtom")
        elif tag == "BuiltInAtom":
            predicate = "swrlb:" + first.removeprefix(SWRL_BUILT_INS)
        elif tag.endswith("PropertyAtom"):
            predicate = self.property(first)
        else:
            predicate = "SameAs" if tag == "SameIndividualAtom" else "DifferentFrom"
            arguments.insert(0, first)
        return f"{predicate}({', '.join(map(self.argument, arguments))})"

    def argument(self, argument: Structure) -> str:
        if isinstance(argument, tuple) and argument[0] == "Variable":
            return "?" + re.sub(r"[^\w:/#.-]", lambda odd: quote(odd[0]), argument[1])
        return self.item(argument)
