"""The cycles under traffic, against a lorry worked out by hand and a finely stepped history."""

import numpy as np
import pandas as pd
import pytest
from support import compute

from reliab.subjects.fatigue.formulas.curves import SNCurve
from reliab.subjects.fatigue.formulas.tally import Tally
from reliab.subjects.traffic.formulas import history

LORRY = """\
timestamp,speed (m/s),w1 (kN),w2 (kN),w3 (kN),w4 (kN),w5 (kN),a1 (m),a2 (m),a3 (m),a4 (m)
2024-01-01 08:00:00,22,70,150,90,90,90,3.2,5.2,1.3,1.3
"""


def test_one_lorry(tmp_path):
    study = """
    inputs: {lorry: lorry.csv}
    derived:
      d:
        model: traffic_damage
        vehicles: lorry
        duration: 1 day
        sn_curve: {m: 3, log_a: 12}
        effects:
          s4: {line: {beam: moment, span: 4}, scale: 0.1}
          s10: {line: {beam: moment, span: 10}, scale: 0.1}
          s30: {line: {beam: moment, span: 30}}
    """
    results = compute(tmp_path, study, {"lorry.csv": LORRY})
    ranges = results["d.ranges"]
    assert list(ranges.effect) == ["s4", "s4", "s4", "s10", "s10", "s30"]
    assert list(ranges["range"]) == pytest.approx([4.2, 15, 15.3, 11.25, 55.8, 2815.5])
    assert list(ranges["count"]) == [1] * 6
    assert results["d"].damage_per_year[0] == pytest.approx(7_030_665e-15 * 365.25)
    assert results.warnings("d").startswith("effect 's30' is in kNm")


def test_dense_traffic_in_both_directions(tmp_path, monkeypatch):
    monkeypatch.setattr(history, "_PASSINGS", 1)
    monkeypatch.setattr(history, "_FEWEST_VEHICLES", 7)
    generator, count = np.random.default_rng(0), 60
    arrivals = np.cumsum(generator.exponential(1, count)).round(3)
    lanes, speeds = generator.integers(1, 3, count), generator.uniform(10, 25, count)
    loads, gaps = generator.uniform(40, 120, (2, count)), generator.uniform(3, 8, count)
    vehicles = pd.DataFrame(
        {
            "timestamp": pd.Timestamp("2024-01-01") + pd.to_timedelta(arrivals, "s").round("ms"),
            "lane": lanes,
            "speed (m/s)": speeds,
            "w1 (kN)": loads[0],
            "w2 (kN)": loads[1],
            "a1 (m)": gaps,
        }
    )
    study = """
    inputs: {trucks: trucks.csv}
    derived:
      d:
        model: traffic_damage
        vehicles: trucks
        reversed_lanes: [2]
        sn_curve: {m: 3, log_a: 12}
        effects: {e: {line: [[0, 0.1], [8, -0.3], [8, 0.7], [30, 0]], lanes: {1: 0.7, 2: 0.3}}}
    """
    results = compute(tmp_path, study, {"trucks.csv": vehicles.to_csv(index=False)})

    time = np.arange(-1, arrivals[-1] + 5, 2e-4)
    effect = np.zeros(len(time))
    for i in range(count):
        for load, behind in zip(loads[:, i], (0, gaps[i]), strict=True):
            way = speeds[i] * (time - arrivals[i]) - behind
            x = way if lanes[i] == 1 else 30 - way
            ordinate = np.interp(x, [0, 8, 8 + 1e-9, 30], [0.1, -0.3, 0.7, 0], left=0, right=0)
            effect += (0.7 if lanes[i] == 1 else 0.3) * load * ordinate
    stepped = Tally(SNCurve(3, 12))
    stepped.add(effect)
    stepped.finish("half")
    assert results["d"].damage[0] == pytest.approx(stepped.damage, rel=2e-3)


def test_days_without_records_are_not_observed(tmp_path):
    minutes = pd.date_range("2024-01-01 00:00:30", "2024-01-12 12:00", freq="min")
    minutes = minutes[~minutes.day.isin([4, 5])]
    heading, row = LORRY.splitlines()
    text = "\n".join([heading, *(f"{time}{row[19:]}" for time in minutes)])
    study = """
    inputs: {trucks: trucks.csv}
    derived:
      d: {model: traffic_damage, vehicles: trucks, sn_curve: {m: 3, log_a: 12},
          effects: {e: {line: {beam: moment, span: 30}, scale: 0.02}}}
    """
    results = compute(tmp_path, study, {"trucks.csv": text})
    each = (0.02 * 2815.5) ** 3 / 1e12
    assert results["d"].cycles[0] == len(minutes)
    assert results["d"].damage_per_year[0] == pytest.approx(each * 60 * 8766, rel=0.01)
    assert "2 of which have no vehicle" in results.warnings("d")
