"""Python limit states that are rounded, that raise, or that count their points."""

import math
import re
from functools import cache

import numpy as np
import pytest
from methods.problems import normal
from scipy import integrate, optimize, stats

from reliab import InputError, analyse, problem, variable
from reliab.methods import sensitivity
from reliab.methods.noise import is_noisy
from reliab.methods.registry import METHODS
from reliab.systems.assess import dependent
from reliab.systems.structure import Gate

MEMBER = {
    "R": normal(1, 0.1),
    "g": normal(0.2544, 0.0305),
    "q": variable("gumbel", mean=0.16, std=0.064),
}
SCALE = 0.064 * math.sqrt(6) / math.pi
LOAD = stats.gumbel_r(0.16 - np.euler_gamma * SCALE, SCALE)
FACTORS = np.linspace(0.8, 1.2, 11)
CHEAP = {
    "monte_carlo": {"samples": 20_000},
    "subset": {"samples": 1000},
    "auto": {"cov": 0.15},
    "importance_sampling": {"samples": 1000},
    "integration": {"tolerance": 1e-3},
}


@cache
def by_hand(c):
    """FORM's beta and Hohenbichler's pf of c R - g - q, as the plane curve v = height(w)."""

    def height(w):
        return (c - 0.2544 - LOAD.isf(stats.norm.sf(w))) / math.hypot(0.1 * c, 0.0305)

    nearest = optimize.minimize_scalar(lambda w: math.hypot(w, height(w)), (2, 4), tol=1e-10)
    beta, (left, middle, right) = nearest.fun, height(nearest.x + np.array([-1e-3, 0, 1e-3]))
    curvature = (left - 2 * middle + right) / 1e-6 / (1 + ((right - left) / 2e-3) ** 2) ** 1.5
    psi = stats.norm.pdf(beta) / stats.norm.sf(beta)
    return beta, stats.norm.sf(beta) / math.sqrt(1 + psi * curvature)


def digits(count):
    def rounded(x):
        unit = 10.0 ** (np.floor(np.log10(np.abs(x))) - count + 1)
        return np.round(x / unit) * unit

    return rounded


def single(x):
    return x.astype("f4")


def member(rounded, c=FACTORS, where="load"):
    functions = {
        "load": lambda R, g, q, c: c * R - rounded(g + q),
        "inputs": lambda R, g, q, c: c * rounded(R) - rounded(g) - rounded(q),
    }
    return problem(MEMBER, functions[where], constants={"c": c})


@pytest.mark.parametrize("where", ["load", "inputs"])
@pytest.mark.parametrize("rounded", [digits(7), single])
def test_seven_digits_and_single_precision_give_the_answer(rounded, where):
    beta, pf = np.transpose([by_hand(c) for c in FACTORS])
    result = analyse(member(rounded, where=where), "sorm")
    assert set(result.status) == {"ok"}
    assert result.extra["beta_form"] == pytest.approx(beta, abs=1e-5)
    assert result.pf == pytest.approx(pf, rel=3e-3)


@pytest.mark.parametrize("rounded", [digits(7), single, digits(4)])
def test_auto_on_a_rounded_function(rounded):
    result = analyse(member(rounded, 1))
    assert (result.status[0], result.pf[0]) == ("ok", pytest.approx(4.029e-5, rel=0.07))
    assert result.extra["beta_form"][0] == pytest.approx(by_hand(1)[0], abs=2e-3)


@pytest.mark.parametrize("where", ["load", "inputs"])
@pytest.mark.parametrize("count", [6, 5, 4, 3, 2])
def test_worse_noise_gives_the_answer_or_is_named(count, where):
    beta, pf = np.transpose([by_hand(c) for c in FACTORS])
    spread = np.sqrt((0.1 * FACTORS) ** 2 + 0.0305**2 + 0.064**2)
    expected = {"form": beta, "sorm": stats.norm.isf(pf), "fosm": (FACTORS - 0.4144) / spread}
    for method, right in expected.items():
        result = analyse(member(digits(count), where=where), method)
        ok = result.status == "ok"
        assert result.beta[ok] == pytest.approx(right[ok], abs=0.02)
        assert set(result.status) <= {"ok", "noisy"}
        assert np.isnan(result.beta[~ok]).all()


def test_steps_wider_than_a_std_are_noise_too():
    stated = problem({"R": normal(20, 1), "S": normal(12, 1)}, lambda R, S: R - 3 * np.round(S / 3))
    assert analyse(stated, "form").status[0] == "noisy"
    assert "rounded" in analyse(stated, cov=0.1).note[0]


@pytest.mark.parametrize(
    "function",
    [
        lambda a, b: np.minimum(3 - a, 20 * (3.1 - b)),
        lambda a, b: 3 - a + 0.2 * (a < 2.4) + 0 * b,
        lambda a, b: np.exp(3 - a) - 1 + np.maximum(np.abs(b) - 1, 0),
    ],
)
def test_a_kink_or_a_jump_is_no_noise(function):
    stated = problem({"a": normal(), "b": normal()}, function)
    assert not is_noisy(stated)
    assert analyse(stated, "form").beta[0] == pytest.approx(3, abs=1e-6)


def test_a_problem_can_be_asked_whether_it_is_noisy():
    assert is_noisy(member(digits(7)))
    assert not is_noisy(problem(MEMBER, "R - g - q"))


def test_sensitivities_of_a_rounded_function():
    stated = problem({"R": normal(20, 3), "S": normal(5, 4)}, lambda R, S: single(R) - single(S))
    u = sensitivity.normal_point(stated, analyse(stated, "form").design_point)
    found = sensitivity.by_moments(stated, u)
    assert found["dbeta_dmean_R"][0] == pytest.approx(1 / 5, rel=1e-3)
    assert found["dbeta_dstd_S"][0] == pytest.approx(-15 * 4 / 5**3, rel=1e-3)


@pytest.mark.parametrize(
    ("method", "given"), [*((method, None) for method in METHODS), ("auto", "R > 7 or S < 3")]
)
def test_every_point_is_counted_for_its_own_case_in_any_batch(method, given):
    seen = []

    def margin(R, S, c):
        seen.append(c)
        return c * R - single(S**2 / 5)

    def solve(c):
        variables = {"R": normal(10, 2), "S": normal(5, 1)}
        stated = problem(variables, margin, constants={"c": c}, given=given)
        return analyse(stated, method, **CHEAP.get(method, {}))

    batch = solve([0.7, 1.6])
    assert list(batch.evaluations) == list(np.unique(np.concatenate(seen), return_counts=True)[1])
    alone = solve(0.7)
    np.testing.assert_array_equal(alone.beta, batch.beta[:1])
    assert alone.evaluations[0] == batch.evaluations[0]


def raising_below(least):
    def margin(R, g, q):
        margin.points += len(R)
        if (least >= R).any():
            raise ValueError("too weak")
        return R - g - q

    margin.points = 0
    return margin


def nan_below(least):
    return lambda R, g, q: np.where(least < R, R - g - q, np.nan)


@pytest.mark.parametrize("g", [raising_below(0), nan_below(0), "sqrt(R) - sqrt(g + q)"])
@pytest.mark.parametrize("method", ["auto", "importance_sampling", "integration", "sorm"])
def test_undefined_points_that_pf_cannot_notice(method, g):
    spread = math.hypot(0.1, 0.0305)
    pf = integrate.quad(lambda q: LOAD.pdf(q) * stats.norm.sf(0.7456 - q, 0, spread), 0, 2)[0]
    result = analyse(problem(MEMBER, g), method)
    assert (result.status[0], result.note[0]) == ("ok", "")
    assert result.pf[0] == pytest.approx(pf, rel=0.07)


def test_a_few_undefined_draws_among_many_failures():
    result = analyse(problem({"X": normal(4, 1)}, "sqrt(X) - sqrt(3)"), "monte_carlo")
    assert (result.status[0], result.pf[0]) == ("ok", pytest.approx(stats.norm.sf(1), rel=0.01))


@pytest.mark.parametrize(
    ("method", "kind"),
    [
        *((method, nan_below) for method in METHODS if method != "fosm"),
        *((method, raising_below) for method in ("auto", "form", "monte_carlo")),
    ],
)
def test_undefined_points_that_matter_are_given_with_their_inputs(method, kind):
    function = kind(0.8)
    variables = MEMBER | {"g": normal(0.2544, 0)}
    if method == "integration":
        variables = {"R": MEMBER["R"], "q": MEMBER["q"]}
        function = (lambda whole: lambda R, q: whole(R, 0.2544, q))(function)
    result = analyse(problem(variables, function), method, **CHEAP.get(method, {}))
    assert result.status[0] in ("undefined_draws", "not_converged")
    assert 0.6 < float(re.search(r" at R = ([\d.]+), .*q = ", result.note[0])[1]) <= 0.8
    assert ("ValueError: too weak" in result.note[0]) == (kind is raising_below)
    assert result.evaluations[0] == getattr(function, "points", result.evaluations[0])


def test_undefined_points_are_noticed_where_failure_is_the_likelier_outcome():
    result = analyse(problem(MEMBER, nan_below(1.05)))
    assert result.status[0] == "undefined_draws"


def test_form_tells_of_a_likely_region_beside_its_design_point():
    def margin(a, b):
        if (b < -2).any():
            raise ValueError("no equilibrium")
        return 3 - a

    result = analyse(problem({"a": normal(), "b": normal()}, margin), "form")
    assert (result.status[0], result.beta[0]) == ("undefined_draws", pytest.approx(3))
    assert "no equilibrium at a = " in result.note[0]


@pytest.mark.parametrize(("least", "status"), [(-7, "ok"), (-1, "undefined_draws")])
def test_a_system_whose_components_are_undefined_in_places(least, status):
    def margin(own, shared):
        return np.where(own < least, np.nan, single(3 - 0.6 * own - 0.8 * shared))

    components = problem({"own": normal(), "shared": normal()}, margin).take(np.zeros(2, int))
    log_p, log_q = np.full(2, stats.norm.logsf(3)), np.full(2, stats.norm.logcdf(3))
    found = dependent(Gate(1, (0, 1)), log_p, log_q, [components], ["shared"], 0)
    assert found.status == status
    assert ("own = -1" in found.note) == (status != "ok")


@pytest.mark.parametrize("method", METHODS)
def test_a_function_that_always_raises_is_refused_at_once(method):
    calls = []

    def margin(R, c):
        calls.append(R)
        raise KeyError("span")

    for c in (1, np.ones(3000)):
        with pytest.raises(InputError, match=r"'margin' raised KeyError: 'span' at R = .*, c = 1"):
            analyse(problem({"R": normal()}, margin, constants={"c": c}), method)
    assert len(calls) < 1000


def test_a_function_that_cannot_take_arrays_is_refused():
    with pytest.raises(InputError, match="called with numpy arrays"):
        analyse(problem({"R": normal(3, 1)}, lambda R: R if R > 0 else 2 * R))


@pytest.mark.parametrize("mean", [255, 260, 270])
def test_a_nearer_mode_in_large_units_is_found(mean):
    """Almost everywhere the other mode is the lesser margin, so no slope leads to this one."""
    sigma, scale = math.sqrt(math.log(1.01)), 20 * math.sqrt(6) / math.pi
    load = stats.gumbel_r(100 - np.euler_gamma * scale, scale)

    def distance(w):
        return math.hypot(w, math.log(load.isf(stats.norm.sf(w)) / mean) / sigma + sigma / 2)

    variables = {
        "R": variable("lognormal", mean=mean, cov=0.1),
        "S": variable("gumbel", mean=100, cov=0.2),
        "T": normal(),
    }
    result = analyse(problem(variables, lambda R, S, T: np.minimum(R - S, 4 - T)), "form")
    assert result.beta[0] == pytest.approx(optimize.minimize_scalar(distance, (2, 4)).fun, abs=1e-4)
