"""Daily maxima from a file of vehicles, beside PyBTLS, and the memory that 30 million need.

    python benchmarks/bench_traffic.py [--quick]

The traffic is synthetic: 6,000 trucks a day in two opposed lanes. Both programs read the same
MON file and find the daily maxima of the mid-span moment on 60 m, PyBTLS with its default time
step of 0.1 s. Its calendar has months of 25 days from 2010, so no file runs beyond 25 January.

PyBTLS takes longer for each vehicle the longer the record, so every ratio is to its rate on the
length that suits it best. A machine's speed drifts, so that rate is measured again before and
after each of reliab's runs, and the best times of both are compared.
"""

from __future__ import annotations

import argparse
import contextlib
import importlib.util
import io
import shutil
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import yaml
from measuring import Usage, figure, heading, run, timed
from pyarrow import csv

from reliab.errors import counted
from reliab.probability.durations import DAY
from reliab.stages.context import Context
from reliab.subjects.traffic.formats import wim
from reliab.subjects.traffic.formats.wim import stage as vehicle_records
from reliab.subjects.traffic.formulas.generator import Flow, generate
from reliab.subjects.traffic.formulas.vehicles import Traffic
from reliab.subjects.traffic.models import traffic_maxima

PER_DAY, GRAVITY, BTLS_GRAVITY = 6000, 9.80665, 9.81
RECORD_DAYS = (1, 2, 3, 5, 10, 25)
LOADS = [[45, 60, 65, 65], [70, 90, 110, 100], [0, 90, 80, 75], [0, 0, 80, 75], [0, 0, 0, 75]]
SPACINGS = [[4.5, 4.0, 3.6, 3.6], [0, 1.4, 6.0, 5.6], [0, 0, 1.3, 1.3], [0, 0, 0, 1.3]]
FLOW = Flow(
    np.array(LOADS, float),
    np.array(SPACINGS),
    shares=np.array([3, 2, 1, 4]),
    per_second=PER_DAY / 2 / 86400,
    weight_cov=0.2,
    speed=22,
    speed_cov=0.05,
    following=0.1,
    gap=40,
)
STUDY = """
inputs:
  trucks: {path: %s, format: wim, synthetic: true}
derived:
  daily:
    model: traffic_maxima
    vehicles: trucks
    block: 1 day
    reversed_lanes: [2]
    effects: {moment: {line: {beam: moment, span: 60}}}
"""


def traffic(days: int) -> Iterator[Traffic]:
    random, start = np.random.default_rng(1), int(np.datetime64("2010-01-01", "us").astype(int))
    for day in range(0, days, 25):
        stop = start + min(day + 25, days) * DAY - 60_000_000
        yield generate(FLOW, 2, start + day * DAY, stop, random)


def mon_lines(part: Traffic) -> bytes:
    time = part.time.astype("datetime64[us]")
    months, ms = time.astype("datetime64[M]"), part.time % DAY // 1000
    kg, mm = np.round(part.loads / GRAVITY * 1000), np.round(part.spacings * 1000)
    fields = [
        (part.row, 9),
        ((time.astype("datetime64[D]") - months).astype(int) + 1, 2),
        (months.astype(int) % 12 + 1, 2),
        (months.astype(int) // 12 + 1970, 4),
        (ms // 3_600_000, 2),
        (ms // 60_000 % 60, 2),
        (ms % 60_000, 5),
        ((kg > 0).sum(axis=0), 2),
        (2, 2),
        (kg.sum(axis=0), 6),
        (np.round(part.speed * 3.6), 3),
        (mm.sum(axis=0), 5),
        (1, 1),
        (part.lane, 1),
        (1800, 4),
        *((value, 5) for pair in zip(kg, [*mm, 0], strict=True) for value in pair),
    ]
    text = np.full((sum(width for _, width in fields) + 1, len(part)), ord("\n"), np.uint8)
    end = 0
    for values, width in fields:
        rest, end = np.asarray(values).astype(np.int32), end + width
        for place in range(width):
            shown, higher = (rest > 0) | (place == 0), rest // 10
            digit = (rest - 10 * higher).astype(np.uint8)
            text[end - 1 - place], rest = digit + np.uint8(16) * shown + ord(" "), higher
    return text.T.tobytes()


def write(path: Path, days: int) -> int:
    """A MON or CSV file and a study that reads it. Returns the number of vehicles."""
    count = 0
    with path.open("wb") as file:
        for part in traffic(days):
            if path.suffix == ".mon":
                file.write(mon_lines(part))
            else:
                columns = {"timestamp": part.time.astype("datetime64[us]").astype("datetime64[ms]")}
                columns |= {"lane": part.lane + 1, "speed (m/s)": part.speed.round(1)}
                for name, rows in (("w{} (kN)", part.loads), ("a{} (m)", part.spacings)):
                    for i, row in enumerate(rows, 1):
                        columns[name.format(i)] = pa.array(row.round(1), mask=row == 0)
                csv.write_csv(pa.table(columns), file, csv.WriteOptions(include_header=not count))
            count += len(part)
    path.with_suffix(".yaml").write_text(STUDY % path.name)
    return count


def by_reliab(path: Path) -> np.ndarray:
    """Read, clean and search in this process. Only a whole run also stores and hashes the table."""
    study = yaml.safe_load(STUDY % path.name)
    source = wim.WimInput.model_validate(study["inputs"]["trucks"])
    trucks = vehicle_records.run(
        source, Context(file_parts=list(wim.read(source, path.name, path)))
    )
    entry = traffic_maxima.TrafficMaxima.model_validate(study["derived"]["daily"])
    return traffic_maxima.run(entry, Context({"trucks": trucks}))[""].numbers("max")


def by_pybtls(path: Path) -> np.ndarray:
    import pybtls

    line = pybtls.InfluenceLine("built-in")
    line.set_IL(id=1, length=60.0)
    bridge, loader = pybtls.Bridge(60.0, 2), pybtls.TrafficLoader(2)
    bridge.add_load_effect(line)
    loader.add_traffic(path, 4)
    output = pybtls.OutputConfig()
    output.set_BM_output(write_summary=True)
    simulation = pybtls.Simulation(Path(tempfile.mkdtemp(dir=path.parent)))
    simulation.add_sim(bridge, loader, output_config=output, time_step=0.1, tag="daily")
    with contextlib.redirect_stdout(io.StringIO()):
        simulation.run(no_core=1)
    (by_trucks,) = simulation.get_output()["daily"].read_data("BM_summary").values()
    return np.nanmax(by_trucks.to_numpy(float)[:, 1:], axis=1) * GRAVITY / BTLS_GRAVITY


class Record(NamedTuple):
    path: Path
    days: int
    vehicles: int

    @classmethod
    def written(cls, folder: Path, days: int, suffix: str = ".mon") -> Record:
        path = Path(tempfile.mkdtemp(dir=folder)) / f"trucks{suffix}"
        return cls(path, days, write(path, days))


def pybtls_rate(record: Record) -> float:
    """Vehicles a second. A short record is run several times, and the best counts."""
    seconds, _ = timed(lambda: by_pybtls(record.path), 3 if record.days <= 5 else 1)
    return record.vehicles / seconds


def best_for_pybtls(records: list[Record]) -> list[Record]:
    """The two records that it is quickest on, since noise may have swapped them."""
    rates = {record: pybtls_rate(record) for record in records}
    for record, rate in rates.items():
        figure(f"PyBTLS on {counted(record.days, 'day')}", rate, "a second")
    return sorted(records, key=rates.__getitem__)[-2:]


def in_turns(
    seconds_taken: Callable[[], float], rounds: int, peer_records: list[Record]
) -> tuple[float, float | None]:
    """reliab's shortest time, and PyBTLS's best rate just before or after any of those runs."""
    seconds, rates = [], list(map(pybtls_rate, peer_records))
    for _ in range(rounds):
        seconds.append(seconds_taken())
        rates += map(pybtls_rate, peer_records)
    return min(seconds), max(rates, default=None)


def compare(rate: float, peer_rate: float | None, least: float | None) -> None:
    if peer_rate:
        figure("PyBTLS's best rate meanwhile", peer_rate, "a second")
        figure("reliab over PyBTLS", rate / peer_rate, "times", least=least)


def whole_run(record: Record) -> Usage:
    """From the raw file to the report, with nothing kept from an earlier run."""
    folder, study = record.path.parent, record.path.with_suffix(".yaml").name
    usage = run(["run", study, "--results", "results"], folder)
    shutil.rmtree(folder / "results")
    return usage


def whole_run_seconds(record: Record) -> float:
    return whole_run(record).seconds


def main(folder: Path, quick: bool) -> None:
    heading("Traffic maxima")
    records = [Record.written(folder, days) for days in RECORD_DAYS]
    month, peer_records = records[-1], []
    exact = by_reliab(month.path)
    if importlib.util.find_spec("pybtls"):
        shortfall = 100 * (1 - by_pybtls(month.path)[: month.days] / exact[: month.days])
        figure("PyBTLS's daily maxima below the exact ones, at most", shortfall.max(), "%")
        figure("and at least", shortfall.min(), "%")
        peer_records = best_for_pybtls(records)
    else:
        print("  PyBTLS is not installed, so there is nothing to compare with.")

    rounds = 1 if quick else 3
    seconds, peer_rate = in_turns(
        lambda: timed(lambda: by_reliab(month.path), 3)[0], rounds, peer_records
    )
    rate = month.vehicles / seconds
    figure(f"reliab, {month.vehicles:,} vehicles, reading included", rate, "a second")
    compare(rate, peer_rate, least=20)

    for suffix in [".mon"] if quick else [".mon", ".csv"]:
        record = Record.written(folder, 100 if quick else 500, suffix)
        seconds, peer_rate = in_turns(partial(whole_run_seconds, record), rounds, peer_records)
        what = f"a whole `reliab run` of {record.vehicles:,} vehicles from {record.path.name}"
        figure(what, seconds, "s")
        compare(record.vehicles / seconds, peer_rate, least=None if quick else 10)
        record.path.unlink()

    if not quick:
        usage = whole_run(record := Record.written(folder, 5000))
        figure(f"a whole `reliab run` of {record.vehicles:,} vehicles", usage.seconds, "s")
        figure("its peak memory", usage.gigabytes, "GB", most=1.5)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--quick", action="store_true", help="fewer vehicles, and no memory trial")
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch), parser.parse_args().quick)
