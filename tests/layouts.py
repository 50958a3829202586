"""Run a case with its facts in a database, laid out in one of many ways.

The case's name chooses the types of the keys and values, the templates, the sizes that the planner
believes, and how small a statement must be. The answers may depend on none of that.
"""

import random
import uuid
from collections import defaultdict
from contextlib import ExitStack
from dataclasses import dataclass, replace
from datetime import date, datetime
from typing import NamedTuple
from urllib.parse import quote

from digserver.config import Settings
from digserver.service import KB, Service
from digserver.terms.literals import from_value
from digserver.terms.statements import Term, Value
from digserver.terms.vocabulary import XSD
from tests import databases, engines
from tests.notation import FORMS, Ask, Case, Retract, Tell, names, parts


class Storage(NamedTuple):
    template: str
    types: tuple[str, ...]
    escape: bool = False


WHOLE = Storage("{}", ("TEXT",))
ODD = ["Crow's Nest", "a/b", "A", "a", "50%", "x:y?", " ", '"', "\\", "07", "7.0"]


def _spellings(family: str, n: int, kind: str) -> tuple[str, dict[Storage, tuple]]:
    """The name of the nth individual, and the keys that stand for it in each storage."""
    odd = ODD[n % len(ODD)] + "." * (n // len(ODD))
    match family:
        case "integer":
            keys = {"BIGINT": n - 1, "INTEGER": n - 1, "TEXT": str(n - 1), "ANY": n - 1}
            return f"n/{n - 1}", {Storage("n/{}", (t,)): (key,) for t, key in keys.items()}
        case "text":
            return f"n/{odd}", {Storage("n/{}", (t,)): (odd,) for t in ("TEXT", "ANY")}
        case "escaped":
            return f"e/{quote(odd, safe='')}", {Storage("e/{}", ("TEXT",), True): (odd,)}
        case "composite":
            storages = [Storage("e/{}/{}", (t, "TEXT"), True) for t in ("INTEGER", "TEXT")]
            return f"e/{n % 2}/{quote(odd, safe='')}", dict.fromkeys(storages, (n % 2, odd))
        case "ambiguous":
            return f"d{n}-x-y", {
                Storage("d{}-{}", ("TEXT", "TEXT")): (f"{n}-x", "y"),
                Storage("d{}-{}", ("INTEGER", "TEXT")): (n, "x-y"),
            }
        case "uuid":
            key = str(uuid.UUID(int=0xABC * n))
            return f"u/{key}", {Storage("u/{}", (t,)): (key,) for t in ("UUID", "TEXT")}
        case "real":
            types = ["DECIMAL(8, 1)", "ANY", "TEXT", *["DOUBLE PRECISION"] * (kind != "trino")]
            return f"r/{n + 1}.5", {Storage("r/{}", (t,)): (n + 1.5,) for t in types}
        case "date":
            day = str(date.fromordinal(738_000 + n))
            return f"day/{day}", {Storage("day/{}", (t,)): (day,) for t in ("DATE", "TEXT")}
    key = b"\xff" + n.to_bytes(2)
    text = f"\\x{key.hex()}" if kind == "postgresql" else key.hex().upper()
    return f"b/{text}", {Storage("b/{}", ("BLOB",)): (key,), Storage("b/{}", ("TEXT",)): (text,)}


FAMILIES = ["integer"] * 3 + [
    "text",
    "escaped",
    "composite",
    "ambiguous",
    "uuid",
    "real",
    "date",
    "blob",
]


def _typed(value: Value, kind: str) -> tuple[str, object] | None:
    """A type of SQL's whose cell stands for the value."""
    text, datatype, _ = from_value(value)
    try:
        match datatype.removeprefix(XSD):
            case "string" if "\0" not in text:
                return "TEXT", text
            case "integer" if abs(int(text)) < 10**9:
                return "BIGINT", int(text)
            case "decimal" if len(text) < 10 and len(text.partition(".")[2]) <= 4:
                return "DECIMAL(14, 4)", float(text)
            case "double" if kind != "sqlite" or 0 < abs(float(text)) < 1e9:
                return "DOUBLE PRECISION", float(text) if kind == "sqlite" else _infinite(text)
            case "boolean":
                return "BOOLEAN", text in ("true", "1")
            case "date" if str(date.fromisoformat(text)) == text:
                return "DATE", text
            case "dateTime" if (
                not (moment := datetime.fromisoformat(text)).tzinfo and len(text) < 27
            ):
                return "TIMESTAMP", str(moment)
            case "hexBinary":
                return "BLOB", bytes.fromhex(text)
    except ValueError:
        pass
    return None


def _infinite(text: str) -> str:
    return text.replace("INF", "Infinity")


@dataclass(frozen=True)
class Entry:
    kind: str
    name: str
    storages: tuple[Storage, ...]
    value: tuple[str, str, str] | None = None
    """The type of its column, and any datatype or language that is stated."""

    @property
    def types(self) -> tuple[str, ...]:
        keys = tuple(type for storage in self.storages for type in storage.types)
        return ("INTEGER", *keys, *(self.value[:1] if self.value else ()))


class Layout:
    def __init__(self, case: Case, kind: str) -> None:
        self._seed, self._kind = case.name, kind
        chance = self._chance("families")
        families = chance.sample(FAMILIES, chance.choice([1, 1, 2, 3]))
        terms = {"S": [], "Q": []}
        for step in case.steps:
            terms["Q" if isinstance(step, Ask) else "S"] += _terms(step)
        individuals = {name: None for s in terms for name in names(terms[s], "I", s)}
        self.names, self._keys = {}, {}
        for number, individual in enumerate(individuals):
            name, keys = _spellings(chance.choice(families), number, kind)
            if individual.startswith("_:"):
                name, keys = individual, {Storage("_:{}", ("TEXT",)): (individual[2:],)}
            self.names[individual], self._keys[individual] = name, keys | {WHOLE: (name,)}
        self._mixing = chance.choice([0, 0, 0.5, 1])

    def _chance(self, *about: object) -> random.Random:
        return random.Random(repr((self._seed, about)))

    def row(self, statement: Term) -> tuple[Entry, tuple] | None:
        """The entry and the cells of a fact."""
        match statement:
            case ("instance", individual, ("c", name)):
                return self._row("concepts", name, [individual])
            case ("instance", individual, ("not", ("c", name))):
                return self._row("negated_concepts", name, [individual])
            case ("related", subject, ("r", name), filler):
                return self._row("roles", name, [subject, filler])
            case ("value", subject, name, value) if "\0" not in from_value(value)[0]:
                entry, cells = self._row("attributes", name, [subject])
                text, datatype, language = from_value(value)
                typed = self._chance(name).random() < 0.8 and _typed(value, self._kind)
                stated = ("TEXT", "", language) if language else ("TEXT", datatype, "")
                column = (typed[0], "", "") if typed else stated
                return replace(entry, value=column), (*cells, typed[1] if typed else text)
        return None

    def _row(self, kind: str, name: str, individuals: list[str]) -> tuple[Entry, tuple]:
        storages, cells = [], ()
        for place, individual in enumerate(individuals):
            chance = self._chance(kind, name, place)
            *choices, whole = self._keys[individual]
            if chance.random() < self._mixing:
                choices = [whole] if chance.random() < 0.15 else chance.sample(choices, 1)
            else:
                choices = self._chance("usual").sample(choices, 1)
            storages.append(choices[0])
            cells += self._keys[individual][choices[0]]
        return Entry(kind, name, tuple(storages)), cells

    def tighten(self, source) -> None:
        """Make a few rows take the routes that many would."""
        chance, dialect, sizes = self._chance("bounds"), source.dialect, source.sizes
        source.sizes = lambda tables: [(predicate, 5) for predicate, _ in sizes(tables)]
        if chance.random() < 0.7:
            dialect.estimate = lambda _, entry: self._chance(entry.label).choice(
                [1, 30, 10**4, 10**6]
            )
            dialect.statement_rows = chance.choice([0, dialect.statement_rows])
        if chance.random() < 0.3:
            dialect.most_parts = chance.choice([3, 8])
            dialect.most_characters = chance.choice([10, 1000])
        dialect.has_recursion &= chance.random() < 0.8


def _terms(step: Tell | Retract | Ask) -> list[Term]:
    return [step.query] if isinstance(step, Ask) else list(step.statements)


def _renamed(term, sort: str, new: dict[str, str]):
    if sort == "I":
        return new[term]
    if sort == "T" and term[0] == "ind":
        return ("ind", new[term[1]])
    if sort not in FORMS or term[0] == "c":
        return term
    inner = [_renamed(part, of, new) for of, part in parts(term, sort)]
    return (*term[:2], inner) if term[0] == "retrieve" else (term[0], *inner)


class _Renaming:
    """A KB that is asked, and answers, in the case's own names. If it ``shares``, a run of asks is
    one request."""

    def __init__(self, kb: KB, new: dict[str, str], shares: bool) -> None:
        self._kb, self._new = kb, new
        self._old = {name: individual for individual, name in new.items()}
        self._shares, self._request = shares, None

    def end_request(self) -> None:
        if request := self._request:
            self._request = None
            request.close()

    def ask(self, query: Term):
        if self._shares and not self._request:
            self._request = ExitStack()
            self._request.enter_context(self._kb.pinned())
        answer = self._kb.ask(_renamed(query, "Q", self._new))
        return replace(answer, value=self._restored(answer.value))

    def _restored(self, value):
        if isinstance(value, list | tuple):
            return type(value)(map(self._restored, value))
        return self._old.get(value, value) if isinstance(value, str) else value


def run_over_sql(settings: Settings, case: Case, kind: str, server: str | None = None) -> list:
    """As ``engines.run``. To tell a fact that is mapped is to add a row, and to retract it is to
    delete one."""
    layout = Layout(case, kind)
    told = [s for step in case.steps if isinstance(step, Tell) for s in step.statements]
    mapped = _mapped(case, layout)
    rows = {s: row for s in told if (row := layout.row(s)) and (row[0].kind, row[0].name) in mapped}
    # Some facts of a predicate may be told, beside its table.
    if random.Random(case.name).random() < 0.2:
        rows = dict(list(rows.items())[::2])
    entries = {entry: n for n, entry in enumerate({entry: None for entry, _ in rows.values()})}
    tables = {types: f"facts{n}" for n, types in enumerate({e.types: None for e in entries})}
    stored: dict[Term, None] = {}

    def write(changed) -> None:
        content = defaultdict(list)
        for entry, cells in map(rows.get, stored):
            content[entry.types].append((entries[entry], *cells))
        if statements := [s for t in changed for s in database.table(tables[t], t, content[t])]:
            database.run(*statements)

    def edit(step: Tell | Retract) -> None:
        asked.end_request()
        facts = [statement for statement in step.statements if statement in rows]
        for fact in facts:
            stored.update({fact: None}) if isinstance(step, Tell) else stored.pop(fact, None)
        write({rows[fact][0].types for fact in facts})
        others = [_renamed(s, "S", layout.names) for s in step.statements if s not in rows]
        (kb.tell if isinstance(step, Tell) else kb.retract)(others)

    with databases.empty(kind, server) as database:
        write(tables)
        source = {"url": database.url}
        for entry, number in entries.items():
            written = _settings(entry, tables[entry.types], number)
            source.setdefault(entry.kind, {}).setdefault(entry.name, []).append(written)
        with Service(settings.updated(sources={"case": source})) as service:
            layout.tighten(service._shared.sources["case"])
            kb = service.create(case.unique_names, "case")
            shares = random.Random(f"{case.name} shares").random() < 0.8
            asked = _Renaming(kb, layout.names, shares)
            try:
                return engines._play(case, asked, edit)
            finally:
                asked.end_request()


def _settings(entry: Entry, table: str, number: int) -> dict:
    columns = ", ".join(f"c{n}" for n in range(1, len(entry.types)))
    ends = {"roles": ["subject", "object"], "attributes": ["subject"]}.get(entry.kind, ["template"])
    written = dict(zip(ends, (storage.template for storage in entry.storages), strict=True))
    written["escape"] = [end for end, s in zip(ends, entry.storages, strict=True) if s.escape]
    if entry.value:
        written |= {"datatype": entry.value[1], "language": entry.value[2]}
    return written | {"query": f"select {columns} from {table} where c0 = {number}"}


def _mapped(case: Case, layout: Layout) -> set[tuple[str, str]]:
    """Those predicates of the first tell that never leave the KB, as a mapped one cannot."""
    first = next((step.statements for step in case.steps if isinstance(step, Tell)), ())
    predicates = {(row[0].kind, row[0].name) for row in map(layout.row, first) if row}
    for told, _ in case.stages():
        known = {name for sort in "CRA" for name in names(told, sort) if "#" not in name}
        predicates = {predicate for predicate in predicates if predicate[1] in known}
    return predicates
