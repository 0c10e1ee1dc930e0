"""Where to make runs: at the start, where the doubt is, on the surface, and far out."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
lazy from scipy.spatial.distance import cdist

from reliab.learning.campaign import points_of
from reliab.learning.question import Part
from reliab.learning.survey import Survey, directions
from reliab.methods.streams import stream
from reliab.probability.arrays import Array, length

#: How far out the first probes lie, in stds. A normal variable with a cov of 0.2 keeps its sign.
FIRST_RADIUS = 4.8
#: No probe lies further from the median.
FURTHEST = 7.5
_FURTHER_A_VARIABLE = 0.5
_FAR_POINTS = 1200  # among which probes are chosen
_WIDE_LADDER = 1.4 ** np.arange(14)  # errors, in stds
_SHORTLIST = 400
_BISECTIONS = 10


class Place(NamedTuple):
    part: Part
    u: Array
    purpose: str


def at_start(part: Part, dimension: int, seed: int) -> list[Place]:
    """The median, a wide Latin hypercube, and both ends of each axis that the solver can feel.

    They depend on nothing but the variables and the seed, so any limit state can use them.
    """
    axes = felt_axes(part, dimension)
    count = min(len(axes) + 4, 12) if len(axes) else 0
    generator = stream(seed, "start")
    spread = np.zeros((dimension, count))
    for axis in axes:
        strata = (generator.permutation(count) + generator.random(count)) / count
        spread[axis] = (2 * strata - 1) * min(3.0, 6 / np.sqrt(len(axes)))
    places = [Place(part, u, "start") for u in (np.zeros(dimension), *spread.T)]
    return places + on_axes(part, dimension, FIRST_RADIUS)


def felt_axes(part: Part, dimension: int) -> Array:
    """Those along which some input of the solver moves."""
    ends = np.hstack([np.eye(dimension), -np.eye(dimension)]) * FIRST_RADIUS
    moves = (part.points(ends) != part.median[:, None]).any(axis=0)
    is_felt = moves.reshape(2, -1).any(axis=0)
    anywhere = stream(0, "felt").standard_normal((dimension, 16))
    for axis in np.flatnonzero(~is_felt):  # as in a product of two that have a median of zero
        moved = anywhere + np.eye(dimension)[:, [axis]]
        is_felt[axis] = (part.points(moved) != part.points(anywhere)).any()
    return np.flatnonzero(is_felt)


def on_axes(part: Part, dimension: int, radius: float) -> list[Place]:
    axes = np.eye(dimension)[felt_axes(part, dimension)]
    return [Place(part, side * radius * axis, "probe") for axis in axes for side in (-1, 1)]


def not_covered(places: Sequence[Place], share: float) -> list[Place]:
    """Those whose nearest run is further off than this share of their distance from the median."""
    if not places:
        return []
    part = places[0].part
    u = np.array([place.u for place in places]).T
    gaps = _distances(part, u).min(axis=1, initial=np.inf)
    from_median = length((part.points(u) - part.median[:, None]) / stds_of(part)[:, None])
    is_far = gaps > share * np.maximum(from_median, 3)
    return [place for place, far in zip(places, is_far, strict=True) if far]


def stds_of(part: Part) -> Array:
    """Of the inputs, roughly; 1 for one that does not scatter."""
    u = stream(0, "stds").standard_normal((int(part.axes.max()) + 1, 64))
    points = part.points(u)
    return np.where(np.ptp(points, axis=1) > 0, np.nanstd(points, axis=1), 1.0)


def _distances(part: Part, u: Array) -> Array:
    """From each point to each run of the same deck, in stds of the inputs."""
    runs = points_of(part.runs.of_variant(part.variant)).reshape(len(part.median), -1)
    is_fixed = [name not in part.response.random for name in part.response.inputs]
    same_deck = (part.deck.point == runs[is_fixed].T).all(axis=1)
    stds = stds_of(part)
    return cdist(part.points(u).T / stds, runs[:, same_deck].T / stds)


def in_doubt(survey: Survey, count: int, generator: np.random.Generator) -> list[Place]:
    """The runs that are expected to remove most doubt, each allowing for those before it.

    A run removes doubt at another point as the square of the correlation of their errors.
    """
    mass = survey.weights * survey.belief.doubt
    chosen, weights = _shortlist(mass, generator)
    belief = replace(survey.belief, u=survey.u[:, chosen])
    deciding = belief.deciding
    covariances, doubts = {}, {}
    for number, source in enumerate(belief.sources):
        if (deciding == number).any():
            covariance = source.surrogate.kriging.error_covariance(belief.coordinates(source))
            covariances[source] = covariance
            doubts[source] = (
                weights * (deciding == number) / np.maximum(covariance.diagonal(), 1e-16)
            )
    places: list[Place] = []
    is_free = np.ones(len(chosen), bool)
    for _ in range(min(count, len(chosen))):
        gains = {source.part: np.zeros(len(chosen)) for source in covariances}
        variances = {}
        for source, covariance in covariances.items():
            variances[source] = (
                np.maximum(covariance.diagonal(), 0) + source.surrogate.kriging.nugget
            )
            gains[source.part] += covariance**2 @ doubts[source] / variances[source] * is_free
        part = max(gains, key=lambda each: gains[each].max())
        best = int(np.argmax(gains[part]))
        is_free[best] = False
        places.append(Place(part, belief.u[:, best], "learn"))
        for source, covariance in covariances.items():
            if source.part is part:
                covariance -= np.outer(covariance[best], covariance[best]) / variances[source][best]
    return places


def _shortlist(mass: Array, generator: np.random.Generator) -> tuple[Array, Array]:
    """Some points, drawn by their mass, and the share of it that each stands for."""
    marks = (np.arange(_SHORTLIST) + generator.random()) / _SHORTLIST
    drawn = np.searchsorted(np.cumsum(mass) / mass.sum(), marks).clip(max=len(mass) - 1)
    chosen, times = np.unique(drawn, return_counts=True)
    return chosen, times / _SHORTLIST


def on_surface(survey: Survey, count: int, generator: np.random.Generator) -> list[Place]:
    """Points of the failure surface, as likely as its share of the probability, and well spread."""
    if not survey.probability or survey.inside.all():
        return []
    candidates, _ = _shortlist(survey.weights * survey.inside, generator)
    candidates = generator.permutation(candidates)[: 3 * count]
    inside = survey.u[:, candidates[_spread_out(survey.u[:, candidates].T, count)]]
    others = survey.u[:, ~survey.inside]
    outside = others[:, cdist(inside.T, others.T).argmin(axis=1)]
    for _ in range(_BISECTIONS):
        middle = (inside + outside) / 2
        is_inside = replace(survey.belief, u=middle).fails != survey.survival
        inside = np.where(is_inside, middle, inside)
        outside = np.where(is_inside, outside, middle)
    belief = replace(survey.belief, u=inside)
    parts = [belief.sources[number].part for number in belief.deciding]
    return [Place(part, u, "confirm") for part, u in zip(parts, inside.T, strict=True)]


def far_out(
    survey: Survey, part: Part, radius: float, count: int, generator: np.random.Generator
) -> list[Place]:
    """Points outside the event: where runs hint at another region, and where few have looked.

    No variable goes beyond the ``radius``, though several together do.
    """
    axes = felt_axes(part, len(survey.u))
    if not (count and axes.size):
        return []
    u = np.zeros((len(survey.u), _FAR_POINTS))
    u[axes] = _far_points(len(axes), radius, generator)
    belief = replace(survey.belief, u=u)
    u = u[:, (belief.fails == survey.survival) & ~belief.breaks_down(part)]
    if not u.size:
        return []
    rows = part.points(u).T / stds_of(part)
    gaps = _distances(part, u).min(axis=1, initial=np.inf)
    suspects = _suspects(survey, u)
    chosen = suspects[_spread_out(rows[suspects], count // 3, gaps[suspects])].tolist()
    gaps = np.minimum(gaps, cdist(rows, rows[chosen]).min(axis=1, initial=np.inf))
    chosen += _spread_out(rows, count - len(chosen), gaps)
    return [Place(part, u[:, i], "probe") for i in chosen]


def _far_points(dimension: int, radius: float, generator: np.random.Generator) -> Array:
    """With more variables a probe lies further out, or it would pass most regions by."""
    heading = directions(dimension, _FAR_POINTS, generator)
    if dimension > 2:  # most ways to fail rest on a few variables
        how_many = generator.integers(2, min(dimension, 8) + 1, _FAR_POINTS)
        takes_part = generator.random(heading.shape).argsort(axis=0) < how_many
        heading = np.where(takes_part, np.sign(heading) * (1 + np.abs(heading)), 0)
    moved = np.count_nonzero(heading, axis=0)
    distance = np.minimum(radius + _FURTHER_A_VARIABLE * np.maximum(moved - 2, 0), FURTHEST)
    return np.clip(distance * heading / length(heading), -radius, radius)


def _suspects(survey: Survey, u: Array) -> Array:
    """Of the points that lie away from the known event, those that the least error would turn."""
    turning = replace(survey.belief, u=u).first_to_turn(_WIDE_LADDER).min(axis=0)
    if survey.probability:
        event = survey.u[:, survey.inside] * survey.weights[survey.inside]
        centre = event.sum(axis=1) / survey.probability
        is_away = centre @ u < 0.25 * np.linalg.norm(centre) * length(u)
        turning = np.where(is_away, turning, len(_WIDE_LADDER))
    likeliest = np.argsort(turning, kind="stable")[: _FAR_POINTS // 30]
    return likeliest[turning[likeliest] < len(_WIDE_LADDER)]


def at_breakdowns(survey: Survey, count: int, generator: np.random.Generator) -> list[Place]:
    """Likely points at which a run is taken to fail, to find where the failures begin."""
    places = []
    for part in survey.belief.question.solved_parts:
        if (mass := survey.weights * survey.belief.breaks_down(part)).any():
            chosen, _ = _shortlist(mass, generator)
            u = survey.u[:, generator.permutation(chosen)[:count]]
            places += [Place(part, each, "edge") for each in u.T]
    return places


def _spread_out(rows: Array, count: int, gaps: Array | None = None) -> list[int]:
    """The numbers of rows that each lie furthest from those before, given their ``gaps`` so far."""
    gaps = np.full(len(rows), np.inf) if gaps is None else gaps
    chosen = []
    for _ in range(min(count, len(rows))):
        chosen.append(int(np.argmax(gaps)))
        gaps = np.minimum(gaps, np.linalg.norm(rows - rows[chosen[-1]], axis=1))
    return chosen
