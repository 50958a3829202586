"""A finite interpretation, and the truth of statements in it."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import reduce
from itertools import combinations, product

from digserver.terms.statements import TOP, Term, Value
from tests.answers import TOP_ATTRIBUTE, TOP_ROLE
from tests.differential.logic import is_anonymous, told_groups
from tests.literals import canonical, compares, in_range
from tests.notation import names

Pairs = frozenset[tuple]
Binding = dict[Term, object]
_JOIN_ORDER = {"related": 0, "value": 0, "instance": 1}
MOST_MATCHES = 20_000


class TooManyMatches(Exception):
    """A rule or a query joins too much of a crowd."""


@dataclass(frozen=True, eq=False)
class Model:
    """A name that it does not know stands for the empty set."""

    domain: frozenset[str]
    element: dict[str, str]
    """What each individual's name denotes. Some elements have no name."""
    concepts: dict[str, frozenset[str]]
    roles: dict[str, Pairs]
    attributes: dict[str, Pairs]
    """Pairs of an element and a canonical value."""
    datatypes: dict[str, Term]
    literals: frozenset[Value] | None = None
    """What data variables range over, if not all values."""
    _known: dict[Term, frozenset] = field(default_factory=dict, init=False, repr=False)

    def of(self, told: list[Term], unique_names: bool) -> "Model | None":
        """This interpretation, cut down to the names of a KB, if it is a model of that KB."""
        individuals = names(told, "I")
        if not self.element.keys() >= set(individuals):
            return None
        element = {name: self.element[name] for name in individuals}
        if unique_names and len(told_groups(individuals, told)) > len(set(element.values())):
            return None
        model = replace(self, element=element, literals=frozenset(map(canonical, names(told, "V"))))
        with suppress(TooManyMatches):
            return model if all(map(model.satisfies, told)) else None
        return None

    @property
    def named(self) -> frozenset[str]:
        """The elements to which rules and keys apply."""
        return frozenset(e for name, e in self.element.items() if not is_anonymous(name))

    def pairs(self, role: Term) -> Pairs:
        if role[0] == "r" and role[1] != TOP_ROLE:
            return self.roles.get(role[1], frozenset())
        if role not in self._known:
            turned = ((b, a) for a, b in self.roles.get(role[1], ()))
            self._known[role] = frozenset(
                product(self.domain, repeat=2) if role[1] == TOP_ROLE else turned
            )
        return self._known[role]

    def paths(self, chain: Iterable[Term]) -> Pairs:
        return reduce(_composed, map(self.pairs, chain))

    def values(self, attribute: str) -> Pairs:
        return self.attributes.get(attribute, frozenset())

    def members(self, concept: Term) -> frozenset[str]:
        if concept not in self._known:
            self._known[concept] = self._evaluate(concept)
        return self._known[concept]

    def _evaluate(self, concept: Term) -> frozenset[str]:
        match concept:
            case ("c", name):
                return self.concepts.get(name, frozenset())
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
                return self._recurring(count, (a for a, b in self.pairs(role) if b in fillers))
            case ("self", role):
                return frozenset(a for a, b in self.pairs(role) if a == b)
            case ("one_of", *individuals):
                return frozenset(self.element[name] for name in individuals)
            case ("values", count, attribute, within):
                pairs = self.values(attribute)
                return self._recurring(count, (e for e, v in pairs if self.within(v, within)))
        raise ValueError(f"not a concept: {concept}")

    def _recurring(self, times: int, elements: Iterable[str]) -> frozenset[str]:
        counts = Counter(elements)
        return frozenset(element for element in self.domain if counts[element] >= times)

    def within(self, value: Value, data_range: Term) -> bool:
        return in_range(value, data_range, self.datatypes)

    def satisfies(self, statement: Term) -> bool:
        match statement:
            case ("instance", individual, concept):
                return self.element[individual] in self.members(concept)
            case ("related", subject, role, filler):
                return (self.element[subject], self.element[filler]) in self.pairs(role)
            case ("value", individual, attribute, value):
                return (self.element[individual], canonical(value)) in self.values(attribute)
            case ("same", *individuals):
                return len({self.element[name] for name in individuals}) == 1
            case ("different", *individuals):
                return len({self.element[name] for name in individuals}) == len(individuals)
            case ("implies", sub, sup):
                return self.members(sub) <= self.members(sup)
            case ("equivalent", left, right):
                return self.members(left) == self.members(right)
            case ("disjoint", *members):
                return _disjoint(map(self.members, members))
            case ("domain", role, concept):
                return {a for a, _ in self.pairs(role)} <= self.members(concept)
            case ("range", role, concept):
                return {b for _, b in self.pairs(role)} <= self.members(concept)
            case ("functional", role):
                return not self.members(("atleast", 2, role, TOP))
            case ("subrole" | "equivalent_roles" | "transitive" | "subchain" | "reflexive", *_):
                return all(pairs <= self.pairs(role) for role, pairs in self.demands(statement))
            case ("irreflexive", role):
                return not self.members(("self", role))
            case ("asymmetric", role):
                return _disjoint([self.pairs(("r", role[1])), self.pairs(("inv", role[1]))])
            case ("disjoint_roles", *roles):
                return _disjoint(map(self.pairs, roles))
            case ("subattribute", sub, sup):
                return sup == TOP_ATTRIBUTE or self.values(sub) <= self.values(sup)
            case ("attribute_domain", attribute, concept):
                return {element for element, _ in self.values(attribute)} <= self.members(concept)
            case ("attribute_range", attribute, within):
                return all(self.within(value, within) for _, value in self.values(attribute))
            case ("functional_attribute", attribute):
                return not self.members(("values", 2, attribute, ("any",)))
            case ("disjoint_attributes", *attributes):
                return _disjoint(map(self.values, attributes))
            case ("key", *_):
                return not any(self.confused(statement))
            case ("rule", *_):
                return not any(True for _ in self.failures(statement))
            case ("defined_datatype", name, within):
                return self.datatypes.get(name) == within
            case ("declare", *_):
                return True
        raise ValueError(f"not a statement: {statement}")

    def demands(self, axiom: Term) -> list[tuple[Term, Pairs]]:
        """The pairs that an axiom puts on roles."""
        match axiom:
            case ("subrole", sub, sup):
                return [(sup, self.pairs(sub))]
            case ("equivalent_roles", left, right):
                return [(left, self.pairs(right)), (right, self.pairs(left))]
            case ("transitive", role):
                return [(role, self.paths([role, role]))]
            case ("subchain", (_, *chain), role):
                return [(role, self.paths(chain))]
            case ("reflexive", role):
                return [(role, frozenset((element, element) for element in self.domain))]
        return []

    def confused(self, key: Term) -> Iterator[tuple[str, str]]:
        """The pairs of different elements that a key does not tell apart."""
        _, concept, (_, *roles), (_, *attributes) = key
        named = self.named
        relations = [[pair for pair in self.pairs(role) if pair[1] in named] for role in roles]
        parts = [successors(relation) for relation in (*relations, *map(self.values, attributes))]
        for a, b in combinations(sorted(self.members(concept) & named), 2):
            if all(part[a] & part[b] for part in parts):
                yield a, b

    def failures(self, rule: Term) -> Iterator[Binding]:
        """The bindings under which the body holds and the head does not."""
        body, head = rule[1][1:], rule[2][1:]
        everywhere = [("instance", part, TOP) for part in names([rule], "T") if part[0] == "var"]
        for binding in self.matches([*body, *everywhere], self.named):
            if not head or not all(self._holds(atom, binding) for atom in head):
                yield binding

    def matches(self, atoms: Iterable[Term], elements: frozenset[str]) -> list[Binding]:
        """Each atom must have facts, or only variables that such atoms have."""
        bindings: list[Binding] = [{}]
        for atom in sorted(atoms, key=lambda atom: _JOIN_ORDER.get(atom[0], 2)):
            if atom[0] in _JOIN_ORDER:
                bindings = _joined(bindings, list(self._rows(atom, elements)))
            else:
                bindings = [binding for binding in bindings if self._holds(atom, binding)]
        return bindings

    def _rows(self, atom: Term, elements: frozenset[str]) -> Iterator[Binding]:
        match atom:
            case ("instance", _, concept):
                rows = [(element,) for element in self.members(concept)]
            case ("related", _, role, _):
                rows = self.pairs(role)
            case ("value", _, attribute, _):
                rows = self.values(attribute)
        for row in rows:
            binding = {}
            for n, (argument, cell) in enumerate(zip(atom[1::2], row, strict=True)):
                scope = self.literals if n and atom[0] == "value" else elements
                if argument[0] == "var" and (scope is None or cell in scope):
                    binding.setdefault(argument, cell)
            if tuple(self.denoted(argument, binding) for argument in atom[1::2]) == row:
                yield binding

    def denoted(self, argument: Term, binding: Binding):
        if argument[0] == "var":
            return binding.get(argument)
        return self.element[argument[1]] if argument[0] == "ind" else canonical(argument[1])

    def _holds(self, atom: Term, binding: Binding) -> bool:
        ends = [
            self.denoted(part, binding) for part in atom[1:] if part[0] in ("var", "ind", "val")
        ]
        match atom[0]:
            case "instance":
                return ends[0] in self.members(atom[2])
            case "related":
                return tuple(ends) in self.pairs(atom[2])
            case "value":
                return tuple(ends) in self.values(atom[2])
            case "same_as" | "different_from":
                return (ends[0] == ends[1]) == (atom[0] == "same_as")
            case "within":
                return self.within(ends[0], atom[2])
        return compares(atom[1], *ends)


def _disjoint(sets: Iterable[frozenset]) -> bool:
    return not any(a & b for a, b in combinations(sets, 2))


def successors(pairs: Iterable[tuple]) -> defaultdict[object, set]:
    found = defaultdict(set)
    for a, b in pairs:
        found[a].add(b)
    return found


def _composed(first: Pairs, second: Pairs) -> Pairs:
    onward = successors(second)
    ends = {a: set().union(*(onward[b] for b in bs)) for a, bs in successors(first).items()}
    return frozenset((a, c) for a, cs in ends.items() for c in cs)


def _joined(left: list[Binding], right: list[Binding]) -> list[Binding]:
    shared = [variable for variable in right[0] if variable in left[0]] if left and right else []
    index = defaultdict(list)
    for binding in right:
        index[tuple(binding[variable] for variable in shared)].append(binding)
    partners = [index[tuple(a[variable] for variable in shared)] for a in left]
    if sum(map(len, partners)) > MOST_MATCHES:
        raise TooManyMatches
    return [a | b for a, found in zip(left, partners, strict=True) for b in found]
