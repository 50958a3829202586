"""Write statements as DIG tells, in DIG 1.1 wherever it has an element, and else in OWL/XML."""

import re
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import TypeVar

from digserver.dig.elements import NAMESPACE
from digserver.errors import InputError
from digserver.owl import writer
from digserver.owl.xml_writer import NOT_XML, annotation_axioms, owl_xml
from digserver.owl.xml_writer import escape as escape
from digserver.terms.annotations import Annotations
from digserver.terms.header import Header
from digserver.terms.shapes import uses
from digserver.terms.statements import TOP, Concept, Range, Role, Statements, Term, Value
from digserver.terms.vocabulary import XSD

DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
BATCH = 1024
_OWL_RANGES = ("datatype", "facet")
T = TypeVar("T")

_ILLEGAL = re.compile(f"[{NOT_XML}]")


def escape_all(texts: Sequence[str]) -> Sequence[str]:
    joined = "".join(texts)
    if joined.isprintable() and not any(special in joined for special in '&<>"'):
        return texts
    return [escape(text) for text in texts]


def escape_message(text: str) -> str:
    return escape(_ILLEGAL.sub("?", text))


def as_ascii(xml: str) -> bytes:
    """Jena garbles raw UTF-8, and Protégé reads it in the platform's charset."""
    return xml.encode("ascii", "xmlcharrefreplace")


def write_tells(
    statements: Statements,
    uri: str | None = None,
    annotations: Annotations | None = None,
    header: Header | None = None,
) -> Iterator[str]:
    """A ``tells`` document in ASCII pieces, one statement to a line."""
    address = "" if uri is None else f' uri="{escape(uri)}"'
    for piece in chain(
        [
            f'{DECLARATION}<tells xmlns="{NAMESPACE}"{address}>\n',
            header_xml(header) if header else "",
        ],
        _pieces(statements),
        (f"{axiom}\n" for axiom in annotation_axioms(statements, annotations or Annotations())),
        ["</tells>\n"],
    ):
        yield piece if piece.isascii() else as_ascii(piece).decode()


def header_xml(header: Header) -> str:
    def attributes(**values: object) -> str:
        given = ((key, value) for key, value in values.items() if value is not None)
        return "".join(f' {key}="{escape_message(str(value))}"' for key, value in given)

    children = [f"<prefix{attributes(name=n, iri=iri)}/>\n" for n, iri in header.prefixes.items()]
    children += [f"<leftOut{attributes(**problem._asdict())}/>\n" for problem in header.left_out]
    own = attributes(title=header.title or None, iri=header.iri, version=header.version)
    return _element("header", "\n", *children, attributes=own) + "\n"


def _pieces(statements: Statements) -> Iterator[str]:
    for axiom in sorted(statements.axioms, key=lambda axiom: axiom[0] != "declare"):
        if text := statement_xml(axiom):
            yield f"{text}\n"
    for concept, members in statements.instances.items():
        before, after = '<defindividual name="', '"/>\n'
        if concept != TOP:
            before = '<instanceof><individual name="'
            after = f'"/>{concept_xml(concept)}</instanceof>\n'
        for names in map(escape_all, batches(members)):
            yield before + (after + before).join(names) + after
    for role, ends in statements.related.items():
        link = named("ratom", role)
        for names in map(escape_all, batches(ends)):
            yield "".join(
                f'<related><individual name="{s}"/>{link}<individual name="{o}"/></related>\n'
                for s, o in zip(names[::2], names[1::2], strict=True)
            )
    for fact in Statements(values=statements.values).facts():
        yield f"{statement_xml(fact)}\n"


def batches(items: list[T]) -> Iterator[list[T]]:
    return (items[start : start + BATCH] for start in range(0, len(items), BATCH))


def named(tag: str, name: str) -> str:
    return f'<{tag} name="{escape(name)}"/>'


def _element(tag: str, *children: str, attributes: str = "") -> str:
    return f"<{tag}{attributes}>{''.join(children)}</{tag}>"


def _individuals(names: Sequence[str]) -> list[str]:
    return [named("individual", name) for name in names]


def statement_xml(statement: Term) -> str:
    """One tell; empty for an axiom that says nothing."""
    match statement:
        case ("instance", member, concept):
            return _element("instanceof", named("individual", member), concept_xml(concept))
        case ("related", subject, role, filler):
            first, second = _individuals((subject, filler))
            return _element("related", first, role_xml(role), second)
        case ("value", owner, attribute, value):
            parts = named("individual", owner), named("attribute", attribute), value_xml(value)
            return _element("value", *parts)
        case ("declare", sort, name):
            return named(f"def{sort}", name)
        case ("implies", sub, sup):
            return _element("impliesc", concept_xml(sub), concept_xml(sup))
        case ("equivalent", ("one_of", _) as left, ("one_of", _) as right):
            # Bare, these would be read as sameas, which differs under unique names.
            return _element("equalc", concept_xml(left), concept_xml(("and", right)))
        case ("equivalent", left, right):
            return _element("equalc", concept_xml(left), concept_xml(right))
        case ("disjoint", *concepts):
            return _element("disjoint", *map(concept_xml, concepts)) if len(concepts) > 1 else ""
        case ("subrole" | "equivalent_roles" as tag, left, right):
            tag = "impliesr" if tag == "subrole" else "equalr"
            return _element(tag, role_xml(left), role_xml(right))
        case ("domain" | "range" as tag, role, concept):
            return _element(tag, role_xml(role), concept_xml(concept))
        case ("transitive" | "functional" as tag, role):
            return _element(tag, role_xml(role))
        case ("subattribute", sub, sup):
            return _element("impliesr", named("attribute", sub), named("attribute", sup))
        case ("attribute_domain", attribute, concept):
            return _element("domain", named("attribute", attribute), concept_xml(concept))
        case ("attribute_range", attribute, ("integer" | "string" as kind,)):
            tag = "rangeint" if kind == "integer" else "rangestring"
            return _element(tag, named("attribute", attribute))
        case ("attribute_range", attribute, values) if not uses(values, _OWL_RANGES):
            return _element("range", named("attribute", attribute), _range_xml(values))
        case ("functional_attribute", attribute):
            return _element("functional", named("attribute", attribute))
        case ("same", *names):
            return _element("sameas", *_individuals(names)) if len(names) > 1 else ""
        case ("different", *names):
            return _element("alldifferent", *_individuals(names))
        case ("disjoint_roles" | "disjoint_attributes", *properties) if len(properties) < 2:
            return ""
    return owl_xml(writer.structure(statement))


def concept_xml(concept: Concept) -> str:
    match concept:
        case ("c", name):
            return named("catom", name)
        case ("top",) | ("and",):  # an equalc with an empty and would be skipped as damaged
            return "<top/>"
        case ("bottom",) | ("one_of",):
            return "<bottom/>"
        case ("not" | "and" | "or" as tag, *parts):
            return _element(tag, *[concept_xml(part) for part in parts])
        case ("some" | "all" as tag, role, filler):
            return _element(tag, role_xml(role), concept_xml(filler))
        case ("atleast" | "atmost" as tag, count, role, filler):
            return _element(tag, role_xml(role), concept_xml(filler), attributes=f' num="{count}"')
        case ("one_of", *names):
            return _element("iset", *_individuals(names))
        case ("values", count, attribute, values) if not uses(values, _OWL_RANGES):
            link = named("attribute", attribute)
            if count == 1 and (standard := _comparison(values)):
                return _element(standard[0], link, attributes=standard[1])
            return _element("atleast", link, _range_xml(values), attributes=f' num="{count}"')
    return owl_xml(writer.expression(concept))


def _comparison(values: Range) -> tuple[str, str] | None:
    """The tag and attributes of DIG's own element for having a value in this range."""
    match values:
        case ("any",):
            return "defined", ""
        case ("eq", int(number)):
            return "intequals", f' val="{number}"'
        case ("eq", str(text)):
            return "stringequals", f' val="{escape(text)}"'
        case ("min" | "max" as side, int(number)):
            return f"int{side}", f' {side}="{number}"'
        case ("min" | "max" as side, str(text)):
            return f"string{side}", f' val="{escape(text)}"'
        case ("and", ("min", int(least)), ("max", int(most))):
            return "intrange", f' min="{least}" max="{most}"'
        case ("and", ("min", str(low)), ("max", str(high))):
            return "stringrange", f' min="{escape(low)}" max="{escape(high)}"'
    return None


def _range_xml(values: Range) -> str:
    match values:
        case ("any",):
            return "<top/>"
        case ("integer" | "string" as datatype,):
            return named("catom", f"{XSD}{datatype}")
        case ("eq", value):
            return value_xml(value)
        case ("min" | "max" as side, value):
            return _element(side, value_xml(value))
        case ("not" | "and" | "or" as tag, *parts):
            return _element(tag, *[_range_xml(part) for part in parts])
    raise InputError(f"{values!r} is not a range of values.")


def role_xml(role: Role) -> str:
    atom = named("ratom", role[1])
    return atom if role[0] == "r" else _element("inverse", atom)


def value_xml(value: Value, attributes: str = "") -> str:
    if isinstance(value, int):
        return _element("ival", str(value), attributes=attributes)
    if isinstance(value, str):
        return _element("sval", escape(value), attributes=attributes)
    _, text, datatype = value
    return _element("sval", escape(text), attributes=f'{attributes} datatype="{escape(datatype)}"')
