"""Piecewise-linear influence lines."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from reliab.errors import InputError
from reliab.probability.arrays import Array, floats

#: The line is cut into this many cells, to bound it quickly over a stretch.
_CELLS = 256


@dataclass(frozen=True, eq=False)
class InfluenceLine:
    """The effect ``y`` of a unit load at ``x`` metres from the start; zero off the bridge.

    Two points with the same ``x`` make a jump. ``spans`` are the lengths between supports.
    """

    x: Array
    y: Array
    spans: tuple[float, ...]

    @classmethod
    def through(cls, x: ArrayLike, y: ArrayLike, spans: tuple[float, ...] = ()) -> InfluenceLine:
        """The line through points in order. The bridge runs from the least x to the greatest."""
        x, y = floats(x), floats(y)
        if len(x) < 2 or x[0] == x[-1]:
            raise InputError("an influence line needs points at both ends of the bridge")
        if not (np.isfinite(x).all() and np.isfinite(y).all()):
            raise InputError("the points of an influence line must be finite")
        if x[0] > x[-1]:
            x, y = x[::-1], y[::-1]
        if (back := np.flatnonzero(np.diff(x) < 0)).size:
            raise InputError(
                f"the positions turn back between x = {x[back[0]]:g} and {x[back[0] + 1]:g}. "
                "Give the points of one line, in order along the bridge"
            )
        if (thrice := np.flatnonzero(x[2:] == x[:-2])).size:
            raise InputError(
                f"three points lie at x = {x[thrice[0]]:g}. A jump takes two: before and after"
            )
        return cls(x - x[0], y, spans or (float(x[-1] - x[0]),))

    @property
    def length(self) -> float:
        return float(self.x[-1])

    def scaled(self, factor: float) -> InfluenceLine:
        return InfluenceLine(self.x, self.y * factor, self.spans)

    def mirrored(self) -> InfluenceLine:
        return InfluenceLine(self.length - self.x[::-1], self.y[::-1], self.spans[::-1])

    @cached_property
    def _segments(self) -> tuple[Array, Array, Array]:
        run = np.diff(self.x)
        slope = np.divide(np.diff(self.y), run, out=np.zeros(len(run)), where=run > 0)
        return np.pad(self.x[:-1], 1), np.pad(self.y[:-1], 1), np.pad(slope, 1)

    def tangent(self, x: Array) -> tuple[Array, Array]:
        """The ordinate and the slope just beyond each position."""
        start, ordinate, slope = self._segments
        segment = np.searchsorted(self.x, x, side="right")
        gradient = slope[segment]
        return ordinate[segment] + gradient * (x - start[segment]), gradient

    def at(self, x: ArrayLike) -> Array:
        return self.tangent(floats(x))[0]

    def greatest(self, start: Array, end: Array) -> Array:
        """The greatest ordinate on each stretch."""
        first, last = np.searchsorted(self.x, start), np.searchsorted(self.x, end, side="right")
        inner = np.maximum.reduceat(np.append(self.y, 0), np.column_stack([first, last]).ravel())
        ends = np.maximum(self.at(start), self.at(end))
        return np.where(last > first, np.maximum(ends, inner[::2]), ends)

    @cached_property
    def _ceilings(self) -> Array:
        """The greatest ordinate from cell i to cell j: of the line, and of its negative."""
        edges, overlap = np.arange(-1, _CELLS + 2) * self.length / _CELLS, 1e-9 * self.length
        tables = []
        for line in (self, self.scaled(-1)):
            tops = line.greatest(edges[:-1] - overlap, edges[1:] + overlap)
            onward = np.where(np.tri(len(tops), dtype=bool).T, tops, -np.inf)
            table = np.maximum.accumulate(onward, axis=1)
            tables.append(np.maximum(table, table.T))
        return np.ravel(tables)

    def ceiling(self, load: Array, stations: Array) -> Array:
        """No less than load times ordinate, between each row of stations and the next."""
        size = _CELLS + 2
        cell = np.clip(stations * (_CELLS / self.length) + 1, 0, size - 1).astype(np.intp)
        return np.abs(load) * self._ceilings[cell[:-1] * size + cell[1:] + (load < 0) * size**2]

    def positive_part(self) -> InfluenceLine:
        """max(y, 0), with a point at each zero crossing."""
        i = np.flatnonzero(self.y[:-1] * self.y[1:] < 0)
        zeros = self.x[i] + np.diff(self.x)[i] * self.y[i] / (self.y[i] - self.y[i + 1])
        y = np.insert(np.maximum(self.y, 0), i + 1, 0)
        return InfluenceLine(np.insert(self.x, i + 1, zeros), y, self.spans)

    def lobes(self) -> tuple[Array, Array]:
        """The length and the area of each stretch over which the line is positive."""
        line = self.positive_part()
        run, height = np.diff(line.x), (line.y[:-1] + line.y[1:]) / 2
        lobe = np.cumsum(line.y[:-1] == 0)
        lengths, areas = np.bincount(lobe, run * (height > 0)), np.bincount(lobe, run * height)
        return lengths[areas > 0], areas[areas > 0]
