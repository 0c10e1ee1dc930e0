"""A table as its input's keys want it: with their names, units, missing values and time."""

from __future__ import annotations

from dataclasses import replace

import pyarrow as pa

from reliab.errors import InputError, at
from reliab.files.reading.column_types import with_types
from reliab.files.reading.missing_codes import MissingCodes
from reliab.files.reading.time_parts import times_from
from reliab.study.inputs import Input
from reliab.tables.table import Column, InMemory, Table
from reliab.tables.units import factor


def typed(texts: Table, name: str, options: Input) -> Table:
    """A file's columns of text with the study's names and units, as numbers and times."""
    return with_time(with_types(named(texts, options), name, options), options)


def with_time(table: Table, options: Input) -> Table:
    if not options.time_from:
        return table
    with at("time_from"):
        if "time" in table.columns and "time" not in map(table.find, options.time_from):
            raise InputError("there is a column 'time' already. Rename it under 'columns'")
        times = times_from(table, options.time_from, options.day_first, options.timezone)
    about = {name: info for name, info in table.about.items() if name != "time"}
    return replace(table, store=InMemory(pa.table(table.to_dict() | {"time": times})), about=about)


def named(table: Table, options: Input) -> Table:
    """With the study's names and units."""
    with at("columns"):
        renamed = {table.find(heading): name for name, heading in options.columns.items()}
        names = [renamed.get(heading, heading) for heading in table.columns]
        if len(renamed) < len(options.columns) or len(set(names)) < len(names):
            raise InputError("give each column one name, and no name that another column has")
    about = {renamed.get(heading, heading): info for heading, info in table.about.items()}
    table = replace(table, store=InMemory(table.arrow().rename_columns(names)), about=about)
    for name, unit in options.units.items():
        with at("units", name):
            column = table.find(name)
            if (written := table.unit(column)) and abs(factor(written, unit) - 1) > 1e-12:
                raise InputError(
                    f"the file gives column '{column}' in {written}, not {unit}. 'units' says "
                    "what the values are in; to change it, use 'convert'"
                )
            about[column] = Column(unit)
    return table


def without_codes(table: Table, options: Input) -> Table:
    """For a table whose columns have their types already."""
    if not options.missing:
        return table
    codes, written = MissingCodes.of(table, options), table.to_dict()
    columns = codes.out_of_numbers(codes.out_of_text(written))
    notes = (*table.notes, *codes.doubts(written, columns))
    return replace(table, store=InMemory(pa.table(columns)), notes=notes)
