"""The interval of an analysis's beta, from the sampling error of its fits."""

from __future__ import annotations

import itertools
from dataclasses import replace

import numpy as np

from reliab.errors import InputError
from reliab.fitting.resampling import percentiles
from reliab.methods.method import Method
from reliab.methods.result import Result
from reliab.methods.streams import stream
from reliab.probability.arrays import Array, chunks
from reliab.probability.problem import Problem
from reliab.stages.analyses import bootstrap
from reliab.stages.analyses.bound import BEYOND_SAMPLING, Model, Refits, only

#: Distances from the median at which g is probed. Beyond the last, a probability underflows.
PROBED_DISTANCES = 3.0, 8.0, 37.0
_MOST_CORNERS, _INNER_POINTS = 256, 32
#: Ranks a repeat in which no draw failed, though one could: its beta is high, but not known.
_UNSAMPLED = 1e100


def beta_spread(
    model: Model, method: Method, rows: Array, repeats: int, confidence: float
) -> tuple[Array, Array]:
    """How far below and above beta the ends of its bootstrap interval lie.

    An end is infinite if it is unbounded, and NaN if too many repeats have no answer.
    """
    ends = np.full((2, len(model.cases)), np.nan)
    if rows.size:
        drawn = bootstrap.Bootstrap.draw(model.fitted, repeats, model.context.seed)
        for part in chunks(len(rows), 200_000 // repeats):
            cases = np.tile(rows[part], repeats)
            resampled = drawn.at(cases, np.repeat(np.arange(repeats), len(rows[part])))
            betas = _betas(model, method, cases, resampled).reshape(repeats, -1)
            own = model.beta(rows[part], {}, method)
            own[np.abs(own) == BEYOND_SAMPLING] = np.nan
            ends[:, rows[part]] = np.stack(percentiles(betas, confidence)) - own
    ends[np.isfinite(ends) & (np.abs(ends) > np.sqrt(_UNSAMPLED))] = np.nan
    return ends[0], ends[1]


def with_interval(result: Result, spread: tuple[Array, Array]) -> Result:
    """With `beta_low` and `beta_high`. An end is empty if unbounded, or else the note says why."""
    extra, note = dict(result.extra), result.note.copy()
    for name, offset in zip(("beta_low", "beta_high"), spread, strict=True):
        extra[name] = np.where(np.isinf(offset), np.nan, result.beta + offset)
        words = (
            f"{name} could not be computed, which does not mean unbounded: too many repeats of "
            "the bootstrap have no fit or no beta"
        )
        for row in np.flatnonzero(np.isnan(offset) & ~np.isnan(result.beta)):
            note[row] = "; ".join(filter(None, (note[row], words)))
    return replace(result, extra=extra, note=note)


def _betas(model: Model, method: Method, cases: Array, resampled: tuple[Refits, Array]) -> Array:
    """Infinite where failure is impossible or certain, as under a load that is bounded."""
    refits, usable = resampled
    betas = model.beta(cases, {}, method, resampled)
    unsampled = np.abs(betas) == BEYOND_SAMPLING
    betas[unsampled] = np.sign(betas[unsampled]) * _UNSAMPLED
    unsolved = usable & (np.isnan(betas) | unsampled)
    while unsolved.any():
        try:
            side = _only_side(model.problem(*only(unsolved, cases, {}, refits)))
        except InputError as error:  # these repeats are impossible, and stay unknown
            named = np.shape(error.cases) == (unsolved.sum(),)
            unsolved[unsolved] = ~np.asarray(error.cases) if named else False
            continue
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
