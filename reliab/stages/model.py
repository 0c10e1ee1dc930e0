"""An analysis bound to its cases, from which problems can be built again and again."""

from __future__ import annotations

import inspect
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from reliab.errors import Attempts, DataError, InputError, at, counted
from reliab.methods.method import Method
from reliab.methods.registry import configured
from reliab.methods.result import OK
from reliab.probability.arrays import Array, floats
from reliab.probability.distributions.base import Distribution
from reliab.probability.distributions.composed import Choice, maximum, truncated
from reliab.probability.distributions.families import variable
from reliab.probability.expressions.tape import Expression, name_expression
from reliab.probability.problem import Problem, problem
from reliab.stages.context import Context
from reliab.stages.fitted import Fitted
from reliab.stages.loads import combinations, pulse_seconds
from reliab.stages.scope import Bound, Scope, missing_rows
from reliab.study.analyses import Analysis, MethodChoice, PythonLimitState, Variable
from reliab.tables.table import Table


def method_of(choice: MethodChoice, scope: Scope) -> Method:
    """The method, with any expression among its options evaluated."""
    options = choice.options.items()
    return configured(
        choice.name, {k: scope.number(v) if isinstance(v, Expression) else v for k, v in options}
    )


Refits = Mapping[str, Mapping[str, Array]]
#: Stands in for the beta of a case in which no draw fails, so that a search knows which way to go.
BEYOND_SAMPLING = 12.0
#: A calibration that rests on a pf with a larger cov than this is doubtful.
LOOSEST_COV = 0.2
_AT_ANY_TIME = "point_in_time"


def only(
    mask: Array, rows: Array, free: Mapping[str, Array], refits: Refits
) -> tuple[Array, dict[str, Array], Refits]:
    """Some of the arguments of ``Model.problem``."""
    return (
        rows[mask],
        {name: values[mask] for name, values in free.items()},
        {name: {k: v[mask] for k, v in columns.items()} for name, columns in refits.items()},
    )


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
        self.combinations, attempts = combinations(analysis, context), Attempts()
        for name, stated in analysis.variables.items():
            with attempts.at("variables", name):
                self._bind_variable(name, stated)
                if stated.point_in_time:
                    with at(_AT_ANY_TIME):
                        self._bind_variable(f"{name}.{_AT_ANY_TIME}", stated.point_in_time)
        for name, given in analysis.partial_factors.items():
            with attempts.at("partial_factors", name):
                expression = given.fractile or given.nominal
                assert expression is not None
                self.bounds["partial_factors", name] = self._parameter(expression)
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
            if (
                error.cases is None
                or isinstance(error, DataError)
                or np.shape(error.cases) != rows.shape
            ):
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
            for name in self.analysis.variables:
                with at("variables", name):
                    variables[name] = self._combined(name, rows, free, refits)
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

    def beta(
        self,
        rows: Array,
        free: Mapping[str, Array],
        method: Method,
        resampled: tuple[Refits, Array] | None = None,
        *,
        strict: bool = False,
    ) -> Array:
        """Beta alone, for a search. It is NaN where the free constants make a case impossible,
        and if ``strict`` also where the method is not sure of it.
        """
        refits, usable = resampled or ({}, np.ones(len(rows), bool))
        usable, beta = usable & self.usable[rows], np.full(len(rows), np.nan)
        while usable.any():
            try:
                built = self.problem(*only(usable, rows, free, refits))
            except InputError as error:
                if error.cases is None and usable.sum() > 1:
                    raise
                usable[usable] = False if error.cases is None else ~error.cases
                continue
            result = method.solve(built, self.context.seed)
            side = (result.status == "no_failures") * 1.0 - (result.status == "only_failures")
            beta[usable] = np.where(side != 0, side * BEYOND_SAMPLING, result.beta)
            if strict:
                beta[
                    np.flatnonzero(usable)[(result.status != OK) | (result.pf_cov > LOOSEST_COV)]
                ] = np.nan
            break
        return beta

    def leading(self, name: str, rows: Array, free: Mapping[str, Array] = {}) -> Distribution:
        """A variable as it is stated; for a combined load, as it is when it leads."""
        return self._variable(name, self.analysis.variables[name], rows, free, {})

    def _combined(
        self, name: str, rows: Array, free: Mapping[str, Array], refits: Refits
    ) -> Distribution:
        """The combinations of one case are consecutive rows."""
        stated = self.analysis.variables[name]
        whole = self._variable(name, stated, rows, free, refits)
        if name not in self.analysis.combined_loads:
            return whole
        which = rows % len(self.combinations)
        if stated.point_in_time:
            with at(_AT_ANY_TIME):
                other = self._variable(
                    f"{name}.{_AT_ANY_TIME}", stated.point_in_time, rows, free, refits
                )
        else:
            pulse = partial(pulse_seconds, self.analysis, context=self.context)
            blocks = [
                pulse(c.within[name]) / pulse(name) if name in c.within else 1
                for c in self.combinations
            ]
            other = self._variable(name, stated, rows, free, refits, floats(blocks)[which])
        leads = np.array([each.leading == name for each in self.combinations], dtype=int)
        return Choice(leads[which], (other, whole))

    def _variable(
        self,
        name: str,
        stated: Variable,
        rows: Array,
        free: Mapping[str, Array],
        refits: Refits,
        blocks: Array | None = None,
    ) -> Distribution:
        def value(key: str, default: float = np.nan) -> Array:
            bound = self.bounds.get(("variables", name, key))
            return floats(default if bound is None else bound(rows, free))

        if fitted := self.fitted.get(name):
            per_block = bool(stated.maximum_over)
            result = fitted.distribution(rows, per_block=per_block, columns=refits.get(name))
            block = fitted.block_seconds
        else:
            parameters: dict[str, Any] = {key: value(key) for key in stated.parameters}
            result = variable(str(stated.distribution), **parameters)
            with at("block"):
                block = self.scope.seconds(stated.block) if stated.block else None
        if stated.truncate:
            with at("truncate"):
                bounds = value("truncate.lower", -np.inf), value("truncate.upper", np.inf)
                result = truncated(result, *bounds)
        if stated.maximum_over:
            with at("maximum_over"), np.errstate(all="ignore"):
                per_unit = stated.maximum_over.duration.blocks_per_unit(block)
                result = maximum(
                    result, value("maximum_over") * per_unit if blocks is None else blocks
                )
        return result
