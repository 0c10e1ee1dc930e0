"""The parts of a zipped workbook, and its size in memory, which calamine does not tell.

A sheet is held as a full rectangle, so one far-off cell costs as much as a full sheet.
"""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Iterator
from typing import NamedTuple
from xml.parsers import expat

from reliab.errors import InputError
from reliab.study.cell_range import column_number

MAX_UNPACKED = 1_000_000_000
MAX_CELLS = 20_000_000
_XLSX_CELL = re.compile(rb"""c\s[^<>]*?\br=["']([A-Za-z]{1,7})(\d{1,10})["'][^<>/]*>""")
_SHARED = re.compile(rb"""t=["']s["'][^<>]*>\s*<(?:\w+:)?v>(\d{1,10})""")
_ODS_SPACES = re.compile(rb"""text:c=["'](\d{1,30})""")
_ODS_TAG = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)(\s[^<>]*|/?)>")
_ODS_REPEAT = re.compile(rb"""-repeated\s*=\s*["']\+?(\d{1,30})""")


def check_size(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        _check(sum(item.file_size for item in archive.infolist()))
        shared: list[int] = []
        for name in archive.namelist():
            if name.lower() == "xl/sharedstrings.xml":
                for piece in pieces(archive, name, b"si>"):
                    shared += map(len, re.split(rb"</(?:\w+:)?si>", piece)[:-1])
        for name in archive.namelist():
            if name == "content.xml":
                _check_ods(ods_cells(archive))
                with archive.open(name) as file:  # calamine reads on past a lost closing tag
                    expat.ParserCreate().ParseFile(file)
            elif re.fullmatch(r"xl/worksheets/.*\.xml", name):
                _check_xlsx(pieces(archive, name, b"c>"), shared)


def _check(size: int, rows: int = 0, columns: int = 0) -> None:
    if rows * columns > MAX_CELLS:
        raise InputError(
            f"a sheet spans {rows:,} rows by {columns:,} columns, above the limit of "
            f"{MAX_CELLS:,} cells. Delete stray cells far from the table, or use CSV"
        )
    if size > MAX_UNPACKED:
        raise InputError(f"it unpacks to more than the limit of {MAX_UNPACKED:,} bytes. Use CSV")


def pieces(archive: zipfile.ZipFile, name: str, after: bytes) -> Iterator[bytes]:
    """A member's text, cut only after a given mark."""
    with archive.open(name) as file:
        waiting: list[bytes] = []
        while piece := file.read(1 << 22):
            whole, end, rest = piece.rpartition(after)
            if end:
                yield b"".join([*waiting, whole, end])
                waiting = []
            waiting.append(rest)
        yield b"".join(waiting)


def _check_xlsx(sheet: Iterator[bytes], shared: list[int]) -> None:
    """A shared string counts at each use."""
    size = rows = columns = 0
    for piece in sheet:
        cells = _XLSX_CELL.findall(piece)
        columns = max(
            [columns, *map(column_number, {letters.upper().decode() for letters, _ in cells})]
        )
        rows = max([rows, *(int(row) for _, row in cells)])
        size += sum(shared[i] for i in map(int, _SHARED.findall(piece)) if i < len(shared))
        _check(size, rows, columns)


class OdsCell(NamedTuple):
    """A cell with a value or a formula, and the rows and columns that it is repeated over."""

    sheet: int
    rows: range
    columns: range
    attributes: bytes
    content: bytes


def ods_cells(archive: zipfile.ZipFile) -> Iterator[OdsCell]:
    sheet, rows, columns = -1, range(1), range(1)
    for piece in pieces(archive, "content.xml", b"</table:table-cell>"):
        parts = _ODS_TAG.split(piece)
        for tag, attributes, content in zip(parts[1::3], parts[2::3], parts[3::3], strict=True):
            times = int(found[1]) if (found := _ODS_REPEAT.search(attributes)) else 1
            if tag == b"table":
                sheet, rows = sheet + 1, range(1)
            elif tag == b"table-row":
                rows, columns = range(rows.stop, rows.stop + times), range(1)
            else:
                columns = range(columns.stop, columns.stop + times)
                if b"value" in attributes or b"formula" in attributes:
                    yield OdsCell(sheet, rows, columns, attributes, content)


def _check_ods(cells: Iterator[OdsCell]) -> None:
    """Repeats count up to the last value: programs pad each sheet with repeated empty cells."""
    size, widest = 0, dict[int, int]()
    for sheet, rows, columns, attributes, content in cells:
        widest[sheet] = max(widest.get(sheet, 0), columns.stop - 1)
        each = len(attributes) + len(content) + sum(map(int, _ODS_SPACES.findall(content)))
        size += (rows.stop - rows.start) * (columns.stop - columns.start) * each
        _check(size, rows.stop - 1, widest[sheet])
