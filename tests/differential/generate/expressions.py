"""Random concept expressions over a small vocabulary, within one logic."""

from dataclasses import dataclass
from random import Random

from digserver.terms.statements import BOTTOM, TOP, Term, inverse

VALUES = [0, 1, 2, 3, "x", "y"]


@dataclass
class Expressions:
    """The first role is favoured, so that existentials, bounds and named fillers meet on it."""

    rng: Random
    features: str
    """Letters of the logic: I inverses, Q counting, O nominals, D attributes."""
    concepts: list[str]
    roles: list[str]
    simple_roles: list[str]
    individuals: list[str]
    attributes: list[str]

    def pick(self, **weights: float) -> str:
        return self.rng.choices(list(weights), list(weights.values()))[0]

    def name(self) -> Term:
        return ("c", self.rng.choice(self.concepts))

    def literal(self) -> Term:
        return self.name() if self.rng.random() < 0.65 else ("not", self.name())

    def role(self, among: list[str] | None = None) -> Term:
        among = among or self.roles
        role = ("r", among[0] if self.rng.random() < 0.45 else self.rng.choice(among))
        return inverse(role) if "I" in self.features and self.rng.random() < 0.25 else role

    @property
    def counts(self) -> bool:
        return "Q" in self.features and bool(self.simple_roles)

    def concept(self, depth: int) -> Term:
        if depth == 0:
            return self.leaf()
        kind = self.pick(
            leaf=3, conjunction=2, disjunction=2, negation=0.4, some=3, all=2.5,
            atleast=1.7 * self.counts, atmost=2.5 * self.counts,
        )  # fmt: skip
        match kind:
            case "conjunction" | "disjunction":
                members = (self.concept(depth - 1) for _ in range(self.rng.choice([2, 2, 2, 3])))
                return ("and" if kind == "conjunction" else "or", *members)
            case "negation":
                return ("not", self.concept(depth - 1))
            case "some" | "all":
                return (kind, self.role(), self.concept(depth - 1))
            case "atleast" | "atmost":
                return self.bound(kind, self.concept(depth - 1))
        return self.leaf()

    def bound(self, kind: str, filler: Term) -> Term:
        count = self.rng.choice([1, 2, 2, 2, 2, 3] if kind == "atleast" else [0, 1, 1, 1, 1, 2, 2])
        filler = TOP if self.rng.random() < 0.35 else filler
        return (kind, count, self.role(self.simple_roles), filler)

    def leaf(self) -> Term:
        nominal, data = 1.6 * ("O" in self.features), 2 * ("D" in self.features)
        match self.pick(literal=10, top=0.5, bottom=0.1, nominal=nominal, data=data):
            case "top":
                return TOP
            case "bottom":
                return BOTTOM
            case "nominal":
                return self.nominal()
            case "data":
                return self.data_restriction()
        return self.literal()

    def nominal(self) -> Term:
        return ("one_of", *self.rng.sample(self.individuals, self.rng.choice([1, 1, 2])))

    def data_restriction(self) -> Term:
        count, attribute = self.rng.choice([1, 1, 1, 1, 2]), self.rng.choice(self.attributes)
        restriction = ("values", count, attribute, self.data_range())
        return restriction if self.rng.random() < 0.7 else ("not", restriction)

    def data_range(self) -> Term:
        low, high = sorted(self.rng.choices(range(4), k=2))
        between, value = ("and", ("min", low), ("max", high)), ("eq", self.rng.choice(VALUES))
        chosen = self.rng.choice(
            [("any",), ("integer",), ("string",), ("min", high), ("max", low), between, value]
        )
        if self.rng.random() < 0.8 or chosen == ("any",):
            return chosen
        return self.rng.choice([("not", chosen), ("or", chosen, value)])

    def horn_body(self, depth: int) -> Term:
        """A concept that may stand on the left of a Horn axiom."""
        match self.pick(name=4, both=2 * depth, either=0.5 * depth, some=3 * depth):
            case "both":
                return ("and", self.horn_body(depth - 1), self.horn_body(depth - 1))
            case "either":
                return ("or", self.horn_body(depth - 1), self.horn_body(depth - 1))
            case "some":
                filler = TOP if self.rng.random() < 0.2 else self.horn_body(depth - 1)
                return ("some", self.role(), filler)
        return self.name()

    def horn_head(self, depth: int) -> Term:
        """A concept that may stand on the right of a Horn axiom."""
        bounds = depth * self.counts
        kind = self.pick(
            name=4, negated=0.7, both=depth, some=2.5 * depth, all=2 * depth,
            atleast=0.5 * bounds, atmost=bounds,
        )  # fmt: skip
        match kind:
            case "negated":
                return ("not", self.name())
            case "both":
                return ("and", self.horn_head(depth - 1), self.horn_head(depth - 1))
            case "some" | "all":
                return (kind, self.role(), self.horn_head(depth - 1))
            case "atleast":
                return self.bound(kind, self.horn_head(depth - 1))
            case "atmost":
                return (kind, 1, self.role(self.simple_roles), self.rng.choice([TOP, self.name()]))
        return self.name()
