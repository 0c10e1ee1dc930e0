"""Standard errors, from the observed information."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from reliab.fitting.charts import CHARTS, free_parameters, moved
from reliab.fitting.likelihood import covariance
from reliab.fitting.sample import Sample
from reliab.probability.arrays import Array, floats
from reliab.probability.distributions.base import Family

_STEP = 1e-5


def _shifts(fitted: Family, sample: Sample) -> tuple[Family, Family]:
    """The distribution moved a little each way along each coordinate, as a batch."""
    unit = _STEP * np.eye(free_parameters(type(fitted), sample.fixed))
    return moved(fitted, unit, sample.fixed), moved(fitted, -unit, sample.fixed)


def _propagated(up: Array, down: Array, variance: Array) -> Array:
    slope = (up - down) / (2 * _STEP)
    return floats(np.sqrt(np.einsum("...i,ij,...j->...", slope, variance, slope)))


def standard_errors(fitted: Family, sample: Sample) -> dict[str, float]:
    """Of a maximum-likelihood fit's free parameters, from the observed information."""
    if type(fitted) not in CHARTS:
        return {}
    variance = covariance(fitted, sample)
    up, down = (shifted.parameters() for shifted in _shifts(fitted, sample))
    return {k: float(_propagated(up[k], down[k], variance)) for k in up if np.ndim(up[k])}


def propagated_errors(fitted: Family, sample: Sample, of: Callable[[Family], Array]) -> Array:
    """The standard errors of functions of the fit, by the delta method."""
    up, down = _shifts(fitted, sample)
    return _propagated(of(up), of(down), covariance(fitted, sample))
