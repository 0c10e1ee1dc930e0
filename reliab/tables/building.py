"""New tables from rows, from other tables, and from pieces."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from reliab.errors import InputError, listed
from reliab.probability.arrays import Array
from reliab.tables.table import Column, InMemory, Stretch, Table, arrow_column


def cells(values: Sequence[Any]) -> pa.Array:
    """Python values as a column: of text if any is text, else of numbers or flags."""
    present = [value for value in values if value is not None]
    if any(isinstance(value, str) for value in present):
        return pa.array([None if value is None else str(value) for value in values], pa.string())
    if present and all(isinstance(value, bool) for value in present):
        return pa.array(values, pa.bool_())
    whole = bool(present) and all(isinstance(value, int) for value in present)
    numbers = [
        value if value is None else int(value) if whole else float(value) for value in values
    ]
    return pa.array(numbers, pa.int64() if whole else pa.float64(), from_pandas=True)


def plain_type(kind: pa.DataType) -> pa.DataType:
    """The type in which a table holds a column that another program has made."""
    kind = kind.value_type if pa.types.is_dictionary(kind) else kind
    if pa.types.is_floating(kind) or pa.types.is_decimal(kind):
        return pa.float64()
    if pa.types.is_date(kind):
        return pa.timestamp("us")
    is_text = pa.types.is_large_string(kind) or pa.types.is_string_view(kind)
    return pa.string() if is_text or pa.types.is_time(kind) else kind


def from_rows(rows: Sequence[Mapping[str, Any]], **rest: Any) -> Table:
    names = dict.fromkeys(name for row in rows for name in row)
    return Table.of({name: cells([row.get(name) for row in rows]) for name in names}, **rest)


def stretches(file: str, lines: Array | range, start: int = 0) -> list[Stretch]:
    """The origin of rows that were read from these lines of a file."""
    if isinstance(lines, range) and lines.step == 1:
        return [Stretch(start, file, line) for line in lines[:1]]
    starts = np.flatnonzero(np.diff(lines, prepend=-1) != 1)
    return [Stretch(start + int(i), file, int(lines[i])) for i in starts]


def lines_of(table: Table) -> Array:
    """The line of each row, in a table as it was read: the reverse of ``stretches``."""
    starts = [stretch.start for stretch in table.origin]
    offsets = np.array([stretch.line - stretch.start for stretch in table.origin], np.int64)
    return np.arange(len(table)) + np.repeat(offsets, np.diff([*starts, len(table)]))


def renumbered(table: Table) -> Table:
    """The chosen rows as a table of their own, which still knows the line of each."""
    origin, rows = [], np.asarray(table.rows)
    ends = [stretch.start for stretch in table.origin[1:]] + [table.store.num_rows]
    for stretch, end in zip(table.origin, ends, strict=False):
        first, last = np.searchsorted(rows, [stretch.start, end])
        lines = rows[first:last] - stretch.start + stretch.line
        origin += stretches(stretch.file, lines, int(first))
    return replace(table, store=InMemory(table.arrow()), rows=range(len(table)), origin=origin)


def with_columns(
    table: Table, columns: Mapping[str, Any], about: Mapping[str, Column] | None = None
) -> Table:
    """The table with columns added or replaced."""
    data = table.to_dict() | {name: arrow_column(values) for name, values in columns.items()}
    kept = {name: info for name, info in table.about.items() if name not in columns}
    result = renumbered(table) if table.origin else replace(table, rows=range(len(table)))
    return replace(result, store=InMemory(pa.table(data)), about=kept | dict(about or {}))


def common_schema(pieces: Iterable[Table]) -> pa.Schema:
    """The columns of pieces of one table, each in a type that holds the values of all.

    Names are matched as everywhere, so that a file's headings may differ from the first's in case.
    """
    kinds: dict[str, pa.DataType] = {}
    first = None
    for piece in pieces:
        if first is None:
            first = piece
        for field in piece.store.schema:
            name = first.lookup(field.name) or field.name
            _same_unit(first, piece, name, field.name)
            kinds[name] = _wider(kinds.get(name, field.type), field.type)
    return pa.schema({k: pa.float64() if pa.types.is_null(v) else v for k, v in kinds.items()})


def _same_unit(first: Table, piece: Table, name: str, own_name: str) -> None:
    if first.lookup(name) == name and first.unit(name) != piece.unit(own_name):
        units = listed(f"'{t.unit(n)}' in {t.label}" for t, n in ((first, name), (piece, own_name)))
        raise InputError(
            f"column '{name}' has different units: {units}. Give 'convert: {{{name}: UNIT}}', and "
            "'units' if a file states none"
        )


def _wider(a: pa.DataType, b: pa.DataType) -> pa.DataType:
    if a == b or pa.types.is_null(b):
        return a
    if pa.types.is_null(a):
        return b
    numeric = all(pa.types.is_integer(kind) or pa.types.is_floating(kind) for kind in (a, b))
    return pa.float64() if numeric else pa.string()


def conformed(piece: Table, schema: pa.Schema) -> pa.Table:
    """A piece in the common schema, with nulls in the columns that it lacks."""
    own = {name: piece.lookup(name) for name in schema.names}
    data = piece.to_dict(list({name: None for name in own.values() if name is not None}))
    columns = [
        pa.nulls(len(piece), field.type)
        if (name := own[field.name]) is None
        else data[name].cast(field.type, safe=False)
        for field in schema
    ]
    return pa.table(columns, schema=schema)


class Joined:
    """A store whose rows are those of several pieces in turn."""

    def __init__(self, pieces: Sequence[Table]) -> None:
        self.pieces, self.schema = pieces, common_schema(pieces)
        self.starts = np.cumsum([0, *map(len, pieces)]).tolist()
        self.num_rows: int = self.starts[-1]

    def read(self, names: Sequence[str], start: int, stop: int) -> pa.Table:
        schema = pa.schema([self.schema.field(name) for name in names])
        parts = [
            conformed(piece.take(slice(max(start - first, 0), stop - first)), schema)
            for piece, first in zip(self.pieces, self.starts, strict=False)
            if first < stop and first + len(piece) > start
        ]
        return pa.concat_tables(parts) if parts else schema.empty_table()


def joined(pieces: Sequence[Table]) -> Table:
    """The pieces as one table, read only when asked for."""
    store = Joined(pieces)
    origin = [
        stretch._replace(start=stretch.start + first)
        for piece, first in zip(pieces, store.starts, strict=False)
        for stretch in piece.origin
    ]
    about = {k: v for piece in pieces[::-1] for k, v in piece.about.items()}
    return replace(
        pieces[0],
        store=store,
        rows=range(store.num_rows),
        about={name: about[name] for name in store.schema.names if name in about},
        notes=tuple(dict.fromkeys(note for piece in pieces for note in piece.notes)),
        details={k: v for piece in pieces for k, v in piece.details.items()},
        origin=origin,
    )
