"""Answer the asks on a consistent KB from probes.

Which probes are made never depends on a result, so that one request can hold them all. Hence
``every``, where ``all`` would stop early.
"""

from collections.abc import Callable, Iterable
from itertools import combinations, product

from digserver.terms.statements import BOTTOM, TOP, Term, inverse
from tests.answers import BUILT_IN, ROLE_RELATIONS, data_variables, synonyms
from tests.differential.logic import bound, claim, individual_variables
from tests.differential.oracle.grounding import Grounding, OutOfReach
from tests.notation import names, value_cell, write

SOMEONE, MARK = "probe-someone", ("c", "probe-mark")
LISTINGS = ("instances", "fillers", "pairs", "retrieve", "realisation", "same_as", "same_groups")
FEW = 30
"""On more individuals than this, the LISTINGS would take too many probes."""


def stand_ins(query: Term) -> list[str]:
    """A rule or a key is entailed if it holds of new names, which may denote anything."""
    if query[0] != "entails" or query[1][0] not in ("rule", "key"):
        return []
    fillers = range(len(query[1][2]) - 1) if query[1][0] == "key" else []
    labels = [*(name for _, name in individual_variables(query[1])), *fillers]
    return [f"probe-var-{label}" for label in labels]


class Reduction:
    def __init__(self, grounding: Grounding, possible: Callable[[Term, str], bool]) -> None:
        self.grounding, self.possible = grounding, possible
        told, self.individuals = grounding.told, grounding.individuals
        self.concepts = [("c", name) for name in sorted(names(told, "C"))]
        self.roles, self.attributes = (
            [("r", name) for name in sorted(names(told, sort)) if name not in BUILT_IN]
            for sort in "RA"
        )

    def answer(self, ask: Term):
        if ask[0] in LISTINGS and len(self.individuals) > FEW:
            raise OutOfReach("too many individuals to list")
        match ask:
            case ("consistent",):
                return True
            case ("satisfiable", concept):
                return not self.is_empty(concept)
            case ("subsumes" | "disjoint" | "instance" | "entails", *_):
                return self.entails(claim(ask))
            case ("all_individuals",):
                return frozenset(self.individuals)
            case ("all_concepts",):
                return named(self.concepts)
            case ("all_roles",):
                return named(self.roles + self.attributes)
            case ("instances" | "fillers" | "same_as", *_):
                return frozenset(n for n in self.individuals if self.entails(claim(ask, n)))
            case ("pairs", _):
                pairs = product(self.individuals, repeat=2)
                return frozenset(pair for pair in pairs if self.entails(claim(ask, pair)))
            case ("types", individual):
                return named(c for c in self.concepts if self.entails(("instance", individual, c)))
            case ("realisation",):
                return frozenset((n, *sorted(self.answer(("types", n)))) for n in self.individuals)
            case ("same_groups",):
                groups = [self.answer(("same_as", name)) for name in self.individuals]
                return frozenset(tuple(sorted(group)) for group in groups if len(group) > 1)
            case ("retrieve", head, atoms):
                return self.retrieve(head, atoms)
            case ("taxonomy",):
                return taxonomy([TOP, BOTTOM, *self.concepts], self.is_subconcept)
            case ("role_taxonomy",):
                roles = taxonomy(self.roles, self.is_subproperty)
                return roles | taxonomy(self.attributes, self.is_subproperty)
            case (relation, role) if relation in ROLE_RELATIONS:
                nodes = self.attributes if role in self.attributes else self.roles
                found = relatives(relation[1:], role, nodes, self.is_subproperty)
                if relation in ("rancestors", "rdescendants"):
                    found += relatives("equivalents", role, nodes, self.is_subproperty)
                return named(found)
            case (relation, concept):
                nodes = [TOP, BOTTOM, *self.concepts]
                return named(relatives(relation, concept, nodes, self.is_subconcept))
        raise ValueError(f"not an ask: {ask}")

    def retrieve(self, head: tuple, atoms: tuple) -> frozenset:
        query = ("retrieve", head, atoms)
        data = data_variables(query, "Q")
        ranges = dict.fromkeys(individual_variables(query, "Q"), self.individuals)
        ranges |= dict.fromkeys(data, self.grounding.literals)
        rows, known = set(), {}
        for choice in product(*ranges.values()):
            binding = dict(zip(ranges, choice, strict=True))
            facts = [bound(atom, binding) for atom in atoms]
            known |= {fact: self.entails(fact) for fact in facts if fact not in known}
            if all(known[fact] for fact in facts):
                rows.add(tuple(value_cell(binding[v]) if v in data else binding[v] for v in head))
        return frozenset(rows)

    def is_empty(self, *concepts: Term) -> bool:
        return not self.possible(("and", *concepts), SOMEONE)

    def is_subconcept(self, sub: Term, sup: Term) -> bool:
        return sup in (sub, TOP) or sub == BOTTOM or self.is_empty(sub, ("not", sup))

    def is_subproperty(self, sub: Term, sup: Term) -> bool:
        if sub in self.attributes:
            return sub == sup or self.entails(("subattribute", sub[1], sup[1]))
        return sub == sup or self.entails(("subrole", sub, sup))

    def entails(self, statement: Term) -> bool:
        match statement:
            case ("declare", *_):
                return True
            case ("instance", individual, concept):
                return not self.possible(("not", concept), individual)
            case ("related", subject, role, filler):
                return not self.possible(("all", role, ("not", self.marker(filler))), subject)
            case ("value", individual, attribute, value):
                return self.entails(("instance", individual, _valued(attribute, ("eq", value))))
            case ("same", first, *others):
                return every(self.entails(("instance", n, self.marker(first))) for n in others)
            case ("different", *individuals):
                pairs = combinations(individuals, 2)
                return every(not self.possible(("one_of", a), b) for a, b in pairs)
            case ("rule" | "key", *_):
                return self.entails_rule(statement)
        return every(map(self.is_empty, self.counterexamples(statement)))

    def marker(self, individual: str) -> Term:
        return self.grounding.marker(individual)

    def counterexamples(self, axiom: Term) -> list[Term]:
        """Concepts that are all empty just if the axiom is entailed."""
        match axiom:
            case ("implies", sub, sup):
                return [("and", sub, ("not", sup))]
            case ("equivalent" | "equivalent_roles" as tag, left, right):
                tag = "implies" if tag == "equivalent" else "subrole"
                return self.counterexamples((tag, left, right)) + self.counterexamples(
                    (tag, right, left)
                )
            case ("disjoint", *members):
                return [("and", *pair) for pair in combinations(members, 2)]
            case ("domain", role, concept):
                return [("and", ("some", role, TOP), ("not", concept))]
            case ("range", role, concept):
                return [("some", role, ("not", concept))]
            case ("functional", role):
                return [("atleast", 2, role, TOP)]
            case ("subrole", sub, sup):
                return [_path_outside([sub], sup)]
            case ("subchain", (_, *chain), sup):
                return [_path_outside(chain, sup)]
            case ("transitive", role):
                return [_path_outside([role, role], role)]
            case ("reflexive", role):
                return [_path_outside([], role)]
            case ("irreflexive", role):
                return [("self", role)]
            case ("asymmetric", role):
                return self.counterexamples(("disjoint_roles", role, inverse(role)))
            case ("disjoint_roles", *roles):
                return [("some", self.role_below(*pair), TOP) for pair in combinations(roles, 2)]
            case ("attribute_domain", attribute, concept):
                return [("and", _valued(attribute), ("not", concept))]
            case ("attribute_range", attribute, within):
                return [_valued(attribute, ("not", within))]
            case ("functional_attribute", attribute):
                return [("values", 2, attribute, ("any",))]
            case ("disjoint_attributes", *attributes):
                return [
                    _valued(self.attribute_below(*pair)) for pair in combinations(attributes, 2)
                ]
            case ("subattribute", sub, sup):
                return [] if sup.endswith("#topDataProperty") else [self.value_outside(sub, sup)]
            case ("defined_datatype", name, within):
                sides = [(("datatype", name), within), (within, ("datatype", name))]
                return [_valued("probe-value", ("and", a, ("not", b))) for a, b in sides]
        raise ValueError(f"not an axiom: {axiom}")

    def role_below(self, *roles: Term) -> Term:
        fresh = ("r", "probe-below-" + "-".join(write(role, "R") for role in roles))
        self.grounding.assume(*(("subrole", fresh, role) for role in roles))
        return fresh

    def attribute_below(self, *attributes: str) -> str:
        fresh = "probe-within-" + "-".join(write(attribute, "A") for attribute in attributes)
        self.grounding.assume(*(("subattribute", fresh, attribute) for attribute in attributes))
        return fresh

    def value_outside(self, sub: str, sup: str) -> Term:
        fresh = f"probe-{write(sub, 'A')}-without-{write(sup, 'A')}"
        self.grounding.assume(("subattribute", fresh, sub), ("disjoint_attributes", fresh, sup))
        return _valued(fresh)

    def entails_rule(self, statement: Term) -> bool:
        grounding, new = self.grounding, stand_ins(("entails", statement))
        variables = individual_variables(statement)
        violations = grounding.violations(
            statement, [[name] for name in new[: len(variables)]], asserted=True
        )
        about_values = (
            names([statement], "A") if statement[0] == "key" else data_variables(statement, "S")
        )
        if self.possible(("or", *violations), grounding.hub):
            return False
        if about_values and statement not in grounding.told:
            raise OutOfReach("a counterexample may need a value that no literal names")
        return True


def every(results: Iterable[bool]) -> bool:
    return False not in list(results)


def _valued(attribute: str, within: Term = ("any",)) -> Term:
    return ("values", 1, attribute, within)


def _path_outside(chain: list[Term], role: Term) -> Term:
    """The start of a path along the chain, whose end is no filler of the role."""
    path = MARK
    for step in reversed(chain):
        path = ("some", step, path)
    return ("and", path, ("all", role, ("not", MARK)))


def relatives(relation: str, node: Term, nodes: list[Term], is_below: Callable) -> list[Term]:
    below = {pair: is_below(*pair) for pair in product([node, *nodes], repeat=2)}
    if relation == "equivalents":
        return [node, *(other for other in nodes if below[other, node] and below[node, other])]

    def beyond(far: Term, near: Term) -> bool:
        high, low = (far, near) if relation in ("parents", "ancestors") else (near, far)
        return below[low, high] and not below[high, low]

    found = [other for other in nodes if beyond(other, node)]
    if relation in ("ancestors", "descendants"):
        return found
    return [far for far in found if not any(beyond(far, near) for near in found)]


def taxonomy(nodes: list[Term], is_below: Callable) -> frozenset:
    below = {pair: is_below(*pair) for pair in product(nodes, repeat=2)}

    def near(relation: str, node: Term) -> list[Term]:
        return relatives(relation, node, nodes, lambda *pair: below[pair])

    groups = {node: synonyms(set(near("equivalents", node))) for node in nodes}
    return frozenset(
        (groups[node], *sorted({groups[parent] for parent in near("parents", node)}))
        for node in nodes
    )


def named(terms: Iterable[Term]) -> frozenset:
    return frozenset(term[1] for term in terms if term[0] in ("c", "r")).difference(BUILT_IN)
