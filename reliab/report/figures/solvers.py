"""How a surrogate was learnt: its predictions against the solver's outputs, and pf by round."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from matplotlib.ticker import MaxNLocator

from reliab.errors import counted
from reliab.report.content import Item
from reliab.report.drawing import BLUE, GREEN, GREY, RED, Drawn, axis_label, canvas, plain
from reliab.report.figures.sweeps import legend
from reliab.stages.analyses.runs import PREDICTED
from reliab.tables.table import Table

MOST_OUTPUTS, MOST_CASES = 3, 8
_STYLES = {
    "start": ("a later case's start", GREY, "s"),
    "learn": ("while learning", BLUE, "o"),
    "edge": ("near failed runs", "black", "x"),
    "probe": ("probes far out", GREEN, "^"),
    "confirm": ("on the surface, to confirm", RED, "D"),
}


def figures(item: Item) -> Iterator[Drawn]:
    if (runs := item.tables.get("runs")) is None or not len(runs):
        return
    learnt = [name for name in runs.columns if PREDICTED.format(name) in runs.columns]
    if np.isfinite(runs.numbers(PREDICTED.format(learnt[0]))).any():
        yield _predicted(runs, learnt[:MOST_OUTPUTS])
    rounds = item.tables.get("rounds")
    if rounds is not None and (rounds.numbers("pf") > 0).any():
        yield _by_round(rounds)


def _predicted(runs: Table, outputs: list[str]) -> Drawn:
    figure, panels = canvas(len(outputs), height=3.4 if len(outputs) == 1 else 2.6)
    purposes = runs.texts("purpose")
    for axes, name in zip(np.atleast_1d(panels), outputs, strict=True):
        computed, predicted = runs.numbers(name), runs.numbers(PREDICTED.format(name))
        is_pair = np.isfinite(computed + predicted)
        for purpose, (label, colour, marker) in _STYLES.items():
            if (shown := is_pair & (purposes == purpose)).any():
                axes.plot(
                    computed[shown], predicted[shown], marker, color=colour, label=label, alpha=0.75
                )
        middle = float(np.median(computed[is_pair])) if is_pair.any() else 0.0
        axes.axline((middle, middle), slope=1, color="black", lw=0.7, zorder=1)
        label = axis_label(runs, name)
        axes.set(xlabel=f"{label}, computed", ylabel=f"{label}, predicted")
    legend(axes)
    caption = (
        f"The solver's outputs against the surrogate's, as predicted before each run. Of "
        f"{counted(len(runs), 'run')}, those that came before any surrogate are left out."
    )
    return Drawn("predicted", caption, figure)


def _by_round(rounds: Table) -> Drawn:
    figure, axes = canvas()
    case, pf = rounds.numbers("case"), rounds.numbers("pf")
    cases = np.unique(case[pf > 0])
    shown = cases[np.unique(np.linspace(0, len(cases) - 1, MOST_CASES).astype(int))]
    for each in shown:
        rows = np.flatnonzero((case == each) & (pf > 0))
        own = rounds.take(rows)
        label = own.describe(0, [key for key in own.keys if key != "round"])
        (line,) = axes.plot(own.numbers("runs"), pf[rows], "o-", lw=1, label=plain(label) or None)
        widening = 1 + np.minimum(own.numbers("doubt"), 9)
        band = pf[rows] / widening, np.minimum(pf[rows] * widening, 1)
        axes.fill_between(own.numbers("runs"), *band, color=line.get_color(), alpha=0.15, lw=0)
    axes.set(xlabel="Runs of the solver", ylabel="pf", yscale="log")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    legend(axes)
    some = f", in {len(shown)} of {len(cases):,} cases" * (len(shown) < len(cases))
    caption = (
        f"pf after each round{some}, from a small sample of the surrogate. The band is the "
        "surrogate's own doubt, and no bound on the error."
    )
    return Drawn("rounds", caption, figure)
