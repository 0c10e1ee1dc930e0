"""``model: tubular_check`` in a study."""

import numpy as np
import pytest
import yaml
from support import compute, refusal

HEADER = "member,D (mm),t (mm),L (m),N (kN),M (kNm)\n"
WORKED = HEADER + "a,1000,20,16,8000,1500\n"
KEYS = {
    "model": "tubular_check",
    "from": "members",
    "id": "member",
    "code": ["iso_19902_2007", "api_rp2a_lrfd", "api_rp2a_wsd"],
    "units": "si",
    "diameter": "D",
    "thickness": "t",
    "length": "L",
    "yield_strength": 355,
    "elastic_modulus": 205000,
    "Cm": 0.85,
    "compression": "N",
    "moment_y": "M",
}
UNITY, KIP, KSI = [0.7328, 0.7337, 1.2118], 4.4482216153, 6.894757293


def study(rest=None, **changes):
    keys = {k: v for k, v in (KEYS | changes).items() if v is not None}
    return yaml.safe_dump(
        {"inputs": {"members": "members.csv"}, "derived": {"tubes": keys}, **(rest or {})}
    )


def test_the_worked_member_by_each_code(tmp_path):
    tubes = compute(tmp_path, study(), {"members.csv": WORKED})["tubes"]
    assert list(tubes.unity_check) == pytest.approx(UNITY, abs=5e-5)
    assert list(tubes.passes) == [True, True, False]
    assert list(tubes.Pn[:2]) == pytest.approx([61.5752 * 318.09, 61.5752 * 321.81], rel=2e-5)
    assert list(tubes.Mn[:2]) == pytest.approx([14.79037 * 418.03] * 2, rel=2e-5)
    assert tubes.loc[2, ["Pn", "Mn"]].isna().all()  # an allowable is not a capacity


def test_us_units_give_the_same_checks_and_convert_the_columns(tmp_path):
    text = study(units="us", yield_strength=355 / KSI, elastic_modulus=205000 / KSI)
    tubes = compute(tmp_path, text, {"members.csv": WORKED})["tubes"]
    assert list(tubes.unity_check) == pytest.approx(UNITY, abs=5e-5)
    assert tubes.Pn[0] == pytest.approx(61.5752 * 318.09 / KIP, rel=2e-5)
    assert tubes.axial[0] == pytest.approx(-8000 / KIP)


def test_a_load_factor_may_depend_on_the_code(tmp_path):
    text = study(define={"f": "where(code == 'api_rp2a_wsd', 1, 1.5)"}, compression="f * N")
    tubes = compute(tmp_path, text, {"members.csv": WORKED})["tubes"]
    assert list(tubes.axial) == pytest.approx([-12000, -12000, -8000])


def test_capacities_need_no_forces_and_feed_a_limit_state(tmp_path):
    analysis = {
        "cases": "tubes",
        "variables": {"R": {"distribution": "normal", "mean": "Pc", "cov": 0.15}},
        "limit_state": "R - N",
        "methods": ["form"],
    }
    text = study(
        {"analyses": {"column": analysis}}, code="iso_19902_2007", compression=None, moment_y=None
    )
    beta = compute(tmp_path, text, {"members.csv": WORKED})["column"].beta[0]
    assert beta == pytest.approx((1 - 8000 / (61.5752 * 318.09)) / 0.15, abs=1e-4)


def test_a_section_outside_the_range_is_flagged_and_never_passes(tmp_path):
    rows = "edge,720,6,5,10,1\nthin,1000,5,5,10,1\noverloaded,1000,5,5,9000,1\n"
    text = study(code="iso_19902_2007")
    tubes = compute(tmp_path, text, {"members.csv": HEADER + rows})["tubes"]
    assert list(tubes.status) == ["ok", "outside_range", "outside_range"]
    assert tubes.note[1] == "D/t is above 120; t is below 6 mm"
    assert list(tubes.passes) == [True, None, False]
    assert np.isfinite(tubes.unity_check).all()


def test_doubtful_capacities_and_failing_members_reach_the_report(tmp_path):
    members = HEADER.strip() + ",Pn (MN),Mp (kNm)\na,1000,20,16,8000,1500,19,-4.7\n"
    text = study(capacities={"Pn": "N", "Mp": "M"})
    html = compute(tmp_path, text, {"members.csv": members}, report=True).html
    assert "negative or zero in 1 of 1 rows" in html
    assert "at worst 4.7 against 1500 (members.csv, row 2)" in html
    assert "the capacity &#39;Pn&#39;" not in html  # 19 MN is above 8,000 kN
    assert "the unity check is above 1 in 1 row of 3" in html


@pytest.mark.parametrize(
    ("changes", "row", "message"),
    [
        ({}, "b,1,20,16,1,1", "members.csv, row 3: D/t must be above 2"),
        ({}, "b,1000,20,0,1,1", "members.csv, row 3: the length must be above zero"),
        ({}, "b,1000,20,16,,1", "members.csv, row 3: column 'N' has no value"),
        ({"yield_strength": 36}, "", "yield strength lies between"),
        ({"elastic_modulus": 205}, "", "elastic modulus lies between"),
        ({"compression": "M"}, "", "'kNm' cannot be converted to 'kN'"),
        ({"diameter": "2 * L"}, "", "taken to be in mm, but column 'L' is in m"),
        ({"tension": "N"}, "", "give the axial force once"),
        ({"compression": None}, "", "give the axial force once"),
        ({"code": "iso_19902_2007", "one_third_increase": True}, "", "only to api_rp2a_wsd"),
        ({"where": "D > 5000"}, "", "no row"),
    ],
)
def test_bad_input_is_refused_with_its_cause(tmp_path, changes, row, message):
    assert message in refusal(tmp_path, study(**changes), {"members.csv": WORKED + row})
