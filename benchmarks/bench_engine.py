"""FORM, Monte Carlo and auto beside OpenTURNS and Pystra."""

from __future__ import annotations

import tempfile
import tracemalloc
from pathlib import Path

import numpy as np
import openturns as ot
import peers
import pyarrow as pa
import pyarrow.parquet as pq
from measuring import figure, heading, run, timed
from pyarrow import csv

from reliab import analyse

STUDY = """
inputs: {members: members.csv}
analyses:
  bending:
    cases: members
    variables:
      R: {distribution: weibull, scale: scale, shape: shape}
      D: {distribution: normal, mean: 1.05, cov: 0.1}
      L: {distribution: gumbel, mean: live, cov: 0.25}
    limit_state: R - D - L
    methods: [form]
    target_beta: 3
"""


def form() -> None:
    cases = peers.cases(100_000)
    rows = list(zip(*cases.values(), strict=True))
    seconds, result = timed(lambda: analyse(peers.ours(**cases), "form"), 3)
    each = seconds / len(rows)
    figure("FORM, 100,000 cases, for each", each * 1e6, "µs")
    peer_each = {}
    for name, solve, count in (
        ("OpenTURNS", peers.openturns_form, 1000),
        ("Pystra", peers.pystra_form, 100),
    ):
        seconds, betas = timed(
            lambda solve=solve, count=count: [solve(*row) for row in rows[:count]]
        )
        peer_each[name] = seconds / count
        figure(f"  {name}, for each of {count:,}", peer_each[name] * 1e3, "ms")
        figure(
            "    largest difference in beta", np.abs(betas - result.beta[:count]).max(), most=2e-3
        )
        figure("    speed over it", peer_each[name] / each, "times", least=300)
    more = peers.cases(1_000_000)
    seconds = timed(lambda: analyse(peers.ours(**more), "form"))[0]
    figure("  time for each case at ten times the size", seconds / 1e6 / each, "times", most=1.3)
    with tempfile.TemporaryDirectory() as name:
        folder, cases = Path(name), peers.cases(500_000)
        csv.write_csv(pa.table(cases), folder / "members.csv")
        (folder / "study.yaml").write_text(STUDY)
        seconds = run(["run", "study.yaml", "--strict"], folder).seconds
        stored = pq.read_table(folder / "results/study/analyses/bending.parquet")["beta"].to_numpy()
        assert np.allclose(stored, analyse(peers.ours(**cases), "form").beta, rtol=1e-12)
    figure("Whole run of 500,000 cases, from CSV to report", seconds, "s")
    figure("  speed over OpenTURNS", peer_each["OpenTURNS"] * 500_000 / seconds, "times", least=100)


def monte_carlo() -> None:
    case, samples = {"scale": 9.0, "shape": 8.0, "live": 3.0}, 4_000_000
    ot.TBB.SetThreadsNumber(1)
    peer = ot.ProbabilitySimulationAlgorithm(
        peers.openturns_event(**case)[0], ot.MonteCarloExperiment()
    )
    peer.setBlockSize(10_000)
    peer.setMaximumOuterSampling(samples // 10_000)
    peer.setMaximumCoefficientOfVariation(0)
    theirs = timed(peer.run)[0]
    seconds, result = timed(lambda: analyse(peers.ours(**case), "monte_carlo", samples=samples), 2)
    gap = abs(result.pf[0] / peer.getResult().getProbabilityEstimate() - 1) / (
        result.pf_cov[0] * 2**0.5
    )
    figure("Monte Carlo on one core", samples / seconds / 1e6, "M/s")
    figure("  speed over OpenTURNS", theirs / seconds, "times", least=2)
    figure("  difference in pf, in standard errors", gap, most=3)
    peaks = []
    for count in (10**6, 10**7):
        tracemalloc.start()
        analyse(peers.ours(**case), "monte_carlo", samples=count)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    figure("  memory at ten times the samples", peaks[1] / peaks[0], "times", most=1.1)


def auto() -> None:
    stated = peers.ours(**peers.cases(1000))
    seconds, result = timed(lambda: analyse(stated))
    exact = analyse(stated.take(slice(200)), "integration")
    figure("auto, 1,000 cases", seconds, "s", most=10)
    figure(
        "  largest error in pf, of 200 integrated",
        100 * np.abs(result.pf[:200] / exact.pf - 1).max(),
        "%",
        most=10,
    )
    more = timed(lambda: analyse(peers.ours(**peers.cases(10_000))))[0]
    figure("  time for each case at ten times the size", more / 10 / seconds, "times", most=1.3)


if __name__ == "__main__":
    heading(f"The engine, beside OpenTURNS {ot.__version__} and Pystra {peers.pystra.__version__}")
    form()
    monte_carlo()
    auto()
