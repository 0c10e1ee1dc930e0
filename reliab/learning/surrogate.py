"""A surrogate of one output, and of where the solver fails. Both follow from the runs alone.

They are functions of what the solver is given, and not of normal space, so they serve any case,
distribution and limit state. Points have the inputs on their first axis.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
lazy from scipy.spatial.distance import cdist

from reliab.learning.kriging import Kernel, Kriging, gaussian, matern, rough
from reliab.learning.scales import Scale, logarithm_of, tamed
from reliab.probability.arrays import Array

#: A bolder model must predict the runs better than the plainer one, by this much log density.
CLEAR_GAIN = 3.0
#: The smooth kernel would pass a kink off as noise, so it must gain this much more at each run.
GAIN_A_RUN = 0.2
#: With a shorter length than this it fits the clusters of runs, and nothing between them.
SHORTEST_SMOOTH = 0.4


@dataclass(frozen=True, eq=False)
class Coordinates:
    """Each input on its scale, with a mean of zero and a std of one over the runs."""

    scales: Sequence[Scale]
    mean: Array
    std: Array
    held: Array  # the value of an input that is the same in all runs, and otherwise NaN

    @classmethod
    def of(cls, runs: Array, scales: Sequence[Scale]) -> Coordinates:
        scaled = np.stack([scale.to(row) for scale, row in zip(scales, runs, strict=True)])
        is_held = np.ptp(runs, axis=1) == 0
        std = np.where(is_held, np.inf, scaled.std(axis=1))
        return cls(scales, scaled.mean(axis=1), std, np.where(is_held, runs[:, 0], np.nan))

    def __call__(self, points: Array) -> Array:
        """With a row for each point."""
        scaled = [scale.to(row) for scale, row in zip(self.scales, points, strict=True)]
        return (np.stack(scaled, axis=1) - self.mean) / self.std

    def slopes(self, points: Array) -> Array:
        slopes = [scale.slope(row) for scale, row in zip(self.scales, points, strict=True)]
        return np.stack(slopes, axis=1) / self.std

    def are_unknown(self, points: Array) -> Array:
        """Where an input has moved that no run has moved, so that nothing can be said."""
        return (np.abs(points.T - self.held) > 1e-10 * np.abs(self.held)).any(axis=1)


@dataclass(frozen=True, eq=False)
class Surrogate:
    coordinates: Coordinates
    scale: Scale
    kriging: Kriging
    values: Array  # of the runs

    @classmethod
    def fit(cls, runs: Array, values: Array) -> Surrogate:
        """Of several scales and kernels, those that best predict each run from the others."""

        def fitted(coordinates: Coordinates, scale: Scale, kernel: Kernel) -> Surrogate:
            kriging = Kriging.fit(coordinates(runs), scale.to(values), kernel)
            return cls(coordinates, scale, kriging, values)

        plain = Coordinates.of(runs, [Scale()] * len(runs))
        best = fitted(plain, Scale(), matern)
        if len(values) < len(runs) + 8 or not np.ptp(values):
            return best
        for scale in dict.fromkeys([logarithm_of(values), tamed(values)]):
            if scale != Scale():
                best = best.or_better(fitted(plain, scale, matern))
        logarithms = [logarithm_of(row) for row in runs]
        if set(logarithms) != {Scale()}:
            of_logarithms = Coordinates.of(runs, logarithms)
            for scale in dict.fromkeys([best.scale, logarithm_of(values)]):
                best = best.or_better(fitted(of_logarithms, scale, matern))
        best = best.or_better(fitted(best.coordinates, best.scale, rough), by=0)
        for scale in dict.fromkeys([best.scale, Scale()]):
            smooth = fitted(best.coordinates, scale, gaussian)
            if smooth.kriging.lengths.min() >= SHORTEST_SMOOTH:
                best = best.or_better(smooth, by=CLEAR_GAIN + GAIN_A_RUN * len(values))
        return best

    def or_better(self, other: Surrogate, by: float = CLEAR_GAIN) -> Surrogate:
        return other if other.score > self.score + by else self

    @cached_property
    def score(self) -> float:
        """The log density of the runs, each given the others. Student's tails forgive a kink."""
        errors, variances = self.kriging.left_out()
        log_density = -np.log(variances) / 2 - 4.5 * np.log1p(errors**2 / variances / 8)
        return float(np.sum(log_density + np.log(np.abs(self.scale.slope(self.values)))))

    def mean(self, points: Array) -> Array:
        values = self.scale.back(self.kriging.mean(self.coordinates(points)))
        return np.where(self.coordinates.are_unknown(points), np.nan, values)

    def slopes(self, points: Array) -> Array:
        by_coordinate = self.kriging.slopes(self.coordinates(points))
        return (by_coordinate * self.coordinates.slopes(points)).T / self.scale.slope(
            self.mean(points)
        )


@dataclass(frozen=True, eq=False)
class Breakdowns:
    """The solver is taken to fail wherever the nearest run has failed.

    Distance is measured in Kriging's lengths, so that the inputs which decide it count most.
    """

    coordinates: Coordinates
    lengths: Array
    runs: Array  # a row for each, over the lengths
    failed: Array

    @classmethod
    def fit(cls, runs: Array, failed: Array) -> Breakdowns:
        coordinates = Coordinates.of(runs, [Scale()] * len(runs))
        lengths = Kriging.fit(coordinates(runs), failed * 1.0, matern).lengths
        return cls(coordinates, lengths, coordinates(runs) / lengths, failed)

    def at(self, points: Array) -> Array:
        distances = cdist(self.coordinates(points) / self.lengths, self.runs, "sqeuclidean")
        return self.failed[distances.argmin(axis=1)]
