"""Distributions made from others: maxima, truncations, rescalings and per-case choices."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from reliab.probability.arrays import Array, floats, require
from reliab.probability.distributions.base import Distribution, Draws, Family
from reliab.probability.tails import (
    gumbel_from_normal,
    gumbel_from_tails,
    gumbel_logsf,
    log_complement,
    normal_from_gumbel,
    normal_from_tails,
    normal_logcdf,
)

#: Values are kept between exp(-this) and exp(this), so that their products stay finite.
LARGEST_LOG = 200.0


@dataclass(frozen=True, eq=False)
class Constant(Distribution):
    """A variable without spread."""

    value: Array

    def logcdf(self, x: Array) -> Array:
        return np.where(x >= self.value, 0.0, -np.inf)

    def logsf(self, x: Array) -> Array:
        return np.where(x < self.value, 0.0, -np.inf)

    def logpdf(self, x: Array) -> Array:
        return np.where(x == self.value, np.inf, -np.inf)

    def from_normal(self, u: Array) -> Array:
        return floats(self.value + np.zeros_like(u))


@dataclass(frozen=True, eq=False)
class Choice(Distribution):
    """Case i follows ``options[which[i]]``."""

    which: Array
    options: tuple[Distribution, ...]

    def _chosen(self, of: Callable[[Distribution], Array]) -> Array:
        conditions = [self.which == i for i in range(len(self.options))]
        return np.select(conditions, [of(option) for option in self.options], np.nan)

    def logcdf(self, x: Array) -> Array:
        return self._chosen(lambda option: option.logcdf(x))

    def logsf(self, x: Array) -> Array:
        return self._chosen(lambda option: option.logsf(x))

    def logpdf(self, x: Array) -> Array:
        return self._chosen(lambda option: option.logpdf(x))

    def from_normal(self, u: Array) -> Array:
        return self._chosen(lambda option: option.from_normal(u))

    def sample(self, draws: Draws) -> Array:
        return self._chosen(lambda option: option.sample(draws))

    def linearise(self, u: Array) -> tuple[Array, Array]:
        return self.from_normal(u), self._chosen(lambda option: option.linearise(u)[1])

    def moments(self) -> tuple[Array, Array]:
        return self._chosen(lambda d: d.moments()[0]), self._chosen(lambda d: d.moments()[1])

    def finite_moments(self) -> Array:
        return self._chosen(lambda option: option.finite_moments())

    def maximum_of(self, blocks: Array) -> Choice:
        return Choice(self.which, tuple(maximum(option, blocks) for option in self.options))


@dataclass(frozen=True, eq=False)
class Maximum(Distribution):
    """The largest of ``blocks`` independent values: F(x) = F_block(x)^blocks.

    On the reduced variate y = -log(-log F) that is a shift by log(blocks), exact in both tails.
    """

    block: Distribution
    blocks: Array

    def logcdf(self, x: Array) -> Array:
        return floats(self.blocks * self.block.logcdf(x))

    def logsf(self, x: Array) -> Array:
        y = gumbel_from_tails(self.block.logcdf(x), self.block.logsf(x))
        return gumbel_logsf(y - np.log(self.blocks))

    def logpdf(self, x: Array) -> Array:
        density = self.block.logpdf(x)
        rest = np.where(self.blocks == 1, 0.0, (self.blocks - 1) * self.block.logcdf(x))
        return np.where(np.isneginf(density), -np.inf, np.log(self.blocks) + rest + density)

    def from_normal(self, u: Array) -> Array:
        y = gumbel_from_normal(u)[0] + np.log(self.blocks)
        return self.block.from_normal(normal_from_gumbel(y))

    def finite_moments(self) -> Array:
        return self.block.finite_moments()


def maximum(block: Distribution, blocks: ArrayLike) -> Distribution:
    """The distribution of the largest value in a number of independent blocks."""
    blocks = floats(blocks)
    require(np.isfinite(blocks) & (blocks > 0), "the number of blocks must be above zero", blocks)
    return block.maximum_of(blocks) or Maximum(block, blocks)


@dataclass(frozen=True, eq=False)
class Truncated(Distribution):
    """``parent`` given that it lies between two bounds, which hold exp(log_mass) of it."""

    parent: Distribution
    lower: Array
    upper: Array
    log_mass: Array

    def logcdf(self, x: Array) -> Array:
        inside = np.clip(x, self.lower, self.upper)
        return floats(np.minimum(log_between(self.parent, self.lower, inside) - self.log_mass, 0))

    def logsf(self, x: Array) -> Array:
        inside = np.clip(x, self.lower, self.upper)
        return floats(np.minimum(log_between(self.parent, inside, self.upper) - self.log_mass, 0))

    def logpdf(self, x: Array) -> Array:
        outside = (x < self.lower) | (x > self.upper)
        return np.where(outside, -np.inf, self.parent.logpdf(x) - self.log_mass)

    def from_normal(self, u: Array) -> Array:
        below = np.logaddexp(self.parent.logcdf(self.lower), normal_logcdf(u) + self.log_mass)
        above = np.logaddexp(self.parent.logsf(self.upper), normal_logcdf(-u) + self.log_mass)
        x = self.parent.from_normal(normal_from_tails(below, above))
        return np.clip(x, self.lower, self.upper)

    def finite_moments(self) -> Array:
        return np.where(np.isfinite(self.upper), np.inf, self.parent.finite_moments())


def truncated(parent: Distribution, lower: ArrayLike, upper: ArrayLike) -> Truncated:
    lower, upper = floats(lower), floats(upper)
    require(upper > lower, "the upper truncation must be above the lower", upper)
    with np.errstate(all="ignore"):
        log_mass = log_between(parent, lower, upper)
    require(np.isfinite(log_mass), "the distribution has no probability between the bounds")
    return Truncated(parent, lower, upper, log_mass)


def log_between(parent: Distribution, a: Array, b: Array) -> Array:
    """log P(a < X <= b), as a difference within whichever tail is smaller."""
    below_b, above_a = parent.logcdf(b), parent.logsf(a)
    whole = np.minimum(below_b, above_a)
    cut = np.where(below_b <= above_a, parent.logcdf(a), parent.logsf(b))
    return np.where(cut >= whole, -np.inf, whole + log_complement(cut - whole))


@dataclass(frozen=True, eq=False)
class Exceedances(Distribution):
    """A value that exceeds a threshold with probability ``rate``, and then follows ``tail``.

    Nothing is known below the threshold, so such values are taken to lie on it.
    """

    tail: Distribution
    rate: Array

    def logcdf(self, x: Array) -> Array:
        return log_complement(self.logsf(x))

    def logsf(self, x: Array) -> Array:
        below = x < self.tail.from_normal(floats(-np.inf))
        return np.where(below, 0.0, np.log(self.rate) + self.tail.logsf(x))

    def logpdf(self, x: Array) -> Array:
        on_threshold = x <= self.tail.from_normal(floats(-np.inf))
        return np.where(on_threshold, np.inf, np.log(self.rate) + self.tail.logpdf(x))

    def from_normal(self, u: Array) -> Array:
        above = np.minimum(normal_logcdf(-u) - np.log(self.rate), 0)
        return self.tail.from_normal(normal_from_tails(log_complement(above), above))

    def finite_moments(self) -> Array:
        return self.tail.finite_moments()


@dataclass(frozen=True, eq=False)
class Rescaled(Distribution):
    """shift + factor X, for a positive factor."""

    parent: Distribution
    shift: Array
    factor: Array

    def logcdf(self, x: Array) -> Array:
        return self.parent.logcdf((x - self.shift) / self.factor)

    def logsf(self, x: Array) -> Array:
        return self.parent.logsf((x - self.shift) / self.factor)

    def logpdf(self, x: Array) -> Array:
        return floats(self.parent.logpdf((x - self.shift) / self.factor) - np.log(self.factor))

    def from_normal(self, u: Array) -> Array:
        return floats(self.shift + self.factor * self.parent.from_normal(u))

    def moments(self) -> tuple[Array, Array]:
        mean, std = self.parent.moments()
        return self.shift + self.factor * mean, self.factor * std


@dataclass(frozen=True, eq=False)
class Shifted(Rescaled):
    """A family that starts at zero, moved to start at ``shift``. Build it with :func:`shifted`."""

    def linearise(self, u: Array) -> tuple[Array, Array]:
        x, slope = self.parent.linearise(u)
        return self.shift + x, slope


def shifted(parent: Distribution, loc: Array) -> Shifted:
    return Shifted(parent, loc, floats(1))


@dataclass(frozen=True, eq=False)
class Exponentiated(Distribution):
    """exp(X), for an X whose upper tail is too heavy to leave that any moment."""

    parent: Distribution

    def logcdf(self, x: Array) -> Array:
        return self.parent.logcdf(np.log(np.maximum(x, 0)))

    def logsf(self, x: Array) -> Array:
        return self.parent.logsf(np.log(np.maximum(x, 0)))

    def logpdf(self, x: Array) -> Array:
        return np.where(x <= 0, -np.inf, self.parent.logpdf(np.log(x)) - np.log(x))

    def from_normal(self, u: Array) -> Array:
        return self.linearise(u)[0]

    def linearise(self, u: Array) -> tuple[Array, Array]:
        log_x, slope = self.parent.linearise(u)
        x = np.exp(np.clip(log_x, -LARGEST_LOG, LARGEST_LOG))
        return x, x * slope

    def finite_moments(self) -> Array:
        return floats(0)


def with_moments(original: Distribution, mean: Array, std: Array) -> Distribution:
    """The like of ``original`` with another mean and std.

    A family that its moments fix stays in it, with any parameter beside those held. Anything
    else is shifted and stretched.
    """
    if isinstance(original, Family) and len(original.parameters()) <= 2 + len(
        original.beside_moments
    ):
        held = {name: getattr(original, name) for name in original.beside_moments}
        return original.from_moments(mean, std, **held)
    if isinstance(original, Shifted):
        return shifted(with_moments(original.parent, mean - original.shift, std), original.shift)
    if isinstance(original, Choice):
        options = []
        for i, option in enumerate(original.options):
            own_mean, own_std = option.moments()
            chosen = original.which == i
            moved = np.where(chosen, mean, own_mean), np.where(chosen, std, own_std)
            options.append(with_moments(option, *moved))
        return Choice(original.which, tuple(options))
    old_mean, old_std = original.moments()
    factor = np.where(old_std > 0, std / np.where(old_std > 0, old_std, 1), 1.0)
    return Rescaled(original, mean - factor * old_mean, factor)
