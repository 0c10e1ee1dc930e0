"""The life cut into cells of time, in each of which g is taken at one instant."""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from reliab.probability.arrays import Array, floats

#: Times that differ by less than this many years are one.
INSTANT = 1e-7


def report_years(survived: float, years: float) -> Array:
    """The end of each year after those that were survived, the last of them at ``years``."""
    count = max(math.ceil(years - survived - INSTANT), 1)
    return floats(np.minimum(survived + np.arange(1, count + 1), years))


@dataclass(frozen=True, eq=False)
class Schedule:
    """Cell i lasts from ``edges[i]`` to the next edge, and takes g at ``times[i]``."""

    edges: Array
    times: Array
    ends: Array  # of the reported years
    shortest_cell: float  # blocks that are shorter than this share cells

    @classmethod
    def of(
        cls,
        survived: float,
        years: float,
        exact_block: float | None,
        blocks: Collection[float],
        cells_per_year: int,
    ) -> Schedule:
        """``exact_block`` is that of the ``blocks`` whose ends are the times, if any is."""
        ends, shortest = report_years(survived, years), 1 / cells_per_year
        edges = [floats([0, survived, max(years - 1, survived)]), ends, np.arange(survived)]
        for block in blocks:
            edges.append(np.arange(0, years, max(block, shortest)))
        merged = np.sort(np.concatenate(edges))
        merged = merged[np.append(True, np.diff(merged) > INSTANT)]
        merged = merged if len(merged) > 1 else floats([0, years])
        starts, times = merged[:-1], merged[1:]
        if exact_block and exact_block > shortest - INSTANT:
            times = exact_block * np.ceil((times - INSTANT) / exact_block)
        elif exact_block:  # the mean of the ends of the cell's blocks
            times = (starts + times + exact_block) / 2
        # Survival so far says nothing of the weaker structure at the end of today's block.
        latest = np.where(starts < survived - INSTANT, survived, np.inf)
        return cls(merged, np.minimum(np.round(times, 9), latest), ends, shortest)

    def __len__(self) -> int:
        return len(self.times)

    @property
    def lengths(self) -> Array:
        return np.diff(self.edges)

    def cell_from(self, time: Array | float) -> Array:
        """The cell that starts at this time."""
        return np.searchsorted(self.edges, np.asarray(time) - 2 * INSTANT)

    def has_own_cells(self, block: float) -> bool:
        return block > self.shortest_cell - INSTANT

    def renewals(self, block: float) -> Array:
        """Whether a load is drawn anew at the start of each cell."""
        if not self.has_own_cells(block):
            return np.ones(len(self), bool)
        number = np.floor((self.edges[:-1] + 2 * INSTANT) / block)
        return np.append(True, np.diff(number) > 0)
