"""An analysis's cases: the rows of a table, crossed with a grid."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from reliab.calibration.combination import Combination
from reliab.errors import DataError, InputError, at
from reliab.probability.expressions.parser import parse
from reliab.stages.context import REHEARSED_ROWS, Context
from reliab.stages.loads import combinations
from reliab.stages.scope import BUILT_IN, Scope, rows_where
from reliab.study.analyses import Analysis, Axis
from reliab.tables.building import cells
from reliab.tables.table import Table

MAX_CASES = 100_000_000
MAX_AXIS = 20_000_000


@dataclass(frozen=True, eq=False)
class Cases:
    """The table's row changes slowest, then the grid's axes in alphabetical order.

    So a case's number does not depend on the order in which the study lists the axes.
    """

    source: Table | None
    axes: dict[str, pa.Array]
    combinations: list[Combination]  # they change fastest of all

    @classmethod
    def of(cls, analysis: Analysis, context: Context) -> Cases:
        with at("cases"):
            source = context.table(analysis.cases).settled() if analysis.cases else None
        with at("where" if analysis.where else "cases"):
            if source is not None:
                source = rows_where(
                    source, analysis.where, {**context.constants, **analysis.constants}
                )
                if source.known and not len(source):
                    raise DataError(f"no row of {source.label} is left, so there are no cases")
        scope, axes = Scope(context.constants, None, analysis.constants), {}
        for name, axis in analysis.grid.items():
            with at("grid", name):
                axes[name] = _values(axis, scope)
                _check_count(math.prod(map(len, axes.values())))
        for section in ("grid", "constants"):
            for name in getattr(analysis, section):
                if source is not None and name in source.columns:
                    message = f"{source.label} has a column '{name}' too. Keep one, or rename it"
                    raise InputError(message, key=(section, name))
        cases = cls(source, axes, combinations(analysis, context))
        for name in {"leading", "combination"} if cases.combinations else ():
            if name in axes or (source is not None and name in source.columns):
                raise InputError(
                    f"this adds a column '{name}', which the cases have. Rename that",
                    key=("combination",),
                )
        with at("grid"):
            _check_count(cases.count)
        return cases

    @property
    def per_row(self) -> int:
        return math.prod(map(len, self.axes.values())) * self.together

    @property
    def together(self) -> int:
        """So many consecutive cases are the load combinations of one design."""
        return max(len(self.combinations), 1)

    def share(self, index: int, count: int) -> range:
        """The cases of one of several shards."""
        start, stop = (self.count // self.together * i // count for i in (index, index + 1))
        return range(start * self.together, stop * self.together)

    @property
    def count(self) -> int:
        """In a rehearsal this may be a guess."""
        return self.per_row * (1 if self.source is None else self.source.likely_rows)

    def whole(self, context: Context) -> Table:
        """All cases. A rehearsal that cannot have them all gets the columns alone."""
        if context.rehearsal and self.count > REHEARSED_ROWS:
            return self.table(range(0)).unknown(self.count)
        return self.table(range(self.count))

    def table(self, numbers: range) -> Table:
        known = self.source is None or self.source.known
        case = np.arange(numbers.start, numbers.stop if known else numbers.start)
        row, rest = np.divmod(case, self.per_row)
        (rest, combination), picks = np.divmod(rest, self.together), {}
        for name in sorted(self.axes, reverse=True):
            rest, picks[name] = np.divmod(rest, len(self.axes[name]))
        grid = {name: values.take(picks[name]) for name, values in self.axes.items()}
        keys = tuple(sorted(grid))
        for name, key in (
            (("combination", "label"), ("leading", "leading")) if self.combinations else ()
        ):
            grid[name] = pa.array([getattr(each, key) for each in self.combinations]).take(
                combination
            )
        keys += ("combination",) * bool(self.combinations)
        if self.source is None:
            table = Table.of(grid, keys=keys, name="grid")
            table = table if grid else Table(table.store, range(len(case)), name="grid")
        else:
            rows = self.source.take(row)
            keys = (*rows.keys, *keys)
            table = Table.of(rows.to_dict() | grid, about=rows.about, keys=keys, parent=rows)
        return table if known else table.unknown(self.count)


def _check_count(count: int) -> None:
    if count > MAX_CASES:
        raise InputError(f"{count:,} cases are more than the limit of {MAX_CASES:,}. Use fewer")


def _values(axis: Axis, scope: Scope) -> pa.Array:
    if axis.values is not None:
        return cells(_listed(axis.values, scope))
    assert axis.start is not None and axis.to is not None
    start, end = scope.number(axis.start), scope.number(axis.to)
    step = scope.number(axis.step) if axis.step else 1.0
    steps = (end - start) / step if step else -1
    if steps < 0:
        raise InputError(f"steps of {step:g} do not lead from {start:g} to {end:g}")
    if steps >= MAX_AXIS:
        raise InputError(f"the range has more than the limit of {MAX_AXIS:,} values. Use fewer")
    values = start + step * np.arange(math.floor(steps + 1e-9 * max(steps / 1e3, 1)) + 1)
    largest = max(abs(start), abs(end), abs(step))
    if start.is_integer() and step.is_integer() and largest < 2**53:
        return pa.array(values.astype(np.int64))
    # Rounded, so that the third step of 0.1 equals 0.3.
    digits = 13 - math.floor(math.log10(largest))
    return pa.array(np.round(values, digits) + 0.0 if 0 < digits < 23 else values)


def _listed(values: list[str | float], scope: Scope) -> list[str | float]:
    """Texts are labels, such as ``steel`` or ``201-0698``, unless all are clearly numbers."""

    def is_formula(text: str) -> bool:
        try:
            names = parse(text).names
        except InputError:
            return False
        known = all(name in BUILT_IN or scope.knows(name) for name in names)
        return known and bool(names or re.search(r"[*/^(]", text))

    if any(isinstance(v, float) for v in values) or all(
        is_formula(v) for v in values if isinstance(v, str)
    ):
        return [scope.number(parse(v)) if isinstance(v, str) else v for v in values]
    return values
