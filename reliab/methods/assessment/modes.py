"""The likeliest values of the variables after the readings, and whether those fit the prior."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import special

from reliab.methods.assessment.case import Case
from reliab.methods.assessment.least_squares import cost_of, covariance_root, likeliest, slopes
from reliab.methods.streams import stream
from reliab.probability.arrays import Array

_STARTS = 24
MOST_MODES = 8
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


def modes_of(case: Case) -> Spots:
    """The likeliest first. There is none if no point gives the readings a value."""
    origin = np.zeros((case.dimension, 1))
    if not case.likelihood:
        return Spots.at(case, origin)
    scattered = 1.5 * stream(0, "modes").standard_normal((case.dimension, _STARTS // 2))
    spots = Spots.at(case, likeliest(case.misfits, np.hstack([origin, scattered, -scattered])))
    order = np.argsort(spots.costs, kind="stable")
    order = order[spots.costs[order] < spots.costs.min() + _NEGLIGIBLE]
    return spots.take(order[spots.merged(order, 1.0)[order] == order][:MOST_MODES])


def contradictions(case: Case, modes: Spots) -> Iterator[str]:
    """By the chi-square of the readings, with their quantities linearised at the likeliest point.

    The part that some values of the variables could explain is set against the prior, and the
    rest against the readings' own std.
    """
    if not case.likelihood:
        return
    mode = modes.centres[:, :1]
    r, (jacobian,) = slopes(case.misfits, mode)
    surprise = np.einsum("mi,i->m", jacobian, mode[:, 0]) - r[:, 0]
    directions, sharpness, _ = np.linalg.svd(jacobian, full_matrices=False)
    explains = sharpness > 1e-7 * max(sharpness.max(), 1)
    along = np.einsum("mi,m->i", directions[:, explains], surprise)
    rest = surprise - np.einsum("mi,i->m", directions[:, explains], along)
    against_prior = np.sum(along**2 / (1 + sharpness[explains] ** 2))
    if (chance := special.chdtrc(len(along), against_prior)) < CONTRADICTING and len(along):
        yield f"the readings contradict the variables as stated ({chance_in_words(chance)})"
    freedom = case.likelihood.count - len(along)
    chance = special.chdtrc(freedom, np.sum(rest**2) + case.likelihood.scatter)
    if freedom and chance < CONTRADICTING:
        yield f"the readings scatter more than their std allows ({chance_in_words(chance)})"


def chance_in_words(chance: float) -> str:
    return f"p = {chance:.1g}" if chance > 1e-12 else "p < 1e-12"
