"""Influence lines against statics, and nominal effects against hand calculations."""

import numpy as np
import pytest
from support import compute, refusal

from reliab.errors import InputError
from reliab.subjects.traffic.formulas.codes import nominal_effect
from reliab.subjects.traffic.formulas.influence import InfluenceLine
from reliab.subjects.traffic.formulas.structures import beam, truss


def area(line):
    return np.trapezoid(line.y, line.x)


def test_simple_span():
    assert beam("moment", [60], 20).at([-1, 10, 20, 40, 61]) == pytest.approx(
        [0, 20 / 3, 40 / 3, 20 / 3, 0]
    )
    assert beam("shear", [60], 20).at([19.999999, 20.000001]) == pytest.approx([-1 / 3, 2 / 3])
    assert beam("reaction", [60], 60).at([15, 45]) == pytest.approx([0.25, 0.75])
    assert beam("shear", [60], 0).at([15]) == pytest.approx([0.75])
    assert beam("shear", [60], 60).at([15]) == pytest.approx([-0.25])


def test_two_equal_spans_under_a_load_at_mid_span():
    spans, middle = [32, 32], [16]
    assert beam("moment", spans, 32).at(middle) == pytest.approx([-3])  # -3 P L / 32
    assert beam("moment", spans, 16).at(middle) == pytest.approx([6.5])  # 13 P L / 64
    reactions = [beam("reaction", spans, at).at(middle)[0] for at in (0, 32, 64)]
    assert reactions == pytest.approx([13 / 32, 22 / 32, -3 / 32])
    assert beam("shear", spans, 32, "left").at(middle) == pytest.approx([-19 / 32])
    assert beam("shear", spans, 32, "right").at(middle) == pytest.approx([3 / 32])


def test_three_spans_under_a_uniform_load():
    assert area(beam("moment", [10, 10, 10], 10)) == pytest.approx(-10, rel=1e-3)
    assert area(beam("reaction", [10, 10, 10], 20)) == pytest.approx(11, rel=1e-3)
    # M = -w (a^3 + b^3) / (4 (2 a + 3 b)) for spans a, b, a
    assert area(beam("moment", [20, 30, 20], 50)) == pytest.approx(-35000 / 520, rel=1e-3)


def by_joints(joints, bars, loaded, panels):
    """The bars' forces under a unit load, from the equilibrium of every joint."""
    matrix = np.zeros((2 * len(joints), len(bars) + 3))
    for k, (i, j) in enumerate(bars):
        along = (joints[j] - joints[i]) / np.linalg.norm(joints[j] - joints[i])
        matrix[2 * i : 2 * i + 2, k], matrix[2 * j : 2 * j + 2, k] = along, -along
    matrix[[0, 1, 2 * panels + 1], [-3, -2, -1]] = 1
    return np.linalg.solve(matrix, np.eye(len(matrix))[2 * loaded + 1])


@pytest.mark.parametrize("kind", ["warren", "pratt"])
def test_trusses_agree_with_the_method_of_joints(kind):
    n, members = 6, {("bottom_chord", k): (k - 1, k) for k in range(1, 7)}
    if kind == "warren":  # top joint n + k is over the middle of panel k
        tops = [(5 * k - 2.5, 4) for k in range(1, n + 1)]
        members |= {("top_chord", k): (n + k, n + k + 1) for k in range(1, n)}
        members |= {("diagonal", j): (j // 2, n + (j + 1) // 2) for j in range(1, 2 * n + 1)}
        verticals = []
    else:  # top joint n + k is over bottom joint k
        tops = [(5 * k, 4) for k in range(1, n)]
        members |= {("top_chord", k): (n + k - 1, n + k) for k in range(2, n)}
        diagonals = [(0, 7), (7, 2), (8, 3), (3, 10), (4, 11), (11, 6)]
        members |= {("diagonal", k): bar for k, bar in enumerate(diagonals, 1)}
        verticals = [(k, n + k) for k in range(1, n)]
    joints = np.array([(5 * k, 0) for k in range(n + 1)] + tops, float)
    forces = np.array([by_joints(joints, [*members.values(), *verticals], k, n) for k in range(7)])
    for i, (member, number) in enumerate(members):
        assert truss(kind, member, number, 30, n, 4).y == pytest.approx(forces[:, i], abs=1e-12)


@pytest.mark.parametrize(
    ("code", "options", "expected"),
    [
        ("sni_1725", {"width": 1}, 6.75 * 450 + 49 * 1.375 * 15),
        ("hl_93", {"dynamic": False}, 8673.0),
        ("hl_93", {}, 10154.04),
        ("lm1", {}, 20970),
        # 9 kPa and 300 kN on the lane with the larger share, 2.5 kPa and 200 kN on the other
        ("lm1", {"factors": [0.3, 0.7]}, 0.7 * 20970 + 0.3 * (7.5 * 450 + 200 * 29.4)),
        ("hl_93", {"factors": [1, -0.2]}, 10154.04),
    ],
)
def test_mid_span_moment_on_60_m(code, options, expected):
    line = beam("moment", [60], 30)
    assert nominal_effect(code, line, **options) == pytest.approx(expected, rel=1e-9)


def test_only_the_adverse_part_is_loaded():
    shear = beam("shear", [40], 10)
    expected = 9 * 30 * 0.75 / 2 + 49 * 1.4 * 0.75
    assert nominal_effect("sni_1725", shear, width=1) == pytest.approx(expected)
    truck = 145 * (30 + 25.7) / 40 + 35 * 21.4 / 40
    assert nominal_effect("hl_93", shear) == pytest.approx(1.33 * truck + 9.3 * 11.25)


def test_a_faint_stretch_that_would_lower_the_sni_pressure_is_left_unloaded():
    line = InfluenceLine.through([0, 15, 30, 60, 90], [0, 1, 0, 0.01, 0])
    assert nominal_effect("sni_1725", line, width=1, dynamic=False) == pytest.approx(9 * 15 + 49)


def test_hl_93_takes_the_tandem_or_the_worst_rear_spacing():
    tandem = 110 * (1.25 + 0.65) + 9.3 * 25 / 8
    assert nominal_effect("hl_93", beam("moment", [5], 2.5), dynamic=False) == pytest.approx(tandem)
    twin = InfluenceLine.through([0, 1, 2, 7, 8, 9], [0, 1, 0, 0, 1, 0])
    assert nominal_effect("hl_93", twin, dynamic=False) == pytest.approx(290 + 9.3 * 2)


@pytest.mark.parametrize(
    ("x", "cause"), [([0, 0], "both ends"), ([0, 9, 5, 20], "turn back"), ([0, 5, 5, 5], "three")]
)
def test_points_that_make_no_line(x, cause):
    with pytest.raises(InputError, match=cause):
        InfluenceLine.through(x, np.ones(len(x)))


NOMINAL = """
    inputs: {exported: line.csv}
    derived:
      nominal:
        model: nominal_effects
        codes: [lm1]
        effects: {m: {line: %s, scale: -1}}
"""
EXPORTED = {"line.csv": "Station (mm),M\n70000,0\n40000,15\n10000,0\n"}


@pytest.mark.parametrize(
    "line",
    [
        "[[0, 0], [30, 15], [60, 0]]",
        "{beam: moment, span: 60}",
        "{table: exported, x: Station, ordinate: M}",
    ],
)
def test_each_way_to_give_a_line(tmp_path, line):
    (row,) = compute(tmp_path, NOMINAL % line, EXPORTED)["nominal"].itertuples()
    assert (row.span, row.nominal_max, row.nominal_min) == pytest.approx((60, 0, -20970))


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("{beam: shear, span: 60}", "say where the shear is wanted"),
        ("{beam: shear, span: [20, 20], at: 20}", "side: left"),
        ("{beam: reaction, span: [20, 20], at: 10}", "no support at 10 m"),
        ("{beam: moment, span: 20, at: 30}", "off the beam"),
        ("{beam: moment, span: 20, height: 3}", "does not apply"),
        ("{truss: pratt, span: 60, panels: 6, height: 5, member: top_chord, number: 1}", "2 to 5"),
        ("{table: exported, x: M, ordinate: M}", "has no unit"),
    ],
)
def test_lines_that_are_refused(tmp_path, line, cause):
    assert cause in refusal(tmp_path, NOMINAL % line, EXPORTED)
