"""``fatigue_life``, against closed forms, quadrature and Tawekal and Heriana (2007)."""

import numpy as np
import pytest
import yaml
from pytest import approx
from scipy import stats
from scipy.integrate import quad
from support import compute, refusal

LOGNORMAL = {
    "Delta": {"distribution": "lognormal", "mu_log": 0, "sigma_log": 0.3},
    "A": {"distribution": "lognormal", "mu_log": 0.9, "sigma_log": 0.4},
    "B": {"distribution": "lognormal", "mu_log": 0, "sigma_log": 0.4},
}
#: With m 3, the damage at failure is then lognormal.
AT_FAILURE = stats.lognorm(1.3, scale=np.exp(0.9))
PAPER = {
    "Delta": {"distribution": "normal", "mean": 1, "cov": 0.2},
    "Bscf": {"distribution": "lognormal", "mean": 1, "cov": 0.2},
    "Bglob": {"distribution": "lognormal", "mean": 1, "cov": 0.1},
    "A": {"distribution": "lognormal", "mean": 1, "cov": 0.3},
}
PAPER_JOINTS = "member,D\na,1.41877\nb,0.29806\nc,0.01546\nd,0.04879\ne,0.02574\n"
PAPER_KEYS = {"variables": PAPER, "m": 3.74, "damage_per_year": "D / 25"}
BY_SEA = "hotspot,hs,tz,damage_per_year\na,1,6,0.01\na,3,6,0.11\n"


def study(table="joint,damage_per_year\na,0.002\n", **keys):
    entry = {"model": "fatigue_life", "damage": "d", "service_life": "25 years", "m": 3}
    entry = entry | {"variables": LOGNORMAL, "target_beta": 3.1} | keys
    inputs = {"d": "d.csv", "sea": {"path": "sea.csv", "format": "scatter", "period": "tz"}}
    entry = {key: value for key, value in entry.items() if value is not None}
    text = yaml.safe_dump({"inputs": inputs, "derived": {"life": entry}})
    return text, {"d.csv": table, "sea.csv": "Hs,6,7\n1,900,0\n3,100,0\n"}


def hazard(rate, year):
    return 1 - AT_FAILURE.sf(rate * year) / AT_FAILURE.sf(rate * (year - 1))


def test_the_lognormal_format(tmp_path):
    results = compute(tmp_path, *study("joint,damage_per_year\na,0.002\nb,0.5\n"))
    years, life = results["life.years"], results["life"]
    rate = np.repeat([0.002, 0.5], 25)
    assert list(years.pf_cumulative) == approx(AT_FAILURE.cdf(rate * years.year), rel=1e-9)
    assert list(years.pf_annual) == approx(list(hazard(rate, years.year)), rel=1e-6)
    allowed = AT_FAILURE.ppf(stats.norm.sf(3.1))
    assert list(life.design_fatigue_factor) == approx([1 / allowed] * 2)
    assert list(life.target_year) == approx([allowed / 0.002, allowed / 0.5])


def test_an_annual_target(tmp_path):
    table = "joint,damage_per_year\nlate,0.002\nsoon,0.01\nat_once,0.5\nnever,1e-6\n"
    life = compute(tmp_path, *study(table, basis="annual", target_beta="iso19902_l2"))["life"]
    found = life.iloc[:3]
    assert list(hazard(found.damage_per_year, found.target_year)) == approx([5e-4] * 3)
    assert life.target_year[0] > 25 > life.target_year[1] > 1 > life.target_year[2]
    assert np.isnan(life.target_year[3])
    assert hazard(1 / (25 * life.design_fatigue_factor[0]), 25) == approx(5e-4)
    assert list(life.meets_target) == [True, False, False, True]


def test_form_gives_the_published_values(tmp_path):
    results = compute(tmp_path, *study(PAPER_JOINTS, method="form", **PAPER_KEYS))
    life, printed = results["life"], [3.22, 2.45, 2.01, 1.69, 1.45]
    assert list(results["life.years"].beta_cumulative[:5]) == approx(printed, abs=0.01)
    assert list(life.beta) == approx([-0.3337, 1.3935, 4.6379, 3.3849, 4.0836], abs=2e-4)
    assert life.target_year[0] == approx(1.1149, abs=2e-4)
    assert life.design_fatigue_factor[0] == approx(15.81, abs=0.01)


def test_both_design_points_count_by_default(tmp_path):
    results = compute(tmp_path, *study("member,D\nc,0.01546\n", **PAPER_KEYS))
    assert results["life"].beta[0] == approx(4.5317, abs=1e-4)
    variances = np.log1p(np.array([0.2, 0.1, 0.3]) ** 2)
    mu, sigma = -variances @ [3.74, 3.74, -1] / 2, np.sqrt(variances @ [3.74**2, 3.74**2, 1])

    def failing_in_year_20(u):
        before, after = stats.norm.cdf(
            0.01546 / 25 * np.exp(mu + sigma * u) * np.r_[19, 20], 1, 0.2
        )
        return (after - before) * stats.norm.pdf(u)

    expected = quad(failing_in_year_20, -8, 10, epsabs=0, points=[0, 3, 4, 5])[0]
    assert results["life.years"].pf_annual[19] == approx(expected, rel=1e-4)


def test_factors_that_are_not_lognormal(tmp_path):
    variables = {
        "Delta": {"distribution": "normal", "mean": 0.8, "std": 0},
        "A": {"distribution": "weibull", "scale": 2, "shape": 3},
        "B": {"distribution": "normal", "mean": 1, "std": 0.3},
    }
    keys = {"variables": variables, "service_life": "10 years", "target_beta": None}

    def failing(b):
        return stats.weibull_min.cdf(0.02 * b**3 / 0.8, 3, scale=2) * stats.norm.pdf(b, 1, 0.3)

    expected = quad(failing, 0, 4, epsabs=0)[0]
    assert compute(tmp_path, *study(**keys))["life"].pf[0] == approx(expected, rel=1e-5)


@pytest.mark.parametrize("weights", [(0.9, 0.1), (90, 10), (900, 100)])
def test_weights_in_any_scale(tmp_path, weights):
    table = "hotspot,w,damage_per_year\na,{},0.01\na,{},0.11\n".format(*weights)
    assert list(compute(tmp_path, *study(table, weight="w"))["life"].damage_per_year) == approx(
        [0.02]
    )


@pytest.mark.parametrize(
    ("keys", "damage"), [({"scatter": "sea"}, 0.02), ({"by": "hotspot"}, 0.12), ({"by": []}, 0.12)]
)
def test_damages_by_sea_state(tmp_path, keys, damage):
    life = compute(tmp_path, *study(BY_SEA, **keys))["life"]
    assert list(life.pf) == approx([AT_FAILURE.cdf(25 * damage)])


def test_joints_without_an_answer_say_why(tmp_path):
    table = "member,D,target\nidle,0,3.1\nstrict,0.01,5.2\n"
    keys = PAPER_KEYS | {"target_beta": "target", "service_life": "2 years"}
    life = compute(tmp_path, *study(table, **keys), report=True)["life"]
    assert list(life.status) == ["no_damage", "unreachable"]
    assert np.isnan(life.beta[0])
    assert not life.meets_target[1]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"m": None}, "give 'm'"),
        ({"table": "joint,damage_per_year\na,-1\n"}, "row 2: it must be 0 or more"),
        ({"service_life": "30 months"}, "whole number of years"),
        ({"variables": LOGNORMAL | {"X": PAPER["A"]}}, "name it Delta, A or"),
        ({"variables": PAPER | {"A": PAPER["A"] | {"mean": 1.8e10}}}, "as a ratio"),
        ({"table": BY_SEA.replace("a,3", "a,2"), "scatter": "sea"}, "no damages for hotspot a"),
    ],
)
def test_refusals(tmp_path, keys, words):
    assert words in refusal(tmp_path, *study(**keys))
