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
_ODS_TAG = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)(\s[^<>]*|/?)>")
_ODS_REPEAT = re.compile(rb"""-repeated\s*=\s*["']\+?(\d{1,30})""")


def check_size(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(item.file_size for item in archive.infolist()) > MAX_UNPACKED:
            raise InputError(
                f"it unpacks to more than the limit of {MAX_UNPACKED:,} bytes. Use CSV"
            )
        for name in archive.namelist():
            if name != "content.xml" and not re.fullmatch(r"xl/worksheets/.*\.xml", name):
                continue
            spans = _ods_spans if name == "content.xml" else _xlsx_spans
            for rows, columns in spans(_pieces(archive, name)):
                if rows * columns > MAX_CELLS:
                    raise InputError(
                        f"a sheet spans {rows:,} rows by {columns:,} columns, above the limit of "
                        f"{MAX_CELLS:,} cells. Delete stray cells far from the table, or use CSV"
                    )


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


def _pieces(archive: zipfile.ZipFile, name: str, after: bytes = b">") -> Iterator[bytes]:
    """A member's text, cut only after a given mark."""
    with archive.open(name) as file:
        rest = b""
        while piece := file.read(1 << 22):
            whole, end, tail = piece.rpartition(after)
            yield rest + whole + end
            rest = tail


def _xlsx_spans(pieces: Iterator[bytes]) -> Iterator[tuple[int, int]]:
    rows = columns = 0
    for piece in pieces:
        cells = _XLSX_CELL.findall(piece)
        for letters in {letters.upper() for letters, _ in cells}:
            columns = max(columns, _column(letters))
        rows = max([rows, *(int(row) for _, row in cells)])
        yield rows, columns


def _ods_spans(pieces: Iterator[bytes]) -> Iterator[tuple[int, int]]:
    """Repeats count up to the last value: programs pad each sheet with repeated empty cells."""
    row = column = widest = 0
    for piece in pieces:
        for tag, attributes in _ODS_TAG.findall(piece):
            times = int(found[1]) if (found := _ODS_REPEAT.search(attributes)) else 1
            if tag == b"table":
                row = widest = 0
            elif tag == b"table-row":
                row, column = row + times, 0
            else:
                column += times
                if b"value" in attributes or b"formula" in attributes:
                    widest = max(widest, column)
                    yield row, widest
