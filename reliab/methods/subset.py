"""Subset simulation (Au and Beck 2001), which needs no design point."""

from __future__ import annotations

import math

import numpy as np
from pydantic import Field

from reliab.methods.estimate import Estimate, Event, Outcome, collect, judge, rarer_side
from reliab.methods.method import Method, Samples, TargetCov
from reliab.methods.result import Result
from reliab.methods.streams import stream
from reliab.probability.arrays import Array
from reliab.probability.problem import Problem

LEVEL_PROBABILITY = 0.1
MAX_LEVELS = 300
#: The most numbers held in one level; larger demands are met by pooling independent runs.
MAX_ELEMENTS = 4_000_000


class Subset(Method):
    """pf as a product of conditional probabilities of about 0.1, each from Markov chains."""

    samples: Samples | None = Field(None, description="In each level.")
    cov: TargetCov | None = Field(None, description="Repeat to this cov; 0.05 without `samples`.")
    budget: Samples = Field(20_000_000, description="The most evaluations of g for a case.")

    samples_at_random = True
    takes_conditions = True

    def effort(self) -> float:
        return 5 * (self.samples or 40_000)

    def chunk_size(self, problem: Problem) -> int:
        return 4  # the cases share nothing

    def prepared(self, problem: Problem) -> Problem:
        return problem  # no gradient is taken

    def solve_chunk(self, problem: Problem, seed: int) -> Result:
        return collect([self._case(problem.take(case), seed) for case in range(problem.size)])

    def _case(self, case: Problem, seed: int) -> Outcome:
        generator = stream(seed, "subset")
        event = rarer_side(case, generator)[0]
        target = self.cov or (None if self.samples else 0.05)
        estimate = pooled_runs(event, generator, self.samples or 4000, target, self.budget)
        return judge(event, estimate, target, "raise 'samples' or 'budget'")


def pooled_runs(
    event: Event, generator: np.random.Generator, samples: int, target: float | None, budget: int
) -> Estimate:
    """Pool independent runs: at least ``samples`` a level in all, and then on to a target cov."""
    largest = max(MAX_ELEMENTS // max(event.dimension, 16), 2000)
    runs: list[tuple[int, Estimate]] = []
    start, size = event.evaluations, min(samples, largest)
    while True:
        runs.append((size, simulate(event, generator, size, budget)))
        estimate, total = _pool(runs), sum(size for size, _ in runs)
        if not estimate.seen and (len(runs) > 1 or not target):
            return estimate
        wanted = samples - total
        if target and not estimate.cov <= target:
            wanted = max(int(total * min(1.15 * (estimate.cov / target) ** 2 - 1, 50)), samples)
        affordable = (budget - event.evaluations) * total // max(event.evaluations - start, 1)
        size = min(wanted, largest, int(0.9 * affordable))
        if size < 100:
            return estimate


def _pool(runs: list[tuple[int, Estimate]]) -> Estimate:
    seen = [(size, run) for size, run in runs if run.seen]
    if not seen:
        return Estimate()
    top = max(run.log_p for _, run in seen)
    parts = [(size * math.exp(run.log_p - top), run) for size, run in seen]
    total = sum(part for part, _ in parts)
    return Estimate(
        top + math.log(total / sum(size for size, _ in runs)),
        math.sqrt(sum((part * run.cov) ** 2 for part, run in parts)) / total,
        sum(part * run.undefined for part, run in parts) / total,
    )


def simulate(event: Event, generator: np.random.Generator, size: int, budget: int) -> Estimate:
    """One run with ``size`` samples a level.

    The usual formula for the cov ignores the dependence between levels and comes out too small.
    Here each sample keeps its ancestor in the first level. The families are independent, so the
    spread of their sizes in the last level gives the variance (Chan and Lai 2013).
    """
    u = generator.standard_normal((event.dimension, size))
    margin, family = event.margin(u), np.arange(size)
    log_p, spread, idle = 0.0, 0.6, 0
    for _ in range(MAX_LEVELS):
        rank = int(LEVEL_PROBABILITY * len(margin))
        threshold = max(float(np.partition(margin, rank)[rank]), 0.0)
        if threshold == 0:
            inside = margin <= 0
            shares = np.bincount(family[inside]) / inside.sum()
            cov = math.sqrt(max(float(np.sum(shares**2)) - 1 / size, 0))
            undefined = float(np.isneginf(margin[inside]).mean())
            return Estimate(log_p + math.log(inside.mean()), cov, undefined)
        if np.mean(margin <= threshold) > 0.5 and margin.min() < threshold:
            threshold = float(np.nextafter(threshold, 0))  # step off a plateau
        seeds = np.flatnonzero(margin <= threshold)
        idle = idle + 1 if len(seeds) > 0.9 * len(margin) else 0
        if idle > 2 or event.evaluations + size > budget:
            break
        log_p += math.log(len(seeds) / len(margin))
        chains = max(len(seeds), size // 50)  # a handful of seeds is shared among more chains
        seeds = np.repeat(seeds, chains // len(seeds))
        steps = max(round(size / len(seeds)), 2)
        u, margin, spread = markov_chains(
            event, generator, u[:, seeds], margin[seeds], threshold, steps, spread
        )
        family = np.tile(family[seeds], steps)
    return Estimate()


def markov_chains(
    event: Event,
    generator: np.random.Generator,
    u: Array,
    margin: Array,
    threshold: float,
    steps: int,
    spread: float,
) -> tuple[Array, Array, float]:
    """Conditional sampling (Papaioannou et al. 2015), whose steps work in any dimension.

    The proposal sqrt(1 - s^2) u + s z leaves the normal density unchanged, so it is accepted
    whenever it stays under the threshold. s is tuned towards an acceptance of 0.44.
    """
    points, margins = [], []
    for step in range(steps):
        proposal = math.sqrt(1 - spread**2) * u + spread * generator.standard_normal(u.shape)
        proposed = event.margin(proposal)
        accepted = proposed <= threshold
        u, margin = np.where(accepted, proposal, u), np.where(accepted, proposed, margin)
        spread = min(spread * math.exp((accepted.mean() - 0.44) / math.sqrt(step + 1)), 1.0)
        points.append(u)
        margins.append(margin)
    return np.concatenate(points, axis=1), np.concatenate(margins), spread
