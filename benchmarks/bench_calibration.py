"""Portfolio calibration and its bootstrap, beside scipy's optimiser round OpenTURNS."""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import peers
import pyarrow as pa
import pyarrow.parquet as pq
from measuring import figure, heading, timed
from scipy import optimize

from reliab.pipeline.jobs import run_entry
from reliab.pipeline.planning import make_plan
from reliab.pipeline.request import Request
from reliab.probability.arrays import Array

BOUNDS, START, TARGET = [(0.5, 4.0)] * 3, [1.3, 1.5, 1.5], 3.0
STUDY = """
inputs: {{members: members.parquet}}
fits:
  load: {{summary: {{n: 100, mean: 1, std: 0.25}}, distributions: [gumbel]}}
analyses:
  bending:
    cases: members
    constants: {{gamma_G: 1.3, gamma_Q: 1.5, gamma_W: 1.5}}
    define: {{R_k: gamma_G + live * (gamma_Q * (1 - wind) + gamma_W * wind)}}
    variables:
      R: {{distribution: weibull, scale: 1.5 * R_k, shape: shape}}
      D: {{distribution: normal, mean: 1.05, cov: 0.1}}
      L: {{fit: load}}
    limit_state: R - D - live * L
    methods: [form]
calibrations:
  factors:
    analysis: bending
    solve: {{gamma_G: [0.5, 4], gamma_Q: [0.5, 4], gamma_W: [0.5, 4]}}
    target_beta: 3
    {more}
"""


def portfolio(count: int) -> dict[str, Array]:
    live, wind, shape = np.random.default_rng(0).uniform([0.3, 0, 7], [4, 1, 12], (count, 3)).T
    return {"live": live, "wind": wind, "shape": shape}


def calibrated(count: int, more: str = "") -> tuple[float, dict[str, Any]]:
    """The time of the calibration's whole job, from reading its tables to storing its own."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        pq.write_table(pa.table(portfolio(count)), folder / "members.parquet")
        (folder / "study.yaml").write_text(STUDY.format(more=more))
        (study,) = make_plan(Request([folder / "study.yaml"], folder)).studies
        for entry in ("members", "load"):
            run_entry(study, study.jobs[entry])
        seconds = timed(lambda: run_entry(study, study.jobs["factors"]))[0]
        (row,) = pq.read_table(folder / "study/calibrations/factors.parquet").to_pylist()
    assert row["status"] == "ok", row
    return seconds, row


def by_peer(count: int) -> Array:
    """Least squares is scipy's quickest optimiser for this."""
    cases = list(zip(*portfolio(count).values(), strict=True))

    def misses(x: Array) -> list[float]:
        return [
            peers.openturns_form(
                1.5 * (x[0] + live * (x[1] * (1 - wind) + x[2] * wind)), shape, live
            )
            - TARGET
            for live, wind, shape in cases
        ]

    return optimize.least_squares(
        misses, START, bounds=np.transpose(BOUNDS), diff_step=1e-4, xtol=1e-5
    ).x


if __name__ == "__main__":
    heading("Calibration")
    calibrated(10)  # loads the libraries
    figure(
        "Three factors over 10,000 cases, with the check by auto",
        calibrated(10_000)[0],
        "s",
        most=5,
    )
    seconds, row = calibrated(100, "uncertainty: {bootstrap: 1000}")
    assert row["gamma_Q_low"] < row["gamma_Q"] < row["gamma_Q_high"]
    figure("1,000 bootstrap repeats of a 100-case calibration", seconds, "s", most=30)
    seconds, row = calibrated(1000, "check_with_auto: false")
    theirs, factors = timed(lambda: by_peer(1000))
    figure("Three factors over 1,000 cases", seconds, "s")
    figure("  speed over scipy round OpenTURNS", theirs / seconds, "times", least=100)
    ours = [row[name] for name in ("gamma_G", "gamma_Q", "gamma_W")]
    figure("  largest difference in a factor", np.abs(ours - factors).max(), most=1e-3)
