"""Tables as Parquet files that carry their own provenance."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from reliab.errors import InputError
from reliab.files.atomic import replacing
from reliab.files.hashing import ValuesHash
from reliab.tables.table import STRETCH, Column, InMemory, Store, Stretch, Table

#: Of the provenance and the records. A later release reads every version up to its own.
FORMAT_VERSION = 1
METADATA_KEY = b"reliab"
#: This many first rows of a long table show which of its columns repeat their values.
_SAMPLE = 4096


def write_table(path: Path, table: Table, provenance: Mapping[str, Any] | None = None) -> str:
    """Write a table a row group at a time, and return the hash of its values.

    Without ``provenance`` the file is an intermediate one, written for speed and not hashed.
    """
    schema, digest = described_schema(table, provenance), ValuesHash(table)
    with (
        replacing(path, durable=provenance is not None) as temporary,
        temporary.open("wb") as file,
        pq.ParquetWriter(file, schema, write_statistics=False, **_encodings(table)) as writer,
        ThreadPoolExecutor(1) as beside,  # writes a row group while the next is read
    ):
        writing = beside.submit(lambda: None)
        for batch in table.batches(STRETCH):
            rows = batch.arrow()
            writing.result()
            writing = beside.submit(writer.write_table, rows)
            if provenance is not None:
                digest.update(rows)
        writing.result()
    return digest.hexdigest()


def described_schema(table: Table, provenance: Mapping[str, Any] | None = None) -> pa.Schema:
    """The table's schema, with all else that is known of it as metadata."""
    described = {
        "format_version": FORMAT_VERSION,
        **(provenance or {}),
        "columns": {name: _written(table.column_about(name)) for name in table.columns},
        "inferred_units": {
            name: unit for name in table.columns if (unit := table.column_about(name).inferred)
        },
        "keys": table.keys,
        "facts": table.facts,
        "notes": table.notes,
        "detected": table.details,
        "origin": table.origin,
    }
    metadata = {METADATA_KEY: json.dumps(described, ensure_ascii=False).encode(errors="replace")}
    return table.store.schema.with_metadata(metadata)


def _encodings(table: Table) -> dict[str, Any]:
    """Which columns get a dictionary, and which are compressed.

    A dictionary slows down values that seldom repeat. But measurements have few digits, and with
    one they take less room and less time to read. They then gain little from compression, as do
    times.
    """
    schema = table.store.schema
    floats = [field.name for field in schema if pa.types.is_floating(field.type)]
    times = [field.name for field in schema if pa.types.is_timestamp(field.type)]
    varied, uncompressed = {*floats, *times}, set[str]()
    if len(table) > STRETCH:
        sample = table.take(slice(_SAMPLE)).to_dict(floats)
        repetitive = {name for name in floats if _is_repetitive(sample[name])}
        varied, uncompressed = varied - repetitive, {*repetitive, *times}
    return {
        "use_dictionary": [name for name in schema.names if name not in varied],
        "compression": {n: "none" if n in uncompressed else "snappy" for n in schema.names},
    }


def _is_repetitive(column: pa.ChunkedArray) -> bool:
    present = len(column) - column.null_count
    return bool(column.type == pa.float64() and len(column.unique()) <= present / 4)


def _written(column: Column) -> dict[str, str]:
    """An inferred unit labels the values only if no unknown factor can have changed it."""
    label = column.unit or ("" if column.loose else column.inferred)
    return {"unit": label, "meaning": column.meaning}


def _read(written: Mapping[str, str], inferred: str | None) -> Column:
    if inferred:
        return Column("", written["meaning"], inferred, loose=not written["unit"])
    return Column(written["unit"], written["meaning"])


class _OnDisk:
    def __init__(self, path: Path, footer: pq.FileMetaData) -> None:
        self.path, self.footer, self.num_rows = path, footer, footer.num_rows
        self.schema = footer.schema.to_arrow_schema().remove_metadata()
        sizes = [footer.row_group(i).num_rows for i in range(footer.num_row_groups)]
        self.starts = np.cumsum([0, *sizes])

    def read(self, names: Sequence[str], start: int, stop: int) -> pa.Table:
        if stop <= start or not names:
            return self.schema.empty_table().select(names)
        first, last = np.searchsorted(self.starts, [start, stop - 1], side="right") - 1
        with pq.ParquetFile(self.path, metadata=self.footer) as file:
            rows = file.read_row_groups(range(first, last + 1), columns=list(names))
        return rows.select(names).slice(start - self.starts[first], stop - start)


def _footer(path: Path, content: bytes | None = None) -> tuple[pq.FileMetaData, dict[str, Any]]:
    try:
        footer = pq.read_metadata(path if content is None else pa.BufferReader(content))
        provenance = json.loads((footer.metadata or {})[METADATA_KEY])
    except pa.ArrowException, OSError, ValueError, KeyError:
        raise InputError(f"{path} is not a table that reliab wrote, or it is damaged") from None
    check_version(provenance, path)
    return footer, provenance


def check_version(content: Mapping[str, Any], path: Path) -> None:
    if content.get("format_version", 0) > FORMAT_VERSION:
        raise InputError(
            f"{path} is in format {content['format_version']}, from a later release than this "
            f"one, which reads up to {FORMAT_VERSION}. Upgrade reliab, or use another folder"
        )


def read_provenance(path: Path) -> dict[str, Any]:
    return _footer(path)[1]


def open_table(path: Path) -> Table:
    """The table in a file, whose values are read when they are asked for."""
    footer, described = _footer(path)
    return described_table(_OnDisk(path, footer), described)


def table_in(content: bytes, path: Path) -> Table:
    """The table in what a file once held."""
    _, described = _footer(path, content)
    values = pq.read_table(pa.BufferReader(content)).replace_schema_metadata()
    return described_table(InMemory(values), described)


def described_table(store: Store, described: Mapping[str, Any]) -> Table:
    inferred = described.get("inferred_units", {})
    return Table(
        store,
        range(store.num_rows),
        name=described.get("table", ""),
        about={
            name: _read(info, inferred.get(name)) for name, info in described["columns"].items()
        },
        keys=tuple(described["keys"]),
        notes=tuple(described["notes"]),
        origin=[Stretch(*stretch) for stretch in described["origin"]],
        facts=described["facts"],
        details=described["detected"],
    )
