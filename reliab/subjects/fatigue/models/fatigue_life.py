"""``model: fatigue_life``: beta over the service life, from each joint's damage in a year."""

from __future__ import annotations

from functools import partial
from typing import Any, Literal, NamedTuple

import numpy as np
from pydantic import Field
from scipy import special

from reliab.calibration.service_life import FACTORS, design_factor, first_crossing
from reliab.errors import InputError, at
from reliab.probability.arrays import Array
from reliab.probability.expressions.tape import name_expression
from reliab.stages.binding.periods import ONE_YEAR, Years, as_fact
from reliab.stages.binding.scope import Scope
from reliab.stages.binding.target_periods import bind_target
from reliab.stages.binding.unread import unread_columns, warn_of_overlooked_columns
from reliab.stages.binding.wanted_units import RATIO
from reliab.stages.columns import Statuses, against_target, finite_or_missing
from reliab.stages.context import Context, Tables
from reliab.stages.doubts import warn_of_mixed_rows
from reliab.study.entry import Entry
from reliab.study.keys import Formula, Reference, Several, Text, Time
from reliab.study.variables import Variable
from reliab.subjects.fatigue.formulas.life import Miner
from reliab.subjects.fatigue.models import damages
from reliab.subjects.fatigue.models.climate import warn_of_derived_seas
from reliab.subjects.fatigue.models.joints import (
    NOT_NEGATIVE,
    POSITIVE,
    by_year,
    check_median,
    check_names,
    distributions,
    identified,
    joint_table,
    naming_columns,
    per_year,
    refuse_empty,
    values_of,
    whole_years,
)
from reliab.tables.building import with_columns
from reliab.tables.grouping import Groups, differs_within
from reliab.tables.table import Column, Table

ABOUT = {
    "damage_per_year": Column("", "Miner's sum in one year"),
    "beta": Column("", "The lowest beta of the service life, on the target's basis"),
    "beta_cumulative": Column("", "Beta of failure within the service life"),
    "beta_annual": Column("", "The lowest annual beta of the service life"),
    "target_year": Column("years", "When beta first falls to the target"),
    "design_fatigue_factor": Column("", "The computed life over the service life that it needs"),
}
#: A stated m may differ by this much from the one that the damages rest on.
SAME_SLOPE = 0.1


class FatigueLife(Entry):
    """Failure is Delta - T d B^m / A <= 0, after T years with the damage d in each."""

    model: Literal["fatigue_life"]
    damage: Reference = Field(description="A table of joints, or of their sea states.")
    damage_per_year: Formula = Field(
        name_expression("damage_per_year"),
        description="d; with `scatter` or `weight`, that of a whole year in the row's sea state.",
    )
    scatter: Reference | None = Field(None, description="Weights each row by its sea state.")
    weight: Formula | None = Field(None, description="Or the rows' own weights, in any scale.")
    by: Several[Text] | None = Field(
        None, description="Columns that name a joint. Without weights, its rows are added up."
    )
    service_life: Time = Field(description="Such as `25 years`.")
    variables: dict[str, Variable] = Field(
        description="`Delta`, Miner's sum at failure; `A`, the true endurance over the S-N "
        "curve's; and any factors on the stress, whose names start with `B`."
    )
    m: Formula = Field(
        name_expression("m_effective"), description="The S-N slope, to which B is raised."
    )
    target_beta: Formula | None = Field(None, description="A number, a built-in or a column.")
    basis: Literal["cumulative", "annual"] = Field(
        "cumulative", description="Which beta the target is for."
    )
    method: Literal["integration", "form"] = Field(
        "integration", description="Integration is exact; FORM is quicker."
    )

    @property
    def adds_rows(self) -> bool:
        """Whether several rows make one joint."""
        return bool(self.stated("scatter", "weight", "by"))

    def check(self) -> None:
        if self.scatter and self.weight:
            raise InputError("give only one of 'scatter' and 'weight'")
        check_names(self.variables, ("Delta", "A"))


class BoundLife(NamedTuple):
    given: Table  # the rows as they were read
    joints: Table
    damage: Array  # of each joint in a year
    lives: Array
    miner: Miner
    target: Array | None
    period: Years | None  # that beta is for


def run(entry: FatigueLife, context: Context) -> Tables:
    bound = bind(entry, context)
    with at("variables"):
        history = bound.miner.history(bound.damage, bound.lives.max(initial=1))
    cumulative, annual = map(finite_or_missing, history)
    main = _main(bound, _results(entry, bound, cumulative, annual))
    yearly = {
        "beta_cumulative": cumulative,
        "pf_cumulative": special.ndtr(-cumulative),
        "beta_annual": annual,
        "pf_annual": special.ndtr(-annual),
    }
    names = naming_columns(bound.joints if entry.adds_rows else bound.given, main)
    return {"": main, "years": by_year(names, bound.lives, yearly, {})}


def bind(entry: FatigueLife, context: Context) -> BoundLife:
    with at("damage"):
        given = context.table(entry.damage)
        refuse_empty(given)
    warn_of_overlooked_columns(given, entry, context)
    joints, damage = _joints(entry, given, context)
    scope = Scope(context, joints, passed_over=given)
    with at("service_life"):
        lives = whole_years(entry.service_life, scope)
    miner = _miner(entry, scope)
    of_lives = Years.of(lives, scope.columns_in(entry.service_life.amount))
    period = ONE_YEAR if entry.basis == "annual" else of_lives
    target = bind_target(entry.target_beta, scope, period)
    return BoundLife(given, joints, damage, lives, miner, target, period)


def _results(
    entry: FatigueLife, bound: BoundLife, cumulative: Array, annual: Array
) -> dict[str, Any]:
    """For each joint, from its betas by year."""
    lives = bound.lives
    in_service = np.arange(annual.shape[1]) < lives[:, None]
    at_the_end = cumulative[np.arange(len(lives)), lives - 1]
    lowest_annual = annual.min(axis=1, where=in_service, initial=np.inf)
    beta = lowest_annual if entry.basis == "annual" else at_the_end
    results: dict[str, Any] = {
        "damage_per_year": bound.damage,
        "beta": beta,
        "pf": special.ndtr(-beta),
        "beta_cumulative": at_the_end,
        "beta_annual": lowest_annual,
    }
    statuses = Statuses(len(beta))
    if bound.target is not None:
        target_year, factor = _for_target(entry, bound, bound.target, annual)
        results |= against_target(beta, bound.target)
        results |= {"target_year": target_year, "design_fatigue_factor": factor}
        statuses.mark(
            np.isnan(factor) & ~np.isnan(bound.target),
            "unreachable",
            f"no design fatigue factor from {FACTORS[0]:g} to {FACTORS[1]:g} gives the target. A "
            "normal Delta limits beta to 1/cov",
        )
    statuses.mark(np.isnan(beta), "not_converged", "some years have no beta")
    statuses.mark(bound.damage == 0, "no_damage", "without damage there is no beta")
    return results | statuses.columns


def _for_target(
    entry: FatigueLife, bound: BoundLife, target: Array, annual: Array
) -> tuple[Array, Array]:
    """When beta falls to the target, and the design fatigue factor that would just meet it."""
    beta_at = partial(bound.miner.at, annual=entry.basis == "annual")
    factor = design_factor(beta_at, target, bound.lives)
    damage = np.where(bound.damage > 0, bound.damage, np.nan)
    if entry.basis == "annual":
        return first_crossing(beta_at, target, damage, annual), factor
    return 1 / (factor * damage), factor


def _main(bound: BoundLife, results: dict[str, Any]) -> Table:
    joints = bound.joints
    kept = [name for name in joints.columns if name != "damage_per_year" or name in joints.keys]
    facts = {name: fact for name, fact in joints.facts.items() if name == "paris_exponent"}
    given = Table.of(joints.to_dict(kept), about=joints.about, keys=joints.keys)
    return joint_table(given, results, about=ABOUT, facts=facts | as_fact(bound.period))


def _joints(entry: FatigueLife, table: Table, context: Context) -> tuple[Table, Array]:
    """The joints, and the damage of each in a year."""
    scope = Scope(context, table)
    with at("damage_per_year"):
        rate = per_year(entry.damage_per_year, scope, NOT_NEGATIVE)
    if not entry.adds_rows:
        if table.is_result("share") and table.is_result("probability"):
            context.warn(
                "each row holds one sea state's part of the damage, and is judged as a joint. Give "
                "'by' to add them up"
            )
        return identified(table), rate
    with at("by"):
        joints, groups = damages.joints_in(table, entry.by)
    warn_of_mixed_rows(table, groups, context)
    if (spot := table.lookup("hotspot")) and differs_within(table, groups, spot):
        context.warn(f"the damages of different hot spots are taken together. Add '{spot}' to 'by'")
    if not (entry.weight or entry.scatter):
        _warn_of_unused_weights(table, entry, context)
        if table.is_result("days_observed") and len(groups) < len(table):
            context.warn(
                "each row's damage is that of a whole year like its record, and the rows are added "
                "up. For states or parts of one record, give a 'weight', such as days_observed"
            )
    if entry.weight:
        with at("weight"):
            weights = values_of(entry.weight, scope, NOT_NEGATIVE, "")
            in_percent = scope.about(entry.weight).unit == "%"
            rate = rate * damages.normalised(
                weights, joints, groups, context, in_percent=in_percent
            )
    if entry.scatter:
        with at("scatter"):
            scatter = context.table(entry.scatter)
            rate = rate * damages.occurrences(table, scatter, joints, groups, context)
            warn_of_derived_seas(table, context)
            warn_of_derived_seas(scatter, context)
    if (entry.weight or entry.scatter) and {"probability", "share"} <= set(table.columns):
        raise InputError(
            "spectral_damage has weighted these damages already. Give only 'by', to add them up",
            key=("damage",),
        )
    totals = np.bincount(groups.of_row, rate).astype(float)
    return _with_mean_slope(joints, table, groups, rate), totals


def _with_mean_slope(joints: Table, table: Table, groups: Groups, rate: Array) -> Table:
    """A sum of damages grows with the stress by the mean of their slopes, each in its share."""
    if not table.is_result("m_effective") or "m_effective" in joints.columns:
        return joints
    slopes = table.numbers("m_effective", missing=True)
    mean = np.where(groups.total(rate) > 0, groups.mean(slopes, rate), slopes[groups.first])
    return with_columns(
        joints, {"m_effective": mean}, {"m_effective": table.column_about("m_effective")}
    )


def _warn_of_unused_weights(table: Table, entry: FatigueLife, context: Context) -> None:
    for name in unread_columns(table, entry, context):
        if name.casefold() in ("probability", "occurrence", "weight"):
            context.warn(
                f"the rows' damages are added up as they stand, without the column '{name}'. If "
                f"each is for a whole year in its sea state, give 'weight: {name}'"
            )


def _miner(entry: FatigueLife, scope: Scope) -> Miner:
    joints = scope.rows
    variables = distributions(entry.variables, scope, dict.fromkeys(entry.variables, RATIO))
    for name, variable in variables.items():
        check_median(name, variable, joints, 0.01, 100, "State it as a ratio, near one")
    factors = [variable for name, variable in variables.items() if name.startswith("B")]
    m = np.ones(len(joints))
    if factors:
        if not entry.stated("m") and not scope.knows("m_effective"):
            raise InputError("give 'm', the slope of the S-N curve that the damages rest on")
        with at("m"):
            m = values_of(entry.m, scope, POSITIVE)
        _warn_of_another_slope(m, scope)
    miner = Miner.of(variables["Delta"], variables["A"], factors, m, entry.method)
    if not miner.load.log_spread()[1].all():
        raise InputError("give at least one of them a spread", key=("variables",))
    return miner


def _warn_of_another_slope(m: Array, scope: Scope) -> None:
    joints = scope.rows
    if not joints.is_result("m_effective"):
        return
    effective = joints.numbers("m_effective", missing=True)
    if (rows := np.flatnonzero(np.abs(m - effective) > SAME_SLOPE)).size:
        scope.context.warn(
            f"m is {m[rows[0]]:g}, but the damage goes with the stress to the power "
            f"{effective[rows[0]]:.3g}. Leave 'm' out to use the column 'm_effective'"
        )
