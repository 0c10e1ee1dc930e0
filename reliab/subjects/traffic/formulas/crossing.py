"""The exact greatest effect of axles that move at constant speeds.

With a piecewise-linear influence line y, the effect sum_i P_i y(x_i + v_i t) is linear in t
between the instants at which an axle passes a vertex. So its supremum is at an end of one of
those intervals. Each is evaluated at its middle and extended along its slope, which takes the
right side of every jump.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from reliab.probability.arrays import Array, best_of_each
from reliab.subjects.traffic.formulas.influence import InfluenceLine

#: Vertices that are passed within this many seconds are passed at once.
_AT_ONCE = 1e-10
_WORKING_SIZE = 1 << 16


def ranges(start: Array, stop: Array) -> tuple[Array, Array]:
    """All pairs (i, j) with start[i] <= j < stop[i], in order."""
    counts = np.maximum(stop - start, 0)
    i = np.repeat(np.arange(len(counts)), counts)
    return i, np.arange(len(i)) + (start - np.cumsum(counts) + counts)[i]


def portions(cost: Array, size: int = _WORKING_SIZE) -> Iterator[Array]:
    """Runs of indices whose costs add up to about ``size``."""
    cuts = np.flatnonzero(np.diff(np.cumsum(cost) // size)) + 1
    return iter(np.split(np.arange(len(cost)), cuts) if len(cost) else [])


@dataclass(frozen=True, eq=False)
class Passages:
    """Several independent sets of axles. Set k is axles ``first[k]`` up to ``first[k + 1]``."""

    duration: Array
    first: Array
    load: Array  # with its lane's factor
    position: Array  # at the start
    velocity: Array
    vehicle: Array
    number: Array  # of the axle in its vehicle, from 0

    @property
    def owner(self) -> Array:
        return np.repeat(np.arange(len(self.duration)), np.diff(self.first))

    def part(self, sets: Array, start: Array | float = 0.0, share: float = 1.0) -> Passages:
        """These sets, from a share ``start`` of their duration and for a further ``share``."""
        owner, i = ranges(self.first[sets], self.first[sets + 1])
        moved = self.velocity[i] * (start * self.duration[sets])[owner]
        return Passages(
            self.duration[sets] * share,
            np.append(0, np.cumsum(np.diff(self.first)[sets])),
            self.load[i],
            self.position[i] + moved,
            self.velocity[i],
            self.vehicle[i],
            self.number[i],
        )


class Peaks(NamedTuple):
    """Each set's greatest effect, which is approached from the instant ``near`` to ``time``."""

    value: Array
    time: Array
    near: Array


def peaks(line: InfluenceLine, passages: Passages) -> Peaks:
    first, last = _vertices_passed(line, passages)
    passed = np.bincount(passages.owner, last - first, len(passages.duration))
    cost = (passed + 1) * np.diff(passages.first)
    found = [_peaks(line, passages.part(sets)) for sets in portions(cost)]
    return Peaks(*np.concatenate([np.zeros((3, 0)), *found], axis=1))


def _vertices_passed(line: InfluenceLine, passages: Passages) -> tuple[Array, Array]:
    start = passages.position
    end = start + passages.velocity * passages.duration[passages.owner]
    return (
        np.searchsorted(line.x, np.minimum(start, end)),
        np.searchsorted(line.x, np.maximum(start, end)),
    )


def _peaks(line: InfluenceLine, passages: Passages) -> Array:
    load, position, velocity = passages.load, passages.position, passages.velocity
    every = np.arange(len(passages.duration))
    axle, vertex = ranges(*_vertices_passed(line, passages))
    owner = np.concatenate([passages.owner[axle], every, every])
    instants = (line.x[vertex] - position[axle]) / velocity[axle]
    instants = np.concatenate([instants, np.zeros(len(every)), passages.duration])
    order = np.lexsort((instants, owner))
    owner, instants = owner[order], instants[order]
    lasting = np.flatnonzero((np.diff(owner) == 0) & (np.diff(instants) > _AT_ONCE))
    owner, half = owner[lasting], np.diff(instants)[lasting] / 2
    middle = instants[lasting] + half

    interval, axle = ranges(passages.first[owner], passages.first[owner + 1])
    ordinate, slope = line.tangent(position[axle] + velocity[axle] * middle[interval])
    rate = np.bincount(interval, (load * velocity)[axle] * slope, len(owner))
    value = np.bincount(interval, load[axle] * ordinate, len(owner)) + np.abs(rate) * half
    best = best_of_each(owner, value)
    return np.array([value[best], (middle + np.sign(rate) * half)[best], middle[best]])


def standing(line: InfluenceLine, passages: Passages, found: Peaks) -> tuple[Array, Array, Array]:
    """The axles that are on the bridge at the peaks, with their positions and ordinates."""
    owner = passages.owner
    near = passages.position + passages.velocity * found.near[owner]
    position = passages.position + passages.velocity * found.time[owner]
    ordinate, slope = line.tangent(near)
    on = np.flatnonzero((near >= 0) & (near < line.length))
    return on, np.clip(position[on], 0, line.length), (ordinate + slope * (position - near))[on]
