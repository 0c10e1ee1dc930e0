"""The registered families, and the ways in which a variable may be stated."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import MISSING, fields

import numpy as np
from numpy.typing import ArrayLike

from reliab.errors import InputError, listed, suggest
from reliab.probability.arrays import Array, floats, require
from reliab.probability.distributions.base import Distribution, Family
from reliab.probability.distributions.bounded import Beta, Uniform
from reliab.probability.distributions.composed import Choice, Constant, maximum, truncated
from reliab.probability.distributions.extreme import GEV, Frechet, Gumbel
from reliab.probability.distributions.gamma import Gamma
from reliab.probability.distributions.hazard import GPD, Exponential, Rayleigh, Weibull
from reliab.probability.distributions.normal import Lognormal, Normal

FAMILIES: dict[str, type[Family]] = {
    "normal": Normal,
    "lognormal": Lognormal,
    "gumbel": Gumbel,
    "weibull": Weibull,
    "gamma": Gamma,
    "gev": GEV,
    "uniform": Uniform,
    "exponential": Exponential,
    "gpd": GPD,
    "frechet": Frechet,
    "rayleigh": Rayleigh,
    "beta": Beta,
}
BY_MOMENTS = (
    ("mean", "std"),
    ("mean", "cov"),
    ("nominal", "bias", "cov"),
    ("characteristic", "fractile", "cov"),
)


def family_named(name: str) -> type[Family]:
    if name not in FAMILIES:
        raise InputError(f"unknown distribution '{name}'. {suggest(name, FAMILIES)}")
    return FAMILIES[name]


def parameter_names(family: type[Family]) -> tuple[str, ...]:
    return tuple(field.name for field in fields(family))


def ways_to_state(family: type[Family]) -> list[tuple[str, ...]]:
    """Each set of keys that defines a member of the family; its own parameters come first."""
    needed = tuple(field.name for field in fields(family) if field.default_factory is MISSING)
    ways = [way for way in BY_MOMENTS if "fractile" not in way or family is not Beta]
    own = [needed, parameter_names(family)]
    return list(dict.fromkeys(own + [way + family.beside_moments for way in ways]))


#: Every key that is a parameter of some family.
PARAMETERS = {key for family in FAMILIES.values() for way in ways_to_state(family) for key in way}


def check_keys(name: str, keys: Collection[str]) -> None:
    """Refuse keys that do not define a distribution exactly once."""
    ways = ways_to_state(family_named(name))
    if set(keys) in map(set, ways):
        return
    known = [key for way in ways for key in way]
    for key in keys:
        if key not in known:
            raise InputError(f"a {name} variable has no '{key}'. {suggest(key, known)}", key=(key,))
    raise InputError(
        f"a {name} variable cannot be stated by ({listed(keys)}). Give exactly one of: "
        + "; ".join(f"({listed(way)})" for way in ways)
    )


def variable(
    distribution: str,
    *,
    truncate: tuple[ArrayLike, ArrayLike] | None = None,
    blocks: ArrayLike | None = None,
    **parameters: ArrayLike,
) -> Distribution:
    """A random variable, stated as in a study file. Any parameter may be an array of cases.

    The parameters describe the distribution before it is truncated to ``truncate`` and then
    raised to the maximum of ``blocks`` values. A zero spread gives a constant.

    >>> round(float(variable("gumbel", loc=10, scale=2).sf(20)), 6)
    0.006715
    """
    check_keys(distribution, parameters)
    family = FAMILIES[distribution]
    values = {name: floats(value) for name, value in parameters.items()}
    for name, value in values.items():
        require(np.isfinite(value), f"'{name}' must be a finite number", value)
        if name in ("std", "cov", family.spread):
            require(value >= 0, f"'{name}' cannot be negative", value)
    with np.errstate(all="ignore"):
        stated = _from_moments if {"std", "cov"} & values.keys() else _from_own_parameters
        result = stated(family, values)
        if truncate is not None:
            result = truncated(result, *truncate)
        return result if blocks is None else maximum(result, blocks)


def _from_moments(family: type[Family], values: dict[str, Array]) -> Distribution:
    others = {name: values[name] for name in family.beside_moments}
    if "mean" in values:
        mean = values["mean"]
    elif "nominal" in values:
        require(values["bias"] > 0, "'bias' must be above zero", values["bias"])
        mean = values["nominal"] * values["bias"]
    else:
        mean = _mean_from_fractile(family, values, others)
    std = values["std"] if "std" in values else np.abs(mean) * values["cov"]
    if not (fixed := floats(std) == 0).any():
        return family.from_moments(mean, std, **others)
    # The constant cases still need a valid member of the family, which is never used.
    lower, upper = others.get("lower", 0.0), others.get("upper", 2.0)
    stand_in = np.where(fixed, (lower + upper) / 2, mean), np.where(fixed, (upper - lower) / 8, std)
    return _partly_constant(fixed, mean, family.from_moments(*stand_in, **others))


def _mean_from_fractile(
    family: type[Family], values: dict[str, Array], others: dict[str, Array]
) -> Array:
    """At a given cov every fractile is proportional to the mean."""
    value, fractile, cov = values["characteristic"], values["fractile"], values["cov"]
    require((fractile > 0) & (fractile < 1), "'fractile' must lie between 0 and 1", fractile)
    sign = np.where(value < 0, -1.0, 1.0)
    unit = _from_moments(family, {"mean": sign, "cov": cov, **others})
    ratio = sign * unit.ppf(fractile)
    require(ratio > 0, "at this 'cov' the fractile and the mean differ in sign; lower it", cov)
    return floats(value / ratio)


def _from_own_parameters(family: type[Family], values: dict[str, Array]) -> Distribution:
    if family is Uniform:
        fixed, value = values["lower"] == values["upper"], values["lower"]
        values = values | {"upper": np.where(fixed, value + np.abs(value) + 1, values["upper"])}
    elif family.spread:
        fixed = values[family.spread] == 0
        value = np.exp(values["mu_log"]) if family is Lognormal else values.get("loc", floats(0))
        values = values | {family.spread: np.where(fixed, 1.0, values[family.spread])}
    else:
        return family(**values)
    return _partly_constant(fixed, value, family(**values))


def _partly_constant(fixed: Array, value: Array, otherwise: Distribution) -> Distribution:
    if not np.any(fixed):
        return otherwise
    return Choice(np.asarray(fixed, dtype=int), (otherwise, Constant(floats(value))))
