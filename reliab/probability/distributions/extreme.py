"""Distributions of maxima: Gumbel, generalised extreme value and Frechet.

Each is a change of variable from the reduced variate y, for which F = exp(-exp(-y)).
"""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import special

from reliab.probability.arrays import Array, floats, require
from reliab.probability.distributions.base import Draws, Family
from reliab.probability.distributions.shapes import (
    expm1_over,
    exponent_for_cov,
    log1p_over,
    log_moment_ratio,
)
from reliab.probability.tails import gumbel_from_normal, gumbel_logsf, normal_logpdf


@dataclass(frozen=True, eq=False)
class OfMaxima(Family):
    @abstractmethod
    def reduced(self, x: Array) -> Array:
        """y at x, infinite outside the support."""

    @abstractmethod
    def at_reduced(self, y: Array) -> Array:
        """x at y."""

    @abstractmethod
    def log_stretch(self, y: Array) -> Array:
        """log dx/dy."""

    def logcdf(self, x: Array) -> Array:
        return floats(-np.exp(-self.reduced(x)))

    def logsf(self, x: Array) -> Array:
        return gumbel_logsf(self.reduced(x))

    def logpdf(self, x: Array) -> Array:
        y = self.reduced(x)
        return np.where(np.isinf(y), -np.inf, -y - np.exp(-y) - self.log_stretch(y))

    def from_normal(self, u: Array) -> Array:
        return self.at_reduced(gumbel_from_normal(u)[0])

    def sample(self, draws: Draws) -> Array:
        return self.at_reduced(draws.gumbel)

    def linearise(self, u: Array) -> tuple[Array, Array]:
        y, log_p = gumbel_from_normal(u)
        return self.at_reduced(y), np.exp(normal_logpdf(u) - log_p + y + self.log_stretch(y))


@dataclass(frozen=True, eq=False)
class Gumbel(OfMaxima):
    """F(x) = exp(-exp(-(x - loc) / scale))."""

    loc: Array
    scale: Array
    positive = ("scale",)
    spread = "scale"

    @classmethod
    def from_moments(cls, mean: Array, std: Array, **others: Array) -> Self:
        scale = std * np.sqrt(6) / np.pi
        return cls(mean - np.euler_gamma * scale, scale)

    def moments(self) -> tuple[Array, Array]:
        return self.loc + np.euler_gamma * self.scale, self.scale * np.pi / np.sqrt(6)

    def reduced(self, x: Array) -> Array:
        return floats((x - self.loc) / self.scale)

    def at_reduced(self, y: Array) -> Array:
        return floats(self.loc + self.scale * y)

    def log_stretch(self, y: Array) -> Array:
        return floats(np.log(self.scale))

    def maximum_of(self, blocks: Array) -> Gumbel:
        return Gumbel(self.at_reduced(np.log(blocks)), self.scale)


@dataclass(frozen=True, eq=False)
class GEV(OfMaxima):
    """F(x) = exp(-(1 + shape (x - loc) / scale)^(-1 / shape)); shape > 0 is a heavy tail.

    That is the sign of Coles (2001), and the opposite of scipy's ``genextreme``.
    """

    loc: Array
    scale: Array
    shape: Array
    positive = ("scale",)
    beside_moments = ("shape",)
    spread = "scale"

    @classmethod
    def from_moments(cls, mean: Array, std: Array, **others: Array) -> Self:
        shape = others["shape"]
        require(shape < 0.5, "a GEV has a finite std only when 'shape' is below 0.5", shape)
        unit_mean, unit_std = cls(floats(0), floats(1), shape).moments()
        scale = std / unit_std
        return cls(mean - scale * unit_mean, scale, shape)

    def moments(self) -> tuple[Array, Array]:
        shape = np.where(self.shape == 0, 1e-100, self.shape)
        with np.errstate(all="ignore"):
            series = shape * (np.euler_gamma + shape * np.pi**2 / 12)
            log_gamma = np.where(np.abs(shape) < 1e-5, series, special.gammaln(1 - shape))
            mean = np.expm1(log_gamma) / shape
            std = np.exp(log_gamma) * np.sqrt(np.expm1(log_moment_ratio(-shape))) / np.abs(shape)
        return (
            np.where(shape < 1, self.loc + self.scale * mean, np.inf),
            np.where(shape < 0.5, self.scale * std, np.inf),
        )

    def finite_moments(self) -> Array:
        return floats(1 / np.maximum(self.shape, 1e-300))

    def reduced(self, x: Array) -> Array:
        return log1p_over(self.shape, (x - self.loc) / self.scale)

    def at_reduced(self, y: Array) -> Array:
        return floats(self.loc + self.scale * expm1_over(self.shape, y))

    def log_stretch(self, y: Array) -> Array:
        return floats(np.log(self.scale) + self.shape * y)

    def maximum_of(self, blocks: Array) -> GEV:
        y = np.log(blocks)
        return GEV(self.at_reduced(y), np.exp(self.log_stretch(y)), self.shape)


@dataclass(frozen=True, eq=False)
class Frechet(OfMaxima):
    """F(x) = exp(-(x / scale)^-shape), for x > 0."""

    scale: Array
    shape: Array
    positive = ("scale", "shape")

    @classmethod
    def from_moments(cls, mean: Array, std: Array, **others: Array) -> Self:
        require(mean > 0, "the mean of a Frechet variable must be above zero", mean)
        exponent = exponent_for_cov(std / mean, negative=True)
        return cls(mean / special.gamma(1 + exponent), -1 / exponent)

    def moments(self) -> tuple[Array, Array]:
        with np.errstate(all="ignore"):
            mean = self.scale * special.gamma(1 - 1 / self.shape)
            std = mean * np.sqrt(np.expm1(log_moment_ratio(-1 / self.shape)))
        return np.where(self.shape > 1, mean, np.inf), np.where(self.shape > 2, std, np.inf)

    def finite_moments(self) -> Array:
        return self.shape

    def reduced(self, x: Array) -> Array:
        return floats(self.shape * np.log(np.maximum(x, 0) / self.scale))

    def at_reduced(self, y: Array) -> Array:
        return floats(self.scale * np.exp(y / self.shape))

    def log_stretch(self, y: Array) -> Array:
        return floats(np.log(self.scale / self.shape) + y / self.shape)

    def maximum_of(self, blocks: Array) -> Frechet:
        return Frechet(self.at_reduced(np.log(blocks)), self.shape)
