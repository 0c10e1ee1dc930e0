"""The parametric bootstrap: the distributions that a sample might as well have come from."""

from __future__ import annotations

import numpy as np

from reliab.fitting.fit import ESTIMATORS
from reliab.fitting.sample import Sample, lowest
from reliab.probability.arrays import Array, chunks
from reliab.probability.distributions.base import Family
from reliab.probability.distributions.bounded import Uniform
from reliab.probability.distributions.extreme import Frechet
from reliab.probability.distributions.gamma import Gamma
from reliab.probability.distributions.hazard import GPD, Exponential, Rayleigh, Weibull

#: A larger sample is stood in for by one of this size, whose scatter is then scaled down.
MAX_SIMULATED = 2_000


def plausible(
    fitted: Family, n: int, censored: int, method: str, repeats: int, generator: np.random.Generator
) -> Family:
    """``repeats`` distributions that reflect the sampling error of a fit; NaN where a refit fails.

    Samples of size n are drawn from the fit and fitted in the same way, with their highest
    ``censored`` values censored. A refit stands to the fit as the fit stands to the truth, so each
    is mirrored about the fit. For a family of location and scale (or of their logarithms) that
    gives exact intervals at any n, whereas the refits' own percentiles cover too little.
    """
    size = min(n, max(MAX_SIMULATED, 200 * n // max(n - censored, 1)))
    origin = float(fitted.parameters()["loc"]) if isinstance(fitted, GPD | Exponential) else 0.0
    parts = []
    with np.errstate(all="ignore"):
        for part in chunks(repeats, 100_000 // size):
            values = fitted.from_normal(generator.standard_normal((part.stop - part.start, size)).T)
            sample = Sample.of(values, origin=origin)
            sample = lowest(sample, round(size * (n - censored) / n)) if censored else sample
            found = ESTIMATORS[method](type(fitted), sample).parameters()
            parts.append({k: np.broadcast_to(v, values.shape[1]) for k, v in found.items()})
        own = fitted.parameters()
        refits = {
            name: value + np.sqrt(size / n) * (np.concatenate([p[name] for p in parts]) - value)
            for name, value in own.items()
        }
        return fitted.unchecked(**_mirrored(fitted, own, refits))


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
    """
    tail, ends = (1 - confidence) / 2, []
    for level, far in ((tail, -1e300), (1 - tail, 1e300)):
        end = np.quantile(np.nan_to_num(values, nan=far), level, axis=0, method="weibull")
        ends.append(np.where(np.abs(end) < 1e200, end, np.nan))
    return ends[0], ends[1]
