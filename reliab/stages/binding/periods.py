"""The time that a beta refers to."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from reliab.probability.arrays import Array
from reliab.probability.durations import YEAR
from reliab.stages.facts import PERIOD
from reliab.tables.table import Table

#: Periods within this ratio are taken as one, as codes do with 50 and 75 years.
SAME_PERIOD = 2.0


class Years(NamedTuple):
    """The shortest and the longest period among some cases."""

    least: float
    most: float
    columns: tuple[str, ...] = ()  # those by which it differs between the cases

    @classmethod
    def of(cls, years: Array, columns: Iterable[str] = ()) -> Years | None:
        known = years[np.isfinite(years)]
        if not known.size:
            return None
        return cls(float(known.min()), float(known.max()), tuple(sorted(columns)))

    def overlap(self, other: Years) -> bool:
        return self.least / SAME_PERIOD <= other.most and other.least <= self.most * SAME_PERIOD

    def __str__(self) -> str:
        unit, in_a_year = ("year", 1.0) if self.most > 0.99 else ("day", YEAR / 86400)
        least, most = f"{self.least * in_a_year:.4g}", f"{self.most * in_a_year:.4g}"
        amounts = least if least == most else f"{least} to {most}"
        return f"{amounts} {unit}{'' if amounts == '1' else 's'}"


ONE_YEAR = Years(1.0, 1.0)


def longest(periods: Iterable[Years | None]) -> Years | None:
    return max(filter(None, periods), key=lambda years: years.most, default=None)


def period_of_table(table: Table) -> Years | None:
    if PERIOD not in table.facts:
        return None
    least, most, *columns = table.facts[PERIOD]
    return Years(least, most, tuple(columns))


def as_fact(period: Years | None) -> dict[str, list[float | str]]:
    return {PERIOD: [period.least, period.most, *period.columns]} if period else {}
