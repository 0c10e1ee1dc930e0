"""Minimising a portfolio's penalty within bounds, for all groups at once.

Levenberg-Marquardt steps in coordinates scaled to the bounds. A floor on beta is held by an
augmented Lagrangian. Where a design equation takes the larger of two combinations the optimum
may lie on a kink, which no derivative describes, so a stalled group ends with a direct search.
"""

from __future__ import annotations

import itertools
from dataclasses import dataclass

import numpy as np

from reliab.calibration.portfolio import Portfolio
from reliab.probability.arrays import Array
from reliab.probability.work import one_by_one

FLOOR_TOLERANCE = 1e-6
_ITERATIONS = 80
_AIM_STEP = 1e-6


def slopes(portfolio: Portfolio, x: Array, beta: Array, wanted: Array | None = None) -> Array:
    """d beta / d constant in each case, for a constant scaled to its bounds."""
    values, low, high = map(portfolio.values, (x, portfolio.lower, portfolio.upper))
    span, unit = high - low, np.eye(len(values))[:, :, None]  # a held constant has no span
    if portfolio.noisy:
        ahead, behind = (np.clip(values + s * span, low, high) - values for s in (0.02, -0.02))
        moved = portfolio.betas(values + np.concatenate([unit * ahead, unit * behind]), wanted)
        return (
            (moved[: len(values)] - moved[len(values) :])
            * span
            / np.maximum(ahead - behind, 1e-300)
        )
    step = np.where(values + 1e-6 * span <= high, 1e-6, -1e-6)
    return portfolio.changes(values, values + unit * step * span, beta, wanted) / step


def aim_slopes(portfolio: Portfolio, x: Array) -> tuple[Array | float, Array | float]:
    """The same for the target and for the floor."""
    if portfolio.aims_of is None:
        return 0.0, 0.0
    values, low, high = map(portfolio.values, (x, portfolio.lower, portfolio.upper))
    cases, of_target, of_floor = (
        np.arange(len(portfolio.group)),
        np.zeros(values.shape),
        np.zeros(values.shape),
    )
    here = portfolio.aims_of(cases, values)
    for constant, step in enumerate(_AIM_STEP * np.eye(len(values))):
        there = portfolio.aims_of(cases, values + step[:, None] * (high - low))
        of_target[constant] = (there.target - here.target) / _AIM_STEP
        if there.floor is not None and here.floor is not None:
            of_floor[constant] = (there.floor - here.floor) / _AIM_STEP
    return np.nan_to_num(of_target), np.nan_to_num(of_floor)


def normal_matrix(portfolio: Portfolio, jacobian: Array, weights: Array) -> Array:
    """J' W J for each group, over its factors."""
    count, size = portfolio.lower.shape
    matrix = np.zeros(count * size * size)
    for c, d in itertools.product(range(len(jacobian)), repeat=2):
        place = (portfolio.group * size + portfolio.slot[c]) * size + portfolio.slot[d]
        matrix += np.bincount(place, weights * jacobian[c] * jacobian[d], len(matrix))
    return matrix.reshape(count, size, size)


@dataclass(eq=False)
class Descent:
    """The state of the search: the factors ``x``, and ``beta`` in each case at them.

    The portfolio's aims are kept at ``x`` too.
    """

    portfolio: Portfolio
    x: Array
    beta: Array

    def __post_init__(self) -> None:
        p = self.portfolio = self.portfolio.at(self.x)
        self.span = p.upper - p.lower
        self.multiplier, self.stiffness = np.zeros(len(p.group)), np.full(p.groups, 10.0)
        self.converged = np.zeros(p.groups, bool)

    @property
    def share(self) -> Array:
        """Each case's share of its group's weight."""
        p = self.portfolio
        return p.weight / p.total(p.weight)[p.group]

    def run(self) -> None:
        p, active = self.portfolio, np.isfinite(self.merit(self.beta))
        tolerance = 5e-3 if p.noisy else FLOOR_TOLERANCE
        for _ in range(14):
            self.descend(active)
            if p.floor is None:
                return
            pull = np.nan_to_num(self._pull(self.beta))
            change = -p.least(-np.abs(pull - self.multiplier)) / self.stiffness
            self.multiplier = np.where(active[p.group], pull, self.multiplier)
            active &= change > tolerance
            self.stiffness = np.minimum(self.stiffness * 4, 1e3 if p.noisy else 1e6)
            if not active.any():
                return

    def _pull(self, beta: Array, aimed: Portfolio | None = None) -> Array:
        """The force with which the floor pushes each case up."""
        p = aimed or self.portfolio
        if p.floor is None:
            return np.zeros_like(beta)
        gap = beta - p.floor - 2 * FLOOR_TOLERANCE
        return np.maximum(self.multiplier - self.stiffness[p.group] * gap, 0)

    def merit(self, beta: Array, x: Array | None = None) -> Array:
        """Of the betas that belong to the present factors, or to ``x``."""
        p = self.portfolio if x is None else self.portfolio.at(x)
        held = p.total(self._pull(beta, p) ** 2) / (2 * self.stiffness)
        return np.nan_to_num(p.cost(beta) + held, nan=np.inf, posinf=np.inf)

    def attempt(self, steps: Array, wanted: Array) -> Array:
        """Move each wanted group by the best of these steps that helps, and say which moved."""
        p = self.portfolio
        trials = np.clip(self.x + steps * self.span, p.lower, p.upper)
        best, moved = self.merit(self.beta), np.zeros(p.groups, bool)
        for x, beta in zip(trials, p.betas(p.values(trials), wanted), strict=True):
            better = wanted & ((merit := self.merit(beta, x)) < best)
            self.x, self.beta = (
                np.where(better[:, None], x, self.x),
                np.where(better[p.group], beta, self.beta),
            )
            best, moved = np.where(better, merit, best), moved | better
        self.portfolio = p.at(self.x)
        return moved

    def quadratic(self, wanted: Array) -> tuple[Array, Array]:
        """The merit's gradient and Gauss-Newton matrix, without the factors that a bound holds."""
        p, size = self.portfolio, self.x.shape[1]
        jacobian = np.nan_to_num(slopes(p, self.x, self.beta, wanted))
        _, slope, curvature = map(np.nan_to_num, p.penalty(self.beta - p.target))
        pull = np.nan_to_num(self._pull(self.beta))
        # Far above the target Lind's penalty is straight, and would suggest an endless step.
        curvature = np.maximum(
            curvature, slope / np.maximum(np.nan_to_num(self.beta - p.target), 0.5)
        )
        force = (self.share * slope - pull) * jacobian
        gradient = np.bincount(
            (p.group * size + p.slot).ravel(), force.ravel(), self.x.size
        ).reshape(self.x.shape)
        of_target, of_floor = aim_slopes(p, self.x)
        matrix = normal_matrix(p, jacobian - of_target, self.share * curvature)
        if p.floor is not None:
            matrix += normal_matrix(p, jacobian - of_floor, self.stiffness[p.group] * (pull > 0))
        if p.aims_of is not None:
            gradient += self._slope_through_aims()
        free = ~(((self.x <= p.lower) & (gradient > 0)) | ((self.x >= p.upper) & (gradient < 0)))
        return gradient * free, matrix * free[:, :, None] * free[:, None, :]

    def _slope_through_aims(self) -> Array:
        """What the merit gains from the aims' moving with each factor, while the betas stay."""
        slope = np.zeros(self.x.shape)
        for factor, step in enumerate(_AIM_STEP * np.eye(self.x.shape[1])):
            ahead, behind = (self.merit(self.beta, self.x + s * step * self.span) for s in (1, -1))
            known = np.isfinite(ahead) & np.isfinite(behind)
            slope[known, factor] = (ahead[known] - behind[known]) / (2 * _AIM_STEP)
        return slope

    def descend(self, wanted: Array, *, roughly: bool = False) -> None:
        p, active, stalled = self.portfolio, wanted.copy(), np.zeros_like(wanted)
        damping, small = np.full(p.groups, 1e-6), 1e-4 if p.noisy or roughly else 1e-7
        for _ in one_by_one(range(8 if roughly else _ITERATIONS), "steps at most"):
            gradient, matrix = self.quadratic(active)
            step = _damped_step(gradient, matrix, np.full(p.groups, 1e-7))
            promised = -np.sum(gradient * step, axis=1)
            active &= (np.abs(step).max(axis=1) > small) & (
                promised > 1e-11 * self.merit(self.beta)
            )
            waiting = active.copy()
            for _ in range(9):
                if waiting.any():
                    waiting &= ~self.attempt(_damped_step(gradient, matrix, damping)[None], waiting)
                    damping = np.where(waiting, np.maximum(damping * 12, 1e-3), damping)
            # Heavy damping means that the derivatives mislead here.
            stalled |= (waiting | (active & (damping > 30))) & (
                promised > 1e-8 * self.merit(self.beta)
            )
            active, damping = active & ~waiting & ~stalled, np.maximum(damping / 8, 1e-9)
            if not active.any():
                break
        self.converged = np.where(wanted, ~active, self.converged)
        if not (p.noisy or roughly) and (stalled | active).any():
            self.search_directly(stalled | active)

    def search_directly(self, wanted: Array) -> None:
        """Try steps in ever new directions, longer after a success and shorter after a failure."""
        p, size = self.portfolio, self.x.shape[1]
        generator = np.random.default_rng(0)
        reach, active, drift = np.full(p.groups, 1e-2), wanted.copy(), np.zeros(self.x.shape)
        for _ in one_by_one(range(150), "further steps at most"):
            gradient, matrix = self.quadratic(active)
            scales, axes = np.linalg.eigh(matrix)
            # Directions are drawn from the penalty's own ellipsoid, so they follow its valleys.
            lengths = np.sqrt(
                np.maximum(scales[:, -1:], 1e-12)
                / np.maximum(scales, 1e-4 * scales[:, -1:] + 1e-12)
            )
            draws = (
                generator.standard_normal((2 * size, 1, size))
                * lengths
                / lengths.max(axis=1, keepdims=True)
            )
            steps = np.einsum("gij,tgj->tgi", axes, draws) * reach[:, None]
            newton = _damped_step(gradient, matrix, np.full(p.groups, 1e-6))
            before = self.x
            moved = self.attempt(
                np.concatenate([steps, -steps, [drift, 3 * drift, newton, newton / 8]]), active
            )
            drift = 0.7 * drift + (self.x - before) / self.span
            reach = np.where(moved, np.minimum(reach * 1.2, 0.1), reach / 2.5)
            active &= reach > 1e-7
            if not active.any():
                break
        self.converged = np.where(wanted, ~active | (reach < 1e-4), self.converged)


def _damped_step(gradient: Array, matrix: Array, damping: Array) -> Array:
    diagonal = np.einsum("gii->gi", matrix)
    added = damping[:, None] * diagonal + 1e-14 * diagonal.max(axis=1, keepdims=True) + 1e-300
    return -np.linalg.solve(
        matrix + added[:, :, None] * np.eye(gradient.shape[1]), gradient[..., None]
    )[..., 0]
