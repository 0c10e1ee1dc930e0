"""Spectral damage, against quadrature of the published densities and against rainflow counting."""

import itertools

import numpy as np
import pytest
from pytest import approx

from reliab.subjects.fatigue.formulas.curves import CURVES, SNCurve
from reliab.subjects.fatigue.formulas.damage import yearly_damage
from reliab.subjects.fatigue.formulas.ranges import COUNTING
from reliab.subjects.fatigue.formulas.response import Response, adequacy
from reliab.subjects.fatigue.formulas.spectra import Seas

YEAR = 365.25 * 86400
F = np.arange(20, 1001) / 1000
ONE_SLOPE = SNCurve(3, 12.164)
SEAS = Seas(np.array([1.5, 3.5, 6.5]), np.array([7.0, 10.0, 13.0]))
WEIGHTS = np.array([[60.0, 35, 5]])


def transfer(f):
    x, r = f / 0.1, f / 0.25
    return 8 * x**2 / (1 + x**2) / np.sqrt((1 - r**2) ** 2 + (0.1 * r) ** 2)


def stress_spectrum(f, hs, tp):
    """Pierson-Moskowitz as DNV writes it, in rad/s, and then per Hz."""
    w, wp = 2 * np.pi * f, 2 * np.pi / tp
    waves = 5 / 16 * hs**2 * wp**4 / w**5 * np.exp(-1.25 * (wp / w) ** 4)
    return 2 * np.pi * waves * transfer(f) ** 2


def computed(curve, method, f=F, **options):
    return yearly_damage(Response.of(f, [[transfer(f)]]), SEAS, WEIGHTS, curve, method, **options)


def cycle_density(method, s, hs, tp, m):
    """Cycles a second, for each MPa of range."""
    m0, m1, m2, m4 = (np.trapezoid(F**n * stress_spectrum(F, hs, tp), F) for n in (0, 1, 2, 4))
    z, a2 = s / (2 * np.sqrt(m0)), m2 / np.sqrt(m0 * m4)
    rayleigh = np.sqrt(m2 / m0) * z * np.exp(-(z**2) / 2) / (2 * np.sqrt(m0))
    if method == "narrow_band":
        return rayleigh
    if method == "wirsching_light":
        a = 0.926 - 0.033 * m
        return rayleigh * (a + (1 - a) * (1 - np.sqrt(1 - a2**2)) ** (1.587 * m - 2.323))
    xm = m1 / m0 * np.sqrt(m2 / m4)
    d1 = 2 * (xm - a2**2) / (1 + a2**2)
    r = (a2 - xm - d1**2) / (1 - a2 - d1 + d1**2)
    d2 = (1 - a2 - d1 + d1**2) / (1 - r)
    d3 = 1 - d1 - d2
    q = 1.25 * (a2 - d3 - d2 * r) / d1
    density = d1 / q * np.exp(-z / q) + d2 * z / r**2 * np.exp(-((z / r) ** 2) / 2)
    return np.sqrt(m4 / m2) * (density + d3 * z * np.exp(-(z**2) / 2)) / (2 * np.sqrt(m0))


@pytest.mark.parametrize("method", COUNTING)
@pytest.mark.parametrize(
    "name", ["dnv_2016_d_free", "dnv_2016_d_air", "api_1993_x_prime", "en1993_2005_71"]
)
def test_damage_equals_quadrature_over_the_ranges(name, method):
    curve, s = CURVES[name], np.arange(0.0025, 600, 0.005)
    counts = sum(
        weight / 100 * YEAR * 0.005 * cycle_density(method, s, hs, tp, curve.m)
        for weight, hs, tp in zip(WEIGHTS[0], SEAS.hs, SEAS.tp, strict=True)
    )
    found = computed(curve, method)
    assert found.total == approx(np.sum(counts / curve.cycles(s)), rel=1e-4)
    assert found.cycles == approx(counts.sum(), rel=1e-4)
    assert found.equivalent_stress == approx(np.average(s**3, weights=counts) ** (1 / 3), rel=1e-4)
    up, down = (computed(curve, method, scf=np.exp(h)).total for h in (1e-4, -1e-4))
    assert found.slope == approx(np.log(up / down) / 2e-4, rel=2e-3)


@pytest.mark.parametrize("method", COUNTING)
def test_ranges_are_not_amplitudes_and_one_frequency_is_a_narrow_band(method):
    moments = np.array([[100 * 0.1**n] for n in (0, 1, 2, 4)])
    rate = sum(ranges.damage(ONE_SLOPE)[0] for ranges in COUNTING[method](moments, 3))
    assert rate * YEAR == approx(0.065069, rel=1e-5)


@pytest.mark.parametrize("method", COUNTING)
def test_a_hot_spot_does_not_depend_on_its_batch_and_no_stress_does_no_damage(method):
    curve, batch = CURVES["en1993_2005_71"], [[0 * F], [transfer(F)], [1e-9 * transfer(F)]]
    found = yearly_damage(Response.of(F, batch), SEAS, WEIGHTS, curve, method).total
    assert list(found) == [0, computed(curve, method).total[0], 0]


def rainflow(history):
    """The ranges of a history that repeats, by the three-point rule."""
    top = np.argmax(history)
    history = np.r_[history[top:], history[: top + 1]]
    turning = np.r_[True, np.diff(history)[1:] * np.diff(history)[:-1] < 0, True]
    stack, ranges = [], []
    for point in history[turning].tolist():
        stack.append(point)
        while len(stack) > 2 and abs(stack[-1] - stack[-2]) >= abs(stack[-2] - stack[-3]):
            ranges.append(abs(stack[-2] - stack[-3]))
            del stack[-3:-1]
    return np.array(ranges)


def test_rainflow_counts_the_example_of_astm_e1049():
    assert sorted(rainflow(np.array([-2, 1, -3, 5, -1, 3, -4, 4]))) == [3, 4, 7, 9]


def test_rainflow_counting_lies_near_dirlik_and_below_the_narrow_band():
    generator, size, step = np.random.default_rng(1), 1 << 20, 0.1
    f = np.fft.rfftfreq(size, step)
    band, counted = (f >= F[0]) & (f <= F[-1]), []
    for hs, tp in zip(SEAS.hs, SEAS.tp, strict=True):
        amplitudes = np.zeros(len(f))
        amplitudes[band] = np.sqrt(2 * stress_spectrum(f[band], hs, tp) * f[1])
        phases = np.exp(2j * np.pi * generator.random(len(f)))
        counted.append(rainflow(np.fft.irfft(amplitudes * phases) * size / 2))
    for curve in (ONE_SLOPE, CURVES["dnv_2016_d_air"]):
        rates = [np.sum(1 / curve.cycles(ranges)) / (size * step) for ranges in counted]
        damage = YEAR * np.average(rates, weights=WEIGHTS[0])
        assert computed(curve, "dirlik").total == approx(damage, rel=0.07)
        assert damage < computed(curve, "narrow_band").total < 1.15 * damage


def test_a_flat_function_at_two_frequencies_still_resolves_the_waves():
    seas = Seas(np.array([4.0]), np.array([10.0]))
    (part,) = Response.of([0, 3], [[[1, 1]]]).parts
    assert part.transfer.moments(seas)[0] == approx(1, rel=1e-4)


def test_adequacy_tells_coarse_and_short_functions_from_good_ones():
    grids = {"good": F[::5], "coarse": F[::25], "short": F[F <= 0.2]}
    limits = {"coarseness": (0.1, "coarse"), "truncation": (0.05, "short")}
    for (name, f), (measure, (limit, fault)) in itertools.product(grids.items(), limits.items()):
        found = adequacy(Response.of(f, [[transfer(f)]]), SEAS, WEIGHTS, 3)
        assert (getattr(found, measure)[0] > limit) == (name == fault)
