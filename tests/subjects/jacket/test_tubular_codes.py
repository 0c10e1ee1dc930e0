"""The member equations against published values and calculations by hand."""

import numpy as np
import pytest

from reliab.errors import InputError
from reliab.subjects.jacket.formulas.codes import CODES, ISO, LRFD, WSD
from reliab.subjects.jacket.formulas.tubes import Tube
from reliab.subjects.jacket.formulas.unity import unity_check

KSI = 6.894757293168
AREA, W = 61575.216, 14790366.9  # of a tube of 1000 by 20 mm


def tube(D=1000, t=20, KL=16000, Fy=355, E=205000, Cm=0.85, KL_z=None):
    D, t, Fy, E, KL, KL_z, Cm = np.broadcast_arrays(
        *(np.atleast_1d(np.asarray(v, float)) for v in (D, t, Fy, E, KL, KL_z or KL, Cm))
    )
    return Tube(D, t, Fy, E, np.stack([KL, KL_z]), np.stack([Cm, Cm]))


def check(code, axial, My=0.0, Mz=0.0, section=None, increase=1):
    axial, My, Mz = np.broadcast_arrays(*(np.atleast_1d(v) * 1.0 for v in (axial, My, Mz)))
    return unity_check(code, section or tube(), axial, np.stack([My, Mz]), increase)


def test_the_allowable_compression_published_in_the_staad_manual():
    radius = np.hypot(1000, 960) / 4
    section = tube(KL=63.56 * radius, Fy=36 * KSI, E=29000 * KSI)
    assert CODES[WSD].strengths(section).column / KSI == pytest.approx(17.08, abs=0.005)


@pytest.mark.parametrize(
    ("code", "column", "bending", "stability", "section"),
    [
        (ISO, 318.09, 418.03, 0.7328, 0.6866),
        (LRFD, 321.81, 418.03, 0.7337, 0.4755),
        (WSD, 176.94, 244.72, 1.2118, 1.0244),
    ],
)
def test_the_worked_beam_column(code, column, bending, stability, section):
    F, unity = CODES[code].strengths(tube()), check(code, -8e6, 0.6 * 1.5e9, -0.8 * 1.5e9)
    assert [*F.column, *F.bending] == pytest.approx([column, bending], abs=0.005)
    assert [*unity.stability, *unity.section] == pytest.approx([stability, section], abs=5e-5)
    assert unity.value == unity.stability
    assert unity.equation == "beam-column"


@pytest.mark.parametrize(("code", "design"), [(ISO, 1 / 1.05), (LRFD, 0.95), (WSD, 0.6)])
def test_pure_tension_is_the_stress_over_its_design_strength(code, design):
    unity = check(code, 0.8 * design * 355 * AREA)
    assert unity.value == pytest.approx(0.8)  # the cosine alone would give 0.69
    assert unity.equation == "tension"
    assert np.isnan(unity.stability)


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        (ISO, 1.05 * 100 / 355 + 1.05 * 150 / 418.03),
        (LRFD, 1 - np.cos(np.pi / 2 * 100 / (0.95 * 355)) + 150 / (0.95 * 418.03)),
        (WSD, 100 / 213 + 150 / 244.72),
    ],
)
def test_tension_with_bending(code, expected):
    unity = check(code, 100 * AREA, 150 * W)
    assert unity.value == pytest.approx(expected, abs=2e-5)
    assert unity.equation == "tension and bending"


def test_wsd_leaves_out_the_amplifier_under_light_compression():
    unity = check(WSD, -20 * AREA, 150 * W)
    assert unity.value == pytest.approx(20 / 176.94 + 150 / 244.72, abs=2e-5)
    assert unity.equation == "light compression"


def test_the_one_third_increase_raises_every_allowable_of_wsd_alone():
    assert check(WSD, -8e6 * 4 / 3, 2e9, increase=4 / 3).value == pytest.approx(1.2118, abs=5e-5)
    assert check(ISO, -8e6, 1.5e9, increase=4 / 3).value == pytest.approx(0.7328, abs=5e-5)


@pytest.mark.parametrize(("code", "share"), [(ISO, 0.9), (LRFD, 1), (WSD, 12 / 23)])
def test_a_slender_column_follows_euler_about_its_weaker_axis(code, share):
    euler = np.pi**2 * 205000 * (W * 500) / 60000**2 / AREA
    assert CODES[code].strengths(tube(KL_z=60000)).column == pytest.approx(share * euler)


def test_each_moment_is_amplified_about_its_own_axis():
    fa, section = 50, tube(KL=20000, KL_z=40000)
    Fe_y = np.pi**2 * 205000 * (W * 500) / 20000**2 / AREA
    axial = check(ISO, -fa * AREA, section=section).stability
    for moments, Fe in (((100 * W, 0), Fe_y), ((0, 100 * W), Fe_y / 4)):
        added = check(ISO, -fa * AREA, *moments, section=section).stability - axial
        assert added == pytest.approx(1.05 * 85 / (1 - fa / Fe) / 418.03, rel=2e-5)


def test_local_buckling_of_a_thin_wall():
    thin, x = tube(t=10, KL=1), 355 * 100 / 205000
    shape_factor = (1000**3 - 980**3) / 6 / (np.pi * (1000**4 - 980**4) / 32000)
    iso, lrfd, wsd = (CODES[code].strengths(thin) for code in (ISO, LRFD, WSD))
    assert iso.column == pytest.approx((1.047 - 0.274 * 355 / 1230) * 355)
    assert lrfd.column == pytest.approx((1.64 - 0.23 * 10**0.5) * 355)
    assert wsd.column == pytest.approx(0.6 * (1.64 - 0.23 * 10**0.5) * 355, rel=1e-4)
    assert iso.bending == pytest.approx((0.94 - 0.76 * x) * shape_factor * 355)
    assert wsd.bending == pytest.approx((0.72 - 0.58 * x) * 355)
    assert CODES[WSD].strengths(tube(t=40)).bending == pytest.approx(0.75 * 355)


@pytest.mark.parametrize("code", CODES)
@pytest.mark.parametrize("KL", [2000, 16000, 60000])
@pytest.mark.parametrize("moment", [0, 1e3, 1e9])
@pytest.mark.parametrize("sense", [1, -1])
def test_an_overloaded_member_never_reads_as_safe(code, KL, moment, sense):
    euler = np.pi**2 * 205000 * (W * 500) / KL**2
    ultimate = 355 * AREA if sense > 0 else min(355 * AREA, euler)
    unity = check(code, sense * ultimate * np.geomspace(1, 300, 500), moment, section=tube(KL=KL))
    assert np.isfinite(unity.value).all()
    assert (unity.value > 1).all()
    assert (np.diff(unity.value) >= 0).all()


def test_a_member_past_its_euler_load_is_said_to_buckle():
    assert check(ISO, -6e6, 1e8, section=tube(KL=60000)).equation == "Euler buckling"


def test_a_wall_that_the_equations_give_no_strength_is_refused():
    with pytest.raises(InputError, match="no strength"):
        CODES[ISO].strengths(tube(t=0.5))
