"""Rows that a join has repeated, so that a fit or an update would count them several times."""

from __future__ import annotations

from collections.abc import Collection, Iterator

import numpy as np

from reliab.probability.arrays import Array
from reliab.probability.expressions.tape import name_expression
from reliab.stages.binding.scope import Scope
from reliab.stages.context import Context
from reliab.stages.facts import REPEATED
from reliab.tables.grouping import Groups, grouped
from reliab.tables.table import Table


def repeated_by_join(table: Table, rows: Array, names: dict[str, str]) -> Iterator[list[str]]:
    """For one side of a join, whose ``rows`` were taken and whose columns now have ``names``."""
    for earlier in table.facts.get(REPEATED, ()):
        yield sorted(names[column] for column in earlier if column in names)
    matched = rows[rows >= 0]
    if len(np.unique(matched)) < len(matched):
        yield sorted(names.values())


def repeated_after_adding(scope: Scope) -> list[list[str]]:
    """A new column that is made from one table's columns alone is repeated with them."""
    sources = []
    for columns in map(set, scope.rows.facts.get(REPEATED, ())):
        read = {name: set(scope.columns_in(name_expression(name))) for name in scope.own}
        made = {name for name in read if read[name] and read[name] <= columns}
        sources.append(sorted(columns - set(scope.own) | made))
    return sources


def warn_of_repeated_values(
    table: Table, groups: Groups, fitted: Collection[str], context: Context
) -> None:
    """``fitted`` are the columns that the values come from."""
    for columns in table.facts.get(REPEATED, ()):
        present = [name for name in columns if name in table.columns]
        if not fitted or not set(fitted) <= set(present):
            continue
        originals = len(grouped(table, [*groups.names, *present]))
        if originals < len(table):
            context.warn(
                f"a join has repeated {originals:,} rows to {len(table):,}, and each repeat is "
                "taken as an observation of its own. Use the table before the join, or keep one "
                "row for each with 'by' or 'where'"
            )
            return
