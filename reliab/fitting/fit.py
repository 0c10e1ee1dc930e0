"""Fitting one family to one sample."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from reliab.errors import InputError, suggest
from reliab.fitting.charts import free_parameters
from reliab.fitting.fixed import check_fixed_names, check_fixed_value, starts_at_loc
from reliab.fitting.likelihood import by_likelihood
from reliab.fitting.moments import by_lmoments, by_moments
from reliab.fitting.paper import PAPERS, by_paper
from reliab.fitting.rows import ends_of_rows, over_threshold, whole_counts
from reliab.fitting.sample import Sample
from reliab.probability.arrays import Array, as_frame, floats, require
from reliab.probability.distributions.base import Family
from reliab.probability.distributions.families import FAMILIES, MAY_BE_SHIFTED, family_named

ESTIMATORS: dict[str, Callable[[type[Family], Sample], Family]] = {
    "mle": by_likelihood,
    "moments": by_moments,
    "lmoments": by_lmoments,
    "probability_paper": by_paper,
}
POSITIVE = ("lognormal", "weibull", "gamma", "frechet", "rayleigh")
FROM_THRESHOLD = ("gpd", "exponential")


@dataclass(frozen=True, eq=False)
class Fit:
    """``distribution`` is None unless ``status`` is ``ok``."""

    distribution: Family | None
    loglik: float = math.nan
    aic: float = math.nan
    status: str = "ok"
    note: str = ""

    def to_frame(self) -> Any:
        """A pandas DataFrame of one row, with the columns of a study's fit that it has.

        >>> fit("normal", [1, 2, 3, 6]).to_frame()[["distribution", "mean", "status"]]
          distribution  mean status
        0       normal   3.0     ok
        """
        row: dict[str, Any] = {"distribution": None, "mean": math.nan, "std": math.nan}
        if (found := self.distribution) is not None:
            mean, std = found.moments()
            numbers = {"mean": mean, "std": std, **found.parameters()}
            row["distribution"] = next(k for k, family in FAMILIES.items() if type(found) is family)
            row |= {name: floats(value).item() for name, value in numbers.items()}
        row |= {"loglik": self.loglik, "aic": self.aic, "status": self.status, "note": self.note}
        return as_frame({name: [value] for name, value in row.items()})


def check_choice(
    distribution: str, method: str, *, censored: bool, threshold: bool, bracketed: bool = False
) -> None:
    """Refuse a combination that has no meaning, whatever the data."""
    family = family_named(distribution)
    if method not in ESTIMATORS:
        raise InputError(f"unknown method '{method}'. {suggest(method, ESTIMATORS)}")
    if distribution == "beta":
        raise InputError(
            "a beta distribution is not fitted. State its bounds, mean and std instead"
        )
    if distribution in ("student", "triangular"):
        raise InputError(f"a {distribution} distribution is not fitted. State its parameters")
    if method == "probability_paper" and family not in PAPERS:
        raise InputError(f"{distribution} is no straight line on any paper. Use 'method: mle'")
    if bracketed and method != "mle":
        raise InputError("values that are left-censored or in classes need 'method: mle'")
    if (censored or bracketed) and (method in ("moments", "lmoments") or distribution == "uniform"):
        raise InputError(f"{distribution} cannot be fitted by {method} to censored data")
    if threshold and distribution not in FROM_THRESHOLD:
        raise InputError(f"over a threshold, fit gpd or exponential, not {distribution}")
    if distribution == "gpd" and not threshold:
        raise InputError("a gpd describes the values over a threshold. Give 'threshold'")


def check_values(distribution: str, lower: Array, upper: Array, start: Array | float = 0.0) -> None:
    """Refuse rows that the family cannot produce; the error's ``cases`` marks them.

    The rows lie between these ends. ``start`` is a threshold or a fixed ``loc``, if there is one.
    """
    x = np.where(np.isposinf(upper) | np.isnan(lower), lower, upper)
    require(np.isfinite(x), "a value to fit must be a finite number", x)
    advice = "Correct the value, or fit a distribution that allows it"
    edge = "its 'loc'" if np.any(start) else "zero"
    try:
        if distribution in POSITIVE:
            require(x > start, f"a value to fit by a {distribution} must be above {edge}", x)
        elif distribution in FROM_THRESHOLD:
            is_possible = np.where(lower < x, x > start, x >= start)
            require(is_possible, f"a value to fit by this {distribution} cannot be below {edge}", x)
    except InputError as error:
        raise InputError(f"{error.message}. {advice}", cases=error.cases) from None


def fit_sample(distribution: str, sample: Sample, method: str) -> Fit:
    family = FAMILIES[distribution]
    size = free_parameters(family, sample.fixed)
    lacking = _lacking_under_censoring if sample.censored.any() else _lacking
    if sample.floors is not None:
        lacking = _lacking_in_brackets
    if refused := lacking(sample, size, method):
        return refused
    with np.errstate(all="ignore"):
        found = ESTIMATORS[method](family, sample)
    if not all(np.isfinite(value).all() for value in found.arrays()):
        remedy = "lmoments" if sample.is_exact else "a family with fewer parameters"
        if sample.fixed:
            remedy = "other values under 'fixed'"
        note = f"the likelihood has no maximum; try {remedy}"
        return Fit(None, status="not_converged", note=note)
    loglik = float(sample.loglik(found)[0])
    if math.isinf(loglik):
        return Fit(found.take(0), note="some values lie outside the fitted distribution's range")
    return Fit(found.take(0), loglik, 2 * size - 2 * loglik)


def _lacking(sample: Sample, size: int, method: str) -> Fit | None:
    """Why a complete sample cannot fix ``size`` parameters, if it cannot."""
    if len(sample) <= size:
        note = f"{len(sample)} values cannot fix {size} parameters"
        return Fit(None, status="too_few_values", note=note)
    if sample.values.min() == sample.values.max():
        return Fit(None, status="no_spread", note="all values are equal")
    return None


def _lacking_under_censoring(sample: Sample, size: int, method: str) -> Fit | None:
    """One failure fixes a scale. Any value above it, even a run-out, fixes a spread as well."""
    failures = sample.values[~sample.censored]
    if not failures.size:
        note = "every value is censored, so the likelihood has no maximum"
        return Fit(None, status="too_few_values", note=note)
    if size > 1 and failures.min() == sample.values.max():
        note = "no value lies above the lowest uncensored one, so nothing fixes the spread"
        return Fit(None, status="no_spread" if failures.size > 1 else "too_few_values", note=note)
    if sample.values.max() == sample.origin and size == 1:
        return Fit(None, status="no_spread", note=f"all values are {sample.origin:g}")
    if method == "probability_paper" and failures.min() == failures.max():
        note = "a line needs two different uncensored values; use 'method: mle'"
        return Fit(None, status="no_spread" if failures.size > 1 else "too_few_values", note=note)
    return None


def _lacking_in_brackets(sample: Sample, size: int, method: str) -> Fit | None:
    """If one point suits every observation, the likelihood is highest without any spread."""
    assert sample.floors is not None
    if sample.left_censored == len(sample):
        note = "every value is censored, so the likelihood has no maximum"
        return Fit(None, status="too_few_values", note=note)
    if size > 1 and sample.floors.max() <= sample.values[~sample.censored].min():
        note = "one value would suit all the classes and bounds, so nothing fixes the spread"
        return Fit(None, status="no_spread", note=note)
    return None


def fit(
    distribution: str,
    values: ArrayLike,
    *,
    method: str = "mle",
    censored: ArrayLike | None = None,
    threshold: float | None = None,
    left_censored: ArrayLike | None = None,
    censored_up_to: ArrayLike | None = None,
    weight: ArrayLike | None = None,
    fixed: Mapping[str, float] | None = None,
) -> Fit:
    """Fit a distribution to a sample.

    Parameters
    ----------
    distribution
        The family's name, such as ``"gumbel"`` or ``"lognormal"``.
    values
        The sample. All the values of a table or a 2-d array are taken as one sample.
    method
        ``"mle"``, ``"moments"``, ``"lmoments"`` or ``"probability_paper"``.
    censored
        A flag for each value, true where it is only a lower bound.
    threshold
        A gpd or an exponential is then fitted to the values above it.
    left_censored
        A flag for each value, true where it is only an upper bound.
    censored_up_to
        For each value, the upper end of the class that starts at it.
    weight
        For each value, the whole number of observations that it stands for.
    fixed
        Parameters to hold, such as ``{"shape": 2}``. To start a weibull or a lognormal elsewhere
        than at zero, subtract that from the values.

    Returns
    -------
    The ``distribution``, ``loglik``, ``aic``, ``status`` and ``note``, and ``to_frame()``.

    Examples
    --------
    >>> found = fit("lognormal", [0.4, 0.5, 0.6, 0.7, 0.8]).distribution
    >>> round(float(found.mu_log), 6)
    -0.540016
    """
    x = floats(values).ravel()
    require(np.isfinite(x), "a value to fit must be a finite number", x)

    def for_each(name: str, given: ArrayLike | None, default: Array, what: str) -> Array:
        found = default if given is None else np.asarray(given, default.dtype).ravel()
        if found.shape != x.shape:
            raise InputError(f"'{name}' needs one {what} for each of the {len(x)} values")
        return found

    no_flags = np.zeros(x.shape, bool)
    is_above = for_each("censored", censored, no_flags, "flag")
    is_below = for_each("left_censored", left_censored, no_flags, "flag")
    tops = for_each("censored_up_to", censored_up_to, x, "number")
    counts = whole_counts(for_each("weight", weight, np.ones(x.shape), "number"))
    lower, upper = ends_of_rows(x, tops, is_above, is_below)
    bracketed = left_censored is not None or censored_up_to is not None
    has_threshold = threshold is not None
    check_choice(
        distribution, method, censored=is_above.any(), threshold=has_threshold, bracketed=bracketed
    )
    held = _checked(distribution, method, fixed or {}, threshold)
    origin = threshold or 0.0
    if starts_at_loc(distribution):
        origin = held.pop("loc", origin)
    kept = counts > 0
    if threshold is not None:
        kept = over_threshold(lower, upper, threshold, kept, bracketed=bracketed)
    lower, upper = lower[kept], upper[kept]
    check_values(distribution, lower, upper, origin)
    sample = Sample.between(lower, upper, None if weight is None else counts[kept], origin)
    return fit_sample(distribution, replace(sample, fixed=held), method)


def _checked(
    distribution: str, method: str, fixed: Mapping[str, float], threshold: float | None
) -> dict[str, float]:
    check_fixed_names(distribution, fixed, method, threshold=threshold is not None)
    if "loc" in fixed and FAMILIES[distribution] in MAY_BE_SHIFTED:
        raise InputError(f"here a {distribution} starts at zero. Subtract 'loc' from the values")
    for name, value in fixed.items():
        check_fixed_value(distribution, name, floats(value))
    return {name: float(value) for name, value in fixed.items()}
