"""Standard errors, and profile-likelihood intervals for quantiles."""

from __future__ import annotations

import numpy as np
from scipy import special

from reliab.fitting.charts import CHARTS, free_parameters, moved
from reliab.fitting.likelihood import covariance
from reliab.fitting.newton import maximise
from reliab.fitting.sample import Sample
from reliab.probability.arrays import Array, floats
from reliab.probability.distributions.base import Family

_STEP = 1e-5


def _shifts(fitted: Family) -> tuple[Family, Family]:
    """The distribution moved a little each way along each coordinate, as a batch."""
    unit = _STEP * np.eye(free_parameters(type(fitted)))
    return moved(fitted, unit), moved(fitted, -unit)


def _propagated(up: Array, down: Array, variance: Array) -> Array:
    slope = (up - down) / (2 * _STEP)
    return floats(np.sqrt(np.einsum("...i,ij,...j->...", slope, variance, slope)))


def standard_errors(fitted: Family, sample: Sample) -> dict[str, float]:
    """Of a maximum-likelihood fit's parameters, from the observed information."""
    if type(fitted) not in CHARTS:
        return {}
    variance = covariance(fitted, sample)
    up, down = (shifted.parameters() for shifted in _shifts(fitted))
    return {k: float(_propagated(up[k], down[k], variance)) for k in up if np.ndim(up[k])}


def quantile_errors(fitted: Family, sample: Sample, u: Array) -> Array:
    """The standard errors of the quantiles at normal variates u, by the delta method."""
    if type(fitted) not in CHARTS:
        return np.full(len(u), np.nan)
    with np.errstate(all="ignore"):
        up, down = (shifted.from_normal(u[:, None]) for shifted in _shifts(fitted))
        return _propagated(up, down, covariance(fitted, sample))


def profile_intervals(
    fitted: Family, sample: Sample, u: Array, confidence: float
) -> tuple[Array, Array]:
    """For each quantile, the values that the likelihood ratio does not reject; NaN if unbounded.

    Maximising the log-likelihood less (quantile - aim)^2 / (2 error^2) gives a point of the
    quantile's profile, whatever the aim, and never leaves the region in which the data are
    possible. The aim is then moved until the deviance is the chi-square value.
    """
    error = np.tile(quantile_errors(fitted, sample, u), 2)
    side, u = np.repeat([-1.0, 1.0], len(u)), np.tile(u, 2)
    if not np.isfinite(error).all():
        return np.full(len(u) // 2, np.nan), np.full(len(u) // 2, np.nan)
    wanted, top = special.ndtri((1 + confidence) / 2), sample.loglik(fitted)
    point = fitted.unchecked(**{k: np.full(len(u), v) for k, v in fitted.parameters().items()})
    reach, before = np.full(len(u), np.log(2 * wanted)), None
    with np.errstate(all="ignore"):
        for _ in range(25):
            aim = fitted.from_normal(u) + side * error * np.exp(reach)

            def pulled(d: Family, i: Array, aim: Array = aim) -> Array:
                return floats(
                    sample.loglik(d) - ((d.from_normal(u[i]) - aim[i]) / error[i]) ** 2 / 2
                )

            point = maximise(pulled, point, moved, free_parameters(type(fitted)))[0]
            miss = np.log(np.sqrt(2 * (top - sample.loglik(point))) / wanted)
            if not (np.abs(miss) > 1e-5).any():
                break
            slope = 1.0 if before is None else (miss - before[1]) / (reach - before[0])
            before = reach, miss
            reach = reach - np.clip(miss / np.clip(np.nan_to_num(slope, nan=1), 0.1, 3), -1, 1)
        low, high = np.split(np.where(np.abs(miss) < 1e-3, point.from_normal(u), np.nan), 2)
    return low, high
