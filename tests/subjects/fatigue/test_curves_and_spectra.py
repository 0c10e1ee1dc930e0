"""S-N curves and wave spectra, against published values and the slips that are often made."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad

from reliab.errors import InputError
from reliab.subjects.fatigue.formulas.curves import CURVES, SNCurve
from reliab.subjects.fatigue.formulas.spectra import jonswap, period_ratio


def test_the_second_slope_is_used():
    assert CURVES["dnv_2016_d_air"].cycles(30) == approx(1.661e8, rel=1e-3)


def test_the_knee_in_seawater_is_at_a_million_cycles():
    curve = CURVES["dnv_2016_f_cp"]
    assert curve.cycles(18) == approx(6.526e8, rel=1e-3)
    assert curve.cycles(50) == approx(10**15.091 / 50**5)


@pytest.mark.parametrize(("thickness", "cycles"), [(50, 9.625e5), (20, 1.4588e6)])
def test_a_thick_plate_loses_and_a_thin_one_gains_nothing(thickness, cycles):
    curve = CURVES["dnv_2016_d_air"]
    assert curve.cycles(100 * curve.thickness_factor(thickness)) == approx(cycles, rel=1e-4)


@pytest.mark.parametrize(
    ("name", "stress", "cycles"),
    [
        ("api_1993_x", 100, 2e6),
        ("api_1993_x", 34.9, np.inf),
        ("api_1993_x_prime", 79, 2e6),
        ("api_1993_x_prime", 22.9, np.inf),
        ("api_2014_wj", 100, 10**6.48),
        ("dnv_2014_t_air", 100, 10**6.164),
        ("dnv_2016_t_free", 10, 10**9.03),
        ("en1993_2005_71", 71, 2e6),
        ("en1993_2005_71", 0.737 * 71, 5e6),
        ("en1993_2005_71", 0.405 * 71, 1e8),
        ("en1993_2005_71", 0.404 * 71, np.inf),
    ],
)
def test_curves_pass_through_their_defining_points(name, stress, cycles):
    assert CURVES[name].cycles(stress) == approx(cycles, rel=5e-3)


def test_the_slopes_of_every_built_in_curve_meet():
    for name, curve in CURVES.items():
        if curve.m2:
            around = curve.cycles(curve.knee_stress * np.array([1 - 1e-9, 1 + 1e-9]))
            assert around == approx(curve.knee, rel=0.03), name


def test_slopes_that_do_not_meet_are_refused():
    with pytest.raises(InputError, match=r"'log_a2' must be 15\.607"):
        SNCurve(3, 12.164, 5, 16.606, 1e7)


@pytest.mark.parametrize(("kind", "peak"), [("tz", 10.930), ("te", 9.407), ("tp", 8.5)])
def test_one_period_is_not_taken_for_another(kind, peak):
    assert 8.5 / period_ratio(kind, 3.3) == approx(peak, abs=5e-4)


def test_the_energy_period_of_pierson_moskowitz_is_its_closed_form():
    assert period_ratio("te", 1) == approx(math.gamma(1.25) / 1.25**0.25, rel=1e-6)


@pytest.mark.parametrize("gamma", [1, 1.2, 1.5, 2, 3.3, 5, 7])
def test_each_period_is_that_of_the_spectrums_moments(gamma):
    def moment(n):
        return quad(lambda f: f**n * jonswap(f, 1, 1, gamma), 0.2, 300, points=[1, 2, 10])[0]

    assert period_ratio("te", gamma) == approx(moment(-1) / moment(0), rel=0.0025)
    assert period_ratio("tz", gamma) == approx(math.sqrt(moment(0) / moment(2)), rel=0.0025)


@pytest.mark.parametrize(("gamma", "tolerance"), [(1, 1e-6), (3.3, 3e-3)])
def test_the_spectrum_holds_the_variance_of_its_sea(gamma, tolerance):
    variance, _ = quad(lambda f: jonswap(f, 4, 10, gamma), 0, 20, points=[0.05, 0.1, 0.2, 1])
    assert variance == approx(4**2 / 16, rel=tolerance)
