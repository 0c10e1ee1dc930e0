"""Calibrations whose search starts from the last design points."""

import numpy as np
import pytest
from scipy import optimize
from support import compute

from reliab.methods.bracket import Points, root_between


def test_a_mode_that_takes_over_on_the_way_is_not_missed(tmp_path):
    """The second term is nothing at the starts, and governs near the first one's solution."""
    study = """
        analyses:
          a:
            grid: {c: [0.98, 1.02]}
            constants: {z: 3}
            variables:
              L: {distribution: normal, mean: 0, std: 1}
              X: {distribution: lognormal, mu_log: 0, sigma_log: 6}
            limit_state: z - c * L - exp(-60 * (z - 4)^2) * 1e-8 * X - 1e-40 * L * X
            methods: form
        calibrations:
          k: {analysis: a, solve: {z: [3, 12]}, target_beta: 4, check_with_auto: false}
    """
    results = compute(tmp_path, study)
    z = results["k"].z[0]

    def beta(c):
        v = np.linspace(0, 8, 400_001)
        room = (z - np.exp(-60 * (z - 4) ** 2) * 1e-8 * np.exp(6 * v)) / c
        return np.hypot(v, room).min()

    assert results["k.cases"].beta.tolist() == pytest.approx([beta(0.98), beta(1.02)], abs=1e-4)
    assert abs(z - 4) > 0.1  # where following the first mode alone would end


def test_slopes_from_the_design_point_lead_to_the_optimum(tmp_path):
    """Beta has a closed form, and one factor moves a spread."""
    study = """
        analyses:
          a:
            grid: {s: [0.1, 0.2, 0.4]}
            constants: {z: 2, k: 0.5}
            variables:
              R: {distribution: lognormal, mu_log: log(z), sigma_log: 0.15}
              S: {distribution: lognormal, mu_log: 0, sigma_log: k * s + 0.05 / s^0.5}
            limit_state: R - S
            methods: form
            weight: 1 + s
        calibrations:
          c: {analysis: a, solve: {z: [1, 9], k: [0.01, 2]}, target_beta: 3.5, check_with_auto: false}
    """
    s = np.array([0.1, 0.2, 0.4])

    def misses(x):
        return np.sqrt(1 + s) * (np.log(x[0]) / np.hypot(0.15, x[1] * s + 0.05 / s**0.5) - 3.5)

    expected = optimize.least_squares(misses, [2, 0.5], xtol=1e-14, ftol=1e-14).x
    solved = compute(tmp_path, study)["c"]
    assert [solved.z[0], solved.k[0]] == pytest.approx(expected, abs=1e-5)


def test_bracketed_roots():
    cubes, calls = np.array([1e-3, 2.0, 900.0]), []

    def miss(x, which):
        calls.append(len(x))
        return x**3 - cubes[which]

    ends = (Points(np.full(3, x), x**3 - cubes) for x in (0.0, 10.0))
    assert root_between(miss, *ends, tolerance=1e-12).x == pytest.approx(np.cbrt(cubes), abs=1e-10)
    assert len(calls) < 20  # halving would take over 40
