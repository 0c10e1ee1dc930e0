"""A random variable as a study states it, bound to the cases."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from reliab.errors import Attempts, InputError, at
from reliab.probability.arrays import Array, floats, require
from reliab.probability.distributions.base import Distribution
from reliab.probability.distributions.composed import maximum, truncated
from reliab.probability.distributions.families import variable
from reliab.probability.expressions.tape import Expression
from reliab.stages.analyses.fitted import Fitted
from reliab.stages.analyses.trials import Trials
from reliab.stages.analyses.variable_units import parameter_unit, unit_of
from reliab.stages.analyses.variable_warnings import warn_of_fit, warn_of_values
from reliab.stages.binding.scope import BoundExpression, Scope
from reliab.stages.binding.wanted_units import check_key_units, taken_as
from reliab.study.analyses import Variable
from reliab.tables.dimensions import Unit


def bind_parameter(expression: Expression, scope: Scope, unit: str = "") -> BoundExpression:
    """Anything of an analysis that is fixed within a case."""
    try:
        return scope.bind(expression, unit=unit)
    except InputError as error:
        if not error.message.startswith("unknown name"):
            raise
    name = scope.variables_in(expression)[0]
    raise InputError(
        f"a parameter cannot depend on the random variable '{name}'. Combine the variables under "
        "'define' or in the limit state"
    )


class BoundVariable:
    """If a formula of reliab's own takes it in a ``wanted`` unit, columns are converted to that."""

    def __init__(self, name: str, stated: Variable, scope: Scope, wanted: str = "") -> None:
        self.name = name
        self.stated = stated
        expressions = dict(stated.parameters)
        expressions |= {f"truncate.{side}": end for side, end in stated.truncate or () if end}
        labelled_otherwise = wanted and stated.unit and Unit(stated.unit).differs(Unit(wanted))
        converted_to = "" if labelled_otherwise or stated.fit else wanted
        self.parameters = self._bind(expressions, scope, converted_to)
        self.fitted = self._match(stated.fit, scope) if stated.fit else None
        warn_of_values(name, stated, self.parameters, self.fitted, scope)
        if converted_to:
            self.unit: Unit | None = Unit(converted_to)
        else:
            of_fit = Unit.of(self.fitted.table.column_about("mean")) if self.fitted else None
            self.unit = unit_of(name, stated, expressions, of_fit, scope)
        if wanted and self.unit and self.unit.differs(Unit(wanted)):
            scope.context.warn(
                f"{name} is read {taken_as(wanted)}, but is in {self.unit.text}, and is not "
                f"converted. Convert it, as with the input's 'convert: {{COLUMN: {wanted}}}'"
            )

    def _match(self, fit: str, scope: Scope) -> Fitted:
        fits = scope.context.table_of_results(fit)
        shared_columns = filter(scope.rows.lookup, fits.facts["by"])
        check_key_units(scope.rows, fits, shared_columns, scope.context)
        fitted = Fitted.match(fits, scope.rows, self.stated.distribution)
        warn_of_fit(self.name, self.stated, fitted, scope)
        return fitted

    def _bind(
        self, parameters: Mapping[str, Expression], scope: Scope, unit: str
    ) -> dict[str, BoundExpression]:
        bound, attempts = {}, Attempts()
        for key, expression in parameters.items():
            with attempts.at(*key.split(".")):
                bound[key] = bind_parameter(expression, scope, parameter_unit(key, unit))
        for key in self.stated.stated("maximum_over", "block"):
            with attempts.at(key):
                period = getattr(self.stated, key)
                bound[key] = bind_parameter(period.amount, scope, period.wanted_unit)
        attempts.finish()
        return bound

    @property
    def plain_mean(self) -> float | None:
        mean = self.parameters.get("mean")
        return float(mean()) if mean and not mean.expression.names else None

    def block_seconds(self, trials: Trials) -> Array | None:
        """How long one value lasts in these cases, if that is stated."""
        if self.fitted:
            return None if self.fitted.block_seconds is None else floats(self.fitted.block_seconds)
        if not self.stated.block:
            return None
        with at("block"):
            amount = self.parameters["block"](trials.cases, trials.free)
            require(amount > 0, "give a length of time above zero, such as '1 day'", amount)
            return floats(amount * self.stated.block.unit_seconds)

    def distribution(self, trials: Trials, blocks: Array | None = None) -> Distribution:
        """``blocks`` replaces the length of ``maximum_over``."""
        stated = self.stated

        def value(key: str, default: float = np.nan) -> Array:
            return floats(
                self.parameters[key](trials.cases, trials.free)
                if key in self.parameters
                else default
            )

        if self.fitted:
            refit = trials.refits.get(self.name)
            per_block = bool(stated.maximum_over)
            result = self.fitted.distribution(trials.cases, per_block=per_block, columns=refit)
        else:
            parameters: dict[str, Any] = {key: value(key) for key in stated.parameters}
            result = variable(str(stated.distribution), **parameters)
        if stated.truncate:
            with at("truncate"):
                ends = value("truncate.lower", -np.inf), value("truncate.upper", np.inf)
                result = truncated(result, *ends)
        if not stated.maximum_over:
            return result
        block = self.block_seconds(trials)
        with at("maximum_over"), np.errstate(all="ignore"):
            per_unit = stated.maximum_over.duration.blocks_per_unit(block)
            return maximum(result, value("maximum_over") * per_unit if blocks is None else blocks)
