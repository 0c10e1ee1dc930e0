"""Load combination rules: which loads are at a maximum, and over what time."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Combination:
    """``leading`` is at its maximum over the reference period.

    Each load in ``within`` is at its maximum during one pulse of the load that it maps to. Any
    other takes its point-in-time value.
    """

    leading: str
    within: Mapping[str, str]

    @property
    def label(self) -> str:
        return "+".join([self.leading, *self.within])


def turkstra(loads: Sequence[str]) -> list[Combination]:
    """Each load leads in turn, beside the point-in-time values of the others."""
    return [Combination(load, {}) for load in loads]


def ferry_borges_castanheta(loads: Sequence[str]) -> list[Combination]:
    """The 2^(n - 1) combinations of pulse processes, given from the slowest to the fastest.

    Each takes the fastest load and some of the others. The slowest of those leads, and each of
    the rest is at its maximum during one pulse of the one before. With r1 <= r2 pulses in the
    period, the two combinations are the maxima of (r1, r2 / r1) and of (1, r2) pulses.
    """
    combinations = []
    for taken in itertools.product((True, False), repeat=len(loads) - 1):
        chain = [*itertools.compress(loads, taken), loads[-1]]
        combinations.append(Combination(chain[0], {b: a for a, b in itertools.pairwise(chain)}))
    return combinations
