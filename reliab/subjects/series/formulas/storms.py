"""Storms: the runs of a record above a threshold, and the peak of each."""

from __future__ import annotations

import numpy as np

from reliab.probability.arrays import Array, best_of_each


def storm_peaks(times: Array, values: Array, threshold: float, gap: float) -> Array:
    """The place of each storm's first greatest value.

    A value exceeds the threshold if it is strictly above. A storm ends when the next exceedance is
    strictly more than ``gap`` later. These are the conventions of pyextremes too.

    >>> storm_peaks(np.array([0, 1, 2, 6, 7]), np.array([4, 5, 5, 4, 3]), threshold=3, gap=3)
    array([1, 3])
    """
    above = np.flatnonzero(values > threshold)
    storm = np.cumsum(np.diff(times[above], prepend=times[above[:1]]) > gap)
    return above[best_of_each(storm, values[above])]
