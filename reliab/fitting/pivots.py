"""Exact confidence bounds of quantiles, where the pivot has a known distribution.

Each function gives, by (level, quantile), the value that the true quantile lies below with the
confidence ``levels``. The quantiles are those at the normal variates ``u``.
"""

from __future__ import annotations

import numpy as np
from scipy import special

from reliab.fitting.moments import bisect
from reliab.probability.arrays import Array, floats
from reliab.probability.distributions.base import Family
from reliab.probability.distributions.hazard import Rayleigh

#: The noncentral t loses its digits beyond this many values.
MOST_FOR_STUDENT = 100_000
_RANGES = 1000


def normal_bounds(mean: float, std: float, n: int, u: Array, levels: Array) -> Array:
    """sqrt(n) (quantile - mean) / std is a noncentral t, if std is taken with n - 1."""
    t = special.nctdtrit(n - 1, u * np.sqrt(n), levels[:, None])
    return floats(mean + std * t / np.sqrt(n))


def scale_bounds(
    fitted: Family, failures: float, u: Array, levels: Array, further: float = 0.0
) -> Array:
    """Twice the summed hazards of an exponential or a Rayleigh sample are a chi-square.

    It has two degrees of freedom for each failure, and for each ``further`` one that is allowed
    for. ``fitted`` is the maximum-likelihood fit.
    """
    origin = fitted.parameters()["loc"]
    ratio = failures / special.gammainccinv(failures + further, levels[:, None])
    exponent = 0.5 if isinstance(fitted, Rayleigh) else 1.0
    return floats(origin + (fitted.from_normal(u) - origin) * ratio**exponent)


def uniform_bounds(least: float, most: float, n: int, u: Array, levels: Array) -> Array:
    """The pivot is (quantile - least) / (most - least).

    On the unit interval the sample's range is Beta(n - 1, 2), and its least value is uniform
    over the room that the range leaves.
    """
    ranges = special.betaincinv(n - 1, 2, (np.arange(_RANGES) + 0.5) / _RANGES)[:, None, None]

    def confidence(stretched: Array) -> Array:
        lowest_start = special.ndtr(u) - np.sinh(stretched) * ranges
        return floats(np.clip(1 - lowest_start / (1 - ranges), 0, 1).mean(axis=0))

    wanted = np.broadcast_to(levels[:, None], (len(levels), len(u)))
    return floats(least + (most - least) * np.sinh(bisect(confidence, wanted, -12, 12)))
