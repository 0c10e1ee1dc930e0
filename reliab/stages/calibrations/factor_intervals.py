"""The intervals of a calibration's factors, from the sampling error of its fits."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from reliab.calibration.factors import Factors, calibrate
from reliab.calibration.portfolio import Portfolio
from reliab.methods.result import OK
from reliab.probability.arrays import Array
from reliab.probability.work import in_parts
from reliab.stages.analyses.bootstrap import Bootstrap
from reliab.stages.calibrations.designs import Repeats
from reliab.stages.calibrations.problem import CalibrationProblem

#: A repeat that the bounds hold back is solved again, between bounds this many times as far out.
WIDENINGS = (2.0, 5.0)
_DESIGNS_AT_ONCE = 100_000


def repeated_solutions(
    problem: CalibrationProblem, solution: Factors, correction: Array, repeats: int
) -> Array:
    """The whole calibration again for each repeat, as further groups of one portfolio."""
    portfolio, designs = problem.portfolio, problem.designs
    x = np.full((repeats, *solution.x.shape), np.nan)
    if np.isnan(solution.x).all():
        return x
    seed = problem.scope.context.seed
    drawn = [Bootstrap.draw(each.variables.resampled, repeats, seed) for each in designs.analyses]

    def beta_of(first_repeat: int, cases: Array, values: Array) -> Array:
        copy, rows = np.divmod(cases, len(portfolio.group))
        taken = Repeats(drawn, first_repeat + copy)
        return designs.beta(rows, problem.free(values), problem.method, taken) + correction[rows]

    for part in in_parts(repeats, _DESIGNS_AT_ONCE // len(portfolio.group), "repeats"):
        copies = part.stop - part.start
        repeated = replace(portfolio.repeated(copies), beta_of=partial(beta_of, part.start))
        start = np.tile(solution.x, (copies, 1))
        inside_bounds = np.tile(solution.status == OK, copies)
        x[part] = _solved(repeated, start, inside_bounds, problem).reshape(
            copies, *solution.x.shape
        )
    x[:, ~np.isin(solution.status, (OK, "at_bound"))] = np.nan
    return x


def _solved(
    portfolio: Portfolio, start: Array, inside: Array, problem: CalibrationProblem
) -> Array:
    """The bounds say where to look for the solution. They are no limit on how unsure it is.

    So for the groups whose own solution lies ``inside`` them, a repeat that is held back even by
    wider ones is infinite, on the side to which it tends.
    """
    found = calibrate(portfolio, start, problem.factors, near=True)
    held = inside & np.isin(found.status, ("unreachable", "at_bound"))
    x = np.where(held[:, None], _released(found.x, portfolio), found.x)
    for widening in WIDENINGS:
        if not held.any():
            return x
        groups = np.flatnonzero(held)
        wider = _widened(portfolio.of_groups(groups), widening)
        again = calibrate(wider, start[groups], problem.factors, near=True)
        solved = np.isin(again.status, (OK, "at_bound"))
        x[groups[solved]] = _released(again.x, wider)[solved]
        held[groups] = again.status != OK
    has_one_factor = len(problem.factors) == 1
    misses_target_alone = portfolio.is_root or portfolio.floor is None
    unsolved = np.flatnonzero(held & np.isnan(x[:, 0]))
    if has_one_factor and misses_target_alone and unsolved.size:
        x[unsolved, 0] = _side_of_solution(portfolio.of_groups(unsolved))
    return x


def _released(x: Array, portfolio: Portfolio) -> Array:
    """Infinite where a factor rests on a bound. A lower bound of zero is a true limit.

    The other factors of that group make up for it, so their values are not known.
    """
    if portfolio.is_root:
        return x
    near = 1e-6 * (portfolio.upper - portfolio.lower)
    on_upper = x > portfolio.upper - near
    on_lower = (x < portfolio.lower + near) & (portfolio.lower != 0)
    beside_one = (on_upper | on_lower).any(axis=1, keepdims=True)
    return np.select([on_upper, on_lower, beside_one], [np.inf, -np.inf, np.nan], x)


def _side_of_solution(portfolio: Portfolio) -> Array:
    """For one factor beyond its bounds: infinite on the side where beta is nearer its goal."""
    misses = []
    for share in (0.25, 0.75):  # at a bound itself beta may be undefined
        x = portfolio.lower + share * (portfolio.upper - portfolio.lower)
        (beta,) = portfolio.betas(portfolio.values(x)[None])
        misses.append(np.abs(portfolio.total(beta - portfolio.at(x).aims.goal)))
    at_lower, at_upper = misses
    return np.select([at_upper < at_lower, at_lower < at_upper], [np.inf, -np.inf], np.nan)


def _widened(portfolio: Portfolio, times: float) -> Portfolio:
    """A factor that is above zero between its bounds stays so."""
    lower, upper = portfolio.lower, portfolio.upper
    reach = (upper - lower) * (times - 1)
    least = np.where(lower >= 0, np.maximum(lower - reach, lower / times**2), lower - reach)
    return replace(portfolio, lower=least, upper=upper + reach)
