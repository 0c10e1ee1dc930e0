"""What an analysis says of a standing structure: further columns, ``years`` and ``updated``."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from reliab.methods.auto import VariablesAlone
from reliab.methods.method import Method
from reliab.methods.result import OK, Result, texts
from reliab.probability.arrays import Array, floats
from reliab.probability.history import History
from reliab.probability.problem import Problem
from reliab.stages.analyses.bound import BoundAnalysis
from reliab.stages.columns import add_note, result_table
from reliab.stages.context import Tables
from reliab.stages.facts import COLUMN_PERIODS, IN_ROWS_UNIT
from reliab.tables.table import Column, Table
lazy from reliab.methods.assessment.results import Assessment

_OF_YEARS = {
    "year": Column("years", "The age at the end of the year"),
    "pf_annual": Column("", "Probability of failure in the year, given survival so far"),
    "beta_annual": Column("", "Beta of pf_annual"),
    "pf_cumulative": Column("", "Probability of failure by then, after the years survived"),
    "beta_cumulative": Column("", "Beta of pf_cumulative"),
    "pf_annual_cov": Column("", "Coefficient of variation of pf_annual"),
    "pf_cumulative_cov": Column("", "Coefficient of variation of pf_cumulative"),
}
_STATISTICS = {
    "mean": "Mean",
    "std": "Standard deviation",
    "low": "5% fractile",
    "median": "Median",
    "high": "95% fractile",
}
_WHEN = {"before": "as it is stated", "after": "after what has been seen"}


def with_gains(result: Result, method: Method, problem: Problem, analysis: BoundAnalysis) -> Result:
    """With beta as it would be without the readings and without `given`, and the risk of that."""
    entry, seed, extra = analysis.entry, analysis.context.seed, dict(result.extra)
    if entry.solver:  # whose runs say nothing of those
        return result
    if entry.measured and problem.history:
        unmeasured = History(problem.history.lifetime) if entry.lifetime else None
        extra["beta_unmeasured"] = _beta(method.solve(replace(problem, history=unmeasured), seed))
        extra["readings"] = floats(sum(each.count for each in problem.history.readings))
    if problem.given:
        untested = replace(problem, given=None)
        extra["beta_untested"] = _beta(method.solve(untested, seed))
        if not problem.history:
            observed = method.solve(untested.with_limit_state(problem.given), seed)
            extra |= _chances_of_test(extra["p_given"], observed)
    return replace(result, extra=extra)


def _chances_of_test(p_given: Array, observed: Result) -> dict[str, Array]:
    """Each has its own estimate, of which the smaller is the more exact and so gives the other."""
    pf_test = np.where(observed.status == OK, np.exp(observed.log_ps), np.nan)
    pf_test = np.where(p_given < 0.5, 1 - p_given, pf_test)
    is_from_risk = (p_given >= 0.5) & np.isfinite(pf_test)
    return {"p_given": np.where(is_from_risk, 1 - pf_test, p_given), "pf_test": pf_test}


def _beta(result: Result) -> Array:
    return np.where(result.status == OK, result.beta, np.nan)


def assessments_of(
    results: Sequence[Result], problem: Problem, analysis: BoundAnalysis, solved: Array
) -> list[Assessment]:
    """For the ``solved`` cases, which ``problem`` holds. The results get any contradictions."""
    entry = analysis.entry
    if entry.has_history:
        found = list(results[0].details["assessment"][solved])
    elif problem.given and not entry.solver:
        observed = replace(problem, limit_state=problem.given, history=History())
        found = list(VariablesAlone().solve(observed, analysis.context.seed).details["assessment"])
    else:
        return []
    words = texts(len(solved))
    words[solved] = ["; ".join(getattr(each, "contradictions", ())) for each in found]
    for result in results:
        add_note(result.note, words != "", words.__getitem__)
    if (words != "").any():
        analysis.context.warn(
            "what has been seen contradicts the model; the column 'note' says where. Check the "
            "values and their units, and whether the variables are stated too narrowly"
        )
    return found


def side_tables(
    found: Sequence[Assessment], analysis: BoundAnalysis, rows: Array, first_case: int
) -> Tables:
    """``rows`` are those of the cases that were assessed."""
    entry, tables = analysis.entry, {}
    known = [(row, each) for row, each in zip(rows.tolist(), found, strict=False) if each]
    if entry.lifetime:
        tables["years"] = _years(known, analysis.cases, first_case)
    is_seen = entry.measured or entry.given or (entry.lifetime and entry.lifetime.survived)
    if is_seen and not entry.solver:
        tables["updated"] = _updated(known, analysis, first_case)
    return tables


def _years(known: list[tuple[int, Assessment]], cases: Table, first_case: int) -> Table:
    rows = np.repeat(np.array([row for row, _ in known], int), [len(a.years) for _, a in known])
    nothing = Result.of(np.empty(0))
    annual = Result.join([nothing, *(each.annual for _, each in known)])
    cumulative = Result.join([nothing, *(each.cumulative for _, each in known)])
    columns = {
        "case": first_case + rows,
        "year": np.concatenate([np.empty(0), *(each.years for _, each in known)]),
        "pf_annual": annual.pf,
        "beta_annual": annual.beta,
        "pf_cumulative": cumulative.pf,
        "beta_cumulative": cumulative.beta,
        "pf_annual_cov": annual.pf_cov,
        "pf_cumulative_cov": cumulative.pf_cov,
        "status": np.where(annual.status == OK, cumulative.status, annual.status),
    }
    facts = {COLUMN_PERIODS: {"beta_annual": [1.0, 1.0]}}
    keys = _keys(cases, "year")
    return result_table(cases.take(rows), columns, keys=keys, about=_OF_YEARS, facts=facts)


def _updated(
    known: list[tuple[int, Assessment]], analysis: BoundAnalysis, first_case: int
) -> Table:
    stated = analysis.variables.by_name
    listed = [(row, name, a) for row, a in known for name in a.variables if name in stated]
    rows = np.array([row for row, _, _ in listed], int)
    units = {name: each.unit.text if each.unit else "" for name, each in stated.items()}
    columns = {
        "case": first_case + rows,
        "variable": texts(len(rows), [name for _, name, _ in listed]),
        "unit": texts(len(rows), [units[name] for _, name, _ in listed]),
    }
    about = {"variable": Column("", "One that is drawn once"), "unit": Column("", "Of its values")}
    for statistic, words in _STATISTICS.items():
        for i, (when, meaning) in enumerate(_WHEN.items()):
            values = [getattr(each.variables[name][i], statistic) for _, name, each in listed]
            columns[f"{statistic}_{when}"] = floats(values)
            about[f"{statistic}_{when}"] = Column("", f"{words} of the variable {meaning}")
    columns["status"] = texts(len(rows), [each.variables_status for _, _, each in listed])
    facts = {IN_ROWS_UNIT: [f"{statistic}_{when}" for statistic in _STATISTICS for when in _WHEN]}
    keys = _keys(analysis.cases, "variable")
    return result_table(analysis.cases.take(rows), columns, keys=keys, about=about, facts=facts)


def _keys(cases: Table, own: str) -> list[str]:
    return [own] if cases.keys or not cases.columns else ["case", own]
