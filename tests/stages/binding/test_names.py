"""A name means one thing in every key. Expected values are closed forms or quadrature."""

import numpy as np
import pytest
from scipy import integrate, stats
from scipy.special import ndtr, ndtri
from support import compute, refusal

MINER = "variables: {Delta: {distribution: lognormal, mean: 1, cov: 0.3}, A: {distribution: lognormal, mean: 2, cov: 0.4}}"
NORMAL = "variables: {x: {distribution: normal, mean: 0, std: 1}}, methods: form"


def lognormal(mean, cov):
    return stats.lognorm(np.sqrt(np.log1p(cov**2)), scale=mean / np.sqrt(1 + cov**2))


def gumbel(mean, cov):
    scale = mean * cov * np.sqrt(6) / np.pi
    return stats.gumbel_r(mean - np.euler_gamma * scale, scale)


def miners_beta(damage):
    variance = np.log(1.09) + np.log(1.16)
    return (np.log(2 / damage) - variance / 2) / np.sqrt(variance)


def test_a_variable_does_not_enter_a_study_constant(tmp_path):
    study = """
        constants: {L: 12, m: L^2 / 8, margin: R - S}
        analyses:
          direct:
            variables: {R: {distribution: normal, mean: 300, std: 27}, L: {distribution: normal, mean: 8, std: 2}}
            limit_state: R - m * L
            methods: form
          defined:
            variables: {R: {distribution: normal, mean: 300, std: 27}, X: {distribution: normal, mean: 4, std: 1}}
            define: {L: 2 * X}
            limit_state: R - m * L
            methods: form
          shared:
            variables: {R: {distribution: normal, mean: 20, std: 3}, S: {distribution: normal, mean: 5, std: 4}}
            limit_state: margin
            methods: form
    """
    results = compute(tmp_path, study)
    for name in ("direct", "defined"):
        assert results[name].beta[0] == pytest.approx((300 - 18 * 8) / 45)
        assert "in the study's constant 'm', L is the study's own" in results.warnings(name)
    assert (results["shared"].beta[0], results.warnings("shared")) == (pytest.approx(3), "")


def test_a_block_follows_the_grid(tmp_path):
    study = """
        constants: {pulse: 7}
        analyses:
          a:
            grid: {pulse: [1, 7, 30]}
            variables:
              R: {distribution: lognormal, mean: 5, cov: 0.1}
              Q: {distribution: gumbel, mean: 1, cov: 0.25, block: pulse days, maximum_over: 50 years}
            limit_state: R - Q
            methods: integration
    """
    R, Q = lognormal(5, 0.1), gumbel(1, 0.25)
    pf = [
        integrate.quad(lambda r, n=50 * 365.25 / days: R.pdf(r) * -np.expm1(n * Q.logcdf(r)), 2, 9)[
            0
        ]
        for days in (1, 7, 30)
    ]
    assert compute(tmp_path, study)["a"].beta.tolist() == pytest.approx(-ndtri(pf), abs=1e-4)


def test_a_models_keys_follow_the_column(tmp_path):
    study = f"""
        constants: {{A0: 11.9, E: 0.1411, life: 25}}
        inputs:
          m: {{rows: [{{id: a, A0: 11.9, E: 0.1411, life: 20, damage_per_year: 0.01}}, {{id: b, A0: 2.13, E: 0.187, life: 50, damage_per_year: 0.01}}]}}
        derived:
          c: {{model: collapse_probability, from: m, rsr: 2, hazard: {{A: A0, E0: E}}, target_beta: 4}}
          l: {{model: fatigue_life, damage: m, service_life: life years, target_beta: 3, {MINER}}}
    """
    results = compute(tmp_path, study, report=True)
    A, E0, variance = np.array([11.9, 2.13]), np.array([0.1411, 0.187]), 0.07**2 + 0.05**2

    def pf(rsr):
        return A * np.exp(-rsr / E0 + variance * rsr**2 / (2 * E0**2))

    assert results["c"].pf.tolist() == pytest.approx(pf(2), rel=1e-6)
    assert pf(results["c"].required_rsr.to_numpy()) == pytest.approx(ndtr(-4), rel=1e-4)
    assert results["l"].beta.tolist() == pytest.approx(miners_beta(np.array([0.2, 0.5])))
    assert results["l.years"].groupby("id").year.max().tolist() == [20, 50]
    assert "for life the cases' column is used, not the study's constant" in results.warnings("l")


def test_an_inspection_follows_each_joints_life(tmp_path):
    study = """
        inputs: {j: {rows: [{joint: a, life: 4}, {joint: b, life: 7}]}}
        derived:
          both: &plan
            model: inspection
            joints: j
            service_life: life years
            variables: {a0: {distribution: normal, mean: 1, std: 0}, C: {distribution: lognormal, mu_log: log(1e-12), sigma_log: 0.5}, S: {distribution: normal, mean: 40, std: 0}}
            m: 2
            critical_depth: 20
            cycles_per_year: 3e7
            pod: dnv_2015_good
    """
    years = compute(tmp_path, study)["both.years"]
    assert years.year.tolist() == [1, 2, 3, 4, 1, 2, 3, 4, 5, 6, 7]
    needed = np.log(20) / (np.pi * 40**2 * 3e7 * years.year)  # the C with which it fails by then
    assert years.beta_cumulative[2:4].tolist() == pytest.approx(
        np.log(needed[2:4] / 1e-12) / 0.5, abs=0.02
    )


def test_where_reads_the_grid(tmp_path):
    study = f"""
        constants: {{years: 10}}
        inputs: {{m: {{rows: [{{id: a, life: 20}}, {{id: b, life: 60}}]}}}}
        analyses:
          a: {{cases: m, grid: {{years: [10, 50]}}, where: years <= life, limit_state: 100 / years - x, {NORMAL}}}
        calibrations:
          c: {{analysis: a, solve: {{years: [1, 99]}}, by: id, target_beta: 4, check_with_auto: false}}
    """
    results = compute(tmp_path, study)
    rows = results["a"][["id", "years", "case", "beta"]].round(6).to_numpy().tolist()
    assert rows == [["a", 10, 0, 10], ["b", 10, 1, 10], ["b", 50, 2, 2]]
    assert results["c"].years.tolist() == pytest.approx([25, 25])


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (
            "grid: {n: [1000, 2000]}, methods: [{monte_carlo: {samples: n}}]",
            "one value for all cases",
        ),
        ("grid: {n: [1, 2], k: [n, 2 * n]}", "reads the axis 'n'"),
    ],
)
def test_a_key_that_cannot_follow_the_case_refuses_it(tmp_path, keys, words):
    study = f"""
        constants: {{n: 1000}}
        analyses: {{a: {{{keys}, limit_state: 1 - x, variables: {{x: {{distribution: normal, mean: 0, std: 1}}}}}}}}
    """
    assert words in refusal(tmp_path, study)


def test_a_fits_threshold_and_a_systems_target_follow_the_group(tmp_path):
    study = """
        constants: {u: 0, aim: 9, beta: 1.5}
        inputs:
          d: {rows: [{g: a, u: 1, x: 2}, {g: a, u: 1, x: 4}, {g: a, u: 1, x: 0.5}, {g: b, u: 3, x: 4}, {g: b, u: 3, x: 10}, {g: b, u: 3, x: 2}]}
          p: {rows: [{g: a, aim: 1, pf: 0.1}, {g: b, aim: 2, pf: 0.1}]}
        fits: {f: {data: d, column: x, by: g, threshold: u, distributions: exponential}}
        systems:
          s: {components: p, by: g, structure: series, target_beta: aim}
          t: {components: s, by: g, structure: series, target_beta: beta}
    """
    results = compute(tmp_path, study)
    assert results["f"][["loc", "mean"]].to_numpy().tolist() == [[1, 3], [3, 7]]
    assert results["s"].meets_target.tolist() == [True, False]
    assert results["t"].target_beta.tolist() == [1.5, 1.5]  # not the components' own beta


def test_an_imported_function_gets_the_studys_constants(tmp_path):
    study = """
        constants: {gam: 1.5}
        analyses:
          a:
            variables: {R: {distribution: normal, mean: 10, std: 1}, Q: {distribution: normal, mean: 5, std: 1}}
            limit_state: {python: m.py, reads: [sec.py]}
            methods: form
    """
    files = {
        "m.py": "import pathlib, runpy\nlimit_state = runpy.run_path(pathlib.Path(__file__).with_name('sec.py'))['g']\n",
        "sec.py": "def g(R, Q, gam=1.0):\n    return R - gam * Q\n",
    }
    assert compute(tmp_path, study, files)["a"].beta[0] == pytest.approx(2.5 / np.hypot(1, 1.5))
    again = compute(tmp_path, study.replace("1.5", "0.75"), files)
    assert again["a"].beta[0] == pytest.approx(5)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (
            "constants: {k: 3}, limit_state: k - x",
            "for k the entry's own value is used, not the study's",
        ),
        (
            "define: {r: 3}, limit_state: r - x",
            "for r the entry's own value is used, not the cases' column",
        ),
        ("limit_state: fy - x", "for fy the study's constant is used, not the column 'Fy'"),
        ("constants: {pi: 3}, limit_state: pi - x", "not the built-in value"),
        ("limit_state: 3 - x", "the column 'pf' is kept as 'pf_input'"),
    ],
)
def test_a_hidden_name_is_said(tmp_path, keys, words):
    study = f"""
        constants: {{k: 1, fy: 3}}
        inputs: {{m: {{rows: [{{r: 1, Fy: 9, pf: 0.5}}]}}}}
        analyses: {{a: {{cases: m, {keys}, {NORMAL}}}}}
    """
    results = compute(tmp_path, study)
    assert (results["a"].beta[0], words in results.warnings("a")) == (pytest.approx(3), True)


def test_a_derivative_says_what_it_leaves_out(tmp_path):
    study = f"""
        constants: {{k: 2, j: 1}}
        inputs: {{m: {{rows: [{{r: 1}}]}}}}
        derived: {{t: {{model: table, from: m, add: {{s: k * r}}}}}}
        analyses:
          a: {{cases: t, grid: {{g: [2 * j]}}, limit_state: k + s + j - g - x, sensitivities: true, {NORMAL}}}
          b: {{define: {{k: 1.5 * k}}, limit_state: k - x, sensitivities: true, {NORMAL}}}
    """
    results = compute(tmp_path, study)
    assert "dbeta_d_k leaves out that k is also used by t" in results.warnings("a")
    assert "dbeta_d_j leaves out that the axis 'g'" in results.warnings("a")
    assert results["b"].dbeta_d_k[0] == pytest.approx(1.5)


def test_the_order_of_columns_changes_no_stored_table(tmp_path):
    study = f"inputs: {{j: j.csv}}\nderived: {{l: {{model: fatigue_life, damage: j, service_life: 2 years, {MINER}}}}}"
    first = {"j.csv": "joint,hotspot,t,damage_per_year\nK1,a,20,0.01\nK1,b,25,0.02\n"}
    second = {"j.csv": "joint,t,hotspot,damage_per_year\nK1,20,a,0.01\nK1,25,b,0.02\n"}
    compute(tmp_path / "warm", study, first)
    warm, cold = (compute(tmp_path / name, study, second) for name in ("warm", "cold"))
    assert warm["l.years"].equals(cold["l.years"])
    assert cold["l.years"].hotspot.tolist() == ["a", "a", "b", "b"]


def test_a_fitted_variable_serves_a_fatigue_model(tmp_path):
    study = """
        inputs: {j: {rows: [{joint: a, damage_per_year: 0.01}]}, d: {rows: [{x: 0.5}, {x: 1}, {x: 2}]}}
        fits: {f: {data: d, column: x, distributions: lognormal}}
        derived: {l: {model: fatigue_life, damage: j, service_life: 10 years, variables: {Delta: {fit: f}, A: {distribution: normal, mean: 1, std: 0}}}}
    """
    sigma = np.log(2) * np.sqrt(2 / 3)
    assert compute(tmp_path, study)["l"].beta[0] == pytest.approx(np.log(10) / sigma)


def test_a_heading_with_brackets_is_not_passed_over_unsaid(tmp_path):
    study = f"inputs: {{j: j.csv}}\nderived: {{l: {{model: fatigue_life, damage: j, service_life: life years, {MINER}}}}}"
    files = {"j.csv": "joint,life (months),damage_per_year\na,240,0.01\n"}
    assert "were not read as a unit" in refusal(tmp_path, study, files)
    warnings = compute(tmp_path, study + "\nconstants: {life: 50}", files).warnings("l")
    assert "not the column 'life (months)'" in warnings
    renamed = 'j: {path: j.csv, columns: {life: "life (months)"}, units: {life: months}}'
    beta = compute(tmp_path, study.replace("j: j.csv", renamed), files)["l"].beta[0]
    assert beta == pytest.approx(miners_beta(0.2))


def test_a_sweep_that_does_not_reach_an_earlier_table_says_so(tmp_path):
    study = f"""
        constants: {{gamma: 1.5}}
        inputs: {{m: {{rows: [{{Q: 2}}]}}}}
        derived: {{t: {{model: table, from: m, add: {{Rn: gamma * Q}}}}}}
        analyses: {{a: {{cases: t, grid: {{gamma: [1.2, 1.8]}}, limit_state: Rn - x, {NORMAL}}}}}
    """
    assert "but t took the study's constant" in compute(tmp_path, study).warnings("a")


@pytest.mark.parametrize(("crest", "warns"), [("1.86 * Hs", True), ("top", True), ("14.88", False)])
def test_another_variables_parameter_does_not_pass_for_random(tmp_path, crest, warns):
    study = f"""
        constants: {{Hs: 8}}
        analyses:
          a:
            define: {{top: 1.86 * Hs}}
            variables:
              Hs: {{distribution: normal, mean: Hs, std: Hs / 8}}
              Hmax: {{distribution: normal, mean: {crest}, std: 1}}
            limit_state: 24 - Hmax - 0.2 * Hs
            methods: form
    """
    results = compute(tmp_path, study)
    assert results["a"].beta[0] == pytest.approx((24 - 14.88 - 1.6) / np.hypot(1, 0.2))
    assert ("Hs is not the random variable" in results.warnings("a")) == warns


@pytest.mark.parametrize(
    ("constants", "column", "keys", "words"),
    [
        ("{}", "K", "length: L", "the column K is not used"),
        ("{Cm: 0.6}", "other", "length: L", "the study's constant Cm is not used"),
        ("{}", "K", "length: L, K: K", None),
        ("{}", "K", "length: K * L", None),
    ],
)
def test_a_name_like_an_optional_key_is_not_overlooked(tmp_path, constants, column, keys, words):
    study = f"""
        constants: {constants}
        inputs: {{m: {{rows: [{{L: 10, {column}: 2}}]}}}}
        derived:
          t: {{model: tubular_check, from: m, code: iso_19902_2007, units: si, diameter: 900, thickness: 15, yield_strength: 345, {keys}}}
    """
    warnings = compute(tmp_path, study).warnings("t")
    assert words in warnings if words else not warnings


@pytest.mark.parametrize(("argument", "is_warned"), [("gamma_m", True), ("gamma_M", False)])
def test_a_functions_default_beside_a_constant_spelt_otherwise(tmp_path, argument, is_warned):
    study = """
        constants: {gamma_M: 1.25}
        analyses:
          a: {variables: {R: {distribution: normal, mean: 5, std: 1}}, limit_state: {python: g.py}, methods: form}
    """
    code = f"def limit_state(R, {argument}=1.0):\n    return R - 2 * {argument}\n"
    results = compute(tmp_path, study, {"g.py": code})
    assert ("does not take gamma_M" in results.warnings("a")) == is_warned
    assert results["a"].beta[0] == pytest.approx(3 if is_warned else 2.5)
