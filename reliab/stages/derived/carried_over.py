"""What still holds of some tables, once a function that we cannot see has made another of them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from reliab.errors import listed
from reliab.methods.result import OK
from reliab.stages.binding.names import relabelled
from reliab.stages.context import Context
from reliab.stages.doubts import doubting_columns
from reliab.stages.facts import FIT_BLOCK, METHODS, PERIOD
from reliab.tables.dimensions import Unit
from reliab.tables.table import Column, Table

#: A fact still holds if one of these columns has kept its values.
_FACTS = {METHODS: ("method",), FIT_BLOCK: ("distribution", "mean"), PERIOD: ("beta", "pf")}


class CarriedOver:
    def __init__(self, table: Table, sources: Sequence[Table], context: Context) -> None:
        self.table = table
        self.sources = sources
        self.context = context
        #: For each column that has kept its name and values, the table that it came from.
        self.source_of: dict[str, Table] = {}
        for name in table.columns:
            for source in sources:
                if name in source.columns and _holds_all(source.column(name), table.column(name)):
                    self.source_of.setdefault(name, source)

    def facts(self) -> dict[str, Any]:
        return {
            fact: self.source_of[name].facts[fact]
            for fact, names in _FACTS.items()
            for name in names
            if name in self.source_of and fact in self.source_of[name].facts
        }

    def keys(self) -> tuple[str, ...]:
        """Those that are still there, or else the first column of text."""
        earlier = dict.fromkeys(key for source in self.sources for key in source.keys)
        labels = [name for name in self.table.columns if not self.table.is_numeric(name)]
        return tuple([key for key in earlier if key in self.table.columns] or labels[:1])

    def about(self, units: Mapping[str, str]) -> dict[str, Column]:
        """A column keeps its unit only with its values, as the function may have converted it."""
        stated = {name: column.unit for name, column in self.table.about.items()}
        stated |= {name: "" if unit == "-" else unit for name, unit in units.items()}
        about = {name: source.column_about(name) for name, source in self.source_of.items()}
        for name, unit in stated.items():
            kept = about.get(name, Column())
            if kept.unit and unit and Unit(kept.unit).surely_differs(Unit(unit)):
                self.context.warn(relabelled(f"'{name}'", kept.unit, unit))
            about[name] = Column(unit, kept.meaning)
        self._warn_of_unknown_units([name for name in self.table.columns if name not in about])
        return about

    def _warn_of_unknown_units(self, names: Sequence[str]) -> None:
        schema = self.table.store.schema
        numbers = filter(self.table.is_numeric, names)
        amounts = [name for name in numbers if not pa.types.is_boolean(schema.field(name).type)]
        had_units = any(source.unit(name) for source in self.sources for name in source.columns)
        if amounts and had_units:
            self.context.warn(
                f"columns with units went in, but no unit is known for the new values of "
                f"{listed(amounts)}, so they will not be converted or checked. State each under "
                "'units', with '-' for a pure number"
            )

    def warn_of_lost_doubts(self) -> None:
        for source in self.sources:
            doubting = doubting_columns(source)
            if lost := [name for name in doubting if name not in self.table.columns]:
                self.context.warn(
                    f"the rows of {source.name} differ in {listed(lost)}, which this table does "
                    "not show. Keep that column, or choose the rows by it first with 'model: table'"
                )
            elif "status" in doubting and _count_not_ok(self.table) < _count_not_ok(source):
                self.context.warn(
                    f"rows of {source.name} whose status is not ok are left out, and may be the "
                    "worst. If that is meant, leave them out first with 'model: table'"
                )


def _holds_all(earlier: pa.ChunkedArray, values: pa.ChunkedArray) -> bool:
    try:
        found = pc.is_in(values.drop_null().cast(earlier.type), earlier.combine_chunks())
    except pa.ArrowException:
        return False
    return bool(pc.all(found, min_count=0).as_py())


def _count_not_ok(table: Table) -> int:
    return int(np.count_nonzero(~np.isin(table.texts("status"), (OK, ""))))
