"""An analysis bound to its cases, from which problems can be built again and again."""

from __future__ import annotations

import inspect
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from reliab.calibration.combination import Combination
from reliab.errors import Attempts, DataError, InputError, at, counted
from reliab.methods.method import Method
from reliab.methods.noise import is_noisy
from reliab.methods.registry import configured
from reliab.methods.result import OK
from reliab.probability.arrays import Array, floats, require
from reliab.probability.distributions.base import Distribution
from reliab.probability.distributions.composed import Choice
from reliab.probability.expressions.tape import Expression, name_expression
from reliab.probability.functions import variables_taken
from reliab.probability.problem import Problem, problem
from reliab.stages.analyses.fitted import Fitted
from reliab.stages.analyses.variables import BoundVariable, bind_parameter
from reliab.stages.binding.names import RandomVariable, not_the_variable
from reliab.stages.binding.scope import Bound, Scope, missing_rows
from reliab.stages.binding.wanted_units import RATIO
from reliab.stages.context import Context
from reliab.study.analyses import Analysis, Characteristic, MethodChoice, PythonLimitState, Variable
from reliab.study.entry import found_in
from reliab.tables.dimensions import Unit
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


def _reads(stated: Variable, name: str) -> bool:
    return any(name in expression.names for _, expression in found_in(stated, Expression))


class Model:
    """``free`` constants are left open, and get their values with each problem.

    ``usable`` marks the cases that have all their inputs. Only those can be solved. ``units`` are
    given where a formula of reliab's own takes the variables, whose names are then only roles.
    """

    def __init__(
        self,
        analysis: Analysis,
        cases: Table,
        context: Context,
        free: Collection[str] = (),
        *,
        combinations: Sequence[Combination] = (),
        units: Mapping[str, str] | None = None,
        passed_over: Table | None = None,
    ) -> None:
        self.analysis, self.cases, self.context = analysis, cases, context
        self.combinations = combinations
        self.variables = {
            name: RandomVariable(from_namesake=units is not None or _reads(stated, name))
            for name, stated in analysis.variables.items()
        }
        self.scope = Scope(
            context,
            cases,
            analysis.definitions,
            free,
            self.variables,
            analysis.units or {},
            passed_over,
            analysis.define,
        )
        self.bounds: dict[tuple[Any, ...], Bound] = {}
        self.fitted: dict[str, Fitted] = {}
        self._bound: dict[str, BoundVariable] = {}
        attempts = Attempts()
        for name, stated in analysis.variables.items():
            with attempts.at("variables", name):
                unit = self._bind_variable(name, stated, (units or {}).get(name, ""))
                self.variables[name] = self.variables[name]._replace(
                    unit=unit, plain_mean=self._bound[name].plain_mean
                )
                if units is None:
                    self._warn_of_other_variables(name, stated)
                if stated.point_in_time:
                    with at(_AT_ANY_TIME):
                        other = self._bind_variable(f"{name}.{_AT_ANY_TIME}", stated.point_in_time)
                    self._compare(name, f"its {_AT_ANY_TIME}", other)
        for name, given in analysis.partial_factors.items():
            with attempts.at("partial_factors", name):
                self.bounds["partial_factors", name] = self._characteristic(name, given)
        for i, (_, _, rho) in enumerate(analysis.correlation):
            with attempts.at("correlation", i):
                self.bounds["correlation", i] = bind_parameter(rho, self.scope, RATIO)
        with attempts.at("limit_state"):
            self._bind_limit_state()
        if analysis.given:
            with attempts.at("given"):
                self.bounds["given",] = self.scope.bind(analysis.given, random=True)
        attempts.finish()
        self.usable = ~missing_rows(self.bounds.values(), len(cases))
        for fitted in self.fitted.values():
            self.usable &= fitted.row >= 0

    def _bind_variable(self, name: str, stated: Variable, wanted: str = "") -> Unit | None:
        bound = self._bound[name] = BoundVariable(name, stated, self.scope, wanted)
        self.bounds |= {("variables", name, key): each for key, each in bound.bounds.items()}
        if bound.fitted:
            self.fitted[name] = bound.fitted
        return bound.unit

    def _warn_of_other_variables(self, name: str, stated: Variable) -> None:
        """``Hs: {mean: Hs}`` plainly means the column. In another variable, Hs may not."""
        for _, expression in found_in(stated, Expression):
            for other in self.scope.variables_in(expression):
                if other != name:
                    self.context.warn(not_the_variable(other))

    def _characteristic(self, name: str, given: Characteristic) -> Bound:
        if given.fractile:
            bound = bind_parameter(given.fractile, self.scope, RATIO)
            self._compare_fractiles(name, bound)
            return bound
        assert given.nominal is not None
        bound = bind_parameter(given.nominal, self.scope)
        unit = self.scope.resolve(given.nominal).unit
        self._compare(name, f"its nominal value '{given.nominal}'", unit)
        return bound

    def _compare_fractiles(self, name: str, of_factor: Bound) -> None:
        own = self.bounds.get(("variables", name, "fractile"))
        if (
            own
            and not (own.free or of_factor.free)
            and ((own() > 0.5) != (of_factor() > 0.5)).any()
        ):
            self.context.warn(
                f"{name} has its fractile in one tail, and in the other under 'partial_factors'. "
                "Both count from below, so a low strength is 0.05"
            )

    def _compare(self, name: str, what: str, unit: Unit | None) -> None:
        if (own := self.variables[name].unit) and unit and own.differs(unit):
            self.context.warn(
                f"{name} is in {own.text} and {what} in {unit.text}, and nothing is converted. "
                f"Give the input 'convert: {{COLUMN: {own.text}}}', or state the unit that it has"
            )

    def _bind_limit_state(self) -> None:
        stated = self.analysis.limit_state
        if not isinstance(stated, PythonLimitState):
            self.bounds["limit_state",] = self.scope.bind(stated, random=True)
            return
        function = self.context.functions[stated.python, stated.function]
        for name in inspect.signature(function).parameters:
            argument = name_expression(name)
            if name in self.variables:
                self.scope.resolve(argument, random=True)  # says what the variable hides
            elif self.scope.knows(name):
                if self.scope.is_random(name):
                    raise InputError(
                        f"the argument '{name}' is defined from random variables. Take those as "
                        "arguments, and compute it in the function"
                    )
                self.bounds["argument", name] = self.scope.bind(argument, text=True)

    def unused(self) -> list[str]:
        """The variables and random definitions that nothing reads, which is often a slip."""
        read = {name for bound in self.bounds.values() for name in bound.expression.names}
        if isinstance(stated := self.analysis.limit_state, PythonLimitState):
            function = self.context.functions[stated.python, stated.function]
            read.update(variables_taken(function, self.analysis.variables))
        random_parts = filter(self.scope.is_random, self.analysis.define)
        idle_parts = [name for name in random_parts if name not in self.scope.reached]
        return [name for name in self.analysis.variables if name not in read] + sorted(idle_parts)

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

    def is_noisy(self) -> bool:
        """Whether the limit state is a rounded function, judged at the constants as stated."""
        if self.context.rehearsal or not isinstance(self.analysis.limit_state, PythonLimitState):
            return False
        stated = Model(self.analysis, self.cases, self.context, combinations=self.combinations)
        return is_noisy(stated.problem(np.flatnonzero(stated.usable)))

    def leading(
        self, name: str, rows: Array, free: Mapping[str, Array] = {}, *, one_block: bool = False
    ) -> Distribution:
        """A variable as it is stated; for a combined load, as it is when it leads."""
        return self._bound[name].distribution(rows, free, blocks=floats(1) if one_block else None)

    def _combined(
        self, name: str, rows: Array, free: Mapping[str, Array], refits: Refits
    ) -> Distribution:
        """The combinations of one case are consecutive rows."""
        whole = self._bound[name].distribution(rows, free, refits.get(name))
        if name not in self.analysis.combined_loads:
            return whole
        which = rows % len(self.combinations)
        if (companion := f"{name}.{_AT_ANY_TIME}") in self._bound:
            with at(_AT_ANY_TIME):
                other = self._bound[companion].distribution(rows, free, refits.get(companion))
        else:
            blocks = np.ones(len(rows))
            for i, combination in enumerate(self.combinations):
                if slower := combination.within.get(name):
                    pulses = self._pulses_within(name, slower, rows, free)
                    blocks = np.where(which == i, pulses, blocks)
            other = self._bound[name].distribution(rows, free, refits.get(name), blocks)
        leads = np.array([each.leading == name for each in self.combinations], dtype=int)
        return Choice(leads[which], (other, whole))

    def _pulses_within(
        self, name: str, slower: str, rows: Array, free: Mapping[str, Array]
    ) -> Array:
        """How many of a load's pulses one pulse of a slower load holds."""
        own, other = (self._bound[each].block_seconds(rows, free) for each in (name, slower))
        assert own is not None and other is not None
        require(
            other >= own * (1 - 1e-12),
            f"its pulse must be no longer than that of {slower}, as in most cases. Make an "
            "analysis for each order of the loads",
        )
        return floats(other / own)
