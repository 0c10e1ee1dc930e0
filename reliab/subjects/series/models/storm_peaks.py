"""``model: storm_peaks``: the greatest value of each storm, and how often storms come."""

from __future__ import annotations

from typing import Literal, NamedTuple

import numpy as np
from pydantic import Field

from reliab.errors import DataError, at
from reliab.probability.arrays import Array, floats, require
from reliab.probability.durations import SECOND, YEAR
from reliab.stages.binding.quantities import quantity
from reliab.stages.binding.scope import Scope
from reliab.stages.binding.wanted_units import compare_units
from reliab.stages.columns import (
    STORM_PEAK,
    STORM_THRESHOLD,
    STORMS_PER_YEAR,
    YEARS_OBSERVED,
    result_table,
)
from reliab.stages.context import Context, Tables
from reliab.stages.facts import PARTS, RECORDS, STEP_SECONDS
from reliab.study.keys import Formula, Time
from reliab.subjects.series.formulas.seasons import time_observed
from reliab.subjects.series.formulas.storms import storm_peaks
from reliab.subjects.series.models.record import OfRecords, Records, records_of
from reliab.subjects.series.models.time_warnings import WELL_COVERED, warn_of_missing_seasons
from reliab.tables.table import Column

#: A gap up to this share of `gap` hides hardly a storm. Such gaps may take this share of the time.
_SHORT, _MOST_IN_SHORT = 0.25, 0.05
#: A threshold is too low if more than this share of a long record lies above it.
_MOST_ABOVE, _LONG = 0.3, 100


class StormPeaks(OfRecords):
    """One row for each group and storm. A fit to `peak` takes its threshold and rate from it."""

    model: Literal["storm_peaks"]
    threshold: Formula = Field(description="A storm is a run of values above this.")
    gap: Time = Field(description="It ends when the next is more than this much later.")
    duration: Time | None = Field(
        None, description="The time that the record has observed; by default found from its times."
    )
    return_period: Time | None = Field(
        None, description="Of the level that the figure shows against the threshold; 50 years."
    )

    def likely_rows(self, rows_read: int) -> int:
        return min(rows_read, 200)


class BoundStorms(NamedTuple):
    records: Records
    thresholds: Array  # by group
    years: Array  # observed, by group
    gap: float  # in microseconds
    return_years: float


def run(entry: StormPeaks, context: Context) -> Tables:
    records, thresholds, years, gap, _ = bound_storms(entry, context)
    times, peaks = [np.zeros(0, np.int64)], [np.zeros(0)]
    for track, threshold in zip(records.tracks, thresholds, strict=True):
        found = storm_peaks(track.times, track.values, threshold, gap)
        times.append(track.times[found])
        peaks.append(track.values[found])
    counts = np.array([len(each) for each in peaks[1:]], int)
    _check_counts(entry, records, thresholds, counts)

    results = {
        "time": records.clock.shown(np.concatenate(times)),
        "peak": np.concatenate(peaks),
        "threshold": np.repeat(thresholds, counts),
        "years_observed": np.repeat(years, counts),
        "storms_per_year": np.repeat(counts, counts) / np.repeat(years, counts),
    }
    about = {
        "time": records.clock.about("When the storm is at its peak"),
        "peak": records.about.meaning_as(STORM_PEAK),
        "threshold": records.about.meaning_as(STORM_THRESHOLD),
        "years_observed": Column("years", YEARS_OBSERVED),
        "storms_per_year": Column("1/year", STORMS_PER_YEAR),
    }
    steps = [track.timeline.usual_step / SECOND for track in records.tracks]
    between_storms = YEAR / results["storms_per_year"].max(initial=1)
    facts = {
        RECORDS: list(records.told_apart_by),
        PARTS: [name for name in records.groups.names if name not in records.told_apart_by],
        STEP_SECONDS: min(min(filter(None, steps), default=1.0), between_storms / 2),
    }
    labels = records.labels(counts.tolist())
    return {"": result_table(labels, results, keys=["time"], about=about, facts=facts)}


def bound_storms(entry: StormPeaks, context: Context) -> BoundStorms:
    records = records_of(entry, context)
    scope = records.scope
    with at("threshold"):
        thresholds = quantity(scope, entry.threshold, records.about.unit)
        if not records.about.unit:
            of_rows = Scope(context.quiet(), records.table)
            values = of_rows.resolve(of_rows.column_or_formula(entry.column))
            compare_units(values, scope.resolve(entry.threshold), "threshold", context)
    with at("gap"):
        gap = scope.amount(entry.gap) * entry.gap.unit_seconds
        require(gap >= 0, "it cannot be negative", gap)
    with at("duration"):
        years = _years(entry, records, gap * SECOND)
    with at("return_period"):
        return_years = scope.seconds(entry.return_period) / YEAR if entry.return_period else 50.0
    return BoundStorms(records, thresholds, years, round(gap * SECOND), return_years)


def _years(entry: StormPeaks, records: Records, gap: float) -> Array:
    scope = records.scope
    if entry.duration:
        return scope.lengths_of_time(entry.duration) / YEAR
    for group, (times, _, timeline, _) in enumerate(records.tracks):
        name = records.name(group)
        lost = timeline.gaps[timeline.gaps <= _SHORT * gap].sum()
        if len(times) and not timeline.observed:
            raise DataError(f"{name} has only one time, so its length is not known. Give it here")
        if timeline.observed < WELL_COVERED * timeline.span:
            scope.context.warn(
                f"{name} covers {timeline.observed / timeline.span:.0%} of its span, and the rate "
                "of storms is that of the covered time. If calm rows or other sectors were left "
                "out, it is too high. Give the time observed as 'duration', or check 'step'"
            )
        elif lost > _MOST_IN_SHORT * timeline.observed:
            scope.context.warn(
                f"{name} has many gaps that are too short to hide a storm, so its rate of storms "
                f"is about {lost / timeline.observed:.0%} too high. To count them as observed, "
                f"give 'duration: {(timeline.observed + lost) / SECOND / YEAR:.4g} years'"
            )
        elif not records.clock.unit:
            warn_of_missing_seasons(timeline, name, scope.context)
    return floats([time_observed(t.timeline, t.months) for t in records.tracks]) / SECOND / YEAR


def _check_counts(entry: StormPeaks, records: Records, thresholds: Array, counts: Array) -> None:
    context = records.scope.context
    for group, (track, threshold) in enumerate(zip(records.tracks, thresholds, strict=True)):
        name = records.name(group)
        if not counts[group]:
            greatest = f"; its greatest is {track.values.max():.6g}" if len(track.values) else ""
            message = f"{name} has no value above {threshold:g}{greatest}"
            if not counts.any():
                raise DataError(f"{message}. Lower it", key=("threshold",))
            context.warn(f"{message}. It has no row, and its time is not counted")
        above = np.count_nonzero(track.values > threshold)
        if not entry.duration and above > _MOST_ABOVE * max(len(track.timeline.times), _LONG):
            context.warn(
                f"{name} is above the threshold much of the time, so that its storms run together. "
                "Raise it; or, if the rows are peaks already, give 'duration'"
            )
