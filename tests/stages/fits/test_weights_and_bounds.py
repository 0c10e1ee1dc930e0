"""Studies whose fits have weights, classes, detection limits or fixed parameters. All is made up."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import compute, refusal

X = np.array([31, 36, 39, 42, 44, 46, 48, 50, 52, 55, 61, 70.0])
VALUES = [{"x": x} for x in X.tolist()]
COUNTS = [4, 17, 30, 0, 12, 5, 2]
CLASSES = [{"x": i, "top": i + 1, "count": count} for i, count in enumerate(COUNTS)]
IN_CLASSES = {"censored_up_to": "top", "weight": "count"}


def study(rows, keys, units=None, **sections):
    fit = {"data": "d", "column": "x", "distributions": "weibull"} | keys
    table = {"rows": rows, "units": units or {}}
    return json.dumps({"inputs": {"d": table}, "fits": {"f": fit}, **sections})


def analysis(limit_state, **keys):
    return {"a": {"variables": {"R": {"fit": "f"}}, "limit_state": limit_state, "methods": "form"} | keys}  # fmt: skip


@pytest.mark.parametrize(
    "keys",
    [
        {"distributions": ["weibull", "lognormal"], "censored": "x > 6"},
        {"distributions": "gumbel", "method": "lmoments"},
        {"lower_tail": 0.4},
        {"distributions": "exponential", "threshold": 3, "block": "1 day", "return_periods": "1 year"},
        {"distributions": ["weibull", "normal"], "predictive": True},
    ],
    ids=["censored", "lmoments", "lower_tail", "threshold", "predictive"],
)  # fmt: skip
def test_a_weight_is_so_many_rows(tmp_path, keys):
    keys = keys | {"column": "x + 0.5", "fractiles": [0.9]}
    repeated = [{"x": row["x"]} for row in CLASSES for _ in range(row["count"])]
    by_rows = compute(tmp_path / "rows", study(repeated, keys))
    by_weights = compute(tmp_path / "weights", study(CLASSES, keys | {"weight": "count"}))
    for name in ["f", "f.fractiles"] + ["f.return_levels"] * ("block" in keys):
        pd.testing.assert_frame_equal(by_weights[name], by_rows[name], rtol=1e-5)


def test_an_unread_count_is_pointed_to_weight(tmp_path):
    assert "give 'weight: count'" in compute(tmp_path, study(CLASSES, {"column": "top"})).warnings("f")  # fmt: skip


def test_a_histogram_with_open_classes_against_scipy(tmp_path):
    rows = [row | {"top": 10 * row["top"]} for row in CLASSES]
    keys = IN_CLASSES | {"left_censored": "x == 0", "censored": "x == 6", "block": "1 year"}
    text = study(rows, keys | {"distributions": "gumbel"}, {"x": "cm", "top": "mm"})
    results = compute(tmp_path, text, report=True)
    lower = np.repeat([-np.inf, 1, 2, 3, 4, 5, 6], COUNTS)
    upper = np.repeat([1, 2, 3, 4, 5, 6, np.inf], COUNTS)
    expected = stats.gumbel_r.fit(stats.CensoredData.interval_censored(lower, upper))
    row = results["f"].iloc[0]
    assert [row["loc"], row.scale] == pytest.approx(expected, rel=1e-4)
    assert [row.n, row.n_censored, row.n_left_censored, row.n_interval_censored] == [70, 2, 4, 64]
    assert np.isnan([row.anderson_darling, row.kolmogorov_smirnov]).all()
    assert (results.folder / "figures/f.fit1.svg").exists()


def test_classes_over_a_threshold_are_geometric(tmp_path):
    keys = IN_CLASSES | {"distributions": "exponential", "threshold": 4, "censored": "x == 6"}
    row = compute(tmp_path, study(CLASSES, keys))["f"].iloc[0]
    passed, ended = 5 + 2 * 2, 12 + 5
    assert row["mean"] == pytest.approx(4 - 1 / np.log(passed / (passed + ended)))
    assert row.rate == pytest.approx(19 / 70)


def test_a_fixed_start_reaches_the_tables_and_an_analysis(tmp_path):
    rows = [row | {"site": site, "least": least} for site, least in (("a", 25), ("b", -5)) for row in VALUES]  # fmt: skip
    keys = {"by": "site", "distributions": "lognormal", "fixed": {"loc": "least"}}
    keys |= {"fractiles": [0.05], "block": "1 year", "return_periods": "1 year"}
    analyses = analysis("R - 28", grid={"site": ["a", "b"]})
    results = compute(tmp_path, study(rows, keys, analyses=analyses), report=True)
    for i, least in enumerate([25, -5]):
        logs = np.log(X - least)
        expected = stats.lognorm(logs.std(), least, np.exp(logs.mean()))
        row, fractile = results["f"].iloc[i], results["f.fractiles"].iloc[i]
        assert [row["loc"], row["mean"]] == pytest.approx([least, expected.mean()])
        assert row.aic == pytest.approx(4 - 2 * expected.logpdf(X).sum())
        assert row.kolmogorov_smirnov == pytest.approx(stats.kstest(X, expected.cdf).statistic)
        k = stats.nct.ppf(0.025, 11, stats.norm.ppf(0.05) * 12**0.5) / 12**0.5
        low = least + np.exp(logs.mean() + k * logs.std(ddof=1))
        assert [fractile.value, fractile.value_low] == pytest.approx([expected.ppf(0.05), low])
        assert results["f.return_levels"].maximum_mean[i] == pytest.approx(expected.mean())
        assert results["a"].pf[i] == pytest.approx(expected.cdf(28), rel=1e-5)


@pytest.mark.parametrize(
    "keys",
    [{"fixed": {"shape": 2, "loc": 25}}, {"distributions": "rayleigh", "fixed": {"loc": 25}}],
    ids=["weibull", "rayleigh"],
)
def test_the_bootstrap_holds_what_the_fit_held(tmp_path, keys):
    analyses = analysis("R - 26", uncertainty={"bootstrap": 4000, "confidence": 0.9})
    row = compute(tmp_path, study(VALUES, keys, analyses=analyses))["a"].iloc[0]
    hazards = stats.chi2(24).ppf([0.95, 0.05]) / (2 * np.sum((X - 25) ** 2))
    expected = stats.norm.isf(-np.expm1(-hazards))
    assert [row.beta_low, row.beta_high] == pytest.approx(expected, abs=0.012)


def test_values_below_a_limit_do_not_count_as_tests(tmp_path):
    keys = {"column": "max(x, 40)", "left_censored": "x < 40"}
    results = compute(tmp_path, study(VALUES, keys, analyses=analysis("R - 20")), report=True)
    assert "a fit to 9 values as exact" in results.warnings("a")


TIMBER = {"model": "timber_resistance", "fit": "f", "property": "bending", "wood": "softwood", "omega": 1, "durations": "snow"}  # fmt: skip
REFUSED = {
    "must be whole": study(CLASSES, {"weight": "count / 70"}),
    "at least 0": study(CLASSES, {"weight": "count - 1"}),
    "a normal has no 'shape'": study(VALUES, {"distributions": ["weibull", "normal"], "fixed": {"shape": 2}}),
    "least value of some": study(VALUES, {"distributions": ["weibull", "gumbel"], "fixed": {"loc": 2}}),
    "leaves nothing": study(VALUES, {"fixed": {"shape": 2, "scale": 50}}),
    "by moments cannot hold": study(VALUES, {"fixed": {"shape": 2}, "method": "moments"}),
    "must be above zero": study(VALUES, {"fixed": {"shape": 0}}),
    "must be above its 'loc', but it is 31": study(VALUES, {"fixed": {"loc": 31}}),
    "'loc' is the threshold": study(VALUES, {"distributions": "gpd", "threshold": 40, "fixed": {"loc": 2}}),
    "holds no parameter": study(VALUES, {"fixed": {"loc": 2}, "predictive": True}),
    "cannot take such values": study(CLASSES, IN_CLASSES | {"predictive": True}),
    "no order to count by": study(CLASSES, IN_CLASSES | {"lower_tail": 0.5}),
    "need 'method: mle'": study(CLASSES, IN_CLASSES | {"method": "probability_paper"}),
    "either side of the threshold": study(CLASSES, IN_CLASSES | {"distributions": "gpd", "threshold": 2.5}),
    "cannot end below its start": study(CLASSES, {"censored_up_to": "x - 1"}),
    "has no upper end": study([*CLASSES, {"x": 7, "count": 1}], IN_CLASSES),
    "cannot be both": study(VALUES, {"censored": "x > 40", "left_censored": "x < 50"}),
    "bootstrap cannot repeat 'f'": study(CLASSES, IN_CLASSES, analyses=analysis("R - 0.1", uncertainty={"bootstrap": 100})),
    "Weibull starts at zero": study(VALUES, {"fixed": {"loc": 2}}, derived={"t": TIMBER}),
}  # fmt: skip


@pytest.mark.parametrize("words", REFUSED)
def test_refusals(tmp_path, words):
    assert words in refusal(tmp_path, REFUSED[words])
