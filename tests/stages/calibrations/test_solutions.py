"""A calibration solves the problem that it reports."""

import numpy as np
import pytest
from scipy import optimize, stats
from scipy.special import log_ndtr, ndtri
from stages.binding.test_names import NORMAL, gumbel, lognormal
from support import compute, refusal


def beta_over(beta, periods):
    return ndtri(np.exp(periods * log_ndtr(beta)))


def test_a_target_follows_the_solved_constant(tmp_path):
    study = f"""
        analyses: {{a: {{grid: {{years: [10, 100]}}, limit_state: 5 - 0.03 * years - x, {NORMAL}}}}}
        calibrations: {{c: {{analysis: a, solve: {{years: [1, 100]}}, target_beta: "beta_over(4.7, years)", check_with_auto: false}}}}
    """
    years = optimize.brentq(lambda t: 5 - 0.03 * t - beta_over(4.7, t), 1, 100)
    case = compute(tmp_path, study)["c.cases"].iloc[0]
    assert [case.years, case.target_beta, case.beta] == pytest.approx(
        [years, *[5 - 0.03 * years] * 2]
    )


@pytest.mark.parametrize("floor", [None, "2.2 + 0.1 * k"])
def test_weights_targets_and_a_floor_follow_it_in_a_portfolio(tmp_path, floor):
    study = f"""
        analyses: {{a: {{grid: {{s: [1, 1.5, 2]}}, constants: {{k: 1}}, limit_state: k * s - x, {NORMAL}}}}}
        calibrations:
          c: {{analysis: a, solve: {{k: [0.5, 4]}}, target_beta: 3 + 0.2 * k, weight: s^k, floor: {floor or "null"}, check_with_auto: false}}
    """
    s = np.array([1, 1.5, 2])

    def penalty(k):
        return np.average((k * s - 3 - 0.2 * k) ** 2, weights=s**k)

    least = 2.2 / 0.9 if floor else 0.5
    k = optimize.minimize_scalar(penalty, bounds=(least, 4), options={"xatol": 1e-9}).x
    results = compute(tmp_path, study)
    assert (results["c"].k[0], results["c"].status[0]) == (pytest.approx(k, abs=1e-4), "ok")
    assert results["c"].penalty[0] == pytest.approx(penalty(k), rel=1e-3)
    assert results["c.cases"].weight.tolist() == pytest.approx(s**k, rel=1e-3)


def test_a_definition_follows_the_constant_of_its_name(tmp_path):
    study = f"""
        constants: {{k: 1.5}}
        analyses:
          a: {{define: {{k: 2 * k}}, limit_state: k - x, {NORMAL}}}
          b: {{constants: {{m: 1}}, limit_state: m - x, {NORMAL}}}
          other: {{define: {{m: 0.5 * x}}, limit_state: 1.5 - m, {NORMAL}}}
        systems: {{s: {{components: [b, other], structure: series}}}}
        calibrations:
          c: {{analysis: a, solve: {{k: [0.5, 4]}}, target_beta: 3.8, check_with_auto: false}}
          d: {{system: s, solve: {{m: [0.5, 4]}}, target_beta: 2.5, check_with_auto: false}}
    """
    results = compute(tmp_path, study)
    assert results["c.cases"][["k", "beta_before"]].iloc[0].tolist() == pytest.approx([1.9, 3])
    assert results["d"].m[0] == pytest.approx(ndtri(stats.norm.cdf(2.5) / stats.norm.cdf(3)))


def test_a_pulse_can_be_solved_for(tmp_path):
    study = """
        analyses:
          a:
            constants: {pulse: 1}
            variables: {Q: {distribution: gumbel, loc: 0, scale: 1, block: pulse days, maximum_over: 100 days}}
            limit_state: 10 - Q
        calibrations: {c: {analysis: a, solve: {pulse: [0.1, 50]}, target_beta: 3, check_with_auto: false}}
    """
    assert compute(tmp_path, study)["c"].pulse[0] == pytest.approx(-100 * np.exp(-10) / log_ndtr(3))


FROZEN = f"""
    constants: {{k: 1}}
    inputs: {{m: {{rows: [{{r: 1}}, {{r: 2}}]}}}}
    derived: {{t: {{model: table, from: m, add: {{s: k * r}}}}}}
    analyses: {{a: {{KEYS, limit_state: k + j - x, {NORMAL}}}}}
    calibrations: {{c: {{analysis: a, solve: {{k: [0, 9], SOLVE}}, target_beta: 3, check_with_auto: false}}}}
"""


@pytest.mark.parametrize(
    ("keys", "solve", "words"),
    [
        ("cases: t, constants: {j: s}", "", "k is also used by t"),
        ("cases: m, where: r <= k, constants: {j: r}", "", "the 'where' of 'a' reads k"),
        (
            "cases: m, constants: {j: 1}",
            "j: {bounds: [0, 1], where: r > k}",
            "the 'where' of j reads k",
        ),
        ("cases: m, constants: {j: 1}", "j: [0, k]", "a bound of j reads k"),
        ("constants: {k: 2 * k, j: 1}", "", "takes the place of 'k: 2 * k'"),
    ],
)
def test_what_cannot_follow_the_solution_is_warned_of(tmp_path, keys, solve, words):
    study = FROZEN.replace("KEYS", keys).replace("SOLVE", solve)
    assert words in compute(tmp_path, study).warnings("c")


@pytest.mark.parametrize(
    ("keys", "solve", "words"),
    [
        ("grid: {j: [k, 2 * k]}", "", "the axis 'j' of 'a' is made from k"),
        (
            "cases: m, constants: {j: k / 2}",
            "j: {bounds: [0, 1], where: r > 1}",
            "it is made from k",
        ),
    ],
)
def test_what_would_solve_another_model_is_refused(tmp_path, keys, solve, words):
    assert words in refusal(tmp_path, FROZEN.replace("KEYS", keys).replace("SOLVE", solve))


def girders_beta(k):
    """Three girders in parallel, which share the load W, by Gauss-Hermite and the trapezoid rule."""
    u, weights = np.polynomial.hermite_e.hermegauss(60)
    R, W = lognormal(5 * k, 0.08).ppf(stats.norm.cdf(np.clip(u, -8, 8))), np.linspace(0, 9, 900)
    each = gumbel(1.5, 0.3).sf(R - W[:, None]) @ weights / weights.sum()
    return -ndtri(np.trapezoid(gumbel(1, 0.3).pdf(W) * each**3, W))


def test_a_shared_system_is_solved_to_its_own_answer(tmp_path):
    study = """
        analyses:
          a:
            grid: {girder: [1, 2, 3]}
            constants: {k: 1}
            variables:
              R: {distribution: lognormal, mean: 5 * k, cov: 0.08}
              Q: {distribution: gumbel, mean: 1.5, cov: 0.3}
              W: {distribution: gumbel, mean: 1, cov: 0.3}
            limit_state: R - Q - W
        systems: {s: {components: a, id: girder, structure: parallel, shared: [W]}}
        calibrations:
          by_form: &calibration {system: s, solve: {k: [0.5, 2]}, target_beta: 4.2}
          unchecked: {<<: *calibration, check_with_auto: false}
          by_auto: {<<: *calibration, method: auto}
    """
    results = compute(tmp_path, study)
    by_auto, by_form, unchecked = (results[n].iloc[0] for n in ("by_auto", "by_form", "unchecked"))
    assert [girders_beta(by_auto.k), by_auto.beta_min] == pytest.approx([4.2, 4.2], abs=0.01)
    assert by_auto.status == "ok"
    assert by_form.check_difference == pytest.approx(girders_beta(by_form.k) - 4.2, abs=0.02)
    assert "by auto, beta is up to 0.7" in by_form.note
    assert unchecked.status == "misses_target"
    assert unchecked.beta_min == pytest.approx(girders_beta(unchecked.k), abs=0.02)


@pytest.mark.parametrize(("of", "blocks"), [(", of: block", 1), (", of: maximum", 50), ("", 50)])
def test_whose_fractile_a_characteristic_value_is(tmp_path, of, blocks):
    study = f"""
        analyses:
          a:
            variables: {{Q: {{distribution: gumbel, loc: 1, scale: 0.2, block: 1 year, maximum_over: 50 years}}}}
            limit_state: 4 - Q
            methods: form
            partial_factors: {{Q: {{fractile: 0.98{of}}}}}
    """
    results = compute(tmp_path, study)
    characteristic = stats.gumbel_r(1, 0.2).ppf(0.98 ** (1 / blocks))
    assert results["a"].factor_Q[0] == pytest.approx(4 / characteristic)
    assert ("of: block" in results.warnings("a")) == (not of)


def test_turkstras_rule_says_where_it_is_unsafe(tmp_path):
    study = """
        analyses:
          pulses:
            variables: &loads
              R: {distribution: lognormal, mean: 8.5, cov: 0.07}
              L: {distribution: gamma, mean: 1, cov: 0.5, block: 5 years, maximum_over: 50 years}
              S: {distribution: gumbel, mean: 1.0, cov: 0.35, block: 1 year, maximum_over: 50 years}
              W: {distribution: weibull, mean: 0.6, cov: 0.6, block: 1 month, maximum_over: 50 years}
            <<: &rule {limit_state: R - L - S - W, combination: turkstra, methods: form}
          stated:
            variables: {<<: *loads, W: {distribution: gumbel, mean: 2, cov: 0.2, point_in_time: {distribution: normal, mean: 0.5, cov: 0.1}}}
            <<: *rule
    """
    results = compute(tmp_path, study)
    governing = results["pulses"].sort_values("beta").iloc[0]
    assert "by 'combination: ferry_borges_castanheta' it is 0.3" in governing.note
    assert "ferry_borges_castanheta" in results.warnings("stated")


@pytest.mark.parametrize(
    ("g", "target", "k", "status"),
    [
        ("k + s", "where(k > 4, 5.5 + 3 * s, 3)", 3, "ok"),
        ("4 + s - (k - 3)^2", "3", 2, "several_solutions"),
    ],
)
def test_a_single_factor_with_two_valleys(tmp_path, g, target, k, status):
    study = f"""
        analyses: {{a: {{grid: {{s: [-0.2, 0.2]}}, constants: {{k: 5}}, limit_state: {g} - x, {NORMAL}}}}}
        calibrations: {{c: {{analysis: a, solve: {{k: [1, 6]}}, target_beta: "{target}", check_with_auto: false}}}}
    """
    row = compute(tmp_path, study)["c"].iloc[0]
    assert (row.k, row.status) == (pytest.approx(k, abs=1e-4), status)


@pytest.mark.parametrize(
    ("g", "root"),
    [
        ("4.05 - 0.04 * where(t < 30, t, t - 30)", 26.25),  # repaired at 30 years
        ("6 - 6 * exp(-(t - 20)^2)", 20 - np.sqrt(np.log(2))),  # a narrow resonance
    ],
)
def test_the_first_root_is_found_between_the_points_of_a_rough_scan(tmp_path, g, root):
    study = f"""
        analyses: {{a: {{constants: {{t: 1}}, limit_state: "{g} - x", {NORMAL}}}}}
        calibrations: {{c: {{analysis: a, solve: {{t: [1, 100]}}, target_beta: 3, check_with_auto: false}}}}
    """
    row = compute(tmp_path, study)["c"].iloc[0]
    assert (row.t, row.status) == (pytest.approx(root), "several_solutions")


def test_a_constant_keeps_its_unit_when_it_is_solved_or_varied(tmp_path):
    study = """
        inputs: {m: {rows: [{scatter: 10}], units: {scatter: "%"}}}
        analyses:
          stated: &analysis
            constants: {V: 10}
            units: {V: "%"}
            variables: {R: {distribution: normal, mean: 10, cov: V}}
            limit_state: R - 6
            methods: form
            sensitivities: true
          from_a_column: {<<: *analysis, cases: m, constants: {V: scatter}, units: {}}
        calibrations:
          c: &calibration {analysis: stated, solve: {V: [1, 50]}, target_beta: 2.5, check_with_auto: false}
          d: {<<: *calibration, analysis: from_a_column}
    """
    results = compute(tmp_path, study)  # beta = 40 / V
    assert [results[name].V[0] for name in "cd"] == pytest.approx([16, 16])
    assert results["c.cases"].beta_before[0] == pytest.approx(4)
    assert results["from_a_column"].dbeta_d_V[0] == pytest.approx(-0.4)


@pytest.mark.parametrize(
    ("step", "note"), [(1, "rounded, beta lies 0.30 below the target"), (0.1, "")]
)
def test_a_rounded_root_says_what_it_loses(tmp_path, step, note):
    study = f"""
        analyses: {{a: {{constants: {{z: 1}}, variables: {{x: {{distribution: normal, mean: 0, std: 1}}}}, limit_state: z - x}}}}
        calibrations: {{c: {{analysis: a, solve: {{z: [1, 6]}}, target_beta: 3.3, round: {step}}}}}
    """
    assert compute(tmp_path, study)["c"].note[0] == note
