"""How much of each block of time the records of traffic cover."""

from __future__ import annotations

import numpy as np

from reliab.probability.arrays import Array, chunks
from reliab.probability.durations import DAY, HOUR
from reliab.subjects.series.formulas.blocks import block_edges

#: A block is incomplete if its pauses hold more than this share of its usual traffic.
MOST_LOST = 0.05
#: A gap is a pause if random arrivals would leave it empty with a chance below exp(-this).
_SURPRISE = 20


def traffic_blocks(first: int, last: int, amount: float, unit: str) -> Array:
    """Edges from before the first arrival until the last vehicle has long left."""
    return block_edges(first, last + HOUR, amount, unit)


def _usual_count(times: Array, until: Array) -> Array:
    """The vehicles usually seen from a fixed origin until each instant.

    Their rate is the mean over the days that have records: by weekday and hour from 28 days, by
    hour from 4 days, and otherwise constant.
    """
    days = np.arange(times[0] // DAY, times[-1] // DAY + 1)
    days = days[np.searchsorted(times, days * DAY) < np.searchsorted(times, (days + 1) * DAY)]
    hourly = np.diff(np.searchsorted(times, days[:, None] * DAY + np.arange(25) * HOUR))
    if len(days) >= 28:
        weekdays = [hourly[days % 7 == weekday] for weekday in range(7)]
        rate = np.concatenate([same.sum(axis=0) / max(len(same), 1) for same in weekdays])
    else:
        rate = hourly.mean(axis=0) if len(days) >= 4 else np.array([hourly.mean()])
    cycles, rest = np.divmod(until, len(rate) * HOUR)
    within = np.interp(rest / HOUR, np.arange(len(rate) + 1), np.append(0, np.cumsum(rate)))
    return cycles * rate.sum() + within


def coverage(times: Array, edges: Array) -> tuple[Array, Array]:
    """Each block's vehicles, and the share of its usual traffic that falls in its pauses.

    ``times`` are in order. A gap that holds a share p of a block's usual traffic is left empty by
    n random arrivals with a chance of (1 - p)^n. It is a pause if that chance is negligible and
    it lasts an hour, or MOST_LOST of a shorter block. So quiet nights and Sundays are no pauses.
    """
    after = np.searchsorted(times, edges)
    counts, shortest = np.diff(after), min(HOUR, MOST_LOST * np.diff(edges).min())
    if not (used := np.flatnonzero(counts)).size:
        return counts, np.ones(len(counts))
    before = np.concatenate(
        [
            np.flatnonzero(np.diff(times[part.start : part.stop + 1]) >= shortest) + part.start
            for part in chunks(len(times), 1 << 20)
        ]
    )
    owner = np.searchsorted(edges, times[before], side="right") - 1
    inside = times[before + 1] < edges[owner + 1]
    block = np.concatenate([used, owner[inside], used])
    start = np.concatenate([edges[used], times[before[inside]], times[after[used + 1] - 1]])
    end = np.concatenate([times[after[used]], times[before[inside] + 1], edges[used + 1]])
    counted = _usual_count(times, np.array([start, end, edges[block], edges[block + 1]]))
    usual = counted[3] - counted[2]
    share = (counted[1] - counted[0]) / usual
    surprise = -np.maximum(counts[block], usual) * np.log1p(-np.minimum(share, 0.9))
    pause = (surprise > _SURPRISE) & (end - start >= shortest)
    return counts, np.where(counts, np.bincount(block, share * pause, len(counts)), 1.0)
