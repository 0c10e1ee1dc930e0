"""What a program has reported between the rows of a table, set beside them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Sequence

import numpy as np
import pyarrow as pa

from reliab.files.reading.cells import Row
from reliab.probability.arrays import Array


def event_column(
    events: Sequence[Row], lines: Array | Sequence[int], taken: Collection[str]
) -> dict[str, pa.ChunkedArray]:
    """The column ``event``, if there is any. Each goes with the row above it, or else the first."""
    if not events or not len(lines):
        return {}
    by_row = defaultdict(list)
    above = np.searchsorted(lines, [event.line for event in events]) - 1
    for row, event in zip(np.maximum(above, 0).tolist(), events, strict=True):
        by_row[row].append(" ".join(event.cell(0).strip("* ").split()))
    texts = ["; ".join(by_row.get(row, ())) or None for row in range(len(lines))]
    name = "event"
    while name in taken:
        name += "_"
    return {name: pa.chunked_array([texts], pa.string())}
