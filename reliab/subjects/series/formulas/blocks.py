"""Blocks of time, and the extremes of a record in each."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from reliab.errors import InputError
from reliab.probability.arrays import Array
from reliab.probability.durations import DAY, SECOND, SECONDS

MAX_BLOCKS = 2_000_000
_MONDAY = 4 * DAY  # 5 January 1970


def block_edges(first: int, last: int, amount: float, unit: str, first_month: int = 1) -> Array:
    """The edges of the calendar's blocks, from before ``first`` to after ``last``.

    Days start at midnight, weeks on Monday, and blocks of months are counted from ``first_month``.
    """
    if unit in ("month", "year"):
        months = amount * (12 if unit == "year" else 1)
        if months != round(months):
            raise InputError("give a whole number of months, or a number of days")
        start, end = np.array([first, last], "datetime64[us]").astype("datetime64[M]").astype(int)
        edges = even_edges(start, end, round(months), origin=first_month - 1)
        return edges.astype("datetime64[M]").astype("datetime64[us]").astype(np.int64)
    size = round(amount * SECONDS[unit] * SECOND)
    if size < SECOND or size > 1e5 * DAY or (DAY % size and size % DAY):
        raise InputError("give a whole number of days, or a length that divides a day evenly")
    if (last - first) // size > MAX_BLOCKS:
        dates = np.array([first, last], "datetime64[us]").astype("datetime64[D]")
        raise InputError(
            f"the records run from {dates[0]} to {dates[1]}, which is more than the limit of "
            f"{MAX_BLOCKS:,} blocks. Check the dates, or give a longer block"
        )
    return even_edges(first, last, size, origin=_MONDAY)


def even_edges(first: int, last: int, size: int, origin: int = 0) -> Array:
    if size < 1 or (last - first) // size > MAX_BLOCKS:
        raise InputError(f"this gives over the limit of {MAX_BLOCKS:,} blocks. Give a longer one")
    start, end = (first - origin) // size, (last - origin) // size
    return np.arange(start, end + 2, dtype=np.int64) * size + origin


class Extremes(NamedTuple):
    """Of the blocks that hold a value."""

    block: Array
    greatest: Array
    least: Array


def extremes_in(edges: Array, times: Array, values: Array) -> Extremes:
    firsts = np.searchsorted(times, edges)
    filled = np.flatnonzero(np.diff(firsts))
    starts = firsts[filled]
    return Extremes(
        filled, np.maximum.reduceat(values, starts), np.minimum.reduceat(values, starts)
    )
