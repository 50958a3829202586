"""Names and literals as the syntaxes spell them."""

import re
from collections.abc import Callable, Mapping
from typing import TypeVar
from urllib.parse import quote

from digserver.owl.writer import NAMESPACE
from digserver.owl.writing.blank_nodes import digest
from digserver.terms.header import Header
from digserver.terms.names import NOT_IN_IRI, spellable
from digserver.terms.vocabulary import PLAIN_LITERAL, PREFIXES, STRING

_K = TypeVar("_K")
_V = TypeVar("_V")

_SCHEME = r"[A-Za-z][A-Za-z0-9+.-]*:"
_is_iri = re.compile(f"{_SCHEME}[^{NOT_IN_IRI}]*").fullmatch
_is_label = re.compile(r"_:n[0-9a-f]{16}(x[0-9]+)*").fullmatch
_is_prefix = re.compile(r"(?![Xx][Mm][Ll])([A-Za-z][A-Za-z0-9_-]*)?").fullmatch
_is_local = re.compile(r"[A-Za-z0-9_][A-Za-z0-9_-]*").fullmatch
_is_language = re.compile(r"[A-Za-z]{1,8}(-[A-Za-z0-9]{1,8})*").fullmatch


class Remembered(dict[_K, _V]):
    """What a function gave lately. A lookup that succeeds runs no Python."""

    def __init__(self, function: Callable[[_K], _V], most: int = 100_000) -> None:
        self._function, self._most = function, most

    def __missing__(self, key: _K) -> _V:
        if len(self) > self._most:
            self.clear()
        self[key] = value = self._function(key)
        return value


def as_iri(name: str) -> str:
    """An IRI, or a blank node with a label that every syntax allows."""
    if _is_iri(name) or _is_label(name):
        return name
    if name.startswith("_:"):
        return f"_:n{digest(name)}"
    if re.match(_SCHEME, name):
        return spellable(name)
    return NAMESPACE + quote(name, safe="")


def usable(prefixes: Mapping[str, str]) -> dict[str, str]:
    """Those that every syntax allows, in order, with the standard ones."""
    own = {name: iri for name, iri in prefixes.items() if _is_prefix(name) and _is_iri(iri)}
    return dict(sorted((own | PREFIXES).items()))


def speller(prefixes: Mapping[str, str]) -> Callable[[str], str]:
    """For Turtle and the functional syntax."""
    by_namespace = {iri: name for name, iri in (*prefixes.items(), *PREFIXES.items())}
    by_namespace = {iri: name for iri, name in by_namespace.items() if name in prefixes}
    namespaces = tuple(by_namespace)

    def spelt(name: str) -> str:
        iri = name if _is_iri(name) else as_iri(name)
        if not iri.startswith(namespaces):
            return iri if iri[0] == "_" else f"<{iri}>"
        cut = max(iri.rfind("#"), iri.rfind("/")) + 1
        prefix = by_namespace.get(iri[:cut])
        return f"<{iri}>" if prefix is None or not _is_local(iri, cut) else f"{prefix}:{iri[cut:]}"

    return spelt


def comment(header: Header) -> str:
    """What a document must say first, if anything."""
    return header.caveat and f"# {header.caveat}\n"


def literal_parts(text: str, datatype: str) -> tuple[str, str, str]:
    """The text, and either a datatype or a language. A plain string has neither."""
    if datatype == PLAIN_LITERAL:
        words, mark, language = text.rpartition("@")
        if mark and _is_language(language):
            return words, "", language
    return text, "" if datatype == STRING else datatype, ""


def literal(
    text: str, datatype: str, quoted: Callable[[str], str], spelt: Callable[[str], str]
) -> str:
    text, datatype, language = literal_parts(text, datatype)
    return quoted(text) + (f"@{language}" if language else datatype and f"^^{spelt(datatype)}")
