"""Censored data that have an answer get it, and the others a status."""

import numpy as np
import pytest
from scipy import optimize, stats
from support import compute

from reliab import fit

TIED = [10, 10, 10], [20, 20, 20]
ONE = [5], [7, 8, 9, 12]
PEERS = {
    "normal": lambda t: stats.norm(t[0], np.exp(t[1])),
    "lognormal": lambda t: stats.lognorm(np.exp(t[1]), scale=np.exp(t[0])),
    "gumbel": lambda t: stats.gumbel_r(t[0], np.exp(t[1])),
    "frechet": lambda t: stats.invweibull(np.exp(t[1]), scale=np.exp(t[0])),
    "gamma": lambda t: stats.gamma(np.exp(t[1]), scale=np.exp(t[0])),
}


def fitted(name, failures, runouts, **options):
    flags = [False] * len(failures) + [True] * len(runouts)
    return fit(name, [*failures, *runouts], censored=flags, **options)


@pytest.mark.parametrize(
    ("data", "mean", "weibull"), [(TIED, 30, [1.84443, 22.8493]), (ONE, 41, [1.70517, 21.6572])]
)
def test_tied_failures_or_a_single_one_among_run_outs(data, mean, weibull):
    assert fitted("exponential", *data).distribution.mean == pytest.approx(mean)
    found = fitted("weibull", *data).distribution
    assert [found.shape, found.scale] == pytest.approx(weibull, rel=1e-5)
    squares = np.sum(np.concatenate(data) ** 2)
    assert fitted("rayleigh", *data).distribution.scale ** 2 == pytest.approx(
        squares / 2 / len(data[0])
    )


@pytest.mark.parametrize("name", PEERS)
def test_every_family_reaches_its_maximum_with_one_failure(name):
    def negative(t):
        peer = PEERS[name](t)
        return -peer.logpdf(ONE[0]).sum() - peer.logsf(ONE[1]).sum()

    best = optimize.minimize(negative, [3, 1])
    assert fitted(name, *ONE).loglik == pytest.approx(-best.fun, abs=1e-6)


@pytest.mark.parametrize(
    ("name", "data", "method", "status"),
    [
        ("exponential", ([], [1, 2, 3]), "mle", "too_few_values"),
        ("weibull", ([5], [1, 2, 5]), "mle", "too_few_values"),
        ("normal", ([5, 5, 5], [4, 5]), "mle", "no_spread"),
        ("weibull", TIED, "probability_paper", "no_spread"),
        ("gev", TIED, "mle", "not_converged"),
    ],
)
def test_data_without_an_answer_say_why(name, data, method, status):
    found = fitted(name, *data, method=method)
    assert (found.distribution, found.status, bool(found.note)) == (None, status, True)


def test_a_short_lower_tail_goes_through_a_study(tmp_path):
    study = """
        inputs: {d: {rows: [{t: 5}, {t: 7}, {t: 8}, {t: 9}, {t: 12}]}}
        fits:
          one: {data: d, column: t, lower_tail: 1, distributions: [weibull, exponential]}
          two: {data: d, column: t, lower_tail: 2, distributions: weibull, fractiles: 0.05}
    """
    results = compute(tmp_path, study)
    assert list(results["one"].status) == ["too_few_values", "ok"]
    assert results["one"]["mean"][1] == pytest.approx(25)
    shape = optimize.brentq(  # the likelihood equation of the shape
        lambda k: 1 / k + np.log(35) / 2 - np.average(np.log([5, 7]), weights=[5**k, 4 * 7**k]),
        1,
        20,
    )
    assert results["two"]["shape"][0] == pytest.approx(shape, rel=1e-5)
    assert results["two.fractiles"].value_low[0] > 0
