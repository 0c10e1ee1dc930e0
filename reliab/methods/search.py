"""The search for a design point: the point of g = 0 nearest to the origin of normal space."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from reliab.probability.arrays import Array, dot, floats, length, pick
from reliab.probability.functions import difference_step
from reliab.probability.problem import Problem

_HALVINGS = 12
#: Searches start this far off the origin: by symmetry one from it may have no slope, or end on
#: a saddle.
NUDGE = 1e-3


def scattered(dimension: int) -> Array:
    """A number between -1 and 1 for each variable, in no pattern that a limit state would share."""
    return np.cos(1.0 + 2.4 * np.arange(dimension))


@dataclass(frozen=True, eq=False)
class Search:
    """Where each search ended. ``beta`` is NaN unless it converged."""

    u: Array
    beta: Array
    gap: Array  # g / |grad g|: the distance still to go to the surface
    evaluations: Array

    @classmethod
    def blank(cls, shape: tuple[int, ...]) -> Search:
        """No ends yet, for points of this shape."""
        nothing = np.full(shape[1:], np.nan)
        return cls(np.zeros(shape), nothing, nothing.copy(), np.zeros(shape[1:], int))

    def put(self, start: Array | int, case: Array, found: Search) -> None:
        """Fill in these pairs of a start and a case."""
        for whole, part in zip(vars(self).values(), vars(found).values(), strict=True):
            whole[..., start, case] = part


@dataclass(frozen=True, eq=False)
class Known:
    """Each case's design point, or NaN. A search that aims ``within`` so many stds of it ends."""

    u: Array
    beta: Array
    within: Array

    def take(self, cases: Array) -> Known:
        return Known(self.u.take(cases, axis=1), self.beta[cases], pick(self.within, cases))


def rackwitz_fiessler(
    problem: Problem, start: Array, tolerance: float, iterations: int, known: Known | None = None
) -> Search:
    """Search from ``start``, of shape (variables, cases), in all cases at once.

    Each step goes to the nearest point of the linearised surface (Hasofer and Lind 1974,
    Rackwitz and Fiessler 1978):

        step = alpha g / |grad g| - relaxation (u - alpha (alpha . u)),   alpha = -grad g / |grad g|

    The plain method has relaxation 1 and converges at the rate beta x curvature, or cycles. Here
    a secant estimate of that rate sets the relaxation, and a line search on the merit
    |u|^2 / 2 + c |g| (Zhang and Der Kiureghian 1995) halves any step that does not help.
    Cases leave the working arrays as they finish. A noisy g is searched as closely as it can be.
    """
    size = start.shape[1]
    found = Search.blank(start.shape)
    point = _Point.at(problem, start)
    cases, used = np.arange(size), np.ones(size, int)
    relaxation, best, stalled = np.ones(size), point.residual, np.zeros(size, bool)
    for iteration in range(iterations + 1):
        # Rounding in g can stall the line search just short of the tolerance; beta's error is
        # of second order in the sideways distance, so such a point is still an answer.
        converged = (point.residual < tolerance**2) | (stalled & point.close(tolerance))
        noise = problem.limit_state.noise()
        if noise is not None:
            converged |= point.within_noise(noise, tolerance, leeway=np.where(stalled, 3, 1))
        done = converged | stalled | ~np.isfinite(point.residual) | (iteration == iterations)
        if known:
            joins = ~done & (length(point.aim - known.u) < known.within)
            done |= joins
        # An expression costs less to evaluate again than to take apart; a function may not.
        leaving = done.any() if noise is not None else done.sum() * 8 > len(done)
        if done.all() or leaving or stalled.any() or iteration > 20:
            finished = cases[done]
            found.u[:, finished], found.gap[finished] = point.u[:, done], point.gap[done]
            found.beta[finished] = np.where(converged, point.along + point.gap, np.nan)[done]
            found.evaluations[finished] = used[done]
            if known:
                found.u[:, cases[joins]], found.gap[cases[joins]] = known.u[:, joins], 0.0
                found.beta[cases[joins]] = known.beta[joins]
            if done.all():
                break
            left = np.flatnonzero(~done)
            known = known and known.take(left)
            problem, point = problem.take(left), point.take(left)
            cases, used, relaxation, best = cases[left], used[left], relaxation[left], best[left]
            done = done[left]
        moved, fraction, tries = _line_search(problem, point, relaxation, best, done)
        stalled, used = (fraction == 0) & ~done, used + tries
        relaxation = _secant_relaxation(point, moved, relaxation, fraction)
        point, best = moved, np.minimum(best, moved.residual)
    return found


@dataclass(eq=False)
class _Point:
    """An iterate, split along alpha and across it."""

    u: Array
    g: Array
    slope: Array  # |grad g|
    alpha: Array
    along: Array
    across: Array
    gap: Array
    residual: Array  # the squared length of the plain step; zero at a design point

    @classmethod
    def at(cls, problem: Problem, u: Array) -> _Point:
        g, gradient = problem.gradient(u)
        slope = length(gradient)
        alpha = gradient / -slope
        along, gap = dot(alpha, u), g / slope
        across = u - along * alpha
        return cls(u, g, slope, alpha, along, across, gap, gap * gap + dot(across, across))

    @property
    def aim(self) -> Array:
        """The nearest point of the linearised surface."""
        return floats((self.along + self.gap) * self.alpha)

    def close(self, tolerance: float) -> Array:
        return (np.abs(self.gap) < 10 * tolerance) & (self.residual < tolerance)

    def within_noise(self, noise: Array, tolerance: float, leeway: Array) -> Array:
        """Whether noise explains what is left to go: in g, and through alpha also sideways."""
        alpha_error = np.sqrt(len(self.u)) * noise / difference_step(noise)
        sideways = 2 * leeway * (1 + np.abs(self.along)) * alpha_error
        on_surface = np.abs(self.gap) < np.maximum(5 * leeway * noise, tolerance)
        return on_surface & (self.residual < sideways**2)

    def take(self, index: Array) -> _Point:
        return _Point(*(value.take(index, axis=-1) for value in vars(self).values()))

    def put(self, index: Array, other: _Point) -> None:
        for mine, theirs in zip(vars(self).values(), vars(other).values(), strict=True):
            mine[..., index] = theirs


def _line_search(
    problem: Problem, point: _Point, relaxation: Array, best: Array, waiting: Array
) -> tuple[_Point, Array, Array]:
    """The next iterate, the fraction of the step taken (0 if none helps) and the tries made.

    Cases that are ``waiting`` have finished, and stay where they are.
    """
    step = point.gap * point.alpha - relaxation * point.across
    squared, stride = dot(point.u, point.u), length(step)
    radius = np.sqrt(squared)
    fraction = np.minimum(1, (radius + 8) / stride)  # a leap into a flat tail loses the slope
    penalty = 2 * np.maximum(radius, np.abs(point.along + fraction * point.gap)) / point.slope
    merit = squared / 2 + penalty * np.abs(point.g)
    if (noise := problem.limit_state.noise()) is not None:
        merit += 3 * penalty * point.slope * noise  # a step may look this much worse by chance

    def helps(trial: _Point, index: Array | slice) -> Array:
        lower = dot(trial.u, trial.u) / 2 + penalty[index] * np.abs(trial.g) < merit[index]
        closing_in = (trial.residual < best[index] / 4) & (point.residual[index] < 1)
        return (lower | closing_in) & np.isfinite(trial.residual)

    moved = _Point.at(problem, np.where(waiting, point.u, point.u + fraction * step))
    tries = (~waiting).astype(int)
    retry = np.flatnonzero(~helps(moved, slice(None)) & ~waiting)
    for _ in range(_HALVINGS):
        if not retry.size:
            break
        fraction[retry] /= 2
        tries[retry] += 1
        u = point.u[:, retry] + fraction[retry] * step[:, retry]
        trial = _Point.at(problem.take(retry), u)
        moved.put(retry, trial)
        retry = retry[~helps(trial, retry)]
    if retry.size:
        fraction[retry] = 0
        moved.put(retry, point.take(retry))
    return moved, fraction, tries


def _secant_relaxation(old: _Point, new: _Point, relaxation: Array, fraction: Array) -> Array:
    """The relaxation that would have cancelled the last sideways offset.

    It says nothing while the step was mostly towards the surface. It stays positive, so that a
    saddle point repels the search.
    """
    sideways = dot(old.across, old.across)
    shrinkage = 1 - dot(new.across, old.across) / sideways
    secant = np.where(shrinkage > 0, relaxation * fraction / shrinkage, 2 * relaxation)
    return np.where(old.gap * old.gap < sideways, np.clip(secant, 0.02, 10), relaxation)


def corner_search(problem: Problem, start: Array, iterations: int = 60) -> Search:
    """Approach the nearest point of a failure region that has a corner there.

    Haugazeau's (1968) method projects the origin on the intersection of two half-spaces: the one
    beyond the current point, which sums up all earlier steps, and the newest linearisation. It
    converges on a convex region but proves nothing, so its points only serve to centre samples.
    """
    u, beyond = start.copy(), np.zeros_like(start)
    for _ in range(iterations):
        point = _Point.at(problem, u)
        reach = point.along + point.gap  # the linearisation fails where alpha . v >= reach
        squared, overlap = dot(beyond, beyond), dot(beyond, point.alpha)
        sideways = point.alpha - beyond * (overlap / squared)
        corner = beyond + sideways * ((reach - overlap) / dot(sideways, sideways))
        target = np.where(reach * overlap >= squared, reach * point.alpha, corner)
        target = np.where(reach <= overlap, beyond, target)
        usable = length(target) < 60
        beyond = np.where(usable, target, beyond)
        u = np.where(usable, target, u)
    size = u.shape[1]
    return Search(
        u, np.full(size, np.nan), _Point.at(problem, u).gap, np.full(size, iterations + 1)
    )
