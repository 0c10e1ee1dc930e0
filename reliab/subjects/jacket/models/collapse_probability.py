"""``model: collapse_probability``: from a reserve strength ratio to an annual probability."""

from __future__ import annotations

from typing import Any, Literal, NamedTuple

import numpy as np
from pydantic import Field

from reliab.calibration.inverse import solve_constant
from reliab.errors import InputError, at, listed, suggest
from reliab.methods.result import OK
from reliab.probability.arrays import Array, require
from reliab.probability.expressions.tape import Expression
from reliab.stages.binding.periods import ONE_YEAR, as_fact
from reliab.stages.binding.quantities import chosen_rows, quantity, rows_of
from reliab.stages.binding.scope import Scope
from reliab.stages.binding.target_periods import bind_target
from reliab.stages.binding.unread import warn_of_overlooked_columns
from reliab.stages.binding.wanted_units import yearly
from reliab.stages.columns import Statuses, add_note, against_target, result_table
from reliab.stages.context import Context, Tables
from reliab.study.entry import Entry
from reliab.study.keys import Formula, Keys, Reference, Text
from reliab.subjects.jacket.formulas import collapse
from reliab.subjects.jacket.formulas.collapse import REGIONS, Hazard
from reliab.tables.grouping import grouped
from reliab.tables.table import Column, Table

ABOUT = {
    "mean_rsr": Column("", "The mean strength over the reference load: rsr times bias"),
    "pf": Column("", "Annual probability of collapse"),
    "beta": Column("", "Annual reliability index"),
    "required_rsr": Column("", "The rsr at which beta would meet the target"),
}
#: How far the hazard's 100-year load may be from 1 before the user hears of it.
REFERENCE_GAP = 0.05
RSR_BOUNDS = 0.01, 50.0
#: Where there is no case any curve serves. This one has its 100-year load at 1.
_HAZARD_OF_NO_CASE = Hazard.exponential(0.01 * np.exp(10), 0.1)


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


class BoundHazard(NamedTuple):
    curve: Hazard
    #: The loads between which the curve is given, and not extended.
    least_load: float = 0.0
    greatest_load: float = np.inf


class BoundCollapse(NamedTuple):
    cases: Table
    hazard: BoundHazard
    bias: Array
    cov: Array
    rsr: Array | None
    target: Array | None


def run(entry: CollapseProbability, context: Context) -> Tables:
    cases, hazard, bias, cov, rsr, target = bind(entry, context)
    results: dict[str, Any] = {}
    statuses = Statuses(len(cases))
    strengths = []
    if rsr is not None:
        mean = rsr * bias
        log_pf = collapse.collapse_log_pf(hazard.curve, mean, cov)
        beta = collapse.collapse_beta(hazard.curve, mean, cov)
        results = {
            "mean_rsr": mean,
            "beta": beta,
            "pf": np.exp(log_pf),
            "log10_pf": log_pf / np.log(10),
        }
        statuses.mark(np.isnan(beta), "certain_failure")
        strengths.append(mean)
    if target is not None:
        needed = _needed_strength(hazard.curve, cov, target, statuses)
        results |= {"target_beta": target} if rsr is None else against_target(beta, target)
        results["required_rsr"] = needed / bias
        strengths.append(needed)
    by_case = np.stack(strengths)
    extended = ((by_case < hazard.least_load) | (by_case > hazard.greatest_load)).any(axis=0)
    words = "the strength is beyond the hazard's points, so it is extended"
    add_note(statuses.note, extended & statuses.ok, words)
    table = result_table(cases, results | statuses.columns, about=ABOUT, facts=as_fact(ONE_YEAR))
    return {"": table}


def bind(entry: CollapseProbability, context: Context) -> BoundCollapse:
    cases = chosen_rows(entry.source, entry.where, context) if entry.source else context.lone_case
    warn_of_overlooked_columns(cases, entry, context)
    scope = Scope(context, cases)
    with at("hazard"):
        hazard = _hazard(entry.hazard, scope)
    _warn_of_other_reference(hazard.curve, context)

    def positive(key: str) -> Array:
        with at(key), rows_of(cases):
            values = quantity(scope, getattr(entry, key))
            require(values > 0, f"'{key}' must be above zero", values)
        return values

    bias = positive("bias") if entry.bias else np.ones(len(cases))
    cov = np.full(len(cases), collapse.COV)
    if entry.cov:
        with at("cov"), rows_of(cases):
            cov = quantity(scope, entry.cov)
            require((cov >= 0) & (cov < 1), "give at least 0 and below 1", cov)
    rsr = positive("rsr") if entry.rsr else None
    if (target := bind_target(entry.target_beta, scope, ONE_YEAR)) is not None:
        with at("target_beta"), rows_of(cases):
            rule = "give a reliability index of at least 1, not a probability"
            require(target >= 1, rule, target)
    return BoundCollapse(cases, hazard, bias, cov, rsr, target)


def _needed_strength(hazard: Hazard, cov: Array, target: Array, statuses: Statuses) -> Array:
    """The mean strength, over the reference load, at which beta meets the target."""
    if not target.size:
        return target

    def beta_at(rows: Array, strength: Array) -> Array:
        return collapse.collapse_beta(hazard.take(rows), strength, cov[rows])

    solution = solve_constant(beta_at, target, *RSR_BOUNDS)
    statuses.mark(solution.status != OK, solution.status, solution.note)
    return solution.value


def _hazard(stated: HazardCurve, cases: Scope) -> BoundHazard:
    if stated.region:
        return BoundHazard(Hazard.exponential(*REGIONS[stated.region]))
    if not (stated.A and stated.E0):
        return _hazard_through_points(stated, cases)

    def read(expression: Expression) -> Array | float:
        follows_the_case = cases.columns_in(expression)
        return quantity(cases, expression) if follows_the_case else cases.number(expression)

    A, E0 = read(stated.A), read(stated.E0)
    with rows_of(cases.rows):
        return BoundHazard(Hazard.exponential(A, E0))


def _hazard_through_points(stated: HazardCurve, cases: Scope) -> BoundHazard:
    assert stated.table and stated.load and stated.exceedance
    points = cases.context.table(stated.table)
    scope = Scope(cases.context, points, passed_over=cases.rows)
    load = quantity(scope, stated.load)
    exceedance = quantity(scope, stated.exceedance, yearly(scope.resolve(stated.exceedance).unit))
    if not len(cases.rows):
        return BoundHazard(_HAZARD_OF_NO_CASE)
    read = {*scope.columns_in(stated.load), *scope.columns_in(stated.exceedance)}
    for name in sorted(set(points.columns) - read):
        if cases.rows.lookup(name) and len(grouped(points, [name])) > 1:
            cases.context.warn(
                f"the hazard's points differ in '{name}', but all make one curve for every case. "
                f"Make an entry for each '{name}', with its own table of points"
            )
    order = np.argsort(load)
    with rows_of(points.take(order)):
        return BoundHazard(Hazard.through(load[order], exceedance[order]), load.min(), load.max())


def _warn_of_other_reference(hazard: Hazard, context: Context) -> None:
    once_a_century = np.atleast_1d(hazard.load_at(0.01))
    if (far := once_a_century[np.abs(once_a_century - 1) > REFERENCE_GAP]).size:
        context.warn(
            f"the hazard's 100-year load is {far[0]:.3g}, not 1. Its loads must be divided by "
            "the same reference load as rsr"
        )
