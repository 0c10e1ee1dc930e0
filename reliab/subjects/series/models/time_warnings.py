"""Signs that a record's times do not stand for what they are taken to."""

from __future__ import annotations

import numpy as np

from reliab.errors import listed
from reliab.probability.arrays import Array
from reliab.probability.durations import SECOND, YEAR
from reliab.stages.context import Context
from reliab.subjects.series.formulas.seasons import observed_by_month
from reliab.subjects.series.formulas.timeline import NO_TIME, Timeline
from reliab.subjects.series.models.times import Clock
from reliab.tables.table import Table

#: A month of the year is hardly observed if it has less than this share of the best one's time.
_THIN_MONTH = 0.25
#: A record that covers less of its own span may have had rows left out on purpose.
WELL_COVERED = 0.7


def warn_of_rows_without_time(table: Table, times: Array, context: Context) -> None:
    if times.min(initial=0) == NO_TIME:
        first = table.place(int(np.argmin(times)))
        context.warn(f"rows without a time are left out, first {first}")


def two_values_at_once(subject: str, clock: Clock, time: int) -> str:
    """How a warning starts."""
    (shown,) = clock.shown(np.array([time]))
    written = f"{shown:g} {clock.unit}" if clock.unit else shown.astype("datetime64[s]")
    return f"{subject} has different values at one time, first at {written}, and all were used"


def warn_of_missing_seasons(timeline: Timeline, subject: str, context: Context) -> None:
    """For a record of dates whose rate or climate is to stand for whole years."""
    if not timeline.observed:
        return
    by_month = observed_by_month(timeline)
    if (thin := np.flatnonzero(by_month < _THIN_MONTH * by_month.max())).size:
        years = timeline.observed / SECOND / YEAR
        context.warn(
            f"{subject} has {years:.3g} years of values, but few or none in month "
            f"{listed(thin + 1)}. The whole year is taken to be like the months that it has"
        )
