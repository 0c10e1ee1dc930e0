"""``model: fatigue_life``: beta over the service life, from each joint's damage in a year."""

from __future__ import annotations

from functools import partial
from typing import Any, Literal

import numpy as np
from pydantic import Field
from scipy import special

from reliab.calibration.service_life import FACTORS, design_factor, first_crossing
from reliab.errors import InputError, at
from reliab.methods.result import OK, texts
from reliab.probability.arrays import Array
from reliab.probability.expressions.tape import name_expression
from reliab.stages.binding.periods import ONE_YEAR, Years, as_fact
from reliab.stages.binding.rows import changes_within, columns_named, warn_of_overlooked_columns
from reliab.stages.binding.scope import Scope
from reliab.stages.binding.target_periods import check_target_period
from reliab.stages.binding.wanted_units import RATIO
from reliab.stages.columns import against_target
from reliab.stages.context import Context, Tables
from reliab.stages.doubts import warn_of_mixed_rows
from reliab.study.analyses import Variable
from reliab.study.entry import Entry, Formula, Reference, Several, Text, Time
from reliab.subjects.fatigue.formulas.life import Miner
from reliab.subjects.fatigue.models import damages
from reliab.subjects.fatigue.models.climate import warn_of_derived_seas
from reliab.subjects.fatigue.models.joints import (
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

    def check(self) -> None:
        if self.scatter and self.weight:
            raise InputError("give only one of 'scatter' and 'weight'")
        check_names(self.variables, ("Delta", "A"))


def run(entry: FatigueLife, context: Context) -> Tables:
    notes: list[str] = []
    with at("damage"):
        given = context.table(entry.damage).settled()
        refuse_empty(given)
    warn_of_overlooked_columns(given, entry, context)
    joints, rate = _joints(entry, given, context, notes)
    scope = Scope(context, joints, passed_over=given)
    with at("service_life"):
        lives = whole_years(entry.service_life, scope)
    miner = _miner(entry, scope)
    with at("target_beta"):
        target = scope.targets(entry.target_beta) if entry.target_beta else None
    of_lives = Years.of(lives, scope.columns_in(entry.service_life.amount))
    period = ONE_YEAR if entry.basis == "annual" else of_lives
    if entry.target_beta:
        check_target_period(entry.target_beta, scope, period)
    if context.rehearsal:
        joints, rate, lives = joints.unknown(), rate[:0], lives[:0]
        target = None if target is None else target[:0]
    with at("variables"):
        cumulative, annual = (
            np.where(np.isfinite(b), b, np.nan) for b in miner.history(rate, lives.max(initial=1))
        )
    in_service = np.arange(annual.shape[1]) < lives[:, None]
    both = {
        "beta_cumulative": cumulative[np.arange(len(lives)), lives - 1],
        "beta_annual": annual.min(axis=1, where=in_service, initial=np.inf),
    }
    beta = both[f"beta_{entry.basis}"]
    status, note = texts(len(rate), OK), texts(len(rate))
    results: dict[str, Any] = {"damage_per_year": rate, "beta": beta, "pf": special.ndtr(-beta)}
    results |= both
    if target is not None:
        results |= against_target(beta, target)
        is_annual = entry.basis == "annual"
        beta_at = partial(miner.at, annual=is_annual)
        factor = design_factor(beta_at, target, lives)
        damaging = np.where(rate > 0, rate, np.nan)
        results["target_year"] = (
            first_crossing(beta_at, target, damaging, annual)
            if is_annual
            else 1 / (factor * damaging)
        )
        results["design_fatigue_factor"] = factor
        unreached = np.isnan(factor) & ~np.isnan(target)
        status[unreached] = "unreachable"
        note[unreached] = (
            f"no design fatigue factor from {FACTORS[0]:g} to {FACTORS[1]:g} gives the target. A "
            "normal Delta limits beta to 1/cov"
        )
    status[np.isnan(beta)], note[np.isnan(beta)] = "not_converged", "some years have no beta"
    status[rate == 0], note[rate == 0] = "no_damage", "without damage there is no beta"
    yearly = {
        f"{what}_{basis}": values
        for basis, betas in (("cumulative", cumulative), ("annual", annual))
        for what, values in (("beta", betas), ("pf", special.ndtr(-betas)))
    }
    results |= {"status": status, "note": note}
    kept = [name for name in joints.columns if name != "damage_per_year" or name in joints.keys]
    main = joint_table(
        Table.of(joints.to_dict(kept), about=joints.about, keys=joints.keys),
        results,
        about=ABOUT,
        notes=tuple(notes),
        facts={k: v for k, v in joints.facts.items() if k == "paris_exponent"} | as_fact(period),
    )
    tables = {
        "": main,
        "years": by_year(
            naming_columns(joints if entry.stated("scatter", "weight", "by") else given, main),
            lives,
            yearly,
            {},
        ),
    }
    if context.rehearsal:
        return {name: table.unknown(joints.likely_rows) for name, table in tables.items()}
    return tables


def _joints(
    entry: FatigueLife, table: Table, context: Context, notes: list[str]
) -> tuple[Table, Array]:
    """The joints, and the damage of each in a year."""
    scope = Scope(context, table)
    with at("damage_per_year"):
        rate = per_year(entry.damage_per_year, scope, lambda d: d >= 0, "it must be 0 or more")
    if not entry.stated("scatter", "weight", "by"):
        if table.is_result("share") and table.is_result("probability"):
            context.warn(
                "each row holds one sea state's part of the damage, and is judged as a joint. Give "
                "'by' to add them up"
            )
        return identified(table), rate
    with at("by"):
        joints, groups = damages.joints_in(table, entry.by)
    warn_of_mixed_rows(table, groups, context)
    if (spot := table.lookup("hotspot")) and changes_within(table, groups, spot).size:
        context.warn(f"the damages of different hot spots are taken together. Add '{spot}' to 'by'")
    if not (entry.weight or entry.scatter):
        _warn_of_unused_weights(table, entry, context)
    if entry.weight:
        with at("weight"):
            weights = values_of(entry.weight, scope, lambda w: w >= 0, "it must be 0 or more", "")
            in_percent = scope.about(entry.weight).unit == "%"
            rate = rate * damages.normalised(weights, joints, groups, notes, in_percent=in_percent)
    if entry.scatter:
        with at("scatter"):
            scatter = context.table(entry.scatter).settled()
            rate = rate * damages.occurrences(table, scatter, joints, groups, notes)
            warn_of_derived_seas(table, context)
            warn_of_derived_seas(scatter, context)
    if (entry.weight or entry.scatter) and {"probability", "share"} <= set(table.columns):
        raise InputError(
            "spectral_damage has weighted these damages already. Give only 'by', to add them up",
            key=("damage",),
        )
    return joints, np.bincount(groups.of_row, rate).astype(float)


def _warn_of_unused_weights(table: Table, entry: FatigueLife, context: Context) -> None:
    read = columns_named(table, entry, context)
    for name in table.columns:
        is_weight = name.casefold() in ("probability", "occurrence", "weight")
        if is_weight and name not in read and not table.is_result(name):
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
            m = values_of(entry.m, scope, lambda m: m > 0, "it must be above zero")
        _warn_of_another_slope(m, scope)
    miner = Miner.of(variables["Delta"], variables["A"], factors, m, entry.method)
    if not miner.load.log_spread()[1].all():
        raise InputError("give at least one of them a spread", key=("variables",))
    return miner


def _warn_of_another_slope(m: Array, scope: Scope) -> None:
    joints = scope.rows
    if not joints.is_result("m_effective") or not joints.known:
        return
    effective = joints.numbers("m_effective", missing=True)
    if (rows := np.flatnonzero(np.abs(m - effective) > SAME_SLOPE)).size:
        scope.context.warn(
            f"m is {m[rows[0]]:g}, but the damage goes with the stress to the power "
            f"{effective[rows[0]]:.3g}. Leave 'm' out to use the column 'm_effective'"
        )
