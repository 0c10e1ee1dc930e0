"""A table as records in time: for each group its values in order, and the time observed."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from pydantic import Field

from reliab.errors import DataError, InputError, at, suggest
from reliab.probability.arrays import Array
from reliab.probability.durations import SECOND
from reliab.stages.binding.rows import group_scope
from reliab.stages.binding.scope import Scope, ScopeWithGaps
from reliab.stages.columns import YEARS_OBSERVED, columns_meaning, labels
from reliab.stages.context import Context
from reliab.stages.doubts import warn_of_mixed_rows
from reliab.study.keys import ColumnOrFormula, Several, Text, Time
from reliab.subjects.series.formulas.seasons import months_with
from reliab.subjects.series.formulas.timeline import NO_TIME, Timeline, first_clash
from reliab.subjects.series.models.rows import (
    OfRows,
    in_order,
    rows_picked_from,
    warn_if_picked_by_value,
)
from reliab.subjects.series.models.time_warnings import (
    two_values_at_once,
    warn_of_rows_without_time,
)
from reliab.subjects.series.models.times import Clock
from reliab.tables.grouping import Groups, grouped
from reliab.tables.table import Column, Table

#: Groups that take turns more often than this, and never meet, may be parts of one record.
_MOST_TURNS = 5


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


def _rows_in_order(times: Array, wanted: Array, groups: Groups) -> list[Array | slice]:
    """For each group, its wanted rows."""
    if len(groups) == 1 and wanted.all() and (times[1:] >= times[:-1]).all():
        return [slice(None)]
    members = (
        [np.flatnonzero(wanted)] if len(groups) == 1 else [m[wanted[m]] for m in groups.members()]
    )
    return [in_order(rows, times) for rows in members]


def _refuse_parts_of_one_record(found: Records) -> None:
    """Sectors take turns within a record. Taken for records, each would seem to occur always."""
    if len(found.tracks) < 2:
        return
    times = np.concatenate([track.times for track in found.tracks])
    owner = np.repeat(np.arange(len(found.tracks)), [len(track.times) for track in found.tracks])
    order = np.argsort(times, kind="stable")
    is_turn, is_at_once = np.diff(owner[order]) != 0, np.diff(times[order]) == 0
    take_turns = np.count_nonzero(is_turn & ~is_at_once) >= len(found.tracks) + _MOST_TURNS
    run_side_by_side = np.count_nonzero(is_turn & is_at_once) > len(times) / 100
    # The sectors of two sites run side by side too, but each fills little of its span.
    are_thin = any(track.timeline.observed < track.timeline.span / 2 for track in found.tracks)
    may_be_both = len(found.groups.names) > 1 and are_thin
    if take_turns and (may_be_both or not run_side_by_side):
        raise InputError(
            "the groups take turns in time. If they are parts of one record, as sectors or "
            "seasons are, give 'records: []', or those of the columns that name a site. If each "
            f"is a record of its own, give 'records: [{', '.join(found.groups.names)}]'",
            key=("by",),
        )


def _warn_of_two_values_at_once(found: Records) -> None:
    for group, (times, values, *_) in enumerate(found.tracks):
        if (row := first_clash(times, values)) is not None:
            problem = two_values_at_once(found.name(group), found.clock, times[row])
            found.scope.context.warn(f"{problem}. If they are of different sites, give 'by'")
            return
