"""An analysis's cases: the rows of a table, crossed with a grid."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow as pa

from reliab.calibration.combination import Combination
from reliab.errors import DataError, InputError, at
from reliab.probability.arrays import Array, chunks
from reliab.probability.expressions.tape import Expression
from reliab.stages.analyses.grid import Grid, Values
from reliab.stages.analyses.loads import combinations
from reliab.stages.analyses.ranges import Ranges
from reliab.stages.binding.rows import BATCH, picking_scope, rows_where, warn_of_undecided
from reliab.stages.binding.scope import Scope
from reliab.stages.context import Context, Shard
from reliab.stages.doubts import warn_of_statuses
from reliab.study.analyses import Analysis
from reliab.tables.table import Column, Table

MAX_CASES = 100_000_000


@dataclass(frozen=True, eq=False)
class Cases:
    """The table's row changes slowest, then the grid's axes in alphabetical order.

    So a case's number does not depend on the order in which the study lists the axes.
    """

    analysis: Analysis
    context: Context
    source: Table | None
    axes: dict[str, Values]
    combinations: list[Combination] = field(default_factory=list)  # they change fastest of all
    kept: Array | None = None  # the crossings of rows and axes that are cases, if not all are
    read_by_axes: Mapping[str, Collection[str]] = field(default_factory=dict)
    about_axes: Mapping[str, Column] = field(default_factory=dict)

    @classmethod
    def of(cls, analysis: Analysis, context: Context, key: str = "cases") -> Cases:
        """``key`` is that under which the study names the table."""
        with at(key):
            source = context.table(analysis.cases) if analysis.cases else None
        _refuse_namesakes(analysis, source)
        with at("where" if analysis.where else key):
            picks_from_grid = _picks_from_grid(analysis, source, context)
            if source is not None and not picks_from_grid:
                source = rows_where(source, analysis.where, context, analysis.definitions)
            if source is not None and source.is_empty:
                raise DataError(f"no row of {source.label} is left, so there are no cases")
        if source is not None:
            warn_of_statuses(source, context)
        grid = Grid(analysis, source, context)
        axes = grid.axes()
        cases = cls(
            analysis, context, source, axes, read_by_axes=grid.names_read, about_axes=grid.about
        )
        _check_count(cases.count)
        cases = cases._within_ranges()
        if analysis.where and picks_from_grid:
            with at("where"):
                cases = cases._where(analysis.where)
        cases = replace(cases, combinations=combinations(analysis, cases.pulse, context))
        _check_count(cases.count)
        return cases

    @property
    def together(self) -> int:
        """So many consecutive cases are the load combinations of one design."""
        return max(len(self.combinations), 1)

    @property
    def count(self) -> int:
        crossings = math.prod(self._shape) if self.kept is None else len(self.kept)
        return crossings * self.together

    @property
    def likely_count(self) -> int:
        """The count, or a guess at it while the source's rows are still to come."""
        if self.source is None or self.count:
            return self.count
        return self.source.likely_rows * math.prod(map(len, self.axes.values())) * self.together

    @property
    def _shape(self) -> list[int]:
        rows = 1 if self.source is None else len(self.source)
        return [rows, *(len(self.axes[name]) for name in sorted(self.axes))]

    def share(self, shard: Shard) -> range:
        """The numbers of a shard's cases. A design's combinations stay together."""
        designs = self.count // self.together
        start = designs * shard.number // shard.out_of
        stop = designs * (shard.number + 1) // shard.out_of
        return range(start * self.together, stop * self.together)

    def whole(self) -> Table:
        if self.count > self.context.most_rows:
            return self.table(range(0)).unknown(self.count)
        return self.table(range(self.count))

    def scope(self, *expressions: Expression) -> Scope:
        """For settings that all shards share: over every case, if the expressions read any."""
        of_columns = Scope(self.context, self.table(range(0)), self.analysis.definitions)
        read = [name for expression in expressions for name in of_columns.columns_in(expression)]
        if not read:
            return of_columns
        of_columns.rows.wait_for(read)
        return replace(of_columns, table=self.table(range(self.count)))

    def pulse(self, amount: Expression, unit: str) -> float:
        """The usual length of a load's pulse, by which the loads are put in order."""
        amounts = self.scope(amount).bind(amount, unit=unit)()
        return float(np.median(np.nan_to_num(amounts)))

    def without(self, swept: Collection[str]) -> Cases:
        """Without some axes. A case stays if 'where' keeps it at any of their values."""
        cases = replace(self, axes={k: v for k, v in self.axes.items() if k not in swept})
        if self.kept is None:
            return cases
        row, *places = np.unravel_index(self.kept, self._shape)
        place_on_axis = dict(zip(sorted(self.axes), places, strict=True))
        remaining = [row, *(place_on_axis[name] for name in sorted(cases.axes))]
        return replace(cases, kept=np.unique(np.ravel_multi_index(remaining, cases._shape)))

    def table(self, numbers: range) -> Table:
        """The cases of these numbers: the source's columns, then those of the grid."""
        design, combination = np.divmod(np.arange(numbers.start, numbers.stop), self.together)
        crossing = design if self.kept is None else self.kept[design]
        place_on_axis = {}
        for name in sorted(self.axes, reverse=True):
            crossing, place_on_axis[name] = np.divmod(crossing, len(self.axes[name]))
        row = crossing  # what is left of it, with the axes divided out
        grid = {
            name: axis.values(row, place_on_axis[name])
            if isinstance(axis, Ranges)
            else axis.take(place_on_axis[name])
            for name, axis in self.axes.items()
        }
        keys = tuple(sorted(grid))
        if self.combinations:
            grid["combination"] = pa.array([c.label for c in self.combinations]).take(combination)
            grid["leading"] = pa.array([c.leading for c in self.combinations]).take(combination)
            keys += ("combination",)
        about = {name: self.about_axes[name] for name in self.axes}
        if self.source is None:
            return Table.of(grid, length=len(numbers), about=about, keys=keys, name="grid")
        rows = self.source.take(row)
        keys = (*rows.keys, *keys)
        return Table.of(
            rows.to_dict() | grid, about={**rows.about, **about}, keys=keys, parent=rows
        )

    @property
    def uneven_axes(self) -> dict[str, Ranges]:
        """Those that have more values in some rows than in others."""
        ranges = {name: axis for name, axis in self.axes.items() if isinstance(axis, Ranges)}
        return {name: axis for name, axis in ranges.items() if np.ptp(axis.count)}

    def _within_ranges(self) -> Cases:
        """Without the places on an axis that lie beyond the end of a row's own range."""
        if not self.uneven_axes:
            return self
        row, *places = np.indices(self._shape, sparse=True)
        place_on_axis = dict(zip(sorted(self.axes), places, strict=True))
        is_case = np.ones(self._shape, bool)
        for name, ranges in self.uneven_axes.items():
            is_case &= place_on_axis[name] < ranges.count[row]
        return replace(self, kept=np.flatnonzero(is_case))

    def _where(self, condition: Expression) -> Cases:
        columns = self.table(range(0))
        scope = picking_scope(columns, condition, self.context, self.analysis.definitions)
        batches = [range(self.count)[part] for part in chunks(self.count, BATCH)] or [range(0)]
        scopes = (replace(scope, table=self.table(numbers)) for numbers in batches)
        truth = np.concatenate([each.truth(condition) for each in scopes])
        if not self.count:
            return self
        if (undecided := np.flatnonzero(np.isnan(truth))).size:
            first = self.table(range(undecided[0], undecided[0] + 1))
            warn_of_undecided(condition, len(undecided), first.place(0), self.context)
        if not (kept := np.flatnonzero(truth == 1)).size:
            raise DataError(f"'{condition}' holds in no case, so there are no cases")
        return replace(self, kept=kept if self.kept is None else self.kept[kept])


def _picks_from_grid(analysis: Analysis, source: Table | None, context: Context) -> bool:
    if not analysis.where or source is None:
        return bool(analysis.where)
    scope = picking_scope(source, analysis.where, context, analysis.definitions)
    return bool(replace(scope, free=analysis.grid).free_in(analysis.where))


def _refuse_namesakes(analysis: Analysis, source: Table | None) -> None:
    columns = source.columns if source is not None else []
    for section in ("grid", "constants"):
        for name in getattr(analysis, section):
            if source is not None and name in columns:
                message = f"{source.label} has a column '{name}' too. Keep one, or rename it"
                raise InputError(message, key=(section, name))
    for name in ("leading", "combination") if analysis.combination else ():
        if name in analysis.grid or name in columns:
            message = f"this adds a column '{name}', which the cases have. Rename that"
            raise InputError(message, key=("combination",))


def _check_count(count: int) -> None:
    if count > MAX_CASES:
        message = f"{count:,} cases are more than the limit of {MAX_CASES:,}. Use fewer"
        raise InputError(message, key=("grid",))
