"""Run a case under one configuration of the reasoner, and put the answers in one shape."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from digserver import errors
from digserver.service import KB, Service
from digserver.terms.statements import Term
from tests.answers import shaped
from tests.notation import INCONSISTENT, Ask, Case, Retract, Tell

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
