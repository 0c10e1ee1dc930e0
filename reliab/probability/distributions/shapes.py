"""Functions of a shape parameter that stay accurate as it tends to zero."""

from __future__ import annotations

import numpy as np
from scipy import special

from reliab.probability.arrays import Array, floats


def expm1_over(shape: Array, y: Array) -> Array:
    """(exp(shape y) - 1) / shape, which is y at shape 0."""
    safe = np.where(shape == 0, 1.0, shape)
    return np.where(shape == 0, y, np.expm1(safe * y) / safe)


def log1p_over(shape: Array, z: Array) -> Array:
    """log(1 + shape z) / shape, which is z at shape 0 and infinite past the support's end."""
    safe = np.where(shape == 0, 1.0, shape)
    return np.where(shape == 0, z, np.log1p(np.maximum(safe * z, -1)) / safe)


def log_moment_ratio(t: Array) -> Array:
    """log(1 + cov^2) of E^t for a unit exponential E: log Gamma(1 + 2t) - 2 log Gamma(1 + t)."""
    series = t * t * (np.pi**2 / 6 + t * (-2 * special.zeta(3) + t * 3.5 * np.pi**4 / 90))
    direct = special.gammaln(1 + 2 * t) - 2 * special.gammaln(1 + t)
    return np.where(np.abs(t) < 2e-4, series, direct)


def exponent_for_cov(cov: Array, *, negative: bool = False) -> Array:
    """The t at which E^t has this cov: 1 / shape of a Weibull, -1 / shape of a Frechet.

    Newton's method on log(log_moment_ratio) against log t, a nearly straight line. For a
    negative t the unknown is s with t = -(1 - exp(-s)) / 2, which keeps t above -1/2.
    """
    target = np.log(np.log1p(cov * cov))
    s = np.sqrt(6 * np.exp(target)) / np.pi * (2 if negative else 1)
    for _ in range(7):
        t, dt_ds = (np.expm1(-s) / 2, -np.exp(-s) / 2) if negative else (s, 1.0)
        ratio = log_moment_ratio(t)
        slope = 2 * (special.digamma(1 + 2 * t) - special.digamma(1 + t))
        slope = np.where(np.abs(t) < 1e-8, 2 * ratio / t, slope)
        s = s * np.exp((target - np.log(ratio)) * ratio / (slope * dt_ds * s))
    return floats(np.expm1(-s) / 2 if negative else s)
