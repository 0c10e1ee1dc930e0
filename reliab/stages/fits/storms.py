"""A fit to the peaks of storms, whose table gives the threshold and the time observed.

Each time step of the record is a block, in which a peak comes with a small probability. So the
levels are those that a peak exceeds with the probability 1 / (storms a year x years).
"""

from __future__ import annotations

from typing import Any

import numpy as np

from reliab.errors import InputError
from reliab.fitting.fit import FROM_THRESHOLD
from reliab.probability.arrays import Array
from reliab.probability.durations import YEAR
from reliab.probability.expressions.tape import name_expression
from reliab.stages.binding.scope import Scope
from reliab.stages.columns import (
    STORM_PEAK,
    STORM_THRESHOLD,
    STORMS_PER_YEAR,
    YEARS_OBSERVED,
    columns_meaning,
)
from reliab.stages.context import Context
from reliab.stages.facts import PARTS, RECORDS, STEP_SECONDS
from reliab.study.fits import FitEntry
from reliab.study.keys import Period
from reliab.tables.grouping import Groups, differs_within, grouped
from reliab.tables.table import Table


def holds_storms(table: Table) -> bool:
    return bool(columns_meaning(table, YEARS_OBSERVED))


def keys_from_storms(entry: FitEntry, table: Table, context: Context) -> dict[str, Any]:
    """Those that the fit leaves out."""
    keys: dict[str, Any] = {}
    if not entry.block:
        keys["block"] = Period.of_seconds(table.facts.get(STEP_SECONDS, 1.0))
    if "gpd" in entry.distributions and not set(entry.distributions) <= set(FROM_THRESHOLD):
        raise InputError(
            "a gpd is fitted above the storms' threshold, and other families to the peaks as they "
            "are, so their AICs do not compare. Make a fit for each kind"
        )
    if set(entry.distributions) <= set(FROM_THRESHOLD) and not entry.threshold:
        if not (own := _own_threshold(entry, table, context)):
            raise InputError(
                f"the storms' threshold is not one of '{entry.column}'. Give 'threshold', no lower "
                "than what theirs comes to"
            )
        keys["threshold"] = name_expression(own)
    return keys


def _own_threshold(entry: FitEntry, table: Table, context: Context) -> str | None:
    """Its column, if the peaks are fitted as they are."""
    scope = Scope(context.quiet(), table)
    fitted = scope.only_column(scope.column_or_formula(str(entry.column)))
    if fitted not in columns_meaning(table, STORM_PEAK):
        return None
    return next(iter(columns_meaning(table, STORM_THRESHOLD)), None)


def check_threshold(entry: FitEntry, table: Table, by_row: Array, context: Context) -> None:
    if (own := _own_threshold(entry, table, context)) and (by_row < table.numbers(own)).any():
        raise InputError(
            f"the storms were taken above {table.numbers(own).max():g}, so none below that is "
            "known. Lower the threshold of 'storm_peaks' itself"
        )


def blocks_observed(entry: FitEntry, table: Table, groups: Groups, scope: Scope) -> Array:
    """For each group, those of the records that its storms come from."""
    assert entry.block is not None
    (column, *_) = columns_meaning(table, YEARS_OBSERVED)
    sites = table.facts.get(RECORDS, [])
    knows_sites = RECORDS in table.facts and set(sites) <= set(table.columns)
    records = grouped(table, [*groups.names, *(sites if knows_sites else [column])])
    of_records = records.extreme(np.maximum, table.numbers(column))
    years = np.bincount(groups.of_row[records.first], of_records, len(groups))
    blocks = years * YEAR / scope.seconds(entry.block)
    if (np.bincount(groups.of_row, minlength=len(groups)) > blocks).any():
        raise InputError(
            f"a block of {entry.block} holds several storms. Leave this key out: their table "
            "says how often they come",
            key=("block",),
        )
    parts = [name for name in table.facts.get(PARTS, ()) if name in table.columns]
    for name in (name for name in parts if differs_within(table, records, name)):
        scope.context.warn(
            f"storms that differ in '{name}' are fitted together, so one that passes from one to "
            f"another counts twice. Add '{name}' to 'by', or take the storms without it"
        )
    if entry.records is None:
        _warn_if_some_are_left_out(table, groups, column, scope.context)
    return blocks


def _warn_if_some_are_left_out(table: Table, groups: Groups, years: str, context: Context) -> None:
    for rate in columns_meaning(table, STORMS_PER_YEAR):
        alike = grouped(table, [*groups.names, years, rate])
        found = (table.numbers(rate) * table.numbers(years))[alike.first]
        if (np.bincount(alike.of_row, minlength=len(alike)) < found - 0.5).any():
            context.warn(
                "only some of a record's storms are fitted together, and they count over its whole "
                "time. That is right for a season or a sector; say so with 'records: []'. For a "
                "part of the years, pick the rows under 'storm_peaks' itself"
            )
