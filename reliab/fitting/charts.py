"""Local coordinates around a fitted distribution, in its own natural units.

One unit moves the distribution by about its own spread, or changes that spread by a factor e.
An optimiser that works in them behaves alike on millimetres and on kilonewton-metres.
"""

from __future__ import annotations

from collections.abc import Callable, Collection
from typing import Any

import numpy as np

from reliab.probability.arrays import Array
from reliab.probability.distributions.base import Family
from reliab.probability.distributions.extreme import GEV, Frechet, Gumbel
from reliab.probability.distributions.families import parameter_names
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


def _gev(d: GEV, t: Array) -> dict[str, Array]:
    return _location_scale("loc", "scale")(d, t) | {"shape": d.shape + t[2]}


def _gpd(d: GPD, t: Array) -> dict[str, Array]:
    return {"scale": d.scale * np.exp(t[0]), "shape": d.shape + t[1]}


#: For each family, the parameter that each coordinate moves, and those parameters at coordinates t.
CHARTS: dict[type[Family], tuple[tuple[str, ...], Chart]] = {
    Normal: (("mean", "std"), _location_scale("mean", "std")),
    Lognormal: (("mu_log", "sigma_log"), _location_scale("mu_log", "sigma_log")),
    Gumbel: (("loc", "scale"), _location_scale("loc", "scale")),
    GumbelMin: (("loc", "scale"), _location_scale("loc", "scale")),
    GEV: (("loc", "scale", "shape"), _gev),
    Weibull: (("scale", "shape"), _power_law),
    Frechet: (("scale", "shape"), _power_law),
    Gamma: (("scale", "shape"), _gamma),
    Exponential: (("mean",), lambda d, t: {"mean": d.loc + (d.mean - d.loc) * np.exp(t[0])}),
    Rayleigh: (("scale",), lambda d, t: {"scale": d.scale * np.exp(t[0])}),
    GPD: (("scale", "shape"), _gpd),
}


def estimated_parameters(family: type[Family]) -> tuple[str, ...]:
    """Those that a fit may move. The first sets how high the values lie."""
    return CHARTS[family][0] if family in CHARTS else parameter_names(family)


def free_parameters(family: type[Family], fixed: Collection[str] = ()) -> int:
    return sum(name not in fixed for name in estimated_parameters(family))


def moved(distribution: Family, t: Array, fixed: Collection[str] = ()) -> Family:
    """The distribution at coordinates t, whose first axis runs over the free parameters."""
    names, chart = CHARTS[type(distribution)]
    if fixed:
        of_free = iter(t)
        t = np.stack([np.zeros_like(t[0]) if name in fixed else next(of_free) for name in names])
    parameters = chart(distribution, t)
    return distribution.unchecked(**{name: parameters[name] for name in names if name not in fixed})
