"""The bootstrap: the fits that other samples of the same size might have given."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from reliab.fitting.fit import ESTIMATORS
from reliab.fitting.sample import Sample, lowest
from reliab.probability.arrays import Array, chunks
from reliab.probability.distributions.base import Family

#: A larger sample is stood in for by one of this size, whose scatter is then scaled down.
MAX_SIMULATED = 20_000


def refits(
    fitted: Family,
    data: Sample | int,
    method: str,
    repeats: int,
    generator: np.random.Generator,
    tail: int | None = None,
) -> Family:
    """The family fitted to each of ``repeats`` resamples; NaN where that fails.

    With data, rows are drawn from them with replacement. With only their number, they are drawn
    from the fitted distribution. ``tail`` censors each resample above its lowest so many values.
    """
    size = min(data, MAX_SIMULATED) if isinstance(data, int) else len(data)
    parts = []
    with np.errstate(all="ignore"):
        for part in chunks(repeats, 1_000_000 // size):
            shape = (part.stop - part.start, size)
            if isinstance(data, int):
                values = fitted.from_normal(generator.standard_normal(shape).T)
                sample = Sample.of(values)
            else:
                rows = np.sort(generator.integers(size, size=shape)).T
                sample = replace(data, values=data.values[rows, 0], censored=data.censored[rows, 0])
            parts.append(
                _estimates(fitted, sample if tail is None else lowest(sample, tail), method)
            )
    shrink = np.sqrt(size / data) if isinstance(data, int) else 1.0
    return fitted.unchecked(
        **{
            name: value + shrink * (np.concatenate([part[name] for part in parts]) - value)
            for name, value in fitted.parameters().items()
        }
    )


def _estimates(fitted: Family, sample: Sample, method: str) -> dict[str, Array]:
    varied = np.flatnonzero(sample.values[0] < sample.values[-1])
    found = {name: np.full(sample.values.shape[1], np.nan) for name in fitted.parameters()}
    for name, values in ESTIMATORS[method](type(fitted), sample.take(varied)).parameters().items():
        found[name][varied] = values
    return found


def percentiles(values: Array, confidence: float) -> tuple[Array, Array]:
    """The central interval over the first axis; NaN if more than a tenth of it is NaN."""
    enough = np.isnan(values).mean(axis=0) <= 0.1
    tail = (1 - confidence) / 2
    low, high = np.nanquantile(
        np.where(enough, values, 0), [tail, 1 - tail], axis=0, method="weibull"
    )
    return np.where(enough, low, np.nan), np.where(enough, high, np.nan)
