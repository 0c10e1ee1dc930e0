"""Each variable that is drawn once, before and after what has been seen."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from reliab.methods.assessment.case import Case
from reliab.methods.streams import stream
from reliab.probability.arrays import Array, floats
from reliab.probability.distributions.dependent import Dependent, parents_of

FRACTILES = floats([0.05, 0.5, 0.95])
_PRIOR_POINTS = 65_536


class Summary(NamedTuple):
    mean: float = np.nan
    std: float = np.nan
    low: float = np.nan
    median: float = np.nan
    high: float = np.nan


def before_and_after(
    case: Case, kept: list[tuple[Array, Array]]
) -> dict[str, tuple[Summary, Summary]]:
    """From the ``kept`` points and their weights. One that changes with time is as it is today."""
    v = np.hstack([points for points, _ in kept])
    weights = np.concatenate([each for _, each in kept])
    after, prior = case.today(v), {}
    if case.problem.has_dependents:
        prior = case.today(stream(0, "prior").standard_normal((case.dimension, _PRIOR_POINTS)))
    found = {}
    for name in (case.names[axis] for axis in case.once if case.names[axis] != case.time):
        variable = case.problem.variables[name]
        if parents_of(variable):
            is_fitted = isinstance(variable, Dependent) and not isinstance(variable.base, str)
            has_moments = not is_fitted  # a prediction may have none
            before = _of_sample(prior[name], np.ones(_PRIOR_POINTS), has_moments=has_moments)
        else:
            has_moments = bool(variable.finite_moments() > 4)  # or a sample's std never settles
            moments = [each if np.isfinite(each) else np.nan for each in variable.moments()]
            before = Summary(*map(float, (*moments, *variable.ppf(FRACTILES))))
        found[name] = before, _of_sample(after[name], weights, has_moments=has_moments)
    return found


def _of_sample(values: Array, weights: Array, *, has_moments: bool) -> Summary:
    values = np.broadcast_to(values, weights.shape)
    values, weights = values[np.isfinite(values)], weights[np.isfinite(values)]
    if not weights.any():
        return Summary()
    order, shares = np.argsort(values), weights / weights.sum()
    below = np.cumsum(shares[order]) - shares[order] / 2
    fractiles = np.interp(FRACTILES, below, values[order]).tolist()
    if not has_moments:
        return Summary(np.nan, np.nan, *fractiles)
    mean = fractiles[1] + float(np.sum(shares * (values - fractiles[1])))
    return Summary(mean, float(np.sqrt(np.sum(shares * (values - mean) ** 2))), *fractiles)
