"""A scatter diagram as a matrix, or as one matrix for each heading."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from reliab.errors import InputError, listed
from reliab.files.reading.cells import Row
from reliab.files.reading.numbers import read_numbers
from reliab.files.reading.spellings import looks_numeric
from reliab.probability.arrays import Array
from reliab.study.inputs import Input
from reliab.subjects.fatigue.formats.scatter.blocks import TOTAL, Block, find_blocks
from reliab.subjects.fatigue.formats.scatter.captions import captions
from reliab.subjects.fatigue.formats.scatter.labels import (
    Cells,
    bounds_of,
    check_period,
    label,
    middles,
    named_in,
)
from reliab.tables.table import NUMBER, Table

_EMPTY = ("", "-", "--", ".", "\u2013", "\u2014", "nan")
#: A stated total may differ from the sum by this share of the whole diagram, through rounding.
ROUNDING = 0.01


def _texts(block: Block, row: Row) -> list[str]:
    """A row's values as numbers still to be read. An empty cell is a sea that never occurred."""
    cells = block.values(row)
    if len(cells) < len(block.columns):
        raise InputError(
            f"row {row.line} has {len(cells)} values for {len(block.columns)} classes. Fill it up"
        )
    cells = ["0" if c.lower() in _EMPTY else c.removesuffix("%").strip() for c in cells]
    for place, cell in zip(block.columns, cells, strict=True):
        if not looks_numeric(cell):
            under = block.header.cells[place]
            raise InputError(f"row {row.line}: '{cell}', under '{under}', is not a number")
    return [re.sub(r"^0+(?=\d+$)", "", cell) for cell in cells]


def _total_column(block: Block, notes: list[str]) -> list[str]:
    """The totals of the rows, if the matrix has them. Values under no heading must be totals."""
    after, header = block.columns.stop, block.header.cells
    title = header[after] if after < len(header) else ""
    cells = [
        row.cells[after].removesuffix("%").strip() if after < len(row.cells) else ""
        for row in block.rows
    ]
    filled = [row for row, cell in zip(block.rows, cells, strict=True) if looks_numeric(cell)]
    if not filled:
        return []
    if not TOTAL.fullmatch(title) and re.search(r"[^\W\d]{3}", title):
        notes.append(f"left out column '{title}', which is not a class")
        return []
    if not TOTAL.fullmatch(title) and (title or len(filled) < len(cells)):
        raise InputError(f"row {filled[0].line} has a value under '{title}', which is no class")
    return [cell if looks_numeric(cell) else "0" for cell in cells]


def _check_totals(stated: Array, sums: Array, what: str, named: bool, notes: list[str]) -> None:
    """Named totals may be in another scale, such as percent beside counts."""
    if not len(stated) or not sums.sum():
        return
    scale = sums.sum() / stated.sum() if named and stated.sum() else 1.0
    if np.abs(stated * scale - sums).max() > ROUNDING * sums.sum():
        if not named:
            raise InputError(f"{what} has no label, and does not hold the totals. Label it")
        notes.append(f"the totals in {what} are not the sums of the cells; the cells were used")


def _read(
    block: Block, options: Input, detected: dict[str, Any], notes: list[str]
) -> tuple[Array, Array, Array]:
    """The bounds of the rows, those of the columns, and the matrix."""
    if not block.rows:
        raise InputError(f"no row of classes follows row {block.header.line}. Give 'header_row'")
    across = [each for each in map(label, block.values(block.header)) if each]
    lines = [row.line for row in block.rows]
    parts: list[tuple[Sequence[str | None], Sequence[int]]] = [
        (bounds_of(block.labels), np.repeat(lines, 2).tolist()),
        (bounds_of(across), [block.header.line] * 2 * len(across)),
        (
            [c for row in block.rows for c in _texts(block, row)],
            np.repeat(lines, len(across)).tolist(),
        ),
        (totals := _total_column(block, notes), lines[: len(totals)]),
        (_texts(block, block.total), [block.total.line] * len(across)) if block.total else ([], []),
    ]
    texts, places = ([item for part in parts for item in part[i]] for i in (0, 1))
    read, detected["decimal"], doubts = read_numbers(
        {"matrix": pa.chunked_array([texts], pa.string())},
        options.decimal,
        lambda i: f"row {places[i]}",
        detected,
    )
    notes += doubts
    if not Table.of(read).is_numeric("matrix"):
        for place, text, cell in zip(places, texts, read["matrix"].to_pylist(), strict=True):
            if cell and not _plain(cell):
                raise InputError(f"row {place}: '{text}' is not a number with this decimal mark")
    if "and" in detected["decimal"] and "sheet" not in detected:
        notes.append("it mixes decimal points and commas; each was read as a decimal mark")
    numbers = Table.of(read).numbers("matrix", missing=True)
    if np.isinf(numbers).any():
        raise InputError(f"row {places[np.argmax(np.isinf(numbers))]}: a number is too large")
    down, along, cells, of_rows, of_columns = np.split(
        numbers, np.cumsum([len(part[0]) for part in parts[:-1]])
    )
    matrix, titled = (
        cells.reshape(len(lines), -1),
        any(block.header.cells[block.columns.stop :][:1]),
    )
    _check_totals(of_rows, matrix.sum(axis=1), "the last column", titled, notes)
    if block.total:
        named = bool(block.stub(block.total))
        _check_totals(of_columns, matrix.sum(axis=0), f"row {block.total.line}", named, notes)
    return down, along, matrix


def _plain(text: str) -> bool:
    return bool(re.fullmatch(NUMBER, text, re.ASCII))


def matrix_cells(
    rows: Sequence[Row], detected: dict[str, Any], options: Input, period: str, rows_are: str | None
) -> Cells:
    notes: list[str] = []
    if others := detected.get("other_sheets"):
        notes.append(f"read sheet '{detected['sheet']}', not {listed(others)}; see 'sheet'")
    rows = [row for row in rows if row.filled]
    blocks = find_blocks(rows[: len(rows) - (options.footer_rows or 0)], options.header_row, notes)
    if not blocks:
        raise InputError(
            "found neither a matrix, under a row of classes, nor columns of Hs, a period and an "
            "occurrence. For a long table with other headings, give 'columns'"
        )
    if len(blocks) > 1 and (bare := [b for b in blocks if b.heading is None]):
        raise InputError(
            f"row {bare[0].header.line} starts one of several matrices. Put a line like 'Heading "
            "45' above each, or keep one"
        )
    parts, words = [], captions(blocks[0], rows)
    for caption in (words.corner, *words.beside):
        check_period(caption, period)
    turned = (rows_are or next(iter(named_in(words.corner)), "hs")) != "hs"
    if words.feet_in_title and not words.unit and not options.units:
        notes.append(
            f"row {words.feet_in_title} speaks of feet, but Hs was taken in m; 'units' settles it"
        )
    for block in blocks:
        down, along, matrix = _read(block, options, detected, notes)
        axes = []
        for bounds, what in zip((down, along), ("Hs", period)[:: -1 if turned else 1], strict=True):
            axes.append(middles(bounds, what, notes))
            if abs(np.sign(np.diff(axes[-1])).sum()) != len(axes[-1]) - 1:
                raise InputError(
                    f"row {block.header.line}: the classes of {what} ({listed(axes[-1], 24)}) "
                    "neither rise nor fall throughout. Check them, or give 'header_row'"
                )
        grid = np.meshgrid(*axes, indexing="ij")[:: -1 if turned else 1]
        lines = np.repeat([row.line for row in block.rows], matrix.shape[1])
        parts.append((*(a.ravel() for a in (*grid, matrix)), lines))
    hs, periods, occurrence, lines = map(np.concatenate, zip(*parts, strict=True))
    sums = [part[2].sum() for part in parts]
    if len(sums) > 1 and np.ptp(sums) <= ROUNDING * max(sums):
        notes.append("every heading's matrix has the same sum, so they count as equally likely")
    heading = None
    if len(blocks) > 1:
        heading = np.repeat([str(b.heading) for b in blocks], [len(part[0]) for part in parts])
    found = {"layout": "matrix", "header_row": blocks[0].header.line}
    found["rows_are"] = period if turned else "hs"
    return Cells(hs, periods, heading, occurrence, lines, words.unit, notes, detected | found)
