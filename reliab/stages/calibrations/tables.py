"""A calibration's results, set out as its table and its side tables."""

from __future__ import annotations

import numpy as np

from reliab.calibration.factors import Factors
from reliab.calibration.portfolio import Portfolio
from reliab.methods.form import Form
from reliab.probability.arrays import Array
from reliab.stages.analyses.bound import without_stand_ins
from reliab.stages.analyses.design_values import partial_factors
from reliab.stages.analyses.trials import Trials
from reliab.stages.calibrations.bound import BoundCalibration
from reliab.stages.calibrations.calibrated import Calibrated
from reliab.stages.calibrations.columns import about_columns
from reliab.stages.calibrations.designs import OfCases
from reliab.stages.calibrations.problem import CalibrationProblem
from reliab.stages.calibrations.resistance import resistance_columns
from reliab.stages.columns import finite_or_missing, labels, result_table
from reliab.stages.context import Tables
from reliab.study.calibrations import Calibration
from reliab.tables.table import Column, Table


def calibration_tables(bound: BoundCalibration, result: Calibrated) -> Tables:
    entry, problem = bound.entry, bound.problem
    designs = problem.designs.table
    groups = labels(designs, problem.groups.names, problem.groups.first)
    of_cases = _of_cases(entry, problem, result)
    about = about_columns(entry, problem)
    # The factors' numbers, in the order in which the study lists their constants.
    written = [i for name in entry.solve for i, owner in enumerate(problem.owner) if owner == name]
    main = _solutions(problem, result, written) | _of_groups(problem, result, of_cases)
    facts = {
        "solved": problem.factors,
        "confidence": bound.resampling.confidence if bound.resampling else None,
    }
    return {
        "": result_table(groups, main, about=about, facts=facts),
        "factors": _factors(problem, result, written, groups, about),
        "cases": result_table(designs, of_cases, about=about),
    }


def _solutions(
    problem: CalibrationProblem, result: Calibrated, written: list[int]
) -> dict[str, Array]:
    """Each factor and output, followed by its rounded value and its interval."""
    solved = {problem.factors[i]: result.solution.x[:, i] for i in written} | result.outputs
    columns = {}
    for name, values in solved.items():
        columns[name] = finite_or_missing(values)
        if result.rounded and name in problem.factors:
            columns[f"{name}_rounded"] = result.rounded.x[:, problem.factors.index(name)]
        if result.intervals:
            columns[f"{name}_low"] = result.intervals[name].low
            columns[f"{name}_high"] = result.intervals[name].high
    return columns


def _of_groups(
    problem: CalibrationProblem, result: Calibrated, of_cases: dict[str, Array]
) -> dict[str, Array]:
    solved = problem.portfolio.at(result.solution.x)
    columns = _range_of_beta(solved, of_cases["beta"], "")
    if result.rounded:
        columns |= _range_of_beta(solved.at(result.rounded.x), of_cases["beta_rounded"], "_rounded")
    for name in ("resistance_change", "resistance_change_rounded"):
        if name in of_cases:
            columns[name] = solved.mean(of_cases[name])
    if result.checked is not None:
        columns["check_difference"] = result.gap(solved)
    return columns | {
        "penalty_before": _penalty(problem.portfolio, of_cases["beta_before"]),
        "penalty": _penalty(solved, of_cases["beta"]),
        "status": result.solution.status,
        "note": result.solution.note,
    }


def _range_of_beta(portfolio: Portfolio, beta: Array, suffix: str) -> dict[str, Array]:
    return {
        f"beta_min{suffix}": portfolio.least(beta),
        f"beta_mean{suffix}": portfolio.mean(beta),
        f"beta_max{suffix}": -portfolio.least(-beta),
    }


def _penalty(portfolio: Portfolio, beta: Array) -> Array:
    cost = portfolio.cost(beta)
    return np.where(cost < 1e300, cost, np.nan)


def _factors(
    problem: CalibrationProblem,
    result: Calibrated,
    written: list[int],
    groups: Table,
    about: dict[str, Column],
) -> Table:
    """A row for each factor that a group has."""
    group, place_in_written = np.nonzero(problem.portfolio.used[:, written])
    factor = np.array(written, dtype=int)[place_in_written]
    columns = {
        "factor": np.array(problem.factors, dtype=object)[factor],
        "before": problem.stated_factors[group, factor],
        "value": result.solution.x[group, factor],
    }
    if result.rounded:
        columns["rounded"] = result.rounded.x[group, factor]
    if result.intervals:
        intervals = [result.intervals[name] for name in problem.factors]
        columns["value_low"] = np.stack([each.low for each in intervals])[factor, group]
        columns["value_high"] = np.stack([each.high for each in intervals])[factor, group]
    columns["status"] = result.solution.status[group]
    return result_table(groups.take(group), columns, keys=["factor"], about=about)


def _of_cases(
    entry: Calibration, problem: CalibrationProblem, result: Calibrated
) -> dict[str, Array]:
    solution = result.solution
    portfolio = problem.portfolio.at(solution.x)
    betas = {"beta_before": result.before, "beta": solution.beta}
    if result.rounded:
        betas["beta_rounded"] = result.rounded.beta
    if result.checked is not None:
        betas["beta_checked"] = result.checked
    return {
        "case": np.arange(len(portfolio.group)),
        "weight": portfolio.weight,
        "target_beta": portfolio.target,
        **problem.free(portfolio.values(solution.x)),
        **{name: without_stand_ins(beta) for name, beta in betas.items()},
        **resistance_columns(entry, problem, result),
        **_design_points(problem, solution),
        "status": solution.status[portfolio.group],
    }


def _design_points(problem: CalibrationProblem, solution: Factors) -> dict[str, Array]:
    """FORM's at the solution, if each design is one case that has one."""
    designs = problem.designs
    if (
        not isinstance(designs, OfCases)
        or designs.together > 1
        or not designs.analysis.entry.has_design_point
    ):
        return {}
    solved = ~np.isnan(solution.beta)
    values = problem.portfolio.values(solution.x)
    trials = Trials(np.flatnonzero(solved), problem.free(values[:, solved]))
    form = Form().solve(designs.analysis.problem(trials)).spread(solved, "", "")
    return form.design_point_columns | partial_factors(designs.analysis, trials, form.design_point)
