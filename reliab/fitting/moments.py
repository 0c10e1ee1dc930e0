"""Estimators that match moments or L-moments."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy import special

from reliab.errors import InputError
from reliab.fitting.sample import Sample
from reliab.probability.arrays import Array, floats, require
from reliab.probability.distributions.base import Family
from reliab.probability.distributions.bounded import Uniform
from reliab.probability.distributions.extreme import GEV, Frechet, Gumbel
from reliab.probability.distributions.gamma import Gamma
from reliab.probability.distributions.hazard import GPD, Exponential, GumbelMin, Rayleigh, Weibull
from reliab.probability.distributions.normal import Lognormal, Normal


def bisect(rising: Callable[[Array], Array], target: Array, low: float, high: float) -> Array:
    """Where a rising function meets the target, or the nearer end."""
    left, right = np.full(np.shape(target), low), np.full(np.shape(target), high)
    for _ in range(60):
        middle = (left + right) / 2
        below = rising(middle) < target
        left, right = np.where(below, middle, left), np.where(below, right, middle)
    return floats((left + right) / 2)


def _away_from_zero(shape: Array, least: float) -> Array:
    return np.where(np.abs(shape) < least, np.copysign(least, shape), shape)


def gev_skewness(shape: Array) -> Array:
    shape = _away_from_zero(shape, 1e-3)  # nearer than that, the differences lose their digits
    g1, g2, g3 = (special.gamma(1 - k * shape) for k in (1, 2, 3))
    return floats(np.sign(shape) * (g3 - 3 * g1 * g2 + 2 * g1**3) / (g2 - g1**2) ** 1.5)


def from_summary(
    family: type[Family], mean: Array, std: Array, skewness: Array | None, origin: float = 0.0
) -> Family:
    """The member with these moments. A one-parameter family matches the mean alone."""
    if family is GEV:
        if skewness is None:
            raise InputError("a GEV has three parameters, so its summary needs 'skewness' too")
        return GEV.from_moments(mean, std, shape=bisect(gev_skewness, skewness, -5, 1 / 3))
    if family in (Exponential, Rayleigh, GPD):
        require(mean > origin, f"the mean must be above {origin:g}, where the distribution starts")
        if family is GPD:
            return GPD.from_moments(mean, std, shape=(1 - ((mean - origin) / std) ** 2) / 2)
        return _starting_at(family, mean, origin)
    return family.from_moments(mean, std)


def _starting_at(family: type[Family], mean: Array, origin: float) -> Family:
    if family is Exponential:
        return Exponential(mean, floats(origin))
    return Rayleigh((mean - origin) / np.sqrt(np.pi / 2), floats(origin))


def by_moments(family: type[Family], sample: Sample) -> Family:
    """With the usual small-sample corrections of the std (n - 1) and the skewness."""
    x, n = sample.values, len(sample)
    mean, std = x.mean(axis=0), x.std(axis=0, ddof=1)
    skewness = n / max((n - 1) * (n - 2), 1) * (((x - mean) / std) ** 3).sum(axis=0)
    return from_summary(family, mean, std, skewness, sample.origin)


def lmoments(x: Array) -> tuple[Array, Array, Array]:
    """The unbiased l1, l2 and L-skewness of sorted columns (Hosking 1990)."""
    n, mean = len(x), x.mean(axis=0)
    rank = np.arange(n)[:, None]
    b1 = ((x - mean) * rank / (n - 1)).mean(axis=0)
    b2 = ((x - mean) * rank * (rank - 1) / max((n - 1) * (n - 2), 1)).mean(axis=0)
    return mean, 2 * b1, 3 * (b2 - b1) / b1


def by_lmoments(family: type[Family], sample: Sample) -> Family:
    l1, l2, t3 = lmoments(sample.values)
    if family is Normal:
        return Normal(l1, l2 * np.sqrt(np.pi))
    if family is Uniform:
        return Uniform(l1 - 3 * l2, l1 + 3 * l2)
    if family is Gumbel:
        return Gumbel(l1 - np.euler_gamma * l2 / np.log(2), l2 / np.log(2))
    if family is GumbelMin:
        return GumbelMin(l1 + np.euler_gamma * l2 / np.log(2), l2 / np.log(2))
    if family is GEV:
        return gev_with_lmoments(l1, l2, bisect(_gev_lskewness, t3, -10, 0.999))
    if family is GPD:
        shape = 2 - (l1 - sample.origin) / l2
        return GPD(floats(sample.origin), (1 - shape) * (l1 - sample.origin), shape)
    if family in (Exponential, Rayleigh):
        return _starting_at(family, l1, sample.origin)
    ratio = l2 / l1
    if family is Lognormal:
        sigma = 2 * special.erfinv(ratio)
        return Lognormal(np.log(l1) - sigma**2 / 2, sigma)
    if family is Weibull:
        exponent = -np.log1p(-ratio) / np.log(2)
        return Weibull(l1 / special.gamma(1 + exponent), 1 / exponent)
    if family is Frechet:
        exponent = np.log1p(ratio) / np.log(2)
        return Frechet(l1 / special.gamma(1 - exponent), 1 / exponent)
    if family is Gamma:  # l2 / l1 = Gamma(a + 1/2) / (sqrt(pi) Gamma(a + 1))
        root = bisect(
            lambda s: special.poch(np.exp(s) + 0.5, 0.5), 1 / (ratio * np.sqrt(np.pi)), -20, 60
        )
        return Gamma(np.exp(root), l1 / np.exp(root))
    raise InputError("this distribution has no L-moment estimator. Use 'method: moments'")


def _gev_lskewness(shape: Array) -> Array:
    shape = _away_from_zero(shape, 1e-12)
    return floats(2 * np.expm1(shape * np.log(3)) / np.expm1(shape * np.log(2)) - 3)


def gev_with_lmoments(l1: Array, l2: Array, shape: Array) -> GEV:
    shape = _away_from_zero(shape, 1e-12)
    scale = l2 * shape / (np.expm1(shape * np.log(2)) * special.gamma(1 - shape))
    return GEV(l1 - scale * GEV(floats(0), floats(1), shape).moments()[0], scale, shape)
