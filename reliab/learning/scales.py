"""The scales on which inputs and outputs are fitted. On the right one, few runs are enough.

A deflection P / (E A) is linear in the logarithms. An output that soars far from the failure
surface is tamed by an inverse hyperbolic sine. Every scale takes all real numbers, so none can
rule out that an output changes its sign.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from reliab.probability.arrays import Array


@dataclass(frozen=True)
class Scale:
    """The values as they are."""

    def to(self, values: Array) -> Array:
        return values

    def back(self, scaled: Array) -> Array:
        return scaled

    def slope(self, values: Array) -> Array:
        return np.ones(np.shape(values))


@dataclass(frozen=True)
class Logarithm(Scale):
    """Of values that have the sign of ``floor``. Nearer to zero it goes on in a straight line."""

    floor: float

    def to(self, values: Array) -> Array:
        ratio = values / self.floor
        return np.log(np.maximum(ratio, 1)) + np.minimum(ratio - 1, 0)

    def back(self, scaled: Array) -> Array:
        return self.floor * (np.exp(np.clip(scaled, 0, 200)) + np.minimum(scaled, 0))

    def slope(self, values: Array) -> Array:
        return 1 / (self.floor * np.maximum(values / self.floor, 1))


@dataclass(frozen=True)
class Tamed(Scale):
    """Linear within ``width`` of the ``middle``, and logarithmic on both sides beyond."""

    middle: float
    width: float

    def to(self, values: Array) -> Array:
        return np.arcsinh((values - self.middle) / self.width)

    def back(self, scaled: Array) -> Array:
        return self.middle + self.width * np.sinh(np.clip(scaled, -200, 200))

    def slope(self, values: Array) -> Array:
        return 1 / np.hypot(self.width, values - self.middle)


def logarithm_of(values: Array) -> Scale:
    """The plain scale, unless the values have one sign."""
    if values.min() > 0 or values.max() < 0:
        return Logarithm(float(values[np.argmin(np.abs(values))]))
    return Scale()


def tamed(values: Array) -> Scale:
    """About the median, near which most runs lie, and wide enough to hold the first run."""
    middle = float(np.median(values))
    distances = np.abs(values - middle)
    width = float(max(distances[0], np.quantile(distances, 0.3)))
    return Tamed(middle, width) if 0 < 3 * width < distances.max() else Scale()
