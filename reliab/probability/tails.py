"""Conversions between probabilities, their logarithms and standard variates.

None of them forms ``1 - p``, so each keeps its digits in both tails.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from reliab.probability.arrays import Array, floats

LOG_ROOT_TWO_PI = 0.5 * float(np.log(2 * np.pi))
LOG_HALF = float(np.log(0.5))


def log_complement(log_p: ArrayLike) -> Array:
    """log(1 - p) from log p."""
    log_p = floats(log_p)
    with np.errstate(all="ignore"):
        return np.where(log_p > LOG_HALF, np.log(-np.expm1(log_p)), np.log1p(-np.exp(log_p)))


def normal_logpdf(u: Array) -> Array:
    return -0.5 * u * u - LOG_ROOT_TWO_PI


def normal_logcdf(u: ArrayLike) -> Array:
    return floats(special.log_ndtr(floats(u)))


def normal_from_tails(log_below: ArrayLike, log_above: ArrayLike) -> Array:
    """The standard normal variate that has these two tails, read from the smaller one."""
    below, above = floats(log_below), floats(log_above)
    u = special.ndtri_exp(np.minimum(below, above))
    return np.where(below <= above, u, -u)


def gumbel_logsf(y: Array) -> Array:
    """log(1 - exp(-exp(-y))), which tends to -y."""
    with np.errstate(over="ignore"):
        return np.where(y > 40, -y, log_complement(-np.exp(-y)))


def gumbel_from_tails(log_below: Array, log_above: Array) -> Array:
    """The reduced variate y = -log(-log F)."""
    with np.errstate(divide="ignore"):
        return np.where(log_above < -40, -log_above, -np.log(-log_below))


def gumbel_from_normal(u: Array) -> tuple[Array, Array]:
    """The reduced variate y = -log(-log Phi(u)), and log Phi(u)."""
    log_p = normal_logcdf(u)
    with np.errstate(divide="ignore"):
        y = floats(-np.log(-log_p))
    if (far := u > 30).any():  # log Phi(u) is about to round to zero
        y = np.where(far, -normal_logcdf(-u), y)
    return y, log_p


def normal_from_gumbel(y: Array) -> Array:
    with np.errstate(over="ignore"):
        return normal_from_tails(-np.exp(-y), gumbel_logsf(y))
