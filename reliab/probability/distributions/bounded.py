"""Distributions between two bounds: uniform, triangular and beta."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import special

from reliab.probability.arrays import Array, floats, require
from reliab.probability.distributions.base import Family


@dataclass(frozen=True, eq=False)
class Bounded(Family):
    lower: Array
    upper: Array

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.upper > self.lower, "'upper' must be above 'lower'", self.upper)

    @property
    def width(self) -> Array:
        return floats(self.upper - self.lower)

    def shares(self, x: Array) -> tuple[Array, Array]:
        """The parts of the range that lie below and above x."""
        below, above = (x - self.lower) / self.width, (self.upper - x) / self.width
        return np.clip(below, 0, 1), np.clip(above, 0, 1)

    def from_nearer_end(self, u: Array, share: Array) -> Array:
        return np.where(u < 0, self.lower + self.width * share, self.upper - self.width * share)

    def within(self, x: Array, log_density: Array) -> Array:
        outside = (x < self.lower) | (x > self.upper)
        return np.where(outside, -np.inf, log_density - np.log(self.width))


@dataclass(frozen=True, eq=False)
class Uniform(Bounded):
    """F(x) = (x - lower) / (upper - lower)."""

    @classmethod
    def from_moments(cls, mean: Array, std: Array, **others: Array) -> Self:
        return cls(mean - np.sqrt(3) * std, mean + np.sqrt(3) * std)

    def moments(self) -> tuple[Array, Array]:
        return (self.lower + self.upper) / 2, self.width / np.sqrt(12)

    def logcdf(self, x: Array) -> Array:
        return _log_of_first(*self.shares(x))

    def logsf(self, x: Array) -> Array:
        return _log_of_first(*self.shares(x)[::-1])

    def logpdf(self, x: Array) -> Array:
        return self.within(x, floats(0))

    def from_normal(self, u: Array) -> Array:
        return self.from_nearer_end(u, special.ndtr(-np.abs(u)))


@dataclass(frozen=True, eq=False)
class Triangular(Bounded):
    """The density rises in a line to ``mode``, and falls in one. By its moments it is symmetric."""

    mode: Array

    def __post_init__(self) -> None:
        super().__post_init__()
        is_within = (self.lower <= self.mode) & (self.mode <= self.upper)
        require(is_within, "'mode' must lie between 'lower' and 'upper'", self.mode)

    @classmethod
    def from_moments(cls, mean: Array, std: Array, **others: Array) -> Self:
        return cls(mean - np.sqrt(6) * std, mean + np.sqrt(6) * std, mean)

    def moments(self) -> tuple[Array, Array]:
        rising, falling = self.shares(self.mode)
        mean = (self.lower + self.upper + self.mode) / 3
        return mean, self.width * np.sqrt((1 - rising * falling) / 18)

    def _tails(self, x: Array) -> tuple[Array, Array]:
        (below, above), (rising, falling) = self.shares(x), self.shares(self.mode)
        return _triangle_up_to(below, rising, falling), _triangle_up_to(above, falling, rising)

    def logcdf(self, x: Array) -> Array:
        return _log_of_first(*self._tails(x))

    def logsf(self, x: Array) -> Array:
        return _log_of_first(*self._tails(x)[::-1])

    def logpdf(self, x: Array) -> Array:
        (below, above), (rising, falling) = self.shares(x), self.shares(self.mode)
        return self.within(x, np.log(2 * np.fmin(below / rising, above / falling)))

    def from_normal(self, u: Array) -> Array:
        rising, falling = self.shares(self.mode)
        near, far = np.where(u < 0, rising, falling), np.where(u < 0, falling, rising)
        tail = special.ndtr(-np.abs(u))
        past_mode = (near + tail * far) / (1 + np.sqrt((1 - tail) * far))
        return self.from_nearer_end(u, np.where(tail <= near, np.sqrt(tail * near), past_mode))


def _triangle_up_to(share: Array, near: Array, far: Array) -> Array:
    """The area from one end up to a share of the base. The peak parts that in near and far."""
    past = share - near
    area = np.where(past > 0, near + past * (2 - past / far), share**2 / near)
    return np.where(share == 0, 0.0, area)


@dataclass(frozen=True, eq=False)
class Beta(Bounded):
    """f(x) is proportional to (x - lower)^(a - 1) (upper - x)^(b - 1)."""

    a: Array
    b: Array
    positive = ("a", "b")
    beside_moments = ("lower", "upper")

    @classmethod
    def from_moments(cls, mean: Array, std: Array, **others: Array) -> Self:
        lower, upper = others["lower"], others["upper"]
        require((lower < mean) & (mean < upper), "the mean must lie between the bounds", mean)
        total = (mean - lower) * (upper - mean) / std**2 - 1
        require(total > 0, "std^2 must be below (mean - lower) (upper - mean)", std**2)
        share = (mean - lower) / (upper - lower)
        return cls(lower, upper, total * share, total * (1 - share))

    def moments(self) -> tuple[Array, Array]:
        total = self.a + self.b
        spread = np.sqrt(self.a * self.b / (total + 1)) / total
        return self.lower + self.width * self.a / total, self.width * spread

    def _tails(self, x: Array) -> tuple[Array, Array]:
        below, above = self.shares(x)
        return special.betainc(self.a, self.b, below), special.betainc(self.b, self.a, above)

    def logcdf(self, x: Array) -> Array:
        return _log_of_first(*self._tails(x))

    def logsf(self, x: Array) -> Array:
        return _log_of_first(*self._tails(x)[::-1])

    def logpdf(self, x: Array) -> Array:
        below, above = self.shares(x)
        kernel = special.xlogy(self.a - 1, below) + special.xlogy(self.b - 1, above)
        return self.within(x, kernel - special.betaln(self.a, self.b))

    def from_normal(self, u: Array) -> Array:
        near, far = np.where(u < 0, self.a, self.b), np.where(u < 0, self.b, self.a)
        return self.from_nearer_end(u, special.betaincinv(near, far, special.ndtr(-np.abs(u))))


def _log_of_first(p: Array, complement: Array) -> Array:
    return np.where(p < complement, np.log(p), np.log1p(-complement))
