"""The next value of a quantity whose parameters are known only from a few tests.

Such a distribution is a mixture of one family's members, weighted by what the tests say of their
spread and location. Several values of the quantity, such as the loads of successive years, all
come from the same member. So besides the mixture itself, each class gives the member that belongs
to two standard normal variates.
"""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from reliab.probability.arrays import Array, floats
from reliab.probability.distributions.base import Distribution, Family
from reliab.probability.distributions.composed import LARGEST_LOG, Choice, Exponentiated
from reliab.probability.distributions.extreme import Frechet, Gumbel
from reliab.probability.distributions.gamma import Gamma
from reliab.probability.distributions.hazard import GumbelMin, Weibull
from reliab.probability.distributions.normal import Lognormal, Normal
from reliab.probability.distributions.student import Student
from reliab.probability.distributions.tabulated import Tabulated


@dataclass(frozen=True, eq=False)
class Predictive(Distribution):
    """It acts as its ``mixture``."""

    mixture: Distribution

    @abstractmethod
    def member(self, spread: Array, location: Array) -> Family:
        """At these standard normal variates. A higher one gives more spread, or higher values."""

    def logcdf(self, x: Array) -> Array:
        return self.mixture.logcdf(x)

    def logsf(self, x: Array) -> Array:
        return self.mixture.logsf(x)

    def logpdf(self, x: Array) -> Array:
        return self.mixture.logpdf(x)

    def from_normal(self, u: Array) -> Array:
        return self.mixture.from_normal(u)

    def linearise(self, u: Array) -> tuple[Array, Array]:
        return self.mixture.linearise(u)

    def moments(self) -> tuple[Array, Array]:
        return self.mixture.moments()

    def finite_moments(self) -> Array:
        return self.mixture.finite_moments()


def member_of(predictive: Distribution, spread: Array, location: Array) -> Distribution:
    """Also where the cases have different families."""
    if isinstance(predictive, Choice):
        members = (member_of(option, spread, location) for option in predictive.options)
        return Choice(predictive.which, tuple(members))
    return predictive.member(spread, location) if isinstance(predictive, Predictive) else predictive


@dataclass(frozen=True, eq=False)
class OfNormal(Predictive):
    """The mean rests on ``count`` values, and the std on ``dof`` degrees of freedom, or is known.

    The next value is mean + std sqrt(1 + 1 / count) T, where T is Student's, or normal.
    """

    mean: Array
    std: Array
    count: Array
    dof: Array  # infinite if the std is known

    family: ClassVar[type[Normal | Lognormal]] = Normal

    def member(self, spread: Array, location: Array) -> Family:
        std = self.std
        if np.isfinite(self.dof).all():
            chi_square = Gamma(self.dof / 2, floats(2)).from_normal(-spread)
            std = std * np.sqrt(self.dof / chi_square)
        return self.family(self.mean + std / np.sqrt(self.count) * location, std)


@dataclass(frozen=True, eq=False)
class OfLognormal(OfNormal):
    """The same, of the logarithms."""

    family = Lognormal


def of_normal(family: type[Family], mean: Array, std: Array, count: Array, dof: Array) -> OfNormal:
    scale = std * np.sqrt(1 + 1 / count)
    is_known = np.isinf(dof).all()
    if family is Normal:
        mixture: Distribution = Normal(mean, scale) if is_known else Student(mean, scale, dof)
        return OfNormal(mixture, mean, std, count, dof)
    mixture = Lognormal(mean, scale) if is_known else Exponentiated(Student(mean, scale, dof))
    return OfLognormal(mixture, mean, std, count, dof)


#: For each family: y = sign x, or sign log x, is a Gumbel variable of minima.
AS_MINIMA: dict[type[Family], tuple[float, bool]] = {
    GumbelMin: (1.0, False),
    Gumbel: (-1.0, False),
    Weibull: (1.0, True),
    Frechet: (-1.0, True),
}


@dataclass(frozen=True, eq=False)
class OfExtremes(Predictive):
    """y has the scale sigma, and the location pivot - sigma log G, for a gamma variable G.

    G's shape is the number of ``failures``. The ``pivot`` is a function of sigma, and is tabulated
    by the same variate. ``fitting/predictive.py`` derives them.
    """

    log_sigma: Distribution
    pivot: Distribution
    failures: Array
    sign: Array
    is_logarithmic: Array

    def member(self, spread: Array, location: Array) -> Family:
        sigma = np.exp(self.log_sigma.from_normal(spread))
        gamma = Gamma(self.failures, floats(1)).from_normal(-self.sign * location)
        loc = self.sign * (self.pivot.from_normal(spread) - sigma * np.log(gamma))
        if self.is_logarithmic:
            scale = np.exp(np.clip(loc, -LARGEST_LOG, LARGEST_LOG))
            return (Weibull if self.sign > 0 else Frechet)(scale, 1 / sigma)
        return (GumbelMin if self.sign > 0 else Gumbel)(loc, sigma)

    def moments(self) -> tuple[Array, Array]:
        return Distribution.moments(self)

    def finite_moments(self) -> Array:
        return np.where(self.is_logarithmic, 0.0, self.failures - 1.0)


def of_extremes(family: type[Family], tables: Array, row: Array, failures: Array) -> OfExtremes:
    """``tables`` holds the next value (or its logarithm), log sigma and the pivot, for each row."""
    sign, is_logarithmic = AS_MINIMA[family]
    next_value, log_sigma, pivot = (Tabulated.of(tables[:, i], row) for i in range(3))
    mixture = Exponentiated(next_value) if is_logarithmic else next_value
    return OfExtremes(mixture, log_sigma, pivot, failures, floats(sign), np.asarray(is_logarithmic))
