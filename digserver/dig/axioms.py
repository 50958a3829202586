"""One tell, as the statements of ``docs/terms.md``."""

from collections.abc import Iterator

from digserver.dig.elements import Element
from digserver.dig.embedding import is_owl
from digserver.dig.expressions import CONSTANTS, Expressions, Path, operands
from digserver.terms.statements import BOTTOM, TOP, Axiom, Concept, Range, Role, Term

# Clients leave out what they cannot translate, which leaves these tells short of a child.
LOSABLE = {
    "impliesc": 2, "equalc": 2, "disjoint": 2, "impliesr": 2, "equalr": 2, "domain": 2,
    "range": 2, "functional": 1, "instanceof": 2,
}  # fmt: skip


class LostPartError(Exception):
    """The client left out a part of the tell, which therefore says nothing."""


def statements(element: Element, read: Expressions, *, asked: bool = False) -> Iterator[Term]:
    """What a tell says. One that is ``asked`` about comes from no client that loses parts."""
    tag, children = element.tag, element.children
    if is_owl(element):
        yield from read.owl.statements(element)
        return
    if len(children) < LOSABLE.get(tag, 0):
        if asked:
            element.exactly(LOSABLE[tag])
        for child in children:
            _check_remnant(child, read)
        raise LostPartError("it has too few children")
    match tag:
        case "defconcept":
            if element.name not in CONSTANTS:
                yield ("declare", "concept", element.name)
        case "defrole" | "deffeature":
            read.roles.add(element.name)
            yield ("declare", "role", element.name)
            if tag == "deffeature":
                yield ("functional", ("r", element.name))
        case "defattribute":
            read.attributes.add(element.name)
            yield ("declare", "attribute", element.name)
        case "defindividual":
            yield ("instance", element.name, TOP)
        case "impliesc":
            yield ("implies", *map(read.concept, operands(element, 2)))
        case "equalc":
            sides = list(map(read.concept, operands(element, 2)))
            if ("and",) in sides and not asked:
                raise LostPartError("one side is an empty <and>")
            yield _about_names("same", sides) or ("equivalent", *sides)
        case "disjoint":
            concepts = read.concepts(element)
            yield _about_names("different", concepts) or ("disjoint", *concepts)
        case "impliesr" | "equalr":
            yield from _role_inclusions(element, read)
        case "domain" | "range":
            # Protégé writes two domains as R C R D.
            paired = len(children) % 2 == 0 and children[2:3] and children[2].tag == children[0].tag
            parts = children if paired else operands(element, 2)
            for link, filler in zip(parts[::2], parts[1::2], strict=True):
                yield _domain_or_range(tag, read.role_or_path(link), filler, read)
        case "rangeint" | "rangestring":
            values = ("integer",) if tag == "rangeint" else ("string",)
            yield _attribute_range(read.path(element.exactly(1)[0]), values)
        case "transitive":
            yield ("transitive", read.role(element.exactly(1)[0]))
        case "functional":
            yield _functional(read.role_or_path(element.exactly(1)[0]))
        case "instanceof":
            member, concept = operands(element, 2)
            yield ("instance", read.individual(member), read.concept(concept))
        case "related":
            subject, role, filler = element.exactly(3)
            yield (
                "related",
                read.individual(subject),
                read.role(role),
                read.individual(filler),
            )
        case "value":
            owner, link, told = element.exactly(3)
            name, path, value = read.individual(owner), read.path(link), read.value(told)
            if path.features:
                yield ("instance", name, path.at_least(1, ("eq", value)))
            else:
                yield ("value", name, path.attribute, value)
        case "sameas" | "differentfrom" | "alldifferent":
            if tag != "alldifferent" and len(children) < 2:
                element.exactly(2)
            yield ("same" if tag == "sameas" else "different", *map(read.individual, children))
        case _:
            element.unknown("a tell")


def _check_remnant(child: Element, read: Expressions) -> None:
    """A mistake in a tell that is skipped is still a mistake."""
    if child.tag in ("ratom", "feature", "inverse"):
        read.role(child)
    elif child.tag in ("attribute", "chain"):
        read.path(child)
    elif child.tag == "individual":
        read.individual(child)
    elif is_owl(child):
        child.refuse("is all that its tell holds")
    else:
        read.concept(child)


def _role_inclusions(element: Element, read: Expressions) -> Iterator[Axiom]:
    both_ways = element.tag == "equalr"
    match [read.role_or_path(child) for child in element.exactly(2)]:
        case [Path(sub, ()), Path(sup, ())]:
            yield ("subattribute", sub, sup)
            if both_ways:
                yield ("subattribute", sup, sub)
        case [Path(), Path()]:
            element.unsupported("a chain cannot be a subrole or have one")
        case [Path(), _] | [_, Path()]:
            element.refuse("relates a role to an attribute")
        case roles:
            yield ("equivalent_roles" if both_ways else "subrole", *roles)


def _domain_or_range(tag: str, link: Role | Path, filler: Element, read: Expressions) -> Axiom:
    if not isinstance(link, Path):
        return (tag, link, read.concept(filler))
    if tag == "range":
        return _attribute_range(link, read.range(filler, link))
    if link.features:
        return ("implies", link.at_least(1, ("any",)), read.concept(filler))
    return ("attribute_domain", link.attribute, read.concept(filler))


def _about_names(tag: str, concepts: list[Concept]) -> Axiom | None:
    """Jena and the OWL API say that names are equal or differ through one-member isets."""
    if all(concept[0] == "one_of" and len(concept) == 2 for concept in concepts):
        return (tag, *[concept[1] for concept in concepts])
    return None


def _attribute_range(path: Path, values: Range) -> Axiom:
    if path.features:
        return ("implies", path.at_least(1, ("not", values)), BOTTOM)
    return ("attribute_range", path.attribute, values)


def _functional(link: Role | Path) -> Axiom:
    if not isinstance(link, Path):
        return ("functional", link)
    if link.features:
        return ("implies", link.at_least(2, ("any",)), BOTTOM)
    return ("functional_attribute", link.attribute)
