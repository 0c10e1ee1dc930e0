"""``model: table``: the small steps between stages."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from reliab.errors import Attempts, at, listed
from reliab.probability.expressions.tape import Expression, name_expression
from reliab.stages.binding.names import relabelled
from reliab.stages.binding.repeats import repeated_after_adding
from reliab.stages.binding.rows import picked_values, rows_where
from reliab.stages.binding.scope import Scope
from reliab.stages.binding.target_periods import check_targets_in, periods_after
from reliab.stages.columns import is_standard, meaning, storm_columns
from reliab.stages.context import Context, Tables
from reliab.stages.derived.join import extended, join_tables
from reliab.stages.derived.keys import TableModel
from reliab.stages.derived.reducing import reduced
from reliab.stages.doubts import doubting_columns
from reliab.stages.facts import (
    BLOCK_SECONDS,
    COLUMN_PERIODS,
    IN_ROWS_UNIT,
    METHODS,
    PERIOD,
    PICKED,
    REPEATED,
    UNASKED,
)
from reliab.study.keys import found_in
from reliab.study.warnings import hiding
from reliab.tables.dimensions import Unit
from reliab.tables.table import Column, Table

#: The results that say something else once one of these is replaced.
_GO_WITH = {
    "beta": ("pf", "meets_target"),
    "pf": ("beta", "meets_target"),
    "target_beta": ("meets_target",),
}
_KEPT_IN_STEP = {name for dependents in _GO_WITH.values() for name in dependents}


def run(entry: TableModel, context: Context) -> Tables:
    with at("from"):
        table = context.table(entry.source)
    table, matched_on = _joined(table, entry, context)
    with at("where"):
        table = rows_where(table, entry.where, context)
    facts = _facts_after(table, entry, context)
    unasked = set(table.facts.get(UNASKED, ())) - entry.names_read
    replaced = set(entry.add) & set(table.columns)
    table = _add(table, entry, context)
    if entry.by or entry.aggregate or entry.ranking:
        table, flags = reduced(table, entry, context)
        unasked.update(flags)
    with at("select"):
        names = list(dict.fromkeys(map(table.find, entry.select))) or table.columns
    _warn_of_stale_results(entry, table, replaced, names, context)
    flags = [
        name for name in (*doubting_columns(table), *storm_columns(table)) if name not in names
    ]
    names += flags
    if kept_unasked := sorted(unasked.union(flags).intersection(names)):
        facts[UNASKED] = kept_unasked
    with at("units"):
        about = _with_stated_units(table, entry, context)
    result = Table.of(
        table.arrow(names),
        about={name: about.get(name, Column()) for name in names},
        keys=tuple(key for key in table.keys if key in names),
        notes=() if len(table) else ("no row is left",),
        facts=facts,
        details=matched_on,
    )
    return {"": result}


def _joined(table: Table, entry: TableModel, context: Context) -> tuple[Table, dict[str, str]]:
    """The table with the others' columns, and for the provenance what each join matched on."""
    matched_on = {}
    for i, join in enumerate(entry.join):
        with at("join", i):
            table, on, renamed = join_tables(table, context.table(join.table), join, context)
        _say_which_side(entry, table, renamed, context)
        matched_on[f"the join with {join.table}"] = f"matched on {listed(on, 40) or 'no column'}"
    return table, matched_on


def _facts_after(table: Table, entry: TableModel, context: Context) -> dict[str, Any]:
    """Those that still hold, once these rows have gone through ``add`` and ``by``."""
    facts = {name: fact for name, fact in table.facts.items() if name not in (UNASKED, PICKED)}
    picked = picked_values(table, entry.where, context)
    if picked := {name: value for name, value in picked.items() if name not in entry.add}:
        facts[PICKED] = picked
    facts |= _follow_periods(table, entry, context)
    if REPEATED in facts:
        facts[REPEATED] = repeated_after_adding(Scope(context, table, entry.add))
    if IN_ROWS_UNIT in facts:
        facts[IN_ROWS_UNIT] = [name for name in facts[IN_ROWS_UNIT] if name not in entry.add]
    lost = set()
    if entry.by or entry.aggregate:
        lost.add(BLOCK_SECONDS)
        if "method" not in (name.casefold() for name in entry.by):
            lost.add(METHODS)
    if entry.aggregate:
        lost |= {PERIOD, COLUMN_PERIODS, REPEATED, IN_ROWS_UNIT}
    if {"beta", "pf"} & set(entry.add):
        lost.add(PERIOD)
    return {name: fact for name, fact in facts.items() if name not in lost}


def _follow_periods(table: Table, entry: TableModel, context: Context) -> dict[str, Any]:
    """Check the targets that the entry names, and give the fact on its new betas, if it has any."""
    check_targets_in(filter(None, [entry.where]), Scope(context, table))
    scope = Scope(context, table, entry.add)
    of_groups = [each for _, each in found_in([entry.aggregate, entry.ranking], Expression)]
    check_targets_in([*map(name_expression, entry.add), *of_groups], scope)
    periods = periods_after(scope)
    if COLUMN_PERIODS in table.facts or periods.keys() & entry.add:
        return {COLUMN_PERIODS: periods}
    return {}


def _warn_of_stale_results(
    entry: TableModel, table: Table, replaced: set[str], kept: list[str], context: Context
) -> None:
    for name, dependents in _GO_WITH.items():
        if name not in replaced or name not in kept:
            continue
        results = {other for other in dependents if other in kept and is_standard(table, other)}
        if stale := sorted(results - set(entry.add)):
            context.warn(
                f"'{name}' is replaced, but not {listed(stale)}, which went with the old value. "
                "Replace those too, leave them out with 'select', or give the new column "
                "another name"
            )


def _say_which_side(
    entry: TableModel, table: Table, renamed: dict[str, str], context: Context
) -> None:
    read = entry.names_read
    for new, name in renamed.items():
        is_flag = name in ("status", "note", "case", "method") and is_standard(table, name)
        if name in read and new not in read and name != "complete" and not is_flag:
            context.warn(hiding(name, "the first table's column", f"the joined one, now '{new}'"))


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
    scope = Scope(context, table, entry.add, units=units)
    attempts = Attempts()
    columns, about = {}, {}
    for name, expression in entry.add.items():
        with attempts.at("add", name):
            columns[name], about[name] = _new_column(name, expression, scope)
    attempts.finish()
    return extended(table, columns, about) if columns else table


def _new_column(name: str, expression: Expression, scope: Scope) -> tuple[Any, Column]:
    table = scope.rows
    # It is read through its name, so that the scope says what that name hides.
    named = replace(name_expression(name), source=expression.source)
    if name in _KEPT_IN_STEP and is_standard(table, name) and name not in expression.names:
        named = expression  # as in 'pf: Phi(-beta)', where replacing it is plainly meant
    # A column with a result's name and a meaning would pass for that result.
    is_reserved = meaning(name) or name == "selected"
    about = scope.about(named, "" if is_reserved else str(expression))
    if copied := scope.only_column(named):
        return table.column(copied), about.meaning_as(table.column_about(copied).meaning)
    values = scope.values(named)
    if expression.is_condition:
        return pa.array(values == 1, mask=np.isnan(values)), about
    return values, about
