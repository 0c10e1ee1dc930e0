"""The rows that an entry works on: picking some, and what the rows of a group have in common."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from reliab.errors import counted
from reliab.probability.arrays import Array
from reliab.probability.distributions.families import FAMILIES
from reliab.probability.expressions.tape import Expression
from reliab.stages.binding.scope import Scope
from reliab.stages.columns import is_standard
from reliab.stages.context import Context
from reliab.study.analyses import Variable
from reliab.study.entry import Entry, Period, found_in
from reliab.study.warnings import OWN, hiding, not_used
from reliab.tables.grouping import Groups, grouped
from reliab.tables.table import Table

BATCH = 1_000_000
#: The fact under which a table keeps the ``picked_values`` that led to it.
PICKED = "picked"
#: The fact under which a fit keeps its ``pooled_labels``, and the most labels that one may have.
POOLED, MOST_LABELS = "pooled", 20


def rows_where(
    table: Table,
    condition: Expression | None,
    context: Context,
    own: Mapping[str, Expression] = {},
) -> Table:
    """The rows in which a condition holds; in a rehearsal, none if that cannot be known yet."""
    if condition is None:
        return table
    scope = picking_scope(table, condition, context, own)
    table = table.settled(scope.columns_in(condition))
    truth = np.concatenate([replace(scope, table=p).truth(condition) for p in table.batches(BATCH)])
    if (undecided := np.flatnonzero(np.isnan(truth))).size:
        warn_of_undecided(condition, len(undecided), table.place(int(undecided[0])), context)
    return table.take(truth == 1)


def picked_values(rows: Table, condition: Expression | None, context: Context) -> dict[str, str]:
    """The user's columns of which this condition, or an earlier one, has left just one value."""
    picked = dict(rows.facts.get(PICKED, {}))
    for name in sorted(Scope(context, rows).columns_in(condition)) if condition else ():
        is_flag = is_standard(rows, name) or name in ("complete", "selected")
        if not is_flag and len(rows) and len(grouped(rows, [name])) == 1:
            picked[name] = rows.take(slice(1)).texts(name)[0]
    return picked


def pooled_labels(table: Table, groups: Groups) -> dict[str, list[str]]:
    """The columns of text that hold a few kinds of rows within a group, with the kinds."""
    found = {}
    for name in sorted(table.columns):
        if table.is_numeric(name) or table.is_time(name) or is_standard(table, name):
            continue
        kinds = grouped(table, [name])
        is_label = len(kinds) <= min(MOST_LABELS, len(table) / 2)
        if is_label and changes_within(table, groups, name).size:
            found[name] = sorted(table.take(kinds.first).texts(name))
    return found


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


def columns_named(table: Table, entry: Entry, context: Context) -> list[str]:
    """The columns that an expression in the entry, or in a definition that it uses, may name."""
    holders = [entry, *context.borrowed.values(), context.constants]
    names = {name.casefold() for _, found in found_in(holders, Expression) for name in found.names}
    return [column for column in table.columns if column.casefold() in names]


def warn_of_overlooked_columns(table: Table, entry: Entry, context: Context) -> None:
    own = [name for name in table.columns if not table.is_result(name)]
    for name in entry.overlooks(own):
        context.warn(not_used("the column", name))
    warn_of_replaced_columns(table, entry, context)


def warn_of_replaced_columns(table: Table, entry: Entry, context: Context) -> None:
    """Of the user's columns that are named like a key, to which the entry gives another value."""
    own = {name for name in table.columns if not table.is_result(name)}
    unread = own - set(columns_named(table, entry, context))
    keys = {key for key, value in entry if isinstance(value, Expression | Period)}
    parameters = {key for _, variable in found_in(entry, Variable) for key in variable.parameters}
    for name in sorted(unread & {*entry.stated(*keys), *parameters}):
        context.warn(hiding(name, OWN, "the column"))
    families = {variable.distribution for _, variable in found_in(entry, Variable)}
    listed_families = set(table.texts("distribution")) if "distribution" in unread else set()
    if any(families) and (listed_families & set(FAMILIES)) - families:
        context.warn(
            "the column distribution is not used, since a variable has one family in all cases. "
            "Make an entry for each family, with 'where'"
        )
    for name in sorted(unread & set(entry.read_on_request)):
        if not entry.stated(name):
            context.warn(not_used("the column", name))


def shared_within(table: Table, groups: Groups, names: Collection[str]) -> Table:
    """A row for each group: its labels, and those of the columns that have one value in each."""
    steady = [name for name in names if len(grouped(table, [*groups.names, name])) == len(groups)]
    first = table.take(groups.first)
    columns = first.to_dict(list(dict.fromkeys([*groups.names, *steady])))
    shared = Table.of(columns, about=table.about, keys=groups.names, parent=first)
    shared = replace(shared, rows=range(len(groups)), pending=table.pending & set(columns))
    return shared if table.known else shared.unknown(1)


def group_scope(table: Table, groups: Groups, entry: Entry, context: Context) -> Scope:
    """For the keys of an entry whose cases are groups of rows."""
    shared = shared_within(table, groups, columns_named(table, entry, context))
    return Scope(context, shared, passed_over=table)


def changes_within(table: Table, groups: Groups, name: str) -> Array:
    """The groups whose rows differ in a column."""
    kinds = grouped(table, [*groups.names, name])
    return np.flatnonzero(np.bincount(groups.of_row[kinds.first], minlength=len(groups)) > 1)
