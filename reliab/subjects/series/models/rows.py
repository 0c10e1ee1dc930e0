"""The rows of a record that an entry picks, and their order in time."""

from __future__ import annotations

import numpy as np
from pydantic import Field

from reliab.errors import DataError, at
from reliab.probability.arrays import Array
from reliab.probability.expressions.tape import Expression
from reliab.stages.binding.scope import ScopeWithGaps
from reliab.stages.context import Context
from reliab.study.entry import Entry
from reliab.study.keys import Formula, Reference
from reliab.tables.table import Table

#: 'where' may leave out this share of the rows by their values, as faulty.
_FEW = 0.03


class OfRows(Entry):
    source: Reference = Field(alias="from", description="The record, a row for each time.")
    where: Formula | None = Field(
        None, description="Use only the rows in which this holds. The others count as gaps."
    )


def rows_picked(table: Table, where: Expression | None, context: Context) -> Table:
    """A row in which the condition has no value is a gap too."""
    if where is None:
        return table
    with at("where"):
        return table.take(ScopeWithGaps(context, table).truth(where) == 1)


def rows_picked_from(entry: OfRows, context: Context) -> Table:
    with at("from"):
        table = context.table(entry.source)
    return with_some_left(rows_picked(table, entry.where, context))


def with_some_left(table: Table) -> Table:
    if table.is_empty:
        raise DataError(f"no row of {table.label} is left. Check 'where' and the data")
    return table


def in_order(rows: Array, times: Array) -> Array:
    own = times[rows]
    return rows if (own[1:] >= own[:-1]).all() else rows[np.argsort(own, kind="stable")]


def warn_if_picked_by_value(entry: OfRows, values: Expression, context: Context) -> None:
    every_row = ScopeWithGaps(context, context.table(entry.source))
    if entry.where and set(every_row.columns_in(entry.where)) & set(every_row.columns_in(values)):
        truth = every_row.truth(entry.where)
        if np.count_nonzero(truth == 0) > _FEW * np.count_nonzero(truth == 1):
            context.warn(
                f"'{entry.where}' picks rows by their values, and the others count as gaps, as if "
                "that time were like the rest. Leave the true values in"
            )
