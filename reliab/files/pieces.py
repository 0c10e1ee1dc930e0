"""The file that holds one table of a cache.

A long table of plain columns is kept as it lies in memory, in Arrow's own format. That takes more
room than Parquet, but a fraction of the time to write and next to none to read.
"""

from __future__ import annotations

import json
import zlib
from collections.abc import Sequence
from pathlib import Path

import pyarrow as pa

from reliab.files.artefacts import (
    METADATA_KEY,
    described_schema,
    described_table,
    open_table,
    write_table,
)
from reliab.files.atomic import replacing
from reliab.tables.table import STRETCH, Table

#: Parquet leaves these types as they are, so a table is the same in either kind of file.
_PLAIN = (pa.float64(), pa.int64(), pa.bool_(), pa.string(), pa.timestamp("us"), pa.null())
_FEWEST_ROWS = 1 << 14
#: In Arrow's format an empty cell takes as much room as a filled one.
_MOST_EMPTY = 2 / 3


def write_piece(stem: Path, table: Table) -> Path:
    """Write a table, and return its file, whose suffix tells its format."""
    if not _suits_arrow(table):
        write_table(path := stem.with_name(f"{stem.name}.piece"), table)
        return path
    path = stem.with_name(f"{stem.name}.arrow")
    with (
        replacing(path, durable=False) as temporary,
        temporary.open("wb") as file,
        pa.ipc.new_file(file, described_schema(table)) as writer,
    ):
        for batch in table.batches(4 * STRETCH):
            writer.write_table(batch.arrow().combine_chunks())
    return path


def _suits_arrow(table: Table) -> bool:
    if len(table) < _FEWEST_ROWS or any(kind not in _PLAIN for kind in table.store.schema.types):
        return False
    sample = table.take(slice(_FEWEST_ROWS)).arrow()
    empty = sum(column.null_count for column in sample.columns)
    return bool(empty < _MOST_EMPTY * sample.num_rows * sample.num_columns)


def open_piece(path: Path) -> Table:
    if path.suffix != ".arrow":
        return open_table(path)
    whole = _mapped(path)
    return described_table(_Mapped(path, whole), json.loads(whole.schema.metadata[METADATA_KEY]))


def checksum(path: Path) -> int | None:
    """None if the file cannot be read. It guards against damage, and proves nothing more."""
    try:
        with pa.memory_map(str(path)) as file:
            return zlib.crc32(file.read_buffer())
    except OSError:
        return None


class _Mapped:
    """The file is mapped anew for each read, so that only the rows in use take up memory."""

    def __init__(self, path: Path, whole: pa.Table) -> None:
        self.path, self.num_rows = path, whole.num_rows
        self.schema = whole.schema.remove_metadata()

    def read(self, names: Sequence[str], start: int, stop: int) -> pa.Table:
        if stop <= start or not names:
            return self.schema.empty_table().select(names)
        rows = _mapped(self.path).replace_schema_metadata()
        return rows.select(names).slice(start, stop - start)


def _mapped(path: Path) -> pa.Table:
    with pa.memory_map(str(path)) as file:
        return pa.ipc.open_file(file).read_all()
