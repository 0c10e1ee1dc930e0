"""A calibration's search by FORM, in which each case starts from its last design point.

A case is searched widely the first time, and whenever its last point leads nowhere. If that shows
a second design point, or any other doubt, it is searched widely from then on. A rival may still
come up unseen as the factors move, so whoever uses these betas checks them at the end.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from reliab.calibration.portfolio import Portfolio
from reliab.methods.following import followed
from reliab.methods.form import Form
from reliab.probability.arrays import Array, length
from reliab.probability.problem import Problem
from reliab.stages.analyses.trials import Trials
from reliab.stages.calibrations.designs import OfCases
from reliab.stages.calibrations.problem import CalibrationProblem

#: A followed beta that differs from the wide search's by more has gone astray.
ASTRAY = 1e-6


def following(problem: CalibrationProblem) -> Portfolio | None:
    """The portfolio with followed betas, if it is one of smooth cases that FORM solves."""
    designs, form = problem.designs, problem.method
    if type(form) is not Form or not isinstance(designs, OfCases) or problem.portfolio.is_root:
        return None
    if designs.calls_python or _has_corners(problem, designs):
        return None
    follower = _Follower(problem, designs, form)
    return replace(problem.portfolio, beta_of=follower.beta, changes_of=follower.changes)


def _has_corners(problem: CalibrationProblem, designs: OfCases) -> bool:
    """Whether g switches between branches as the variables move."""
    no_trials = designs.trials(np.zeros(0, int), problem.free(problem.before[:, :0]))
    return designs.analysis.problem(no_trials).limit_state.count_ways() > 1


def gone_astray(portfolio: Portfolio, beta: Array, by_wide_search: Array) -> Array:
    """The groups in which some case's followed beta is missing, or is not confirmed."""
    is_confirmed = np.abs(beta - by_wide_search) <= ASTRAY
    return np.flatnonzero(portfolio.total(~is_confirmed * 1.0))


class _Follower:
    def __init__(self, problem: CalibrationProblem, designs: OfCases, form: Form) -> None:
        self.problem = problem
        self.designs = designs
        self.form = form
        analysis = designs.analysis
        dimension = len(analysis.entry.variables) + len(analysis.variables.member_variates)
        self.points = np.full((dimension, len(analysis.cases)), np.nan)
        self.is_doubted = np.zeros(len(analysis.cases), bool)

    def beta(self, rows: Array, values: Array) -> Array:
        trials = self._trials(rows, values)
        problem, possible = self.designs.analysis.problem_of_possible(trials)
        beta = np.full(len(trials), np.nan)
        if problem is not None:
            _, beta[possible] = self._search(problem, trials.cases[possible])
        return self.designs.governing(beta)

    @np.errstate(all="ignore")
    def changes(self, rows: Array, values: Array, moved: Array) -> Array:
        """Beta's change from the values to each set of slightly ``moved`` ones.

        It is g's change at the design point over |grad g|, and so needs no further search
        (Hohenbichler and Rackwitz 1986).
        """
        trials = self._trials(rows, values)
        problem, possible = self.designs.analysis.problem_of_possible(trials)
        u = np.full((len(self.points), len(trials)), np.nan)
        beta, g, steepness = np.full((3, len(trials)), np.nan)
        if problem is not None:
            u[:, possible], beta[possible] = self._search(problem, trials.cases[possible])
            g[possible], gradient = problem.gradient(u[:, possible])
            steepness[possible] = length(gradient)
        sets = len(moved)
        g_moved = self._g(np.tile(rows, sets), np.hstack(list(moved)), np.tile(u, sets))
        betas = beta + (g_moved.reshape(sets, -1) - g) / steepness
        governing_moved = self.designs.governing(betas.ravel()).reshape(sets, -1)
        return governing_moved - self.designs.governing(beta)

    def _trials(self, rows: Array, values: Array) -> Trials:
        return self.designs.trials(rows, self.problem.free(values))

    def _g(self, rows: Array, values: Array, u: Array) -> Array:
        problem, possible = self.designs.analysis.problem_of_possible(self._trials(rows, values))
        g = np.full(len(possible), np.nan)
        if problem is not None:
            g[possible] = problem.g(u[:, possible])
        return g

    def _search(self, problem: Problem, cases: Array) -> tuple[Array, Array]:
        """Each trial's design point and beta."""
        u = self.points[:, cases]
        beta = np.full(len(cases), np.nan)
        if (known := np.flatnonzero(~np.isnan(u[0]) & ~self.is_doubted[cases])).size:
            u[:, known], beta[known] = followed(problem.take(known), u[:, known], self.form)
        if (lost := np.flatnonzero(np.isnan(beta))).size:
            afresh = problem.take(lost)
            result = self.form.solve(afresh)
            u[:, lost], beta[lost] = afresh.normal_point(result.design_point), result.beta
            self.is_doubted[cases[lost[result.note != ""]]] = True
        self.points[:, cases] = u
        return u, beta
