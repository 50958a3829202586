"""DIG's concepts, roles, attributes and values, as the terms of ``docs/terms.md``."""

import re
from collections.abc import Callable, Set
from dataclasses import dataclass

from digserver.config import Limits
from digserver.dig.elements import OWL_TAG, VALUE_TAGS, Element, shortened
from digserver.dig.embedding import Embedded, is_owl
from digserver.errors import LimitError
from digserver.owl import translation
from digserver.service.datatypes import datatype_range, to_value
from digserver.terms.statements import (
    BOTTOM,
    TOP,
    Axiom,
    Concept,
    Range,
    Role,
    Unsupported,
    Value,
    inverse,
)
from digserver.terms.vocabulary import (
    ANY_LITERAL,
    BUILT_IN_PROPERTIES,
    INTEGER_TYPES,
    NOTHING,
    STRING,
    THING,
)

CONSTANTS = {THING: TOP, NOTHING: BOTTOM}
ANY: Range = ("any",)
COMPARISONS = {
    f"{kind}{test}" for kind in ("int", "string") for test in ("min", "max", "equals", "range")
}
PATH_TAGS = ("attribute", "chain", OWL_TAG + "DataProperty")
# Jena sends the values of any other datatype as integers or strings, which would not be in it.
_DATATYPES = {ANY_LITERAL, STRING, *INTEGER_TYPES}
_INTEGER = re.compile(r"[+-]?[0-9]+")


class UndeclaredRoleError(Exception):
    """A ``ratom`` whose name may yet be declared an attribute."""


@dataclass(frozen=True)
class Path:
    """An attribute, reached through the features of a ``chain`` if there is one."""

    attribute: str
    features: tuple[Role, ...] = ()

    def at_least(self, count: int, values: Range) -> Concept:
        if count == 0 and self.features:
            return TOP
        concept: Concept = ("values", count, self.attribute, values)
        for feature in reversed(self.features):
            concept = ("some", feature, concept)
        return concept


class Expressions:
    """Translates the expressions of one document, and remembers the sorts of its names."""

    def __init__(
        self, limits: Limits, told_attributes: Callable[[], Set[str]], owl: Embedded
    ) -> None:
        self.limits = limits
        self.owl = owl
        self.told_attributes = told_attributes
        self.roles: set[str] = set()
        self.attributes = owl.attributes
        self.more_may_follow = False
        self.retracting = False
        self.implied: dict[Axiom, None] = {}
        """What the expressions say in passing: that their features are functional."""
        self.doubts: list[str] = []

    def concept(self, element: Element) -> Concept:
        match tag := element.tag:
            case "catom":
                return atom(element.name)
            case "top" | "bottom":
                element.exactly(0)
                return (tag,)
            case "and" | "or":
                return (tag, *self.concepts(element))
            case "not":
                return ("not", self.concept(operands(element, 1)[0]))
            case "some" | "all" | "atleast" | "atmost":
                return self._restriction(element)
            case "iset":
                if not element.children:
                    element.refuse("takes at least 1 child, but has 0")
                return ("one_of", *map(self.individual, element.children))
            case "defined":
                return self.path(element.exactly(1)[0]).at_least(1, ANY)
            case _ if tag in COMPARISONS:
                return self.path(element.exactly(1)[0]).at_least(1, self._comparison(element))
            case _ if is_owl(element):
                return self.owl.expression(element, "Class", translation.concept)
        element.unknown("a concept")

    def concepts(self, element: Element) -> list[Concept]:
        """The children of an element that takes any number of concepts."""
        children = element.children
        if element.tag != "and" and any(map(is_exact_pair, children, children[1:])):
            self.doubts.append(
                f"{element} has an <atleast> beside an equal <atmost>, and was read as written. "
                "The OWL API writes an exact cardinality so; if that was meant, use a named class."
            )
        return [self.concept(child) for child in children]

    def _restriction(self, element: Element) -> Concept:
        tag, (link, filler) = element.tag, operands(element, 2)
        count: tuple[int, ...] = (self._count(element),) if tag in ("atleast", "atmost") else ()
        target = self.role_or_path(link)
        if not isinstance(target, Path):
            return (tag, *count, target, self.concept(filler))
        values = self.range(filler, target)
        match tag:
            case "some":
                return target.at_least(1, values)
            case "all":
                return ("not", target.at_least(1, ("not", values)))
            case "atleast":
                return target.at_least(count[0], values)
        return ("not", target.at_least(count[0] + 1, values))

    def role_or_path(self, element: Element) -> Role | Path:
        if element.tag == "ratom" and (name := element.name) not in self.roles:
            # Jena writes an attribute as a ratom in restrictions.
            built_in = BUILT_IN_PROPERTIES.get(name)
            if built_in == "attribute" or name in self.attributes or name in self.told_attributes():
                return Path(name)
            if self.more_may_follow and not built_in:
                raise UndeclaredRoleError
        if element.tag in PATH_TAGS:
            return self.path(element)
        return self.role(element)

    def role(self, element: Element) -> Role:
        match element.tag:
            case "ratom":
                return ("r", element.name)
            case "feature":
                role = ("r", element.name)
                self.implied["functional", role] = None
                return role
            case "inverse":
                return inverse(self.role(element.exactly(1)[0]))
            case _ if element.tag in PATH_TAGS:
                element.refuse("stands where a role between individuals is needed")
            case _ if is_owl(element):
                return self.owl.expression(element, "ObjectProperty", translation.role)
        element.unknown("a role")

    def path(self, element: Element) -> Path:
        if element.tag != "chain":
            return Path(self.attribute(element))
        *features, last = children = element.children or element.exactly(2)
        if len(children) > self.limits.depth:
            raise LimitError(f"{element} is too long", "limits.depth", self.limits.depth)
        for feature in features:
            if feature.tag != "feature":
                feature.unknown("a <feature>, which a chain needs")
        return Path(self.attribute(last), tuple(map(self.role, features)))

    def attribute(self, element: Element) -> str:
        if element.tag == "chain":
            element.unsupported("a single attribute is needed here")
        if is_owl(element):
            return self.owl.expression(element, "DataProperty", translation.attribute)
        if element.tag not in ("attribute", "ratom"):
            element.unknown("an attribute")
        self.attributes.add(name := element.name)
        return name

    def range(self, element: Element, path: Path) -> Range:
        """The values that a filler stands for, in a restriction on ``path``."""
        match tag := element.tag:
            case "top" | "bottom":
                element.exactly(0)
                return ANY if tag == "top" else ("not", ANY)
            case "catom":
                if (name := element.name) in CONSTANTS:
                    return ANY if CONSTANTS[name] == TOP else ("not", ANY)
                if name in _DATATYPES:
                    return datatype_range(name)
                element.unsupported(
                    f"the values of '{shortened(path.attribute)}' can be restricted to XML "
                    f"Schema's string and integer types, but not to '{shortened(name)}'"
                )
            case "and" | "or":
                return (tag, *[self.range(child, path) for child in element.children])
            case "not":
                return ("not", self.range(element.exactly(1)[0], path))
            case _ if tag in VALUE_TAGS:
                return ("eq", self.value(element))
            case "min" | "max":
                return (tag, self.value(element.exactly(1)[0]))
            case _ if tag in COMPARISONS:  # Protégé's enumerated ranges
                if element.children and self.path(element.exactly(1)[0]) != path:
                    element.refuse(f"is in the range of another attribute, '{path.attribute}'")
                return self._comparison(element)
            case _ if is_owl(element):
                return self.owl.expression(element, "Datatype", translation.data_range)
        element.unknown("a range of values")

    def _comparison(self, element: Element) -> Range:
        def bound(*names: str) -> Value:
            text = element.get(*names)
            return self.integer(text, element) if element.tag.startswith("int") else text

        match element.tag.removeprefix("int").removeprefix("string"):
            case "equals":
                return ("eq", bound("val"))
            case "range":
                return ("and", ("min", bound("min")), ("max", bound("max")))
            case side:
                return (side, bound(side, "val"))

    def individual(self, element: Element) -> str:
        if is_owl(element):
            entity = "AnonymousIndividual" if "Anonymous" in element.tag else "NamedIndividual"
            return self.owl.expression(element, entity, translation.individual)
        if element.tag != "individual":
            element.unknown("an <individual>")
        return element.name

    def value(self, element: Element) -> Value:
        if element.tag not in VALUE_TAGS:
            element.unknown("a value, <ival> or <sval>")
        element.exactly(0)
        if is_owl(element):
            return self.owl.expression(element, "Literal", translation.value)
        if element.tag == "ival":
            return self.integer(element.text, element)
        if "datatype" not in element.attributes:
            return element.text
        try:
            return to_value(element.text, element.get("datatype"))
        except Unsupported as problem:
            if self.retracting:  # older data may hold such a literal
                return ("literal", element.text, element.get("datatype"))
            element.refuse(f"has '{shortened(element.text)}', but {problem}")

    def integer(self, text: str, element: Element) -> int:
        if not _INTEGER.fullmatch(text := text.strip()):
            element.refuse(f"has '{shortened(text)}' where an integer is needed")
        if len(text.lstrip("+-")) > self.limits.digits:
            problem = f"The integer in {element} is too long"
            raise LimitError(problem, "limits.digits", self.limits.digits)
        return int(text)

    def _count(self, element: Element) -> int:
        count = self.integer(element.get("num"), element)
        if count < 0:
            element.refuse("has a negative num")
        if count > self.limits.cardinality:
            problem = f"{element} counts too high"
            raise LimitError(problem, "limits.cardinality", self.limits.cardinality)
        return count


def atom(name: str) -> Concept:
    return CONSTANTS.get(name) or ("c", name)


def operands(element: Element, count: int) -> list[Element]:
    """Exactly ``count`` children.

    The OWL API writes an exact cardinality as ``atleast`` and ``atmost`` side by side, with no
    ``and``. Such pairs are joined where there would be too many children otherwise.
    """
    children = element.children
    if len(children) <= count:
        return element.exactly(count, children)
    joined: list[Element] = []
    for child in children:
        if joined and is_exact_pair(joined[-1], child):
            joined[-1] = Element("and", {}, child.line, [joined[-1], child])
        else:
            joined.append(child)
    return element.exactly(count, joined if len(joined) == count else children)


def is_exact_pair(first: Element, second: Element) -> bool:
    if {first.tag, second.tag} != {"atleast", "atmost"}:
        return False
    return (first.attributes, first.children) == (second.attributes, second.children)
