"""Tested against predicted resistances, with the lines that the tests give."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from reliab.report.content import Item
from reliab.report.drawing import BLUE, GREEN, GREY, RED, Drawn, axis_label, canvas
from reliab.tables.grouping import grouped

MOST_GROUPS = 4
#: By the column that gives its slope: a line's name, colour and dashes.
_LINES = {
    "b": ("mean, b", BLUE, "-"),
    "r_k": ("characteristic", GREEN, "--"),
    "r_d": ("design", RED, "-."),
}


def of_resistance_model(item: Item) -> Iterator[Drawn]:
    table, tests = item.table, item.tables["tests"]
    tested, predicted = tests.numbers("tested"), tests.numbers("predicted")
    members = grouped(tests, tests.keys[:-1]).members()
    answered = np.flatnonzero(table.texts("status") == "ok")
    for group in answered[:MOST_GROUPS].tolist():
        rows = members[group]
        ends = np.array([0, 1.08 * predicted[rows].max()])
        figure, axes = canvas(height=3.6)
        axes.plot(ends, ends, color=GREY, ls=":", lw=1, label="tested = predicted")
        for column, (name, colour, dashes) in _LINES.items():
            slope = table.numbers(column)[group]
            axes.plot(ends, slope * ends, color=colour, ls=dashes, label=f"{name}: {slope:.3f}")
        axes.plot(predicted[rows], tested[rows], "o", color="#444444", label=f"{len(rows)} tests")
        axes.set(xlabel=axis_label(tests, "predicted"), ylabel=axis_label(tests, "tested"))
        axes.set(xlim=ends, ylim=(0, None))
        axes.legend(loc="upper left")
        which = f" for {table.describe(group)}" if table.keys else ""
        caption = (
            f"Tested against predicted resistance{which}. The characteristic and design lines "
            "also allow for the scatter of the basic variables."
        )
        yield Drawn(f"tests{group + 1}", caption, figure)
