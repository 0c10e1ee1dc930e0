"""``model: rainflow``: the cycles of a stress history, and their damage."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Literal

import numpy as np
from pydantic import Field

from reliab.errors import DataError, InputError, at
from reliab.methods.result import texts
from reliab.probability.arrays import Array
from reliab.probability.durations import SECOND
from reliab.probability.work import in_parts
from reliab.stages.binding.quantities import quantity
from reliab.stages.binding.rows import group_scope
from reliab.stages.binding.scope import Scope, ScopeWithGaps
from reliab.stages.binding.unread import columns_named, warn_of_overlooked_columns
from reliab.stages.context import Context, Tables
from reliab.stages.doubts import warn_of_mixed_rows
from reliab.study.keys import ColumnOrFormula, Several, Text, Time
from reliab.subjects.fatigue.formulas.tally import keep_small
from reliab.subjects.fatigue.shared.counted import (
    CountsCycles,
    Details,
    bind_details,
    cycle_tables,
)
from reliab.subjects.series.formulas.history import History, OutOfOrder
from reliab.subjects.series.formulas.timeline import NO_TIME
from reliab.subjects.series.models.rows import OfRows, rows_picked, with_some_left
from reliab.subjects.series.models.time_warnings import (
    WELL_COVERED,
    two_values_at_once,
    warn_of_rows_without_time,
)
from reliab.subjects.series.models.times import Clock
from reliab.tables.dimensions import Trust, Unit
from reliab.tables.grouping import grouped, matches
from reliab.tables.table import STRETCH, Table

_AT_ONCE = 8 * STRETCH


class Rainflow(CountsCycles, OfRows):
    """One row for each group. The side table `ranges` has the count of each stress range."""

    model: Literal["rainflow"]
    column: ColumnOrFormula = Field(description="The stress in MPa: a column, or an expression.")
    time: Text | None = Field(
        None, description="The column that puts the rows in order; by default they are in order."
    )
    step: Time | None = Field(
        None, description="The time that one value stands for; by default found from the times."
    )
    by: Several[Text] = Field([], description="One history for each group of these columns.")

    def check(self) -> None:
        if self.step and self.duration:
            raise InputError("give only one of 'step' and 'duration'")

    def likely_rows(self, rows_read: int) -> int:
        return 10 if self.by else 1


def run(entry: Rainflow, context: Context) -> Tables:
    with at("from"):
        table = context.table(entry.source)
    warn_of_overlooked_columns(table, entry, context)
    scope = _scope_of_groups(entry, table, context)
    details = bind_details(entry, scope)
    with at("time"):
        clock = Clock.of(table, entry.time) if entry.time else None
    with at("step"):
        step = scope.seconds(entry.step) * SECOND if entry.step else None
    try:
        histories = _counted(entry, table, scope, details, clock, step)
    except OutOfOrder:
        assert clock is not None
        in_order = table.take(np.argsort(clock.read(table), kind="stable"))
        histories = _counted(entry, in_order, scope, details, clock, step)

    for history in histories:
        history.tally.finish(entry.residue)
    seconds = _seconds(entry, histories, details, clock, scope)
    names = scope.rows
    if not entry.by:  # what a later table calls the one history
        names = Table.of({"history": texts(len(names), str(entry.column))}, keys=("history",))
    return cycle_tables(names, [each.tally for each in histories], seconds, details, context)


def _parts(entry: Rainflow, table: Table, context: Context) -> Iterator[Table]:
    """The rows that are picked, in pieces; at least one, so that its columns are checked."""
    for rows in in_parts(len(table) or 1, _AT_ONCE, "values"):
        yield rows_picked(table.take(rows), entry.where, context)


def _scope_of_groups(entry: Rainflow, table: Table, context: Context) -> Scope:
    """From a few rows of each piece, which show the groups and whether a column differs in one."""
    of_groups = entry.model_copy(update={"where": None})
    named = [*entry.by, *columns_named(table, of_groups, context)]
    with at("by"):
        some = [
            part.take(grouped(part, named).first).rows for part in _parts(entry, table, context)
        ]
    sample = with_some_left(replace(table, rows=np.concatenate(some)))
    groups = grouped(sample, entry.by)
    warn_of_mixed_rows(sample, groups, context)
    return group_scope(sample, groups, of_groups, context)


def _counted(
    entry: Rainflow,
    table: Table,
    scope: Scope,
    details: Details,
    clock: Clock | None,
    step: float | None,
) -> list[History]:
    context = scope.context
    histories = [History(details.tally(group), step) for group in range(len(scope.rows))]
    for part in _parts(entry, table, context):
        with at("column"):
            stresses = _stresses(entry, ScopeWithGaps(context, part))
        times = None
        if clock:
            with at("time"):
                times = clock.read(part)
            warn_of_rows_without_time(part, times, context)
        for group, rows in _rows_by_group(part, scope.rows):
            histories[group].add(stresses[rows], None if times is None else times[rows])
        keep_small([history.tally.spectrum for history in histories])
    if not clock:
        _warn_of_unread_times(table, scope.rows, context)
    return histories


def _stresses(entry: Rainflow, scope: Scope) -> Array:
    expression = scope.column_or_formula(entry.column)
    unit = scope.resolve(expression).unit
    if unit is None or unit.ratio(Unit("MPa")) is not None:
        return quantity(scope, expression, "MPa", missing=True)
    if unit.trust == Trust.EXACT:
        raise InputError(
            f"'{expression}' is in {unit.text}, and a stress is needed. Give an expression in MPa, "
            f"such as '0.21 * ({expression})' for microstrain in steel"
        )
    return scope.numbers(expression)  # only its factor can have made a stress of it


def _rows_by_group(part: Table, groups: Table) -> Iterator[tuple[int, Array | slice]]:
    if not groups.keys:
        yield from [(0, slice(None))] * len(groups)
        return
    own = grouped(part, groups.keys)
    numbers = matches(part.take(own.first), groups, groups.keys)[1]
    yield from zip(numbers.tolist(), own.members(), strict=True)


def _warn_of_unread_times(table: Table, groups: Table, context: Context) -> None:
    """Judged by the first piece. A history that runs backwards has the same cycles."""
    first = table.take(slice(_AT_ONCE))
    for name in filter(table.is_time, table.columns):
        times = Clock.of(table, name).read(first)
        for _, rows in _rows_by_group(first, groups):
            steps = np.diff(times[rows][times[rows] != NO_TIME])
            if (steps < 0).any() and (steps > 0).any():
                context.warn(
                    f"the rows are counted as they stand, out of order. Give 'time: {name}'"
                )


def _seconds(
    entry: Rainflow, histories: list[History], details: Details, clock: Clock | None, scope: Scope
) -> Array:
    """The time that each history's values stand for."""
    warn = scope.context.warn
    seconds = np.full(len(histories), np.nan)
    for group, history in enumerate(histories):
        name = scope.rows.describe(group) or "the record"
        if not history.values:
            raise DataError(f"{name} has no value of '{entry.column}'")
        if clock and history.clash is not None and not history.has_coarse_times:
            warn(
                f"{two_values_at_once(name, clock, history.clash)}, which can multiply the damage. "
                "For several gauges or runs give 'by'; if the times are only coarse, give 'step'"
            )
        if details.seconds is not None:
            seconds[group] = details.seconds[group] * history.values / history.rows
            if history.values < history.rows:
                warn(
                    f"{1 - history.values / history.rows:.2%} of the rows of {name} have no value, "
                    "and their share of the duration counts as not observed"
                )
        elif history.observed:
            seconds[group] = history.observed / SECOND
            if history.observed < WELL_COVERED * history.span:
                warn(
                    f"{name} covers {history.observed / history.span:.0%} of its span, and the "
                    "whole year is taken to be like that time. If the rest was quiet, give "
                    "'duration'"
                )
        else:
            warn(
                f"{name} has no known length, and so no damage per year. Give 'duration' or 'step'"
            )
    return seconds
