"""SQL text for the questions that ``prolog/sql/`` asks. Names and keys are always parameters.

A *branch* is a conjunction: a list of these steps, over numbered variables.

- ``["rows", table, variables]``: a row of a mapping entry
- ``["names", variable, names]``: the variable is one of the names
- ``["any", branches]``: one of the branches has a solution
- ``["at_least", n, variable, branches]``: they have solutions with n values of the variable
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from digserver.sql.dialects import Dialect
from digserver.sql.mapping import Entry, Template

Branch = Sequence[Sequence[Any]]


@dataclass(frozen=True)
class Column:
    sql: str
    kind: str
    template: Template | None
    """None for a column of values."""


@dataclass(frozen=True)
class Table:
    entry: Entry
    columns: tuple[Column, ...]
    rows: int


def subquery(entry: Entry) -> str:
    """The entry's query, safe from a closing comment and from being searched for parameters."""
    return entry.query.replace(":", r"\:") + "\n"


class Statement:
    def __init__(self, dialect: Dialect, tables: Sequence[Table]) -> None:
        self._dialect, self._tables = dialect, tables
        self._used: set[int] = set()
        self._aliases = 0
        self.parameters: dict[str, Any] = {}

    def select(self, variables: Sequence[int], branches: Sequence[Branch]) -> str:
        """The names, or values, of the variables in each solution. A row may come twice."""
        union = self._union(variables, branches, {})
        return f"WITH {self._definitions()} {union}"

    def closure(self, steps: Sequence[Branch], starts: Sequence[str]) -> str:
        """The pairs linked by chains of steps, from variable 0 to 1. Needs ``is_uniform``."""
        first = self._union([0, 1], [[*step, ["names", 0, starts]] for step in steps], {}, raw=True)
        edges = self._union([0, 1], steps, {}, raw=True)
        like = self._tables[steps[0][0][1]].columns[0]
        start, end = (replace(like, sql=f"reached.c{n}") for n in (0, 1))
        return (
            f"WITH RECURSIVE {self._definitions()}, reached(c0, c1) AS ("
            f"SELECT * FROM ({first}) AS firsts UNION SELECT reached.c0, edges.c1 FROM reached, "
            f"({edges}) AS edges WHERE {self._equal(replace(like, sql='edges.c0'), end)}) "
            f"SELECT {self._name(start)}, {self._name(end)} FROM reached"
        )

    def is_uniform(self, steps: Sequence[Branch]) -> bool:
        """Whether keys can be followed from step to step without spelling out their names."""
        columns = [column for step in steps for column in self._tables[step[0][1]].columns]
        return len({(c.kind, c.template) for c in columns}) == 1 and columns[0].kind != "other"

    def _definitions(self) -> str:
        return ", ".join(
            f"digserver_{number}({', '.join(c.sql for c in self._tables[number].columns)}) "
            f"AS NOT MATERIALIZED ({subquery(self._tables[number].entry)})"
            for number in sorted(self._used)
        )

    def _union(
        self,
        variables: Sequence[int],
        branches: Sequence[Branch],
        outer: Mapping[int, Column],
        *,
        raw: bool = False,
    ) -> str:
        selects = []
        for branch in branches:
            bound = dict(outer)
            tail = self._from_where(branch, bound)
            cells = [self._key(bound[v]) if raw else self._name(bound[v]) for v in variables]
            named = ", ".join(f"{cell} AS c{n}" for n, cell in enumerate(cells))
            selects.append(f"SELECT {named or 1} {tail}")
        return " UNION ALL ".join(selects)

    def _from_where(self, branch: Branch, bound: dict[int, Column]) -> str:
        sources, conditions = [], []
        for _, number, variables in (step for step in branch if step[0] == "rows"):
            self._used.add(number)
            self._aliases += 1
            sources.append(f"digserver_{number} AS t{self._aliases}")
            for variable, own in zip(variables, self._tables[number].columns, strict=True):
                column = replace(own, sql=f"t{self._aliases}.{own.sql}")
                if variable in bound:
                    conditions.append(self._equal(column, bound[variable]))
                else:
                    bound[variable] = column
                    conditions.append(f"{column.sql} IS NOT NULL")
        conditions += [self._test(step, bound) for step in branch if step[0] != "rows"]
        where = f"WHERE {' AND '.join(conditions) or '1 = 1'}"
        return f"FROM {', '.join(sources)} {where}" if sources else where

    def _test(self, step: Sequence[Any], bound: dict[int, Column]) -> str:
        match step:
            case ["names", variable, names]:
                return self._among(bound[variable], names)
            case ["any", []] | ["at_least", _, _, []]:
                return "1 = 0"
            case ["any", branches]:
                tails = [self._from_where(branch, dict(bound)) for branch in branches]
                return f"({' OR '.join(f'EXISTS (SELECT 1 {tail})' for tail in tails)})"
            case ["at_least", least, variable, branches]:
                fillers = self._union([variable], branches, bound)
                return f"(SELECT count(DISTINCT c0) FROM ({fillers}) AS f) >= {self._bind(least)}"
        raise ValueError(f"unknown step {step[0]}")

    def _among(self, column: Column, names: Sequence[Any]) -> str:
        if column.template is None:  # the caller compares the values that come back
            return self._dialect.among(column.sql, column.kind, map(str, names), self._bind)
        keys = [key for name in names if (key := column.template.key(name)) is not None]
        found = self._dialect.among(column.sql, column.kind, keys, self._bind)
        if column.kind != "any":
            return found
        exact = self._dialect.among(self._dialect.text(column.sql), "text", keys, self._bind)
        return f"{found} AND {exact}"

    def _equal(self, column: Column, other: Column) -> str:
        if column.template == other.template:
            return self._dialect.equal(column.sql, column.kind, other.sql, other.kind)
        return f"{self._name(column)} = {self._name(other)}"

    def _key(self, column: Column) -> str:
        if column.kind == "any":
            return f"{column.sql} COLLATE BINARY"
        return f"CAST({column.sql} AS {column.kind})"

    def _name(self, column: Column) -> str:
        if column.template is None:
            return self._dialect.text(column.sql) if column.kind == "other" else column.sql
        before, after = (
            [f"CAST({self._bind(text)} AS TEXT)"] if text else []
            for text in (column.template.prefix, column.template.suffix)
        )
        return f"({' || '.join([*before, self._dialect.text(column.sql), *after])})"

    def _bind(self, value: Any) -> str:
        name = f"p{len(self.parameters)}"
        self.parameters[name] = value
        return f":{name}"
