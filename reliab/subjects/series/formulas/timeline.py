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
from typing import NamedTuple

import numpy as np

from reliab.probability.arrays import Array, chunks

#: Stands for a time that is missing.
NO_TIME = np.iinfo(np.int64).min
#: The step is judged from so many values at a time, and from so many at either end.
_NEARBY, _AT_AN_END = 256, 32
_PIECE = 1 << 14
#: They are regular if this share of their distances is a whole number of steps, to within a tenth.
_MOSTLY, _WITHIN = 0.8, 0.1
#: A distance of so many steps is a gap: in a regular record, and in an irregular one.
_MISSED, _PAUSE = 1.5, 10
#: A beat has so many equal distances. They are of two steps at most, or so few values apart.
_STEADY, _CLOSE = 9, 4


@dataclass(frozen=True, eq=False)
class Timeline:
    """The times of a record's values, and its gaps. Each gap ends at a value."""

    times: Array
    gaps: Array  # how long each is
    gap_ends: Array
    last_step: float  # what the last value stands for

    @classmethod
    def of(cls, times: Array, step: float | None = None, voids: Array | None = None) -> Timeline:
        """``voids`` are the times of rows without a value, in order."""
        distinct, odd = times, _odd_distances(times)
        if odd.shortest == 0:
            distinct = times[np.append(True, times[1:] != times[:-1])]
            odd = _odd_distances(distinct)
        if step or len(distinct) < 2:
            places = np.flatnonzero(np.diff(distinct) >= _MISSED * (step or 0))
            lasting, last_step = np.full(len(places), step or 0.0), step or 0.0
        else:
            places, lasting, last_step = _before_gaps(distinct, odd, voids)
        ends = distinct[places + 1]
        return cls(times, ends - distinct[places] - lasting, ends, last_step)

    @property
    def span(self) -> float:
        return float(self.times[-1] - self.times[0] + self.last_step) if len(self.times) else 0.0

    @cached_property
    def observed(self) -> float:
        return self.span - float(self.gaps.sum())

    @property
    def usual_step(self) -> float:
        """From a sample of the values."""
        stride = max(len(self.times) // 1000, 1)
        some = self.times[1::stride] - self.times[:-1:stride]
        return float(np.median(some[some > 0])) if some.any() else self.last_step

    def observed_between(self, edges: Array) -> Array:
        ends = np.append(self.gap_ends, self.times[-1]) - self.times[0]
        since_start = np.clip(edges - self.times[0], 0, self.span)
        passed = np.searchsorted(ends[:-1], since_start)
        lost_earlier = np.append(0, np.cumsum(self.gaps))[passed]
        next_gap = np.append(self.gaps, 0)[passed]
        lost_now = np.clip(since_start - (ends[passed] - next_gap), 0, next_gap)
        return np.diff(since_start - lost_earlier - lost_now)

    def durations(self) -> Array:
        """What each value stands for. Those at one time share that."""
        distinct, repeats = np.unique(self.times, return_counts=True)
        lasting = np.append(self.observed_between(distinct), self.last_step)
        return np.repeat(lasting / repeats, repeats)


class _Odd(NamedTuple):
    """The shortest distance between two times, and the places of all longer ones."""

    shortest: int
    places: Array


def _odd_distances(times: Array) -> _Odd:
    """A piece at a time, since fresh memory for all distances would cost more than the search."""
    pieces = {}
    for part in chunks(len(times) - 1, _PIECE):
        distances = times[part.start + 1 : part.stop + 1] - times[part]
        least = int(distances.min())
        pieces[range(part.start, part.stop)] = _Odd(least, np.flatnonzero(distances != least))
    shortest = min((own.shortest for own in pieces.values()), default=1)
    places = [
        own.places + rows.start if own.shortest == shortest else np.arange(rows.start, rows.stop)
        for rows, own in pieces.items()
    ]
    return _Odd(shortest, np.concatenate([np.zeros(0, np.intp), *places]))


def _before_gaps(times: Array, odd: _Odd, voids: Array | None) -> tuple[Array, Array, float]:
    """The places of the values that a gap follows, what each stands for, and what the last does."""
    longer = odd.places
    if np.bincount(longer // _NEARBY, minlength=1).max() < min(_NEARBY, len(times) - 1) / 4:
        steps, is_regular = np.full(len(longer), odd.shortest), np.ones(len(longer), bool)
        last_step = odd.shortest
    else:
        steps, is_regular = _steps(np.diff(times))
        steps, is_regular, last_step = steps[longer], is_regular[longer], steps[-1]
    starts = times[longer]
    lengths = until_void = times[longer + 1] - starts
    if voids is not None and len(voids):
        following = np.append(voids, times[-1])[np.searchsorted(voids, starts, "right")]
        until_void = np.minimum(following - starts, lengths)

    is_gap = lengths >= steps * np.where(is_regular, _MISSED, _PAUSE)
    long = np.flatnonzero(is_gap)
    holds_void = until_void[long] < lengths[long]
    is_gap[long] = ~_keeps_a_beat(
        longer[long], lengths[long], lengths[long] / steps[long], holds_void
    )
    lasting = np.where(is_gap, steps, lengths)
    np.minimum(lasting, until_void, out=lasting, where=~is_regular)
    is_cut_short = lasting < lengths
    return longer[is_cut_short], lasting[is_cut_short], float(last_step)


def _steps(distances: Array) -> tuple[Array, Array]:
    """For each distance, the step of those nearby, and whether they are regular.

    Where the rate changes, a distance that fits the longer step on either side has that step.
    """
    size = min(_NEARBY, len(distances))
    whole = len(distances) // size * size
    inner = _steps_of(np.vstack([distances[:whole].reshape(-1, size), distances[-size:]]))
    first, last = (
        _steps_of(end[None]) for end in (distances[:_AT_AN_END], distances[-_AT_AN_END:])
    )
    steps, are_regular = map(np.concatenate, zip(first, inner, last, strict=True))

    window = np.arange(len(distances)) // size + 1
    step, is_regular = steps[window], are_regular[window]
    for beside in (window - 1, window + 1):
        is_slower = are_regular[beside] & (steps[beside] >= _MISSED * step)
        is_slower &= _is_multiple(distances, steps[beside])
        step, is_regular = np.where(is_slower, steps[beside], step), is_regular | is_slower
    return step, is_regular


def _steps_of(windows: Array) -> tuple[Array, Array]:
    """Gaps only ever lengthen a distance, so a regular step is among the shortest."""
    ordered, size = np.sort(windows, axis=1), windows.shape[1]
    steps, is_regular = ordered[:, size // 2], np.zeros(len(windows), bool)
    for short in (ordered[:, size // 20], ordered[:, size // 5]):  # the second is preferred
        fits = _is_multiple(ordered, short[:, None]).mean(axis=1) >= _MOSTLY
        steps, is_regular = np.where(fits, short, steps), is_regular | fits
    return steps, is_regular


def _is_multiple(distances: Array, steps: Array) -> Array:
    ratios = distances / steps
    return np.abs(ratios - np.maximum(np.rint(ratios), 1)) <= _WITHIN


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
