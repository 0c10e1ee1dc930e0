"""A calibration's keys, bound to its analysis or system, and checked."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from reliab.errors import InputError, at
from reliab.probability.arrays import Array
from reliab.stages.analyses.beta_intervals import check_resampled
from reliab.stages.analyses.settings import Resampling, resampling_of
from reliab.stages.analyses.trials import Trials
from reliab.stages.binding.scope import BoundExpression, Scope
from reliab.stages.calibrations.designs import Designs, OfCases
from reliab.stages.calibrations.problem import CalibrationProblem, problem_of
from reliab.stages.calibrations.system_designs import OfSystem
from reliab.stages.context import Context
from reliab.study.analyses import Analysis, Uncertainty
from reliab.study.calibrations import Calibration
from reliab.study.systems import System
from reliab.study.warnings import hiding


@dataclass(frozen=True, eq=False)
class BoundCalibration:
    entry: Calibration
    problem: CalibrationProblem
    outputs: dict[str, BoundExpression]
    resampling: Resampling | None
    steps: Array | None  # that each factor is rounded to

    def outputs_at(self, x: Array) -> dict[str, Array]:
        """Each output in each group; any further axes of x come first."""
        portfolio = self.problem.portfolio
        free = self.problem.free(np.moveaxis(portfolio.values(x), -2, 0))
        shape = (*x.shape[:-2], len(portfolio.group))
        found = {}
        for name, bound in self.outputs.items():
            of_designs = np.broadcast_to(bound(slice(None), free), shape)
            found[name] = of_designs[..., self.problem.groups.first]
            of_its_group = found[name][..., portfolio.group]
            if not np.allclose(of_designs, of_its_group, rtol=1e-9, atol=0, equal_nan=True):
                raise InputError(
                    "this differs between the cases of one group. Add what varies to 'by', or "
                    "compute it from the side table 'cases'",
                    key=("outputs", name),
                )
        return found


def bind(entry: Calibration, context: Context) -> BoundCalibration:
    problem = problem_of(entry, _designs(entry, context))
    bound = BoundCalibration(
        entry,
        problem,
        _outputs(entry, problem),
        _resampling(entry, problem),
        _steps(entry, problem),
    )
    no_trials = Trials(np.zeros(0, int), problem.free(problem.before[:, :0]))
    for analysis in problem.designs.analyses:
        with at("method"):
            problem.method.check(analysis.problem(no_trials))
    bound.outputs_at((problem.portfolio.lower + problem.portfolio.upper) / 2)  # to check them
    return bound


def scope_of_results(entry: Calibration, problem: CalibrationProblem) -> Scope:
    """The outputs may use one another, and the analysis's definitions."""
    scope = problem.scope
    units = {**scope.units, **(entry.units or {})}
    return replace(scope, own=entry.outputs | dict(scope.own), units=units)


def _designs(entry: Calibration, context: Context) -> Designs:
    source = context.borrowed[entry.source]
    if isinstance(source, System):
        with at("system"):
            return OfSystem(source, entry, context)
    assert isinstance(source, Analysis)
    return OfCases(source, entry, context)


def _outputs(entry: Calibration, problem: CalibrationProblem) -> dict[str, BoundExpression]:
    scope = replace(scope_of_results(entry, problem), free=problem.constants)
    outputs = {}
    for name, expression in entry.outputs.items():
        with at("outputs", name):
            outputs[name] = scope.bind_meaning(scope.resolve(expression, unit=entry.unit_of(name)))
    read = {name for expression in entry.outputs.values() for name in expression.names}
    for name in read & set(entry.outputs) & set(problem.scope.own):
        if name not in entry.outputs[name].names:
            scope.context.warn(hiding(name, "the analysis's value", "the output"))
    return outputs


def _resampling(entry: Calibration, problem: CalibrationProblem) -> Resampling | None:
    analyses = problem.designs.analyses
    inherited = next(filter(None, (analysis.entry.uncertainty for analysis in analyses)), None)
    stated = inherited if entry.uncertainty is None else entry.uncertainty
    if not isinstance(stated, Uncertainty):
        return None
    check_resampled(analyses)
    return resampling_of(stated, problem.scope)


def _steps(entry: Calibration, problem: CalibrationProblem) -> Array | None:
    if not entry.round:
        return None
    portfolio = problem.portfolio
    with at("round"):
        if (step := problem.scope.number(entry.round)) <= 0:
            raise InputError("give a step above zero, such as 0.05")
        fewest_steps = np.ceil(portfolio.lower / step - 1e-9)
        most_steps = np.floor(portfolio.upper / step + 1e-9)
        if (portfolio.used & (fewest_steps > most_steps)).any():
            raise InputError(f"no multiple of {step:g} lies between a factor's bounds")
    return np.full(len(problem.factors), step)
