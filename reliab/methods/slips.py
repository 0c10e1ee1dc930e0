"""Slips in a Python limit state that still give one number for each point.

With ``np.max([a, b])`` for ``np.maximum(a, b)``, or ``k[0]`` for ``k``, that number depends on the
other points of the call. With ``R < S`` for ``R - S``, it is zero, a failure, where R is safe.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from reliab.methods.result import Result
from reliab.methods.search import scattered
from reliab.probability.arrays import Array
from reliab.probability.problem import Problem

MIXES_POINTS, ZERO_MARGIN = "mixes_points", "zero_margin"
#: A change of g below this share may come from a solver that iterates on all points at once.
_TOLERANCE = 1e-2
_NOTES = {
    MIXES_POINTS: "the function's value at a point depends on the other points of the call. "
    "Compute element by element: np.maximum(a, b), not np.max([a, b]); k, not k[0]",
    ZERO_MARGIN: "the function gives 0 or False at a likely point, which counts as failure. Return "
    "a margin such as R - S, not a condition",
}


def with_slips_said(result: Result, problem: Problem) -> Result:
    """The result, with a status where two trial points of each case show a slip."""
    if not problem.size:
        return result
    offset = scattered(problem.dimension)[:, None]
    points = np.stack([offset, -offset], axis=1)  # variables, two points, any case
    g = _values(problem, points)
    status, note = result.status.copy(), result.note.copy()
    is_condition = np.isin(g, (0, 1)).all(axis=0) & (g == 0).any(axis=0)
    status[is_condition], note[is_condition] = ZERO_MARGIN, _NOTES[ZERO_MARGIN]
    if _mixes(problem, points, g):  # then it cannot be trusted in any case
        status[:], note[:] = MIXES_POINTS, _NOTES[MIXES_POINTS]
    return replace(result, status=status, note=note)


def _mixes(problem: Problem, points: Array, together: Array) -> bool:
    """Whether the points, which were given in one call, get other values in several."""
    parts = [problem.take(cases) for cases in _unlike_runs(problem)]
    apart = np.array([np.hstack([_values(part, points[:, i]) for part in parts]) for i in (0, 1)])
    changes = (np.abs(together - apart) > _TOLERANCE * np.abs(together).max(axis=0)).any(axis=0)
    if not changes.any():
        return False
    repeatable = (_values(problem, points) == together).all(axis=0)  # random noise is not
    return bool((changes & repeatable).any())


def _values(problem: Problem, u: Array) -> Array:
    g = problem.limit_state.value(problem.physical(u))
    return np.broadcast_to(g, (*u.shape[1:-1], problem.size))


def _unlike_runs(problem: Problem) -> list[Array]:
    """The cases in runs, such that each fixed quantity that varies starts one at a new value."""
    fixed = [values for values in problem.limit_state.arrays() if values.ndim]
    starts = {int(np.argmax(values != values[0])) for values in fixed} - {0}
    return np.split(np.arange(problem.size), sorted(starts))
