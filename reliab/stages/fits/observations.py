"""A fit's data: for each group, the sample and what was left out of it."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from reliab.errors import DataError, InputError, at, counted
from reliab.fitting.fit import check_values
from reliab.fitting.rows import over_threshold
from reliab.fitting.sample import Sample, lowest
from reliab.probability.arrays import Array
from reliab.probability.expressions.tape import Expression
from reliab.stages.binding.quantities import rows_of
from reliab.stages.binding.repeats import warn_of_repeated_values
from reliab.stages.binding.rows import group_scope, rows_where
from reliab.stages.binding.scope import Scope
from reliab.stages.binding.wanted_units import RATIO, compare_units
from reliab.stages.context import Context
from reliab.stages.doubts import complete_rows, warn_of_mixed_rows
from reliab.stages.facts import BLOCK_SECONDS, GIVES_BLOCK
from reliab.stages.fits.records import (
    blocks_of_records,
    warn_if_picked_by_value,
    warn_of_blocks,
    warn_of_clusters,
)
from reliab.stages.fits.stated import counts_of, ends_of, fixed_of
from reliab.stages.fits.storms import (
    blocks_observed,
    check_threshold,
    holds_storms,
    keys_from_storms,
)
from reliab.stages.fits.value_warnings import warn_of_piled_values, warn_of_unread_columns
from reliab.study.fits import FitEntry
from reliab.study.keys import Period
from reliab.tables.grouping import Groups, grouped
from reliab.tables.table import Column, Table


@dataclass(frozen=True, eq=False)
class Observations:
    """One group's. ``raw`` is ``sample`` before its upper part is censored for a ``tail`` fit."""

    series: Array  # the values that are fitted, in the order of their rows
    raw: Sample
    tail: int | None
    blocks: float  # before any threshold
    incomplete: int

    @property
    def sample(self) -> Sample:
        return lowest(self.raw, self.tail) if self.tail else self.raw


@dataclass(frozen=True, eq=False)
class Data:
    """A fit's rows in their groups. ``scope`` has a row for each group."""

    entry: FitEntry  # with the keys that it leaves to its table
    table: Table
    groups: Groups
    scope: Scope
    about: Column  # of the fitted values
    observations: list[Observations]
    are_minima: bool  # whether the values were aggregated as such


def data_of(entry: FitEntry, context: Context) -> Data:
    assert entry.data is not None
    with at("data"):
        every_row = context.table(entry.data)
    entry = _completed(entry, every_row, context)
    assert entry.column is not None
    with at("where"):
        table = rows_where(every_row, entry.where, context)
    if table.is_empty:
        raise DataError(f"no row of {table.label} is left to fit. Check 'where' and the data")
    with at("by"):
        groups = grouped(table, entry.by)
    warn_of_mixed_rows(table, groups, context)
    complete = complete_rows(table)
    of_groups = group_scope(table, groups, entry, context)
    of_rows = Scope(context, table.take(complete))

    unit = entry.unit or ""
    values = np.full(len(table), np.nan)
    with at("column"):
        column = of_rows.column_or_formula(entry.column)
        if plain_column := of_rows.only_column(column):
            of_rows.rows.numbers(plain_column, missing=False)  # refuses an empty cell
        values[complete] = of_rows.numbers_stated_in(column, unit)
        fitted = of_rows.resolve(column, unit=unit)
    lower, upper = values.copy(), values.copy()
    lower[complete], upper[complete] = ends_of(entry, of_rows, values[complete], fitted)
    counts = counts_of(entry, Scope(context, table))
    fixed = fixed_of(entry, of_groups, fitted)
    origins = fixed.pop("loc") if entry.fixes_start else np.zeros(len(groups))
    used = complete & (counts > 0)
    if entry.threshold:
        with at("threshold"), rows_of(table):
            origins = _by_group(entry.threshold, of_groups)
            thresholds = origins[groups.of_row]
            check_threshold(entry, table, thresholds, context)
            used = over_threshold(lower, upper, thresholds, used, bracketed=entry.is_bracketed)
        compare_units(fitted, of_groups.resolve(entry.threshold), "threshold", context)
    with at("column"), rows_of(table.take(used)):
        for name in entry.distributions:
            check_values(name, lower[used], upper[used], origins[groups.of_row][used])
    if of_storms := holds_storms(table):
        blocks = blocks_observed(entry, table, groups, of_groups)
    else:
        with at("records"):
            blocks = blocks_of_records(entry, table, groups, complete * counts, context)

    warn_of_piled_values(np.repeat(values[used], counts[used]), entry, context)
    warn_of_unread_columns(table, entry, context)
    warn_of_repeated_values(table, groups, of_rows.columns_in(column), context)
    if entry.threshold and not of_storms:
        warn_of_clusters(entry, table, groups, values, used, context)
    if entry.block and not of_storms:
        with at("block"):
            used_or_empty = used | (counts == 0)
            warn_of_blocks(entry, every_row, table, groups, used_or_empty, of_groups)
        warn_if_picked_by_value(entry, column, len(every_row), len(table), of_rows)

    observations = []
    with at("lower_tail"):
        tails = _by_group(entry.lower_tail, of_groups, RATIO) if entry.lower_tail else None
        for group, members in enumerate(groups.members()):
            rows = members[used[members]]
            repeats = counts[rows] if entry.weight else None
            sample = Sample.between(lower[rows], upper[rows], repeats, float(origins[group]))
            held = {name: float(by_group[group]) for name, by_group in fixed.items()}
            observations.append(
                Observations(
                    series=np.repeat(values[rows], counts[rows]),
                    raw=replace(sample, fixed=held),
                    tail=None if tails is None else _tail_count(float(tails[group]), len(sample)),
                    blocks=float(blocks[group]),
                    incomplete=int(counts[members][~complete[members]].sum()),
                )
            )
    are_minima = table.column_about(plain_column or "").meaning.startswith("min of ")
    about = of_rows.about(column, unit=unit)
    return Data(entry, table, groups, of_groups, about, observations, are_minima)


def _completed(entry: FitEntry, table: Table, context: Context) -> FitEntry:
    keys = {}
    if holds_storms(table):
        with at("column"):
            keys = keys_from_storms(entry, table, context)
    elif not entry.block and GIVES_BLOCK in table.facts and BLOCK_SECONDS in table.facts:
        keys = {"block": Period.of_seconds(table.facts[BLOCK_SECONDS])}
    completed = entry.model_copy(update=keys)
    completed.check_completed()
    return completed


def _by_group(expression: Expression, scope: Scope, unit: str = "") -> Array:
    values = scope.numbers(expression, unit)
    if (rows := np.flatnonzero(np.isnan(values))).size:
        raise scope.rows.mistake(rows, f"'{expression}' has no value. Fill it in")
    return values


def _tail_count(tail: float, size: int) -> int:
    if tail <= 0 or (tail >= 1 and not tail.is_integer()):
        raise InputError(f"give a share between 0 and 1, or a number of values, not {tail:g}")
    if tail > size:
        raise DataError(f"a group has {counted(size, 'value')}, fewer than the {tail:g} to fit")
    return math.ceil(tail * size - 1e-9) if tail < 1 else int(tail)
