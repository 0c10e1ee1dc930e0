"""The empirical distribution of values that are only known to lie in ranges (Turnbull's).

The ends of all the ranges cut the axis into cells. Each observation is shared among its cells in
proportion to their probabilities, which are then made the sums of those shares, until they settle.
"""

from __future__ import annotations

import numpy as np

from reliab.fitting.sample import Sample
from reliab.probability.arrays import Array

_MOST_ROUNDS = 500


def empirical_cdf(sample: Sample) -> tuple[Array, Array]:
    """The different finite ends of one bracketed sample, and the probability up to each."""
    rows, counts = sample.tally
    assert rows.floors is not None
    values, floors, censored = rows.values[:, 0], rows.floors[:, 0], rows.censored[:, 0]
    points = np.union1d(values, floors[np.isfinite(floors)])
    cells = len(points) + 1  # cell i ends at point i, and the last is open
    is_exact = (floors == values) & ~censored
    first = np.searchsorted(points, floors, "right") - is_exact
    stop = np.where(censored, cells, np.searchsorted(points, values, "right"))
    masses = np.full(cells, 1 / cells)
    for _ in range(_MOST_ROUNDS):
        before = np.concatenate([[0], np.cumsum(masses)])
        claims = counts / len(sample) / (before[stop] - before[first])
        changes = np.bincount(first, claims, cells + 1) - np.bincount(stop, claims, cells + 1)
        earlier, masses = masses, masses * np.maximum(np.cumsum(changes)[:-1], 0)
        if np.abs(masses - earlier).max() < 1e-4 / len(sample):
            break
    return points, np.cumsum(masses)[:-1]
