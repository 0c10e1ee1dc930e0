"""A stress history that comes in pieces: its cycles, and the time that it has observed."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from reliab.probability.arrays import Array
from reliab.subjects.fatigue.formulas.tally import Tally
from reliab.subjects.series.formulas.timeline import NO_TIME, Timeline, first_clash

#: The times bear out a stated step if they give the same length to within this share.
_AGREEING = 0.05


class OutOfOrder(Exception):
    """A piece goes back in time."""


@dataclass(eq=False)
class History:
    tally: Tally
    step: float | None  # as the study states it
    rows: int = 0
    values: int = 0
    first: int = NO_TIME
    latest: int = NO_TIME
    clash: int | None = None  # the first time that has different values
    _by_times: float = 0.0

    def add(self, stresses: Array, times: Array | None) -> None:
        """A missing stress is NaN."""
        if times is not None:
            stresses, times = stresses[times != NO_TIME], times[times != NO_TIME]
        has_value = ~np.isnan(stresses)
        values = stresses if has_value.all() else stresses[has_value]
        if times is not None and len(times):
            self._follow(times, has_value, values)
        self.rows += len(stresses)
        self.values += len(values)
        self.tally.add(values)

    def _follow(self, times: Array, has_value: Array, values: Array) -> None:
        if times[0] < self.latest or (times[1:] < times[:-1]).any():
            raise OutOfOrder
        self.first = int(times[0]) if self.first == NO_TIME else self.first
        self.latest = int(times[-1])
        own = times[has_value]
        if (row := first_clash(own, values)) is not None and self.clash is None:
            self.clash = int(own[row])
        step = self.step if row is None else None  # a coarse time stands for several steps
        self._by_times += Timeline.of(own, step, times[~has_value]).observed

    @property
    def span(self) -> int:
        return self.latest - self.first

    @property
    def has_coarse_times(self) -> bool:
        """Whether values share a time only because it is written with too few digits."""
        by_steps = self.values * (self.step or 0)
        return self.clash is not None and abs(by_steps - self._by_times) <= _AGREEING * by_steps

    @property
    def observed(self) -> float:
        """Zero if nothing tells."""
        if self.step and (self.has_coarse_times or self.first == NO_TIME):
            return self.values * self.step
        return self._by_times
