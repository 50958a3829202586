"""A ``[sources.NAME]`` table of the settings, checked and typed."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any
from urllib.parse import quote

from digserver.errors import ConfigError
from digserver.terms.statements import TOP, Term
from digserver.terms.vocabulary import THING

# For each kind of entry, the columns of its query that hold individuals, and how many there are.
KINDS = {
    "concepts": (("template",), 1),
    "negated_concepts": (("template",), 1),
    "roles": (("subject", "object"), 2),
    "attributes": (("subject",), 2),
}
DEFAULTS = {"url": "", "template": "{}", "assume_consistent": False, "row_limit": 1_000_000}


@dataclass(frozen=True)
class Template:
    """A name is the prefix, a key, and the suffix."""

    prefix: str = ""
    suffix: str = ""

    def key(self, name: str) -> str | None:
        fits = name.startswith(self.prefix) and name[len(self.prefix) :].endswith(self.suffix)
        return name[len(self.prefix) : len(name) - len(self.suffix)] if fits else None


@dataclass(frozen=True)
class Entry:
    label: str
    """Where the entry is in the settings, for messages."""
    predicate: Term
    query: str
    templates: tuple[Template, ...]
    width: int

    @property
    def has_values(self) -> bool:
        return len(self.templates) < self.width


@dataclass(frozen=True)
class SourceSettings:
    name: str
    url: str
    assume_consistent: bool
    row_limit: int
    entries: tuple[Entry, ...]


def read_source(name: str, table: Mapping[str, Any]) -> SourceSettings:
    label = f"sources.{name}"
    _only(label, table, [*DEFAULTS, *KINDS])
    own = DEFAULTS | {key: table[key] for key in DEFAULTS if key in table}
    for key, default in DEFAULTS.items():
        if type(own[key]) is not type(default):
            raise ConfigError(f"{label}.{key} must be of the type of its default, {default!r}")
    if not own["url"]:
        raise ConfigError(f"{label} needs a url")
    entries = []
    for kind in KINDS:
        if not isinstance(queries := table.get(kind, {}), Mapping):
            raise ConfigError(f"{label}.{kind} must be a table, written [{label}.{kind}]")
        for predicate, given in queries.items():
            where = f"{label}.{kind}.{predicate}"
            entries.append(_entry(where, kind, predicate, given, str(own["template"])))
    url = _expanded(f"{label}.url", str(own["url"]))
    limit = int(str(own["row_limit"]))
    return SourceSettings(name, url, bool(own["assume_consistent"]), limit, tuple(entries))


def _entry(label: str, kind: str, name: str, given: Any, template: str) -> Entry:
    columns, width = KINDS[kind]
    given = given if isinstance(given, Mapping) else {"query": given}
    _only(label, given, ["query", *columns])
    query = given.get("query")
    if not isinstance(query, str) or not query.strip():
        raise ConfigError(f"{label} must be an SQL query, or a table with one as its query")
    concept = TOP if name == THING else ("c", name)
    predicate = {
        "concepts": ("instance", concept),
        "negated_concepts": ("instance", ("not", concept)),
        "roles": ("related", name),
        "attributes": ("value", name),
    }[kind]
    templates = tuple(_template(label, given.get(column, template)) for column in columns)
    return Entry(label, predicate, query.strip().removesuffix(";"), templates, width)


def _template(label: str, text: Any) -> Template:
    if not isinstance(text, str) or text.count("{}") != 1:
        raise ConfigError(f"{label}: a template is a string with one {{}} for the key")
    return Template(*text.split("{}"))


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
