"""What the benchmarks share: timing, memory, and a table of figures beside their targets."""

from __future__ import annotations

import os
import platform
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import psutil


def timed[T](work: Callable[[], T], repeats: int = 1) -> tuple[float, T]:
    """The shortest of several runs, in seconds, and the result."""
    best = float("inf")
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        best = min(best, time.perf_counter() - start)
    return best, result


@dataclass(frozen=True)
class Usage:
    seconds: float
    gigabytes: float  # the peak of all the command's processes together
    cores: float  # processor time over elapsed time


def run(
    arguments: Sequence[object], folder: Path, module: str = "reliab", code: Path | None = None
) -> Usage:
    """Run a whole command, as a user would. ``code`` is a checkout to take reliab from."""
    environment = os.environ | ({"PYTHONPATH": str(code)} if code else {})
    command = [sys.executable, "-m", module, *map(str, arguments)]
    before, start, peak = os.times(), time.perf_counter(), 0
    log = folder / "benchmark.log"
    with log.open("wb") as output:
        process = psutil.Popen(
            command, cwd=folder, env=environment, stdout=output, stderr=subprocess.STDOUT
        )
        while process.poll() is None:
            try:
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
            except psutil.Error:
                pass
            time.sleep(0.04)
    if process.returncode:
        raise SystemExit(log.read_text())
    seconds, after = time.perf_counter() - start, os.times()
    busy = sum(after[2:4]) - sum(before[2:4])
    return Usage(seconds, peak / 1e9, busy / seconds)


def heading(title: str) -> None:
    machine = f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}"
    print(f"\n{title} ({machine})", flush=True)


def figure(
    what: str,
    value: float,
    unit: str = "",
    *,
    least: float | None = None,
    most: float | None = None,
) -> None:
    """Print a figure, and whether it meets its target if it has one."""
    verdict = ""
    if least is not None:
        verdict = f"{'meets' if value >= least else 'MISSES'} at least {least:g}"
    if most is not None:
        verdict = f"{'meets' if value <= most else 'MISSES'} at most {most:g}"
    print(f"  {what:<66} {value:>10.4g} {unit:<8} {verdict}".rstrip(), flush=True)
