"""Searches from several starts, to find the nearest design point and any others."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from reliab.methods.conditions import search_conditions
from reliab.methods.method import CACHE_ELEMENTS
from reliab.methods.noise import noise_of
from reliab.methods.product_starts import product_starts
from reliab.methods.search import (
    NUDGE,
    Known,
    Search,
    corner_search,
    rackwitz_fiessler,
    scattered,
)
from reliab.probability.arrays import Array, chunks, dot, floats, length
from reliab.probability.limit_states import LimitState
from reliab.probability.problem import Problem

#: Two points closer than this, in standard deviations, are one design point.
SAME_POINT = 0.2
#: A further search ends once it heads for a point this near the first design point. A sum of
#: products has no folds in which it could still turn away.
JOINED, JOINED_IN_PRODUCTS = 0.02, 0.4
#: A function is probed on each axis at these multiples of beta, up to so many standard deviations.
FAR_PROBES, FARTHEST = (1.5, 2.25, 3.4), 12.0


@dataclass(frozen=True, eq=False)
class DesignPoints:
    """The ends of all searches: ``u`` is (variables, starts, cases), the rest (starts, cases).

    ``beta`` is NaN unless the end is a design point. ``on_surface`` also marks the ends that lie
    on g = 0 without being one, such as corners.
    """

    u: Array
    beta: Array
    on_surface: Array
    evaluations: Array  # for each case
    foreseen: Array  # for each case: whether the form of g has shown all the places to look

    def take(self, cases: slice) -> DesignPoints:
        return DesignPoints(*(values[..., cases] for values in vars(self).values()))

    def nearest(self) -> tuple[Array, Array]:
        """The nearest design point and its beta, NaN where there is none."""
        if len(self.beta) == 1:
            return np.where(np.isnan(self.beta[0]), np.nan, self.u[:, 0]), self.beta[0]
        # Among equally near points the earliest start wins, whatever the rounding.
        distance = np.nan_to_num(np.abs(self.beta), nan=np.inf)
        start = np.argmax(distance <= distance.min(axis=0) + 1e-7, axis=0)
        case = np.arange(len(start))
        beta = self.beta[start, case]
        return np.where(np.isnan(beta), np.nan, self.u[:, start, case]), beta

    def distinct(self, case: int) -> tuple[Array, Array]:
        """One case's different points on the surface, as rows, and which are design points."""
        order = np.argsort(np.isnan(self.beta[:, case]), kind="stable")
        points, kept = self.u[:, :, case].T, list[int]()
        for start in order[self.on_surface[order, case]]:
            if not kept or np.linalg.norm(points[kept] - points[start], axis=1).min() > SAME_POINT:
                kept.append(start)
        return points[kept], ~np.isnan(self.beta[kept, case])


def find_design_points(
    problem: Problem, *, axes: int, corners: bool, tolerance: float = 1e-6, iterations: int = 100
) -> DesignPoints:
    """Search from the origin, from both ends of up to ``axes`` axes, and on each smooth piece.

    A linear g can have several design points only through the variables' tails, one for each
    variable that can fail it alone. So there a further search is made only where a probe along
    an axis fails. A sum of products has starts of its own, which may spare the axes.

    With ``corners``, cases with a search that did not converge get a corner search. Conditions
    and branches are also searched jointly, in every way in which they can turn out.
    """
    k, size = problem.dimension, problem.size

    nudge = np.repeat(NUDGE * scattered(k)[:, None, None], size, axis=2)
    origin = np.broadcast_to(problem.g(np.zeros((k, 1))), size)
    ends = [_search_all(problem, nudge, None, tolerance, iterations)]
    first = ends[0]
    first_point = np.where(first.beta[0] * origin > 0, first.u[:, 0], np.nan)

    def search(start: Array, wanted: Array | None = None, within: ArrayLike = JOINED) -> Search:
        known = Known(first_point, first.beta[0], floats(within))
        return _search_all(problem, start, wanted, tolerance, iterations, known)

    spent = np.ones(size, int)
    is_linear = problem.is_linear()
    foreseen = np.full(size, is_linear)
    if axes and is_linear:
        starts, fails = _probe_axes(problem, first, origin, axes)
        spent += len(fails)
        if fails.any():
            ends.append(search(starts, fails))
    elif axes:
        if of_products := product_starts(problem, first.beta[0], origin):
            foreseen = of_products.suffice
            within = np.where(foreseen, JOINED_IN_PRODUCTS, JOINED)
            ends.append(search(of_products.u, of_products.wanted, within))
        if not foreseen.all():
            starts = _axis_starts(first, axes) + 100 * nudge
            ends.append(search(starts, np.broadcast_to(~foreseen, starts.shape[1:])))
        if problem.limit_state.noise() is not None:
            starts, fails, probes = _probe_far(problem, first, origin, axes)
            spent += probes
            if fails.any():
                ends.append(search(starts, fails))
        for piece in problem.limit_state.pieces(jumps=corners):
            # Many pieces are never zero, so their searches are kept short.
            on_piece = _search_all(problem.on_piece(piece), nudge, None, 1e-3, 20)
            spent += on_piece.evaluations[0]
            if piece.has_corners() and (stuck := np.flatnonzero(np.isnan(on_piece.beta))).size:
                ends.append(_corners(problem, piece, stuck, nudge, origin))
            if np.isnan(on_piece.beta).all():
                continue
            # Just beyond the piece's design point, to land on the failing side of a step in g.
            ends.append(search(on_piece.u * 1.01, np.isfinite(on_piece.beta)))
            ends[-1] = _mark_steps(problem, ends[-1], on_piece, origin)
    if corners:
        lost = [(np.isnan(end.beta) & (end.evaluations > 0)).any(axis=0) for end in ends]
        stuck = np.flatnonzero(np.any(lost, axis=0))
        if stuck.size and not is_linear:
            ends.append(_corners(problem, problem.limit_state, stuck, nudge, origin))
    if axes and problem.limit_state.count_ways() > 1:
        entries = search_conditions(problem, origin, widely=corners)
        ends.append(_unserved(problem, entries, ends, origin))
        ends.append(search(entries.u[:, :1], ends[-1].gap[:1] == 0))  # from the nearest
    beta, gap = np.concatenate([e.beta for e in ends]), np.concatenate([e.gap for e in ends])
    # A point on the far side of a band of failure has the wrong sign, and is no design point.
    clear_of_zero = np.abs(beta) > 10 * np.maximum(tolerance, noise_of(problem))
    beta[(beta * origin < 0) & clear_of_zero] = np.nan
    spent += sum(end.evaluations.sum(axis=0) for end in ends)
    u = np.concatenate([end.u for end in ends], axis=1)
    return DesignPoints(u, beta, np.abs(gap) < 0.02, spent, foreseen)


def _corners(
    problem: Problem, piece: LimitState, cases: Array, start: Array, origin: Array
) -> Search:
    """A piece's corner in these cases. It is on the surface if g changes sign just beyond it."""
    chosen, ends = problem.take(cases), Search.blank(start.shape)
    corner = corner_search(chosen.on_piece(piece.take(cases)), start[:, 0, cases])
    crossed = (chosen.g(corner.u * 1.05) > 0) != (origin[cases] > 0)
    touches = (np.abs(corner.gap) < 0.02) & (piece is problem.limit_state)
    gap = np.where(crossed | touches, 0.0, np.nan)
    ends.put(0, cases, replace(corner, gap=gap, evaluations=corner.evaluations + 1))
    return ends


def _unserved(problem: Problem, entries: Search, ends: list[Search], origin: Array) -> Search:
    """Without the entries that lie in the region behind a design point, and so tell nothing new."""
    distance, halfway = np.full(entries.gap.shape, np.inf), np.zeros(entries.u.shape)
    for end in ends:
        for u, beta in zip(end.u.swapaxes(0, 1)[:, :, None], end.beta, strict=True):
            apart = length(entries.u - u)
            closer = (dot(entries.u, u) >= beta**2) & (apart < distance)
            distance[closer] = apart[closer]
            halfway[:, closer] = (entries.u + u)[:, closer] / 2
    row, case = np.nonzero((entries.gap == 0) & np.isfinite(distance))
    joined = (problem.take(case).g(halfway[:, row, case]) > 0) != (origin[case] > 0)
    entries.gap[row[joined], case[joined]] = np.nan
    entries.evaluations[row, case] += 1
    return entries


def _search_all(
    problem: Problem,
    starts: Array,
    wanted: Array | None,
    tolerance: float,
    iterations: int,
    known: Known | None = None,
) -> Search:
    """Run each wanted (start, case) as a case of its own."""
    if wanted is None and starts.shape[1] == 1:
        end = rackwitz_fiessler(problem, starts[:, 0], tolerance, iterations, known)
        return Search(end.u[:, None], end.beta[None], end.gap[None], end.evaluations[None])
    ends = Search.blank(starts.shape)
    start, case = np.nonzero(np.ones(starts.shape[1:]) if wanted is None else wanted)
    for part in chunks(len(case), max(CACHE_ELEMENTS // problem.dimension, 2048)):
        u = np.ascontiguousarray(starts[:, start[part], case[part]])
        known_here = known and known.take(case[part])
        end = rackwitz_fiessler(problem.take(case[part]), u, tolerance, iterations, known_here)
        ends.put(start[part], case[part], end)
    return ends


def _on_axes(first: Search, axes: Array, distance: Array) -> Array:
    starts = np.zeros((len(first.u), *axes.shape))
    np.put_along_axis(starts, axes[None], np.broadcast_to(distance, axes.shape)[None], axis=0)
    return starts


def _by_influence(first: Search) -> Array:
    return np.argsort(-np.abs(first.u[:, 0]), axis=0, kind="stable")


def _axis_starts(first: Search, axes: int) -> Array:
    radius = np.clip(np.nan_to_num(np.abs(first.beta[0]), nan=4.0), 2, None)
    starts = _on_axes(first, _by_influence(first)[:axes], radius)
    return np.concatenate([starts, -starts], axis=1)


def _probe_axes(problem: Problem, first: Search, origin: Array, axes: int) -> tuple[Array, Array]:
    """Points on the lesser axes, a little beyond beta, and whether g has changed sign there."""
    lesser = _by_influence(first)[1 : axes + 1]
    side = np.sign(np.take_along_axis(first.u[:, 0], lesser, axis=0))
    starts = _on_axes(first, lesser, 1.2 * np.abs(first.beta[0]) * side)
    fails = np.zeros(lesser.shape, bool)
    for i in range(len(lesser)):
        fails[i] = problem.g(starts[:, i]) * origin < 0
    # Near the origin all tails are alike, and one design point is all there is.
    return starts, fails & (np.abs(first.beta[0]) > 1)


def _probe_far(
    problem: Problem, first: Search, origin: Array, axes: int
) -> tuple[Array, Array, int]:
    """On each half axis, the first point at which g has changed sign in front of the first plane.

    A function's branches cannot be searched one by one, and one in large units shows only where
    it fails. Also returns where there is such a point, and the number of probes.
    """
    near = _axis_starts(first, axes)
    starts, fails = near.copy(), np.zeros(near.shape[1:], bool)
    radius = length(near)
    for reach in FAR_PROBES:
        points = near * np.minimum(reach, FARTHEST / radius)
        in_front = ~(dot(points, first.u) >= first.beta**2)
        for i in range(len(fails)):
            found = (problem.g(points[:, i]) * origin < 0) & in_front[i] & ~fails[i]
            starts[:, i, found] = points[:, i, found]
            fails[i] |= found
    return starts, fails, len(FAR_PROBES) * len(fails)


def _mark_steps(problem: Problem, end: Search, on_piece: Search, origin: Array) -> Search:
    """Where a search led nowhere though g changes sign at a piece, keep the piece's point."""
    aim = on_piece.u * np.abs(on_piece.beta) / length(on_piece.u)
    beyond, crossed = aim, np.zeros(problem.size, bool)
    factors = 1 + 1e-6, 1 + 1e-4, 1.01  # the part beyond a step may be very thin
    for factor in factors:
        changed = (problem.g(aim[:, 0] * factor) > 0) != (origin > 0)
        beyond, crossed = np.where(changed, aim * factor, beyond), crossed | changed
    lost = ~(np.abs(end.gap) < 0.02) | (length(end.u) > 1.02 * length(on_piece.u))
    step = crossed & lost & np.isfinite(on_piece.beta)
    return Search(
        np.where(step, beyond, end.u),
        np.where(step, np.nan, end.beta),
        np.where(step, 0.0, end.gap),
        end.evaluations + len(factors) * np.isfinite(on_piece.beta),
    )
