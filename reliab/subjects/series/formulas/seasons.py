"""The time that a record has observed in some months of the year.

A part of a record that occurs in only some months, as a season does, is observed as well as those
months are. A gap in the others takes nothing from it.
"""

from __future__ import annotations

import numpy as np

from reliab.probability.arrays import Array
from reliab.probability.durations import SECOND, YEAR
from reliab.subjects.series.formulas.blocks import block_edges
from reliab.subjects.series.formulas.timeline import Timeline

_DAYS = np.array([31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])


def _month_edges(first: int, last: int) -> Array:
    return block_edges(int(first), int(last), 1, "month")


def _month_of(times: Array) -> Array:
    """From 0 for January."""
    return times.astype("datetime64[us]").astype("datetime64[M]").astype(int) % 12


def months_with(times: Array) -> Array:
    """Those of the year in which any of these times lies."""
    edges = _month_edges(times[0], times[-1])
    return np.unique(_month_of(edges[:-1])[np.diff(np.searchsorted(times, edges)) > 0])


def observed_by_month(timeline: Timeline) -> Array:
    """In each of the twelve, over all years."""
    edges = _month_edges(timeline.times[0], timeline.times[-1])
    return np.bincount(_month_of(edges[:-1]), timeline.observed_between(edges), minlength=12)


def coverage(timeline: Timeline, edges: Array, months: Array | None = None) -> Array:
    """The share of each block that was observed, or of those months in it."""
    if months is None:
        return np.minimum(timeline.observed_between(edges) / np.diff(edges), 1)
    cuts = np.union1d(edges, _month_edges(edges[0], edges[-1] - 1).clip(edges[0], edges[-1]))
    counts = np.isin(_month_of(cuts[:-1]), months)
    firsts = np.searchsorted(cuts, edges[:-1])
    observed = np.add.reduceat(timeline.observed_between(cuts) * counts, firsts)
    lengths = np.add.reduceat(np.diff(cuts) * counts, firsts)
    return np.minimum(observed / np.maximum(lengths, 1), 1)


def time_observed(timeline: Timeline, months: Array | None = None) -> float:
    """With ``months``, a year for each time that they were observed. A short record has none."""
    if months is None or timeline.span < YEAR * SECOND:
        return timeline.observed
    share_of_year = _DAYS[months].sum() / _DAYS.sum()
    return float(observed_by_month(timeline)[months].sum() / share_of_year)
