"""Rainflow beside pyLife and rainflow, maxima and peaks beside pyextremes, and a long record.

All records are synthetic.
"""

from __future__ import annotations

import statistics
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import rainflow
from measuring import figure, heading, run, timed
from pyextremes import get_extremes
from pylife.stress.rainflow import FourPointDetector, LoopValueRecorder
from scipy import signal

from reliab.stages.context import Context
from reliab.subjects.fatigue.formulas.curves import SNCurve
from reliab.subjects.fatigue.formulas.tally import Tally
from reliab.subjects.series.models import block_maxima, storm_peaks
from reliab.tables.table import Table

POINTS, HOURS, LONG = 5_000_000, 50 * 8766, 100_000_000
STUDY = """
inputs:
  record: {path: record.parquet, units: {t: s, stress: MPa}, synthetic: true}
derived:
  gauge: {model: rainflow, from: record, time: t, column: stress, sn_curve: en1993_2005_71}
"""


def signals(points: int, seed: int = 0) -> dict[str, np.ndarray]:
    """Two thirds of the white noise are reversals, and a sixth of the resonant signal."""
    white = np.random.default_rng(seed).normal(size=points)
    resonant = signal.lfilter([1], [1, -2 * 0.98 * np.cos(0.45), 0.98**2], white)
    return {"white noise": 20 * white, "resonant": 2 * resonant}


def ours(values: np.ndarray) -> float:
    tally = Tally(SNCurve(3, 12))
    tally.add(values)
    tally.finish("half")
    return tally.damage * 1e12


def by_pylife(values: np.ndarray) -> float:
    detector = FourPointDetector(recorder=LoopValueRecorder()).process(values)
    ranges = np.abs(detector.recorder.values_to - detector.recorder.values_from)
    residue = np.abs(np.diff(detector.residuals))
    return float((ranges * ranges * ranges).sum() + (residue**3).sum() / 2)


def by_rainflow(values: np.ndarray) -> float:
    return sum(count * size**3 for size, _, count, *_ in rainflow.extract_cycles(values.tolist()))


def in_turns(
    mine: Callable[[], Any], peer: Callable[[], Any], turns: int = 9
) -> tuple[float, float]:
    """The median of the peer's time over ours, and our least time."""
    pairs = [(timed(peer)[0], timed(mine)[0]) for _ in range(turns)]
    return statistics.median(theirs / own for theirs, own in pairs), min(own for _, own in pairs)


def counting() -> None:
    heading(f"Rainflow, from {POINTS:,} values to the sum of n x range^3")
    for name, values in signals(POINTS).items():
        ratio, seconds = in_turns(lambda v=values: ours(v), lambda v=values: by_pylife(v))
        figure(f"{name}: values a second", POINTS / seconds / 1e6, "million")
        figure("  speed over pyLife", ratio, "times", least=1)
        ratio, _ = in_turns(lambda v=values: ours(v), lambda v=values: by_rainflow(v), turns=3)
        figure("  speed over rainflow", ratio, "times", least=10)
        peers = np.array([by_pylife(values), by_rainflow(values)])
        figure("  largest relative difference", np.abs(ours(values) / peers - 1).max(), most=1e-9)


def extremes() -> None:
    generator = np.random.default_rng(0)
    weather = signal.lfilter([np.sqrt(1 - 0.98**2)], [1, -0.98], generator.normal(size=HOURS))
    whole = pd.Series(np.exp(0.5 * weather), pd.date_range("1970", periods=HOURS, freq="h"))
    for name, series in {"whole": whole, "5% lost": whole[generator.random(HOURS) > 0.05]}.items():
        heading(f"Fifty years of hours, {name}: the model, from a table to a table")
        compare_extremes(series)


def compare_extremes(series: pd.Series) -> None:
    table = Table.of({"time": series.index.to_numpy().astype("M8[us]"), "hs": series.to_numpy()})
    context = Context({"record": {"": table}})
    keys = {"from": "record", "time": "time", "column": "hs"}
    threshold = float(series.quantile(0.99))
    blocks = block_maxima.BlockMaxima(model="block_maxima", block="1 year", **keys)
    storms = storm_peaks.StormPeaks(
        model="storm_peaks", threshold=threshold, gap="48 hours", **keys
    )
    tasks = {
        "maxima": (
            lambda: block_maxima.run(blocks, context),
            lambda: get_extremes(series, "BM", block_size="365.2425D"),
        ),
        "peaks": (
            lambda: storm_peaks.run(storms, context),
            lambda: get_extremes(series, "POT", threshold=threshold, r="48h"),
        ),
    }
    for name, (mine, peer) in tasks.items():
        ratio, seconds = in_turns(mine, peer, turns=15)
        figure(name, seconds * 1e3, "ms")
        figure("  speed over pyextremes", ratio, "times", least=5)
    mine, peer = tasks["peaks"]
    differing = set(mine()[""].numbers("peak")) ^ set(peer())
    figure("peaks that differ", len(differing), most=0)


def long_record() -> None:
    heading(f"A whole run of {LONG:,} values of white noise, with their times")
    with tempfile.TemporaryDirectory() as name:
        folder, schema = Path(name), pa.schema({"t": pa.float64(), "stress": pa.float64()})
        with pq.ParquetWriter(folder / "record.parquet", schema) as writer:
            for start in range(0, LONG, 1_000_000):
                times = (start + np.arange(1_000_000)) / 100
                stresses = 20 * np.random.default_rng(start).normal(size=len(times))
                writer.write_table(pa.table([times, stresses], schema=schema))
        (folder / "study.yaml").write_text(STUDY)
        usage = run(["run", "study.yaml"], folder)
    figure("time", usage.seconds, "s")
    figure("memory", usage.gigabytes, "GB", most=1.5)


if __name__ == "__main__":
    counting()
    extremes()
    long_record()
