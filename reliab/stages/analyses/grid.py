"""The values on the axes of an analysis's grid."""

from __future__ import annotations

import math
import re
from dataclasses import replace

import numpy as np
import pyarrow as pa

from reliab.errors import InputError, at
from reliab.probability.arrays import Array
from reliab.probability.expressions.parser import parse
from reliab.probability.expressions.tape import Expression, number_expression
from reliab.stages.binding.scope import Scope
from reliab.stages.context import Context
from reliab.study.analyses import Analysis, Axis
from reliab.tables.building import cells
from reliab.tables.table import Table

MAX_AXIS = 20_000_000
#: A float holds every whole number below this, and every power of ten up to this one.
_EXACT_INTEGERS = 2**53
_EXACT_DECIMALS = 22


class Grid:
    """An axis is the same for all cases, so it may read only what they have in common.

    ``names_read`` holds the constants and the other axes that its values were made from.
    """

    def __init__(self, analysis: Analysis, source: Table | None, context: Context) -> None:
        self.analysis = analysis
        self.scope = Scope(context, source, analysis.definitions)
        self.names_read: dict[str, set[str]] = {}
        self._found: dict[str, pa.Array] = {}

    def axes(self) -> dict[str, pa.Array]:
        axes = {}
        for name in self.analysis.grid:
            with at("grid", name):
                axes[name] = self._values(name, ())
        return axes

    def _values(self, name: str, waiting: tuple[str, ...]) -> pa.Array:
        if name in waiting:
            raise InputError(f"the axes form a cycle: {' uses '.join([*waiting, name])}. Break it")
        if name not in self._found:
            axis = self.analysis.grid[name]
            formulas = self._formulas(axis)
            scope = self._with_other_axes(name, formulas, (*waiting, name))
            self._found[name] = (
                _listed(axis, formulas, scope) if axis.values else _range(axis, scope)
            )
            self.names_read[name] = scope.reached
        return self._found[name]

    def _with_other_axes(
        self, name: str, formulas: list[Expression], waiting: tuple[str, ...]
    ) -> Scope:
        open_axes = replace(self.scope, free=set(self.analysis.grid) - {name})
        own = dict(self.scope.own)
        for other in sorted({each for value in formulas for each in open_axes.free_in(value)}):
            values = self._values(other, waiting).to_pylist()
            if len(values) > 1 or isinstance(values[0], str):
                raise InputError(
                    f"an axis is the same in all cases, but this one reads the axis '{other}'. "
                    f"Sweep a ratio, and multiply it by '{other}' under 'define'"
                )
            own[other] = number_expression(values[0])
        return replace(self.scope, own=own)

    def _formulas(self, axis: Axis) -> list[Expression]:
        """Texts are labels, such as ``steel`` or ``201-0698``, unless all are clearly numbers."""
        if axis.values is None:
            return [value for value in (axis.start, axis.to, axis.step) if value]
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


def _range(axis: Axis, scope: Scope) -> pa.Array:
    assert axis.start is not None and axis.to is not None
    start, end = scope.number(axis.start), scope.number(axis.to)
    step = scope.number(axis.step) if axis.step else 1.0
    steps = (end - start) / step if step else -1
    if steps < 0:
        raise InputError(f"steps of {step:g} do not lead from {start:g} to {end:g}")
    if steps >= MAX_AXIS:
        raise InputError(f"the range has more than the limit of {MAX_AXIS:,} values. Use fewer")
    rounding_in_steps = 1e-9 * max(steps / 1e3, 1)  # so that an end just missed is included
    values = start + step * np.arange(math.floor(steps + rounding_in_steps) + 1)
    largest = max(abs(start), abs(end), abs(step))
    if start.is_integer() and step.is_integer() and largest < _EXACT_INTEGERS:
        return pa.array(values.astype(np.int64))
    return pa.array(_rounded(values, largest))


def _rounded(values: Array, largest: float) -> Array:
    """So that the third step of 0.1 equals 0.3."""
    decimals = 13 - math.floor(math.log10(largest))
    if not 0 < decimals <= _EXACT_DECIMALS:
        return values
    return np.round(values, decimals) + 0.0  # the sum turns -0 into 0
