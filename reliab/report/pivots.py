"""The pivot tables that an entry asks for under ``show``."""

from __future__ import annotations

import numpy as np

from reliab.methods.result import OK
from reliab.probability.arrays import Array
from reliab.report.cells import Excerpt, cell, group_name
from reliab.report.content import Item
from reliab.report.excerpts import MOST_ROWS, Shown
from reliab.report.headings import heading_in, in_words
from reliab.report.views import Rows, averaged_over, rows_of
from reliab.stages.doubts import has_statuses
from reliab.study.show import Pivot
from reliab.tables.grouping import Groups, grouped
from reliab.tables.table import Table

MOST_COLUMNS = 120
#: In a cell for which some row has no value, and after one that holds a row in doubt.
MISSING, DOUBTED = "?", "\u2020"


def pivots(item: Item) -> list[Shown]:
    return [_pivot(pivot, rows_of(item, pivot)) for pivot in item.entry.show.pivot]


def _pivot(pivot: Pivot, rows: Rows) -> Shown:
    table = rows.table
    value = table.find(pivot.value)
    down, across = _in_order(table, pivot.rows), _in_order(table, pivot.columns)
    cells = grouped(table, [*down.names, *across.names])
    texts = _texts(pivot, rows, value, cells)
    grid = np.full((min(len(down), MOST_ROWS), min(len(across), MOST_COLUMNS)), "", object)
    row, column = down.of_row[cells.first], across.of_row[cells.first]
    fits = (row < grid.shape[0]) & (column < grid.shape[1])
    grid[row[fits], column[fits]] = texts[fits]

    labels = Excerpt.of(table, down.first[:MOST_ROWS], down.names, empty=True)
    headings = [
        group_name(table, first, across.names) or heading_in(table, value)
        for first in across.first[:MOST_COLUMNS]
    ]
    excerpt = Excerpt(
        columns=[*labels.columns, *[value] * len(headings)],
        units=[*labels.units, *[table.unit(value)] * len(headings)],
        headings=[*labels.headings, *headings],
        meanings=[*labels.meanings, *[""] * len(headings)],
        numeric=[*labels.numeric, *[True] * len(headings)],
        rows=[[*left, *right] for left, right in zip(labels.rows, grid.tolist(), strict=True)],
        flagged=[False] * len(grid),
        keys=len(labels.columns),
    )
    remarks = [*rows.remarks]
    if mean := averaged_over(rows, cells.names):
        extreme = {"min": "the lowest", "max": "the highest"}.get(pivot.aggregate)
        remarks.insert(0, f"{extreme} in each cell" if extreme else f"the {mean}")
    if not len(table):
        remarks.append("no row is left")
    if not fits.all():
        remarks.append(f"the first {grid.shape[0]:,} rows and {grid.shape[1]} columns")
    if MISSING in texts:
        remarks.append(f"{MISSING} where a row has no value, or none has a weight")
    if any(text.endswith(DOUBTED) for text in texts):
        remarks.append(f"{DOUBTED} where a row's status is not ok")
    title = f"{heading_in(table, value)} by {in_words(cells.names)}"
    return Shown(title, table.name, excerpt, "; ".join(remarks))


def _in_order(table: Table, columns: list[str]) -> Groups:
    """Numbers rise, and labels come as they first appear."""
    groups = grouped(table, columns)
    firsts = table.take(groups.first)
    ranks = [
        firsts.numbers(name, missing=True)
        if table.is_numeric(name)
        else grouped(firsts, [name]).of_row
        for name in groups.names
    ]
    order = np.lexsort([np.arange(len(groups)), *ranks[::-1]])
    return Groups(groups.names, np.argsort(order)[groups.of_row], groups.first[order])


def _texts(pivot: Pivot, rows: Rows, value: str, cells: Groups) -> Array:
    table = rows.table
    if pivot.aggregate == "mean":
        values = rows.mean(value, cells)
    else:
        pick = np.minimum if pivot.aggregate == "min" else np.maximum
        values = cells.extreme(pick, table.numbers(value, missing=True))
    is_doubted = table.texts("status") != OK if has_statuses(table) else np.zeros(len(table))
    texts = [
        MISSING if np.isnan(number) else cell(value, {value: number}) + DOUBTED * bool(doubts)
        for number, doubts in zip(values.tolist(), cells.total(is_doubted), strict=True)
    ]
    return np.array(texts, object)
