"""Probability paper: the straight line through the ordered data, by least squares."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from reliab.errors import InputError
from reliab.fitting.sample import Sample
from reliab.probability.arrays import Array, floats
from reliab.probability.distributions.base import Family
from reliab.probability.distributions.bounded import Uniform
from reliab.probability.distributions.extreme import Frechet, Gumbel
from reliab.probability.distributions.hazard import GumbelMin, Weibull
from reliab.probability.distributions.normal import Lognormal, Normal


@dataclass(frozen=True)
class Paper:
    """On it the family is a line: x (or log x) = intercept + slope x reduced(F)."""

    reduced: Callable[[Array], Array]
    logarithmic: bool
    member: Callable[[Array, Array], Family]


def _of_maxima(p: Array) -> Array:
    return floats(-np.log(-np.log(p)))


PAPERS: dict[type[Family], Paper] = {
    Normal: Paper(special.ndtri, False, Normal),
    Lognormal: Paper(special.ndtri, True, Lognormal),
    Gumbel: Paper(_of_maxima, False, Gumbel),
    GumbelMin: Paper(lambda p: -_of_maxima(1 - p), False, GumbelMin),
    Frechet: Paper(_of_maxima, True, lambda a, b: Frechet(np.exp(a), 1 / b)),
    Weibull: Paper(lambda p: -_of_maxima(1 - p), True, lambda a, b: Weibull(np.exp(a), 1 / b)),
    Uniform: Paper(floats, False, lambda a, b: Uniform(a, a + b)),
}


def by_paper(family: type[Family], sample: Sample) -> Family:
    """Regress the values on the reduced variate of their plotting positions i / (n + 1)."""
    if family not in PAPERS:
        raise InputError("this distribution is no straight line on any paper. Use 'method: mle'")
    paper, seen = PAPERS[family], ~sample.censored
    x = np.log(sample.values) if paper.logarithmic else sample.values
    y = paper.reduced(np.where(seen, sample.positions(), 0.5))
    mean_x, mean_y = x.mean(axis=0, where=seen), y.mean(axis=0, where=seen)
    slope = np.sum((x - mean_x) * (y - mean_y), axis=0, where=seen)
    slope /= np.sum((y - mean_y) ** 2, axis=0, where=seen)
    return paper.member(mean_x - slope * mean_y, slope)
