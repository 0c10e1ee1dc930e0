"""Solving a calibration, so that its betas are those that its analysis or system gives."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from reliab.calibration.factors import Factors, calibrate
from reliab.calibration.portfolio import Portfolio
from reliab.probability.arrays import Array
from reliab.stages.calibrations.unknowns import Unknowns
from reliab.study.calibrations import APPROXIMATE, Calibration

#: The search's beta is corrected until it is this near the system's, or so many times.
SETTLED, MOST_CORRECTIONS = 0.003, 8


def solve(entry: Calibration, posed: Unknowns) -> tuple[Factors, Array]:
    """The solution, and what its search added to each design's quick beta.

    A system that shares variables is searched with its components as planes, but gives its own
    answer by sampling where that differs. The search is then repeated with the difference added,
    until the two agree at the solution. FORM, SORM and FOSM keep to the planes.
    """
    portfolio, start = posed.portfolio, posed.of_factors(posed.before)
    correction = np.zeros(len(portfolio.group))
    solution = calibrate(portfolio, start, posed.factors)
    if not takes_systems_own(entry, posed):
        return solution, correction
    before, correcting = None, entry.method.name not in APPROXIMATE
    for left in range(MOST_CORRECTIONS * correcting, -1, -1):
        reported = posed.reported(portfolio.values(solution.x))
        gap = np.nan_to_num(reported - solution.beta)
        if not left or np.abs(gap).max(initial=0) <= SETTLED:
            break
        step = gap * _stretch(correction, gap, before)
        before, correction = (correction, gap), correction + step
        solution = calibrate(corrected(portfolio, correction), solution.x, posed.factors, near=True)
    return replace(solution, beta=reported), correction


def takes_systems_own(entry: Calibration, posed: Unknowns) -> bool:
    """Whether the betas to report are other than the search's.

    The planes' betas stand only where auto checks them, and says how far off they are.
    """
    return posed.designs.searches_roughly and not entry.is_checked


def corrected(portfolio: Portfolio, correction: Array) -> Portfolio:
    return replace(portfolio, beta_of=lambda rows, x: portfolio.beta_of(rows, x) + correction[rows])


def _stretch(correction: Array, gap: Array, before: tuple[Array, Array] | None) -> Array | float:
    """The secant's step over the plain one, since the difference changes with the solution."""
    if before is None:
        return 1.0
    earlier_correction, earlier_gap = before
    with np.errstate(all="ignore"):
        secant = (correction - earlier_correction) / (earlier_gap - gap)
    return np.clip(np.nan_to_num(secant, nan=1.0), 0.5, 2.5)
