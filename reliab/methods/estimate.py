"""One case's rare event, and an estimate of its probability.

The adaptive samplers work case by case: one case's samples already fill a cache-sized array,
and each case takes its own route.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reliab.methods.result import OK, Result, texts
from reliab.methods.streams import block_size
from reliab.methods.undefined import UNDEFINED_DRAWS, is_noticed, share_in_words
from reliab.probability.arrays import Array, chunks, floats
from reliab.probability.problem import Problem
from reliab.probability.tails import log_complement


@dataclass(eq=False)
class Event:
    """Failure of one case or, if ``survival``, its complement. It counts its evaluations."""

    case: Problem
    survival: bool = False
    evaluations: int = 0
    crudely_undefined: float = 0.0  # the share of pf in which a crude sample finds g undefined

    @property
    def dimension(self) -> int:
        return self.case.dimension

    def margin(self, u: Array) -> Array:
        """At most zero in the event. An undefined g is a failure, and gives an infinite margin."""
        self.evaluations += u.shape[1]
        g = np.empty(u.shape[1])
        for part in chunks(len(g), block_size(self.dimension)):
            g[part] = self.case.g(u[:, part])
        g = np.where(np.isnan(g), -np.inf, np.maximum(g, -1e308))
        return np.where(g == 0, 1e-300, -g) if self.survival else g


@dataclass(frozen=True)
class Estimate:
    """The log of an event's probability (-inf if it was never seen), and the estimate's cov."""

    log_p: float = -math.inf
    cov: float = math.inf
    undefined: float = 0.0  # the share of the probability in which g is undefined

    @property
    def seen(self) -> bool:
        return self.log_p > -math.inf

    def exceeds(self, other: Estimate, sigmas: float = 3.5) -> bool:
        """Whether this is larger than ``other`` by more than chance explains."""
        if not other.seen:
            return self.seen
        return self.log_p - other.log_p > sigmas * math.hypot(self.cov, other.cov)


@dataclass(frozen=True)
class Outcome:
    """A finished case."""

    event: Event
    estimate: Estimate
    status: str = OK
    note: str = ""


def judge(event: Event, estimate: Estimate, target: float | None, remedy: str) -> Outcome:
    """Give an estimate its status."""
    if not estimate.seen:
        status = "only_failures" if event.survival else "no_failures"
        outcome = "survives" if event.survival else "fails"
        return Outcome(
            event, estimate, status, f"no point {outcome} in {event.evaluations:,} tried"
        )
    # Samples of survival tell nothing of how the failures came about.
    undefined = event.crudely_undefined if event.survival else estimate.undefined
    if is_noticed(undefined, estimate.cov):
        return Outcome(event, estimate, UNDEFINED_DRAWS, share_in_words(undefined))
    if not estimate.cov <= (target or 0.5):
        note = f"the cov is {estimate.cov:.1%} after {event.evaluations:,} evaluations; {remedy}"
        return Outcome(event, estimate, "imprecise", note)
    return Outcome(event, estimate)


def collect(outcomes: Sequence[Outcome], searches: Array | int = 0) -> Result:
    """The cases' result. ``searches`` counts the evaluations spent before sampling."""
    survival = np.array([o.event.survival for o in outcomes], dtype=bool)
    log_p = np.minimum(floats([o.estimate.log_p for o in outcomes]), 0)
    cov = floats([o.estimate.cov for o in outcomes])
    log_p[np.isneginf(log_p) & ~survival] = np.nan
    log_rest = log_complement(log_p)
    pf_cov = cov * np.where(survival, np.exp(log_p - log_rest), 1)
    return Result.from_tails(
        np.where(survival, log_rest, log_p),
        np.where(survival, log_p, log_rest),
        pf_cov=np.where(np.isfinite(pf_cov), pf_cov, np.nan),
        evaluations=searches + np.array([o.event.evaluations for o in outcomes], dtype=int),
        status=texts(len(outcomes), [o.status for o in outcomes]),
        note=texts(len(outcomes), [o.note for o in outcomes]),
    )


def rarer_side(case: Problem, generator: np.random.Generator) -> tuple[Event, float]:
    """Whichever of failure and survival a small crude sample finds rarer, and its frequency."""
    event = Event(case)
    margin = event.margin(generator.standard_normal((case.dimension, 1024)))
    frequency = float(np.mean(margin <= 0))
    event.crudely_undefined = float(np.mean(np.isneginf(margin))) / max(frequency, 1e-300)
    event.survival = frequency > 0.5
    return event, min(frequency, 1 - frequency)
