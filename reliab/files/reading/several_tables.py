"""Signs that the rows which were read belong to more than one table."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

import numpy as np

from reliab.files.reading.body import Body
from reliab.files.reading.cells import Row
from reliab.files.reading.layout import Layout
from reliab.files.reading.spellings import MISSING
from reliab.files.reading.times import looks_like_time
from reliab.study.cell_range import column_letters

#: So many of the rows that follow a gap are looked at.
_MOST_GAPS = 1000


def side_by_side(layout: Layout, body: Body) -> Iterator[str]:
    used = [
        number
        for number, (name, column) in enumerate(zip(layout.names, body.columns, strict=True), 1)
        if name or column.null_count < len(column)
    ]
    for left, right in itertools.pairwise(used):
        if right > left + 1:
            first, gap, last = map(column_letters, (used[0], left + 1, used[-1]))
            yield (
                f"column {gap} is empty, and may part two tables, which were read as one. Choose "
                f"one, as with 'range: {first}:{column_letters(left)}'; or keep both with "
                f"'range: {first}:{last}'"
            )
            return


def one_below_another(layout: Layout, body: Body, delimiter: str | None) -> Iterator[str]:
    """A sheet has no ``delimiter``. Text may repeat its names where files or pages were joined."""
    if isinstance(body.lines, range) or not layout.numeric:
        return
    remedy = "Choose one with 'range'; or, if it is all one table, give 'footer_rows: 0'"
    for line in body.names_again[:_MOST_GAPS]:
        above = int(np.searchsorted(body.lines, line)) - 1
        if not 0 <= above < len(body.lines) - 1:
            continue
        is_joined = delimiter is not None and body.lines[above] + 1 == line
        if _row(body, above).is_worded or not (is_joined or delimiter == "spaces"):
            yield f"row {line} repeats the names, so two tables may have been read as one. {remedy}"
            return
    for after_gap in np.flatnonzero(np.diff(body.lines) > 1)[:_MOST_GAPS].tolist():
        row = _row(body, after_gap + 1)
        if _is_heading(row):
            yield (
                f"row {row.line} ('{row.filled[0][:40]}') may start another table, but was read "
                f"as data. {remedy}"
            )
            return


def _row(body: Body, index: int) -> Row:
    cells = [str(column[index].as_py() or "") for column in body.columns]
    return Row(int(body.lines[index]), cells)


def _is_heading(row: Row) -> bool:
    is_of_data = any(cell.lower() in MISSING or looks_like_time(cell) for cell in row.filled)
    return row.is_worded and bool(row.filled) and not is_of_data
