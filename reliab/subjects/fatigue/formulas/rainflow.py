"""Rainflow counting by ASTM E1049, of values that are not binned, a piece at a time.

Two neighbouring reversals close a cycle if their range is no larger than the ranges on both sides.
Taking such pairs out gives the same cycles in any order, so each sweep takes all that it sees. What
is left when none closes is the residue. The standard counts its ranges as half cycles.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Literal

import numpy as np

from reliab.probability.arrays import Array, chunks, floats

Residue = Literal["half", "repeat"]
#: A piece of this many values stays in the processor's cache.
_PIECE = 1 << 16
#: So many reversals wait for the next piece, since a sweep over few is not worth its call.
_WAITING = 1 << 11
#: A sweep that closes a smaller share of the reversals is slower than a plain stack.
_WORTH_A_SWEEP = 0.02


def reversals(values: Array) -> Array:
    """The turning points, with the first value and the last.

    >>> reversals(np.array([0.0, 1, 3, 3, 2, 2, 1, 4]))
    array([0., 3., 1., 4.])
    """
    moves = values[1:] != values[:-1]
    if not moves.all():
        values = values.take(np.flatnonzero(np.append(True, moves)))
    rises = values[1:] > values[:-1]
    turns = np.ones(len(values), bool)
    np.not_equal(rises[1:], rises[:-1], out=turns[1:-1])
    return values.take(np.flatnonzero(turns))


class Rainflow:
    """The cycles of one history, which is given in pieces.

    >>> counter = Rainflow()
    >>> closed = list(counter.add(np.array([-2.0, 1, -3, 5, -1, 3, -4, 4, -2])))
    >>> np.concatenate([*closed, counter.close()]), counter.residue("half")
    (array([4.]), array([3., 4., 8., 9., 8., 6.]))
    """

    def __init__(self) -> None:
        self._earlier: list[Array] = []  # reversals that no sweep is likely to close soon
        self._open = np.zeros(0)

    def add(self, values: Array) -> Iterator[Array]:
        """The ranges of some of the cycles that have closed by now."""
        for piece in chunks(len(values), _PIECE):
            closed, self._open = _closed(reversals(np.append(self._open, values[piece])), _WAITING)
            if len(self._open) > 2 * _WAITING:
                earlier, self._open = np.split(self._open, [-_WAITING])
                self._earlier.append(earlier)
            yield closed

    def close(self) -> Array:
        """At the end of the history, the ranges of the other closed cycles."""
        closed, self._open = _closed(np.concatenate([*self._earlier, self._open]))
        self._earlier = []
        return closed

    def residue(self, rule: Residue) -> Array:
        """After ``close``, the ranges of the half cycles.

        A history that is to ``repeat`` is counted from its highest value to that value again. All
        its cycles then close, and each is given as two halves.
        """
        points = self._open
        if rule == "half" or not len(points):
            return np.abs(np.diff(points))
        highest = int(np.argmax(points))
        closed, rest = _closed(reversals(np.append(points[highest:], points[: highest + 1])))
        return np.concatenate([closed, closed, np.abs(np.diff(rest))])


def _closed(points: Array, may_wait: int = 0) -> tuple[Array, Array]:
    """The ranges of closed cycles, and the reversals that are left."""
    found = [np.zeros(0)]
    while len(points) > max(may_wait, 3):
        ranges, points = _swept(points)
        found.append(ranges)
        if not len(ranges):
            break
        if len(ranges) < _WORTH_A_SWEEP * len(points) and len(points) > may_wait:
            ranges, points = _stacked(points)
            found.append(ranges)
            break
    return np.concatenate(found), points


def _swept(points: Array) -> tuple[Array, Array]:
    ranges = np.abs(points[1:] - points[:-1])
    inner = ranges[1:-1]
    closes = (inner <= ranges[:-2]) & (inner <= ranges[2:])
    if (closes[1:] & closes[:-1]).any():  # equal ranges share a reversal, so every other one waits
        closes[1::2] &= ~closes[:-1:2]
        closes[1:-1:2] &= ~closes[2::2]
    stays = np.ones(len(points), bool)
    np.logical_not(closes, out=stays[1:-2])
    stays[2:-1] &= ~closes
    return inner.take(np.flatnonzero(closes)), points.take(np.flatnonzero(stays))


def _stacked(points: Array) -> tuple[Array, Array]:
    """All closed cycles, one at a time, as after a long decay that a larger swing ends."""
    stack: list[float] = []
    closed = []
    for point in points.tolist():
        while len(stack) > 2:
            inner = abs(stack[-1] - stack[-2])
            if inner > abs(point - stack[-1]) or inner > abs(stack[-2] - stack[-3]):
                break
            closed.append(inner)
            del stack[-2:]
        stack.append(point)
    return floats(closed), floats(stack)
