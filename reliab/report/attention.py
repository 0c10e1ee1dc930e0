"""What needs attention in a result table, in words."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping

import numpy as np
import pyarrow.compute as pc

from reliab.errors import counted
from reliab.report.cells import cell
from reliab.report.rows import BATCH, by_method, count_values
from reliab.tables.table import Table

#: FORM is said to disagree with a more exact method when their betas differ by more than this.
FORM_GAP = 0.1
#: Up to this many rows with one status are each named.
MOST_NAMED = 4
_EXACT = ("auto", "integration", "monte_carlo", "importance_sampling", "subset")


def _first(table: Table, status: str, *, selected_only: bool) -> tuple[list[int], int]:
    """The first few rows with this status (for ``ok``, and a note), and how many there are."""
    first, total = list[int](), 0
    for i, batch in enumerate(table.batches(BATCH)):
        match = pc.equal(batch.column("status"), status)
        if status == "ok":
            match = pc.and_(match, pc.not_equal(batch.column("note"), ""))
            match = pc.and_(match, batch.column("selected")) if selected_only else match
        rows = np.flatnonzero(match.fill_null(False).to_numpy())
        first, total = [*first, *(i * BATCH + rows[:MOST_NAMED]).tolist()], total + len(rows)
    return first[:MOST_NAMED], total


def remarks(table: Table, statuses: Counter[str], *, selected_only: bool) -> Iterator[str]:
    noted = "note" in table.columns
    for status in (s for s in statuses if s and (noted or s != "ok")):
        rows, total = _first(table, status, selected_only=selected_only)
        for row in rows if total <= MOST_NAMED else rows[:1]:
            note = table.take(slice(row, row + 1)).texts("note")[0] if noted else ""
            where = table.describe(row) or f"row {row}" * (len(table) > 1)
            which = f"{counted(total, 'row')}, first {where}" if total > MOST_NAMED else where
            yield ": ".join(
                filter(None, (which, "" if status == "ok" else status.replace("_", " "), note))
            )


def side_remarks(tables: Mapping[str, Table]) -> Iterator[str]:
    """About the levels and fractiles of the selected fits, whose own doubts the main table has."""
    for side, table in tables.items():
        if side and "note" in table.columns:
            chosen = table.take(table.numbers("selected") == 1)
            statuses = count_values(chosen, "status")
            yield from (f"{side}: {text}" for text in remarks(chosen, statuses, selected_only=True))


def failed_checks(table: Table, failed: int) -> list[str]:
    if not failed:
        return []
    first = _first(table, "failed", selected_only=False)[0][0]
    (row,) = table.take(slice(first, first + 1)).arrow().to_pylist()
    values = f"computed {cell('computed', row) or 'nothing'}, expected {cell('expected', row)}"
    return [f"the check fails in {counted(failed, 'row')}: {values}"]


def form_gaps(table: Table) -> list[str]:
    methods = table.facts["methods"]
    exact = [name for name in methods if name in _EXACT]
    if not exact or not ("form" in methods or "beta_form" in table.columns):
        return []
    rows = by_method(table, exact[-1])
    form, column = (by_method(table, "form"), "beta") if "form" in methods else (rows, "beta_form")
    count, worst = 0, (0.0, 0.0)
    for first, second in zip(form.batches(BATCH), rows.batches(BATCH), strict=True):
        a, b, cov = (
            first.numbers(column),
            second.numbers("beta"),
            np.nan_to_num(second.numbers("pf_cov")),
        )
        gaps = np.nan_to_num(np.abs(a - b))
        gaps[gaps <= np.maximum(FORM_GAP, 3 * cov / np.maximum(b, 1))] = 0
        count += int(np.count_nonzero(gaps))
        if gaps.max(initial=0) > abs(worst[0] - worst[1]):
            worst = a[np.argmax(gaps)], b[np.argmax(gaps)]
    message = (
        f"FORM differs from {exact[-1]} by more than {FORM_GAP} in beta in {counted(count, 'case')}"
    )
    return [f"{message}; at most {worst[0]:.3f} against {worst[1]:.3f}"] if count else []
