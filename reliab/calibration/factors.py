"""Calibrating a portfolio's factors, and saying when the result is not a plain solution."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reliab.calibration.descent import Descent, aim_slopes, normal_matrix, slopes
from reliab.calibration.portfolio import Portfolio
from reliab.calibration.roots import roots
from reliab.errors import listed
from reliab.methods.result import OK, texts
from reliab.probability.arrays import Array

#: Below these eigenvalues of the factors' correlation matrix, a combination of them is taken to
#: be undetermined (for an exact and for a sampled beta), or only weakly determined.
UNDETERMINED, UNDETERMINED_IF_NOISY, WEAK = 1e-8, 3e-4, 1e-4
#: Up to this many factors, every way of rounding them up or down is tried.
ROUNDED_TOGETHER = 8


@dataclass(frozen=True, eq=False)
class Factors:
    """``x`` is (groups, factors), NaN where there is no solution; ``beta`` is for each case."""

    x: Array
    beta: Array
    status: Array
    note: Array


def calibrate(
    portfolio: Portfolio, start: Array, names: Sequence[str], *, near: bool = False
) -> Factors:
    """Solve each group. If ``start`` is known to be ``near`` the solution, no other is tried."""
    p = portfolio
    if p.is_root:
        root = roots(p, near=near)
        x = root.value[:, None]
        return Factors(x, p.betas(p.values(x)[None])[0], root.status, root.note)
    start = np.clip(np.where(np.isnan(start), (p.lower + p.upper) / 2, start), p.lower, p.upper)
    tied = np.zeros(p.groups, bool)
    if not near:
        start, tied = _best_start(p, start)
    descent = Descent(p, start, p.betas(p.values(start)[None])[0])
    descent.run()
    solution = _diagnosed(descent, names)
    tied &= solution.status == OK
    solution.status[tied] = "several_solutions"
    solution.note[tied] = "another value is as good; this is the lowest. Narrow the bounds"
    return solution


def _best_start(p: Portfolio, stated: Array) -> tuple[Array, Array]:
    """The best of several points spread between the bounds, and where another is as good.

    A kinked design equation gives a local optimum for each way in which its combinations can
    share the cases. So there the points are first followed downhill, as they are where a
    single factor's penalty shows more than one valley.
    """
    spread = np.modf(0.5 + np.arange(7)[:, None] * np.sqrt(2 + np.arange(stated.shape[1]) * 1.1))[0]
    starts = np.concatenate(
        [[stated], p.lower + (0.05 + 0.9 * spread[:, None]) * (p.upper - p.lower)]
    )
    copies = p.repeated(len(starts))
    x = starts.reshape(-1, stated.shape[1])
    descent = Descent(copies, x, copies.betas(copies.values(x)[None])[0])
    merit: Array = descent.merit(descent.beta).reshape(len(starts), -1)
    valleys = np.zeros(p.groups, bool)
    if stated.shape[1] == 1 and not p.noisy:
        valleys = _has_a_ridge(starts[..., 0], merit)
    followed = valleys | (p.kinked and not p.noisy)
    if followed.any():
        descent.descend((np.isfinite(merit) & followed).ravel(), roughly=True)
        merit = descent.merit(descent.beta).reshape(merit.shape)
    found, groups = descent.x.reshape(starts.shape), np.arange(p.groups)
    best = np.argmax(merit <= merit.min(axis=0) * (1 + 1e-6), axis=0)
    as_good = merit <= merit.min(axis=0) * (1 + 1e-4) + 1e-8
    lowest = np.where(as_good, found[..., 0], np.inf)
    reach = np.where(as_good, found[..., 0], -np.inf).max(axis=0) - lowest.min(axis=0)
    tied = valleys & (reach > 0.02 * (p.upper - p.lower)[:, 0])
    return found[np.where(tied, lowest.argmin(axis=0), best), groups], tied


def _has_a_ridge(x: Array, merit: Array) -> Array:
    """Whether, for each group, some trial is clearly worse than others on both sides of it."""
    ordered = np.take_along_axis(merit, np.argsort(x, axis=0), axis=0)
    best_before = np.minimum.accumulate(ordered)
    best_after = np.minimum.accumulate(ordered[::-1])[::-1]
    ridges = ordered > np.maximum(best_before, best_after) * (1 + 1e-3)
    return np.asarray(ridges.any(axis=0))


def _diagnosed(descent: Descent, names: Sequence[str]) -> Factors:
    p, x, beta, used = descent.portfolio, descent.x, descent.beta, descent.portfolio.used
    bound = used & (np.minimum(x - p.lower, p.upper - x) < 1e-6 * descent.span)
    looseness, direction = _least_determined(descent)
    lowest, highest = p.least(beta - p.target), -p.least(p.target - beta)
    shortfall, slack = p.shortfall(beta), 0.02 if p.noisy else 1e-4
    status, note = texts(p.groups, OK), texts(p.groups)
    lost = ~descent.converged | np.isnan(lowest)
    for g in np.flatnonzero(
        lost
        | bound.any(axis=1)
        | (shortfall > slack)
        | (looseness < max(WEAK, UNDETERMINED_IF_NOISY * p.noisy))
    ):
        held = listed(f"{names[j]} = {x[g, j]:g}" for j in np.flatnonzero(bound[g]).tolist())
        tied = listed(itertools.compress(names, np.abs(direction[g]) > 0.05))
        if lost[g]:
            status[g], note[g] = "not_converged", "a case has no beta, or the search did not settle"
        elif shortfall[g] > slack:
            status[g], note[g] = (
                "unreachable",
                f"within the bounds a case stays {shortfall[g]:.3f} below the floor",
            )
        elif held and (lowest[g] > slack or highest[g] < -slack) and p.floor is None:
            side = "above" if lowest[g] > 0 else "below"
            status[g], note[g] = (
                "unreachable",
                f"every case stays {side} its target, even with {held}",
            )
        elif looseness[g] < (UNDETERMINED_IF_NOISY if p.noisy else UNDETERMINED):
            status[g] = "not_identifiable"
            note[g] = f"other values of {tied} give the same betas. Fix one, or add other cases"
        elif held:
            status[g], note[g] = "at_bound", f"{held} rests on a bound; the optimum lies beyond it"
        else:
            note[g] = f"the cases only weakly tell {tied} apart"
    unsolved = np.isin(status, ("not_converged", "unreachable"))
    return Factors(
        np.where(unsolved[:, None] | ~used, np.nan, x),
        np.where(unsolved[p.group], np.nan, beta),
        status,
        note,
    )


def _least_determined(descent: Descent) -> tuple[Array, Array]:
    """The least eigenvalue and its vector, of the correlations among the factors' effects."""
    p = descent.portfolio
    of_misses = np.nan_to_num(slopes(p, descent.x, descent.beta)) - aim_slopes(p, descent.x)[0]
    matrix = normal_matrix(p, of_misses, descent.share)
    size = np.sqrt(np.einsum("gii->gi", matrix))
    size = np.where(size > 1e-4, size, np.inf)  # a factor that moves no beta is undetermined
    matrix = matrix / size[:, :, None] / size[:, None, :] + ~p.used[:, :, None] * np.eye(
        size.shape[1]
    )
    values, vectors = np.linalg.eigh(matrix)
    return values[:, 0], vectors[:, :, 0]


def rounded(portfolio: Portfolio, x: Array, step: Array) -> tuple[Array, Array]:
    """The best factors among the neighbouring multiples of ``step``, and beta at them.

    Rounding each to its nearest multiple can add up to a poor set, or break the floor. Sets that
    keep the floor come first, and among them the one with the least penalty.
    """
    p, size = portfolio, x.shape[1]
    down, up = np.floor(x / step + 1e-9) * step, np.ceil(x / step - 1e-9) * step
    sides = np.round(
        [np.where(down < p.lower - 1e-9, up, down), np.where(up > p.upper + 1e-9, down, up)], 12
    )
    best = np.where(x - down < up - x, sides[0], sides[1])
    beta = p.betas(p.values(best)[None])[0]

    def rank(factors: Array, betas: Array) -> Array:
        aimed = p.at(factors)
        return np.nan_to_num(aimed.cost(betas) + 1e9 * aimed.shortfall(betas), nan=np.inf)

    for first in [*range(0, size, ROUNDED_TOGETHER)] * (1 + (size > ROUNDED_TOGETHER)):
        block = np.arange(first, min(first + ROUNDED_TOGETHER, size))
        for choice in itertools.product((0, 1), repeat=len(block)):
            trial = best.copy()
            trial[:, block] = sides[choice, :, block].T
            tried = p.betas(p.values(trial)[None])[0]
            better = rank(trial, tried) < rank(best, beta)
            best, beta = (
                np.where(better[:, None], trial, best),
                np.where(better[p.group], tried, beta),
            )
    return best, beta
