"""Signs that the rows which were read belong to more than one table."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from reliab.files.reading.body import Body
from reliab.files.reading.cells import Row
from reliab.files.reading.layout import Layout, is_name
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
    after_gaps = set((np.flatnonzero(np.diff(body.lines) > 1)[:_MOST_GAPS] + 1).tolist())
    for index in sorted({*after_gaps, *_maybe_names(layout, body)}):
        row = _row(body, index)
        if _names_columns(row, layout) or (index in after_gaps and _is_heading(row)):
            yield (
                f"row {row.line} ('{row.filled[0][:40]}') may start another table, but was read "
                f"as data. {remedy}"
            )
            return


def _maybe_names(layout: Layout, body: Body) -> list[int]:
    """The rows that have a word, or a year, in the last column of numbers."""
    if (column := body.columns[layout.numeric[-1]]).type != pa.string():
        return []
    start = r"^(19|20)\d\d$" if _are_years(layout.header, layout) else r"^[\pL(\[]"
    found = pc.match_substring_regex(column, start).combine_chunks()
    return list(pc.indices_nonzero(found)[:_MOST_GAPS].to_pylist())


def _names_columns(row: Row, layout: Layout) -> bool:
    """Whether it has a name of its own in each column, and no label such as B3 in the first."""
    if _are_years(layout.header, layout):
        return _are_years(row, layout)
    cells = [row.cell(i) for i, name in enumerate(layout.names) if name]
    return (
        len(set(cells)) == len(cells) > 1
        and all(map(is_name, cells))
        and not re.search(r"\d$", cells[0])
    )


def _are_years(row: Row, layout: Layout) -> bool:
    cells = [row.cell(i) for i in layout.numeric if i]
    if len(cells) < 2 or not all(re.fullmatch(r"(19|20)\d\d", cell) for cell in cells):
        return False
    return bool((np.diff(list(map(int, cells))) == 1).all())


def _row(body: Body, index: int) -> Row:
    cells = [str(column[index].as_py() or "") for column in body.columns]
    return Row(int(body.lines[index]), cells)


def _is_heading(row: Row) -> bool:
    is_of_data = any(cell.lower() in MISSING or looks_like_time(cell) for cell in row.filled)
    return row.is_worded and bool(row.filled) and not is_of_data
