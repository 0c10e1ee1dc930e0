"""The resistance that each design needs, whose change is what a calibration costs.

Unless the study says what it is, it is the mean of the one variable that the factors move.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from reliab.errors import at
from reliab.probability.arrays import Array
from reliab.stages.analyses.trials import Trials
from reliab.stages.calibrations.calibrated import Calibrated
from reliab.stages.calibrations.designs import OfCases
from reliab.stages.calibrations.problem import CalibrationProblem
from reliab.stages.columns import finite_or_missing
from reliab.study.calibrations import Calibration


def resistance_columns(
    entry: Calibration, problem: CalibrationProblem, result: Calibrated
) -> dict[str, Array]:
    """Empty if it is not known what the resistance is."""
    if not entry.resistance and not moved_variable(problem):
        return {}
    before = _required(entry, problem, problem.before)

    def change(resistance: Array) -> Array:
        with np.errstate(all="ignore"):
            return finite_or_missing(resistance / before - 1)

    solved = _required(entry, problem, problem.portfolio.values(result.solution.x))
    columns = {"resistance_before": before, "resistance": solved}
    columns["resistance_change"] = change(solved)
    if result.rounded:
        rounded = _required(entry, problem, problem.portfolio.values(result.rounded.x))
        columns["resistance_change_rounded"] = change(rounded)
    return columns


def moved_variable(problem: CalibrationProblem) -> str | None:
    """The variable that the factors move, if they move nothing else."""
    if not isinstance(problem.designs, OfCases):
        return None
    analysis = problem.designs.analysis
    if any(bound.free for bound in analysis.expressions_beside_variables):
        return None
    moved = [
        name
        for name, variable in analysis.variables.by_name.items()
        if any(bound.free for bound in variable.parameters.values())
    ]
    return moved[0] if len(moved) == 1 and moved[0] in analysis.entry.variables else None


def _required(entry: Calibration, problem: CalibrationProblem, values: Array) -> Array:
    """In each design, at these values of the constants."""
    designs = problem.designs
    if entry.resistance:
        scope = replace(problem.scope, free=problem.constants)
        with at("resistance"):
            meaning = scope.resolve(entry.resistance, unit=entry.unit_of("resistance"))
            bound = scope.bind_meaning(meaning)
        return np.broadcast_to(bound(slice(None), problem.free(values)), len(designs.table))
    moved = moved_variable(problem)
    assert moved and isinstance(designs, OfCases)
    rows = np.flatnonzero(~np.isnan(values).any(axis=0) & ~designs.lacking)
    first_cases = Trials(rows * designs.together, problem.free(values[:, rows]))
    means = np.full(len(designs.table), np.nan)
    means[rows], _ = designs.analysis.variables.leading(moved, first_cases).moments()
    return finite_or_missing(means)
