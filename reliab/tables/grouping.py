"""Rows that agree in some columns: within one table, and between two."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from reliab.probability.arrays import Array
from reliab.probability.expressions.operations import COMPARISONS
from reliab.tables.table import Table


@dataclass(frozen=True, eq=False)
class Groups:
    """Groups are numbered in the order in which they first appear."""

    names: tuple[str, ...]
    of_row: Array
    first: Array  # each group's first row

    def __len__(self) -> int:
        return len(self.first)

    def members(self) -> list[Array]:
        order = np.argsort(self.of_row, kind="stable")
        return np.split(order, np.cumsum(np.bincount(self.of_row))[:-1]) if len(self) else []

    def total(self, of_rows: Array) -> Array:
        return np.bincount(self.of_row, of_rows, len(self))

    def extreme(self, pick: np.ufunc, values: Array) -> Array:
        """By ``np.minimum`` or ``np.maximum``, so NaN in a group in which a value is."""
        extremes = values[self.first].astype(float)
        with np.errstate(invalid="ignore"):
            pick.at(extremes, self.of_row, values)
        return extremes

    def weighted_total(self, values: Array, weights: Array) -> Array:
        """A row without weight counts for nothing, even if it has no value."""
        return self.total(np.where(weights == 0, 0, values) * weights)

    def mean(self, values: Array, weights: Array) -> Array:
        with np.errstate(invalid="ignore"):
            return np.asarray(self.weighted_total(values, weights) / self.total(weights))

    def spread(self, values: Array, weights: Array) -> Array:
        """The std of the rows as a whole population, each in its share."""
        squares = (values - self.mean(values, weights)[self.of_row]) ** 2
        return np.asarray(np.sqrt(self.mean(squares, weights)))


def _but_for_rounding(distinct: Array) -> Array:
    """A code for each number, shared by those that compare as equal, such as 0.1 + 0.2 and 0.3."""
    order = np.argsort(distinct)
    ascending = distinct[order].astype(float)
    with np.errstate(all="ignore"):
        is_new = COMPARISONS["=="].value(ascending[1:], ascending[:-1]) != 1
    is_new &= ~np.isnan(ascending[:-1])  # a missing value and NaN are one
    codes = np.zeros(len(distinct), np.int64)
    codes[order[1:]] = np.cumsum(is_new)
    return codes


def _codes(columns: Sequence[pa.ChunkedArray], rows: int) -> Array:
    combined = np.zeros(rows, dtype=np.int64)
    for column in columns if rows else ():
        encoded = column.combine_chunks().dictionary_encode(null_encoding="encode")
        codes = encoded.indices.to_numpy()
        if pa.types.is_floating(column.type):
            codes = _but_for_rounding(encoded.dictionary.to_numpy(zero_copy_only=False))[codes]
        mixed = combined * len(encoded.dictionary) + codes
        combined = pa.array(mixed).dictionary_encode().indices.to_numpy().astype(np.int64)
    return combined


def grouped(table: Table, by: Sequence[str]) -> Groups:
    """Without columns, all rows are one group."""
    names = tuple(dict.fromkeys(table.find(name) for name in by))
    if not names:
        return Groups(names, np.zeros(len(table), np.int64), np.zeros(min(len(table), 1), np.intp))
    codes = _codes([table.column(name) for name in names], len(table))
    return Groups(names, codes, np.unique(codes, return_index=True)[1])


def differs_within(table: Table, groups: Groups, name: str) -> bool:
    """Whether the rows of some group differ in a column."""
    return len(grouped(table, [*groups.names, name])) > len(groups)


def matches(left: Table, right: Table, on: Sequence[str]) -> tuple[Array, Array]:
    """All pairs of rows that agree, in the left table's order; -1 where a left row has none."""
    columns = []
    for name in on:
        numeric = left.is_numeric(left.find(name)) and right.is_numeric(right.find(name))
        kind = pa.float64() if numeric else pa.string()
        sides = [side.column(name).cast(kind, safe=False) for side in (left, right)]
        columns.append(pa.chunked_array([*sides[0].chunks, *sides[1].chunks], kind))
    mine, theirs = np.split(_codes(columns, len(left) + len(right)), [len(left)])
    order = np.append(np.argsort(theirs, kind="stable"), -1)
    start, stop = (np.searchsorted(theirs[order[:-1]], mine, side) for side in ("left", "right"))
    counts = np.maximum(stop - start, 1)
    rows = np.repeat(np.arange(len(left)), counts)
    offset = np.arange(len(rows)) - np.repeat(np.cumsum(counts) - counts, counts)
    return rows, np.where((stop > start)[rows], order[start[rows] + offset], -1)
