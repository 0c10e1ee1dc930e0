"""A fit's data: for each group, the sample and what was left out of it."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from reliab.errors import DataError, InputError, at, counted
from reliab.fitting.fit import check_values
from reliab.fitting.sample import Sample, lowest
from reliab.probability.arrays import Array
from reliab.stages.context import Context
from reliab.stages.scope import Scope, rows_where
from reliab.study.fits import FitEntry
from reliab.tables.grouping import Groups, grouped
from reliab.tables.table import Table


@dataclass(frozen=True, eq=False)
class Observations:
    """One group's. ``raw`` is ``sample`` before its upper part is censored for a ``tail`` fit."""

    series: Array  # the values that are fitted, in the order of their rows
    raw: Sample
    tail: int | None
    blocks: int  # before any threshold
    incomplete: int

    @property
    def sample(self) -> Sample:
        return lowest(self.raw, self.tail) if self.tail else self.raw


def observations(entry: FitEntry, context: Context) -> tuple[Table, Groups, list[Observations]]:
    """The data's table, its groups, and each group's observations."""
    assert entry.data is not None and entry.column is not None
    with at("data"):
        table = context.table(entry.data).settled()
    with at("where"):
        table = rows_where(table, entry.where, context.constants)
    if table.known and not len(table):
        raise DataError(f"no row of {table.label} is left to fit. Check 'where' and the data")
    with at("by"):
        groups = grouped(table, entry.by)
    scope, complete = Scope(context.constants, table), np.ones(len(table), bool)
    if (flag := table.lookup("complete")) and table.is_numeric(flag):
        complete = table.numbers(flag) != 0
    with at("threshold"):
        threshold = scope.number(entry.threshold) if entry.threshold else None
    values, censored = np.full(len(table), np.nan), np.zeros(len(table), bool)
    whole = table.take(complete)
    with at("column"):
        column = scope.column_or_formula(entry.column)
        for name in scope.columns_in(column) if column.only_name else ():
            whole.numbers(name, missing=False)
        values[complete] = Scope(context.constants, whole).numbers(column)
        used = complete if threshold is None else values > threshold
        for name in entry.distributions:
            try:
                check_values(name, values[used], threshold)
            except InputError as error:
                raise table.mistake(np.flatnonzero(used)[error.cases], error.message) from None
    if entry.censored:
        with at("censored"):
            censored[complete] = Scope(context.constants, whole).holds(entry.censored)
    found = []
    with at("lower_tail"):
        tail = scope.number(entry.lower_tail) if entry.lower_tail else None
        for members in groups.members():
            rows = members[used[members]]
            sample = Sample.of(values[rows], censored[rows], threshold or 0.0)
            blocks = int(complete[members].sum())
            count = _tail_count(tail, len(rows))
            found.append(Observations(values[rows], sample, count, blocks, len(members) - blocks))
    return table, groups, found


def _tail_count(tail: float | None, size: int) -> int | None:
    if tail is None:
        return None
    if tail <= 0 or (tail >= 1 and not tail.is_integer()):
        raise InputError(f"give a share between 0 and 1, or a number of values, not {tail:g}")
    if tail > size:
        raise DataError(f"a group has {counted(size, 'value')}, fewer than the {tail:g} to fit")
    return math.ceil(tail * size - 1e-9) if tail < 1 else int(tail)
