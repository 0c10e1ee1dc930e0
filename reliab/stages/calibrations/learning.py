"""A calibration of analyses with solvers. It starts from their runs, and adds some at its solution.

The factors are solved on the surrogate, the cases at that solution are learnt and confirmed, and
the factors are solved again, until the new runs no longer move the betas or the factors.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from reliab.calibration.factors import Factors
from reliab.errors import counted
from reliab.learning.learner import Learner
from reliab.learning.question import Question
from reliab.learning.verdict import FAILED_RUNS, UNCONFIRMED, Verdict
from reliab.methods.result import OK
from reliab.probability.arrays import Array
from reliab.stages.analyses.learnt import settled
from reliab.stages.calibrations.problem import CalibrationProblem
from reliab.stages.columns import add_note, one_note

#: The solution stands if new runs move no beta by more than this. It is solved at most so often.
UNMOVED, MOST_SOLUTIONS = 0.02, 8
#: Runs at one solution vouch for the next, if no factor has moved by this share of itself.
NEARBY = 0.01
#: A constant that the solver is given is first run at so many values between its bounds.
SPANNED = 5
_MOVING = Verdict(UNCONFIRMED, "new runs still move the solution; narrow the bounds around it")
_UNSEEN = "the solver was run at few values between the bounds, so narrower ones may find more"


class Learning:
    """Without a solver it solves once, and has nothing to add."""

    def __init__(self, problem: CalibrationProblem) -> None:
        self._problem = problem
        self._solvers = [each.solver for each in problem.designs.analyses if each.solver]
        self._learner = Learner(problem.scope.context.seed)
        self._doubts: dict[int, Verdict] = {}  # by design

    def span_bounds(self) -> None:
        """The analysis has run only the stated value of a constant that the solver is given."""
        if not self._solves_a_deck:
            return
        lower, upper = self._problem.portfolio.lower, self._problem.portfolio.upper
        questions = []
        for factor in range(len(self._problem.factors)):
            for values in np.linspace(lower[:, factor], upper[:, factor], SPANNED):
                x = (lower + upper) / 2
                x[:, factor] = values
                questions += [each for _, own in self._questions(x) for each in own]
        self._learner.span(questions)

    @property
    def _solves_a_deck(self) -> bool:
        return any(solver.free_in_deck for solver in self._solvers)

    def confirmed[T](self, solve: Callable[[], T], factors_of: Callable[[T], Array]) -> T:
        """What ``solve`` gives, once runs at its factors have borne it out."""
        found = solve()
        if not self._solvers:
            return found
        for _ in range(MOST_SOLUTIONS):
            x = self._or_middle(factors_of(found))
            last_round, before = self._learner.round, self._beta(x)
            doubts = self._learn_at(x)
            if self._learner.round == last_round:
                break
            found, after = solve(), self._beta(x)
            is_near = np.isclose(self._or_middle(factors_of(found)), x, rtol=NEARBY, atol=0)
            has_moved = ~np.isclose(after, before, rtol=0, atol=UNMOVED, equal_nan=True)
            has_moved |= ~is_near.all(axis=1)[self._problem.portfolio.group]
            if not has_moved.any():
                break
            doubts = dict.fromkeys(np.flatnonzero(has_moved).tolist(), _MOVING) | doubts
        self._doubts |= doubts
        return found

    def _learn_at(self, x: Array) -> dict[int, Verdict]:
        """By design, a verdict that is not ok."""
        questions = self._questions(x)
        verdicts = settled(self._learner, [own for _, own in questions])
        designs = [design for design, _ in questions]
        return {k: each for k, each in zip(designs, verdicts, strict=True) if each.status != OK}

    def add_remarks(self, solution: Factors) -> None:
        if self._solves_a_deck:
            add_note(solution.note, np.isin(solution.status, ("unreachable", "at_bound")), _UNSEEN)
        group_of = self._problem.portfolio.group
        for group in sorted({group_of[design] for design in self._doubts}):
            own = [verdict for design, verdict in self._doubts.items() if group_of[design] == group]
            words = f"in {counted(len(own), 'case')} at the solution, {own[0].note}"
            if own[0].status == FAILED_RUNS:
                words += "; the solution does not allow for them"
            solution.note[group] = one_note(solution.note[group], words)
            if solution.status[group] in (OK, "at_bound"):
                solution.status[group] = own[0].status

    def _or_middle(self, x: Array) -> Array:
        """A group without a solution may owe that to a surrogate that has seen too little."""
        portfolio = self._problem.portfolio
        return np.where(np.isnan(x), (portfolio.lower + portfolio.upper) / 2, x)

    def _beta(self, x: Array) -> Array:
        problem = self._problem
        rows = np.arange(len(problem.portfolio.group))
        return problem.designs.beta(rows, problem.free(problem.portfolio.values(x)), problem.method)

    def _questions(self, x: Array) -> list[tuple[int, list[Question]]]:
        problem = self._problem
        return list(problem.designs.questions(problem.free(problem.portfolio.values(x))))
