"""Random cases: a KB in one of several profiles, and asks about it.

Most KBs are drawn from what is true in a hidden model, so they can be tightly constrained and
still consistent. The rest are drawn freely, and may be inconsistent or have only infinite models.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from random import Random

from digserver.terms.statements import TOP, Term
from tests.differential.generate.expressions import VALUES, Expressions
from tests.differential.model import Model
from tests.notation import Ask, Case, Tell, names


@dataclass(frozen=True)
class Profile:
    features: str
    """S transitivity, H role hierarchy, and the letters of Expressions.features."""
    weight: int
    horn: bool = False
    corner: bool = False
    """Whether a nominal or an attribute sits in one corner of an otherwise plain KB."""
    unique_names: float = 1.0
    """The share of KBs that assume unique names."""


PROFILES = {
    "alc": Profile("", 2),
    "shi": Profile("SHI", 3, unique_names=0.9),
    "alcq": Profile("Q", 2),
    "shiq": Profile("SHIQ", 4),
    "horn": Profile("SHIQ", 3, horn=True, unique_names=0.85),
    "corner": Profile("SHIQ", 2, corner=True, unique_names=0.85),
    "owl-names": Profile("SHIQ", 1, unique_names=0.0),
    "attributes": Profile("HIQD", 1, unique_names=0.8),
    "shoiq": Profile("SHOIQ", 2, unique_names=0.5),
    "shoiqd": Profile("SHOIQD", 1, unique_names=0.5),
}
HIERARCHY_ASKS = ["parents", "children", "ancestors", "descendants", "equivalents"]


def generate(seed: int, number: int, profiles: list[str], size: int = 1) -> Case:
    """Case ``number`` of a run. A greater size gives more names, axioms and facts."""
    rng = Random(f"{seed}/{number}")
    profile = rng.choices(profiles, [PROFILES[name].weight for name in profiles])[0]
    generator = Generator(rng, PROFILES[profile], size)
    return Case(f"{profile}-{seed}-{number}", "Random.", generator.steps(), generator.unique_names)


class Generator:
    def __init__(self, rng: Random, profile: Profile, size: int) -> None:
        self.rng, self.profile, self.size = rng, profile, size
        self.unique_names = rng.random() < profile.unique_names
        self.planted = rng.random() < 0.75
        self.individuals = _vocabulary("abcdefgh", rng.randint(3, 2 + 3 * size))
        concepts = _vocabulary("ABCDEFGH", rng.randint(3, 3 + 2 * size))
        roles = list("rst"[: rng.randint(1 + ("H" in profile.features), 3)])
        self.words = Expressions(
            rng, profile.features, concepts, roles, roles, self.individuals, ["u", "v"]
        )
        self.rbox = self.role_axioms()
        self.words.simple_roles = simple_roles(roles, self.rbox)
        merges = rng.random() < (0.06 if self.unique_names else 0.6)
        self.model = self.random_model(rng.sample(self.individuals, 2 * merges))
        self.decoys = [self.random_model([]) for _ in range(4)]

    def random_model(self, merged: list[str]) -> Model:
        model = Model(self.rng, self.individuals, merged)
        for concept in self.words.concepts:
            model.add_concept(concept)
        for role in self.words.roles:
            model.add_role(role, self.rng.choice([[0, 1, 1, 1], [1], [0, 1, 2, 2], [1, 2, 2, 3]]))
        for attribute in self.words.attributes:
            model.add_attribute(attribute, self.rng.choice([VALUES, VALUES[:4]]))
        model.close_under(self.rbox)
        return model

    def role_axioms(self) -> list[Term]:
        axioms, roles = [], self.words.roles
        if "H" in self.profile.features:
            for _ in range(self.rng.choice([0, 1, 1, 2])):
                sub, sup = self.rng.sample(roles, 2) if self.rng.random() < 0.85 else roles[:1] * 2
                tag = self.words.pick(subrole=5, equivalent_roles=1)
                other = ("inv", sup) if sub == sup else self.words.role([sup])
                axioms.append((tag, ("r", sub), other))
        if "S" in self.profile.features and self.rng.random() < 0.45:
            role = roles[-1] if "Q" in self.profile.features else self.rng.choice(roles)
            axioms.append(("transitive", ("r", role)))
        return axioms

    def draw(self, make: Callable[[], Term], count: int) -> list[Term]:
        """Up to ``count`` statements, each true in the hidden model if there is one."""
        drawn = []
        for _ in range(count * 25):
            statement = make()
            if statement not in drawn and self.fits(statement):
                drawn.append(statement)
            if len(drawn) == count:
                break
        return drawn[:count]

    def fits(self, statement: Term) -> bool:
        # Tautologies, and axioms that apply to nothing, would crowd out the rest.
        idle = all(decoy.satisfies(statement) for decoy in self.decoys)
        if statement[0] == "implies" and not self.model.members(statement[1]):
            idle = True
        if idle and self.rng.random() < 0.95:
            return False
        return not self.planted or self.model.admit(statement)

    def axiom(self) -> Term:
        words, depth = self.words, self.rng.choice([1, 1, 2])
        body, head = words.concept, words.concept
        if self.profile.horn:
            body, head = words.horn_body, words.horn_head
        free = not self.profile.horn
        kind = words.pick(
            primitive=5, rule=4, general=2, universal=0.7, definition=1.5 * free, cases=2 * free,
            cover=free, disjoint=0.8, end=1.2, functional=0.8 * words.counts,
            meeting=2 * words.counts, attribute=3 * ("D" in words.features),
        )  # fmt: skip
        match kind:
            case "primitive":
                return ("implies", words.name(), head(depth))
            case "rule":
                return ("implies", body(depth), words.literal() if free else words.name())
            case "general":
                return ("implies", body(1), head(depth))
            case "universal":
                return ("implies", TOP, head(1))
            case "definition":
                return ("equivalent", words.name(), head(depth))
            case "cases":
                return self.case_analysis()
            case "cover":
                return ("implies", words.literal(), ("or", words.name(), words.name()))
            case "disjoint":
                return ("disjoint", *(("c", name) for name in self.rng.sample(words.concepts, 2)))
            case "end":
                return (words.pick(domain=1, range=1), words.role(), head(self.rng.choice([0, 1])))
            case "functional":
                return ("functional", words.role(words.simple_roles))
            case "meeting":
                return ("implies", words.name(), self.meeting())
        return self.attribute_axiom()

    def case_analysis(self) -> Term:
        """An axiom like Iocaste's or the Alcoholic's, which splits cases across individuals."""
        words = self.words
        split, role = words.name(), words.role()
        near, far = (self.rng.choice([split, ("not", split)]) for _ in range(2))
        step = ("some", words.role(), far)
        body = self.rng.choice([step, ("and", near, step), ("some", role, ("and", near, step))])
        return ("implies", body, self.rng.choice([near, words.name(), words.name()]))

    def meeting(self) -> Term:
        """An existential and a bound on the same role."""
        words = self.words
        role = words.role(words.simple_roles)
        count = 1 if self.profile.horn else self.rng.choice([1, 2])
        filler = words.name if self.profile.horn else words.literal
        witnesses = [("some", role, filler()) for _ in range(self.rng.randint(1, 2))]
        return ("and", *witnesses, ("atmost", count, role, self.rng.choice([TOP, TOP, filler()])))

    def attribute_axiom(self) -> Term:
        attribute, other = self.rng.sample(self.words.attributes, 2)
        return self.rng.choice([
            ("subattribute", attribute, other),
            ("attribute_domain", attribute, self.words.literal()),
            ("attribute_range", attribute, self.words.data_range()),
            ("functional_attribute", attribute),
            ("equivalent", self.words.name(), self.words.data_restriction()),
        ])  # fmt: skip

    def membership(self) -> Term:
        words = self.words
        simple = words.horn_head(0) if self.profile.horn else words.literal()
        composite = words.horn_head(1) if self.profile.horn else words.concept(1)
        concept = simple if self.rng.random() < 0.75 else composite
        return ("instance", self.rng.choice(self.individuals), concept)

    def edge(self) -> Term:
        subject, filler = self.rng.choices(self.individuals, k=2)
        return ("related", subject, ("r", self.words.role()[1]), filler)

    def value(self) -> Term:
        pools = (self.individuals, self.words.attributes, VALUES)
        return ("value", *map(self.rng.choice, pools))

    def identity(self) -> Term:
        return (self.words.pick(same=1, different=1), *self.rng.sample(self.individuals, 2))

    def corner(self) -> list[Term]:
        """A nominal or an attribute under a name of its own, more or less tied to the rest."""
        words, corner = self.words, ("c", "Corner")
        role = self.rng.choice([("r", "corner"), words.role()])
        awkward = self.rng.choice([words.nominal(), ("some", role, words.nominal())])
        facts = []
        if self.rng.random() < 0.5:
            awkward, facts = words.data_restriction(), self.draw(self.value, 3)
        axiom = self.rng.choice([
            ("equivalent", corner, awkward), ("implies", corner, awkward),
            ("implies", awkward, corner),
        ])  # fmt: skip
        ties = [
            ("implies", corner, words.concept(1)),
            ("implies", words.concept(1), corner),
            ("instance", self.rng.choice(self.individuals), corner),
        ]
        return [axiom, *facts, *self.rng.sample(ties, self.rng.choice([0, 1, 1, 2]))]

    def statements(self) -> list[Term]:
        count, scale = len(self.individuals), 1.0 if self.planted else 0.6
        told = list(self.rbox)
        told += self.draw(self.axiom, round(self.rng.randint(3, 8) * self.size * scale))
        told += self.draw(self.membership, round(self.rng.randint(count - 1, count + 3) * scale))
        told += self.draw(self.edge, round(self.rng.randint(count, 2 * count + 1) * scale))
        if "D" in self.profile.features:
            told += self.draw(self.value, self.rng.randint(1, 4))
        if not self.unique_names or len(self.model.named) < count:
            told += self.draw(self.identity, self.rng.randint(0, 2))
        if self.planted and self.unique_names and len(self.model.named) < count:
            twins = [pair for pair in self.model.element.items() if pair[0] != pair[1]]
            told += [("same", *pair) for pair in twins]
        if self.profile.corner:
            told += self.corner()
        if self.rng.random() < 0.2:
            told.append(("instance", "lone", TOP))
        self.rng.shuffle(told)
        return told

    def asks(self, told: list[Term]) -> Iterator[Term]:
        individuals = sorted({name for statement in told for name in names(statement, "S", "I")})
        words = replace(self.words, individuals=individuals)
        if len(individuals) < 2:
            words.features = words.features.replace("O", "")
        if self.profile.corner:
            words.concepts = [*words.concepts, "Corner"]
        yield ("consistent",)
        for name in words.concepts:
            yield ("instances", ("c", name))
        for name in self.rng.sample(words.concepts, 2):
            yield ("instances", ("not", ("c", name)))
        for depth in (1, 1, 2):
            yield ("instances", words.concept(depth))
        yield ("pairs", words.role())
        yield ("satisfiable", ("and", words.name(), words.concept(1)))
        yield ("subsumes", words.concept(self.rng.randint(0, 1)), words.name())
        if self.rng.random() < 0.3:
            for relation in self.rng.sample(HIERARCHY_ASKS, 2):
                yield (relation, words.concept(1) if self.rng.random() < 0.2 else words.name())
        if individuals:
            yield ("instance", self.rng.choice(individuals), words.literal())
            yield ("instance", self.rng.choice(individuals), words.concept(1))
            yield ("fillers", self.rng.choice(individuals), words.role())
            yield ("types", self.rng.choice(individuals))
            yield self.conjunctive_query(words)

    def conjunctive_query(self, words: Expressions) -> Term:
        x, y, z = ("var", "x"), ("var", "y"), ("var", "z")
        end = self.rng.choice([x, z, z, ("ind", self.rng.choice(words.individuals))])
        extras = [
            ("instance", x, words.literal()),
            ("instance", y, words.concept(self.rng.randint(0, 1))),
            ("related", y, words.role(), end),
        ]
        atoms = [("related", x, words.role(), y), *self.rng.sample(extras, self.rng.randint(1, 2))]
        self.rng.shuffle(atoms)
        return ("retrieve", self.rng.choice([(x,), (y,), (x, y)]), tuple(atoms))

    def steps(self) -> tuple[Tell | Ask, ...]:
        """One tell and its asks; sometimes several, with earlier asks put again later."""
        told = self.statements()
        cuts = []
        if self.rng.random() < 0.25 and len(told) > 4:
            cuts = sorted(self.rng.sample(range(2, len(told)), self.rng.randint(1, 2)))
        steps: list[Tell | Ask] = []
        earlier: list[Term] = []
        for start, end in zip([0, *cuts], [*cuts, len(told)], strict=True):
            asks = list(self.asks(told[:end]))
            self.rng.shuffle(asks)
            if end < len(told):
                asks = asks[:5]
            earlier = list(dict.fromkeys([*earlier, *asks]))
            steps += [Tell(tuple(told[start:end])), *map(Ask, earlier)]
        return tuple(steps)


def simple_roles(roles: list[str], rbox: list[Term]) -> list[str]:
    """The roles with no transitive subrole: only those may be counted."""
    composite = {axiom[1][1] for axiom in rbox if axiom[0] == "transitive"}
    for _ in roles:
        for tag, (_, sub), *rest in rbox:
            if rest and (sub in composite or (tag != "subrole" and rest[0][1] in composite)):
                composite |= {rest[0][1]} if tag == "subrole" else {sub, rest[0][1]}
    return [role for role in roles if role not in composite]


def _vocabulary(letters: str, count: int) -> list[str]:
    return [letters[n] if n < len(letters) else f"{letters[0]}{n}" for n in range(count)]
