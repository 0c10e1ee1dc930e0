"""The axis along which a family can be shifted: the values, or their logarithms."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from reliab.probability.arrays import Array, floats
from reliab.probability.distributions.base import Family
from reliab.probability.distributions.bounded import Uniform
from reliab.probability.distributions.extreme import GEV, Gumbel
from reliab.probability.distributions.hazard import GumbelMin
from reliab.probability.distributions.normal import Normal


@dataclass(frozen=True)
class Axis:
    """A family that starts at a known ``origin`` is shifted along log(x - origin)."""

    logarithmic: bool
    origin: float

    @classmethod
    def of(cls, family: type[Family], origin: float) -> Axis:
        return cls(family not in (Normal, Gumbel, GumbelMin, GEV, Uniform), origin)

    def place(self, x: Array) -> Array:
        return floats(np.log(x - self.origin)) if self.logarithmic else x

    def value(self, place: Array) -> Array:
        return floats(self.origin + np.exp(place)) if self.logarithmic else place

    def log_stretch(self, place: Array) -> Array:
        """log d(value)/d(place)."""
        return place if self.logarithmic else np.zeros_like(place)
