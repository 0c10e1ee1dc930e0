"""One constant and one case in each group: a root, whatever the penalty.

Beta is scanned closely if it may jump, and wherever a rough scan finds no single root.
"""

from __future__ import annotations

import numpy as np

from reliab.calibration.inverse import SCAN, Solution, scan_and_solve
from reliab.calibration.portfolio import Portfolio
from reliab.methods.result import OK
from reliab.probability.arrays import Array

#: The shares of the way between the bounds at which a beta that may turn or jump is looked at.
CLOSE_SCAN = np.union1d(SCAN, np.r_[np.linspace(0, 1, 129), np.geomspace(1e-3, 0.03, 8)])
#: A step beside a root can hide a second one, which is looked for within this share of the way.
BESIDE = 1 / 64


def roots(p: Portfolio, *, near: bool) -> Solution:
    """If the solution is known to be ``near`` an earlier one, the rough scan will do."""
    lower, upper = p.lower[:, 0], p.upper[:, 0]
    closely = np.union1d(SCAN, CLOSE_SCAN[::4]) if p.noisy else CLOSE_SCAN
    may_jump = p.kinked and not near
    solution = _solve(p, np.arange(p.groups), closely if may_jump else SCAN, lower, upper)
    doubted = np.flatnonzero(np.isin(solution.status, ("unreachable", "several_solutions")))
    if doubted.size and not (near or may_jump):
        again = _solve(p, doubted, closely, lower, upper)
        _adopt(solution, doubted, again, np.ones(len(doubted), bool))
    single = np.flatnonzero(solution.status == OK)
    if single.size and may_jump and not p.noisy:
        reach = BESIDE * (upper - lower)
        first = np.maximum(solution.value - reach, lower)
        last = np.minimum(solution.value + reach, upper)
        again = _solve(p, single, np.linspace(0, 1, 40), first, last)
        _adopt(solution, single, again, again.status == "several_solutions")
    if p.aims_of is not None:
        words = "between the bounds beta does not meet its target or floor, which moves too"
        solution.note[solution.status == "unreachable"] = words
    return solution


def _solve(p: Portfolio, groups: Array, scan: Array, lower: Array, upper: Array) -> Solution:
    cases, goal = np.argsort(p.group)[groups], p.aims.goal

    def beta_of(which: Array, values: Array) -> Array:
        """Less any rise of the goal since the stated constant, so that the root follows it."""
        beta = p.beta_of(cases[which], values[None])
        if p.aims_of is None:
            return beta
        return beta - p.aims_of(cases[which], values[None]).goal + goal[cases[which]]

    tolerance = 0.03 if p.noisy else 1e-4
    return scan_and_solve(beta_of, goal[cases], lower[groups], upper[groups], tolerance, scan)


def _adopt(solution: Solution, groups: Array, again: Solution, wanted: Array) -> None:
    solution.value[groups[wanted]] = again.value[wanted]
    solution.status[groups[wanted]] = again.status[wanted]
    solution.note[groups[wanted]] = again.note[wanted]
