"""The annual probability of collapse, against the published ratios and quadrature."""

import numpy as np
import pytest
import yaml
from support import compute, refusal

from reliab.subjects.jacket.formulas.collapse import REGIONS, Hazard, collapse_log_pf

PUBLISHED = {
    "australian_nw_shelf": (2.27, 1.66),
    "central_southern_north_sea": (1.69, 1.37),
    "gulf_of_mexico": (2.17, 1.60),
    "northern_north_sea": (1.90, 1.47),
    "west_africa": (1.86, 1.46),
}


def formula(A, E0, R, V=0.0074**0.5):
    return A * np.exp(-R / E0) * np.exp((V * R) ** 2 / (2 * E0**2))


def study(inputs=None, **keys):
    entry = {"model": "collapse_probability", "hazard": "gulf_of_mexico", **keys}
    return yaml.safe_dump({"derived": {"annual": entry}} | ({"inputs": inputs} if inputs else {}))


@pytest.mark.parametrize("region", PUBLISHED)
def test_the_published_ratios_for_each_exposure_level(tmp_path, region):
    levels = {"levels": {"rows": [{"level": "iso19902_l1"}, {"level": "iso19902_l2"}]}}
    text = study(levels, **{"from": "levels"}, hazard=region, target_beta="level")
    ratios = compute(tmp_path, text)["annual"].required_rsr.to_numpy()
    assert ratios == pytest.approx(PUBLISHED[region], abs=0.016)
    assert formula(*REGIONS[region], ratios) == pytest.approx([3e-5, 5e-4], rel=1e-6)
    assert Hazard.exponential(*REGIONS[region]).load_at(0.01) == pytest.approx(1, abs=0.005)


@pytest.mark.parametrize("cov", [0, 0.086, 0.3])
def test_pf_stays_a_probability_and_never_rises_with_strength(cov):
    log_pf = collapse_log_pf(Hazard.exponential(180, 0.102), np.geomspace(0.05, 50, 400), cov)
    assert (log_pf <= 0).all()
    assert (np.diff(log_pf) <= 1e-15).all()


@pytest.mark.parametrize(("R", "cov"), [(0.4, 0.1), (1.5, 0.086), (3, 0.05), (2.5, 0.3)])
def test_a_curve_of_points_against_quadrature(R, cov):
    load, p = np.array([0.7, 1, 1.4, 2.2]), np.array([1e-1, 1e-2, 1e-3, 1e-4])
    u = np.linspace(-12, 12, 200_001)
    log10_p = np.interp(R * (1 + cov * u), [0.4, *load, 10.2], [0, -1, -2, -3, -4, -14])
    expected = np.trapezoid(10**log10_p * np.exp(-(u**2) / 2), u) / np.sqrt(2 * np.pi)
    assert np.exp(collapse_log_pf(Hazard.through(load, p), R, cov)) == pytest.approx(expected)


def test_each_case_meets_its_own_target(tmp_path):
    rows = [{"r": 2, "level": "iso19902_l1"}, {"r": 2, "level": "iso19902_l2"}]
    keys = {"from": "cases", "rsr": "r", "target_beta": "level", "bias": 1.05}
    annual = compute(tmp_path, study({"cases": {"rows": rows}}, **keys))["annual"]
    assert list(annual.pf) == pytest.approx([formula(2.13, 0.187, 2.1)] * 2)
    assert list(annual.meets_target) == [False, True]
    assert list(annual.required_rsr * 1.05) == pytest.approx([2.17, 1.60], abs=0.016)


def test_a_target_alone_gives_the_ratio_it_needs(tmp_path):
    text = study(hazard={"A": 11.9, "E0": 0.1411}, target_beta="iso19902_l1", cov=0)
    annual = compute(tmp_path, text)["annual"]
    assert annual.required_rsr[0] == pytest.approx(0.1411 * np.log(11.9 / 3e-5))


def test_a_target_that_no_strength_meets_has_no_ratio(tmp_path):
    annual = compute(tmp_path, study(target_beta=4, cov=0.3))["annual"]  # beta stays below 1/cov
    assert annual.status[0] == "unreachable"
    assert np.isnan(annual.required_rsr[0])


def points(*rows):
    hazard = {"table": "points", "load": "x", "exceedance": "1 / years"}
    return study(
        {"points": {"rows": [{"x": x, "years": T} for x, T in rows]}}, hazard=hazard, rsr=3
    )


def test_an_extended_or_unscaled_hazard_is_pointed_out(tmp_path):
    results = compute(tmp_path, points((2.5, 1000), (2, 100)), report=True)
    E0 = 0.5 / np.log(10)
    assert results["annual"].pf[0] == pytest.approx(formula(100, E0, 3))
    assert "beyond the hazard" in results["annual"].note[0]
    assert "100-year load is 2, not 1" in results.html


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (study(), "give 'rsr', 'target_beta' or both"),
        (study(rsr=-1), "'rsr' must be above zero"),
        (study(rsr=2, cov=8.6), "at least 0 and below 1"),
        (study(target_beta=0.00003), "not a probability"),
        (study(rsr=2, hazard="gulf_of_mexco"), "Did you mean 'gulf_of_mexico'?"),
        (study(rsr=2, hazard={"A": 2}), "give a region; or"),
        (points((1, 100), (2, 10)), "a higher load must be rarer"),
        (points((1, 100)), "at least two points"),
    ],
)
def test_bad_input_is_refused_with_its_cause(tmp_path, text, message):
    assert message in refusal(tmp_path, text)
