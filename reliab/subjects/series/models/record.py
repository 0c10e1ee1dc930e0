"""A table as records in time: for each group its values in order, and the time observed."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from pydantic import Field

from reliab.errors import DataError, InputError, at, listed, suggest
from reliab.probability.arrays import Array
from reliab.probability.durations import SECOND, YEAR
from reliab.probability.expressions.tape import Expression
from reliab.stages.binding.rows import group_scope
from reliab.stages.binding.scope import Scope, ScopeWithGaps
from reliab.stages.columns import YEARS_OBSERVED, columns_meaning, labels
from reliab.stages.context import Context
from reliab.stages.doubts import warn_of_mixed_rows
from reliab.study.entry import Entry
from reliab.study.keys import ColumnOrFormula, Formula, Reference, Several, Text, Time
from reliab.subjects.series.formulas.seasons import months_with, observed_by_month
from reliab.subjects.series.formulas.timeline import NO_TIME, Timeline, first_clash
from reliab.subjects.series.models.times import Clock
from reliab.tables.grouping import Groups, grouped
from reliab.tables.table import Column, Table

#: A month of the year is hardly observed if it has less than this share of the best one's time.
_THIN_MONTH = 0.25
#: Groups that take turns more often than this, and never meet, may be parts of one record.
_MOST_TURNS = 5
#: 'where' may leave out this share of the rows by their values, as faulty.
_FEW = 0.03
#: A record that covers less of its own span may have had rows left out on purpose.
WELL_COVERED = 0.7


class OfRows(Entry):
    source: Reference = Field(alias="from", description="The record, a row for each time.")
    where: Formula | None = Field(
        None, description="Use only the rows in which this holds. The others count as gaps."
    )


class OfRecords(OfRows):
    time: Text = Field(
        description="The column of dates, such as `19450101` too, or of times with a unit."
    )
    column: ColumnOrFormula = Field(description="The column of values, or an expression.")
    unit: Text | None = Field(None, description="The unit of an expression under `column`.")
    by: Several[Text] = Field([], description="One result for each group of these columns.")
    records: Several[Text] | None = Field(
        None,
        description="Those of `by` that tell separate records apart, such as `[site]`. With `[]` "
        "the groups, such as sectors, share one record's time.",
    )
    step: Time | None = Field(
        None, description="The time that one value stands for; by default found from the times."
    )


class Track(NamedTuple):
    """One group's values in order of time, and the record that they are part of."""

    times: Array
    values: Array
    timeline: Timeline
    months: Array | None = None  # if it is a part that occurs in only some of the year


@dataclass(frozen=True, eq=False)
class Records:
    table: Table
    clock: Clock
    groups: Groups
    scope: Scope  # with a row for each group
    told_apart_by: tuple[str, ...]
    tracks: list[Track]
    about: Column  # of the values

    def labels(self, rows_for_each: list[int]) -> Table:
        rows = np.repeat(self.groups.first, rows_for_each)
        return labels(self.table, self.groups.names, rows)

    def name(self, group: int) -> str:
        return self.scope.rows.describe(group) or "the record"


def rows_picked(table: Table, where: Expression | None, context: Context) -> Table:
    """A row in which the condition has no value is a gap too."""
    if where is None:
        return table
    with at("where"):
        return table.take(ScopeWithGaps(context, table).truth(where) == 1)


def records_of(entry: OfRecords, context: Context) -> Records:
    table = rows_picked_from(entry, context)
    with at("time"):
        clock = Clock.of(table, entry.time)
        times = clock.read(table)
    with at("column"):
        of_rows = ScopeWithGaps(context, table)
        column = of_rows.column_or_formula(entry.column)
        values = of_rows.numbers_stated_in(column, entry.unit or "")
        if table.known and np.isnan(values).all():
            raise DataError(f"no row of {table.label} has a value of '{column}'")
    with at("by"):
        groups = grouped(table, entry.by)
    with at("records"):
        records = groups if entry.records is None else grouped(table, entry.records)
        for name in set(records.names) - set(groups.names):
            raise InputError(f"'{name}' is not under 'by'. {suggest(name, groups.names)}")
    warn_of_mixed_rows(table, groups, context)
    warn_of_rows_without_time(table, times, context)
    scope = group_scope(table, groups, entry.model_copy(update={"where": None}), context)
    with at("step"):
        step = scope.seconds(entry.step) * SECOND if entry.step else None

    is_void, has_time = np.isnan(values), times != NO_TIME
    has_value = has_time & ~is_void
    of_groups = _rows_in_order(times, has_value, groups)
    of_records = of_groups if records is groups else _rows_in_order(times, has_value, records)
    voids = _rows_in_order(times, has_time & is_void, records)
    timelines = [
        Timeline.of(times[rows], step, times[empty])
        for rows, empty in zip(of_records, voids, strict=True)
    ]
    tracks = [
        Track(times[rows], values[rows], timelines[record])
        for rows, record in zip(of_groups, records.of_row[groups.first], strict=True)
    ]
    if len(records) < len(groups) and not clock.unit:
        tracks = [_with_its_months(track) for track in tracks]
    about = of_rows.about(column, unit=entry.unit or "")
    found = Records(table, clock, groups, scope, records.names, tracks, about)
    if entry.records is None:
        _refuse_parts_of_one_record(found)
    _warn_of_two_values_at_once(found)
    warn_if_picked_by_value(entry, column, context)
    if columns_meaning(table, YEARS_OBSERVED):
        context.warn(
            "the rows are storms, so the time between them is a gap. Read the record itself"
        )
    return found


def _with_its_months(track: Track) -> Track:
    if not len(track.times) or len(months := months_with(track.times)) == 12:
        return track
    return track._replace(months=months)


def rows_picked_from(entry: OfRows, context: Context) -> Table:
    with at("from"):
        table = context.table(entry.source)
    table = rows_picked(table, entry.where, context)
    if table.is_empty:
        raise DataError(f"no row of {table.label} is left. Check 'where' and the data")
    return table


def warn_of_rows_without_time(table: Table, times: Array, context: Context) -> None:
    if times.min(initial=0) == NO_TIME:
        first = table.place(int(np.argmin(times)))
        context.warn(f"rows without a time are left out, first {first}")


def _rows_in_order(times: Array, wanted: Array, groups: Groups) -> list[Array | slice]:
    """For each group, its wanted rows."""
    if len(groups) == 1 and wanted.all() and (times[1:] >= times[:-1]).all():
        return [slice(None)]
    members = (
        [np.flatnonzero(wanted)] if len(groups) == 1 else [m[wanted[m]] for m in groups.members()]
    )
    return [in_order(rows, times) for rows in members]


def in_order(rows: Array, times: Array) -> Array:
    own = times[rows]
    return rows if (own[1:] >= own[:-1]).all() else rows[np.argsort(own, kind="stable")]


def _refuse_parts_of_one_record(found: Records) -> None:
    """Sectors take turns within a record. Taken for records, each would seem to occur always."""
    if len(found.tracks) < 2:
        return
    times = np.concatenate([track.times for track in found.tracks])
    owner = np.repeat(np.arange(len(found.tracks)), [len(track.times) for track in found.tracks])
    order = np.argsort(times, kind="stable")
    is_turn = np.diff(owner[order]) != 0
    is_at_once = np.diff(times[order]) == 0
    turns = np.count_nonzero(is_turn & ~is_at_once)
    meet = np.count_nonzero(is_turn & is_at_once) > len(times) / 100
    take_turns = turns >= len(found.tracks) + _MOST_TURNS
    if take_turns and (not meet or len(found.groups.names) > 1):
        names = ", ".join(found.groups.names)
        if meet and _each_fills_its_span(found):
            return
        raise InputError(
            "the groups take turns in time. If they are parts of one record, as sectors or "
            "seasons are, give 'records: []', or those of the columns that name a site. If each "
            f"is a record of its own, give 'records: [{names}]'",
            key=("by",),
        )


def _each_fills_its_span(found: Records) -> bool:
    return all(track.timeline.observed >= track.timeline.span / 2 for track in found.tracks)


def two_values_at_once(subject: str, clock: Clock, time: int) -> str:
    """How a warning starts."""
    (shown,) = clock.shown(np.array([time]))
    written = f"{shown:g} {clock.unit}" if clock.unit else shown.astype("datetime64[s]")
    return f"{subject} has different values at one time, first at {written}, and all were used"


def _warn_of_two_values_at_once(found: Records) -> None:
    for group, (times, values, *_) in enumerate(found.tracks):
        if (row := first_clash(times, values)) is not None:
            problem = two_values_at_once(found.name(group), found.clock, times[row])
            found.scope.context.warn(f"{problem}. If they are of different sites, give 'by'")
            return


def warn_if_picked_by_value(entry: OfRows, values: Expression, context: Context) -> None:
    every_row = ScopeWithGaps(context, context.table(entry.source))
    if entry.where and set(every_row.columns_in(entry.where)) & set(every_row.columns_in(values)):
        truth = every_row.truth(entry.where)
        if np.count_nonzero(truth == 0) > _FEW * np.count_nonzero(truth == 1):
            context.warn(
                f"'{entry.where}' picks rows by their values, and the others count as gaps, as if "
                "that time were like the rest. Leave the true values in"
            )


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
