"""One case, with its variables parted into those drawn once and those drawn anew."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from reliab.methods.assessment.likelihood import Likelihood
from reliab.probability.arrays import Array, floats
from reliab.probability.distributions.dependent import Dependent
from reliab.probability.expressions.operations import COMPARISONS, SELECTIONS, STEPPED
from reliab.probability.history import History
from reliab.probability.limit_states import Formula, LimitState, Values
from reliab.probability.problem import Problem

#: With these, an expression's course in one place says nothing of other places.
ABRUPT = {*COMPARISONS, *SELECTIONS, *STEPPED, "sin", "cos", "tan"}


class Case:
    """A point v has the variables that are drawn once on its first axis, and a point u all."""

    def __init__(self, problem: Problem) -> None:
        history = problem.history or History()
        self.problem = replace(problem, history=None, given=None)
        self.given = problem.given
        self.lifetime = history.lifetime
        self.likelihood = Likelihood(history.readings)
        #: Whether the analysis has readings, though this case may have none.
        self._is_measured = bool(history.readings)
        self.time = self.lifetime.time if self.lifetime else ""
        self.names = list(problem.variables)
        renewed = self.lifetime.blocks if self.lifetime else {}
        #: In years, and in the order of the variables.
        self.blocks = {name: float(renewed[name]) for name in self.names if name in renewed}
        once = [name for name in self.names if name not in renewed and name != self.time]
        # If there is none, the time's axis serves: it has no effect.
        self.once = np.array([self.names.index(name) for name in once or [self.time]])

    @property
    def dimension(self) -> int:
        return len(self.once)

    @property
    def survived(self) -> float:
        return float(self.lifetime.survived) if self.lifetime else 0.0

    @property
    def has_evidence(self) -> bool:
        return bool(self._is_measured or self.given or self.survived)

    def whole(self, v: Array) -> list[Array]:
        """The point u, in which the loads are at their medians."""
        u = [floats(0)] * len(self.names)
        for axis, row in zip(self.once, v, strict=True):
            u[axis] = row
        return u

    def at_time(self, time: Array | float) -> dict[str, Array]:
        return {self.time: floats(time)} if self.lifetime else {}

    def today(self, v: Array) -> dict[str, Array]:
        return self.problem.physical(self.whole(v), self.at_time(self.survived))

    def misfits(self, v: Array) -> Array:
        return self.likelihood.misfits(self.today(v), v.shape[1:])

    def margin_of_given(self, x: Values) -> Array:
        """At most zero where ``given`` holds."""
        if self.given is None:
            return floats(-1)
        return self.problem.with_limit_state(self.given).g_at(x)

    def followers(self, name: str) -> set[str]:
        """The variable, and those that depend on it at any depth."""
        found = {name}
        for other, parents in self.problem.parents.items():
            if found.intersection(parents):
                found.add(other)
        return found

    @cached_property
    def is_smooth_in_time(self) -> bool:
        """True only if g is known to have no season, step or corner in time."""
        response, moving = self.problem.response, self.followers(self.time)
        of_solver = response.inputs.values() if response else ()
        formulas = self.problem.limit_state, *of_solver, *self._parameters()
        return all(_is_smooth(formula, moving) for formula in formulas)

    @property
    def has_smooth_readings(self) -> bool:
        formulas = *self.likelihood.quantities, *self._parameters()
        return all(_is_smooth(formula, self.names) for formula in formulas)

    def _parameters(self) -> Iterator[LimitState]:
        for variable in self.problem.variables.values():
            yield from variable.inputs.values() if isinstance(variable, Dependent) else ()


def _is_smooth(formula: LimitState, moving: Collection[str]) -> bool:
    if not isinstance(formula, Formula):
        return False
    expression = formula.differentiate.expression
    steps = zip(expression.steps, expression.depends_on(moving), strict=True)
    return not any(moves and step.operation in ABRUPT for step, moves in steps)
