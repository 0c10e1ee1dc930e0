"""What a portfolio is plotted against unless the study says: its load ratio, for each material."""

from __future__ import annotations

from collections.abc import Collection
from typing import NamedTuple

from reliab.report.figures import lines, sweeps
from reliab.report.views import MOST_ROWS
from reliab.stages.analyses.loads import OF_COMBINATIONS
from reliab.stages.columns import case_columns
from reliab.tables.grouping import differs_within, grouped
from reliab.tables.table import Table


class Layout(NamedTuple):
    x: str
    by: list[str]
    panels: list[str]


def layout_of(cases: Table, grid: Collection[str]) -> Layout | None:
    """The longest sweep, a line for each value of the first label, and panels for the second.

    The sweep is an axis of the grid or, if there is none, a column that varies within a label.
    """
    if len(cases) > MOST_ROWS:
        return None
    given = [name for name in case_columns(cases) if name not in OF_COMBINATIONS]
    ranked = sorted(
        given, key=lambda name: ("material" not in name.casefold(), name not in cases.keys)
    )
    labels = [
        name
        for name in ranked
        if not cases.is_numeric(name) and 1 < len(grouped(cases, [name])) <= lines.MOST_LINES
    ]
    by = labels[:1]
    groups = grouped(cases, by)
    varying = [name for name in given if differs_within(cases, groups, name)]
    axes = [name for name in varying if name in grid or name.removesuffix("_input") in grid]
    x = sweeps.swept_column(cases, axes)
    if x is None and by:
        ratios = [name for name in varying if "ratio" in name.casefold()]
        x = sweeps.swept_column(cases, ratios or varying)
    if x is None:
        return None
    few = [
        name
        for name in labels[1:]
        if name in varying and len(grouped(cases, [name])) <= lines.PANELS_ACROSS
    ]
    return Layout(x, by, few[:1])
