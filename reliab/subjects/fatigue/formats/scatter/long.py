"""A scatter diagram with one sea state in each row."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from reliab.errors import InputError, listed
from reliab.files.reading.cells import HEAD, Row
from reliab.files.reading.numbers import read_numbers
from reliab.files.reading.reader import read_table
from reliab.probability.arrays import Array
from reliab.study.inputs import Input
from reliab.subjects.fatigue.formats.scatter.labels import (
    Cells,
    bounds_of,
    check_period,
    label,
    middles,
    named_in,
)
from reliab.tables.building import lines_of
from reliab.tables.table import Table
from reliab.tables.units import factor

_PERIODS = {"tz", "tp", "te", "mean period", "period"}


def is_long(rows: Sequence[Row]) -> bool:
    """Whether a row names Hs, a period and a third column, with no classes in the row below."""
    for row in rows[:HEAD]:
        if sum(label(cell) is not None for cell in row.filled) > 1:
            return False
        kinds = [named_in(cell)[:1] for cell in row.filled]
        if len(kinds) > 2 and ["hs"] in kinds and any(_PERIODS.intersection(k) for k in kinds):
            return True
    return False


def long_cells(data: bytes, name: str, options: Input, period: str) -> Cells:
    table = read_table(data, name, options)
    notes = [note.removeprefix(name).lstrip(": ") for note in table.notes]
    hs, weight = _column(table, "hs", {"hs"}), _column(table, "occurrence", {"occurrence"})
    periods = _column(table, period, _PERIODS)
    check_period(periods, period)
    directed = any(named_in(column)[:1] == ["heading"] for column in table.columns)
    heading = _column(table, "heading", {"heading"}) if directed else None
    for column in (hs, periods, weight):
        if (empty := table.column(column).is_null(nan_is_null=True).to_numpy()).any():
            raise table.mistake(
                np.flatnonzero(empty), f"column '{column}' has no value. Fill it in"
            )
    heights, hs_unit = _classes(table, hs, options, notes)
    return Cells(
        heights,
        _classes(table, periods, options, notes)[0] * factor(table.unit(periods) or "s", "s"),
        None if heading is None else table.column(heading).to_numpy(),
        table.numbers(weight),
        lines_of(table),
        table.unit(hs) or hs_unit,
        notes,
        {**table.details.get(name, {}), "layout": "long"},
    )


def _column(table: Table, name: str, kinds: set[str]) -> str:
    found = [column for column in table.columns if kinds.intersection(named_in(column)[:1])]
    if (exact := table.lookup(name)) is None and len(found) != 1:
        raise InputError(
            f"{'several' if found else 'none'} of its columns ({listed(found or table.columns)}) "
            f"could be '{name}'. Say which, with 'columns: {{{name}: HEADING}}'"
        )
    return exact or found[0]


def _classes(table: Table, column: str, options: Input, notes: list[str]) -> tuple[Array, str]:
    """The middles of a column's classes, and any unit that its labels carry."""
    if table.is_numeric(column):
        return table.numbers(column), ""
    labels = []
    for row, text in enumerate(table.texts(column)):
        if (found := label(text)) is None:
            problem = f"column '{column}' holds '{text}', which is no number or class like 2-3"
            raise table.mistake(np.array([row]), problem)
        labels.append(found)
    bounds = {column: pa.chunked_array([bounds_of(labels)], pa.string())}
    read, _, doubts = read_numbers(bounds, options.decimal, lambda i: table.place(i // 2))
    numbers = Table.of(read)
    notes += doubts
    unit = next((each.unit for each in labels if each.unit), "")
    return middles(numbers.numbers(column, missing=True), column, notes), unit
