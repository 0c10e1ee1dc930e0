"""Axes turned so that the first points along a given direction."""

from __future__ import annotations

import numpy as np

from reliab.probability.arrays import Array, dot


def turn(v: Array, direction: Array) -> Array:
    """Householder's reflection that takes the first axis onto the line of a unit ``direction``.

    The other axes become an orthonormal basis of the plane across it. The reflection is its own
    inverse. Variables are on the first axis of both arguments.
    """
    mirror = direction.copy()
    mirror[0] += np.where(direction[0] < 0, -1.0, 1.0)
    result: Array = v - mirror * (2 * dot(mirror, v) / dot(mirror, mirror))
    return result
