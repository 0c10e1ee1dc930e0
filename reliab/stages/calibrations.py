"""Calibrations: one row for each group of cases."""

from __future__ import annotations

import numpy as np

from reliab.calibration.inverse import solve_constant
from reliab.errors import InputError
from reliab.probability.arrays import Array
from reliab.stages.cases import Cases
from reliab.stages.columns import labels, result_table
from reliab.stages.context import Context, Tables
from reliab.stages.model import Model, method_of
from reliab.study.analyses import Analysis
from reliab.study.calibrations import Calibration
from reliab.tables.grouping import grouped


def run(entry: Calibration, context: Context) -> Tables:
    analysis = context.borrowed[entry.analysis]
    assert isinstance(analysis, Analysis)
    cases = Cases.of(analysis, context).whole(context)
    ((name, bounds),) = entry.solve.items()
    model = Model(analysis, cases, context, [name])
    groups, method = grouped(cases, entry.by), method_of(entry.method, model.scope)
    if len(groups) < len(cases):
        raise InputError("give one case to each group", key=("by",))

    def beta_of(rows: Array, values: Array) -> Array:
        beta, usable = np.full(len(rows), np.nan), model.usable[rows]
        problem = model.problem(rows[usable], {name: values[usable]})
        beta[usable] = method.solve(problem, context.seed).beta
        return beta

    solution = solve_constant(
        beta_of, model.scope.numbers(entry.target_beta), *map(model.scope.number, bounds)
    )
    rows, free = np.arange(len(cases)), {name: solution.value}
    results = free | {k: model.scope.bind(v)(rows, free) for k, v in entry.outputs.items()}
    results |= dict.fromkeys(("beta_min", "beta_mean", "beta_max"), beta_of(rows, solution.value))
    results |= {"status": solution.status, "note": solution.note}
    return {
        "": result_table(labels(cases, groups.names, groups.first) if entry.by else None, results)
    }
