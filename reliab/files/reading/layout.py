"""Which rows hold the names of the columns and their units, and where the data begin."""

from __future__ import annotations

import itertools
import re
import statistics
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from reliab.errors import InputError, counted
from reliab.files.reading.cells import MAX_COLUMNS, Row, numeric_columns
from reliab.files.reading.spellings import MISSING, looks_numeric
from reliab.files.reading.times import looks_like_time
from reliab.files.reading.unit_rows import NO_RESULT, is_units, is_widths, with_units
from reliab.study.inputs import Input
from reliab.tables.units import split_heading, split_headings


@dataclass(frozen=True)
class Layout:
    header: Row
    names: list[str]  # "" for a column without a heading
    units: list[str]
    units_row: Row | None
    first_line: int  # of the data
    numeric: list[int]  # the columns that hold numbers in the first rows
    doubts: list[str]

    @property
    def named(self) -> int:
        """How many columns there are up to the last that has a name."""
        return max(i for i, name in enumerate(self.names, 1) if name)


def find_layout(rows: Sequence[Row], options: Input) -> Layout:
    """From the first rows of a file."""
    rows, doubts = [row for row in rows if row.filled and not row.is_rule], list[str]()
    if not rows:
        raise InputError("it is empty" + " from 'header_row' on" * bool(options.header_row))
    from_logger = len(rows) > 3 and rows[0].cells[0] == "TOA5"  # station, names, units, processing
    from_sap = _is_titled_as_by_sap(rows)
    if options.names:
        header = _header_for_names(rows, options.names, options.header_row)
    elif options.header_row:
        header = _stated_header(rows, options.header_row)
    else:
        header = rows[1 if from_logger or from_sap else _header_index(rows, doubts)]
    is_second = len(rows) > 1 and header is rows[1]
    from_logger &= is_second
    body = [row for row in rows if row.line > header.line]
    above = next((row for row in rows if row.line + 1 == header.line), None)
    names, units = _stated_names(options.names, header) if options.names else _names(header, above)
    numeric = numeric_columns(body[3 if from_logger else 1 :] or body, len(names))

    units_row, skipped = None, 0
    if from_logger or (body and is_units(body[0], numeric, expected=from_sap and is_second)):
        units_row, skipped = body[0], 1 + from_logger
        units = with_units(units, units_row, numeric)
    elif body and is_widths(body[0]) and not all(map(is_widths, body[:2])):
        units_row, skipped = body[0], 1
    elif body and len(names) > 1 and set(body[0].filled) == {"-"}:
        doubts.append(f"took row {body[0].line}, which holds only dashes, for a row of units")
        units_row, skipped = body[0], 1
    if body[skipped:] and _numbers_the_columns(body[skipped], numeric):
        if (counting := body[skipped]).filled[0] == "1":
            doubts.append(f"left out row {counting.line}, which seems only to number the columns")
        skipped += 1
    skipped += options.top_rows or 0

    if options.names and not options.header_row and body[skipped:]:
        _refuse_row_of_names(body[skipped], numeric, options)
    if not options.stated("header_row", "footer_rows", "range"):
        _refuse_second_table(header, body[skipped:])
    first_line = [header, *body[:skipped]][-1].line + 1
    return Layout(header, names, units, units_row, first_line, numeric, doubts)


def _is_titled_as_by_sap(rows: Sequence[Row]) -> bool:
    """SAP2000, ETABS and CSiBridge write ``TABLE: name``, then the names, then the units."""
    if len(rows) < 3 or len(rows[0].filled) > 1 or rows[1].line != rows[0].line + 1:
        return False
    is_wide = len(rows[1].filled) >= len(rows[2].filled)
    return rows[0].filled[0].startswith("TABLE:") and rows[1].is_worded and is_wide


def _stated_header(rows: Sequence[Row], line: int) -> Row:
    for row in rows:
        if row.line == line:
            return row
    raise InputError(f"row {line} is empty", key=("header_row",))


def _header_for_names(rows: Sequence[Row], names: list[str], line: int | None) -> Row:
    """The row whose names are replaced, or else one that stands just above the data."""
    if line is None:
        comments = list(itertools.takewhile(lambda row: row.filled[0][0] in "#%", rows))
        line = comments[-1].line if comments else 0
    if below := [row for row in rows if row.line > line]:
        cells = statistics.median_high(len(row.cells) for row in below)
        filled = statistics.median_high(_up_to_last_value(row) for row in below)
        if not filled <= len(names) <= cells:
            raise InputError(
                f"{counted(len(names), 'name')} are given, but row {below[0].line} and the others "
                f"have {counted(filled, 'column')}. Name each, or give 'range' or 'delimiter'",
                key=("names",),
            )
    written = (row for row in rows if row.line == line and len(row.cells) >= len(names))
    return next((row for row in written if row.is_worded), Row(line, names))


def _up_to_last_value(row: Row) -> int:
    return max(i for i, cell in enumerate(row.cells, 1) if cell)


def _stated_names(stated: list[str], header: Row) -> tuple[list[str], list[str]]:
    """A name without a unit keeps that of the heading which it replaces."""
    names, units = split_headings(stated)
    if len(set(names)) < len(names) or not all(names):
        raise InputError("give each column a name of its own", key=("names",))
    return names, [unit or split_heading(header.cell(i))[1] for i, unit in enumerate(units)]


def _refuse_row_of_names(first: Row, numeric: Sequence[int], options: Input) -> None:
    declared = {code for codes in options.codes_by_column.values() for code in codes}
    words = [cell for i in numeric if is_name(cell := first.cell(i)) and cell not in declared]
    if words and first.is_worded:
        raise InputError(
            f"row {first.line} holds '{words[0][:40]}' where the others hold numbers. Give "
            "'header_row', the last line above the data",
            key=("names",),
        )


def _names(header: Row, above: Row | None) -> tuple[list[str], list[str]]:
    """In headings of two rows, the upper one names the columns that the lower leaves open."""
    cells = header.cells
    if len(cells) > MAX_COLUMNS:
        raise InputError(f"row {header.line} has more than the limit of {MAX_COLUMNS:,} columns")
    if above and above.line + 1 == header.line and len(above.filled) > 1 and above.is_worded:
        cells = [cell or above.cell(i) for i, cell in enumerate(cells)]
    headings = [" ".join(cell.split()) for cell in cells]
    headings[0] = headings[0].removeprefix("# ")
    short, units = split_headings(headings)
    times = Counter(short)  # "P (kN)" beside "P (kip)" keeps its whole heading
    names = [name if times[name] == 1 else h for name, h in zip(short, headings, strict=True)]
    if not any(names):
        raise InputError(f"row {header.line} names no column. Give 'header_row'")
    for name, count in Counter(filter(None, names)).items():
        if count > 1:
            raise InputError(
                f"row {header.line} names two columns '{name}'. Rename one, or give 'names'; or, "
                "if there are several tables, choose one as with 'range: A:C'"
            )
    return names, units


def is_name(cell: str) -> bool:
    if cell.casefold() in MISSING or NO_RESULT.fullmatch(cell):
        return False
    return bool(re.match(r"[(\[_]?[^\W\d]|[#%]( |$)", cell))


def _heads(row: Row, below: Sequence[Row]) -> int:
    """How many columns of numbers a row would name; none if it could be data or units."""
    numeric = numeric_columns(below[:20], len(row.cells))
    cells = [row.cells[i] for i in numeric if row.cells[i]]
    if not row.is_worded or len(set(cells)) < len(cells) or is_units(row, numeric):
        return 0
    if any(map(looks_like_time, row.cells[:1])):
        return 0
    return len(cells) * all(map(is_name, cells))


def _header_index(rows: Sequence[Row], doubts: list[str]) -> int:
    """The first row of words that is as wide as the data, and is not a title above another."""
    with_numbers = [row for row in rows if not row.is_worded]
    width = statistics.median_high(len(row.filled) for row in with_numbers or rows)

    def wide(row: Row) -> bool:  # the first column may lack a heading
        if row.filled[0].endswith(":") and not row.filled[-1].endswith(":"):  # "Project: B7"
            return False
        return len(row.filled) + (not row.cells[0] and len(row.filled) > 1) >= width

    index = next((i for i, row in enumerate(rows) if wide(row)), 0)
    if not rows[index].is_worded:
        first, index = index, _near_numbers(rows, index, [i for i, r in enumerate(rows) if wide(r)])
        if index > first and rows[index - 1].line + 1 == rows[index].line:
            doubts.append(_titles_above(rows[index]))
    while index + 1 < len(rows) and wide(below := rows[index + 1]):
        title, named = rows[index], _heads(below, rows[index + 2 :])
        plain = below.line > title.line + 1 or len(below.filled) > len(title.filled)
        plain |= title.cells[0].startswith("#")
        plain |= any(split_heading(cell)[1] for cell in below.filled)
        if not named or not (plain or named > 1 or any(" " in cell for cell in title.filled)):
            break
        if not plain and _labelled_alike(below, rows[index + 2]):  # data, with words for results
            break
        if not plain:
            doubts.append(_titles_above(below))
        index += 1
    return index


def _labelled_alike(row: Row, following: Row) -> bool:
    """Whether their first cells differ in their numbers alone, as B1 and B2 do."""
    shapes = {re.sub(r"\d+", "0", each.filled[0]) for each in (row, following)}
    return len(shapes) == 1 and "0" in shapes.pop()


def _titles_above(header: Row) -> str:
    return f"took row {header.line} for the column names, below a title; 'header_row' settles it"


def _near_numbers(rows: Sequence[Row], index: int, wide: Sequence[int]) -> int:
    """The headings, when the first wide row holds a number: a line like "Span: 60", or data."""
    only_numbers = all(map(looks_numeric, rows[index].filled))
    above = index
    while above and rows[above - 1].line + 1 == rows[above].line and not rows[above].is_worded:
        above -= 1
    if rows[above].is_worded and len(rows[above].filled) > 1:  # narrower than its rows
        return above
    later = next((i for i in wide if rows[i].is_worded), 0)
    if not only_numbers and later > index and _heads(rows[later], rows[later + 1 :]):
        return later
    if only_numbers:
        raise InputError(
            f"row {rows[index].line} holds numbers where the column names should be. Add a "
            "row of names, or give 'names'; or, if these are the names, give 'header_row'"
        )
    return index


def _numbers_the_columns(row: Row, numeric: Sequence[int]) -> bool:
    """``(1) (2) (3)`` under the headings, or ``1 2 3`` where that cannot be a row of data."""
    counted = [str(n) for n in range(1, len(row.filled) + 1)]
    if row.filled == counted:
        return len(counted) > max(len(numeric), 2)
    return len(counted) > 1 and row.filled == [f"({n})" for n in counted]


def _refuse_second_table(header: Row, body: Sequence[Row]) -> None:
    for before, row, after in zip(body, body[1:], body[2:], strict=False):
        alone = row.line > before.line + 1 and len(row.filled) > 1 and row.filled != header.filled
        if alone and not before.is_worded and _heads(row, [after]):
            raise InputError(
                f"row {row.line} seems to start a second table. Choose one, with 'header_row: "
                f"{row.line}', 'footer_rows' or 'range'"
            )
