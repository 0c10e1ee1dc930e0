"""How much time a record has observed.

A value stands for the time until the next one, unless that is a gap. In a regular record a gap is
any step that is missed, and the value before it stands for one step. In an irregular one only a
pause of many usual steps is a gap. The step is judged from the nearby values, since an instrument's
rate may change over the years. Longer distances that keep a steady beat are no gaps: they come from
a slower rate, from set hours of reading, or from times that are printed with too few digits.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reliab.probability.arrays import Array

#: Stands for a time that is missing.
NO_TIME = np.iinfo(np.int64).min
#: The step is judged from so many values at a time.
_NEARBY = 256
#: They are regular if this share of their distances is a whole number of steps, to within a tenth.
_MOSTLY, _WITHIN = 0.8, 0.1
#: A distance of so many steps is a gap: in a regular record, and in an irregular one.
_MISSED, _PAUSE = 1.5, 10
#: A beat has so many equal distances. They are of two steps at most, or so few values apart.
_STEADY, _CLOSE = 9, 4


@dataclass(frozen=True, eq=False)
class Timeline:
    """The times of a record's values, and how long each stands for. Repeated ones share that."""

    times: Array
    durations: Array

    @classmethod
    def of(cls, times: Array, step: float | None = None, voids: Array | None = None) -> Timeline:
        """``voids`` are the times of rows without a value, in order."""
        distances = np.diff(times)
        if distances.all():
            return cls(times, _durations(times, distances, step, voids))
        firsts = np.flatnonzero(np.append(True, distances))
        repeats = np.diff(firsts, append=len(times))
        distinct = cls.of(times[firsts], step, voids)
        return cls(times, np.repeat(distinct.durations / repeats, repeats))

    @cached_property
    def observed(self) -> float:
        return float(self.durations.sum())

    @property
    def span(self) -> float:
        return float(self.times[-1] - self.times[0] + self.durations[-1]) if len(self.times) else 0

    @property
    def usual_step(self) -> float:
        """From a sample of the values."""
        some = self.durations[:: max(len(self.times) // 1000, 1)]
        return float(np.median(some)) if len(some) else 0.0

    def lost_in_gaps_up_to(self, longest: float) -> float:
        if self.observed >= self.span:
            return 0.0
        lost = np.diff(self.times) - self.durations[:-1]
        return float(lost.sum(where=lost <= longest))

    def observed_between(self, edges: Array) -> Array:
        """In each block. The edges must hold all times."""
        firsts = np.searchsorted(self.times, edges)
        filled = np.flatnonzero(np.diff(firsts))
        begun = np.zeros(len(edges) - 1)
        begun[filled] = np.add.reduceat(self.durations, firsts[filled])
        # What the last value before an edge stands for may reach beyond it.
        last = np.maximum(firsts - 1, 0)
        repeats = firsts - np.searchsorted(self.times, self.times[last])
        beyond = np.maximum(self.times[last] + self.durations[last] * repeats - edges, 0)
        return begun - np.diff(np.where(firsts > 0, beyond, 0))


def _durations(times: Array, distances: Array, step: float | None, voids: Array | None) -> Array:
    if not len(distances):
        return np.full(len(times), step or 0.0)
    durations = np.empty(len(times))
    durations[:-1] = distances
    if step:
        durations[-1] = step
        return np.where(durations < _MISSED * step, durations, step)

    shortest = distances.min()
    longer = np.flatnonzero(distances != shortest)
    if np.bincount(longer // _NEARBY, minlength=1).max() < min(_NEARBY, len(distances)) / 4:
        steps, is_regular = np.full(len(longer), shortest), np.ones(len(longer), bool)
        durations[-1] = shortest
    else:
        steps, is_regular = _steps(distances)
        durations[-1] = steps[-1]
        steps, is_regular = steps[longer], is_regular[longer]
    is_long = distances[longer] >= steps * np.where(is_regular, _MISSED, _PAUSE)
    places, steps, irregular = longer[is_long], steps[is_long], longer[~is_regular]

    def until_void(rows: Array) -> Array:
        if voids is None or not len(voids):
            return distances[rows]
        following = np.append(voids, times[-1])[np.searchsorted(voids, times[rows], "right")]
        return np.minimum(following - times[rows], distances[rows])

    lengths = distances[places]
    is_gap = ~_keeps_a_beat(places, lengths, lengths / steps, until_void(places) < lengths)
    durations[places[is_gap]] = steps[is_gap]
    durations[irregular] = np.minimum(durations[irregular], until_void(irregular))
    return durations


def _steps(distances: Array) -> tuple[Array, Array]:
    """For each distance, the step of those nearby, and whether they are regular."""
    size = min(_NEARBY, len(distances))
    whole = len(distances) // size * size
    windows = np.vstack([distances[:whole].reshape(-1, size), distances[-size:]])
    ordered = np.sort(windows, axis=1)
    low, median = ordered[:, size // 5], ordered[:, size // 2]  # gaps only ever lengthen them
    multiples = ordered / low[:, None]
    fits = np.abs(multiples - np.rint(multiples)) <= _WITHIN
    is_regular = fits.mean(axis=1) >= _MOSTLY
    window = np.arange(len(distances)) // size
    return np.where(is_regular, low, median)[window], is_regular[window]


def _keeps_a_beat(places: Array, lengths: Array, in_steps: Array, holds_void: Array) -> Array:
    """For each long distance. Rows without a value allow no beat but that of a slower rate."""
    apart = np.diff(places)
    is_even = np.abs(np.diff(apart, prepend=apart[:1])) <= 1
    may_be_beat = ((in_steps[1:] <= 2 + _WITHIN) | (apart <= _CLOSE)) & ~holds_void[1:]
    continues = (is_even & may_be_beat) | (apart == 1)
    continues &= np.abs(np.diff(lengths)) <= _WITHIN * lengths[1:]
    run = np.cumsum(np.append(False, ~continues))[: len(places)]
    return np.asarray(np.bincount(run)[run] >= _STEADY)


def first_clash(times: Array, values: Array) -> int | None:
    """The first place at which a time is repeated with another value."""
    repeated = np.flatnonzero(times[1:] == times[:-1])
    differing = repeated[values[repeated] != values[repeated + 1]]
    return int(differing[0]) if differing.size else None
