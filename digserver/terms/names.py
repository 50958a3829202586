"""The names in statements, and the short forms in which people write them."""

import copy
import difflib
import re
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import lru_cache
from typing import Literal, TypeAlias

from digserver.errors import InputError
from digserver.terms.annotations import AnnotationIndex
from digserver.terms.labels import Labels
from digserver.terms.shapes import walk
from digserver.terms.statements import Statements, Term
from digserver.terms.vocabulary import is_datatype

Sort: TypeAlias = Literal["concept", "role", "attribute", "individual", "datatype"]

_SORTS: dict[str, Sort] = {
    "concept_name": "concept",
    "role_name": "role",
    "attribute": "attribute",
    "individual": "individual",
    "datatype": "datatype",
}
_NOUNS = {
    "concept": "class",
    "role": "property",
    "attribute": "property",
    "individual": "individual",
    "datatype": "datatype",
}
NOT_IN_IRI = r'\x00-\x20<>"{}|^`\\'
"""For a character class: what Turtle and SPARQL do not allow between angle brackets."""
_UNSPELLABLE = re.compile(f"[{NOT_IN_IRI}]")
_IRI = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:[^\s<>\"{}|\\^`]*")
PREFIXED = re.compile(r"([^\W\d_][\w.-]*)?:\w[\w.-]*")
_QUALIFIED_LABEL = re.compile(r"(.+) \(([^ ]+)\)", re.DOTALL)
_MOST_COMPARED = 20_000
_MOST_LISTED = 5
_NO_LABELS = Labels(AnnotationIndex())


def is_iri(name: str) -> bool:
    return _IRI.fullmatch(name) is not None


def spellable(iri: str) -> str:
    """With what may not stand between angle brackets percent-encoded."""
    return _UNSPELLABLE.sub(lambda found: f"%{ord(found[0]):02X}", iri)


def local_name(name: str) -> str:
    """What follows the last ``#`` or ``/`` of an IRI. Any other name is its own local name."""
    if ":" not in name:
        return name
    head, _, tail = name.rpartition("#" if "#" in name else ":" if name[:4] == "urn:" else "/")
    return tail if tail and head and not head.endswith(":/") else name


def mentions(term: Term) -> Iterator[tuple[Sort, str]]:
    """The names in a statement or expression, some perhaps more than once.

    The built-in datatypes are not among them.
    """
    if term[0] == "declare":
        yield term[1], term[2]
        return
    for leaf, name in walk(term):
        if leaf in _SORTS and not (leaf == "datatype" and is_datatype(name)):
            yield _SORTS[leaf], name


def names_in(statements: Statements, sort: Sort) -> set[str]:
    terms = (*statements.axioms, *statements.instances)
    names = {name for term in terms for found, name in mentions(term) if found == sort}
    if sort == "role":
        names.update(statements.related)
    elif sort == "attribute":
        names.update(statements.values)
    elif sort == "individual":
        names.update(*statements.instances.values(), *statements.related.values())
        names.update(str(name) for pairs in statements.values.values() for name in pairs[::2])
    return names


class UnknownNameError(InputError):
    """A name that the KB does not have."""


class _Listing:
    """The names of one sort, in one version of a KB."""

    def __init__(self, names: set[str], version: int) -> None:
        self.names = names
        self.version = version
        self._by_local_name: dict[str, list[str]] | None = None
        self._lock = threading.RLock()

    def index(self) -> dict[str, list[str]]:
        with self._lock:
            if self._by_local_name is None:
                self._by_local_name = {}
                for name in self.names:
                    self._by_local_name.setdefault(local_name(name), []).append(name)
            return self._by_local_name

    def add(self, name: str) -> None:
        with self._lock:
            if name not in self.names:
                self.index().setdefault(local_name(name), []).append(name)
                self.names.add(name)


class Names:
    """The names of one KB. Each sort is fetched when first needed, and again after a change.

    Names of an ``unlisted`` sort are not fetched: they are taken, and shown, in full.
    A label may stand for a name, but only the view ``labelled()`` shows labels.
    ``mapped(names=...)`` and ``mapped(texts=...)`` fetch labels of individuals from a database.
    """

    def __init__(
        self,
        fetch: Callable[[Sort], Iterable[str] | None],
        prefixes: Mapping[str, str] | None = None,
        version: Callable[[], int] = lambda: 0,
        unlisted: tuple[Sort, ...] = (),
        labels: Callable[[], Labels] = lambda: _NO_LABELS,
        mapped: Callable[..., Labels] | None = None,
    ) -> None:
        self.unlisted = unlisted
        self.prefixes = prefixes or {}
        self._fetch = fetch
        self._version = version
        self._listings: dict[Sort, _Listing] = {}
        self._labels = lru_cache(maxsize=1)(lambda version: labels())
        self._shows_labels = False
        self._mapped = mapped
        self._mapped_labels: dict[str, str | None] = {}
        self._mapped_bearers: dict[str, list[str]] = {}

    def labelled(self) -> "Names":
        view = copy.copy(self)
        view._shows_labels = True
        view._mapped_labels, view._mapped_bearers = {}, {}
        return view

    def expect(self, individuals: Iterable[str]) -> None:
        """Fetch at once the mapped labels that this view is about to show."""
        if self._mapped and self._shows_labels:
            if not (new := set(individuals) - self._mapped_labels.keys()):
                return
            found = self._mapped(names=new).preferred
            self._mapped_labels |= dict.fromkeys(new) | found
            texts = set(found.values()) - self._mapped_bearers.keys()
            bearers = self._mapped(texts=texts).bearers if texts else {}
            self._mapped_bearers |= {text: bearers.get(text, []) for text in texts}

    def label(self, name: str, sort: Sort = "individual") -> str | None:
        """The label to show. One that was told comes before one that is mapped."""
        label = self.labels.preferred.get(name)
        if label is not None or not self._mapped or sort != "individual":
            return label
        if name in self._mapped_labels:
            return self._mapped_labels[name]
        return self._mapped(names=[name]).preferred.get(name)

    def _bearing(self, label: str, sorts: tuple[Sort, ...]) -> list[tuple[Sort, str]]:
        told = dict.fromkeys(self.labels.bearers.get(label, ()))
        found = [(sort, name) for sort in sorts for name in told if self.has(name, sort)]
        if self._mapped and "individual" in sorts and not is_iri(label):
            if (mapped := self._mapped_bearers.get(label)) is None:
                mapped = self._mapped(texts={label}).bearers.get(label, [])
            found += [("individual", name) for name in mapped if name not in told]
        return found

    @property
    def labels(self) -> Labels:
        return self._labels(self._version())

    def all(self, sort: Sort) -> set[str]:
        return self._listing(sort).names

    def _listing(self, sort: Sort) -> _Listing:
        version, listing = self._version(), self._listings.get(sort)
        if listing is None or listing.version != version:
            names = set() if sort in self.unlisted else set(self._fetch(sort) or ())
            listing = self._listings[sort] = _Listing(names, version)
        return listing

    def _index(self, sort: Sort) -> dict[str, list[str]]:
        return self._listing(sort).index()

    def add(self, found: Iterable[tuple[Sort, str]]) -> None:
        """Introduce names that are about to be told."""
        for sort, name in found:
            self._listing(sort).add(name)

    def catch_up(self, found: list[tuple[Sort, str]]) -> None:
        """Take in the latest change, which only told these names, without fetching them all."""
        version = self._version()
        for sort, listing in list(self._listings.items()):
            if listing.version == version - 1:
                for name in (name for found_sort, name in found if found_sort == sort):
                    listing.add(name)
                listing.version = version

    def expanded(self, text: str) -> str:
        """``prefix:local`` as an IRI, if the prefix is known."""
        prefix, colon, local = text.partition(":")
        return self.prefixes[prefix] + local if colon and prefix in self.prefixes else text

    def matches(self, text: str, *sorts: Sort) -> list[tuple[Sort, str]]:
        """What the text may stand for: a name in full, else a prefixed one, else a local one."""
        for name in (text, self.expanded(text)):
            if found := [(sort, name) for sort in sorts if name in self.all(sort)]:
                return found
        local = text.removeprefix(":")
        found = [
            (sort, name) for sort in sorts for name in sorted(self._index(sort).get(local, ()))
        ]
        return found or [(sort, self.expanded(text)) for sort in sorts if sort in self.unlisted]

    def bearers(self, label: str, *sorts: Sort) -> list[tuple[Sort, str]]:
        """The names with this label; ``label (name)`` tells them apart.

        Those that are shown by it come before those that have it in another language.
        """
        labels, label = self.labels, " ".join(label.split())
        found = self._bearing(label, sorts)
        if not found and (qualified := _QUALIFIED_LABEL.fullmatch(label)):
            names = {name for _, name in self._bearing(qualified[1], sorts)}
            return [match for match in self.matches(qualified[2], *sorts) if match[1] in names]
        return [match for match in found if labels.preferred.get(match[1]) == label] or found

    def meanings(self, text: str, *sorts: Sort) -> list[tuple[Sort, str]]:
        """The ``matches`` that the KB is known to have, and failing those the ``bearers``."""
        found = self.matches(text, *sorts)
        is_known = any(sort not in self.unlisted for sort, _ in found)
        return found if is_known else self.bearers(text, *sorts) or found

    def has(self, name: str, *sorts: Sort) -> bool:
        return any(sort in self.unlisted or name in self.all(sort) for sort in sorts)

    def resolve(self, text: str, *sorts: Sort) -> tuple[Sort, str]:
        """The one name that the text stands for. It may be in angle brackets or single quotes."""
        found = self.meanings(text, *sorts)
        if not any(sort not in self.unlisted for sort, _ in found):
            if text[:1] + text[-1:] == "<>":
                text = text[1:-1]
                found = [(sort, text) for sort in sorts if self.has(text, sort)]
            elif len(text) > 1 and text[0] == text[-1] == "'":
                text = unquoted(text)
                found = self.meanings(text, *sorts)
        return self.only(text, found, *sorts)

    def only(self, text: str, found: list[tuple[Sort, str]], *sorts: Sort) -> tuple[Sort, str]:
        """The one name among those that were found for the text."""
        if not found:
            raise self.unknown(text, *sorts)
        if len(names := sorted({name for _, name in found})) > 1:
            listed = ", ".join(f"<{name}>" for name in names[:_MOST_LISTED])
            more = f" and {len(names) - _MOST_LISTED} more" if names[_MOST_LISTED:] else ""
            raise InputError(f"{text!r} is ambiguous; write one of {listed}{more}")
        return found[0]

    def unknown(self, text: str, *sorts: Sort) -> UnknownNameError:
        """The error for a name that matches nothing, with the nearest name or label that would."""
        wanted = local_name(self.expanded(text).removeprefix(":")).casefold()
        known: dict[str, str | tuple[Sort, str]] = {
            label.casefold(): label
            for name, label in self.labels.preferred.items()
            if self.has(name, *sorts)
        }
        for sort in sorts:
            index = self._index(sort).copy()
            known.update((local.casefold(), (sort, names[0])) for local, names in index.items())
        candidates = [key for key in known if len(known) < _MOST_COMPARED or key[:3] == wanted[:3]]
        message = f"there is no {_NOUNS[sorts[0]]} named {text!r}"
        for close in difflib.get_close_matches(wanted, candidates[:_MOST_COMPARED], n=1):
            if not isinstance(hint := known[close], str):
                hint = hint[1] if "/" in text else self.local(hint[1], hint[0])
            message += f"; did you mean {hint!r}?"
        return UnknownNameError(message)

    def local(self, name: str, sort: Sort) -> str:
        """The local name, unless another name shares it. ``labelled()`` then tries a prefix."""
        local = local_name(name)
        if local == name or all(other == name for _, other in self.matches(local, *_rivals(sort))):
            return local
        return self.prefixed(name) if self._shows_labels else name

    def prefixed(self, name: str) -> str:
        """The shortest ``prefix:local`` for an IRI, or failing that the IRI."""
        forms = (
            f"{prefix}:{name.removeprefix(namespace)}"
            for prefix, namespace in self.prefixes.items()
            if namespace and name.startswith(namespace)
        )
        return min(filter(PREFIXED.fullmatch, forms), key=len, default=name)

    def short(self, name: str, sort: Sort) -> str:
        """What people are shown. ``resolve`` reads it back."""
        if not self._shows_labels or (label := self.label(name, sort)) is None:
            return self.local(name, sort)
        if all(other == name for _, other in self.meanings(label, *_rivals(sort))):
            return label
        return f"{label} ({self.local(name, sort)})"


def _rivals(sort: Sort) -> tuple[Sort, ...]:
    """The sorts whose names may stand in the same place."""
    return ("role", "attribute") if _NOUNS[sort] == "property" else (sort,)


def unquoted(text: str) -> str:
    return re.sub(r"\\(.)", r"\1", text[1:-1], flags=re.DOTALL)
