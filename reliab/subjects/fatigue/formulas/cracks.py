"""Crack growth by Paris's law, and the probability of detecting a crack. Depths are in mm."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from reliab.errors import InputError, suggest
from reliab.probability.arrays import Array, floats, require


@dataclass(frozen=True)
class Paris:
    """da/dN = C (Y a^p S sqrt(pi a))^m, with no threshold, up to the ``critical`` depth.

    It separates: N C (Y S)^m is the integral of da / (a^p sqrt(pi a))^m.
    """

    m: float
    critical: float
    p: float = 0.0

    @property
    def _power(self) -> float:
        return 1 - self.m * (0.5 + self.p)

    def resistance(self, depth: ArrayLike) -> Array:
        """That integral, from a depth to the critical one."""
        scale = self.critical**self._power / np.pi ** (self.m / 2)
        return -scale * special.boxcox(np.minimum(floats(depth) / self.critical, 1), self._power)

    def depth(self, resistance: Array) -> Array:
        """The depth at which this much of the integral is left."""
        scale = self.critical**self._power / np.pi ** (self.m / 2)
        return self.critical * special.inv_boxcox(-resistance / scale, self._power)


@dataclass(frozen=True)
class Detection:
    """POD = 1 - 1/(1 + (a/x0)^b), as in DNV-RP-C210; without ``b``, POD = 1 - exp(-a/x0)."""

    x0: float
    b: float | None = None

    def __post_init__(self) -> None:
        require(self.x0 > 0, "a POD curve's depth must be above zero", self.x0)
        require(self.b is None or self.b > 0, "'b' must be above zero", self.b)

    def missed(self, depth: Array) -> Array:
        """1 - POD."""
        return np.exp(-depth / self.x0) if self.b is None else 1 / (1 + (depth / self.x0) ** self.b)


#: Eddy current, magnetic particles and ACFM, by the conditions of the work. The values come from
#: public code and notes that cite DNV-RP-C210 (2015), not from the document itself.
DETECTION = {
    "dnv_2015_good": Detection(0.40, 1.43),
    "dnv_2015_normal": Detection(0.45, 0.90),
    "dnv_2015_under_water": Detection(1.16, 0.90),
}


def detection_named(name: str) -> Detection:
    if name not in DETECTION:
        raise InputError(f"unknown POD curve '{name}'. {suggest(name, DETECTION)}")
    return DETECTION[name]
