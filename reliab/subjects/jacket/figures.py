"""Reserve strength by heading, and the governing ratio as the jacket subsides."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from reliab.report.content import Item
from reliab.report.drawing import RED, Drawn, axis_label, canvas, plain
from reliab.report.figures import sweeps
from reliab.tables.grouping import grouped
from reliab.tables.table import Table

RSR = "reserve strength ratio"
_DASHES = ("--", "-.", ":")


def of_reserve_strength(item: Item) -> Iterator[Drawn]:
    yield _by_heading(item)
    table = item.table
    if item.entry.subsidence and len(grouped(table, table.keys[-1:])) > 1:
        figure, axes = canvas()
        sweeps.against(axes, table, table.keys[-1], "rsr", table.keys)
        if item.entry.unity_checks and (over := table.numbers("unity_check") > 1).any():
            points = (table.numbers(name)[over] for name in (table.keys[-1], "rsr"))
            axes.plot(*points, "x", color=RED, ms=9, mew=1.5, label="unity check above 1")
        _finish(axes, table)
        yield Drawn("subsidence", "Reserve strength at the governing heading.", figure)


def _by_heading(item: Item) -> Drawn:
    runs = item.tables["headings"]
    *state, heading = runs.keys
    rsr, governs = runs.numbers("rsr"), runs.numbers("governs") == 1
    headings = grouped(runs, [heading])
    numeric = runs.is_numeric(heading)
    x = runs.numbers(heading, missing=True) if numeric else headings.of_row
    places = np.unique(x)
    states = grouped(runs, state).members()
    weakest = np.sort(np.argsort([rsr[rows].min() for rows in states])[: sweeps.MOST_LINES])
    figure, axes = canvas(height=3.3)
    for rows in (states[i] for i in weakest):
        line = np.full(len(places), np.nan)  # a heading that was not run leaves a gap
        line[np.searchsorted(places, x[rows])] = rsr[rows]
        label = plain(runs.describe(int(rows[0]), by=tuple(state)), 40)
        axes.plot(places, line, marker="o", lw=1.2, label=label or None)
    shown = np.concatenate([states[i][governs[states[i]]] for i in weakest])
    axes.plot(x[shown], rsr[shown], "o", ms=9, mfc="none", mec="black", label="governs")
    if not numeric:
        axes.set_xticks(places, [plain(text, 12) for text in runs.texts(heading)[headings.first]])
    elif len(places) <= 16:
        axes.set_xticks(places[np.isfinite(places)])
    axes.set_xlabel(axis_label(runs, heading))
    _finish(axes, item.table)
    which = f", in the {len(weakest)} weakest of {len(states):,} states" * (
        len(states) > len(weakest)
    )
    return Drawn("headings", f"Reserve strength by heading{which}.", figure)


def _finish(axes: Any, table: Table) -> None:
    levels = sorted(table.facts["levels"].items(), key=lambda level: -level[1])
    for i, (name, required) in enumerate(levels):
        label = f"{plain(name, 24)} needs {required:g}"
        axes.axhline(required, color="black", ls=_DASHES[i % len(_DASHES)], lw=0.9, label=label)
    axes.set_ylabel(RSR)
    sweeps.legend(axes)
