"""The likeliest values of the variables after the readings, and whether those fit the prior."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import special

from reliab.methods.assessment.case import Case
from reliab.methods.assessment.least_squares import (
    SHORT_STEP,
    cost_of,
    covariance_root,
    likeliest,
    slopes,
)
from reliab.methods.streams import stream
from reliab.probability.arrays import Array

_STARTS, _BRANCH_STARTS = 24, 48
#: Further starts lie on the axes, up to so many stds out.
_MOST_ON_AXES, _FARTHEST = 96, 6.0
MOST_MODES = 12
#: A mode is kept unless it is less likely than the best by exp(-this), as it may be the one that
#: fails.
_NEGLIGIBLE = 25.0
#: What has a smaller chance than this contradicts the prior.
CONTRADICTING = 0.01


@dataclass(frozen=True, eq=False)
class Spots:
    """Normal densities over the variables that are drawn once: centre + root z."""

    centres: Array  # (variables, spots)
    roots: Array  # (spots, variables, variables), lower triangular
    costs: Array  # minus the logarithm of each one's probability, but for a constant

    @classmethod
    def at(cls, case: Case, v: Array, of_loads: Array | float = 0.0) -> Spots:
        """With the spread that the readings leave there. ``of_loads`` adds to the costs."""
        count = v.shape[1]
        if not case.likelihood:
            unit = np.broadcast_to(np.eye(len(v)), (count, len(v), len(v)))
            return cls(v, unit, np.sum(v * v, axis=0) / 2 + of_loads)
        r, jacobian = slopes(case.misfits, v)
        roots = lower_triangular(covariance_root(jacobian))
        return cls(v, roots, cost_of(v, r) + of_loads - log_volumes(roots))

    def __len__(self) -> int:
        return len(self.costs)

    def take(self, index: Array) -> Spots:
        return Spots(self.centres[:, index], self.roots[index], self.costs[index])

    def distinct(self, most_behind: float, most: int) -> Spots:
        """The likeliest first, without those that cost so much more than that."""
        order = np.argsort(self.costs, kind="stable")
        order = order[self.costs[order] < self.costs.min() + most_behind]
        return self.take(order[self.merged(order, 1.0)[order] == order][:most])

    def __add__(self, other: Spots) -> Spots:
        centres = np.hstack([self.centres, other.centres])
        roots = np.concatenate([self.roots, other.roots])
        return Spots(centres, roots, np.append(self.costs, other.costs))

    def merged(self, order: Array, within: float) -> Array:
        """For each spot, the first in this order that lies ``within`` so many stds of it."""
        owner = np.full(len(self), -1)
        for spot in order.tolist():
            if owner[spot] < 0:
                apart = np.linalg.solve(self.roots[spot], self.centres - self.centres[:, [spot]])
                owner[(owner < 0) & (np.linalg.norm(apart, axis=0) < within)] = spot
        return owner


def lower_triangular(roots: Array) -> Array:
    """Lower triangular matrices L with L L' = S S', for each S of any width."""
    upper = np.linalg.qr(roots.swapaxes(1, 2), mode="r")
    return upper.swapaxes(1, 2) * np.sign(np.diagonal(upper, axis1=1, axis2=2))[:, None]


def log_volumes(roots: Array) -> Array:
    return np.log(np.diagonal(roots, axis1=1, axis2=2)).sum(axis=1)


def _scattered(case: Case, count: int, std: float) -> Array:
    half = std * stream(0, "modes").standard_normal((case.dimension, count // 2))
    return np.hstack([np.zeros((case.dimension, 1)), half, -half])


def branch_starts(case: Case) -> Array:
    """Points from which to look for further ways to explain the readings, if there can be any.

    There is only one if each quantity is smooth, and moves one way with each variable.
    """
    none = np.empty((case.dimension, 0))
    if not case.likelihood:
        return none
    scattered = _scattered(case, _BRANCH_STARTS, 2.0)
    jacobians = slopes(case.misfits, scattered)[1]
    noise = 1e-6 * np.abs(jacobians).max(axis=2, keepdims=True)
    rises, falls = (jacobians > noise).any(axis=0), (jacobians < -noise).any(axis=0)
    if case.has_smooth_readings and not (rises & falls).any():
        return none
    is_read = (rises | falls).any(axis=0)
    axes = np.eye(case.dimension)[:, is_read if is_read.any() else slice(None)]
    count = int(np.clip(_MOST_ON_AXES // axes.shape[1] // 2, 2, 24))
    distances = np.linspace(0, _FARTHEST, count + 1)[1:]
    return np.hstack([scattered, np.kron(np.append(distances, -distances), axes)])


def modes_of(case: Case, branches: Array) -> Spots:
    """The likeliest first. There is none if no point gives the readings a value."""
    if not case.likelihood:
        return Spots.at(case, np.zeros((case.dimension, 1)))
    ends = [likeliest(case.misfits, _scattered(case, _STARTS, 1.5))]
    if branches.size:
        ends.append(likeliest(case.misfits, branches, SHORT_STEP))
    return Spots.at(case, np.hstack(ends)).distinct(_NEGLIGIBLE, MOST_MODES)


def contradictions(case: Case, modes: Spots) -> Iterator[str]:
    """At the mode that agrees best."""
    if not case.likelihood:
        return
    found = [_chances(case, modes.centres[:, [mode]]) for mode in range(len(modes))]
    of_level, of_scatter = max(found, key=min)
    if of_level < CONTRADICTING:
        yield f"the readings contradict the variables as stated ({chance_in_words(of_level)})"
    if of_scatter < CONTRADICTING:
        yield f"the readings scatter more than their std allows ({chance_in_words(of_scatter)})"


def _chances(case: Case, mode: Array) -> tuple[float, float]:
    """By the chi-square of the readings, with their quantities linearised at this point.

    The part that some values of the variables could explain is set against the prior, and the
    rest against the readings' own std.
    """
    r, (jacobian,) = slopes(case.misfits, mode)
    surprise = np.einsum("mi,i->m", jacobian, mode[:, 0]) - r[:, 0]
    directions, sharpness, _ = np.linalg.svd(jacobian, full_matrices=False)
    explains = sharpness > 1e-7 * max(sharpness.max(), 1)
    along = np.einsum("mi,m->i", directions[:, explains], surprise)
    rest = surprise - np.einsum("mi,i->m", directions[:, explains], along)
    against_prior = np.sum(along**2 / (1 + sharpness[explains] ** 2))
    against_std = np.sum(rest**2) + case.likelihood.scatter
    freedom = case.likelihood.count - len(along)
    return (
        float(special.chdtrc(len(along), against_prior)) if len(along) else 1.0,
        float(special.chdtrc(freedom, against_std)) if freedom else 1.0,
    )


def chance_in_words(chance: float) -> str:
    return f"p = {chance:.1g}" if chance > 1e-12 else "p < 1e-12"
