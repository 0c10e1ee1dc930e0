"""Published examples. The values are as Pystra's tests state them, independently recomputed."""

import numpy as np
import pytest
from support import compute


def test_sorensen_example_1(tmp_path):
    """Sorensen (2004), Notes in Structural Reliability Theory, pp. 141-142."""
    study = """
        analyses:
          a:
            grid: {cov_Q: [0.2, 0.3, 0.4], target: [3.8, 4.3, 4.8]}
            constants: {z: 10}
            variables:
              R: {distribution: lognormal, mean: 1, std: 0.15}
              G: {distribution: normal, mean: 2, std: 0.2}
              Q: {distribution: gumbel, mean: 3, cov: cov_Q}
            limit_state: z * R - G - Q
            partial_factors: {R: 0.05, G: 0.5, Q: 0.98}
            methods: form
        calibrations:
          c: {analysis: a, solve: {z: [5, 30]}, target_beta: target, by: [cov_Q, target]}
    """
    cases = compute(tmp_path, study)["c.cases"]
    z = [
        11.255525,
        12.747236,
        14.462272,
        13.367094,
        15.467569,
        17.889957,
        15.581364,
        18.294525,
        21.427624,
    ]
    gamma_R = [
        1.102622,
        1.145479,
        1.192148,
        1.045538,
        1.086085,
        1.130864,
        1.016585,
        1.056245,
        1.10026,
    ]
    gamma_G = [
        1.039038,
        1.03979,
        1.040325,
        1.02634,
        1.026749,
        1.027047,
        1.019842,
        1.020126,
        1.020334,
    ]
    gamma_Q = [1.27773, 1.433727, 1.603856, 1.470055, 1.681252, 1.91011, 1.607009, 1.8593, 2.132073]
    found = [cases.z, 1 / cases.factor_R, cases.factor_G, cases.factor_Q]
    assert np.array(found) == pytest.approx(np.array([z, gamma_R, gamma_G, gamma_Q]), abs=5e-6)


TWO_LOADS = """
    analyses:
      a:
        constants: {{z: {z}}}
        combination: turkstra
        methods: form
{model}
    calibrations:
      each: {{analysis: a, solve: {{z: [1, 4]}}, target_beta: {target}, by: leading}}
      governing: {{analysis: a, solve: {{z: [1, 4]}}, target_beta: {target}}}
"""
LINEAR = """
        variables:
          R: {distribution: lognormal, mean: 1, std: 0.15}
          G: {distribution: normal, mean: 1, std: 0.1}
          Q1: {distribution: gumbel, mean: 1, std: 0.2, point_in_time: {distribution: gumbel, mean: 0.89, std: 0.2}}
          Q2: {distribution: gumbel, mean: 1, std: 0.4, point_in_time: {distribution: gumbel, mean: 0.77, std: 0.4}}
        limit_state: z * R - 0.4 * G - 0.6 * Q1 - 0.3 * Q2
        partial_factors: {R: 0.05, G: 0.5, Q1: 0.98, Q2: 0.98}
"""
NONLINEAR = """
        variables:
          R: {distribution: normal, mean: 60, std: 6}
          wR: {distribution: lognormal, mean: 1, std: 0.05}
          wS: {distribution: lognormal, mean: 1, std: 0.1}
          Q1: {distribution: normal, mean: 30, std: 3, point_in_time: {distribution: normal, mean: 15, std: 3}}
          Q2: {distribution: normal, mean: 20, std: 2, point_in_time: {distribution: normal, mean: 10, std: 2}}
        limit_state: z * wR * R - wS * (Q1 + Q2)
        partial_factors: {R: 0.05, wR: {nominal: 1}, wS: {nominal: 1}, Q1: 0.95, Q2: 0.95}
"""


@pytest.mark.parametrize(
    ("model", "target", "design_z", "expected", "betas"),
    [  # Caprani and Khan (2023), example 1; and Pystra's example with model errors
        (
            LINEAR,
            4.3,
            3.0477,
            [3.043135, 3.047714, 0.846925, 0.846594, 1.06929, 1.102671, 0.931853, 0.898174],
            [4.306447, 4.299981],
        ),
        (
            NONLINEAR,
            3.7,
            1.2971,
            [1.297074, 1.155332, 0.885716, 0.892951, 0.967686, 0.938097, 0.566709, 0.535125],
            [3.700105, 4.283501],
        ),
        (
            NONLINEAR,
            3.7,
            1.298,
            [1.297074, 1.155332, 0.885716, 0.892951, 0.967686, 0.938097, 0.566709, 0.535125],
            [3.703711, 4.286938],
        ),
    ],
    ids=["linear", "nonlinear", "nonlinear at the matrix method's z"],
)
def test_phi_gamma_and_psi_under_turkstras_rule(tmp_path, model, target, design_z, expected, betas):
    results = compute(tmp_path, TWO_LOADS.format(model=model, target=target, z=design_z))
    c = results["each.cases"]
    found = [*c.z, *c.factor_R, c.factor_Q1[0], c.factor_Q2[1], c.psi_Q1[1], c.psi_Q2[0]]
    assert found == pytest.approx(expected, abs=5e-6)
    assert results["a"].beta.tolist() == pytest.approx(betas, abs=2e-6)
    assert results["governing"].z[0] == pytest.approx(max(expected[:2]), abs=1e-6)


def test_inverse_form_of_a_cantilever(tmp_path):
    """Du (2005), example 7.2: the tip deflection that has pf 0.04054."""
    study = """
        analyses:
          a:
            constants: {limit: 2}
            variables:
              Px: {distribution: normal, mean: 500, std: 100}
              Py: {distribution: normal, mean: 1000, std: 100}
            limit_state: limit - 4 * 100^3 / (30e6 * 2 * 4) * sqrt((Px / 4)^2 + (Py / 16)^2)
            methods: form
        calibrations:
          c: {analysis: a, solve: {limit: [1, 5]}, target_beta: -Phi_inv(0.04054116)}
    """
    row = compute(tmp_path, study)["c.cases"].iloc[0]
    assert [row.limit, row.x_Px, row.x_Py] == pytest.approx([3, 673.673649, 1016.37642], rel=1e-6)


def test_ferry_borges_castanheta_counts_the_pulses(tmp_path):
    """A Gumbel's maximum of r pulses only moves up by scale x log r."""
    study = """
        analyses:
          a:
            combination: ferry_borges_castanheta
            variables:
              slow: {distribution: gumbel, loc: 0, scale: 1, block: 10 years, maximum_over: 50 years}
              fast: {distribution: gumbel, loc: 0, scale: 3, block: 1 month, maximum_over: 50 years}
              middle: {distribution: gumbel, loc: 0, scale: 2, block: 1 year, maximum_over: 50 years}
            limit_state: 50 - slow - middle - fast
            methods: fosm
    """
    table = compute(tmp_path, study)["a"]
    pulses = {
        "slow+middle+fast": (5, 10, 12),
        "slow+fast": (5, 1, 120),
        "middle+fast": (1, 50, 12),
        "fast": (1, 1, 600),
    }
    mean = (np.log(list(pulses.values())) + np.euler_gamma) @ [1, 2, 3]
    assert table.combination.tolist() == list(pulses)
    assert table.beta.tolist() == pytest.approx((50 - mean) / np.sqrt(14 * np.pi**2 / 6))
