"""A suite's results as Markdown, and their place on a page."""

import os
import platform
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from bench.outcome import MACHINE_MEGABYTES, NOT_RUN, OUT_OF_MEMORY, TIME_OUT, Outcome
from bench.session import COMMAND, ELK, PEERS, SERVER, Results
from bench.workloads import Workload

Rows = Sequence[tuple[Workload, Results]]
MET, MISSED, UNKNOWN = "met", "**missed**", "not measured"


class Bound(NamedTuple):
    what: str
    target: str
    measured: str
    verdict: str


@dataclass
class Report:
    blocks: list[str] = field(default_factory=list)
    bounds: list[Bound] = field(default_factory=list)
    plot: Rows = ()
    bars: dict[tuple[str, str], Outcome] = field(default_factory=dict)
    """One workload to draw: the outcome of each system on each file."""

    def note(self, text: str) -> None:
        self.blocks.append(text)

    def table(self, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
        self.blocks.append(_table(header, rows, "---:"))

    def comparison(self, rows: Rows) -> None:
        peers = [*PEERS, *[ELK] * any(ELK in results for _, results in rows)]
        header = ["Workload", "Facts", "Tell", "Asks", "Server", "Command", *peers]
        self.table(header, (_comparison_row(*row, peers) for row in rows))

    def at_most(self, what: str, value: float | None, limit: float, unit: str = "x") -> None:
        self._bound(what, value, f"≤ {figure(limit)}", unit, value is not None and value <= limit)

    def at_least(self, what: str, value: float | None, limit: float, unit: str = "x") -> None:
        self._bound(what, value, f"≥ {figure(limit)}", unit, value is not None and value >= limit)

    def _bound(self, what: str, value: float | None, target: str, unit: str, met: bool) -> None:
        unit = "\N{MULTIPLICATION SIGN}" if unit == "x" else f" {unit}".rstrip()
        measured = "no result" if value is None else figure(value) + unit
        self.bounds.append(Bound(what, target + unit, measured, MET if met else MISSED))

    def against(self, name: str, results: Results, peer: str, limit: float = 1) -> None:
        """Bound our command's time by a peer's on the same file, if the peer was run.

        A peer's time-out is a lower bound on its time. A failed run says nothing of it.
        """
        what, ours, theirs = f"{name}: time against {peer}", results[COMMAND], results[peer]
        if NOT_RUN in (ours.problem, theirs.problem):
            return
        self.at_most(what, ratio(ours.of("seconds"), theirs.seconds), limit)
        _, target, measured, verdict = self.bounds.pop()
        if ours.problem:
            measured = f"our {ours.problem}"
        elif theirs.problem == TIME_OUT:
            measured, verdict = f"< {measured}", MET if verdict == MET else UNKNOWN
        elif theirs.problem:
            measured, verdict = f"its {theirs.problem}", UNKNOWN
        self.bounds.append(Bound(what, target, measured, verdict))

    def growth(self, what: str, small: tuple, large: tuple, of: str, limit: float) -> None:
        """Bound the growth between two (workload, outcome) pairs, per ten times the facts."""
        grown = ratio(large[1].of(of), small[1].of(of))
        self.at_most(what, grown and grown * 10 * small[0].facts / large[0].facts, limit)

    def markdown(self) -> str:
        bounds = [_table(["Bound", "Target", "Measured", ""], self.bounds, "---")]
        return "\n\n".join(self.blocks + (bounds if self.bounds else []))


def ratio(numerator: float | None, denominator: float | None) -> float | None:
    return numerator / denominator if numerator is not None and denominator else None


def figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{float(f'{value:.3g}'):f}".rstrip("0").rstrip(".")


def duration(seconds: float | None) -> str:
    if seconds is None:
        return "-"
    return f"{figure(seconds)} s" if seconds >= 1 else f"{figure(seconds * 1000)} ms"


def cell(outcome: Outcome) -> str:
    if outcome.problem == TIME_OUT:
        return f"{TIME_OUT} ({duration(outcome.seconds)})"
    if outcome.problem == OUT_OF_MEMORY:
        return f"{OUT_OF_MEMORY} ({outcome.megabytes / 1024:.0f} GB)"
    return outcome.problem or f"{duration(outcome.seconds)}, {outcome.megabytes:,.0f} MB"


def _comparison_row(workload: Workload, results: Results, peers: list[str]) -> list[str]:
    parts = [duration(results[SERVER].of(part)) for part in ("tell", "ask")]
    absent = Outcome(problem=NOT_RUN)
    cells = [cell(results.get(system, absent)) for system in (SERVER, COMMAND, *peers)]
    return [workload.name, f"{workload.facts:,}", *parts, *cells]


def _table(header: Sequence[str], rows: Iterable[Sequence[str]], rule: str) -> str:
    lines = [header, ["---", *[rule] * (len(header) - 1)], *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def machine() -> str:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    cores = len(os.sched_getaffinity(0))
    processor = model[1] if model else platform.machine()
    return f"{cores} cores of {processor}, {MACHINE_MEGABYTES / 1024:.0f} GB"


def page_of(suite: str, pages: Sequence[Path]) -> Path:
    """The page that holds the suite's results. The last one takes those that none holds."""
    marker = f"<!-- results: {suite} -->"
    return next((p for p in pages[:-1] if marker in p.read_text(encoding="utf-8")), pages[-1])


def update_page(page: Path, suite: str, text: str) -> None:
    """Replace what stands between the suite's two markers, and nothing else."""
    start, end = f"<!-- results: {suite} -->", f"<!-- end: {suite} -->"
    content = page.read_text(encoding="utf-8") if page.exists() else ""
    if start not in content:
        content += f"\n## {suite}\n\n{start}\n{end}\n"
    before, after = content.partition(start)[0], content.partition(end)[2]
    page.write_text(f"{before}{start}\n{text}\n{end}{after}", encoding="utf-8")
