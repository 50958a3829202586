"""A small random interpretation. A KB made only of what is true in it is consistent."""

from collections.abc import Set
from itertools import combinations
from random import Random

from digserver.terms.statements import Term, Value


class Model:
    def __init__(self, rng: Random, individuals: list[str], merged: list[str]) -> None:
        """The names in ``merged`` denote one element; a few elements have no name."""
        self.rng = rng
        self.element = {name: merged[0] if name in merged else name for name in individuals}
        self.named = sorted(set(self.element.values()))
        self.elements = self.named + [f"_{number}" for number in range(rng.randint(1, 3))]
        self.domain = frozenset(self.elements)
        self.concepts: dict[str, frozenset[str]] = {}
        self.roles: dict[str, set[tuple[str, str]]] = {}
        self.attributes: dict[str, dict[str, set[Value]]] = {}
        self.admitted: list[Term] = []

    def add_concept(self, name: str) -> None:
        size = self.rng.randint(1, len(self.elements) - 1)
        self.concepts[name] = frozenset(self.rng.sample(self.elements, size))

    def add_role(self, name: str, degrees: list[int]) -> None:
        ends = self.named + self.elements
        self.roles[name] = {
            (subject, filler)
            for subject in self.elements
            for filler in self.rng.sample(ends, self.rng.choice(degrees))
        }

    def add_attribute(self, name: str, values: list[Value]) -> None:
        counts = self.rng.choice([[0, 1, 1], [0, 1, 1, 2]])
        self.attributes[name] = {
            element: set(self.rng.sample(values, self.rng.choice(counts)))
            for element in self.elements
        }

    def close_under(self, axioms: list[Term]) -> None:
        """Add edges until the role inclusions and transitivity axioms hold."""
        while missing := [(role, pairs) for role, pairs in map(self._missing, axioms) if pairs]:
            for (direction, name), pairs in missing:
                self.roles[name] |= pairs if direction == "r" else {(b, a) for a, b in pairs}

    def _missing(self, axiom: Term) -> tuple[Term, set[tuple[str, str]]]:
        match axiom:
            case ("transitive", role):
                pairs = self.pairs(role)
                return role, {(a, d) for a, b in pairs for c, d in pairs if b == c} - pairs
            case ("equivalent_roles", left, right) if self.pairs(right) - self.pairs(left):
                return left, self.pairs(right) - self.pairs(left)
            case _:
                return axiom[2], self.pairs(axiom[1]) - self.pairs(axiom[2])

    def admit(self, statement: Term) -> bool:
        """Make the statement true, if changing some concepts does so and spoils no earlier one."""
        if not self.satisfies(statement):
            before = dict(self.concepts)
            match statement:
                case ("implies", sub, sup):
                    self._force(sup, self.members(sub))
                case ("equivalent", ("c", name), definition):
                    self.concepts[name] = self.members(definition)
                case ("domain", role, concept):
                    self._force(concept, {a for a, _ in self.pairs(role)})
                case ("range", role, concept):
                    self._force(concept, {b for _, b in self.pairs(role)})
            if before == self.concepts or not all(map(self.satisfies, [statement, *self.admitted])):
                self.concepts = before
                return False
        self.admitted.append(statement)
        return True

    def _force(self, concept: Term, elements: Set[str]) -> None:
        elements = elements - self.members(concept)
        match concept:
            case ("c", name):
                self.concepts[name] |= elements
            case ("not", ("c", name)):
                self.concepts[name] -= elements
            case ("and" | "or" as tag, *members):
                for member in members if tag == "and" else [self.rng.choice(members)]:
                    self._force(member, elements)
            case ("some" | "all" as tag, role, filler):
                edges = sorted(pair for pair in self.pairs(role) if pair[0] in elements)
                self._force(
                    filler, {b for _, b in (edges if tag == "all" else dict(edges).items())}
                )

    def pairs(self, role: Term) -> set[tuple[str, str]]:
        pairs = self.roles[role[1]]
        return pairs if role[0] == "r" else {(b, a) for a, b in pairs}

    def members(self, concept: Term) -> frozenset[str]:
        match concept:
            case ("c", name):
                return self.concepts[name]
            case ("not", inner):
                return self.domain - self.members(inner)
            case ("and" | "top", *members):
                return self.domain.intersection(*map(self.members, members))
            case ("or" | "bottom", *members):
                return frozenset().union(*map(self.members, members))
            case ("some", role, filler):
                return self.members(("atleast", 1, role, filler))
            case ("all", role, filler):
                return self.members(("atmost", 0, role, ("not", filler)))
            case ("atmost", count, role, filler):
                return self.domain - self.members(("atleast", count + 1, role, filler))
            case ("atleast", count, role, filler):
                fillers = self.members(filler)
                subjects = [a for a, b in self.pairs(role) if b in fillers]
                return frozenset(e for e in self.domain if subjects.count(e) >= count)
            case ("one_of", *individuals):
                return frozenset(self.element[name] for name in individuals)
            case ("values", count, attribute, within):
                return frozenset(
                    element
                    for element, values in self.attributes[attribute].items()
                    if sum(in_range(value, within) for value in values) >= count
                )
        raise ValueError(f"not a concept: {concept}")

    def satisfies(self, statement: Term) -> bool:
        match statement:
            case ("implies", sub, sup):
                return self.members(sub) <= self.members(sup)
            case ("equivalent", left, right):
                return self.members(left) == self.members(right)
            case ("disjoint", *members):
                return not any(a & b for a, b in combinations(map(self.members, members), 2))
            case ("domain", role, concept):
                return {a for a, _ in self.pairs(role)} <= self.members(concept)
            case ("range", role, concept):
                return {b for _, b in self.pairs(role)} <= self.members(concept)
            case ("functional", role):
                return not self.members(("atleast", 2, role, ("top",)))
            case ("subattribute", sub, sup):
                return all(self.attributes[sub][e] <= self.attributes[sup][e] for e in self.domain)
            case ("attribute_domain", attribute, concept):
                return self.members(("values", 1, attribute, ("any",))) <= self.members(concept)
            case ("attribute_range", attribute, within):
                return not self.members(("values", 1, attribute, ("not", within)))
            case ("functional_attribute", attribute):
                return not self.members(("values", 2, attribute, ("any",)))
            case ("same", *individuals):
                return len({self.element[name] for name in individuals}) == 1
            case ("different", *individuals):
                return len({self.element[name] for name in individuals}) == len(individuals)
            case ("instance", individual, concept):
                return self.element[individual] in self.members(concept)
            case ("related", subject, role, filler):
                return (self.element[subject], self.element[filler]) in self.pairs(role)
            case ("value", individual, attribute, value):
                return value in self.attributes[attribute][self.element[individual]]
        raise ValueError(f"not a statement: {statement}")


def in_range(value: Value, within: Term) -> bool:
    match within:
        case ("any",):
            return True
        case ("integer" | "string" as datatype,):
            return isinstance(value, int) == (datatype == "integer")
        case ("eq", other):
            return value == other
        case ("min", bound):
            return isinstance(value, int) and value >= bound
        case ("max", bound):
            return isinstance(value, int) and value <= bound
        case ("not", inner):
            return not in_range(value, inner)
        case (tag, *members):
            return (all if tag == "and" else any)(in_range(value, member) for member in members)
    raise ValueError(f"not a range: {within}")
