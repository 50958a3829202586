"""A KB's names, with its own prefixes and labels."""

from functools import lru_cache, partial

from digserver.errors import InconsistentError, UndecidedError
from digserver.service.kb import KB
from digserver.terms.names import Names, Sort, mentions, names_in
from digserver.terms.vocabulary import PREFIXES


def names_of(kb: KB, languages: str | None = None) -> Names:
    """They are kept between requests. Only individuals cost more to list than the axioms do."""
    names: Names | None = kb.memo.get(key := ("names", languages))
    if names is None:
        names = kb.memo.setdefault(key, _names(kb, languages))
    names.prefixes = PREFIXES | dict(kb.header.prefixes)
    return names


def _names(kb: KB, languages: str | None) -> Names:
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
    return Names(fetch, PREFIXES, lambda: kb.version, unlisted, partial(kb.labels, languages))
