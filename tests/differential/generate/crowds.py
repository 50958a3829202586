"""A few hundred individuals, from a small KB and its hidden model.

The model is copied many times over. Some of its edges lead to another copy, and a few *hubs* are
shared by all copies. The facts are copied likewise, so most individuals are just like many others.
"""

from dataclasses import dataclass
from functools import partial
from random import Random

from digserver.terms.statements import TOP, Term
from tests.answers import TOP_ROLE
from tests.differential.generate import histories
from tests.differential.generate.kbs import RandomKB
from tests.differential.generate.planting import Planter, closed
from tests.differential.model import Model
from tests.notation import Step, names

CROWD = 250
"""The number of individuals in a crowd of size 1."""
MOST_EDGES = 40
"""In the model of a crowd, for each element."""
SERIAL = "serial"
"""An attribute that tells the elements apart, for a key."""


@dataclass
class Crowd:
    rng: Random
    small: Model
    hubs: set[str]
    copies: int

    def __post_init__(self) -> None:
        # Edges stay within blocks of copies, which keeps transitive roles sparse.
        self._block = self.rng.choice([1, 2, 5])
        self.copies -= self.copies % self._block
        elements = sorted(self.small.domain - self.hubs)
        self._shifts = {}
        for a, b in ((a, b) for a in elements for b in elements if a < b):
            shift = self.rng.choice([0, 0, 0, 1])
            self._shifts |= {(a, b): shift, (b, a): -shift}

    def model(self) -> Model:
        """Most statements that were true stay so. The role axioms may want more edges."""
        small, copies = self.small, range(self.copies)
        element = {
            self._name(name, n): self._element(e, n)
            for name, e in small.element.items()
            for n in copies
        }
        concepts = {
            name: frozenset(self._element(e, n) for e in members for n in copies)
            for name, members in small.concepts.items()
        }
        roles = {
            name: frozenset(
                (self._element(a, n), self._element(b, self._across(a, b, n)))
                for a, b in pairs
                for n in copies
            )
            for name, pairs in small.roles.items()
        }
        attributes = {
            name: frozenset((self._element(e, n), value) for e, value in pairs for n in copies)
            for name, pairs in small.attributes.items()
        }
        domain = frozenset(self._element(e, n) for e in small.domain for n in copies)
        attributes[SERIAL] = frozenset((e, 100 + n) for n, e in enumerate(sorted(domain)))
        return Model(domain, element, concepts, roles, attributes, small.datatypes)

    def facts(self, template: list[Term]) -> tuple[list[Term], list[Term]]:
        """Copies of the facts: those to tell, and those left out to vary the crowd."""
        kept, omitted = {}, {}
        for copy in range(self.copies):
            gaps = self.rng.choice([0, 0, 0, 0.15, 0.5])
            for fact in template:
                vital = fact[0] == "same"  # under unique names, the model needs it
                (kept if vital or self.rng.random() >= gaps else omitted)[
                    self._fact(fact, copy)
                ] = None
        return list(kept), [fact for fact in omitted if fact not in kept]

    def _fact(self, fact: Term, copy: int) -> Term:
        match fact:
            case ("related", a, role, b):
                far = self._across(self.small.element[a], self.small.element[b], copy)
                return ("related", self._name(a, copy), role, self._name(b, far))
            case ("same" | "different" as tag, *individuals):
                return (tag, *(self._name(name, copy) for name in individuals))
        return (fact[0], self._name(fact[1], copy), *fact[2:])

    def _across(self, a: str, b: str, copy: int) -> int:
        return copy - copy % self._block + (copy + self._shifts.get((a, b), 0)) % self._block

    def _element(self, element: str, copy: int) -> str:
        return element if element in self.hubs or not copy else f"{element}.{copy}"

    def _name(self, name: str, copy: int) -> str:
        return name if self.small.element[name] in self.hubs or not copy else f"{name}.{copy}"


def steps(kb: RandomKB, size: int) -> list[Step]:
    words, rng, make = kb.words, kb.rng, kb.make
    everyone, words.individuals = words.individuals, words.individuals[:2]
    axioms = kb.axioms()
    words.individuals = everyone
    drawn, small = kb.facts(0.7, axioms), kb.planter.model
    template = [s for s in drawn if histories.sort_of(s) != "axiom"]
    axioms += [s for s in drawn if s not in template]
    hubs = {small.element[name] for name in names(axioms, "I")}
    if not hubs and not make.chains and rng.random() < 0.6:
        hubs = {small.element[everyone[0]]}
    ordinary = [name for name in everyone if small.element[name] not in hubs]
    crowd = Crowd(rng, small, hubs, CROWD * size // max(len(ordinary), 2))
    kb.planter = Planter(rng, crowd.model())
    words.features = words.features.replace("U", "")
    axioms = list(filter(partial(_stays_sparse, kb.planter), axioms))
    facts, omitted = crowd.facts(template)
    model = kb.planter.model
    if words.has("K"):
        axioms.append(("key", TOP, ("roles",), ("attributes", SERIAL)))
        serials = dict(model.values(SERIAL))
        facts += [
            ("value", name, SERIAL, serials[model.element[name]])
            for name in names(facts, "I")
            if rng.random() < 0.7
        ]
    told = [axiom for axiom in axioms if kb.planter.admit(axiom)]
    model = kb.planter.model
    told += filter(model.satisfies, facts)
    words.individuals = sorted(names(facts, "I"))
    makers = [make.membership, make.edge, make.identity, *[make.value] * words.has("D")]
    foreign = [maker() for maker in makers * 2]
    told += make.corner() if kb.profile.corner else []
    weights = {"fact": 12, "identity": 2, "axiom": 1}
    return histories.history(
        rng, told, list(filter(model.satisfies, omitted)), foreign, kb.asks, weights
    )


def _stays_sparse(planter: Planter, axiom: Term) -> bool:
    """Close a crowd's model under a role axiom, unless that would join nearly all to all."""
    if axiom[0] in ("rule", "key", "subchain", "subrole") and TOP_ROLE in names([axiom], "R"):
        return False
    if axiom[0] not in ("subrole", "equivalent_roles", "transitive", "subchain", "reflexive"):
        return True
    model = closed(planter.model, [*planter.admitted, axiom])
    if sum(map(len, model.roles.values())) > MOST_EDGES * len(model.domain):
        return False
    planter.model = model
    return planter.admit(axiom)
