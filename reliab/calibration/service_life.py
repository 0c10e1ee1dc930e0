"""Inverse problems of a damage that builds up with time: how long, and with what margin."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from reliab.calibration.inverse import solve_constant
from reliab.probability.arrays import Array

#: beta_at(cases, rate, year) is beta at a time in years, with that damage in each.
BetaAt = Callable[[Array, Array, Array | float], Array]
#: The design factor is looked for between these, and a crossing up to this year.
FACTORS, HORIZON = (1e-2, 1e6), 1000.0


def design_factor(beta_at: BetaAt, target: Array, life: Array) -> Array:
    """The computed life over the service life, with which the last year is just on target."""

    def beta_of(cases: Array, log_factor: Array) -> Array:
        return beta_at(cases, np.exp(-log_factor) / life[cases], life[cases])

    return np.exp(solve_constant(beta_of, target, *np.log(FACTORS)).value)


def first_crossing(beta_at: BetaAt, target: Array, rate: Array, history: Array) -> Array:
    """When beta first falls to the target; NaN if it does not before the horizon.

    Annual beta can rise again, so its ``history``, by case and year, brackets the first crossing.
    """
    below = history < target[:, None]
    first, within = np.argmax(below, axis=1), below.any(axis=1)
    lower = np.where(within, np.maximum(first, 1e-6), history.shape[1])
    upper = np.where(within, first + 1, HORIZON)

    def beta_of(cases: Array, log_year: Array) -> Array:
        return beta_at(cases, rate[cases], np.exp(log_year))

    return np.exp(solve_constant(beta_of, target, np.log(lower), np.log(upper)).value)
