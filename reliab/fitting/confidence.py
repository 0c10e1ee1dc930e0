"""Confidence intervals of quantiles: which way to one suits which family and sample."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from reliab.fitting import pivots
from reliab.fitting.conditional import TAIL_SHAPES, conditional_bounds
from reliab.fitting.likelihood import by_likelihood
from reliab.fitting.profile import profile_bounds
from reliab.fitting.resampling import percentiles, plausible
from reliab.fitting.sample import Sample
from reliab.probability.arrays import Array, floats
from reliab.probability.distributions.base import Family
from reliab.probability.distributions.bounded import Uniform
from reliab.probability.distributions.extreme import GEV
from reliab.probability.distributions.hazard import GPD, Exponential, Rayleigh
from reliab.probability.distributions.normal import Lognormal, Normal

#: Up to this many uncensored values, the interval rests on the likelihood whatever the estimator.
SMALL_SAMPLE = 50
#: With fewer uncensored values than this, the data alone hardly limit a tail's shape.
FIXES_TAIL_SHAPE: dict[type[Family], int] = {GEV: 15, GPD: 50}
#: With fewer uncensored values than this, an interval that is not exact says so.
NEARLY_EXACT = 50
#: A test of so many values and so many failures, not stopped at a failure, is profiled.
LARGE_TEST_VALUES, LARGE_TEST_FAILURES = 1000, 20
#: The bootstrap draws about so many values, within these numbers of repeats.
SIMULATED_VALUES, LEAST_REPEATS, MOST_REPEATS = 200_000, 1000, 20_000
PROFILED = "the interval is from the profile likelihood, so its confidence is approximate"


@dataclass(frozen=True, eq=False)
class Intervals:
    """``ends`` is by (lower or upper, quantile): infinite if unbounded, NaN if not found."""

    ends: Array
    doubt: str = ""


def from_data(
    fitted: Family,
    sample: Sample,
    method: str,
    u: Array,
    confidence: float,
    generator: np.random.Generator,
) -> Intervals:
    """For the quantiles at the normal variates u. Only a bootstrap uses the generator."""
    family, failures, levels = type(fitted), sample.failures, _levels(confidence)
    if not sample.is_plain:
        return Intervals(profile_bounds(fitted, sample, u, levels), PROFILED)
    by_data = method == "mle" or failures <= SMALL_SAMPLE
    doubt = _doubt(family, sample)
    if (by_data or family is Normal) and (ends := _by_pivot(family, sample, u, levels)) is not None:
        return Intervals(ends, doubt)
    if by_data and _integrable(family, sample):
        ends = conditional_bounds(family, sample, u, levels, fitted if method == "mle" else None)
        if family in (GEV, GPD):
            low, high = TAIL_SHAPES
            doubt = (
                f"too few values to fix the shape: the interval takes it to lie between {low:g} "
                f"and {high:g}, and its confidence is approximate"
            )
        return Intervals(ends, doubt)
    if method == "mle":
        return Intervals(profile_bounds(fitted, sample, u, levels), doubt or _rough(failures))
    others = plausible(
        fitted, len(sample), len(sample) - failures, method, LEAST_REPEATS, generator
    )
    return Intervals(_of_repeats(others, u, confidence), doubt)


def from_summary(
    fitted: Family, n: int, u: Array, confidence: float, generator: np.random.Generator
) -> Intervals:
    """For a fit by the moments of n values that are not at hand."""
    levels = _levels(confidence)
    if isinstance(fitted, Normal) and n <= pivots.MOST_FOR_STUDENT:
        return Intervals(pivots.normal_bounds(float(fitted.mean), float(fitted.std), n, u, levels))
    if isinstance(fitted, Exponential):
        return Intervals(pivots.scale_bounds(fitted, n, u, levels))
    repeats = int(np.clip(SIMULATED_VALUES // n, LEAST_REPEATS, MOST_REPEATS))
    others = plausible(fitted, n, 0, "moments", repeats, generator)
    return Intervals(_of_repeats(others, u, confidence), _rough(n) * isinstance(fitted, GEV))


def _levels(confidence: float) -> Array:
    return floats([1 - confidence, 1 + confidence]) / 2


def _of_repeats(others: Family, u: Array, confidence: float) -> Array:
    return np.stack(percentiles(others.from_normal(u[:, None]).T, confidence))


def _by_pivot(family: type[Family], sample: Sample, u: Array, levels: Array) -> Array | None:
    x, n = sample.values[:, 0], len(sample)
    if family in (Exponential, Rayleigh):
        fitted = by_likelihood(family, sample)
        return pivots.scale_bounds(fitted, sample.failures, u, levels, sample.failure_to_come)
    if family is Uniform:
        return pivots.uniform_bounds(x[0], x[-1], n, u, levels)
    if sample.censored.any() or n > pivots.MOST_FOR_STUDENT:
        return None
    if family is Normal:
        return pivots.normal_bounds(x.mean(), x.std(ddof=1), n, u, levels)
    if family is Lognormal:
        logs = np.log(x)
        return floats(np.exp(pivots.normal_bounds(logs.mean(), logs.std(ddof=1), n, u, levels)))
    return None


def _integrable(family: type[Family], sample: Sample) -> bool:
    """Whether to integrate the likelihood, and not to profile it."""
    failures = sample.failures
    if failures < 2:  # the integral would hardly limit the spread
        return False
    if family in FIXES_TAIL_SHAPE:
        return failures < FIXES_TAIL_SHAPE[family]
    large = len(sample) >= LARGE_TEST_VALUES and failures >= LARGE_TEST_FAILURES
    return sample.censored_at_failures or not large


def _doubt(family: type[Family], sample: Sample) -> str:
    if family in FIXES_TAIL_SHAPE or not sample.censored_at_failures:
        return _rough(sample.failures)
    return ""


def _rough(failures: int) -> str:
    if failures >= NEARLY_EXACT:
        return ""
    values = "one uncensored value" if failures == 1 else f"{failures} uncensored values"
    return f"from {values} the interval's confidence is only approximate"
