"""A distribution that has no formula, given by its values at even steps of the normal variate."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from reliab.probability.arrays import Array, Index, floats, pick
from reliab.probability.distributions.base import Distribution
from reliab.probability.tails import normal_logcdf, normal_logpdf

STEP, REACH = 0.25, 9.0
#: The normal variates at which the values are given.
VARIATES = np.arange(-REACH, REACH + STEP / 2, STEP)
_MEDIAN = len(VARIATES) // 2
_FARTHEST = 64.0
_BISECTIONS = 52


@dataclass(frozen=True, eq=False)
class Tabulated(Distribution):
    """Each case has a ``row`` of the other arrays. Build it with :meth:`of`.

    What is interpolated is the height asinh((x - median) / unit), which stays gentle in the
    heaviest tails. It is a cubic between the steps, and a straight line beyond the last.
    """

    row: Array
    median: Array
    unit: Array
    heights: Array
    slopes: Array  # by the step

    @classmethod
    def of(cls, values: Array, row: Array) -> Self:
        """``values`` has rows of one value for each of the ``VARIATES``."""
        median = values[:, _MEDIAN]
        unit = (values[:, _MEDIAN + 1] - values[:, _MEDIAN - 1]) / STEP
        unit = np.where(unit > 0, unit, 1.0)
        heights = np.arcsinh((values - median[:, None]) / unit[:, None])
        slopes = np.gradient(heights, axis=1, edge_order=2)
        slopes[:, 2:-2] = (4 * slopes[:, 2:-2] - (heights[:, 4:] - heights[:, :-4]) / 4) / 3
        return cls(row, median, unit, heights, slopes)

    def take(self, index: Index) -> Self:
        return replace(self, row=pick(self.row, index))

    def arrays(self) -> Iterator[Array]:
        yield self.row

    def _height(self, u: Array) -> tuple[Array, Array]:
        """And its slope by u, from Hermite's cubic."""
        place = (np.clip(u, -_FARTHEST, _FARTHEST) + REACH) / STEP
        inside = np.clip(np.nan_to_num(place), 0, len(VARIATES) - 1)
        left = np.minimum(inside.astype(int), len(VARIATES) - 2)
        share = inside - left
        start, rise = self.heights[self.row, left], np.diff(self.heights)[self.row, left]
        first, second = self.slopes[self.row, left], self.slopes[self.row, left + 1]
        square, cube = 3 * rise - 2 * first - second, first + second - 2 * rise
        height = start + share * (first + share * (square + share * cube))
        slope = first + share * (2 * square + 3 * share * cube)
        return height + slope * (place - inside), slope / STEP

    def from_normal(self, u: Array) -> Array:
        return self.linearise(u)[0]

    def linearise(self, u: Array) -> tuple[Array, Array]:
        height, slope = self._height(u)
        unit = self.unit[self.row]
        return self.median[self.row] + unit * np.sinh(height), unit * np.cosh(height) * slope

    def to_normal(self, x: Array) -> Array:
        wanted = np.arcsinh((x - self.median[self.row]) / self.unit[self.row])
        u, stride = np.zeros(np.shape(wanted)), _FARTHEST
        for _ in range(_BISECTIONS):
            stride /= 2
            u = u + stride * np.sign(wanted - self._height(u)[0])
        return np.where(np.isinf(wanted), wanted, u)

    def logcdf(self, x: Array) -> Array:
        return normal_logcdf(self.to_normal(x))

    def logsf(self, x: Array) -> Array:
        return normal_logcdf(-self.to_normal(x))

    def logpdf(self, x: Array) -> Array:
        u = self.to_normal(x)
        return floats(normal_logpdf(u) - np.log(self.linearise(u)[1]))
