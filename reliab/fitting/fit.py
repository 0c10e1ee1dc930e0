"""Fitting one family to one sample."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from reliab.errors import InputError, suggest
from reliab.fitting.charts import free_parameters
from reliab.fitting.likelihood import by_likelihood
from reliab.fitting.moments import by_lmoments, by_moments
from reliab.fitting.paper import PAPERS, by_paper
from reliab.fitting.sample import Sample
from reliab.probability.arrays import as_frame, floats, require
from reliab.probability.distributions.base import Family
from reliab.probability.distributions.families import FAMILIES, family_named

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


def check_choice(distribution: str, method: str, *, censored: bool, threshold: bool) -> None:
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
    if censored and (method in ("moments", "lmoments") or distribution == "uniform"):
        raise InputError(f"{distribution} cannot be fitted by {method} to censored data")
    if threshold and distribution not in FROM_THRESHOLD:
        raise InputError(f"over a threshold, fit gpd or exponential, not {distribution}")
    if distribution == "gpd" and not threshold:
        raise InputError("a gpd describes the values over a threshold. Give 'threshold'")


def check_values(distribution: str, values: ArrayLike, threshold: float | None = None) -> None:
    """Refuse values that the family cannot produce; the error's ``cases`` marks them."""
    x = floats(values)
    require(np.isfinite(x), "a value to fit must be a finite number", x)
    advice = "Correct the value, or fit a distribution that allows it"
    try:
        if distribution in POSITIVE:
            require(x > 0, f"a value to fit by a {distribution} must be above zero", x)
        elif distribution in FROM_THRESHOLD:
            start = threshold or 0
            require(
                x >= start, f"a value to fit by this {distribution} cannot be below {start:g}", x
            )
    except InputError as error:
        raise InputError(f"{error.message}. {advice}", cases=error.cases) from None


def fit_sample(distribution: str, sample: Sample, method: str) -> Fit:
    family = FAMILIES[distribution]
    size = free_parameters(family)
    lacking = _lacking_under_censoring if sample.censored.any() else _lacking
    if refused := lacking(sample, size, method):
        return refused
    with np.errstate(all="ignore"):
        found = ESTIMATORS[method](family, sample)
    if not all(np.isfinite(value).all() for value in found.arrays()):
        remedy = "a family with fewer parameters" if sample.censored.any() else "lmoments"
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


def fit(
    distribution: str,
    values: ArrayLike,
    *,
    method: str = "mle",
    censored: ArrayLike | None = None,
    threshold: float | None = None,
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
    flags = np.zeros(x.shape, bool) if censored is None else np.asarray(censored, dtype=bool)
    if flags.shape != x.shape:
        raise InputError(f"'censored' needs one flag for each of the {len(x)} values")
    check_choice(distribution, method, censored=bool(flags.any()), threshold=threshold is not None)
    kept = ~(x <= threshold) if threshold is not None else np.ones(x.shape, bool)
    check_values(distribution, x[kept], threshold)
    return fit_sample(distribution, Sample.of(x[kept], flags[kept], threshold or 0.0), method)
