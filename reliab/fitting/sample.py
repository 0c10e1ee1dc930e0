"""Observations to fit."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from reliab.probability.arrays import Array, floats
from reliab.probability.distributions.base import Family
from reliab.probability.distributions.composed import log_between


@dataclass(frozen=True, eq=False)
class Sample:
    """Several samples of one size side by side, each sorted: arrays are (observations, samples).

    A ``censored`` observation is only known to exceed its value. ``origin`` is where the
    distributions that start at a known point start: zero, or a threshold.

    An observation whose floor is below its value is *bracketed*: it lies between the two. That is
    interval censoring, or left censoring if the floor is minus infinity.
    """

    values: Array
    censored: Array
    origin: float = 0.0
    floors: Array | None = None  # None unless some observation is bracketed
    #: The parameters that are known, and that a fit therefore holds.
    fixed: Mapping[str, float] = field(default_factory=dict)
    #: Whether this is one sample, made by repeating rows. Its likelihood takes each row once.
    is_counted: bool = False

    @classmethod
    def of(cls, values: Array, censored: Array | None = None, origin: float = 0.0) -> Sample:
        values = floats(values if values.ndim > 1 else values[:, None])
        flags = np.zeros(values.shape, bool) if censored is None else censored.reshape(values.shape)
        order = np.lexsort((flags, values), axis=0)
        return cls(
            np.take_along_axis(values, order, 0), np.take_along_axis(flags, order, 0), origin
        )

    @classmethod
    def between(
        cls, lower: Array, upper: Array, counts: Array | None = None, origin: float = 0.0
    ) -> Sample:
        """One sample, from the ends of each row. They are equal if exact, and infinite if open."""
        censored = np.isposinf(upper)
        values = np.where(censored, lower, upper)
        rows = np.lexsort((lower, censored, values))
        if counts is not None:
            rows = np.repeat(rows, counts[rows])
        floors = lower[rows, None] if (lower < values)[rows].any() else None
        is_counted = counts is not None
        return cls(values[rows, None], censored[rows, None], origin, floors, is_counted=is_counted)

    def __len__(self) -> int:
        return len(self.values)

    @property
    def is_exact(self) -> bool:
        """Whether no value is censored in any way."""
        return self.floors is None and not self.censored.any()

    @property
    def is_plain(self) -> bool:
        """Whether nothing is bracketed or fixed, as closed forms and exact intervals need."""
        return self.floors is None and not self.fixed

    @property
    def left_censored(self) -> int:
        """How many values are only upper bounds."""
        return 0 if self.floors is None else int(np.isneginf(self.floors).sum())

    @property
    def interval_censored(self) -> int:
        """How many values lie between two finite ends."""
        if self.floors is None:
            return 0
        return int((self.floors < self.values).sum()) - self.left_censored

    @property
    def failures(self) -> int:
        """How many values of the first sample are not mere lower bounds."""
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
        if self.is_counted:
            return self
        return self._part((slice(None), samples))

    def _part(self, index: tuple[Array | slice, Array | slice]) -> Sample:
        floors = None if self.floors is None else self.floors[index]
        return Sample(self.values[index], self.censored[index], self.origin, floors, self.fixed)

    def from_origin(self) -> Sample:
        """The excesses over the origin."""
        floors = None if self.floors is None else self.floors - self.origin
        return replace(self, values=self.values - self.origin, floors=floors, origin=0.0)

    @cached_property
    def tally(self) -> tuple[Sample, Array]:
        """The first sample's different observations, and how often each occurs."""
        differs = np.zeros(len(self), bool)
        differs[:1] = True
        for known in (self.values, self.censored, self.floors):
            if known is not None:
                differs[1:] |= known[1:, 0] != known[:-1, 0]
        firsts = np.flatnonzero(differs)
        return self._part((firsts, slice(1))), np.diff(firsts, append=len(self))

    def loglik(self, distribution: Family) -> Array:
        """Each sample's log-likelihood; minus infinity where it is impossible."""
        with np.errstate(all="ignore"):
            if self.is_counted:
                different, counts = self.tally
                terms = counts[:, None] * different._log_terms(distribution)
            else:
                terms = self._log_terms(distribution)
            total = terms.sum(axis=0)
        return np.where(np.isfinite(total), total, -np.inf)

    def _log_terms(self, distribution: Family) -> Array:
        terms = distribution.logpdf(self.values)
        if self.censored.any():
            terms = np.where(self.censored, distribution.logsf(self.values), terms)
        if self.floors is not None:
            within = log_between(distribution, self.floors, self.values)
            within = np.where(np.isneginf(self.floors), distribution.logcdf(self.values), within)
            terms = np.where(self.floors < self.values, within, terms)
        return terms

    def positions(self) -> Array:
        """Plotting positions i / (n + 1), with Johnson's adjusted ranks under censoring."""
        assert self.floors is None, "bracketed values have no ranks"
        left = np.arange(len(self), 0, -1)[:, None]
        return floats(1 - np.cumprod(np.where(self.censored, 1.0, left / (left + 1)), axis=0))


def lowest(sample: Sample, count: int) -> Sample:
    """The lower tail: all but the lowest ``count`` values are censored at the last of those."""
    assert sample.floors is None, "bracketed values have no ranks"
    above = np.arange(len(sample))[:, None] >= count
    values = np.where(above, sample.values[count - 1], sample.values)
    return replace(sample, values=values, censored=sample.censored | above)
