"""Numbers as programs write them, which Arrow can cast at once."""

from __future__ import annotations

import contextlib
import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from reliab.files.reading.buffers import float_slots, single_digits, zero_padded
from reliab.files.reading.spellings import MISSING_AS_WRITTEN

#: One cell like 0698 in this many first rows keeps even a column with decimals as text.
SAMPLE = 64
is_padded = re.compile(r"0[0-9]+").fullmatch


def plain(column: pa.ChunkedArray) -> pa.ChunkedArray | None:
    """The numbers of a column written as programs write them; None for any other column."""
    if (digits := single_digits(column)) is not None:
        return digits
    if any(map(is_padded, column[:SAMPLE].drop_null().to_pylist())):
        return None
    for kind in (pa.uint32(), pa.int64(), pa.float64()):  # the first is only quicker to parse
        try:
            numbers = _cast(column, kind)
        except pa.ArrowInvalid:
            continue
        if kind != pa.float64():
            return None if zero_padded(column) else numbers.cast(pa.int64())
        return None if _too_long(column) else without_nan(numbers)
    return None


def _present(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    return pc.if_else(pc.is_in(cells, pa.array(MISSING_AS_WRITTEN)), None, cells)


def _cast(column: pa.ChunkedArray, kind: pa.DataType) -> pa.ChunkedArray:
    """With nulls for the words that mean a missing value, looked for only if need be."""

    head = _present(column[:256])
    head.cast(kind)  # a failure is slow in proportion to the column
    if head.null_count == column[:256].null_count:
        with contextlib.suppress(pa.ArrowInvalid):
            return column.cast(kind)
    return _present(column).cast(kind)


def without_nan(numbers: pa.ChunkedArray) -> pa.ChunkedArray:
    if any(np.isnan(float_slots(chunk)).any() for chunk in numbers.chunks if len(chunk)):
        return pc.if_else(pc.is_nan(numbers), None, numbers)
    return numbers


def _too_long(column: pa.ChunkedArray) -> bool:
    """Whether a column that no integer holds is nothing but digits, and so is identifiers."""
    parts = (pc.ascii_is_decimal(_present(cells)) for cells in (column[:SAMPLE], column))
    return not any(pc.all(digits).as_py() is False for digits in parts)
