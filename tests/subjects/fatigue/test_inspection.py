"""Crack growth and inspection, against an open benchmark, sampling and numerical growth."""

import numpy as np
import pytest
import yaml
from pytest import approx
from scipy import stats
from scipy.integrate import quad
from support import STUDIES, compute, compute_file, refusal

from reliab.subjects.fatigue.formulas.cracks import DETECTION, Paris

#: The component of the IMP-MARL benchmark (arXiv 2306.11551).
BENCHMARK = {
    "model": "inspection",
    "service_life": "30 years",
    "variables": {
        "a0": {"distribution": "exponential", "mean": 1},
        "C": {"distribution": "lognormal", "mu_log": -35.2, "sigma_log": 0.5},
        "S": {"distribution": "normal", "mean": 70, "std": 10},
    },
    "m": 3.5,
    "critical_depth": 20,
    "cycles_per_year": 1000000,
    "pod": {"mean": 8},
}


def study(**keys):
    inputs = {"joints": {"rows": [{"joint": "a", "seen": 10}, {"joint": "b", "seen": None}]}}
    return yaml.safe_dump({"inputs": inputs, "derived": {"crack": BENCHMARK | keys}})


@pytest.mark.parametrize(("m", "p"), [(3, 0), (2, 0), (3.1, -0.125), (1.5, 0)])
def test_the_closed_form_is_the_integral_of_paris_law(m, p):
    law = Paris(m, 20, p)
    cycles = quad(lambda a: (a**p * np.sqrt(np.pi * a)) ** -m, 0.2, 20)[0]
    assert law.resistance(0.2) == approx(cycles)
    assert law.depth(np.array(cycles)) == approx(0.2)


def test_detection_is_even_at_x0():
    found = 1 - DETECTION["dnv_2015_under_water"].missed(np.array([1.16, 11.6]))
    assert found == approx([0.5, 10**0.9 / (1 + 10**0.9)])


def test_the_benchmark_with_and_without_an_inspection(tmp_path):
    """The values are from four million samples, and are allowed three standard errors."""
    years = compute(tmp_path, study(joints="joints", inspected="seen"))["crack.years"]
    pf = years.set_index(["joint", "year"]).pf_cumulative
    sampled = {("b", 10): 0.00399, ("b", 20): 0.02664, ("b", 30): 0.06348}
    for key, expected in (sampled | {("a", 20): 0.01054, ("a", 30): 0.03685}).items():
        assert pf[key] == approx(expected, abs=3 * np.sqrt(expected / 4e6))


def test_the_schedule_is_the_one_that_sampling_finds(tmp_path):
    u = stats.qmc.Sobol(3, seed=1).random_base2(20).T
    a0, stress = stats.expon.ppf(u[0]), stats.norm.ppf(u[1], 70, 10)
    rate = 1e6 * np.exp(stats.norm.ppf(u[2], -35.2, 0.5)) * (stress * np.sqrt(np.pi)) ** 3.5
    weight, expected, schedule = np.ones(len(a0)), [], []
    for year in range(30):
        before, after = (a0**-0.75 - 0.75 * rate * t for t in (year, year + 1))
        weight *= before > 20**-0.75
        if np.average(after <= 20**-0.75, weights=weight) > stats.norm.sf(2.95):
            weight *= np.exp(-(np.maximum(before, 0.01) ** (-4 / 3)) / 8)
            schedule.append(year)
        expected.append(np.average(after <= 20**-0.75, weights=weight))
    results = compute(tmp_path, study(target_beta=2.95))
    assert list(results["crack.plan"].year) == schedule
    annual = results["crack.years"].pf_annual
    assert (np.abs(annual - expected) < 3 * np.sqrt(annual / len(a0))).all()
    assert results["crack"].meets_target[0]
    assert results["crack"].beta_uninspected[0] < 2.95


def test_rare_years_match_the_closed_form(tmp_path):
    variables = BENCHMARK["variables"] | {
        "a0": {"distribution": "normal", "mean": 0.5, "std": 0},
        "S": {"distribution": "lognormal", "mu_log": 4, "sigma_log": 0.1},
    }
    years = compute(tmp_path, study(variables=variables))["crack.years"]
    cycles = (0.5**-0.75 - 20**-0.75) / (0.75 * np.pi**1.75)
    beta = (np.log(cycles / (1e6 * years.year)) + 35.2 - 3.5 * 4) / np.hypot(0.5, 0.35)
    assert list(years.beta_cumulative) == approx(list(np.minimum(beta, 8)))


def test_a_target_out_of_reach_is_not_said_to_be_met(tmp_path):
    keys = {"target_beta": 3.5, "pod": {"mean": 5000}, "inspected": 4, "age": 12}
    results = compute(tmp_path, study(**keys), report=True)
    assert list(results["crack.plan"].year) == [4, *range(12, 30)]
    assert not results["crack"].meets_target[0]
    assert "even with an inspection at every chance" in results.html


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"inspected": 10, "target_beta": 3}, "give 'age'"),
        ({"inspected": 2015}, "whole year from 1 to 29"),
        ({"critical_depth": 0.02}, "Both are in mm"),
        ({"pod": "dnv_2015_underwater"}, "Did you mean 'dnv_2015_under_water'?"),
        ({"pod": {"x0": 1}}, "give 'x0' and 'b'"),
        (
            {
                "variables": BENCHMARK["variables"]
                | {"C": {"distribution": "normal", "mean": -35.2, "std": 0.5}}
            },
            "Give C itself",
        ),
    ],
)
def test_refusals(tmp_path, keys, words):
    assert words in refusal(tmp_path, study(**keys))


def test_the_bundled_study_plans_inspections_that_keep_the_target(tmp_path):
    results = compute_file(STUDIES / "fatigue_inspection.yaml", tmp_path, report=True)
    plan = results["inspections"]
    assert list(plan.inspections > 0) == list(plan.beta_uninspected < 3.7) == [True] * 3 + [False]
    assert results["inspections.years"].beta_annual.min() >= 3.7
    for figure in ("damage.sea_states", "life.life", "inspections.inspections"):
        assert f"{figure}.svg" in results.html
    assert "stop short" not in results.html
