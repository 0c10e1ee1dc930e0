"""A sheet of an xlsx, xls or ods workbook as rows of text cells."""

from __future__ import annotations

import datetime
import functools
import io
import re
from collections.abc import Callable
from typing import Any, NamedTuple

from reliab.errors import InputError, listed, suggest
from reliab.files.reading.archive import check_size
from reliab.files.reading.cells import Row
from reliab.files.reading.failed_cells import failed_cells

Values = list[list[Any]]


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


class _Book(NamedTuple):
    visible: dict[str, bool]  # for each sheet
    is_filled: Callable[[str], bool]
    values: Callable[[str], Values]


def _zipped(data: bytes) -> _Book:
    import python_calamine as calamine

    check_size(data)
    book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
    parse = functools.partial(book.get_sheet_by_name, load_merged_cells=False)
    sheet_named = functools.lru_cache(maxsize=1)(parse)

    def values(name: str) -> Values:
        found: Values = sheet_named(name).to_python(skip_empty_area=False)
        for line, column, error in failed_cells(data, name, book.sheet_names.index(name)):
            found += [[] for _ in range(line - len(found))]
            found[line - 1] += [""] * (column - len(found[line - 1]))
            found[line - 1][column - 1] = error
        return found

    shown = calamine.SheetVisibleEnum.Visible
    return _Book(
        {sheet.name: sheet.visible == shown for sheet in book.sheets_metadata},
        lambda name: sheet_named(name).height > 0,
        values,
    )


def _xls(data: bytes) -> _Book:
    """Through xlrd, since calamine drops this format's error cells."""
    import xlrd

    _refuse_ring(xlrd.compdoc.CompDoc(data, logfile=io.StringIO()))
    book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), ragged_rows=True)

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#ERROR")
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return moment.time() if 0 <= cell.value < 1 else moment
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    return _Book(
        {sheet.name: not sheet.visibility for sheet in book.sheets()},
        lambda name: book.sheet_by_name(name).nrows > 0,
        lambda name: [list(map(value, row)) for row in book.sheet_by_name(name).get_rows()],
    )


def _refuse_ring(container: Any) -> None:
    """xlrd would follow a chain of short sectors for ever, if damage had closed it into a ring."""
    for stream in container.dirlist:
        is_short = stream.tot_size < container.min_size_std_stream
        if is_short and stream.name.lower() in ("workbook", "book"):
            sector, steps = stream.first_SID, 0
            while sector >= 0:
                sector, steps = container.SSAT[sector], steps + 1
                if steps > len(container.SSAT):
                    raise ValueError("its sectors form a ring")


def sheet_rows(data: bytes, sheet: str | None) -> tuple[list[Row], str, list[str]]:
    """The rows, the name of their sheet, and the other visible sheets if none was named."""
    try:
        book = _zipped(data) if data.startswith(b"PK") else _xls(data)
        names = [name for name, shown in book.visible.items() if shown]
        if sheet is not None:
            wanted = sheet.strip().casefold()
            names = [name for name in book.visible if name.strip().casefold() == wanted][:1]
            if not names:
                hint = suggest(sheet, book.visible)
                raise InputError(f"it has no sheet '{sheet}'. {hint}", key=("sheet",))
        filled = [name for name in names if book.is_filled(name)]
        if not filled:
            raise InputError(f"there is nothing on sheet {listed(names)}")
        values = book.values(filled[0])
    except InputError, KeyboardInterrupt, SystemExit, MemoryError:
        raise
    except BaseException as error:  # a damaged file can make calamine panic, which is no Exception
        raise InputError(
            f"it cannot be opened as a workbook ({error}). Remove any password and save it again"
        ) from None
    width = max(map(len, values), default=0)
    rows = [
        Row(line, [*map(_text, row if row.count("") < len(row) else []), *[""] * width][:width])
        for line, row in enumerate(values, 1)
    ]
    return rows, filled[0], filled[1:]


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
