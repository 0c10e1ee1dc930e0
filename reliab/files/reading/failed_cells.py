"""Errors and formulas without a result in xlsx and ods, which calamine gives as empty or zero."""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

from reliab.files.reading.archive import ods_cells, pieces
from reliab.study.cell_range import column_number

Failure = tuple[int, int, str]  # row and column, from 1, and what the cell shows
_UNCALCULATED = "#UNCALCULATED"
_XLSX_FAILED = re.compile(
    rb"""<c r="([A-Z]{1,3})(\d{1,7})"(?:[^<>]* t="e"[^<>]*>(?:<f[^<]*(?:</f>)?)?<v>([^<]*)"""
    rb"""|(?![^<>]* t="str")[^<>]*><f[^<]*(?:</f>)?(?:<v ?/>|<v>(0?)</v>)?</c>)"""
)
_ODS_ERROR = re.compile(rb"<text:p>(#[A-Z][^<\s]{1,20}|[A-Z][a-z]{2,6}:\d{3})</text:p>")


def failed_cells(data: bytes, sheet: str, place: int) -> Iterator[Failure]:
    """Those of the sheet with this name, which has this place among all, from 0."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "xl/workbook.xml" in archive.namelist():
            yield from _in_xlsx(archive, sheet)
        elif "content.xml" in archive.namelist():
            yield from _in_ods(archive, place)


def _in_xlsx(archive: zipfile.ZipFile, sheet: str) -> Iterator[Failure]:
    book, links = (
        ElementTree.fromstring(archive.read(f"xl/{name}"))
        for name in ("workbook.xml", "_rels/workbook.xml.rels")
    )
    entry = next(each for each in book.iterfind(".//{*}sheet") if each.get("name") == sheet)
    link = next(value for key, value in entry.items() if key.endswith("}id"))
    target = next(each.attrib["Target"] for each in links if each.get("Id") == link)
    # A script that writes formulas stores zeros, and asks for them to be worked out on opening.
    scripted = book.find("{*}calcPr[@fullCalcOnLoad='1']") is not None
    for piece in pieces(archive, target[1:] if target[0] == "/" else f"xl/{target}", b"</c>"):
        if b't="e"' in piece or b"<f" in piece:
            for letters, row, error, zero in _XLSX_FAILED.findall(piece):
                if scripted or not zero:
                    yield int(row), column_number(letters.decode()), error.decode() or _UNCALCULATED


def _in_ods(archive: zipfile.ZipFile, place: int) -> Iterator[Failure]:
    for cell in ods_cells(archive):
        marked = b'value-type="error"' in cell.attributes
        if cell.sheet != place or not (marked or b":formula=" in cell.attributes):
            continue
        if error := _ODS_ERROR.search(cell.content):
            shown = error[1].decode(errors="replace")
        elif marked:
            shown = "#ERROR"
        elif b"value-type" not in cell.attributes and b"<text:p" not in cell.content:
            shown = _UNCALCULATED
        else:
            continue
        yield from ((row, column, shown) for row in cell.rows for column in cell.columns)
