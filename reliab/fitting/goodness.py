"""How well a fit follows its data, and the doubts that an engineer should hear of."""

from __future__ import annotations

import math

import numpy as np
from scipy import special

from reliab.errors import counted
from reliab.fitting.charts import estimated_parameters, free_parameters
from reliab.fitting.sample import Sample
from reliab.probability.arrays import Array, floats
from reliab.probability.distributions.base import Family
from reliab.probability.distributions.extreme import GEV
from reliab.probability.distributions.hazard import GPD

#: Values wanted for each fitted parameter.
VALUES_PER_PARAMETER = 10
TREND_SIGNIFICANCE = 0.01


def kolmogorov_smirnov(distribution: Family, sample: Sample) -> float:
    """The largest gap between the fitted and the empirical distribution; NaN under censoring."""
    if not sample.is_exact:
        return math.nan
    n, fitted = len(sample), distribution.cdf(sample.values[:, 0])
    return float(np.abs(fitted - (np.arange(n) + 0.5) / n).max() + 0.5 / n)


def anderson_darling(distribution: Family, sample: Sample) -> float:
    """A^2, which weights the tails; NaN under censoring."""
    if not sample.is_exact:
        return math.nan
    n, x = len(sample), sample.values[:, 0]
    with np.errstate(all="ignore"):
        terms = (2 * np.arange(n) + 1) * (distribution.logcdf(x) + distribution.logsf(x)[::-1])
    statistic = -n - float(terms.mean())
    return statistic if math.isfinite(statistic) else math.nan


def upper_end(distribution: Family) -> float:
    with np.errstate(all="ignore"):
        return float(distribution.from_normal(floats(np.inf)))


def trend(series: Array) -> str:
    """A warning if the values rise or fall with their order, by Spearman's rank correlation."""
    n, steps = len(series), np.diff(series)
    if n < 10 or (steps >= 0).all() or (steps <= 0).all():  # sorted values have lost their order
        return ""
    ordered = np.sort(series)
    ranks = np.searchsorted(ordered, series, "left") + np.searchsorted(ordered, series, "right")
    rho = float(np.corrcoef(ranks, np.arange(n))[0, 1])
    p = 2 * special.stdtr(n - 2, -abs(rho) * math.sqrt((n - 2) / max(1 - rho**2, 1e-300)))
    if p >= TREND_SIGNIFICANCE:
        return ""
    way = "rise" if rho > 0 else "fall"
    return f"the values {way} with time (p = {p:.1g}), and a projection ignores that trend"


def too_few(distribution: Family, sample: Sample) -> str:
    count = sample.failures - sample.left_censored
    if count >= VALUES_PER_PARAMETER * free_parameters(type(distribution), sample.fixed):
        return ""
    kind = "uncensored value" if sample.left_censored else "value"
    return f"only {counted(count, kind)}: too few to fix the tails"


def _most_anderson_darling(family: type[Family], sample: Sample, method: str) -> float:
    """About the 1% point of A^2 with estimated parameters (D'Agostino and Stephens 1986)."""
    if method != "mle":
        return 2.5
    if estimated_parameters(family)[0] in sample.fixed:  # nearly as if nothing were estimated
        return 3.9
    is_stiff = free_parameters(family, sample.fixed) == 1 or family is GPD
    return 2.0 if is_stiff else 1.1


def doubts(distribution: Family, sample: Sample, method: str) -> list[str]:
    """A poor fit, and a tail that ends too soon or hardly at all."""
    found = []
    limit = _most_anderson_darling(type(distribution), sample, method)
    if (statistic := anderson_darling(distribution, sample)) > limit:
        found.append(f"a poor fit: Anderson-Darling is {statistic:.2f}, above {limit}")
    largest, end = float(sample.values.max()), upper_end(distribution)
    if end < largest + 2 * sample.values.std():
        found.append(f"the tail ends at {end:.5g}, close to the largest value {largest:.5g}")
    elif isinstance(distribution, GEV | GPD) and distribution.shape < -0.5:
        found.append(f"the tail ends abruptly (shape {float(distribution.shape):.2f})")
    if distribution.finite_moments() < 3:
        index = 1 / float(distribution.finite_moments())
        found.append(f"the tail is very heavy (index {index:.2f}), so projections explode")
    return found
