"""Picking and counting rows of result tables, a stretch at a time, however long they are."""

from __future__ import annotations

from collections import Counter

import numpy as np
import pyarrow.compute as pc

from reliab.probability.arrays import Array
from reliab.tables.table import Table

BATCH = 1 << 20


def count_values(table: Table, column: str) -> Counter[str]:
    counts = Counter[str]()
    for batch in table.batches(BATCH):
        counts.update(
            {e["values"]: e["counts"] for e in pc.value_counts(batch.column(column)).to_pylist()}
        )
    return counts


def by_method(table: Table, method: str | None = None) -> Table:
    """An analysis's rows for one method; by default the last one listed."""
    methods = table.facts.get("methods", [""])
    return (
        table
        if len(methods) == 1
        else table.take(slice(methods.index(method or methods[-1]), None, len(methods)))
    )


def governing_row(table: Table) -> int | None:
    """The row furthest below its target, or lowest in beta. Certain failure is lowest of all."""
    best, least = None, np.inf
    for i, batch in enumerate(table.batches(BATCH)):
        margin = margins(batch)
        margin = np.where(
            np.isnan(margin), np.where(batch.numbers("pf") == 1, -1e300, np.inf), margin
        )
        if len(margin) and margin.min() < least:
            best, least = i * BATCH + int(np.argmin(margin)), margin.min()
    return best


def lowest_rows(table: Table, count: int) -> Array:
    """The rows without an answer, then those furthest below their target or lowest in beta."""
    rows, ranks = np.zeros(0, int), np.zeros(0)
    for start, batch in enumerate(table.batches(BATCH)):
        rows = np.concatenate([rows, start * BATCH + np.arange(len(batch))])
        ranks = np.concatenate([ranks, np.nan_to_num(margins(batch), nan=-np.inf)])
        unanswered = np.flatnonzero(np.isneginf(ranks))
        answered = np.flatnonzero(~np.isneginf(ranks))
        if len(answered) > count:
            answered = np.sort(answered[np.argpartition(ranks[answered], count)[:count]])
        kept = np.concatenate([unanswered[: max(count // 4, count - len(answered))], answered])
        rows, ranks = rows[kept], ranks[kept]
    return rows[np.argsort(ranks, kind="stable")][:count]


def margins(table: Table) -> Array:
    beta = table.numbers("beta", missing=True)
    has_target = "meets_target" in table.columns or table.is_result("target_beta")
    return beta - table.numbers("target_beta", missing=True) if has_target else beta
