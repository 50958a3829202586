"""Put a case to several reasoners, decide whose fault a difference is, and shrink the case."""

import time
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from digserver.config import Settings
from digserver.service import Service
from tests import engines
from tests.differential.oracle import ORACLES, Oracle
from tests.differential.refutation import refutes
from tests.differential.shrink import shrink
from tests.differential.summary import tally
from tests.engines import Failed, Undecided, decided
from tests.layouts import run_over_sql
from tests.notation import INCONSISTENT, Ask, Case, Tell, write_answer, write_case

DATABASES = ("sqlite", "duckdb", "postgresql")
EXPECTED, FRESH, MODEL = "expected", "fresh", "the hidden model"
VARIANTS = ("interpreter", "search", *engines.SWITCHES)
FAULT, REFUTED, DISPUTED = "faults", "refuted", "disputed"
"""Ours; the first oracle's, as the hidden model shows; and the word of one oracle against ours."""
MOST_CONSULTATIONS = 4
"""An oracle that goes wrong on a KB does so on many asks, and the other oracles are slow."""


@dataclass
class Verdict:
    name: str
    counts: Counter = field(default_factory=Counter)
    """Tallies and seconds, by (what, reasoner)."""
    report: str = ""
    """The fault, if there is one, in the notation of the case files."""
    aside: str = ""
    """Otherwise, any difference from an oracle that is not our fault."""


@dataclass
class Difference:
    """A disagreement on the last ask of a case."""

    kind: str
    case: Case
    answers: dict
    culprits: list[str]
    witness: str | None = None
    """Who shows the culprits wrong. A failure needs nobody."""


class Comparison:
    """``tested`` names our configurations or, to test the tester, oracles."""

    def __init__(
        self,
        tested: Sequence[str],
        seconds: float = 5,
        oracles: Sequence[str] = (),
        postgresql: str | None = None,
        shrink_seconds: float = 30,
        shrink_refuted: bool = False,
    ) -> None:
        self.tested, self.postgresql = tested, postgresql
        self.oracles = [name for name in oracles if name not in tested]
        self.shrink_seconds, self.shrink_refuted = shrink_seconds, shrink_refuted
        self.peers = {n: Oracle(n, seconds) for n in ORACLES if n in (*oracles, *tested)}
        self.service = Service(Settings().updated(limits={"ask_seconds": seconds}))
        self.service.warm_up()

    def close(self) -> None:
        self.service.close()
        for peer in self.peers.values():
            peer.close()

    def run(self, reasoner: str, case: Case) -> list:
        if reasoner == EXPECTED:
            return [Undecided("") if ask.expected is None else ask.expected for ask in case.asks]
        if reasoner == FRESH:
            return engines.run_afresh(self.service, case, "tableau")
        if reasoner in self.peers:
            return self.peers[reasoner].run(case)
        if reasoner in DATABASES:
            return run_over_sql(self.service.settings, case, reasoner, self.postgresql)
        return engines.run(self.service, case, reasoner)

    def last(self, reasoner: str, case: Case):
        """The last answer. Only our engines are put through the history before it."""
        if reasoner == FRESH or reasoner in self.peers:
            *_, (told, queries) = case.stages()
            case = replace(case, steps=(Tell(tuple(told)), Ask(queries[-1])))
        return self.run(reasoner, case)[-1]

    def judge(self, case: Case, turn: int | None = None) -> Verdict:
        """With a ``turn``, only one of the compiled engine's variants is run."""
        verdict, chosen = Verdict(case.name), self.tested
        if turn is not None and (variants := [name for name in chosen if name in VARIANTS]):
            variant = variants[turn % len(variants)]
            chosen = [name for name in chosen if name not in VARIANTS or name == variant]
        stages = list(case.stages())
        if len(stages) < 2 and "tableau" in chosen:
            chosen = [name for name in chosen if name != FRESH]
        runs = {}
        for reasoner in [EXPECTED, *self.oracles[:1], *chosen]:
            clock = time.monotonic if reasoner in self.peers else time.process_time
            start = clock()
            runs[reasoner] = self.run(reasoner, case)
            verdict.counts["seconds", reasoner] += clock() - start
        models = [
            model for told, queries in stages for model in [_model(case, told)] * len(queries)
        ]
        tally(case, runs, models, verdict.counts)
        if difference := self._worst(case, runs, models):
            self._record(difference, verdict)
        return verdict

    def _worst(self, case: Case, runs: dict[str, list], models: list) -> Difference | None:
        """The first fault, or else the most doubtful difference from the oracle."""
        asides = []
        ends = [n + 1 for n, step in enumerate(case.steps) if isinstance(step, Ask)]
        for number, (end, model) in enumerate(zip(ends, models, strict=True)):
            answers = {name: run[number] for name, run in runs.items()}
            consulting = len(asides) < MOST_CONSULTATIONS
            found = self._examine(replace(case, steps=case.steps[:end]), answers, model, consulting)
            if found and found.kind == FAULT:
                return found
            asides += [found] if found else []
        return max(asides, key=lambda aside: aside.kind == DISPUTED, default=None)

    def _examine(self, case: Case, answers: dict, model, consulting: bool) -> Difference | None:
        ours = {name: answer for name, answer in answers.items() if name not in self.oracles}
        if failed := [name for name, answer in ours.items() if _is_failure(name, answer)]:
            return Difference(FAULT, case, answers, failed)
        said = {name: answer for name, answer in answers.items() if decided(answer)}
        wrong = {a for a in set(said.values()) if model and refutes(model, case.steps[-1].query, a)}
        ours = {name: answer for name, answer in said.items() if name in ours}
        if refuted := [name for name, answer in ours.items() if answer in wrong]:
            return Difference(FAULT, case, answers, refuted, MODEL)
        if len(set(ours.values())) > 1:
            # The written answer is believed, or else whoever has the oracle on its side.
            theirs = [said[name] for name in self.oracles if name in said]
            witness = max(ours, key=lambda name: (name == EXPECTED, ours[name] in theirs))
            culprits = [name for name, answer in ours.items() if answer != ours[witness]]
            return Difference(FAULT, case, answers, culprits, witness)
        if not ours or len(set(said.values())) == 1:
            return None
        first = self.oracles[0]
        found = Difference(
            REFUTED if said[first] in wrong else DISPUTED, case, dict(answers), list(ours), first
        )
        return self._arbitrated(found, model) if consulting and found.kind == DISPUTED else found

    def _arbitrated(self, found: Difference, model) -> Difference:
        """Ask further oracles, until two of them agree on some point against all our engines."""
        answers, ask = found.answers, found.case.steps[-1].query
        ours = answers[found.culprits[0]]
        points = _points(ours, answers[found.witness])
        for oracle in self.oracles[1:]:
            answers[oracle] = theirs = self.last(oracle, found.case)
            if decided(theirs) and not (model and refutes(model, ask, theirs)):
                if points & _points(ours, theirs):
                    return replace(found, kind=FAULT)
                points |= _points(ours, theirs)
        return found

    def _record(self, difference: Difference, verdict: Verdict) -> None:
        # The other oracles may cope with a smaller case, and then side with the first.
        if self.shrink_refuted or difference.kind != REFUTED:
            difference = self._shrunk(difference)
        verdict.counts[difference.kind, ""] = 1
        if difference.kind == FAULT:
            verdict.counts.update((FAULT, culprit) for culprit in difference.culprits)
            verdict.report = _describe(difference)
        elif self.shrink_refuted or difference.kind == DISPUTED:
            verdict.aside = (
                f"; {difference.kind}, and not counted as a fault:\n{_describe(difference)}"
            )
        else:
            verdict.aside = f"; {verdict.name}: {MODEL} refutes {difference.witness}"

    def _shrunk(self, found: Difference) -> Difference:
        culprits = [name for name in found.culprits if name != EXPECTED]
        if not culprits or found.witness == EXPECTED:
            return found  # a written answer would not carry over
        involved = [name for name in (found.witness, culprits[0]) if name in found.answers]

        def examined(case: Case, reasoners: list[str], consulting: bool) -> Difference | None:
            answers = {name: self.last(name, case) for name in reasoners}
            *_, (told, _) = case.stages()
            return self._examine(case, answers, _model(case, told), consulting)

        def faulty(case: Case) -> bool:
            again = examined(case, involved, consulting=found.kind == FAULT)
            if again is None or again.kind not in (found.kind, FAULT):
                return False
            before, after = (d.answers[culprits[0]] for d in (found, again))
            return decided(after) if decided(before) else repr(after)[:40] == repr(before)[:40]

        deadline = time.monotonic() + self.shrink_seconds
        case = shrink(found.case, faulty, lambda: time.monotonic() < deadline)
        everyone = [name for name in found.answers if name not in (EXPECTED, *self.oracles[1:])]
        return examined(case, everyone, consulting=True) or found


def _model(case: Case, told: list):
    hidden = getattr(case, "model", None)
    return hidden and hidden.of(told, case.unique_names)


def _is_failure(reasoner: str, answer: object) -> bool:
    complete = reasoner in (*engines.COMPLETE, FRESH)
    return isinstance(answer, Failed) or (complete and isinstance(answer, Undecided))


def _points(ours: object, theirs: object) -> set:
    """What one answer holds against the other."""
    if isinstance(ours, frozenset) and isinstance(theirs, frozenset):
        return set(ours ^ theirs)
    if ours == theirs:
        return set()
    return {"consistent" if ours == INCONSISTENT else theirs}


def _describe(difference: Difference) -> str:
    """The case, with the answer to believe; each reasoner's last answer is a comment above it."""
    case, answers, witness = difference.case, difference.answers, difference.witness
    sayers: dict[str, list[str]] = {}
    for name, answer in answers.items():
        if name != EXPECTED or decided(answer):
            said = write_answer(answer) if decided(answer) else " ".join(repr(answer).split())
            sayers.setdefault(said[:400], []).append(name)
    comments = "".join(f"; {', '.join(group)}: {said}\n" for said, group in sayers.items())
    if witness == MODEL:
        comments += f"; {MODEL} refutes {', '.join(difference.culprits)}\n"
    others = [
        name for name in answers if name not in difference.culprits and decided(answers[name])
    ]
    believed = witness if witness in answers else next(iter(others), None)
    last = Ask(case.steps[-1].query, answers.get(believed))
    about = f"The last answer is from: {believed}."
    return comments + write_case(replace(case, about=about, steps=(*case.steps[:-1], last)))
