"""Plots: how a series of workloads scales, and how commands compare on one."""

from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from bench.outcome import NOT_RUN, Outcome
from bench.report import Rows, duration
from bench.session import PEERS, SERVER, SYSTEMS

COLOURS = dict(zip(SYSTEMS, ["#0072b2", "#56b4e9", "#d55e00", "#009e73", "#cc79a7"], strict=True))
PANELS = {"seconds": "Seconds to load and answer", "megabytes": "Peak memory (MB)"}
BARS = {"seconds": "Wall time", "cpu": "CPU time", "megabytes": "Peak memory"}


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
    _save(figure, path)


def compare(outcomes: dict[tuple[str, str], Outcome], path: Path) -> None:
    figure = Figure(figsize=(9, 0.6 + 0.36 * len(outcomes)), layout="constrained")
    panels = figure.subplots(1, len(BARS), sharey=True)
    names = [f"{system if system in PEERS else 'digserver'}, {file}" for system, file in outcomes]
    colours = [COLOURS[system if system in PEERS else SERVER] for system, _ in outcomes]
    for axes, (measure, title) in zip(panels, BARS.items(), strict=True):
        shown = "{:,.0f} MB".format if measure == "megabytes" else duration
        values = [outcome.of(measure) or 0 for outcome in outcomes.values()]
        labels = [o.problem or shown(o.of(measure)) for o in outcomes.values()]
        axes.bar_label(axes.barh(names, values, 0.7, color=colours), labels, padding=4)
        axes.set(xticks=[], xmargin=0.45)
        axes.set_title(title, loc="left")
        axes.tick_params(length=0)
        axes.spines[["top", "right", "bottom"]].set_visible(False)
    panels[0].invert_yaxis()
    _save(figure, path)


def _save(figure: Figure, path: Path) -> None:
    path.parent.mkdir(exist_ok=True)
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "digserver"}):
        figure.savefig(path, metadata={"Date": None})
