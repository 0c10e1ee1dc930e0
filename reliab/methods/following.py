"""FORM for a problem that has changed a little since its design point was found."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from reliab.methods.form import Form
from reliab.methods.search import Search, rackwitz_fiessler
from reliab.probability.arrays import Array
from reliab.probability.problem import Problem
from reliab.probability.work import shared_out


def followed(problem: Problem, earlier: Array, form: Form) -> tuple[Array, Array]:
    """The design point to which one search leads from the ``earlier`` one, and its beta or NaN.

    That takes a few evaluations, but no other design point is looked for.
    """

    def task_of(part: slice) -> Callable[[], Search]:
        return partial(_search, problem.take(part), earlier[:, part], form)

    ends = shared_out(task_of, problem.size, form.chunk_size(problem))
    return np.hstack([end.u for end in ends]), np.hstack([end.beta for end in ends])


@np.errstate(all="ignore")
def _search(problem: Problem, start: Array, form: Form) -> Search:
    return rackwitz_fiessler(problem, np.ascontiguousarray(start), form.tolerance, form.iterations)
