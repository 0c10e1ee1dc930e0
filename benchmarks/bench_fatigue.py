"""Spectral damage of 2,000 hot spots, 8 headings and 200 sea states, beside FLife.

FLife takes one spectrum at a time, so it is timed on a sample of them. The data are synthetic.
"""

from __future__ import annotations

import tempfile
from functools import partial
from pathlib import Path

import FLife
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from measuring import figure, heading, run, timed

from reliab.probability.durations import YEAR
from reliab.subjects.fatigue.formulas.curves import CURVES, SNCurve
from reliab.subjects.fatigue.formulas.damage import yearly_damage
from reliab.subjects.fatigue.formulas.response import Response
from reliab.subjects.fatigue.formulas.spectra import Seas, jonswap

HOTSPOTS, HEADINGS, SAMPLED = 2000, 8, 5
FREQUENCY = np.linspace(0.02, 0.8, 157)
CURVE = SNCurve(3, 12.164)
PEERS = {
    "narrow_band": FLife.Narrowband,
    "dirlik": FLife.Dirlik,
    "wirsching_light": FLife.WirschingLight,
}
STUDY = """
inputs:
  sea: {path: sea.parquet, format: scatter, period: tp, synthetic: true}
  rao: {path: rao.parquet, synthetic: true}
derived:
  damage:
    model: spectral_damage
    scatter: sea
    transfer: rao
    frequency_unit: Hz
    spectrum: {type: jonswap, gamma: 3.3}
    sn_curve: dnv_2016_d_air
    method: dirlik
"""


def transfer_functions() -> np.ndarray:
    generator, shape = np.random.default_rng(0), (HOTSPOTS, HEADINGS, 1)
    x, r = FREQUENCY / 0.1, FREQUENCY / generator.uniform(0.2, 0.4, shape)
    gain = generator.uniform(2, 10, shape)
    return gain * x**2 / (1 + x**2) / np.sqrt((1 - r**2) ** 2 + (0.1 * r) ** 2)


def peer_damage(method: str, stress: np.ndarray, seas: Seas, weights: np.ndarray) -> np.ndarray:
    """FLife's S-N curves are in amplitudes."""
    waves = jonswap(FREQUENCY, seas.hs[:, None], seas.tp[:, None], seas.gamma)
    damage, constant = np.zeros(len(stress)), 10**CURVE.log_a / 2**CURVE.m
    for spot, direction, sea in np.ndindex(len(stress), *weights.shape):
        spectrum = {"PSD": stress[spot, direction] ** 2 * waves[sea], "f": FREQUENCY}
        life = PEERS[method](FLife.SpectralData(input=spectrum)).get_life(C=constant, k=CURVE.m)
        damage[spot] += weights[direction, sea] * YEAR / life
    return damage / weights.sum()


def whole_run(stress: np.ndarray, seas: Seas, weights: np.ndarray, peer_seconds: float) -> None:
    spot, direction, step = np.indices(stress.shape).reshape(3, -1)
    tables = {
        "sea": {"hs": seas.hs, "tp": seas.tp, "occurrence": weights[0] / weights[0].sum()},
        "rao": {
            "hotspot": spot,
            "heading": direction * 360 // HEADINGS,
            "frequency": FREQUENCY[step],
            "stress": stress.ravel(),
        },
    }
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for stem, columns in tables.items():
            pq.write_table(pa.table(columns), folder / f"{stem}.parquet")
        (folder / "study.yaml").write_text(STUDY)
        usage = run(["run", "study.yaml", "--cores", 1], folder)
    figure("reliab run, files to report: Dirlik, two slopes", usage.seconds, "s")
    figure("  against FLife's Dirlik on one slope", peer_seconds / usage.seconds, "times")
    figure("  peak memory", usage.gigabytes, "GB", most=1)


def main() -> None:
    heading("Spectral fatigue: 2,000 hot spots x 8 headings x 200 sea states")
    hs, tp = (a.ravel() for a in np.meshgrid(np.arange(10) + 0.5, np.arange(20) * 0.6 + 6))
    seas, weights = Seas(hs, tp, 3.3), np.tile(np.exp(-hs / 2), (HEADINGS, 1))
    stress = transfer_functions()
    response, spectra = Response.of(FREQUENCY, stress), HOTSPOTS * weights.size
    peer_seconds = {}
    for method in PEERS:
        ours = partial(yearly_damage, response, seas, weights, method=method)
        seconds, damage = timed(partial(ours, CURVE), 2)
        sampled, theirs = timed(partial(peer_damage, method, stress[:SAMPLED], seas, weights))
        peer = peer_seconds[method] = sampled * HOTSPOTS / SAMPLED
        figure(f"{method}: one spectrum", seconds / spectra * 1e6, "us")
        figure("  FLife", peer / spectra * 1e6, "us")
        figure("  speed against FLife", peer / seconds, "times", least=100)
        figure("  largest relative difference", np.abs(damage.total[:SAMPLED] / theirs - 1).max())
        seconds, _ = timed(partial(ours, CURVES["dnv_2016_d_air"]))
        figure("  with two slopes, against FLife's one", peer / seconds, "times")
    whole_run(stress, seas, weights, peer_seconds["dirlik"])


if __name__ == "__main__":
    main()
