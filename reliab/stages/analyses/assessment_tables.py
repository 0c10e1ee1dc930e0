"""The side tables ``years`` and ``updated``. A case without an answer keeps its rows."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from reliab.methods.result import OK, Result, texts
from reliab.probability.arrays import floats
from reliab.stages.analyses.bound import BoundAnalysis
from reliab.stages.columns import result_table
from reliab.stages.context import Tables
from reliab.stages.facts import COLUMN_PERIODS, IN_ROWS_UNIT
from reliab.tables.table import Column, Table
lazy from reliab.methods.assessment.results import Assessment
lazy from reliab.methods.assessment.schedule import report_years
lazy from reliab.methods.assessment.summaries import Summary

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


def side_tables(
    found: Mapping[int, Assessment], main: Result, analysis: BoundAnalysis, first_case: int
) -> Tables:
    """``found`` is by row, for the cases that were solved."""
    entry, tables = analysis.entry, {}
    if entry.has_design_point:
        return {}
    rows = sorted({*found, *np.flatnonzero(~analysis.usable).tolist()})
    known = [(row, _of_row(found.get(row), main.status[row], analysis, row)) for row in rows]
    if entry.lifetime:
        tables["years"] = _years(known, analysis.cases, first_case)
    is_seen = entry.measured or entry.given or (entry.lifetime and entry.lifetime.survived)
    if is_seen and not entry.solver:
        tables["updated"] = _updated(known, analysis, first_case)
    return tables


def _of_row(found: Assessment | None, status: str, analysis: BoundAnalysis, row: int) -> Assessment:
    """With the case's ``status``, if that has a cause other than the sampling, such as a solver."""
    if not found:
        ages = analysis.history.ages(row) if analysis.history else None
        years = report_years(*ages) if ages else floats([np.nan])
        return Assessment.without_answer(years, status)
    if status == found.main.status[0]:
        return found
    return replace(found, annual=replace(found.annual, status=texts(len(found.years), status)))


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
    renewed = analysis.history.renewed if analysis.history else []
    once = [name for name in analysis.entry.variables if name not in renewed]
    unknown = dict.fromkeys(once, (Summary(), Summary()))
    known = [(row, replace(a, variables=a.variables or unknown)) for row, a in known]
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
