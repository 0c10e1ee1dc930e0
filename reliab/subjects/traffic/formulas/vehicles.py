"""Vehicles as arrays, and the load effects that they cause."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from reliab.probability.arrays import Array
from reliab.probability.durations import SECOND
from reliab.subjects.traffic.formulas.influence import InfluenceLine


@dataclass(frozen=True, eq=False)
class Traffic:
    """Vehicles in order of ``time``, at which the first axle reaches the bridge.

    The vehicle axis is last. ``loads`` (kN) and ``spacings`` (m) have a row for each axle and
    each gap between axles, and are zero beyond a vehicle's last axle.
    """

    time: Array
    speed: Array  # m/s
    lane: Array  # from 0
    reverse: Array  # whether it enters at the far end
    loads: Array
    spacings: Array
    row: Array  # names the vehicle in results

    def __len__(self) -> int:
        return len(self.time)

    @cached_property
    def weight(self) -> Array:
        return self.loads.sum(axis=0)

    @cached_property
    def wheelbase(self) -> Array:
        return self.spacings.sum(axis=0)

    def leaves(self, length: float) -> Array:
        """When the last axle has left a bridge of this length."""
        crossing = np.minimum((length + self.wheelbase) / self.speed * SECOND, 1e17)
        return self.time + np.ceil(crossing).astype(np.int64)

    def take(self, which: Array | slice) -> Traffic:
        return Traffic(*(getattr(self, f.name)[..., which] for f in fields(self)))

    def followed_by(self, later: Traffic) -> Traffic:
        if not len(self):
            return later
        pairs = ((getattr(self, f.name), getattr(later, f.name)) for f in fields(self))
        return Traffic(*(np.concatenate(pair, axis=-1) for pair in pairs))

    def axles(self, vehicles: Array) -> tuple[Array, Array, Array]:
        """For each axle of these vehicles: which of them, its number, its distance behind."""
        which, number = np.nonzero(self.loads.take(vehicles, axis=1).T)
        behind = np.zeros((len(self.loads), len(vehicles)))
        for i, gap in enumerate(self.spacings):
            np.add(behind[i], gap[vehicles], out=behind[i + 1])
        return which, number, behind[number, which]


@dataclass(frozen=True, eq=False)
class Effect:
    """The sum over all axles of load times ordinate times the factor of the axle's lane."""

    line: InfluenceLine
    factors: Array

    def __neg__(self) -> Effect:
        return Effect(self.line, -self.factors)


def with_those_crossing(
    stream: Iterable[Traffic], length: float, start: int, end: int
) -> Iterator[tuple[Traffic, int, int, int]]:
    """Each part after the earlier vehicles still on the bridge; their number; the time covered."""
    traffic, carried = None, 0
    for part in filter(len, stream):
        if traffic is not None:
            stop = int(part.time[0])
            yield traffic, carried, start, stop
            crossing = traffic.take(np.flatnonzero(traffic.leaves(length) > stop))
            part, carried, start = crossing.followed_by(part), len(crossing), stop
        traffic = part
    if traffic is not None:
        yield traffic, carried, start, end
