"""The greatest effect in each block, by branch and bound.

Time is cut into windows at every arrival and every block's edge. Within a window the effect
cannot exceed the weight on the bridge times the line's peak, and within a slice of a window it
cannot exceed the sum of each axle's own greatest effect. Only the slices whose bound is above
the block's best value so far are solved, so the result is exact and most traffic costs little.
"""

from __future__ import annotations

import numpy as np

from reliab.probability.arrays import Array, best_of_each
from reliab.probability.durations import SECOND
from reliab.subjects.traffic.formulas.crossing import (
    Passages,
    Peaks,
    peaks,
    portions,
    ranges,
)
from reliab.subjects.traffic.formulas.governing import Events
from reliab.subjects.traffic.formulas.vehicles import Effect, Traffic

_SLICES = 6
#: Windows are taken in rounds, by their bound as a share of the highest in their block.
_ROUNDS = (0.9, 0.7, 0.5, -np.inf)


class Windows:
    """From ``start`` to ``stop``, on a bridge of some length. No vehicle arrives inside one."""

    def __init__(self, traffic: Traffic, length: float, edges: Array, start: int, stop: int):
        self.traffic, self.length, self.leaves = traffic, length, traffic.leaves(length)
        cuts, arrived = _cuts(traffic.time, edges, start, stop)
        ends, block = np.append(cuts[1:], stop), _blocks(cuts, edges)
        self._cleared = np.maximum.accumulate(self.leaves)
        cleared = np.append(start, self._cleared)[arrived]
        #: The blocks in which the bridge is empty at some time.
        self.idle = np.flatnonzero(np.bincount(block[cleared < ends[: len(cuts)]]))
        busy = np.flatnonzero(cleared > cuts)
        self.start, self.block, self._arrived = cuts[busy], block[busy], arrived[busy]
        self.duration = (np.minimum(ends, cleared)[busy] - self.start) / SECOND
        #: For each vehicle, how many windows start before it arrives, and before it has left.
        self._first = np.cumsum(np.bincount(self._arrived, minlength=len(traffic) + 1))[:-1]
        self._last = _searched_from(self._first, self.start, self.leaves)

    def total(self, values: Array) -> Array:
        """For each window, no less than the sum of a value over the vehicles on the bridge."""
        size = len(self.start) + 1
        change = np.bincount(self._first, values, size) - np.bincount(self._last, values, size)
        return np.cumsum(change[:-1]) + 1e-8 * values.max(initial=0)

    def present(self, windows: Array) -> tuple[Array, Array]:
        """For each window, a range of vehicles that holds all those on the bridge."""
        oldest = np.searchsorted(self._cleared, self.start[windows], side="right")
        return oldest, self._arrived[windows]

    def passages(self, windows: Array, factors: Array) -> Passages:
        traffic = self.traffic
        owner, vehicle = ranges(*self.present(windows))
        on = self.leaves[vehicle] > self.start[windows][owner]
        owner, vehicle = owner[on], vehicle[on]
        which, number, behind = traffic.axles(vehicle)
        owner, vehicle = owner[which], vehicle[which]
        speed, reverse = traffic.speed[vehicle], traffic.reverse[vehicle]
        travelled = speed * ((self.start[windows][owner] - traffic.time[vehicle]) / SECOND) - behind
        return Passages(
            self.duration[windows],
            np.searchsorted(owner, np.arange(len(windows) + 1)),
            traffic.loads[number, vehicle] * factors[traffic.lane[vehicle]],
            np.where(reverse, self.length - travelled, travelled),
            np.where(reverse, -speed, speed),
            vehicle,
            number,
        )


def _cuts(times: Array, edges: Array, start: int, stop: int) -> tuple[Array, Array]:
    """The instants at which a window may start, and how many vehicles have arrived by each."""
    first, last = np.searchsorted(times, [start, stop])
    arrived = np.flatnonzero(np.diff(times[first:last], append=stop) > 0) + (first + 1)
    cuts = times[arrived - 1]
    others = np.append(start, edges[(edges > start) & (edges < stop)])
    by_then = np.searchsorted(times, others, side="right")
    is_new = (others < stop) & (by_then == np.searchsorted(times, others))
    places = np.searchsorted(cuts, others[is_new])
    return np.insert(cuts, places, others[is_new]), np.insert(arrived, places, by_then[is_new])


def _blocks(instants: Array, edges: Array) -> Array:
    """The block of each instant, if those are in order."""
    counts = np.diff(np.searchsorted(instants, edges), prepend=0, append=len(instants))
    return np.repeat(np.arange(-1, len(edges)), counts)


def _searched_from(least: Array, ordered: Array, values: Array) -> Array:
    """``np.searchsorted``, for values whose places are mostly one or two beyond ``least``."""
    padded = np.append(ordered, np.iinfo(np.int64).max)
    places = least + (padded[least] < values)
    places += padded[places] < values
    further = np.flatnonzero(padded[places] < values)
    places[further] = np.searchsorted(ordered, values[further])
    return places


def greatest_events(windows: Windows, effect: Effect, best: Array) -> Events:
    """The events that beat ``best``, each block's greatest effect so far, which is updated."""
    traffic, line, block = windows.traffic, effect.line, windows.block
    idle = windows.idle[best[windows.idle] < 0]
    best[idle] = 0
    peak = np.maximum(effect.factors * line.y.max(), effect.factors * line.y.min()).clip(0)
    bound = (
        windows.total(traffic.weight * peak[traffic.lane]) if peak.any() else np.zeros(len(block))
    )
    waiting = np.flatnonzero(bound > best[block])
    highest = np.zeros(len(best))
    np.maximum.at(highest, block[waiting], bound[waiting])
    winner, instants = np.full(len(best), -1), np.zeros((2, len(best)))
    for share in _ROUNDS:
        now = bound[waiting] >= (share * highest[block[waiting]] if share > 0 else share)
        oldest, newest = windows.present(due := waiting[now])
        for portion in portions(newest - oldest, 1 << 12):
            chosen = due[portion][bound[due[portion]] > best[block[due[portion]]]]
            if chosen.size:
                _solve(windows, chosen, effect, best, winner, instants)
        waiting = waiting[~now & (bound[waiting] > best[block[waiting]])]
    won = np.flatnonzero(winner >= 0)
    found = Peaks(best[won], *instants[:, won])
    time = windows.start[winner[won]] + np.round(found.time * SECOND).astype(np.int64)
    passages = windows.passages(winner[won], effect.factors)
    events = Events.at_peaks(traffic, effect, passages, found, block=won, time=time)
    return Events.joined([Events.empty_bridge(idle), events])


def _solve(
    windows: Windows, chosen: Array, effect: Effect, best: Array, winner: Array, instants: Array
) -> None:
    """Raise ``best`` by what these windows hold, and record where and when."""
    passages, steps = windows.passages(chosen, effect.factors), np.arange(_SLICES + 1) / _SLICES
    travel = passages.velocity * passages.duration[passages.owner]
    ceilings = effect.line.ceiling(passages.load, passages.position + steps[:, None] * travel)
    bound = np.add.reduceat(ceilings, passages.first[:-1], axis=1).T.ravel()
    block = np.repeat(windows.block[chosen], _SLICES)
    likeliest = best_of_each(block, bound)
    for slices in (likeliest, np.delete(np.arange(len(bound)), likeliest)):
        slices = slices[bound[slices] > best[block[slices]]]
        window, step = np.divmod(slices, _SLICES)
        found = peaks(effect.line, passages.part(window, steps[step], 1 / _SLICES))
        tops = best_of_each(block[slices], found.value)
        tops = tops[found.value[tops] > best[block[slices[tops]]]]
        raised, delay = block[slices[tops]], (steps[step] * passages.duration[window])[tops]
        best[raised], winner[raised] = found.value[tops], chosen[window[tops]]
        instants[:, raised] = found.time[tops] + delay, found.near[tops] + delay
