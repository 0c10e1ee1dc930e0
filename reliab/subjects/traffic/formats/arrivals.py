"""When each vehicle of a table arrives, and in which lane."""

from __future__ import annotations

import itertools

import numpy as np
import pyarrow as pa

from reliab.errors import DataError, InputError
from reliab.probability.arrays import Array
from reliab.tables.table import Table

MAX_LANES = 60
#: Lanes with numbers below this are found sooner by comparing than by hashing.
_FEW_LANES = 16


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
    of_pair = (of_lane * len(directions) + of_direction).astype(np.intp)
    number_of_pair = np.zeros(len(pairs), np.int16)
    for i in np.flatnonzero(np.bincount(of_pair)):
        number_of_pair[i] = numbers.setdefault(pairs[i], len(numbers))
    return number_of_pair.take(of_pair)


def _labels(table: Table, name: str | None, seen_before: set[str]) -> tuple[list[str], Array]:
    """A column's different values, and each row's. Without the column, all rows have "1"."""
    if name is None:
        return ["1"], np.zeros(len(table), np.int16)
    column = table.column(name).combine_chunks()
    if column.null_count:
        rows = np.flatnonzero(column.is_null().to_numpy(zero_copy_only=False))
        raise table.mistake(rows, f"column '{name}' has no value. Fill it in")
    values, of_row = _encoded(column)
    labels = values.cast(pa.string()).to_pylist()
    if len(seen_before.union(labels)) > MAX_LANES:
        raise DataError(f"column '{name}' has over {MAX_LANES} different values. Check it")
    return labels, of_row.astype(np.int16)


def _encoded(column: pa.Array) -> tuple[pa.Array, Array]:
    """The different values in order of appearance, and each row's place among them."""
    if column.type == pa.int64() and len(column):
        numbers = column.to_numpy()
        lowest, highest = int(numbers.min()), int(numbers.max())
        if lowest >= 0 and highest < _FEW_LANES:
            small = numbers.astype(np.uint8)
            found = [n for n in range(lowest, highest + 1) if (small == n).any()]
            found.sort(key=lambda n: int((small == n).argmax()))
            places = np.zeros(len(small), np.uint8)
            for place, n in enumerate(found):
                places += (small == n) * np.uint8(place)
            return pa.array(found), places
    encoded = column.dictionary_encode()
    return encoded.dictionary, encoded.indices.to_numpy()
