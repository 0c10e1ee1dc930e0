"""Whether a Python limit state gives each point a value of its own.

``np.max([a, b])`` for ``np.maximum(a, b)``, or ``k[0]`` for ``k``, still returns one number for
each point. But that number then depends on the other points of the call.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from reliab.methods.result import Result, texts
from reliab.methods.search import scattered
from reliab.probability.arrays import Array
from reliab.probability.problem import Problem

MIXES_POINTS = "mixes_points"
#: A change of g below this share may come from a solver that iterates on all points at once.
_TOLERANCE = 1e-2
_NOTE = (
    "the function's value at a point depends on the other points of the call. Compute element by "
    "element: np.maximum(a, b), not np.max([a, b]); k, not k[0]"
)


def with_mixing_said(result: Result, problem: Problem) -> Result:
    """If the function mixes points in one case, it cannot be trusted in any."""
    if not problem.size or not _mixes(problem):
        return result
    status, note = texts(problem.size, MIXES_POINTS), texts(problem.size, _NOTE)
    return replace(result, status=status, note=note)


def _mixes(problem: Problem) -> bool:
    """Two points of each case are evaluated in one call, and again in several."""
    offset = scattered(problem.dimension)[:, None]
    points = np.stack([offset, -offset], axis=1)  # variables, two points, any case
    together = _values(problem, points)
    parts = [problem.take(cases) for cases in _unlike_runs(problem)]
    apart = np.array([np.hstack([_values(part, u) for part in parts]) for u in (offset, -offset)])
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
