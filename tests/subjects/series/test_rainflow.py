"""Rainflow counting, against the standard's example and its own three-point rule."""

from collections import Counter

import numpy as np
import pytest
from support import compute, refusal

from reliab.files.artefacts import read_provenance
from reliab.subjects.fatigue.formulas import rainflow, tally
from reliab.subjects.fatigue.formulas.curves import SNCurve
from reliab.subjects.series.models import rainflow as model

ASTM_E1049 = [-2, 1, -3, 5, -1, 3, -4, 4, -2]


def by_the_standard(values):
    """Section 5.4.4 of ASTM E1049, step by step."""
    points = []
    for value in values:
        if len(points) > 1 and (points[-1] - points[-2]) * (value - points[-1]) >= 0:
            points[-1] = value
        elif not points or value != points[-1]:
            points.append(value)
    counts, stack = Counter(), []
    for point in points:
        stack.append(point)
        while len(stack) > 2 and abs(stack[-1] - stack[-2]) >= (y := abs(stack[-2] - stack[-3])):
            holds_start = len(stack) == 3
            counts[y] += 0.5 if holds_start else 1
            del stack[-3 : -2 if holds_start else -1]
    for y in np.abs(np.diff(stack)):
        counts[y] += 0.5
    return dict(counts)


def counted(values, residue="half", pieces=1):
    found = tally.Tally(SNCurve(3, 12))
    for piece in np.array_split(np.array(values, float), pieces):
        found.add(piece)
    found.finish(residue)
    return dict(zip(*found.spectrum.listed(), strict=True)), found.damage * 1e12


def test_the_standards_example():
    assert counted(ASTM_E1049) == ({3: 0.5, 4: 1.5, 6: 0.5, 8: 1, 9: 0.5}, pytest.approx(1094))
    assert counted(ASTM_E1049, "repeat") == ({3: 1, 4: 1, 7: 1, 9: 1}, pytest.approx(1163))


def histories():
    generator = np.random.default_rng(0)
    swings = (-1) ** np.arange(600)
    yield from ([], [1], [1, 1], [0, 2], swings, swings * np.abs(np.arange(600) - 300))
    yield swings * (200 - np.arange(600) % 200)
    for size in generator.integers(2, 300, 150):
        yield generator.integers(0, generator.integers(2, 12), size)


def test_ties_and_pieces_change_no_count(monkeypatch):
    monkeypatch.setattr(rainflow, "_PIECE", 37)
    monkeypatch.setattr(rainflow, "_WAITING", 8)
    for values in histories():
        assert counted(values, pieces=3)[0] == by_the_standard(values)
        thrice, twice = (by_the_standard(np.tile(values, times)) for times in (3, 2))
        once_more = {y: n - twice.get(y, 0) for y, n in thrice.items() if n != twice.get(y, 0)}
        assert counted(values, "repeat")[0] == once_more


def study_of(keys):
    return f"""
    inputs: {{r: r.csv}}
    derived:
      g: {{model: rainflow, from: r, {keys}}}
    """


def test_gauges_in_one_table_in_any_order(tmp_path, monkeypatch):
    monkeypatch.setattr(model, "_AT_ONCE", 500)
    monkeypatch.setattr(tally, "MOST_RANGES", 50)
    generator = np.random.default_rng(0)
    stresses = {
        "a": generator.normal(0, 20, 1000).round(3),
        "b": generator.normal(5, 9, 1000).round(3),
    }
    rows = [
        f"{name},{1.5 if name == 'b' else 1},{i / 10},{'' if i < 100 else 1000 * value}\n"
        for name, values in stresses.items()
        for i, value in enumerate(values)
    ]
    text = "gauge,K,t (s),s (kPa)\n" + "".join(generator.permutation(rows))
    keys = "column: s, time: t, by: gauge, scf: K, thickness: 50, sn_curve: dnv_2016_d_air"
    results = compute(tmp_path, study_of(keys), {"r.csv": text})
    found = results["g"].set_index("gauge")
    for name, scf in (("a", 1), ("b", 1.5)):
        ranges, counts = np.array(list(by_the_standard(stresses[name][100:]).items())).T
        s = ranges * scf * 2**0.2
        endurance = np.where(10**12.164 / s**3 <= 1e7, 10**12.164 / s**3, 10**15.606 / s**5)
        assert found.damage[name] == pytest.approx((counts / endurance).sum(), rel=1e-9)
        assert found.damage_per_year[name] == pytest.approx(found.damage[name] * 31_557_600 / 90)
    assert results["g.ranges"]["count"].sum() == found.cycles.sum()
    assert "class" in read_provenance(results.path("g.ranges"))["columns"]["range"]["meaning"]


def test_a_damage_feeds_the_life(tmp_path):
    study = (
        study_of("column: s, duration: 1 hour, sn_curve: {m: 3, log_a: 12}")
        + """
      life:
        model: fatigue_life
        damage: g
        service_life: 20 years
        variables:
          Delta: {distribution: lognormal, mu_log: 0, sigma_log: 0.3}
          A: {distribution: lognormal, mu_log: 1, sigma_log: 0.4}
          B: {distribution: lognormal, mu_log: 0, sigma_log: 0.1}
    """
    )
    results = compute(
        tmp_path, study, {"r.csv": "s\n" + "".join(f"{10 * v}\n" for v in ASTM_E1049)}
    )
    beta = (1 - np.log(20 * 8766 * 1094e-9)) / np.sqrt(0.3**2 + 0.4**2 + 0.3**2)
    assert results["life"].beta[0] == pytest.approx(beta)
    assert results["g"].residue_share[0] == pytest.approx(1 - 64 / 1094)


@pytest.mark.parametrize("unit", ["µε", "microstrain", "kN"])
def test_what_is_no_stress_needs_an_expression(tmp_path, unit):
    study = study_of("column: s, step: 1 second, sn_curve: {m: 3, log_a: 12}")
    files = {"r.csv": f"s ({unit})\n100\n500\n"}
    assert "a stress is needed" in refusal(tmp_path, study, files)
    results = compute(tmp_path, study.replace("column: s", "column: 0.21 * s"), files)
    assert (results["g"].max_range[0], results.warnings("g")) == (pytest.approx(84), "")


def test_ranges_just_under_the_cut_off_are_warned_of(tmp_path):
    study = study_of("column: s, duration: 1 day, sn_curve: en1993_2005_71")
    results = compute(tmp_path, study, {"r.csv": "s\n" + "0\n25\n" * 50})
    assert (results["g"].damage[0], "cut-off" in results.warnings("g")) == (0, True)


@pytest.mark.parametrize(("step", "warned"), [("title: x", True), ("step: 0.1 seconds", False)])
def test_values_at_one_time_are_warned_of_unless_a_step_explains_them(tmp_path, step, warned):
    text = "t (s),s\n" + "".join(f"{i // 10},{i % 3}\n" for i in range(1000))
    study = study_of(f"column: s, time: t, sn_curve: {{m: 3, log_a: 12}}, {step}")
    results = compute(tmp_path, study, {"r.csv": text})
    assert results["g"].days_observed[0] * 86400 == pytest.approx(100)
    assert ("different values at one time" in results.warnings("g")) == warned


def test_states_are_weighted_with_the_mean_of_their_slopes(tmp_path):
    study = (
        study_of("column: s, by: state, duration: 1 minute, sn_curve: dnv_2016_d_air")
        + """
      life: &life
        model: fatigue_life
        damage: g
        by: []
        service_life: 20 years
        weight: days_observed
        variables:
          Delta: {distribution: lognormal, mu_log: 0, sigma_log: 0.3}
          A: {distribution: lognormal, mu_log: 1, sigma_log: 0.4}
          B: {distribution: lognormal, mu_log: 0, sigma_log: 0.1}
      summed: {<<: *life, weight: null}
    """
    )
    results = compute(tmp_path, study, {"r.csv": "state,s\n" + "a,0\na,40\na,0\nb,0\nb,60\nb,0\n"})
    calm, rough = 40**5 / 10**15.606, 60**3 / 10**12.164
    assert results["life"].m_effective[0] == pytest.approx((5 * calm + 3 * rough) / (calm + rough))
    assert "rows are added up" in results.warnings("summed")
