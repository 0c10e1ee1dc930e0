"""The registered families, and the ways in which a variable may be stated."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from dataclasses import MISSING, fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from reliab.errors import InputError, at, listed, suggest
from reliab.probability.arrays import Array, floats, require
from reliab.probability.distributions.base import Distribution, Family
from reliab.probability.distributions.bounded import Beta, Triangular, Uniform
from reliab.probability.distributions.composed import Choice, Constant, maximum, shifted, truncated
from reliab.probability.distributions.extreme import GEV, Frechet, Gumbel
from reliab.probability.distributions.gamma import Gamma
from reliab.probability.distributions.hazard import GPD, Exponential, GumbelMin, Rayleigh, Weibull
from reliab.probability.distributions.normal import Lognormal, Normal
from reliab.probability.distributions.student import Student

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
    "gumbel_min": GumbelMin,
    "student": Student,
    "triangular": Triangular,
}
#: They start at zero, unless they are given a ``loc``.
MAY_BE_SHIFTED = (Weibull, Lognormal)
BY_MOMENTS = (
    ("mean", "std"),
    ("mean", "cov"),
    ("nominal", "bias", "cov"),
    ("characteristic", "fractile", "cov"),
)
#: Patterns of names, without their punctuation, for which a family that exists can be adapted.
_RELATIVES = (
    (
        r"(?=.*gumb).*(min|small|left|low|neg|rev|inv)|^gumbell$",
        "'gumbel' is the distribution of maxima, and 'gumbel_min' that of minima.",
    ),
    (r"(?=.*gumb).*(max|large|right)|^gumbelr$", "'gumbel' is the distribution of maxima."),
    (
        r"(?=.*weib).*(max|large|rev|neg)",
        "'weibull' is the distribution of minima, bounded below. For maxima bounded by b, write "
        "b - X in the limit state, with X a weibull.",
    ),
    (r"(?=.*weib).*(min|small|2|two)", "'weibull' is that of minima, with two parameters."),
    (
        r"(?=.*(frech|gev)).*(min|small)",
        "'frechet' and 'gev' are distributions of maxima. For minima, state X as the negative of "
        "the quantity, and write -X in the limit state.",
    ),
    (
        r"(weib|norm|gamma).*(3|three)|^(3|three)|shift",
        "A weibull or a lognormal starts at its 'loc'. To shift another distribution by a, write "
        "a + X in the limit state.",
    ),
    (r"^t$|^student|^tdist", "Student's t is 'student'."),
    (r"^trunc", "To truncate a distribution, give it 'truncate'."),
)


def family_named(name: str) -> type[Family]:
    if name not in FAMILIES:
        raise InputError(f"unknown distribution '{name}'. {_instead_of(name)}")
    return FAMILIES[name]


def _instead_of(name: str) -> str:
    """What to write for an unknown name. Another distribution is never offered as a spelling."""
    letters = re.sub(r"[\W_]", "", name.casefold())
    choices = f"Choose from: {listed(FAMILIES, 20)}."
    for family in FAMILIES:
        if letters == family.replace("_", ""):
            return f"Did you mean '{family}'?"
    for pattern, advice in _RELATIVES:
        if re.search(pattern, letters):
            return f"{advice} {choices}"
    # A name that holds a family's and more, as 'loggamma' and 'gumbel2' do, is no misspelling.
    if any(family in letters for family in FAMILIES):
        return choices
    hint = suggest(letters, FAMILIES)
    return hint if hint.startswith("Did you mean") else choices


def parameter_names(family: type[Family]) -> tuple[str, ...]:
    return tuple(field.name for field in fields(family))


def ways_to_state(family: type[Family]) -> list[tuple[str, ...]]:
    """Each set of keys that defines a member of the family; its own parameters come first."""
    needed = tuple(field.name for field in fields(family) if field.default_factory is MISSING)
    ways = [way for way in BY_MOMENTS if "fractile" not in way or family is not Beta]
    own = [needed, parameter_names(family)]
    every_way = list(dict.fromkeys(own + [way + family.beside_moments for way in ways]))
    if family in MAY_BE_SHIFTED:
        every_way += [(*way, "loc") for way in every_way if "fractile" not in way]
    return every_way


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
    truncate: Mapping[str, ArrayLike | None] | tuple[ArrayLike, ArrayLike] | None = None,
    blocks: ArrayLike | None = None,
    **parameters: ArrayLike,
) -> Distribution:
    """A random variable, stated as in a study file. Any parameter may be an array of cases.

    Parameters
    ----------
    distribution
        The family's name, such as ``"normal"`` or ``"gumbel"``.
    truncate
        A mapping with ``lower``, ``upper`` or both, or the pair of them.
    blocks
        The variable is then the largest of so many values, taken after any truncation.
    **parameters
        ``mean`` with ``std`` or ``cov``, or the family's own. They describe the distribution
        before ``truncate`` and ``blocks``. A zero spread gives a constant.

    Returns
    -------
    A distribution with ``cdf``, ``sf``, ``ppf``, ``isf`` and ``moments()``.

    Examples
    --------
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
        if family in MAY_BE_SHIFTED and "loc" in values:
            result: Distribution = shifted(stated(family, _above_loc(values)), values["loc"])
        else:
            result = stated(family, values)
        if truncate is not None:
            result = truncated(result, *_bounds(truncate))
        return result if blocks is None else maximum(result, blocks)


def _bounds(truncate: Any) -> tuple[Array, Array]:
    """The lower and the upper bound; one that is not given is infinite."""
    sides = {"lower": -np.inf, "upper": np.inf}
    with at("truncate"):
        try:
            pairs = truncate if isinstance(truncate, Mapping) else zip(sides, truncate, strict=True)
            given = {side: floats(v) for side, v in dict(pairs).items() if v is not None}
        except TypeError, ValueError:
            raise InputError(
                "give numbers for 'lower', 'upper' or both, as in {'lower': 0}"
            ) from None
        for side in given.keys() - sides.keys():
            raise InputError(f"unknown key '{side}'. {suggest(str(side), sides)}")
    lower, upper = (floats(given.get(side, unbounded)) for side, unbounded in sides.items())
    return lower, upper


def _above_loc(values: dict[str, Array]) -> dict[str, Array]:
    """The keys of X - loc. A mean and a cov are those of X itself."""
    if not {"std", "cov"} & values.keys():
        return {name: value for name, value in values.items() if name != "loc"}
    mean = _stated_mean(values)
    require(mean > values["loc"], "the mean must be above 'loc'", mean)
    return {"mean": mean - values["loc"], "std": _stated_std(values, mean)}


def _stated_mean(values: dict[str, Array]) -> Array:
    if "mean" in values:
        return values["mean"]
    require(values["bias"] > 0, "'bias' must be above zero", values["bias"])
    return values["nominal"] * values["bias"]


def _stated_std(values: dict[str, Array], mean: Array) -> Array:
    return values["std"] if "std" in values else np.abs(mean) * values["cov"]


def _from_moments(family: type[Family], values: dict[str, Array]) -> Distribution:
    others = {name: values[name] for name in family.beside_moments}
    if "fractile" in values:
        mean = _mean_from_fractile(family, values, others)
    else:
        mean = _stated_mean(values)
    std = _stated_std(values, mean)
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
    if family in (Uniform, Triangular):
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
