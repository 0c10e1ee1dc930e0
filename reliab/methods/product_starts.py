"""Where the other design points of a sum of products can lie.

Most limit states of codes have this form, such as theta_R R - theta_E (G + theta_Q Q). If no
factor changes its sign, and none is both a load and a resistance, each variable moves g one way.
A further design point then has one of two causes:

- another term takes the lead. A search finds that from where the term pushes g hardest;
- one factor's tail takes the lead in its term. A search finds that from the factor's own axis.
  A lognormal factor has no such tail, as its logarithm is straight in normal space.

With the usual families, these few starts then serve better than both ends of every axis. From an
axis no search sees a product of many factors that is small until all of them are large.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from reliab.probability.arrays import Array, length
from reliab.probability.distributions.composed import Constant
from reliab.probability.distributions.extreme import Gumbel
from reliab.probability.distributions.gamma import Gamma
from reliab.probability.distributions.hazard import Weibull
from reliab.probability.distributions.normal import Lognormal, Normal
from reliab.probability.problem import Problem

#: A region whose squared distance exceeds beta's square by more has under 0.3% of pf.
BEYOND_BETA = 12
#: A tail that is heavier than these, or is cut off, can take the lead midway and lose it again.
STEADY_TAILS = (Normal, Lognormal, Gumbel, Weibull, Gamma, Constant)


class Starts(NamedTuple):
    u: Array  # (variables, starts, cases)
    wanted: Array  # (starts, cases)
    suffice: Array  # for each case, whether the conditions above hold


def product_starts(problem: Problem, beta: Array, origin: Array) -> Starts | None:
    """``beta`` is that of a first search, and ``origin`` is g there. None if g has another form."""
    products = problem.products()
    if products is None or problem.cholesky is not None:
        return None
    reach = np.sqrt(beta**2 + BEYOND_BETA)
    multiplied = {name for names in products if len(names) > 1 for name in names}
    suffice = np.isfinite(reach)
    suffice &= all(isinstance(each, STEADY_TAILS) for each in problem.variables.values())
    for name in multiplied:
        lowest, highest = (problem.variables[name].from_normal(u) for u in (-reach, reach))
        suffice &= np.sign(lowest) * np.sign(highest) > 0

    place = {name: i for i, name in enumerate(problem.variables)}
    at_origin = {name: each.linearise(np.zeros(())) for name, each in problem.variables.items()}
    directions = []
    pushes_up, pushes_down = np.zeros((2, problem.dimension, problem.size), bool)
    for names, coefficient in products.items():
        push = np.zeros((problem.dimension, problem.size))  # the term's slope towards failure
        for name in names:
            others = math.prod(at_origin[other][0] for other in sorted(names - {name}))
            push[place[name]] = -np.sign(origin) * coefficient * others * at_origin[name][1]
        pushes_up |= push > 0
        pushes_down |= push < 0
        directions += [push] * bool(names)
        for name in sorted(names) if len(names) > 1 else ():
            if not isinstance(problem.variables[name], Lognormal):
                directions.append(push * np.eye(problem.dimension)[:, place[name], None])

    if not directions:
        return None
    suffice &= ~(pushes_up & pushes_down).any(axis=0)
    u = np.stack(directions, axis=1)
    u *= reach / length(u)
    return Starts(u, np.asarray(np.isfinite(u).all(axis=0)), suffice)
