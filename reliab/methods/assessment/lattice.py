"""Uniform points that fill a cube more evenly than random ones: a lattice, shifted at random.

Each shift gives an estimate without bias, so the scatter between shifts gives the error.
"""

from __future__ import annotations

from functools import cache

import numpy as np

from reliab.probability.arrays import Array

#: The weight of the j-th axis in the lattice's quality falls with this power of j.
_DECAY = 1.0
_INSIDE = 1e-16


@cache
def _lattice(dimension: int, size: int) -> Array:
    """By axis and point. Each axis takes the multiplier that adds least to the worst-case error."""
    multipliers = np.array([m for m in range(1, size) if np.gcd(m, size) == 1])
    choices = np.outer(multipliers, np.arange(size)) % size / size
    roughness = 2 * np.pi**2 * (choices**2 - choices + 1 / 6)
    product, rows = np.ones(size), []
    for axis in range(dimension):
        factors = 1 + 0.3 * roughness / (axis + 1) ** _DECAY
        best = int(np.argmin(np.round((factors * product).sum(axis=1), 9)))
        product = product * factors[best]
        rows.append(choices[best])
    return np.stack(rows)


def shifted_lattices(
    generator: np.random.Generator, dimension: int, shifts: int, size: int
) -> Array:
    """By axis and point, with the points of one shift after another."""
    points = (_lattice(dimension, size)[:, None] + generator.random((dimension, shifts, 1))) % 1
    return np.clip(points.reshape(dimension, -1), _INSIDE, 1 - _INSIDE)
