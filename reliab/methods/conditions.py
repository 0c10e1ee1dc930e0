"""The search of the regions that several conditions bound together.

No slope of g leads to such a region, and its corner lies on no single comparison's design point.
So each way in which the conditions can turn out is searched as a case of its own.
"""

from __future__ import annotations

import numpy as np

from reliab.methods.method import CACHE_ELEMENTS
from reliab.methods.planes import Planes
from reliab.methods.search import NUDGE, Search
from reliab.methods.streams import stream
from reliab.probability.arrays import Array, chunks, dot, length
from reliab.probability.limit_states import Wall
from reliab.probability.problem import Problem

#: How far, in stds, to step into a region; the second is for one too thin for the first.
_DEPTHS = 0.05, 1e-4
#: Of the points found, a case keeps this many.
_KEPT = 128
#: The most starts for each way, in a wide search.
_STARTS = 32
#: The longest step, in stds: a load's linearisation at the median would lead far too far.
_STRIDE = 1.0
_ITERATIONS = 60
#: The most planes that a search keeps.
_PLANES = 24


def search_conditions(problem: Problem, origin: Array, *, widely: bool) -> Search:
    """Points just across g = 0 from the origin, where g is ``origin``, nearest first.

    A wide search starts on several sides of the origin, as ``a^2 > 6`` holds on more than one.
    """
    count = problem.limit_state.count_ways()
    sides = int(np.clip(_KEPT // count, 1, _STARTS)) if widely else 1
    nudges = NUDGE * stream(0, "conditions").standard_normal((sides, problem.dimension)).T
    ways, starts = np.tile(np.arange(count), sides), np.repeat(nudges, count, axis=1)
    parts = list(chunks(problem.size, CACHE_ELEMENTS // 4 // len(ways))) or [slice(0, 0)]
    found = [_nearest(_enter(problem.take(part), origin[part], ways, starts)) for part in parts]
    columns = zip(*(vars(each).values() for each in found), strict=True)
    return Search(*(np.concatenate(column, axis=-1) for column in columns))


def _enter(problem: Problem, origin: Array, ways: Array, starts: Array) -> Search:
    """Search each way from its start, in every case. ``gap`` is zero where that crossed g = 0."""
    ends = Search.blank((problem.dimension, len(ways), problem.size))
    for depth in _DEPTHS:
        row, case = np.nonzero(np.isnan(ends.gap))
        chosen, safe = problem.take(case), origin[case] > 0
        walls = chosen.limit_state.along(ways[row], np.where(safe, 1.0, -1.0))
        found = _approach(chosen, walls, starts[:, row], safe, depth)
        found.evaluations[:] += ends.evaluations[row, case]
        ends.put(row, case, found)
    return ends


def _approach(
    problem: Problem, walls: list[Wall], start: Array, safe: Array, depth: float
) -> Search:
    """Approach the nearest point that lies ``depth`` behind all the walls.

    Each step linearises the walls, and goes to the nearest point behind all the planes so far
    (Kelley's cutting planes). Of the points at which g itself has changed sign, the last is kept.
    """
    dimension, size = start.shape
    found, cases, u = Search.blank(start.shape), np.arange(size), start
    planes = Planes.empty(dimension, min(2 * dimension + 2, _PLANES), size)
    for _ in range(_ITERATIONS):
        blocked = np.zeros(len(cases), bool)
        for number, wall in enumerate(walls):
            if not wall.side.any():
                continue
            margin, gradient = problem.on_piece(wall.margin).gradient(u)
            margin, gradient = wall.side * margin, wall.side * gradient
            slope = length(gradient)
            inwards, to_go = gradient / -slope, np.minimum(margin / slope + depth, _STRIDE)
            # A margin that is undefined adds no plane, but may once the other walls have pushed.
            planes.add(number, inwards, dot(inwards, u) + to_go, needed=to_go > 0)
            blocked |= (slope == 0) & (margin > 0)
            found.evaluations[cases] += wall.side != 0
        before, u = u, planes.nearest_point()
        crossed = ((problem.g(u) > 0) != safe) & ~blocked
        found.evaluations[cases] += 1
        found.u[:, cases[crossed]], found.gap[cases[crossed]] = u[:, crossed], 0.0
        left = np.flatnonzero((length(u - before) > depth / 4) & ~blocked)
        if not left.size:
            break
        problem, walls = problem.take(left), [wall.take(left) for wall in walls]
        cases, safe, u, planes = cases[left], safe[left], u[:, left], planes.take(left)
    return found


def _nearest(ends: Search) -> Search:
    """The ends that are kept. The first of them carries the evaluations of all."""
    distance = np.where(ends.gap == 0, length(ends.u), np.inf)
    row = np.argsort(distance, axis=0, kind="stable")[:_KEPT]
    case = np.arange(row.shape[1])
    evaluations = np.zeros(row.shape, int)
    evaluations[0] = ends.evaluations.sum(axis=0)
    return Search(ends.u[:, row, case], ends.beta[row, case], ends.gap[row, case], evaluations)
