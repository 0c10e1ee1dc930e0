"""The rows that an entry works on: picking some, and what the rows of a group have in common."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from reliab.errors import counted
from reliab.probability.expressions.tape import Expression
from reliab.stages.binding.scope import Scope
from reliab.stages.binding.unread import columns_named
from reliab.stages.columns import is_standard
from reliab.stages.context import Context
from reliab.stages.facts import IN_ROWS_UNIT, PICKED
from reliab.study.entry import Entry
from reliab.study.warnings import OWN, hiding
from reliab.tables.grouping import Groups, differs_within, grouped
from reliab.tables.table import Table

BATCH = 1_000_000


def rows_where(
    table: Table,
    condition: Expression | None,
    context: Context,
    own: Mapping[str, Expression] = {},
) -> Table:
    """The rows in which a condition holds."""
    if condition is None:
        return _with_rows_unit(table)
    scope = picking_scope(table, condition, context, own)
    table = table.settled(scope.columns_in(condition))
    scopes = (replace(scope, table=batch) for batch in table.batches(BATCH))
    truth = np.concatenate([each.truth(condition) for each in scopes])
    if (undecided := np.flatnonzero(np.isnan(truth))).size:
        warn_of_undecided(condition, len(undecided), table.place(int(undecided[0])), context)
    return _with_rows_unit(table.take(truth == 1))


def _with_rows_unit(table: Table) -> Table:
    """Columns whose unit differs by row get it as an inferred one, once all rows agree."""
    names = [name for name in table.facts.get(IN_ROWS_UNIT, ()) if name in table.columns]
    units = set(table.texts("unit")) if names and "unit" in table.columns else set()
    if len(units) != 1:
        return table
    (unit,) = units
    about = {name: table.column_about(name)._replace(inferred=unit) for name in names}
    return replace(table, about={**table.about, **about})


def picked_values(rows: Table, condition: Expression | None, context: Context) -> dict[str, str]:
    """The user's columns of which this condition, or an earlier one, has left just one value."""
    picked = dict(rows.facts.get(PICKED, {}))
    for name in sorted(Scope(context, rows).columns_in(condition)) if condition else ():
        is_flag = is_standard(rows, name) or name in ("complete", "selected")
        if not is_flag and len(rows) and len(grouped(rows, [name])) == 1:
            picked[name] = rows.take(slice(1)).texts(name)[0]
    return picked


def picking_scope(
    table: Table, condition: Expression, context: Context, own: Mapping[str, Expression]
) -> Scope:
    """Rows are picked by their own columns, before any definition of that name replaces one."""
    for name in set(condition.names) & set(own) & set(table.columns):
        context.warn("in 'where', " + hiding(name, "the column", OWN))
    return Scope(context, table, {k: v for k, v in own.items() if k not in table.columns})


def warn_of_undecided(condition: Expression, count: int, first: str, context: Context) -> None:
    context.warn(
        f"'where' leaves out {counted(count, 'row')} in which '{condition}' has no value, and "
        f"which may be the worst; first {first}"
    )


def shared_within(table: Table, groups: Groups, names: Collection[str]) -> Table:
    """A row for each group: its labels, and those of the columns that have one value in each."""
    steady = [name for name in names if not differs_within(table, groups, name)]
    first = table.take(groups.first)
    columns = first.to_dict(list(dict.fromkeys([*groups.names, *steady])))
    return Table.of(columns, length=len(groups), about=table.about, keys=groups.names, parent=first)


def group_scope(table: Table, groups: Groups, entry: Entry, context: Context) -> Scope:
    """For the keys of an entry whose cases are groups of rows."""
    shared = shared_within(table, groups, columns_named(table, entry, context))
    return Scope(context, shared, passed_over=table)
