"""The table model's groups: one row for each, picked from it or aggregated over it."""

from __future__ import annotations

from typing import Any

import numpy as np
import pyarrow as pa

from reliab.errors import InputError, at, counted
from reliab.probability.arrays import Array, floats
from reliab.probability.expressions.parser import parse
from reliab.probability.expressions.tape import Expression
from reliab.stages import doubts
from reliab.stages.binding.scope import Scope
from reliab.stages.binding.weights import weights_of
from reliab.stages.columns import has_combinations, year_column
from reliab.stages.context import Context
from reliab.stages.derived.keys import Aggregate, TableModel
from reliab.study.warnings import hiding
from reliab.tables.grouping import Groups, differs_within, grouped
from reliab.tables.table import Column, Table

#: Groups by these columns are blocks of time.
_CALENDAR = ("year", "season", "month", "week", "day", "date")
#: If most blocks have so many rows, one with less than this share of them is only a part.
FEWEST_ROWS = 10
SHORT = 0.5


def reduced(table: Table, entry: TableModel, context: Context) -> tuple[Table, list[str]]:
    """A row for each group, and the names of the flags that were added to it unasked."""
    with at("by"):
        groups = grouped(table, entry.by)
    scope = Scope(context, table)
    rows, kept = groups.first, list(groups.names)
    if entry.ranking:
        with at("least" if entry.least else "greatest"):
            rows = _ranked_first(entry.ranking, scope, groups, least=bool(entry.least))
        kept = table.columns
    columns = table.take(rows).to_dict(kept)
    about = dict(table.about)
    for name, aggregate in entry.aggregate.items():
        with at("aggregate", name):
            if name in groups.names:
                raise InputError("a column under 'by' has this name. Choose another")
            if name in kept:
                context.warn(hiding(name, "the aggregate", "the column of the chosen row"))
            unit = _stated_unit(entry, name)
            columns[name], about[name] = _aggregate(name, aggregate, unit, scope, groups)
    _warn_of_groups(entry, table, groups, context)
    flags = {}
    if entry.ranking:
        of_picks = doubts.doubts_of_picks(table, groups, rows, context)
        columns |= {name: flag for name, flag in of_picks.items() if name not in entry.aggregate}
    elif entry.aggregate:
        of_groups = doubts.doubts_of_groups(table, groups, context)
        flags = {name: flag for name, flag in of_groups.items() if name not in columns}
    return Table.of(columns | flags, about=about, keys=groups.names, name=table.name), list(flags)


def _stated_unit(entry: TableModel, name: str) -> str:
    """As everywhere, a column may be named in another case."""
    loosely = (unit for key, unit in entry.units.items() if key.casefold() == name.casefold())
    return entry.units.get(name) or next(loosely, "")


def _ranked_first(ranking: Expression, scope: Scope, groups: Groups, *, least: bool) -> Array:
    """Each group's row. One without a value might be the governing one, so it is taken."""
    rank = scope.numbers(ranking) * (1 if least else -1)
    if np.isnan(rank).any():
        scope.context.warn(f"a row in which '{ranking}' has no value is taken for its group")
    order = np.lexsort((np.nan_to_num(rank, nan=-np.inf), groups.of_row))
    return order[np.searchsorted(groups.of_row[order], range(len(groups)))]


def _aggregate(
    name: str, aggregate: Aggregate, unit: str, scope: Scope, groups: Groups
) -> tuple[Any, Column]:
    how, expression = next((key, value) for key, value in aggregate if value is not None)
    described = f"{how} of {expression}"
    if aggregate.weight:
        described += f", weighted by {aggregate.weight}"
    if how == "count":
        values = scope.truth(expression)
        about = Column("", described)
    else:
        own_unit = "" if aggregate.weight and how == "sum" else unit
        values = scope.numbers_stated_in(expression, own_unit)
        about = scope.about(expression, described, own_unit)
    if aggregate.weight:
        with at("weight"):
            weights = weights_of(aggregate.weight, scope)
        if how in ("sum", "count"):  # whose unit is also the weight's
            terms = {"value": expression, "weight": aggregate.weight}
            about = scope.about(parse("value * weight").substitute(terms), described, unit)
        return _weighted(name, how, values, weights, groups, scope.context), about
    if np.isnan(values).any():
        _warn_of_missing(name, scope.context)
    with np.errstate(all="ignore"):
        result = floats(_aggregated(how, values, groups))
    if how == "count":
        return pa.array(np.nan_to_num(result).astype(int), mask=np.isnan(result)), about
    return result, about


def _warn_of_missing(name: str, context: Context) -> None:
    context.warn(f"'{name}' is empty for the groups in which a row has no value")


def _aggregated(how: str, values: Array, groups: Groups) -> Array:
    if how in ("min", "max"):
        return groups.extreme(np.minimum if how == "min" else np.maximum, values)
    if how in ("sum", "count"):
        return groups.total(values)
    counts = np.bincount(groups.of_row, minlength=len(groups))
    means = groups.total(values) / counts
    if how == "mean":
        return means
    return np.sqrt(groups.total((values - means[groups.of_row]) ** 2) / (counts - 1))


def _weighted(
    name: str, how: str, values: Array, weights: Array, groups: Groups, context: Context
) -> Array:
    total = groups.weighted_total(values, weights)
    if np.isnan(total).any():
        _warn_of_missing(name, context)
    if how in ("sum", "count"):
        return total
    if (groups.total(weights) == 0).any():
        context.warn(f"'{name}' is empty for the groups in which every weight is zero")
    return (groups.mean if how == "mean" else groups.spread)(values, weights)


def _warn_of_groups(entry: TableModel, table: Table, groups: Groups, context: Context) -> None:
    aggregates = entry.aggregate.values()
    if aggregates or entry.ranking:
        doubts.warn_of_mixed_rows(table, groups, context)
    averages = any(each.mean or each.std or each.weight for each in aggregates)
    if averages and has_combinations(table) and differs_within(table, groups, "combination"):
        context.warn(
            "load combinations are averaged, though the lowest beta of each case governs. Pick "
            "those in an earlier step with 'least: beta', or add 'combination' to 'by'"
        )
    takes_extremes = entry.ranking or any(each.min or each.max for each in aggregates)
    # The extreme of a part of a year is not that year's. A user who counts the rows can see it.
    if takes_extremes and not any(each.count for each in aggregates):
        _warn_of_short_blocks(table, groups, context)
    if any(each.sum for each in aggregates):
        _warn_of_twins(table, groups, context)


def _warn_of_short_blocks(table: Table, groups: Groups, context: Context) -> None:
    """For groups that are parts of the calendar, of which some have far fewer rows than most."""
    if not len(table) or not any(name.casefold() in _CALENDAR for name in groups.names):
        return
    year = year_column(table)
    if year and differs_within(table, groups, year):
        context.warn(
            f"each extreme is taken over several years. For one in each block, add '{year}' to 'by'"
        )
    sizes = np.bincount(groups.of_row)
    if (usual := np.median(sizes)) >= FEWEST_ROWS and sizes.min() < usual * SHORT:
        first = table.describe(int(groups.first[sizes.argmin()]), by=groups.names)
        context.warn(
            f"{first} has {counted(int(sizes.min()), 'row')} where most have {usual:g}, so its "
            "extreme is that of a part. Leave it out, or add 'rows: count' to 'aggregate' and "
            "pick by that later"
        )


def _warn_of_twins(table: Table, groups: Groups, context: Context) -> None:
    """A row that has a label of its own, and is there twice, was more likely pasted than meant."""
    if all(table.is_numeric(name) or name in groups.names for name in table.columns):
        return
    alike = grouped(table, table.columns)
    if (twins := np.flatnonzero(alike.first[alike.of_row] != np.arange(len(table)))).size:
        context.warn(
            f"some rows are alike in every column, and are summed twice; first "
            f"{table.place(int(twins[0]))}. Remove one, or tell them apart"
        )
