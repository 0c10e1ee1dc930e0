"""A file's bytes to a typed table, with a record of all that was detected on the way."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import pyarrow.compute as pc

from reliab.errors import InputError, at, counted, listed
from reliab.files.reading import body
from reliab.files.reading.cells import HEAD, Row, find_delimiter, head_of, split_rows
from reliab.files.reading.column_types import with_types
from reliab.files.reading.decoding import decoded, plain_text, unpacked, utf8_name
from reliab.files.reading.direct import typed_body
from reliab.files.reading.layout import Layout, find_layout
from reliab.files.reading.parquet import not_taken_over, read_parquet
from reliab.files.reading.remarks import is_marked
from reliab.files.reading.workbook import is_workbook, sheet_rows
from reliab.study.inputs import Input
from reliab.tables.building import stretches
from reliab.tables.table import Column, InMemory, Table
from reliab.tables.units import factor


@contextmanager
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
    """All rows as text, for a format that finds its own layout, and what was detected."""
    with in_file(name):
        if is_workbook(data := unpacked(data)):
            rows, sheet, others = sheet_rows(data, options.sheet)
            return rows, {"sheet": sheet} | ({"other_sheets": others} if others else {})
        text, encoding = decoded(data, options.encoding)
        delimiter = _delimiter(head_of(text).decode(errors="ignore"), options)
        detected = {"encoding": encoding, "delimiter": delimiter}
        return list(split_rows(text.decode(), delimiter)), detected


def _delimiter(head: str, options: Input) -> str:
    if options.sheet:
        raise InputError("it is not a workbook, so it has no sheets", key=("sheet",))
    return "\t" if options.delimiter == "tab" else options.delimiter or find_delimiter(head)


def read_table(data: bytes, name: str, options: Input) -> Table:
    """The table in a text, workbook or Parquet file, which may be gzipped."""
    with in_file(name):
        data = unpacked(data)
        if not data.startswith(b"PAR1"):
            return with_types(_named(_texts(data, name, options), options), name, options)
        stored, provenance = read_parquet(data, name)
        table = _named(stored, options)
        return replace(table, notes=tuple(not_taken_over(provenance, stored, table, options)))


def _texts(data: bytes, name: str, options: Input) -> Table:
    """The table with its columns still text, unless the file is long and clean."""
    notes = []
    if is_workbook(data):
        rows, detected = read_cells(data, name, options)
        layout = find_layout(rows[:HEAD], options.header_row, options.footer_rows)
        found = body.from_rows(rows, layout, options.footer_rows)
        if others := detected.get("other_sheets"):
            notes.append(
                f"{name}: read sheet '{detected['sheet']}', not {listed(others)}; see 'sheet'"
            )
    else:
        layout, found, detected = _from_text(data, options)
        if not options.encoding and not re.match("ascii|utf|cp1252", detected["encoding"]):
            notes.append(f"{name} was taken for {detected['encoding']}; if not so, give 'encoding'")
        if detected["delimiter"] == "," and not options.delimiter:
            _refuse_split_numbers(layout, found)
    notes += [f"{name}: {doubt}" for doubt in _doubts(layout, found, options)]
    columns, about = {}, {}
    for i, (written, unit, column) in enumerate(
        zip(layout.names, layout.units, found.columns, strict=True)
    ):
        heading = written
        if heading or column.null_count < len(column):
            if not heading and (heading := f"column_{i + 1}") in layout.names:
                raise InputError(f"row {layout.header.line} gives column {i + 1} no name. Add one")
            columns[heading], about[heading] = column, Column(unit)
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


def _from_text(data: bytes, options: Input) -> tuple[Layout, body.Body, dict[str, Any]]:
    """A file that starts as UTF-8 is decoded only if it turns out not to be clean."""
    head = None if options.encoding else plain_text(head_of(data))
    encoding = ""
    if head is None:
        data, encoding = decoded(data, options.encoding)
        head = head_of(data).decode(errors="ignore")
    delimiter, rows, layout = _laid_out(head, options)
    if not (found := typed_body(data, rows, delimiter, layout, options, _kept(layout, options))):
        if not encoding:
            data, encoding = decoded(data)
            if head != (head := head_of(data).decode(errors="ignore")):
                delimiter, _, layout = _laid_out(head, options)
        found = body.from_text(data, delimiter, layout, options.footer_rows)
    return (
        layout,
        found,
        {"encoding": encoding or utf8_name(data, found.is_ascii), "delimiter": delimiter},
    )


def _laid_out(head: str, options: Input) -> tuple[str, list[Row], Layout]:
    delimiter = _delimiter(head, options)
    rows = list(split_rows(head, delimiter, strict=False))
    return delimiter, rows, find_layout(rows, options.header_row, options.footer_rows)


def _kept(layout: Layout, options: Input) -> set[int]:
    """The places of the columns that the study keeps as text; all, if that is not yet clear."""
    if not options.text:
        return set()
    places = {name: i for i, name in enumerate(layout.names) if name}
    about = {name: Column(layout.units[i]) for name, i in places.items()}
    try:
        named = _named(Table.of({name: [i] for name, i in places.items()}, about=about), options)
        return {named.column(name)[0].as_py() for name in options.text}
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


def _doubts(layout: Layout, found: body.Body, options: Input) -> Iterator[str]:
    yield from layout.doubts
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


def _named(table: Table, options: Input) -> Table:
    """With the study's names and units."""
    with at("columns"):
        renamed = {table.find(heading): name for name, heading in options.columns.items()}
        names = [renamed.get(heading, heading) for heading in table.columns]
        if len(renamed) < len(options.columns) or len(set(names)) < len(names):
            raise InputError("give each column one name, and no name that another column has")
    about = {renamed.get(heading, heading): info for heading, info in table.about.items()}
    table = replace(table, store=InMemory(table.arrow().rename_columns(names)), about=about)
    for name, unit in options.units.items():
        with at("units", name):
            column = table.find(name)
            if (written := table.unit(column)) and abs(factor(written, unit) - 1) > 1e-12:
                raise InputError(
                    f"the file gives column '{column}' in {written}, not {unit}. 'units' says "
                    "what the values are in; to change it, use 'convert'"
                )
            about[column] = Column(unit)
    return table
