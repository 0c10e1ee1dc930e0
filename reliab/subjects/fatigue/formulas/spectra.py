"""Sea states and their wave spectra, as in DNV-RP-C205."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from reliab.errors import InputError, suggest
from reliab.probability.arrays import Array, floats, require

PERIODS = {"tz": "zero-crossing period", "tp": "peak period", "te": "energy period"}
GRAVITY = 9.80665
#: Below this gamma the standard's fit of Te/Tp is off by 0.25 to 1.1%: up to 9% of a damage.
_TE_FIT_FROM = 2


def period_ratio(kind: str, gamma: float) -> float:
    """A kind of period over the peak period.

    Tz/Tp = 0.6673 + 0.05037 g - 0.006230 g^2 + 0.0003341 g^3, and Te/Tp = (4.2 + g)/(5 + g).
    For a small g, Te is the spectrum's own m_-1 / m_0.

    >>> round(8.5 / period_ratio("tz", 3.3), 3)
    10.93
    """
    require(1 <= gamma <= 7, "the JONSWAP formulas hold for gamma from 1 to 7", gamma)
    if kind not in PERIODS:
        raise InputError(f"unknown kind of period '{kind}'. {suggest(kind, PERIODS)}")
    if kind == "te" and gamma < _TE_FIT_FROM:
        frequency = np.geomspace(0.3, 100, 2000)
        energy = jonswap(frequency, 1, 1, gamma) * frequency  # in equal steps of log f
        return float(np.average(1 / frequency, weights=energy))
    return {
        "tz": 0.6673 + 0.05037 * gamma - 0.006230 * gamma**2 + 0.0003341 * gamma**3,
        "tp": 1.0,
        "te": (4.2 + gamma) / (5 + gamma),
    }[kind]


def jonswap(frequency: ArrayLike, hs: ArrayLike, tp: ArrayLike, gamma: float = 1.0) -> Array:
    """The wave spectrum in m^2/Hz, at frequencies in Hz. With gamma 1 it is Pierson-Moskowitz.

    S = (1 - 0.287 ln g) (5/16) Hs^2 Tp x^-5 exp(-1.25 x^-4) g^exp(-((x - 1)/s)^2 / 2), where
    x = f Tp, and s is 0.07 up to the peak and 0.09 above it.
    """
    x = np.maximum(floats(frequency) * floats(tp), 0.1)  # below this the spectrum underflows
    pierson_moskowitz = 5 / 16 * floats(hs) ** 2 * floats(tp) * x**-5 * np.exp(-1.25 * x**-4)
    peak = np.exp(-0.5 * ((x - 1) / np.where(x <= 1, 0.07, 0.09)) ** 2)
    return (1 - 0.287 * np.log(gamma)) * pierson_moskowitz * gamma**peak


def breaks(hs: Array, period: Array) -> Array:
    """Whether a sea would be steeper than a wave can be: 2 pi Hs / (g T^2) > 1/7."""
    return 14 * np.pi * hs > GRAVITY * period**2


def shares(weights: ArrayLike) -> Array:
    """Counts, percentages or fractions, scaled to add up to one."""
    weights = floats(weights)
    require(weights >= 0, "a weight cannot be negative", weights)
    require(weights.sum() > 0, "the weights must add up to more than zero")
    return weights / weights.sum()


@dataclass(frozen=True, eq=False)
class Seas:
    """Sea states: significant heights in m and peak periods in s, with one peak enhancement."""

    hs: Array
    tp: Array
    gamma: float = 1.0

    def __post_init__(self) -> None:
        require(self.hs >= 0, "Hs cannot be negative", self.hs)
        require(self.tp > 0, "a period must be above zero", self.tp)
