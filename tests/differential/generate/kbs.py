"""The statements of a random KB.

Most KBs are drawn from what is true in a hidden model, so they can be tightly constrained and
still consistent. The rest are drawn freely, and may be inconsistent or have only infinite models.
"""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import islice
from random import Random

from digserver.terms.statements import TOP, Term
from tests.differential.generate import asks, rules, triggers
from tests.differential.generate.expressions import vocabulary
from tests.differential.generate.planting import Planter, random_model
from tests.differential.generate.profiles import Profile
from tests.differential.generate.statements import Statements
from tests.differential.logic import composite_roles, is_decidable, told_groups


class RandomKB:
    def __init__(self, rng: Random, profile: Profile, size: int, shape: str) -> None:
        self.rng, self.profile, self.shape = rng, profile, shape
        self.size = 1 if shape == "crowd" else size
        self.unique_names = rng.random() < profile.unique_names
        self.words = words = vocabulary(rng, profile, self.size)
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
        self.splits: list[Term] = []
        """Rules that follow from two told ones, by case analysis."""
        self.misses: list[Term] = []
        """Facts that would complete the premises of an axiom."""
        datatypes = {name: within for _, name, within in self.definitions}
        self.planter = Planter(rng, random_model(words, self.denotation(), self.rbox, datatypes))
        unmerged = {name: name for name in words.individuals}
        inclusions = list(filter(self.planter.model.demands, self.rbox))
        self.decoys = [random_model(words, unmerged, inclusions, datatypes) for _ in range(4)]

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
        many = self.words.has("M") and not self.unique_names
        count = self.rng.randint(1, 2) if many else self.rng.random() < chance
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
            case ("key", *_) | ("rule", _, ("head", _, *_)):
                near = self.unique_names and bool(triggers.premises(statement)[1])
                idle = idle or not triggers.trigger(self.words, model, statement, near).facts
            case ("different", *_):
                idle = False
        if idle and self.rng.random() < 0.99:
            return False
        return not self.planted or self.planter.admit(statement)

    def axioms(self) -> list[Term]:
        words, scale = self.words, self.size * (1.0 if self.planted else 0.6)
        told = [
            a for a in self.rbox if not self.planted or self.planter.admit(a)
        ] + self.definitions
        told += self.draw(partial(rules.rule, self.make), self.rng.randint(1, 3) * words.has("L"))
        for rule in [s for s in told if s[0] == "rule" and not self.profile.horn]:
            told += self.sibling(rule) if self.rng.random() < 0.5 else []
        told += self.draw(partial(rules.key, self.make), self.rng.randint(1, 2) * words.has("K"))
        count = self.rng.randint(3, 8) * scale
        if words.has("E"):
            count = len(words.concepts) * self.rng.uniform(0.8, 1.8)
        return told + self.draw(self.make.axiom, round(count))

    def sibling(self, rule: Term) -> list[Term]:
        """The rule with another concept in one atom, so that a disjunction can fire them both."""
        for atom in (atom for atom in rule[1][1:] if atom[0] == "instance"):
            other = self.rng.choice([("not", atom[2]), self.words.name(), self.words.name()])
            sibling, split = (
                (
                    "rule",
                    tuple((*atom[:2], concept) if part == atom else part for part in rule[1]),
                    rule[2],
                )
                for concept in (other, ("or", atom[2], other))
            )
            if self.fits(sibling):
                self.splits.append(split)
                return [sibling]
        return []

    def triggered(self, axioms: list[Term]) -> list[Term]:
        """Facts that meet the premises of the axioms, or all but one."""
        words, rng, told = self.words, self.rng, []
        for axiom in [*axioms, *self.splits]:
            for near in [False] * (rng.random() < 0.8) + [True] * (rng.random() < 0.6):
                found = triggers.trigger(words, self.planter.model, axiom, near)
                told += filter(self.planter.admit, found.facts)
                self.misses += found.missing
                for fact in found.missing:
                    if not self.profile.horn and (words.has("O") or fact[0] != "related"):
                        either = (("or", words.name(), triggers.as_concept(fact)) for _ in range(3))
                        told += islice(
                            filter(self.planter.admit, (("instance", fact[1], c) for c in either)),
                            1,
                        )
        return told

    def facts(self, scale: float, axioms: Sequence[Term] = ()) -> list[Term]:
        words, rng, count = self.words, self.rng, len(self.words.individuals)
        told = self.triggered(axioms) if axioms else []
        scale *= 0.6 if len(told) > count else 1
        told += self.draw(self.make.membership, round(rng.randint(count - 1, count + 3) * scale))
        told += self.draw(self.make.edge, round(rng.randint(count, 2 * count + 1) * scale))
        if words.has("D"):
            most = 2 * count if words.has("T") or words.has("K") or words.has("L") else 4
            told += self.draw(self.make.value, round(rng.randint(most // 3, most) * scale))
            told += [
                (*s[:3], triggers.respelt(words, s[3]))
                for s in told
                if s[0] == "value" and rng.random() < 0.3
            ]
        twins = [
            pair for pair in self.planter.model.element.items() if pair[0] not in (pair[1], "lone")
        ]
        if not self.unique_names or twins:
            # A merge that is told would hide one that follows.
            drawn = self.draw(self.make.identity, rng.randint(0, 2))
            told += [s for s in drawn if s[0] == "different" or rng.random() < 0.25]
        for pair in twins:
            told += self.side_by_side(*pair)
        if self.unique_names or rng.random() < 0.25:
            told += [("same", *pair) for pair in twins]
        return list(dict.fromkeys(told))

    def side_by_side(self, name: str, other: str) -> list[Term]:
        """Facts told of both names of one element, and perhaps a bound that sees them together."""
        words, rng, told = self.words, self.rng, []

        def edge() -> Term:
            return ("related", words.individual(), words.role(words.roles), name)

        for _, subject, role, _ in self.draw(edge, rng.randint(1, 2)):
            told += [triggers.as_fact(("related", subject, role, end)) for end in (name, other)]
            if (
                words.counts
                and role[1] in words.simple_roles
                and rng.random() > 0.7 * words.has("K")
            ):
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

    def asks(self, told: list[Term]) -> list[Term]:
        return asks.asks(self.make, told, self.planter.model)
