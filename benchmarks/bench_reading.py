"""Reading tables beside pyarrow.csv, and growth with size. The data are synthetic."""

from __future__ import annotations

import io
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pyarrow as pa
from measuring import figure, heading, timed
from pyarrow import csv

from reliab.files.reading.reader import read_table
from reliab.files.reading.spellings import looks_numeric
from reliab.files.table_format import TableInput
from reliab.pipeline.project import KINDS
from reliab.probability.expressions.parser import parse
from reliab.study.loading import load_study

ROWS = 1_000_000
ANALYSIS = """
  a{0}:
    variables:
      R: {{distribution: lognormal, mean: {0}, cov: 0.1}}
      S: {{distribution: gumbel, mean: 0.5, cov: 0.2}}
    limit_state: R - S
"""
_POOLS = []  # a pool must outlive whatever was allocated from it


def written(columns: dict[str, object], quoting: str = "none") -> bytes:
    csv.write_csv(pa.table(columns), text := io.BytesIO(), csv.WriteOptions(quoting_style=quoting))
    return text.getvalue()


def clean(rows: int, quoting: str = "none") -> bytes:
    rng = np.random.default_rng(1)
    columns = {
        "time": np.datetime64("2024-01-01T00:00:00") + np.arange(rows),
        "kind": rng.choice(["truck", "bus", "trailer"], rows),
        "lane": rng.integers(1, 5, rows),
        **{f"w{i}": rng.gamma(9, 6, rows).round(2) for i in range(5)},
    }
    return written(columns, quoting)


def clean_files() -> Iterator[tuple[str, bytes]]:
    rng = np.random.default_rng(2)
    yield "Times, words and numbers", clean(ROWS)
    yield "The same, quoted, with CRLF", clean(ROWS, "needed").replace(b"\n", b"\r\n")
    yield "Decimals in full", written({f"x{i}": rng.normal(size=ROWS) for i in range(8)})
    yield "Whole numbers", written({f"n{i}": rng.integers(0, 9000, ROWS) for i in range(8)})


def continental(rows: int) -> bytes:
    return clean(rows).replace(b",", b";").replace(b".", b",").replace(b"\n", b"\r\n")


def read(data: bytes) -> object:
    looks_numeric.cache_clear()  # a file is read once
    return read_table(data, "t.csv", TableInput(path="t.csv"))


def beside_arrow(data: bytes, clean_data: bytes) -> tuple[float, float]:
    """Our time, and its ratio to pyarrow's. They take turns, as the machine's speed drifts."""
    works = partial(read, data), lambda: csv.read_csv(pa.BufferReader(clean_data))
    ours, arrow = np.transpose([[timed(work, 2)[0] for work in works] for _ in range(15)])
    return float(np.median(ours)), float(np.median(ours / arrow))


def study(analyses: int) -> str:
    return "analyses:" + "".join(ANALYSIS.format(i + 1) for i in range(analyses))


def peak(work: Callable[[], object]) -> int:
    """The most bytes that Python held, and the most that Arrow did."""
    usual = pa.default_memory_pool()
    _POOLS.append(pool := pa.proxy_memory_pool(usual))
    pa.set_memory_pool(pool)
    tracemalloc.start()
    work()
    python = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    pa.set_memory_pool(usual)
    return python + int(pool.max_memory())


def growth(what: str, usual: Callable[[], object], tenfold: Callable[[], object]) -> None:
    ratio = timed(tenfold, 3)[0] / timed(usual, 5)[0]
    figure(f"{what}: time at ten times the size", ratio, "times", most=15)
    figure(f"{what}: memory at ten times the size", peak(tenfold) / peak(usual), "times", most=15)


def main() -> None:
    plain, commas = clean(ROWS), continental(ROWS)
    for threads in (pa.cpu_count(), 1):
        pa.set_cpu_count(threads)
        heading(f"{ROWS:,} rows of 8 columns on {threads} threads: time over pyarrow.csv's")
        for name, data in clean_files():
            ours, ratio = beside_arrow(data, data)
            figure(f"{name} ({len(data) / ours / 1e6:.0f} MB/s)", ratio, "times", most=1)
        ratio = beside_arrow(commas, plain)[1]
        figure("Semicolons and decimal commas, over pyarrow on the clean file", ratio, "times")
    heading("A short file")
    figure("1,000 rows", 1000 * timed(partial(read, clean(1000)), 20)[0], "ms")
    heading("Growth")
    growth("Clean CSV", partial(read, clean(ROWS // 10)), partial(read, plain))
    growth("Decimal commas", partial(read, continental(ROWS // 10)), partial(read, commas))
    growth("Study", *(partial(load_study, study(n), "study.yaml", KINDS) for n in (100, 1000)))
    sums = (" + ".join(f"{i}.5*x{i}" for i in range(terms)) for terms in (500, 5000))
    growth("Expression", *(partial(parse, text) for text in sums))


if __name__ == "__main__":
    main()
