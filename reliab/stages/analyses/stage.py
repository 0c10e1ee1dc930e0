"""Analyses: one row for each case and method."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from reliab.errors import at, listed
from reliab.methods.auto import Auto
from reliab.methods.form import Form
from reliab.methods.method import Method
from reliab.methods.result import Result, texts
from reliab.probability.arrays import Array
from reliab.probability.expressions.tape import Expression
from reliab.probability.problem import Problem
from reliab.stages.analyses.assessment_tables import side_tables
from reliab.stages.analyses.assessments import assessments_of, with_gains
from reliab.stages.analyses.beta_intervals import (
    Spread,
    beta_spread,
    check_resampled,
    with_interval,
)
from reliab.stages.analyses.bound import BoundAnalysis
from reliab.stages.analyses.cases import Cases
from reliab.stages.analyses.design_values import (
    about_design_values,
    partial_factors,
)
from reliab.stages.analyses.learnt import Learnt
from reliab.stages.analyses.period import period_of_cases
from reliab.stages.analyses.reading_warnings import warn_of_table
from reliab.stages.analyses.sensitivities import warn_of_axes, with_sensitivities
from reliab.stages.analyses.settings import Resampling, method_of, resampling_of
from reliab.stages.analyses.summary import summary_of
from reliab.stages.analyses.trials import Trials
from reliab.stages.analyses.turkstra import turkstra_notes
from reliab.stages.analyses.variable_warnings import warn_of_fits_as_cases
from reliab.stages.analyses.weights import bind_weight
from reliab.stages.binding.periods import Years, as_fact
from reliab.stages.binding.scope import Scope
from reliab.stages.binding.target_periods import bind_target
from reliab.stages.binding.unread import warn_of_replaced_columns
from reliab.stages.columns import WEIGHT, add_note, against_target, result_table
from reliab.stages.context import Context, Tables
from reliab.stages.doubts import marking_unselected
from reliab.stages.facts import METHODS
from reliab.study.analyses import Analysis
from reliab.study.keys import Keys, found_in
from reliab.tables.table import Column, Table

#: A shard holds about this many evaluations of g, which is a few seconds' work.
SHARD_EVALUATIONS = 4e7
#: It holds at most so many values of variables, and at least so many cases.
SHARD_VALUES = 1_000_000
SHARD_CASES = 8
MAX_SHARDS = 500
#: For each case, in a side table that is still to be computed.
LIKELY_ROWS = 50
#: A lifetime, readings or an observation cost about so many plain analyses by auto.
ASSESSMENT_EFFORT = 5


@dataclass(frozen=True, eq=False)
class Batch:
    """Some of an analysis's cases, bound and checked."""

    all_cases: Cases
    numbers: range  # of the cases in the batch
    analysis: BoundAnalysis
    solved: Array  # marks those that the problem holds
    problem: Problem
    methods: list[Method]
    resampling: Resampling | None
    target: Array | None
    weight: Array | None
    period: Years | None
    learnt: Learnt | None = None

    def with_none_to_solve(self) -> Batch:
        return replace(self, solved=np.zeros_like(self.solved), problem=self.problem.take(slice(0)))

    def with_runs_made(self) -> Batch:
        """With the surrogate of any solver in its problem."""
        if not self.analysis.solver:
            return self
        rows = np.flatnonzero(self.solved)
        learnt = Learnt.of(self.analysis, self.problem, rows)
        problem = self.analysis.problem(Trials(rows)) if rows.size else self.problem
        return replace(self, learnt=learnt, problem=problem)

    @property
    def tables_of_runs(self) -> Tables:
        return self.learnt.tables if self.learnt else {}


def run(entry: Analysis, context: Context) -> Tables:
    cases = Cases.of(entry, context)
    batch = _bind(cases, cases.share(context.shard)).with_runs_made()
    tables = _tables(batch)
    if context.shard.out_of > 1:
        return tables
    return tables | with_sides(entry, context, tables[""]) | batch.tables_of_runs


def _tables(batch: Batch) -> Tables:
    """Those that have rows for each case."""
    results, rows = _solve(batch), np.flatnonzero(batch.solved)
    assessments = assessments_of(results, batch.problem, batch.analysis, batch.solved)
    by_row = dict(zip(rows.tolist(), assessments, strict=False))
    sides = side_tables(by_row, results[0], batch.analysis, batch.numbers.start)
    return {"": _table(batch, results), **sides}


def with_sides(entry: Analysis, context: Context, table: Table) -> Tables:
    """The table of all the cases, and the side tables that need all of them."""
    if not entry.weight:
        return {"": table}
    together = Cases.of(entry, context.quiet()).together
    return {"": table, "summary": summary_of(table, together)}


def outline(entry: Analysis, context: Context) -> Tables:
    cases = Cases.of(entry, context)
    count = int(min(cases.count, context.most_rows))
    batch = _bind(cases, range(count - count % cases.together))
    unsolved = batch.with_none_to_solve().with_runs_made()
    sides = _tables(unsolved)
    table = sides.pop("")
    sides = {name: side.unknown(cases.likely_count * LIKELY_ROWS) for name, side in sides.items()}
    if len(batch.numbers) < cases.likely_count:
        table = table.unknown(cases.likely_count * len(entry.methods))
    else:
        of_cases = len(batch.analysis.cases.columns)  # these come first, perhaps renamed
        table = replace(table, pending=frozenset(table.columns[of_cases:]) - {"case", "method"})
    return with_sides(entry, context, table) | sides | unsolved.tables_of_runs


def shards(entry: Analysis, context: Context) -> int:
    """Into how many jobs to split the cases. The results do not depend on it."""
    if entry.solver:
        return 1  # its cases share their runs
    cases = Cases.of(entry, context)
    count = cases.likely_count
    methods = _methods(cases)
    evaluations_per_case = sum(method.effort() for method in methods)
    if not entry.has_design_point:
        evaluations_per_case += ASSESSMENT_EFFORT * Auto().effort()
    if resampling := _resampling(cases):
        evaluations_per_case += Form().effort() * resampling.repeats
        if not all(_solves_repeats_itself(method, entry) for method in methods):
            fitted = sum(variable.fit is not None for variable in entry.variables.values())
            checked_repeats = 2 + 4 * fitted  # the ends, and the extremes of two parameters
            evaluations_per_case += Auto().effort() * checked_repeats
    evaluations = count * evaluations_per_case * max(len(entry.variables) / 3, 1)
    values = count * len(entry.methods) * max(len(entry.variables), 4)
    by_time = min(evaluations / SHARD_EVALUATIONS, MAX_SHARDS)
    by_memory = values / SHARD_VALUES
    most = count // max(SHARD_CASES, cases.together)
    return max(min(math.ceil(max(by_time, by_memory)), most), 1)


def _bind(cases: Cases, numbers: range) -> Batch:
    entry, context = cases.analysis, cases.context
    methods = _methods(cases)
    resampling = _resampling(cases)
    analysis = BoundAnalysis(entry, cases.table(numbers), context, combinations=cases.combinations)
    problem = analysis.problem_of_usable()
    if analysis.solver:
        with at("solver"):
            analysis.solver.check_first_runs(problem)
    if resampling:
        check_resampled([analysis])
    for readings in (each for each in entry.measured or () if each.source and not numbers.start):
        warn_of_table(readings, entry, cases.whole(), context)
    period = period_of_cases(cases)
    target = bind_target(entry.target_beta, analysis.scope, period, [entry])
    if not (analysis.calls_python or analysis.solver) and cases.source is not None:
        warn_of_replaced_columns(cases.source, entry, context)
    if cases.source is not None:
        read = {name for bound in analysis.variables.expressions for name in bound.column_names}
        warn_of_fits_as_cases(cases.source, read, context)
    if entry.sensitivities:
        warn_of_axes(analysis, cases)
    return Batch(
        cases,
        numbers,
        analysis,
        solved=analysis.usable,
        problem=problem,
        methods=methods,
        resampling=resampling,
        target=target,
        weight=bind_weight(cases, replace(analysis.scope)),  # which is not to count as reached
        period=period,
    )


def _methods(cases: Cases) -> list[Method]:
    methods = []
    for i, choice in enumerate(cases.analysis.methods):
        with at("methods", i):
            methods.append(method_of(choice, _scope_of_settings(choice, cases)))
    return methods


def _resampling(cases: Cases) -> Resampling | None:
    if not (uncertainty := cases.analysis.uncertainty):
        return None
    with at("uncertainty"):
        scope = _scope_of_settings(uncertainty, cases)
    return resampling_of(uncertainty, scope)


def _scope_of_settings(settings: Keys, cases: Cases) -> Scope:
    return cases.scope(*(expression for _, expression in found_in(settings, Expression)))


def _solve(batch: Batch) -> list[Result]:
    """Each method's result, for every case of the batch."""
    analysis, rows = batch.analysis, np.flatnonzero(batch.solved)
    of_rule = turkstra_notes(analysis, batch.all_cases) if rows.size else texts(len(batch.solved))
    spreads: dict[Method | None, Spread] = {}
    results = []
    for i, method in enumerate(batch.methods):
        with at("methods", i):
            method.check(batch.problem)
        result = _by_method(method, batch)
        add_note(result.note, of_rule != "", lambda row: of_rule[row])
        if batch.resampling:
            resampled = method if _solves_repeats_itself(method, analysis.entry) else None
            if resampled not in spreads:
                spreads[resampled] = beta_spread(analysis, resampled, rows, batch.resampling)
            result = with_interval(result, spreads[resampled], batch.resampling)
        results.append(result)
    return results


def _solves_repeats_itself(method: Method, entry: Analysis) -> bool:
    """A slow one does not, unless pf is conditional, which FORM cannot give."""
    return method.effort() <= Form().effort() or not entry.has_design_point


def _by_method(method: Method, batch: Batch) -> Result:
    analysis, rows = batch.analysis, np.flatnonzero(batch.solved)
    with at("limit_state"):
        result = method.solve(batch.problem, analysis.context.seed)
    if analysis.entry.sensitivities and result.design_point:
        result = with_sensitivities(result, analysis, batch.problem, rows)
    result = with_gains(result, method, batch.problem, analysis)
    if batch.learnt:
        result = batch.learnt.applied(result)
    result = result.spread(
        batch.solved, "missing_input", "a value or a fit that it needs has no answer"
    )
    extra = dict(result.extra)
    if result.design_point and not analysis.entry.given:
        extra |= partial_factors(analysis, Trials(rows), result.design_point)
    return replace(result, extra=extra)


def _table(batch: Batch, results: list[Result]) -> Table:
    analysis, cases = batch.analysis, batch.analysis.cases
    names = [choice.name for choice in analysis.entry.methods]
    by_method = zip(names, results, strict=True)
    columns = _interleaved([_columns(name, result, batch.numbers) for name, result in by_method])
    if batch.target is not None:
        columns |= against_target(columns["beta"], np.repeat(batch.target, len(names)))
    if batch.weight is not None:
        columns["weight"] = np.repeat(batch.weight, len(names))
    about = {**about_design_values(analysis), "weight": Column("", WEIGHT)}
    if analysis.solver:
        about["evaluations"] = Column("", "The solver's runs, which all the cases share")
    notes = []
    if unused := analysis.unused():
        notes.append(f"the limit state does not use {listed(unused)}")
    for name in marking_unselected(cases):
        remedy = f"'where: {name}' leaves them out"
        notes.append(f"the cases include fits that were not selected; {remedy}")
    return result_table(
        cases.take(np.repeat(np.arange(len(cases)), len(names))),
        columns,
        keys=("method",) if len(names) > 1 else (),
        about=about,
        notes=tuple(notes),
        facts={METHODS: names, **as_fact(batch.period)},
    )


def _columns(method: str, result: Result, numbers: range) -> dict[str, Array]:
    return {
        "case": np.arange(numbers.start, numbers.stop),
        "method": texts(len(numbers), method),
        "beta": result.beta,
        "pf": result.pf,
        "log10_pf": result.log10_pf,
        "pf_cov": result.pf_cov,
        "evaluations": result.evaluations,
        "status": result.status,
        "note": result.note,
        **result.design_point_columns,
        **result.extra,
    }


def _interleaved(by_method: list[dict[str, Array]]) -> dict[str, Array]:
    """The methods' rows, case by case. A method that lacks a column has nulls in it."""
    if len(by_method) == 1:
        return by_method[0]
    examples = {name: values for columns in by_method for name, values in columns.items()}
    interleaved = {}
    for name, example in examples.items():
        blank = texts(len(example)) if example.dtype == object else np.full(len(example), np.nan)
        side_by_side = np.stack([columns.get(name, blank) for columns in by_method], axis=1)
        interleaved[name] = side_by_side.ravel()
    return interleaved
