"""``model: spectral_damage``: a year's damage from a scatter diagram and transfer functions."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any, Literal

import numpy as np
from pydantic import Field

from reliab.errors import InputError, at
from reliab.probability.arrays import Array, require
from reliab.probability.expressions.tape import Expression, name_expression
from reliab.stages.binding.rows import (
    columns_named,
    group_scope,
    shared_within,
    warn_of_replaced_columns,
)
from reliab.stages.binding.scope import Scope
from reliab.stages.binding.wanted_units import RATIO, warn_if_derived
from reliab.stages.columns import labels, result_table
from reliab.stages.context import Context, Tables
from reliab.study.entry import Entry, Formula, Keys, Reference, Text, formula
from reliab.subjects.fatigue.formulas.curves import SNCurve, curve_named
from reliab.subjects.fatigue.formulas.damage import Damage, yearly_damage
from reliab.subjects.fatigue.formulas.ranges import ratio
from reliab.subjects.fatigue.formulas.response import Response, adequacy
from reliab.subjects.fatigue.formulas.spectra import PERIODS, Seas, period_ratio
from reliab.subjects.fatigue.models.climate import Climate, warn_of_derived_seas
from reliab.subjects.fatigue.models.joints import values_of
from reliab.subjects.fatigue.models.transfer import Functions, described, warnings
from reliab.tables.dimensions import Unit
from reliab.tables.grouping import grouped
from reliab.tables.table import Column, Table

ABOUT = {
    "damage_per_year": Column("", "Miner's sum in one year"),
    "life_years": Column("years", "The time in which the damage reaches one"),
    "m_effective": Column("", "The power of the stress to which the damage is proportional"),
    "cycles_per_year": Column("", "Stress cycles in one year"),
    "equivalent_stress": Column("MPa", "The constant range that grows a crack equally fast"),
    "probability": Column("", "The share of the time"),
    "share": Column("", "The share of the hot spot's damage"),
}
_LIKE_A_THICKNESS = re.compile(r"t|t_.*|thk|.*thick.*|wall.*", re.IGNORECASE)


class Spectrum(Keys):
    type: Literal["jonswap", "pm", "pierson_moskowitz"] = Field(description="The wave spectrum.")
    gamma: Formula | None = Field(None, description="JONSWAP's peak enhancement, 1 to 7; 3.3.")

    @classmethod
    def expand(cls, data: Any) -> Any:
        return {"type": data} if isinstance(data, str) else data

    def check(self) -> None:
        if self.gamma and self.type != "jonswap":
            raise InputError("only jonswap has a gamma", key=("gamma",))


class Curve(Keys):
    """A built-in curve's name, or your own: log10 N = log_a - m log10(S), for ranges in MPa."""

    name: str | None = Field(None, description="A built-in curve, such as `dnv_2016_d_air`.")
    m: Formula | None = Field(None, description="The slope at high stresses.")
    log_a: Formula | None = Field(None, description="log10 of that slope's intercept.")
    m2: Formula | None = Field(None, description="The slope beyond the knee.")
    log_a2: Formula | None = Field(None, description="Its intercept; by default the slopes meet.")
    knee: Formula | None = Field(None, description="The cycles at which the slope changes.")
    cutoff: Formula | None = Field(None, description="The range below which there is no damage.")
    t_ref: Formula | None = Field(None, description="The reference thickness, in mm.")
    k: Formula | None = Field(None, description="The thickness exponent.")

    @classmethod
    def expand(cls, data: Any) -> Any:
        return {"name": data} if isinstance(data, str) else data

    def check(self) -> None:
        if self.name:
            curve = curve_named(self.name)
            for key in self.stated("m", "log_a", "m2", "log_a2", "knee"):
                raise InputError("only cutoff, t_ref and k can change a built-in", key=(key,))
            if curve.t_ref:
                return
        elif not (self.m and self.log_a):
            raise InputError("name a built-in curve, or give 'm' and 'log_a'")
        if (self.m2 or self.knee or self.log_a2) and not (self.m2 and self.knee):
            raise InputError("a second slope needs both 'm2' and 'knee'")
        if len(self.stated("t_ref", "k")) == 1:
            raise InputError("a thickness correction needs both 't_ref' and 'k'")

    def built(self, scope: Scope) -> SNCurve:
        units = {"cutoff": "MPa", "t_ref": "mm"}
        stated: dict[str, Any] = {
            key: scope.number(value, units.get(key, ""))
            for key, value in self
            if isinstance(value, Expression)
        }
        if not self.name:
            return SNCurve(**stated)
        if self.k:
            stated["k_high_scf"] = None  # the user's exponent holds at any SCF
        return replace(curve_named(self.name), **stated)


class SpectralDamage(Entry):
    """Fatigue damage at hot spots, from a scatter diagram and transfer functions."""

    model: Literal["spectral_damage"]
    scatter: Reference = Field(
        description="Sea states: hs, tz or tp or te, probability, [heading]."
    )
    transfer: Reference = Field(
        description="hotspot, frequency, stress (MPa per m, as amplitudes), [heading], [joint]."
    )
    frequency_unit: Literal["Hz", "rad/s"] | None = Field(
        None, description="Needed unless the column of frequencies states it."
    )
    spectrum: Spectrum = Field(description="`pm`, or `{type: jonswap, gamma: 3.3}`.")
    sn_curve: Curve = Field(description="A built-in's name, or such as `{m: 3, log_a: 12.164}`.")
    method: Literal["narrow_band", "dirlik", "wirsching_light"] = Field(
        "narrow_band", description="How the stress ranges follow from the spectrum."
    )
    headings: dict[Text, Formula] = Field(
        {}, description="A weight for each heading; by default the diagram's, or else equal ones."
    )
    hotspots: Reference | None = Field(
        None, description="A table with a row for each hotspot: [joint], [scf], [thickness], ..."
    )
    scf: Formula | None = Field(
        None, description="The stress concentration factor; by default the column `scf`, or 1."
    )
    thickness: Formula | None = Field(
        None, description="In mm; by default the column `thickness`, or no correction."
    )
    paris_exponent: Formula = Field(
        formula(3), description="The power of the ranges that `equivalent_stress` averages."
    )

    defaulted = ("scf", "thickness", "paris_exponent")


def run(entry: SpectralDamage, context: Context) -> Tables:
    tables, notes = {}, list[str]()
    for key in entry.stated("scatter", "transfer", "hotspots"):
        with at(key):
            tables[key] = context.table(getattr(entry, key)).settled()
    known = all(table.known for table in tables.values())
    tables = {key: table if known else table.unknown() for key, table in tables.items()}
    of_seas = group_scope(tables["scatter"], grouped(tables["scatter"], []), entry, context)
    with at("spectrum"):
        usual = 3.3 if entry.spectrum.type == "jonswap" else 1.0
        gamma = of_seas.number(entry.spectrum.gamma) if entry.spectrum.gamma else usual
        period_ratio("tp", gamma)
    with at("headings"):
        stated = {name: of_seas.number(weight) for name, weight in entry.headings.items()}
    functions = Functions.of(tables["transfer"], entry.frequency_unit)
    climate = Climate.of(tables["scatter"], functions.headings, stated, notes)
    _warn_of_derived_columns(entry, tables, context)
    with at("hotspots"):
        spots = functions.hotspots
        spots = described(spots, tables["hotspots"]) if entry.hotspots else spots
    scope = _scope_of_hot_spots(entry, spots, tables["transfer"], context)
    with at("sn_curve"):
        curve = entry.sn_curve.built(scope)
    with at("paris_exponent"):
        exponent = scope.number(entry.paris_exponent)
        require(1 <= exponent <= 10, "it must lie between 1 and 10", exponent)
    warn_of_replaced_columns(spots, entry, context)
    scf, thickness_factor = _factors(entry, scope, curve)
    seas = Seas(climate.hs, climate.period / period_ratio(climate.kind, gamma), gamma)
    if context.rehearsal:
        nothing = Response([], 0)
        weights = np.ones((len(functions.headings) or 1, len(seas.hs) or 1))
        damage = yearly_damage(nothing, seas, weights, curve)
        results = _tables(spots.unknown(), climate, functions.headings, damage)
        return {name: table.unknown(len(spots)) for name, table in results.items()}
    damage = yearly_damage(
        functions.response,
        seas,
        climate.weights,
        curve,
        entry.method,
        scf=scf,
        thickness_factor=thickness_factor,
        exponent=exponent,
    )
    notes += warnings(adequacy(functions.response, seas, climate.weights, curve.m), spots)
    results = _tables(spots, climate, functions.headings, damage)
    facts = {"paris_exponent": exponent}
    return results | {
        "": replace(results[""], notes=(*results[""].notes, *notes), facts=facts),
        "joints": replace(results["joints"], facts=facts),
    }


def _warn_of_derived_columns(entry: SpectralDamage, tables: Tables, context: Context) -> None:
    transfer = tables["transfer"]
    warn_of_derived_seas(tables["scatter"], context)
    warn_of_derived_seas(transfer, context)
    stress = Unit.of(transfer.column_about(transfer.find("stress")))
    per_metre = stress is not None and stress.ratio(Unit("MPa/m")) is not None
    warn_if_derived(transfer, "stress", "MPa/m" if per_metre else "MPa", context)
    if entry.frequency_unit:
        warn_if_derived(transfer, "frequency", entry.frequency_unit, context)


def _scope_of_hot_spots(
    entry: SpectralDamage, spots: Table, transfer: Table, context: Context
) -> Scope:
    """Their own columns, and those of the transfer functions that have one value for each."""
    names = [n for n in columns_named(transfer, entry, context) if not spots.lookup(n)]
    if names:
        groups = grouped(transfer, [key for key in ("joint", "hotspot") if transfer.lookup(key)])
        shared = shared_within(transfer, groups, names)
        further = shared.to_dict([name for name in names if name in shared.columns])
        about = {**shared.about, **spots.about}
        spots = Table.of(spots.to_dict() | further, about=about, keys=spots.keys, parent=spots)
    return Scope(context, spots if transfer.known else spots.unknown(), passed_over=transfer)


def _factors(entry: SpectralDamage, scope: Scope, curve: SNCurve) -> tuple[Array, Array]:
    """Each hot spot's stress concentration factor and thickness correction."""

    def read(key: str, unit: str) -> Array | None:
        column = scope.rows.lookup(key)
        stated = getattr(entry, key) or (column and name_expression(column))
        return (
            values_of(stated, scope, lambda v: v > 0, "it must be above zero", unit)
            if stated
            else None
        )

    ones = np.ones(len(scope.rows))
    with at("scf"):
        scf = ones if (stated := read("scf", RATIO)) is None else stated
        for name in scope.rows.columns if stated is None else ():
            if name.casefold().startswith("scf"):
                scope.context.warn(f"the column {name} is not used, so the SCF is 1. Give 'scf'")
    with at("thickness"):
        if (thickness := read("thickness", "mm")) is None:
            _warn_if_correction_is_meant(entry, scope, curve)
            return scf, ones
        problem = "a thickness is in mm, unless its column has a unit, and is above 3"
        require(thickness > 3, problem, thickness)
        return scf, curve.thickness_factor(thickness, scf)


def _warn_if_correction_is_meant(entry: SpectralDamage, scope: Scope, curve: SNCurve) -> None:
    """For an entry without a thickness."""
    has_likely_column = any(map(_LIKE_A_THICKNESS.fullmatch, scope.rows.columns))
    if curve.k and (has_likely_column or entry.sn_curve.stated("t_ref", "k")):
        scope.context.warn(
            "the S-N curve has a thickness correction, but no thickness is given, so there is "
            "none. Give 'thickness: COLUMN', or a number in mm"
        )


def _tables(spots: Table, climate: Climate, headings: list[str], damage: Damage) -> Tables:
    total = damage.total
    results = {
        "damage_per_year": total,
        "life_years": np.divide(1, total, out=np.full(len(total), np.inf), where=total > 1e-300),
        "m_effective": damage.slope,
        "cycles_per_year": damage.cycles,
        "equivalent_stress": damage.equivalent_stress,
    }
    main = result_table(spots, results, about=ABOUT)
    about = ABOUT | {"hs": Column("m"), climate.kind: Column("s", PERIODS[climate.kind])}

    def split(parts: Array, keys: dict[str, Array], probability: Array) -> Table:
        columns = {
            k: np.tile(v, len(spots)) for k, v in (keys | {"probability": probability}).items()
        }
        whole = np.broadcast_to(total[:, None], parts.shape)
        columns |= {"damage_per_year": parts.ravel(), "share": ratio(parts, whole).ravel()}
        names = labels(spots, spots.keys, np.repeat(np.arange(len(spots)), parts.shape[1]))
        return result_table(names, columns, keys=tuple(keys), about=about)

    numeric = all(name[:1].isdigit() for name in headings)
    named = np.array([name or "all" for name in headings], float if numeric else object)
    joints = grouped(main, main.keys[:1])
    worst = np.array([rows[np.argmax(total[rows])] for rows in joints.members()], int)
    states = {"hs": climate.hs, climate.kind: climate.period}
    return {
        "": main,
        "joints": Table.of(main.take(worst).arrow(), about=main.about, keys=main.keys),
        "headings": split(damage.by_heading, {"heading": named}, climate.weights.sum(axis=1)),
        "sea_states": split(damage.by_sea_state, states, climate.weights.sum(axis=0)),
    }
