"""The mean-value first-order second-moment method."""

from __future__ import annotations

import numpy as np

from reliab.errors import InputError
from reliab.methods.method import Method
from reliab.methods.noise import measured, noise_of, without_answer
from reliab.methods.result import OK, Result
from reliab.probability.problem import Problem

#: An error in the slope enters this beta in full, so it stands less noise than FORM's.
_TOO_NOISY = 5e-5


class Fosm(Method):
    """beta = g(mean) / std of g linearised at the mean (Cornell 1969).

    It ignores the distributions' shapes, and changes with the way in which g is written.
    """

    def effort(self) -> float:
        return 2

    def check(self, problem: Problem) -> None:
        super().check(problem)
        if problem.has_dependents:
            raise InputError("fosm cannot take a variable that depends on another. Use form")

    def prepared(self, problem: Problem) -> Problem:
        return measured(problem, near=np.zeros((problem.dimension, problem.size)))

    def solve_chunk(self, problem: Problem, seed: int) -> Result:
        moments = {name: variable.moments() for name, variable in problem.variables.items()}
        means, stds = ({name: pair[i] for name, pair in moments.items()} for i in (0, 1))
        g, partials = problem.gradient_at(means, stds)
        if problem.log and np.isnan(g).any():
            problem.log.note_undefined(problem.normal_point(means), g)
        terms = {name: partials[name] * stds[name] for name in stds}
        variance = sum(term * term for term in terms.values())
        for (a, b), rho in problem.correlation.items():
            variance = variance + 2 * rho * terms[a] * terms[b]
        beta = np.broadcast_to(np.where(np.isfinite(variance), g, np.nan), problem.size)
        beta = beta / np.sqrt(variance)
        defined = np.isfinite(beta)
        result = Result.of(
            np.where(defined, beta, np.nan),
            evaluations=1,
            status=np.where(defined, OK, "undefined"),
            note=np.where(defined, "", "g has no finite value or no slope at the mean; use auto"),
        )
        return without_answer(result, noise_of(problem) > _TOO_NOISY, problem)
