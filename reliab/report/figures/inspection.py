"""Annual beta over the service life, with and without the inspections."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from reliab.report.content import Item
from reliab.report.drawing import BLUE, GREY, RED, Drawn, plain
from reliab.report.figures.fatigue_life import history, lowest_joints
from reliab.tables.grouping import matches

MOST_PANELS = 6


def figures(item: Item) -> Iterator[Drawn]:
    table, visits = item.table, item.tables["plan"]
    target = table.numbers("target_beta") if item.entry.target_beta else np.zeros(len(table))
    joints, which = lowest_joints(table, table.numbers("beta_uninspected") - target, MOST_PANELS)
    if not joints.size:
        return
    across = min(len(joints), 2)
    down = -(-len(joints) // across)
    figure = Figure(figsize=(7.2, 0.9 + 2 * down), layout="constrained")
    visit, of_joint = matches(visits, table, table.keys)
    for place, joint in enumerate(map(int, joints), 1):
        axes = figure.add_subplot(down, across, place)
        updated = history(item, joint, "beta_annual")
        years, edges = visits.numbers("year")[visit[of_joint == joint]], np.arange(len(updated) + 1)
        bare = history(item, joint, "beta_uninspected")
        axes.stairs(bare, edges, baseline=None, color=GREY, label="never inspected")
        axes.stairs(updated, edges, baseline=None, color=BLUE, lw=1.5, label="nothing found")
        axes.plot(years, updated[years.astype(int) - 1], "^", color=RED, ms=6, label="inspection")
        if item.entry.target_beta:
            axes.axhline(target[joint], color="black", ls="--", lw=1, label="target")
        axes.set(xlabel="years in service", ylabel="annual \u03b2", xlim=(0, len(updated)))
        axes.set_title(plain(table.describe(joint), 48) if item.entry.joints else "")
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=4)
    caption = f"Annual beta with inspections that find nothing{which}."
    yield Drawn("inspections", caption, figure)
