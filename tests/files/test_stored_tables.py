"""Long tables on disk: in the cache, as results, and their hashes."""

import hashlib
import json
import struct

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from reliab.files.artefacts import write_table
from reliab.files.cache import keep, kept
from reliab.files.hashing import values_hash
from reliab.tables.table import STRETCH, Column, Stretch, Table


def measurements(length):
    row = np.arange(length)
    return pa.table(
        {
            "time": row.astype("datetime64[us]"),
            "lane": row % 3,
            "load": pa.array(row % 70 / 10, mask=row % 7 == 0),
            "root": np.sqrt(row),
            "site": pa.array(row % 5).cast(pa.string()),
        }
    )


@pytest.mark.parametrize(("length", "suffix"), [(100, ".piece"), (20_000, ".arrow")])
def test_a_kept_table_comes_back_whole_unless_it_is_damaged(tmp_path, length, suffix):
    data = measurements(length)
    known = {"about": {"load": Column("kN")}, "origin": [Stretch(0, "a.csv", 2)]}
    keep(tmp_path, [{"": Table.of(data, notes=("a note",), **known)}])
    table = kept(tmp_path)[0][""]
    assert table.arrow().equals(data)
    assert table.take(slice(6, 9)).column("load").to_pylist() == [0.6, None, 0.8]
    assert (table.unit("load"), table.notes, table.place(3)) == ("kN", ("a note",), "a.csv, row 5")

    (file,) = tmp_path.glob(f"*{suffix}")
    sound = file.read_bytes()
    middle = len(sound) // 2
    flipped = sound[:middle] + bytes([sound[middle] ^ 1]) + sound[middle + 1 :]
    for damaged in (flipped, sound[:middle], b""):
        file.write_bytes(damaged)
        assert kept(tmp_path) is None
    file.unlink()
    assert kept(tmp_path) is None


def test_a_mostly_empty_table_takes_little_room_in_the_cache(tmp_path):
    columns = {f"w{i}": pa.nulls(20_000, pa.float64()) for i in range(9)}
    keep(tmp_path, [{"": Table.of(columns | {"speed": np.ones(20_000)})}])
    assert sum(file.stat().st_size for file in tmp_path.iterdir()) < 8 * 20_000


def test_a_long_result_is_ordinary_parquet(tmp_path):
    data = measurements(STRETCH + 10)
    write_table(tmp_path / "long.parquet", Table.of(data), provenance={})
    assert pq.read_table(tmp_path / "long.parquet").equals(data)


@pytest.mark.parametrize("cut", [0, 3, 9])
def test_the_hash_of_values_is_that_of_format_1_however_the_rows_arrive(cut):
    values = [1.5, None, -2.0, None, None, 4.25, 0.0, 7.0, None, 8.0, None]
    present = [value for value in values if value is not None]
    streams = (bytes(value is None for value in values), b"", struct.pack("<6d", *present))
    column = [hashlib.sha256(b"double" + stream).hexdigest() for stream in streams]
    described = json.dumps([{"x": column}, [{"x": ""}, [], {}]])

    whole = pa.array(values)
    table = Table.of({"x": pa.chunked_array([whole[:cut], whole[cut:]])})
    assert values_hash(table) == hashlib.sha256(described.encode()).hexdigest()
