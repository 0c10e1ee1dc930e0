"""The exact history of a load effect under traffic, with no time step.

On a piecewise-linear influence line the effect is linear in time, until an axle passes a vertex.
There its rate changes, and where the line jumps its value does too. Summing those changes in order
of time gives the effect at each such instant, and every turning point is one of them.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from reliab.probability.arrays import Array, chunks
from reliab.probability.durations import SECOND
from reliab.subjects.traffic.formulas.influence import InfluenceLine
from reliab.subjects.traffic.formulas.vehicles import Effect, Traffic, with_those_crossing

#: Vertices that are passed within this many seconds are passed at once.
_AT_ONCE = 1e-9
#: Passings of a vertex in one portion. Sums start anew in each, so that rounding stays small.
_PASSINGS, _FEWEST_VEHICLES, _USUAL_AXLES = 1 << 16, 256, 4
_USUAL_AXLE_LOAD = 100.0  # kN
_DIGITS = 7
_NEVER = np.iinfo(np.int64).max


class Vertices(NamedTuple):
    """Where the line changes, for an axle that moves away from the start."""

    x: Array
    jump: Array
    bend: Array  # the change of slope

    @classmethod
    def of(cls, line: InfluenceLine) -> Vertices:
        x, first = np.unique(line.x, return_index=True)
        after, slope = line.tangent(x)
        before = np.append(0, line.y[first[1:]])
        return cls(x, after - before, np.diff(slope, prepend=0))


def resolution(effect: Effect) -> float:
    """Values are rounded to this, so that an effect which stays level has no cycles."""
    peak = _USUAL_AXLE_LOAD * np.abs(effect.line.y).max() * np.abs(effect.factors).max(initial=0)
    return float(10.0 ** (np.floor(np.log10(peak or 1)) - _DIGITS))


def histories(stream: Iterable[Traffic], effects: list[Effect]) -> Iterator[list[Array]]:
    """For each portion of the traffic, each effect's values at its instants, in order."""
    vertices = [Vertices.of(effect.line) for effect in effects]
    most = max(len(each.x) for each in vertices)
    size = max(_PASSINGS // (most * _USUAL_AXLES), _FEWEST_VEHICLES)
    portions = (part.take(rows) for part in stream for rows in chunks(len(part), size))
    longest = max(effect.line.length for effect in effects)
    for traffic, carried, _, stop in with_those_crossing(portions, longest, 0, _NEVER):
        arrivals = _without_idle_time(traffic, longest, stop)
        window = arrivals[carried] - _AT_ONCE, arrivals[-1] - _AT_ONCE
        yield [
            _values(traffic, arrivals[:-1], effect, own, window)
            for effect, own in zip(effects, vertices, strict=True)
        ]


def _without_idle_time(traffic: Traffic, length: float, stop: int) -> Array:
    """The arrivals and then ``stop`` in seconds, with the bridge never empty for more than one."""
    cleared = np.maximum.accumulate(traffic.leaves(length))
    following = np.minimum(np.append(traffic.time[1:], stop), cleared + SECOND)
    return np.append(0, np.cumsum(following - traffic.time)) / SECOND


def _values(
    traffic: Traffic,
    arrivals: Array,
    effect: Effect,
    vertices: Vertices,
    window: tuple[float, float],
) -> Array:
    """From the start of the window up to its end."""
    felt = np.flatnonzero(effect.factors[traffic.lane])
    which, number, behind = traffic.axles(felt)
    vehicle = felt[which]
    load = traffic.loads[number, vehicle] * effect.factors[traffic.lane[vehicle]]
    speed, reverse = traffic.speed[vehicle], traffic.reverse[vehicle]
    way = np.where(reverse[:, None], effect.line.length - vertices.x, vertices.x)
    instants = (arrivals[vehicle, None] + (way + behind[:, None]) / speed[:, None]).ravel()
    order = np.argsort(instants, kind="stable")
    instants = instants[order]
    if not len(instants):
        return instants

    rates = np.cumsum(np.outer(load * speed, vertices.bend).ravel()[order])
    jumps = np.outer(np.where(reverse, -load, load), vertices.jump).ravel()[order]
    steps = np.diff(instants)
    after = np.cumsum(jumps + np.append(0, rates[:-1] * steps))

    firsts = np.flatnonzero(np.append(True, steps > _AT_ONCE))
    lasts = np.append(firsts[1:], len(instants)) - 1
    shown = slice(*np.searchsorted(instants[firsts], window))
    values = after[lasts[shown]]
    if vertices.jump.any():
        values = np.column_stack([(after - jumps)[firsts[shown]], values]).ravel()
    unit = resolution(effect)
    return np.rint(values / unit) * unit
