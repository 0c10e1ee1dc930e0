"""``model: collapse_probability``: from a reserve strength ratio to an annual probability."""

from __future__ import annotations

from typing import Any, Literal

import numpy as np
from pydantic import Field

from reliab.calibration.inverse import solve_constant
from reliab.errors import InputError, at, listed, suggest
from reliab.methods.result import OK, texts
from reliab.probability.arrays import Array, floats, require
from reliab.stages.binding.periods import ONE_YEAR, as_fact
from reliab.stages.binding.quantities import chosen_rows, quantity, rows_of
from reliab.stages.binding.rows import warn_of_overlooked_columns
from reliab.stages.binding.scope import Scope
from reliab.stages.binding.target_periods import check_target_period
from reliab.stages.binding.wanted_units import yearly
from reliab.stages.columns import against_target, result_table
from reliab.stages.context import Context, Tables
from reliab.study.entry import Entry, Formula, Keys, Reference, Text
from reliab.subjects.jacket.formulas import collapse
from reliab.subjects.jacket.formulas.collapse import REGIONS, Hazard
from reliab.tables.grouping import grouped
from reliab.tables.table import ONE_CASE, Column

ABOUT = {
    "mean_rsr": Column("", "The mean strength over the reference load: rsr times bias"),
    "pf": Column("", "Annual probability of collapse"),
    "beta": Column("", "Annual reliability index"),
    "required_rsr": Column("", "The rsr at which beta would meet the target"),
}
#: How far the hazard's 100-year load may be from 1 before the user hears of it.
REFERENCE_GAP = 0.05
RSR_BOUNDS = 0.01, 50.0


class HazardCurve(Keys):
    """The annual probability of exceeding a load, as a multiple of the one that rsr refers to.
    A region's name will do.
    """

    region: Text | None = Field(None, description=f"One of {listed(REGIONS)}.")
    A: Formula | None = Field(None, description="With `E0`, the curve A exp(-load/E0).")
    E0: Formula | None = Field(None, description="The rise in load that is e times rarer.")
    table: Reference | None = Field(None, description="Or points of the curve, one a row.")
    load: Formula | None = Field(None, description="Their load over the reference load.")
    exceedance: Formula | None = Field(None, description="Their annual probability.")

    @classmethod
    def expand(cls, data: Any) -> Any:
        return {"region": data} if isinstance(data, str) else data

    def check(self) -> None:
        ways = (["region"], ["A", "E0"], ["table", "load", "exceedance"])
        if self.stated(*type(self).model_fields) not in ways:
            raise InputError("give a region; or 'A' and 'E0'; or 'table', 'load' and 'exceedance'")
        if self.region is not None and self.region not in REGIONS:
            raise InputError(f"unknown region '{self.region}'. {suggest(self.region, REGIONS)}")


class CollapseProbability(Entry):
    """Give `rsr` for its probability, `target_beta` for the ratio that it needs, or both."""

    model: Literal["collapse_probability"]
    source: Reference | None = Field(None, alias="from", description="The cases, if several.")
    where: Formula | None = Field(None, description="Keep the rows in which this holds.")
    rsr: Formula | None = Field(None, description="Collapse load over the 100-year load.")
    hazard: HazardCurve = Field(description="A region, `{A, E0}`, or a table of points.")
    bias: Formula | None = Field(None, description="The mean strength over the computed one; 1.")
    cov: Formula | None = Field(None, description="Of the strength, which is normal; 0.086.")
    target_beta: Formula | None = Field(None, description="For a year, such as `iso19902_l1`.")

    defaulted = ("bias", "cov")

    def check(self) -> None:
        if not self.stated("rsr", "target_beta"):
            raise InputError("give 'rsr', 'target_beta' or both")
        if self.where and not self.source:
            raise InputError("this needs a table under 'from'", key=("where",))


def run(entry: CollapseProbability, context: Context) -> Tables:
    cases = chosen_rows(entry.source, entry.where, context) if entry.source else ONE_CASE
    warn_of_overlooked_columns(cases, entry, context)
    cases = cases.unknown() if context.rehearsal else cases
    scope, size = Scope(context, cases), len(cases)
    with at("hazard"):
        hazard, reach = _hazard(entry.hazard, scope)

    def read(key: str, default: float) -> Array:
        if (expression := getattr(entry, key)) is None:
            return np.full(size, default)
        with at(key), rows_of(cases):
            values = quantity(scope, expression)
            if key == "cov":
                require((values >= 0) & (values < 1), "give at least 0 and below 1", values)
            else:
                require(values > 0, f"'{key}' must be above zero", values)
        return values

    bias, cov = read("bias", 1.0), read("cov", collapse.COV)
    results: dict[str, Any] = {}
    status, note, strengths = texts(size, OK), texts(size), []
    if entry.rsr:
        mean = read("rsr", np.nan) * bias
        log_pf = collapse.collapse_log_pf(hazard, mean, cov)
        beta = collapse.collapse_beta(hazard, mean, cov)
        results = {"mean_rsr": mean, "beta": beta, "pf": np.exp(log_pf)}
        results["log10_pf"] = log_pf / np.log(10)
        status[np.isnan(beta)] = "certain_failure"
        strengths.append(mean)
    if entry.target_beta:
        with at("target_beta"), rows_of(cases):
            target = scope.targets(entry.target_beta)
            check_target_period(entry.target_beta, scope, ONE_YEAR)
            require(
                target >= 1, "give a reliability index of at least 1, not a probability", target
            )
        results |= against_target(results["beta"], target) if entry.rsr else {"target_beta": target}
        needed = floats([])
        if size:
            solution = solve_constant(
                lambda rows, R: collapse.collapse_beta(hazard.take(rows), R, cov[rows]),
                target,
                *RSR_BOUNDS,
            )
            needed, unsolved = solution.value, solution.status != OK
            status[unsolved], note[unsolved] = solution.status[unsolved], solution.note[unsolved]
        results["required_rsr"] = needed / bias
        strengths.append(needed)
    outside = np.any([(mean < reach[0]) | (mean > reach[1]) for mean in strengths], axis=0)
    note[outside & (status == OK)] = "the strength is beyond the hazard's points, so it is extended"
    notes: tuple[str, ...] = ()
    centuries = np.atleast_1d(hazard.load_at(0.01))
    if (far := centuries[np.abs(centuries - 1) > REFERENCE_GAP]).size:
        notes = (
            f"the hazard's 100-year load is {far[0]:.3g}, not 1. Its loads must be divided by "
            "the same reference load as rsr",
        )
    table = result_table(
        cases if entry.source else None,
        results | {"status": status, "note": note},
        about=ABOUT,
        notes=notes,
        facts=as_fact(ONE_YEAR),
    )
    return {"": table.unknown(cases.likely_rows) if context.rehearsal else table}


def _hazard(stated: HazardCurve, cases: Scope) -> tuple[Hazard, tuple[float, float]]:
    """The curve, and the loads between which it is not an extension."""
    everywhere = 0.0, np.inf
    if stated.region:
        return Hazard.exponential(*REGIONS[stated.region]), everywhere
    if stated.A and stated.E0:
        A, E0 = (
            quantity(cases, e) if cases.columns_in(e) else cases.number(e)
            for e in (stated.A, stated.E0)
        )
        with rows_of(cases.rows):
            return Hazard.exponential(A, E0), everywhere
    assert stated.table and stated.load and stated.exceedance
    points = cases.context.table(stated.table).settled()
    scope = Scope(cases.context, points, passed_over=cases.rows)
    load = quantity(scope, stated.load)
    exceedance = quantity(scope, stated.exceedance, yearly(scope.resolve(stated.exceedance).unit))
    if not points.known:  # a rehearsal has no cases either, so any curve serves
        return Hazard.exponential(*next(iter(REGIONS.values()))), everywhere
    read = {*scope.columns_in(stated.load), *scope.columns_in(stated.exceedance)}
    for name in sorted(set(points.columns) - read):
        if cases.rows.lookup(name) and len(grouped(points, [name])) > 1:
            cases.context.warn(
                f"the hazard's points differ in '{name}', but all make one curve for every case. "
                f"Make an entry for each '{name}', with its own table of points"
            )
    order = np.argsort(load)
    with rows_of(points.take(order)):
        return Hazard.through(load[order], exceedance[order]), (load.min(), load.max())
