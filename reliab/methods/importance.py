"""Importance sampling around every design point found."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from pydantic import Field

from reliab.methods.design_points import DesignPoints, find_design_points
from reliab.methods.estimate import Estimate, Event, Outcome, collect, judge, rarer_side
from reliab.methods.form import first_order
from reliab.methods.method import Method, Samples, TargetCov
from reliab.methods.mixture import Mixture
from reliab.methods.result import Result
from reliab.methods.streams import stream
from reliab.methods.subset import markov_chains
from reliab.probability.arrays import Array
from reliab.probability.problem import Problem

BLOCK = 4096
#: Beyond this many variables, random directions no longer search a nonlinear g well.
SCOUTED_DIMENSIONS = 4
_MAX_SCOUTED = 24
#: So many cases are enough to share their searches, and few enough to share out between cores.
_SAMPLED_TOGETHER = 50


class ImportanceSampling(Method):
    """pf = mean of 1(g <= 0) phi(u) / h(u), with u drawn from a mixture h."""

    samples: Samples | None = Field(None, description="How many; with `cov`, at most. A million.")
    cov: TargetCov | None = Field(None, description="Stop at this cov; 0.02 without `samples`.")

    samples_at_random = True
    has_design_point = True
    takes_conditions = True

    def effort(self) -> float:
        return self.samples or 30_000

    def chunk_size(self, problem: Problem) -> int:
        return sampled_chunk_size(problem)

    def solve_chunk(self, problem: Problem, seed: int) -> Result:
        points = search_widely(problem)
        outcomes = [self._case(problem, points, case, seed) for case in range(problem.size)]
        return beside_form(collect(outcomes, points.evaluations), first_order(problem, points)[0])

    def _case(self, problem: Problem, points: DesignPoints, case: int, seed: int) -> Outcome:
        generator = stream(seed, "importance_sampling")
        event, frequency = rarer_side(problem.take(case), generator)
        target = self.cov or (None if self.samples else 0.02)
        centres = centres_of(event, *points.distinct(case), generator)
        if frequency > 0.05:
            centres = np.vstack([centres, np.zeros(event.dimension)])
        if not len(centres):
            return judge(event, Estimate(), target, "")
        mixture = adapt(event, Mixture.around(centres), generator)[0]
        tally = sample(event, mixture, generator, Tally(), target, self.samples or 10**6)
        return judge(event, tally.estimate, target, "raise 'samples', or use auto")


def search_chunk_size(problem: Problem) -> int:
    return max(4096 // problem.dimension**2, 4)


def sampled_chunk_size(problem: Problem) -> int:
    return min(search_chunk_size(problem), _SAMPLED_TOGETHER)


def search_widely(problem: Problem) -> DesignPoints:
    return find_design_points(problem, axes=128, corners=True)


def beside_form(sampled: Result, form: Result) -> Result:
    """A sampled result with FORM's design point and beta."""
    extra = {"beta_form": form.beta, **sampled.extra}
    return replace(sampled, design_point=form.design_point, alpha=form.alpha, extra=extra)


@dataclass
class Tally:
    """Running sums of weights, each divided by exp(log_scale) so that none underflows."""

    count: int = 0
    log_scale: float = -math.inf  # of the largest weight
    total: float = 0.0
    squares: float = 0.0
    undefined: float = 0.0
    #: The log weight that a draw at the least sampled centre would have. A part of the event may
    #: be too thin to have been hit yet, so the cov is never less than one such hit would add.
    log_unseen: float = -math.inf

    def add(self, count: int, log_weights: Array, undefined: Array | None = None) -> None:
        """Count ``count`` draws, of which those with these weights fell in the event."""
        self.count += count
        if not log_weights.size or log_weights.max() == -np.inf:
            return
        log_scale = max(self.log_scale, float(log_weights.max()))
        shrink, weights = math.exp(self.log_scale - log_scale), np.exp(log_weights - log_scale)
        self.log_scale = log_scale
        self.total = self.total * shrink + float(weights.sum())
        self.squares = self.squares * shrink**2 + float((weights * weights).sum())
        lost = 0.0 if undefined is None else float(weights[undefined].sum())
        self.undefined = self.undefined * shrink + lost

    @property
    def estimate(self) -> Estimate:
        if not self.total:
            return Estimate()
        cov = math.sqrt(max(self.squares / self.total**2 - 1 / self.count, 0))
        cov = max(cov, math.exp(min(self.log_unseen - self.log_scale, 50)) / self.total)
        log_p = self.log_scale + math.log(self.total / self.count)
        return Estimate(log_p, cov, self.undefined / self.total)

    @property
    def steady(self) -> bool:
        """No single draw makes up much of the variance, so the cov can be believed."""
        return self.squares >= 10

    def needed(self, cov: float) -> float:
        """How many draws this cov would take."""
        return self.count * (self.estimate.cov / cov) ** 2


def _draw(
    event: Event, mixture: Mixture, generator: np.random.Generator, tally: Tally, count: int
) -> tuple[Array, Array]:
    u = mixture.draw(generator, count)
    margin = event.margin(u)
    inside = np.flatnonzero(margin <= 0)
    u = u.take(inside, axis=1)
    log_weights = mixture.log_weights(u)
    tally.add(count, log_weights, np.isneginf(margin[inside]))
    return u, log_weights


def adapt(event: Event, mixture: Mixture, generator: np.random.Generator) -> tuple[Mixture, Tally]:
    """Refit the mixture while its weights vary much. Returns the best one tried.

    The tally holds the trial draws only if the first mixture was kept at once: draws that
    took part in a choice among mixtures would bias the estimate.
    """
    best, least, found = mixture, math.inf, Estimate()
    for attempt in range(6):
        tally = Tally()
        u, log_weights = _draw(event, mixture, generator, tally, BLOCK)
        if not log_weights.size:
            break
        # A plane at distance beta has a relative variance of about 1.25 beta.
        plane = 1.25 * math.sqrt(max(-2 * tally.estimate.log_p, 1))
        if attempt == 0 and tally.needed(1) < 3 * plane:
            return mixture, tally
        # Steadier weights are no gain if they come from losing a part of the event.
        if tally.estimate.exceeds(found) or (
            tally.needed(1) < 1.2 * least and not found.exceeds(tally.estimate, 2)
        ):
            best, least, found = mixture, tally.needed(1), tally.estimate
        mixture = mixture.refitted(u, log_weights)
    return best, Tally()


def sample(
    event: Event,
    mixture: Mixture,
    generator: np.random.Generator,
    tally: Tally,
    target: float | None,
    most: int,
) -> Tally:
    """Draw until the target cov is met, or ``most`` are drawn, or the target is out of reach."""
    tally.log_unseen = float(mixture.log_weights(mixture.centres.T).max())
    while tally.count < most:
        _draw(event, mixture, generator, tally, min(BLOCK, most - tally.count))
        if target and tally.estimate.cov <= target and tally.steady:
            break
        if target and tally.count >= most / 8 and tally.needed(target) > 10 * most:
            break
    return tally


def centres_of(event: Event, points: Array, exact: Array, generator: np.random.Generator) -> Array:
    """Where to sample: at the design points, inside the corners, and where a scout finds more."""
    corners = np.flatnonzero(~exact)
    centres = np.vstack([points, _scout(event, points, generator)[len(points) :]])
    for i in corners[np.argsort(np.linalg.norm(points[corners], axis=1), kind="stable")][
        :_MAX_SCOUTED
    ]:
        centres[i] = _heart(event, points[i], generator)
    return centres


def _heart(event: Event, corner: Array, generator: np.random.Generator) -> Array:
    """The mean of the event near a corner. Around the corner itself, few draws would fall in it."""
    u = corner[:, None] * np.array([1.05, 1.01, 1])
    margin = event.margin(u)
    if not (inside := np.flatnonzero(margin <= 0)).size:
        return corner
    start = np.full(128, inside[0])
    u = markov_chains(event, generator, u[:, start], margin[start], 0.0, 30, 0.1)[0]
    return u[:, u.shape[1] // 2 :].mean(axis=1)


def _scout(event: Event, centres: Array, generator: np.random.Generator) -> Array:
    """Add centres for parts of the event that lie in front of all the known ones.

    Points are tried in random directions, a little beyond the nearest centre, or at all
    distances if there is none. No gradient is used, so this also finds flat regions and steps.
    """
    k, count = event.dimension, 1024 if len(centres) else 16_384
    directions = generator.standard_normal((k, count))
    directions /= np.linalg.norm(directions, axis=0)
    if len(centres):
        nearest = np.linalg.norm(centres, axis=1).min()
        radius = np.sqrt(nearest**2 + (12 + 2 * k) * generator.random(count))
    else:
        radius = np.geomspace(1, 40, count)
    u = directions * radius
    inside = np.flatnonzero(event.margin(u) <= 0)
    u = u[:, inside[np.argsort(radius[inside], kind="stable")]]
    for centre in centres:
        u = not_behind(u, centre)
    found = list(centres)
    while u.size and len(found) < len(centres) + _MAX_SCOUTED:
        ray = u[:, :1] * np.linspace(0, 1, 33)
        found.append(ray[:, np.argmax(event.margin(ray) <= 0)])
        u = not_behind(u[:, 1:], found[-1])
    return np.array(found).reshape(-1, k)


def not_behind(u: Array, centre: Array) -> Array:
    """The points that samples around a centre do not serve: well in front of its plane."""
    squared = float(np.sum(centre * centre))
    return u[:, np.einsum("j,jk->k", centre, u) < squared - 1.5]
