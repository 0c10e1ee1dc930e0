"""The unit of a computed value, as far as the units of its parts show it.

Arithmetic can hide a conversion: ``1000 * G`` may be G in kN, or a thousand times G in MN. So an
inferred unit never converts anything. It serves to warn, and says how far it can be trusted.
"""

from __future__ import annotations

import re
from collections import defaultdict
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property

from reliab.errors import InputError
from reliab.tables.table import Column
from reliab.tables.units import factor, is_known

#: No load factor is this large, so a number from here on may be a conversion, a length or an area.
LARGE_FACTOR = 9.0
_PURE = ("1", "-")
#: Ends of names that can hardly be subscripts, as the m of ``gamma_m`` is.
_SUFFIXES = ("kN", "MN", "kip", "Nmm", "kNm", "MNm", "kPa", "MPa", "GPa", "ksi", "mm")
_PART = re.compile(r"([^\W\d²³⁴]+|[%°])(?:(?:\^|\*\*)?(-?\d(?:\.\d)?)|([²³⁴]))?")
_MOMENT = re.compile(r"([kMG]?N)([cm]?m)")


class Trust(IntEnum):
    LOOSE = 0  # times a large number, or a value without a unit, which may have any dimension
    FACTORED = 1  # times numbers of the size of load factors
    EXACT = 2  # made from stated units alone


@dataclass(frozen=True)
class Unit:
    text: str
    trust: Trust = Trust.EXACT
    reach: float = 1.0  # the largest factor that it was multiplied or divided by, if FACTORED

    @classmethod
    def of(cls, column: Column) -> Unit | None:
        if column.unit:
            return cls(column.unit)
        if column.inferred:
            return cls(
                column.inferred, Trust.LOOSE if column.loose else Trust.FACTORED, LARGE_FACTOR
            )
        return None

    @classmethod
    def hinted_by(cls, name: str) -> Unit | None:
        """As in ``P_kN``. It is too weak a sign to convert by, or to refuse a study for."""
        stem, _, suffix = name.rpartition("_")
        return cls(suffix, Trust.LOOSE) if stem and suffix in _SUFFIXES else None

    @cached_property
    def powers(self) -> dict[str, float]:
        """``kN/m2`` is ``{"kN": 1, "m": -2}``. A spelling that cannot be split stays whole."""
        if self.text in _PURE:
            return {}
        powers = defaultdict[str, float](float)
        for position, group in enumerate(self.text.split("/")):
            sign = -1 if position else 1
            for part in re.split(r"(?<!\*)\*(?!\*)|[-.· ]+(?=[^\W\d])", group.strip()):
                if part == "1":
                    continue
                if not (match := _PART.fullmatch(part.strip())):
                    return {f"({self.text})": 1}
                power = float(match[2] or 1) if not match[3] else "²³⁴".index(match[3]) + 2
                moment = _MOMENT.fullmatch(match[1]) if power == 1 else None
                for name in moment.groups() if moment else [match[1]]:
                    powers[name] += sign * power
        return {name: power for name, power in powers.items() if power}

    def at_most(self, trust: Trust) -> Unit:
        return replace(self, trust=min(self.trust, trust))

    def scaled(self, number: float) -> Unit:
        size = _size(number)
        trust = Trust.FACTORED if size < LARGE_FACTOR else Trust.LOOSE
        return replace(self.at_most(trust), reach=max(self.reach, size))

    def times(self, other: Unit) -> Unit:
        names = self.powers | other.powers
        powers = {name: self.powers.get(name, 0) + other.powers.get(name, 0) for name in names}
        same = [unit.text for unit in (self, other) if unit.powers == _without_zeros(powers)]
        text = same[0] if same else _written(powers)
        return Unit(text, min(self.trust, other.trust), self.reach * other.reach)

    def to_the(self, exponent: float) -> Unit:
        powers = {name: power * exponent for name, power in self.powers.items()}
        return replace(self, text=_written(powers), reach=self.reach ** max(abs(exponent), 1))

    def ratio(self, other: Unit) -> float | None:
        """What converts this unit to the other; None if nothing does."""
        if self.powers == other.powers:
            return 1.0
        try:
            return factor(*("1" if unit.text in _PURE else unit.text for unit in (self, other)))
        except InputError:
            return None

    def differs(self, other: Unit) -> bool:
        """Whether values in the two units should not be added or compared as they stand."""
        if (ratio := self.ratio(other)) is not None:
            return abs(ratio - 1) > 1e-9
        if Trust.LOOSE in (self.trust, other.trust):
            return False  # an unknown factor may make up the dimension
        return all(unit.text in _PURE or is_known(unit.text) for unit in (self, other))

    def surely_differs(self, other: Unit) -> bool:
        """Whether they differ, and no factor in either can have been a conversion."""
        trust = min(self.trust, other.trust)
        if trust == Trust.LOOSE or not self.differs(other):
            return False
        ratio = self.ratio(other)
        return trust == Trust.EXACT or (
            ratio is not None and _size(ratio) > 1.08 * self.reach * other.reach
        )


PURE = Unit("1")


def _size(number: float) -> float:
    """By what factor a number differs from one."""
    return max(abs(number), 1 / abs(number)) if number else 1.0


def inferred_column(unit: Unit | None, meaning: str = "") -> Column:
    """What is known about a column of values that were computed in this unit."""
    if unit is None or not unit.powers:
        return Column("", meaning)
    return Column("", meaning, unit.text, loose=unit.trust == Trust.LOOSE)


def _without_zeros(powers: dict[str, float]) -> dict[str, float]:
    return {name: power for name, power in powers.items() if power}


def _written(powers: dict[str, float]) -> str:
    def part(name: str, power: float) -> str:
        return name if power == 1 else f"{name}^{power:g}"

    above = [part(name, power) for name, power in powers.items() if power > 0]
    below = [part(name, -power) for name, power in powers.items() if power < 0]
    return "/".join(["*".join(above) or "1", *below])
