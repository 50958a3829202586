"""A ``[sources.NAME]`` table of the settings, checked and typed."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any
from urllib.parse import quote

from digserver.errors import ConfigError
from digserver.sql.templates import Template
from digserver.terms.statements import TOP, Term
from digserver.terms.vocabulary import PREFIXES, THING

LABEL: Term = ("label",)
"""The predicate of the entries that give labels. The reasoner never sees it."""
# For each kind of entry, the settings that hold its templates, and whether a value follows.
KINDS = {
    "concepts": (("template",), False),
    "negated_concepts": (("template",), False),
    "roles": (("subject", "object"), False),
    "attributes": (("subject",), True),
    "labels": (("subject",), True),
}
DEFAULTS: dict[str, Any] = {
    "url": "",
    "template": "{}",
    "escape": False,
    "assume_consistent": False,
    "row_limit": 1_000_000,
}
_OF_VALUES = {"datatype": "", "language": ""}


@dataclass(frozen=True, eq=False)
class Entry:
    label: str
    """Where the entry is in the settings, for messages."""
    predicate: Term
    query: str
    templates: tuple[Template, ...]
    has_values: bool
    datatype: str = ""
    language: str = ""

    @property
    def width(self) -> int:
        return sum(template.width for template in self.templates) + self.has_values

    @property
    def subquery(self) -> str:
        """The query in brackets, safe from a closing comment."""
        return f"({self.query}\n)" if "--" in self.query else f"({self.query})"


@dataclass(frozen=True)
class SourceSettings:
    name: str
    url: str
    assume_consistent: bool
    row_limit: int
    entries: tuple[Entry, ...]


def read_source(name: str, table: Mapping[str, Any]) -> SourceSettings:
    label = f"sources.{name}"
    _only(label, table, [*DEFAULTS, "prefixes", *KINDS])
    own = _with_defaults(label, table, DEFAULTS)
    if not own["url"]:
        raise ConfigError(f"{label} needs a url")
    prefixes = own["prefixes"] = table.get("prefixes", {})
    if not isinstance(prefixes, Mapping) or not all(type(iri) is str for iri in prefixes.values()):
        raise ConfigError(f"{label}.prefixes must be a table of strings")
    entries = []
    for kind in KINDS:
        if not isinstance(queries := table.get(kind, {}), Mapping):
            raise ConfigError(f"{label}.{kind} must be a table, written [{label}.{kind}]")
        for predicate, given in queries.items():
            where = f"{label}.{kind}.{predicate}"
            if isinstance(given, list) and given:
                several = {f"{where}[{n}]": each for n, each in enumerate(given, 1)}
            else:
                several = {where: given}
            entries += [_entry(at, kind, predicate, each, own) for at, each in several.items()]
    url = _expanded(f"{label}.url", own["url"])
    return SourceSettings(name, url, own["assume_consistent"], own["row_limit"], tuple(entries))


def _entry(label: str, kind: str, name: str, given: Any, source: Mapping[str, Any]) -> Entry:
    ends, has_values = KINDS[kind]
    given = given if isinstance(given, Mapping) else {"query": given}
    _only(label, given, ["query", *ends, "escape", *(_OF_VALUES if has_values else ())])
    query = given.get("query")
    if not isinstance(query, str) or not query.strip() or "\0" in query:
        raise ConfigError(f"{label} must be an SQL query, or a table with one as its query")
    own = _with_defaults(label, given, _OF_VALUES)
    escape = given.get("escape", source["escape"])
    escaped = ends * escape if isinstance(escape, bool) else escape
    if not isinstance(escaped, list | tuple) or not all(end in ends for end in escaped):
        raise ConfigError(f"{label}.escape must be true, false or a list from {', '.join(ends)}")
    full = partial(_in_full, source["prefixes"])
    name = full(name)
    concept = TOP if name == THING else ("c", name)
    predicate = {
        "concepts": ("instance", concept),
        "negated_concepts": ("instance", ("not", concept)),
        "roles": ("related", name),
        "attributes": ("value", name),
        "labels": LABEL,
    }[kind]
    templates = tuple(
        _template(label, full(given.get(end, source["template"])), end in escaped) for end in ends
    )
    if own["datatype"] and own["language"]:
        raise ConfigError(f"{label} may have a datatype or a language, but not both")
    if not re.fullmatch("([a-zA-Z]+(-[a-zA-Z0-9]+)*)?", own["language"]):
        raise ConfigError(f'{label}.language must be a language tag, such as "en"')
    datatype = _datatype(label, full(own["datatype"]))
    query = query.strip().removesuffix(";")
    return Entry(label, predicate, query, templates, has_values, datatype, own["language"])


def _template(label: str, text: Any, escape: bool) -> Template:
    if not isinstance(text, str) or "{}" not in text:
        raise ConfigError(f"{label}: a template is a string with a {{}} for each column of the key")
    texts = tuple(text.split("{}"))
    if escape and any("%" in between for between in texts[1:-1]):
        raise ConfigError(f"{label}: no % may stand between the escaped columns of a template")
    return Template(texts, escape)


def _datatype(label: str, text: str) -> str:
    if text and ":" not in text:
        raise ConfigError(f'{label}.datatype must be an IRI, or a short one such as "xsd:date"')
    return str(_in_full(PREFIXES, text))


def _in_full(prefixes: Mapping[str, str], text: Any) -> Any:
    prefix, colon, rest = str(text).partition(":")
    return prefixes[prefix] + rest if colon and prefix in prefixes else text


def _with_defaults(
    label: str, table: Mapping[str, Any], defaults: Mapping[str, Any]
) -> dict[str, Any]:
    own = {key: table.get(key, default) for key, default in defaults.items()}
    for key, default in defaults.items():
        if type(own[key]) is not type(default):
            raise ConfigError(f"{label}.{key} must be of the type of its default, {default!r}")
    return own


def _only(label: str, table: Mapping[str, Any], known: list[str]) -> None:
    for key in table:
        if key not in known:
            raise ConfigError(f"unknown setting {label}.{key}; the known are {', '.join(known)}")


def _expanded(label: str, text: str) -> str:
    def variable(found: re.Match[str]) -> str:
        if found[1] not in os.environ:
            raise ConfigError(f"{label} needs the environment variable {found[1]}")
        value = os.environ[found[1]]
        # Unescaped, an "@" would make the rest of a password the host, which errors show.
        is_password = re.fullmatch(r"[^/]*//[^/@]*:", text[: found.start()]) and (
            text[found.end() :].startswith("@")
        )
        return quote(value, safe="") if is_password else value

    return re.sub(r"\$\{(\w+)\}", variable, text)
