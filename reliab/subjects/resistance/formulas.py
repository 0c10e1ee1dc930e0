"""The statistical determination of a resistance model, after EN 1990 Annex D8.

A test gives b delta times what the model predicts from the specimen's measured properties. The
error delta and the model's basic variables are lognormal, with the log-spreads Q_delta and Q_rt.
With Q^2 = Q_rt^2 + Q_delta^2, a low fractile over the model at the mean values is

    b exp(-(k_inf Q_rt^2 + k_n Q_delta^2) / Q - Q^2 / 2)

Only Q_delta comes from the n tests, so only its factor depends on n.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from reliab.fitting.predictive import fractile_factor
from reliab.probability.arrays import Array, floats


class Level(NamedTuple):
    """A fractile: its factor for a spread that is known, and its probability for one from tests."""

    k_inf: float
    probability: float

    def k_n(self, n: Array) -> Array:
        """The next value lies so many of the sample's stds below its mean."""
        return fractile_factor(self.probability, n, dof=n - 1)


CHARACTERISTIC = Level(float(-special.ndtri(0.05)), 0.05)
#: 3.04 is 0.8 x 3.8, or a probability of 0.00118. Yet table D2 follows 0.001 for every finite n.
DESIGN = Level(3.04, 0.001)


class Comparison(NamedTuple):
    """Of one group's tests with their predictions."""

    b: float  # the least-squares slope through the origin
    mu_log: float  # the mean of ln(tested / predicted)
    Q_delta: float  # its std, with n - 1


def compare(tested: Array, predicted: Array) -> Comparison:
    log_ratios = np.log(tested / predicted)
    b = np.sum(tested * predicted) / np.sum(predicted**2)
    return Comparison(float(b), float(log_ratios.mean()), float(log_ratios.std(ddof=1)))


def log_spread_of_product(covs: Array) -> Array:
    """Q_rt of independent factors, whose covs run along the first axis."""
    return floats(np.sqrt(np.log1p(covs**2).sum(axis=0)))


def fractile_ratio(level: Level, n: Array, b: Array, Q_rt: Array, Q_delta: Array) -> Array:
    """The resistance at that level, over the model at the mean values."""
    Q = np.hypot(Q_rt, Q_delta)
    below_median = (level.k_inf * Q_rt**2 + level.k_n(n) * Q_delta**2) / Q
    return floats(b * np.exp(-below_median - Q**2 / 2))


def trend(tested: Array, predicted: Array) -> tuple[float, float]:
    """The slope of ln(tested / predicted) on ln(predicted), and its two-sided p by Student's t."""
    x, y = np.log(predicted), np.log(tested / predicted)
    if np.ptp(x) < 1e-9:
        return 0.0, 1.0
    x, y = x - x.mean(), y - y.mean()
    slope = float(np.sum(x * y) / np.sum(x**2))
    dof = len(x) - 2
    error = math.sqrt(np.sum((y - slope * x) ** 2) / dof / np.sum(x**2))
    return slope, float(2 * special.stdtr(dof, -abs(slope) / max(error, 1e-300)))
