"""Where failure is likeliest at several times, given the readings: the places to sample.

The searches are auto's own, made in the space in which a mode of the readings is standard normal.
That holds only near the mode, so each point then moves to where the readings themselves put it.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from reliab.methods import importance, subset
from reliab.methods.assessment.case import Case
from reliab.methods.assessment.least_squares import LONG_STEP, SHORT_STEP, likeliest, slopes
from reliab.methods.assessment.modes import Spots
from reliab.methods.assessment.schedule import report_years
from reliab.methods.design_points import DesignPoints, find_design_points
from reliab.methods.estimate import Event
from reliab.probability.arrays import Array, floats, length
from reliab.probability.distributions.composed import Constant
from reliab.probability.limit_states import LimitState, Observed
from reliab.probability.problem import Problem

#: So many times are searched: few if g is linear in time, and else every year up to the most.
FEW_TIMES, MOST_TIMES = 6, 120
#: In stds. Points are put between those of two times that lie further apart.
FARTHEST_APART, MOST_BETWEEN = 1.2, 8
#: In stds from the surface: a misfit of one, and what still counts as on it.
_LEEWAY, _NEAR = 0.03, 0.3
#: Of a subset simulation that looks for what the searches have missed.
_CHECK_SAMPLES, _CHECK_BUDGET, _UNSERVED_SHARE = 2000, 60_000, 0.02


@dataclass(frozen=True, eq=False)
class Found:
    u: Array  # (variables, points)
    times: Array  # of each point
    evaluations: int = 0

    def __add__(self, other: Found) -> Found:
        times = np.append(self.times, other.times)
        return Found(np.hstack([self.u, other.u]), times, self.evaluations + other.evaluations)

    @classmethod
    def nothing(cls, case: Case) -> Found:
        return cls(np.empty((len(case.names), 0)), np.empty(0))


def searched_together(problem: Problem, cases: Sequence[Case]) -> dict[int, DesignPoints]:
    """The first search of each case without readings, by its number. That is quicker in a batch."""
    times = {i: _times(case) for i, case in enumerate(cases) if not case.likelihood}
    if not times:
        return {}
    counts = list(map(len, times.values()))
    batch = problem.take(np.repeat(list(times), counts))
    event = _event(batch.limit_state, batch.given)
    points = _roughly(_at_times(batch, cases[0].time, np.concatenate(list(times.values())), event))
    stops = np.cumsum(counts).tolist()
    parts = zip(times, counts, stops, strict=True)
    return {number: points.take(slice(stop - count, stop)) for number, count, stop in parts}


def of_failure(
    case: Case,
    modes: Spots,
    branches: Array,
    generator: np.random.Generator,
    searched: DesignPoints | None,
) -> Found:
    """``branches`` are starts from which other ways to explain the readings may be reached."""
    g = case.problem.limit_state
    found = _search(case, _event(g, case.given), _times(case), modes, generator, searched)
    found = sum(_between_times(case, found), found)
    found = _moved_to_readings(case, found, modes, g, case.given)
    for time in np.unique(_times(case)[[0, -1]]) if branches.size else ():
        u = np.zeros((len(case.names), branches.shape[1]))
        u[case.once] = branches
        starts = Found(u, np.full(u.shape[1], time))
        found += _on_surface(
            case, _moved_to_readings(case, starts, modes, g, case.given, SHORT_STEP)
        )
    return found


def _on_surface(case: Case, found: Found) -> Found:
    """Without the points that have stopped short of it."""
    known = case.at_time(found.times[:, None])

    def g(u: Array) -> Array:
        return np.broadcast_to(case.problem.g_at(case.problem.physical(u, known)), u.shape[1:])[
            None
        ]

    (margin,), jacobian = slopes(g, found.u)
    is_near = np.abs(margin) < _NEAR * length(jacobian[:, 0].T)
    return Found(found.u[:, is_near], found.times[is_near], found.evaluations)


def of_given(case: Case, modes: Spots, generator: np.random.Generator) -> Found:
    """On the edge of the observation, whichever side of that is the rarer."""
    if case.given is None:
        return Found.nothing(case)
    found = _search(case, case.given, floats([case.survived]), modes, generator)
    return _moved_to_readings(case, found, modes, case.given, within=None)


def _times(case: Case) -> Array:
    """The ends of the first year and the last, and of others that lie closer at the start."""
    if case.lifetime is None:
        return np.zeros(1)
    years = report_years(case.survived, float(case.lifetime.years))
    most = FEW_TIMES if case.is_linear_in(case.time) else MOST_TIMES
    if len(years) <= most:
        return years
    return years[np.unique(np.rint(np.linspace(0, 1, most) ** 1.3 * (len(years) - 1)).astype(int))]


def _event(g: LimitState, given: LimitState | None) -> LimitState:
    return Observed(g, given) if given else g


def _roughly(problem: Problem) -> DesignPoints:
    """A place to sample needs few digits."""
    return find_design_points(problem, axes=128, corners=True, tolerance=1e-3, iterations=25)


def _between_times(case: Case, found: Found) -> Iterator[Found]:
    """Points on the way from one time's nearest to the next one's, where that way is long."""
    for earlier, later in itertools.pairwise(np.unique(found.times).tolist()):
        of_earlier, of_later = (found.u[:, found.times == time] for time in (earlier, later))
        end = of_later[:, [np.argmin(length(of_later))]]
        ways = length((of_earlier - end)[case.once])
        start = of_earlier[:, [np.argmin(ways)]]
        steps = int(min(ways.min() / FARTHEST_APART + 1, later - earlier, MOST_BETWEEN))
        shares = np.arange(1, steps) / steps
        yield Found(start + shares * (end - start), earlier + shares * (later - earlier))


def _search(
    case: Case,
    event: LimitState,
    times: Array,
    modes: Spots,
    generator: np.random.Generator,
    searched: DesignPoints | None = None,
) -> Found:
    found = Found.nothing(case)
    scouted = {times[0], times[-1]}
    for mode in range(len(modes)):
        centre, root = _in_all_variables(case, modes, mode)
        problem = _at_times(case.problem, case.time, times, event)
        problem = _seen_from(problem, centre, root) if case.likelihood else problem
        points = searched or _roughly(problem)
        found = replace(found, evaluations=found.evaluations + int(points.evaluations.sum()))
        for number, time in enumerate(times.tolist()):
            rows, are_exact = points.distinct(number)
            watched = _Watched(problem.take(number))
            if time in scouted:
                watched.survival = bool(watched.margin(np.zeros((problem.dimension, 1)))[0] <= 0)
                rows = importance.centres_of(watched, rows, are_exact, generator)
            is_small = problem.dimension - bool(case.lifetime) <= importance.SCOUTED_DIMENSIONS
            if time == times[-1] and not (is_small or points.foreseen[number]):
                rows = np.vstack([rows, *_missed(watched, rows, generator)])
            u = centre[:, None] + np.einsum("ij,pj->ip", root, rows)
            found += Found(u, np.full(len(rows), time), watched.evaluations)
    return found


def _at_times(problem: Problem, time: str, times: Array, event: LimitState) -> Problem:
    """A time-invariant problem for each of the ``times``, with the loads of one block."""
    variables = {**problem.variables, time: Constant(times)} if time else problem.variables
    plain = replace(problem, history=None, given=None)
    return replace(plain, variables=variables, limit_state=event, size=len(times))


def _in_all_variables(case: Case, modes: Spots, mode: int) -> tuple[Array, Array]:
    centre, root = np.zeros(len(case.names)), np.eye(len(case.names))
    centre[case.once] = modes.centres[:, mode]
    root[np.ix_(case.once, case.once)] = modes.roots[mode]
    return centre, root


def _seen_from(problem: Problem, centre: Array, root: Array) -> Problem:
    """The problem of w, where u = centre + root w."""
    factor = np.eye(len(root)) if problem.cholesky is None else problem.cholesky
    shift = np.einsum("ij,j->i", factor, centre)
    return replace(problem, cholesky=np.einsum("ij,jk->ik", factor, root), shift=shift)


class _Watched(Event):
    """It keeps the points of its last call that lay in the event."""

    inside: Array

    def margin(self, u: Array) -> Array:
        margin = super().margin(u)
        self.inside = u[:, margin <= 0]
        return margin


def _missed(event: _Watched, centres: Array, generator: np.random.Generator) -> list[Array]:
    """The heart of what a subset simulation finds in front of all the centres, if it does."""
    subset.simulate(event, generator, _CHECK_SAMPLES, event.evaluations + _CHECK_BUDGET)
    unserved = event.inside
    for centre in centres:
        unserved = importance.not_behind(unserved, centre)
    is_much = unserved.shape[1] > _UNSERVED_SHARE * event.inside.shape[1]
    return [unserved.mean(axis=1)] if is_much else []


def _moved_to_readings(
    case: Case,
    found: Found,
    modes: Spots,
    surface: LimitState,
    within: LimitState | None,
    longest_step: float = LONG_STEP,
) -> Found:
    """The likeliest point on the ``surface`` near each, and ``within`` an observation."""
    if not case.likelihood or not found.times.size:
        return found
    problem, known, count = case.problem, case.at_time(found.times[:, None]), 0
    walls = [problem.with_limit_state(each) for each in (surface, within) if each]

    def margins(u: Array) -> Array:
        nonlocal count
        count += u[0].size
        x = problem.physical(u, known)
        return np.stack([np.broadcast_to(wall.g_at(x), u.shape[1:]) for wall in walls])

    root = _in_all_variables(case, modes, 0)[1]
    in_stds = np.einsum("smi,ij->msj", slopes(margins, found.u)[1], root)
    steepness = np.linalg.norm(in_stds, axis=2, keepdims=True)

    def misfits(u: Array) -> Array:
        beside = np.where(steepness > 0, margins(u) / steepness / _LEEWAY, 0.0)
        return np.concatenate([case.misfits(u[case.once]), beside[:1], np.maximum(beside[1:], 0)])

    # A point beyond a step in g has no slope to keep it there.
    moved = np.where(steepness[0, :, 0] > 0, likeliest(misfits, found.u, longest_step), found.u)
    return Found(moved, found.times, found.evaluations + count)
