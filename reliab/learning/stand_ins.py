"""Time-invariant problems whose failures lie where those of a lifetime do.

A surrogate that is confirmed for all of them serves the lifetime's years.
"""

from __future__ import annotations

import itertools
from dataclasses import dataclass, replace

import numpy as np

from reliab.methods.assessment.schedule import INSTANT
from reliab.probability.arrays import Array, floats
from reliab.probability.distributions.bounded import Uniform
from reliab.probability.distributions.composed import maximum
from reliab.probability.history import Lifetime
from reliab.probability.problem import Problem

_PARTS_OF_LIFE = 3


@dataclass(frozen=True, eq=False)
class _Ages(Uniform):
    """Only those at which g is taken: each is moved on to the end of its step. It is only drawn."""

    origin: Array
    step: Array
    latest: Array

    def from_normal(self, u: Array) -> Array:
        steps = np.ceil((super().from_normal(u) + INSTANT - self.origin) / self.step)
        return np.round(np.minimum(self.origin + steps * self.step, self.latest), 9)


def _ages(life: Lifetime, first: float, last: float) -> _Ages:
    shortest = min(map(float, life.blocks.values()), default=np.inf)
    is_past, has_short_block = first < life.survived, shortest < 1 + INSTANT
    end_of_last_step = life.years + shortest if has_short_block else life.years
    return _Ages(
        floats(first),
        floats(last - 2 * INSTANT),
        origin=floats(0 if is_past or has_short_block else life.survived),
        step=floats(min(shortest, 1)),
        latest=floats(life.survived if is_past else end_of_last_step),
    )


def stand_ins(case: Problem) -> list[Problem]:
    """For one case: the whole life's largest loads near its end, and then a year's in each part.

    The years that were survived are one part more.
    """
    if not (life := case.history and case.history.lifetime):
        return [case]
    life = replace(life, years=np.maximum(life.years, life.survived + 1))  # for the annual pf
    start, end = float(life.survived), float(life.years)

    def within(first: float, last: float, years_of_loads: float) -> Problem:
        variables = {**case.variables, life.time: _ages(life, first, last)}
        for name, block in life.blocks.items():
            if not case.parents[name] and years_of_loads > block:
                variables[name] = maximum(variables[name], years_of_loads / block)
        return replace(case, history=None).with_variables(variables)

    parts = list(itertools.pairwise(np.linspace(start, end, _PARTS_OF_LIFE + 1).tolist()))
    first_year = start, start + 1
    past = [(0.0, start)] if start > 3 * INSTANT else []
    return [within(*parts[-1], end), *(within(*part, 1) for part in (first_year, *parts, *past))]
