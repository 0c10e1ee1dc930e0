import numpy as np
import pytest
from scipy import optimize, stats
from support import compute, refusal

from reliab import fit

STRENGTHS = [31, 36, 39, 42, 44, 46, 48, 50, 52, 55]


def parameters(*arguments, **options):
    return {k: float(v) for k, v in fit(*arguments, **options).distribution.parameters().items()}


def csv(**columns):
    rows = zip(*columns.values(), strict=True)
    return "\n".join([",".join(columns), *(",".join(map(str, row)) for row in rows)])


def fitted(folder, keys, **columns):
    study = f"inputs: {{d: d.csv}}\nfits: {{f: {{data: d, column: x, {keys}}}}}"
    return compute(folder, study, {"d.csv": csv(**columns)})


def test_the_location_stays_at_zero():
    assert parameters("weibull", STRENGTHS) == pytest.approx(
        {"shape": 7.4686, "scale": 47.274}, rel=1e-5
    )
    assert parameters("gamma", STRENGTHS) == pytest.approx(
        {"shape": 36.802, "scale": 1.20374}, rel=1e-5
    )


def test_a_negative_log_mean():
    found = parameters("lognormal", [0.4, 0.5, 0.6, 0.7, 0.8])
    assert found == pytest.approx({"mu_log": -0.540016, "sigma_log": 0.244911}, abs=1e-6)


def test_heavy_censoring_and_the_lower_tail(tmp_path):
    expected = pytest.approx([7.40559, 41.8179], rel=2e-6)
    found = parameters("weibull", [20, 23, 25, 27, 28] + [28] * 95, censored=[0] * 5 + [1] * 95)
    assert [found["shape"], found["scale"]] == expected
    values = [20, 23, 25, 27, 28, *range(30, 125)]
    for keys in ("lower_tail: 5", "lower_tail: 0.05"):
        row = fitted(tmp_path, f"distributions: weibull, {keys}", x=values)["f"].iloc[0]
        assert ([row["shape"], row.scale], row.n_censored) == (expected, 95)


@pytest.mark.parametrize("shape", [-0.4, -0.1, 0.0, 0.3, 0.7])
def test_the_gev_optimum_is_reached_at_any_magnitude(shape):
    sample = stats.genextreme(-shape, 4, 0.2).rvs(65, random_state=3)
    peer = optimize.minimize(
        lambda t: -stats.genextreme.logpdf(sample, -t[2], t[0], t[1]).clip(-1e6).sum(),
        [4, 0.2, shape],
        method="Nelder-Mead",
        options={"xatol": 1e-9, "fatol": 1e-12},
    ).x
    for scale, shift in ((1, 0), (1e3, 0), (1e9, 0), (1e-9, 0), (1, 1e5)):
        found = parameters("gev", sample * scale + shift)
        assert [
            (found["loc"] - shift) / scale,
            found["scale"] / scale,
            found["shape"],
        ] == pytest.approx(peer, abs=2e-5)


def test_a_likelihood_without_a_maximum_is_no_fit():
    assert fit("gev", [1, 9.9, 9.99, 9.999, 10]).status == "not_converged"


TRUE = {
    "normal": (stats.norm(5, 2), {"mean": 5, "std": 2}),
    "lognormal": (stats.lognorm(0.3, scale=np.e), {"mu_log": 1, "sigma_log": 0.3}),
    "gumbel": (stats.gumbel_r(10, 2), {"loc": 10, "scale": 2}),
    "weibull": (stats.weibull_min(5, scale=40), {"scale": 40, "shape": 5}),
    "frechet": (stats.invweibull(9, scale=3), {"scale": 3, "shape": 9}),
    "uniform": (stats.uniform(2, 3), {"lower": 2, "upper": 5}),
    "gamma": (stats.gamma(4, scale=2), {"shape": 4, "scale": 2}),
    "gev": (stats.genextreme(0.2, 10, 2), {"loc": 10, "scale": 2, "shape": -0.2}),
    "exponential": (stats.expon(scale=3), {"mean": 3, "loc": 0}),
    "rayleigh": (stats.rayleigh(scale=3), {"scale": 3, "loc": 0}),
    "gpd": (stats.genpareto(-0.2, 30, 7), {"loc": 30, "scale": 7, "shape": -0.2}),
}


@pytest.mark.parametrize("name", TRUE)
def test_every_estimator_recovers_the_parameters(name):
    peer, expected = TRUE[name]
    sample = peer.ppf((np.arange(5000) + 0.5) / 5000)
    for method in ["mle", "moments", "lmoments"] + ["probability_paper"] * (name in list(TRUE)[:6]):
        found = parameters(name, sample, method=method, threshold=30 if name == "gpd" else None)
        assert found == pytest.approx(expected, rel=0.012), method


def test_probability_paper_is_a_regression_on_the_plotting_positions():
    slope, intercept = np.polyfit(-np.log(-np.log(np.arange(1, 11) / 11)), STRENGTHS, 1)
    assert parameters("gumbel", STRENGTHS, method="probability_paper") == pytest.approx(
        {"loc": intercept, "scale": slope}
    )


def test_statistics_and_selection_by_group(tmp_path):
    a, b = (
        stats.norm(50, 9).rvs(300, random_state=1),
        stats.gumbel_r(40, 8).rvs(300, random_state=2),
    )
    table = fitted(
        tmp_path, "distributions: [normal, gumbel], by: g", x=[*a, *b], g=["a"] * 300 + ["b"] * 300
    )["f"]
    assert table[table.selected].distribution.tolist() == ["normal", "gumbel"]
    row, peer = table.iloc[0], stats.norm(a.mean(), a.std())
    assert row.aic == pytest.approx(4 - 2 * peer.logpdf(a).sum())
    assert row.kolmogorov_smirnov == pytest.approx(stats.kstest(a, peer.cdf).statistic)
    known = {"loc": a.mean(), "scale": a.std()}
    assert row.anderson_darling == pytest.approx(
        stats.goodness_of_fit(stats.norm, a, known_params=known, n_mc_samples=1).statistic
    )
    assert (row.se_mean, row.se_std) == pytest.approx(
        (a.std() / 300**0.5, a.std() / 600**0.5), rel=1e-5
    )
    assert "poor fit" in table.note[2]


def test_profile_interval_of_a_return_level(tmp_path):
    sample = stats.genextreme(-0.05, 4, 0.2).rvs(65, random_state=5)
    results = fitted(
        tmp_path, "distributions: gev, block: 1 year, return_periods: 100 years", x=sample
    )
    row, level = results["f"].iloc[0], results["f.return_levels"].iloc[0]
    assert level.level == pytest.approx(
        stats.genextreme.isf(0.01, -row["shape"], row["loc"], row.scale)
    )
    for end in (level.level_low, level.level_high):

        def negative(t, end=end):
            loc = end - stats.genextreme.isf(0.01, -t[1], 0, t[0])
            return -stats.genextreme.logpdf(sample, -t[1], loc, t[0]).clip(-1e6).sum()

        best = optimize.minimize(
            negative, [0.2, 0.1], method="Nelder-Mead", options={"xatol": 1e-7, "fatol": 1e-9}
        )
        assert 2 * (row.loglik + best.fun) == pytest.approx(stats.chi2.ppf(0.95, 1), abs=2e-3)


def test_a_summary_gives_the_exact_interval_of_a_normal_fractile(tmp_path):
    study = "fits: {f: {summary: {n: 10, mean: 50, std: 5}, distributions: normal, fractiles: 0.05, confidence: 0.5}}"
    row = compute(tmp_path, study)["f.fractiles"].iloc[0]
    k = stats.nct.ppf([0.75, 0.25], 9, stats.norm.isf(0.05) * 10**0.5) / 10**0.5
    assert [row.value_low, row.value_high] == pytest.approx(50 - 5 * k)


def test_peaks_over_a_threshold_feed_a_maximum(tmp_path):
    values = stats.expon(scale=10).rvs(4000, random_state=1)
    study = """
        inputs: {d: d.csv}
        fits:
          f: {data: d, column: x, distributions: gpd, threshold: 30, block: 1 day, return_periods: 100 years}
        analyses:
          a: {variables: {Q: {fit: f, maximum_over: 50 years}}, limit_state: 150 - Q, methods: form}
    """
    results, over = compute(tmp_path, study, {"d.csv": csv(x=values)}), values[values > 30]
    shape, _, scale = stats.genpareto.fit(over, floc=30)
    peer, rate = stats.genpareto(shape, 30, scale), len(over) / 4000
    assert results["f.return_levels"].level[0] == pytest.approx(
        peer.isf(1 / 36525 / rate), rel=1e-3
    )
    assert results["a"].pf[0] == pytest.approx(
        1 - (1 - rate * peer.sf(150)) ** (50 * 365.25), rel=0.01
    )


@pytest.mark.parametrize(
    ("values", "keys", "warning"),
    [
        (STRENGTHS, "distributions: normal", "only 10 values"),
        (
            stats.norm.rvs(size=80, random_state=1) + np.arange(80) / 30,
            "distributions: normal, block: 1 year",
            "rise with time",
        ),
        (stats.genextreme(-0.6).rvs(200, random_state=1), "distributions: gev", "very heavy"),
        (stats.genextreme(0.45).rvs(200, random_state=1), "distributions: gev", "tail ends"),
    ],
)
def test_warnings(tmp_path, values, keys, warning):
    assert warning in fitted(tmp_path, keys, x=values)["f"].note[0]


def test_incomplete_blocks_are_left_out_and_counted(tmp_path):
    row = fitted(
        tmp_path, "distributions: normal", x=[*STRENGTHS, 1], complete=["true"] * 10 + ["false"]
    )["f"].iloc[0]
    assert (row.n, row.n_incomplete, row["mean"]) == (10, 1, pytest.approx(44.3))


def test_a_group_that_cannot_be_fitted_does_not_stop_the_others(tmp_path):
    study = """
        inputs: {d: d.csv}
        fits: {f: {data: d, column: x, by: g, distributions: normal, method: moments}}
        analyses:
          a: {grid: {g: [b, a]}, variables: {R: {fit: f}}, limit_state: R - 20, methods: form}
    """
    table = compute(tmp_path, study, {"d.csv": csv(x=[*STRENGTHS, 5], g=["a"] * 10 + ["b"])})["a"]
    assert table.status.tolist() == ["missing_input", "ok"]
    assert table.beta[1] == pytest.approx(24.3 / np.std(STRENGTHS, ddof=1))


def test_a_zero_strength_is_refused_by_its_row(tmp_path):
    study = "inputs: {d: d.csv}\nfits: {f: {data: d, column: x, distributions: weibull}}"
    assert "d.csv, row 4" in refusal(tmp_path, study, {"d.csv": csv(x=[31, 36, 0, 42])})


def test_days_cannot_be_taken_for_years(tmp_path):
    study = """
        fits: {f: {summary: {n: 298, mean: 241, std: 25}, distributions: gumbel}}
        analyses: {a: {variables: {Q: {fit: f, maximum_over: 75 years}}, limit_state: 500 - Q}}
    """
    assert "without 'block'" in refusal(tmp_path, study)
