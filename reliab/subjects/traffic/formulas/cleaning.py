"""Records that cannot be vehicles, and values that point to a wrong unit."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from reliab.probability.arrays import Array

KMH = 1 / 3.6  # in m/s


@dataclass(frozen=True, eq=False)
class Axles:
    """Loads (kN) and spacings (m), a row for each axle, with zeros beyond a vehicle's last."""

    loads: Array
    spacings: Array
    count: Array
    overhang: Array  # whether a spacing followed the last axle

    @classmethod
    def of(cls, loads: Array, spacings: Array) -> Axles:
        """From rows in which an absent value is zero."""
        count, gaps = np.zeros(loads.shape[1], np.int16), np.zeros_like(loads[1:])
        for number, row in enumerate(loads, 1):
            np.maximum(count, (row != 0) * np.int16(number), out=count)
        overhang = np.zeros(len(count), bool)
        for i, row in enumerate(spacings[: len(loads)]):
            between = count > i + 1
            overhang |= ~between & (row > 0)
            if i < len(gaps):
                np.multiply(row, between, out=gaps[i])
        return cls(loads, gaps, count, overhang)

    def without_raised(self, gross: Array, stated_count: Array | None) -> tuple[Axles, Array]:
        """Without the axles that carry nothing, and the vehicles that had one.

        An axle without a load is raised, and not lost, if the others add up to the gross weight.
        """
        counted = self.count if stated_count is None else np.fmax(self.count, stated_count)
        raised = (_positive(self.loads) < counted) & (self.loads[0] > 0)
        if not raised.any():
            return self, raised
        raised &= np.abs(self.loads.sum(axis=0) - gross) <= 0.01 * gross
        raised &= (self.loads >= 0).all(axis=0) & (_positive(self.spacings) + 1 >= self.count)
        loads, spacings, count = self.loads.copy(), self.spacings.copy(), self.count.copy()
        order = np.argsort(loads[:, raised] == 0, axis=0, kind="stable")
        behind = np.cumsum(np.pad(spacings[:, raised], ((1, 0), (0, 0))), axis=0)
        loads[:, raised] = left = np.take_along_axis(loads[:, raised], order, 0)
        spacings[:, raised] = np.diff(np.take_along_axis(behind, order, 0), axis=0) * (left[1:] > 0)
        count[raised] = _positive(left)
        return Axles(loads, spacings, count, self.overhang & ~raised), raised

    def faults(self) -> dict[str, Array]:
        """For each reason, the records that describe no vehicle."""
        return {
            "no axle has a load": self.count == 0,
            "an axle load is negative": (self.loads < 0).any(axis=0),
            "an axle before the last has no load": _positive(self.loads) < self.count,
            "a spacing is missing, zero or negative": _positive(self.spacings) + 1 < self.count,
        }


def _positive(rows: Array) -> Array:
    return (rows > 0).sum(axis=0, dtype=np.int16)


def beyond_limits(axles: Axles, speed: Array, limits: Mapping[str, float]) -> dict[str, Array]:
    """The records outside limits such as ``max_axle_load``, in kN, m and km/h."""
    gaps = axles.spacings
    measures: dict[str, Callable[[], Array]] = {
        "min_speed": lambda: speed / KMH,
        "max_speed": lambda: speed / KMH,
        "max_axle_load": lambda: axles.loads.max(axis=0),
        "min_gvw": lambda: axles.loads.sum(axis=0),
        "max_gvw": lambda: axles.loads.sum(axis=0),
        "min_spacing": lambda: gaps.min(axis=0, initial=np.inf, where=gaps > 0),
        "max_spacing": lambda: gaps.max(axis=0, initial=0),
        "max_wheelbase": lambda: gaps.sum(axis=0),
        "min_axles": lambda: axles.count,
    }
    found = {}
    for name, measure in measures.items():
        if (limit := limits.get(name)) is not None:
            side = -1 if name.startswith("min") else 1
            excess = side * (measure() - limit) > 1e-9 * abs(limit)  # not by a unit's rounding
            found[f"{'above' if side > 0 else 'below'} {name} ({limit:g})"] = excess
    return found


def unit_doubts(axles: Axles, speed: Array) -> list[str]:
    """What is unlike road traffic, and would be explained by a wrong unit."""
    some = slice(None, None, len(speed) // 20_000 + 1)
    heaviest, first_gap = axles.loads[:, some].max(axis=0), axles.spacings[:1, some].ravel()
    plausible = (  # the quantity, its values, a quantile of them, and that quantile's usual range
        ("weight", "the heaviest axles carry", heaviest, 0.98, 30, 450, "kN"),
        ("spacing", "most first spacings are", first_gap, 0.5, 1.1, 8, "m"),
        ("speed", "most speeds are", speed[some] / KMH, 0.5, 28, 140, "km/h"),
    )
    doubts = []
    for name, what, values, quantile, low, high, unit in plausible:
        if (values := values[values > 0]).size:
            value = np.quantile(values, quantile)
            if not low <= value <= high:
                beyond = f"under {low}" if value < low else f"over {high}"
                doubts.append(f"{what} {beyond} {unit}, which is unusual. Check the unit of {name}")
    return doubts


def overlapping(arrive: Array, clear: Array) -> tuple[int, int]:
    """In one lane: the vehicles that arrive before another has passed, and at its very instant.

    Both arrays are sorted in place. The k-th arrival finds the sensor free only if k - 1
    vehicles have cleared it.
    """
    arrive.sort(kind="stable")
    clear.sort(kind="stable")
    return int((arrive[1:] < clear[:-1]).sum()), int((arrive[1:] == arrive[:-1]).sum())
