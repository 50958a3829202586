"""What the interfaces for people show of a KB: its class tree."""

from dataclasses import dataclass

from digserver.service import KB
from digserver.terms.statements import BOTTOM, TOP, Concept
from digserver.terms.vocabulary import NOTHING, THING

UNHURRIED = {"ask_seconds": 1e9, "tell_seconds": 1e9}
"""The limits for a user who has the service to themselves."""


def class_name(concept: Concept) -> str:
    return THING if concept == TOP else NOTHING if concept == BOTTOM else str(concept[1])


def concept_named(name: str) -> Concept:
    return TOP if name == THING else BOTTOM if name == NOTHING else ("c", name)


def unsatisfiable_classes(kb: KB) -> list[str]:
    groups = kb.ask(("equivalents", BOTTOM)).value
    return sorted(class_name(c) for group in groups for c in group if c != BOTTOM)


@dataclass(frozen=True)
class Taxonomy:
    """Groups of equivalent classes. Each is known by its first name; owl:Thing comes first."""

    synonyms: dict[str, list[str]]
    children: dict[str, list[str]]
    unsatisfiable: list[str]


def taxonomy(kb: KB) -> Taxonomy:
    def named(group: list[Concept]) -> list[str]:
        return sorted(map(class_name, group), key=lambda name: (name not in (THING, NOTHING), name))

    entries = kb.ask(("taxonomy",)).value
    groups = [named(group) for group, _ in entries]
    synonyms = {names[0]: names for names in groups}
    unsatisfiable = synonyms.pop(NOTHING)[1:]
    children: dict[str, list[str]] = {name: [] for name in synonyms}
    for (name, *_), (_, parents) in zip(groups, entries, strict=True):
        for parent in parents if name != NOTHING else ():
            children[groups[parent][0]].append(name)
    return Taxonomy(synonyms, children, unsatisfiable)
