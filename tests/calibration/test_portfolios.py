"""Lognormal resistance and load make beta linear in the logarithm of each factor."""

import itertools

import numpy as np
import pytest
from scipy import optimize
from scipy.special import ndtr, ndtri
from support import compute, refusal

from reliab import solve_constant

SHARE, SPREAD, WEIGHT = (
    np.array([0.1, 0.4, 0.6, 0.9]),
    np.array([0.1, 0.3, 0.2, 0.4]),
    np.array([1, 2, 3, 1]),
)
CASES = "share,spread,w,kind\n" + "\n".join(
    f"{a},{s},{w},{k}" for a, s, w, k in zip(SHARE, SPREAD, WEIGHT, "aabb", strict=True)
)
SIGMA = np.hypot(SPREAD, 0.2)


def study(keys, design="G**(1 - share) * Q**share / phi"):
    return f"""
        inputs: {{cases: cases.csv}}
        analyses:
          member:
            cases: cases
            constants: {{G: 2, Q: 2, phi: 1, idle: 1}}
            define:
              Rn: {design}
            variables:
              R: {{distribution: lognormal, mu_log: log(Rn), sigma_log: 0.2}}
              S: {{distribution: lognormal, mu_log: 0, sigma_log: spread}}
            limit_state: R - S
            methods: form
        calibrations:
          c: {{analysis: member, {keys}}}
    """


def calibrated(folder, keys, **options):
    return compute(folder, study(keys, **options), {"cases.csv": CASES})


def beta(G, Q):
    return ((1 - SHARE) * np.log(G) + SHARE * np.log(Q)) / SIGMA


BOTH = "solve: {G: [1, 9], Q: [1, 9]}, target_beta: 3.8, weight: w"


def test_weighted_least_squares_with_a_target_for_each_case(tmp_path):
    results = calibrated(tmp_path, BOTH.replace("3.8", "3.5 + share") + ", outputs: {ratio: Q / G}")
    design = np.c_[1 - SHARE, SHARE] / SIGMA[:, None] * np.sqrt(WEIGHT)[:, None]
    G, Q = np.exp(np.linalg.lstsq(design, (3.5 + SHARE) * np.sqrt(WEIGHT))[0])
    row, cases = results["c"].iloc[0], results["c.cases"]
    assert (row.status, [row.G, row.Q, row.ratio]) == ("ok", pytest.approx([G, Q, Q / G], rel=1e-5))
    assert row.beta_mean == pytest.approx(np.average(beta(G, Q), weights=WEIGHT), abs=1e-4)
    assert cases.beta_before.tolist() == pytest.approx(beta(2, 2))
    assert cases.resistance_change.tolist() == pytest.approx(
        G ** (1 - SHARE) * Q**SHARE / 2 - 1, abs=1e-4
    )
    assert abs(row.check_difference) < 0.02  # FORM is exact here


@pytest.mark.parametrize(
    "method", ["form", "sorm", "auto", "{importance_sampling: {samples: 8192}}"]
)
def test_one_constant_for_several_cases_by_any_method(tmp_path, method):
    row = calibrated(tmp_path, f"solve: {{phi: [0.2, 2]}}, target_beta: 3, method: {method}")[
        "c"
    ].iloc[0]
    expected = 2 / np.exp(3 * np.sum(1 / SIGMA) / np.sum(1 / SIGMA**2))
    assert (row.status, row.phi) == (
        "ok",
        pytest.approx(expected, rel=1e-5 if "orm" in method else 5e-3),
    )


@pytest.mark.parametrize("method", ["form", "monte_carlo"])
def test_one_root_for_each_group(tmp_path, method):
    method = "{monte_carlo: {samples: 100000}}" if method != "form" else method
    table = calibrated(
        tmp_path, f"solve: {{phi: [0.05, 4]}}, target_beta: 2, by: share, method: {method}"
    )["c"]
    assert table.phi.tolist() == pytest.approx(
        2 / np.exp(2 * SIGMA), rel=1e-8 if method == "form" else 0.015
    )


def test_the_asymmetric_penalty_punishes_too_little_safety(tmp_path):
    def lind(x):
        miss = 4.35 * (beta(*x) - 3.8)
        return np.sum(WEIGHT * (miss + np.exp(-miss) - 1))

    expected = optimize.minimize(
        lind, [2.5, 5], method="Nelder-Mead", options={"xatol": 1e-8, "fatol": 1e-12}
    ).x
    row = calibrated(tmp_path, BOTH + ", objective: asymmetric")["c"].iloc[0]
    assert pytest.approx(expected, rel=1e-4) == [row.G, row.Q]


def test_no_case_below_a_floor_before_or_after_rounding(tmp_path):
    def cost(x):
        return np.sum(WEIGHT * (beta(*x) - 3.8) ** 2)

    floor = {"type": "ineq", "fun": lambda x: beta(*x) - 3.7}
    best = optimize.minimize(cost, [3, 6], constraints=floor, method="SLSQP", tol=1e-12).x
    row = calibrated(tmp_path, BOTH + ", floor: 3.7, round: 0.25")["c"].iloc[0]
    assert (row.status, [row.G, row.Q]) == ("ok", pytest.approx(best, rel=1e-4))
    assert row.beta_min >= 3.7
    neighbours = itertools.product(*([np.floor(x * 4) / 4, np.ceil(x * 4) / 4] for x in best))
    chosen = min((x for x in neighbours if beta(*x).min() >= 3.7), key=cost)
    assert (row.G_rounded, row.Q_rounded, row.beta_min_rounded) == pytest.approx(
        (*chosen, beta(*chosen).min())
    )


def test_a_common_factor_beside_one_for_each_material(tmp_path):
    keys = "solve: {Q: [0.5, 20], phi: {bounds: [0.1, 3], per: kind}}, target_beta: 3.8"
    results = calibrated(tmp_path, keys)
    design = np.c_[SHARE, [-1, -1, 0, 0], [0, 0, -1, -1]] / SIGMA[:, None]
    expected = np.exp(np.linalg.lstsq(design, 3.8 - (1 - SHARE) * np.log(2) / SIGMA)[0])
    assert results["c"].loc[0, ["Q", "phi_a", "phi_b"]].tolist() == pytest.approx(
        expected, rel=1e-4
    )
    assert results["c.factors"].factor.tolist() == ["Q", "phi_a", "phi_b"]


def test_holding_one_material_makes_the_others_identifiable(tmp_path):
    keys = "solve: {G: [1, 9], Q: [1, 30], phi: {bounds: [0.1, 3], per: kind%s}}, target_beta: 3.8"
    assert calibrated(tmp_path, keys % "")["c"].status[0] == "not_identifiable"
    results = calibrated(tmp_path, keys % ", where: kind == 'b'")
    design = np.c_[1 - SHARE, SHARE, [0, 0, -1, -1]] / SIGMA[:, None]
    expected = np.exp(np.linalg.lstsq(design, np.full(4, 3.8))[0])
    assert results["c"].loc[0, ["G", "Q", "phi_b"]].tolist() == pytest.approx(expected, rel=1e-4)
    assert results["c.cases"].phi[:2].tolist() == [1, 1]


@pytest.mark.parametrize("target", [2.6, 3.0, 3.4, 3.8])
def test_the_larger_of_two_combinations(tmp_path, target):
    def cost(x):
        resistance = np.maximum(
            x[0] * (1 - SHARE) + 0.7 * x[1] * SHARE, 0.6 * x[0] * (1 - SHARE) + x[1] * SHARE
        )
        return np.average((np.log(resistance) / SIGMA - target) ** 2, weights=WEIGHT)

    design = "max(G * (1 - share) + 0.7 * Q * share, 0.6 * G * (1 - share) + Q * share)"
    row = calibrated(tmp_path, BOTH.replace("3.8", str(target)), design=design)["c"].iloc[0]
    best = optimize.differential_evolution(cost, [(1, 9), (1, 9)], tol=1e-10, seed=0)
    assert cost([row.G, row.Q]) == pytest.approx(best.fun, rel=1e-4)


@pytest.mark.parametrize(
    ("keys", "status", "words"),
    [
        (
            "solve: {G: [1, 9], Q: [1, 9], phi: [0.3, 2]}, target_beta: 3.8",
            "not_identifiable",
            "G, Q, phi",
        ),
        ("solve: {G: [1, 9], Q: [1, 4]}, target_beta: 3.8", "at_bound", "Q = 4"),
        ("solve: {G: [1, 1.2], Q: [1, 1.2]}, target_beta: 3.8", "unreachable", "below its target"),
        (
            "solve: {G: [1, 9], Q: [1, 3]}, target_beta: 3.8, floor: 3.7",
            "unreachable",
            "below the floor",
        ),
        (
            "solve: {phi: [0.1, 2]}, target_beta: 4.2, method: {monte_carlo: {samples: 20000}}",
            "doubtful_case",
            "too few failures",
        ),
        ("solve: {phi: [0.9, 1]}, target_beta: 5, by: share", "unreachable", "beta runs from"),
        ("solve: {G: [1, 9], Q: [1, 9]}, target_beta: 3, by: share", "not_identifiable", "G, Q"),
    ],
)
def test_what_is_not_a_plain_solution_says_so(tmp_path, keys, status, words):
    row = calibrated(tmp_path, keys)["c"].iloc[0]
    assert (row.status, words in row.note) == (status, True)
    assert np.isnan(row.beta_min) == (status == "unreachable")


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ("solve: {Phi: [1, 2]}", "Did you mean 'phi'"),
        ("solve: {idle: [1, 2]}", "does not depend on 'idle'"),
        ("solve: {G: [2, 1]}", "lower bound must be below"),
        ("solve: {G: [1, 9]}, outputs: {need: Rn}", "differs between the cases"),
        ("solve: {G: [1, 9]}, weight: share - 0.2", "cases.csv, row 2"),
        ("solve: {G: [1, 9]}, uncertainty: {bootstrap: 100}", "no variable comes from a fit"),
    ],
)
def test_refusals(tmp_path, keys, cause):
    assert cause in refusal(tmp_path, study(keys + ", target_beta: 3"), {"cases.csv": CASES})


def test_roots_that_are_not_plain():
    shapes = [
        lambda z: np.where(z > 1, 4.0, 2.0),
        lambda z: (z - 2) ** 2 + 2,
        lambda z: np.where(z > 0, z, np.nan),
    ]
    found = solve_constant(
        lambda cases, z: np.choose(cases, [shape(z) for shape in shapes]), [3] * 3, 0, 4
    )
    assert list(found.status) == ["not_converged", "several_solutions", "ok"]
    assert found.value[1:] == pytest.approx([1, 3])


@pytest.mark.parametrize("shared", [False, True])
def test_a_systems_beta_as_the_target(tmp_path, shared):
    text = f"""
        analyses:
          link:
            grid: {{i: [1, 2, 3, 4]}}
            constants: {{z: 3}}
            variables:
              R: {{distribution: normal, mean: z, std: 0.6}}
              S: {{distribution: normal, mean: 0, std: 0.8}}
            limit_state: R - S
            methods: form
        systems:
          chain: {{components: link, structure: series, shared: {"[S]" if shared else "[]"}}}
        calibrations:
          c: {{system: chain, solve: {{z: [1, 8]}}, target_beta: 3}}
    """
    v, w = np.polynomial.hermite_e.hermegauss(100)
    survival = (
        (lambda z: w @ ndtr((z - 0.8 * v) / 0.6) ** 4 / w.sum())
        if shared
        else lambda z: ndtr(z) ** 4
    )
    row = compute(tmp_path, text)["c"].iloc[0]
    assert row.z == pytest.approx(optimize.brentq(lambda z: ndtri(survival(z)) - 3, 2, 5), abs=1e-5)
