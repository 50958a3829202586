"""The paper's generated families, and graph shapes on which a plain top-down search explodes.

Facts come in shuffled order. Answers follow from the construction, or from a graph search.
"""

from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise, permutations
from random import Random

from bench.workloads import Workload, workload
from digserver.terms.statements import TOP, Term

A, ANSWER, PATRICIDE, ALCOHOLIC = (("c", n) for n in ("A", "Ans", "Patricide", "Alcoholic"))
R, CHILD, PARENT, FRIEND = (("r", n) for n in ("r", "hasChild", "hasParent", "hasFriend"))

IOCASTE = [
    ("implies", ("some", CHILD, ("and", PATRICIDE, ("some", CHILD, ("not", PATRICIDE)))), ANSWER)
]
ALCOHOLICS = [
    ("implies", ("some", FRIEND, ALCOHOLIC), ("not", ALCOHOLIC)),
    ("implies", ("some", PARENT, ("not", ALCOHOLIC)), ("not", ALCOHOLIC)),
]
NOISY_SIZES = {"n1": 100, "n2": 646, "n3": 3897, "n4": 30797}
"""The numbers of facts in the paper's noisy KBs."""


def iocaste(n: int) -> Workload:
    facts = _pattern("i", [f"e{k}" for k in range(n)], "t")
    return _retrieval(f"c{n}", IOCASTE, facts, ANSWER, {"i"})


def _pattern(root: str, children: list[str], last: str) -> list[Term]:
    return [
        *_edges(CHILD, ((root, child) for child in children)),
        *_edges(CHILD, pairwise([*children, last])),
        ("instance", children[0], PATRICIDE),
        ("instance", last, ("not", PATRICIDE)),
    ]


def noisy_iocaste(name: str) -> Workload:
    """Patterns among random facts, in the proportions that the paper gives for n4."""
    size, rng = NOISY_SIZES[name], Random(name)
    facts: dict[Term, None] = {}
    for k in range(max(1, size // 900)):
        children = [f"p{k}e{m}" for m in range(rng.randint(2, min(40, size // 20)))]
        facts |= dict.fromkeys(_pattern(f"p{k}i", children, f"p{k}t"))
    people = [f"x{k}" for k in range(size // 5)]
    guilty, innocent = people[::2], people[1::2]

    def fill(predicate: Term, in_n4: int, make) -> None:
        wanted = len(facts) + in_n4 * size // NOISY_SIZES["n4"]
        wanted -= sum(fact[2] == predicate for fact in facts)
        while len(facts) < wanted:
            facts[make()] = None

    fill(CHILD, 5058, lambda: ("related", rng.choice(people), CHILD, rng.choice(people)))
    fill(PATRICIDE, 855, lambda: ("instance", rng.choice(guilty), PATRICIDE))
    fill(("not", PATRICIDE), 314, lambda: ("instance", rng.choice(innocent), ("not", PATRICIDE)))
    while len(facts) < size:
        subject, filler = rng.choices(people, k=2)
        member = ("instance", subject, ("c", f"Noise{rng.randrange(8)}"))
        edge = ("related", subject, ("r", f"noise{rng.randrange(4)}"), filler)
        facts[rng.choice([member, edge])] = None
    return _retrieval(name, IOCASTE, list(facts), ANSWER, iocaste_answers(facts))


def iocaste_answers(facts: Iterable[Term]) -> set[str]:
    """If x is no answer, each child of a patricide child of x is a patricide. So x is an answer
    just when spreading guilt by that rule reaches someone told to be innocent."""
    children, members = defaultdict(set), defaultdict(set)
    for fact in facts:
        if fact[0] == "instance":
            members[fact[2]].add(fact[1])
        elif fact[2] == CHILD:
            children[fact[1]].add(fact[3])
    answers = set()
    for parent, own in children.items():
        guilty = own & members[PATRICIDE]
        waiting = list(guilty)
        while waiting:
            reached = children.get(waiting.pop(), set()) - guilty
            guilty |= reached
            waiting += reached & own
        if guilty & members["not", PATRICIDE]:
            answers.add(parent)
    return answers


def alcoholic(n: int) -> Workload:
    """Two chains of n parents lead from the root to a pair of friends."""
    left, right = ([f"{side}{k}" for k in range(n)] for side in "lr")
    facts = [
        *_edges(PARENT, pairwise(["root", *left])),
        *_edges(PARENT, pairwise(["root", *right])),
        ("related", left[-1], FRIEND, right[-1]),
    ]
    return _retrieval(f"Alcoholic {n:,}", ALCOHOLICS, facts, ("not", ALCOHOLIC), {"root"})


def diamond_ring(n: int) -> Workload:
    return _out_of_reach(f"ring of {n:,} diamonds", _diamonds([f"d{k % n}" for k in range(n + 1)]))


def clique(n: int) -> Workload:
    return _out_of_reach(f"clique of {n}", permutations([f"d{k}" for k in range(n)], 2))


def _out_of_reach(name: str, pairs: Iterable[tuple[str, str]]) -> Workload:
    """A is passed back along r. It has members, so the rule cannot just be filtered away."""
    facts = [*_edges(R, [*pairs, ("y", "z"), ("z", "d0")]), ("instance", "z", A)]
    made = _retrieval(name, [("implies", ("some", R, A), A)], facts, A, {"y", "z"})
    made.asks = {"d0": ("instance", "d0", A)} | made.asks
    made.expected["d0"] = False
    return made


def iocaste_diamonds(n: int) -> Workload:
    """Both roots have all the diamonds' nodes as children; only one has the patricide too."""
    pairs = _diamonds([f"d{k}" for k in range(n + 1)])
    nodes = sorted({node for pair in pairs for node in pair})
    pairs += [(root, node) for root in ("yes", "no") for node in nodes]
    pairs += [("yes", "first"), ("first", "d0"), (f"d{n}", "last")]
    ends = [("instance", "first", PATRICIDE), ("instance", "last", ("not", PATRICIDE))]
    facts = [*_edges(CHILD, pairs), *ends]
    return _retrieval(f"Iocaste over {n:,} diamonds", IOCASTE, facts, ANSWER, {"yes"})


def at_least(n: int) -> Workload:
    pairs = [("full", f"f{k}") for k in range(n)] + [("short", f"f{k}") for k in range(n - 1)]
    axioms = [("implies", ("atleast", n, R, TOP), A)]
    return _retrieval(f"at least {n:,} fillers", axioms, _edges(R, pairs), A, {"full"})


def transitive_chain(n: int) -> Workload:
    nodes = [f"n{k}" for k in range(n + 1)]
    statements = [("transitive", R), *_shuffled(_edges(R, pairwise(nodes)))]
    asks, expected = {"fillers": ("fillers", "n0", R)}, {"fillers": frozenset(nodes[1:])}
    return workload(f"transitive chain of {n:,}", statements, asks, expected)


def _diamonds(joints: list[str]) -> list[tuple[str, str]]:
    return [
        pair
        for top, bottom in pairwise(joints)
        for side in (f"{top}l", f"{top}r")
        for pair in ((top, side), (side, bottom))
    ]


def _edges(role: Term, pairs: Iterable[tuple[str, str]]) -> list[Term]:
    return [("related", subject, role, filler) for subject, filler in pairs]


def _shuffled(facts: list[Term]) -> list[Term]:
    return Random(0).sample(facts, len(facts))


def _retrieval(name: str, axioms: list, facts: list, concept: Term, answers: set) -> Workload:
    asks, expected = {"retrieval": ("instances", concept)}, {"retrieval": frozenset(answers)}
    return workload(name, [*axioms, *_shuffled(facts)], asks, expected)
