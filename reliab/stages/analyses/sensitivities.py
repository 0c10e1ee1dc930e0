"""The derivatives of FORM's beta, by the variables' moments and by the constants."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from reliab.methods import sensitivity
from reliab.methods.result import Result
from reliab.probability.arrays import Array, floats
from reliab.probability.expressions.tape import name_expression
from reliab.probability.problem import Problem
from reliab.stages.analyses.bound import BoundAnalysis
from reliab.stages.analyses.cases import Cases
from reliab.stages.analyses.trials import Trials


def with_sensitivities(
    result: Result, analysis: BoundAnalysis, problem: Problem, rows: Array
) -> Result:
    """``problem`` and ``result`` are those of these rows of the cases."""
    logged = problem.logged()
    u = sensitivity.normal_point(logged, result.design_point)
    prepared = sensitivity.prepared(logged, u)
    slopes = sensitivity.by_moments(prepared, u)
    for name in _constants_of(analysis):
        slopes[f"dbeta_d_{name}"] = _by_constant(name, analysis, prepared, u, rows)
    assert logged.log
    evaluations = result.evaluations + logged.log.evaluations
    return replace(result, evaluations=evaluations, extra={**result.extra, **slopes})


def warn_of_axes(analysis: BoundAnalysis, cases: Cases) -> None:
    for axis, read in cases.read_by_axes.items():
        for name in set(read) & set(_constants_of(analysis)):
            analysis.context.warn(
                f"dbeta_d_{name} leaves out that the axis '{axis}' is made from {name}"
            )


def _by_constant(
    name: str, analysis: BoundAnalysis, problem: Problem, u: Array, rows: Array
) -> Array:
    stated = analysis.scope.of_constant(name).bind(name_expression(name))
    value = floats(np.broadcast_to(stated(rows), len(rows)))
    freed = analysis.rebound(free=[name])
    if freed.solver and freed.solver.free_in_deck:
        analysis.context.warn(
            f"dbeta_d_{name} is left empty, since no runs tell the solver's slope in {name}. Put "
            "two values of it on the grid"
        )
        return np.full(len(rows), np.nan)

    def shifted(step: Array) -> Problem:
        """From zero both steps are taken upwards, since the constant may be a spread."""
        return freed.problem(Trials(rows, {name: value + step + np.abs(step) * (value == 0)}))

    return sensitivity.derivative(problem, u, shifted, np.where(value == 0, 1.0, np.abs(value)))


def _constants_of(analysis: BoundAnalysis) -> list[str]:
    """Those that the analysis reads. A definition may be made from the study's of its name."""
    define = analysis.entry.define

    def is_constant(name: str) -> bool:
        if name not in define:
            return True
        is_the_studys = name in analysis.context.constants and name not in analysis.cases.columns
        return is_the_studys and name in define[name].names

    return sorted(filter(is_constant, analysis.scope.reached))
