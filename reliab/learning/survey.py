"""A weighted sample of the places that decide a probability: the event, and what may belong to it.

Points at all distances show where those places are. A centre climbs into each, and the sample is
drawn around the centres. So its cost does not grow as the probability falls.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from reliab.learning.question import Belief, Question, Source
from reliab.methods.mixture import Mixture
from reliab.probability.arrays import Array, length

SAMPLES = 6000
_SCOUTS = 3000
#: How far scouts go beyond the usual radius, in stds.
_REACH = 7.5
_MOST_CENTRES = 10  # in the event, and as many in what is in doubt
_CLIMBS, _DRAWS_A_CLIMB = 4, 100
#: A centre moves to the mean of at least so many points' worth.
_STEADY = 20


@dataclass(frozen=True, eq=False)
class Survey:
    """The event is the rarer of failure and ``survival``. Weights sum to probabilities."""

    belief: Belief
    weights: Array
    survival: bool

    @property
    def u(self) -> Array:
        return self.belief.u

    @cached_property
    def inside(self) -> Array:
        return self.belief.fails != self.survival

    @cached_property
    def probability(self) -> float:
        return float(self.weights[self.inside].sum())

    @property
    def pf(self) -> float:
        probability = min(self.probability, 1.0)
        return 1 - probability if self.survival else probability

    @property
    def cov(self) -> float:
        return float(np.sqrt(np.sum(self.weights[self.inside] ** 2))) / (self.probability or 1)

    @cached_property
    def doubt(self) -> float:
        """The probability that is expected to lie on the wrong side of the surface."""
        return float(np.sum(self.weights * self.belief.doubt))

    def change_if_off(self, errors: Array) -> float:
        """The log of the factor on the probability, if the outputs were everywhere so far off."""
        inside = self.belief.fails_if_off(errors) != self.survival
        return float(np.log(max(self.weights[inside].sum() / self.probability, 1e-3)))

    def by(self, sources: Sequence[Source]) -> Survey:
        """The same points, judged by later surrogates."""
        return replace(self, belief=replace(self.belief, sources=sources))


def survey(
    question: Question,
    sources: Sequence[Source],
    generator: np.random.Generator,
    *,
    at_breakdowns: bool = False,
    samples: int = SAMPLES,
) -> Survey:
    def believed(u: Array) -> Belief:
        return Belief(question, sources, u, at_breakdowns)

    def chance_inside(u: Array) -> Array:
        belief = believed(u)
        return np.where(belief.fails != survival, 1 - belief.doubt, belief.doubt)

    dimension = question.dimension
    survival = bool(believed(generator.standard_normal((dimension, 200))).fails.mean() > 0.5)
    radius = (np.sqrt(dimension) + _REACH) * generator.random(_SCOUTS)
    scouts = directions(dimension, _SCOUTS, generator) * radius
    chance = chance_inside(scouts)
    if not chance.any():
        return Survey(believed(scouts), np.zeros(_SCOUTS), survival)
    in_event = _apart(scouts, chance * (chance > 0.5))
    in_doubt = _apart(scouts, chance * (chance <= 0.5))
    centres = np.vstack([in_event, in_doubt])
    for _ in range(_CLIMBS):
        centres = _climbed(centres, chance_inside, generator)
    mixture = _shared_by_mass(centres, chance_inside, generator)
    u = mixture.draw(generator, samples)
    return Survey(believed(u), np.exp(mixture.log_weights(u)) / samples, survival)


def directions(dimension: int, count: int, generator: np.random.Generator) -> Array:
    u = generator.standard_normal((dimension, count))
    return u / length(u)


def _apart(u: Array, chance: Array) -> Array:
    """As rows, the likeliest points that lie in clearly different directions."""
    u, chance = u[:, chance > 0], chance[chance > 0]
    u = u[:, np.argsort(length(u) ** 2 / 2 - np.log(chance), kind="stable")]
    same_direction = min(0.9, 1.4 / np.sqrt(len(u)))
    found: list[Array] = []
    while u.size and len(found) < _MOST_CENTRES:
        found.append(u[:, 0])
        cosine = found[-1] @ u / (length(u) * np.linalg.norm(found[-1]))
        u = u[:, cosine < same_direction]
    return np.array(found).reshape(-1, len(u))


def _climbed(
    centres: Array, chance_inside: Callable[[Array], Array], generator: np.random.Generator
) -> Array:
    """A step of the cross-entropy method for each centre alone, with tempered weights."""
    steps = generator.standard_normal((len(centres), _DRAWS_A_CLIMB, centres.shape[1]))
    u = centres[:, None] + steps
    chances = chance_inside(u.reshape(-1, centres.shape[1]).T).reshape(len(centres), -1)
    moved = centres.copy()
    for i, chance in enumerate(chances):
        if (hits := chance > 0).any():
            log_weights = np.log(chance[hits]) - steps[i, hits] @ centres[i]
            moved[i] = np.average(u[i, hits], axis=0, weights=_tempered(log_weights))
    return moved


def _tempered(log_weights: Array) -> Array:
    wanted = min(_STEADY, len(log_weights) / 2)
    for power in 0.7 ** np.arange(12):
        weights = np.exp(power * (log_weights - log_weights.max()))
        if weights.sum() ** 2 >= wanted * (weights @ weights):
            break
    return weights


def _shared_by_mass(
    centres: Array, chance_inside: Callable[[Array], Array], generator: np.random.Generator
) -> Mixture:
    even = Mixture(centres, np.full(len(centres), 1 / len(centres)))
    u = even.draw(generator, 1500)
    chance = chance_inside(u)
    if not (hits := chance > 0).any():
        return even
    return even.refitted(u[:, hits], even.log_weights(u[:, hits]) + np.log(chance[hits]))
