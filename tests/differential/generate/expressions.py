"""Random concept expressions over a small vocabulary, within one logic."""

from dataclasses import dataclass
from random import Random

from digserver.terms.statements import BOTTOM, TOP, Term, Value, inverse
from tests.answers import BOTTOM_ATTRIBUTE, BOTTOM_ROLE, TOP_ROLE
from tests.differential.generate.profiles import Profile
from tests.differential.values import BEYOND_OWL, FAMILIES, Family


@dataclass
class Expressions:
    """The first role is favoured, so that existentials, bounds and named fillers meet on it."""

    rng: Random
    features: str
    """As in ``profiles``."""
    concepts: list[str]
    roles: list[str]
    simple_roles: list[str]
    individuals: list[str]
    attributes: list[str]
    families: list[Family]
    datatypes: list[str]
    """The names of defined datatypes."""

    def has(self, feature: str) -> bool:
        return feature in self.features

    def pick(self, **weights: float) -> str:
        return self.rng.choices(list(weights), list(weights.values()))[0]

    def name(self) -> Term:
        return ("c", self.rng.choice(self.concepts))

    def literal(self) -> Term:
        return self.name() if self.rng.random() < 0.65 else ("not", self.name())

    def individual(self) -> str:
        return self.rng.choice(self.individuals)

    def role(self, among: list[str] | None = None) -> Term:
        if among is None and self.has("U") and self.rng.random() < 0.07:
            return ("r", self.rng.choice([TOP_ROLE] * 4 + [BOTTOM_ROLE]))
        among = among or self.roles
        role = ("r", among[0] if self.rng.random() < 0.45 else self.rng.choice(among))
        return inverse(role) if self.has("I") and self.rng.random() < 0.25 else role

    def attribute(self) -> str:
        if self.has("U") and self.rng.random() < 0.02:
            return BOTTOM_ATTRIBUTE
        return self.rng.choice(self.attributes)

    @property
    def counts(self) -> bool:
        return self.has("Q") and bool(self.simple_roles)

    @property
    def loops(self) -> bool:
        return self.has("X") and bool(self.simple_roles)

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
        kind = self.pick(
            literal=10, top=0.5, bottom=0.1, nominal=1.6 * self.has("O"), loop=1.2 * self.loops,
            data=2 * self.has("D") + 4 * self.has("T"),
        )  # fmt: skip
        match kind:
            case "top":
                return TOP
            case "bottom":
                return BOTTOM
            case "nominal":
                return self.nominal()
            case "loop":
                return self.loop() if self.rng.random() < 0.75 else ("not", self.loop())
            case "data":
                return self.data_restriction()
        return self.literal()

    def loop(self) -> Term:
        return ("self", self.role(self.simple_roles))

    def nominal(self) -> Term:
        count = min(self.rng.choice([1, 1, 2]), len(self.individuals))
        return ("one_of", *self.rng.sample(self.individuals, count))

    def has_value(self) -> Term:
        return ("some", self.role(), ("one_of", self.individual()))

    def data_restriction(self) -> Term:
        count = self.rng.choice([1, 1, 1, 1, 2, *[2, 3] * self.has("T")])
        restriction = ("values", count, self.attribute(), self.data_range())
        return restriction if self.rng.random() < 0.7 else ("not", restriction)

    def family(self) -> Family:
        return self.families[0] if self.rng.random() < 0.7 else self.rng.choice(self.families)

    def value(self) -> Value:
        return self.rng.choice(self.family().values)

    def data_range(self, depth: int = 1) -> Term:
        more = depth * (1 + self.has("T"))
        kind = self.pick(
            usual=5, any=1, value=1.2, defined=2 * bool(self.datatypes), negation=0.6 * depth,
            conjunction=0.7 * more, disjunction=0.6 * depth, enumeration=0.4 * more,
        )  # fmt: skip
        match kind:
            case "any" if depth:
                return ("any",)
            case "value":
                return ("eq", self.value())
            case "defined":
                return ("datatype", self.rng.choice(self.datatypes))
            case "negation":
                return ("not", self.data_range(0))
            case "conjunction":
                second = self.data_range(0)
                return (
                    "and",
                    self.data_range(0),
                    self.rng.choice([second, second, ("not", second)]),
                )
            case "disjunction":
                return ("or", self.data_range(0), self.data_range(0))
            case "enumeration":
                return ("or", *(("eq", self.value()) for _ in range(self.rng.randint(2, 3))))
        return self.rng.choice(self.family().ranges)

    def horn_leaf(self) -> Term:
        """A concept that may stand on either side of a Horn axiom."""
        kind = self.pick(
            name=10, value=3 * self.has("O"), loop=1.2 * self.loops, data=5 * self.has("D")
        )
        match kind:
            case "value":
                return (
                    self.has_value() if self.rng.random() < 0.8 else ("one_of", self.individual())
                )
            case "loop":
                return self.loop()
            case "data":
                return ("values", 1, self.attribute(), self.data_range())
        return self.name()

    def horn_body(self, depth: int) -> Term:
        """A concept that may stand on the left of a Horn axiom."""
        either = 0.5 * depth * (not self.has("E"))
        match self.pick(name=4, both=2 * depth, either=either, some=3 * depth):
            case "both":
                return ("and", self.horn_body(depth - 1), self.horn_body(depth - 1))
            case "either":
                return ("or", self.horn_body(depth - 1), self.horn_body(depth - 1))
            case "some":
                filler = TOP if self.rng.random() < 0.2 else self.horn_body(depth - 1)
                return ("some", self.role(), filler)
        return self.horn_leaf()

    def horn_head(self, depth: int) -> Term:
        """A concept that may stand on the right of a Horn axiom."""
        bounds, beyond_el = depth * self.counts, not self.has("E")
        kind = self.pick(
            name=4, negated=0.7 * beyond_el, both=depth, some=2.5 * depth,
            all=2 * depth * beyond_el, atleast=0.5 * bounds, atmost=bounds,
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
        return self.horn_leaf()


def vocabulary(rng: Random, profile: Profile, size: int) -> Expressions:
    features = profile.features + "".join(f for f in profile.optional if rng.random() < 0.5)
    features += "D" * ("T" in features)
    merging = "M" in features
    most = 2 + 3 * size + (merging and "L" not in features)
    individuals = _names("abcdefgh", rng.randint(3 + 2 * merging, most))
    if {"K", "L"} & set(features) and rng.random() < 0.3:
        individuals[-1] = "_:anon"
    concepts = _names(
        "ABCDEFGHIJKLMNOP",
        rng.randint(7, 7 + 7 * size) if "E" in features else rng.randint(3, 3 + 2 * size),
    )
    roles = list(
        "rstp"[: rng.randint(1 + bool({"H", "R", "N"} & set(features)), 3) + ("R" in features)]
    )
    families = ["plain"]
    if "T" in features:
        usual = [name for name in FAMILIES if name not in BEYOND_OWL] + ["numbers", "strings"]
        families = [rng.choice(BEYOND_OWL if "Y" in features else usual), rng.choice(usual)]
    chosen = [FAMILIES[name] for name in families]
    return Expressions(rng, features, concepts, roles, roles, individuals, ["u", "v"], chosen, [])


def _names(letters: str, count: int) -> list[str]:
    return [letters[n] if n < len(letters) else f"{letters[0]}{n}" for n in range(count)]
