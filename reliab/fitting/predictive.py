"""What a few tests say of the next value, once the error of the fitted parameters is counted.

For a normal quantity that is Student's distribution, as in EN 1990 Annex D and the JCSS model code.

A Weibull, Gumbel or Frechet quantity is a Gumbel variable of minima y on some axis, with the
location mu and the scale sigma. Take the vague prior 1 / sigma, r failures among the values, and

    pivot(sigma) = sigma log sum exp(y_i / sigma).

Then exp((pivot - mu) / sigma) is a gamma variable of shape r, so mu can be integrated out:

    density of log sigma  ~  sigma^(1 - r) exp((sum of the failures' y - r pivot) / sigma)
    P(next > y | sigma)   =  (1 + exp((y - pivot) / sigma))^-r

What is left is one quadrature over sigma. Over many samples the next value falls below such a
fractile exactly as often as it says.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from reliab.errors import InputError
from reliab.fitting.moments import bisect
from reliab.fitting.sample import Sample
from reliab.probability.arrays import Array, chunks, floats
from reliab.probability.distributions.base import Family
from reliab.probability.distributions.families import FAMILIES
from reliab.probability.distributions.predictive import AS_MINIMA
from reliab.probability.distributions.tabulated import VARIATES
from reliab.probability.tails import log_complement, normal_from_tails

#: log sigma is integrated over where its density is within exp(-this) of the highest.
_LOG_RANGE = 60.0
_NODES = 1201


class Knowledge(NamedTuple):
    """Of a normal quantity: its mean, as from ``n`` values, and its std, with ``dof`` degrees."""

    mu: float
    n: float
    sigma: float
    dof: float  # infinite if the std is known


VAGUE = Knowledge(0.0, 0.0, 0.0, 0.0)


class Prior(NamedTuple):
    knowledge: Knowledge = VAGUE
    known_cov: float | None = None  # in its place


#: Of the natural logarithm of the strength of standard cylinders in MPa, from the JCSS
#: Probabilistic Model Code, part 3.1.
CONCRETE_PRIORS = {
    "jcss_ready_mixed_c15": Knowledge(3.40, 3, 0.14, 10),
    "jcss_ready_mixed_c25": Knowledge(3.65, 3, 0.12, 10),
    "jcss_ready_mixed_c35": Knowledge(3.85, 3, 0.09, 10),
    "jcss_ready_mixed_c45": Knowledge(3.98, 3, 0.07, 10),
    "jcss_precast_c25": Knowledge(3.80, 3, 0.09, 10),
    "jcss_precast_c35": Knowledge(3.95, 3, 0.08, 10),
    "jcss_precast_c45": Knowledge(4.08, 4, 0.07, 10),
    "jcss_precast_c55": Knowledge(4.15, 4, 0.05, 10),
}


def check_predictive(distribution: str, *, censored: bool, of_summary: bool) -> None:
    """Refuse a family that has no predictive distribution for such data."""
    family = FAMILIES[distribution]
    is_normal = distribution in ("normal", "lognormal")
    if not (is_normal or family in AS_MINIMA):
        raise InputError(
            f"a {distribution} fit cannot be predictive; normal, lognormal, weibull, gumbel, "
            "gumbel_min and frechet can. Give the analysis 'uncertainty' instead"
        )
    if of_summary and not is_normal:
        raise InputError(
            f"a predictive {distribution} needs the values themselves. For a summary, give the "
            "analysis 'uncertainty'"
        )
    if censored and (is_normal or AS_MINIMA[family][0] < 0):
        raise InputError("with censored values, only weibull and gumbel_min can be predictive")


def updated(prior: Knowledge, tests: Knowledge) -> Knowledge:
    """The conjugate update. Two means that differ add a degree of freedom to the std."""
    n = prior.n + tests.n
    mu = (prior.n * prior.mu + tests.n * tests.mu) / n
    dof = prior.dof + tests.dof + (prior.n > 0)
    within = prior.dof * prior.sigma**2 + tests.dof * tests.sigma**2
    between = prior.n * tests.n * (tests.mu - prior.mu) ** 2 / n
    return Knowledge(mu, n, math.sqrt((within + between) / dof) if dof else math.nan, dof)


def fractile_factor(probability: Array | float, n: Array | float, dof: Array | float) -> Array:
    """By how many stds the next value's fractile lies below the mean: EN 1990's k_n."""
    return floats(-special.stdtrit(dof, probability) * np.sqrt(1 + 1 / n))


def chance_of_such_tests(prior: Knowledge, tests: Knowledge) -> tuple[float, float]:
    """How likely the prior made a mean so far from its own, and a std; 1 where it says nothing."""
    if not prior.dof:
        return 1.0, 1.0
    of_mean = of_std = 1.0
    if prior.n:
        error = prior.sigma * math.sqrt(1 / prior.n + 1 / tests.n)
        of_mean = 2 * special.stdtr(prior.dof, -abs(tests.mu - prior.mu) / error)
    if tests.dof:
        ratio = (tests.sigma / prior.sigma) ** 2
        if math.isinf(prior.dof):
            below = special.chdtr(tests.dof, tests.dof * ratio)
        else:
            below = special.fdtr(tests.dof, prior.dof, ratio)
        of_std = 2 * min(below, 1 - below)
    return float(of_mean), float(of_std)


@np.errstate(all="ignore")
def tables_of_extremes(family: type[Family], sample: Sample) -> Array:
    """Three rows over the ``VARIATES``: the next value or its logarithm, log sigma, the pivot."""
    sign, is_logarithmic = AS_MINIMA[family]
    x, is_failure = sample.values[:, 0], ~sample.censored[:, 0]
    y = sign * (np.log(x) if is_logarithmic else x)
    top, width = y.max(), np.ptp(y)
    scaled, failures = (y - top) / width, sample.failures
    terms, counts = scaled, np.ones(len(scaled))
    if sample.is_counted:
        terms, counts = np.unique(scaled, return_counts=True)

    def pivot_at(log_sigma: Array) -> Array:
        sigma = np.exp(log_sigma)
        sums = [
            (counts * np.exp(terms / sigma[part, None])).sum(axis=1)
            for part in chunks(len(sigma), 1_000_000 // len(terms))
        ]
        return sigma * np.log(np.concatenate(sums))

    def log_density_at(log_sigma: Array) -> Array:
        excess = scaled[is_failure].sum() - failures * pivot_at(log_sigma)
        return (1 - failures) * log_sigma + excess / np.exp(log_sigma)

    log_sigma = np.linspace(-25, 70, 96)
    for count in (101, 101, _NODES):
        density = log_density_at(log_sigma)
        matters = np.flatnonzero(density > density.max() - _LOG_RANGE)
        first, last = np.clip([matters[0] - 1, matters[-1] + 1], 0, len(log_sigma) - 1)
        log_sigma = np.linspace(log_sigma[first], log_sigma[last], count)
    log_shares = special.log_softmax(log_density_at(log_sigma))

    next_y = top + width * _next_values(log_sigma, pivot_at(log_sigma), log_shares, failures)
    at_variates = _quantiles(log_sigma, log_shares)
    next_value = next_y if sign > 0 else -next_y[::-1]
    return np.stack([next_value, at_variates + np.log(width), top + width * pivot_at(at_variates)])


def _quantiles(nodes: Array, log_shares: Array) -> Array:
    """At the ``VARIATES``, for a density whose logarithm is taken as straight between the nodes."""
    rise = np.abs(np.diff(log_shares)) + 1e-12
    between = np.maximum(log_shares[1:], log_shares[:-1]) + np.log(-np.expm1(-rise) / rise)
    between = special.log_softmax(between)
    below = np.logaddexp.accumulate(between)[:-1]
    above = np.logaddexp.accumulate(between[::-1])[::-1][1:]
    return floats(np.interp(VARIATES, normal_from_tails(below, above), nodes[1:-1]))


def _next_values(log_sigma: Array, pivot: Array, log_shares: Array, failures: int) -> Array:
    every = slice(None, None, 3)  # the sum is smooth, and needs fewer nodes than the quantiles
    sigma, pivot, shares = (
        np.exp(log_sigma[every]),
        pivot[every],
        special.softmax(log_shares[every]),
    )
    likeliest = np.argmax(shares)

    def value_at(height: Array) -> Array:
        return pivot[likeliest] + sigma[likeliest] * np.sinh(height)

    def variate_at(height: Array) -> Array:
        log_above = -failures * np.logaddexp(0, (value_at(height)[:, None] - pivot) / sigma)
        tails = (np.exp(each) * shares for each in (log_complement(log_above), log_above))
        return normal_from_tails(*(np.log(tail.sum(axis=1)) for tail in tails))

    return value_at(bisect(variate_at, VARIATES, -60, 60))
