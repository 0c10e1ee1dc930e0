"""Rows of several methods, fits or load combinations are alternatives, and are never averaged."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from reliab.probability.arrays import Array
from reliab.stages.analyses.loads import OF_COMBINATIONS
from reliab.stages.columns import METHOD, SELECTED, case_columns, columns_meaning, has_combinations
from reliab.stages.facts import METHODS
from reliab.tables.grouping import Groups, grouped
from reliab.tables.table import Table

GOVERNING = "in the governing load combination"


def without_alternatives(table: Table, kept: Iterable[str]) -> tuple[Table, list[str]]:
    """With one of each kind that no ``kept`` column tells apart, and the words for which."""
    shown, remarks = set(map(table.lookup, kept)), []
    for column in set(columns_meaning(table, METHOD)) - shown:
        if len(present := set(methods := table.texts(column))) > 1:
            listed = [name for name in table.facts.get(METHODS, ()) if name in present]
            last = (listed or methods)[-1]
            table = table.take(methods == last)
            remarks.append(f"by {last}")
    for column in set(columns_meaning(table, SELECTED)) - shown:
        is_selected = table.numbers(column, missing=True) == 1
        if "distribution" not in shown and is_selected.any() and not is_selected.all():
            table = table.take(is_selected)
            remarks.append("of the selected fits")
    if has_combinations(table) and len(table) > 1 and shown.isdisjoint(OF_COMBINATIONS):
        table = table.take(_governing_rows(table))
        remarks.append(GOVERNING)
    return table, remarks


def telling_apart(table: Table) -> list[str]:
    """The columns without which such rows would look alike, other than those that cast doubt."""
    names = [name for name in ("combination", "distribution") if name in table.keys]
    return [name for name in names if len(grouped(table, [name])) > 1]


def _governing_rows(table: Table) -> Array:
    """Of each design's combinations, the lowest in beta. One without a beta might be that."""
    labels = [*table.keys, *case_columns(table), *columns_meaning(table, METHOD)]
    alike = [name for name in labels if name not in OF_COMBINATIONS]
    # Designs that are alike in all those are told apart by their turn.
    turn = _turns(grouped(table, [*alike, "combination"]))
    design = grouped(table, alike).of_row * len(table) + turn
    order = np.lexsort((np.nan_to_num(table.numbers("beta", missing=True), nan=-np.inf), design))
    return np.sort(order[np.unique(design[order], return_index=True)[1]])


def _turns(groups: Groups) -> Array:
    """Each row's number within its group."""
    order = np.argsort(groups.of_row, kind="stable")
    turns = np.empty(len(order), int)
    turns[order] = np.arange(len(order)) - np.searchsorted(
        groups.of_row[order], groups.of_row[order]
    )
    return turns
