"""Beta over a structure's years, and its variables before and after what has been seen."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from reliab.probability.arrays import Array
from reliab.report.content import Item
from reliab.report.drawing import BETA, BLUE, GREY, WIDTH, Drawn, canvas, plain
from reliab.report.figures import sweeps
from reliab.report.headings import written
from reliab.report.rows import margins
from reliab.tables.table import Table

MOST_VARIABLES, ACROSS = 12, 3


def figures(item: Item) -> Iterator[Drawn]:
    rows = _most_critical(item.table)
    if rows.size and len(item.tables.get("years", ())):
        yield _years(item, np.sort(rows))
    for row in rows.tolist() if "updated" in item.tables else ():
        case = item.table.take(slice(row, row + 1))
        if len(variables := _of_case(item.tables["updated"], case)):
            yield _updated(variables, case.describe(0, by=_without_method(case.keys)))
            return


def _without_method(keys: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(key for key in keys if key != "method")


def _most_critical(table: Table) -> Array:
    answered = np.flatnonzero(np.isfinite(table.numbers("beta")))
    return answered[np.argsort(margins(table)[answered], kind="stable")][: sweeps.MOST_LINES]


def _of_case(side: Table, case: Table) -> Table:
    return side.take(side.numbers("case") == case.numbers("case")[0])


def _years(item: Item, rows: Array) -> Drawn:
    table = item.table
    figure, panels = canvas(2, height=3.4)
    for axes, basis in zip(panels, ("cumulative", "annual"), strict=True):
        for row in rows.tolist():
            years = _of_case(item.tables["years"], table.take(slice(row, row + 1)))
            is_named = basis == "cumulative" and len(table) > 1
            axes.plot(
                years.numbers("year"),
                years.numbers(f"beta_{basis}"),
                marker="o" * (len(years) < 3),
                label=plain(table.describe(row) or f"case {row}", 40) if is_named else None,
            )
        if basis == item.entry.lifetime.basis:
            sweeps.target_lines(axes, table.take(rows))
        axes.set(xlabel="age (years)", ylabel=f"{basis} {BETA[0].lower()}{BETA[1:]}")
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
    if any(axes.get_legend_handles_labels()[0] for axes in panels):
        figure.legend(loc="outside lower center", ncols=3)
    some = f", in the {len(rows)} most critical of {len(table):,} cases" * (len(rows) < len(table))
    return Drawn("life", f"Beta over the years{some}.", figure)


def _updated(table: Table, case: str) -> Drawn:
    """The variables that have moved most come first."""
    before, after = (
        np.stack([table.numbers(f"{part}_{when}") for part in ("low", "median", "high")])
        for when in ("before", "after")
    )
    moved = np.abs(after - before).max(axis=0) / np.maximum(before[2] - before[0], 1e-300)
    rows = np.argsort(-np.nan_to_num(moved), kind="stable")[:MOST_VARIABLES].tolist()
    across = min(len(rows), ACROSS)
    down = -(-len(rows) // across)
    figure = Figure(
        figsize=(WIDTH * (across + 0.5) / (ACROSS + 0.5), 1.2 * down), layout="constrained"
    )
    for place, row in enumerate(rows):
        axes = figure.add_subplot(down, across, place + 1)
        for height, (values, colour) in enumerate(((after, BLUE), (before, GREY))):
            axes.plot(values[[0, 2], row], [height] * 2, color=colour, lw=3, solid_capstyle="butt")
            axes.plot(values[1, row], height, "o", color=colour, mec="white", ms=7)
        name, unit = table.texts("variable")[row], table.texts("unit")[row]
        axes.set(xlabel=plain(written(name) + f" ({unit})" * bool(unit)), ylim=(-0.6, 1.6))
        axes.set_yticks([0, 1], ["after", "before"] if place % across == 0 else ["", ""])
        axes.grid(axis="y", visible=False)
        axes.locator_params(axis="x", nbins=4)
    where = f" ({case})" if case else ""
    caption = f"The variables before and after what has been seen{where}"
    return Drawn("updated", f"{caption}: the median, and the 5% and 95% fractiles.", figure)
