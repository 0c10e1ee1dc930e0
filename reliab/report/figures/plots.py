"""The figures that an entry asks for under ``show``."""

from __future__ import annotations

from collections.abc import Iterator

from reliab.report.content import Item
from reliab.report.drawing import BETA, Drawn, axis_label
from reliab.report.figures import lines
from reliab.report.headings import in_words
from reliab.report.views import rows_of


def figures(item: Item) -> Iterator[Drawn]:
    for number, plot in enumerate(item.entry.show.plots, 1):
        rows = rows_of(item, plot)
        table = rows.table
        if not len(table):
            continue
        x, ys = table.find(plot.x), [table.find(y) for y in plot.y]
        y_label = ", ".join(axis_label(table, y) for y in ys)
        if "beta" in ys and lines.are_betas(ys):
            y_label = BETA
        figure = lines.plot(lines.panels_by(rows, plot.panels, ys), table, x, plot.by, y_label)
        yield Drawn(
            f"plot{number}", lines.caption(in_words(ys), rows, x, plot.by, plot.panels), figure
        )
