"""``spectral_damage`` in a study. A flat transfer function gives a closed form."""

import math

import numpy as np
import pytest
import yaml
from pytest import approx
from scipy.special import erfc
from support import compute, refusal

YEAR = 365.25 * 86400
SEA = "hs,tp,count\n2,8,3\n4,10,1\n"
FLAT = "hotspot,frequency,stress\na,0,10\na,2,10\n"


def flat_damage(stress, hs, tp):
    """Pierson-Moskowitz up to 2 Hz, at m 3. Its moments are incomplete gamma functions."""
    z = 1.25 / (2 * tp) ** 4
    m0 = (stress * hs / 4) ** 2 * math.exp(-z)
    m2 = (stress * hs / 4 / tp) ** 2 * math.sqrt(1.25 * math.pi) * erfc(math.sqrt(z))
    return YEAR * math.sqrt(m2 / m0) * (8 * m0) ** 1.5 * math.gamma(2.5) / 10**12.164


CALM, STORM = flat_damage(10, 2, 8), flat_damage(10, 4, 10)
BOTH = 0.75 * CALM + 0.25 * STORM


def study(transfer=FLAT, sea=SEA, spots="hotspot\na\n", **keys):
    entry = {
        "model": "spectral_damage",
        "scatter": "sea",
        "transfer": "rao",
        "frequency_unit": "Hz",
        "spectrum": "pm",
        "sn_curve": {"m": 3, "log_a": 12.164, "t_ref": 25, "k": 0.2},
    }
    inputs = {"rao": "rao.csv", "spots": "spots.csv"}
    inputs["sea"] = {"path": "sea.csv", "format": "scatter", "period": "tp"}
    entry = {key: value for key, value in (entry | keys).items() if value is not None}
    text = yaml.safe_dump({"inputs": inputs, "derived": {"damage": entry}})
    return text, {"sea.csv": sea, "rao.csv": transfer, "spots.csv": spots}


def directed(stresses):
    rows = [f"a,{heading},{f},{stress}\n" for heading, stress in stresses.items() for f in (2, 0)]
    return "hotspot,heading,frequency,stress\n" + "".join(rows)


def test_damage_and_its_sea_states(tmp_path):
    results = compute(tmp_path, *study(), report=True)
    assert results["damage"].damage_per_year[0] == approx(BOTH, rel=1e-3)
    assert results["damage"].life_years[0] == approx(1 / BOTH, rel=1e-3)
    assert list(results["damage.sea_states"].damage_per_year) == approx(
        [0.75 * CALM, 0.25 * STORM], rel=1e-3
    )
    assert "stop short" not in results.html
    assert "too coarse" not in results.html


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"transfer": FLAT.replace("a,2", f"a,{4 * math.pi}"), "frequency_unit": "rad/s"}, BOTH),
        ({"transfer": FLAT.replace("stress", "stress (ksi/ft)")}, BOTH * (6.894757 / 0.3048) ** 3),
        ({"transfer": directed(dict.fromkeys(range(0, 360, 30), 10))}, BOTH),
        ({"transfer": directed({0: 10, 90: 20}), "headings": {0: 90, 90: 10}}, BOTH * 1.7),
        ({"transfer": directed({0: 10, 90: 20}) + "a,90,1,20\n"}, BOTH * 4.5),
        (
            {
                "transfer": directed({0: 10, 270: 20}),
                "sea": "hs,tp,direction,count\n2,8,360,3\n4,10,-90,1\n",
            },
            0.75 * CALM + 0.25 * 8 * STORM,
        ),
        ({"scf": 2, "thickness": 50}, BOTH * 8 * 2**0.6),
        ({"hotspots": "spots", "spots": "hotspot,SCF,thickness (m)\na,2,0.05\n"}, BOTH * 2**3.6),
        ({"transfer": "hotspot,frequency,stress,scf\na,0,10,2\na,2,10,2\n"}, BOTH * 8),
    ],
    ids=[
        "rad",
        "ksi",
        "twelve_headings",
        "weights",
        "own_grids",
        "directional",
        "factors",
        "table",
        "column",
    ],
)
def test_units_headings_and_factors(tmp_path, keys, expected):
    assert compute(tmp_path, *study(**keys))["damage"].damage_per_year[0] == approx(expected, 1e-3)


def test_each_joint_has_a_governing_hot_spot(tmp_path):
    stresses = {("J1", 1): 10, ("J1", 2): 20, ("J2", 1): 10, ("J2", 2): 0}
    rows = [f"{j},{h},{f},{s}\n" for (j, h), s in stresses.items() for f in (0, 2)]
    transfer = "joint,hotspot,frequency,stress\n" + "".join(rows)
    results = compute(tmp_path, *study(transfer), report=True)
    joints = results["damage.joints"]
    assert joints[["joint", "hotspot"]].to_numpy().tolist() == [["J1", 2], ["J2", 1]]
    assert list(joints.damage_per_year) == approx([8 * BOTH, BOTH], rel=1e-3)
    assert results["damage"].life_years[3] == np.inf


def test_a_short_and_coarse_function_is_reported(tmp_path):
    transfer = "hotspot,frequency,stress\na,0.05,1\na,0.1,30\na,0.15,10\n"
    html = compute(tmp_path, *study(transfer), report=True).html
    assert "are too coarse" in html
    assert "stop short" in html


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"frequency_unit": None}, "it is not guessed"),
        ({"transfer": FLAT.replace("frequency", "frequency (rad/s)")}, "in rad/s, not Hz"),
        ({"transfer": FLAT + "a,2,11\n"}, "row 4: this hot spot has the frequency twice"),
        ({"transfer": FLAT + "a,3,-1\n"}, "row 4: a frequency or a stress is negative"),
        ({"transfer": directed({0: 1, 90: 1}) + "b,0,0,1\nb,0,1,1\n"}, "b has no transfer"),
        ({"transfer": directed({0: 1, 90: 1}), "headings": {0: 1}}, "to each of 0, 90"),
        ({"transfer": directed({0: 1}), "sea": "hs,tp,heading,count\n2,8,45,1\n"}, "heading 45"),
        ({"hotspots": "spots", "spots": "hotspot,scf\nb,2\n"}, "no row for hotspot a"),
        ({"sn_curve": "dnv_2016_d_aire"}, "Did you mean 'dnv_2016_d_air'?"),
        ({"sn_curve": {"m": 3, "log_a": 1.46e12}}, "log10 of the intercept"),
        ({"sn_curve": "api_1993_x", "thickness": 40}, "no thickness correction"),
        ({"thickness": 0.04}, "a thickness is in mm"),
        ({"spectrum": {"type": "jonswap", "gamma": 0.5}}, "gamma from 1 to 7"),
    ],
)
def test_refusals(tmp_path, keys, words):
    assert words in refusal(tmp_path, *study(**keys))


def test_tables_that_are_still_to_be_computed_can_feed_the_chain(tmp_path):
    text, files = study(directed({0: 10, 90: 10}))
    document = yaml.safe_load(text)
    derived = document["derived"]
    fixed = {"distribution": "lognormal", "mu_log": 0, "sigma_log": 0.3}
    life = {"model": "fatigue_life", "service_life": "2 years"}
    life["variables"] = {"Delta": fixed, "A": fixed}
    derived["joined"] = {"model": "table", "from": "rao", "join": {"table": "one", "on": "hotspot"}}
    derived["one"] = {"model": "table", "from": "damage", "select": ["hotspot", "life_years"]}
    derived["again"] = derived["damage"] | {"transfer": "joined", "scf": 0.5, "hotspots": "one"}
    derived["rates"] = {"model": "table", "from": "again.sea_states"}
    derived["rates"] |= {"add": {"d": "damage_per_year / probability"}}
    derived["rates"] |= {"select": ["hotspot", "hs", "tp", "d"]}
    derived["summed"] = life | {"damage": "again.sea_states", "by": "hotspot"}
    derived["weighted"] = life | {"damage": "rates", "damage_per_year": "d", "scatter": "sea"}
    results = compute(tmp_path, yaml.safe_dump(document), files)
    for name in ("again", "summed", "weighted"):
        assert list(results[name].damage_per_year) == approx([BOTH / 8], rel=1e-3)


@pytest.mark.parametrize(
    ("keys", "factor", "is_warned"),
    [
        ({}, 1, True),
        ({"thickness": "t"}, 2**0.6, False),
        ({"sn_curve": {"m": 3, "log_a": 12.164}}, 1, False),
        ({"sn_curve": "dnv_2016_d_air"}, None, True),
        ({"sn_curve": "dnv_2016_d_air", "hotspots": None}, None, False),
    ],
)
def test_a_correction_without_a_thickness_is_told_of(tmp_path, keys, factor, is_warned):
    stated = study(spots="hotspot,t (mm)\na,50\n", **({"hotspots": "spots"} | keys))
    results = compute(tmp_path, *stated)
    assert ("no thickness is given" in results.warnings("damage")) == is_warned
    if factor:
        assert results["damage"].damage_per_year[0] == approx(BOTH * factor, rel=1e-3)
