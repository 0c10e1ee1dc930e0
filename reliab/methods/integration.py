"""Direct integration in log space, for up to four variables."""

from __future__ import annotations

import itertools
from dataclasses import dataclass

import numpy as np
from pydantic import Field

from reliab.errors import InputError
from reliab.methods.design_points import find_design_points
from reliab.methods.frames import turn
from reliab.methods.method import Method
from reliab.methods.noise import noise_of
from reliab.methods.result import OK, Result, texts
from reliab.methods.undefined import UNDEFINED_DRAWS, share_in_words
from reliab.probability.arrays import Array, chunks, length
from reliab.probability.problem import Problem
from reliab.probability.tails import log_complement, normal_logcdf, normal_logpdf

MAX_VARIABLES = 4
#: By the number of variables: the steps at which a line is scanned for changes of sign, and
#: the finest spacing of the lines.
SCAN_STEP = {1: 1 / 64, 2: 1 / 4, 3: 1 / 2, 4: 1.0}
FINEST = {1: 1.0, 2: 1 / 1024, 3: 1 / 32, 4: 1 / 4}
#: Whatever is this much smaller (in logs) than the largest term is left out.
NEGLIGIBLE = 21.0
#: An undefined share of pf below this goes unremarked. The scan can understate it twentyfold.
UNNOTICED = 1e-4


class Integration(Method):
    """Exact along lines through normal space, and by the trapezoid rule across them.

    The lines run parallel to the design point's direction. On each, the roots of g bound
    intervals whose probability is known exactly. The lines are halved in spacing, where they
    matter, until the sum settles; on a smooth surface the error falls exponentially.
    """

    tolerance: float = Field(1e-6, gt=0, le=0.01, description="Relative, of pf.")

    takes_conditions = True

    def effort(self) -> float:
        return 100_000

    def chunk_size(self, problem: Problem) -> int:
        return {1: 1024, 2: 256, 3: 16, 4: 1}[problem.dimension]

    def check(self, problem: Problem) -> None:
        super().check(problem)
        if problem.dimension > MAX_VARIABLES:
            raise InputError(
                f"integration takes at most {MAX_VARIABLES} variables, not {problem.dimension}. "
                "Use auto"
            )

    def solve_chunk(self, problem: Problem, seed: int) -> Result:
        points = find_design_points(problem, axes=MAX_VARIABLES, corners=True)
        distance = np.where(points.on_surface, length(points.u), np.inf)
        start, case = np.argmin(distance, axis=0), np.arange(problem.size)
        u, beta = points.u[:, start, case], distance[start, case]
        slanted = np.cos(np.arange(problem.dimension))[:, None]
        direction = np.where(np.isfinite(beta) & (beta > 1e-4), u, slanted)
        lines = _Lines(problem, direction / length(direction), points.evaluations.copy())
        # Nothing beyond the radius matters once the result is known to be as large as assumed.
        assumed = np.where(np.isfinite(beta), beta + 1, 8.0)
        tails, error = np.empty((3, problem.size)), np.empty(problem.size)
        tolerance = np.clip(10 * noise_of(problem), self.tolerance, max(self.tolerance, 1e-3))
        for _ in range(2):
            radius = np.ceil(np.sqrt(assumed[case] ** 2 + 2 * NEGLIGIBLE))
            tails[:, case], error[case] = lines.integrate(case, radius, tolerance[case])
            reached = np.sqrt(-2 * tails[:2].min(axis=0))
            case = np.flatnonzero(reached > assumed + 1.5)
            assumed = np.where(np.isfinite(reached), reached, np.maximum(assumed, 24))
        return self._result(tails, error, tolerance, lines.evaluations)

    def _result(self, tails: Array, error: Array, tolerance: Array, evaluations: Array) -> Result:
        log_pf, log_ps, log_undefined = tails
        status, note = texts(len(error), OK), texts(len(error))
        for case in np.flatnonzero(error > tolerance):
            status[case] = OK if error[case] < max(self.tolerance, 2e-3) else "imprecise"
            note[case] = f"the last refinement changed pf by {100 * error[case]:.2g}%"
        for case in np.flatnonzero(log_undefined - log_pf > np.log(max(self.tolerance, UNNOTICED))):
            share = np.exp(log_undefined[case] - log_pf[case])
            status[case], note[case] = UNDEFINED_DRAWS, share_in_words(share)
        never, always = np.isneginf(log_pf), np.isneginf(log_ps)
        status[never], note[never] = "no_failures", "no point of the grid fails"
        status[always], note[always] = "only_failures", "every point of the grid fails"
        log_pf = np.where(never, np.nan, np.where(log_ps < log_pf, log_complement(log_ps), log_pf))
        return Result.from_tails(log_pf, log_ps, evaluations=evaluations, status=status, note=note)


@dataclass
class _Lines:
    """Lines are kept in flat lists: a case, and whole coordinates across the direction."""

    problem: Problem
    direction: Array
    evaluations: Array

    def integrate(self, cases: Array, radius: Array, tolerance: Array) -> tuple[Array, Array]:
        """The logs of P(fails), P(safe) and P(undefined), and the rarer one's relative error."""
        across = self.problem.dimension - 1
        totals, error = np.full((3, len(cases)), np.inf), np.zeros(len(cases))
        if not len(cases):
            return totals, error
        reach = range(-int(radius.max()), int(radius.max()) + 1)
        grid = np.array(list(itertools.product(reach, repeat=across)), dtype=int).T
        owner, node = np.nonzero(np.linalg.norm(grid, axis=0) <= radius[:, None])
        nodes, spacing = grid[:, node], 1.0
        while owner.size:
            v = nodes * spacing
            terms = self.probabilities(cases[owner], v, radius[owner])
            terms += sum(normal_logpdf(row) + np.log(spacing) for row in v)
            sums = np.stack([_logsumexp_by(owner, row, len(cases)) for row in terms])
            present, side = np.unique(owner), np.argmin(sums[:2], axis=0)
            change = np.abs(sums[:2].min(axis=0) - totals[:2].min(axis=0))
            error[present] = np.nan_to_num(change[present], nan=0.0) if across else 0.0
            totals[:, present] = sums[:, present]
            spacing /= 2
            if spacing < FINEST[across + 1]:
                break
            rare = terms[side[owner], np.arange(len(owner))]
            total = sums[side[owner], owner]
            searching = np.isneginf(total) & (spacing >= 0.5)
            matters = (rare - across * np.log(2 * spacing) > total - NEGLIGIBLE) | searching
            keep = matters & (error > tolerance)[owner]
            owner, nodes = _halved(owner[keep], nodes[:, keep])
        return totals, error

    def g(self, case: Array, v: Array, t: Array) -> Array:
        """g at t, of shape (lines, points), along the lines through v."""
        point = np.stack(np.broadcast_arrays(t, *v[:, :, None]))
        u = turn(point, self.direction[:, case, None])
        return np.broadcast_to(self.problem.take(case[:, None]).g(u), t.shape).copy()

    def probabilities(self, case: Array, v: Array, radius: Array) -> Array:
        """The logs of P(fails), P(safe) and P(undefined) on each line."""
        step = SCAN_STEP[self.problem.dimension]
        np.add.at(self.evaluations, case, (2 * radius / step + 1).astype(int))
        result = np.empty((3, len(case)))
        # Each line stops at its own radius, whatever other cases are in the batch.
        for reach in np.unique(radius):
            t, alike = np.arange(-reach, reach + step / 2, step), np.flatnonzero(radius == reach)
            for part in chunks(len(alike), 65_536 // len(t)):
                lines = alike[part]
                scans = np.tile(t, (len(lines), 1))
                result[:, lines] = self._along(case[lines], v[:, lines], scans)
        return result

    def _along(self, case: Array, v: Array, t: Array) -> Array:
        g = self.g(case, v, t)
        self._look_into_dips(case, v, t, g)
        safe = g > 0
        line, left = np.nonzero(safe[:, :-1] != safe[:, 1:])
        roots = self._roots(case[line], v[:, line], t[line, left], t[line, left + 1])
        # Each line has one interval up to each root, and a last one to infinity.
        lines = np.arange(len(case))
        owner = np.concatenate([line, lines])
        order = np.argsort(owner, kind="stable")
        owner, upper = owner[order], np.concatenate([roots, np.full(len(case), np.inf)])[order]
        is_safe = np.concatenate([safe[line, left], safe[:, -1]])[order]
        lower = np.roll(upper, 1)
        lower[np.isinf(lower)] = -np.inf
        mass = _log_normal_between(lower, upper)
        fails, survives = (
            _logsumexp_by(owner, np.where(is_safe == side, mass, -np.inf), len(case))
            for side in (False, True)
        )
        # The undefined part is only reported, so the scan's own resolution will do.
        cell = np.log(SCAN_STEP[self.problem.dimension])
        undefined = np.where(np.isnan(g), normal_logpdf(t) + cell, -np.inf).max(axis=1)
        return np.stack([fails, survives, np.minimum(undefined, fails)])

    def _look_into_dips(self, case: Array, v: Array, t: Array, g: Array) -> None:
        """Move each scan point at which g turns back just short of zero onto the turning point.

        An interval narrower than the scan's step, as near a corner, would otherwise be missed.
        """
        side = np.where(g[:, 1:-1] > 0, 1, -1)
        left, here, right = side * g[:, :-2], side * g[:, 1:-1], side * g[:, 2:]
        turns = (here < left) & (here <= right)
        line, at = np.nonzero(turns & (3 * here < 2 * np.maximum(left, right)))
        low, high, sign = t[line, at], t[line, at + 2], side[line, at, None]
        np.add.at(self.evaluations, case[line], 6 * 7)
        for _ in range(6):
            tried = low[:, None] + (high - low)[:, None] * np.arange(1, 8) / 8
            values = self.g(case[line], v[:, line], tried)
            best = np.arange(len(line)), np.argmin(sign * values, axis=1)
            low, high = tried[best] - (high - low) / 8, tried[best] + (high - low) / 8
        t[line, at + 1], g[line, at + 1] = tried[best], values[best]

    def _roots(self, case: Array, v: Array, low: Array, high: Array) -> Array:
        """Bisection, which steps and undefined regions cannot mislead, closed by one secant."""
        halvings = 14
        np.add.at(self.evaluations, case, halvings + 2)
        g_low, g_high = self.g(case, v, np.stack([low, high], axis=1)).T
        for _ in range(halvings):
            middle = (low + high) / 2
            g = self.g(case, v, middle[:, None])[:, 0]
            same = (g > 0) == (g_low > 0)
            low, g_low = np.where(same, middle, low), np.where(same, g, g_low)
            high, g_high = np.where(same, high, middle), np.where(same, g_high, g)
        share = np.nan_to_num(g_low / (g_low - g_high), nan=0.5)
        return np.asarray(low + share * (high - low))


def _log_normal_between(lower: Array, upper: Array) -> Array:
    mirrored = lower > -upper
    far, near = np.where(mirrored, -upper, lower), np.where(mirrored, -lower, upper)
    log_near = normal_logcdf(near)
    return np.asarray(log_near + log_complement(np.minimum(normal_logcdf(far) - log_near, 0)))


def _logsumexp_by(group: Array, values: Array, groups: int) -> Array:
    top = np.full(groups, -1e300)
    np.maximum.at(top, group, values)
    return np.asarray(top + np.log(np.bincount(group, np.exp(values - top[group]), groups)))


def _halved(owner: Array, nodes: Array) -> tuple[Array, Array]:
    """The nodes of the grid at half the spacing that are next to the given ones."""
    offsets = np.array(list(itertools.product((-1, 0, 1), repeat=len(nodes))), dtype=int).T
    finer = (2 * nodes[:, :, None] + offsets[:, None]).reshape(len(nodes), -1)
    owners = np.repeat(owner, offsets.shape[1])
    span = 2 * int(np.abs(finer).max(initial=0)) + 1
    key = owners
    for row in finer:
        key = key * span + row + span // 2
    first = np.unique(key, return_index=True)[1]
    return owners[first], finer[:, first]
