"""The footbridge's load combinations and statics."""

import numpy as np
import pytest
import yaml
from support import STUDIES, compute, refusal

from reliab.subjects.footbridge.formulas import Combinations, cable_forces, panel_load

G = 9.80665e-3
BUNDLED = yaml.safe_load((STUDIES / "footbridge.yaml").read_text(encoding="utf-8"))


def study(**changes):
    fits = {"stress": BUNDLED["fits"]["stress"]}
    return yaml.safe_dump(
        {"derived": {"loads": BUNDLED["derived"]["loads"] | changes}, "fits": fits}
    )


def test_four_motorcycles_and_five_people_make_80_combinations():
    loads = Combinations.of([100.6, 105.5, 134.3, 178.7], [100, 60, 70, 80, 90])
    assert len(set(zip(loads.motorcycle, loads.rider, loads.passenger, strict=True))) == 80
    assert np.count_nonzero(loads.passenger == 0) == 20
    assert (loads.rider >= loads.passenger).all()
    front, rear = loads.wheels
    assert (front[0], rear[0]) == pytest.approx(((50.3 + 60) * G, 50.3 * G))


def test_the_paper_s_equations_for_a_whole_and_a_half_span():
    pull, tension = cable_forces(100, 8, 1.5, np.array([9.0]), [(0, 1)])
    assert pull == pytest.approx(10.5 * 100**2 / 64)
    assert tension == pytest.approx(pull / np.cos(np.arctan(4 * 8 / 100)))
    pull, _ = cable_forces(100, 8, 1.5, np.array([9.0]), [(0.5, 1)])
    assert pull == pytest.approx((1.5 + 9 / 2) * 100**2 / 64)


@pytest.mark.parametrize(
    "stretches", [[(0, 0.5)], [(0.25, 0.75)], [(0, 0.25), (0.75, 1)], [(0.1, 0.2), (0.4, 0.9)]]
)
def test_cable_forces_against_a_funicular_polygon(stretches):
    x = (np.arange(2000) + 0.5) / 2000
    weights = (1.5 + 4 * sum((a < x) & (x < b) for a, b in stretches)) * 80 / 2000
    shear = weights @ (1 - x) - np.r_[0, np.cumsum(weights)]
    H = np.sum(shear[:1001] * np.diff(np.r_[0, x[:1000], 0.5]) * 80) / 7
    expected = H, np.hypot(H, shear).max()
    assert np.ravel(cable_forces(80, 7, 1.5, np.array([4.0]), stretches)) == pytest.approx(expected)


@pytest.mark.parametrize(("headway", "panel"), [(2, 2.5), (2, 0.5), (6, 2), (1.5, 7)])
def test_the_panel_load_against_a_file_that_rolls_past(headway, panel):
    places = np.arange(0, headway, 0.01)[:, None] + headway * np.arange(-20, 20)
    shares = [np.clip(1 - abs(places - behind) / panel, 0, 1).sum(axis=1) for behind in (0, 1.3)]
    for front, rear in ((1.9, 0.6), (0.6, 1.9)):
        expected = (front * shares[0] + rear * shares[1]).max()
        assert panel_load(front, rear, 1.3, headway, panel) == pytest.approx(expected)


def test_the_bundled_loads_against_a_calculation_by_hand(tmp_path):
    results = compute(tmp_path, study(), report=True)
    loads, design = results["loads"], results["loads.design"]
    assert list(loads.groupby("position").size()) == [80] * 4

    def cable_stress(live):
        return (1.45 + live) * np.hypot(100**2 / 80, 50) / 2 / (42 * 98.7) * 1e3

    heaviest = loads.query("position == 'whole span'").iloc[-1]
    assert heaviest.cable_stress == pytest.approx(cable_stress(378.7 * G / 2))
    shares = 1 + 2 * 0.2 + 0.48 + 0.72  # of wheels 0, 2, 2, 1.3 and 0.7 m from the hanger
    assert heaviest.hanger_force == pytest.approx((189.35 * G * shares + 0.8 * 2.5) / 2)
    assert list(design.stress) == pytest.approx([cable_stress(9), 12250 / (25 * np.pi)])
    mean_mass = 129.775 + (5 * 80 + 15 * 160) / 20
    fit = results["stress"].set_index("element")
    assert fit["mean"]["cable"] == pytest.approx(cable_stress(mean_mass * G / 2))
    assert list(fit.n) == [80, 80]
    assert set(results["loads.dimensions"].query("not assumed").dimension) == {
        "span",
        "hanger_area",
        "design_load",
    }
    assert "these values are assumed: positions, sag" in results.html


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"sag": 0}, "'sag' must be above zero"),
        ({"sag": 10000}, "at most a quarter of the span"),
        ({"headway": 1}, "must exceed the wheelbase"),
        ({"headway": 50}, "at most a tenth of the span"),
        ({"files": 1.5}, "must be whole"),
        ({"deck_weight": -1}, "cannot be negative"),
        ({"people": [60, 60]}, "listed twice"),
        ({"positions": {"p": [[0, 50]]}}, "between 0 and 1"),
        ({"positions": {"p": [[0, 0.6], [0.5, 1]]}}, "do not overlap"),
        ({"positions": {"p": [[0, 0.01]]}}, "two hanger spacings"),
        ({"assumed": ["sagg"]}, "Did you mean 'sag'?"),
    ],
)
def test_bad_input_is_refused_with_its_cause(tmp_path, changes, message):
    assert message in refusal(tmp_path, study(**changes))
