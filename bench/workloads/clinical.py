"""A generated EL terminology in the manner of SNOMED CT.

Primitive hierarchies of body parts, lesions, substances, organisms and methods give the fillers.
Findings, procedures and products refine their parents' restrictions, most of them in role groups,
and two in five are defined. Part-of is transitive, and chains carry sites and ingredients along.
"""

import random

from bench import functional
from bench.workloads import Workload
from bench.workloads.completion import Completion
from digserver.terms.statements import Term

FILLERS = {"Body": 0.11, "Lesion": 0.02, "Substance": 0.09, "Organism": 0.11, "Method": 0.07}
SUBJECTS = {
    "Finding": (0.36, {"site": "Body", "morphology": "Lesion", "agent": "Organism"}),
    "Procedure": (0.17, {"directSite": "Body", "method": "Method", "using": "Substance"}),
    "Product": (0.07, {"ingredient": "Substance", "doseForm": "Method"}),
}
"""Each hierarchy's share of the classes, and the fillers of its roles."""
LINKS = {"Body": "partOf", "Substance": "modificationOf"}
GROUP, PART_OF = ("r", "group"), ("r", "partOf")
ROLE_AXIOMS = [
    ("transitive", PART_OF),
    ("transitive", ("r", "modificationOf")),
    ("subrole", ("r", "directSite"), ("r", "procedureSite")),
    ("subchain", ("chain", ("r", "site"), PART_OF), ("r", "site")),
    ("subchain", ("chain", ("r", "directSite"), PART_OF), ("r", "procedureSite")),
    ("subchain", ("chain", ("r", "ingredient"), ("r", "modificationOf")), ("r", "ingredient")),
]
FAN_OUT, CHECKED = 4, 500
Group = dict[str, int]
"""The number of each role's filler."""


def terminology(classes: int) -> Workload:
    """Its expected answers are the subsumers of a sample of the classes."""
    draw = random.Random(classes)
    sizes = {kind: round(share * classes) for kind, share in FILLERS.items()}
    axioms = list(ROLE_AXIOMS)
    for kind, size in sizes.items():
        axioms += _fillers(draw, kind, size)
    for kind, (share, roles) in SUBJECTS.items():
        sizes[kind] = round(share * classes)
        axioms += _subjects(draw, kind, roles, sizes)
    names = [f"{kind}{number}" for kind, size in sizes.items() for number in range(size)]
    expected = Completion(axioms).subsumers(draw.sample(names, min(CHECKED, len(names))))
    text = functional.document([("declare", "concept", name) for name in names] + axioms)
    return Workload(f"{classes:,} classes", 0, b"", lambda: text, {}, expected, "classify")


def _class(kind: str, number: int) -> Term:
    return ("c", f"{kind}{number}")


def _parent(number: int) -> int:
    return (number - 1) // FAN_OUT


def _uncle(draw: random.Random, number: int) -> int:
    return max(0, _parent(number) - draw.randint(1, 2 * FAN_OUT))


def _fillers(draw: random.Random, kind: str, size: int) -> list[Term]:
    axioms = []
    for number in range(1, size):
        own = _class(kind, number)
        axioms.append(("implies", own, _class(kind, _parent(number))))
        if draw.random() < 0.2:
            axioms.append(("implies", own, _class(kind, _uncle(draw, number))))
        if kind in LINKS and draw.random() < 0.3:
            whole = _class(kind, _uncle(draw, number))
            axioms.append(("implies", own, ("some", ("r", LINKS[kind]), whole)))
    return axioms


def _subjects(
    draw: random.Random, kind: str, roles: dict[str, str], sizes: dict[str, int]
) -> list[Term]:
    def refined(group: Group) -> Group:
        role = draw.choice(list(roles))
        filler = group.get(role, 0)
        for _ in range(draw.randint(1, 3)):
            if (child := filler * FAN_OUT + draw.randint(1, FAN_OUT)) < sizes[roles[role]]:
                filler = child
        return group | {role: filler}

    def restriction(group: Group) -> Term:
        parts = [("some", ("r", role), _class(roles[role], n)) for role, n in group.items()]
        return ("some", GROUP, ("and", *parts) if len(parts) > 1 else parts[0])

    axioms: list[Term] = []
    groups: list[list[Group]] = [[{}]]
    primitive = [0]  # definitions name the nearest primitive class above them
    for number in range(1, sizes[kind]):
        own, parent = _class(kind, number), _parent(number)
        first, *others = groups[parent]
        if not others and draw.random() < 0.06:
            others = [refined(refined({}))]
        groups.append([refined(first), *others])
        meaning = ("and", _class(kind, primitive[parent]), *map(restriction, groups[number]))
        defined = draw.random() < 0.4
        axioms.append(("equivalent" if defined else "implies", own, meaning))
        primitive.append(primitive[parent] if defined else number)
    return axioms
