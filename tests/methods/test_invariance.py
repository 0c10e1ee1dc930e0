import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reliab import analyse, problem, variable
from reliab.methods.registry import METHODS

CHEAP = {
    "monte_carlo": {"cov": 0.2, "samples": 50_000},
    "subset": {"samples": 500},
    "auto": {"cov": 0.1},
}
CHEAP |= {"importance_sampling": {"cov": 0.1}, "integration": {"tolerance": 1e-3}}


def member(mean, cov, names="RDL", g="{0} - {1} - {2}", rho=0):
    distributions = (
        variable("weibull", mean=mean, cov=cov),
        variable("normal", mean=1.05, cov=0.1),
        variable("gumbel", mean=3, cov=0.25),
    )
    pairs = [(names[0], names[2], rho)] if np.any(rho) else []
    return problem(
        dict(zip(names, distributions, strict=True)), g.format(*names), correlation=pairs
    )


@given(st.floats(3, 20), st.floats(0.05, 0.3), st.floats(1e-9, 1e9))
def test_beta_does_not_depend_on_how_g_is_written(mean, cov, scale):
    forms = ["{0} - {1} - {2}", f"{scale!r} * ({{0}} - {{1}} - {{2}})", "log({0}) - log({1} + {2})"]
    betas = [analyse(member(mean, cov, g=g), "form").beta[0] for g in forms]
    assert betas == pytest.approx([betas[0]] * 3, abs=1e-6)


@given(st.permutations(["a", "lambda", "φ"]), st.floats(-0.5, 0.5))
def test_renaming_changes_neither_beta_nor_alpha(names, rho):
    first, second = (analyse(member(9, 0.15, n, rho=rho), "sorm") for n in ("RDL", names))
    assert second.beta == pytest.approx(first.beta, abs=1e-6)
    assert second.alpha[names[0]] == pytest.approx(first.alpha["R"], abs=1e-5)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("g", ["{0} - {1} - {2}", "min({0} / {2} - {1}, 8 - {2})"])
@settings(max_examples=2)
@given(st.integers(1, 1000))
def test_a_case_is_the_same_alone_and_in_any_batch(method, g, seed):
    generator = np.random.default_rng(seed)
    size = 3 if method == "integration" else 12
    mean, cov, rho = generator.uniform([3, 0.05, 0.1], [12, 0.3, 0.4], (size, 3)).T
    batch = analyse(member(mean, cov, g=g, rho=rho), method, seed=seed, **CHEAP.get(method, {}))
    for part in (slice(0, 1), slice(size - 2, size)):
        alone = analyse(
            member(mean[part], cov[part], g=g, rho=rho[part]),
            method,
            seed=seed,
            **CHEAP.get(method, {}),
        )
        for name in ("beta", "pf_cov", "evaluations"):
            np.testing.assert_array_equal(getattr(alone, name), getattr(batch, name)[part])


def test_the_seed_matters():
    first, second = (
        analyse(member(6, 0.1), "monte_carlo", samples=10_000, seed=s).pf for s in (0, 1)
    )
    assert first != second
