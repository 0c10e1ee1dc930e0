"""``model: reserve_strength``, from base shears and from whole curves."""

import numpy as np
import pytest
import yaml
from support import STUDIES, compute, refusal

SHEARS = """\
depth (m),heading,design (MN),collapse (kN)
2,0,1,2500
2,90,1,2600
0,0,1,3000
0,90,2,4000
1,0,1,1600
1,90,1,2500
"""
LISTED = {"subsidence": "depth", "design_shear": "design", "collapse_shear": "collapse"}
CURVES = """\
heading,step,factor,shear,hinges
N,3,2.0,190,1
N,1,0.5,60,0
N,2,1.5,200,0
N,4,3.0,390,2
N,5,2.5,300,5
E,1,1.0,100,0
E,2,2.0,250,0
"""
CURVE = {"step": "step", "shear": "shear", "load_factor": "factor", "failed": "hinges > 0"}


def study(keys, **inputs):
    entry = {"model": "reserve_strength", "from": "runs", "heading": "heading", **keys}
    return yaml.safe_dump({"inputs": {"runs": "runs.csv", **inputs}, "derived": {"jacket": entry}})


def test_the_published_jacket(tmp_path):
    whole = yaml.safe_load((STUDIES / "jacket.yaml").read_text(encoding="utf-8"))
    part = {
        "inputs": {name: whole["inputs"][name] for name in ("shears", "members", "in_place")},
        "derived": {name: whole["derived"][name] for name in ("pushover", "printed_section")},
    }
    files = {f"data/{p.name}": p.read_bytes() for p in STUDIES.glob("data/jacket_*.csv")}
    results = compute(tmp_path, yaml.safe_dump(part), files, report=True)
    states = results["pushover"]
    printed = [3.449, 3.680, 3.559, 3.220, 3.160, 3.027, 2.141]
    assert list(states.rsr) == pytest.approx(printed, abs=5e-4)
    assert states.redundancy[0] == pytest.approx(1.334, abs=5e-4)
    assert set(states.direction) == {0}
    limits = results["pushover.limits"]
    assert list(limits.largest_acceptable) == [5, 5, 5]
    assert set(limits.limited_by) == {"unity check"}
    by_hand = 744.9 / 8.3993 / 28.8 + np.hypot(720.46, 221.58) / 16.809 / 36
    assert results["printed_section"].section_check[0] == pytest.approx(by_hand, rel=1e-4)
    for words in (
        "no run for direction 180 at subsidence 2",
        "negative or zero in 11 of 37 rows",
        "at worst 4.7 against",
        "Reserve strength by heading",
    ):
        assert words in results.html


def test_a_state_beyond_one_that_fails_is_not_acceptable(tmp_path):
    keys = LISTED | {"exposure": ["l1_manned", "l2_unmanned"], "required_rsr": {"own": 2.2}}
    results = compute(tmp_path, study(keys), {"runs.csv": SHEARS})
    states, limits = results["jacket"], results["jacket.limits"]
    assert list(states.rsr) == pytest.approx([2.5, 2.0, 1.6])  # MN and kN are reconciled
    assert list(states.heading) == [0, 90, 0]
    assert list(states.meets_l1_manned) == [True, True, False]
    assert list(limits.largest_acceptable) == pytest.approx([0, 2, np.nan], nan_ok=True)
    assert list(limits.first_unacceptable) == pytest.approx([1, np.nan, 0], nan_ok=True)
    assert list(limits.status) == ["ok", "ok", "none_acceptable"]


def test_each_structure_has_its_own_limit(tmp_path):
    runs = "site,depth,heading,design,collapse\nA,0,0,1,3\nB,0,0,1,3\nA,1,0,1,3\nB,1,0,1,1\n"
    keys = LISTED | {"by": "site", "exposure": "l1_manned"}
    limits = compute(tmp_path, study(keys), {"runs.csv": runs})["jacket.limits"]
    assert dict(zip(limits.site, limits.largest_acceptable, strict=True)) == {"A": 1, "B": 0}


def test_shears_are_read_off_unsorted_curves(tmp_path):
    results = compute(tmp_path, study({"curve": CURVE}), {"runs.csv": CURVES}, report=True)
    runs = results["jacket.headings"]
    assert list(runs.design_shear) == [130, 100]
    assert list(runs.rsr) == [3, 2.5]
    assert runs.redundancy[0] == 390 / 200
    assert np.isnan(runs.redundancy[1])
    assert list(results["jacket"].heading) == ["E"]
    assert "the ratios are lower bounds" in results.html


def test_a_curve_may_have_a_stated_design_shear(tmp_path):
    keys = {"curve": {"step": "step", "shear": "shear"}, "design_shear": 125}
    runs = compute(tmp_path, study(keys), {"runs.csv": CURVES})["jacket.headings"]
    assert list(runs.rsr) == pytest.approx([3.12, 2])


def test_a_state_without_a_unity_check_is_refused(tmp_path):
    keys = LISTED | {"unity_checks": {"table": "checks", "value": "uc"}}
    text = study(keys, checks={"rows": [{"depth": 0, "uc": 0.5}, {"depth": 2, "uc": 0.6}]})
    assert "no unity check for the state of depth 1" in refusal(
        tmp_path, text, {"runs.csv": SHEARS}
    )


@pytest.mark.parametrize(
    ("keys", "runs", "message"),
    [
        (LISTED, SHEARS + "0,0,1,9", "row 8: an earlier row has the same depth, heading"),
        (LISTED, SHEARS + "3,0,0,9", "row 8: the design shear must be above zero"),
        (LISTED, SHEARS + "-3,0,1,9", "row 8: a subsidence is positive downwards"),
        (LISTED | {"first_failure_shear": 3500}, SHEARS, "above that at collapse"),
        ({"collapse_shear": "collapse"}, SHEARS, "give either 'design_shear' or"),
        ({"curve": CURVE}, CURVES + "E,2,3,9,0", "each given once"),
        ({"curve": CURVE}, CURVES + "S,1,2,9,0\nS,2,3,10,0", "does not pass through the design"),
        ({"curve": CURVE}, CURVES + "S,1,1,-9,0\nS,2,3,-20,0", "not positive"),
        ({"curve": CURVE}, CURVES + "S,1,1,1,0\nS,2,0.5,50,0\nS,3,2,200,0", "starts again"),
    ],
)
def test_bad_input_is_refused_with_its_cause(tmp_path, keys, runs, message):
    assert message in refusal(tmp_path, study(keys), {"runs.csv": runs})
