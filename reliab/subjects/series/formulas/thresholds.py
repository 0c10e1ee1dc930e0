"""How a return level depends on the threshold above which storms are taken."""

from __future__ import annotations

import numpy as np
from scipy import special

from reliab.fitting.confidence import from_data
from reliab.fitting.fit import fit_sample
from reliab.fitting.sample import Sample
from reliab.probability.arrays import Array
from reliab.subjects.series.formulas.storms import storm_peaks

FEWEST_STORMS = 10


def thresholds_around(times: Array, values: Array, chosen: float, gap: float, count: int) -> Array:
    """From that with thrice as many exceedances as the chosen one, to that with few storms."""
    share = min(3 * np.mean(values > chosen), 0.5)
    lowest = min(float(np.quantile(values, 1 - share)), chosen)
    peaks = np.sort(values[storm_peaks(times, values, lowest, gap)])
    highest = max(float(peaks[-min(FEWEST_STORMS + 1, len(peaks))]), chosen)
    return np.unique([*np.linspace(lowest, highest, count), chosen])


def return_level(
    peaks: Array, threshold: float, times_as_long: float, confidence: float | None = None
) -> Array:
    """By a GPD, with the ends of its interval if a ``confidence`` is given; NaN for too few peaks.

    The return period is so many ``times_as_long`` as the record.
    """
    found = np.full(3, np.nan)
    storms = len(peaks) * times_as_long
    if len(peaks) < FEWEST_STORMS or storms <= 1:
        return found
    sample = Sample.of(peaks, np.zeros(len(peaks), bool), threshold)
    if (fitted := fit_sample("gpd", sample, "mle").distribution) is None:
        return found
    u = -special.ndtri([1 / storms])
    with np.errstate(all="ignore"):
        found[:1] = fitted.from_normal(u)
        if confidence:
            unused = np.random.default_rng(0)  # only a bootstrap draws
            found[1:] = np.ravel(from_data(fitted, sample, "mle", u, confidence, unused).ends)
    return np.where(np.isfinite(found), found, np.nan)
