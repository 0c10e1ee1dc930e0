"""One case, with its variables parted into those drawn once and those drawn anew."""

from __future__ import annotations

import copy
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace

import numpy as np

from reliab.methods.assessment.likelihood import Likelihood
from reliab.probability.arrays import Array, floats
from reliab.probability.distributions.dependent import Dependent
from reliab.probability.expressions.operations import COMPARISONS, SELECTIONS, STEPPED
from reliab.probability.expressions.structure import is_linear
from reliab.probability.history import History
from reliab.probability.limit_states import Formula, LimitState, Values
from reliab.probability.problem import Problem

#: With these, an expression's course in one place says nothing of other places.
_ABRUPT = {*COMPARISONS, *SELECTIONS, *STEPPED, "sin", "cos", "tan"}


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
        self._part({name: float(renewed[name]) for name in self.names if name in renewed})

    def _part(self, blocks: dict[str, float]) -> None:
        #: In years, and in the order of the variables.
        self.blocks = blocks
        once = [name for name in self.names if name not in blocks and name != self.time]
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

    def is_correlated(self, name: str) -> bool:
        return any(name in pair for pair in self.problem.correlation)

    def is_linear_in(self, name: str) -> bool:
        """True only if g is known to be so, and no other variable moves with this one."""
        g, response = self.problem.limit_state, self.problem.response
        of_solver = response.inputs.values() if response else ()
        if not isinstance(g, Formula) or _read(name, of_solver):
            return False
        is_alone = self.followers(name) == {name} and not self.is_correlated(name)
        return is_alone and is_linear(g.differentiate.expression, [name])

    def with_one_integrated(self, design_points: Array) -> Case:
        """If nothing is drawn anew, the variable that matters most may be a load of one long block.

        It is then integrated exactly. Few sampled points would fail first in any one year.
        """
        if not self.lifetime or self.blocks:
            return self
        observed = [*self.likelihood.quantities, *filter(None, [self.given])]
        free = [n for n in self.names if n != self.time and not _read(n, observed)]
        importance = dict(zip(self.names, np.abs(design_points).sum(axis=1), strict=True))
        name = max(filter(self.is_linear_in, free), key=importance.__getitem__, default=None)
        if name is None or not importance[name]:
            return self
        other = copy.copy(self)
        other._part({name: 2 * float(self.lifetime.years) + 1})
        return other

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
    return not any(moves and step.operation in _ABRUPT for step, moves in steps)


def _read(name: str, formulas: Iterable[LimitState]) -> bool:
    return any(
        isinstance(f, Formula) and name in f.differentiate.expression.names for f in formulas
    )
