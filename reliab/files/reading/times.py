"""Columns of text to timestamps.

Times are kept on the clock that they are written in, since that is whose days count. An offset
is dropped; where offsets differ, all times are put on the first one's clock, or on ``timezone``.
"""

from __future__ import annotations

import contextlib
import re
from collections.abc import Callable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from reliab.errors import InputError, at
from reliab.files.reading.spellings import without_missing
from reliab.probability.arrays import Array
from reliab.tables.zones import as_text, on_clock_of

TIMESTAMP, _UTC = pa.timestamp("us"), pa.timestamp("us", "UTC")
_MONTHS = (  # the first letters in English, Indonesian, Dutch and German
    "jan|jän", "feb|peb", "mar|mär|mrt|maa|mrz", "apr", "may|mei|mai", "jun",
    "jul", "aug|agu|agt|ags", "sep", "oct|okt", "nov|nop", "dec|des|dez",
)  # fmt: skip
_PATTERN = (
    r"^(?:[^\d\s,]{3,9},\s+)?(?P<a>\d{1,4}|[^\d\s./-]{3,9})(?P<mark>\. ?|[-/ ])"
    r"(?P<b>\d{1,2}|[^\d\s./-]{3,9})(?:\. ?|[-/ ]|, )(?P<c>\d{1,4})"
    # After a clock with colons or points, a dash starts an offset unless its digits fit none.
    r"(?:(?:[T_-]|,? +)(?P<clock>\d{1,2}-\d\d(?:[-:.]\d\d(?:[-:.,]\d{1,9})?)?"
    r"|\d{1,2}[:.]\d\d(?:[:.]\d\d(?:[:.,]\d{1,9}|-\d{3}|-\d{5,9})?)?|\d\d)"
    r" ?(?P<half>[AaPp]\.?[Mm]\.?)? ?(?P<zone>Z|[A-Z]{3,4}|(?:UTC|GMT)?[-+]\d{1,2}(?::?\d{2})?)?)?$"
)
_CLOCK = r"^(?P<hour>\d*)\D?(?P<minute>\d*)\D?(?P<second>\d*)\D?(?P<fraction>\d*)$"
_ZONES = {"Z": 0, "UTC": 0, "GMT": 0, "WIB": 7, "WITA": 8, "WIT": 9, "CET": 1, "CEST": 2}
_ZONES |= {"MEZ": 1, "MESZ": 2}
Place = Callable[[int], str]


def dates_of(year: Array, month: Array, day: Array) -> tuple[Array, Array]:
    """The dates, and where the month has no such day."""
    months = ((year - 1970) * 12 + month - 1).astype(np.int64).astype("datetime64[M]")
    dates = months.astype("datetime64[D]") + (day - 1).astype(np.int64).astype("timedelta64[D]")
    return dates, dates.astype("datetime64[M]") != months


def looks_like_time(cell: str) -> bool:
    """Dates have a year of four digits, or two digits in every part: ``1.2.3`` is none."""
    if not (match := re.match(_PATTERN, cell[:80])):
        return False
    a, b, c = match["a"], match["b"], match["c"]
    if len(match["clock"] or "") == 2 and (len(a) < 4 or int(match["clock"]) > 24):
        return False  # an hour alone follows only the likes of 1996-01-01
    named = [part for part in (a, b) if not part.isdigit()]
    if named:
        return len(named) == 1 and len(c) in (2, 4) and _month(named[0]) > 0
    years = [part for part in (a, c) if len(part) == 4 and part[:2] in ("18", "19", "20", "21")]
    short = len(c) == 2 and (match["mark"] == "/" or (len(a), len(b), match["mark"]) == (2, 2, "."))
    return len(years) == 1 or (short and len(a) < 3)


def _month(word: str) -> int:
    return next((i for i, m in enumerate(_MONTHS, 1) if re.match(m, word.lower())), 0)


def _hours(zone: str) -> float:
    if zone in _ZONES:
        return _ZONES[zone]
    if not (match := re.fullmatch(r"(?:UTC|GMT)?([-+])(\d{1,2}?):?(\d\d)??", zone)):
        return np.nan
    hours = int(match[2]) + int(match[3] or 0) / 60
    return np.nan if hours > 14 else hours * (1 if match[1] == "+" else -1)


def _each(column: pa.Array, value: Callable[[str], float]) -> Array:
    """A function of each cell, computed once for each different one."""
    encoded = column.fill_null("").dictionary_encode()
    values = np.array([value(word) for word in encoded.dictionary.to_pylist()], dtype=float)
    return np.asarray(values[encoded.indices.to_numpy()])


def read_times(
    column: pa.ChunkedArray, name: str, place: Place, day_first: bool | None, timezone: str | None
) -> pa.ChunkedArray:
    """Timestamps without a zone. A cell that is no date, or that could be two, is refused."""
    if pa.types.is_timestamp(column.type) and column.type.tz:
        column = as_text(column)
    try:
        if not pa.types.is_string(column.type):
            return column.cast(TIMESTAMP, safe=False)
        column[:8].cast(TIMESTAMP)
        return column.cast(TIMESTAMP)
    except pa.ArrowInvalid, pa.ArrowNotImplementedError:
        column = column.cast(pa.string())
    zone = _first_zone(column)
    if zone and not np.isnan(ahead := _hours(zone)) and pc.all(pc.ends_with(column, zone)).as_py():
        with contextlib.suppress(pa.ArrowInvalid):  # all in ISO 8601, with that one offset
            column[:8].cast(_UTC)
            return _on_clock(column.cast(_UTC).cast(TIMESTAMP), timezone, ahead)
    text = without_missing(column).combine_chunks()
    parts = pc.extract_regex(text, _PATTERN)
    clock = pc.extract_regex(pc.struct_field(parts, "clock"), _CLOCK)
    fields = {f.name: pc.struct_field(each, f.name) for each in (parts, clock) for f in each.type}
    missing = text.is_null().to_numpy(zero_copy_only=False)

    def refuse(bad: Array, problem: str) -> None:
        if (rows := np.flatnonzero(bad & ~missing)).size:
            raise InputError(
                f"{place(int(rows[0]))}: '{text[int(rows[0])]}' in column '{name}' {problem}"
            )

    def part(field: str, value: Callable[[str], float] = lambda word: int(word or 0)) -> Array:
        return _each(fields[field], value)

    unreadable = "is not a date. Write it like 2024-01-31 18:30:00"
    refuse(parts.is_null().to_numpy(zero_copy_only=False), unreadable)
    a, b = (part(f, lambda word: int(word) if word.isdecimal() else -_month(word)) for f in "ab")
    c, year_first = part("c"), a > 99
    numeric = ~year_first & (a > 0) & (b > 0)
    if day_first is None and numeric.any():
        dotted = part("mark", lambda mark: mark.startswith(".")).astype(bool)
        day_first = bool((a[numeric] > 12).any() or dotted[numeric].all())
        if not day_first and not (b[numeric] > 12).any():
            refuse(numeric & (a != b), "can be read in two ways. Give 'day_first: true' or false")
    swap = (a < 0) | (numeric & (not day_first))
    year = np.where(year_first, a, np.where(c > 99, c, np.where(c < 70, 2000, 1900) + c))
    month, day = np.abs(np.where(swap, a, b)), np.where(year_first, c, np.where(swap, b, a))
    hour, half = (
        part("hour"),
        part("half", lambda word: {"a": 0, "p": 12}.get(word[:1].lower(), -1)),
    )
    minute, second = part("minute"), part("second")
    date, misses_month = dates_of(year, month, day)
    wrong = (month < 1) | (month > 12) | misses_month
    wrong |= (hour > np.where(half < 0, 24, 12)) | (minute > 59) | (second > 60)
    wrong |= ((hour == 24) & (minute + second > 0)) | (year > 9998)
    refuse(wrong, unreadable + ("" if not numeric.any() else ", or check 'day_first'"))
    seconds = (np.where(half < 0, hour, hour % 12 + half) * 60 + minute) * 60 + second
    fraction = pc.utf8_rpad(fields["fraction"].fill_null(""), 9, "0")
    micro = seconds * 1e6 + fraction.cast(pa.int64()).to_numpy() // 1000
    times = date + micro.astype("timedelta64[us]")
    if (zoned := part("zone", bool).astype(bool)).any():
        offset = part("zone", _hours)
        refuse(~zoned, "has no time zone, though other rows have. Give all or none of them one")
        refuse(np.isnan(offset), "has an unknown time zone. Write its offset, such as +07:00")
        utc = times - (np.nan_to_num(offset) * 3.6e9).astype("timedelta64[us]")
        stamps = pa.chunked_array([pa.array(utc, mask=missing)])
        return _on_clock(stamps, timezone, offset[zoned][0])
    return pa.chunked_array([pa.array(times, TIMESTAMP, mask=missing)])


def first_offset(column: pa.ChunkedArray) -> float | None:
    """The hours by which the first time in a column says that it is ahead of UTC, if it does."""
    return _hours(zone) if (zone := _first_zone(column)) else None


def _first_zone(column: pa.ChunkedArray) -> str | None:
    first = as_text(column[:1000].drop_null()[:1]).to_pylist()
    match = re.match(_PATTERN, first[0][:80]) if first else None
    return match["zone"] if match else None


def _on_clock(utc: pa.ChunkedArray, timezone: str | None, first_offset: float) -> pa.ChunkedArray:
    hours = _hours(timezone) if timezone else first_offset
    if not np.isnan(hours):
        return pc.add(utc, pa.scalar(round(hours * 3.6e9), pa.duration("us")))
    with at("timezone"):
        return on_clock_of(utc, str(timezone))
