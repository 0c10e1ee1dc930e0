"""Solving one constant for a target beta, in all groups of cases at once."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from reliab.methods.bracket import Points, root_between
from reliab.methods.result import OK, texts
from reliab.probability.arrays import Array, floats, require

#: beta_of(cases, values) is beta in those cases, with the constant at those values; NaN if none.
BetaOf = Callable[[Array, Array], Array]
#: Where between the bounds beta is first looked at. The near ends tell a minimum from a bound,
#: and stand in for a bound at which beta is undefined.
SCAN = np.array([0, 1e-4, 0.02, 0.125, 0.25, 0.375, 0.5, 0.625, 0.75, 0.875, 1 - 1e-4, 1])


@dataclass(frozen=True, eq=False)
class Solution:
    """One element for each group. Without a solution ``value`` is NaN and ``status`` says why."""

    value: Array
    status: Array
    note: Array


def solve_constant(
    beta_of: BetaOf,
    target: ArrayLike,
    lower: ArrayLike,
    upper: ArrayLike,
    *,
    tolerance: float = 1e-4,
) -> Solution:
    """For each case, the value between the bounds at which beta equals the target.

    Parameters
    ----------
    beta_of
        Takes the numbers of the cases that are still open and a value for each. Returns betas.
    target
        The beta to reach.
    lower, upper
        The bounds of the value.
    tolerance
        A root at which beta jumps past the target by more than this is no solution.

    Returns
    -------
    Arrays ``value``, ``status`` and ``note``.

    Examples
    --------
    >>> solve_constant(lambda cases, z: z * np.array([1, 2])[cases], [3, 3], 0, 10).value
    array([3. , 1.5])
    """
    return scan_and_solve(beta_of, target, lower, upper, tolerance, SCAN)


def scan_and_solve(
    beta_of: BetaOf,
    target: ArrayLike,
    lower: ArrayLike,
    upper: ArrayLike,
    tolerance: float,
    scan: Array,
) -> Solution:
    """Bracket the first root among trials at these shares of the way, and close in on it."""
    target, lower, upper = np.broadcast_arrays(
        *map(np.atleast_1d, map(floats, (target, lower, upper)))
    )
    require(lower < upper, "the lower bound must be below the upper", lower)
    cases = np.arange(len(target))
    trials = lower + scan[:, None] * (upper - lower)
    misses = np.stack([beta_of(cases, values) - target for values in trials])
    # Bridge the trials that have no beta, so that their neighbours can still bracket a root.
    rows = np.arange(len(scan))[:, None]
    last = np.maximum.accumulate(np.where(np.isnan(misses), 0, rows), axis=0)[:-1]
    before = np.take_along_axis(misses, last, axis=0)
    crossing = ((before > 0) & (misses[1:] <= 0)) | ((before <= 0) & (misses[1:] > 0))
    first, found = np.argmax(crossing, axis=0), np.flatnonzero(crossing.any(axis=0))
    value, status, note = np.full(len(cases), np.nan), texts(len(cases), OK), texts(len(cases))
    if found.size:
        low, span = lower[found], (upper - lower)[found]

        def miss(share: Array, i: Array) -> Array:
            return floats(beta_of(found[i], low[i] + share * span[i]) - target[found[i]])

        ends = last[first[found], found], first[found] + 1
        before_root, after_root = (Points(scan[end], misses[end, found]) for end in ends)
        root = root_between(miss, before_root, after_root, tolerance=tolerance**2 / 100)
        met = np.abs(root.f) <= tolerance
        value[found[met]] = (low + root.x * span)[met]
        status[found[~met]] = "not_converged"
        note[found[~met]] = "beta jumps past the target, or has no value near it"
    for case in np.flatnonzero(crossing.sum(axis=0) != 1):
        betas = misses[:, case][~np.isnan(misses[:, case])] + target[case]
        if crossing[:, case].any():
            status[case] = "several_solutions"
            lowest = "first by a jump" if np.isnan(value[case]) else "this is the lowest"
            note[case] = f"beta meets the target more than once; {lowest}. Narrow the bounds"
        elif not betas.size:
            status[case], note[case] = (
                "not_converged",
                "there is no beta anywhere between the bounds",
            )
        else:
            status[case] = "unreachable"
            note[case] = (
                f"where tried between the bounds beta runs from {betas.min():.3f} to "
                f"{betas.max():.3f}, and the target is {target[case]:g}"
            )
            if np.isnan(misses[1:-1, case]).any():
                note[case] += "; in places it has no value, so try narrower bounds, or auto"
    return Solution(value, status, note)
