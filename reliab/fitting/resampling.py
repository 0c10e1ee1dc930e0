"""The parametric bootstrap: the distributions that a sample might as well have come from."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial

import numpy as np

from reliab.errors import InputError
from reliab.fitting.charts import free_parameters
from reliab.fitting.fit import ESTIMATORS
from reliab.fitting.sample import Sample, lowest
from reliab.fitting.secant import Search
from reliab.probability.arrays import Array, floats
from reliab.probability.distributions.base import Family
from reliab.probability.distributions.bounded import Uniform
from reliab.probability.distributions.extreme import GEV, Frechet
from reliab.probability.distributions.gamma import Gamma
from reliab.probability.distributions.hazard import GPD, Exponential, Rayleigh, Weibull
from reliab.probability.distributions.normal import Lognormal
from reliab.probability.work import in_parts

#: A larger sample is stood in for by one of this size, whose scatter is then scaled down.
MAX_SIMULATED = 2_000
#: Above this size the mirror alone is close enough.
MOST_FOR_SHAPE_SEARCH = 50
_SHAPE_STEPS = 10
#: The parameter that is neither a location nor a scale.
_SHAPES: dict[type[Family], str] = {
    Lognormal: "sigma_log",
    **dict.fromkeys((Weibull, Frechet, Gamma, GEV, GPD), "shape"),
}


def plausible(
    fitted: Family,
    n: int,
    censored: int,
    method: str,
    repeats: int,
    generator: np.random.Generator,
    fixed: Mapping[str, float] = {},
) -> Family:
    """``repeats`` distributions that reflect the sampling error of a fit; NaN where a refit fails.

    Samples of size n are drawn from the fit and fitted in the same way, with their highest
    ``censored`` values censored. A refit stands to the fit as the fit stands to the truth, so each
    is mirrored about the fit. For a family of location and scale (or of their logarithms) that
    gives exact intervals at any n, whereas the refits' own percentiles cover too little.

    Where the estimator's error depends on the true shape, a small sample's repeat is drawn from
    the shape whose refit is the fit's own. The mirror then has only the scale to put right.

    Every refit, and every distribution that is returned, has the ``fixed`` parameters.
    """
    size = min(n, max(MAX_SIMULATED, 200 * n // max(n - censored, 1)))
    kept, own = round(size * (n - censored) / n), fitted.parameters()
    fewest_kept = min(free_parameters(type(fitted), fixed), 2)
    if censored and kept < fewest_kept:  # no repeat would have a spread
        return fitted.unchecked(**{name: np.full(repeats, np.nan) for name in own})
    searches_shape = not fixed and _error_depends_on_shape(fitted, method, censored)
    parts = []
    with np.errstate(all="ignore"):
        for part in in_parts(repeats, 100_000 // size, "repeats"):
            variates = generator.standard_normal((part.stop - part.start, size)).T
            refit = partial(_refit, np.sort(variates, axis=0), kept, method, fixed)
            if n <= MOST_FOR_SHAPE_SEARCH and searches_shape:
                parts.append(_with_shape_searched(fitted, refit))
                continue
            found = refit(fitted).parameters()
            scaled = {k: value + np.sqrt(size / n) * (found[k] - value) for k, value in own.items()}
            parts.append(_mirrored(fitted, own, scaled))
    mirrored = {name: np.concatenate([p[name] for p in parts]) for name in own}
    held = {name: np.full(repeats, value) for name, value in fixed.items()}
    return fitted.unchecked(**mirrored | held)


def _refit(
    variates: Array, kept: int, method: str, fixed: Mapping[str, float], truth: Family
) -> Family:
    """The fits of the samples that these sorted normal variates give under ``truth``."""
    origin = 0.0
    if isinstance(truth, GPD | Exponential | Rayleigh):
        origin = float(np.ravel(truth.loc)[0])
    values = truth.from_normal(variates)
    sample = Sample(values, np.zeros(values.shape, bool), origin, fixed=fixed)
    sample = lowest(sample, kept) if kept < len(sample) else sample
    repeats = values.shape[1]
    found = {name: np.full(repeats, np.nan) for name in truth.parameters()}
    usable = np.flatnonzero(np.isfinite(values).all(axis=0))
    while usable.size:
        try:
            estimate = ESTIMATORS[method](type(truth), sample.take(usable))
        except InputError as error:  # the family has no member with some samples' moments
            usable = usable[:0] if error.cases is None else usable[~error.cases]
            continue
        for name, column in estimate.parameters().items():
            found[name][usable] = column
        break
    return truth.unchecked(**found)


def _error_depends_on_shape(fitted: Family, method: str, censored: int) -> bool:
    """And whether refits are quick and sure enough to search with, as Newton's method is not."""
    if method == "mle":
        return isinstance(fitted, Gamma) and not censored
    return method != "probability_paper" and type(fitted) in _SHAPES


def _with_shape_searched(fitted: Family, refit: Callable[[Family], Family]) -> dict[str, Array]:
    """For each repeat, the member whose sample is fitted by ``fitted``; by bracketed secants."""
    name, own = _SHAPES[type(fitted)], fitted.parameters()
    signed = isinstance(fitted, GEV | GPD)

    def truth_at(step: Array) -> Family:
        return fitted.unchecked(**{name: own[name] + step if signed else own[name] * np.exp(step)})

    def miss_of(found: Family) -> Array:
        shape = found.parameters()[name]
        return floats(shape - own[name] if signed else np.log(shape / own[name]))

    found = refit(fitted)
    miss = miss_of(found)
    search = Search(np.zeros_like(miss))
    for _ in range(_SHAPE_STEPS):
        # A refit fails when the shape has gone too far, whichever way.
        search.step(np.arange(len(miss)), np.where(np.isnan(miss), np.sign(search.at), miss))
        found = refit(truth_at(search.at))
        miss = miss_of(found)
        if np.mean(np.abs(miss) < 3e-3) > 0.995:
            break
    truth, refits = truth_at(search.at).parameters(), found.parameters()
    if isinstance(fitted, Lognormal):  # its estimators match the mean
        shift = np.log(fitted.moments()[0] / found.moments()[0])
        return truth | {"mu_log": truth["mu_log"] + shift}
    ratio = own["scale"] / refits["scale"]
    if isinstance(fitted, GEV):
        truth["loc"] = own["loc"] + ratio * (truth["loc"] - refits["loc"])
    truth["scale"] = truth["scale"] * ratio
    return {key: np.broadcast_to(value, len(miss)) for key, value in truth.items()}


def _mirrored(fitted: Family, a: dict[str, Array], b: dict[str, Array]) -> dict[str, Array]:
    """The parameters that stand to ``a`` as ``a`` stands to ``b``."""
    if isinstance(fitted, Weibull | Frechet):
        ratio = b["shape"] / a["shape"]
        return {
            "shape": a["shape"] / ratio,
            "scale": a["scale"] * (a["scale"] / b["scale"]) ** ratio,
        }
    if isinstance(fitted, Gamma):
        shape, mean = a["shape"] ** 2 / b["shape"], a["shape"] * a["scale"]
        mean = mean * (mean / (b["shape"] * b["scale"])) ** np.sqrt(b["shape"] / a["shape"])
        return {"shape": shape, "scale": mean / shape}
    if isinstance(fitted, Exponential):
        return b | {"mean": a["loc"] + (a["mean"] - a["loc"]) ** 2 / (b["mean"] - a["loc"])}
    if isinstance(fitted, Uniform):
        ratio = (a["upper"] - a["lower"]) / (b["upper"] - b["lower"])
        return {end: a["lower"] + ratio * (a[end] - b["lower"]) for end in a}
    location, scale = ("loc", "scale") if isinstance(fitted, Rayleigh) else list(a)[:2]
    ratio = a[scale] / b[scale]
    mirrored = {
        location: a[location] - ratio * (b[location] - a[location]),
        scale: a[scale] * ratio,
    }
    return mirrored | ({"shape": 2 * a["shape"] - b["shape"]} if "shape" in a else {})


def percentiles(values: Array, confidence: float) -> tuple[Array, Array]:
    """The central interval over the first axis; NaN if it cannot be told.

    A repeat without a value may be extreme at either end, so each end counts it as such.
    An infinite value is known, and so is an end that lies among such values.
    """
    rank = max((1 - confidence) / 2 * (len(values) + 1) - 1, 0)
    outer, share = int(rank), rank % 1

    def lower_end(values: Array) -> Array:
        ordered = np.sort(np.where(np.isnan(values), -np.inf, values), axis=0)
        first, second = ordered[outer], ordered[min(outer + 1, len(values) - 1)]
        with np.errstate(invalid="ignore"):
            end = np.where(np.isinf(first - second), first, first + share * (second - first))
        end = np.where(first == second, first, end)
        unknown = np.isneginf(end) & (np.isneginf(values).sum(axis=0) <= outer)
        return np.where(unknown, np.nan, end)

    return lower_end(values), -lower_end(-values)
