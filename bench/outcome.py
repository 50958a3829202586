"""What came of one system's run on one workload."""

from dataclasses import dataclass, field

from bench.workloads import Answers, Workload

TIME_OUT, CRASH, WRONG, ERROR, NOT_RUN = "time-out", "crash", "wrong answer", "error", "not run"


@dataclass
class Outcome:
    seconds: float = 0.0
    megabytes: float = 0.0
    problem: str = ""
    """If set, the figures are no result; after a time-out, ``seconds`` is the limit."""
    detail: str = ""
    tell: float = 0.0
    asks: dict[str, float] = field(default_factory=dict)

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
