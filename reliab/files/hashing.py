"""SHA-256 of files, of settings and of a table's values."""

from __future__ import annotations

import hashlib
import json
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from reliab.files.reading.buffers import float_slots, is_present
from reliab.probability.arrays import Array
from reliab.tables.table import STRETCH, Table


def file_hash(path: Path) -> str | None:
    """None if there is no such file."""
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except FileNotFoundError, NotADirectoryError, IsADirectoryError:
        return None


def json_hash(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


class ValuesHash:
    """A hash of all that another entry can see of a table.

    It depends on neither the order of the columns nor the pieces in which the rows arrive, and
    not on the provenance. So a table that is computed again with the same result keeps it.
    """

    def __init__(self, table: Table) -> None:
        self.visible = [{c: table.unit(c) for c in table.columns}, sorted(table.keys), table.facts]
        about = {name: table.column_about(name) for name in table.columns}
        if inferred := {name: [c.inferred, c.loose] for name, c in about.items() if c.inferred}:
            self.visible.append(inferred)
        self.hashes = {
            f.name: [hashlib.sha256(str(f.type).encode()) for _ in range(3)]
            for f in table.store.schema
        }

    def update(self, rows: pa.Table) -> None:
        for name, (nulls, lengths, values) in self.hashes.items():
            for chunk in rows.column(name).chunks:
                present = is_present(chunk)
                nulls.update((~present).data)
                if chunk.null_count == len(chunk):
                    continue
                if pa.types.is_primitive(chunk.type):
                    values.update(_without_nulls(chunk, present).view(np.uint8).data)
                    continue
                text = chunk.drop_null().cast(pa.large_binary())
                offsets = np.frombuffer(text.buffers()[1], np.int64)[text.offset :]
                lengths.update(pc.binary_length(text).to_numpy().tobytes())
                values.update(memoryview(text.buffers()[2] or b"")[offsets[0] : offsets[len(text)]])

    def hexdigest(self) -> str:
        columns = {
            name: [part.hexdigest() for part in parts] for name, parts in self.hashes.items()
        }
        return json_hash([columns, self.visible])


def _without_nulls(chunk: pa.Array, present: Array) -> Array:
    """NumPy picks out floats several times as fast as Arrow."""
    if chunk.null_count and chunk.type == pa.float64():
        return float_slots(chunk).take(np.flatnonzero(present))
    return np.asarray(chunk.drop_null().to_numpy(zero_copy_only=False))


def values_hash(table: Table) -> str:
    digest = ValuesHash(table)
    for batch in table.batches(STRETCH):
        digest.update(batch.arrow())
    return digest.hexdigest()
