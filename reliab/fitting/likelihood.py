"""Maximum likelihood, with or without censoring."""

from __future__ import annotations

from functools import partial

import numpy as np
from scipy import special

from reliab.errors import InputError
from reliab.fitting.charts import CHARTS, free_parameters, moved
from reliab.fitting.moments import bisect, by_lmoments, gev_with_lmoments, lmoments
from reliab.fitting.newton import derivatives, maximise
from reliab.fitting.sample import Sample
from reliab.probability.arrays import Array, floats
from reliab.probability.distributions.base import Family
from reliab.probability.distributions.bounded import Uniform
from reliab.probability.distributions.extreme import GEV, Frechet, Gumbel
from reliab.probability.distributions.gamma import Gamma
from reliab.probability.distributions.hazard import GPD, Exponential, Rayleigh, Weibull
from reliab.probability.distributions.normal import Lognormal, Normal

#: A peak is flat if it curves by less than this, plus the rounding in so much of its height.
_LEAST_CURVATURE, _ROUNDING = 1e-3, 1e-6


def by_likelihood(family: type[Family], sample: Sample) -> Family:
    """The best local maximum from several starts; NaN for a sample that has none.

    For a shape below -1 the likelihood of a GEV or GPD grows without bound as its end nears
    the largest value. That is no estimate, and is not returned as one.
    """
    if sample.is_plain and (exact := _closed_form(family, sample)):
        return exact
    if family not in CHARTS:
        raise InputError("this distribution cannot be fitted by likelihood to such data")
    best: dict[str, Array] = {}
    height = np.full(sample.values.shape[1], -np.inf)
    move, size = partial(moved, fixed=sample.fixed), free_parameters(family, sample.fixed)
    for start in _starts(family, sample) if sample.is_plain else _wide_starts(family, sample):
        found, converged = maximise(lambda d, i: sample.take(i).loglik(d), start, move, size)
        if not sample.is_plain:
            converged &= _is_curved(found, sample)
        better = converged & (sample.loglik(found) > height + 1e-7)
        if isinstance(found, GEV | GPD):
            better &= found.shape > -1
        height = np.where(better, sample.loglik(found), height)
        best = {k: np.where(better, v, best.get(k, np.nan)) for k, v in found.parameters().items()}
    return found.unchecked(**best)


def _closed_form(family: type[Family], sample: Sample) -> Family | None:
    x, origin = sample.values, floats(sample.origin)
    failures = (~sample.censored).sum(axis=0)
    if family is Exponential:  # the total time on test, for each failure
        return Exponential(origin + (x - origin).sum(axis=0) / failures, origin)
    if family is Rayleigh:
        return Rayleigh(np.sqrt(((x - origin) ** 2).sum(axis=0) / failures / 2), origin)
    if sample.censored.any():
        return None
    if family is Normal:
        return Normal(x.mean(axis=0), x.std(axis=0))
    if family is Lognormal:
        return Lognormal(np.log(x).mean(axis=0), np.log(x).std(axis=0))
    if family is Uniform:
        return Uniform(x[0], x[-1])
    if family is Gamma:  # log a - digamma(a) = log(mean) - mean(log x)
        mean = x.mean(axis=0)
        gap = np.mean(x / mean - 1 - np.log(x / mean), axis=0)
        shape = np.exp(bisect(_digamma_less_log, -gap, -20, 60))
        return Gamma(shape, mean / shape)
    return None


def _digamma_less_log(log_a: Array) -> Array:
    a = np.exp(log_a)
    return np.where(a > 1e4, -(1 + 1 / (6 * a)) / (2 * a), special.digamma(a) - log_a)


def _starts(family: type[Family], sample: Sample) -> list[Family]:
    # Many run-outs at one value would make the start far too narrow for the few failures.
    if sample.censored.any() and free_parameters(family) == 2 and family is not GPD:
        sample = Sample.of(sample.values[[0, -1]], origin=sample.origin)
    x = sample.values
    if family is GEV:
        l1, l2, _ = lmoments(x)
        shapes = [np.full_like(l1, shape) for shape in (0.0, -0.25, 0.4)]
        starts: list[Family] = [gev_with_lmoments(l1, l2, shape) for shape in shapes]
        return [by_lmoments(GEV, sample), *starts]
    if family is GPD:
        excess = x.mean(axis=0) - sample.origin
        return [by_lmoments(GPD, sample), GPD(floats(sample.origin), excess, 0 * excess)]
    if family in (Weibull, Frechet):  # their logarithms are Gumbel variables
        sign = -1 if family is Weibull else 1
        logs = Gumbel.from_moments((sign * np.log(x)).mean(axis=0), np.log(x).std(axis=0))
        parameters = {"scale": np.exp(sign * logs.loc), "shape": 1 / logs.scale}
        return [family(**parameters)]
    return [by_lmoments(family, sample)]


def _wide_starts(family: type[Family], sample: Sample) -> list[Family]:
    """For a sample that is not plain. A value must be possible whichever parameters are held."""
    least, most = sample.values[0], sample.values[-1]
    any_width = np.where(most == sample.origin, 1.0, np.abs(most - sample.origin) / 2)
    most = np.where(most > least, most, least + any_width)
    ends = Sample.of(np.stack([least, most]), origin=sample.origin)
    reach = 1 + abs(sample.fixed.get("shape", 0.0))
    no_shape = np.zeros_like(most)
    starts: list[Family]
    if family is GEV:
        loc = sample.fixed.get("loc", least)
        scale = reach * (np.maximum(most, loc) - np.minimum(least, loc))
        starts = [GEV(each, scale, no_shape) for each in ((least + most) / 2, least, most)]
    elif family is GPD:
        starts = [GPD(floats(sample.origin), reach * (most - sample.origin), no_shape)]
    else:
        starts = _starts(family, ends)
    held = {name: np.full_like(most, value) for name, value in sample.fixed.items()}
    return [start.unchecked(**held) for start in starts]


def _is_curved(peak: Family, sample: Sample) -> Array:
    """Classes can leave a ridge or a plateau, on which Newton's method stops anywhere."""
    hessians = _hessians(peak, sample)
    is_finite = np.isfinite(hessians).all(axis=(1, 2))
    hessians[~is_finite] = 0
    least = np.linalg.eigvalsh(-hessians)[:, 0]
    return np.asarray(least > _LEAST_CURVATURE + _ROUNDING * np.abs(sample.loglik(peak)))


def _hessians(distribution: Family, sample: Sample) -> Array:
    """Of each sample's log-likelihood, in the distribution's chart."""

    def loglik(t: Array) -> Array:
        return sample.loglik(moved(distribution, t, sample.fixed))

    size = free_parameters(type(distribution), sample.fixed)
    return derivatives(loglik, size, sample.values.shape[1])[1]


def covariance(distribution: Family, sample: Sample) -> Array:
    """The inverse of the observed information of one sample, in the distribution's chart."""
    (hessian,) = _hessians(distribution, sample)
    if not np.isfinite(hessian).all() or np.linalg.eigvalsh(hessian).max() >= 0:
        return np.full(hessian.shape, np.nan)
    return floats(np.linalg.inv(-hessian))
