"""When each vehicle of a table arrives, and in which lane."""

from __future__ import annotations

import itertools

import numpy as np
import pyarrow as pa

from reliab.errors import DataError, InputError
from reliab.probability.arrays import Array
from reliab.tables.table import Table

MAX_LANES = 60


def microseconds(table: Table, name: str) -> Array:
    column = table.column(name)
    if not pa.types.is_timestamp(column.type) or column.type.tz:
        raise InputError(
            f"column '{name}' of {table.label} does not hold dates and times on one clock. Read "
            "the file with 'format: wim', which says what is wrong with them"
        )
    if column.null_count:
        rows = np.flatnonzero(column.is_null().to_numpy())
        raise table.mistake(rows, f"column '{name}' has no value. Fill it in")
    return column.cast(pa.timestamp("us"), safe=False).cast(pa.int64()).to_numpy()


def lane_groups(
    table: Table, lane: str | None, direction: str | None, numbers: dict[tuple[str, str], int]
) -> Array:
    """The number of each row's pair of lane and direction. New pairs are added to ``numbers``."""
    lanes, of_lane = _labels(table, lane, {each for each, _ in numbers})
    directions, of_direction = _labels(table, direction, {each for _, each in numbers})
    pairs = list(itertools.product(lanes, directions))
    of_pair = of_lane * len(directions) + of_direction
    number_of_pair = np.zeros(len(pairs), np.int16)
    for i in np.flatnonzero(np.bincount(of_pair)):
        number_of_pair[i] = numbers.setdefault(pairs[i], len(numbers))
    return number_of_pair[of_pair]


def _labels(table: Table, name: str | None, seen_before: set[str]) -> tuple[list[str], Array]:
    """A column's different values, and each row's. Without the column, all rows have "1"."""
    if name is None:
        return ["1"], np.zeros(len(table), np.intp)
    column = table.column(name).combine_chunks()
    if column.null_count:
        rows = np.flatnonzero(column.is_null().to_numpy(zero_copy_only=False))
        raise table.mistake(rows, f"column '{name}' has no value. Fill it in")
    encoded = column.dictionary_encode()
    labels = encoded.dictionary.cast(pa.string()).to_pylist()
    if len(seen_before.union(labels)) > MAX_LANES:
        raise DataError(f"column '{name}' has over {MAX_LANES} different values. Check it")
    return labels, encoded.indices.to_numpy().astype(np.intp)
