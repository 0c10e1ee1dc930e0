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
from reliab.methods.registry import configured
from reliab.methods.result import OK
from reliab.probability.arrays import Array, floats, require
from reliab.probability.distributions.base import Distribution
from reliab.probability.distributions.composed import Choice, maximum, truncated
from reliab.probability.distributions.families import variable
from reliab.probability.expressions.tape import Expression, name_expression
from reliab.probability.problem import Problem, problem
from reliab.stages.context import Context
from reliab.stages.fitted import Fitted
from reliab.stages.loads import unit_seconds
from reliab.stages.names import RandomVariable
from reliab.stages.scope import Bound, Scope, missing_rows
from reliab.stages.variable_units import parameter_unit, unit_of
from reliab.stages.wanted_units import RATIO
from reliab.study.analyses import Analysis, MethodChoice, PythonLimitState, Variable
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
        )
        self.bounds: dict[tuple[Any, ...], Bound] = {}
        self.fitted: dict[str, Fitted] = {}
        attempts = Attempts()
        for name, stated in analysis.variables.items():
            with attempts.at("variables", name):
                unit = self._bind_variable(name, stated, (units or {}).get(name, ""))
                self.variables[name] = self.variables[name]._replace(unit=unit)
                if other := stated.point_in_time:
                    with at(_AT_ANY_TIME):
                        self._bind_point_in_time(name, other)
        for name, given in analysis.partial_factors.items():
            with attempts.at("partial_factors", name):
                expression = given.fractile or given.nominal
                assert expression is not None
                self.bounds["partial_factors", name] = self._parameter(
                    expression, RATIO if given.fractile else ""
                )
                if given.nominal:
                    self._compare(
                        name,
                        f"its nominal value '{expression}'",
                        self.scope.resolve(expression).unit,
                    )
        for i, (_, _, rho) in enumerate(analysis.correlation):
            with attempts.at("correlation", i):
                self.bounds["correlation", i] = self._parameter(rho, RATIO)
        with attempts.at("limit_state"):
            self._bind_limit_state()
        if analysis.given:
            with attempts.at("given"):
                self.bounds["given",] = self.scope.bind(analysis.given, random=True)
        attempts.finish()
        self.usable = ~missing_rows(self.bounds.values(), len(cases))
        for fitted in self.fitted.values():
            self.usable &= fitted.row >= 0

    def _parameter(self, expression: Expression, unit: str = "") -> Bound:
        try:
            return self.scope.bind(expression, unit=unit)
        except InputError as error:
            if error.message.startswith("unknown name"):
                random = self.scope.bind(expression, random=True).expression.names
                name = next(name for name in random if name in self.analysis.variables)
                raise InputError(
                    f"a parameter cannot depend on the random variable '{name}'. Combine the "
                    "variables under 'define' or in the limit state"
                ) from None
            raise

    def _bind_variable(self, name: str, stated: Variable, wanted: str = "") -> Unit | None:
        """Returns the variable's unit. If one is ``wanted``, columns are converted to it."""
        parameters = dict(stated.parameters)
        for side, bound in stated.truncate or ():
            parameters |= {f"truncate.{side}": bound} if bound else {}
        labelled_otherwise = wanted and stated.unit and Unit(stated.unit).differs(Unit(wanted))
        converted_to = "" if labelled_otherwise or stated.fit else wanted
        attempts = Attempts()
        for key, expression in parameters.items():
            with attempts.at(*key.split(".")):
                unit = parameter_unit(key, converted_to)
                self.bounds["variables", name, key] = self._parameter(expression, unit)
        for key in stated.stated("maximum_over", "block"):
            with attempts.at(key):
                period = getattr(stated, key)
                self.bounds["variables", name, key] = self._parameter(
                    period.amount, period.wanted_unit
                )
        attempts.finish()
        if converted_to:
            return Unit(converted_to)
        of_fit = None
        if stated.fit:
            fits = self.context.table(stated.fit)
            self.fitted[name] = Fitted.match(fits, self.cases, stated.distribution)
            of_fit = Unit.of(fits.column_about("mean"))
        found = unit_of(name, stated, parameters, of_fit, self.scope)
        if wanted and found and found.differs(Unit(wanted)):
            self.context.warn(
                f"{name} is read in {wanted}, but is in {found.text}, and is not converted. State "
                f"it in {wanted}, as with the input's 'convert: {{COLUMN: {wanted}}}'"
            )
        return found

    def _bind_point_in_time(self, name: str, stated: Variable) -> None:
        other = self._bind_variable(f"{name}.{_AT_ANY_TIME}", stated)
        self._compare(name, f"its {_AT_ANY_TIME}", other)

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

    def leading(
        self, name: str, rows: Array, free: Mapping[str, Array] = {}, *, one_block: bool = False
    ) -> Distribution:
        """A variable as it is stated; for a combined load, as it is when it leads."""
        blocks = floats(1) if one_block else None
        return self._variable(name, self.analysis.variables[name], rows, free, {}, blocks)

    def _block_seconds(
        self, name: str, stated: Variable, rows: Array, free: Mapping[str, Array]
    ) -> Array | None:
        """How long one value of a variable lasts in these cases, if that is stated."""
        if fitted := self.fitted.get(name):
            return None if fitted.block_seconds is None else floats(fitted.block_seconds)
        if not stated.block:
            return None
        with at("block"):
            amount = self.bounds["variables", name, "block"](rows, free)
            require(amount > 0, "give a length of time above zero, such as '1 day'", amount)
            return floats(amount * unit_seconds(stated.block))

    def _pulses_within(
        self, name: str, slower: str, rows: Array, free: Mapping[str, Array]
    ) -> Array:
        """How many of a load's pulses one pulse of a slower load holds."""
        own, other = (
            self._block_seconds(each, self.analysis.variables[each], rows, free)
            for each in (name, slower)
        )
        assert own is not None and other is not None
        require(
            other >= own * (1 - 1e-12),
            f"its pulse must be no longer than that of {slower}, as in most cases. Make an "
            "analysis for each order of the loads",
        )
        return floats(other / own)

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
            blocks = np.ones(len(rows))
            for i, combination in enumerate(self.combinations):
                if slower := combination.within.get(name):
                    blocks = np.where(
                        which == i, self._pulses_within(name, slower, rows, free), blocks
                    )
            other = self._variable(name, stated, rows, free, refits, blocks)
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
        else:
            parameters: dict[str, Any] = {key: value(key) for key in stated.parameters}
            result = variable(str(stated.distribution), **parameters)
        if stated.truncate:
            with at("truncate"):
                bounds = value("truncate.lower", -np.inf), value("truncate.upper", np.inf)
                result = truncated(result, *bounds)
        if stated.maximum_over:
            block = self._block_seconds(name, stated, rows, free)
            with at("maximum_over"), np.errstate(all="ignore"):
                per_unit = stated.maximum_over.duration.blocks_per_unit(block)
                result = maximum(
                    result, value("maximum_over") * per_unit if blocks is None else blocks
                )
        return result
