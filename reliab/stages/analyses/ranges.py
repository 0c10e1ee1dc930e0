"""Evenly spaced values on an axis of a grid, which may differ between the rows of the cases."""

from __future__ import annotations

import itertools
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from reliab.errors import InputError
from reliab.probability.arrays import Array, floats
from reliab.probability.expressions.tape import Expression
from reliab.stages.binding.scope import Scope
from reliab.stages.binding.wanted_units import compare_units
from reliab.study.analyses import Axis
from reliab.tables.table import Column

MAX_AXIS = 20_000_000
#: A float holds every whole number below this, and every power of ten up to this one.
_EXACT_INTEGERS = 2**53
_EXACT_DECIMALS = 22


@dataclass(frozen=True, eq=False)
class Ranges:
    """One for each row, or a single one. Its length is that of the longest."""

    start: Array
    step: Array
    count: Array
    largest: Array  # in magnitude, of the ends and the step

    def __len__(self) -> int:
        return int(self.count.max())

    @property
    def are_alike(self) -> bool:
        return not any(np.ptp(each) for each in (self.start, self.step, self.count))

    def of_first_row(self) -> pa.Array:
        return self.values(np.zeros(1, int), np.arange(self.count[0]))

    def values(self, rows: Array, places: Array) -> pa.Array:
        values = self.start[rows] + self.step[rows] * places
        are_whole = not (self.start % 1).any() and not (self.step % 1).any()
        if are_whole and self.largest.max() < _EXACT_INTEGERS:
            return pa.array(values.astype(np.int64))
        return pa.array(_rounded(values, self.largest[rows]))


def about_range(axis: Axis, scope: Scope) -> Column:
    """It has the unit of the first end that reads a column with one. The other end is converted."""
    ends = [end for end in (axis.start, axis.to) if end and scope.columns_in(end)]
    found = [scope.about(end) for end in ends]
    stated = (about for about in found if about.unit)
    inferred = (about for about in found if about.inferred)
    return next(stated, next(inferred, Column()))


def ranges_of(axis: Axis, scope: Scope) -> Ranges:
    assert axis.start is not None and axis.to is not None
    stated = [axis.start, axis.to, *filter(None, [axis.step or axis.count])]
    about = about_range(axis, scope)
    if not about.unit:
        _warn_of_other_units(axis, scope)
    units = [about.unit, about.unit, "" if axis.count else about.unit]
    numbers = (_numbers(each, own, scope) for each, own in zip(stated, units, strict=False))
    start, end, *spacing = np.broadcast_arrays(*numbers)

    def refuse(wrong: Array, problem: str) -> None:
        if wrong.any():
            first = np.argmax(wrong)
            given = {"start": start[first], "end": end[first], "spacing": given_spacing[first]}
            raise scope.mistake(wrong, problem.format(**given), of_rows=len(start) > 1)

    (given_spacing,) = spacing or [np.ones(len(start))]
    if axis.count:
        count = given_spacing
        refuse((count % 1 != 0) | (count < 1), "give a whole count above zero, not {spacing:g}")
        refuse((count == 1) & (start != end), "one value cannot run from {start:g} to {end:g}")
        step = (end - start) / np.maximum(count - 1, 1)
    else:
        step = given_spacing
        steps = np.divide(end - start, step, out=np.full(len(step), -1.0), where=step != 0)
        refuse(steps < 0, "steps of {spacing:g} do not lead from {start:g} to {end:g}")
        rounding = 1e-9 * np.maximum(steps / 1e3, 1)  # so that an end just missed is included
        count = np.floor(steps + rounding) + 1
    if count.max() > MAX_AXIS:
        raise InputError(f"the range has more than the limit of {MAX_AXIS:,} values. Use fewer")
    return Ranges(start, step, count.astype(np.int64), np.abs([start, end, step]).max(axis=0))


def _warn_of_other_units(axis: Axis, scope: Scope) -> None:
    """Nothing is converted to a unit that is only inferred."""
    stated = {"from": axis.start, "to": axis.to, "step": axis.step}
    meanings = {key: scope.resolve(value) for key, value in stated.items() if value}
    for first, second in itertools.combinations(meanings, 2):
        compare_units(meanings[first], meanings[second], f"'{second}'", scope.context)


def _numbers(expression: Expression, unit: str, scope: Scope) -> Array:
    """One for each row, or a single one if no column is read."""
    columns = scope.columns_in(expression)
    if not columns or not len(scope.rows):
        return floats([scope.number(expression, unit)])
    scope.rows.wait_for(columns)
    values = scope.numbers(expression, unit)
    if (missing := np.isnan(values)).any():
        problem = f"'{expression}' has no value. Leave the row out, or fill it in"
        raise scope.mistake(missing, problem, of_rows=True)
    return values


def _rounded(values: Array, largest: Array) -> Array:
    """So that the third step of 0.1 equals 0.3."""
    decimals = 13 - np.floor(np.log10(np.maximum(largest, 1e-300)))
    is_exact = (decimals > 0) & (decimals <= _EXACT_DECIMALS)
    scale = 10.0 ** np.where(is_exact, decimals, 0)
    return np.where(is_exact, np.rint(values * scale) / scale + 0.0, values)  # + 0 turns -0 into 0
