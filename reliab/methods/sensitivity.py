"""First-order derivatives of beta, from the design point alone.

With G(u; theta) the limit state in normal space, d beta / d theta = (dG / d theta) / |grad G| at
the design point (Hohenbichler and Rackwitz 1986). No further search is needed.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping

import numpy as np

from reliab.probability.arrays import Array, floats, length
from reliab.probability.distributions.composed import with_moments
from reliab.probability.problem import Problem

RELATIVE_STEP = 1e-5


def normal_point(problem: Problem, design_point: Mapping[str, Array]) -> Array:
    """The point u of a physical point; a constant's coordinate is zero."""
    with np.errstate(all="ignore"):
        z = np.stack([d.to_normal(design_point[name]) for name, d in problem.variables.items()])
    u = np.where(np.isinf(z), 0.0, z)
    if problem.cholesky is not None:
        for i, row in enumerate(problem.cholesky):
            u[i] = (u[i] - sum(row[j] * u[j] for j in range(i))) / row[i]
    return u


def derivative(
    problem: Problem, u: Array, shifted: Callable[[Array], Problem], scale: Array
) -> Array:
    """d beta / d theta, where ``shifted(h)`` is the problem with h added to theta."""
    step = RELATIVE_STEP * floats(scale)
    with np.errstate(all="ignore"):
        change = shifted(step).g(u) - shifted(-step).g(u)
        return floats(change / (2 * step) / length(problem.gradient(u)[1]))


def by_moments(problem: Problem, u: Array) -> dict[str, Array]:
    """``dbeta_dmean_<name>`` with the std held, and ``dbeta_dstd_<name>`` with the mean held."""
    found = {}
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
