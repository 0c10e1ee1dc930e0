"""What every distribution offers."""

from __future__ import annotations

import copy
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, fields
from typing import Any, ClassVar, Protocol, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from reliab.probability.arrays import Array, Index, floats, pick, require
from reliab.probability.tails import normal_from_tails, normal_logpdf


def normal_quadrature(points: int) -> tuple[Array, Array]:
    """Gauss-Hermite nodes and weights for the expectation over a standard normal."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(points)
    return nodes, weights / weights.sum()


class Draws(Protocol):
    """One variable's random standard variates."""

    @property
    def normal(self) -> Array: ...

    @property
    def gumbel(self) -> Array: ...


@dataclass(frozen=True, eq=False)
class Distribution(ABC):
    """A continuous distribution for each case.

    A subclass gives the two tails and the density in logs, and the map from a standard normal
    variate. Its fields are arrays or other distributions.
    """

    @abstractmethod
    def logcdf(self, x: Array) -> Array:
        """log P(X <= x)."""

    @abstractmethod
    def logsf(self, x: Array) -> Array:
        """log P(X > x)."""

    @abstractmethod
    def logpdf(self, x: Array) -> Array:
        """The logarithm of the density."""

    @abstractmethod
    def from_normal(self, u: Array) -> Array:
        """x = F^-1(Phi(u))."""

    def linearise(self, u: Array) -> tuple[Array, Array]:
        """x and dx/du = phi(u) / f(x), the std of Rackwitz and Fiessler's equivalent normal."""
        x = self.from_normal(u)
        log_density = self.logpdf(x)
        return x, np.where(np.isneginf(log_density), 0.0, np.exp(normal_logpdf(u) - log_density))

    def sample(self, draws: Draws) -> Array:
        """Random values, from whichever standard variates give them most cheaply."""
        return self.from_normal(draws.normal)

    def to_normal(self, x: Array) -> Array:
        return normal_from_tails(self.logcdf(x), self.logsf(x))

    def cdf(self, x: ArrayLike) -> Array:
        """P(X <= x)."""
        with np.errstate(all="ignore"):
            return floats(np.exp(self.logcdf(floats(x))))

    def sf(self, x: ArrayLike) -> Array:
        """P(X > x), computed directly."""
        with np.errstate(all="ignore"):
            return floats(np.exp(self.logsf(floats(x))))

    def ppf(self, p: ArrayLike) -> Array:
        """The value not exceeded with probability p."""
        with np.errstate(all="ignore"):
            return self.from_normal(floats(special.ndtri(floats(p))))

    def isf(self, q: ArrayLike) -> Array:
        """The value exceeded with probability q, computed directly."""
        with np.errstate(all="ignore"):
            return self.from_normal(floats(-special.ndtri(floats(q))))

    def moments(self) -> tuple[Array, Array]:
        """The mean and the standard deviation; by quadrature where no formula is given."""
        nodes, weights = normal_quadrature(96)
        with np.errstate(all="ignore"):
            median = self.from_normal(floats(0.0))
            first, second = np.zeros_like(median), np.zeros_like(median)
            for node, weight in zip(nodes, weights, strict=True):
                offset = self.from_normal(floats(node)) - median
                first, second = first + weight * offset, second + weight * offset**2
        finite = self.finite_moments()
        std = np.sqrt(np.maximum(second - first**2, 0))
        return np.where(finite > 1, median + first, np.inf), np.where(finite > 2, std, np.inf)

    def finite_moments(self) -> Array:
        """Moments of a lower order than this exist."""
        return floats(np.inf)

    def maximum_of(self, blocks: Array) -> Distribution | None:
        """The maximum of independent blocks, where that has a closed form."""
        return None

    def arrays(self) -> Iterator[Array]:
        """Every parameter array, those of inner distributions included."""
        for field in fields(self):
            value = getattr(self, field.name)
            for part in value if isinstance(value, tuple) else (value,):
                yield from part.arrays() if isinstance(part, Distribution) else (part,)

    def take(self, index: Index) -> Self:
        """The distribution of the given cases."""

        def taken(value: Any) -> Any:
            if isinstance(value, tuple):
                return tuple(map(taken, value))
            return value.take(index) if isinstance(value, Distribution) else pick(value, index)

        clone = copy.copy(self)  # the parameters were checked when the whole was made
        for name, value in vars(self).items():
            object.__setattr__(clone, name, taken(value))
        return clone


@dataclass(frozen=True, eq=False)
class Family(Distribution):
    """A named distribution whose fields are its parameters, as a study file spells them."""

    #: Parameters that must be above zero.
    positive: ClassVar[tuple[str, ...]] = ()
    #: Parameters that are still needed when the mean and the spread are given.
    beside_moments: ClassVar[tuple[str, ...]] = ()
    #: The parameter whose zero makes the variable a constant.
    spread: ClassVar[str] = ""

    def __post_init__(self) -> None:
        for name, value in list(vars(self).items()):
            value = floats(value)
            object.__setattr__(self, name, value)
            require(np.isfinite(value), f"'{name}' must be a finite number", value)
            if name in self.positive:
                require(value > 0, f"'{name}' must be above zero", value)

    @classmethod
    @abstractmethod
    def from_moments(cls, mean: Array, std: Array, **others: Array) -> Self:
        """The member of the family with this mean and (positive) standard deviation."""

    def parameters(self) -> dict[str, Array]:
        return dict(vars(self))

    def unchecked(self, **parameters: Array) -> Self:
        """A copy with other parameters, which may be NaN where there is no estimate."""
        clone = copy.copy(self)
        vars(clone).update(parameters)
        return clone
