"""Random cases: a KB in one of several profiles, a way of telling it, and asks about it.

Most KBs are drawn from what is true in a hidden model, so they can be tightly constrained and
still consistent. The rest are drawn freely, and may be inconsistent or have only infinite models.
"""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from functools import partial
from random import Random

from digserver.terms.statements import TOP, Term, inverse
from tests.answers import TOP_ROLE
from tests.differential.generate import asks, histories, rules
from tests.differential.generate.crowds import SERIAL, Crowd
from tests.differential.generate.expressions import Expressions
from tests.differential.generate.planting import Planter, closed, random_model
from tests.differential.generate.profiles import PROFILES, Profile
from tests.differential.generate.statements import Statements
from tests.differential.logic import composite_roles, is_decidable, told_groups
from tests.differential.model import Model
from tests.differential.values import BEYOND_OWL, FAMILIES
from tests.engines import PENDING
from tests.notation import Ask, Case, Step, names

SHAPES = ("growth", "history", "crowd")
USUAL_SHAPES = SHAPES[:2]
USUAL_PROFILES = [name for name in PROFILES if name not in PENDING]
USUAL_ASKS = [name for name in asks.ASKS if name not in PENDING]
CROWD = 250
"""The number of individuals in a crowd of size 1."""
MOST_EDGES = 40
"""In the model of a crowd, for each element."""


@dataclass(frozen=True)
class RandomCase(Case):
    model: Model | None = field(default=None, compare=False)
    """The hidden model. At some stages of the case, or at all, it may be no model of the KB."""


def generate(
    seed: int,
    number: int,
    profiles: Sequence[str] = USUAL_PROFILES,
    size: int = 1,
    shapes: Sequence[str] = USUAL_SHAPES,
    kinds: Collection[str] = USUAL_ASKS,
) -> RandomCase:
    """Case ``number`` of a run. A greater size gives more names, axioms and facts."""
    rng = Random(f"{seed}/{number}")
    profile = rng.choices(profiles, [PROFILES[name].weight for name in profiles])[0]
    return regenerate(f"{profile}-{rng.choice(shapes)}-{seed}-{number}", size, kinds)


def regenerate(name: str, size: int = 1, kinds: Collection[str] = USUAL_ASKS) -> RandomCase:
    """The case that is named PROFILE-SHAPE-SEED-NUMBER, with only some kinds of ask."""
    profile, shape, _, _ = name.rsplit("-", 3)
    generator = Generator(Random(name), PROFILES[profile], size, shape)
    steps = generator.steps()
    steps = (step for step in steps if not isinstance(step, Ask) or asks.kind(step.query) in kinds)
    return RandomCase(
        name, "Random.", tuple(steps), generator.unique_names, generator.planter.model
    )


class Generator:
    def __init__(self, rng: Random, profile: Profile, size: int, shape: str) -> None:
        self.rng, self.profile, self.shape = rng, profile, shape
        self.size = 1 if shape == "crowd" else size
        self.crowd_size = CROWD * size
        self.unique_names = rng.random() < profile.unique_names
        self.words = words = self.vocabulary()
        self.planted = shape == "crowd" or rng.random() < (0.4 if words.has("E") else 0.8)
        self.make = Statements(words, profile.horn, [])
        self.rbox = self.role_axioms()
        self.make.chains = [axiom for axiom in self.rbox if axiom[0] == "subchain"]
        self.foreign_rbox = [self.make.role_axiom("H")] * (shape == "history" and words.has("H"))
        if not is_decidable(self.rbox + self.foreign_rbox):
            self.foreign_rbox = []
        composite = composite_roles(self.rbox + self.foreign_rbox)
        words.simple_roles = [role for role in words.roles if role not in composite]
        self.definitions = self.datatype_definitions()
        datatypes = {name: within for _, name, within in self.definitions}
        self.planter = Planter(rng, random_model(words, self.denotation(), self.rbox, datatypes))
        unmerged = {name: name for name in words.individuals}
        inclusions = list(filter(self.planter.model.demands, self.rbox))
        self.decoys = [random_model(words, unmerged, inclusions, datatypes) for _ in range(4)]

    def vocabulary(self) -> Expressions:
        rng, size, profile = self.rng, self.size, self.profile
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
        return Expressions(
            rng, features, concepts, roles, roles, individuals, ["u", "v"], chosen, []
        )

    def role_axioms(self) -> list[Term]:
        counts = {
            "R": [1, 1, 2, 3], "H": [0, 1, 1, 2], "S": [0, 1], "X": [0, 0, 1], "N": [1, 1, 2],
            "U": [0, 0, 1],
        }  # fmt: skip
        axioms: list[Term] = []
        for feature in filter(self.words.has, counts):
            wanted = len(axioms) + self.rng.choice(counts[feature])
            for _ in range(6):
                axiom = self.make.role_axiom(feature)
                if len(axioms) < wanted and axiom not in axioms and is_decidable([*axioms, axiom]):
                    axioms.append(axiom)
        return axioms

    def datatype_definitions(self) -> list[Term]:
        definitions = []
        for number in range(self.rng.choice([0, 0, 1, 2]) * self.words.has("T")):
            name = f"http://example.org/Type{number}"
            definitions.append(("defined_datatype", name, self.words.data_range()))
            self.words.datatypes.append(name)
        return definitions

    def denotation(self) -> dict[str, str]:
        """The element of each name. Under unique names, a merge will have to be told."""
        individuals = self.words.individuals
        chance = 0.6 if not self.unique_names or self.shape == "history" else 0.06
        count = self.rng.randint(1, 2) if self.words.has("M") else self.rng.random() < chance
        merges = [("same", *self.rng.sample(individuals, 2)) for _ in range(count)]
        return {
            name: min(group) for group in told_groups(individuals, merges) for name in sorted(group)
        }

    def draw(self, make: Callable[[], Term], count: int) -> list[Term]:
        """Up to ``count`` statements, each true in the hidden model if there is one."""
        drawn: list[Term] = []
        for _ in range(count * 25):
            statement = make()
            if statement not in drawn and self.fits(statement):
                drawn.append(statement)
            if len(drawn) == count:
                break
        return drawn

    def fits(self, statement: Term) -> bool:
        # Tautologies, and axioms that apply to nothing, would crowd out the rest.
        idle = all(decoy.satisfies(statement) for decoy in self.decoys)
        model = self.planter.model
        match statement:
            case ("implies", sub, _):
                idle = idle or not model.members(sub)
            case ("rule", body, (_, _, *_)):
                idle = idle or model.satisfies(("rule", body, ("head",)))
            case ("different", *_):
                idle = False
        if idle and self.rng.random() < 0.95:
            return False
        return not self.planted or self.planter.admit(statement)

    def axioms(self) -> list[Term]:
        words, scale = self.words, self.size * (1.0 if self.planted else 0.6)
        told = [
            a for a in self.rbox if not self.planted or self.planter.admit(a)
        ] + self.definitions
        told += self.draw(partial(rules.rule, self.make), self.rng.randint(1, 3) * words.has("L"))
        told += self.draw(partial(rules.key, self.make), self.rng.randint(1, 2) * words.has("K"))
        count = self.rng.randint(3, 8) * scale
        if words.has("E"):
            count = len(words.concepts) * self.rng.uniform(0.8, 1.8)
        return told + self.draw(self.make.axiom, round(count))

    def facts(self, scale: float) -> list[Term]:
        words, rng, count = self.words, self.rng, len(self.words.individuals)
        told = self.draw(self.make.membership, round(rng.randint(count - 1, count + 3) * scale))
        told += self.draw(self.make.edge, round(rng.randint(count, 2 * count + 1) * scale))
        if words.has("D"):
            most = 2 * count if words.has("T") or words.has("K") or words.has("L") else 4
            told += self.draw(self.make.value, round(rng.randint(most // 3, most) * scale))
        twins = [
            pair for pair in self.planter.model.element.items() if pair[0] not in (pair[1], "lone")
        ]
        if not self.unique_names or twins:
            told += self.draw(self.make.identity, rng.randint(0, 2))
        for pair in twins:
            told += self.side_by_side(*pair)
        if self.unique_names or rng.random() < 0.4:
            told += [("same", *pair) for pair in twins]
        return list(dict.fromkeys(told))

    def side_by_side(self, name: str, other: str) -> list[Term]:
        """Facts told of both names of one element, and perhaps a bound that sees them together."""
        words, rng, told = self.words, self.rng, []

        def edge() -> Term:
            return ("related", words.individual(), words.role(words.roles), name)

        for _, subject, role, _ in self.draw(edge, rng.randint(1, 2)):
            told += [_link(subject, role, name), _link(subject, role, other)]
            if words.counts and role[1] in words.simple_roles:
                bound = ("atmost", 1, role, rng.choice([TOP, TOP, words.name()]))
                choices = [
                    ("functional", role),
                    ("instance", subject, bound),
                    ("implies", words.name(), bound),
                ]
                told += self.draw(partial(rng.choice, choices), rng.choice([0, 1, 1]))
        if words.has("D"):
            for _, _, *rest in self.draw(lambda: ("value", name, *self.make.value()[2:]), 1):
                told += [("value", name, *rest), ("value", other, *rest)]
        return told

    def steps(self) -> list[Step]:
        if self.shape == "crowd":
            return self.crowd()
        words, rng, make = self.words, self.rng, self.make
        told = self.axioms() + self.facts(0.4 if words.has("E") else 1.0 if self.planted else 0.6)
        told += make.corner() if self.profile.corner else []
        told += [make.declaration() for _ in range(rng.choice([0, 0, 1]))]
        rng.shuffle(told)
        told = [*self.definitions, *(s for s in dict.fromkeys(told) if s not in self.definitions)]
        if self.shape == "growth":
            return histories.growth(rng, told, self.asks)
        late = [s for s in rng.sample(told, rng.randint(0, 3)) if s not in self.definitions]
        spare = [*late, *self.draw(make.axiom, 2), *self.facts(0.3), make.declaration()]
        makers = [make.axiom, make.membership, make.edge, make.identity, make.identity]
        foreign = [maker() for maker in makers + [make.value] * words.has("D")] + self.foreign_rbox
        weights = {"fact": 3, "axiom": 20 if words.has("E") else 3, "identity": 3, "declaration": 1}
        told = [statement for statement in told if statement not in late]
        return histories.history(rng, told, spare, foreign, self.asks, weights)

    def crowd(self) -> list[Step]:
        words, rng, make = self.words, self.rng, self.make
        everyone, words.individuals = words.individuals, words.individuals[:2]
        axioms = self.axioms()
        words.individuals = everyone
        drawn, small = self.facts(0.7), self.planter.model
        template = [s for s in drawn if histories.sort_of(s) != "axiom"]
        axioms += [s for s in drawn if s not in template]
        hubs = {small.element[name] for name in names(axioms, "I")}
        if not hubs and not make.chains and rng.random() < 0.6:
            hubs = {small.element[everyone[0]]}
        ordinary = [name for name in everyone if small.element[name] not in hubs]
        crowd = Crowd(rng, small, hubs, self.crowd_size // max(len(ordinary), 2))
        self.planter = Planter(rng, crowd.model())
        words.features = words.features.replace("U", "")
        axioms = list(filter(self.stays_sparse, axioms))
        facts, omitted = crowd.facts(template)
        model = self.planter.model
        if words.has("K"):
            axioms.append(("key", TOP, ("roles",), ("attributes", SERIAL)))
            serials = dict(model.values(SERIAL))
            facts += [
                ("value", name, SERIAL, serials[model.element[name]])
                for name in names(facts, "I")
                if rng.random() < 0.7
            ]
        told = [axiom for axiom in axioms if self.planter.admit(axiom)]
        model = self.planter.model
        told += filter(model.satisfies, facts)
        words.individuals = sorted(names(facts, "I"))
        makers = [make.membership, make.edge, make.identity, *[make.value] * words.has("D")]
        foreign = [maker() for maker in makers * 2]
        told += make.corner() if self.profile.corner else []
        weights = {"fact": 12, "identity": 2, "axiom": 1}
        return histories.history(
            rng, told, list(filter(model.satisfies, omitted)), foreign, self.asks, weights
        )

    def stays_sparse(self, axiom: Term) -> bool:
        """Close a crowd's model under a role axiom, unless that would join nearly all to all."""
        planter = self.planter
        if axiom[0] in ("rule", "key", "subchain", "subrole") and TOP_ROLE in names([axiom], "R"):
            return False
        if axiom[0] not in ("subrole", "equivalent_roles", "transitive", "subchain", "reflexive"):
            return True
        model = closed(planter.model, [*planter.admitted, axiom])
        if sum(map(len, model.roles.values())) > MOST_EDGES * len(model.domain):
            return False
        planter.model = model
        return planter.admit(axiom)

    def asks(self, told: list[Term]) -> list[Term]:
        return asks.asks(self.make, told, self.planter.model)


def _link(subject: str, role: Term, filler: str) -> Term:
    return (
        ("related", subject, role, filler)
        if role[0] == "r"
        else _link(filler, inverse(role), subject)
    )


def _names(letters: str, count: int) -> list[str]:
    return [letters[n] if n < len(letters) else f"{letters[0]}{n}" for n in range(count)]
