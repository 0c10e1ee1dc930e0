"""Analyses: one row for each case and method."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial

import numpy as np

from reliab.errors import at, listed
from reliab.methods import sensitivity
from reliab.methods.form import Form
from reliab.methods.method import Method
from reliab.methods.result import Result
from reliab.probability.arrays import Array, floats
from reliab.probability.expressions.tape import Expression, name_expression
from reliab.probability.problem import Problem
from reliab.stages.analyses import bootstrap
from reliab.stages.analyses.beta_intervals import beta_spread, with_interval
from reliab.stages.analyses.bound import Model, method_of
from reliab.stages.analyses.cases import Cases
from reliab.stages.analyses.loads import design_point_columns, partial_factors
from reliab.stages.analyses.turkstra import turkstra_notes
from reliab.stages.binding.periods import Years, as_fact, period_of_cases
from reliab.stages.binding.rows import warn_of_replaced_columns
from reliab.stages.binding.scope import Scope
from reliab.stages.binding.target_periods import check_target_period
from reliab.stages.columns import against_target, joined_notes, result_table
from reliab.stages.context import REHEARSED_ROWS, Context, Tables
from reliab.stages.doubts import marking_unselected
from reliab.study.analyses import Analysis, PythonLimitState
from reliab.study.entry import Keys, found_in
from reliab.tables.table import Table

#: A shard holds about this many evaluations of g (a few seconds' work), and at most so many values.
SHARD_EVALUATIONS, SHARD_VALUES, MAX_SHARDS = 4e7, 1_000_000, 500


def shards(entry: Analysis, context: Context) -> int:
    """Into how many jobs to split the cases. The results do not depend on it."""
    cases = Cases.of(entry, context)
    effort = sum(method.effort() for method in _methods(entry, cases))
    if resampling := _resampling(entry, cases):
        repeats, _ = resampling
        effort += Form().effort() * repeats
    evaluations = cases.count * effort * max(len(entry.variables) / 3, 1)
    values = cases.count * len(entry.methods) * max(len(entry.variables), 4)
    by_time = min(evaluations / SHARD_EVALUATIONS, MAX_SHARDS)
    by_memory = values / SHARD_VALUES
    most = cases.count // max(8, cases.together)
    return max(min(math.ceil(max(by_time, by_memory)), most), 1)


def run(entry: Analysis, context: Context) -> Tables:
    cases = Cases.of(entry, context)
    methods, resampling = _methods(entry, cases), _resampling(entry, cases)
    numbers = cases.share(*context.shard)
    if context.rehearsal:
        numbers = numbers[: REHEARSED_ROWS // cases.together * cases.together]
    table = cases.table(numbers)
    model = Model(entry, table, context, combinations=cases.combinations)
    problem = model.problem(np.flatnonzero(model.usable))
    solved = model.usable
    if context.rehearsal:
        problem, solved = problem.take(slice(0)), np.zeros(len(table), bool)
    target, period = None, period_of_cases(cases)
    if entry.target_beta:
        with at("target_beta"):
            target = model.scope.targets(entry.target_beta)
            check_target_period(entry.target_beta, model.scope, period, [entry])
    if not isinstance(entry.limit_state, PythonLimitState) and cases.source is not None:
        warn_of_replaced_columns(cases.source, entry, context)
    if entry.sensitivities:
        _warn_of_axes(model, cases)
    of_the_rule = turkstra_notes(model, cases)
    blocks, spreads = [], dict[Method, tuple[Array, Array]]()
    for i, method in enumerate(methods):
        with at("methods", i):
            method.check(problem)
        with at("limit_state"):
            result = method.solve(problem, context.seed)
        if entry.sensitivities and result.design_point:
            logged = problem.logged()
            slopes = _sensitivities(model, logged, result, solved)
            assert logged.log
            spent = result.evaluations + logged.log.evaluations
            result = replace(result, evaluations=spent, extra={**result.extra, **slopes})
        result = result.spread(
            solved, "missing_input", "a value or a fit that it needs has no answer"
        )
        extra = dict(result.extra)
        if result.design_point and not entry.given:
            extra |= partial_factors(model, np.flatnonzero(solved), result.design_point)
        result = replace(result, extra=extra, note=joined_notes(result.note, of_the_rule))
        if resampling:
            # A slow method takes its interval's width from FORM, which has the same slope.
            quick = method if entry.given or method.effort() <= Form().effort() else Form()
            if quick not in spreads:
                spreads[quick] = beta_spread(model, quick, np.flatnonzero(solved), *resampling)
            result = with_interval(result, spreads[quick])
        blocks.append(_columns(entry.methods[i].name, result, numbers.start))
    results = _interleaved(blocks)
    if target is not None:
        results |= against_target(results["beta"], np.repeat(target, len(methods)))
    output = _table(model, results, period)
    if context.rehearsal:
        output = replace(output, pending=frozenset(results) - {"case", "method"})
        if len(table) != cases.count:
            output = output.unknown(cases.count * len(methods))
    return {"": output}


def _methods(entry: Analysis, cases: Cases) -> list[Method]:
    methods = []
    for i, choice in enumerate(entry.methods):
        with at("methods", i):
            methods.append(method_of(choice, _settings_scope(choice, cases)))
    return methods


def _resampling(entry: Analysis, cases: Cases) -> tuple[int, float] | None:
    if not entry.uncertainty:
        return None
    with at("uncertainty"):
        scope = _settings_scope(entry.uncertainty, cases)
    return bootstrap.settings(entry.uncertainty, scope)


def _settings_scope(settings: Keys, cases: Cases) -> Scope:
    return cases.scope(*(expression for _, expression in found_in(settings, Expression)))


def _columns(method: str, result: Result, first_case: int) -> dict[str, Array]:
    size = len(result.beta)
    return {
        "case": np.arange(first_case, first_case + size),
        "method": np.full(size, method, dtype=object),
        **{name: getattr(result, name) for name in ("beta", "pf", "log10_pf", "pf_cov")},
        **{name: getattr(result, name) for name in ("evaluations", "status", "note")},
        **{f"x_{name}": values for name, values in result.design_point.items()},
        **{f"alpha_{name}": values for name, values in result.alpha.items()},
        **result.extra,
    }


def _interleaved(blocks: list[dict[str, Array]]) -> dict[str, Array]:
    """The methods' rows, case by case. A method that lacks a column has nulls in it."""
    if len(blocks) == 1:
        return blocks[0]
    columns = {}
    for name, first in {k: v for block in blocks for k, v in block.items()}.items():
        blank = np.full(
            len(first),
            "" if first.dtype == object else np.nan,
            dtype=object if first.dtype == object else float,
        )
        columns[name] = np.stack([block.get(name, blank) for block in blocks], axis=1).ravel()
    return columns


def _table(model: Model, results: dict[str, Array], period: Years | None) -> Table:
    entry, notes = model.analysis, []
    if unused := model.unused():
        notes.append(f"the limit state does not use {listed(unused)}")
    cases = model.cases
    notes += [
        f"the cases include fits that were not selected; 'where: {name}' leaves them out"
        for name in marking_unselected(cases)
    ]
    return result_table(
        cases.take(np.repeat(np.arange(len(cases)), len(entry.methods))) if cases.columns else None,
        results,
        keys=("method",) if len(entry.methods) > 1 else (),
        about=design_point_columns(model),
        notes=tuple(notes),
        facts={"methods": [choice.name for choice in entry.methods], **as_fact(period)},
    )


def _sensitivities(
    model: Model, problem: Problem, result: Result, solved: Array
) -> dict[str, Array]:
    """By each variable's mean and std, and by each constant that the analysis uses."""
    rows, u = np.flatnonzero(solved), sensitivity.normal_point(problem, result.design_point)
    problem = sensitivity.prepared(problem, u)
    found = sensitivity.by_moments(problem, u)
    for name in _constants_of(model):
        stated = model.scope.of_constant(name).bind(name_expression(name))
        value = floats(np.broadcast_to(stated(rows), len(rows)))
        freed = Model(
            model.analysis,
            model.cases,
            model.context.quiet(),
            [name],
            combinations=model.combinations,
        )
        found[f"dbeta_d_{name}"] = sensitivity.derivative(
            problem,
            u,
            partial(_shifted, freed, rows, name, value),
            np.where(value == 0, 1.0, np.abs(value)),
        )
    return found


def _constants_of(model: Model) -> list[str]:
    """Those that the analysis reads. A definition may be made from the study's of its name."""
    define, of_study = model.analysis.define, model.context.constants
    return [
        name
        for name in sorted(model.scope.reached)
        if name not in define
        or (name in define[name].names and name in of_study and name not in model.cases.columns)
    ]


def _warn_of_axes(model: Model, cases: Cases) -> None:
    for axis, read in cases.read_by_axes.items():
        for name in set(read) & set(_constants_of(model)):
            model.context.warn(
                f"dbeta_d_{name} leaves out that the axis '{axis}' is made from {name}"
            )


def _shifted(model: Model, rows: Array, name: str, value: Array, step: Array) -> Problem:
    """From zero both steps are taken upwards, since the constant may be a spread."""
    return model.problem(rows, {name: value + step + np.abs(step) * (value == 0)})
