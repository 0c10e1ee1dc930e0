"""The first-order reliability method."""

from __future__ import annotations

import numpy as np
from pydantic import Field

from reliab.methods.design_points import SAME_POINT, DesignPoints, find_design_points
from reliab.methods.method import CACHE_ELEMENTS, Method
from reliab.methods.noise import TOO_NOISY, noise_of, without_answer
from reliab.methods.result import OK, Result, texts
from reliab.methods.undefined import beside_design_point
from reliab.probability.arrays import Array, dot, length
from reliab.probability.problem import Problem

#: From this much noise on, in stds, a search that fails is put down to it.
_HINDERING_NOISE = 3e-5
#: A plane whose squared distance exceeds beta's square by less has a share of pf above 4%.
_MATTERS = 6


class Form(Method):
    """pf = Phi(-beta), with beta the signed distance to the nearest design point."""

    tolerance: float = Field(1e-6, gt=0, le=0.1, description="Of the design point, in stds.")
    iterations: int = Field(100, ge=1, le=100_000, description="At most, in each search.")
    axes: int = Field(8, ge=0, description="Axes from which to search again; 0 for one search.")

    has_design_point = True

    def effort(self) -> float:
        return 50

    def chunk_size(self, problem: Problem) -> int:
        return max(CACHE_ELEMENTS // problem.dimension, 512)

    def search(self, problem: Problem) -> DesignPoints:
        return find_design_points(
            problem,
            axes=self.axes,
            corners=False,
            tolerance=self.tolerance,
            iterations=self.iterations,
        )

    def solve_chunk(self, problem: Problem, seed: int) -> Result:
        result, u = first_order(problem, self.search(problem))
        return beside_design_point(result, problem, u)


def first_order(problem: Problem, points: DesignPoints) -> tuple[Result, Array]:
    """FORM's result from the searches, and the design point in normal space."""
    u, beta = points.nearest()
    status, note = texts(problem.size, OK), texts(problem.size)
    if len(points.beta) > 1:
        note = _other_regions_said(points, u, beta)
        nearer = (points.on_surface & (length(points.u) < np.abs(beta) - 0.05)).any(axis=0)
        u, beta = np.where(nearer, np.nan, u), np.where(nearer, np.nan, beta)
    lost = np.isnan(beta)
    status[lost] = "not_converged"
    note[lost] = "no nearest design point was found: g may never fail, or have a corner. Use auto"
    # Under correlation this is Der Kiureghian's importance vector, which unlike u / beta does
    # not depend on the order of the variables.
    gradient = problem.gradient(u, correlated=True)[1]
    alpha = np.where(lost, np.nan, 0.0 - gradient / length(gradient))
    result = Result.of(
        beta,
        evaluations=points.evaluations + 1,
        status=status,
        note=note,
        design_point={k: np.where(lost, np.nan, x) for k, x in problem.physical(u).items()},
        alpha=dict(zip(problem.variables, alpha, strict=True)),
    )
    spoilt = noise_of(problem) > np.where(lost, _HINDERING_NOISE, TOO_NOISY)
    return without_answer(result, spoilt, problem), np.where(spoilt, np.nan, u)


def _other_regions_said(points: DesignPoints, u: Array, beta: Array) -> Array:
    """A note for each case with a region that matters, and that the plane at ``u`` leaves out."""
    elsewhere = length(points.u - u[:, None]) > SAME_POINT
    before_the_plane = dot(points.u, u[:, None]) < beta**2
    is_corner = points.on_surface & np.isnan(points.beta) & before_the_plane
    corner = np.where(elsewhere & is_corner, length(points.u), np.inf).min(axis=0)
    second = np.where(elsewhere & (points.beta * beta > 0), np.abs(points.beta), np.inf).min(axis=0)
    note = texts(len(beta))
    for case in np.flatnonzero(corner**2 - beta**2 < _MATTERS):
        note[case] = (
            f"g also changes sign at a step or corner, at a distance of about {corner[case]:.1f}; "
            "that is not counted, so use auto"
        )
    for case in np.flatnonzero(second**2 - beta**2 < _MATTERS):
        note[case] = (
            f"another design point lies at distance {second[case]:.3f}; only the nearest "
            "is counted, so use auto"
        )
    return note
