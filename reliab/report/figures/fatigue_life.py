"""Cumulative and annual beta over the service life."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from matplotlib.ticker import MaxNLocator

from reliab.probability.arrays import Array
from reliab.report.content import Item
from reliab.report.drawing import BETA, Drawn, canvas, plain
from reliab.report.figures import sweeps
from reliab.report.rows import margins
from reliab.tables.table import Table


def lowest_joints(table: Table, order: Array, most: int) -> tuple[Array, str]:
    """The joints with an answer that come first in an order, and words for which they are."""
    answered = np.flatnonzero(np.isfinite(table.numbers("beta")))
    chosen = np.sort(answered[np.argsort(order[answered], kind="stable")][:most])
    some = f", for the {len(chosen)} most critical of {len(table):,} joints"
    return chosen, some if len(chosen) < len(table) else ""


def history(item: Item, joint: int, column: str) -> Array:
    """One joint's values, year by year."""
    years = item.tables["years"]
    starts = [*np.flatnonzero(years.numbers("year") == 1).tolist(), len(years)]
    rows = years.take(slice(starts[joint], starts[joint + 1]))
    return rows.numbers(column, missing=True)


def figures(item: Item) -> Iterator[Drawn]:
    table = item.table
    joints, which = lowest_joints(table, margins(table), sweeps.MOST_LINES)
    if not joints.size:
        return
    figure, panels = canvas(2, height=3.6)
    for axes, basis in zip(panels, ("cumulative", "annual"), strict=True):
        for joint in map(int, joints):
            beta = history(item, joint, f"beta_{basis}")
            label = plain(table.describe(joint), 40) if basis == "cumulative" else None
            axes.plot(np.arange(1, len(beta) + 1), beta, marker="o" * (len(beta) < 3), label=label)
        if basis == item.entry.basis:
            sweeps.target_lines(axes, table.take(joints))
        axes.set(xlabel="year of service", ylabel=f"{basis} {BETA}")
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
    figure.legend(loc="outside lower center", ncols=3)
    yield Drawn("life", f"Beta over the service life{which}.", figure)
