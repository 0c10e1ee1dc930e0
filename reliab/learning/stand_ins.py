"""Time-invariant problems whose failures lie where those of a lifetime do.

A surrogate that is confirmed for all of them serves the lifetime's years.
"""

from __future__ import annotations

import itertools
from dataclasses import replace

import numpy as np

from reliab.probability.arrays import floats
from reliab.probability.distributions.bounded import Uniform
from reliab.probability.distributions.composed import maximum
from reliab.probability.problem import Problem

_PARTS_OF_LIFE = 3


def stand_ins(case: Problem) -> list[Problem]:
    """For one case: the whole life's largest loads near its end, and then a year's in each part."""
    if not (life := case.history and case.history.lifetime):
        return [case]
    start, end = float(life.survived), float(life.years)

    def within(first: float, last: float, years_of_loads: float) -> Problem:
        variables = {**case.variables, life.time: Uniform(floats(first), floats(last))}
        for name, block in life.blocks.items():
            if not case.parents[name] and years_of_loads > block:
                variables[name] = maximum(variables[name], years_of_loads / block)
        return replace(case, history=None).with_variables(variables)

    parts = list(itertools.pairwise(np.linspace(start, end, _PARTS_OF_LIFE + 1).tolist()))
    first_year = start, min(start + 1, end)
    return [within(*parts[-1], end), *(within(*part, 1) for part in (first_year, *parts))]
