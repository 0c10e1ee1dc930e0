"""The interval of an analysis's beta, from the sampling error of its fits."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from reliab.errors import InputError
from reliab.fitting.resampling import percentiles
from reliab.methods.auto import Auto
from reliab.methods.form import Form
from reliab.methods.method import Method
from reliab.methods.result import Result
from reliab.methods.streams import stream
from reliab.probability.arrays import Array
from reliab.probability.problem import Problem
from reliab.probability.work import in_parts
from reliab.stages.analyses.bootstrap import Bootstrap
from reliab.stages.analyses.bound import BEYOND_SAMPLING, BoundAnalysis, without_stand_ins
from reliab.stages.analyses.settings import Resampling
from reliab.stages.analyses.trials import Trials
from reliab.stages.columns import add_note

#: Distances from the median at which g is probed. Beyond the last, a probability underflows.
PROBED_DISTANCES = 3.0, 8.0, 37.0
_MOST_CORNERS = 256
_INNER_POINTS = 32
_TRIALS_AT_ONCE = 200_000
_UNMOVED = 1e-7
#: FORM may stand in for a slow method if, in the repeats checked, its beta moves as auto's to this.
MOST_ERROR = 0.05
#: Ranks a repeat in which no draw failed, though one could: its beta is high, but not known.
_UNSAMPLED = 1e100


class Spread(NamedTuple):
    """How far from beta the ends of its bootstrap interval lie, in each case.

    An end is infinite if it is unbounded, and NaN if too many repeats have no answer.
    """

    low: Array
    high: Array
    unsolved: Array  # the share of the repeats that have no beta


class _Repeated(NamedTuple):
    """Some cases' betas by one method."""

    as_fitted: Array
    repeats: Array  # by repeat and case
    has_note: Array  # likewise

    @property
    def changes_mode(self) -> Array:
        """The cases in which FORM meets a second mode of failure in some repeat.

        It then has a note of another design point; or the mode that governs rests on no fit in
        some repeats, which leaves beta as it was, and on one in others.
        """
        unmoved = (np.abs(self.repeats - self.as_fitted) < _UNMOVED).sum(axis=0)
        partly_unmoved = (unmoved > 1) & (unmoved < np.isfinite(self.repeats).sum(axis=0))
        return (self.has_note & np.isfinite(self.repeats)).any(axis=0) | partly_unmoved

    def spread(self, confidence: float) -> Spread:
        low, high = percentiles(self.repeats, confidence)
        unsolved = np.isnan(self.repeats).mean(axis=0)
        return Spread(low - self.as_fitted, high - self.as_fitted, unsolved)


def check_resampled(analyses: Sequence[BoundAnalysis]) -> None:
    if any(analysis.variables.resampled for analysis in analyses):
        return
    if any(analysis.variables.fitted for analysis in analyses):
        message = "the fits are predictive, so their sampling error is in beta already"
    else:
        message = "no variable comes from a fit, so there is no sampling error"
    raise InputError(message, key=("uncertainty",))


def beta_spread(
    analysis: BoundAnalysis, method: Method | None, rows: Array, resampling: Resampling
) -> Spread:
    """For all the cases, of which ``rows`` are solved.

    Without a ``method`` FORM stands in for a slow one. Auto takes over the cases in which two
    modes of failure compete, or in which a few repeats show that its beta moves otherwise.
    """
    repeats, confidence = resampling
    spread = np.full((3, len(analysis.cases)), np.nan)
    if not rows.size:
        return Spread(*spread)
    bootstrap = Bootstrap.draw(analysis.variables.resampled, repeats, analysis.context.seed)

    def repeated(by: Method, cases: Array, which: Array) -> _Repeated:
        """``which`` holds the repeats to solve: a column for each case, or one for all."""
        repeat = np.broadcast_to(which, (len(which), len(cases)))
        trials = bootstrap.trials(Trials(np.tile(cases, len(repeat))), repeat.ravel())
        as_fitted = without_stand_ins(analysis.beta(Trials(cases), by))
        betas, notes = analysis.beta_and_note(trials, by)
        betas = _with_infinities(betas, analysis, trials)
        return _Repeated(as_fitted, betas.reshape(repeat.shape), notes.reshape(repeat.shape) != "")

    every_repeat = np.arange(repeats)[:, None]
    for part in in_parts(len(rows), _TRIALS_AT_ONCE // repeats, "cases resampled"):
        cases = rows[part]
        found = repeated(method or Form(), cases, every_repeat)
        spread[:, cases] = found.spread(confidence)
        if method is not None:
            continue
        at_ends = _repeats_at_ends(found.repeats, confidence)
        # A mode that FORM does not see shows where a fit is furthest off, whatever FORM's rank.
        checked = np.vstack([at_ends, bootstrap.extreme_repeats(cases)])
        by_form = found._replace(repeats=np.take_along_axis(found.repeats, checked, axis=0))
        misled = cases[found.changes_mode | _move_apart(by_form, repeated(Auto(), cases, checked))]
        if misled.size:
            spread[:, misled] = repeated(Auto(), misled, every_repeat).spread(confidence)
    rests_on_unsampled = np.isfinite(spread) & (np.abs(spread) > np.sqrt(_UNSAMPLED))
    spread[rests_on_unsampled] = np.nan
    return Spread(*spread)


def _repeats_at_ends(betas: Array, confidence: float) -> Array:
    """For each case, the two repeats at the ends of its interval."""
    outside = int((1 - confidence) / 2 * len(betas))
    return np.argsort(betas, axis=0, kind="stable")[[outside, -1 - outside]]


def _move_apart(by_form: _Repeated, by_auto: _Repeated) -> Array:
    """The cases in which FORM's beta moves otherwise than auto's in some repeat, or has none."""
    moves = by_auto.repeats - by_auto.as_fitted
    with np.errstate(invalid="ignore"):
        error = np.abs(by_form.repeats - by_form.as_fitted - moves)
    is_comparable = np.abs(moves) < BEYOND_SAMPLING
    return (is_comparable & ~(error <= MOST_ERROR)).any(axis=0)


def with_interval(result: Result, spread: Spread, resampling: Resampling) -> Result:
    """With `beta_low` and `beta_high`. An end is empty if unbounded, or else the note says why."""
    extra = dict(result.extra)
    note = result.note.copy()
    for name, offset in (("beta_low", spread.low), ("beta_high", spread.high)):
        extra[name] = np.where(np.isinf(offset), np.nan, result.beta + offset)
        add_note(
            note,
            np.isnan(offset) & ~np.isnan(result.beta),
            f"{name} could not be computed, which does not mean unbounded: too many repeats of "
            "the bootstrap have no fit or no beta",
        )
    has_an_end = ~np.isnan(extra["beta_low"]) | ~np.isnan(extra["beta_high"])
    resampling.note_unsolved(note, "beta", spread.unsolved * has_an_end)
    return replace(result, extra=extra, note=note)


def _with_infinities(betas: Array, analysis: BoundAnalysis, trials: Trials) -> Array:
    """Infinite where failure is impossible or certain, as under a load that is bounded."""
    assert trials.lacks_refit is not None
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
