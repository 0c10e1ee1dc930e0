"""A stated confidence holds, and an empty end means unbounded."""

import numpy as np
import pytest
from scipy import integrate, optimize, special, stats
from support import compute

from reliab.fitting.confidence import Intervals, from_data, from_summary
from reliab.fitting.fit import fit_sample
from reliab.fitting.resampling import percentiles, plausible
from reliab.fitting.sample import Sample, lowest


def numbers(text):
    return np.array(text.split(), float)


STRENGTHS = numbers("31 36 39 42 44 46 48 50 52 55")
HEAVY = numbers("126.2 126.8 91.7 73.8 51.5 81.2 83.1 50.1 50.7 369.6 104.9 69.8 85.2 203.1 149.8 ")
BOUNDED = numbers(
    "127.2 76 82.6 -7.1 83.9 98.4 123.8 122.3 76.8 134 63.8 112.4 60.2 82.8 46.4 115.5 112.9 "
    "57.8 91.3 70.9 88.9 93.1 52.7 116.1 72.7 85.8 42.4 3.9 64.6 78 "
)
FAILURES = numbers(
    "0.1 0.1 0.15 0.6 0.8 0.8 1.2 2.5 3 4 4 6 10 10 12.5 20 20 43 43 48 48 54 74 84 94 168 263 593 "
)
METHODS = ["mle", "moments", "lmoments", "probability_paper"]


def ends(name, sample, p, confidence=0.9, method="mle"):
    sample = sample if isinstance(sample, Sample) else Sample.of(sample)
    fitted, u = fit_sample(name, sample, method).distribution, special.ndtri([p])
    with np.errstate(all="ignore"):
        return from_data(fitted, sample, method, u, confidence, np.random.default_rng(1)).ends[:, 0]


def side_table(folder, side, values, keys):
    study = f"inputs: {{d: d.csv}}\nfits: {{f: {{data: d, column: x, {keys}}}}}"
    return compute(folder, study, {"d.csv": "\n".join(["x", *map(str, values)])})[f"f.{side}"]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("n", [5, 10])
def test_normal_and_lognormal_bounds_are_the_noncentral_t_s(n, method):
    k = stats.nct.ppf([0.75, 0.25], n - 1, stats.norm.isf(0.05) * n**0.5) / n**0.5
    x, y = STRENGTHS[:n], np.log(STRENGTHS[:n])
    assert ends("normal", x, 0.05, 0.5, method) == pytest.approx(x.mean() - k * x.std(ddof=1))
    expected = np.exp(y.mean() - k * y.std(ddof=1))
    assert ends("lognormal", x, 0.05, 0.5, method) == pytest.approx(expected)


@pytest.mark.parametrize("failures", [1, 5, 10])
def test_exponential_and_rayleigh_bounds_are_the_chi_square_s(failures):
    sample = lowest(Sample.of(STRENGTHS), failures)
    chi2, hazard = stats.chi2.ppf([0.95, 0.05], 2 * failures), -np.log(0.95)
    x = sample.values
    assert ends("exponential", sample, 0.05) == pytest.approx(2 * x.sum() / chi2 * hazard)
    assert ends("rayleigh", sample, 0.05) == pytest.approx(
        (2 * np.sum(x**2) / chi2 * hazard) ** 0.5
    )


def lawless(y, failures, p, level):
    """A bound of the p fractile of a Gumbel distribution of minima, as one integral over 1/scale.

    The sorted values after the first ``failures`` are censored.
    """
    centre, spread = y[failures - 1], y[:failures].std()
    a = (y - centre) / spread

    def log_weight(z):
        total = special.logsumexp(a * z)
        return (failures - 2) * np.log(z) + z * a[:failures].sum() - failures * total

    peak = optimize.minimize_scalar(lambda z: -log_weight(z), bounds=(1e-3, 9)).x
    z = peak * np.exp(np.linspace(-12, 5, 401) / failures**0.5)
    logs = np.array([log_weight(each) for each in z])
    weights, sums = z * np.exp(logs - logs.max()), np.array([np.exp(a * each).sum() for each in z])

    def confidence(t):
        # Given z, the summed hazards are a gamma variable.
        below = special.gammaincc(failures, -np.log1p(-p) * sums * np.exp(np.minimum(-t * z, 600)))
        return integrate.trapezoid(weights * below) / integrate.trapezoid(weights)

    return centre + spread * optimize.brentq(lambda t: confidence(t) - level, -99, 99)


@pytest.mark.parametrize(("n", "failures"), [(5, 5), (10, 10), (10, 4), (2000, 60), (2000, 2000)])
def test_weibull_bounds_are_lawless_s(n, failures):
    sample = lowest(Sample.of(stats.weibull_min(5).rvs(n, random_state=1)), failures)
    y = np.log(sample.values[:, 0])
    expected = [lawless(y, failures, 0.05, level) for level in (0.05, 0.95)]
    found = np.log(ends("weibull", sample, 0.05))
    assert found == pytest.approx(expected, abs=1e-3 * np.ptp(expected))


@pytest.mark.parametrize("method", METHODS)
def test_gumbel_and_frechet_bounds_are_lawless_s_by_any_estimator(method):
    for name, y, back in (("gumbel", STRENGTHS, np.array), ("frechet", np.log(STRENGTHS), np.exp)):
        expected = back([-lawless(-y[::-1], 10, 0.02, level) for level in (0.95, 0.05)])
        assert ends(name, STRENGTHS, 0.98, method=method) == pytest.approx(expected, rel=1e-4)


def test_uniform_bounds_are_those_of_the_simulated_pivot():
    x = np.random.default_rng(1).random((200_000, 5))
    pivot = np.quantile((0.05 - x.min(axis=1)) / np.ptp(x, axis=1), [0.05, 0.95])
    assert ends("uniform", STRENGTHS[:5], 0.05) == pytest.approx(31 + 13 * pivot, abs=0.2)


@pytest.mark.parametrize(
    ("name", "truth", "stop"),
    [("gamma", stats.gamma(3), 1), ("lognormal", stats.lognorm(0.5), 0.7)],
)
def test_75_percent_bounds_without_a_pivot_cover_at_five_values(name, truth, stop):
    found = []
    for x in truth.rvs((100, 5), random_state=1):
        sample = Sample.of(np.minimum(x, truth.ppf(stop)), x > truth.ppf(stop))
        found += [ends(name, sample, 0.05, 0.5)] if sample.failures else []
    above = (np.array(found) > truth.ppf(0.05)).mean(axis=0)
    assert above == pytest.approx([0.25, 0.75], abs=0.09)  # the count's own std is 0.043


def test_a_weibull_summary_s_shapes_are_those_that_its_cov_does_not_reject():
    fitted = fit_sample("weibull", Sample.of(numbers("2 5 9 14 30")), "moments").distribution
    shapes = plausible(fitted, 5, 0, "moments", 20_000, np.random.default_rng(1)).shape
    cov = stats.variation([2, 5, 9, 14, 30], ddof=1)
    for level in (0.05, 0.95):
        x = stats.weibull_min(np.quantile(shapes, level)).rvs((40_000, 5), random_state=2)
        assert np.mean(stats.variation(x, axis=1, ddof=1) < cov) == pytest.approx(level, abs=0.007)


def test_a_gumbel_summary_has_the_bounds_of_its_simulated_pivot():
    x = stats.gumbel_r.rvs(size=(200_000, 10), random_state=1)
    pivot = (stats.gumbel_r.ppf(0.98) - x.mean(axis=1)) / x.std(axis=1, ddof=1)
    expected = STRENGTHS.mean() + STRENGTHS.std(ddof=1) * np.quantile(pivot, [0.05, 0.95])
    fitted = fit_sample("gumbel", Sample.of(STRENGTHS), "moments").distribution
    found = from_summary(fitted, 10, special.ndtri([0.98]), 0.9, np.random.default_rng(2))
    assert found.ends[:, 0] == pytest.approx(expected, rel=0.005)


def gev_deviance(x, level, blocks, shapes):
    """By two nested searches: over the shape, and over the gap to the end of the range."""

    def negative(shape, log_gap):
        gap = np.exp(log_gap)
        end = x.min() - gap if shape > 0 else max(x.max(), level) + gap
        scale = (level - end) * shape * (-np.log1p(-1 / blocks)) ** shape
        t = (shape * (x - end) / scale) ** (-1 / shape)
        return -np.sum((1 + shape) * np.log(t) - t - np.log(scale))

    def least(f, bounds):
        return optimize.minimize_scalar(f, bounds=bounds).fun

    profile = least(lambda shape: least(lambda gap: negative(shape, gap), (-12, 6)), shapes)
    return 2 * (fit_sample("gev", Sample.of(x), "mle").loglik + profile)


@pytest.mark.parametrize(
    ("x", "side", "shapes"), [(HEAVY, 1, (0.3, 3)), (BOUNDED, 0, (-1, -0.1))], ids=["high", "low"]
)
@pytest.mark.parametrize("blocks", [1000, 10_000])
def test_a_far_or_steep_end_of_a_profile_is_found(x, side, shapes, blocks):
    end = ends("gev", x, 1 - 1 / blocks, 0.95)[side]
    assert gev_deviance(x, end, blocks, shapes) == pytest.approx(stats.chi2.ppf(0.95, 1), abs=2e-3)


def test_the_median_life_of_a_test_in_which_few_failed():
    x = np.concatenate([FAILURES, np.full(4128, 1370.0)])
    sample = Sample.of(x, x == 1370)
    for median in ends("weibull", sample, 0.5, 0.95):

        def negative(k, median=median):
            hazard = np.log(2) * (x / median) ** k
            return hazard.sum() - np.log(k * hazard / x)[: len(FAILURES)].sum()

        profile = optimize.minimize_scalar(negative, bounds=(0.05, 1)).fun
        deviance = 2 * (fit_sample("weibull", sample, "mle").loglik + profile)
        assert deviance == pytest.approx(stats.chi2.ppf(0.95, 1), abs=2e-3)


def test_an_interval_that_is_not_exact_says_so(tmp_path):
    keys = "distributions: [gumbel, gev], method: lmoments, fractiles: 0.98"
    table = side_table(tmp_path, "fractiles", STRENGTHS, keys)
    assert table.note[0] == ""
    assert "approximate" in table.note[1]
    assert (table.value_low < table.value).all() and (table.value < table.value_high).all()


def test_levels_below_and_near_a_threshold_say_so(tmp_path):
    keys = "distributions: exponential, threshold: 90, block: 1 day, return_periods: "
    table = side_table(tmp_path, "return_levels", range(101), keys + "[5 days, 30 days, 50 years]")
    assert list(table.status) == ["below_threshold", "ok", "ok"]
    assert "rate of exceedance" in table.note[1]
    assert table.note[2] == ""


def test_only_an_unbounded_end_is_empty_without_a_note(tmp_path, monkeypatch):
    found = Intervals(np.array([[20, np.nan], [np.inf, 60]]))
    monkeypatch.setattr("reliab.stages.fits.candidates.from_data", lambda *_: found)
    table = side_table(
        tmp_path, "fractiles", STRENGTHS, "distributions: normal, fractiles: [0.1, 0.9]"
    )
    assert np.isnan([table.value_high[0], table.value_low[1]]).all()
    assert (list(table.status), table.note[0]) == (["ok", "no_interval"], "")
    assert "lower end could not be computed" in table.note[1]


def test_percentiles_tell_an_infinite_repeat_from_an_unknown_one():
    values = np.tile(np.arange(1.0, 100)[:, None], 3)
    values[50:, 1], values[50:, 2] = np.inf, np.nan
    low, high = percentiles(values, 0.9)
    assert low == pytest.approx([5, 5, np.nan], nan_ok=True)
    assert high == pytest.approx([95, np.inf, np.nan], nan_ok=True)
