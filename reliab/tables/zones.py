"""Time zones by Python's database. Arrow's own is not there on Windows."""

from __future__ import annotations

import re
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from reliab.errors import InputError
from reliab.probability.arrays import Array

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_HOUR = 3600
_PER_SECOND = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}
#: The seconds for which Python has dates, less a day for the offset.
_EARLIEST, _LATEST = -62_135_510_400, 253_402_210_799


def on_clock_of(utc: pa.ChunkedArray, zone: str) -> pa.ChunkedArray:
    """Times in UTC as that zone's clocks show them. Neither has a zone in its type."""
    return _shifted(utc, _seconds_ahead(utc, zone))


def as_text(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Any column as text. A time with a zone ends in its offset, such as +0700, or in Z."""
    if not (pa.types.is_timestamp(column.type) and (zone := column.type.tz)):
        return column.cast(pa.string())
    utc = column.cast(pa.timestamp(column.type.unit))
    ahead = _seconds_ahead(utc, zone)
    offsets, of_row = np.unique(ahead, return_inverse=True)
    endings = ["Z" if zone == "UTC" else _written(offset) for offset in offsets.tolist()]
    clock = _shifted(utc, ahead).cast(pa.string())
    return pc.binary_join_element_wise(clock, pa.array(endings, pa.string()).take(of_row), "")


def _written(seconds: int) -> str:
    hours, minutes = divmod(abs(seconds) // 60, 60)
    return f"{'-' if seconds < 0 else '+'}{hours:02}{minutes:02}"


def _shifted(times: pa.ChunkedArray, seconds: Array) -> pa.ChunkedArray:
    return pc.add(times, pa.array(seconds, pa.duration("s")))


def _seconds_ahead(utc: pa.ChunkedArray, name: str) -> Array:
    """Looked up for each hour, and for each time only in an hour in which the clocks change."""
    zone = _zone(name)

    def ahead(seconds: Array) -> Array:
        moments = (_EPOCH + timedelta(seconds=each) for each in seconds.tolist())
        offsets = (moment.astimezone(zone).utcoffset() or timedelta() for moment in moments)
        return np.array([offset.total_seconds() for offset in offsets], np.int64)

    ticks = utc.cast(pa.int64()).fill_null(0).to_numpy()
    seconds = np.clip(ticks // _PER_SECOND[utc.type.unit], _EARLIEST, _LATEST)
    hours, of_row = np.unique(seconds // _HOUR * _HOUR, return_inverse=True)
    at_start, at_end = ahead(hours), ahead(hours + _HOUR - 1)
    found = at_start[of_row]
    changing = (at_start != at_end)[of_row]
    found[changing] = ahead(seconds[changing])
    return found


def _zone(name: str) -> tzinfo:
    if match := re.fullmatch(r"([-+])([01]\d):?([0-5]\d)", name):
        offset = timedelta(hours=int(match[2]), minutes=int(match[3]))
        return timezone(-offset if match[1] == "-" else offset)
    try:
        return ZoneInfo(name)
    except KeyError, ValueError, OSError:
        raise InputError(
            f"'{name}' is no time zone. Write it like +07:00 or Asia/Jakarta"
        ) from None
