"""The normal and lognormal distributions."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Self

import numpy as np

from reliab.probability.arrays import Array, floats, require
from reliab.probability.distributions.base import Family
from reliab.probability.tails import normal_logcdf, normal_logpdf


@dataclass(frozen=True, eq=False)
class Normal(Family):
    """F(x) = Phi((x - mean) / std)."""

    mean: Array
    std: Array
    positive = ("std",)
    spread = "std"

    @classmethod
    def from_moments(cls, mean: Array, std: Array, **others: Array) -> Self:
        return cls(mean, std)

    def moments(self) -> tuple[Array, Array]:
        return self.mean, self.std

    def to_normal(self, x: Array) -> Array:
        return floats((x - self.mean) / self.std)

    def logcdf(self, x: Array) -> Array:
        return normal_logcdf(self.to_normal(x))

    def logsf(self, x: Array) -> Array:
        return normal_logcdf(-self.to_normal(x))

    def logpdf(self, x: Array) -> Array:
        return floats(normal_logpdf(self.to_normal(x)) - np.log(self.std))

    def from_normal(self, u: Array) -> Array:
        return floats(self.mean + self.std * u)

    def linearise(self, u: Array) -> tuple[Array, Array]:
        return self.from_normal(u), self.std


@dataclass(frozen=True, eq=False)
class Lognormal(Family):
    """F(x) = Phi((log x - mu_log) / sigma_log)."""

    mu_log: Array
    sigma_log: Array
    positive = ("sigma_log",)
    spread = "sigma_log"

    @classmethod
    def from_moments(cls, mean: Array, std: Array, **others: Array) -> Self:
        require(mean > 0, "the mean of a lognormal variable must be above zero", mean)
        variance = np.log1p((std / mean) ** 2)
        return cls(np.log(mean) - variance / 2, np.sqrt(variance))

    def moments(self) -> tuple[Array, Array]:
        mean = np.exp(self.mu_log + self.sigma_log**2 / 2)
        return mean, mean * np.sqrt(np.expm1(self.sigma_log**2))

    def to_normal(self, x: Array) -> Array:
        return floats((np.log(np.maximum(x, 0)) - self.mu_log) / self.sigma_log)

    def logcdf(self, x: Array) -> Array:
        return normal_logcdf(self.to_normal(x))

    def logsf(self, x: Array) -> Array:
        return normal_logcdf(-self.to_normal(x))

    def logpdf(self, x: Array) -> Array:
        inside = normal_logpdf(self.to_normal(x)) - np.log(x * self.sigma_log)
        return np.where(x <= 0, -np.inf, inside)

    def from_normal(self, u: Array) -> Array:
        return floats(np.exp(self.mu_log + self.sigma_log * u))

    def linearise(self, u: Array) -> tuple[Array, Array]:
        x = self.from_normal(u)
        return x, x * self.sigma_log
