"""What the checks at a calibration's solution add to each group's status and note."""

from __future__ import annotations

from typing import SupportsInt

import numpy as np

from reliab.calibration.factors import Factors
from reliab.calibration.portfolio import Portfolio
from reliab.errors import counted
from reliab.methods.auto import Auto
from reliab.methods.result import OK
from reliab.probability.arrays import Array
from reliab.stages.analyses.bound import BEYOND_SAMPLING
from reliab.stages.analyses.settings import Resampling
from reliab.stages.calibrations.bound import BoundCalibration
from reliab.stages.calibrations.calibrated import Calibrated, Rounded
from reliab.stages.calibrations.problem import CalibrationProblem
from reliab.stages.columns import add_note
from reliab.study.calibrations import APPROXIMATE

#: A larger gap between the calibration's beta and auto's gets a note.
NOTED_GAP = 0.05
#: A root whose beta is further from its target than this is not ok.
MOST_MISSED = 0.05
#: By a group's status, where the solutions of its repeats are looked for.
_SEARCHED = {OK: "even far beyond its bounds", "at_bound": "within the bounds"}


def add_remarks(bound: BoundCalibration, result: Calibrated) -> None:
    problem, solution = bound.problem, result.solution
    portfolio = problem.portfolio.at(solution.x)
    _of_missing_inputs(problem, solution)
    if bound.entry.method.name not in APPROXIMATE or problem.designs.calls_python:
        _of_unsure_cases(problem, solution)
    _of_unsampled_cases(portfolio, solution)
    if portfolio.is_root:
        _of_missed_target(portfolio, solution)
    if result.checked is not None:
        _of_gap_to_auto(result.gap(portfolio), solution)
    if result.rounded:
        _of_rounding(portfolio.at(result.rounded.x), result.rounded, solution)
    if bound.resampling:
        _of_intervals(problem, result, bound.resampling)


def _cases(count: SupportsInt) -> str:
    return counted(int(count), "case")


def _of_missing_inputs(problem: CalibrationProblem, solution: Factors) -> None:
    lacking = problem.portfolio.total(problem.designs.lacking * 1.0)
    for group in np.flatnonzero(lacking):
        solution.status[group] = "missing_input"
        solution.note[group] = f"a value or a fit is missing in {_cases(lacking[group])}"


def _of_unsure_cases(problem: CalibrationProblem, solution: Factors) -> None:
    portfolio = problem.portfolio
    if not (rows := np.flatnonzero(~np.isnan(solution.beta))).size:
        return
    free = problem.free(portfolio.values(solution.x)[:, rows])
    is_unsure = np.isnan(problem.designs.beta(rows, free, problem.method, strict=True))
    unsure = np.bincount(portfolio.group[rows[is_unsure]], minlength=portfolio.groups)
    solution.status[unsure > 0] = "doubtful_case"
    cause = "too few failures, an undefined g or an unsure system at the solution"
    remedy = "" if isinstance(problem.method, Auto) else "; try auto"
    if problem.designs.calls_python:
        remedy += "; run the analysis at the solution to see what the function does"
    add_note(solution.note, unsure > 0, lambda group: f"{cause} in {_cases(unsure[group])}{remedy}")


def _of_unsampled_cases(portfolio: Portfolio, solution: Factors) -> None:
    unsampled = portfolio.total(np.abs(solution.beta) == BEYOND_SAMPLING)
    doubtful = (unsampled > 0) & (solution.status == OK)
    solution.status[doubtful] = "doubtful_case"
    add_note(
        solution.note,
        doubtful,
        lambda group: f"no beta at the solution in {_cases(unsampled[group])}",
    )


def _of_missed_target(portfolio: Portfolio, solution: Factors) -> None:
    miss = portfolio.total(solution.beta - portfolio.aims.goal)
    missed = (np.abs(miss) > MOST_MISSED) & (solution.status == OK)
    solution.status[missed] = "misses_target"
    add_note(
        solution.note,
        missed,
        lambda group: f"the system's own beta misses the target by {miss[group]:+.2f}",
    )


def _of_gap_to_auto(gap: Array, solution: Factors) -> None:
    def words(group: int) -> str:
        side = "higher" if gap[group] > 0 else "lower"
        return (
            f"by auto, beta is up to {abs(gap[group]):.2f} {side}; 'method: auto' would allow for "
            "that"
        )

    add_note(solution.note, np.abs(gap) > NOTED_GAP, words)


def _of_rounding(portfolio: Portfolio, rounded: Rounded, solution: Factors) -> None:
    """``portfolio`` has its aims at the rounded factors."""
    shortfall = portfolio.shortfall(rounded.beta)
    solution.status[(shortfall > 0) & (solution.status == OK)] = "rounded_below_floor"
    add_note(
        solution.note,
        shortfall > 0,
        lambda group: f"rounded, a case lies {shortfall[group]:.3f} below the floor",
    )
    if portfolio.is_root:
        lost = portfolio.total(portfolio.aims.goal - rounded.beta)
        add_note(
            solution.note,
            lost > MOST_MISSED,
            lambda group: f"rounded, beta lies {lost[group]:.2f} below the target",
        )


def _of_intervals(problem: CalibrationProblem, result: Calibrated, resampling: Resampling) -> None:
    solution = result.solution
    has_solution = np.isin(solution.status, (OK, "at_bound"))
    for name, (low, high, unsolved) in result.intervals.items():
        if name in problem.factors:
            is_solved = has_solution & problem.portfolio.used[:, problem.factors.index(name)]
        else:
            is_solved = has_solution & ~np.isnan(result.outputs[name])
        is_open = np.isnan(low) | np.isnan(high)
        for status, searched in _SEARCHED.items():
            lacks_an_end = is_solved & is_open & (solution.status == status)
            add_note(solution.note, lacks_an_end, f"some repeats have no {name}, {searched}")
        resampling.note_unsolved(solution.note, name, unsolved * (is_solved & ~is_open))
