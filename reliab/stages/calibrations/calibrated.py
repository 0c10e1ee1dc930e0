"""All that a calibration finds."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from reliab.calibration.factors import Factors
from reliab.calibration.portfolio import Portfolio
from reliab.fitting.resampling import percentiles
from reliab.probability.arrays import Array
from reliab.stages.columns import finite_or_missing


class Rounded(NamedTuple):
    x: Array  # by group and factor
    beta: Array  # by design


class Interval(NamedTuple):
    """An end is NaN if the repeats do not give it."""

    low: Array
    high: Array
    unsolved: Array  # the share of the repeats that have no value

    @classmethod
    def of(cls, repeats: Array, confidence: float) -> Interval:
        low, high = map(finite_or_missing, percentiles(repeats, confidence))
        return cls(low, high, np.isnan(repeats).mean(axis=0))


@dataclass(frozen=True, eq=False)
class Calibrated:
    solution: Factors
    before: Array  # each design's beta with the constants as stated
    outputs: dict[str, Array]
    rounded: Rounded | None
    checked: Array | None  # each design's beta by auto
    intervals: dict[str, Interval]  # of each factor and output, by group

    def gap(self, portfolio: Portfolio) -> Array:
        """In each group, auto's largest difference from the calibration's beta."""
        assert self.checked is not None
        difference = self.checked - self.solution.beta
        lowest = portfolio.least(np.nan_to_num(difference, nan=np.inf))
        highest = -portfolio.least(np.nan_to_num(-difference, nan=np.inf))
        largest = np.where(-lowest > highest, lowest, highest)
        return np.where(np.isinf(lowest), np.nan, largest)
