"""The keys and the tables of the models that count the cycles of a stress history."""

from __future__ import annotations

from collections.abc import Sequence
from typing import ClassVar, NamedTuple

import numpy as np
from pydantic import Field

from reliab.errors import at
from reliab.probability.arrays import Array, floats, require
from reliab.probability.durations import SECONDS, YEAR
from reliab.stages.binding.quantities import quantity
from reliab.stages.binding.scope import Scope
from reliab.stages.columns import labels, result_table
from reliab.stages.context import Context, Tables
from reliab.study.entry import Entry
from reliab.study.keys import Formula, Time, formula
from reliab.subjects.fatigue.formulas.curves import SNCurve
from reliab.subjects.fatigue.formulas.rainflow import Residue
from reliab.subjects.fatigue.formulas.ranges import ratio
from reliab.subjects.fatigue.formulas.tally import Tally, keep_small
from reliab.subjects.fatigue.shared.curve_keys import NO_THICKNESS, Curve, thickness_factors
from reliab.subjects.fatigue.shared.damage_columns import OF_DAMAGE, life_years
from reliab.tables.table import Column, Table

ABOUT = {
    **OF_DAMAGE,
    "cycles": Column("", "Stress cycles in the record, a half cycle counting as 0.5"),
    "damage": Column("", "Miner's sum of the record"),
    "days_observed": Column("days", "The time that the record stands for"),
    "residue_share": Column("", "The share of the damage from the ranges that did not close"),
    "max_range": Column("MPa", "The greatest stress range"),
    "range": Column("MPa", "The stress range, with any SCF"),
    "count": Column("", "The cycles of that range"),
}
_OF_A_CLASS = Column("MPa", "The mean stress range of a class that is 0.1% wide, with any SCF")
#: The effective slope is that from the stresses as they are to so many times as high.
_NEAR = 1.1
#: With stresses so many times as high, it may miss the damage by this factor.
_FAR, _MOST_MISSED = 1.5, 2.0


class CountsCycles(Entry):
    sn_curve: Curve = Field(description="A built-in's name, or such as `{m: 3, log_a: 12.164}`.")
    residue: Residue = Field(
        "half",
        description="The ranges that do not close count as half cycles, as in ASTM E1049; or they "
        "close because the history is taken to `repeat`.",
    )
    duration: Time | None = Field(
        None, description="The time that each history stands for; by default found from its times."
    )
    scf: Formula | None = Field(None, description="The stress concentration factor; 1.")
    thickness: Formula | None = Field(None, description="In mm, for the curve's correction.")
    paris_exponent: Formula = Field(
        formula(3), description="The power of the ranges that `equivalent_stress` averages."
    )

    defaulted: ClassVar[tuple[str, ...]] = ("scf", "thickness", "paris_exponent")


class Details(NamedTuple):
    """The keys' values. An array has one for each history."""

    curve: SNCurve
    scf: Array
    thickness_factor: Array
    seconds: Array | None
    paris_exponent: float

    def tally(self, history: int, noise: float = 0.0) -> Tally:
        return Tally(self.curve, self.scf[history], self.thickness_factor[history], noise)


def bind_details(entry: CountsCycles, scope: Scope) -> Details:
    """``scope`` has a row for each history."""
    ones = np.ones(len(scope.rows))
    with at("sn_curve"):
        curve = entry.sn_curve.built(scope)
    with at("scf"):
        scf = quantity(scope, entry.scf) if entry.scf else ones
        require(scf > 0, "it must be above zero", scf)
    with at("thickness"):
        thickness_factor = ones
        if entry.thickness:
            thickness_factor = thickness_factors(curve, quantity(scope, entry.thickness, "mm"), scf)
        elif curve.k and entry.sn_curve.stated("t_ref", "k"):
            scope.context.warn(NO_THICKNESS)
    with at("duration"):
        seconds = scope.lengths_of_time(entry.duration) if entry.duration else None
    with at("paris_exponent"):
        exponent = scope.number(entry.paris_exponent)
        require(1 <= exponent <= 10, "it must lie between 1 and 10", exponent)
    return Details(curve, scf, thickness_factor, seconds, exponent)


def cycle_tables(
    histories: Table, tallies: Sequence[Tally], seconds: Array, details: Details, context: Context
) -> Tables:
    """``histories`` names them, and each has lasted so many ``seconds``, or NaN if not known."""
    keep_small([tally.spectrum for tally in tallies], at_the_end=True)
    spectra = [tally.spectrum.listed() for tally in tallies]
    cycles, damage = floats([t.cycles for t in tallies]), floats([t.damage for t in tallies])
    exponent, years = details.paris_exponent, seconds / YEAR
    powers = floats([(counts * ranges**exponent).sum() for ranges, counts in spectra])
    slopes = floats([_slope(tally) for tally in tallies])
    results = {
        "cycles": cycles,
        "damage": damage,
        "damage_per_year": damage / years,
        "life_years": life_years(damage / years),
        "m_effective": slopes,
        "max_range": floats([ranges.max(initial=0) for ranges, _ in spectra]),
        "residue_share": ratio(floats([tally.damage_of_residue for tally in tallies]), damage),
        "days_observed": seconds / SECONDS["day"],
        "cycles_per_year": cycles / years,
        "equivalent_stress": ratio(powers, cycles) ** (1 / exponent),
    }
    _warn_of_cut_off(histories, tallies, slopes, context)
    in_classes = any(tally.spectrum.in_classes for tally in tallies)
    owners = np.repeat(np.arange(len(spectra)), [len(ranges) for ranges, _ in spectra])
    ranges, counts = np.hstack([np.zeros((2, 0)), *spectra])
    return {
        "": result_table(histories, results, about=ABOUT, facts={"paris_exponent": exponent}),
        "ranges": result_table(
            labels(histories, histories.keys, owners),
            {"range": ranges, "count": counts},
            keys=["range"],
            about=ABOUT | {"range": _OF_A_CLASS} if in_classes else ABOUT,
        ),
    }


def _slope(tally: Tally) -> float:
    """It takes in the cycles that would pass the cut-off, which no derivative of a count shows."""
    segments = tally.curve.segments
    if not (damage := tally.damage_under(1)) or (len(segments) == 1 and not tally.curve.cutoff):
        return segments[-1].m
    return float(np.log(tally.damage_under(_NEAR) / damage) / np.log(_NEAR))


def _warn_of_cut_off(
    histories: Table, tallies: Sequence[Tally], slopes: Array, context: Context
) -> None:
    for row, (tally, slope) in enumerate(zip(tallies, slopes, strict=True)):
        expected = tally.damage * _FAR**slope
        actual = tally.damage_under(_FAR) if tally.curve.cutoff else expected
        if not expected / _MOST_MISSED**2 <= actual <= expected * _MOST_MISSED:
            context.warn(
                f"many ranges of {histories.describe(row) or 'the record'} lie near the curve's "
                "cut-off, so that no one power of the stress gives the damage, as 'fatigue_life' "
                "takes it to. For a beta, give the curve 'cutoff: 0', which is on the safe side"
            )
            return
