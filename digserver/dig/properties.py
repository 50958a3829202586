"""The hierarchies of properties as OWL has them: with inverses, and a top and a bottom.

Every inclusion is the reasoner's answer. Here they are only mirrored and arranged.
"""

from collections.abc import Iterable, Sequence
from itertools import compress, product

from digserver.service import KB
from digserver.terms.statements import TOP, Ask, Role, inverse
from digserver.terms.vocabulary import BOTTOM_ATTRIBUTE, BOTTOM_ROLE, TOP_ATTRIBUTE, TOP_ROLE

Above = dict[Role, set[Role]]
"""Each property, with those that include it."""
Entries = list[tuple[list[Role], list[int]]]
"""Each group of synonyms, with the positions of its parents."""


def object_taxonomy(kb: KB, *given: str) -> Entries:
    names = set(given) - {TOP_ROLE, BOTTOM_ROLE}
    roles: list[Role] = [(tag, name) for name in sorted(names) for tag in ("r", "inv")]
    above = _ancestors(kb, roles, names)
    # To rancestors, a name of both sorts is the attribute.
    punned: list[Role] = [("r", name) for name in names & kb.attributes()]
    above.update({role: set() for role in punned})
    pairs = [*product(roles, punned), *product(punned, roles[::2])]
    for sub, sup in compress(pairs, _holding(kb, (("entails", ("subrole", *p)) for p in pairs))):
        above[sub].add(sup)
    above = {r: {r, *above[r], *map(inverse, above[inverse(r)])} for r in roles}

    top = ("r", TOP_ROLE)
    symmetric = [role for role in roles if inverse(role) in above[role]]  # as both extremes are
    used = _those(kb, {role: ("satisfiable", ("some", role, TOP)) for role in symmetric})
    reflexive = _those(kb, {role: ("entails", ("reflexive", role)) for role in used})
    universal = _those(kb, {role: ("entails", ("subrole", top, role)) for role in reflexive})
    return _arranged(above, {top, *universal}, {("r", BOTTOM_ROLE), *symmetric} - used)


def data_taxonomy(kb: KB, *given: str) -> Entries:
    names = set(given) - {TOP_ATTRIBUTE, BOTTOM_ATTRIBUTE}
    above = _ancestors(kb, [("r", name) for name in sorted(names)], names)
    used = _those(kb, {a: ("satisfiable", ("values", 1, a[1], ("any",))) for a in above})
    return _arranged(above, {("r", TOP_ATTRIBUTE)}, {("r", BOTTOM_ATTRIBUTE), *above} - used)


def _ancestors(kb: KB, roles: Sequence[Role], names: set[str]) -> Above:
    kb.ask(("satisfiable", TOP))  # raises if the KB is inconsistent, even with no role to ask about
    answers = kb.ask_all(("rancestors", role) for role in roles)
    return {
        role: {("r", name) for group in answer.value for name in group if name in names}
        for role, answer in zip(roles, answers, strict=True)
    }


def _holding(kb: KB, asks: Iterable[Ask]) -> list[bool]:
    return [answer.value for answer in kb.ask_all(asks)]


def _those(kb: KB, asks: dict[Role, Ask]) -> set[Role]:
    return set(compress(asks, _holding(kb, asks.values())))


def _arranged(found: Above, highest: set[Role], lowest: set[Role]) -> Entries:
    above = {role: supers | highest for role, supers in found.items()}
    everything = {*above, *highest, *lowest}
    above |= dict.fromkeys(highest, highest) | dict.fromkeys(lowest, everything)
    synonyms: dict[frozenset[Role], list[Role]] = {}
    for role in sorted(above):
        synonyms.setdefault(frozenset(above[role]), []).append(role)
    place = {role: number for number, group in enumerate(synonyms.values()) for role in group}
    strict = [{place[role] for role in supers} - {n} for n, supers in enumerate(synonyms)]
    return [
        (group, sorted(higher.difference(*(strict[number] for number in higher))))
        for group, higher in zip(synonyms.values(), strict, strict=True)
    ]
