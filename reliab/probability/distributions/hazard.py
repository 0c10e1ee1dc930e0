"""Distributions written by their cumulative hazard H, with 1 - F = exp(-H).

Weibull, Gumbel of minima, exponential, Rayleigh and generalised Pareto. Working with log H keeps
the lower tail.
"""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass, field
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
class ByHazard(Family):
    @abstractmethod
    def log_hazard(self, x: Array) -> Array:
        """log H at x, infinite outside the support."""

    @abstractmethod
    def at_log_hazard(self, log_h: Array) -> Array:
        """x at log H."""

    @abstractmethod
    def log_stretch(self, log_h: Array) -> Array:
        """log dx/dH."""

    def start(self) -> Array:
        """The lower end of the support."""
        return self.at_log_hazard(floats(-np.inf))

    def logcdf(self, x: Array) -> Array:
        return gumbel_logsf(-self.log_hazard(x))

    def logsf(self, x: Array) -> Array:
        return floats(-np.exp(self.log_hazard(x)))

    def logpdf(self, x: Array) -> Array:
        log_h = np.maximum(self.log_hazard(x), -1e300)
        outside = (x < self.start()) | np.isinf(log_h)
        return np.where(outside, -np.inf, -np.exp(log_h) - self.log_stretch(log_h))

    def from_normal(self, u: Array) -> Array:
        return self.at_log_hazard(-gumbel_from_normal(-u)[0])

    def sample(self, draws: Draws) -> Array:
        return self.at_log_hazard(-draws.gumbel)

    def linearise(self, u: Array) -> tuple[Array, Array]:
        y, log_q = gumbel_from_normal(-u)
        return self.at_log_hazard(-y), np.exp(normal_logpdf(u) - log_q + self.log_stretch(-y))


@dataclass(frozen=True, eq=False)
class Weibull(ByHazard):
    """The two-parameter Weibull distribution of minima: H = (x / scale)^shape."""

    scale: Array
    shape: Array
    positive = ("scale", "shape")

    @classmethod
    def from_moments(cls, mean: Array, std: Array, **others: Array) -> Self:
        require(mean > 0, "the mean of a Weibull variable must be above zero", mean)
        exponent = exponent_for_cov(std / mean)
        return cls(mean / special.gamma(1 + exponent), 1 / exponent)

    def moments(self) -> tuple[Array, Array]:
        mean = self.scale * special.gamma(1 + 1 / self.shape)
        return mean, mean * np.sqrt(np.expm1(log_moment_ratio(1 / self.shape)))

    def log_hazard(self, x: Array) -> Array:
        return floats(self.shape * np.log(np.maximum(x, 0) / self.scale))

    def at_log_hazard(self, log_h: Array) -> Array:
        return floats(self.scale * np.exp(log_h / self.shape))

    def log_stretch(self, log_h: Array) -> Array:
        return floats(np.log(self.scale / self.shape) + (1 / self.shape - 1) * log_h)


@dataclass(frozen=True, eq=False)
class GumbelMin(ByHazard):
    """The Gumbel distribution of minima: H = exp((x - loc) / scale)."""

    loc: Array
    scale: Array
    positive = ("scale",)
    spread = "scale"

    @classmethod
    def from_moments(cls, mean: Array, std: Array, **others: Array) -> Self:
        scale = std * np.sqrt(6) / np.pi
        return cls(mean + np.euler_gamma * scale, scale)

    def moments(self) -> tuple[Array, Array]:
        return self.loc - np.euler_gamma * self.scale, self.scale * np.pi / np.sqrt(6)

    def log_hazard(self, x: Array) -> Array:
        return floats((x - self.loc) / self.scale)

    def at_log_hazard(self, log_h: Array) -> Array:
        return floats(self.loc + self.scale * log_h)

    def log_stretch(self, log_h: Array) -> Array:
        return floats(np.log(self.scale) - log_h)


@dataclass(frozen=True, eq=False)
class Exponential(ByHazard):
    """H = (x - loc) / (mean - loc). A std other than the mean moves ``loc`` from zero."""

    mean: Array
    loc: Array = field(default_factory=lambda: floats(0))

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.mean > self.loc, "'mean' must be above 'loc' (0 by default)", self.mean)

    @classmethod
    def from_moments(cls, mean: Array, std: Array, **others: Array) -> Self:
        return cls(mean, mean - std)

    def moments(self) -> tuple[Array, Array]:
        return self.mean, self.mean - self.loc

    def log_hazard(self, x: Array) -> Array:
        return floats(np.log(np.maximum(x - self.loc, 0) / (self.mean - self.loc)))

    def at_log_hazard(self, log_h: Array) -> Array:
        return floats(self.loc + (self.mean - self.loc) * np.exp(log_h))

    def log_stretch(self, log_h: Array) -> Array:
        return floats(np.log(self.mean - self.loc))


@dataclass(frozen=True, eq=False)
class Rayleigh(ByHazard):
    """H = ((x - loc) / scale)^2 / 2. Given a mean and a std, ``loc`` moves from zero."""

    scale: Array
    loc: Array = field(default_factory=lambda: floats(0))
    positive = ("scale",)
    spread = "scale"

    @classmethod
    def from_moments(cls, mean: Array, std: Array, **others: Array) -> Self:
        scale = std / np.sqrt(2 - np.pi / 2)
        return cls(scale, mean - scale * np.sqrt(np.pi / 2))

    def moments(self) -> tuple[Array, Array]:
        return self.loc + self.scale * np.sqrt(np.pi / 2), self.scale * np.sqrt(2 - np.pi / 2)

    def log_hazard(self, x: Array) -> Array:
        return floats(2 * np.log(np.maximum(x - self.loc, 0) / self.scale) - np.log(2))

    def at_log_hazard(self, log_h: Array) -> Array:
        return floats(self.loc + self.scale * np.sqrt(2) * np.exp(log_h / 2))

    def log_stretch(self, log_h: Array) -> Array:
        return floats(np.log(self.scale / np.sqrt(2)) - log_h / 2)


@dataclass(frozen=True, eq=False)
class GPD(ByHazard):
    """Generalised Pareto: H = log(1 + shape (x - loc) / scale) / shape; shape > 0 is heavy."""

    loc: Array
    scale: Array
    shape: Array
    positive = ("scale",)
    beside_moments = ("shape",)
    spread = "scale"

    @classmethod
    def from_moments(cls, mean: Array, std: Array, **others: Array) -> Self:
        shape = others["shape"]
        require(shape < 0.5, "a GPD has a finite std only when 'shape' is below 0.5", shape)
        excess = std * np.sqrt(1 - 2 * shape)
        return cls(mean - excess, excess * (1 - shape), shape)

    def moments(self) -> tuple[Array, Array]:
        with np.errstate(all="ignore"):
            excess = self.scale / (1 - self.shape)
            std = excess / np.sqrt(1 - 2 * self.shape)
        return (
            np.where(self.shape < 1, self.loc + excess, np.inf),
            np.where(self.shape < 0.5, std, np.inf),
        )

    def finite_moments(self) -> Array:
        return floats(1 / np.maximum(self.shape, 1e-300))

    def log_hazard(self, x: Array) -> Array:
        return floats(np.log(log1p_over(self.shape, np.maximum(x - self.loc, 0) / self.scale)))

    def at_log_hazard(self, log_h: Array) -> Array:
        return floats(self.loc + self.scale * expm1_over(self.shape, np.exp(log_h)))

    def log_stretch(self, log_h: Array) -> Array:
        return floats(np.log(self.scale) + self.shape * np.exp(log_h))
