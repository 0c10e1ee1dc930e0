"""Newton's method for many likelihoods at once."""

from __future__ import annotations

import itertools
from collections.abc import Callable

import numpy as np

from reliab.probability.arrays import Array
from reliab.probability.distributions.base import Family

#: move(d, t) is the distribution at local coordinates t around d.
Move = Callable[[Family, Array], Family]
#: objective(d, samples) is the value for each of the given samples.
Objective = Callable[[Family, Array], Array]
_STEP = 1e-4


def derivatives(f: Callable[[Array], Array], size: int, count: int) -> tuple[Array, Array]:
    """The gradient (count, size) and Hessian (count, size, size) of f at zero."""
    unit = _STEP * np.eye(size)[:, :, None] * np.ones(count)
    centre = f(np.zeros((size, count)))
    up, down = (np.stack([f(sign * step) for step in unit]) for sign in (1, -1))
    hessian = np.empty((count, size, size))
    hessian[:, range(size), range(size)] = ((up + down - 2 * centre) / _STEP**2).T
    for i, j in itertools.combinations(range(size), 2):
        both = f(unit[i] + unit[j]) + f(-unit[i] - unit[j]) + 2 * centre
        mixed = (both - up[i] - down[i] - up[j] - down[j]) / (2 * _STEP**2)
        hessian[:, i, j] = hessian[:, j, i] = mixed
    return ((up - down) / (2 * _STEP)).T, hessian


def maximise(objective: Objective, start: Family, move: Move, size: int) -> tuple[Family, Array]:
    """The maxima reached from ``start``, and which of them are true local maxima."""
    count = max(np.size(value) for value in start.arrays())
    best = {k: np.broadcast_to(v, count).copy() for k, v in start.parameters().items()}
    active, converged = np.arange(count), np.zeros(count, bool)
    with np.errstate(all="ignore"):
        for _ in range(200):
            if not active.size:
                break
            here = start.unchecked(**{name: values[active] for name, values in best.items()})
            step, gain, peaked = _newton_step(objective, here, move, size, active)
            height, fraction = objective(here, active), np.ones(len(active))
            waiting = np.flatnonzero(gain > 1e-7)  # below that, rounding hides any rise
            for _ in range(25):
                if not waiting.size:
                    break
                trial = move(here.take(waiting), (fraction * step)[:, waiting])
                waiting = waiting[~(objective(trial, active[waiting]) > height[waiting])]
                fraction[waiting] /= 2
            fraction[waiting] = 0
            for name, values in move(here, fraction * step).parameters().items():
                best[name][active] = values
            converged[active] = peaked & ((gain < 1e-9) | ((fraction == 0) & (gain < 1e-4)))
            active = active[(gain >= 1e-9) & (fraction > 0)]
    return start.unchecked(**best), converged


def _newton_step(
    objective: Objective, here: Family, move: Move, size: int, samples: Array
) -> tuple[Array, Array, Array]:
    """An uphill step of at most one unit, the rise it promises, and whether f is concave."""
    gradient, hessian = derivatives(lambda t: objective(move(here, t), samples), size, len(samples))
    usable = np.isfinite(hessian).all(axis=(1, 2))
    gradient[~usable], hessian[~usable] = 0, np.eye(size)
    curvature, axes = np.linalg.eigh(-hessian)
    along = np.einsum("nij,ni->nj", axes, gradient)
    scaled = along / np.maximum(np.abs(curvature), 1e-8)
    step = np.einsum("nij,nj->in", axes, scaled)
    step /= np.maximum(np.abs(step).max(axis=0), 1)
    return step, np.sum(along * scaled, axis=1) / 2, curvature[:, 0] > 0
