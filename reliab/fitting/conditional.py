"""Confidence bounds of quantiles by integrating the likelihood.

For a family of location and scale, or of their logarithms, the likelihood integrated over the
location and the log of the scale gives bounds that are exact given the sample's configuration,
also under type II censoring. That is Lawless's conditional method. The same integral serves a
gamma, a GEV and a GPD, whose shapes are weighted so that the coverage comes close to exact.

The integral runs over *forms*, members of the family that differ in spread or shape, and over
the shifts of each form along its axis. A shift is measured by the normal variate that it gives
one value, the *anchor*. In that measure the likelihood is about as wide for every form.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import special

from reliab.fitting.axes import Axis
from reliab.fitting.charts import moved
from reliab.fitting.likelihood import by_likelihood, covariance
from reliab.fitting.sample import Sample
from reliab.fitting.secant import Search
from reliab.probability.arrays import Array, floats
from reliab.probability.distributions.base import Family
from reliab.probability.distributions.extreme import GEV, Gumbel
from reliab.probability.distributions.gamma import Gamma
from reliab.probability.distributions.hazard import GPD
from reliab.probability.tails import normal_logpdf

#: The shapes of a GEV or a GPD that are allowed for.
TAIL_SHAPES = -1.0, 1.0
#: Even steps, which ``_stretched`` takes to 25 standard errors each way.
_REACH = 8.5
_FORM_STEPS = np.linspace(-_REACH, _REACH, 81)
_SHIFT_STEPS = np.linspace(-_REACH, _REACH, 37)
_FINE_STEPS = np.linspace(-_REACH, _REACH, 865)
_BINS = 12


@dataclass(frozen=True, eq=False)
class Grid:
    """``forms`` has one row for each. The anchor's variate is about centre +- error."""

    forms: Family
    log_weights: Array
    anchor: float
    centre: float
    error: float


def conditional_bounds(
    family: type[Family], sample: Sample, u: Array, levels: Array, peak: Family | None = None
) -> Array:
    """By (level, quantile), the value that the quantile at u lies below with that confidence.

    ``peak`` is the maximum-likelihood fit, if that is at hand.
    """
    if family in (GEV, GPD):
        grid = _tail_grid(family, sample)
    else:
        grid = _grid(peak or by_likelihood(family, sample).take(0), sample)
    axis = Axis.of(family, sample.origin)
    shifts, shares = _shares(grid, axis, sample)
    if not np.isfinite(shares).all():
        return np.full((len(levels), len(u)), np.nan)
    matter = np.flatnonzero(shares.sum(axis=1) > 1e-9)
    forms, shifts, shares = grid.forms.take(matter), shifts[matter], shares[matter]
    masses = np.einsum("fs,sn->fn", shares, _running_integral())
    masses /= masses[:, -1].sum()
    anchor = axis.place(floats(grid.anchor))
    unshifted = axis.place(forms.from_normal(np.tile(u, len(levels))))
    centre, unit = _middle_and_spread(unshifted[:, None] + shifts[:, :, None], shares)

    def confidence(place: Array) -> Array:
        """That the quantile is below a place: it is so for the higher variates of the anchor."""
        variate = forms.to_normal(axis.value(anchor - (place - unshifted)))
        steps = 3 * np.arcsinh((variate - grid.centre) / grid.error / 3)
        return floats(np.clip(1 - _interpolated(masses, steps).sum(axis=0), 1e-15, 1 - 1e-15))

    wanted = np.arcsinh(special.ndtri(np.repeat(levels, len(u))))
    search, places = Search(wanted), np.full(len(wanted), np.nan)
    for _ in range(60):
        tried = centre + unit * np.sinh(search.at)
        miss = np.arcsinh(special.ndtri(confidence(tried))) - wanted
        found = (np.abs(miss) < 1e-7) | (search.above - search.below < 1e-7)
        places = np.where(found & np.isnan(places), tried, places)
        if not np.isnan(places).any():
            break
        search.step(np.arange(len(miss)), miss)
    return axis.value(places).reshape(len(levels), len(u))


def _middle_and_spread(places: Array, shares: Array) -> tuple[Array, Array]:
    """Roughly, of each quantile's places by (form, shift, quantile), whose tails may be heavy."""
    middle = places[np.unravel_index(np.argmax(shares), shares.shape)]
    roots = np.nan_to_num(np.sqrt(np.abs(places - middle)), posinf=0)
    return middle, 1.5 * np.einsum("fs,fsq->q", shares, roots) ** 2


def _stretched(steps: Array) -> tuple[Array, Array]:
    """Nodes that lie further apart in the tails, and the logarithms of their weights."""
    return 3 * np.sinh(steps / 3), np.log(np.cosh(steps / 3))


def _grid(fitted: Family, sample: Sample) -> Grid:
    """About the likelihood's maximum, with the anchor whose variate is best known."""
    variance, step = covariance(fitted, sample), 1e-5
    variates = np.linspace(-5, 3, 81)
    anchors = fitted.from_normal(variates)
    slopes = (
        moved(fitted, step * np.eye(2)).to_normal(anchors[:, None]) - variates[:, None]
    ) / step
    errors = np.sqrt(np.einsum("ai,ij,aj->a", slopes, variance, slopes))
    best = np.argmin(np.nan_to_num(errors, nan=np.inf))
    nodes, log_weights = _stretched(_FORM_STEPS[:, None])
    forms = moved(fitted, np.stack([0 * nodes, np.sqrt(variance[1, 1]) * nodes]))
    if isinstance(forms, Gamma):  # the square root of the information on the log of the shape
        shape = np.minimum(forms.shape, 1e6)
        log_weights = log_weights + np.log(shape * (shape * special.polygamma(1, shape) - 1)) / 2
    return Grid(forms, log_weights, anchors[best], variates[best], errors[best])


def _tail_grid(family: type[Family], sample: Sample) -> Grid:
    """The anchor is the largest value, so that no shift puts the tail's end below it."""
    count = 30 if family is GEV else 200
    low, high = TAIL_SHAPES
    shapes = (low + (high - low) * (np.arange(count) + 0.5) / count)[:, None]
    largest = float(sample.values.max())
    if family is GPD:
        forms: Family = GPD(floats(sample.origin), floats(largest - sample.origin), shapes)
        log_weights = np.zeros_like(shapes)
    else:
        gumbel = by_likelihood(Gumbel, sample).parameters()
        nodes, weights = _stretched(np.linspace(-6, 6, 31)[:, None])
        scales = gumbel["scale"] * np.exp(nodes / np.sqrt(sample.failures))
        forms = GEV(floats(0), floats(1), floats(0)).unchecked(
            scale=np.tile(scales, (count, 1)), shape=np.repeat(shapes, len(nodes), axis=0)
        )
        log_weights = np.tile(weights, (count, 1))
    centre = float(special.ndtri(sample.positions()[-1, 0]))
    return Grid(forms, log_weights, largest, centre, 1 / np.sqrt(sample.failures + 5))


def _shares(grid: Grid, axis: Axis, sample: Sample) -> tuple[Array, Array]:
    """By (form, step), the shift and its share of the integral."""
    forms = grid.forms
    nodes, log_weights = _stretched(_SHIFT_STEPS)
    variates = grid.centre + grid.error * nodes
    at_variates = axis.place(forms.from_normal(variates))
    shifts = axis.place(floats(grid.anchor)) - at_variates

    def log_density(place: Array) -> Array:
        return floats(forms.logpdf(axis.value(place)) + axis.log_stretch(place))

    total = grid.log_weights + log_weights + normal_logpdf(variates) - log_density(at_variates)
    for censored in (False, True):
        places = axis.place(sample.values[sample.censored == censored])
        places = places[np.isfinite(places)]  # a run-out at the origin says nothing
        for place, count in zip(*_condensed(places), strict=True):
            own = place - shifts
            total = total + count * (forms.logsf(axis.value(own)) if censored else log_density(own))
    if sample.failure_to_come:
        last = axis.place(sample.values.max()) - shifts
        log_hazard = log_density(last) - forms.logsf(axis.value(last))
        total = total + sample.failure_to_come * log_hazard
    total = np.where(np.abs(total) < 1e100, total, -np.inf)  # beyond that a value has underflowed
    return shifts, special.softmax(total)


@cache
def _running_integral() -> Array:
    """The integral up to each fine step of the sinc function through each coarse one."""
    apart = (_FINE_STEPS - _SHIFT_STEPS[:, None]) / (_SHIFT_STEPS[1] - _SHIFT_STEPS[0])
    integral = special.sici(np.pi * apart)[0]
    return floats(integral - integral[:, :1])


def _interpolated(masses: Array, steps: Array) -> Array:
    """Each form's running integral, at its own row of steps."""
    last = len(_FINE_STEPS) - 1
    index = np.clip(np.nan_to_num((steps / _REACH + 1) / 2), 0, 1) * last
    left, form = np.minimum(index.astype(int), last - 1), np.arange(len(masses))[:, None]
    return floats(masses[form, left] * (left + 1 - index) + masses[form, left + 1] * (index - left))


def _condensed(places: Array) -> tuple[Array, Array]:
    """Few places and their counts, which sum a smooth function as all the sorted places do.

    Each narrow bin is stood in for by the two points that have its first three moments.
    """
    distinct, counts = np.unique(places, return_counts=True)
    if len(distinct) <= 4 * _BINS:
        return distinct, counts
    by_width = np.linspace(places[0], places[-1], _BINS, endpoint=False)
    edges = np.union1d(by_width, places[:: len(places) // _BINS])
    _, member, counts = np.unique(
        np.searchsorted(edges, places, "right"), return_inverse=True, return_counts=True
    )
    mean = np.bincount(member, places) / counts
    offsets = places - mean[member]
    variance = np.bincount(member, offsets**2) / counts
    lean = np.nan_to_num(np.bincount(member, offsets**3) / counts / variance / 2)
    half_gap = np.sqrt(variance + lean**2)
    upper_share = (1 - np.nan_to_num(lean / half_gap)) / 2
    points = np.concatenate([mean + lean - half_gap, mean + lean + half_gap])
    weights = np.concatenate([counts * (1 - upper_share), counts * upper_share])
    return points[weights > 0], weights[weights > 0]
