"""The unit of a grid's axis: the one that is stated for it, or that of a column at an end."""

from __future__ import annotations

import itertools
from dataclasses import dataclass, field

import numpy as np

from reliab.probability.arrays import Array, floats
from reliab.probability.expressions.tape import Expression
from reliab.stages.binding.scope import Scope
from reliab.stages.binding.wanted_units import compare_units
from reliab.study.analyses import Axis
from reliab.tables.dimensions import PURE, Unit
from reliab.tables.table import Column

#: What a plain number is usually meant in, where a column of its kind has another unit.
_USUAL = (PURE, Unit("year"))


@dataclass(frozen=True)
class AxisUnit:
    about: Column = field(default_factory=Column)
    is_stated: bool = False  # under 'units'

    @classmethod
    def of(cls, name: str, axis: Axis, stated: str, scope: Scope) -> AxisUnit:
        if stated:
            return cls(Column(stated), is_stated=True)
        ends = [scope.about(end) for end in (axis.start, axis.to) if end and scope.columns_in(end)]
        if about := next((each for each in ends if each.unit), None):
            _warn_of_plain_numbers(name, axis, about.unit, scope)
            return cls(about)
        _warn_of_other_units(axis, scope)
        return cls(next((each for each in ends if each.inferred), Column()))

    def numbers(self, expression: Expression, scope: Scope) -> Array:
        """One for each row, or a single one if no column is read. A column alone is converted."""
        columns, unit = scope.columns_in(expression), self.about.unit
        if not columns or not len(scope.rows):
            return floats([scope.number(expression, unit)])
        scope.rows.wait_for(columns)
        if self.is_stated and not scope.only_column(expression):
            values = scope.numbers_stated_in(expression, unit)
        else:
            values = scope.numbers(expression, unit)
        if (missing := np.isnan(values)).any():
            problem = f"'{expression}' has no value. Leave the row out, or fill it in"
            raise scope.mistake(missing, problem, of_rows=True)
        return values


def _warn_of_plain_numbers(name: str, axis: Axis, unit: str, scope: Scope) -> None:
    """``{from: 10, to: life}`` would start at ten days, if that is the column's unit."""
    parts = [each for each in (axis.start, axis.to, axis.step) if each]
    has_plain = any(not scope.columns_in(each) and scope.number(each) for each in parts)
    steps_by_one = not (axis.step or axis.count)
    is_unusual = any(Unit(unit).ratio(usual) not in (None, 1) for usual in _USUAL)
    if is_unusual and (has_plain or steps_by_one):
        scope.context.warn(
            f"the plain numbers in the range of '{name}' are read in {unit}, like its column. "
            f"Say what they are in, with 'units: {{{name}: UNIT}}'"
        )


def _warn_of_other_units(axis: Axis, scope: Scope) -> None:
    """Nothing is converted to a unit that is only inferred."""
    stated = {"from": axis.start, "to": axis.to, "step": axis.step}
    meanings = {key: scope.resolve(value) for key, value in stated.items() if value}
    for first, second in itertools.combinations(meanings, 2):
        compare_units(meanings[first], meanings[second], f"'{second}'", scope.context)
