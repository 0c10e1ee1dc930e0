"""The second-order reliability method, from the principal curvatures at the design point."""

from __future__ import annotations

from dataclasses import replace
from typing import Literal

import numpy as np
from pydantic import Field

from reliab.methods.form import Form, first_order
from reliab.methods.frames import turn
from reliab.methods.method import CACHE_ELEMENTS
from reliab.methods.noise import TOO_NOISY, measured_again, noise_of, without_answer
from reliab.methods.result import OK, Result
from reliab.methods.undefined import beside_design_point
from reliab.probability.arrays import Array, floats, length
from reliab.probability.problem import Problem
from reliab.probability.tails import log_complement, normal_logcdf, normal_logpdf

#: Along the surface, in stds, for a smooth g.
_STEP = 1e-3
#: For a noisy g, pf must stay within this share when the step is doubled.
_STEADY = 0.02


class Sorm(Form):
    """FORM's pf times a factor for the curvature of the surface."""

    formula: Literal["breitung", "hohenbichler", "tvedt"] = Field(
        "hohenbichler", description="Which gives `pf`; all three have a column."
    )

    def chunk_size(self, problem: Problem) -> int:
        return max(4 * CACHE_ELEMENTS // problem.dimension**2, 64)

    def solve_chunk(self, problem: Problem, seed: int) -> Result:
        form, u = first_order(problem, self.search(problem))
        problem = measured_again(problem, u)
        # A second difference has errors of noise / step^2 and of step^2.
        step = np.maximum(_STEP, 1.5 * noise_of(problem) ** 0.25)
        # Where the origin fails, the formulas apply to the safe side.
        flipped = form.beta < 0
        rare = _rarer_side(problem, u, form.beta, step)
        log_pf = {k: np.where(flipped, log_complement(v), v) for k, v in rare.items()}
        chosen = rare[self.formula]
        outside = (form.status == OK) & np.isnan(chosen)
        status, note = form.status.copy(), form.note.copy()
        status[outside] = "outside_range"
        for case in np.flatnonzero((form.status == OK) & np.isnan(sum(rare.values()))):
            names = " and ".join(k.title() for k, v in rare.items() if np.isnan(v[case]))
            note[case] = (
                f"{names}: undefined, as the surface curves too much to the origin; use auto"
            )
        if self.formula == "breitung":  # it grows without bound as the others' range ends
            doubtful = (status == OK) & np.isnan(rare["hohenbichler"])
            status[doubtful], chosen = "outside_range", np.where(doubtful, np.nan, chosen)
        common = log_complement(chosen)
        result = Result.from_tails(
            np.where(flipped, common, chosen),
            np.where(flipped, chosen, common),
            evaluations=form.evaluations + 2 * problem.dimension - 1,
            status=status,
            note=note,
            extra={"beta_form": form.beta} | {f"pf_{k}": np.exp(v) for k, v in log_pf.items()},
        )
        result = replace(result, design_point=form.design_point, alpha=form.alpha)
        if (noisy := noise_of(problem) > 0).any():
            checked = _rarer_side(problem, np.where(noisy, u, np.nan), form.beta, 2 * step)
            first, second = rare[self.formula], checked[self.formula]
            unsteady = (np.abs(first - second) > _STEADY) | (np.isnan(first) != np.isnan(second))
            spoilt = (noisy & unsteady) | (noise_of(problem) > TOO_NOISY)
            result = without_answer(result, spoilt, problem)
        return beside_design_point(result, problem, u)


def _rarer_side(problem: Problem, u: Array, beta: Array, step: Array) -> dict[str, Array]:
    """The log of the probability beyond the design point, by each formula."""
    kappa = np.where(beta < 0, -1, 1) * curvatures(problem, u, step)
    return second_order(np.abs(beta), kappa)


def curvatures(problem: Problem, u: Array, step: Array) -> Array:
    """The principal curvatures at u, positive where the surface bends away from the safe side.

    They are taken in normal space, by central differences of the gradient along the surface,
    so the variables' units do not matter.
    """
    k, size = u.shape
    gradient = problem.gradient(u)[1]
    slope = length(gradient)
    normal = gradient / slope
    hessian = np.empty((size, k - 1, k - 1))
    for i in range(1, k):
        tangent = step * turn(np.eye(k)[:, i, None], normal)
        change = problem.gradient(u + tangent)[1] - problem.gradient(u - tangent)[1]
        hessian[:, i - 1] = (turn(change, normal)[1:] / (2 * step * slope)).T
    defined = np.isfinite(hessian).all(axis=(1, 2))
    hessian[~defined] = 0
    return np.where(defined, np.linalg.eigvalsh((hessian + hessian.mT) / 2).T, np.nan)


def second_order(beta: Array, kappa: Array) -> dict[str, Array]:
    """log pf by each formula, NaN outside its range. With R(b) = prod (1 + b kappa)^(-1/2):

    Breitung (1984):                Phi(-beta) R(beta)
    Hohenbichler, Rackwitz (1988):  Phi(-beta) R(psi),  psi = phi(beta) / Phi(-beta)
    Tvedt (1983):                   Phi(-beta) [R(beta) + (beta - psi) (R(beta) - R(beta + 1)
                                               + (beta + 1) (R(beta) - Re R(beta + i)))]
    """
    log_form = normal_logcdf(-beta)
    psi = np.exp(normal_logpdf(beta) - log_form)

    def log_r(b: Array) -> Array:
        return sum((-0.5 * np.log(1 + b * row) for row in kappa), np.zeros_like(b))

    shifted, turned = (np.exp(log_r(beta + d) - log_r(beta)).real for d in (1, 1j))
    tvedt = 1 + (beta - psi) * (1 - shifted + (beta + 1) * (1 - turned))
    factors = {
        "breitung": log_r(beta),
        "hohenbichler": log_r(psi),
        "tvedt": log_r(beta) + np.log(tvedt),
    }
    results = {name: floats(log_form + factor) for name, factor in factors.items()}
    return {name: np.where(np.isfinite(v) & (v < 0), v, np.nan) for name, v in results.items()}
