"""Times from columns that a study names: their parts, or digits such as ``19450101``."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from reliab.errors import InputError
from reliab.files.reading.times import TIMESTAMP, dates_of, read_times
from reliab.probability.arrays import Array
from reliab.tables.table import Table

_PARTS = ("year", "month", "day", "hour", "minute", "second")
_LOWEST, _HIGHEST = (1000, 1, 1, 0, 0, 0), (9998, 12, 31, 24, 59, 60.999999)
_OF_THE_CLOCK = (3600, 60, 1)  # seconds in each
_CLOCK = r"^(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d(?:\.\d+)?))?$"


def times_from(
    table: Table, names: Sequence[str], day_first: bool | None = None, timezone: str | None = None
) -> pa.ChunkedArray:
    """From a year and the parts that follow, or from a date and those of the clock."""
    first, *others = map(table.find, names)
    if _holds_digits(table, first):
        parts = _leading_parts(table, first)
    else:
        dates = read_times(table.column(first), first, table.place, day_first, timezone)
        if not others:
            return dates
        parts = _parts_of_dates(dates)
    sources = [first] * len(parts)
    for name in others:
        further = _further_parts(table, name, is_hour=len(parts) == _PARTS.index("hour"))
        parts += further
        sources += [name] * len(further)
    if len(parts) > len(_PARTS):
        raise InputError(f"'{sources[len(_PARTS)]}' comes after the seconds. Leave it out")
    return _assembled(table, parts, sources)


def _holds_digits(table: Table, name: str) -> bool:
    if table.is_numeric(name) or table.is_time(name):
        return table.is_numeric(name)
    return pc.all(pc.ascii_is_decimal(table.column(name))).as_py() is not False


def _leading_parts(table: Table, name: str) -> list[Array]:
    """Digits stand for a year, and then two at a time for as many parts as there are."""
    digits = table.numbers(name, missing=True)
    largest = np.nanmax(digits, initial=0)
    if largest < 100:
        return [digits + np.where(digits < 70, 2000, 1900)]
    pairs = min((len(f"{largest:.0f}") - 3) // 2, len(_PARTS) - 1)
    return [digits // 100**pairs if pairs else digits, *_in_pairs(digits, pairs)]


def _in_pairs(digits: Array, pairs: int) -> list[Array]:
    """The last so many pairs of digits. The very last keeps any decimals."""
    return [digits // 100**i % 100 if i else digits % 100 for i in reversed(range(pairs))]


def _parts_of_dates(dates: pa.ChunkedArray) -> list[Array]:
    parts = (pc.year(dates), pc.month(dates), pc.day(dates))
    return [part.cast(pa.float64()).to_numpy() for part in parts]


def _further_parts(table: Table, name: str, *, is_hour: bool) -> list[Array]:
    """One part; or for an hour, those of a clock such as ``18:30`` or ``1830``."""
    column = table.column(name)
    is_text = column.type == pa.string()
    if is_hour and is_text and pc.any(pc.match_substring(column, ":")).as_py():
        clock = pc.extract_regex(column, _CLOCK)
        if (rows := np.flatnonzero(pc.and_(clock.is_null(), column.is_valid()).to_numpy())).size:
            problem = f"'{column[int(rows[0])]}' in column '{name}' is not a time of day"
            raise table.mistake(rows, f"{problem}. Write it like 18:30:00")
        fields = (pc.utf8_lpad(pc.struct_field(clock, part), 1, "0") for part in _PARTS[3:])
        return [field.cast(pa.float64()).to_numpy() for field in fields]
    values = table.numbers(name, missing=True)
    if is_hour and 100 <= np.nanmax(values, initial=0) <= 2400:
        return [values // 100, values % 100]
    return [values]


def _assembled(table: Table, parts: list[Array], sources: list[str]) -> pa.ChunkedArray:
    """A time with a part missing is missing. The hour 24 ends its day."""
    missing = np.isnan(np.array(parts)).any(axis=0)

    def refuse(wrong: Array, i: int) -> None:
        if (rows := np.flatnonzero(wrong & ~missing)).size:
            cell = table.take(rows[:1]).texts(sources[i])[0]
            raise table.mistake(
                rows,
                f"'{cell}' in column '{sources[i]}' is no time: the {_PARTS[i]} would be "
                f"{parts[i][rows[0]]:g}. Give dates such as 19450101, or the parts from the year "
                "down; a time that counts from a start needs its unit",
            )

    for i, part in enumerate(parts):
        may_have_decimals = i == len(parts) - 1 and _PARTS[i] in ("hour", "minute", "second")
        is_broken = (part % 1 != 0) & (not may_have_decimals)
        refuse((part < _LOWEST[i]) | (part > _HIGHEST[i]) | is_broken, i)
    given = [np.where(missing, lowest, part) for part, lowest in zip(parts, _LOWEST, strict=False)]
    year, month, day, *clock = given + [np.full(len(table), v) for v in _LOWEST[len(parts) :]]
    dates, misses_month = dates_of(year, month, day)
    if len(parts) > 2:
        refuse(misses_month, 2)
    seconds = sum(part * size for part, size in zip(clock, _OF_THE_CLOCK, strict=True))
    times = dates + np.rint(seconds * 1e6).astype("timedelta64[us]")
    return pa.chunked_array([pa.array(times, TIMESTAMP, mask=missing)])
