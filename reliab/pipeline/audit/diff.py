"""What changed between two folders of results, and how far the answers moved."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from reliab.errors import counted, listed
from reliab.files.results import Folder, values_of
from reliab.pipeline.audit.stored import records_of
from reliab.pipeline.reasons import changes
from reliab.probability.arrays import Array
from reliab.report.cells import number
from reliab.tables.grouping import grouped, matches
from reliab.tables.table import Table

MOST_ROWS = 10


def diff(old: Folder, new: Folder) -> Iterator[str]:
    before, after, same = records_of(old), records_of(new), 0
    for name in before | after:
        section = (after.get(name) or before[name])[0]
        if name not in before or name not in after:
            yield f"{section}/{name}: {'added' if name in after else 'removed'}"
            continue
        a, b = before[name][1], after[name][1]
        found = changes(a["recipe"], b["recipe"])
        found += [
            f"table {t} changed"
            for t, digest in b["tables"].items()
            if a["tables"].get(t, digest) != digest
        ]
        found += [
            f"in {f.path}, {problem}" for f, r in ((old, a), (new, b)) for problem in f.altered(r)
        ]
        if not found and values_of(a, name) == values_of(b, name):
            same += 1
            continue
        yield f"{section}/{name}:"
        yield from (f"  why: {reason}" for reason in found)
        if not (old.altered(a) or new.altered(b)):
            olds, news = old.tables(a), new.tables(b)
            for side in (s for s in ("", "return_levels", "fractiles") if s in olds and s in news):
                yield from (f"  {line}" for line in _moves(side or section, olds[side], news[side]))
    yield (
        f"{counted(same, 'entry', 'entries')} unchanged"
        if same < len(before | after)
        else "no differences"
    )


def _pairs(old: Table, new: Table) -> tuple[Array, Array] | None:
    """Rows that are the same case: by their keys if those tell them apart, or else by position."""
    keys = [key for key in new.keys if key in old.columns]
    keys += ["method"] * (
        "method" in old.columns and "method" in new.columns and "method" not in keys
    )
    if keys and all(len(grouped(table, keys)) == len(table) for table in (old, new)):
        mine, theirs = matches(old, new, keys)
        if (theirs >= 0).any():
            return mine[theirs >= 0], theirs[theirs >= 0]
    return (np.arange(len(old)), np.arange(len(new))) if len(old) == len(new) else None


def _moves(section: str, old: Table, new: Table) -> Iterator[str]:
    if (pairs := _pairs(old, new)) is None or not len(old) == len(new) == len(pairs[0]):
        shared = "" if pairs is None else f"; {len(pairs[0]):,} are in both"
        yield f"rows: {len(old):,} before, {len(new):,} now{shared}"
        if pairs is None:
            return
    old, new = old.take(pairs[0]), new.take(pairs[1])
    common = [name for name in new.columns if name in old.columns and name not in new.keys]
    answers = {
        "analyses": ["beta"],
        "systems": ["beta"],
        "fits": ["mean", "std"],
        "return_levels": ["level"],
        "fractiles": ["value"],
        "derived": ["beta"],
        "checks": ["computed"],
        "calibrations": [n for n in common if not n.startswith(("beta_", "penalty", "check_"))],
    }
    moved, detailed = [], False
    for name in (n for n in common if old.is_numeric(n) and new.is_numeric(n)):
        a, b = old.numbers(name, missing=True), new.numbers(name, missing=True)
        rows = np.flatnonzero((a != b) & ~(np.isnan(a) & np.isnan(b)))
        moved += [name] * bool(rows.size)
        rows = rows[~np.isclose(a[rows], b[rows], rtol=1e-9, atol=0)]  # not for mere rounding
        if rows.size and name in answers.get(section, ()):
            detailed = True
            largest = rows[
                np.argsort(-np.nan_to_num(np.abs(b - a)[rows], nan=np.inf), kind="stable")
            ]
            for row in largest[:MOST_ROWS]:
                values = [number(v) if np.isfinite(v) else "no answer" for v in (a[row], b[row])]
                step = f" ({b[row] - a[row]:+.4g})" if np.isfinite(b[row] - a[row]) else ""
                where = new.describe(int(row)) or (f"row {row}" if len(new) > 1 else "")
                yield f"{name}{f' for {where}' if where else ''}: {values[0]} -> {values[1]}{step}"
            if len(rows) > MOST_ROWS:
                yield f"{name} moved less in {counted(len(rows) - MOST_ROWS, 'more row')}"
    if "status" in common:
        was, now = old.texts("status"), new.texts("status")
        for row in np.flatnonzero(was != now)[:MOST_ROWS].tolist():
            yield f"status for {new.describe(row) or f'row {row}'}: {was[row]} -> {now[row]}"
    if not detailed:
        yield f"values moved in {listed(moved)}" if moved else "no number moved"
