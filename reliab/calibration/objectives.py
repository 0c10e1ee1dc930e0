"""Penalties on a miss d = beta - target. Each gives its value, slope and curvature."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from reliab.probability.arrays import Array

Penalty = Callable[[Array], tuple[Array, Array, Array]]


def least_squares(d: Array) -> tuple[Array, Array, Array]:
    return d * d, 2 * d, np.full_like(d, 2.0)


def asymmetric(k: float) -> Penalty:
    """Lind's (1977) k d + exp(-k d) - 1: linear in waste, exponential in a lack of safety.

    It is scaled to equal d^2 near the target, and goes on as a parabola where k d < -30.
    """

    def penalty(d: Array) -> tuple[Array, Array, Array]:
        beyond = np.maximum(-k * d - 30, 0)
        rise = np.exp(-k * d - beyond)
        value = k * d + rise * (1 + beyond + beyond**2 / 2) - 1
        return 2 * value / k**2, 2 * (1 - rise * (1 + beyond)) / k, 2 * rise

    return penalty
