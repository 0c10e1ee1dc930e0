"""The classes of a scatter diagram."""

from __future__ import annotations

import numpy as np

from reliab.probability.arrays import Array

#: A value that only rounding keeps under a class's lower bound belongs to that class.
_ROUNDING = 1e-9


def class_middles(values: Array, width: float) -> Array:
    """Classes run from a multiple of the width up to, but not including, the next."""
    return np.round((np.floor(values / width + _ROUNDING) + 0.5) * width, 9)


def sector_middles(degrees: Array, sectors: int) -> Array:
    """The first sector is centred on zero.

    >>> sector_middles(np.array([350.0, 22.4, 22.5, -90]), 8)
    array([  0.,   0.,  45., 270.])
    """
    width = 360 / sectors
    return np.round(np.floor(degrees / width + 0.5 + _ROUNDING) % sectors * width, 9)
