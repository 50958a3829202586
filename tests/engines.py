"""Run a case under one configuration of the reasoner, and put the answers in one shape."""

import secrets
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace

from digserver import errors
from digserver.config import Settings
from digserver.service import KB, Service
from digserver.terms.statements import Term
from tests.answers import shaped
from tests.notation import INCONSISTENT, Ask, Case, Retract, Tell, names

PENDING: list[str] = []
"""What the engines cannot do yet. The tests leave it out, and so does the tester unless asked."""

BOOLEAN_SWITCHES = ["decompose", "indexing", "projection", "filtering", "ground_optim", "hashing"]
ENGINES = {
    name: {"engine": name} for name in ("tableau", "auto", "compiled", "interpreter", "search")
}
SWITCHES = {
    **{f"no-{switch}": {"engine": "compiled", switch: False} for switch in BOOLEAN_SWITCHES},
    "no-proofs": {"engine": "compiled", "proof_budget": 40},
    "regions": {"engine": "auto", "small_abox": 0},
    "orphan-general": {"engine": "compiled", "orphan": "general"},
}
CONFIGURATIONS = ENGINES | SWITCHES
COMPLETE = ("auto", "tableau", "regions")
"""The configurations that must decide every ask."""
REFUSALS = ("unknown datatype", "where rules compare values")
"""Words of the errors that even they may give."""


@dataclass(frozen=True)
class NoAnswer:
    reason: str


class Undecided(NoAnswer):
    pass


class TimedOut(NoAnswer):
    pass


class Refused(NoAnswer):
    """By design, even by a complete engine."""


class Failed(NoAnswer):
    pass


def decided(answer: object) -> bool:
    return not isinstance(answer, NoAnswer)


def run(service: Service, case: Case, configuration: str) -> list:
    """The answer to each ask of the case, shaped as ``Ask.expected``, or a NoAnswer."""
    with service.temporary(case.unique_names, **CONFIGURATIONS[configuration]) as kb:
        return _play(case, kb, lambda step: _edit(kb, step))


def run_afresh(service: Service, case: Case, configuration: str) -> list:
    """As ``run``, but with no history: each run of asks has a new KB, told all at once."""
    answers = []
    for told, queries in case.stages():
        if answers and isinstance(answers[-1], TimedOut):
            answers += answers[-1:] * len(queries)
        else:
            steps = (Tell(tuple(told)), *map(Ask, queries))
            answers += run(service, replace(case, steps=steps), configuration)
    return answers


def _edit(kb: KB, step: Tell | Retract) -> None:
    (kb.tell if isinstance(step, Tell) else kb.retract)(step.statements)


def _play(case: Case, kb: KB, edit: Callable[[Tell | Retract], None]) -> list:
    answers, stopped = [], None
    for step in case.steps:
        if isinstance(step, Ask):
            answers.append(stopped or _answer(kb, step.query))
            if isinstance(answers[-1], TimedOut):
                stopped = answers[-1]
        elif not stopped:
            try:
                edit(step)
            except errors.DigserverError as error:
                stopped = Failed(f"{type(step).__name__.lower()}: {error}")
    return answers


def _answer(kb: KB, query: Term):
    try:
        value = kb.ask(query).value
    except errors.InconsistentError:
        return INCONSISTENT
    except errors.TimeLimitError as error:
        return TimedOut(str(error))
    except errors.DigserverError as error:
        if any(words in str(error) for words in REFUSALS):
            return Refused(str(error))
        return (Undecided if isinstance(error, errors.UndecidedError) else Failed)(str(error))
    try:
        return shaped(query, value)
    except ValueError as error:
        return Failed(f"malformed answer: {error}")


def run_over_sql(settings: Settings, case: Case, url: str | None = None) -> list:
    """As ``run``, with the facts in a database: the one at ``url``, or else SQLite.

    To tell a fact of a mapped predicate is to insert a row, and to retract one is to delete it.
    """
    numbers = {predicate: number for number, predicate in enumerate(_mapped(case))}
    with _facts_table(url) as (url, table, write):
        source = {"url": url}
        for (kind, name, column), number in numbers.items():
            columns = ", ".join(filter(None, ["subject", column]))
            select = f"select {columns} from {table} where predicate = {number}"
            source.setdefault(kind, {})[name] = select

        def edit(step: Tell | Retract) -> None:
            rows = {s: row for s in step.statements if (row := _row(s)) and row[0] in numbers}
            cells = [{"predicate": numbers[predicate], **ends} for predicate, ends in rows.values()]
            write(cells, isinstance(step, Retract))
            _edit(kb, replace(step, statements=[s for s in step.statements if s not in rows]))

        with Service(settings.updated(sources={"case": source})) as service:
            kb = service.create(case.unique_names, "case")
            return _play(case, kb, edit)


def _mapped(case: Case) -> list[tuple]:
    """Those predicates of the first tell that never leave the KB, as a mapped one cannot."""
    first = next((step.statements for step in case.steps if isinstance(step, Tell)), ())
    predicates = {row[0][:2]: row[0] for row in map(_row, first) if row}.values()
    for told, _ in case.stages():
        known = {name for sort in "CRA" for name in names(told, sort) if "#" not in name}
        predicates = [predicate for predicate in predicates if predicate[1] in known]
    return list(predicates)


def _row(statement: Term) -> tuple | None:
    """The predicate (a source's key, a name, and any second column) and the cells of a fact."""
    match statement:
        case ("instance", individual, ("c", name)):
            return ("concepts", name, None), {"subject": individual}
        case ("instance", individual, ("not", ("c", name))):
            return ("negated_concepts", name, None), {"subject": individual}
        case ("related", subject, ("r", name), filler):
            return ("roles", name, "filler"), {"subject": subject, "filler": filler}
        case ("value", subject, name, int() | str() as value):
            column = "amount" if isinstance(value, int) else "filler"
            return ("attributes", name, column), {"subject": subject, column: value}
    return None


@contextmanager
def _facts_table(url: str | None) -> Iterator[tuple]:
    import sqlalchemy as sql

    columns = {
        "predicate": sql.Integer,
        "subject": sql.Text,
        "filler": sql.Text,
        "amount": sql.BigInteger,
    }
    name = f"digserver_case_{secrets.token_hex(4)}"
    table = sql.Table(name, sql.MetaData(), *(sql.Column(*column) for column in columns.items()))
    with ExitStack() as stack:
        url = url or f"sqlite:///{stack.enter_context(tempfile.TemporaryDirectory())}/facts.db"
        database = sql.create_engine(url.replace("postgresql://", "postgresql+psycopg://", 1))
        stack.callback(database.dispose)
        table.create(database)
        stack.callback(table.drop, database)

        def write(rows: list[dict], deleting: bool) -> None:
            with database.begin() as connection:
                if deleting:
                    for row in rows:
                        connection.execute(table.delete().filter_by(**row))
                elif rows:
                    connection.execute(table.insert(), [dict.fromkeys(columns) | r for r in rows])

        yield url, name, write
