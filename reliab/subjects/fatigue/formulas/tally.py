"""Miner's sum of a history's cycles, and how many there are of each range."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np

from reliab.probability.arrays import Array, floats
from reliab.subjects.fatigue.formulas.curves import SNCurve
from reliab.subjects.fatigue.formulas.rainflow import Rainflow, Residue

#: Beyond so many different ranges in all, they are listed in classes. No damage rests on those.
MOST_RANGES = 1_000_000
#: Ranges are of one class if they agree in their first ten bits, which is to 0.1%.
_BITS_DROPPED = 42
_DIGITS = 12


def miners_sum(ranges: Array, curve: SNCurve, counts: Array | float = 1.0) -> float:
    total = 0.0
    for m, log_a, lower, upper in curve.segments:
        powers = _power(ranges, m)
        if lower > 0 or upper < np.inf:
            powers *= (ranges >= lower) & (ranges < upper)
        weighted = (powers * counts).sum() if np.ndim(counts) else powers.sum() * counts
        total += float(weighted) / 10**log_a
    return total


def _power(values: Array, exponent: float) -> Array:
    """A small whole power is several times as fast by multiplying."""
    if exponent not in (2, 3, 4, 5):
        return values**exponent
    product = values * values
    for _ in range(int(exponent) - 2):
        product *= values
    return product


class Spectrum:
    """The different ranges in order, and the count of each."""

    def __init__(self) -> None:
        self.in_classes = False
        self._ranges, self._counts = np.zeros(0), np.zeros(0)
        self._unsorted: dict[float, list[Array]] = {}
        self._is_merged = True
        self.held = 0  # ranges in memory

    def add(self, ranges: Array, count: float) -> None:
        self._unsorted.setdefault(count, []).append(ranges)
        self.held += len(ranges)
        self._is_merged = False

    def put_in_classes(self) -> None:
        self.in_classes, self._is_merged = True, False

    def listed(self) -> tuple[Array, Array]:
        """The ranges and their counts. A class is given by the mean of its ranges."""
        if self._is_merged:
            return self._ranges, self._counts
        ranges, counts = [self._ranges], [self._counts]
        for count, parts in self._unsorted.items():
            new, times = np.concatenate(parts), floats(1)
            if not self.in_classes:
                new, times = np.unique(new, return_counts=True)
            ranges.append(new)
            counts.append(np.broadcast_to(times * count, len(new)))
        merge = _by_class if self.in_classes else _by_value
        self._ranges, self._counts = merge(np.concatenate(ranges), np.concatenate(counts))
        self._unsorted, self.held = {}, len(self._ranges)
        self._is_merged = True
        return self._ranges, self._counts


def keep_small(spectra: Collection[Spectrum], *, at_the_end: bool = False) -> None:
    """Merge the ranges once there are many, and put them in classes if that is not enough."""
    if sum(each.held for each in spectra) <= 2 * MOST_RANGES and not at_the_end:
        return
    if sum(len(each.listed()[0]) for each in spectra) > MOST_RANGES:
        for each in spectra:
            each.put_in_classes()
            each.listed()


def _by_value(ranges: Array, counts: Array) -> tuple[Array, Array]:
    """Ranges that only rounding parts, such as 0.3 - 0.1 and 0.2, are one."""
    order = np.argsort(ranges, kind="stable")  # which merges the sorted runs
    scale = 10.0 ** np.clip(_DIGITS - 1 - np.floor(np.log10(ranges[order])), 0, 22)
    rounded = np.rint(ranges[order] * scale) / scale
    starts = np.flatnonzero(np.diff(rounded, prepend=-1))
    return rounded[starts], np.add.reduceat(counts[order], starts)


def _by_class(ranges: Array, counts: Array) -> tuple[Array, Array]:
    classes = ranges.view(np.int64) >> _BITS_DROPPED
    classes -= classes.min(initial=1 << 62)
    totals = np.bincount(classes, counts)
    used = np.flatnonzero(totals)
    return np.bincount(classes, counts * ranges)[used] / totals[used], totals[used]


class Tally:
    """Of one history. ``scf`` multiplies its ranges, and ``thickness_factor`` those for the damage.

    Ranges up to ``noise`` are no cycles.
    """

    def __init__(
        self, curve: SNCurve, scf: float = 1.0, thickness_factor: float = 1.0, noise: float = 0.0
    ) -> None:
        self.curve, self.scf, self.thickness_factor = curve, scf, thickness_factor
        self._noise, self._counter = noise, Rainflow()
        self.spectrum = Spectrum()
        self.cycles = self.damage = self.damage_of_residue = 0.0

    def add(self, stresses: Array) -> None:
        for ranges in self._counter.add(stresses):
            self._count(ranges, 1.0)

    def finish(self, residue: Residue) -> None:
        self._count(self._counter.close(), 1.0)
        self.damage_of_residue = self._count(self._counter.residue(residue), 0.5)

    def _count(self, ranges: Array, count: float) -> float:
        if self._noise:
            ranges = ranges[ranges > self._noise]
        if self.scf != 1:
            ranges = ranges * self.scf
        effective = ranges if self.thickness_factor == 1 else ranges * self.thickness_factor
        damage = miners_sum(effective, self.curve, count)
        self.spectrum.add(ranges, count)
        self.cycles += count * len(ranges)
        self.damage += damage
        return damage

    def damage_under(self, factor: float) -> float:
        """If all stresses were so many times as high."""
        ranges, counts = self.spectrum.listed()
        return miners_sum(ranges * (factor * self.thickness_factor), self.curve, counts)
