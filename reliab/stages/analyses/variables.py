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
from reliab.stages.analyses.variable_units import parameter_unit, unit_of
from reliab.stages.analyses.variable_warnings import warn_of_fit, warn_of_values
from reliab.stages.binding.scope import Bound, Scope
from reliab.stages.binding.wanted_units import check_key_units, taken_as
from reliab.study.analyses import Variable
from reliab.tables.dimensions import Unit


def bind_parameter(expression: Expression, scope: Scope, unit: str = "") -> Bound:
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
        self.stated = stated
        parameters = dict(stated.parameters)
        parameters |= {f"truncate.{side}": end for side, end in stated.truncate or () if end}
        labelled_otherwise = wanted and stated.unit and Unit(stated.unit).differs(Unit(wanted))
        converted_to = "" if labelled_otherwise or stated.fit else wanted
        self.bounds = self._bind(parameters, scope, converted_to)
        self.fitted, of_fit = None, None
        if stated.fit:
            fits = scope.context.table(stated.fit)
            check_key_units(
                scope.rows, fits, filter(scope.rows.lookup, fits.facts["by"]), scope.context
            )
            self.fitted = Fitted.match(fits, scope.rows, stated.distribution)
            warn_of_fit(name, stated, self.fitted, scope)
            of_fit = Unit.of(fits.column_about("mean"))
        if scope.rows.known:
            warn_of_values(name, stated, self.bounds, self.fitted, scope)
        self.unit = (
            Unit(converted_to) if converted_to else unit_of(name, stated, parameters, of_fit, scope)
        )
        if wanted and self.unit and self.unit.differs(Unit(wanted)):
            scope.context.warn(
                f"{name} is read {taken_as(wanted)}, but is in {self.unit.text}, and is not "
                f"converted. Convert it, as with the input's 'convert: {{COLUMN: {wanted}}}'"
            )

    def _bind(
        self, parameters: Mapping[str, Expression], scope: Scope, unit: str
    ) -> dict[str, Bound]:
        bounds, attempts = {}, Attempts()
        for key, expression in parameters.items():
            with attempts.at(*key.split(".")):
                bounds[key] = bind_parameter(expression, scope, parameter_unit(key, unit))
        for key in self.stated.stated("maximum_over", "block"):
            with attempts.at(key):
                period = getattr(self.stated, key)
                bounds[key] = bind_parameter(period.amount, scope, period.wanted_unit)
        attempts.finish()
        return bounds

    @property
    def plain_mean(self) -> float | None:
        mean = self.bounds.get("mean")
        return float(mean()) if mean and not mean.expression.names else None

    def block_seconds(self, rows: Array, free: Mapping[str, Array]) -> Array | None:
        """How long one value lasts in these cases, if that is stated."""
        if self.fitted:
            return None if self.fitted.block_seconds is None else floats(self.fitted.block_seconds)
        if not self.stated.block:
            return None
        with at("block"):
            amount = self.bounds["block"](rows, free)
            require(amount > 0, "give a length of time above zero, such as '1 day'", amount)
            return floats(amount * self.stated.block.unit_seconds)

    def distribution(
        self,
        rows: Array,
        free: Mapping[str, Array],
        refit: Mapping[str, Array] | None = None,
        blocks: Array | None = None,
    ) -> Distribution:
        """``refit`` replaces a fit's parameters, and ``blocks`` the length of ``maximum_over``."""
        stated = self.stated

        def value(key: str, default: float = np.nan) -> Array:
            return floats(self.bounds[key](rows, free) if key in self.bounds else default)

        if self.fitted:
            per_block = bool(stated.maximum_over)
            result = self.fitted.distribution(rows, per_block=per_block, columns=refit)
        else:
            parameters: dict[str, Any] = {key: value(key) for key in stated.parameters}
            result = variable(str(stated.distribution), **parameters)
        if stated.truncate:
            with at("truncate"):
                ends = value("truncate.lower", -np.inf), value("truncate.upper", np.inf)
                result = truncated(result, *ends)
        if not stated.maximum_over:
            return result
        block = self.block_seconds(rows, free)
        with at("maximum_over"), np.errstate(all="ignore"):
            per_unit = stated.maximum_over.duration.blocks_per_unit(block)
            return maximum(result, value("maximum_over") * per_unit if blocks is None else blocks)
