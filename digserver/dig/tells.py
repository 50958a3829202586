"""The children of a ``tells``, gathered into one change."""

from collections import defaultdict
from collections.abc import Iterator

from digserver.dig.elements import Element, shortened
from digserver.dig.expressions import (
    CONSTANTS,
    Expressions,
    Path,
    UndeclaredRoleError,
    atom,
    operands,
)
from digserver.dig.runs import Row
from digserver.terms.changes import Change, combine
from digserver.terms.statements import (
    BOTTOM,
    TOP,
    Axiom,
    Concept,
    Range,
    Role,
    Statements,
    Term,
    Value,
)
from digserver.terms.vocabulary import THING

MOST_WARNINGS = 100

# Clients leave out what they cannot translate, which leaves these tells short of a child.
LOSABLE = {
    "impliesc": 2, "equalc": 2, "disjoint": 2, "impliesr": 2, "equalr": 2, "domain": 2,
    "range": 2, "functional": 1, "instanceof": 2,
}  # fmt: skip


class Tells:
    def __init__(self, expressions: Expressions) -> None:
        self.expressions = expressions
        expressions.more_may_follow = True
        self.warnings: list[str] = []
        self.steps = [Change()]
        """The clears, retractions and tells in order; each step does them in that order."""
        self._unlisted = 0
        self._postponed: list[tuple[Element, Statements, bool]] = []
        self._names: dict[str, str] = {}
        self._telling = False

    def facts(self, rows: list[Row]) -> None:
        added, shared = self.steps[-1].added, self._names.setdefault
        related: dict[str, list[str]] = defaultdict(list)
        members: dict[str, list[str]] = defaultdict(list)
        outsiders: dict[str, list[str]] = defaultdict(list)
        values: dict[str, list[Value]] = defaultdict(list)
        for row in rows:
            subject, role, filler, member, concept, negated, name, owner, key, text, digits, _ = row
            if subject:
                related[role] += shared(subject, subject), shared(filler, filler)
            elif concept:
                members[concept].append(shared(member, member))
            elif negated:
                outsiders[negated].append(shared(member, member))
            elif name:
                members[THING].append(shared(name, name))
            else:
                value = int(digits) if digits else shared(text, text)
                values[key] += shared(owner, owner), value
        for role, ends in related.items():
            added.related.setdefault(role, []).extend(ends)
        for concept, names in members.items():
            added.instances.setdefault(atom(concept), []).extend(names)
        for concept, names in outsiders.items():
            added.instances.setdefault(("not", atom(concept)), []).extend(names)
        for attribute, pairs in values.items():
            added.values.setdefault(attribute, []).extend(pairs)
        self.expressions.attributes.update(values)

    def retracted(self, element: Element) -> None:
        if self._telling:
            self._begin(Change())
        self._translate(element, self.steps[-1].removed, retracting=True)

    def finish(self) -> Change:
        self._resume()
        if self._unlisted:
            self.warnings.append(f"{self._unlisted} more warnings are not listed.")
        return combine(self.steps)

    def child(self, element: Element) -> None:
        if element.tag == "clearKB":
            element.exactly(0)
            self._resume()
            self.expressions = Expressions(self.expressions.limits, frozenset)
            self.expressions.more_may_follow = True
            self.steps.clear()
            self._begin(Change(clear=True))
        elif element.tag != "retract":
            self._telling = True
            self._translate(element, self.steps[-1].added, retracting=False)

    def _begin(self, step: Change) -> None:
        self.steps.append(step)
        self._telling = False

    def _resume(self) -> None:
        """Translate the tells that waited to see which names are attributes."""
        self.expressions.more_may_follow = False
        for element, target, retracting in self._postponed:
            self._translate(element, target, retracting)
        self._postponed.clear()

    def _translate(self, element: Element, target: Statements, retracting: bool) -> None:
        implied = self.expressions.implied
        implied.clear()
        self.expressions.doubts.clear()
        try:
            statements = list(self._statements(element))
        except UndeclaredRoleError:
            self._postponed.append((element, target, retracting))
            return
        for doubt in self.expressions.doubts:
            self._warn(doubt)
        for statement in statements:
            target.add(self._sharing(statement))
        if not retracting:
            target.axioms.extend(implied)

    def _sharing(self, statement: Term) -> Term:
        """Names recur, and each is kept in memory once."""
        if statement[0] in ("instance", "related", "value"):
            shared = self._names.setdefault
            return tuple([shared(p, p) if type(p) is str else p for p in statement])
        return statement

    def _warn(self, warning: str) -> None:
        if len(self.warnings) < MOST_WARNINGS:
            self.warnings.append(warning)
        else:
            self._unlisted += 1

    def _skip(self, element: Element, why: str) -> None:
        names = [
            child.attributes["name"] for child in element.children if "name" in child.attributes
        ]
        about = f" about '{shortened(names[0])}'" if names else ""
        self._warn(
            f"{element}{about} was skipped: {why}. The client has probably left out a part that "
            "it cannot translate, such as a data restriction."
        )

    def _statements(self, element: Element) -> Iterator[Term]:
        read, tag, children = self.expressions, element.tag, element.children
        if len(children) < LOSABLE.get(tag, 0):
            for child in children:
                self._check_remnant(child)
            self._skip(element, "it has too few children")
            return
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
                if ("and",) in sides:
                    self._skip(element, "one side is an empty <and>")
                else:
                    yield _about_names("same", sides) or ("equivalent", *sides)
            case "disjoint":
                concepts = read.concepts(element)
                yield _about_names("different", concepts) or ("disjoint", *concepts)
            case "impliesr" | "equalr":
                yield from self._role_inclusions(element)
            case "domain" | "range":
                # Protégé writes two domains as R C R D.
                paired = (
                    len(children) % 2 == 0 and children[2:3] and children[2].tag == children[0].tag
                )
                parts = children if paired else operands(element, 2)
                for link, filler in zip(parts[::2], parts[1::2], strict=True):
                    yield self._domain_or_range(tag, read.role_or_path(link), filler)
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

    def _check_remnant(self, child: Element) -> None:
        """A mistake in a tell that is skipped is still a mistake."""
        if child.tag in ("ratom", "feature", "inverse"):
            self.expressions.role(child)
        elif child.tag in ("attribute", "chain"):
            self.expressions.path(child)
        elif child.tag == "individual":
            self.expressions.individual(child)
        else:
            self.expressions.concept(child)

    def _role_inclusions(self, element: Element) -> Iterator[Axiom]:
        both_ways = element.tag == "equalr"
        match [self.expressions.role_or_path(child) for child in element.exactly(2)]:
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

    def _domain_or_range(self, tag: str, link: Role | Path, filler: Element) -> Axiom:
        read = self.expressions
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
