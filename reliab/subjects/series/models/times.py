"""The column of a record's times: dates, or the time since a start."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from reliab.errors import InputError
from reliab.files.reading.time_parts import times_from
from reliab.probability.arrays import Array
from reliab.probability.durations import SECOND
from reliab.subjects.series.formulas.timeline import NO_TIME
from reliab.tables.table import Column, Table
from reliab.tables.units import factor

_LEAST_DATE = 10_000_101  # 1 January 1000, as digits
_LONGEST = 2.0**62


@dataclass(frozen=True)
class Clock:
    """``unit`` is that of a time since a start, and "" for dates."""

    column: str
    unit: str

    @classmethod
    def of(cls, table: Table, name: str) -> Clock:
        column = table.find(name)
        clock = cls(column, table.unit(column) if table.is_numeric(column) else "")
        if clock.unit:
            factor(clock.unit, "s")  # refuses any other kind of unit
        return clock

    @property
    def tick(self) -> float:
        return factor(self.unit, "s") * SECOND

    def read(self, table: Table) -> Array:
        """In microseconds."""
        if self.unit:
            ticks = np.rint(table.numbers(self.column, missing=True) * self.tick)
            if (rows := np.flatnonzero(np.abs(ticks) > _LONGEST)).size:
                raise table.mistake(
                    rows, f"the time in '{self.column}' is too long. Check its unit"
                )
            return np.where(np.isnan(ticks), NO_TIME, ticks).astype(np.int64)
        if table.is_numeric(self.column):
            digits = table.numbers(self.column, missing=True)
            if (digits < _LEAST_DATE).any():
                raise InputError(
                    f"column '{self.column}' holds plain numbers. If they count from a start, give "
                    f"its input their unit, as in 'units: {{{self.column}: s}}'; if they are parts "
                    "of a date, give it 'time_from'"
                )
        dates = times_from(table, [self.column]).cast(pa.int64())
        return np.asarray((dates.fill_null(NO_TIME) if dates.null_count else dates).to_numpy())

    def shown(self, microseconds: Array) -> Array:
        return microseconds / self.tick if self.unit else microseconds.astype("datetime64[us]")

    def about(self, meaning: str) -> Column:
        return Column(self.unit, meaning)
