"""The stress ranges of a Gaussian process, from its spectral moments, and their damage."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from reliab.probability.arrays import Array
from reliab.subjects.fatigue.formulas.curves import SNCurve

#: The orders of the moments, m_n = integral of f^n S(f) df with f in Hz, on an array's first axis.
ORDERS = (0, 1, 2, 4)


class Ranges(NamedTuple):
    """``rate`` cycles a second, whose ranges exceed S with probability exp(-(S/scale)^shape)."""

    rate: Array
    scale: Array
    shape: int

    def power(self, m: float) -> Array:
        """The sum of S^m over a second's cycles."""
        return self.rate * self.scale**m * math.gamma(1 + m / self.shape)

    def damage(self, curve: SNCurve) -> tuple[Array, Array]:
        """Miner's sum in a second, and its derivative by the logarithm of the stress.

        A segment gives rate q^m Gamma(1 + m/h) / A times the share of the gamma distribution of
        shape 1 + m/h that lies between (lower/q)^h and (upper/q)^h.
        """
        damage, growth = np.zeros(self.scale.shape), np.zeros(self.scale.shape)
        for m, log_a, lower, upper in curve.segments:
            part = self.power(m) / 10**log_a * self._between(1 + m / self.shape, lower, upper)
            damage += part
            growth += m * part
        if curve.cutoff:  # a higher stress also lifts ranges over the cut-off
            z = self._reduced(curve.cutoff)
            growth += self.rate * self.shape * z * np.exp(-z) / curve.cycles(curve.cutoff)
        return damage, growth

    def _reduced(self, stress: float) -> Array:
        return (stress / np.maximum(self.scale, 1e-100)) ** self.shape

    def _between(self, a: float, lower: float, upper: float) -> Array | float:
        if not lower:
            return 1.0 if math.isinf(upper) else special.gammainc(a, self._reduced(upper))
        above = special.gammaincc(a, self._reduced(lower))
        if math.isinf(upper):
            return above
        return np.maximum(above - special.gammaincc(a, self._reduced(upper)), 0)


def ratio(a: Array, b: Array) -> Array:
    """a / b, and zero where there is no stress to divide by."""
    return np.divide(a, b, out=np.zeros(np.shape(a)), where=b > 0)


def _irregularity(moments: Array) -> Array:
    m0, _, m2, m4 = moments
    return np.minimum(ratio(m2, np.sqrt(m0) * np.sqrt(m4)), 1)


def narrow_band(moments: Array, m: float) -> list[Ranges]:
    """Rayleigh ranges of scale 2 sqrt(2 m0), at the rate of zero crossings sqrt(m2/m0)."""
    m0, _, m2, _ = moments
    return [Ranges(np.sqrt(ratio(m2, m0)), np.sqrt(8 * m0), 2)]


def wirsching_light(moments: Array, m: float) -> list[Ranges]:
    """The narrow band times a + (1 - a)(1 - e)^c, after Wirsching and Light (1980).

    a = 0.926 - 0.033 m, c = 1.587 m - 2.323 and e = sqrt(1 - m2^2/(m0 m4)).
    """
    a, c = 0.926 - 0.033 * m, 1.587 * m - 2.323
    bandwidth = np.sqrt(1 - _irregularity(moments) ** 2)
    (narrow,) = narrow_band(moments, m)
    return [narrow._replace(rate=narrow.rate * (a + (1 - a) * (1 - bandwidth) ** c))]


def dirlik(moments: Array, m: float) -> list[Ranges]:
    """One exponential and two Rayleigh parts, at the rate of peaks, after Dirlik (1985).

    His Q = 1.25 (a2 - D3 - D2 R)/D1 reduces to 1.25 D1. For a single frequency R is 0/0, and the
    limit is the narrow band.
    """
    m0, m1, m2, m4 = moments
    a2 = _irregularity(moments)
    xm = ratio(m1, np.sqrt(m0) * np.sqrt(m2)) * a2
    broad = a2 < 1 - 1e-6
    d1 = broad * np.maximum(2 * (xm - a2**2) / (1 + a2**2), 0)
    rest = 1 - a2 - d1 + d1**2
    r = ratio(a2 - xm - d1**2, broad * rest)
    d2 = broad * ratio(rest, 1 - r)
    peaks, rayleigh = np.sqrt(ratio(m4, m2)), np.sqrt(8 * m0)
    return [
        Ranges(peaks * d1, 2 * np.sqrt(m0) * 1.25 * d1, 1),
        Ranges(peaks * d2, rayleigh * np.abs(r), 2),
        Ranges(peaks * (1 - d1 - d2), rayleigh, 2),
    ]


#: Each takes the moments and the S-N curve's first slope.
COUNTING: dict[str, Callable[[Array, float], list[Ranges]]] = {
    "narrow_band": narrow_band,
    "dirlik": dirlik,
    "wirsching_light": wirsching_light,
}
