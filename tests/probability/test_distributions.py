import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, special, stats

from reliab import InputError, variable
from reliab.probability.distributions.composed import with_moments
from reliab.probability.distributions.families import FAMILIES

PAIRS = {
    "normal": ({"mean": 3, "std": 2}, stats.norm(3, 2)),
    "lognormal": ({"mu_log": -0.5, "sigma_log": 0.4}, stats.lognorm(0.4, scale=np.exp(-0.5))),
    "gumbel": ({"loc": 10, "scale": 2}, stats.gumbel_r(10, 2)),
    "weibull": ({"scale": 47, "shape": 7.5}, stats.weibull_min(7.5, scale=47)),
    "gamma": ({"shape": 3.5, "scale": 2}, stats.gamma(3.5, scale=2)),
    "gev": ({"loc": 1000, "scale": 100, "shape": 0.2}, stats.genextreme(-0.2, 1000, 100)),
    "uniform": ({"lower": -1, "upper": 3}, stats.uniform(-1, 4)),
    "exponential": ({"mean": 2}, stats.expon(scale=2)),
    "gpd": ({"loc": 30, "scale": 7, "shape": -0.1}, stats.genpareto(-0.1, 30, 7)),
    "frechet": ({"scale": 5, "shape": 6}, stats.invweibull(6, scale=5)),
    "rayleigh": ({"scale": 2}, stats.rayleigh(scale=2)),
    "beta": ({"lower": 1, "upper": 4, "a": 2, "b": 5}, stats.beta(2, 5, 1, 3)),
    "gumbel_min": ({"loc": 10, "scale": 2}, stats.gumbel_l(10, 2)),
    "student": ({"loc": 1, "scale": 2, "dof": 4.5}, stats.t(4.5, 1, 2)),
    "triangular": ({"lower": 1, "mode": 2, "upper": 5}, stats.triang(0.25, 1, 4)),
}
P = np.array([1e-6, 0.01, 0.3, 0.5, 0.9, 1 - 1e-6])


def test_every_family_is_compared():
    assert set(PAIRS) == set(FAMILIES)


@pytest.mark.parametrize("name", PAIRS)
def test_agrees_with_scipy(name):
    parameters, peer = PAIRS[name]
    ours, x = variable(name, **parameters), peer.ppf(P)
    assert ours.ppf(P) == pytest.approx(x, rel=1e-8)
    assert ours.isf(P) == pytest.approx(peer.isf(P), rel=1e-8)
    assert ours.cdf(x) == pytest.approx(P, rel=1e-8)
    assert ours.sf(x) == pytest.approx(peer.sf(x), rel=1e-8)
    assert ours.logpdf(x) == pytest.approx(peer.logpdf(x), abs=1e-8)
    assert ours.moments() == pytest.approx((peer.mean(), peer.std()), rel=1e-10)
    u = special.ndtri(P)
    assert ours.linearise(u)[1] + 0 * u == pytest.approx(stats.norm.pdf(u) / peer.pdf(x), rel=1e-6)


@pytest.mark.parametrize("name", PAIRS)
@given(mean=st.floats(1e-3, 1e9), cov=st.floats(1e-3, 0.5))
def test_mean_and_cov_come_back(name, mean, cov):
    others = {"gev": {"shape": 0.1}, "gpd": {"shape": 0.1}, "beta": {"lower": 0, "upper": 3 * mean}}
    others["student"] = {"dof": 5}
    stated = variable(name, mean=mean, cov=cov, **others.get(name, {}))
    assert stated.moments() == pytest.approx((mean, mean * cov), rel=1e-7)


@pytest.mark.parametrize("name", ["normal", "lognormal", "gumbel", "weibull", "gamma", "frechet"])
@given(u=st.floats(-36, 100))
def test_round_trip_far_into_both_tails(name, u):
    stated = variable(name, mean=10, cov=0.05)
    with np.errstate(all="ignore"):
        assert stated.to_normal(stated.from_normal(np.array(u))) == pytest.approx(u, abs=1e-7)


def test_tails_in_logs_where_the_probability_underflows():
    with np.errstate(all="ignore"):
        assert variable("gumbel", loc=0, scale=1).logsf(np.array(2000.0)) == pytest.approx(-2000)
        weibull = variable("weibull", scale=1, shape=100)
        assert weibull.logcdf(np.array(1e-10)) == pytest.approx(100 * np.log(1e-10))
        gamma = variable("gamma", shape=2, scale=1)  # 1 - F = (1 + x) exp(-x)
        assert gamma.logsf(np.array(2000.0)) == pytest.approx(np.log(2001) - 2000, rel=1e-12)
        assert gamma.logcdf(np.array(1e-200)) == pytest.approx(-400 * np.log(10) - np.log(2))


def test_a_positive_gev_shape_is_the_heavy_tail():
    assert variable("gev", loc=1000, scale=100, shape=-0.2).ppf(0.99) == pytest.approx(
        1300.746, abs=5e-4
    )
    assert variable("gev", loc=10, scale=2, shape=0).moments() == pytest.approx(
        (stats.gumbel_r(10, 2).mean(), stats.gumbel_r(10, 2).std())
    )


@pytest.mark.parametrize("name", ["normal", "lognormal", "gumbel", "weibull", "gamma"])
def test_characteristic_value_is_at_its_fractile(name):
    stated = variable(name, characteristic=30, fractile=[0.05, 0.98], cov=0.2)
    mean, std = stated.moments()
    assert stated.cdf(30) == pytest.approx([0.05, 0.98])
    assert std / mean == pytest.approx([0.2, 0.2])


@pytest.mark.parametrize("name", ["normal", "lognormal", "weibull", "gamma", "uniform"])
def test_zero_spread_is_a_constant_in_that_case_alone(name):
    high = variable(name, mean=5, cov=[0, 0.1]).ppf(0.99)
    assert high[0] == 5
    assert high[1] == variable(name, mean=5, cov=0.1).ppf(0.99) > 5.5


@pytest.mark.parametrize("name", ["normal", "gumbel", "gev", "frechet", "gamma"])
def test_maximum_raises_the_distribution_to_the_blocks(name):
    parameters, peer = PAIRS[name]
    largest, x = variable(name, blocks=27393.75, **parameters), peer.isf([1e-4, 1e-6, 1e-25])
    expected = -np.expm1(27393.75 * np.log1p(-peer.sf(x)))
    assert largest.sf(x) == pytest.approx(expected, rel=1e-7)
    assert largest.isf(expected) == pytest.approx(x, rel=1e-8)


def test_mean_of_the_larger_of_two_normals():
    mean, std = variable("normal", mean=0, std=1, blocks=2).moments()
    assert (mean, std) == pytest.approx((1 / np.sqrt(np.pi), np.sqrt(1 - 1 / np.pi)))


@pytest.mark.parametrize("bounds", [(-1, 2), (0, np.inf), (-np.inf, -1), (12, 14)])
def test_truncation(bounds):
    ours, peer = variable("normal", mean=0, std=1, truncate=bounds), stats.truncnorm(*bounds)
    assert ours.ppf(P) == pytest.approx(peer.ppf(P), rel=1e-7)
    assert ours.cdf(peer.ppf(P)) == pytest.approx(P, rel=1e-6)
    assert ours.moments() == pytest.approx((peer.mean(), peer.std()), rel=1e-6)


def test_any_family_can_be_truncated():
    peer = stats.gumbel_r(10, 2)
    mean = integrate.quad(lambda x: x * peer.pdf(x), -20, 14)[0] / peer.cdf(14)
    assert variable("gumbel", loc=10, scale=2, truncate=(-np.inf, 14)).moments()[
        0
    ] == pytest.approx(mean)


@pytest.mark.parametrize(
    ("name", "parameters", "cause"),
    [
        ("normal", {"mean": 1, "std": -1}, "'std' cannot be negative"),
        ("lognormal", {"mean": -1, "cov": 0.1}, "above zero"),
        ("normal", {"mean": 1, "std": 1, "cov": 1}, "exactly one of"),
        ("normal", {"mean": 1, "sd": 1}, "Did you mean 'std'"),
        ("gumble", {"mean": 1, "std": 1}, "Did you mean 'gumbel'"),
        ("uniform", {"lower": 2, "upper": 1}, "above 'lower'"),
        ("normal", {"characteristic": 1, "fractile": 5, "cov": 0.1}, "between 0 and 1"),
        ("normal", {"characteristic": 1, "fractile": 0.05, "cov": 0.9}, "differ in sign"),
        ("uniform", {"lower": 0, "upper": 1, "truncate": (2, 3)}, "no probability"),
    ],
)
def test_refusals(name, parameters, cause):
    with pytest.raises(InputError, match=cause):
        variable(name, **parameters)


@pytest.mark.parametrize(
    ("truncate", "bounds"),
    [
        ({"lower": 0}, (0, np.inf)),
        ({"upper": 1, "lower": None}, (-np.inf, 1)),
        ({"upper": 2, "lower": -1}, (-1, 2)),
    ],
)
def test_truncate_may_be_stated_as_in_a_study(truncate, bounds):
    ours = variable("normal", mean=0, std=1, truncate=truncate)
    assert ours.ppf(0.3) == pytest.approx(stats.truncnorm(*bounds).ppf(0.3))


@pytest.mark.parametrize(
    ("truncate", "cause"), [({"lowr": 0}, "Did you mean 'lower'"), (0, "give numbers")]
)
def test_a_truncation_that_cannot_be_read(truncate, cause):
    with pytest.raises(InputError, match=cause):
        variable("normal", mean=0, std=1, truncate=truncate)


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        *((name, "'gumbel_min' that of") for name in ("gumbel_minima", "MinGumbel", "gumbel_l")),
        ("weibull_max", "write b - X"),
        ("weibull3", r"write a \+ X"),
        *((name, "Choose from: normal") for name in ("loggamma", "halfnormal", "gumbel2")),
    ],
)
def test_another_distribution_is_not_taken_for_a_misspelling(name, advice):
    with pytest.raises(InputError, match=advice) as caught:
        variable(name, mean=1, std=0.1)
    assert "Did you mean" not in str(caught.value)


@pytest.mark.parametrize(
    ("name", "own", "peer"),
    [
        ("weibull", {"scale": 2.776, "shape": 1.471}, stats.weibull_min(1.471, 0.8888, 2.776)),
        ("lognormal", {"mu_log": 0.5, "sigma_log": 0.3}, stats.lognorm(0.3, 0.8888, np.exp(0.5))),
    ],
)
def test_loc_is_where_a_weibull_or_a_lognormal_starts(name, own, peer):
    by_moments = {"mean": peer.mean(), "cov": peer.std() / peer.mean()}
    for parameters in (own, by_moments):
        ours = variable(name, loc=0.8888, **parameters)
        assert ours.ppf(P) == pytest.approx(peer.ppf(P), rel=1e-8)
        assert ours.sf(peer.ppf(P)) == pytest.approx(1 - P, rel=1e-7)
    with pytest.raises(InputError, match="the mean must be above 'loc'"):
        variable(name, loc=3, mean=2, std=1)


def test_a_triangle_keeps_its_skew_when_its_moments_move():
    moved = with_moments(variable("triangular", lower=1, mode=2, upper=6), np.array(4), np.array(2))
    peer = stats.triang(0.2, 1, 5)
    assert moved.ppf(P) == pytest.approx(4 + 2 * (peer.ppf(P) - peer.mean()) / peer.std())
