"""The values on the axes of an analysis's grid."""

from __future__ import annotations

import re
from dataclasses import replace

import pyarrow as pa

from reliab.errors import InputError, at
from reliab.probability.expressions.parser import parse
from reliab.probability.expressions.tape import Expression, number_expression
from reliab.stages.analyses.axis_units import AxisUnit
from reliab.stages.analyses.ranges import Ranges, ranges_of
from reliab.stages.binding.scope import Scope
from reliab.stages.context import Context
from reliab.study.analyses import Analysis, Axis
from reliab.tables.building import cells
from reliab.tables.table import Column, Table

#: An axis's values: the same in all cases, or a range for each row.
type Values = pa.Array | Ranges


class Grid:
    """A range may read the columns of the cases. A list may read only what they have in common.

    ``names_read`` holds the constants and the other axes that its values were made from, and
    ``about`` its unit.
    """

    def __init__(self, analysis: Analysis, source: Table | None, context: Context) -> None:
        self.analysis = analysis
        self.scope = Scope(context, source, analysis.definitions)
        self.names_read: dict[str, set[str]] = {}
        self.about: dict[str, Column] = {}
        self._found: dict[str, Values] = {}

    def axes(self) -> dict[str, Values]:
        axes = {}
        for name in self.analysis.grid:
            with at("grid", name):
                axes[name] = self._values(name, ())
        return axes

    def _values(self, name: str, waiting: tuple[str, ...]) -> Values:
        if name in waiting:
            raise InputError(f"the axes form a cycle: {' uses '.join([*waiting, name])}. Break it")
        if name not in self._found:
            axis = self.analysis.grid[name]
            formulas = self._formulas(axis)
            scope = self._with_other_axes(name, formulas, (*waiting, name))
            unit = AxisUnit.of(name, axis, (self.analysis.units or {}).get(name, ""), scope)
            self._found[name] = (
                _listed(axis, formulas, scope) if axis.values else _range(axis, scope, unit)
            )
            self.about[name] = unit.about
            self.names_read[name] = scope.reached
        return self._found[name]

    def _with_other_axes(
        self, name: str, formulas: list[Expression], waiting: tuple[str, ...]
    ) -> Scope:
        open_axes = replace(self.scope, free=set(self.analysis.grid) - {name})
        own = dict(self.scope.own)
        for other in sorted({each for value in formulas for each in open_axes.free_in(value)}):
            values = self._values(other, waiting)
            if isinstance(values, Ranges) or len(values) > 1 or pa.types.is_string(values.type):
                raise InputError(
                    f"this reads the axis '{other}', but cannot follow its values. "
                    f"Sweep a ratio, and multiply it by '{other}' under 'define'"
                )
            own[other] = number_expression(values[0].as_py())
        return replace(self.scope, own=own)

    def _formulas(self, axis: Axis) -> list[Expression]:
        """Texts are labels, such as ``steel`` or ``201-0698``, unless all are clearly numbers."""
        if axis.values is None:
            return axis.of_range
        texts = [value for value in axis.values if isinstance(value, str)]
        has_decimals = any(isinstance(value, float) for value in axis.values)
        return list(map(parse, texts)) if has_decimals or all(map(self._is_formula, texts)) else []

    def _is_formula(self, text: str) -> bool:
        try:
            names = parse(text).names
        except InputError:
            return False
        context = self.scope.context
        constants = {*context.built_in, *self.analysis.constants, *context.constants}
        return constants.issuperset(names) and bool(names or re.search(r"[*/^(]", text))


def _listed(axis: Axis, formulas: list[Expression], scope: Scope) -> pa.Array:
    assert axis.values is not None
    if not formulas:
        return cells(axis.values)
    numbers = {text: scope.number(parse(text)) for text in axis.values if isinstance(text, str)}
    return cells([numbers[each] if isinstance(each, str) else each for each in axis.values])


def _range(axis: Axis, scope: Scope, unit: AxisUnit) -> Values:
    ranges = ranges_of(axis, scope, unit)
    return ranges.of_first_row() if ranges.are_alike else ranges
