"""Calibrations: one row for each group, and side tables of the factors and of the cases."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from reliab.calibration.factors import Factors
from reliab.methods.auto import Auto
from reliab.methods.result import texts
from reliab.probability.arrays import Array
from reliab.probability.work import step
from reliab.stages.analyses.learnt import runs_of
from reliab.stages.calibrations.bound import BoundCalibration, bind
from reliab.stages.calibrations.calibrated import Calibrated, Interval, Rounded
from reliab.stages.calibrations.factor_intervals import repeated_solutions
from reliab.stages.calibrations.learning import Learning
from reliab.stages.calibrations.problem import CalibrationProblem
from reliab.stages.calibrations.remarks import add_remarks
from reliab.stages.calibrations.solving import (
    rounded_to,
    solve,
    takes_systems_own,
    with_noise_measured,
)
from reliab.stages.calibrations.tables import calibration_tables
from reliab.stages.context import Context, Tables
from reliab.study.calibrations import Calibration

#: auto checks at most so many cases at the solution: the lowest, and others spread evenly.
MOST_CHECKED = 200
LOWEST_CHECKED = 20


def run(entry: Calibration, context: Context) -> Tables:
    bound = bind(entry, context)
    learning = Learning(bound.problem)
    result = _calibrate(replace(bound, problem=with_noise_measured(bound.problem)), learning)
    add_remarks(bound, result)
    learning.add_remarks(result.solution)
    return calibration_tables(bound, result) | runs_of(bound.problem.designs.analyses)


def outline(entry: Calibration, context: Context) -> Tables:
    bound = bind(entry, context)
    return calibration_tables(bound, _blank(bound)) | runs_of(bound.problem.designs.analyses)


def _calibrate(bound: BoundCalibration, learning: Learning) -> Calibrated:
    before = _before(bound)
    learning.span_bounds()
    with step("searching"):
        search = partial(solve, bound.entry, bound.problem)
        solution, correction = learning.confirmed(search, lambda found: found[0].x)
    return Calibrated(
        solution,
        intervals=_intervals(bound, solution, correction),
        before=before,
        outputs=bound.outputs_at(solution.x),
        rounded=_rounded(bound, solution, correction, learning),
        checked=_checked(bound.problem, solution) if bound.entry.is_checked else None,
    )


def _blank(bound: BoundCalibration) -> Calibrated:
    """A result of the right shape, without any number."""
    portfolio = bound.problem.portfolio
    x = np.full(portfolio.lower.shape, np.nan)
    by_design = np.full(len(portfolio.group), np.nan)
    by_group = np.full(portfolio.groups, np.nan)
    with_interval = [*bound.problem.factors, *bound.outputs] if bound.resampling else []
    return Calibrated(
        Factors(x, by_design, texts(portfolio.groups), texts(portfolio.groups)),
        intervals=dict.fromkeys(with_interval, Interval(by_group, by_group, by_group)),
        before=by_design,
        outputs=dict.fromkeys(bound.outputs, by_group),
        rounded=None if bound.steps is None else Rounded(x, by_design),
        checked=by_design if bound.entry.is_checked else None,
    )


def _intervals(
    bound: BoundCalibration, solution: Factors, correction: Array
) -> dict[str, Interval]:
    if bound.resampling is None:
        return {}
    repeats, confidence = bound.resampling
    x = repeated_solutions(bound.problem, solution, correction, repeats)
    values = dict(zip(bound.problem.factors, np.moveaxis(x, -1, 0), strict=True))
    is_beyond = np.isinf(x).any(axis=-1)
    at_solution = bound.outputs_at(solution.x)
    for name, repeated in bound.outputs_at(x).items():
        # Of an output at an infinite factor only the side is known, though 1 / z gives a number.
        sides = [repeated > at_solution[name], repeated < at_solution[name]]
        values[name] = np.where(is_beyond, np.select(sides, [np.inf, -np.inf], repeated), repeated)
    return {name: Interval.of(each, confidence) for name, each in values.items()}


def _before(bound: BoundCalibration) -> Array:
    """Beta with the constants that the analyses state."""
    problem = bound.problem
    designs, free = problem.designs.as_stated(problem.free(problem.before))
    beta_of = designs.checked if takes_systems_own(bound.entry, problem) else designs.beta
    return beta_of(np.arange(len(designs.table)), free, problem.method)


def _rounded(
    bound: BoundCalibration, solution: Factors, correction: Array, learning: Learning
) -> Rounded | None:
    if bound.steps is None:
        return None
    with step("rounding"):
        search = partial(
            rounded_to, bound.steps, solution.x, bound.entry, bound.problem, correction
        )
        return learning.confirmed(search, lambda found: found.x)


def _checked(problem: CalibrationProblem, solution: Factors) -> Array:
    """Beta by auto at the solution, in as many cases as take a moment."""
    solved = np.flatnonzero(~np.isnan(solution.beta))
    margin = solution.beta - problem.portfolio.at(solution.x).target
    chosen = solved[np.argsort(margin[solved], kind="stable")]
    if len(chosen) > MOST_CHECKED:
        spread = np.linspace(0, len(chosen) - 1, MOST_CHECKED - LOWEST_CHECKED).astype(int)
        chosen = np.union1d(chosen[:LOWEST_CHECKED], chosen[spread])
    free = problem.free(problem.portfolio.values(solution.x)[:, chosen])
    checked = np.full(len(solution.beta), np.nan)
    with step("checking by auto"):
        checked[chosen] = problem.designs.checked(chosen, free, Auto())
    return checked
