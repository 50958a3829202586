"""What the axioms say outright of each name, to set against what is inferred."""

from collections import defaultdict
from collections.abc import Iterator

from digserver.service import KB
from digserver.terms.statements import Term
from digserver.terms.vocabulary import NOTHING, THING

_MUTUAL = ("equivalent", "disjoint", "equivalent_roles", "disjoint_roles", "disjoint_attributes")
_INCLUSIONS = ("implies", "equivalent", "subrole", "equivalent_roles", "subattribute")
_UNLISTED = ("declare", "rule", "different", "defined_datatype")


class Told:
    def __init__(self, kb: KB) -> None:
        self.version = kb.version
        self._axioms: dict[tuple[str, str], list[Term]] = defaultdict(list)
        for axiom in kb.axioms():
            for topic in _topics(axiom):
                self._axioms[topic].append(axiom)

    @classmethod
    def of(cls, kb: KB) -> "Told":
        """Kept until the KB changes."""
        told: Told | None = kb.memo.get(cls)
        if told is None or told.version != kb.version:
            told = kb.memo[cls] = cls(kb)
        return told

    def axioms(self, kind: str, name: str) -> list[Term]:
        return self._axioms.get((kind, name), [])

    def parents(self, kind: str, name: str) -> set[str]:
        """As in Protégé, they include the named parts of a conjunction that a class is under."""
        inclusions = (axiom for axiom in self.axioms(kind, name) if axiom[0] in _INCLUSIONS)
        sides = (side for _, *sides in inclusions if not _has_inverse(sides) for side in sides)
        return {THING, *(part for side in sides for part in _conjuncts(side))}

    def are_synonyms(self, kind: str, one: str, other: str) -> bool:
        return other in self.parents(kind, one) and one in self.parents(kind, other)


def _topics(axiom: Term) -> Iterator[tuple[str, str]]:
    """The entities that the axiom is about, each with its kind."""
    tag, *parts = axiom
    if tag in _UNLISTED:
        return
    for part in parts if tag in (*_MUTUAL, "same") else [parts[tag == "subchain"]]:
        match part:
            case str():
                yield "individual" if tag == "same" else "property", part
            case ("c", name):
                yield "class", name
            case ("top",):
                yield "class", THING
            case ("r" | "inv", name):
                yield "property", name


def _has_inverse(sides: list[Term | str]) -> bool:
    return any(not isinstance(side, str) and side[0] == "inv" for side in sides)


def _conjuncts(side: Term | str) -> list[str]:
    match side:
        case str():
            return [side]
        case ("c" | "r", name):
            return [name]
        case ("bottom",):
            return [NOTHING]
        case ("and", *parts):
            return [name for part in parts for name in _conjuncts(part)]
    return []
