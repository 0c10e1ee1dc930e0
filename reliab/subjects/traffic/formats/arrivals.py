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
    table: Table, lane: str | None, direction: str | None, known: dict[tuple[str, str], int]
) -> Array:
    """Each row's number among the ``known`` pairs of lane and direction, which are added to."""
    labels, codes = [], np.zeros(len(table), np.intp)
    for name in (lane, direction):
        if name is None:
            labels.append(["1"])
            continue
        column = table.column(name).combine_chunks()
        if column.null_count:
            rows = np.flatnonzero(column.is_null().to_numpy(zero_copy_only=False))
            raise table.mistake(rows, f"column '{name}' has no value. Fill it in")
        encoded = column.dictionary_encode()
        labels.append(encoded.dictionary.cast(pa.string()).to_pylist())
        if len({*labels[-1], *(pair[len(labels) - 1] for pair in known)}) > MAX_LANES:
            raise DataError(f"column '{name}' has over {MAX_LANES} different values. Check it")
        codes = codes * len(labels[-1]) + encoded.indices.to_numpy()
    pairs, met = list(itertools.product(labels[0], labels[1])), np.bincount(codes)
    numbers = [known.setdefault(pairs[i], len(known)) if n else 0 for i, n in enumerate(met)]
    return np.array(numbers, np.int16)[codes]
