"""Evenly spaced values on an axis of a grid, which may differ between the rows of the cases."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from reliab.errors import InputError
from reliab.probability.arrays import Array
from reliab.stages.analyses.axis_units import AxisUnit
from reliab.stages.binding.scope import Scope
from reliab.study.analyses import Axis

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


def ranges_of(axis: Axis, scope: Scope, unit: AxisUnit) -> Ranges:
    assert axis.start is not None and axis.to is not None
    stated = [unit.numbers(each, scope) for each in (axis.start, axis.to, axis.step) if each]
    if axis.count:
        stated.append(AxisUnit().numbers(axis.count, scope))
    start, end, *spacing = np.broadcast_arrays(*stated)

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


def _rounded(values: Array, largest: Array) -> Array:
    """So that the third step of 0.1 equals 0.3."""
    decimals = 13 - np.floor(np.log10(np.maximum(largest, 1e-300)))
    is_exact = (decimals > 0) & (decimals <= _EXACT_DECIMALS)
    scale = 10.0 ** np.where(is_exact, decimals, 0)
    return np.where(is_exact, np.rint(values * scale) / scale + 0.0, values)  # + 0 turns -0 into 0
