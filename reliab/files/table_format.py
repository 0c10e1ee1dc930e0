"""``format: table``: any table with a row of column names."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from pydantic import Field

from reliab.errors import InputError, at, counted
from reliab.files.reading.as_stated import without_codes
from reliab.files.reading.reader import in_file, read_table
from reliab.files.reading.streaming import is_large, read_ahead, tables_in_pieces
from reliab.study.inputs import Input
from reliab.study.keys import Cell, Several, Text
from reliab.tables.building import from_rows, renumbered, with_columns
from reliab.tables.codes import codes_noticed
from reliab.tables.table import Column, Table
from reliab.tables.units import numbers_in


class NamedColumns(Input):
    """The keys of the formats whose columns are kept as the file has them."""

    convert: dict[str, Text] = Field({}, description="Units to convert columns to.")
    drop_missing: Several[Text] = Field(
        [], description="Leave out, and count, the rows that have no value in these columns."
    )


class TableInput(NamedColumns):
    """Any table with a row of column names, or rows written in the study file."""

    rows: list[dict[str, Cell | None]] | None = Field(
        None, min_length=1, description="In place of `path`: the rows themselves."
    )

    def check(self) -> None:
        super().check()
        if len(self.stated("path", "rows")) != 1:
            raise InputError("give either a 'path' or 'rows'")
        of_files = set(Input.model_fields) - {"title", "description", "format", "source"}
        for key in (
            self.stated(*sorted(of_files - {"units", "missing", "synthetic"})) if self.rows else ()
        ):
            raise InputError("this applies to a file, not to 'rows'", key=(key,))


def read(entry: TableInput, name: str, path: Path | None) -> Iterator[dict[str, Table]]:
    if path is None:
        table = from_rows(entry.rows or [])
        with at("units"):
            table = replace(table, about={table.find(k): Column(u) for k, u in entry.units.items()})
        yield {"": finished(without_codes(table, entry), entry)}
    elif is_large(path):
        with in_file(name):
            for piece in read_ahead(tables_in_pieces(path, name, entry, as_stored=True)):
                yield {"": finished(piece, entry)}
    else:
        yield {"": finished(read_table(path.read_bytes(), name, entry), entry)}


def finished(table: Table, entry: NamedColumns) -> Table:
    """Without the rows that are to be dropped, and in the units that are asked for."""
    with at("drop_missing"):
        for column in entry.drop_missing:
            if (empty := table.column(column).is_null(nan_is_null=True).to_numpy()).any():
                first = table.place(int(np.argmax(empty)))
                note = (
                    f"left out {counted(int(empty.sum()), 'row')} without '{column}', first {first}"
                )
                table = renumbered(replace(table.take(~empty), notes=(*table.notes, note)))
    for column, unit in entry.convert.items():
        with at("convert", column):
            found = table.find(column)
            with codes_noticed(meant=entry.without_codes(table.columns)) as doubts:
                converted = {found: numbers_in(table, found, unit, missing=True)}
            table = with_columns(table, converted, {found: Column(unit)})
            table = replace(table, notes=(*table.notes, *doubts))
    return table
