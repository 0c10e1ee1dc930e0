"""The interval of an analysis's beta, from the sampling error of its fits."""

from __future__ import annotations

import itertools
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from reliab.errors import InputError
from reliab.fitting.resampling import percentiles
from reliab.methods.method import Method
from reliab.methods.result import Result
from reliab.methods.streams import stream
from reliab.probability.arrays import Array, chunks
from reliab.probability.problem import Problem
from reliab.stages.analyses.bootstrap import Bootstrap
from reliab.stages.analyses.bound import BEYOND_SAMPLING, BoundAnalysis
from reliab.stages.analyses.settings import Resampling
from reliab.stages.analyses.trials import Trials
from reliab.stages.columns import add_note

#: Distances from the median at which g is probed. Beyond the last, a probability underflows.
PROBED_DISTANCES = 3.0, 8.0, 37.0
_MOST_CORNERS = 256
_INNER_POINTS = 32
_TRIALS_AT_ONCE = 200_000
#: Ranks a repeat in which no draw failed, though one could: its beta is high, but not known.
_UNSAMPLED = 1e100


class Spread(NamedTuple):
    """How far from beta the ends of its bootstrap interval lie, in each case.

    An end is infinite if it is unbounded, and NaN if too many repeats have no answer.
    """

    low: Array
    high: Array


def beta_spread(
    analysis: BoundAnalysis, method: Method, rows: Array, resampling: Resampling
) -> Spread:
    """For all the cases, of which ``rows`` are solved."""
    repeats, confidence = resampling
    ends = np.full((2, len(analysis.cases)), np.nan)
    if not rows.size:
        return Spread(*ends)
    bootstrap = Bootstrap.draw(analysis.variables.fitted, repeats, analysis.context.seed)
    for part in chunks(len(rows), _TRIALS_AT_ONCE // repeats):
        cases = rows[part]
        repeat = np.repeat(np.arange(repeats), len(cases))
        trials = bootstrap.trials(Trials(np.tile(cases, repeats)), repeat)
        betas = _betas(analysis, method, trials).reshape(repeats, -1)
        as_fitted = analysis.beta(Trials(cases), method)
        as_fitted[np.abs(as_fitted) == BEYOND_SAMPLING] = np.nan
        ends[:, cases] = np.stack(percentiles(betas, confidence)) - as_fitted
    rests_on_unsampled = np.isfinite(ends) & (np.abs(ends) > np.sqrt(_UNSAMPLED))
    ends[rests_on_unsampled] = np.nan
    return Spread(*ends)


def with_interval(result: Result, spread: Spread) -> Result:
    """With `beta_low` and `beta_high`. An end is empty if unbounded, or else the note says why."""
    extra = dict(result.extra)
    note = result.note.copy()
    for name, offset in zip(("beta_low", "beta_high"), spread, strict=True):
        extra[name] = np.where(np.isinf(offset), np.nan, result.beta + offset)
        add_note(
            note,
            np.isnan(offset) & ~np.isnan(result.beta),
            f"{name} could not be computed, which does not mean unbounded: too many repeats of "
            "the bootstrap have no fit or no beta",
        )
    return replace(result, extra=extra, note=note)


def _betas(analysis: BoundAnalysis, method: Method, trials: Trials) -> Array:
    """Infinite where failure is impossible or certain, as under a load that is bounded."""
    assert trials.lacks_refit is not None
    betas = analysis.beta(trials, method)
    unsampled = np.abs(betas) == BEYOND_SAMPLING
    betas[unsampled] = np.sign(betas[unsampled]) * _UNSAMPLED
    unsolved = ~trials.lacks_refit & (np.isnan(betas) | unsampled)
    while unsolved.any():
        try:
            side = _only_side(analysis.problem(trials.take(unsolved)))
        except InputError as error:  # these repeats are impossible, and keep no beta
            names_repeats = np.shape(error.cases) == (unsolved.sum(),)
            unsolved[unsolved] = ~np.asarray(error.cases) if names_repeats else False
        else:
            betas[unsolved] = np.where(side == 0, betas[unsolved], np.copysign(np.inf, side))
            break
    return betas


def _only_side(problem: Problem) -> Array:
    """For each case, 1 if it fails at no probe, -1 if it fails at all of them, and otherwise 0."""
    safe, failing = np.zeros((2, problem.size), bool)
    with np.errstate(all="ignore"):
        for probe in _probes(problem.dimension):
            g = problem.g(np.repeat(probe[:, None], problem.size, axis=1))
            safe, failing = safe | (g > 0), failing | (g <= 0)
    return safe * 1.0 - failing


def _probes(dimension: int) -> Array:
    """The corners of cubes in normal space, where a monotonic g is extreme, and points within."""
    generator = stream(0, "probes")
    if 2**dimension <= _MOST_CORNERS:
        corners = np.array(list(itertools.product((-1.0, 1.0), repeat=dimension)))
    else:
        corners = generator.choice((-1.0, 1.0), (_MOST_CORNERS, dimension))
    unit = np.vstack([corners, generator.uniform(-1, 1, (_INNER_POINTS, dimension))])
    return np.vstack([np.zeros(dimension), *(distance * unit for distance in PROBED_DISTANCES)])
