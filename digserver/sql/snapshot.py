"""One request's view of a source: its facts and labels by name. Prolog calls only ``request``."""

import itertools
import logging
from collections import defaultdict
from collections.abc import Collection, Generator, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from functools import partial
from typing import Any, TypeAlias

from digserver.errors import SourceError, UndecidedError
from digserver.limits.jobs import Job
from digserver.sql.algebra import Algebra
from digserver.sql.columns import DECIMAL, Row
from digserver.sql.comparisons import conditions
from digserver.sql.mapping import LABEL
from digserver.sql.planning import Planner
from digserver.sql.relations import Described, Relation, Scan, Select, Table, whole
from digserver.sql.rules import Sorts, predicates_of, specialised
from digserver.sql.session import Session
from digserver.sql.spaces import DeclinedError, Space, own_space
from digserver.sql.values import Reading
from digserver.terms.annotations import Node
from digserver.terms.statements import Term, Value
from digserver.terms.vocabulary import INTEGER, PLAIN_LITERAL, STRING

log = logging.getLogger(__name__)

Columns: TypeAlias = list[list[Any]]
"""Some rows of names and values, a column at a time."""
Stream: TypeAlias = Generator[Columns, None, None]


def by_predicate(tables: Iterable[Table]) -> dict[Term, list[Table]]:
    """Prolog knows a predicate by its place here. Labels are none."""
    groups = defaultdict(list)
    for table in tables:
        if table.entry.predicate != LABEL:
            groups[table.entry.predicate].append(table)
    return groups


class Snapshot:
    """Only ``cancel`` may be called from another thread."""

    def __init__(
        self, label: str, session: Session, tables: Sequence[Table], row_limit: int
    ) -> None:
        self._label, self.session = label, session
        self._predicates = list(by_predicate(tables).values())
        self._labels = [table for table in tables if table.entry.predicate == LABEL]
        self._algebra, self._row_limit = Algebra(session, row_limit), row_limit
        self._scans: dict[Described, Scan] = {}
        self._cursors: dict[int, Stream] = {}
        self._numbers = itertools.count()
        self._fault: str | None = None

    def request(self, kind: str, arguments: list[Any]) -> tuple[str, Any]:
        """Gives ("ok", result) or ("error", message), since exceptions cross Prolog badly."""
        try:
            with self._reporting():
                return "ok", getattr(self, f"_{kind}")(*arguments)
        except SourceError as error:
            return "error", str(error)
        except Exception:
            log.exception("a request to a source failed")  # Prolog would lose the traceback
            raise

    def cancel(self) -> None:
        self.session.cancel()

    def close(self) -> None:
        for stream in self._cursors.values():
            with suppress(*self.session.dialect.errors):
                stream.close()
        self.session.close()

    def labels(
        self, job: Job, names: Collection[str] | None, texts: Collection[str] | None
    ) -> list[tuple[str, Node]]:
        """The labels of the names, or else those that have one of the texts, or else all."""
        if not self._labels:
            return []
        with self.session.obeying(job), self._reporting():
            if names is not None:
                rows = self._matching(self._labels, 0, list(names))
            elif texts is not None:
                rows = self._labelled(texts)
            else:
                rows = self._limited(self._rows(self._labels))
            return [(name, _node(label)) for name, label in dict.fromkeys(rows)]

    def facts(self, job: Job) -> list[Term]:
        """All the rows as statements, if they are within the row limit."""
        with self.session.obeying(job), self._reporting():
            statements = (
                _statement(tables[0].entry.predicate, row)
                for tables in self._predicates
                for row in self._rows(tables)
            )
            return list(dict.fromkeys(self._limited(statements)))

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        if self._fault is not None:  # a new connection would be another snapshot
            raise SourceError(self._fault)
        try:
            with self.session.dialect.reporting(f"{self._label} failed"):
                yield
        except SourceError as error:
            self._fault = str(error)
            raise

    # What Prolog requests

    def _batch_size(self) -> int:
        """For how many individuals rows are best looked up at once."""
        return min(max(self.session.dialect.statement_rows, 500), 20_000)

    def _table(self, predicate: int) -> int:
        """A cursor on all the facts of a predicate. One may come twice."""
        return self._cursor(self._whole(self._predicates[predicate]))

    def _lookup(self, predicate: int, column: int, keys: list[Any]) -> list[Any]:
        """The cells of the facts that have one of the keys, and perhaps of others, by rows."""
        rows = self._matching(self._predicates[predicate], column, keys)
        return list(itertools.chain.from_iterable(rows))

    def _answers(self, program: list[Any]) -> int | None:
        """A cursor on the different rows of a program (``rules.py``), unless it is declined."""
        used = [table for n in sorted(predicates_of(program)) for table in self._predicates[n]]
        self.session.described(used)
        try:
            roots = specialised(program, self._entries, self.session.holds)
            planner = Planner(self._algebra, roots.values())
            found = [(sorts, whole(planner.relation(root))) for sorts, root in roots.items()]
            select = partial(self._algebra.select, distinct=True)
            stream = self._stream([(s, select(atom.variables, [atom])) for s, atom in found])
        except (DeclinedError, RecursionError):
            return None
        names = [[None if isinstance(s, Reading) else s for s in sorts] for sorts in roots]
        readings = (sort for sorts in roots for sort in sorts if isinstance(sort, Reading))
        is_distinct = len(set(map(tuple, names))) == len(names)
        is_distinct &= all(reading.is_faithful for reading in readings)
        return self._cursor(stream if is_distinct else _distinct(stream))

    def _more(self, cursor: int) -> list[Any]:
        """The cells of the next rows, or none at the end."""
        columns = next(self._cursors[cursor], None)
        if columns is None:
            del self._cursors[cursor]
            return []
        return list(itertools.chain.from_iterable(zip(*columns, strict=True)))

    def _datatypes(self, predicate: int) -> list[list[str]]:
        """For each entry of an attribute, those that its values can have."""
        found = (self._shares(described) for described in self._entries(predicate))
        return [list({share.datatype: None for share in shares}) for shares in found]

    def _judges(self, predicate: int, entry: int, test: list[Any]) -> list[bool]:
        """Whether the entry might have a value that passes the test in SQL, and one to which SQL
        cannot apply it."""
        shares = self._shares(self._entries(predicate)[entry])
        constant = self.session.use(lambda c: partial(self.session.dialect.constant, c, bind=repr))
        return [bool(each) for each in conditions(shares, dict(test), constant)]

    def _unjudged(self, predicate: int, entry: int, test: list[Any]) -> int:
        """A cursor on the values to which it cannot."""
        described = self._entries(predicate)[entry]
        spaces = self._scan(described).spaces
        rows = whole(Scan(described, spaces, with_values=True, test=dict(test), bound="gap"))
        values = Select(rows.variables[-1:], [rows], distinct=True)
        return self._cursor(self._stream([((described.reading,), values)]))

    # Helpers

    def _entries(self, predicate: int) -> list[Described]:
        return self.session.described(self._predicates[predicate])

    def _whole(self, tables: Sequence[Table]) -> Stream:
        scans = map(self._scan, self.session.described(tables))
        return self._stream([(_sorts(scan), scan) for scan in scans])

    def _rows(self, tables: Sequence[Table]) -> Iterator[Row]:
        for columns in self._cursors[self._cursor(self._whole(tables))]:
            yield from zip(*columns, strict=True)

    def _limited(self, rows: Iterable[Row]) -> Iterator[Row]:
        for count, row in enumerate(rows):
            if count == self._row_limit:
                raise UndecidedError(
                    f"{self._label} has more than {count:,} rows that this would have to read, "
                    "which is its row_limit."
                )
            yield row

    def _labelled(self, texts: Collection[str]) -> Iterator[Row]:
        """SQL compares only plain strings, so an entry's language is put back afterwards."""
        for table in self._labels:
            plain = Table(replace(table.entry, language=""), table.rows)
            for name, text in self._matching([plain], 1, list(texts)):
                if text in texts:
                    tagged = ("literal", f"{text}@{table.entry.language}", PLAIN_LITERAL)
                    yield name, tagged if table.entry.language else text

    def _shares(self, described: Described) -> list[Any]:
        dialect = self.session.dialect
        return self.session.use(lambda c: dialect.shares(c, "c", described.reading))

    def _scan(self, described: Described) -> Scan:
        if described not in self._scans:
            spaces = [own_space(end) for end in described.ends]
            with_values = described.table.entry.has_values
            self._scans[described] = Scan(described, spaces, with_values=with_values)
        return self._scans[described]

    def _matching(
        self, tables: Sequence[Table], column: int, wanted: Sequence[Any]
    ) -> Iterator[Row]:
        for described in self.session.described(tables):
            scan = self._scan(described)
            if column == len(scan.spaces):
                by_value = Scan(
                    described, scan.spaces, with_values=True, test=_among(wanted), bound="upper"
                )
                by_value.rows = len(wanted)
                rows = [row for batch in self.session.batches(by_value) for row in batch]
            else:
                space: Space = scan.spaces[column]
                found = (space.key(name) for name in wanted if isinstance(name, str))
                keys = {
                    key for key in found if key and all(self.session.holds(str(k)) for k in key)
                }
                first = sum(len(other.kinds) for other in scan.spaces[:column])
                places = tuple(range(first, first + len(space.kinds)))
                index = self._algebra.lookup(scan, places, keys) if keys else {}
                rows = [row for key in keys for row in index.get(key, ())]
            if rows:
                yield from zip(*_named(_sorts(scan), rows), strict=True)

    def _stream(self, parts: Sequence[tuple[Sorts, Relation]]) -> Stream:
        def stream() -> Stream:
            for sorts, batches in opened:
                with closing(batches):
                    yield from (_named(sorts, batch) for batch in batches)

        opened = [(sorts, self.session.batches(relation)) for sorts, relation in parts]
        return stream()

    def _cursor(self, stream: Stream) -> int:
        number = next(self._numbers)
        self._cursors[number] = stream
        return number


def _sorts(scan: Scan) -> Sorts:
    return (*scan.spaces, *([scan.described.reading] if scan.with_values else []))


def _node(label: Value) -> Node:
    if isinstance(label, tuple):
        return label
    return ("literal", str(label), STRING if isinstance(label, str) else INTEGER)


def _statement(predicate: Term, row: Row) -> Term:
    kind, key = predicate
    return (kind, row[0], ("r", key) if kind == "related" else key, *row[1:])


def _named(sorts: Sorts, rows: Sequence[Row]) -> Columns:
    columns = ([row[n] for row in rows] for n in itertools.count())
    return [sort.cells([next(columns) for _ in sort.kinds]) for sort in sorts]


def _distinct(stream: Stream) -> Stream:
    seen: set[Row] = set()
    with closing(stream):
        for columns in stream:
            if new := [row for row in dict.fromkeys(zip(*columns, strict=True)) if row not in seen]:
                seen.update(new)
                yield [list(column) for column in zip(*new, strict=True)]


def _among(values: Sequence[Any]) -> dict[str, Any]:
    """The test for being one of some integers and strings."""
    numbers = [["integer", *[[str(v), True]] * 2] for v in values if isinstance(v, int)]
    texts = [["string", *[[v, True]] * 2] for v in values if isinstance(v, str)]
    return {INTEGER: numbers, DECIMAL: numbers, STRING: texts}
