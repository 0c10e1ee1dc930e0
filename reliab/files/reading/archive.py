"""What calamine does not tell of a zipped workbook: its size in memory, and its failed cells.

A sheet is held as a full rectangle, so one far-off cell costs as much as a full sheet.
"""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

from reliab.errors import InputError

MAX_UNPACKED = 1_000_000_000
MAX_CELLS = 20_000_000
_XLSX_CELL = re.compile(rb"""c\s[^<>]*?\br=["']([A-Za-z]{1,7})(\d{1,10})["'][^<>/]*>""")
_FAILED = re.compile(
    rb"""<c r="([A-Z]{1,3})(\d{1,7})"(?:[^<>]* t="e"[^<>]*>(?:<f[^<]*(?:</f>)?)?<v>([^<]*)"""
    rb"""|(?![^<>]* t="str")[^<>]*><f[^<]*(?:</f>)?(?:<v ?/>|<v>(0?)</v>)?</c>)"""
)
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
                for piece in _pieces(archive, name, b"si>"):
                    shared += map(len, re.split(rb"</(?:\w+:)?si>", piece)[:-1])
        for name in archive.namelist():
            if name == "content.xml":
                _check_ods(_pieces(archive, name, b"</table:table-cell>"))
            elif re.fullmatch(r"xl/worksheets/.*\.xml", name):
                _check_xlsx(_pieces(archive, name, b"c>"), shared)


def _check(size: int, rows: int = 0, columns: int = 0) -> None:
    if rows * columns > MAX_CELLS:
        raise InputError(
            f"a sheet spans {rows:,} rows by {columns:,} columns, above the limit of "
            f"{MAX_CELLS:,} cells. Delete stray cells far from the table, or use CSV"
        )
    if size > MAX_UNPACKED:
        raise InputError(f"it unpacks to more than the limit of {MAX_UNPACKED:,} bytes. Use CSV")


def failed_cells(data: bytes, sheet: str) -> Iterator[tuple[int, int, str]]:
    """The row, column and text of an xlsx sheet's errors and formulas without a result."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            return
        book, links = (
            ElementTree.fromstring(archive.read(f"xl/{name}"))
            for name in ("workbook.xml", "_rels/workbook.xml.rels")
        )
        entry = next(each for each in book.iterfind(".//{*}sheet") if each.get("name") == sheet)
        link = next(value for key, value in entry.items() if key.endswith("}id"))
        target = next(each.attrib["Target"] for each in links if each.get("Id") == link)
        # A script that writes formulas stores zeros, and asks for them to be worked out on opening.
        scripted = book.find("{*}calcPr[@fullCalcOnLoad='1']") is not None
        for piece in _pieces(archive, target[1:] if target[0] == "/" else f"xl/{target}", b"</c>"):
            if b't="e"' in piece or b"<f" in piece:
                for letters, row, error, zero in _FAILED.findall(piece):
                    if scripted or not zero:
                        yield int(row), _column(letters), error.decode() or "#UNCALCULATED"


def _column(letters: bytes) -> int:
    return sum((c - 64) * 26**i for i, c in enumerate(reversed(letters)))


def _pieces(archive: zipfile.ZipFile, name: str, after: bytes) -> Iterator[bytes]:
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


def _check_xlsx(pieces: Iterator[bytes], shared: list[int]) -> None:
    """A shared string counts at each use."""
    size = rows = columns = 0
    for piece in pieces:
        cells = _XLSX_CELL.findall(piece)
        columns = max([columns, *map(_column, {letters.upper() for letters, _ in cells})])
        rows = max([rows, *(int(row) for _, row in cells)])
        size += sum(shared[i] for i in map(int, _SHARED.findall(piece)) if i < len(shared))
        _check(size, rows, columns)


def _check_ods(pieces: Iterator[bytes]) -> None:
    """Repeats count up to the last value: programs pad each sheet with repeated empty cells."""
    size = row = column = widest = height = 0
    for piece in pieces:
        parts = _ODS_TAG.split(piece)
        for tag, attributes, content in zip(parts[1::3], parts[2::3], parts[3::3], strict=True):
            times = int(found[1]) if (found := _ODS_REPEAT.search(attributes)) else 1
            if tag == b"table":
                row = widest = 0
            elif tag == b"table-row":
                row, column, height = row + times, 0, times
            else:
                column += times
                if b"value" in attributes or b"formula" in attributes:
                    widest = max(widest, column)
                    spaces = sum(map(int, _ODS_SPACES.findall(content)))
                    size += height * times * (len(attributes) + len(content) + spaces)
                    _check(size, row, widest)
