"""A random variable as a study states it, bound to the cases."""

from __future__ import annotations

import copy
from collections.abc import Mapping
from contextlib import nullcontext

import numpy as np

from reliab.errors import Attempts, InputError, at
from reliab.probability.arrays import Array, floats, require
from reliab.probability.distributions.base import Distribution
from reliab.probability.distributions.dependent import BLOCKS, Dependent, composed
from reliab.probability.expressions.tape import Expression, name_expression
from reliab.probability.limit_states import Formula
from reliab.stages.analyses.fitted import Fitted
from reliab.stages.analyses.trials import Trials
from reliab.stages.analyses.variable_units import parameter_unit, unit_of
from reliab.stages.analyses.variable_warnings import warn_of_fit, warn_of_values
from reliab.stages.binding.scope import BoundExpression, Scope
from reliab.stages.binding.wanted_units import check_key_units, taken_as
from reliab.study.variables import Variable
from reliab.tables.dimensions import Unit

_COMBINE = "Combine the variables under 'define' or in the limit state"


def bind_parameter(
    expression: Expression, scope: Scope, unit: str = "", advice: str = _COMBINE
) -> BoundExpression:
    """Anything of an analysis that is fixed within a case."""
    try:
        return scope.bind(expression, unit=unit)
    except InputError as error:
        if not error.message.startswith("unknown name"):
            raise
        name = scope.variables_in(expression)[0]
    raise InputError(f"this cannot depend on '{name}', which is not fixed within a case. {advice}")


def expressions_of(stated: Variable) -> dict[str, Expression]:
    """Those that may depend on other variables, by key."""
    bounds = {f"truncate.{side}": end for side, end in stated.truncate or () if end}
    return stated.parameters | bounds


class BoundVariable:
    """If a formula of reliab's own takes it in a ``wanted`` unit, columns are converted to that.

    Such a formula passes ``wanted`` even without a unit, and its variables depend on no others.
    """

    def __init__(
        self, name: str, stated: Variable, scope: Scope, wanted: str | None = None
    ) -> None:
        self.name = name
        self.stated = stated
        self._has_lifetime = any(each.is_time for each in scope.variables.values())
        self._may_depend = wanted is None
        #: The variates that pick the member of a predictive fit, if it takes one member.
        self.member_variates: dict[str, str] = {}
        expressions = expressions_of(stated)
        labelled_otherwise = wanted and stated.unit and Unit(stated.unit).differs(Unit(wanted))
        converted_to = "" if labelled_otherwise or stated.fit else wanted or ""
        self.parameters = self._bind(expressions, scope, converted_to)
        self.fitted = self._match(stated.fit, scope) if stated.fit else None
        if self.fitted:
            warn_of_fit(name, stated, self.fitted, scope, per_block=self.takes_many_values)
        warn_of_values(name, stated, self.parameters, self.fitted, scope)
        if converted_to:
            self.unit: Unit | None = Unit(converted_to)
        else:
            of_fit = Unit.of(self.fitted.table.column_about("mean")) if self.fitted else None
            with scope.in_parameter():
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
        return Fitted.match(fits, scope.rows, self.stated.distribution)

    def _bind(
        self, parameters: Mapping[str, Expression], scope: Scope, unit: str
    ) -> dict[str, BoundExpression]:
        bound, attempts = {}, Attempts()
        for key, expression in parameters.items():
            with (
                attempts.at(*key.split(".")),
                scope.in_parameter() if self._may_depend else nullcontext(),
            ):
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

    @property
    def parents(self) -> tuple[str, ...]:
        read = (name for bound in self.parameters.values() for name in bound.variables)
        return tuple(sorted({*read, *self.member_variates.values()}))

    @property
    def is_renewed(self) -> bool:
        """Whether it has a length of time after which a lifetime draws it anew."""
        over = self.stated.maximum_over
        has_block = self.stated.block or (self.fitted and self.fitted.block_seconds)
        return self._has_lifetime and bool(has_block or (over and over.unit != "block"))

    @property
    def takes_many_values(self) -> bool:
        return bool(self.stated.maximum_over) or self.is_renewed

    def renewal_seconds(self, trials: Trials) -> Array:
        """Its ``maximum_over``, or else its block."""
        block = self.block_seconds(trials)
        assert block is not None
        return block * self._blocks(trials) if self.stated.maximum_over else block

    def _blocks(self, trials: Trials) -> Array:
        """How many ``maximum_over`` holds."""
        assert self.stated.maximum_over
        block = self.block_seconds(trials)
        with at("maximum_over"), np.errstate(all="ignore"):
            per_unit = self.stated.maximum_over.duration.blocks_per_unit(block)
            return floats(self.parameters["maximum_over"](trials.cases, trials.free) * per_unit)

    def one_value(self, trials: Trials) -> Distribution:
        """That of one block, without regard to others that come from the same predictive fit."""
        alone = copy.copy(self)
        alone.member_variates = {}
        return alone.distribution(trials, blocks=floats(1))

    def distribution(self, trials: Trials, blocks: Array | None = None) -> Distribution:
        """``blocks`` replaces the length of ``maximum_over``."""
        stated = self.stated
        base: str | Distribution = str(stated.distribution)
        if self.fitted:
            refit = trials.refits.get(self.name)
            per_block = self.takes_many_values
            base = self.fitted.distribution(trials.cases, per_block=per_block, columns=refit)
        counts = {}
        if stated.maximum_over:
            counts[BLOCKS] = self._blocks(trials) if blocks is None else blocks
        bounds = {key: self.parameters[key] for key in expressions_of(stated)}
        if not self.parents:
            values = {key: floats(each(trials.cases, trials.free)) for key, each in bounds.items()}
            return composed(base, values | counts)
        inputs = {
            key: Formula.bind(each.expression, self.parents, each.values(trials.cases, trials.free))
            for key, each in bounds.items()
        }
        for key, name in (self.member_variates | dict.fromkeys(counts, BLOCKS)).items():
            inputs[key] = Formula.bind(name_expression(name), self.member_variates.values(), counts)
        return Dependent(base, inputs, self.parents)
