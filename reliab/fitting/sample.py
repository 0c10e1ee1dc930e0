"""Observations to fit."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from reliab.probability.arrays import Array, floats
from reliab.probability.distributions.base import Family


@dataclass(frozen=True, eq=False)
class Sample:
    """Several samples of one size side by side, each sorted: arrays are (observations, samples).

    A ``censored`` observation is only known to exceed its value. ``origin`` is where the
    distributions that start at a known point start: zero, or a threshold.
    """

    values: Array
    censored: Array
    origin: float = 0.0

    @classmethod
    def of(cls, values: Array, censored: Array | None = None, origin: float = 0.0) -> Sample:
        values = floats(values if values.ndim > 1 else values[:, None])
        flags = np.zeros(values.shape, bool) if censored is None else censored.reshape(values.shape)
        order = np.lexsort((flags, values), axis=0)
        return cls(
            np.take_along_axis(values, order, 0), np.take_along_axis(flags, order, 0), origin
        )

    def __len__(self) -> int:
        return len(self.values)

    @property
    def failures(self) -> int:
        """How many values of the first sample are not censored."""
        return int((~self.censored[:, 0]).sum())

    @property
    def censored_at_failures(self) -> bool:
        """Whether tests were stopped only when another failed (type II), which keeps pivots."""
        return bool(np.isin(self.values[self.censored], self.values[~self.censored]).all())

    @property
    def failure_to_come(self) -> float:
        """Half a failure, if the highest value is a run-out above every failure; else none.

        Such a test ended between one failure and the next. Its intervals cover best when they
        lie between those of the two tests that would have been stopped at these failures.
        """
        return 0.5 * bool(self.values.max() > self.values[~self.censored].max())

    def take(self, samples: Array) -> Sample:
        return Sample(self.values[:, samples], self.censored[:, samples], self.origin)

    def loglik(self, distribution: Family) -> Array:
        """Each sample's log-likelihood; minus infinity where it is impossible."""
        with np.errstate(all="ignore"):
            terms = distribution.logpdf(self.values)
            if self.censored.any():
                terms = np.where(self.censored, distribution.logsf(self.values), terms)
            total = terms.sum(axis=0)
        return np.where(np.isfinite(total), total, -np.inf)

    def positions(self) -> Array:
        """Plotting positions i / (n + 1), with Johnson's adjusted ranks under censoring."""
        left = np.arange(len(self), 0, -1)[:, None]
        return floats(1 - np.cumprod(np.where(self.censored, 1.0, left / (left + 1)), axis=0))


def lowest(sample: Sample, count: int) -> Sample:
    """The lower tail: all but the lowest ``count`` values are censored at the last of those."""
    above = np.arange(len(sample))[:, None] >= count
    values = np.where(above, sample.values[count - 1], sample.values)
    return Sample(values, sample.censored | above, sample.origin)
