"""Components that share variables: put in one normal space, linearised, and sampled."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from reliab.errors import InputError
from reliab.methods.form import Form
from reliab.probability.arrays import Array, chunks, floats, length
from reliab.probability.distributions.base import Distribution
from reliab.probability.distributions.dependent import given, parents_of
from reliab.probability.problem import Problem
from reliab.systems.modes import INNER_DRAWS, Modes


@dataclass(frozen=True, eq=False)
class Batch:
    """Components with one limit state, whose first ``shared`` variables are the shared ones.

    ``alpha`` is (variables, components) in that order's normal space, NaN where FORM failed.
    """

    problem: Problem
    shared: int
    alpha: Array

    @cached_property
    def modes(self) -> Modes:
        return Modes.of(self.problem)

    def sample(self, v: Array, generator: np.random.Generator) -> Array:
        """Unbiased estimates of each component's pf given each v, independent of one another.

        They are (2, components, v): with an undefined g counted as failure, and as survival.
        """
        own, count = self.problem.dimension - self.shared, v.shape[1]
        draws = INNER_DRAWS if own else 1
        estimates = np.empty((2, self.problem.size, count))
        for part in chunks(self.problem.size, 65_536 // (count * draws)):
            cases = np.arange(self.problem.size)[part]
            shape = (len(cases), count, draws)
            u = np.empty((self.problem.dimension, *shape))
            u[: self.shared], weights = v[:, None, :, None], floats(1)
            if own:
                u[self.shared :], weights = self.modes.draw(cases, v, generator)
            g = np.broadcast_to(self.problem.take(cases[:, None, None]).g(u), shape)
            estimates[:, part] = np.mean(~(g > 0) * weights, axis=2)
            if np.isnan(g).any():
                estimates[1, part] = np.mean((g <= 0) * weights, axis=2)
        return np.minimum(estimates, 1)


def with_their_parents(problems: Sequence[Problem], shared: Sequence[str]) -> list[str]:
    """To share a variable is to share all that it depends on."""
    found = list(shared)
    for name in found:  # which grows
        parents = (parent for problem in problems for parent in problem.parents.get(name, ()))
        found += sorted(set(parents) - set(found))
    return found


def _at_probes(variables: Mapping[str, Distribution], name: str) -> Array:
    """Values that tell one distribution from another."""
    parents = {parent: _at_probes(variables, parent) for parent in parents_of(variables[name])}
    return given(variables[name], parents).from_normal(np.array([[-3.0], [0.0], [3.0]]))


def align(problems: Sequence[Problem], shared: Sequence[str]) -> list[Batch]:
    """Linearise every component, with the shared variables on the same first axes of all."""
    common = {}
    for name in shared:
        owners = [problem for problem in problems if name in problem.variables]
        if not owners:
            raise InputError(f"no component has a variable '{name}'")
        common[name] = owners[0].variables[name].take(0)
    among = {
        pair: floats(rho.flat[0])
        for problem in problems
        for pair, rho in problem.correlation.items()
        if set(pair) <= set(shared)
    }
    batches = []
    for problem in problems:
        for name in set(shared) & set(problem.variables):
            with np.errstate(all="ignore"):
                mine, theirs = (_at_probes(each, name) for each in (problem.variables, common))
            if not np.allclose(mine, theirs, rtol=1e-9, atol=1e-9 * np.ptp(theirs)):
                raise InputError(
                    f"'{name}' is shared, but its distribution differs between components. Share "
                    "a variable with one distribution, and scale it in the limit state"
                )
        for pair, rho in among.items():
            stated = problem.correlation.get(pair, floats(0))
            if set(pair) <= set(problem.variables) and not np.allclose(stated, rho):
                raise InputError(
                    f"the correlation of {' and '.join(pair)} differs between components"
                )
        ordered = replace(problem, correlation=among | dict(problem.correlation))
        ordered = ordered.with_variables(common | dict(problem.variables))
        batches.append(_linearised(problem, ordered, len(shared)))
    return batches


def _linearised(original: Problem, ordered: Problem, shared: int) -> Batch:
    form = Form().solve(original)
    by_z = np.stack([form.alpha.get(name, np.zeros(original.size)) for name in ordered.variables])
    if ordered.cholesky is not None:
        factor = ordered.cholesky.reshape(ordered.dimension, ordered.dimension, -1)
        by_z = (factor * by_z[:, None]).sum(axis=0)
    return Batch(ordered.logged(), shared, by_z / length(by_z))
