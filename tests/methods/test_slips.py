"""A Python limit state must give each point a value of its own."""

import numpy as np
import pytest
from methods.problems import normal
from support import compute

from reliab import analyse, problem

VARIABLES = {"R": normal(10, 1), "S": normal(5, 1)}
FACTORS = np.array([1.3, 1.3, 1.0, 1.3])


def solved(function, method="form"):
    return analyse(problem(VARIABLES, function, constants={"k": FACTORS}), method)


def test_a_case_that_gets_another_cases_value_is_marked():
    result = solved(lambda R, S, k: k[0] * R - S)
    assert set(result.status) == {"mixes_points"}


@pytest.mark.parametrize("method", ["form", "auto", "monte_carlo"])
def test_a_maximum_over_all_points_is_marked(method):
    result = solved(lambda R, S, k: k * R - np.max([S, 0.9 * S]), method)
    assert set(result.status) == {"mixes_points"}


def test_random_noise_is_not_taken_for_mixing():
    random = np.random.default_rng(1)
    result = solved(lambda R, S, k: k * R - S + random.normal(0, 0.3, len(R)))
    assert "mixes_points" not in set(result.status)


def test_an_iteration_on_all_points_at_once_is_allowed():
    def margin(R, S, k):
        root = S.copy()
        while np.nanmax(np.abs(root**2 - S**2 - 1e-9), initial=0) > 1e-10:
            root = (root + (S**2 + 1e-9) / root) / 2
        return k * R - root

    result = solved(margin)
    assert set(result.status) == {"ok"}
    assert result.beta == pytest.approx((10 * FACTORS - 5) / np.hypot(FACTORS, 1), abs=1e-4)


def test_neither_a_calibration_nor_a_system_hides_it(tmp_path):
    study = """
        constants: {c: 1}
        analyses:
          a:
            grid: {k: [1.3, 1]}
            variables: {R: {distribution: normal, mean: 10 * c, std: 1}, S: {distribution: normal, mean: 5, std: 1}}
            limit_state: {python: g.py}
            methods: form
        calibrations: {fit: {analysis: a, solve: {c: [0.5, 2]}, target_beta: 3.8}}
        systems: {frame: {components: a, id: k, structure: series, shared: [S]}}
    """
    results = compute(
        tmp_path, study, {"g.py": "def limit_state(R, S, k):\n    return k[0] * R - S\n"}
    )
    assert results["fit"].status[0] != "ok"
    assert results["frame"].status[0] != "ok"


@pytest.mark.parametrize("kind", [bool, float])
def test_a_condition_is_not_taken_for_a_margin(kind):
    assert set(solved(lambda R, S: (R < S).astype(kind), "monte_carlo").status) == {"zero_margin"}
