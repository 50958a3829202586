"""The hidden model: drawn at random, and then bent to fit each statement that the KB takes."""

from collections.abc import Iterable, Set
from dataclasses import replace
from random import Random

from digserver.terms.statements import Term
from tests.answers import BUILT_IN
from tests.differential.generate.expressions import Expressions
from tests.differential.model import Model, TooManyMatches
from tests.literals import canonical

DEGREES = [[0, 1, 1, 1], [1], [0, 1, 2, 2], [1, 2, 2, 3]]


def random_model(
    words: Expressions, element: dict[str, str], rbox: list[Term], datatypes: dict
) -> Model:
    """It meets the role axioms, unless they contradict each other. A few elements have no name."""
    rng, named = words.rng, sorted(set(element.values()))
    elements = named + [f"_{number}" for number in range(rng.randint(1, 3))]
    concepts = {
        name: frozenset(rng.sample(elements, rng.randint(1, len(elements) - 1)))
        for name in words.concepts
    }
    attributes = {}
    for name in words.attributes:
        counts = rng.choice([[0, 1, 1], [0, 1, 1, 2], *[[1, 2, 3]] * words.has("T")])
        values = (words.value() for _ in elements for _ in range(3))
        owners = [owner for owner in elements for _ in range(rng.choice(counts))]
        attributes[name] = frozenset(zip(owners, map(canonical, values), strict=False))
    model = Model(
        frozenset(elements), element | {"lone": "_0"}, concepts, {}, attributes, datatypes
    )
    edges = []
    for name in words.roles:
        degrees = rng.choice(DEGREES[:2] if words.has("R") and rng.random() < 0.6 else DEGREES)
        pairs = [
            (a, b) for a in elements for b in rng.sample(named + elements, rng.choice(degrees))
        ]
        edges += [(rng.choice([("r", name)] * 2 + [("inv", name)] * words.has("M")), pairs)]
    whole = closed(_with_pairs(model, edges), rbox)
    if all(map(whole.satisfies, rbox)):
        return whole
    model = closed(model, rbox)
    singly = [(role, [pair]) for role, pairs in edges for pair in pairs]
    for edge in rng.sample(singly, len(singly)):
        if all(map((larger := closed(_with_pairs(model, [edge]), rbox)).satisfies, rbox)):
            model = larger
    return model


def closed(model: Model, axioms: list[Term]) -> Model:
    """With the edges that the role inclusions, chains and reflexive roles demand."""
    while missing := [
        (role, pairs)
        for axiom in axioms
        for role, pairs in model.demands(axiom)
        if role[1] not in BUILT_IN and not pairs <= model.pairs(role)
    ]:
        model = _with_pairs(model, missing)
    return model


def _with_pairs(model: Model, additions: Iterable[tuple[Term, Iterable[tuple]]]) -> Model:
    roles = dict(model.roles)
    for (direction, name), pairs in additions:
        if name not in BUILT_IN:
            turned = {pair if direction == "r" else pair[::-1] for pair in pairs}
            roles[name] = roles.get(name, frozenset()) | turned
    return replace(model, roles=roles)


class Planter:
    """Holds a model of all the statements that it has admitted."""

    def __init__(self, rng: Random, model: Model) -> None:
        self.rng, self.model = rng, model
        self.admitted: list[Term] = []

    def admit(self, statement: Term) -> bool:
        """Make the statement true, if a small change does so and spoils no earlier one."""
        try:
            return self._admit(statement)
        except TooManyMatches:
            return False

    def _admit(self, statement: Term) -> bool:
        model = self.model
        for _ in range(4 if statement[0] == "rule" else 1):
            if not model.satisfies(statement):
                model = self._mended(model, statement)
        if not model.satisfies(statement):
            return False
        if model is not self.model and not all(map(model.satisfies, self.admitted)):
            return False
        self.model = model
        self.admitted.append(statement)
        return True

    def _mended(self, model: Model, statement: Term) -> Model:
        match statement:
            case ("implies", sub, sup):
                forced = self._forced(model, sup, model.members(sub))
                if sub[0] == "c" and model.members(sub) & forced.members(sup):
                    return self._forced(forced, ("not", sub), model.domain - forced.members(sup))
                return forced
            case ("equivalent", ("c", name), definition):
                return replace(model, concepts=model.concepts | {name: model.members(definition)})
            case ("domain" | "range" as end, role, concept):
                return self._forced(model, concept, {p[end == "range"] for p in model.pairs(role)})
            case ("functional", (_, name) as role):
                single = dict(sorted(model.pairs(role))).items()
                return _with_pairs(
                    replace(model, roles=model.roles | {name: frozenset()}), [(role, single)]
                )
            case ("attribute_domain", attribute, concept):
                return self._forced(model, concept, {owner for owner, _ in model.values(attribute)})
            case ("attribute_range", attribute, within):
                kept = [pair for pair in model.values(attribute) if model.within(pair[1], within)]
                return _with_values(model, attribute, kept) if len(kept) > 1 else model
            case ("functional_attribute", attribute):
                return _with_values(
                    model, attribute, dict(sorted(model.values(attribute), key=repr)).items()
                )
            case ("subattribute", sub, sup):
                return _with_values(model, sup, model.values(sub) | model.values(sup))
            case ("disjoint_attributes", left, right):
                return _with_values(model, right, model.values(right) - model.values(left))
            case ("key", concept, _, _):
                return self._forced(
                    model, ("not", concept), {b for _, b in model.confused(statement)}
                )
            case ("rule", _, (_, *head)):
                failures = list(model.failures(statement))
                for atom in head:
                    model = self._with_atom(model, atom, failures)
                return closed(model, self.admitted)
        return model

    def _with_atom(self, model: Model, atom: Term, bindings: list[dict]) -> Model:
        if atom[0] not in ("instance", "related", "value"):
            return model
        rows = {tuple(model.denoted(end, binding) for end in atom[1::2]) for binding in bindings}
        if atom[0] == "instance":
            return self._forced(model, atom[2], {row[0] for row in rows})
        if atom[0] == "related":
            return _with_pairs(model, [(atom[2], rows)])
        return _with_values(model, atom[2], model.values(atom[2]) | rows)

    def _forced(self, model: Model, concept: Term, elements: Set[str]) -> Model:
        """With concept names changed, in an attempt to put the elements in the concept."""
        elements = elements - model.members(concept)
        match concept:
            case ("c", name) | ("not", ("c", name)):
                flipped = model.members(("c", name)) ^ elements
                return replace(model, concepts=model.concepts | {name: frozenset(flipped)})
            case ("and" | "or" as tag, *members):
                for member in members if tag == "and" else [self.rng.choice(members)]:
                    model = self._forced(model, member, elements)
            case ("some", role, ("one_of", name)):
                edges = [(element, model.element[name]) for element in elements]
                return closed(_with_pairs(model, [(role, edges)]), self.admitted)
            case ("some" | "all" as tag, role, filler):
                edges = sorted(pair for pair in model.pairs(role) if pair[0] in elements)
                ends = {b for _, b in (edges if tag == "all" else dict(edges).items())}
                return self._forced(model, filler, ends)
        return model


def _with_values(model: Model, attribute: str, pairs: Iterable[tuple]) -> Model:
    if attribute in BUILT_IN:
        return model
    return replace(model, attributes=model.attributes | {attribute: frozenset(pairs)})
