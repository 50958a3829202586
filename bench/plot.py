"""The scaling plot of a series of workloads."""

from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from bench.outcome import NOT_RUN
from bench.report import Rows
from bench.session import PEERS, SYSTEMS

COLOURS = dict(zip(SYSTEMS, ["#0072b2", "#56b4e9", "#d55e00", "#009e73", "#cc79a7"], strict=True))
PANELS = {"seconds": "Seconds to load and answer", "megabytes": "Peak memory (MB)"}


def draw(rows: Rows, path: Path) -> None:
    figure = Figure(figsize=(9, 3.8), layout="constrained")
    panels = figure.subplots(1, len(PANELS))
    for axes, (measure, title) in zip(panels, PANELS.items(), strict=True):
        for system, colour in COLOURS.items():
            points = [(w.facts, r[system].of(measure)) for w, r in rows if not r[system].problem]
            if points:
                label, style = (system, "o--") if system in PEERS else (f"digserver {system}", "o-")
                axes.plot(*zip(*points, strict=True), style, color=colour, label=label)
        axes.set(xscale="log", yscale="log", xlabel="Facts", title=title)
        axes.grid(alpha=0.25)
        axes.spines[["top", "right"]].set_visible(False)
    if any(o.problem not in ("", NOT_RUN) for _, results in rows for o in results.values()):
        figure.supxlabel("A time-out, a crash or a wrong answer has no point.", fontsize="small")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside right upper", frameon=False)
    path.parent.mkdir(exist_ok=True)
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "digserver"}):
        figure.savefig(path, metadata={"Date": None})
