"""An analysis's limit state, bound to its cases: an expression, or the user's Python function."""

from __future__ import annotations

import inspect
import itertools
from collections.abc import Callable
from typing import Any

from reliab.errors import InputError
from reliab.probability.arrays import Array
from reliab.probability.expressions.operations import STEPPED
from reliab.probability.expressions.tape import Expression, name_expression
from reliab.probability.functions import variables_taken
from reliab.stages.analyses.trials import Trials
from reliab.stages.binding.scope import BoundExpression, Scope
from reliab.study.analyses import Analysis, PythonLimitState

_SEE_STEPS = ("auto", "subset", "monte_carlo")


class BoundFormula:
    def __init__(self, stated: Expression, scope: Scope) -> None:
        self._bound = scope.bind(stated, random=True)
        self.g = self._bound.expression
        self.expressions = [self._bound]
        self.variables = [name for name in self.g.names if name in scope.variables]

    def constants(self, trials: Trials) -> dict[str, Array]:
        return self._bound.values(trials.cases, trials.free)


class BoundFunction:
    """An argument that the study does not know keeps its default."""

    def __init__(self, function: Callable[..., Any], scope: Scope) -> None:
        self.g = function
        self._arguments: dict[str, BoundExpression] = {}
        for name in inspect.signature(function).parameters:
            if name in scope.variables:
                scope.resolve(name_expression(name), random=True)  # says what the variable hides
            elif scope.knows(name):
                if scope.is_random(name):
                    raise InputError(
                        f"the argument '{name}' is defined from random variables. Take those as "
                        "arguments, and compute it in the function"
                    )
                self._arguments[name] = scope.bind(name_expression(name), text=True)
        self.expressions = list(self._arguments.values())
        self.variables = list(variables_taken(function, scope.variables))

    def constants(self, trials: Trials) -> dict[str, Array]:
        return {name: bound(trials.cases, trials.free) for name, bound in self._arguments.items()}


def bind_limit_state(entry: Analysis, scope: Scope) -> BoundFormula | BoundFunction:
    stated = entry.limit_state
    if isinstance(stated, PythonLimitState):
        return BoundFunction(scope.context.functions[stated.python, stated.function], scope)
    bound = BoundFormula(stated, scope)
    _warn_of_steps(bound, entry, scope)
    return bound


def _warn_of_steps(bound: BoundFormula, entry: Analysis, scope: Scope) -> None:
    is_random = bound.g.depends_on(bound.variables)
    random_steps = itertools.compress(bound.g.steps, is_random)
    stepped = sorted(STEPPED.intersection(step.operation for step in random_steps))
    blind = [method.name for method in entry.methods if method.name not in _SEE_STEPS]
    if stepped and blind:
        scope.context.warn(
            f"'{stepped[0]}' of a random quantity moves in steps, which no slope shows, so the "
            f"result of {blind[0]} can be far off. Use auto, subset or monte_carlo"
        )
