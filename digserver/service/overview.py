"""What the interfaces for people show of a KB: its names and its class tree."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

from digserver.errors import InconsistentError, UndecidedError
from digserver.service import KB
from digserver.terms.names import Names, Sort, mentions, names_in
from digserver.terms.statements import BOTTOM, TOP, Concept
from digserver.terms.vocabulary import NOTHING, PREFIXES, THING

UNHURRIED = {"ask_seconds": 1e9, "tell_seconds": 1e9}
"""The limits for a user who has the service to themselves."""


def names_of(kb: KB, prefixes: Mapping[str, str] = PREFIXES) -> Names:
    """The KB's names. Only its individuals cost more to list than its axioms do."""

    def fetch(sort: Sort) -> set[str]:
        if sort == "individual":
            try:
                return set(kb.ask(("all_individuals",)).value)
            except (InconsistentError, UndecidedError):
                return names_in(kb.statements(), sort)
        return {name for found, name in schema(kb.version) if found == sort}

    @lru_cache(maxsize=1)
    def schema(version: int) -> set[tuple[Sort, str]]:
        found = {name for axiom in kb.axioms() for name in mentions(axiom)}
        sorts: dict[str, Sort] = {"related": "role", "value": "attribute"}
        for kind, key in kb.signature():
            found.update([(sorts[kind], key)] if kind in sorts else mentions(key))
        return found

    # A database's individuals are too many to list, and change without notice.
    unlisted: tuple[Sort, ...] = ("individual",) if "source" in kb.options else ()
    return Names(fetch, prefixes, lambda: kb.version, unlisted)


def remembered_names(kb: KB, prefixes: tuple[tuple[str, str], ...] = ()) -> Names:
    """``names_of``, kept between a server's requests."""
    names: Names = kb.memo.setdefault(("names", prefixes), names_of(kb, dict(prefixes) or PREFIXES))
    return names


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
