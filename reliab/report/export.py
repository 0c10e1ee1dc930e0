"""Tables as a workbook or as CSV, in which a user's text stays text."""

from __future__ import annotations

import datetime
import math
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import xlsxwriter
from pyarrow import csv

from reliab.errors import InputError
from reliab.tables.table import STRETCH, Table
from reliab.tables.zones import as_text

SHEET_ROWS, SHEET_COLUMNS = 1_048_576, 16_384
#: Text that a spreadsheet would take for a formula when it opens a CSV file.
_FORMULA = r"^(\s*[-=+@]|[\t\r])"
_HARMLESS = r"^-(-*|\d[\d.,]*([eE][-+]?\d+)?)$"


def _heading(table: Table, column: str) -> str:
    return f"{column} ({unit})" if (unit := table.unit(column)) else column


def write_csv(path: Path, table: Table) -> None:
    """Text that starts like a formula gets an apostrophe before it."""

    def defused(column: Any) -> Any:
        kind = column.type.value_type if pa.types.is_dictionary(column.type) else column.type
        if kind not in (pa.string(), pa.large_string(), pa.string_view()):
            return column
        text = as_text(column)
        marked = pc.replace_substring_regex(text, _FORMULA, r"'\1")
        return pc.if_else(pc.match_substring_regex(text, _HARMLESS), text, marked)

    names = defused(pa.array([_heading(table, column) for column in table.columns])).to_pylist()
    with path.open("wb") as file:
        for i, batch in enumerate(table.batches(STRETCH)):
            rows = pa.table(list(map(defused, batch.arrow().columns)), names=names)
            csv.write_csv(rows, file, csv.WriteOptions(include_header=i == 0))


def write_workbook(
    path: Path, tables: Sequence[Table], provenance: Sequence[Mapping[str, Any]]
) -> None:
    """A sheet for each table, and a last one that says where each came from."""
    for table in tables:
        if len(table) >= SHEET_ROWS:
            raise InputError(
                f"'{table.name}' has {len(table):,} rows, more than a sheet's limit of "
                f"{SHEET_ROWS:,}. Export it to a .csv file"
            )
        if len(table.columns) > SHEET_COLUMNS:
            raise InputError(
                f"'{table.name}' has more than a sheet's limit of {SHEET_COLUMNS:,} columns. "
                "Export it to a .csv file"
            )
    with xlsxwriter.Workbook(path, {"constant_memory": True, "tmpdir": path.parent}) as book:
        bold, date = (
            book.add_format({"bold": True}),
            book.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"}),
        )
        taken, traced = {"provenance", "history"}, []
        for table, made_from in zip(tables, provenance, strict=True):
            sheet = book.add_worksheet(_sheet_name(table.name, taken))
            _headings(sheet, [_heading(table, column) for column in table.columns], bold)
            rows = (row for batch in table.batches(8192) for row in batch.arrow().to_pylist())
            for line, row in enumerate(rows, 1):
                for column, value in enumerate(row.values()):
                    _write(sheet, line, column, value, date)
            traced += [(sheet.name, key, value) for key, value in made_from.items()]
        sheet = book.add_worksheet("provenance")
        _headings(sheet, ["sheet", "item", "value"], bold)
        sheet.set_column(0, 1, 36)
        for line, cells in enumerate(traced, 1):
            for column, value in enumerate(cells):
                _write(sheet, line, column, value, date)


def _sheet_name(name: str, taken: set[str]) -> str:
    """Excel allows 31 characters, and no name twice."""
    base = re.sub(r"[\[\]:*?/\\']", "_", name)
    candidates = (base[:31] if n == 1 else f"{base[:26]}~{n}" for n in range(1, 10_000))
    chosen = next(each for each in candidates if each.casefold() not in taken)
    taken.add(chosen.casefold())
    return chosen


def _headings(sheet: Any, names: list[str], bold: Any) -> None:
    sheet.freeze_panes(1, 0)
    for column, name in enumerate(names):
        sheet.set_column(column, column, min(max(len(name) + 2, 12), 40))
        _write_text(sheet, 0, column, name, bold)


def _write(sheet: Any, line: int, column: int, value: Any, date: Any) -> None:
    if isinstance(value, bool):
        sheet.write_boolean(line, column, value)
    elif isinstance(value, int) and abs(value) >= 10**15:  # a sheet keeps 15 digits
        _write_text(sheet, line, column, str(value))
    elif isinstance(value, int | float) and math.isfinite(value):
        sheet.write_number(line, column, value)
    elif isinstance(value, datetime.datetime):
        sheet.write_datetime(line, column, value.replace(tzinfo=None), date)
    elif value not in (None, ""):
        _write_text(sheet, line, column, str(value))


def _write_text(sheet: Any, line: int, column: int, text: str, *style: Any) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):  # xlsxwriter would pass it on as XML
        sheet.write_rich_string(line, column, text[0], text[1], text[2:], *style)
    else:
        sheet.write_string(line, column, text, *style)
