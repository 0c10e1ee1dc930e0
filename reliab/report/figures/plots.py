"""The figures that an entry asks for under ``show``."""

from __future__ import annotations

from collections.abc import Iterator

from reliab.report.cells import is_probability
from reliab.report.content import Item
from reliab.report.drawing import BETA, Drawn, axis_label, canvas
from reliab.report.figures import lines
from reliab.report.headings import in_words
from reliab.report.views import rows_of
from reliab.tables.table import Table


def figures(item: Item) -> Iterator[Drawn]:
    for number, plot in enumerate(item.entry.show.plots, 1):
        rows = rows_of(item, plot)
        table = rows.table
        x, ys = table.find(plot.x), [table.find(y) for y in plot.y]
        chart = lines.Chart(rows, x, plot.by)
        caption = chart.caption(in_words(ys), plot.panels)
        if not len(table):
            yield Drawn(f"plot{number}", f"{caption} No row is left.", canvas(height=1)[0])
            continue
        figure = chart.figure(lines.panels_by(table, plot.panels, ys), _y_label(table, ys))
        if all(is_probability(y) and (table.numbers(y, missing=True) > 0).any() for y in ys):
            figure.axes[0].set_yscale("log")  # which the panels share
        yield Drawn(f"plot{number}", caption, figure)


def _y_label(table: Table, columns: list[str]) -> str:
    """Several are named in the legend."""
    if "beta" in columns and lines.are_betas(columns):
        return BETA
    return axis_label(table, columns[0]) if len(columns) == 1 else ""
