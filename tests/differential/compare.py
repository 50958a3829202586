"""Put a case to several reasoners, and turn any disagreement into a small case."""

import time
from collections import Counter
from dataclasses import dataclass, field, replace
from pathlib import Path

from digserver.config import Settings
from digserver.service import Service
from tests import engines
from tests.differential.oracle import Oracle
from tests.differential.shrink import shrink
from tests.engines import Failed, NoAnswer, TimedOut, Undecided
from tests.notation import INCONSISTENT, Ask, Case, Tell, names, parts, write_answer, write_case

DATABASES = ("sqlite", "postgresql")
ABOUT_INDIVIDUALS = ("instances", "instance", "types", "fillers", "pairs", "retrieve")
EXPECTED, HERMIT = "expected", "hermit"
VARIANTS = ("interpreter", "search", *engines.SWITCHES)
SHRINK_SECONDS = 30


@dataclass
class Verdict:
    name: str
    counts: Counter = field(default_factory=Counter)
    """Tallies and CPU seconds, by (what, reasoner)."""
    report: str = ""
    """The fault, if there is one, in the notation of the case files."""


class Comparison:
    def __init__(
        self,
        configurations: list[str],
        seconds: float = 5,
        jars: Path | None = None,
        postgresql: str | None = None,
    ) -> None:
        self.configurations, self.postgresql = configurations, postgresql
        self.service = Service(Settings().updated(limits={"ask_seconds": seconds}))
        self.service.warm_up()
        self.oracles = {n: Oracle(n, jars, seconds) for n in (HERMIT, "pellet")} if jars else {}

    def close(self) -> None:
        self.service.close()
        for oracle in self.oracles.values():
            oracle.close()

    def run(self, reasoner: str, case: Case) -> list:
        if reasoner == EXPECTED:
            return [Undecided("") if a.expected is None else a.expected for a in _asks(case)]
        if reasoner in self.oracles:
            return self.oracles[reasoner].run(case)
        if reasoner in DATABASES:
            url = self.postgresql if reasoner == "postgresql" else None
            return engines.run_over_sql(self.service.settings, case, url)
        return engines.run(self.service, case, reasoner)

    def judge(self, case: Case, shrinking: bool = True, turn: int | None = None) -> Verdict:
        """With a ``turn``, only one of the compiled engine's variants is run."""
        verdict, chosen = Verdict(case.name), self.configurations
        if turn is not None and (variants := [name for name in chosen if name in VARIANTS]):
            variant = variants[turn % len(variants)]
            chosen = [name for name in chosen if name not in VARIANTS or name == variant]
        runs = {}
        for reasoner in [EXPECTED, *([HERMIT] if self.oracles else []), *chosen]:
            start = time.process_time()
            runs[reasoner] = self.run(reasoner, case)
            verdict.counts["seconds", reasoner] += time.process_time() - start
        _tally(case, runs, verdict.counts)
        by_ask = [
            dict(zip(runs, answers, strict=True)) for answers in zip(*runs.values(), strict=True)
        ]
        for number, answers in enumerate(by_ask):
            if not (culprits := _culprits(answers)):
                continue
            if self._only_hermit_is_wrong(_ending_at(case, number), answers):
                verdict.counts["oracle faults", ""] = 1
                continue
            verdict.counts["faults", ""] = 1
            verdict.counts.update(("faults", culprit) for culprit in culprits)
            faulty = _ending_at(case, number)
            if shrinking:
                faulty, answers = self._shrunk(faulty, answers, culprits[0])
            verdict.report = _describe(faulty, answers)
            break
        return verdict

    def _only_hermit_is_wrong(self, case: Case, answers: dict) -> bool:
        ours = {name: answer for name, answer in answers.items() if name != HERMIT}
        agreed = _reference(ours)
        if agreed is None or _culprits(ours):
            return False
        tells = [step for step in case.steps if isinstance(step, Tell)]
        return self.run("pellet", replace(case, steps=(*tells, case.steps[-1]))) == [ours[agreed]]

    def _shrunk(self, case: Case, answers: dict, culprit: str) -> tuple[Case, dict]:
        witness = _reference({name: a for name, a in answers.items() if name != EXPECTED})
        failure = not _decided(answers[culprit])
        if not failure and answers[witness] == answers[culprit]:
            return case, answers  # only the written answer disagrees, and it would not carry over
        deadline = time.monotonic() + SHRINK_SECONDS

        def faulty(candidate: Case) -> bool:
            if time.monotonic() > deadline:
                return False
            answer = self.run(culprit, candidate)[-1]
            if failure:
                return type(answer) is type(answers[culprit])
            other = self.run(witness, candidate)[-1]
            return _decided(answer) and _decided(other) and answer != other

        case = shrink(case, faulty)
        return case, {name: self.run(name, case)[-1] for name in answers if name != EXPECTED}


def _asks(case: Case) -> list[Ask]:
    return [step for step in case.steps if isinstance(step, Ask)]


def _ending_at(case: Case, number: int) -> Case:
    positions = [n for n, step in enumerate(case.steps) if isinstance(step, Ask)]
    return replace(case, steps=case.steps[: positions[number] + 1])


def _decided(answer: object) -> bool:
    return not isinstance(answer, NoAnswer)


def _reference(answers: dict) -> str | None:
    """The reasoner to believe: the case itself, the oracle, or else the first that decided."""
    return next((name for name, answer in answers.items() if _decided(answer)), None)


def _culprits(answers: dict) -> list[str]:
    right = answers.get(_reference(answers))
    return [
        name
        for name, answer in answers.items()
        if isinstance(answer, Failed)
        or (isinstance(answer, Undecided) and name in engines.COMPLETE)
        or (_decided(answer) and answer != right)
    ]


def _describe(case: Case, answers: dict) -> str:
    """The case, with the answer to believe; each reasoner's last answer is a comment above it."""
    sayers: dict[str, list[str]] = {}
    for name, answer in answers.items():
        if name != EXPECTED or _decided(answer):
            said = (
                write_answer(answer) if _decided(answer) else " ".join(repr(answer).split())[:300]
            )
            sayers.setdefault(said, []).append(name)
    believed = _reference(answers)
    last = Ask(case.steps[-1].query, answers.get(believed))
    about = f"The last answer is from: {believed}."
    comments = "".join(f"; {', '.join(group)}: {said}\n" for said, group in sayers.items())
    return comments + write_case(replace(case, about=about, steps=(*case.steps[:-1], last)))


def _tally(case: Case, runs: dict[str, list], counts: Counter) -> None:
    queries = [ask.query for ask in _asks(case)]
    told = {s for step in case.steps if isinstance(step, Tell) for s in step.statements}
    plain = case.unique_names and not any(_beyond_shiq(statement, "S") for statement in told)
    shiq = [plain and query[0] in ABOUT_INDIVIDUALS for query in queries]
    counts.update({("KBs", ""): 1, ("asks", ""): len(queries)})
    for reasoner, answers in runs.items():
        counts.update({("KBs", reasoner): 1, ("asks", reasoner): len(answers)})
        counts["decided", reasoner] += sum(map(_decided, answers))
        counts["time-outs", reasoner] += any(isinstance(answer, TimedOut) for answer in answers)
        # Any ask on an inconsistent KB is easy, so those are left out of the share.
        for counted, answer in zip(shiq, answers, strict=True):
            if counted and answer != INCONSISTENT:
                counts.update(
                    {("SHIQ asks", reasoner): 1, ("SHIQ decided", reasoner): _decided(answer)}
                )
                if reasoner == "compiled" and not _decided(answer):
                    counts["compiled left", answer.reason[:150]] += 1
    believed = [next(filter(_decided, column), None) for column in zip(*runs.values(), strict=True)]
    counts["inconsistent", ""] += INCONSISTENT in believed
    counts["entailing", ""] += INCONSISTENT not in believed and any(
        ("instance", member, query[1]) not in told
        for query, answer in zip(queries, believed, strict=True)
        if query[0] == "instances" and _is_literal(query[1])
        for member in answer or ()
    )


def _is_literal(concept: tuple) -> bool:
    return concept[0] == "c" or (concept[0] == "not" and concept[1][0] == "c")


def _beyond_shiq(term: tuple, sort: str) -> bool:
    if term[0] == "one_of" or any(names(term, sort, "A")):
        return True
    return any(_beyond_shiq(part, "C") for part_sort, part in parts(term, sort) if part_sort == "C")
