"""Solving a calibration, so that its betas are those that its analysis or system gives."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from reliab.calibration.factors import Factors, calibrate, rounded
from reliab.calibration.portfolio import Portfolio
from reliab.methods.noise import is_noisy
from reliab.probability.arrays import Array
from reliab.stages.calibrations.calibrated import Rounded
from reliab.stages.calibrations.following import following, gone_astray
from reliab.stages.calibrations.problem import CalibrationProblem
from reliab.study.calibrations import APPROXIMATE, Calibration

#: The search's beta is corrected until it is this near the system's, or so many times.
SETTLED, MOST_CORRECTIONS = 0.003, 8


class _Attempt(NamedTuple):
    correction: Array  # added to each design's quick beta
    gap: Array  # by which the system's own beta then differed


def solve(entry: Calibration, problem: CalibrationProblem) -> tuple[Factors, Array]:
    """The solution, and what its search added to each design's quick beta.

    A system that shares variables is searched with its components as planes, but gives its own
    answer by sampling where that differs. The search is then repeated with the difference added,
    until the two agree at the solution. FORM, SORM and FOSM keep to the planes.
    """
    portfolio, start = problem.portfolio, problem.of_factors(problem.before)
    correction = np.zeros(len(portfolio.group))
    solution = _searched(problem, start)
    if not takes_systems_own(entry, problem):
        return solution, correction
    most_corrections = 0 if entry.method.name in APPROXIMATE else MOST_CORRECTIONS
    previous = None
    reported = problem.reported(portfolio.values(solution.x))
    for _ in range(most_corrections):
        current = _Attempt(correction, gap=np.nan_to_num(reported - solution.beta))
        if np.abs(current.gap).max(initial=0) <= SETTLED:
            break
        correction = correction + current.gap * _stretch(current, previous)
        solution = calibrate(
            corrected(portfolio, correction), solution.x, problem.factors, near=True
        )
        reported = problem.reported(portfolio.values(solution.x))
        previous = current
    return replace(solution, beta=reported), correction


def _searched(problem: CalibrationProblem, start: Array) -> Factors:
    """By following the design points. A group in which they go astray is solved without that."""
    portfolio, quick = problem.portfolio, following(problem)
    if quick is None:
        return calibrate(portfolio, start, problem.factors)
    solution = calibrate(quick, start, problem.factors)
    beta = problem.reported(portfolio.values(solution.x))
    if (groups := gone_astray(portfolio, solution.beta, beta)).size:
        again = calibrate(portfolio.of_groups(groups), start[groups], problem.factors)
        solution.x[groups] = again.x
        solution.status[groups], solution.note[groups] = again.status, again.note
        beta[np.isin(portfolio.group, groups)] = again.beta
    return replace(solution, beta=beta)


def rounded_to(
    steps: Array, x: Array, entry: Calibration, problem: CalibrationProblem, correction: Array
) -> Rounded:
    portfolio = problem.portfolio
    if quick := following(problem):
        best, followed_beta = rounded(quick, x, steps)
        beta = problem.reported(portfolio.values(best))
        astray = gone_astray(portfolio, followed_beta, beta)
        if np.isnan(x[astray]).all():  # which have no solution to round
            return Rounded(best, beta)
    best, beta = rounded(corrected(portfolio, correction), x, steps)
    if takes_systems_own(entry, problem):
        beta = problem.reported(portfolio.values(best))
    return Rounded(best, beta)


def takes_systems_own(entry: Calibration, problem: CalibrationProblem) -> bool:
    """Whether the betas to report are other than the search's.

    The planes' betas stand only where auto checks them, and says how far off they are.
    """
    return problem.designs.searches_roughly and not entry.is_checked


def corrected(portfolio: Portfolio, correction: Array) -> Portfolio:
    return replace(portfolio, beta_of=lambda rows, x: portfolio.beta_of(rows, x) + correction[rows])


def with_noise_measured(problem: CalibrationProblem) -> CalibrationProblem:
    """The search must know if a limit state is a rounded function. It is tried as stated."""
    in_python = [each for each in problem.designs.analyses if each.calls_python]
    if any(is_noisy(analysis.rebound().problem_of_usable()) for analysis in in_python):
        return replace(problem, portfolio=replace(problem.portfolio, noisy=True))
    return problem


def _stretch(current: _Attempt, previous: _Attempt | None) -> Array | float:
    """The secant's step over the plain one, since the difference changes with the solution."""
    if previous is None:
        return 1.0
    with np.errstate(all="ignore"):
        secant = (current.correction - previous.correction) / (previous.gap - current.gap)
    return np.clip(np.nan_to_num(secant, nan=1.0), 0.5, 2.5)
