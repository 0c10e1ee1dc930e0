"""Calibrations: one row for each group, and side tables of the factors and of the cases."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from reliab.calibration.factors import Factors, rounded
from reliab.errors import InputError, at, counted
from reliab.fitting.resampling import percentiles
from reliab.methods.auto import Auto
from reliab.methods.result import OK, texts
from reliab.probability.arrays import Array
from reliab.stages.analyses import bootstrap
from reliab.stages.analyses.bound import BEYOND_SAMPLING
from reliab.stages.binding.scope import Bound
from reliab.stages.calibrations.designs import Designs, designs_of_cases
from reliab.stages.calibrations.factor_intervals import repeated_solutions
from reliab.stages.calibrations.solving import corrected, solve, takes_systems_own
from reliab.stages.calibrations.system_designs import OfSystem
from reliab.stages.calibrations.tables import Calibrated, scope_of_results, tables
from reliab.stages.calibrations.unknowns import Unknowns, unknowns
from reliab.stages.context import Context, Tables
from reliab.study.analyses import Analysis, Uncertainty
from reliab.study.calibrations import APPROXIMATE, Calibration
from reliab.study.systems import System
from reliab.study.warnings import hiding

#: auto checks at most so many cases at the solution: the lowest, and others spread evenly.
MOST_CHECKED = 200
#: A larger gap between the calibration's beta and auto's gets a note.
NOTED_GAP = 0.05
#: A root whose beta is further from its target than this is not ok.
MOST_MISSED = 0.05


def run(entry: Calibration, context: Context) -> Tables:
    designs = _designs(entry, context)
    if not designs.table.known and any(stated.per for stated in entry.solve.values()):
        return {}  # the columns are named after values that a rehearsal does not have yet
    posed = unknowns(entry, designs, context)
    outputs = _outputs(entry, posed, context)
    resampling = _uncertainty(entry, posed)
    steps = _steps(entry, posed)
    for model in designs.models:
        with at("method"):
            posed.method.check(model.problem(np.zeros(0, int), posed.free(posed.before[:, :0])))
    if context.rehearsal:
        _of_outputs(outputs, posed, (posed.portfolio.lower + posed.portfolio.upper) / 2)
        posed = _rehearsed(posed)
        solution, correction = _waiting(posed), np.zeros(len(posed.portfolio.group))
    else:
        solution, correction = solve(entry, posed)
    exactly = takes_systems_own(entry, posed)
    intervals = _intervals(posed, solution, correction, outputs, *resampling) if resampling else {}
    result = Calibrated(
        solution,
        before=solution.beta if context.rehearsal else _before(posed, exactly),
        outputs=_of_outputs(outputs, posed, solution.x),
        rounded=None if steps is None else _rounded(posed, solution, correction, steps, exactly),
        checked=_checked(posed, solution) if entry.is_checked else None,
        confidence=resampling[1] if resampling else None,
        intervals=intervals,
    )
    _remark(posed, result, sampled=entry.method.name not in APPROXIMATE)
    found = tables(entry, posed, result)
    for side, table in found.items() if context.rehearsal else ():
        table = replace(table, pending=frozenset(table.columns) - set(table.keys))
        found[side] = table if designs.table.known else table.unknown(1)
    return found


def _designs(entry: Calibration, context: Context) -> Designs:
    source = context.borrowed[entry.source]
    if isinstance(source, System):
        with at("system"):
            return OfSystem(source, entry, context)
    assert isinstance(source, Analysis)
    return designs_of_cases(source, entry, context)


def _rehearsed(posed: Unknowns) -> Unknowns:
    nothing = replace(posed.portfolio, beta_of=lambda rows, _: np.full(len(rows), np.nan))
    return replace(posed, portfolio=nothing)


def _intervals(
    posed: Unknowns,
    solution: Factors,
    correction: Array,
    outputs: dict[str, Bound],
    repeats: int,
    confidence: float,
) -> dict[str, tuple[Array, Array]]:
    x = repeated_solutions(posed, solution, correction, repeats, posed.scope.context.seed)
    values = dict(zip(posed.factors, np.moveaxis(x, -1, 0), strict=True))
    values |= _of_outputs(outputs, posed, x)
    return {name: percentiles(each, confidence) for name, each in values.items()}


def _before(posed: Unknowns, exactly: bool) -> Array:
    """Beta with the constants that the analyses state."""
    designs, free = posed.designs.as_stated(posed.free(posed.before))
    beta_of = designs.checked if exactly else designs.beta
    return beta_of(np.arange(len(designs.table)), free, posed.method)


def _rounded(
    posed: Unknowns, solution: Factors, correction: Array, steps: Array, exactly: bool
) -> tuple[Array, Array]:
    x, beta = rounded(corrected(posed.portfolio, correction), solution.x, steps)
    return x, posed.reported(posed.portfolio.values(x)) if exactly else beta


def _waiting(posed: Unknowns) -> Factors:
    p = posed.portfolio
    return Factors(
        np.nan * p.lower, np.full(len(p.group), np.nan), texts(p.groups, "pending"), texts(p.groups)
    )


def _outputs(entry: Calibration, posed: Unknowns, context: Context) -> dict[str, Bound]:
    scope, outputs = replace(scope_of_results(entry, posed), free=posed.constants), {}
    for name, expression in entry.outputs.items():
        with at("outputs", name):
            outputs[name] = scope.bound(
                scope.resolve(expression, unit=(entry.units or {}).get(name, ""))
            )
    read = {name for expression in entry.outputs.values() for name in expression.names}
    for name in read & set(entry.outputs) & set(posed.scope.own):
        if name not in entry.outputs[name].names:
            context.warn(hiding(name, "the analysis's value", "the output"))
    return outputs


def _of_outputs(outputs: dict[str, Bound], posed: Unknowns, x: Array) -> dict[str, Array]:
    """Each output in each group; any further axes of x come first."""
    p, found = posed.portfolio, {}
    free = posed.free(np.moveaxis(p.values(x), -2, 0))
    for name, bound in outputs.items():
        values = np.broadcast_to(bound(slice(None), free), (*x.shape[:-2], len(p.group)))
        found[name] = values[..., posed.groups.first]
        if not np.allclose(values, found[name][..., p.group], rtol=1e-9, atol=0, equal_nan=True):
            raise InputError(
                "this differs between the cases of one group. Add what varies to 'by', or compute "
                "it from the side table 'cases'",
                key=("outputs", name),
            )
    return found


def _steps(entry: Calibration, posed: Unknowns) -> Array | None:
    if not entry.round:
        return None
    with at("round"):
        if (step := posed.scope.number(entry.round)) <= 0:
            raise InputError("give a step above zero, such as 0.05")
        p = posed.portfolio
        if (p.used & (np.ceil(p.lower / step - 1e-9) > np.floor(p.upper / step + 1e-9))).any():
            raise InputError(f"no multiple of {step:g} lies between a factor's bounds")
    return np.full(len(posed.factors), step)


def _uncertainty(entry: Calibration, posed: Unknowns) -> tuple[int, float] | None:
    models = posed.designs.models
    inherited = next((m.analysis.uncertainty for m in models if m.analysis.uncertainty), None)
    stated = inherited if entry.uncertainty is None else entry.uncertainty
    if not isinstance(stated, Uncertainty):
        return None
    if not any(model.fitted for model in models):
        raise InputError(
            "no variable comes from a fit, so there is no sampling error", key=("uncertainty",)
        )
    return bootstrap.settings(stated, posed.scope)


def _checked(posed: Unknowns, solution: Factors) -> Array:
    """Beta by auto at the solution, in as many cases as take a moment."""
    solved = np.flatnonzero(~np.isnan(solution.beta))
    ranked = solved[
        np.argsort((solution.beta - posed.portfolio.at(solution.x).target)[solved], kind="stable")
    ]
    if len(ranked) > MOST_CHECKED:
        spread = np.linspace(0, len(ranked) - 1, MOST_CHECKED - 20).astype(int)
        ranked = np.union1d(ranked[:20], ranked[spread])
    checked = np.full(len(solution.beta), np.nan)
    checked[ranked] = posed.designs.checked(
        ranked, posed.free(posed.portfolio.values(solution.x)[:, ranked]), Auto()
    )
    return checked


def _remark(posed: Unknowns, result: Calibrated, *, sampled: bool) -> None:
    """Add to the solution's notes what the checks found."""
    solution = result.solution
    p = posed.portfolio.at(solution.x)

    def add(groups: Array, words: Any) -> None:
        for g in np.flatnonzero(groups):
            solution.note[g] = "; ".join(filter(None, (solution.note[g], words(g))))

    lacking = p.total(posed.designs.lacking * 1.0)
    solution.status[lacking > 0], solution.note[lacking > 0] = "missing_input", ""
    add(lacking > 0, lambda g: f"a value or a fit is missing in {counted(int(lacking[g]), 'case')}")
    may_be_unsure = sampled or posed.designs.calls_python
    if may_be_unsure and (rows := np.flatnonzero(~np.isnan(solution.beta))).size:
        free = posed.free(p.values(solution.x)[:, rows])
        unsure = np.isnan(posed.designs.beta(rows, free, posed.method, strict=True))
        doubts = np.bincount(p.group[rows[unsure]], minlength=p.groups)
        solution.status[doubts > 0] = "doubtful_case"
        advice = "too few failures, an undefined g or an unsure system at the solution"
        remedy = "" if isinstance(posed.method, Auto) else "; try auto"
        if posed.designs.calls_python:
            remedy += "; run the analysis at the solution to see what the function does"
        add(doubts > 0, lambda g: f"{advice} in {counted(int(doubts[g]), 'case')}{remedy}")
    beyond = p.total(np.abs(solution.beta) == BEYOND_SAMPLING) * (solution.status == OK)
    solution.status[beyond > 0] = "doubtful_case"
    add(beyond > 0, lambda g: f"no beta at the solution in {counted(int(beyond[g]), 'case')}")
    if p.is_root:
        miss = p.total(solution.beta - p.aims.goal)
        missed = (np.abs(miss) > MOST_MISSED) & (solution.status == OK)
        solution.status[missed] = "misses_target"
        add(missed, lambda g: f"the system's own beta misses the target by {miss[g]:+.2f}")
    if result.checked is not None:
        gap = result.gap(p)
        add(
            np.abs(gap) > NOTED_GAP,
            lambda g: (
                f"by auto, beta is up to {abs(gap[g]):.2f} {'higher' if gap[g] > 0 else 'lower'}"
                "; 'method: auto' would allow for that"
            ),
        )
    if result.rounded:
        shortfall = p.at(result.rounded[0]).shortfall(result.rounded[1])
        solution.status[(shortfall > 0) & (solution.status == OK)] = "rounded_below_floor"
        add(shortfall > 0, lambda g: f"rounded, a case lies {shortfall[g]:.3f} below the floor")
    if result.rounded and p.is_root:
        lost = p.total(p.at(result.rounded[0]).aims.goal - result.rounded[1])
        add(lost > MOST_MISSED, lambda g: f"rounded, beta lies {lost[g]:.2f} below the target")
    for j, name in enumerate(posed.factors if result.intervals else ()):
        low, high = result.intervals[name]
        empty = (np.isnan(low) | np.isnan(high)) & (solution.status == OK) & p.used[:, j]
        add(empty, lambda g, name=name: f"some repeats have no {name}, even far beyond its bounds")
