"""``model: spectral_damage``: a year's damage from a scatter diagram and transfer functions."""

from __future__ import annotations

import re
from typing import Any, Literal, NamedTuple

import numpy as np
from pydantic import Field

from reliab.errors import InputError, at
from reliab.probability.arrays import Array, require
from reliab.probability.expressions.tape import name_expression
from reliab.stages.binding.rows import group_scope, shared_within
from reliab.stages.binding.scope import Scope
from reliab.stages.binding.unread import columns_named, warn_of_replaced_columns
from reliab.stages.binding.wanted_units import RATIO, warn_if_derived
from reliab.stages.context import Context, Tables
from reliab.study.entry import Entry
from reliab.study.keys import Formula, Keys, Reference, Text, formula
from reliab.subjects.fatigue.formulas.curves import SNCurve
from reliab.subjects.fatigue.formulas.damage import yearly_damage
from reliab.subjects.fatigue.formulas.response import adequacy
from reliab.subjects.fatigue.formulas.spectra import Seas, period_ratio
from reliab.subjects.fatigue.models.climate import Climate, warn_of_derived_seas
from reliab.subjects.fatigue.models.damage_tables import damage_tables
from reliab.subjects.fatigue.models.joints import POSITIVE, values_of
from reliab.subjects.fatigue.models.transfer import Functions, described, warn_of_inadequacy
from reliab.subjects.fatigue.shared.curve_keys import NO_THICKNESS, Curve, thickness_factors
from reliab.tables.dimensions import Unit
from reliab.tables.grouping import grouped
from reliab.tables.table import Table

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


class BoundDamage(NamedTuple):
    functions: Functions
    spots: Table  # the hot spots, with all that is known about them
    climate: Climate
    seas: Seas
    curve: SNCurve
    scf: Array
    thickness_factor: Array
    paris_exponent: float


def run(entry: SpectralDamage, context: Context) -> Tables:
    bound = bind(entry, context)
    response, weights = bound.functions.response, bound.climate.weights
    damage = yearly_damage(
        response,
        bound.seas,
        weights,
        bound.curve,
        entry.method,
        scf=bound.scf,
        thickness_factor=bound.thickness_factor,
        exponent=bound.paris_exponent,
    )
    warn_of_inadequacy(adequacy(response, bound.seas, weights, bound.curve.m), bound.spots, context)
    headings = bound.functions.headings
    return damage_tables(bound.spots, bound.climate, headings, damage, bound.paris_exponent)


def bind(entry: SpectralDamage, context: Context) -> BoundDamage:
    tables = {}
    for key in entry.stated("scatter", "transfer", "hotspots"):
        with at(key):
            tables[key] = context.table(getattr(entry, key))
    scatter, transfer = tables["scatter"], tables["transfer"]
    of_seas = group_scope(scatter, grouped(scatter, []), entry, context)
    with at("spectrum"):
        usual = 3.3 if entry.spectrum.type == "jonswap" else 1.0
        gamma = of_seas.number(entry.spectrum.gamma) if entry.spectrum.gamma else usual
        period_ratio("tp", gamma)  # refuses a gamma outside its range
    with at("headings"):
        weights = {name: of_seas.number(weight) for name, weight in entry.headings.items()}
    functions = Functions.of(transfer, entry.frequency_unit)
    climate = Climate.of(scatter, functions.headings, weights, context)
    _warn_of_derived_columns(entry, tables, context)
    with at("hotspots"):
        spots = functions.hotspots
        spots = described(spots, tables["hotspots"]) if entry.hotspots else spots
    scope = _scope_of_hot_spots(entry, spots, transfer, context)
    with at("sn_curve"):
        curve = entry.sn_curve.built(scope)
    with at("paris_exponent"):
        exponent = scope.number(entry.paris_exponent)
        require(1 <= exponent <= 10, "it must lie between 1 and 10", exponent)
    warn_of_replaced_columns(spots, entry, context)
    scf, thickness_factor = _factors(entry, scope, curve)
    seas = Seas(climate.hs, climate.period / period_ratio(climate.kind, gamma), gamma)
    return BoundDamage(functions, spots, climate, seas, curve, scf, thickness_factor, exponent)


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
    return Scope(context, spots, passed_over=transfer)


def _factors(entry: SpectralDamage, scope: Scope, curve: SNCurve) -> tuple[Array, Array]:
    """Each hot spot's stress concentration factor and thickness correction."""

    def read(key: str, unit: str) -> Array | None:
        column = scope.rows.lookup(key)
        stated = getattr(entry, key) or (column and name_expression(column))
        return values_of(stated, scope, POSITIVE, unit) if stated else None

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
        return scf, thickness_factors(curve, thickness, scf)


def _warn_if_correction_is_meant(entry: SpectralDamage, scope: Scope, curve: SNCurve) -> None:
    """For an entry without a thickness."""
    has_likely_column = any(map(_LIKE_A_THICKNESS.fullmatch, scope.rows.columns))
    if curve.k and (has_likely_column or entry.sn_curve.stated("t_ref", "k")):
        scope.context.warn(NO_THICKNESS)
