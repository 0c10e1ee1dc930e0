"""An analysis bound to its cases, from which problems can be built again and again."""

from __future__ import annotations

import inspect
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from reliab.errors import Attempts, DataError, InputError, at, counted
from reliab.methods.method import Method
from reliab.methods.registry import configured
from reliab.probability.arrays import Array, floats
from reliab.probability.distributions.base import Distribution
from reliab.probability.distributions.composed import maximum, truncated
from reliab.probability.distributions.families import variable
from reliab.probability.durations import SECONDS
from reliab.probability.expressions.tape import Expression, name_expression
from reliab.probability.problem import Problem, problem
from reliab.stages.context import Context
from reliab.stages.fitted import Fitted
from reliab.stages.scope import Bound, Scope, missing_rows
from reliab.study.analyses import Analysis, MethodChoice, PythonLimitState, Variable
from reliab.study.entry import Period
from reliab.tables.table import Table


def method_of(choice: MethodChoice, scope: Scope) -> Method:
    """The method, with any expression among its options evaluated."""
    options = choice.options.items()
    return configured(
        choice.name, {k: scope.number(v) if isinstance(v, Expression) else v for k, v in options}
    )


def seconds(period: Period, scope: Scope) -> float:
    """A fixed length of time."""
    if period.unit == "block" or (amount := scope.number(period.amount)) <= 0:
        raise InputError(f"give a length of time above zero, such as '1 day', not '{period}'")
    return amount * SECONDS[period.unit]


class Model:
    """``free`` constants are left open, and get their values with each problem.

    ``usable`` marks the cases that have all their inputs. Only those can be solved.
    """

    def __init__(
        self, analysis: Analysis, cases: Table, context: Context, free: Collection[str] = ()
    ) -> None:
        self.analysis, self.cases, self.context = analysis, cases, context
        self.scope = Scope(context.constants, cases, analysis.constants | analysis.define, free)
        self.bounds: dict[tuple[Any, ...], Bound] = {}
        self.fitted: dict[str, Fitted] = {}
        attempts = Attempts()
        for name, stated in analysis.variables.items():
            with attempts.at("variables", name):
                self._bind_variable(name, stated)
        for i, (_, _, rho) in enumerate(analysis.correlation):
            with attempts.at("correlation", i):
                self.bounds["correlation", i] = self._parameter(rho)
        with attempts.at("limit_state"):
            self._bind_limit_state()
        if analysis.given:
            with attempts.at("given"):
                self.bounds["given",] = self.scope.bind(analysis.given, analysis.variables)
        attempts.finish()
        self.usable = ~missing_rows(self.bounds.values(), len(cases))
        for fitted in self.fitted.values():
            self.usable &= fitted.row >= 0

    def _parameter(self, expression: Expression) -> Bound:
        try:
            return self.scope.bind(expression)
        except InputError as error:
            if error.message.startswith("unknown name"):
                random = self.scope.bind(expression, self.analysis.variables).expression.names
                name = next(name for name in random if name in self.analysis.variables)
                raise InputError(
                    f"a parameter cannot depend on the random variable '{name}'. Combine the "
                    "variables under 'define' or in the limit state"
                ) from None
            raise

    def _bind_variable(self, name: str, stated: Variable) -> None:
        expressions = dict(stated.parameters)
        if stated.maximum_over:
            expressions["maximum_over"] = stated.maximum_over.amount
        for side, bound in stated.truncate or ():
            expressions |= {f"truncate.{side}": bound} if bound else {}
        attempts = Attempts()
        for key, expression in expressions.items():
            with attempts.at(*key.split(".")):
                self.bounds["variables", name, key] = self._parameter(expression)
        attempts.finish()
        if stated.fit:
            fits = self.context.table(stated.fit)
            self.fitted[name] = Fitted.match(fits, self.cases, stated.distribution)

    def _bind_limit_state(self) -> None:
        stated, variables = self.analysis.limit_state, self.analysis.variables
        if not isinstance(stated, PythonLimitState):
            self.bounds["limit_state",] = self.scope.bind(stated, variables)
            return
        function = self.context.functions[stated.python, stated.function]
        for name in inspect.signature(function).parameters:
            if name not in variables and self.scope.knows(name):
                self.bounds["argument", name] = self.scope.bind(name_expression(name), text=True)

    def unused(self) -> list[str]:
        """The variables that nothing reads, which is more often a slip than meant."""
        if ("limit_state",) not in self.bounds:
            return []
        read = {name for bound in self.bounds.values() for name in bound.expression.names}
        return [name for name in self.analysis.variables if name not in read]

    @contextmanager
    def naming_rows(self, rows: Array) -> Iterator[None]:
        """Turn a mistake in some of these cases into one that names the first."""
        try:
            yield
        except InputError as error:
            if error.cases is None or np.shape(error.cases) != rows.shape:
                raise
            faulty = rows[error.cases]
            place = self.cases.place(int(faulty[0]))
            if self.cases.parent is None or self.analysis.grid:
                grid = replace(self.cases, keys=tuple(self.analysis.grid)).describe(int(faulty[0]))
                place = (
                    f"the case with {grid}" if self.cases.parent is None else f"{place} ({grid})"
                )
            others = f" (and {counted(len(faulty) - 1, 'more case')})" if len(faulty) > 1 else ""
            raise DataError(
                f"{place}{others}: {error.message}", key=error.key, cases=error.cases
            ) from None

    def problem(
        self,
        rows: Array,
        free: Mapping[str, Array] = {},
        refits: Mapping[str, Mapping[str, Array]] = {},
    ) -> Problem:
        """The problem of these cases, which may repeat. ``free`` has one value for each.

        ``refits`` gives a fitted variable other parameters than the fit's own, also one for each.
        """
        with self.naming_rows(rows):
            variables = {}
            for name, stated in self.analysis.variables.items():
                with at("variables", name):
                    variables[name] = self._variable(name, stated, rows, free, refits.get(name))
            constants, limit_state = dict[str, Array](), self.analysis.limit_state
            for key, bound in self.bounds.items():
                if key[0] in ("limit_state", "given"):
                    constants |= bound.values(rows, free)
                elif key[0] == "argument":
                    constants[key[1]] = bound(rows, free)
            pairs = enumerate(self.analysis.correlation)
            built = problem(
                variables,
                self.context.functions[limit_state.python, limit_state.function]
                if isinstance(limit_state, PythonLimitState)
                else self.bounds["limit_state",].expression,
                constants=constants,
                correlation=[
                    (a, b, self.bounds["correlation", i](rows, free)) for i, (a, b, _) in pairs
                ],
                given=self.bounds["given",].expression if self.analysis.given else None,
            )
        return replace(built, size=len(rows))

    def _variable(
        self,
        name: str,
        stated: Variable,
        rows: Array,
        free: Mapping[str, Array],
        refit: Mapping[str, Array] | None,
    ) -> Distribution:
        def value(key: str, default: float = np.nan) -> Array:
            bound = self.bounds.get(("variables", name, key))
            return floats(default if bound is None else bound(rows, free))

        if fitted := self.fitted.get(name):
            result = fitted.distribution(rows, per_block=bool(stated.maximum_over), columns=refit)
            block = fitted.block_seconds
        else:
            parameters: dict[str, Any] = {key: value(key) for key in stated.parameters}
            result = variable(str(stated.distribution), **parameters)
            with at("block"):
                block = seconds(stated.block, self.scope) if stated.block else None
        if stated.truncate:
            with at("truncate"):
                result = truncated(
                    result, value("truncate.lower", -np.inf), value("truncate.upper", np.inf)
                )
        if stated.maximum_over:
            with at("maximum_over"), np.errstate(all="ignore"):
                per_unit = stated.maximum_over.duration.blocks_per_unit(block)
                result = maximum(result, value("maximum_over") * per_unit)
        return result
