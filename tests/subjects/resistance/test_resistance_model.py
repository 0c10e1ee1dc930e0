"""EN 1990 Annex D8, on made-up tests, against a calculation with the printed factors."""

import json

import numpy as np
import pytest
from scipy import stats
from support import compute, refusal

PREDICTED = np.array([100, 120, 150, 180, 200, 240, 280, 320, 360, 400.0])
TESTED = np.array([112, 125, 171, 188, 231, 249, 322, 338, 415, 421.0])


def study(groups=None, units=None, analyses=None, **keys):
    rows = [
        {"joint": name, "re": float(re), "rt": float(rt)}
        for name, pairs in (groups or {"a": (TESTED, PREDICTED)}).items()
        for re, rt in zip(*pairs, strict=True)
    ]
    model = {"model": "resistance_model", "from": "tests", "by": "joint"}
    model |= {"tested": "re", "predicted": "rt", "covs": [0.07, 0.04]}
    return json.dumps(
        {
            "inputs": {"tests": {"rows": rows, "units": units or {}}},
            "derived": {"joints": model | keys},
            "analyses": analyses or {},
        }
    )


def test_ten_tests_agree_with_the_printed_factors(tmp_path):
    results = compute(tmp_path, study(), report=True)
    row = results["joints"].iloc[0]
    assert [row.n, row.b, row.V_delta, row.Q] == pytest.approx(
        [10, 1.093419, 0.04777104, 0.0936281]
    )
    assert [row.r_k, row.r_d, row.gamma_M] == pytest.approx([0.92733, 0.79018, 1.17357], rel=1e-3)
    factors = [row.k_inf, row.k_n, row.k_d_inf, row.k_d_n]
    assert factors == pytest.approx([1.64, 1.92, 3.04, 4.51], abs=0.005)
    assert (row.status, row.note, results.warnings("joints")) == ("ok", "", "")
    assert "design: 0.790" in (results.folder / "figures/joints.tests1.svg").read_text()


def test_a_group_without_an_answer_has_a_status(tmp_path):
    groups = {
        "two": (TESTED[:2], PREDICTED[:2]),
        "exact": (1.1 * PREDICTED, PREDICTED),
        "three": (TESTED[:3], PREDICTED[:3]),
    }
    table = compute(tmp_path, study(groups), report=True)["joints"]
    assert list(table.status) == ["too_few_values", "no_spread", "ok"]
    assert table[["b", "r_k", "r_d", "gamma_M", "mu_log"]][:2].isna().all(axis=None)
    assert table.k_n[2] == pytest.approx(3.37, abs=0.005)
    assert "fewer than 4 tests" in table.note[2]


def test_stated_units_are_converted(tmp_path):
    in_newtons = study({"a": (TESTED, 1000 * PREDICTED)}, {"re": "kN", "rt": "N"})
    results = compute(tmp_path, in_newtons)
    assert results["joints"].b[0] == pytest.approx(1.093419)
    assert list(results["joints.tests"].predicted) == pytest.approx(PREDICTED)


def test_a_trend_and_a_slip_of_units_are_noted(tmp_path):
    steeper = TESTED * (PREDICTED / 200) ** -0.3
    table = compute(tmp_path, study({"a": (steeper, PREDICTED), "b": (TESTED, PREDICTED / 1000)}))
    p = stats.linregress(np.log(PREDICTED), np.log(steeper / PREDICTED)).pvalue
    assert f"falls with the prediction (p = {p:.1g})" in table["joints"].note[0]
    assert "in one unit?" in table["joints"].note[1]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (study(units={"re": "kN", "rt": "kNm"}), "is in kNm, but 're' in kN"),
        (study(units={"re": "kN", "rt": "N"}, predicted="0.9 * rt"), "is in N, but 're' in kN"),
        (study(covs=[7]), "a share between 0 and 1"),
        (study(tested="re - 112"), "must be above zero"),
    ],
    ids=["dimension", "arithmetic", "percentage", "zero"],
)
def test_refusals(tmp_path, text, words):
    assert words in refusal(tmp_path, text)


def test_an_analysis_takes_each_group_s_factor_with_its_number_of_tests(tmp_path):
    groups = {"a": (TESTED, PREDICTED), "b": (TESTED[:4], PREDICTED[:4]), "c": ([5], [4])}
    member = {
        "grid": {"joint": ["b", "a", "c"]},
        "variables": {"theta": {"fit": "joints"}},
        "limit_state": "theta - 0.9",
        "methods": "form",
    }
    results = compute(tmp_path, study(groups, analyses={"member": member}))
    for row, n in enumerate([4, 10]):
        logs = np.log(TESTED / PREDICTED)[:n]
        next_log = stats.t(n - 1, logs.mean(), logs.std(ddof=1) * np.sqrt(1 + 1 / n))
        assert results["member"].pf[row] == pytest.approx(next_log.cdf(np.log(0.9)), rel=1e-5)
    assert results["member"].status[2] == "missing_input"
    assert results.warnings("member") == ""
