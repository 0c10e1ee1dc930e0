"""Predictive fits, against EN 1990's tables, closed forms and independent quadratures."""

import numpy as np
import pytest
from scipy import special, stats
from support import compute, refusal

CORES = [34.2, 38.9, 41.5, 36.1, 44.0]  # made up
SIZES = [1, 2, 3, 4, 5, 6, 8, 10, 20, 30]
#: EN 1990:2002, tables D1 and D2, as other works quote them.
D1_KNOWN = [2.31, 2.01, 1.89, 1.83, 1.80, 1.77, 1.74, 1.72, 1.68, 1.67]
D1_UNKNOWN = [3.37, 2.63, 2.33, 2.18, 2.00, 1.92, 1.76, 1.73]
D2_KNOWN = [4.36, 3.77, 3.56, 3.44, 3.37, 3.33, 3.27, 3.23, 3.16, 3.13]
D2_UNKNOWN = [11.40, 7.85, 6.36, 5.07, 4.51, 3.64, 3.44]


def study(keys, values=CORES, rest="", unit="MPa"):
    rows = ", ".join(f"{{f: {value}}}" for value in values)
    return (
        f"inputs:\n  tests: {{rows: [{rows}], units: {{f: {unit}}}}}\n"
        f"fits:\n  cores: {{data: tests, column: f, {keys}}}\n{rest}"
    )


def analysis(variables, limit_state, method="integration"):
    return f"analyses:\n  member: {{variables: {{{variables}}}, limit_state: {limit_state}, methods: {method}}}\n"


MEMBER = analysis("R: {fit: cores}, S: {distribution: lognormal, mean: 18, cov: 0.15}", "R - S")


@pytest.mark.parametrize(
    ("keys", "value", "pf"),
    [
        ("", 30.57176, 1.629352e-3),
        (", prior: jcss_ready_mixed_c25", 31.44055, 8.255731e-5),
        (", prior: {mu: 3.65, n: 3, sigma: 0.12, dof: 10}", 31.44055, 8.255731e-5),
    ],
)
def test_five_cores(tmp_path, keys, value, pf):
    keys = f"distributions: lognormal, fractiles: [0.05], predictive: true{keys}"
    results = compute(tmp_path, study(keys, rest=MEMBER))
    assert results["cores.fractiles"].value[0] == pytest.approx(value, rel=1e-6)
    assert results["member"].pf[0] == pytest.approx(pf, rel=1e-4)
    assert results.warnings("member") == ""


def test_a_plain_fit_to_few_values_is_warned_of_unless_it_is_meant(tmp_path):
    warned = compute(tmp_path, study("distributions: lognormal", rest=MEMBER))
    assert "a fit to 5 values as exact" in warned.warnings("member")
    assert "'predictive: true'" in warned.warnings("member")
    meant = compute(tmp_path, study("distributions: lognormal, predictive: false", rest=MEMBER))
    assert meant.warnings("member") == ""


def test_the_factors_are_those_of_en_1990(tmp_path):
    rows = [f"{{n: {n}, f: {20 + i % 3}}}" for n in SIZES for i in range(n)]
    common = "data: tests, column: f, by: n, distributions: normal, predictive: true, fractiles: [0.05, 0.001]"
    results = compute(
        tmp_path,
        f"inputs:\n  tests: {{rows: [{', '.join(rows)}]}}\n"
        f"fits:\n  known: {{{common}, known_cov: 0.1}}\n  unknown: {{{common}}}\n",
    )
    known, unknown = (results[f"{name}.fractiles"] for name in ("known", "unknown"))
    assert list(known.k_n[0::2]) == pytest.approx(D1_KNOWN, abs=0.017)
    assert list(known.k_n[1::2]) == pytest.approx(D2_KNOWN, abs=0.025)
    assert list(unknown.k_n[4::2]) == pytest.approx(D1_UNKNOWN, abs=0.012)
    assert list(unknown.k_n[7::2]) == pytest.approx(D2_UNKNOWN, abs=0.03)
    assert known.value[0] == pytest.approx(20 * (1 - 0.1 * 1.644854 * 2**0.5))
    assert list(results["unknown"].status[:2]) == ["too_few_values", "ok"]


def test_a_summary_predicts_as_its_values_do(tmp_path):
    text = "fits:\n  cores: {summary: {n: 5, mean: 40, std: 4}, distributions: normal, predictive: true}\n"
    results = compute(tmp_path, text + analysis("R: {fit: cores}", "R - 20", "form"))
    assert results["member"].pf[0] == pytest.approx(stats.t.cdf(-5 / 1.2**0.5, 4), rel=1e-5)


def posterior_on_a_grid(peer, y, censored=0):
    """Locations, scales and their weights under the prior 1 / scale, by brute force."""
    scale = np.std(y) * np.exp(np.linspace(-3, 6, 300))[:, None]
    loc = np.mean(y) + scale * np.linspace(-12, 12, 300)
    terms = [peer.logpdf(each, loc, scale) for each in y]
    log_weights = sum(terms) + censored * peer.logsf(max(y), loc, scale) + np.log(scale)
    return loc, scale, special.softmax(log_weights)


@pytest.mark.parametrize(
    ("family", "peer", "axis"),
    [
        ("weibull", stats.gumbel_l, np.log),
        ("frechet", stats.gumbel_r, np.log),
        ("gumbel", stats.gumbel_r, np.array),
        ("gumbel_min", stats.gumbel_l, np.array),
    ],
)
def test_extreme_families_agree_with_a_grid_over_the_parameters(tmp_path, family, peer, axis):
    keys = f"distributions: {family}, predictive: true, fractiles: [0.001, 0.05, 0.99]"
    results = compute(tmp_path, study(keys, rest=analysis("R: {fit: cores}", "R - 15", "form")))
    loc, scale, weights = posterior_on_a_grid(peer, axis(CORES))
    values = [*results["cores.fractiles"].value, 15]
    below = [(weights * peer.cdf(axis(value), loc, scale)).sum() for value in values]
    assert below == pytest.approx([0.001, 0.05, 0.99, results["member"].pf[0]], rel=1e-3)


def test_a_lower_tail_is_predicted_with_the_rest_censored(tmp_path):
    keys = "distributions: weibull, predictive: true, lower_tail: 5, fractiles: [0.05]"
    results = compute(tmp_path, study(keys, [*CORES, 50, 60, 90]))
    loc, scale, weights = posterior_on_a_grid(stats.gumbel_l, np.log(CORES), censored=3)
    below = stats.gumbel_l.cdf(np.log(results["cores.fractiles"].value[0]), loc, scale)
    assert (weights * below).sum() == pytest.approx(0.05, rel=1e-3)


def test_tests_that_contradict_the_prior_are_noted(tmp_path):
    keys = "distributions: lognormal, predictive: true, prior: jcss_precast_c55"
    assert "mean contradicts the prior" in compute(tmp_path, study(keys))["cores"].note[0]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("distributions: gamma, predictive: true", "cannot be predictive"),
        ("distributions: normal, known_cov: 0.1", "needs 'predictive: true'"),
        ("distributions: normal, predictive: true, known_cov: 10", "between 0 and 1"),
        ("distributions: weibull, predictive: true, known_cov: 0.1", "normal and lognormal alone"),
        ("distributions: normal, predictive: true, prior: jcss_precast_c25", "[lognormal]"),
        ("distributions: lognormal, predictive: true, prior: jcss_precast_c15", "a prior's name"),
        ("distributions: lognormal, predictive: true, prior: jcss_precast_c25", "in MPa, but"),
        ("distributions: normal, predictive: true, censored: f > 42", "only weibull"),
        ("distributions: normal, predictive: true, method: moments", "its own estimator"),
    ],
)
def test_what_has_no_prediction_is_refused(tmp_path, keys, words):
    assert words in refusal(tmp_path, study(keys, unit="ksi"))


def test_a_prediction_that_is_lost_on_the_way_is_warned_of(tmp_path):
    rest = """analyses:
      bars: {grid: {bar: [1, 2]}, variables: {R: {fit: cores}}, limit_state: R - 22, methods: form}
      moments: {cases: cores, variables: {R: {distribution: normal, mean: mean, std: std}}, limit_state: R - 22, methods: form}
derived:
  passed: {model: table, from: bars}
systems:
  both: {components: passed, structure: parallel}
"""
    results = compute(tmp_path, study("distributions: normal, predictive: true", rest=rest))
    assert "share its unknown mean" in results.warnings("both")
    assert "as exact" in results.warnings("moments")


def test_a_predictive_load_has_the_fractile_of_its_block(tmp_path):
    rest = analysis("Q: {fit: cores, maximum_over: 9 years}", "70 - Q", "form").replace(
        "methods:", "partial_factors: {Q: {fractile: 0.98, of: block}}, methods:"
    )
    results = compute(
        tmp_path, study("distributions: normal, predictive: true, block: 1 year", rest=rest)
    )
    expected = stats.t(4, np.mean(CORES), np.std(CORES, ddof=1) * 1.2**0.5).ppf(0.98)
    assert results["member"].xk_Q[0] == pytest.approx(expected)
