"""The default method: FORM, checked by sampling, with other routes where they disagree."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace

import numpy as np
from pydantic import Field

from reliab.methods import importance, subset
from reliab.methods.estimate import Estimate, Event, Outcome, collect, judge, rarer_side
from reliab.methods.form import first_order
from reliab.methods.method import Method, TargetCov
from reliab.methods.mixture import Mixture
from reliab.methods.result import Result, texts
from reliab.methods.streams import RepeatedStream, block_size
from reliab.probability.arrays import Array
from reliab.probability.problem import Problem
from reliab.probability.tails import normal_logcdf
lazy from reliab.methods.assessment.results import assessed

#: FORM is confirmed when sampling finds a pf within this factor of its own.
AGREEMENT = 1.5
#: Crude Monte Carlo is preferred to subset simulation up to this many random numbers.
CRUDE_NUMBERS = 3e7


class Auto(Method):
    """pf to a target cov, or the reason why not.

    1. FORM searches from many starts, and random directions look for what it missed.
    2. A frequent event goes to Monte Carlo; any other to importance sampling around all of those.
    3. Unless that confirms FORM, a short subset simulation, which uses no design point, checks it.
    4. If it finds more, or importance sampling falls short, subset simulation or Monte Carlo
       runs to the target.

    A problem with a lifetime or readings takes another way, that of ``assessment/sampling.py``.
    """

    cov: TargetCov = Field(0.02, description="The target cov of pf, or of 1 - pf if smaller.")
    budget: int = Field(
        20_000_000, ge=50_000, le=10**10, description="Evaluations of g for a case's sampling."
    )

    samples_at_random = True
    has_design_point = True
    takes_conditions = True
    takes_history = True

    def effort(self) -> float:
        return 16 / self.cov**2

    def chunk_size(self, problem: Problem) -> int:
        return importance.sampled_chunk_size(problem)

    def solve_chunk(self, problem: Problem, seed: int) -> Result:
        if problem.history:
            return assessed(problem, seed, self.cov, self.budget)
        points = importance.search_widely(problem)
        trusted = points.foreseen | (problem.dimension <= importance.SCOUTED_DIMENSIONS)
        outcomes, routes, numbers = [], [], RepeatedStream(seed, "auto")
        for case in range(problem.size):
            generator = numbers.from_start()
            event, frequency = rarer_side(problem.take(case), generator)
            route = _Route(event, generator, self.cov, self.budget)
            outcomes.append(route.follow(frequency, *points.distinct(case), trusted[case]))
            routes.append(" > ".join(route.steps))
        result = collect(outcomes, points.evaluations)
        result = replace(result, extra={"route": texts(problem.size, routes)})
        return importance.beside_form(result, first_order(problem, points)[0])


class VariablesAlone(Auto):
    """What has been seen makes of the variables, without any pf."""

    def solve_chunk(self, problem: Problem, seed: int) -> Result:
        return assessed(problem, seed, self.cov, self.budget, with_failure=False)


@dataclass
class _Route:
    """One case's way through the methods."""

    event: Event
    generator: np.random.Generator
    target: float
    budget: int
    steps: list[str] = field(default_factory=lambda: ["form"])
    mixture: Mixture | None = None
    tally: importance.Tally = field(default_factory=importance.Tally)

    def follow(self, frequency: float, points: Array, exact: Array, trusted: bool) -> Outcome:
        if frequency > 0.08:
            return self.finish(self.monte_carlo())
        centres = importance.centres_of(self.event, points, exact, self.generator)
        weighted = Estimate()
        if len(centres):
            self.steps.append("importance_sampling")
            self.mixture, self.tally = importance.adapt(
                self.event, Mixture.around(centres), self.generator
            )
            weighted = self.weigh(min(self.budget // 4, int(400 / self.target**2)))
        if self.settled and trusted and _confirms(weighted, points[exact]):
            return self.finish(weighted)
        self.steps.append("subset check")
        start = self.event.evaluations
        check = subset.simulate(
            self.event, self.generator, 4000 if trusted else 16_000, self.budget
        )
        if not check.exceeds(weighted, sigmas=2) and weighted.seen:
            # Go on with importance sampling if the chains miss what it finds, or would cost more.
            by_subset = (self.event.evaluations - start) * (check.cov / self.target) ** 2
            cheaper = self.tally.steady and self.tally.needed(self.target) < by_subset
            if not self.settled and (cheaper or weighted.exceeds(check)):
                weighted = self.weigh(
                    self.tally.count + (self.budget - self.event.evaluations) // 2
                )
            if self.settled:
                return self.finish(weighted)
        if not (check.seen or weighted.seen):
            return self.finish(check)
        final = self.escalate(max(check.log_p, weighted.log_p))
        if self.settled and not final.exceeds(weighted):
            self.steps.append("importance_sampling confirmed")
            return self.finish(weighted)
        # Chains can lose a region of failure, whereas weights can hardly invent one.
        if final.seen and weighted.exceeds(final) and weighted.cov < 0.3:
            note = "importance sampling finds more than the other methods, but imprecisely"
            return Outcome(self.event, weighted, "methods_disagree", note)
        better = weighted.cov < final.cov > self.target and not final.exceeds(weighted)
        return self.finish(weighted if better else final)

    def finish(self, estimate: Estimate) -> Outcome:
        return judge(self.event, estimate, self.target, "raise 'budget' or 'cov'")

    @property
    def settled(self) -> bool:
        """Whether importance sampling met the target, with weights that can be believed."""
        return self.tally.estimate.cov <= self.target and self.tally.steady

    def weigh(self, most: int) -> Estimate:
        assert self.mixture is not None
        importance.sample(self.event, self.mixture, self.generator, self.tally, self.target, most)
        return self.tally.estimate

    def escalate(self, log_p: float) -> Estimate:
        affordable = min(CRUDE_NUMBERS / self.event.dimension, self.budget - self.event.evaluations)
        if affordable * math.exp(log_p) * self.target**2 > 2:
            return self.monte_carlo()
        self.steps.append("subset")
        return subset.pooled_runs(self.event, self.generator, 20_000, self.target, self.budget)

    def monte_carlo(self) -> Estimate:
        self.steps.append("monte_carlo")
        tally, size = importance.Tally(), block_size(self.event.dimension)
        while (
            not tally.estimate.cov <= self.target and self.event.evaluations + size <= self.budget
        ):
            margin = self.event.margin(self.generator.standard_normal((self.event.dimension, size)))
            inside = margin[margin <= 0]
            tally.add(size, np.zeros(len(inside)), np.isneginf(inside))
        return tally.estimate


def _confirms(sampled: Estimate, design_points: Array) -> bool:
    """Whether the design points' first-order probabilities add up to the sampled one."""
    if not len(design_points):
        return False
    log_form = np.logaddexp.reduce(normal_logcdf(-np.linalg.norm(design_points, axis=1)))
    return bool(abs(sampled.log_p - log_form) < math.log(AGREEMENT))
