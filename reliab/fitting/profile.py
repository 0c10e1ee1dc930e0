"""Profile-likelihood bounds of quantiles."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import special

from reliab.fitting.axes import Axis
from reliab.fitting.charts import free_parameters, moved
from reliab.fitting.intervals import propagated_errors
from reliab.fitting.newton import Move, maximise
from reliab.fitting.sample import Sample
from reliab.fitting.secant import Search
from reliab.probability.arrays import Array, floats
from reliab.probability.distributions.base import Family
from reliab.probability.distributions.extreme import GEV
from reliab.probability.distributions.hazard import GPD
from reliab.probability.distributions.shapes import expm1_over

#: A quantile that moves by a factor e to this power, and is still not rejected, is unbounded.
_WITHOUT_BOUND = 200.0
#: A quantile with a smaller standard error than this rests on fixed parameters alone.
_NO_ERROR = 1e-9


def profile_bounds(fitted: Family, sample: Sample, u: Array, levels: Array) -> Array:
    """By (level, quantile), the value at which the signed likelihood root reaches that level.

    It is infinite if there is none, and NaN if the search fails.
    """
    roots, u = np.repeat(special.ndtri(levels), len(u)), np.tile(u, len(levels))
    axis = Axis.of(type(fitted), sample.origin)
    median, above = fitted.from_normal(floats([0, 1]))
    # A quantile far from the data may be uncertain by powers of ten.
    measure = axis.place if axis.logarithmic else partial(_log_distance, median, above - median)
    error = propagated_errors(fitted, sample, lambda d: measure(d.from_normal(u[:, None])))
    ends = _ends(fitted, sample, u, roots, measure, error)
    if sample.fixed:
        ends = np.where(error < _NO_ERROR, fitted.from_normal(u), ends)
    if (lost := np.isnan(ends) & np.isfinite(error)).any():
        # The profile of a tail that ends falls steeply just below the largest value.
        measure = partial(_log_distance, sample.values[-1, 0], 1e-3 * (above - median))
        ends[lost] = _ends(fitted, sample, u[lost], roots[lost], measure, np.full(lost.sum(), 0.3))
    return ends.reshape(len(levels), -1)


def _ends(
    fitted: Family,
    sample: Sample,
    u: Array,
    roots: Array,
    measure: Callable[[Array], Array],
    error: Array,
) -> Array:
    """For each quantile, where the likelihood root is as given. ``error`` is in that ``measure``.

    Maximising the log-likelihood less (quantile - aim)^2 / (2 error^2) gives a point of the
    quantile's profile, whatever the aim, and never leaves the region in which the data are
    possible. The aim is then moved until the deviance is the chi-square value.
    """
    side, count, top = np.sign(roots), len(u), sample.loglik(fitted)
    estimate = measure(fitted.from_normal(u))
    keeps_data_inside = isinstance(fitted, GEV | GPD) and sample.is_plain
    move: Move = partial(moved, fixed=sample.fixed)
    if keeps_data_inside:
        move = partial(_moved_around, sample)
    ends, active = np.full(count, np.nan), np.flatnonzero(np.isfinite(error))
    points = {name: np.full(count, value) for name, value in fitted.parameters().items()}
    search = Search(np.log(2 * np.abs(roots)))  # the log of the aim's distance
    for _ in range(30):
        if not active.size:
            break
        aim = estimate + side * error * np.exp(search.at)

        def pulled(d: Family, i: Array, aim: Array = aim, active: Array = active) -> Array:
            own = active[i]
            pull = (measure(d.from_normal(u[own])) - aim[own]) / error[own]
            return floats(sample.loglik(d) - pull**2 / 2)

        start = fitted.unchecked(**points).take(active)
        point, converged = maximise(
            pulled, start, move, free_parameters(type(fitted), sample.fixed)
        )
        quantile = point.from_normal(u[active])
        deviance = np.maximum(2 * (top - sample.loglik(point)), 1e-12)
        miss = np.log(np.sqrt(deviance) / np.abs(roots[active]))
        for name, values in point.parameters().items():  # a point far outside is a poor start
            points[name][active] = np.where(miss < 0.3, values, points[name][active])
        search.step(active, miss)
        found = np.abs(miss) < 1e-5
        stuck = (search.above - search.below)[active] < 1e-7
        if keeps_data_inside and isinstance(point, GEV | GPD):
            # At a shape of -1 the tail ends on the largest value: a corner, and no smooth peak.
            cornered = point.shape < -0.98
            found |= cornered & (np.abs(miss) < 1e-3)
            converged |= cornered
        distance = np.abs(measure(quantile) - estimate[active])
        unbounded = (miss < 0) & (distance > _WITHOUT_BOUND)
        ends[active] = np.select(
            [found & converged, unbounded], [quantile, side[active] * np.inf], np.nan
        )
        active = active[~(found | unbounded | stuck)]
    return ends


def _log_distance(centre: Array, unit: Array, x: Array) -> Array:
    """Linear within a unit of the centre, and logarithmic beyond."""
    return floats(np.arcsinh((x - centre) / unit))


def _moved_around(sample: Sample, d: Family, t: Array) -> Family:
    """A chart of the GEV or GPD in which every point has all the data within its range.

    Its coordinates move the reduced variates of the extreme values, and keep the shape above -1.
    """
    assert isinstance(d, GEV | GPD)
    least, most = sample.values[0, 0], sample.values[-1, 0]
    shape = (np.sqrt(1 + d.shape) + t[-1] / 2) ** 2 - 1
    if isinstance(d, GPD):
        hazard = np.exp(d.log_hazard(most) + t[0])
        return d.unchecked(scale=(most - d.loc) / expm1_over(shape, hazard), shape=shape)
    first = d.reduced(least) + t[0]
    last = first + (d.reduced(most) - d.reduced(least)) * np.exp(t[1])
    scale = (most - least) / (expm1_over(shape, last) - expm1_over(shape, first))
    return d.unchecked(loc=least - scale * expm1_over(shape, first), scale=scale, shape=shape)
