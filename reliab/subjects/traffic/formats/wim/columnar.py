"""Vehicles from a table with a row of column names."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from reliab.errors import InputError
from reliab.files.reading.times import read_times
from reliab.study.inputs import Input
from reliab.subjects.traffic.formats.vehicles import VehicleColumns
from reliab.subjects.traffic.formats.wim.records import Records
from reliab.tables.building import lines_of
from reliab.tables.table import InMemory, Table


def records(
    table: Table, options: Input, units: Mapping[str, str], droppable: Sequence[str]
) -> Records:
    columns = VehicleColumns.of(table, units)
    columns.require(table, "speed")
    headings, notes = columns.headings, table.notes
    times, used = _times(table, columns, options)
    leading = {"timestamp": times, "lane": pa.chunked_array([np.ones(len(table), np.int64)])}
    if "lane" not in headings:
        notes += ("no column gives the lane, so all vehicles are in lane 1",)
    leading |= {n: table.column(headings[n]) for n in ("lane", "direction") if n in headings}
    speed, faults = columns.values(table, "speed"), {}
    absent = {name: c.is_null(nan_is_null=True).to_numpy() for name, c in leading.items()}
    for name, empty in (absent | {"speed": np.isnan(speed)}).items():
        if empty.any() and name not in droppable:
            raise table.mistake(
                np.flatnonzero(empty),
                f"column '{headings.get(name, used[0])}' has no value. Fill it in, or give the "
                f"input 'drop_missing: [{name}]'",
            )
        faults[f"no {name}"] = empty
    used += [h for name, h in headings.items() if name not in ("timestamp", "date", "time")]
    others = table.arrow([name for name in table.columns if name not in used])
    return Records(
        lines_of(table),
        leading,
        speed,
        columns.axles(table),
        table.numbers(headings["axles"], missing=True) if "axles" in headings else None,
        _stated_gvw(table, columns),
        faults,
        replace(table, store=InMemory(others), notes=notes),
    )


def _stated_gvw(table: Table, columns: VehicleColumns) -> np.ndarray | None:
    """It only serves as a check, so one without a unit is taken in that of the first axle."""
    if (heading := columns.headings.get("gvw")) is None:
        return None
    try:
        scale = columns.scale(table, "gvw")
    except InputError:
        scale = columns.scale(table, "w1")
    return table.numbers(heading, missing=True) * scale


def _times(
    table: Table, columns: VehicleColumns, options: Input
) -> tuple[pa.ChunkedArray, list[str]]:
    """The timestamps, from one column or from a date and a time, and the columns that gave them."""
    found = columns.headings
    used = [
        found[n]
        for n in (["timestamp"] if "timestamp" in found else ["date", "time"])
        if n in found
    ]
    if not used:
        columns.require(table, "timestamp")
    column = table.column(used[-1])
    if table.is_numeric(used[-1]) and column.null_count < len(column):
        raise InputError(
            f"column '{used[-1]}' holds plain numbers, whose origin and unit are unknown. Write "
            "times like 2024-01-31 18:30:00.25"
        )
    if len(used) == 2 and pa.types.is_timestamp(column.type):
        days = [
            _dates(table, n, table.column(n), options).cast(pa.date32(), safe=False) for n in used
        ]
        apart = pc.greater(pc.abs(pc.days_between(*days)), 1)  # one may lie between two clocks
        if (rows := np.flatnonzero(apart.fill_null(False).to_numpy())).size:
            raise table.mistake(
                rows,
                f"column '{used[1]}' reads as another date than '{used[0]}'. Write its times of "
                "day like 18:30:00",
            )
        used = used[1:]
    elif len(used) == 2:
        dates = _dates(table, used[0], table.column(used[0]), options).cast(pa.date32(), safe=False)
        column = pc.binary_join_element_wise(dates.cast(pa.string()), column.cast(pa.string()), " ")
    return _dates(table, used[-1], column, options), used


def _dates(table: Table, name: str, column: pa.ChunkedArray, options: Input) -> pa.ChunkedArray:
    return read_times(column, name, table.place, options.day_first, options.timezone)
