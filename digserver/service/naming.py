"""A KB's names, with its own prefixes and labels."""

from collections.abc import Collection
from functools import lru_cache, partial
from itertools import chain

from digserver.errors import InconsistentError, UndecidedError
from digserver.service.kb import KB
from digserver.terms.annotations import AnnotationIndex, Annotations
from digserver.terms.labels import LABEL_PROPERTIES, Labels
from digserver.terms.names import Names, Sort, mentions, names_in
from digserver.terms.vocabulary import ANNOTATION_PROPERTIES, PREFIXES


def names_of(kb: KB, languages: str | None = None) -> Names:
    """They are kept between requests. Only individuals cost more to list than the axioms do."""
    names: Names | None = kb.memo.get(key := ("names", languages))
    if names is None:
        names = kb.memo.setdefault(key, _names(kb, languages))
    names.prefixes = PREFIXES | dict(kb.header.prefixes)
    return names


def annotation_property(kb: KB, names: Names, text: str) -> str:
    """An IRI, which may be new, or the local name of an annotation property that the KB uses."""
    if ":" in text:
        return names.expanded(text.removeprefix("<").removesuffix(">"))
    with kb.annotations() as annotations:
        known = {*annotations.predicates(), *ANNOTATION_PROPERTIES}
    return Names(lambda sort: known, labels=lambda: names.labels).resolve(text, "role")[1]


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
    labels = partial(kb.labels, languages)
    mapped = partial(_mapped_labels, kb, languages) if kb.maps_labels else None
    return Names(fetch, PREFIXES, lambda: kb.version, unlisted, labels, mapped)


def _mapped_labels(kb: KB, languages: str | None, **wanted: Collection[str]) -> Labels:
    index, ends = AnnotationIndex(), chain.from_iterable(kb.mapped_labels(**wanted))
    index.add(Annotations({LABEL_PROPERTIES[0]: list(ends)}))
    return Labels(index, languages or kb.language)
