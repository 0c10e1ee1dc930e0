"""From strength tests to a reference resistance."""

import numpy as np
import pyarrow.parquet as pq
import pytest
import yaml
from scipy import optimize, special
from support import compute, refusal

from reliab.subjects.timber import formulas as timber

#: Their maximum-likelihood Weibull has shape 7.4686 and scale 47.274.
STRENGTHS = [31, 36, 39, 42, 44, 46, 48, 50, 52, 55]
R_05 = 47.274 * (-np.log(0.95)) ** (1 / 7.4686)
SHAPES = np.array([0.10, 0.15, 0.20, 0.25, 0.30]) ** (-1 / 0.92)


def study(fit=None, groups=(("a", STRENGTHS),), **changes):
    rows = [{"grade": grade, "mor": x} for grade, values in groups for x in values]
    entry = {"model": "timber_resistance", "fit": "weibull_fit", "property": "bending"}
    entry |= {"wood": "softwood", "durations": ["snow", "occupancy"], "omega": 0.9} | changes
    fit = {"data": "tests", "column": "mor", "distributions": ["weibull"]} | (fit or {})
    return yaml.safe_dump(
        {
            "inputs": {"tests": {"rows": rows}},
            "fits": {"weibull_fit": fit},
            "derived": {"design": {k: v for k, v in entry.items() if v is not None}},
        }
    )


def beta_by_optimisation(shape, fractile):
    """The least distance to R = D + L, with R's variate found from the other two."""

    def distance(u):
        spread = 0.75 * np.sqrt(6) / np.pi
        load = 1.05 + 0.105 * u[0] + 3 - spread * (np.euler_gamma + np.log(-special.log_ndtr(u[1])))
        return np.hypot(np.hypot(*u), special.ndtri(1 - 0.95 ** ((load / fractile) ** shape)))

    return optimize.minimize(distance, [0.2, 1.5]).fun


@pytest.mark.parametrize(
    ("KF_phi", "Ca", "K_R"),
    [
        (2.16, 2.1, [1.2961, 1.2942, 1.2362, 1.1575, 1.0733]),
        (1.875, 2.1, [1.4931, 1.4909, 1.4241, 1.3334, 1.2364]),
        (1.875, 2.3, [1.6353, 1.6329, 1.5597, 1.4604, 1.3542]),
    ],
)
def test_independently_solved_values_of_K_R_give_the_target(KF_phi, Ca, K_R):
    Rn = timber.nominal_resistance(0.8, 0.85 * np.array(K_R))
    assert timber.member_beta(SHAPES, Rn * Ca * 0.85 / KF_phi) == pytest.approx(2.4, abs=2e-4)


def test_from_tests_to_the_reference_resistance(tmp_path):
    results = compute(tmp_path, study())
    design, conversion = results["design"], results["design.conversion"]
    assert list(design.R_05) == pytest.approx([R_05] * 2, rel=2e-5)
    assert design.CV[0] == pytest.approx(7.4686**-0.92, rel=2e-5)
    for row, KF_phi in zip(design.itertuples(), (2.16, 1.875), strict=True):
        Rn = 6 / (0.8 * 0.85 * row.K_R)
        beta = beta_by_optimisation(7.4686, Rn * 2.1 * 0.85 / KF_phi)
        assert beta == pytest.approx(2.4, abs=1e-4)
        assert row.reference_resistance == pytest.approx(R_05 * 0.9 * row.K_R, rel=2e-5)
        assert row.beta_achieved == pytest.approx(beta_by_optimisation(7.4686, Rn / 0.9), abs=1e-4)
    K_F = conversion.set_index(["duration", "property"]).K_F
    nds = {"bending": 2.54, "tension": 2.70, "shear": 2.88, "compression": 2.40}
    assert dict(K_F["snow"]) == pytest.approx(nds, abs=0.005)
    assert K_F["occupancy", "bending"] == pytest.approx(2.21, abs=0.005)


def test_each_group_takes_its_weibull_fit_whichever_is_selected(tmp_path):
    groups = (("a", STRENGTHS), ("b", [2 * x for x in STRENGTHS]))
    fit = {"by": "grade", "distributions": ["normal", "weibull"]}
    design = compute(tmp_path, study(fit, groups, omega="where(grade == 'a', 0.9, 0.8)"))["design"]
    assert list(design.R_05 / R_05) == pytest.approx([1, 1, 2, 2], rel=2e-5)
    assert list(design.omega) == [0.9, 0.9, 0.8, 0.8]


def test_a_lower_tail_fit(tmp_path):
    groups = (("a", [20, 23, 25, 27, 28, *range(30, 125)]),)
    design = compute(tmp_path, study({"lower_tail": 5}, groups, durations="snow"))["design"]
    assert design.R_05[0] == pytest.approx(41.8179 * (-np.log(0.95)) ** (1 / 7.40559), rel=1e-5)


def test_without_omega_the_fit_s_confidence_bound_is_used_and_kept_current(tmp_path):
    # By Lawless's integral, as tests/fitting/test_intervals.py has it.
    for confidence, exact in ((0.5, 27.4571), (0.9, 22.1705)):
        fit = {"fractiles": [0.5, 0.05], "confidence": confidence}
        design = compute(tmp_path, study(fit, omega=None, durations="snow"))["design"]
        assert "omega" not in design
        bound = design.reference_resistance[0] / design.K_R[0]
        assert bound == pytest.approx(exact, rel=1e-4)


def test_a_stated_K_R_may_differ_by_group_duration_and_cv(tmp_path):
    groups = (("a", STRENGTHS), ("b", STRENGTHS), ("c", [40, 40, 40, 40]))
    K_R = "where(grade == 'a', 1.2, 1.4 - CV) * where(duration == 'snow', 1, 1.1)"
    design = compute(tmp_path, study({"by": "grade"}, groups, K_R=K_R))["design"]
    expected = np.outer([1.2, 1.4 - 7.4686**-0.92], [1, 1.1]).ravel()
    assert list(design.K_R[:4]) == pytest.approx(expected, rel=1e-5)
    assert list(design.reference_resistance[:4]) == pytest.approx(R_05 * 0.9 * expected, rel=2e-5)
    beta = beta_by_optimisation(7.4686, 6 / (0.8 * 0.85 * 1.2 * 0.9))
    assert design.beta_achieved[0] == pytest.approx(beta, abs=1e-4)
    assert list(design.status[4:]) == ["no_spread"] * 2


def test_only_a_solved_K_R_is_said_not_to_be_the_standard_s(tmp_path):
    for K_R in (None, 1.2):
        stored = pq.read_schema(compute(tmp_path, study(K_R=K_R)).path("design")).metadata
        assert ("has not been compared with the table" in str(stored)) == (K_R is None)


def test_a_resistance_that_misses_the_target_says_so(tmp_path):
    design = compute(tmp_path, study(wood="hardwood", omega=1))["design"]
    assert design.note[0] == ""
    assert "below the target of 2.4" in design.note[1]  # Ca/K_F = 2.3/2.21 is above 1


def test_another_property_duration_load_ratio_and_target(tmp_path):
    wind = {"name": "wind", "C_D": 1.6, "time_effect": 1}
    keys = {"property": "shear", "wood": None, "Ca": 2.0, "durations": wind}
    design = compute(tmp_path, study(**keys, target_beta=3))["design"]
    assert design.K_F[0] == pytest.approx(3.2)
    fractile = 6 / (0.75 * design.K_R[0]) * 2.0 / 3.2
    assert beta_by_optimisation(7.4686, fractile) == pytest.approx(3, abs=1e-4)
    assert compute(tmp_path, study(**keys, rho=1))["design"].K_F[0] == pytest.approx(2.24 / 0.75)


def test_a_group_without_a_fit_has_no_resistance(tmp_path):
    groups = (("a", STRENGTHS), ("b", [40, 40, 40, 40]))
    design = compute(tmp_path, study({"by": "grade"}, groups, durations="snow"))["design"]
    assert list(design.status == "ok") == [True, False]
    assert list(design.reference_resistance.isna()) == [False, True]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (study({"distributions": ["normal"]}), "not a fit with 'weibull'"),
        (study(fit=None, omega=None), "add 'fractiles: [0.05]'"),
        (study({"fractiles": [0.1]}, omega=None), "add 'fractiles: [0.05]'"),
        (study(omega=90), "omega must be above 0 and at most 1"),
        (study(property="shear"), "built in only for bending"),
        (study(Ca=2), "give one of 'wood' and 'Ca'"),
        (study(durations="snwo"), "Did you mean 'snow'?"),
        (study(rho=0), "'rho' must be above zero"),
        (study(K_R=0), "K_R must be above zero"),
        (study(K_R="1.4 - CW"), "CW"),
    ],
    ids=range(10),
)
def test_bad_input_is_refused_with_its_cause(tmp_path, text, message):
    assert message in refusal(tmp_path, text)
