"""Sums of products: the design points that their terms and tails make."""

import math

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from reliab import analyse, problem, variable
from reliab.probability.expressions.parser import parse
from reliab.probability.expressions.products import multiplied_out


def lognormal(sigma):
    return variable("lognormal", mu_log=0, sigma_log=sigma)


def test_the_terms_add_up_to_the_expression():
    expression = parse("3 * a * b - c * (a / 4 + -(b - k)) + 1")
    values = {"a": 1.3, "b": -0.7, "c": 2.1, "k": 5.0}
    terms = multiplied_out(expression, "abc", values)
    total = sum(k * math.prod(values[name] for name in names) for names, k in terms.items())
    assert total == pytest.approx(3 * 1.3 * -0.7 - 2.1 * (1.3 / 4 + 0.7 + 5) + 1)


@pytest.mark.parametrize("text", ["a * a", "a * (a + b)", "a / b", "a^2", "exp(a)", "max(a, b)"])
def test_other_forms_are_not_taken_for_one(text):
    assert multiplied_out(parse(text), "ab", {}) is None


def test_a_product_that_is_small_until_all_its_factors_are_large():
    """Its six factors are one lognormal variable, so the problem has only two."""
    factors = {f"x{i}": lognormal(0.8) for i in range(6)}
    load = variable("normal", mean=5, std=1)
    stated = problem({**factors, "L": load}, f"9.5 - L - 0.002 * {' * '.join(factors)}")
    sigma = 0.8 * math.sqrt(6)

    def room(v):
        return 4.5 - 0.002 * np.exp(sigma * v)

    nearest = optimize.minimize_scalar(lambda v: v**2 + room(v) ** 2, bounds=(3, 5))
    form = analyse(stated, "form")
    assert form.beta[0] == pytest.approx(math.sqrt(nearest.fun), abs=1e-5)
    assert "another design point lies at distance 4.49" in form.note[0]
    pf = integrate.quad(lambda v: stats.norm.pdf(v) * stats.norm.sf(room(v)), -8, 9, points=[4])[0]
    auto = analyse(stated)
    assert auto.pf[0] == pytest.approx(pf, rel=0.07)
    assert auto.extra["route"][0] == "form > importance_sampling"


def test_each_normal_factor_of_a_resistance_has_a_design_point():
    """With v = 1 + 0.15 u for both, v1 v2 = c is nearest where v1 + v2 = 1."""
    factor = variable("normal", mean=1, std=0.15)
    result = analyse(problem({"a": factor, "b": factor}, "a * b - 0.1"), "form")
    assert result.beta[0] == pytest.approx(math.sqrt(1 - 2 * 0.1) / 0.15, abs=1e-5)
    assert "another design point" in result.note[0]


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("9 * a - a * b * c - d * e", lognormal(0.2)),  # a is a load and a resistance
        ("9 - a * b * c - d * e", variable("normal", mean=1, std=0.6)),  # a changes its sign
        ("9 - a * b * c - d * e", variable("frechet", mean=1, cov=0.2)),
    ],
)
def test_auto_keeps_its_check_where_the_sum_is_not_plain(text, first):
    others = dict.fromkeys("bcde", lognormal(0.3))
    assert "subset check" in analyse(problem({"a": first, **others}, text)).extra["route"][0]


def test_a_heavy_tail_that_is_cut_off_keeps_its_design_point():
    """By SLSQP from many starts, the nearest point has u = 3.51 for D."""
    variables = {
        "R": variable("weibull", mean=1, cov=0.07),
        "B": variable("lognormal", mean=1, cov=0.23),
        "C": variable("gumbel", mean=1, cov=0.22),
        "D": variable("gpd", loc=1, scale=0.05, shape=0.37, truncate={"upper": 8.67}),
        "E": variable("frechet", mean=1, cov=0.2, truncate={"upper": 9.77}),
    }
    result = analyse(problem(variables, "5.6 * R - B * C * D * E"), "form")
    assert result.beta[0] == pytest.approx(3.7653, abs=1e-4)
