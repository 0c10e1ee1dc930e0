"""The unit of an influence line's ordinates, which multiply loads in kN."""

from __future__ import annotations

import re
from typing import NamedTuple

from reliab.stages.context import Context
from reliab.tables.dimensions import PURE, Unit
from reliab.tables.table import Table
from reliab.tables.units import is_known

_FORCE = re.compile(r"[kMG]?N|kips?|lb[fs]?|t|tf|tons?|tonf|tonnes?|kgf?", re.IGNORECASE)
_PER_KN = Unit("1/kN")


class Reading(NamedTuple):
    """What an ordinate is multiplied by, to give the effect of 1 kN in ``unit``."""

    factor: float
    unit: str
    unit_load: str = "kN"  # what the load was taken to be, where the column does not say


def ordinate_conversion(
    effect: str,
    table: Table,
    x: str,
    ordinate: str,
    wanted: str | None,
    scale: float,
    context: Context,
) -> tuple[float, str]:
    """The factor on the ordinates, and the effect's unit."""
    about = table.column_about(table.find(ordinate))
    unchanged = 1.0, wanted or ""
    if (given := Unit.of(about)) is None or not is_known(given.text):
        return unchanged
    start = f"effect '{effect}': the ordinates '{ordinate}' are in {given.text}"
    reading = _reading(given, wanted, table.unit(table.find(x)))
    if reading is None:
        if abs(scale) == 1 and about.unit:
            context.warn(
                f"{start}, and multiply loads in kN as they stand. State the unit load with them, "
                "as in 'kip-ft/kip', and give the line a 'unit' that fits"
            )
        return unchanged
    is_same = abs(reading.factor - 1) < 1e-9
    if abs(scale) == 1 and about.unit:
        if reading.unit_load.casefold() != "kn":
            context.warn(
                f"{start}, and the unit load is taken to be 1 {reading.unit_load}. State it, as "
                f"in '{given.text}/{reading.unit_load}'"
            )
        return 1.0 if is_same else reading.factor, reading.unit
    converted_by_hand = about.unit and abs(abs(scale) / reading.factor - 1) < 1e-3
    if not is_same and not converted_by_hand:
        cause, remedy = "they are derived", "State their 'units' where they are computed"
        if about.unit:
            cause = f"'scale: {scale:g}' may convert them"
            needed = Unit(reading.unit).times(_PER_KN).text
            remedy = f"Give the input 'convert: {{{ordinate}: {needed}}}', and scale only the rest"
        context.warn(
            f"{start}, and need a factor of {reading.factor:.6g} to give {reading.unit}. That is "
            f"not applied, since {cause}. {remedy}"
        )
    return unchanged


def _reading(given: Unit, wanted: str | None, of_positions: str) -> Reading | None:
    """The ordinates are an effect over its load, or else the effect alone of some unit load."""
    powers = given.powers
    forces = [name for name, power in powers.items() if power == 1 and _FORCE.fullmatch(name)]
    if "tm" in powers:
        given, forces = Unit("t*m"), ["t"]
    for unit in [wanted] if wanted else _likely_effects(given, of_positions):
        per_kilonewton = Unit(unit).times(_PER_KN)
        if (factor := _ratio(given, per_kilonewton)) is not None:
            return Reading(factor, unit)
        load = forces[0] if forces and "/" not in given.text else "kN"
        if (factor := _ratio(given.times(Unit(load).to_the(-1)), per_kilonewton)) is not None:
            return Reading(factor, unit, load)
    return None


def _likely_effects(given: Unit, of_positions: str) -> list[str]:
    """A length on its own may be a moment's arm or a deflection, unless the positions share it."""
    is_length = "/" not in given.text and given.ratio(Unit("m")) is not None
    if is_length and given.text not in ("m", of_positions):
        return []
    effect, _, load = given.text.rpartition("/")
    return ["kNm", "kN", effect if _FORCE.fullmatch(load.strip()) else given.text]


def _ratio(given: Unit, wanted: Unit) -> float | None:
    """Through their quotient, in which the weights of masses such as t cancel as forces do."""
    return given.times(wanted.to_the(-1)).ratio(PURE)
