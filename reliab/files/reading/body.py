"""The data rows of a file, as columns of text with the line of each row."""

from __future__ import annotations

import functools
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from reliab.errors import InputError
from reliab.files.reading.archive import MAX_CELLS
from reliab.files.reading.buffers import initials_span, lowest_byte, trimmed
from reliab.files.reading.cells import (
    EVENT,
    NO_DELIMITER,
    PAGE_NUMBER,
    Row,
    after_lines,
    split_rows,
)
from reliab.files.reading.layout import Layout
from reliab.files.reading.remarks import footer_length, is_filler
from reliab.probability.arrays import Array

#: Notes are looked for in this many of the last rows.
TAIL = 50
#: Aligned text of fewer bytes is split line by line.
LONG = 100_000


@dataclass(frozen=True, eq=False)
class Body:
    """An empty cell is null."""

    columns: list[pa.ChunkedArray]
    lines: Array | range
    footer: list[Row]  # left out at the end
    uneven: list[int]  # the lines with too few cells, or with more than the others
    decimal: str = ""  # the mark that the columns which are no longer text have shown
    is_ascii: bool = False  # whether the whole file is known to be
    names_again: Sequence[int] = ()  # the lines that repeat the headings
    events: Sequence[Row] = ()  # what a program has reported between the rows


def from_text(text: bytes, delimiter: str, layout: Layout, footer_rows: int | None) -> Body:
    """Through Arrow if every line has all its cells, and line by line if not."""
    start = after_lines(text, layout.first_line - 1)
    if delimiter != "spaces":
        quick = _through_arrow(text, start, delimiter, layout, footer_rows)
    elif (squeezed := _squeezed(text[start:])) is not None:
        quick = _through_arrow(squeezed, 0, " ", layout, footer_rows)
    else:
        quick = None
    if quick:
        return quick
    rows = split_rows(text.decode(), delimiter)
    if delimiter != "spaces":
        return from_rows(rows, layout, footer_rows)
    others, events = _apart_from_events([row for row in rows if row.line >= layout.first_line])
    return replace(from_rows(others, layout, footer_rows), events=events)


def _squeezed(text: bytes) -> bytes | None:
    """A long table of aligned values with one space between them; None if it needs more care."""
    if len(text) < LONG or not text.isascii() or any(mark in text for mark in b'"*@\f\v'):
        return None
    if re.search(PAGE_NUMBER.encode(), text.lower()):
        return None
    characters = np.frombuffer(text.replace(b"\t", b" "), np.uint8)
    follows_value = np.append(False, characters[:-1] > ord(" "))
    kept: bytes = characters[(characters != ord(" ")) | follows_value].tobytes()
    return kept.replace(b" \n", b"\n").removesuffix(b" ")


def _apart_from_events(rows: list[Row]) -> tuple[list[Row], list[Row]]:
    """If such lines stand only below the last numbers, they are footnotes."""
    events = [row for row in rows if EVENT.match(row.cell(0))]
    last_numbers = max((row.line for row in rows if not row.is_worded), default=0)
    if not events or events[0].line > last_numbers:
        return rows, []
    return [row for row in rows if not EVENT.match(row.cell(0))], events


def from_rows(rows: Iterable[Row], layout: Layout, footer_rows: int | None) -> Body:
    below = [row for row in rows if row.line >= layout.first_line]
    headings = layout.header.filled
    names_again = [row.line for row in below if row.filled == headings]
    data = [row for row in below if not is_filler(row, layout)]
    count = footer_length(data[-TAIL:], layout) if footer_rows is None else footer_rows
    data, footer = data[: max(len(data) - count, 0)], data[max(len(data) - count, 0) :]
    width = len(layout.names)
    if width * len(data) > max(MAX_CELLS, sum(len(row.cells) for row in data)):
        raise InputError(
            f"its rows are ragged, and span more than the limit of {MAX_CELLS:,} cells"
        )
    for row in data:
        if any(row.cells[width:]):
            raise InputError(
                f"row {row.line} has {len(row.cells)} cells, but the table has "
                f"{width} columns. Put a cell that holds the delimiter, such as a number with a "
                "decimal comma, in quotes; or give 'delimiter' or 'header_row'"
            )
    columns = [
        pa.chunked_array(
            [[(i < len(row.cells) and row.cells[i]) or None for row in data]], pa.string()
        )
        for i in range(width)
    ]
    named = layout.named
    most = max(width, min((len(row.cells) for row in data), default=0))
    uneven = [row.line for row in data if not named <= len(row.cells) <= most]
    lines = np.array([row.line for row in data], dtype=int)
    return Body(columns, lines, footer, uneven, names_again=names_again)


def parsed(
    text: pa.Buffer, delimiter: str, kinds: list[pa.DataType], settings: csv.ConvertOptions
) -> list[pa.ChunkedArray] | None:
    """Arrow's columns, with a row for each line; None if a line does not fit these types.

    Text is not checked to be UTF-8.
    """
    names = [str(i) for i in range(len(kinds))]
    settings.column_types, settings.check_utf8 = dict(zip(names, kinds, strict=True)), False
    try:
        table = csv.read_csv(
            pa.BufferReader(text),
            csv.ReadOptions(column_names=names, block_size=1 << 21),
            csv.ParseOptions(delimiter=delimiter or NO_DELIMITER, ignore_empty_lines=False),
            settings,
        )
    except ValueError:  # Arrow's own errors, and a delimiter that it cannot take
        return None
    return list(table.columns)


def _through_arrow(
    text: bytes, start: int, delimiter: str, layout: Layout, footer_rows: int | None
) -> Body | None:
    settings = csv.ConvertOptions(null_values=[""], strings_can_be_null=True)
    kinds = [pa.string()] * len(layout.names)
    if not (texts := parsed(pa.py_buffer(text)[start:], delimiter, kinds, settings)):
        return None
    count = len(texts[0])
    if text.find(b'"', start) >= 0:
        lines = text.count(b"\n", start) + (not text.endswith(b"\n"))
        if lines != count or text.find(b' "', start) >= 0 or text.count(b'"', start) % 2:
            return None  # a cell that spans lines, or quotes that Arrow would misplace
    columns = [trimmed(column, lowest_byte(column)) for column in texts]

    def row(i: int) -> Row:
        return Row(layout.first_line + i, [column[i].as_py() or "" for column in columns])

    keep = np.zeros(count, bool)
    for column in columns:
        keep |= column.is_valid().to_numpy() if column.null_count else True
    names_again = []
    for i in _maybe_fillers(columns, layout):
        candidate = row(i)
        keep[i] = not is_filler(candidate, layout)
        if candidate.filled == layout.header.filled:
            names_again.append(candidate.line)
    rows = np.flatnonzero(keep)
    if footer_rows is None:
        footer_rows = footer_length([row(int(i)) for i in rows[-TAIL:]], layout)
    rows, footer = np.split(rows, [max(len(rows) - footer_rows, 0)])
    notes = [row(int(i)) for i in footer]
    if len(rows) < count:
        columns = [column.take(rows) for column in columns]
    return Body(columns, rows + layout.first_line, notes, [], names_again=names_again)


def _maybe_fillers(columns: list[pa.ChunkedArray], layout: Layout) -> list[int]:
    """The rows worth a closer look, judged by one cell of each."""
    first = next(i for i, cell in enumerate(layout.header.cells) if cell)
    lowest, highest = initials_span(columns[first])
    found = range(lowest, highest + 1)
    starts = [start for start in ("#", "--", ":-", "==", "__") if ord(start[0]) in found]
    marks = [pc.starts_with(columns[first], start) for start in starts]
    for row in filter(None, (layout.header, layout.units_row)):
        place = next(i for i, cell in enumerate(row.cells) if cell)
        if place < len(columns) and (place != first or row.cells[place].encode()[0] in found):
            marks.append(pc.equal(columns[place], row.cells[place]))
    if not marks:
        return []
    suspect = functools.reduce(pc.or_kleene, marks).combine_chunks()
    return list(pc.indices_nonzero(suspect).to_pylist())
