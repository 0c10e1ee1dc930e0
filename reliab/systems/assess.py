"""A system's failure probability, with its bounds and its components' importance."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from reliab.methods.estimate import Estimate
from reliab.methods.importance import Tally
from reliab.methods.mixture import Mixture
from reliab.methods.result import OK
from reliab.methods.streams import stream
from reliab.methods.undefined import UNDEFINED_DRAWS, is_noticed, place_in_words, share_in_words
from reliab.probability.arrays import Array, length
from reliab.probability.problem import Problem
from reliab.probability.tails import LOG_HALF, log_complement, normal_from_tails
from reliab.systems.bounds import linearised_bounds, simple_bounds
from reliab.systems.components import Batch, align, with_their_parents
from reliab.systems.independent import Polynomial
from reliab.systems.modes import INNER_DRAWS
from reliab.systems.multinormal import LinearSystem, integrate, sampling_density
from reliab.systems.structure import Gate

#: The sampled check's target cov, and the most evaluations of g that it may spend.
CHECK_COV, CHECK_BUDGET = 0.01, 60_000_000
#: The linearised answer stands unless sampling differs by more than this, and beyond chance.
TOLERANCE = 0.05


@dataclass(frozen=True, eq=False)
class Assessment:
    log_pf: float
    log_ps: float
    lower: float
    upper: float
    importance: Array
    pf_cov: float = 0.0  # of the system's own integration
    status: str = OK
    note: str = ""
    pf_linearised: float = math.nan
    pf_sampled: float = math.nan


def independent(gate: Gate, log_p: Array, log_q: Array) -> Assessment:
    """The exact answer. The bounds show what an unknown positive dependence could do to it."""
    polynomial = Polynomial.of(gate)
    log_pf = min(float(polynomial.log_pf(log_p, log_q)), 0.0)
    lower, upper = simple_bounds(gate, np.exp(log_p), positive=True)
    return Assessment(
        log_pf,
        float(polynomial.log_ps(log_p, log_q)),
        min(lower, math.exp(log_pf)),
        max(upper, math.exp(log_pf)),
        polynomial.importance(log_p, log_q),
    )


def dependent(
    gate: Gate,
    log_p: Array,
    log_q: Array,
    problems: Sequence[Problem],
    shared: Sequence[str],
    seed: int,
    *,
    check: bool = True,
) -> Assessment:
    """The answer when the components, the cases of ``problems`` in turn, share variables.

    Each component is a plane with FORM's direction and the given probability. The true limit
    states are then sampled, and that estimate replaces the first if the two disagree.
    """
    shared = with_their_parents(problems, shared)
    batches = align(problems, shared)
    alpha = np.hstack([batch.alpha[: len(shared)] for batch in batches])
    linearised = not np.isnan(alpha[:, sorted(gate.components)]).any()
    beta = np.clip(-normal_from_tails(log_p, log_q), -40, 1e3)
    with np.errstate(all="ignore"):
        system = LinearSystem(Polynomial.of(gate), beta, np.nan_to_num(alpha.T))
        mixture = sampling_density(system, seed)
        first, points, terms = integrate(system, mixture, seed)
        importance = system.importance(points, terms) if linearised else np.full(len(beta), np.nan)
        if first.log_p > LOG_HALF:
            system = replace(system, survival=True)
            mixture = sampling_density(system, seed)
            first = integrate(system, mixture, seed)[0]
        sampled = _sample(system, batches, mixture, seed) if check or not linearised else None

    def tails(estimate: Estimate) -> tuple[float, float]:
        log_event = min(estimate.log_p, 0.0) if estimate.log_p > -1e5 else -math.inf
        rest = float(log_complement(log_event))
        return (rest, log_event) if system.survival else (log_event, rest)

    lower, upper = simple_bounds(gate, np.exp(log_p), positive=False)
    answer, status, note = _verdict(first, sampled, linearised)
    if answer is sampled and not 0.8 * lower <= math.exp(tails(answer)[0]) <= 1.25 * upper:
        note = "sampling gives a pf that the components' own rule out; solve those by auto"
        answer, status = first if linearised else answer, "methods_disagree"
    if sampled and is_noticed(sampled.undefined, sampled.cov):
        status = UNDEFINED_DRAWS
        note = f"{share_in_words(sampled.undefined)}; {_likeliest_undefined(batches)}"
    (log_pf, log_ps), pf = tails(answer), math.exp(tails(answer)[0])
    if answer is first:
        lower, upper = linearised_bounds(gate, beta, system.loadings)
        if status == OK and sampled and (sampled.exceeds(first, 2) or first.exceeds(sampled, 2)):
            # The planes' bounds say nothing of what the planes leave out.
            seen, margin = math.exp(tails(sampled)[0]), 2 * sampled.cov * math.exp(sampled.log_p)
            lower, upper = min(lower, max(seen - margin, 0)), max(upper, min(seen + margin, 1))
    return Assessment(
        log_pf,
        log_ps,
        min(lower, pf),
        max(upper, pf),
        importance,
        answer.cov * (math.exp(log_ps - log_pf) if system.survival else 1),
        status,
        note,
        math.exp(tails(first)[0]) if linearised else math.nan,
        math.exp(tails(sampled)[0]) if sampled else math.nan,
    )


def _verdict(
    first: Estimate, sampled: Estimate | None, linearised: bool
) -> tuple[Estimate, str, str]:
    if sampled is None:
        return first, OK, ""
    precise = sampled.cov <= 5 * CHECK_COV
    if not linearised:
        note = "pf is sampled, since a component has no design point"
        return sampled, OK if precise else "imprecise", note
    if not sampled.seen:
        if first.log_p < -1e5:
            return first, OK, ""
        return first, "unconfirmed", "sampling the limit states found no such event"
    differs = sampled.exceeds(first, 3) or first.exceeds(sampled, 3)
    if not differs or abs(sampled.log_p - first.log_p) < TOLERANCE:
        if precise:
            return first, OK, ""
        return first, "unconfirmed", f"the sampled check has a cov of {sampled.cov:.0%}"
    note = "pf is sampled, since the linearised components give another answer"
    return sampled, OK if precise else "methods_disagree", note


def _sample(
    system: LinearSystem, batches: Sequence[Batch], mixture: Mixture, seed: int
) -> Estimate:
    """Sample the shared variables, and given those, each component's own.

    The polynomial is linear in each component's pf, so independent unbiased estimates of those
    give an unbiased estimate of the system's.
    """
    generator, count = stream(seed, "system check"), 1024
    mixture = _with_all_modes(mixture, batches)
    most = min(CHECK_BUDGET // (INNER_DRAWS * len(system.beta)), 10**6)
    tally, if_safe, refits = Tally(), Tally(), 0  # if_safe takes an undefined g for survival

    def log_terms(v: Array, p: Array) -> Array:
        return mixture.log_weights(v) + system.combine(np.log(p), np.log1p(-p))

    while tally.count < most:
        v = mixture.draw(generator, count)
        p, p_if_safe = np.hstack([batch.sample(v, generator) for batch in batches])
        terms = log_terms(v, p)
        tally.add(count, terms)
        if_safe.add(count, terms if np.array_equal(p, p_if_safe) else log_terms(v, p_if_safe))
        if tally.estimate.cov <= CHECK_COV and tally.steady:
            break
        if tally.count == count and 0.15 < tally.estimate.cov < math.inf and refits < 4:
            mixture, refits = mixture.refitted(v, terms), refits + 1
            tally, if_safe = Tally(), Tally()
    undefined = -np.expm1(-abs(if_safe.estimate.log_p - tally.estimate.log_p))
    estimate = replace(tally.estimate, undefined=float(np.nan_to_num(undefined)))
    return estimate if tally.steady else replace(estimate, cov=max(estimate.cov, 10 * CHECK_COV))


def _likeliest_undefined(batches: Sequence[Batch]) -> str:
    """Where, among all components, g was undefined nearest to the origin."""
    problems = [batch.problem for batch in batches]
    distances = [length(problem.log.nearest_undefined) for problem in problems if problem.log]
    nearest = int(np.argmin([distance.min(initial=np.inf) for distance in distances]))
    return place_in_words(problems[nearest], int(np.argmin(distances[nearest])))


def _with_all_modes(mixture: Mixture, batches: Sequence[Batch]) -> Mixture:
    """With centres for the modes that the planes leave out, one of which may fail all at once."""
    others = np.hstack(
        [b.modes.points[: b.shared, :, b.modes.count > 1].reshape(b.shared, -1) for b in batches]
    )
    if not others.size:
        return mixture
    added = Mixture.around(np.unique(np.round(others.T, 1), axis=0))
    evenly = np.full(len(added.shares), 0.4 / len(added.shares))
    return Mixture(np.vstack([mixture.centres, added.centres]), np.r_[0.6 * mixture.shares, evenly])
