"""Lifetimes and readings, against quadratures, closed forms and plain simulations."""

import numpy as np
import pytest
from methods.standing import KNOWN, MEMBER, YEARLY, normal, standing
from scipy import special, stats

from reliab import analyse, variable
from reliab.probability.distributions.composed import Exceedances

#: For the expectation over one standard normal variable.
U = np.linspace(-9, 9, 1801)
W = stats.norm.pdf(U) / stats.norm.pdf(U).sum()
GUMBEL = variable("gumbel", loc=0, scale=1)


def assessed(problem, **options):
    result = analyse(problem, **options)
    assert result.status[0] == "ok", result.note[0]
    return result, result.details["assessment"][0]


def agrees(problem, pf, **options):
    result, _ = assessed(problem, **options)
    assert result.pf[0] == pytest.approx(pf, rel=max(3.5 * result.pf_cov[0], 0.005))


@pytest.mark.parametrize("name", KNOWN)
def test_known_problems_within_five_percent(name):
    known = KNOWN[name]
    result, found = assessed(known.problem)
    assert result.pf[0] == pytest.approx(known.pf, rel=0.05)
    for basis in ("annual", "cumulative"):
        by_year = dict(zip(found.years, getattr(found, basis).pf, strict=True))
        expected = getattr(known, basis)
        assert {year: by_year[year] for year in expected} == pytest.approx(expected, rel=0.05)
    for column, value in known.extra.items():
        tolerance = {"abs": 0.05} if column == "log_evidence" else {"rel": 0.05}
        assert result.extra[column][0] == pytest.approx(value, **tolerance)


@pytest.mark.parametrize(
    "name", ["deteriorating member", "the member, measured", "three sums measured"]
)
def test_the_stated_errors_are_honest_over_seeds(name):
    known = KNOWN[name]
    results = [analyse(known.problem, seed=seed) for seed in range(24)]
    errors = np.array([(each.pf[0] / known.pf - 1) / each.pf_cov[0] for each in results])
    assert abs(errors.mean()) < 0.65
    assert 0.6 < errors.std() < 1.45


def test_a_case_does_not_depend_on_its_batch():
    def pf(means):
        variables = MEMBER | {"R0": variable("lognormal", mean=means, cov=0.12)}
        return analyse(standing(variables, "R0 * (1 - A * t) - S", 12, 0, YEARLY)).pf

    assert pf([100, 120, 170])[1] == pf([120])[0]


def by_blocks(capacity, times):
    """For R ~ N(0, 1), and a standard Gumbel load in each block."""
    hazard = sum(np.exp(-capacity(U, time)) for time in times)
    return W @ -np.expm1(-hazard)


@pytest.mark.parametrize(
    ("formula", "capacity"),
    [
        ("17 + R - 0.9 * t", lambda r, t: 17 + r - 0.9 * t),
        ("17 + R - 3 * cos(4 * pi * t)", lambda r, t: 17 + r - 3 * np.cos(4 * np.pi * t)),
        ("17 + R - 7 * exp(-60 * t)", lambda r, t: 17 + r - 7 * np.exp(-60 * t)),
        ("17 + R - 6 * (2.3 < t < 2.4)", lambda r, t: 17 + r - 6 * (2.3 < t < 2.4)),
    ],
)
def test_daily_loads_meet_each_days_own_capacity(formula, capacity):
    stated = standing({"R": normal(), "S": GUMBEL}, f"{formula} - S", 4, 0, {"S": 1 / 365.25})
    agrees(stated, by_blocks(capacity, np.arange(1, 1462) / 365.25))


def test_a_life_may_end_within_a_year():
    stated = standing({"R": normal(), "S": GUMBEL}, "9 + R - t - S", 2.5, 0, YEARLY)
    _, found = assessed(stated, cov=0.005)
    first, second, third = (np.exp(t - 9 - U) for t in (1, 2, 3))
    before, within = first + second / 2, (second + third) / 2
    assert list(found.years) == [1, 2, 2.5]
    assert found.cumulative.pf[-1] == pytest.approx(W @ -np.expm1(-before - within), rel=0.02)
    last_twelve_months = W @ (np.exp(-before) * -np.expm1(-within)) / (W @ np.exp(-before))
    assert found.annual.pf[-1] == pytest.approx(last_twelve_months, rel=0.02)


@pytest.mark.parametrize(
    ("g", "chance"),
    [
        ("4 + R / 2 - abs(S)", lambda r: np.minimum(2 * special.ndtr(-4 - r / 2), 1)),
        ("4 + R / 2 + S", lambda r: special.ndtr(-4 - r / 2)),
        ("where(S > 4 + R / 2, -1, 1)", lambda r: special.ndtr(-4 - r / 2)),
        (
            "(S - 4 - R / 2)^2 - 0.25",
            lambda r: special.ndtr(-3.5 - r / 2) - special.ndtr(-4.5 - r / 2),
        ),
    ],
)
def test_a_load_may_fail_it_on_either_side_or_in_a_band(g, chance):
    stated = standing({"R": normal(), "S": normal()}, g, 10, 0, YEARLY)
    agrees(stated, W @ (1 - (1 - chance(U)) ** 10))


@pytest.mark.parametrize("blocks_a_year", [1, 365.25])
@pytest.mark.parametrize("rho", [0, 0.6])
def test_two_loads_with_one_block_act_as_their_sum(blocks_a_year, rho):
    variables = {"R": normal(7.5, 0.5), "S": normal(), "Q": normal(0, 0.8)}
    blocks = dict.fromkeys("SQ", 1 / blocks_a_year)
    correlation = [("S", "Q", rho)] if rho else []
    stated = standing(variables, "R - S - Q", 2, 0, blocks, correlation=correlation)
    log_safe = special.log_ndtr((7.5 + U / 2) / np.sqrt(1.64 + 1.6 * rho))
    agrees(stated, W @ -np.expm1(2 * blocks_a_year * log_safe))


@pytest.mark.parametrize(("slow", "fast"), [(5, 1), (1, 1 / 12), (1 / 52, 1 / 364)])
def test_a_slow_load_keeps_its_value_while_a_fast_one_takes_many(slow, fast):
    variables = {"R": normal(16, 0.5), "S": GUMBEL, "Q": normal(0, 2.5)}
    stated = standing(variables, "R - S - Q", 10, 0, {"S": fast, "Q": slow})
    in_slow_block = -np.expm1(-slow / fast * np.exp(2.5 * U - 16 - U[::10, None] / 2)) @ W
    agrees(stated, 10 * W[::10] @ (1 - (1 - in_slow_block) ** (10 / slow)))


def test_a_load_that_outlasts_the_years_survived_is_known_by_them():
    stated = standing({"Q": normal()}, "3 - t / 10 - Q", 6, 2, {"Q": 4})
    survives = special.ndtr(2.6) / special.ndtr(2.8) * special.ndtr(2.4)
    agrees(stated, 1 - survives)


def test_a_mode_of_failure_that_only_the_readings_bring_forward_is_found():
    variables = {"X": normal(), "Y": normal()}
    stated = standing(variables, "min(1000 * (4.5 - Y), 2 - X)", measured=[("X", -1, 0.1)])
    agrees(stated, special.ndtr(-4.5))


def test_readings_that_leave_two_modes():
    stated = standing({"X": normal(1), "Y": normal()}, "5 + X - Y", measured=[("X^2", 4, 0.2)])
    weights = W * stats.norm.pdf((1 + U) ** 2, 4, 0.2)
    agrees(stated, weights @ special.ndtr(-6 - U) / weights.sum())


@pytest.mark.parametrize("std", [0.1, 0.003, 1e-5])
def test_a_sharp_reading_of_a_curved_quantity(std):
    stated = standing({"X": normal(), "Y": normal()}, "3 - X", measured=[("Y + X^2 / 4", 1, std)])
    weights = W * stats.norm.pdf(1 - U**2 / 4, 0, np.hypot(1, std))
    agrees(stated, weights @ ((U > 3.001) + (abs(U - 3) < 0.001) / 2) / weights.sum())


def test_a_variable_after_its_reading_is_as_the_conjugate_formula_has_it():
    _, found = assessed(standing({"R": normal(10, 2)}, "R - 5", measured=[("R", 8, 1)]))
    before, after = found.variables["R"]
    assert before == pytest.approx((10, 2, 10 - 3.2897, 10, 10 + 3.2897), abs=1e-3)
    assert (after.mean, after.std) == pytest.approx((8.4, 0.8**0.5), abs=0.04)
    assert found.contradictions == ()


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"measured": [("R", 2, 1)]}, "the readings contradict"),
        ({"measured": [("R", 9, 0.1), ("R", 11, 0.1)]}, "scatter more than their std"),
        ({"measured": [("R", 10, 9)], "given": "R > 16"}, "'given' contradicts"),
        ({"years": 30, "survived": 28}, "the years survived contradict"),
    ],
)
def test_what_contradicts_the_prior_is_said(keys, words):
    g = "R - 0.6 * t" if "years" in keys else "R - 5"
    found = analyse(standing({"R": normal(10, 2)}, g, **keys)).details["assessment"][0]
    assert words in " ".join(found.contradictions)


def test_points_without_a_value_and_impossible_evidence_get_a_status():
    variables = {"R": normal(3), "S": normal()}
    undefined = standing(variables, "9 + sqrt(R) - S", 5, 0, YEARLY)
    assert analyse(undefined).status[0] == "undefined_draws"
    bounded = {"R": variable("uniform", lower=1, upper=2)}
    assert analyse(standing(bounded, "R - t", 5, 3), budget=50_000).status[0] == "condition_not_met"
    assert analyse(standing(bounded, "R + t", 5)).status[0] == "no_failures"


def test_a_ridge_that_closes_on_itself_is_right_or_said_not_to_be():
    stated = standing({"X": normal(), "Y": normal()}, "1.9 - X", measured=[("X^2 + Y^2", 4, 0.002)])
    result = analyse(stated, budget=2_000_000)
    is_right = result.pf[0] == pytest.approx(np.arccos(0.95) / np.pi, rel=0.07)
    assert is_right or "thin, bent region" in result.note[0]


@pytest.mark.parametrize("gap", [1, 3])
def test_the_less_likely_branch_of_a_reading_may_be_the_one_that_fails(gap):
    variables = {"X": normal(), "Y": normal(-gap), "S": normal(-4, 0.8)}
    stated = standing(variables, "X - S", measured=[("max(X, Y)", 0, 0.03)])
    seen = stats.norm.pdf(U, 0, 0.03)
    others_above = np.cumsum((seen * stats.norm.pdf(U + gap))[::-1])[::-1] * 0.01
    weights = W * (seen * special.ndtr(U + gap) + others_above)
    agrees(stated, weights @ special.ndtr((-4 - U) / 0.8) / weights.sum())


@pytest.mark.parametrize(
    ("of", "quantity", "value"),
    [
        ("where(X > 2, X - 3, X)", lambda x: np.where(x > 2, x - 3, x), -0.5),
        ("X * exp(-X)", lambda x: x * np.exp(-x), 0.12),
        ("abs(1 / (1.005 - X))", lambda x: abs(1 / (1.005 - x)), 0.5),
        ("sin(X)", np.sin, 0.2),
    ],
)
def test_a_reading_with_a_second_root(of, quantity, value):
    stated = standing({"X": normal(), "Y": normal()}, "4.5 - X - Y", measured=[(of, value, 0.02)])
    weights = W * stats.norm.pdf(quantity(U), value, 0.02)
    agrees(stated, weights @ special.ndtr(U - 4.5) / weights.sum())


@pytest.mark.parametrize(("of", "value"), [("round(4 * X) / 4", 2), ("max(X - 2, 0)", 0.04)])
def test_one_reading_of_a_flat_quantity_does_not_scatter(of, value):
    stated = standing({"X": normal(), "Y": normal()}, "5 - X - Y", measured=[(of, value, 0.01)])
    assert analyse(stated).details["assessment"][0].contradictions == ()


def test_a_narrow_band_of_failure_in_a_second_load():
    variables = {"R": normal(9, 0.5), "S": GUMBEL, "Q": normal()}
    stated = standing(variables, "R - S - 5 * (0.2 < Q < 0.27)", 10, 0, {"S": 1, "Q": 1})
    share = special.ndtr(0.27) - special.ndtr(0.2)
    in_a_year = sum(
        -p * np.expm1(-np.exp(step - 9 - U / 2)) for p, step in ((share, 5), (1 - share, 0))
    )
    agrees(stated, W @ (1 - (1 - in_a_year) ** 10))


def test_without_loads_every_year_of_a_slow_decline_is_precise():
    stated = standing({"R": normal(3), "D": normal(0, 0.5)}, "R - D - t / 1000", 40, 10)
    _, found = assessed(stated)
    stands = special.ndtr((3 - np.arange(10, 41) / 1000) / 1.25**0.5)
    assert found.annual.pf == pytest.approx(1 - stands[1:] / stands[:-1], rel=0.04)
    assert set(found.variables) == {"R", "D"}


def test_a_variable_that_is_integrated_may_fail_it_on_either_side_in_turn():
    stated = standing({"X": normal()}, "2.5 - X * where(t < 3, 1, -t / 4)", 5)
    agrees(stated, special.ndtr(-2.5) + special.ndtr(-2))


def test_storms_whose_family_has_no_lower_end():
    storms = Exceedances(variable("gumbel", loc=2, scale=1), np.array(1e-3))
    stated = standing({"R": normal(12), "S": storms}, "R - S", 10, 0, {"S": 1 / 8766})
    agrees(stated, W @ -np.expm1(87.66 * np.expm1(-np.exp(-10 - U))))
