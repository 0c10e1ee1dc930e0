"""Which rows are headings, units, data and notes."""

from __future__ import annotations

import re
import statistics
from collections.abc import Sequence
from dataclasses import dataclass

from reliab.errors import InputError
from reliab.files.reading.cells import Row
from reliab.files.reading.numbers import MISSING, looks_numeric
from reliab.tables.units import looks_like_unit, split_heading

_TOTAL = re.compile(
    r"(grand )?(totals?|totaal|sum|summe|gesamt|som|jumlah|mean|average|mittelwert|gemiddelde?"
    r"|rata-rata|std(ev)?)\W*",
    re.IGNORECASE,
)
_REMARK = re.compile(
    r"```|[#*]+ |(notes?|source|sumber|catatan|bron|quelle|end)\b|.*: |(\S+ +){2}\S", re.I
)


@dataclass(frozen=True)
class Layout:
    header: Row
    names: list[str]  # "" for a column without a heading
    units: list[str]
    first_line: int  # of the data
    numeric: list[int]  # the columns that hold numbers in the first rows


def find_layout(rows: Sequence[Row], header_row: int | None) -> Layout:
    """From the first rows of a file."""
    rows = [row for row in rows if row.filled]
    if header_row is not None:
        if not (chosen := [i for i, row in enumerate(rows) if row.line == header_row]):
            raise InputError(f"row {header_row} is empty or too far down", key=("header_row",))
    elif not rows:
        raise InputError("it is empty")
    index = _header_index(rows) if header_row is None else chosen[0]
    header, body = rows[index], rows[index + 1 :]
    headings = [re.sub(r"\s+", " ", cell) for cell in header.cells]
    headings[0] = headings[0].removeprefix("# ")
    names, units = map(list, zip(*map(split_heading, headings), strict=True))
    for i, name in enumerate(list(names)):  # "P (kN)" beside "P (kip)" keeps its whole heading
        if name and [split_heading(h)[0] for h in headings].count(name) > 1:
            names[i] = headings[i]
    for name in filter(None, names):
        if names.count(name) > 1:
            raise InputError(f"row {header.line} names two columns '{name}'. Rename one")
    numeric = [i for i in range(len(names)) if _mostly_numbers(body[1:] or body, i)]
    first_line = header.line + 1
    if body and _is_units(body[0], numeric):
        for i, cell in enumerate(body[0].cells[: len(units)]):
            unit = cell.strip("()[]- ")
            units[i] = units[i] or (unit if i in numeric or looks_like_unit(unit) else "")
        first_line = body[0].line + 1
    return Layout(header, names, units, first_line, numeric)


def _mostly_numbers(rows: Sequence[Row], column: int) -> bool:
    cells = [row.cells[column] for row in rows if column < len(row.cells) and row.cells[column]]
    return sum(map(looks_numeric, cells)) * 2 >= max(len(cells), 1)


def _worded(row: Row) -> bool:
    return not any(map(looks_numeric, row.filled))


def _header_index(rows: Sequence[Row]) -> int:
    """The first row of words that is as wide as the data, and is not a title above another."""
    with_numbers = [row for row in rows if not _worded(row)]
    width = statistics.median_high(len(row.filled) for row in with_numbers or rows)

    def wide(row: Row) -> bool:  # the first column may lack a heading
        return len(row.filled) + (not row.cells[0] and len(row.filled) > 1) >= width

    full = [i for i, row in enumerate(rows[:60]) if wide(row)] or [0]
    index = full[0]
    if not _worded(rows[index]):
        above = rows[index - 1] if index else None
        later = [i for i in full[1:8] if _worded(rows[i]) and i + 1 < len(rows)]
        if (
            above
            and _worded(above)
            and len(above.filled) > 1
            and above.line + 1 == rows[index].line
        ):
            return index - 1  # the rows are wider than their headings, which is reported later
        if later and (
            rows[later[0] - 1].line + 1 < rows[later[0]].line or _labels(rows[: later[0]])
        ):
            return later[0]  # below lines such as "Span: 60"
        if all(map(looks_numeric, rows[index].filled)):
            raise InputError(
                f"row {rows[index].line} holds numbers where the column names should be. Add a "
                "row of names or, if these are the names, give 'header_row'"
            )
    while index + 1 in full and _worded(rows[index + 1]) and with_numbers:
        title, below = rows[index], rows[index + 1]
        apart = below.line > title.line + 1 or len(below.filled) > len(title.filled)
        prose = title.cells[0].startswith("#") or any(c.count(" ") > 1 for c in title.filled)
        headings = all(cell.casefold() not in MISSING for cell in below.filled)
        if not ((apart or prose or width == 1) and headings) or _is_units(
            below, range(len(below.cells))
        ):
            break
        index += 1
    return index


def _labels(rows: Sequence[Row]) -> bool:
    return all(len(row.filled) == 1 or row.filled[0].endswith(":") for row in rows)


def _is_units(row: Row, numeric: Sequence[int]) -> bool:
    cells = [row.cells[i] for i in numeric if i < len(row.cells) and row.cells[i]]
    stated = [cell for cell in cells if cell != "-"]
    bracketed = re.compile(r"\([^\d()][^()]*\)|\[[^\d\[\]][^\[\]]*\]")
    if not _worded(row):
        return False
    if not stated:
        return set(row.filled) <= {"-", "[-]", "(-)"}
    return all(looks_like_unit(c) or bracketed.fullmatch(c) for c in stated)


def is_filler(row: Row, layout: Layout) -> bool:
    """An empty row, a comment, or the headings again."""
    filled = row.filled
    if not filled or filled == layout.header.filled:
        return True
    return bool(re.match(r"#(\s|$)", filled[0])) and (len(filled) == 1 or _worded(row))


def footer_length(last: Sequence[Row], layout: Layout) -> int:
    """How many of the last rows are notes. A row of totals is refused rather than guessed at."""

    def has_data(row: Row) -> bool:
        if not layout.numeric:
            return len(row.filled) > 1 or len(layout.header.filled) == 1
        return any(looks_numeric(row.cells[i]) for i in layout.numeric if i < len(row.cells))

    end = len(last)
    while end and not has_data(last[end - 1]):
        end -= 1
    while end < len(last):  # a row with its values missing is still data
        row, before = last[end], last[end - 1].line if end else layout.first_line - 1
        apart = row.line > before + 1 and len(row.filled) < max(len(layout.header.filled), 2)
        if apart or (
            _REMARK.match(row.filled[0])
            and (len(row.cells) != len(layout.names) or len(row.filled) == 1)
        ):
            break
        end += 1
    for row in last[max(end - 3, 0) : end]:
        if _TOTAL.fullmatch(row.filled[0]) and not all(
            _TOTAL.fullmatch(r.filled[0]) for r in last[:1]
        ):
            count = sum(other.line >= row.line for other in last)
            raise InputError(
                f"row {row.line} ('{row.filled[0]}') looks like a summary of the rows above. Leave "
                f"it out with 'footer_rows: {count}', or keep it with 'footer_rows: 0'"
            )
    return len(last) - end
