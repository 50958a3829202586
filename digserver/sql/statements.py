"""The SQL text of a relation: a flat list of named subqueries, none of them correlated."""

from collections.abc import Hashable, Sequence
from functools import partial
from typing import Any

from digserver.sql.columns import Key
from digserver.sql.comparisons import conditions, either
from digserver.sql.dialects import Dialect
from digserver.sql.mapping import Entry
from digserver.sql.relations import (
    FAN_OUT,
    Atom,
    Count,
    Given,
    Last,
    Loop,
    Member,
    Relation,
    Scan,
    Select,
    Union,
    Variables,
    whole,
)
from digserver.sql.spaces import DeclinedError


class Statement:
    def __init__(self, dialect: Dialect, connection: Any, relation: Relation) -> None:
        """Its columns are integers or texts."""
        self._dialect, self._connection = dialect, connection
        self._names: dict[Relation | Entry, str] = {}
        self._definitions: list[str] = []
        self._aliases = 0
        self._recursive = ""
        self._held: list[Any] = []
        if not isinstance(relation, Select):
            relation = Select(whole(relation).variables, [whole(relation)])
        keys, rest = self._select(relation.columns, relation.sources, relation.filters)
        # A prepared statement must keep the types of its result when a column's type changes.
        cells = ", ".join(
            self._cast(key, "integer" if key.kind == "integer" else "text") for key in keys
        )
        definitions = ",\n".join(self._definitions)
        select = f"SELECT {'DISTINCT ' * relation.distinct}{cells} {rest}"
        # Only the constants that are left in the text become parameters.
        pieces = f"WITH {self._recursive}{definitions}\n{select}".split("\0")
        self.constants: list[Any] = []
        places = dict.fromkeys(pieces[1::2])
        marks = {n: dialect.bind(self.constants, self._held[int(n)]) for n in places}
        pieces[1::2] = [marks[n] for n in pieces[1::2]]
        self.text = "".join(pieces)

    def _bind(self, constant: Any) -> str:
        self._held.append(constant)
        return f"\0{len(self._held) - 1}\0"

    def _cast(self, key: Key, kind: str) -> str:
        if self._dialect.is_typed:
            return f"CAST({key.sql} AS {self._dialect.types[kind]})"
        return key.sql

    def _name(self, relation: Relation) -> str:
        if relation not in self._names:
            name = self._names[relation] = f"digserver_{len(self._names) + 1}"
            query = self._query(relation)
            columns = ", ".join(f"k{n}" for n in range(len(relation.kinds)))
            self._definitions.append(f"{name}({columns}) AS ({query})")
        return self._names[relation]

    def _entry(self, entry: Entry) -> str:
        if entry not in self._names:
            name = self._names[entry] = f"digserver_{len(self._names) + 1}"
            columns = ", ".join(f"c{n}" for n in range(entry.width))
            inline = self._dialect.not_materialized
            self._definitions.append(f"{name}({columns}) AS {inline}{entry.subquery}")
        return self._names[entry]

    def _query(self, relation: Relation) -> str:
        match relation:
            case Given():
                return self._dialect.relation(relation.kinds, relation.content, self._bind)
            case Select():
                keys, rest = self._select(relation.columns, relation.sources, relation.filters)
                return f"SELECT {'DISTINCT ' * relation.distinct}{_list(keys)} {rest}"
            case Union():
                return " UNION ALL ".join(map(self._all_of, relation.arms))
            case Count():
                keys, rest = self._whole(relation.counted)
                having = f"HAVING count(*) >= {relation.least:d}"
                return f"SELECT {_list(keys)} {rest} GROUP BY {_list(keys)} {having}"
            case Member():
                columns = ", ".join(f"k{n + 1}" for n in range(len(relation.kinds)))
                loop = self._name(relation.loop)
                return f"SELECT {columns} FROM {loop} WHERE k0 = {relation.number}"
        assert isinstance(relation, Loop)
        return self._loop(relation)

    def _whole(self, relation: Relation) -> tuple[list[Key], str]:
        if isinstance(relation, Select) and not relation.distinct:
            return self._select(relation.columns, relation.sources, relation.filters)
        return self._select(whole(relation).variables, [whole(relation)], ())

    def _all_of(self, relation: Relation) -> str:
        keys, rest = self._whole(relation)
        return f"SELECT {_list(keys)} {rest}"

    def _loop(self, loop: Loop) -> str:
        def numbered(number: int, keys: Sequence[Key], rest: str) -> str:
            cells = ", ".join(self._cast(key, key.kind) for key in keys)
            return f"SELECT CAST({number} AS BIGINT), {cells} {rest}"

        self._recursive = "RECURSIVE "
        bases = [numbered(n, *self._whole(b)) for n, b in enumerate(loop.bases) if b.rows]
        steps = []
        for number, (head, (last, *others)) in loop.steps:
            bound = set(last.variables)
            sources, filters = [last], list[Atom]()
            for atom in sorted(others, key=lambda atom: -len(atom.variables)):
                is_filter = bound >= set(atom.variables) and not isinstance(atom.source, Scan)
                (filters if is_filter else sources).append(atom)
                bound.update(atom.variables)
            steps.append(numbered(number, *self._select(head, sources, filters)))
        # The loop may be named only once within itself.
        return (
            f"{' UNION ALL '.join(bases)} UNION (WITH digserver_last AS (SELECT * FROM "
            f"{self._names[loop]}) {' UNION ALL '.join(steps)})"
        )

    def _select(
        self, columns: Variables, sources: Sequence[Atom], filters: Sequence[Atom]
    ) -> tuple[list[Key], str]:
        """The columns, and all that follows them."""
        bound: dict[Hashable, Key] = {}
        items: list[str] = []
        tests: list[str] = []
        for source, variables in sources:
            keys = self._item(source, items, tests)
            for variable, key in zip(variables, keys, strict=True):
                if (first := bound.setdefault(variable, key)) is not key:
                    tests.append(f"{key.sql} = {first.sql}")
        for source, variables in filters:
            few = len(sources) == 1 and source.rows * FAN_OUT <= sources[0].source.rows
            tests.append(self._filter(Atom(source, variables), bound, few))
        where = f" WHERE {' AND '.join(tests)}" if tests else ""
        return [bound[column] for column in columns], f"FROM {', '.join(items)}{where}"

    def _filter(self, atom: Atom, bound: dict[Hashable, Key], few: bool) -> str:
        shared = tuple(variable for variable in dict.fromkeys(atom.variables) if variable in bound)
        keys = [bound[variable] for variable in shared]
        if isinstance(atom.source, Given) and len(atom.variables) == len(shared) == 1:
            values = [value for (value,) in atom.source.content]
            if listed := self._dialect.listed(keys[0], values, self._bind):
                return listed
        inner, rest = self._select(shared, [atom], ())
        if not shared:
            return f"EXISTS (SELECT 1 {rest})"
        return self._dialect.member(keys, [key.sql for key in inner], rest, few)

    def _item(self, source: Relation, items: list[str], tests: list[str]) -> list[Key]:
        self._aliases += 1
        alias = f"t{self._aliases}"
        if isinstance(source, Scan):
            items.append(f"{self._entry(source.described.table.entry)} AS {alias}")
            return self._scan(source, alias, tests)
        if isinstance(source, Last):
            items.append(f"digserver_last AS {alias}")
            tests.append(f"{alias}.k0 = {source.number}")
            return [Key(f"{alias}.k{n}", kind) for n, kind in enumerate(source.kinds, 1)]
        items.append(f"{self._name(source)} AS {alias}")
        return [Key(f"{alias}.k{n}", kind) for n, kind in enumerate(source.kinds)]

    def _scan(self, scan: Scan, alias: str, tests: list[str]) -> list[Key]:
        dialect, described = self._dialect, scan.described
        columns = [(f"{alias}.c{n}", type) for n, type in enumerate(described.types)]
        tests += [f"{column} IS NOT NULL" for column, _ in columns]
        keys = []
        for end, space in zip(described.ends, scan.spaces, strict=True):
            own, columns = columns[: len(end.kinds)], columns[len(end.kinds) :]
            for pieces, kind in zip(space.pieces(end.template), space.kinds, strict=True):
                texts = [
                    self._text(p) if isinstance(p, str) else dialect.text(*own[p]) for p in pieces
                ]
                if len(pieces) > 1:
                    keys.append(Key(f"({' || '.join(texts)})", kind))
                else:
                    column, type = own[int(pieces[0])]
                    is_own = kind != "text" or texts[0] == column
                    keys.append(
                        Key(column, kind) if is_own else Key(texts[0], kind, (column, type))
                    )
        if scan.test is not None:
            tests.append(self._test(scan, columns[0][0]))
        if scan.with_values:
            ((kind,), (column, type)) = described.reading.kinds, columns[0]
            keys.append(Key(column if kind == "integer" else dialect.cell(column, type), kind))
        return keys

    def _test(self, scan: Scan, column: str) -> str:
        shares = self._dialect.shares(self._connection, column, scan.described.reading)
        constant = partial(self._dialect.constant, self._connection, bind=self._bind)
        sure, doubtful = conditions(shares, scan.test or {}, constant)
        chosen = {"lower": sure, "upper": either(sure, doubtful), "gap": doubtful}[scan.bound]
        return chosen or "1 = 0"

    def _text(self, text: str) -> str:
        if not self._dialect.holds(self._connection, text):
            raise DeclinedError
        return f"CAST({self._bind(text)} AS {self._dialect.types['text']})"


def _list(keys: Sequence[Key]) -> str:
    return ", ".join(key.sql for key in keys)
