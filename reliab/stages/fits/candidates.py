"""One distribution fitted to one group, and its quantiles with their intervals."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from reliab.fitting.confidence import from_data, from_summary
from reliab.fitting.fit import Fit
from reliab.fitting.predictive import Knowledge
from reliab.fitting.sample import Sample
from reliab.methods.result import texts
from reliab.methods.streams import stream
from reliab.probability.arrays import Array, floats
from reliab.probability.distributions.base import Distribution
from reliab.probability.distributions.composed import Exceedances, maximum, shifted
from reliab.probability.distributions.families import FAMILIES, MAY_BE_SHIFTED
from reliab.probability.distributions.predictive import of_extremes, of_normal
from reliab.stages.columns import add_note, finite_or_missing
from reliab.stages.fits.observations import Observations

#: The share of a level's variance, beyond which the error of the rate of exceedance is noted.
RATE_MATTERS = 0.1


@dataclass(frozen=True, eq=False)
class Quantiles:
    """``numbers`` has three rows: the values, and the lower and upper ends of their intervals."""

    numbers: Array
    status: Array
    note: Array

    @classmethod
    def empty(cls, count: int, fit: Fit) -> Quantiles:
        note = "" if fit.distribution else fit.note
        return cls(np.full((3, count), np.nan), texts(count, fit.status), texts(count, note))


@dataclass(frozen=True, eq=False)
class Candidate:
    """One distribution, fitted to one group; ``seen`` is None for a summary."""

    group: int
    name: str
    fit: Fit
    selected: bool
    n: int
    seen: Observations | None = None
    #: What a predictive fit has found: the first for a normal or lognormal, else the second.
    knowledge: Knowledge | None = None
    tables: Array | None = None

    @property
    def shift(self) -> float:
        """A fixed ``loc`` that is not the family's own. ``fit`` is of the excess over it."""
        return self.seen.raw.origin if self.seen and FAMILIES[self.name] in MAY_BE_SHIFTED else 0.0

    @property
    def sample(self) -> Sample:
        """What ``fit`` is a fit of."""
        assert self.seen
        return self.seen.sample.from_origin() if self.shift else self.seen.sample

    @property
    def distribution(self) -> Distribution | None:
        """Of the values themselves."""
        fitted = self.fit.distribution
        return shifted(fitted, floats(self.shift)) if fitted and self.shift else fitted

    @property
    def prediction(self) -> Distribution | None:
        family = FAMILIES[self.name]
        if self.knowledge:
            mu, n, sigma, dof = map(floats, self.knowledge)
            return of_normal(family, mu, sigma, n, dof)
        if self.tables is None or self.seen is None:
            return None
        failures = floats(self.seen.sample.failures)
        return of_extremes(family, self.tables[None], np.array(0), failures)

    @property
    def rate(self) -> float:
        return self.n / max(self.seen.blocks, 1) if self.seen else 1.0

    def by_exceedance(self) -> Candidate:
        """As if every block had a value that was fitted."""
        return replace(self, seen=self.seen and replace(self.seen, blocks=self.n))

    def quantiles(self, above: Array, method: str, confidence: float, seed: int) -> Quantiles:
        """The values exceeded with these probabilities, and their intervals."""
        result, fitted = Quantiles.empty(len(above), self.fit), self.fit.distribution
        if not fitted:
            return result
        inside = above < self.rate
        if self.rate < 1:
            result.status[~inside] = "below_threshold"
            add_note(result.note, ~inside, "it lies below the threshold, where nothing was fitted")
        else:
            add_note(
                result.note,
                ~inside,
                "in a single block any level may be exceeded, so there is none",
            )
        if not inside.any():
            return result
        if prediction := self.prediction:
            result.numbers[0, inside] = prediction.isf(above[inside])
            return result
        u, generator = -special.ndtri(above[inside] / self.rate), stream(seed, "intervals")
        with np.errstate(all="ignore"):
            if self.seen:
                found = from_data(fitted, self.sample, method, u, confidence, generator)
            else:
                found = from_summary(fitted, self.n, u, confidence, generator)
            result.numbers[:, inside] = fitted.from_normal(u), *found.ends
        result.numbers[:] += self.shift
        value, low, high = result.numbers
        for side, end in (("lower", low), ("upper", high)):
            lost = inside & np.isnan(end)
            result.status[lost] = "no_interval"
            add_note(
                result.note,
                lost,
                f"the {side} end could not be computed, which does not mean unbounded",
            )
        add_note(result.note, inside, found.doubt)
        if method != "mle":
            add_note(
                result.note,
                (value < low) | (value > high),
                f"the estimate by {method} is outside its interval; try mle",
            )
        # With an exponential tail, this is the rate's variance over that of the scale.
        near = 1 - self.rate > RATE_MATTERS * np.log(self.rate / above) ** 2
        add_note(
            result.note,
            inside & near,
            "the interval is too narrow: it holds the rate of exceedance",
        )
        result.numbers[np.isinf(result.numbers)] = np.nan
        return result

    def maxima(self, blocks: Array) -> Array:
        """Rows of the mean and the std of the largest value in so many blocks."""
        block = self.distribution
        if block is None:
            return np.full((2, len(blocks)), np.nan)
        with np.errstate(all="ignore"):
            block = Exceedances(block, floats(self.rate)) if self.rate < 1 else block
            mean, std = maximum(block, blocks).moments()
        moments = np.stack([np.broadcast_to(each, len(blocks)) for each in (mean, std)])
        return finite_or_missing(moments)
