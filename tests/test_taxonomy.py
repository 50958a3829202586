"""The class hierarchy after edits, against a textbook completion that has no history."""

import random

import pytest

from bench.workloads import UNSATISFIABLE
from bench.workloads.completion import Completion
from digserver.terms.statements import BOTTOM, TOP

NAMES = [("c", name) for name in "ABCDEFGHIJKL"]
ROLES = [("r", "p"), ("r", "q")]
ROLE_AXIOMS = [("transitive", ROLES[0]), ("subchain", ("chain", ROLES[1], ROLES[0]), ROLES[1])]


def random_axiom(rng):
    a, b, c = rng.sample(NAMES, 3)
    link = ("some", rng.choice(ROLES), c)
    usual = [("implies", a, b), ("implies", a, link), ("equivalent", a, ("and", b, link))]
    rare = [("equivalent", a, b), ("disjoint", a, b), ("declare", "concept", a[1])]
    return rng.choice(3 * usual + rare)


def subsumers(entries):
    def above(number):
        return {number}.union(*map(above, entries[number][1]))

    assert (entries[0][0][0], entries[1][0][0]) == (TOP, BOTTOM)
    assert above(1) == set(range(len(entries)))
    found = {}
    for number, (group, parents) in enumerate(entries):
        assert not any(one in above(other) for one in parents for other in set(parents) - {one})
        names = {c[1] for higher in above(number) for c in entries[higher][0] if c[0] == "c"}
        for name in (c[1] for c in group if c[0] == "c"):
            assert name not in found
            found[name] = UNSATISFIABLE if number == 1 else names - {name}
    return found


@pytest.mark.parametrize("seed", range(8))
def test_the_taxonomy_follows_edits(kb, seed):
    rng, told = random.Random(seed), []
    kb.tell(ROLE_AXIOMS)
    for _ in range(60):
        for _ in range(rng.choice([1, 1, 3])):
            if rng.random() < len(told) / 24:
                kb.retract([told.pop(rng.randrange(len(told)))])
            elif (axiom := random_axiom(rng)) not in told:
                told.append(axiom)
                kb.tell([axiom])
            if rng.random() < 0.3:  # brings the rules up to date, but not the taxonomy
                kb.ask(("satisfiable", rng.choice(NAMES)))
        reference = Completion(ROLE_AXIOMS + told)
        names = [c[1] for c in NAMES if repr(c[1]) in repr([axiom[1:] for axiom in told])]
        assert subsumers(kb.ask(("taxonomy",)).value) == reference.subsumers(names)
