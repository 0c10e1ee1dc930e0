"""What changed between two folders of results, and how far the answers moved."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from reliab.errors import counted, listed
from reliab.files.results import Folder, Record, values_of
from reliab.pipeline.audit.stored import records_of
from reliab.pipeline.reasons import changes
from reliab.probability.arrays import Array
from reliab.report.cells import number
from reliab.tables.grouping import grouped, matches
from reliab.tables.table import Table

MOST_ROWS = 10
#: By section or side table, the columns whose moves are shown row by row.
_ANSWERS = {
    "analyses": ["beta"],
    "systems": ["beta"],
    "fits": ["mean", "std"],
    "return_levels": ["level"],
    "fractiles": ["value"],
    "derived": ["beta"],
    "checks": ["computed"],
}
#: A calibration's answers are all its columns but those that start like this.
_NOT_SOLVED = ("beta_", "penalty", "check_")


def diff(old: Folder, new: Folder) -> Iterator[str]:
    before, after = records_of(old), records_of(new)
    entries = before | after
    unchanged = 0
    for name, (section, _) in entries.items():
        if name not in before or name not in after:
            yield f"{section}/{name}: {'added' if name in after else 'removed'}"
            continue
        old_record, new_record = before[name].record, after[name].record
        reasons = _reasons(old_record, new_record)
        alterations = [f"in {old.path}, {problem}" for problem in old.altered(old_record)]
        alterations += [f"in {new.path}, {problem}" for problem in new.altered(new_record)]
        same_values = values_of(old_record, name) == values_of(new_record, name)
        if same_values and not (reasons or alterations):
            unchanged += 1
            continue
        yield f"{section}/{name}:"
        yield from (f"  why: {reason}" for reason in reasons + alterations)
        if alterations:
            continue
        olds, news = old.tables(old_record), new.tables(new_record)
        for side in ("", "return_levels", "fractiles"):
            if side in olds and side in news:
                yield from (f"  {line}" for line in _moves(side or section, olds[side], news[side]))
    if unchanged < len(entries):
        yield f"{counted(unchanged, 'entry', 'entries')} unchanged"
    else:
        yield "no differences"


def _reasons(old: Record, new: Record) -> list[str]:
    read_before = old["tables"]
    changed = [name for name, now in new["tables"].items() if read_before.get(name, now) != now]
    return changes(old["recipe"], new["recipe"]) + [f"table {name} changed" for name in changed]


def _same_cases(old: Table, new: Table) -> tuple[Table, Table] | None:
    """The rows that both have: by their keys if those tell them apart, or else by position."""
    candidates = dict.fromkeys([*new.keys, "method"])
    keys = [key for key in candidates if key in old.columns and key in new.columns]
    if keys and all(len(grouped(table, keys)) == len(table) for table in (old, new)):
        old_rows, new_rows = matches(old, new, keys)
        if (in_both := new_rows >= 0).any():
            return old.take(old_rows[in_both]), new.take(new_rows[in_both])
    return (old, new) if len(old) == len(new) else None


def _moves(kind: str, all_old: Table, all_new: Table) -> Iterator[str]:
    sizes = f"rows: {len(all_old):,} before, {len(all_new):,} now"
    if (same_cases := _same_cases(all_old, all_new)) is None:
        yield sizes
        return
    old, new = same_cases
    if not len(all_old) == len(all_new) == len(new):
        yield f"{sizes}; {len(new):,} are in both"
    common = [name for name in new.columns if name in old.columns and name not in new.keys]
    moved, details = [], list[str]()
    for name in common:
        if not (old.is_numeric(name) and new.is_numeric(name)):
            continue
        was, now = old.numbers(name, missing=True), new.numbers(name, missing=True)
        if not np.array_equal(was, now, equal_nan=True):
            moved.append(name)
            details += _largest_moves(name, was, now, new) if _is_answer(kind, name) else ()
    yield from details
    if "status" in common:
        was, now = old.texts("status"), new.texts("status")
        for row in np.flatnonzero(was != now)[:MOST_ROWS].tolist():
            yield f"status for {new.describe(row) or f'row {row}'}: {was[row]} -> {now[row]}"
    if not details:
        yield f"values moved in {listed(moved)}" if moved else "no number moved"


def _is_answer(kind: str, column: str) -> bool:
    if kind == "calibrations":
        return not column.startswith(_NOT_SOLVED)
    return column in _ANSWERS.get(kind, ())


def _largest_moves(name: str, was: Array, now: Array, table: Table) -> Iterator[str]:
    """Beyond mere rounding. An answer that is lost or found counts as the largest."""
    rows = np.flatnonzero(~np.isclose(was, now, rtol=1e-9, atol=0, equal_nan=True))
    steps = now[rows] - was[rows]
    largest_first = np.argsort(-np.nan_to_num(np.abs(steps), nan=np.inf), kind="stable")
    for i in largest_first[:MOST_ROWS]:
        row = int(rows[i])
        place = table.describe(row) or (f"row {row}" if len(table) > 1 else "")
        subject = f"{name} for {place}" if place else name
        step = f" ({steps[i]:+.4g})" if np.isfinite(steps[i]) else ""
        yield f"{subject}: {_shown(was[row])} -> {_shown(now[row])}{step}"
    if len(rows) > MOST_ROWS:
        yield f"{name} moved less in {counted(len(rows) - MOST_ROWS, 'more row')}"


def _shown(value: float) -> str:
    return number(value) if np.isfinite(value) else "no answer"
