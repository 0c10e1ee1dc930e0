"""The events that may govern a block, each with the axles that stand on the bridge."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reliab.probability.arrays import Array, best_of_each
from reliab.subjects.traffic.formulas.crossing import Passages, Peaks, standing
from reliab.subjects.traffic.formulas.vehicles import Effect, Traffic

EVENT = np.dtype([("block", "i8"), ("value", "f8"), ("time", "i8"), ("weight", "f8")])
AXLE = np.dtype(
    [
        *((name, "i8") for name in ("event", "row", "arrival", "lane", "number")),
        *((name, "f8") for name in ("velocity", "load", "position", "ordinate")),
    ]
)


@dataclass(frozen=True, eq=False)
class Events:
    """``events`` are records of EVENT, and ``axles`` records of AXLE that point to them."""

    events: Array
    axles: Array

    @classmethod
    def at_peaks(
        cls,
        traffic: Traffic,
        effect: Effect,
        passages: Passages,
        found: Peaks,
        *,
        block: Array,
        time: Array,
    ) -> Events:
        weight = np.bincount(passages.owner, np.abs(passages.load), len(block))
        on, position, ordinate = standing(effect.line, passages, found)
        vehicle, number = passages.vehicle[on], passages.number[on]
        axles = [
            passages.owner[on],
            traffic.row[vehicle],
            traffic.time[vehicle],
            traffic.lane[vehicle],
            number,
            np.copysign(traffic.speed[vehicle], passages.velocity[on]),
            traffic.loads[number, vehicle],
            position,
            ordinate,
        ]
        return cls(_records([block, found.value, time, weight], EVENT), _records(axles, AXLE))

    @classmethod
    def empty_bridge(cls, block: Array) -> Events:
        nothing = np.zeros(len(block))
        return cls(_records([block, nothing, nothing, nothing], EVENT), np.zeros(0, AXLE))

    @classmethod
    def joined(cls, parts: Sequence[Events]) -> Events:
        axles = np.concatenate([part.axles for part in parts])
        starts = np.cumsum([0, *(len(part.events) for part in parts[:-1])])
        axles["event"] += np.repeat(starts, [len(part.axles) for part in parts])
        return cls(np.concatenate([part.events for part in parts]), axles)

    def take(self, which: Array) -> Events:
        renumbered = np.full(len(self.events), -1)
        renumbered[which] = np.arange(len(which))
        axles = self.axles[renumbered[self.axles["event"]] >= 0]
        axles["event"] = renumbered[axles["event"]]
        return Events(self.events[which], axles[np.argsort(axles["event"], kind="stable")])

    def greatest(self) -> Events:
        """The one with the greatest value in each block."""
        order = np.argsort(self.events["block"], kind="stable")
        ordered = self.events[order]
        return self.take(order[best_of_each(ordered["block"], ordered["value"])])


def _records(columns: Sequence[Array], kind: np.dtype[np.void]) -> Array:
    records = np.zeros(len(columns[0]), kind)
    for name, column in zip(kind.names or (), columns, strict=True):
        records[name] = column
    return records
