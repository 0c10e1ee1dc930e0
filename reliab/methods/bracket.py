"""Closing in on many bracketed roots at once, by Chandrupatla's (1997) method.

Each step takes the root of the inverse parabola through the last three points if that is monotone
between them, and else halves the bracket. scipy has the method too, but loading its optimisers
would take a sixth of a small study's run.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from reliab.probability.arrays import Array

_MOST_STEPS = 200


class Points(NamedTuple):
    x: Array
    f: Array

    def take(self, index: Array) -> Points:
        return Points(self.x[index], self.f[index])

    def where(self, condition: Array, otherwise: Points) -> Points:
        return Points(*np.where(condition, self, otherwise))


def root_between(
    function: Callable[[Array, Array], Array], one: Points, other: Points, *, tolerance: float
) -> Points:
    """The best point once f, or the bracket, is within the tolerance. f is NaN if it ever was.

    ``function(x, problems)`` takes a value for each of the problems that are still open.
    """
    found = Points(*np.full((2, len(one.x)), np.nan))
    problems = np.arange(len(one.x))
    newest, opposite, dropped = one, other, other
    for _ in range(_MOST_STEPS):
        best = opposite.where(np.abs(opposite.f) < np.abs(newest.f), newest)
        found.x[problems], found.f[problems] = best
        width = np.abs(opposite.x - newest.x)
        going = (np.abs(best.f) > tolerance) & (width > tolerance + 4 * np.spacing(np.abs(best.x)))
        if not going.any():
            break
        problems = problems[going]
        newest, opposite, dropped = (each.take(going) for each in (newest, opposite, dropped))
        margin = tolerance / 2 / width[going]
        share = np.clip(_share_of_way(newest, opposite, dropped), margin, 1 - margin)
        x = newest.x + share * (opposite.x - newest.x)
        trial = Points(x, function(x, problems))
        same_side = np.sign(trial.f) == np.sign(newest.f)
        dropped, opposite = newest.where(same_side, opposite), opposite.where(same_side, newest)
        newest = trial
    return found


@np.errstate(all="ignore")
def _share_of_way(a: Points, b: Points, c: Points) -> Array:
    """From the newest point ``a`` to the other end ``b``. ``c`` is the one that was dropped."""
    xi = (a.x - b.x) / (c.x - b.x)
    phi = (a.f - b.f) / (c.f - b.f)
    is_monotone = (phi**2 < xi) & ((1 - phi) ** 2 < 1 - xi)
    through_b = a.f / (b.f - a.f) * c.f / (b.f - c.f)
    through_c = (c.x - a.x) / (b.x - a.x) * a.f / (c.f - a.f) * b.f / (c.f - b.f)
    return np.where(is_monotone, through_b + through_c, 0.5)
