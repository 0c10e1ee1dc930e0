"""First-order derivatives of beta, from the design point alone.

With G(u; theta) the limit state in normal space, d beta / d theta = (dG / d theta) / |grad G| at
the design point (Hohenbichler and Rackwitz 1986). No further search is needed.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping

import numpy as np

from reliab.methods.noise import measured, noise_of
from reliab.probability.arrays import Array, floats, length
from reliab.probability.distributions.composed import with_moments
from reliab.probability.problem import Problem

#: For a smooth g; a noisy one takes the cube root of its noise.
RELATIVE_STEP = 1e-5


def normal_point(problem: Problem, design_point: Mapping[str, Array]) -> Array:
    """The point u of a physical point; a constant's coordinate is zero."""
    return problem.normal_point(design_point)


def prepared(problem: Problem, u: Array) -> Problem:
    """The problem with its noise at u known, so that all derivatives share one measurement."""
    with np.errstate(all="ignore"):
        return measured(problem, u)


def derivative(
    problem: Problem, u: Array, shifted: Callable[[Array], Problem], scale: Array
) -> Array:
    """d beta / d theta, where ``shifted(h)`` is the problem with h added to theta."""
    problem = prepared(problem, u)
    step = np.maximum(RELATIVE_STEP, np.cbrt(noise_of(problem))) * floats(scale)
    with np.errstate(all="ignore"):
        above, below = (shifted(h).logged(problem.log).g(u) for h in (step, -step))
        change = above - below
        return floats(change / (2 * step) / length(problem.gradient(u)[1]))


def by_moments(problem: Problem, u: Array) -> dict[str, Array]:
    """``dbeta_dmean_<name>`` with the std held, and ``dbeta_dstd_<name>`` with the mean held."""
    found, problem = {}, prepared(problem, u)
    for name, variable in problem.variables.items():
        with np.errstate(all="ignore"):
            finite = np.flatnonzero(
                np.broadcast_to(np.isfinite(variable.moments()[1]), problem.size)
            )
        slopes = np.full((2, problem.size), np.nan)
        if finite.size:
            slopes[:, finite] = _by_moments_of(name, problem.take(finite), u[:, finite])
        found[f"dbeta_dmean_{name}"], found[f"dbeta_dstd_{name}"] = slopes
    return found


def _by_moments_of(name: str, problem: Problem, u: Array) -> tuple[Array, Array]:
    with np.errstate(all="ignore"):
        mean, std = problem.variables[name].moments()

    def shifted(mean: Array, std: Array) -> Problem:
        moved = with_moments(problem.variables[name], mean, std)
        return problem.with_variables({**problem.variables, name: moved})

    scale = np.where(std > 0, std, np.where(mean != 0, np.abs(mean), 1.0))
    by_mean = derivative(problem, u, lambda h: shifted(mean + h, std), scale)
    by_std = derivative(problem, u, lambda h: shifted(mean, std + h), std)
    return by_mean, np.where((std == 0) & np.isfinite(by_mean), 0.0, by_std)
