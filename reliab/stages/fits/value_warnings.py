"""Signs that a fit's rows are not one exact observation each."""

from __future__ import annotations

import numpy as np

from reliab.probability.arrays import Array
from reliab.stages.binding.unread import columns_named
from reliab.stages.context import Context
from reliab.study.fits import FitEntry
from reliab.tables.table import Table

_COUNTS = ("count", "counts", "occurrence", "occurrences")
_CENSORING = ("censored", "runout")
FEWEST_TO_JUDGE = 8


def counts_rows(table: Table, name: str) -> bool:
    """Whether a column seems to say how many observations each row stands for."""
    return name.casefold() in _COUNTS and table.is_numeric(name) and not table.is_result(name)


def marks_bounds(name: str) -> bool:
    return name.casefold().replace("_", "").replace("-", "") in _CENSORING


def warn_of_unread_columns(table: Table, entry: FitEntry, context: Context) -> None:
    read = {*columns_named(table, entry, context), *map(table.lookup, entry.by)}
    for name in (name for name in table.columns if name not in read):
        if counts_rows(table, name) and name != entry.column and not entry.weight:
            context.warn(
                f"each row is fitted as one observation, whatever its '{name}'. If the table is a "
                f"histogram, give 'weight: {name}'"
            )
        if marks_bounds(name) and not entry.censored:
            context.warn(
                f"the column '{name}' is not used, so every value counts as exact. Give 'censored' "
                "a condition on it"
            )


def warn_of_piled_values(values: Array, entry: FitEntry, context: Context) -> None:
    """Tests that were stopped all end at one value."""
    if len(values) < FEWEST_TO_JUDGE:
        return
    distinct, counts = np.unique(values, return_counts=True)
    is_piled = counts[-1] >= max(3, 2 * int(counts[:-1].max(initial=0))) and len(counts) > 1
    if is_piled and not (entry.censored or entry.lower_tail or entry.censored_up_to):
        context.warn(
            f"{counts[-1]} values are all {distinct[-1]:g}, the largest. If they are run-outs or a "
            "gauge's limit, give 'censored'"
        )
