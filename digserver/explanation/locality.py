"""Syntactic locality modules (Cuenca Grau, Horrocks, Kazakov and Sattler).

A statement is local to a signature if it holds whenever all other class and property names are
empty (bottom-locality), or whenever they are all full (top-locality). Dropping local statements
keeps every minimal set that entails a claim over that signature. A kind of statement that is not
known here is never local.
"""

from collections import deque
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from digserver.terms.names import Sort, mentions
from digserver.terms.statements import BOTTOM, TOP, Concept, Term
from digserver.terms.vocabulary import BOTTOM_ATTRIBUTE, BOTTOM_ROLE, TOP_ATTRIBUTE, TOP_ROLE

_Symbol = tuple[Sort, str]
_FIXED: dict[_Symbol, bool] = {
    ("role", TOP_ROLE): True,
    ("role", BOTTOM_ROLE): False,
    ("attribute", TOP_ATTRIBUTE): True,
    ("attribute", BOTTOM_ATTRIBUTE): False,
}


def module(statements: Sequence[Term], claim: Term) -> list[Term]:
    """The statements that can matter to the claim, those nearest to its names first."""
    # Locality does not depend on individuals or values, so a predicate's facts go as one.
    groups: dict[Term, list[Term]] = {}
    for statement in statements:
        groups.setdefault(_shape(statement), []).append(statement)
    symbols = {shape: _symbols(shape) for shape in groups}
    kept, before = list(groups), None
    while len(kept) != before:
        before = len(kept)
        for full in (True, False):
            kept = _non_local(kept, symbols, _symbols(claim), full)
    return [statement for shape in kept for statement in groups[shape]]


def _shape(statement: Term) -> Term:
    if statement[0] in ("related", "value"):
        return (statement[0], "", statement[2], "")
    return ("instance", "", statement[2]) if statement[0] == "instance" else statement


def _symbols(statement: Term) -> list[_Symbol]:
    return [symbol for symbol in dict.fromkeys(mentions(statement)) if symbol[0] != "individual"]


def _non_local(
    statements: list[Term], symbols: dict[Term, list[_Symbol]], seed: list[_Symbol], full: bool
) -> list[Term]:
    users: dict[_Symbol, list[Term]] = {}
    for statement in statements:
        for symbol in symbols[statement]:
            users.setdefault(symbol, []).append(statement)
    reading = _Reading(set(seed), full)
    near = deque(statement for symbol in seed for statement in users.get(symbol, ()))
    rest = deque(statements)
    kept: dict[Term, None] = {}
    while near or rest:
        statement = (near or rest).popleft()
        if statement not in kept and not reading.satisfies(statement):
            kept[statement] = None
            for symbol in symbols[statement]:
                if symbol not in reading.signature:
                    reading.signature.add(symbol)
                    near += users[symbol]
    return list(kept)


@dataclass
class _Reading:
    """The interpretations in which each name outside the signature is full, or else empty."""

    signature: set[_Symbol]
    full: bool

    def extent(self, sort: Sort, name: str) -> bool | None:
        """True if the name is full, False if it is empty, None if it may be anything."""
        return _FIXED.get((sort, name), None if (sort, name) in self.signature else self.full)

    def extents(self, sort: Sort, properties: Iterable[Any]) -> list[bool | None]:
        """Of roles, whose inverses are as full or empty as they are, or of attributes."""
        return [self.extent(sort, p[1] if sort == "role" else p) for p in properties]

    def satisfies(self, statement: Term) -> bool:
        match statement:
            case ("declare", _, _):
                return True
            case ("instance" | "related" | "value", *_):
                return self.of_atom(statement) is True
            case ("implies", c, d):
                return self.truth(c) is False or self.truth(d) is True
            case ("equivalent", c, d):
                return self.truth(c) is not None and self.truth(c) == self.truth(d)
            case ("disjoint", *concepts):
                return sum(self.truth(c) is not False for c in concepts) < 2
            case ("subrole", (_, r), (_, s)):
                return self.extent("role", r) is False or self.extent("role", s) is True
            case ("subattribute", a, b):
                return self.extent("attribute", a) is False or self.extent("attribute", b) is True
            case ("equivalent_roles" | "transitive", *roles):
                return set(self.extents("role", roles)) in ({True}, {False})
            case ("subchain", (_, *links), (_, role)):
                return False in self.extents("role", links) or self.extent("role", role) is True
            case ("reflexive", (_, role)):
                return self.extent("role", role) is True
            case ("disjoint_roles" | "disjoint_attributes" as tag, *properties):
                extents = self.extents(
                    "role" if tag == "disjoint_roles" else "attribute", properties
                )
                return len(extents) - extents.count(False) < 2
            case ("key", c, (_, *roles), (_, *attributes)):
                extents = self.extents("role", roles) + self.extents("attribute", attributes)
                return self.truth(c) is False or False in extents
            case ("rule", (_, *body), (_, *head)):
                return False in map(self.of_atom, body) or set(map(self.of_atom, head)) == {True}
            case ("domain" | "range", (_, role), c):
                return self.extent("role", role) is False or self.truth(c) is True
            case ("attribute_domain", attribute, c):
                return self.extent("attribute", attribute) is False or self.truth(c) is True
            case ("functional" | "irreflexive" | "asymmetric", (_, role)):
                return self.extent("role", role) is False
            case ("functional_attribute" | "attribute_range", attribute, *_):
                return self.extent("attribute", attribute) is False
        return False

    def of_atom(self, atom: Term) -> bool | None:
        """True if a fact or a rule's atom holds whatever it is about, False if it never does."""
        match atom:
            case ("instance", _, c):
                return self.truth(c)
            case ("related", _, (_, role), _):
                return self.extent("role", role)
            case ("value", _, attribute, _):
                return self.extent("attribute", attribute)
        return None

    def truth(self, concept: Concept) -> bool | None:
        """True if the concept is everything, False if it is empty, None if that is not known."""
        match concept:
            case ("c", name):
                return self.extent("concept", name)
            case ("not", c):
                return _negated(self.truth(c))
            case ("and" | "or" as tag, *parts):
                truths, decisive = set(map(self.truth, parts)), tag == "or"
                return decisive if decisive in truths else None if None in truths else not decisive
            case ("some", role, c):
                return self.at_least(1, role, c)
            case ("all", role, c):
                return _negated(self.at_least(1, role, ("not", c)))
            case ("atleast", n, role, c):
                return self.at_least(n, role, c)
            case ("atmost", n, role, c):
                return _negated(self.at_least(n + 1, role, c))
            case ("self", (_, role)):
                return self.extent("role", role)
            case ("values", n, attribute, _) if n > 0:
                return False if self.extent("attribute", attribute) is False else None
        return True if concept == TOP else False if concept == BOTTOM else None

    def at_least(self, n: int, role: Term, filler: Concept) -> bool | None:
        extents = (self.extent("role", role[1]), self.truth(filler))
        if n <= 0 or (n == 1 and all(extents)):
            return True
        return False if False in extents else None


def _negated(truth: bool | None) -> bool | None:
    return None if truth is None else not truth
