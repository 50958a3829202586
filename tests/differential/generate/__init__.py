"""Random cases: a KB in one of several profiles, a way of telling it, and asks about it."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from random import Random

from tests.differential.generate import asks, crowds, histories
from tests.differential.generate.kbs import RandomKB
from tests.differential.generate.profiles import PROFILES
from tests.differential.model import Model
from tests.notation import Ask, Case, Step

SHAPES = ("growth", "history", "crowd")
USUAL_SHAPES = SHAPES[:2]


@dataclass(frozen=True)
class RandomCase(Case):
    model: Model | None = field(default=None, compare=False)
    """The hidden model. At some stages of the case, or at all, it may be no model of the KB."""


def generate(
    seed: int,
    number: int,
    profiles: Sequence[str] = tuple(PROFILES),
    size: int = 1,
    shapes: Sequence[str] = USUAL_SHAPES,
    kinds: Collection[str] = asks.ASKS,
) -> RandomCase:
    """Case ``number`` of a run. A greater size gives more names, axioms and facts."""
    rng = Random(f"{seed}/{number}")
    profile = rng.choices(profiles, [PROFILES[name].weight for name in profiles])[0]
    return regenerate(f"{profile}-{rng.choice(shapes)}-{seed}-{number}", size, kinds)


def regenerate(name: str, size: int = 1, kinds: Collection[str] = asks.ASKS) -> RandomCase:
    """The case that is named PROFILE-SHAPE-SEED-NUMBER, with only some kinds of ask."""
    profile, shape, _, _ = name.rsplit("-", 3)
    kb = RandomKB(Random(name), PROFILES[profile], size, shape)
    steps = crowds.steps(kb, size) if shape == "crowd" else _steps(kb)
    steps = (step for step in steps if not isinstance(step, Ask) or asks.kind(step.query) in kinds)
    return RandomCase(name, "Random.", tuple(steps), kb.unique_names, kb.planter.model)


def _steps(kb: RandomKB) -> list[Step]:
    words, rng, make = kb.words, kb.rng, kb.make
    told = kb.axioms()
    told += kb.facts(0.4 if words.has("E") else 1.0 if kb.planted else 0.6, told)
    told += make.corner() if kb.profile.corner else []
    told += [make.declaration() for _ in range(rng.choice([0, 0, 1]))]
    rng.shuffle(told)
    told = [*kb.definitions, *(s for s in dict.fromkeys(told) if s not in kb.definitions)]
    if kb.shape == "growth":
        return histories.growth(rng, told, kb.asks)
    late = [s for s in rng.sample(told, rng.randint(0, 3)) if s not in kb.definitions]
    spare = [*late, *kb.draw(make.axiom, 2), *kb.facts(0.3), make.declaration()]
    makers = [make.axiom, make.membership, make.edge, make.identity, make.identity]
    foreign = [maker() for maker in makers + [make.value] * words.has("D")]
    foreign += kb.foreign_rbox + kb.misses
    weights = {"fact": 3, "axiom": 20 if words.has("E") else 3, "identity": 3, "declaration": 1}
    told = [statement for statement in told if statement not in late]
    if rng.random() < 0.25:  # the first merge starts all afresh, and only later ones are worked in
        told.append(("same", "lone", "alias"))
        foreign += [make.identity() for _ in range(3)]
        weights["identity"] = 9
    return histories.history(rng, told, spare, foreign, kb.asks, weights)
