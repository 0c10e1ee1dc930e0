"""``model: table``: the small steps between stages."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, Literal

import numpy as np
import pyarrow as pa
from pydantic import Field

from reliab.errors import Attempts, InputError, at, listed
from reliab.probability.arrays import Array, floats
from reliab.probability.expressions.tape import Expression, name_expression
from reliab.stages import doubts
from reliab.stages.binding import periods
from reliab.stages.binding.names import relabelled
from reliab.stages.binding.repeats import REPEATED, repeated_after_adding
from reliab.stages.binding.rows import PICKED, picked_values, rows_where
from reliab.stages.binding.scope import Scope
from reliab.stages.binding.target_periods import OF_COLUMNS, check_targets_in, periods_after
from reliab.stages.columns import is_standard, meaning
from reliab.stages.context import REHEARSED_ROWS, Context, Tables
from reliab.stages.derived.join import Join, extended, join_tables
from reliab.stages.fits.records import warn_of_short_blocks
from reliab.study.entry import Entry, Formula, Keys, Reference, Several, Text, found_in
from reliab.study.warnings import hiding
from reliab.tables.dimensions import Unit
from reliab.tables.grouping import Groups, grouped
from reliab.tables.table import Column, Table

#: The results that say something else once one of these is replaced.
_GO_WITH = {
    "beta": ("pf", "meets_target"),
    "pf": ("beta", "meets_target"),
    "target_beta": ("meets_target",),
}
_KEPT_IN_STEP = {name for dependents in _GO_WITH.values() for name in dependents}


class Aggregate(Keys):
    """One of these keys, or just ``count``."""

    min: Formula | None = Field(None, description="The least value.")
    max: Formula | None = Field(None, description="The greatest value.")
    mean: Formula | None = Field(None, description="The mean.")
    std: Formula | None = Field(None, description="The standard deviation, with n - 1.")
    sum: Formula | None = Field(None, description="The sum.")
    count: Formula | None = Field(None, description="The rows in which a condition holds.")

    @classmethod
    def expand(cls, data: Any) -> Any:
        return {"count": 1} if data == "count" else data

    def check(self) -> None:
        if len(self.stated(*type(self).model_fields)) != 1:
            raise InputError(f"give one of {listed(type(self).model_fields)}, as in {{max: beta}}")


class TableModel(Entry):
    """The steps are taken in the order of these keys."""

    model: Literal["table"]
    source: Reference = Field(alias="from", description="The table to start from.")
    join: Several[Join] = Field([], description="Tables whose columns to add.")
    where: Formula | None = Field(None, description="Keep the rows in which this holds.")
    add: dict[str, Formula] = Field({}, description="New columns, which may use one another.")
    by: Several[Text] = Field([], description="Make one row of each group of these columns.")
    aggregate: dict[str, Aggregate] = Field({}, description="Columns such as `worst: {min: beta}`.")
    least: Formula | None = Field(None, description="Keep each group's row where this is least.")
    greatest: Formula | None = Field(None, description="Keep the row where this is greatest.")
    select: Several[Text] = Field(
        [], description="Keep these columns, and any that casts doubt on a row."
    )
    units: dict[str, Text] = Field(
        {}, description="The units that the new columns are in; nothing is converted."
    )

    def check(self) -> None:
        if self.least and self.greatest:
            raise InputError("give only one of 'least' and 'greatest'")


def run(entry: TableModel, context: Context) -> Tables:
    def read(name: str) -> Table:
        table = context.table(name).settled()
        return table.unknown() if context.rehearsal and len(table) > REHEARSED_ROWS else table

    with at("from"):
        start = table = read(entry.source)
    known, joins = table.known, {}
    for i, join in enumerate(entry.join):
        with at("join", i):
            other = read(join.table)
            known &= other.known
            table, on, renamed = join_tables(
                table if known else table.unknown(), other, join, context
            )
        _say_which_side(entry, table, renamed, context)
        joins[f"the join with {join.table}"] = f"matched on {listed(on, 40) or 'no column'}"
    facts = dict(table.facts)
    unasked = set(facts.pop("unasked", ())) - _names_in(entry)
    with at("where"):
        table = rows_where(table, entry.where, context)
    picked = picked_values(table, entry.where, context)
    facts.pop(PICKED, None)
    if picked := {name: value for name, value in picked.items() if name not in entry.add}:
        facts[PICKED] = picked
    facts |= _follow_periods(table, entry, context)
    added = _add(table, entry, context)
    if REPEATED in facts:
        facts[REPEATED] = repeated_after_adding(Scope(context, table, entry.add))
    table = added
    if entry.by or entry.aggregate or entry.least or entry.greatest:
        table, flags = _reduce(table, entry, context)
        unasked.update(flags)
    with at("select"):
        names = list(dict.fromkeys(map(table.find, entry.select))) or table.columns
    _warn_of_stale_results(entry, table, names, context)
    flags = [name for name in doubts.doubting_columns(table) if name not in names]
    names += flags
    if kept := sorted(unasked.union(flags).intersection(names)):
        facts["unasked"] = kept
    if entry.by or entry.aggregate:
        facts.pop("block_seconds", None)
        if "method" not in table.keys:
            facts.pop("methods", None)
    if entry.aggregate or {"beta", "pf"} & set(entry.add):
        facts.pop(periods.PERIOD, None)
    if entry.aggregate:
        facts.pop(OF_COLUMNS, None)
        facts.pop(REPEATED, None)
    with at("units"):
        about = _with_stated_units(table, entry, context)
    result = Table.of(
        table.arrow(names),
        about={name: about.get(name, Column()) for name in names},
        keys=tuple(key for key in table.keys if key in names),
        notes=("no row is left",) if known and not len(table) else (),
        facts=facts,
        details=joins,
    )
    return {"": result if known else result.unknown(start.likely_rows)}


def _follow_periods(table: Table, entry: TableModel, context: Context) -> dict[str, Any]:
    """Check the targets that the entry names, and give the fact on its new betas, if it has any."""
    check_targets_in(filter(None, [entry.where]), Scope(context, table))
    scope = Scope(context, table, entry.add)
    later = found_in([entry.aggregate, entry.least, entry.greatest], Expression)
    check_targets_in([*map(name_expression, entry.add), *(each for _, each in later)], scope)
    found = periods_after(scope)
    return {OF_COLUMNS: found} if OF_COLUMNS in table.facts or found.keys() & entry.add else {}


def _names_in(entry: TableModel) -> set[str]:
    read = {name for _, expression in found_in(entry, Expression) for name in expression.names}
    return read.union(entry.by, entry.select)


def _warn_of_stale_results(
    entry: TableModel, table: Table, kept: list[str], context: Context
) -> None:
    for name, dependents in _GO_WITH.items():
        stale = [other for other in dependents if other in kept and is_standard(table, other)]
        if name in entry.add and name in kept and (stale := sorted(set(stale) - set(entry.add))):
            context.warn(
                f"'{name}' is replaced, but not {listed(stale)}, which went with the old value. "
                "Replace those too, leave them out with 'select', or give the new column "
                "another name"
            )


def _say_which_side(
    entry: TableModel, table: Table, renamed: dict[str, str], context: Context
) -> None:
    read = _names_in(entry)
    for new, name in renamed.items():
        is_flag = name in ("status", "note", "case", "method") and is_standard(table, name)
        if name in read and new not in read and name != "complete" and not is_flag:
            context.warn(hiding(name, "the first table's column", f"the joined one, now '{new}'"))


def _stated_unit(entry: TableModel, name: str) -> str:
    """As everywhere, a column may be named in another case."""
    loosely = (unit for key, unit in entry.units.items() if key.casefold() == name.casefold())
    return entry.units.get(name) or next(loosely, "")


def _with_stated_units(table: Table, entry: TableModel, context: Context) -> dict[str, Column]:
    about = dict(table.about)
    for key, stated in entry.units.items():
        name = table.find(key)
        before = table.column_about(name)
        if (unit := Unit.of(before)) and unit.surely_differs(Unit(stated)):
            context.warn(relabelled(f"'{name}'", unit.text, stated))
        about[name] = Column(stated, before.meaning)
    return about


def _add(table: Table, entry: TableModel, context: Context) -> Table:
    units = {name: entry.units.get(name, "") for name in entry.add}
    scope, attempts = Scope(context, table, entry.add, units=units), Attempts()
    columns, about = {}, {}
    for name, expression in entry.add.items():
        with attempts.at("add", name):
            named = replace(name_expression(name), source=expression.source)
            if name in _KEPT_IN_STEP and is_standard(table, name) and name not in expression.names:
                named = expression  # as in 'pf: Phi(-beta)', where replacing it is plainly meant
            # A column with a result's name and a meaning would pass for that result.
            is_reserved = meaning(name) or name == "selected"
            about[name] = scope.about(named, "" if is_reserved else str(expression))
            if copied := scope.only_column(named):
                columns[name] = table.column(copied)
                about[name] = about[name].meaning_as(table.column_about(copied).meaning)
                continue
            values = scope.values(named)
            columns[name] = (
                pa.array(values == 1, mask=np.isnan(values)) if expression.is_condition else values
            )
    attempts.finish()
    return extended(table, columns, about) if columns else table


def _reduce(table: Table, entry: TableModel, context: Context) -> tuple[Table, list[str]]:
    """A row for each group, and the names of the flags that were added to it unasked."""
    with at("by"):
        groups = grouped(table, entry.by)
    scope, names, rows = Scope(context, table), list(groups.names), groups.first
    ranking = entry.least or entry.greatest
    if ranking:
        with at("least" if entry.least else "greatest"):
            rows = _ranked_first(ranking, scope, groups, least=bool(entry.least))
        names = table.columns
    columns, about = table.take(rows).to_dict(names), dict(table.about)
    for name, aggregate in entry.aggregate.items():
        with at("aggregate", name):
            if name in groups.names:
                raise InputError("a column under 'by' has this name. Choose another")
            if name in names:
                context.warn(hiding(name, "the aggregate", "the column of the chosen row"))
            columns[name], about[name] = _aggregate(
                name, aggregate, _stated_unit(entry, name), scope, groups
            )
    flags = {}
    if entry.aggregate or ranking:
        _warn_of_short_blocks(entry, table, groups, context)
        doubts.warn_of_mixed_rows(table, groups, context)
    if any(aggregate.sum for aggregate in entry.aggregate.values()):
        _warn_of_twins(table, groups, context)
    if ranking:
        own = doubts.doubts_of_picks(table, groups, rows, context)
        columns |= {name: values for name, values in own.items() if name not in entry.aggregate}
    elif entry.aggregate:
        flags = doubts.doubts_of_groups(table, groups, context)
        flags = {name: values for name, values in flags.items() if name not in columns}
    return Table.of(columns | flags, about=about, keys=groups.names, name=table.name), list(flags)


def _warn_of_short_blocks(
    entry: TableModel, table: Table, groups: Groups, context: Context
) -> None:
    """The extreme of a part of a year is not that year's. A user who counts the rows can see it."""
    aggregates = entry.aggregate.values()
    takes_extremes = entry.least or entry.greatest or any(a.min or a.max for a in aggregates)
    if takes_extremes and not any(a.count for a in aggregates):
        warn_of_short_blocks(table, groups, context)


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
    ((how, expression),) = ((k, v) for k, v in aggregate if v is not None)
    described = f"{how} of {expression}"
    if how == "count":
        values, about = scope.truth(expression), Column("", described)
    else:
        values = scope.numbers_stated_in(expression, unit)
        about = scope.about(expression, described, unit)
    if np.isnan(values).any():
        scope.context.warn(f"'{name}' is empty for the groups in which a row has no value")
    result = _aggregated(how, values, groups)
    if how == "count":
        return pa.array(np.nan_to_num(result).astype(int), mask=np.isnan(result)), about
    return result, about


def _aggregated(how: str, values: Array, groups: Groups) -> Array:
    counts = np.bincount(groups.of_row, minlength=len(groups))
    total = np.bincount(groups.of_row, values, len(groups))
    with np.errstate(all="ignore"):
        if how in ("min", "max"):
            result = floats(values[groups.first]).copy()
            (np.minimum if how == "min" else np.maximum).at(result, groups.of_row, values)
            return result
        if how == "std":
            deviations = values - (total / counts)[groups.of_row]
            return floats(
                np.sqrt(np.bincount(groups.of_row, deviations**2, len(groups)) / (counts - 1))
            )
    return floats(total / counts if how == "mean" else total)
