"""The columns that cast doubt on a row, and how they outlive a join, a grouping or a selection."""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np
import pyarrow as pa

from reliab.errors import listed
from reliab.methods.result import OK
from reliab.probability.arrays import Array
from reliab.stages.columns import METHOD, SELECTED, columns_meaning
from reliab.stages.context import Context
from reliab.stages.facts import BLOCK_SECONDS
from reliab.tables.grouping import Groups, differs_within
from reliab.tables.table import Table

#: A group of rows is complete unless more than this share of them is not.
MOST_INCOMPLETE = 0.05
#: Results have a row for each value of these, of which a later step usually wants one.
_ALTERNATIVES = {
    METHOD: "Pick one, as with \"where: {name} == 'form'\"",
    SELECTED: "Pick those with 'where: {name}'",
}


def complete_column(table: Table) -> str | None:
    name = table.lookup("complete")
    return name if name and table.is_numeric(name) else None


def complete_rows(table: Table) -> Array:
    """A row that is not known to be complete is not."""
    if name := complete_column(table):
        return np.nan_to_num(table.numbers(name, missing=not table.is_raw)) != 0
    return np.ones(len(table), bool)


def has_statuses(table: Table) -> bool:
    """Whether the column ``status`` is a result, and not one of the user's own."""
    return table.is_result("status")


def doubting_columns(table: Table) -> list[str]:
    """Those without which some row would pass for sounder than it is."""
    candidates = [
        *filter(None, [complete_column(table)]),
        *(["status"] if has_statuses(table) else []),
        *columns_meaning(table, SELECTED),
        *_labels_of_alternatives(table),
    ]
    return [name for name in candidates if not table.known or _casts_doubt(table, name)]


def _casts_doubt(table: Table, name: str) -> bool:
    if name == "status":
        return not np.isin(table.texts(name), (OK, "")).all()
    if name in _labels_of_alternatives(table):
        return len(set(table.texts(name)) - {""}) > 1
    return not _flags(table, name).all()


def marking_unselected(table: Table) -> list[str]:
    """The columns by which some row is that of a fit which was not selected."""
    return [name for name in columns_meaning(table, SELECTED) if not _flags(table, name).all()]


def has_effects(table: Table) -> bool:
    """Whether the rows are blocks of time, with a column that tells several load effects apart."""
    return BLOCK_SECONDS in table.facts and "effect" in table.columns


def _labels_of_alternatives(table: Table) -> list[str]:
    return [*columns_meaning(table, METHOD), *(["effect"] if has_effects(table) else [])]


def warn_of_statuses(table: Table, context: Context) -> None:
    """For an entry that computes from each row, and gives it a status of its own."""
    if has_statuses(table) and (statuses := set(table.texts("status")) - {OK, ""}):
        context.warn(
            f"some rows of {table.label} have the status {listed(sorted(statuses))}, which the "
            "results here do not show. \"where: status == 'ok'\" leaves them out"
        )


def doubts_of_pairs(left: Table, right: Table, right_rows: Array) -> dict[str, Any]:
    """The left rows' flags, doubting each row whose match in ``right`` is doubted."""
    merged: dict[str, Any] = {}
    left_complete, right_complete = complete_column(left), complete_column(right)
    if left_complete and right_complete:
        match_is_complete = _of_matches(_flags(right, right_complete), right_rows, True)
        if not match_is_complete.all():
            merged[left_complete] = _flags(left, left_complete) & match_is_complete
    if has_statuses(left) and has_statuses(right):
        own = left.texts("status")
        of_match = _of_matches(right.texts("status"), right_rows, OK)
        merged["status"] = np.where(own == OK, of_match, own)
    return merged


def _of_matches(values: Array, rows: Array, if_unmatched: bool | str) -> Array:
    """A row of -1, which has no match, takes the appended value."""
    return np.append(values, if_unmatched)[rows]


def doubts_of_groups(table: Table, groups: Groups, context: Context) -> dict[str, Any]:
    """A flag for each group, from each column that doubts some of the rows."""
    merged: dict[str, Any] = {}
    doubting = doubting_columns(table)
    if (name := complete_column(table)) in doubting and name not in groups.names:
        assert name is not None
        lost = np.bincount(groups.of_row, ~_flags(table, name)) / np.bincount(groups.of_row)
        merged[name] = lost <= MOST_INCOMPLETE
        if lost.any():
            context.warn(
                f"the groups hold rows that are not complete. 'where: {name}' leaves them out"
            )
    if "status" in doubting and "status" not in groups.names:
        statuses = table.texts("status")
        worst = np.full(len(groups), OK, dtype=object)
        for status in sorted(set(statuses) - {OK, ""}, reverse=True):
            worst[groups.of_row[statuses == status]] = status
        merged["status"] = pa.array(worst, pa.string())
    return merged


def doubts_of_picks(
    table: Table, groups: Groups, picked: Array, context: Context
) -> dict[str, Any]:
    """The flags of one row from each group, which a doubted row might have beaten."""
    merged = doubts_of_groups(table, groups, context)
    if (worst := merged.pop("status", None)) is not None:
        passed_over = (worst.to_numpy(False) != OK) & (table.texts("status")[picked] == OK)
        if passed_over.any():
            context.warn("a row is picked from among others whose status is not ok")
    return {name: complete & _flags(table, name)[picked] for name, complete in merged.items()}


def warn_of_mixed_rows(table: Table, groups: Groups, context: Context) -> None:
    """An analysis has a row for each method, and a fit one for each distribution."""
    warn_of_labels(table, groups, context)
    for name in columns_meaning(table, *_ALTERNATIVES):
        if differs_within(table, groups, name):
            remedy = _ALTERNATIVES[table.column_about(name).meaning].format(name=name)
            context.warn(
                f"rows that differ in '{name}' are taken together, though they are "
                f"alternatives. {remedy}, or add '{name}' to 'by'"
            )


def warn_of_labels(table: Table, groups: Groups, context: Context) -> None:
    """A row may fall out of its group by an empty label, as under merged cells, or by its case."""
    firsts = table.take(groups.first)
    for name in groups.names:
        if table.is_result(name):
            continue
        labels = sorted(set(firsts.texts(name)), key=lambda label: (label.casefold(), label))
        if "" in labels and len(labels) > 1:
            context.warn(
                f"the rows in which '{name}' is empty are a group of their own. Fill it in"
            )
        for label, other in itertools.pairwise(labels):
            if len(label) > 1 and label.casefold() == other.casefold():
                context.warn(f"in '{name}', '{label}' and '{other}' are two groups. Are they one?")
                break


def _flags(table: Table, name: str) -> Array:
    return np.nan_to_num(table.numbers(name, missing=True)) != 0
