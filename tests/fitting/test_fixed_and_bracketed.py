"""Fixed parameters, counts, and left or interval censoring, on made-up values."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, special, stats

from reliab import InputError, fit
from reliab.fitting.confidence import from_data
from reliab.fitting.intervals import standard_errors
from reliab.fitting.resampling import plausible
from reliab.fitting.sample import Sample
from reliab.fitting.turnbull import empirical_cdf

X = np.array([31, 36, 39, 42, 44, 46, 48, 50, 52, 55, 61, 70.0])


def parameters(found):
    return [float(value) for value in found.distribution.parameters().values()]


@pytest.mark.parametrize(
    ("name", "fixed", "expected"),
    [
        ("weibull", {"shape": 2}, [np.mean(X**2) ** 0.5, 2]),
        ("weibull", {"shape": 40}, [np.mean(X**40) ** (1 / 40), 40]),
        ("normal", {"mean": -40}, [-40, np.mean((X + 40) ** 2) ** 0.5]),
        ("lognormal", {"sigma_log": 0.01}, [np.log(X).mean(), 0.01]),
        ("gamma", {"shape": 300}, [300, X.mean() / 300]),
        ("gumbel", {"scale": 5}, [-5 * np.log(np.mean(np.exp(-X / 5))), 5]),
        ("gev", {"shape": 0}, [*stats.gumbel_r.fit(X), 0]),
        ("rayleigh", {"loc": 30}, [np.mean((X - 30) ** 2 / 2) ** 0.5, 30]),
    ],
)
def test_fixed_parameters_against_closed_forms(name, fixed, expected):
    assert parameters(fit(name, X, fixed=fixed)) == pytest.approx(expected, rel=1e-6)


def test_aic_and_standard_errors_are_of_the_free_parameters():
    found = fit("weibull", X, fixed={"shape": 2})
    scale = np.mean(X**2) ** 0.5
    assert found.aic == pytest.approx(2 - 2 * stats.weibull_min(2, 0, scale).logpdf(X).sum())
    errors = standard_errors(found.distribution, replace(Sample.of(X), fixed={"shape": 2}))
    assert errors == pytest.approx({"scale": scale / 2 / np.sqrt(len(X))}, rel=1e-5)


def test_with_a_fixed_shape_one_failure_among_equal_run_outs_is_enough():
    found = fit("weibull", [10] * 4, censored=[0, 1, 1, 1], fixed={"shape": 2})
    assert parameters(found) == pytest.approx([20, 2])


@pytest.mark.parametrize(
    ("name", "family", "held", "order"),
    [
        ("normal", stats.norm, {}, [0, 1]),
        ("gumbel_min", stats.gumbel_l, {}, [0, 1]),
        ("weibull", stats.weibull_min, {"floc": 0}, [2, 0]),
        ("gamma", stats.gamma, {"floc": 0}, [0, 2]),
    ],
)
@pytest.mark.filterwarnings("ignore::RuntimeWarning:scipy")
def test_every_kind_of_censoring_at_once_against_scipy(name, family, held, order):
    data = stats.CensoredData(X[3:9], left=[38] * 3, right=[53, 53, 45], interval=[[40, 50]] * 4)
    found = fit(
        name,
        [*X[3:9], 38, 53, 45, 40],
        censored=[0] * 7 + [1, 1, 0],
        left_censored=[0] * 6 + [1, 0, 0, 0],
        censored_up_to=[*X[3:9], np.nan, np.nan, np.nan, 50],
        weight=[1] * 6 + [3, 2, 1, 4],
    )
    expected = np.array(family.fit(data, **held))[order]
    assert parameters(found) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    ("name", "keys", "status"),
    [
        ("normal", {"values": [1, 2], "censored_up_to": [2, 3]}, "no_spread"),
        ("normal", {"values": [1, 2], "left_censored": [1, 1]}, "too_few_values"),
        ("normal", {"values": [1, 2], "left_censored": [1, 0], "censored": [0, 1]}, "not_converged"),
        ("gev", {"values": [1, 1, 2], "censored_up_to": [1, 2, 2], "left_censored": [1, 0, 0], "censored": [0, 0, 1]}, "not_converged"),
    ],
)  # fmt: skip
def test_classes_that_cannot_fix_the_parameters_give_no_fit(name, keys, status):
    assert fit(name, weight=[30, 50, 20][: len(keys["values"])], **keys).status == status


def test_the_interval_of_classes_ends_where_the_profile_has_fallen_enough():
    edges, counts = np.arange(5.0), np.array([3, 9, 6, 2])

    def loglik(mean, std):
        return counts @ np.log(np.diff(stats.norm.cdf(edges, mean, std)))

    found = fit("normal", edges[:-1], censored_up_to=edges[1:], weight=counts)
    sample, u = Sample.between(edges[:-1], edges[1:], counts), special.ndtri([0.95])
    intervals = from_data(found.distribution, sample, "mle", u, 0.9, None)
    for end in intervals.ends[:, 0]:
        least = optimize.minimize_scalar(lambda s, q=end: -loglik(q - u[0] * s, s), bounds=(0.4, 3))
        assert 2 * (loglik(*parameters(found)) + least.fun) == pytest.approx(2.70554, rel=1e-4)
    assert "approximate" in intervals.doubt


def test_a_quantile_that_rests_on_fixed_parameters_alone_has_no_error():
    fitted = fit("normal", X, fixed={"mean": 45}).distribution
    sample = replace(Sample.of(X), fixed={"mean": 45})
    with np.errstate(all="ignore"):
        ends = from_data(fitted, sample, "mle", np.zeros(1), 0.9, None).ends
    assert list(ends[:, 0]) == [45, 45]


def test_the_bootstrap_of_a_fixed_shape_follows_the_chi_square_pivot():
    fitted = fit("weibull", X, fixed={"shape": 2}).distribution
    others = plausible(fitted, 12, 0, "mle", 4000, np.random.default_rng(1), {"shape": 2})
    assert (others.shape == 2).all()
    assert stats.kstest(2 * np.sum(X**2) / others.scale**2, stats.chi2(24).cdf).pvalue > 0.01


def test_turnbull_s_estimate_shares_a_bound_among_the_values_below_it():
    sample = Sample.between(np.array([1, 2, -np.inf, 3, 3]), np.array([1, 2, 2, 3, np.inf]))
    points, below = empirical_cdf(sample)
    assert (list(points), list(below)) == ([1, 2, 3], pytest.approx([0.3, 0.6, 0.8], abs=1e-3))


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"fixed": {"loc": 3}}, "Subtract 'loc'"),
        ({"weight": [1, 2]}, "one number for each of the 12"),
        ({"weight": X * 1e6}, "at most 10,000,000"),
    ],
)
def test_refusals(keys, words):
    with pytest.raises(InputError, match=words):
        fit("weibull", X, **keys)


@pytest.mark.parametrize("method", ["mle", "moments", "lmoments", "probability_paper"])
def test_gumbel_min_is_the_mirror_of_gumbel(method):
    loc, scale = parameters(fit("gumbel", -X, method=method))
    assert parameters(fit("gumbel_min", X, method=method)) == pytest.approx([-loc, scale])


def test_gumbel_min_has_scipy_s_fit_and_the_mirror_of_gumbel_s_intervals():
    of_minima, of_maxima = fit("gumbel_min", X), fit("gumbel", -X)
    assert parameters(of_minima) == pytest.approx(stats.gumbel_l.fit(X))
    u = special.ndtri([0.05, 0.9])
    ends = from_data(of_minima.distribution, Sample.of(X), "mle", u, 0.9, None).ends
    mirrored = from_data(of_maxima.distribution, Sample.of(-X), "mle", -u, 0.9, None).ends
    assert ends == pytest.approx(-mirrored[::-1], rel=1e-4)
    others = plausible(of_minima.distribution, 12, 0, "mle", 4000, np.random.default_rng(1))
    # The bootstrap's bounds are not conditional on the sample's configuration, so only close.
    assert np.quantile(others.from_normal(u[0]), [0.05, 0.95]) == pytest.approx(ends[:, 0], abs=2)
