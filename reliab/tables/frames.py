"""Tables to pandas DataFrames, and back."""

from __future__ import annotations

from typing import Any

import pandas as pd
import pyarrow as pa

from reliab.errors import InputError
from reliab.tables.building import plain_type
from reliab.tables.table import Column, Table
from reliab.tables.units import split_heading


def to_frame(table: Table) -> Any:
    """Its ``attrs`` hold the columns' ``units`` and ``meanings``, and the table's ``warnings``."""
    frame = table.arrow().to_pandas()
    about = {name: table.column_about(name) for name in table.columns}
    frame.attrs = {
        "units": {name: column.unit for name, column in about.items() if column.unit},
        "meanings": {name: column.meaning for name, column in about.items() if column.meaning},
        "warnings": list(table.notes),
    }
    return frame


def with_labels_as_columns(frame: Any) -> Any:
    """An index that only numbers the rows is dropped, as is one that repeats some columns."""
    if isinstance(frame.columns, pd.MultiIndex):
        raise InputError("its columns have names on several levels. Give each one plain name")
    if frame.index.names == [None] and pd.api.types.is_integer_dtype(frame.index):
        return frame
    repeats_columns = all(name in frame.columns for name in frame.index.names)
    return frame.reset_index(drop=repeats_columns, allow_duplicates=True)


def from_frame(frame: Any) -> Table:
    """A heading such as ``M (kNm)`` gives a unit, as it does in a file."""
    columns, about = {}, {}
    for heading, values in with_labels_as_columns(frame).items():
        heading = str(heading).strip()
        name, unit = split_heading(heading)
        if name in columns:
            raise InputError(f"it has two columns called '{name}'. Rename one")
        columns[name] = _column(name, values)
        if name != heading:
            about[name] = Column(unit)
    if not columns:
        raise InputError("it has no columns")
    return Table.of(columns, about=about)


def _column(name: str, values: Any) -> pa.Array:
    remedy = "Give it numbers, text, flags or times, and only one of those, as with astype(str)"
    try:
        column = pa.array(values, from_pandas=True)
        kind = plain_type(column.type)
        is_foreign = isinstance(kind, pa.BaseExtensionType) or pa.types.is_duration(kind)
        if not (is_foreign or pa.types.is_nested(kind) or pa.types.is_binary(kind)):
            return column.cast(kind)
    except (pa.ArrowException, OverflowError, TypeError) as error:
        raise InputError(f"its column '{name}' cannot be stored ({error}). {remedy}") from None
    raise InputError(f"its column '{name}' holds {values.dropna().iloc[:1].tolist()}. {remedy}")
