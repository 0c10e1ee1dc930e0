"""A file's bytes to a typed table, with a record of all that was detected on the way."""

from __future__ import annotations

import contextlib
import itertools
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import pyarrow.compute as pc

from reliab.errors import InputError, counted, listed
from reliab.files.reading import body
from reliab.files.reading.as_stated import named, typed, with_time, without_codes
from reliab.files.reading.cells import HEAD, Row, after_lines, emptied_above, head_of, split_rows
from reliab.files.reading.decoding import decoded, plain_text, unpacked, utf8_name
from reliab.files.reading.direct import typed_body
from reliab.files.reading.events import event_column
from reliab.files.reading.layout import Layout, find_layout
from reliab.files.reading.missing_codes import without_buoys_code
from reliab.files.reading.parquet import not_taken_over, read_parquet
from reliab.files.reading.remarks import is_marked
from reliab.files.reading.several_tables import one_below_another, side_by_side
from reliab.files.reading.text_layout import delimiter_of, from_header_row, laid_out
from reliab.files.reading.unit_rows import is_of_buoy
from reliab.files.reading.workbook import is_workbook, sheet_rows
from reliab.study.cell_range import CellRange
from reliab.study.inputs import Input
from reliab.tables.building import stretches
from reliab.tables.table import Column, Table


@contextlib.contextmanager
def in_file(name: str) -> Iterator[None]:
    """Put the file's name before any message about its content."""
    try:
        yield
    except InputError as error:
        if not error.message.startswith((f"{name},", f"{name}:", f"{name} ")):
            error.message = (
                f"{name}{',' if error.message.startswith('row ') else ':'} {error.message}"
            )
        raise


def read_cells(data: bytes, name: str, options: Input) -> tuple[list[Row], dict[str, Any]]:
    """The rows in ``range`` as text, for a format that finds its layout, and what was detected."""
    cells = options.cell_range
    with in_file(name):
        if is_workbook(data := unpacked(data)):
            rows, sheet, others = sheet_rows(data, options.sheet)
            detected = {"sheet": sheet} | ({"other_sheets": others} if others else {})
        else:
            text, encoding = decoded(data, options.encoding)
            if cells:
                text = text[: after_lines(text, cells.last_row)] if cells.last_row else text
                text = emptied_above(text, cells.first_row)
            delimiter = delimiter_of(head_of(text).decode(errors="ignore"), options)
            detected = {"encoding": encoding, "delimiter": delimiter}
            rows = list(split_rows(text.decode(), delimiter))
        return _within(cells, rows) if cells else rows, detected


def _within(cells: CellRange, rows: list[Row]) -> list[Row]:
    columns = slice(cells.first_column - 1, cells.last_column)
    inside = [
        Row(row.line, row.cells[columns])
        for row in rows
        if cells.first_row <= row.line <= (cells.last_row or row.line)
    ]
    if not any(row.filled for row in inside):
        raise InputError("there is nothing in that range", key=("range",))
    return inside


def read_table(data: bytes, name: str, options: Input) -> Table:
    """The table in a text, workbook or Parquet file, which may be gzipped."""
    with in_file(name):
        data = unpacked(data)
        if not data.startswith(b"PAR1"):
            return typed(_texts(data, name, options), name, options)
        for key in options.stated("names", "range", "top_rows"):
            raise InputError("this applies to text or a workbook, not to Parquet", key=(key,))
        stored, provenance = read_parquet(data, name)
        table = named(stored, options)
        notes = tuple(not_taken_over(provenance, stored, table, options))
        return with_time(without_codes(replace(table, notes=notes), options), options)


def _texts(data: bytes, name: str, options: Input) -> Table:
    """The table with its columns still text, unless the file is long and clean."""
    if is_workbook(data) or options.range:
        rows, detected = read_cells(data, name, options)
        head = [row for row in rows if row.line + 1 >= (options.header_row or 0)][:HEAD]
        layout = find_layout(head, options)
        found = body.from_rows(rows, layout, options.footer_rows)
    else:
        layout, found, detected = _from_text(data, options)
    if detected.get("delimiter") == "," and not options.delimiter:
        _refuse_split_numbers(layout, found)
    notes = [
        *_guesses(name, detected, options),
        *(f"{name}: {doubt}" for doubt in _doubts(layout, found, detected, options)),
    ]
    columns, about = {}, {}
    for i, (written, unit, column) in enumerate(
        zip(layout.names, layout.units, found.columns, strict=True)
    ):
        heading = written
        if heading or column.null_count < len(column):
            if not heading and (heading := f"column_{i + 1}") in layout.names:
                raise InputError(f"row {layout.header.line} gives column {i + 1} no name. Add one")
            columns[heading], about[heading] = column, Column(unit)
    if layout.units_row and is_of_buoy(layout.units_row):
        columns = {heading: without_buoys_code(column) for heading, column in columns.items()}
    columns |= event_column(found.events, found.lines, list(columns))
    detected |= {"header_row": layout.header.line, "rows": len(found.lines)}
    detected["decimal"] = found.decimal
    if layout.units_row:
        detected["units_row"] = layout.units_row.line
    if found.footer:
        detected["footer_lines"] = [row.line for row in found.footer]
    return Table.of(
        columns,
        name=name,
        about={heading: info for heading, info in about.items() if info.unit},
        origin=stretches(name, found.lines),
        notes=tuple(notes),
        details={name: detected},
    )


def _guesses(name: str, detected: Mapping[str, Any], options: Input) -> Iterator[str]:
    if others := detected.get("other_sheets"):
        yield f"{name}: read sheet '{detected['sheet']}', not {listed(others)}; see 'sheet'"
    if not options.encoding and not re.match("ascii|utf|cp1252", detected.get("encoding", "utf")):
        yield f"{name} was taken for {detected['encoding']}; if not so, give 'encoding'"


def _from_text(data: bytes, options: Input) -> tuple[Layout, body.Body, dict[str, Any]]:
    """A file that starts as UTF-8 is decoded only if it turns out not to be clean."""
    skips_lines = (options.header_row or 0) > 1
    head = None if options.encoding or skips_lines else plain_text(head_of(data))
    encoding = ""
    if head is None:
        data, encoding = decoded(data, options.encoding)
        data = from_header_row(data, options) if skips_lines else data
        head = head_of(data).decode(errors="ignore")
    delimiter, rows, layout = laid_out(head, options)
    if not (found := typed_body(data, rows, delimiter, layout, options, _kept(layout, options))):
        if not encoding:
            data, encoding = decoded(data)
            if head != (head := head_of(data).decode(errors="ignore")):
                delimiter, _, layout = laid_out(head, options)
        found = body.from_text(data, delimiter, layout, options.footer_rows)
    return (
        layout,
        found,
        {"encoding": encoding or utf8_name(data, found.is_ascii), "delimiter": delimiter},
    )


def _kept(layout: Layout, options: Input) -> set[int]:
    """The places of the columns that the study keeps as text; all, if that is not yet clear."""
    if not options.text:
        return set()
    places = {name: i for i, name in enumerate(layout.names) if name}
    about = {name: Column(layout.units[i]) for name, i in places.items()}
    try:
        renamed = named(Table.of({name: [i] for name, i in places.items()}, about=about), options)
        return {renamed.column(name)[0].as_py() for name in options.text}
    except InputError:
        return set(places.values())


def _refuse_split_numbers(layout: Layout, found: body.Body) -> None:
    """Digits under no heading, beside a column of numbers, may be the decimals of those."""
    named = layout.named
    for before, i in itertools.pairwise(layout.numeric):
        if i == before + 1 and i >= named:
            digits = pc.ascii_is_decimal(found.columns[i])
            if pc.all(digits).as_py():
                raise InputError(
                    f"row {found.lines[pc.index(digits, True).as_py()]} has digits under no "
                    "heading, as if a decimal comma had split a number. Put such numbers in "
                    "quotes, or name the column"
                )


def _doubts(
    layout: Layout, found: body.Body, detected: Mapping[str, Any], options: Input
) -> Iterator[str]:
    yield from layout.doubts
    if not options.range:
        yield from side_by_side(layout, found)
    if options.footer_rows is None:
        yield from one_below_another(layout, found, detected.get("delimiter"))
    if found.footer and options.footer_rows is None and not is_marked(first := found.footer[0]):
        yield (
            f"left out {counted(len(found.footer), 'row')} at the end as notes, from row "
            f"{first.line} ('{first.filled[0][:40]}'); 'footer_rows' settles it"
        )
    if len(layout.header.filled) == 1 and (after_gaps := stretches("", found.lines)[1:]):
        gap = found.lines[after_gaps[0].start - 1] + 1
        yield f"row {gap} holds no value, and was left out. Is one missing?"
    if found.uneven:
        yield (
            f"row {found.uneven[0]} has too few or too many cells "
            f"({counted(len(found.uneven), 'row')} in all). Check that its values are in the "
            "right columns"
        )
