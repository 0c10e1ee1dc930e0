"""Points at which g has no value, since it is NaN or its function raises.

They count as failures. That is said, with the inputs, unless pf cannot notice them.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from reliab.methods.result import OK, Result
from reliab.probability.arrays import Array, dot, length
from reliab.probability.functions import Function, point_in_words
from reliab.probability.problem import Problem
from reliab.probability.tails import normal_logcdf

UNDEFINED_DRAWS = "undefined_draws"
#: Whatever the cov, a share of pf below the first is never noticed, and above the second always.
_UNNOTICED, _NOTICED = 1e-3, 1e-2
#: The statuses that such points may have caused.
_CAUSED = (UNDEFINED_DRAWS, "only_failures", "not_converged", "outside_range", "undefined")
#: A search that strays beyond this many stds has already failed for another reason.
_ASTRAY = 40


def is_noticed(share: ArrayLike, cov: ArrayLike) -> Array:
    """Whether an undefined share of pf is large beside the sampling error."""
    return np.asarray(share > np.clip(np.nan_to_num(cov) / 4, _UNNOTICED, _NOTICED))


def share_in_words(share: float) -> str:
    return f"g is undefined (NaN) in {100 * share:.3g}% of pf, which counts as failure"


def place_in_words(problem: Problem, case: int) -> str:
    """The likeliest inputs at which a case had no g, and what its function raises there."""
    assert problem.log
    alone = problem.take(case)
    x = alone.physical(problem.log.nearest_undefined[:, case, None])
    error = alone.limit_state.error_at(x)
    what = f"the function raises {error}" if error else "g is NaN"
    return f"{what} at {point_in_words(x)}"


def with_places(result: Result, problem: Problem) -> Result:
    """Add the inputs to the note of each case whose status undefined points may have caused."""
    assert problem.log
    note = result.note.copy()
    for case in np.flatnonzero(length(problem.log.nearest_undefined) < _ASTRAY).tolist():
        if result.status[case] in _CAUSED:
            note[case] += f"; {place_in_words(problem, case)}"
    return replace(result, note=note)


def beside_design_point(result: Result, problem: Problem, u: Array) -> Result:
    """Tell of undefined points that a search met, if they are about as likely as failure.

    Those behind the design point's plane are in pf already. The others give a function a
    status. An expression, whose author can see where it is undefined, gets only a note.
    """
    if not problem.log or np.isinf(problem.log.nearest_undefined).all():
        return result
    point = problem.log.nearest_undefined
    counted = (dot(point, u) >= dot(u, u)) == (result.beta > 0)
    likely = normal_logcdf(-length(point)) > result.log_pf + np.log(_NOTICED)
    status, note = result.status.copy(), result.note.copy()
    left_out = "pf leaves out a likely region in which g is undefined, so use auto"
    for case in np.flatnonzero(likely & ~counted & (status == OK)).tolist():
        if isinstance(problem.limit_state, Function):  # every such status gets its place later
            status[case], note[case] = UNDEFINED_DRAWS, left_out
        else:
            remarks = note[case], left_out, place_in_words(problem, case)
            note[case] = "; ".join(filter(None, remarks))
    return replace(result, status=status, note=note)
