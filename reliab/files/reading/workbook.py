"""A sheet of an xlsx, xls or ods workbook as rows of text cells."""

from __future__ import annotations

import datetime
import io
import re
import zipfile
import zlib
from typing import Any

from reliab.errors import InputError, listed, suggest
from reliab.files.reading.cells import Row

MAX_UNPACKED = 1_000_000_000
MAX_CELLS = 50_000_000


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def sheet_rows(data: bytes, sheet: str | None) -> tuple[list[Row], str, list[str]]:
    """The rows, the name of their sheet, and the other visible sheets if none was named."""
    import python_calamine as calamine

    try:
        if data.startswith(b"PK"):
            _check_size(data)
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        visible = [
            s.name for s in book.sheets_metadata if s.visible == calamine.SheetVisibleEnum.Visible
        ]
        if sheet is not None:
            same = [n for n in book.sheet_names if n.strip().casefold() == sheet.strip().casefold()]
            if not same:
                hint = suggest(sheet, book.sheet_names)
                raise InputError(f"it has no sheet '{sheet}'. {hint}", key=("sheet",))
            visible = same[:1]
        filled = [name for name in visible if book.get_sheet_by_name(name).height]
        if not filled:
            raise InputError(f"there is nothing on sheet {listed(visible)}")
        values = book.get_sheet_by_name(filled[0]).to_python(skip_empty_area=False)
    except (
        calamine.CalamineError,
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        RuntimeError,
    ) as error:
        raise InputError(
            f"it cannot be opened as a workbook ({error}). Remove any password and save it again"
        ) from None
    rows = [Row(line, [_text(value) for value in row]) for line, row in enumerate(values, 1)]
    return rows, filled[0], filled[1:]


def _check_size(data: bytes) -> None:
    """A sheet is held as a full rectangle, so one far-off cell costs as much as a full sheet."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(item.file_size for item in archive.infolist()) > MAX_UNPACKED:
            raise InputError(
                f"it unpacks to more than the limit of {MAX_UNPACKED:,} bytes. Use CSV"
            )
        for name in archive.namelist():
            if not name.startswith("xl/worksheets/") or not name.endswith(".xml"):
                continue
            rows = columns = 0
            with archive.open(name) as file:
                while chunk := file.read(1 << 22):
                    cells = re.findall(rb'c [^<>]*?r="([A-Z]{1,3})(\d{1,9})"[^<>/]*>', chunk)
                    for letters in {letters for letters, _ in cells}:
                        number = sum((c - 64) * 26**i for i, c in enumerate(reversed(letters)))
                        columns = max(columns, number)
                    rows = max([rows, *(int(row) for _, row in cells)])
            if rows * columns > MAX_CELLS:
                raise InputError(
                    f"a sheet spans {rows:,} rows by {columns:,} columns, above the limit of "
                    f"{MAX_CELLS:,} cells. Delete stray cells far from the table"
                )


def _text(value: Any) -> str:
    """A cell as text that can be read in one way only."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        return text + "0" if re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", text) else text
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    return str(value).strip()
