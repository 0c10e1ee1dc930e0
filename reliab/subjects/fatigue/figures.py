"""Where the governing hot spot's damage comes from: which seas, and which headings."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from reliab.probability.arrays import Array
from reliab.report.content import Item
from reliab.report.drawing import BLUE, GREY, Drawn, canvas, plain
from reliab.tables.table import Table

#: With more classes than this, the sea states are drawn as dots.
MOST_CLASSES = 60


def figures(item: Item) -> Iterator[Drawn]:
    damage = item.table.numbers("damage_per_year")
    if not damage.any():
        return
    worst = int(np.argmax(damage))

    def rows_of(side: str) -> Table:
        size = len(item.tables[side]) // len(damage)
        return item.tables[side].take(slice(worst * size, (worst + 1) * size))

    name = item.table.describe(worst)
    yield _sea_states(rows_of("sea_states"), name)
    if len(headings := rows_of("headings")) > 1:
        yield _headings(headings, name)


def _edges(middles: Array) -> Array:
    if len(middles) == 1:
        return middles[0] + np.array([-0.25, 0.25])
    between = (middles[1:] + middles[:-1]) / 2
    return np.r_[2 * middles[0] - between[0], between, 2 * middles[-1] - between[-1]]


def _sea_states(table: Table, name: str) -> Drawn:
    kind = table.keys[-1]
    period, hs = table.numbers(kind), table.numbers("hs")
    (x, column), (y, row) = (np.unique(values, return_inverse=True) for values in (period, hs))
    figure, panels = canvas(2, height=3.2)
    shown = ("probability", "time", "Blues"), ("share", "damage", "Oranges")
    for axes, (source, what, colours) in zip(panels, shown, strict=True):
        percent, style = 100 * table.numbers(source), {"cmap": colours, "vmin": 0}
        if max(len(x), len(y)) > MOST_CLASSES:
            drawn = axes.scatter(period, hs, 12, percent, rasterized=True, **style)
        else:
            grid = np.full((len(y), len(x)), np.nan)
            grid[row, column] = percent
            drawn = axes.pcolormesh(_edges(x), _edges(y), grid, **style)
        figure.colorbar(drawn, ax=axes, label=f"share of the {what} (%)")
        axes.set(xlabel=f"{kind.capitalize()} (s)", ylabel="Hs (m)")
        axes.grid(visible=False)
    caption = f"The scatter diagram, and the damage over it at the governing hot spot ({name})."
    return Drawn("sea_states", caption, figure)


def _headings(table: Table, name: str) -> Drawn:
    figure, axes = canvas(height=2.2)
    places = np.arange(len(table))
    axes.bar(places - 0.2, 100 * table.numbers("probability"), 0.4, color=GREY, label="time")
    axes.bar(places + 0.2, 100 * table.numbers("share"), 0.4, color=BLUE, label="damage")
    step = len(table) // 18 + 1
    axes.set_xticks(places[::step], [plain(text, 8) for text in table.texts("heading")[::step]])
    unit = " (degrees)" if table.is_numeric("heading") else ""
    axes.set(xlabel=f"heading{unit}", ylabel="share (%)")
    axes.grid(axis="x", visible=False)
    axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1))
    return Drawn("headings", f"The damage by heading at the governing hot spot ({name}).", figure)
