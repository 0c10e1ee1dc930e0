"""The row under the names that gives the columns' units, or their widths, and is not data."""

from __future__ import annotations

import re
from collections.abc import Sequence

from reliab.errors import InputError
from reliab.files.reading.cells import Row
from reliab.files.reading.times import looks_like_time
from reliab.tables.units import looks_like_unit

#: What is written in place of a measurement, and so is neither a name nor a unit.
NO_RESULT = re.compile(
    r"\W*(fail(ed)?|broken?|error|invalid|missing|void|run-?out|overflow|gagal|rusak|patah"
    r"|defe[ck]t|kaputt?|fehl(t|er)|not .*|tidak .*|nie?ch?t .*)\W*",
    re.IGNORECASE,
)
_BRACKETED = re.compile(r"\([^\d()][^()]*\)|\[[^\d\[\]][^\[\]]*\]")
_BESIDE_UNITS = re.compile(r"-|units?:?|satuan|eenheid|einheit|[dmyhsjt]{2,4}[-/.:].*", re.I)
#: SAP2000 and its kin write these over a column that has no unit.
_NO_UNIT = ("Text", "Unitless", "Yes/No")
_RESPELT = {"Radians": "rad", "Degrees": "deg", "degT": "deg"}
_RESPELT |= dict.fromkeys(("Cyc/sec", "cyc/sec"), "Hz") | dict.fromkeys(_NO_UNIT, "")
#: How the units of an NDBC buoy's file begin. They stand over the parts of a time.
_OF_A_BUOY = ["#yr", "mo", "dy", "hr", "mn"]
#: A column's width and type in a USGS rdb file, such as ``10d``.
_WIDTH = re.compile(r"\d{1,3}[sdn]")


def is_units(row: Row, numeric: Sequence[int], *, expected: bool = False) -> bool:
    """Where such a row is ``expected``, any words over the columns of numbers are taken for one."""
    # A dash is also how a missing value is written, so it counts neither way.
    stated = [cell for i in numeric if (cell := row.cell(i)) and cell != "-"]
    if not row.is_worded or any(map(NO_RESULT.fullmatch, stated)):
        return False
    if any(map(looks_like_time, row.filled)):
        return False
    known = sum(map(_is_unit, stated))
    if is_of_buoy(row) or (expected and stated):
        return True
    if any(cell in _NO_UNIT for cell in row.filled):
        return sum(map(_is_unit, row.filled)) * 2 > len(row.filled)
    if known > 1:
        return known * 2 > len(stated)
    return known == 1 and all(_is_unit(c) or _BESIDE_UNITS.fullmatch(c) for c in row.filled)


def _is_unit(cell: str) -> bool:
    return looks_like_unit(cell) or cell in _RESPELT or bool(_BRACKETED.fullmatch(cell))


def is_of_buoy(row: Row) -> bool:
    return row.cells[: len(_OF_A_BUOY)] == _OF_A_BUOY


def is_widths(row: Row) -> bool:
    return len(row.filled) > 1 and all(map(_WIDTH.fullmatch, row.filled))


def with_units(units: list[str], row: Row, numeric: Sequence[int]) -> list[str]:
    """The units that the headings state, and the row's for the other columns."""
    found, measured = [], set(numeric)
    if is_of_buoy(row):
        row = row._replace(cells=[""] * len(_OF_A_BUOY) + row.cells[len(_OF_A_BUOY) :])
        measured = set(range(len(units)))
    for i, above in enumerate(units):
        written = row.cell(i).strip("()[]- ")
        unit = _RESPELT.get(written, written)
        if above and looks_like_unit(written) and written.casefold() != above.casefold():
            raise InputError(f"row {row.line} says {unit} under a heading in {above}. Keep one")
        found.append(above or (unit if i in measured or looks_like_unit(unit) else ""))
    return found
