"""What came of one system's run on one workload."""

import os
from dataclasses import dataclass, field

from bench.workloads import Answers, Workload

TIME_OUT, CRASH, WRONG, ERROR, NOT_RUN = "time-out", "crash", "wrong answer", "error", "not run"
OUT_OF_MEMORY = "out of memory"
MACHINE_MEGABYTES = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**20


@dataclass
class Outcome:
    seconds: float = 0.0
    megabytes: float = 0.0
    problem: str = ""
    """If set, the figures are no result; past a limit, ``seconds`` is how long it had run."""
    detail: str = ""
    tell: float = 0.0
    asks: dict[str, float] = field(default_factory=dict)
    cpu: float = 0.0
    """The seconds that a command and its children kept a core busy."""

    @property
    def ask(self) -> float:
        return sum(self.asks.values())

    def of(self, figure: str) -> float | None:
        return None if self.problem else getattr(self, figure)

    def check(self, workload: Workload, answers: Answers) -> "Outcome":
        for label, expected in workload.expected.items():
            if (found := answers.get(label, frozenset())) != expected:
                self.problem, self.detail = WRONG, f"{label}: {difference(found, expected)}"
                break
        return self


def difference(found: object, expected: object) -> str:
    if isinstance(found, frozenset) and isinstance(expected, frozenset):
        return f"{len(expected - found)} of {len(expected)} missing, {len(found - expected)} extra"
    return f"{str(found)[:80]} instead of {str(expected)[:80]}"
