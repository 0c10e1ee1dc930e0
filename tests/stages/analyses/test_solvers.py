"""Analyses, calibrations and systems on a solver whose outputs have closed forms."""

import numpy as np
import pytest
from scipy import integrate, stats
from scipy.special import ndtr
from support import Results, cli, compute, refusal, write

from reliab.files.results import Folder
from reliab.pipeline.audit.verify import verify

FILES = {
    "bar.py": """
        def analyse(P, E, area=1.0, kind="steel"):
            stiffness = E * area * (1 if kind == "steel" else 1.2)
            return {"w": P / stiffness, "force": P}
    """
}
BAR = """
analyses:
  bar:
    grid: {limit: [2.0]}
    variables:
      P: {distribution: lognormal, mu_log: 0, sigma_log: 0.2}
      E: {distribution: lognormal, mu_log: 0, sigma_log: 0.15}
    solver: {python: bar.py, outputs: [w, force]}
    limit_state: limit - w
"""
SIGMA = 0.25  # of log w


def pf_of(limit):
    return pytest.approx(ndtr(-np.log(limit) / SIGMA), rel=0.1)


def with_keys(*lines, study=BAR):
    return study + "".join(f"    {line}\n" for line in lines)


def kept(folder):
    return len(list(folder.glob("results/study/runs/*")))


def test_a_further_case_keeps_the_earlier_runs_and_what_is_kept_changes_nothing(tmp_path):
    first = compute(tmp_path, BAR, FILES)["bar.runs"]
    study = BAR.replace("[2.0]", "[2.0, 2.05, 3.0]")
    results = compute(tmp_path, study, report=True)
    table, runs = results["bar"], results["bar.runs"]
    assert (list(table.status), table.pf.to_numpy()) == (["ok"] * 3, pf_of([2, 2.05, 3]))
    assert runs[: len(first)].equals(first)
    assert kept(tmp_path) == len(runs) == table.evaluations[0] < len(first) + 20
    assert list(runs.w) == pytest.approx(list(runs.P / runs.E))
    assert (table.alpha_P[0], table.beta_form[0]) == pytest.approx(
        (0.8, np.log(2) / SIGMA), abs=0.01
    )
    assert "bar.predicted.svg" in results.html and "bar.rounds.svg" in results.html
    assert verify(Folder(results.folder), recompute=True).problems == []

    write(tmp_path / "cold", {"study.yaml": study, **FILES})
    assert cli("run", "study.yaml", "--cores", 2, cwd=tmp_path / "cold").returncode == 0
    cold = Results(tmp_path / "cold/results/study")
    assert cold["bar"].equals(table) and cold["bar.runs"].equals(runs)


def test_another_limit_state_starts_from_the_same_runs(tmp_path):
    first = compute(tmp_path, BAR, FILES)["bar.runs"]
    results = compute(tmp_path, BAR.replace("limit - w", "min(limit - w, 1.8 - force)"))
    runs = results["bar.runs"]
    assert list(runs.folder[runs["round"] == 1]) == list(first.folder[first["round"] == 1])
    both_safe = stats.multivariate_normal(cov=[[1, 0.8], [0.8, 1]]).cdf(
        [np.log(2) / SIGMA, np.log(1.8) / 0.2]
    )
    assert results["bar"].pf[0] == pytest.approx(1 - both_safe, rel=0.1)


def test_numbers_and_words_of_the_cases_enter_the_solver(tmp_path):
    results = compute(
        tmp_path,
        BAR.replace("limit: [2.0]", "limit: [2.0], area: [1, 1.1], kind: [steel, alloy]"),
        FILES,
    )
    assert set(results["bar"].status) == {"ok"}
    assert results["bar"].pf.to_numpy() == pf_of(2 * np.array([1, 1.2, 1.1, 1.32]))


def test_other_methods_and_sensitivities_work_on_the_surrogate(tmp_path):
    study = with_keys(
        "methods: [fosm, monte_carlo, integration, form]",
        "sensitivities: true",
        "constants: {area: 1, k: 1}",
    )
    results = compute(tmp_path, study.replace("limit - w", "k * limit - w"), FILES)
    table = results["bar"]
    assert list(table.beta[1:]) == pytest.approx([np.log(2) / SIGMA] * 3, abs=0.03)
    assert table.dbeta_d_k[3] == pytest.approx(1 / SIGMA, rel=0.01)
    assert np.isnan(table.dbeta_d_area[3]) and "dbeta_d_area is left empty" in results.warnings(
        "bar"
    )


def test_an_observation_of_an_output(tmp_path):
    table = compute(tmp_path, with_keys("given: w > 1.5"), FILES)["bar"]
    expected = ndtr(-np.log(2) / SIGMA) / ndtr(-np.log(1.5) / SIGMA)
    assert (table.status[0], table.pf[0]) == ("ok", pytest.approx(expected, rel=0.1))


@pytest.mark.parametrize("most", [1, 3, 15])
def test_reaching_max_runs_is_no_error_and_never_ok(tmp_path, most):
    results = compute(
        tmp_path, BAR.replace("force]", f"force], max_runs: {most}"), FILES, report=True
    )
    assert (results["bar"].status[0], kept(tmp_path)) == ("max_runs", most)
    assert most < 15 or results["bar"].pf[0] == pf_of(2)


def test_failed_runs_stop_the_analysis_or_bound_its_pf(tmp_path):
    files = {
        "bar.py": "def analyse(P, E):\n    assert E < 1.45\n    return {'w': P / E, 'force': P}"
    }
    assert "AssertionError" in refusal(tmp_path, BAR, files)
    results = compute(tmp_path, BAR.replace("force]", "force], on_failure: continue"), report=True)
    (row,), runs = results["bar"].itertuples(), results["bar.runs"]
    assert (row.status, row.pf_lower, row.pf) == ("failed_runs", pf_of(2), row.pf_upper)
    assert row.pf_upper == pytest.approx(row.pf_lower + ndtr(-np.log(1.45) / 0.15), rel=0.2)
    assert list(runs.status != "ok") == list(runs.E >= 1.45) == list(runs.w.isna())


def test_no_estimate_is_made_up_if_every_run_fails(tmp_path):
    files = {"bar.py": "def analyse(P, E):\n    return {'w': float('nan'), 'force': P}"}
    table = compute(
        tmp_path, BAR.replace("force]", "force], on_failure: continue"), files, report=True
    )["bar"]
    assert (table.status[0], np.isnan(table.pf[0])) == ("failed_runs", True)


def test_warnings_follow_the_variables_into_the_solver(tmp_path):
    study = with_keys("target_beta: en1990_rc2_1_year").replace(
        "sigma_log: 0.2}", "sigma_log: 0.2, block: 1 year, maximum_over: 50 years}"
    )
    results = compute(
        tmp_path, study, {"bar.py": "def analyse(P, E):\n    return {'w': P, 'force': P}"}
    )
    assert "50 years" in results.warnings("bar") and "does not use" not in results.warnings("bar")
    assert "E was moved far up and down" in results.warnings("bar.runs")
    assert results["bar"].pf[0] == pytest.approx(1 - ndtr(np.log(2) / 0.2) ** 50, rel=0.1)


@pytest.mark.parametrize(("constant", "g"), [("k", "k * limit - w"), ("area", "limit - w")])
def test_a_calibration_starts_from_the_runs_of_its_analysis(tmp_path, constant, g):
    study = with_keys(f"constants: {{{constant}: 1}}").replace("limit - w", g)
    study += f"calibrations: {{c: {{analysis: bar, solve: {{{constant}: [0.8, 2]}}, target_beta: 3.8, round: 0.05}}}}"
    results = compute(tmp_path, study, FILES, report=True)
    (row,) = results["c"].to_dict("records")
    assert (row["status"], row[constant]) == (
        "ok",
        pytest.approx(np.exp(3.8 * SIGMA) / 2, rel=0.005),
    )
    assert 0 < len(results["c.runs"]) < (20 if constant == "k" else 50)
    assert kept(tmp_path) == len(results["c.runs"]) + len(results["bar.runs"])
    assert verify(Folder(results.folder), recompute=True).problems == []


def test_a_calibration_is_not_ok_on_an_unconfirmed_surrogate(tmp_path):
    study = (
        with_keys("constants: {k: 1}")
        .replace("limit - w", "k * limit - w")
        .replace("force]", "force], max_runs: 9")
    )
    results = compute(
        tmp_path,
        study + "calibrations: {c: {analysis: bar, solve: {k: [0.8, 2]}, target_beta: 3.8}}",
        FILES,
    )
    assert results["c"].status[0] == "max_runs"


def test_a_parallel_system_adds_runs_where_its_components_fail_together(tmp_path):
    study = BAR.replace("[2.0]", "[1.8, 1.9]")
    study += "systems: {both: {components: bar, structure: parallel, shared: [P]}, either: {components: bar, structure: series, shared: [P]}}"
    results = compute(tmp_path, study, FILES, report=True)
    each = ndtr(-np.log([1.8, 1.9]) / SIGMA)
    both = integrate.quad(
        lambda u: stats.norm.pdf(u) * ndtr((0.2 * u - np.log([1.8, 1.9])) / 0.15).prod(), -8, 8
    )[0]
    assert (results["both"].status[0], results["both"].pf[0]) == (
        "ok",
        pytest.approx(both, rel=0.1),
    )
    assert results["either"].pf[0] == pytest.approx(each.sum() - both, rel=0.1)
    assert 0 < len(results["both.runs"]) < 30 and not len(results["either.runs"])


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("limit - w", "limit - P", "reads none of its outputs"),
        ("limit - w", "{python: bar.py}", "an expression of its outputs"),
        ("[w, force]", "[w, P]", "'P' is also under 'variables'"),
        ("[w, force]", "{w: {format: table}}", "this is a whole table"),
        ("[w, force]", "[w], function: solve", "has no 'def solve'"),
        ("  E:", "  F:", "the argument 'E' of analyse: unknown name"),
        (
            "force]}",
            "force], on_failure: continue}\n    methods: form",
            "cannot allow for failed runs",
        ),
    ],
)
def test_mistakes(tmp_path, old, new, words):
    assert words in refusal(tmp_path, BAR.replace(old, new), FILES)
    assert not kept(tmp_path)


def test_an_observation_that_always_holds_casts_no_doubt(tmp_path):
    table = compute(tmp_path, with_keys("given: force > 0"), FILES)["bar"]
    assert (table.status[0], table.pf[0]) == ("ok", pf_of(2))


def test_a_deck_amid_others_may_have_a_mode_of_its_own(tmp_path):
    study = """
        analyses:
          a:
            grid: {n: [1, 2, 3, 4, 5, 6]}
            variables: {x: &u {distribution: normal, mean: 0, std: 1}, y: *u, z: *u}
            solver: {python: f.py, outputs: [w, v]}
            limit_state: min(3.5 - w, 3 - v)
    """
    source = "def analyse(x, y, z, n):\n    return {'w': 0.6 * x + 0.8 * y, 'v': -z * (n == 5)}"
    results = compute(tmp_path, study, {"f.py": source})
    expected = ndtr(-3.5) + ndtr(-3) * (np.arange(1, 7) == 5)
    assert set(results["a"].status) == {"ok"}
    assert results["a"].pf.to_numpy() == pytest.approx(expected, rel=0.1)


def test_a_calibration_does_not_end_at_a_twin_of_the_solution_that_it_has_confirmed(tmp_path):
    """Beta rises with k and falls again, so a rough surrogate has the same betas at two values."""
    study = """
        analyses:
          a:
            constants: {k: 1}
            grid: {q: [1, 1.03]}
            variables:
              A: &strength {distribution: lognormal, mu_log: 0, sigma_log: 0.1}
              B: *strength
              Q: {distribution: lognormal, mu_log: -0.05, sigma_log: 0.08}
            solver: {python: f.py, outputs: [capacity]}
            limit_state: capacity - q * Q
        calibrations:
          c: {analysis: a, solve: {k: [0.8, 4]}, target_beta: 3.8}
    """
    source = "def analyse(A, B, k):\n    return {'capacity': min(k * A, 5 * B / k**2)}"
    results = compute(tmp_path, study, {"f.py": source})
    k = results["c"].k[0]
    beta = (np.log(min(k, 5 / k**2) / np.array([1, 1.03])) + 0.05) / np.hypot(0.1, 0.08)
    assert (results["c"].status[0], list(results["c.cases"].beta)) == (
        "ok",
        pytest.approx(beta, abs=0.03),
    )
    assert np.abs(results["c.runs"].k / k - 1).min() < 0.01
