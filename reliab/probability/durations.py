"""Lengths of time, such as ``75 years``, and how many blocks they hold."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any

from reliab.errors import InputError

YEAR = 365.25 * 86400
#: Instants are whole microseconds since 1970, so that their differences are exact.
SECOND = 1_000_000
HOUR, DAY = 3600 * SECOND, 86400 * SECOND
SECONDS = {
    "second": 1.0,
    "minute": 60.0,
    "hour": 3600.0,
    "day": 86400.0,
    "week": 7 * 86400.0,
    "month": YEAR / 12,
    "year": YEAR,
}
_SHORT = {"s": "second", "min": "minute", "h": "hour", "d": "day", "yr": "year"}


@dataclass(frozen=True)
class Duration:
    """An amount (a number, or an expression still to be evaluated) of a unit of time."""

    amount: str
    unit: str

    @classmethod
    def parse(cls, text: object) -> Duration:
        match = re.fullmatch(r"(.*\S)\s+(\w+)|([\d.]+)([a-z]+)", str(text).strip())
        word = (match[2] or match[4]).lower() if match else ""
        unit = _SHORT.get(word, word.removesuffix("s"))
        if not match or unit not in (*SECONDS, "block"):
            raise InputError(
                f"'{text}' is not a length of time. Give an amount and a unit, such as "
                "'1 day', '75 years' or '100 blocks'"
            )
        return cls(match[1] or match[3], unit)

    def blocks_per_unit(self, block_seconds: Any) -> Any:
        """How many blocks one of this duration's units holds; by case, if blocks differ."""
        if self.unit == "block":
            return 1.0
        if block_seconds is None:
            raise InputError(
                f"'{self}' cannot be counted in blocks without 'block'. State what one "
                "observation is the maximum of, such as 'block: 1 day'"
            )
        return SECONDS[self.unit] / block_seconds

    def __str__(self) -> str:
        return f"{self.amount} {self.unit}{'' if self.amount == '1' else 's'}"
