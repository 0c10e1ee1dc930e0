"""Local coordinates around a fitted distribution, in its own natural units.

One unit moves the distribution by about its own spread, or changes that spread by a factor e.
An optimiser that works in them behaves alike on millimetres and on kilonewton-metres.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from reliab.probability.arrays import Array
from reliab.probability.distributions.base import Family
from reliab.probability.distributions.extreme import GEV, Frechet, Gumbel
from reliab.probability.distributions.gamma import Gamma
from reliab.probability.distributions.hazard import GPD, Exponential, GumbelMin, Rayleigh, Weibull
from reliab.probability.distributions.normal import Lognormal, Normal

Chart = Callable[[Any, Array], dict[str, Array]]


def _location_scale(location: str, scale: str) -> Chart:
    def chart(d: Any, t: Array) -> dict[str, Array]:
        spread = getattr(d, scale)
        return {location: getattr(d, location) + spread * t[0], scale: spread * np.exp(t[1])}

    return chart


def _power_law(d: Any, t: Array) -> dict[str, Array]:
    return {"scale": d.scale * np.exp(t[0] / d.shape), "shape": d.shape * np.exp(t[1])}


def _gamma(d: Gamma, t: Array) -> dict[str, Array]:
    scale = d.scale * np.exp(t[0] / np.sqrt(d.shape) - t[1])
    return {"scale": scale, "shape": d.shape * np.exp(t[1])}


#: For each family, how many parameters a fit estimates, and those parameters at coordinates t.
CHARTS: dict[type[Family], tuple[int, Chart]] = {
    Normal: (2, _location_scale("mean", "std")),
    Lognormal: (2, _location_scale("mu_log", "sigma_log")),
    Gumbel: (2, _location_scale("loc", "scale")),
    GumbelMin: (2, _location_scale("loc", "scale")),
    GEV: (3, lambda d, t: _location_scale("loc", "scale")(d, t) | {"shape": d.shape + t[2]}),
    Weibull: (2, _power_law),
    Frechet: (2, _power_law),
    Gamma: (2, _gamma),
    Exponential: (1, lambda d, t: {"mean": d.loc + (d.mean - d.loc) * np.exp(t[0])}),
    Rayleigh: (1, lambda d, t: {"scale": d.scale * np.exp(t[0])}),
    GPD: (2, lambda d, t: {"scale": d.scale * np.exp(t[0]), "shape": d.shape + t[1]}),
}


def free_parameters(family: type[Family]) -> int:
    return CHARTS[family][0] if family in CHARTS else 2


def moved(distribution: Family, t: Array) -> Family:
    """The distribution at coordinates t, whose first axis runs over the free parameters."""
    return distribution.unchecked(**CHARTS[type(distribution)][1](distribution, t))
