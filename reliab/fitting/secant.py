"""Secant steps towards the roots of many costly, rising functions of about unit slope."""

from __future__ import annotations

import numpy as np

from reliab.probability.arrays import Array


class Search:
    """``at`` holds the next points to try. Each root lies between ``below`` and ``above``."""

    def __init__(self, start: Array) -> None:
        self.at = start.copy()
        self.below, self.above = np.full_like(start, -np.inf), np.full_like(start, np.inf)
        self._last_at, self._last_miss = np.full((2, len(start)), np.nan)

    def step(self, active: Array, miss: Array) -> None:
        """Move the ``active`` points, given their functions' values, by at most one unit."""
        at = self.at[active]
        below = self.below[active] = np.where(miss < 0, at, self.below[active])
        above = self.above[active] = np.where(miss < 0, self.above[active], at)
        slope = (miss - self._last_miss[active]) / (at - self._last_at[active])
        slope = np.clip(np.nan_to_num(slope, nan=1), 0.01, 10)
        secant = at - np.clip(miss / slope, -1, 1)
        inside = (below <= secant) & (secant <= above)
        slow = np.isfinite(above - below) & (np.abs(miss) > np.abs(self._last_miss[active]) / 2)
        self._last_at[active], self._last_miss[active] = at, miss
        self.at[active] = np.where(inside & ~slow, secant, (below + above) / 2)
