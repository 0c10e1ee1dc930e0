"""A fit's data: for each group, the sample and what was left out of it."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from reliab.errors import DataError, InputError, at, counted
from reliab.fitting.fit import check_values
from reliab.fitting.sample import Sample, lowest
from reliab.probability.arrays import Array
from reliab.probability.expressions.tape import Expression
from reliab.stages.binding.repeats import warn_of_repeated_values
from reliab.stages.binding.rows import columns_named, group_scope, rows_where
from reliab.stages.binding.scope import Scope
from reliab.stages.binding.wanted_units import RATIO, compare_units
from reliab.stages.context import Context
from reliab.stages.doubts import complete_rows, warn_of_mixed_rows
from reliab.stages.fits.records import (
    blocks_of_records,
    warn_if_dates_disagree,
    warn_if_picked_by_value,
    warn_if_time_is_shared,
    warn_of_peaks_alone,
)
from reliab.study.fits import FitEntry
from reliab.tables.grouping import Groups, grouped
from reliab.tables.table import Column, Table

_COUNTS = ("count", "counts", "occurrence", "occurrences")
_CENSORING = ("censored", "runout")
#: Without a threshold, 'where' may leave out this share of the blocks by their values, as faulty.
FEW_LEFT_OUT = 0.1
FEWEST_TO_JUDGE = 8
#: A value is far out at this many interquartile ranges beyond a quartile.
FAR_OUT = 10
NO_VALUE_CODES = (99, 99.9, 999, 999.9, 9999, 9999.9, 99999)


@dataclass(frozen=True, eq=False)
class Observations:
    """One group's. ``raw`` is ``sample`` before its upper part is censored for a ``tail`` fit."""

    series: Array  # the values that are fitted, in the order of their rows
    raw: Sample
    tail: int | None
    blocks: int  # before any threshold
    incomplete: int

    @property
    def sample(self) -> Sample:
        return lowest(self.raw, self.tail) if self.tail else self.raw


@dataclass(frozen=True, eq=False)
class Data:
    """A fit's rows in their groups. ``scope`` has a row for each group."""

    table: Table
    groups: Groups
    scope: Scope
    about: Column  # of the fitted values
    observations: list[Observations]
    are_minima: bool  # whether the values were aggregated as such


def data_of(entry: FitEntry, context: Context) -> Data:
    assert entry.data is not None and entry.column is not None
    with at("data"):
        every_row = context.table(entry.data).settled()
    with at("where"):
        table = rows_where(every_row, entry.where, context)
    if table.known and not len(table):
        raise DataError(f"no row of {table.label} is left to fit. Check 'where' and the data")
    with at("by"):
        groups = grouped(table, entry.by)
    warn_of_mixed_rows(table, groups, context)
    of_groups, complete = group_scope(table, groups, entry, context), complete_rows(table)
    of_rows, unit = Scope(context, table.take(complete)), entry.unit or ""
    values, censored = np.full(len(table), np.nan), np.zeros(len(table), bool)
    with at("column"):
        column = of_rows.column_or_formula(entry.column)
        if name := of_rows.only_column(column):
            of_rows.rows.numbers(name, missing=False)
        values[complete] = of_rows.numbers_stated_in(column, unit)
    thresholds, used = np.zeros(len(groups)), complete
    if entry.threshold:
        with at("threshold"):
            thresholds = _by_group(entry.threshold, of_groups)
        fitted = of_rows.resolve(column, unit=unit)
        compare_units(fitted, of_groups.resolve(entry.threshold), "threshold", context)
        # A missing value is kept, to be refused: it may have been over the threshold.
        used = complete & ~(values <= thresholds[groups.of_row])
    with at("column"):
        _check_values(entry, table, values - thresholds[groups.of_row], used)
    if entry.censored:
        with at("censored"):
            censored[complete] = of_rows.holds(entry.censored)
    _warn_of_odd_ends(values[used], entry, context)
    with at("records"):
        blocks = blocks_of_records(entry, table, groups, complete, context)
    if entry.block:
        with at("block"):
            warn_if_dates_disagree(entry, table, groups, of_groups)
    if entry.block and entry.records is None:
        with at("block"):
            warn_if_time_is_shared(entry, every_row, table, groups, of_groups)
            if entry.threshold and len(table) and used.all():
                warn_of_peaks_alone(entry, groups, context)
    _warn_of_unread_columns(table, entry, context)
    warn_of_repeated_values(table, groups, of_rows.columns_in(column), context)
    may_keep = len(every_row) * (1 if entry.threshold else 1 - FEW_LEFT_OUT)
    if entry.block and len(table) < may_keep:
        warn_if_picked_by_value(entry, column, of_rows)
    found = []
    with at("lower_tail"):
        tails = _by_group(entry.lower_tail, of_groups, RATIO) if entry.lower_tail else None
        for group, members in enumerate(groups.members()):
            rows = members[used[members]]
            sample = Sample.of(values[rows], censored[rows], float(thresholds[group]))
            tail = None if tails is None else _tail_count(float(tails[group]), len(rows))
            incomplete = int(np.count_nonzero(~complete[members]))
            found.append(Observations(values[rows], sample, tail, int(blocks[group]), incomplete))
    are_minima = bool(name) and table.column_about(str(name)).meaning.startswith("min of ")
    return Data(table, groups, of_groups, of_rows.about(column, unit=unit), found, are_minima)


def _warn_of_unread_columns(table: Table, entry: FitEntry, context: Context) -> None:
    read = {*columns_named(table, entry, context), *map(table.lookup, entry.by)}
    for name in table.columns:
        is_count = name.casefold() in _COUNTS and table.is_numeric(name)
        if is_count and name not in read and name != entry.column and not table.is_result(name):
            context.warn(
                f"each row is fitted as one observation, whatever its '{name}'. If the table is a "
                "histogram, give a row for each observation, or a 'summary'"
            )
        marks_bounds = name.casefold().replace("_", "").replace("-", "") in _CENSORING
        if marks_bounds and name not in read and not entry.censored:
            context.warn(
                f"the column '{name}' is not used, so every value counts as exact. Give 'censored' "
                "a condition on it"
            )


def _warn_of_odd_ends(values: Array, entry: FitEntry, context: Context) -> None:
    """Tests that were stopped all end at one value, and loggers write a number for no value."""
    if len(values) < FEWEST_TO_JUDGE:
        return
    distinct, counts = np.unique(values, return_counts=True)
    is_piled = counts[-1] >= max(3, 2 * counts[:-1].max(initial=0)) and len(counts) > 1
    if is_piled and not (entry.censored or entry.lower_tail):
        context.warn(
            f"{counts[-1]} values are all {distinct[-1]:g}, the largest. If they are run-outs or a "
            "gauge's limit, give 'censored'"
        )
    low, high = np.quantile(values, [0.25, 0.75])
    for end in {distinct[0], distinct[-1]}:
        is_far = max(low - end, end - high) > FAR_OUT * (high - low) > 0
        if is_far and abs(end) in NO_VALUE_CODES:
            context.warn(
                f"{end:g} lies far from the other values, and may be a code for a missing one. "
                "Leave it out"
            )


def _by_group(expression: Expression, scope: Scope, unit: str = "") -> Array:
    values = scope.numbers(expression, unit)
    if (rows := np.flatnonzero(np.isnan(values))).size:
        raise scope.rows.mistake(rows, f"'{expression}' has no value. Fill it in")
    return values


def _check_values(entry: FitEntry, table: Table, excess: Array, used: Array) -> None:
    for name in entry.distributions:
        try:
            check_values(name, excess[used])
        except InputError as error:
            raise table.mistake(np.flatnonzero(used)[error.cases], error.message) from None


def _tail_count(tail: float, size: int) -> int:
    if tail <= 0 or (tail >= 1 and not tail.is_integer()):
        raise InputError(f"give a share between 0 and 1, or a number of values, not {tail:g}")
    if tail > size:
        raise DataError(f"a group has {counted(size, 'value')}, fewer than the {tail:g} to fit")
    return math.ceil(tail * size - 1e-9) if tail < 1 else int(tail)
