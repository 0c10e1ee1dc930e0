"""Gauss and Newton's method for the likeliest point, from many starts at once.

It minimises |u|^2 + |r(u)|^2, which is twice the negative logarithm of the normal density times
a likelihood with the misfits r.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from reliab.probability.arrays import Array

#: From points of shape (variables, starts, trials) to (misfits, starts, trials).
Misfits = Callable[[Array], Array]
_DIFFERENCE = 1e-5
_SHARES_OF_STEP = np.append(2.0 ** -np.arange(14), 0)
#: In stds. Short steps keep a search in the valley in which it starts.
LONG_STEP, SHORT_STEP = 4.0, 0.5
_ITERATIONS = 60
_SETTLED = 1e-3


def slopes(misfits: Misfits, u: Array) -> tuple[Array, Array]:
    """The misfits by (misfit, start), and their Jacobians by (start, misfit, variable)."""
    steps = _DIFFERENCE * np.eye(len(u))
    values = misfits(u[:, :, None] + np.hstack([0 * steps[:, :1], steps, -steps])[:, None])
    above, below = np.split(values[:, :, 1:], 2, axis=2)
    jacobian = np.nan_to_num((above - below) / (2 * _DIFFERENCE), posinf=0, neginf=0)
    return values[:, :, 0], np.clip(jacobian, -1e100, 1e100).transpose(1, 0, 2)


def covariance_root(jacobian: Array) -> Array:
    """For each start, a matrix S with S S' = (I + J' J)^-1, which holds however sharp J is."""
    count, _, dimension = jacobian.shape
    prior = np.broadcast_to(np.eye(dimension), (count, dimension, dimension))
    return np.linalg.inv(np.linalg.qr(np.concatenate([jacobian, prior], axis=1), mode="r"))


def cost_of(u: Array, misfits: Array) -> Array:
    total = (np.sum(u * u, axis=0) + np.sum(misfits * misfits, axis=0)) / 2
    return np.where(np.isnan(total), np.inf, total)


def likeliest(misfits: Misfits, u: Array, longest_step: float = LONG_STEP) -> Array:
    """The local minimum that each start, a column of u, leads to."""
    starts = np.arange(u.shape[1])
    for _ in range(_ITERATIONS):
        r, jacobian = slopes(misfits, u)
        trials = _trials(misfits, u, np.nan_to_num(r), jacobian, longest_step)
        costs = cost_of(trials, misfits(trials))
        best = np.argmin(costs, axis=1)
        gain = cost_of(u, r) - costs[starts, best]
        u = trials[:, starts, best]
        if not (gain > _SETTLED).any():
            break
    return u


def _trials(misfits: Misfits, u: Array, r: Array, jacobian: Array, longest_step: float) -> Array:
    """Points along the step; and the same, bent back into the valley of a sharp likelihood."""
    root = covariance_root(jacobian)

    def solved(pull: Array) -> Array:
        return np.einsum("sij,jst->ist", root, np.einsum("sji,jst->ist", root, pull))

    def pull_of(values: Array) -> Array:
        return np.einsum("smi,mst->ist", jacobian, values)

    step = -solved(u[:, :, None] + pull_of(r[:, :, None]))
    step = np.nan_to_num(step / np.maximum(np.linalg.norm(step, axis=0) / longest_step, 1))
    steps = step * _SHARES_OF_STEP
    straight = u[:, :, None] + steps
    unforeseen = misfits(straight) - r[:, :, None] - np.einsum("smi,ist->mst", jacobian, steps)
    return np.concatenate([straight, straight - np.nan_to_num(solved(pull_of(unforeseen)))], axis=2)
