import numpy as np
import pytest
from methods.problems import lognormal, normal, standard
from scipy import stats

from reliab import InputError, analyse, problem, variable
from reliab.methods import sensitivity
from reliab.methods.registry import METHODS

UNIFORM = variable("uniform", mean=5, std=0.5)
THREE = [("X1", "X2", 0.3), ("X1", "X3", 0.2), ("X2", "X3", 0.2)]
CALREL = "1 - X2 / (1000 * X3) - (X1 / (200 * X3))^2"


@pytest.mark.parametrize("method", METHODS)
def test_beta_is_negative_when_the_median_fails(method):
    result = analyse(problem({"R": normal(10, 3), "S": normal(15, 4)}, "R - S"), method)
    assert result.beta[0] == pytest.approx(
        -1, abs=0.06 if METHODS[method].samples_at_random else 1e-7
    )


@pytest.mark.parametrize(
    ("variables", "g", "beta"),
    [
        ({"Q": variable("gumbel", loc=10, scale=2)}, "20 - Q", 2.472143),
        ({"S": variable("gumbel", mean=-1, cov=0.1)}, "-0.4 - S", 3.475018),
        ({"X": normal(4, 1)}, "sqrt(X) - 0.5", 3.75),
        ({"x": normal(10, 5), "y": normal(9.9, 5)}, "x^3 + y^3 - 18", 2.225988),
        ({"Q": variable("gumbel", mean=1, std=0.2)}, "8 - Q", 9.199660),
        ({"a": normal(), "b": normal()}, "3 - a * b", np.sqrt(6)),
        ({"a": normal(), "b": normal()}, "3 - b - a^2 / 2", np.sqrt(5)),  # a saddle lies at 3
        ({"a": normal(), "b": normal()}, "5 - b - (a - 0.1)^2 / 2", 2.905696),
        ({"a": normal(), "b": normal()}, "min(5 - a, 100 * (3 - b))", 3),
        (
            {"Px": normal(500, 100), "Py": normal(1000, 100)},  # Du (2005), example 7.2
            "3 - 4 * 100^3 / (30e6 * 2 * 4) * sqrt((Px / 4)^2 + (Py / 16)^2)",
            1.7444404,
        ),
    ],
)
def test_known_indices(variables, g, beta):
    result = analyse(problem(variables, g), "form")
    assert (result.status[0], result.beta[0]) == ("ok", pytest.approx(beta, abs=1e-6))


def test_design_point_and_the_sign_of_alpha():
    result = analyse(problem({"R": normal(20, 3), "S": normal(5, 4)}, "R - S"), "form")
    assert (result.alpha["R"][0], result.alpha["S"][0]) == pytest.approx((-0.6, 0.8))
    assert result.design_point["R"][0] == pytest.approx(20 - 0.6 * 3 * 3)


def test_a_second_design_point_is_pointed_out():
    assert "3.094" in analyse(standard(2, "5 - x2 - (x1 - 0.1)^2 / 2"), "form").note[0]


def test_the_nearer_of_two_heavy_tails_is_found():
    loads = {"a": normal(), "b": variable("lognormal", mu_log=-6, sigma_log=2)}
    u = np.linspace(-1, 5, 600_001)
    nearest = np.hypot(u, 6 - np.exp(-6 + 2 * u)).min()
    assert analyse(problem(loads, "6 - a - b"), "form").beta[0] == pytest.approx(nearest, abs=1e-5)


@pytest.mark.parametrize(
    ("variables", "correlation", "g", "beta", "point"),
    [  # Bourinet (2017), examples 2 and 1; Der Kiureghian, Structural and System Reliability, 5.2
        (
            {"R": lognormal(5, 5), "S": lognormal(1, 1)},
            [("R", "S", 0.5)],
            "R - S",
            2.1217921,
            [1.581139] * 2,
        ),
        (
            {"X1": lognormal(500, 100), "X2": lognormal(2000, 400), "X3": UNIFORM},
            THREE,
            CALREL,
            1.7727732,
            [631.968909, 2320.104456, 4.526109],
        ),
        *(
            (
                {"X1": normal(10, 2), "X2": normal(20, 5)},
                [("X1", "X2", 0.5)],
                g,
                2.1083397,
                [6.143838, 18.873373],
            )
            for g in ("X1^2 - 2 * X2", "1 - 2 * X2 / X1^2")
        ),
    ],
)
def test_correlated_examples(variables, correlation, g, beta, point):
    result = analyse(problem(variables, g, correlation=correlation), "form")
    assert result.beta[0] == pytest.approx(beta, abs=1e-6)
    assert [x[0] for x in result.design_point.values()] == pytest.approx(point, rel=1e-5)


def test_fosm_depends_on_how_g_is_written():
    variables, pair = {"X1": normal(10, 2), "X2": normal(20, 5)}, [("X1", "X2", 0.5)]
    betas = [
        analyse(problem(variables, g, correlation=pair), "fosm").beta[0]
        for g in ("X1^2 - 2 * X2", "1 - 2 * X2 / X1^2")
    ]
    assert betas == pytest.approx([1.66, 4.29], abs=0.005)


def test_nataf_up_to_nearly_one():
    rho = np.array([-0.45, 0.3, 0.9, 0.99, 0.999])
    stated = problem(
        {"a": lognormal(1, 0.8), "b": lognormal(3, 2.4)}, "a - b", correlation=[("a", "b", rho)]
    )
    assert stated.cholesky[1, 0] == pytest.approx(np.log1p(0.64 * rho) / np.log1p(0.64), abs=1e-10)
    uniform = problem({"a": UNIFORM, "b": UNIFORM}, "a - b", correlation=[("a", "b", rho)])
    assert uniform.cholesky[1, 0] == pytest.approx(2 * np.sin(np.pi * rho / 6), abs=1e-8)


@pytest.mark.parametrize(
    ("pairs", "cause"),
    [
        ([("a", "b", -0.45), ("a", "c", -0.45), ("b", "c", -0.45)], "not positive definite"),
        ([("a", "b", -0.9)], "allow only values between -0.6098"),
        ([("a", "b", 1)], "strictly between"),
        ([("a", "b", 0.1), ("b", "a", 0.2)], "once"),
        ([("a", "d", 0.1)], "not a variable"),
    ],
)
def test_impossible_correlations(pairs, cause):
    with pytest.raises(InputError, match=cause):
        problem({name: lognormal(1, 0.8) for name in "abc"}, "a + b - c", correlation=pairs)


def test_derivatives_by_mean_and_std_under_correlation():
    stated = problem(
        {"R": lognormal(5, 5), "S": lognormal(1, 1)}, "R - S", correlation=[("R", "S", 0.5)]
    )
    found = sensitivity.by_moments(
        stated, sensitivity.normal_point(stated, analyse(stated, "form").design_point)
    )
    expected = {
        "dmean_R": 0.5184,
        "dmean_S": -1.3629,
        "dstd_R": -0.2548,
        "dstd_S": 0.0445,
    }  # Bourinet
    assert {key: found[f"dbeta_{key}"][0] for key in expected} == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize(
    ("stated", "expected"),
    [  # the examples of Pystra and OpenTURNS, recomputed
        (
            problem(
                {"X1": lognormal(500, 100), "X2": normal(2000, 400), "X3": UNIFORM},
                CALREL,
                correlation=THREE,
            ),
            [0.032201253, 0.031128310, 0.030649842],
        ),
        (
            problem(
                {"E": normal(50), "F": normal(1), "L": normal(10), "I": normal(5)},
                "1.5 - F * L^3 / (3 * E * I)",
            ),
            [0.451172825, 0.435230104, 0.433547995],
        ),
    ],
)
def test_sorm_examples(stated, expected):
    for formula, pf in zip(("breitung", "hohenbichler", "tvedt"), expected, strict=True):
        assert analyse(stated, "sorm", formula=formula).pf[0] == pytest.approx(pf, rel=4e-4)


def test_sorm_against_a_plain_difference_hessian():
    """OpenTURNS's larger curvature in the first example, 0.3652, is a little off; these are not."""
    variables = {"X1": lognormal(500, 100), "X2": normal(2000, 400), "X3": UNIFORM}
    breitung = stats.norm.sf(1.7539769) / np.sqrt(
        np.prod(1 + 1.7539769 * np.array([-0.0414283, 0.3645992]))
    )
    result = analyse(problem(variables, CALREL, correlation=THREE), "sorm", formula="breitung")
    assert result.pf[0] == pytest.approx(breitung, rel=2e-6)


def test_sorm_does_not_mind_the_units():
    variables = {"E": lognormal(2e11, 2e10), "I": lognormal(1e-5, 1e-6), "P": lognormal(1000, 200)}
    result = analyse(problem(variables, "1 - 1000 * P / (E * I)"), "sorm")
    assert (result.beta[0], result.extra["beta_form"][0]) == pytest.approx(
        (2.890440,) * 2, abs=1e-6
    )


@pytest.mark.parametrize("formula", ["breitung", "hohenbichler", "tvedt"])
def test_sorm_outside_its_range_says_so(formula):
    stated = standard(2, "3 - x2 - 0.16 * x1^2")
    result = analyse(stated, "sorm", formula=formula)
    assert result.status[0] == "outside_range"
    assert "Hohenbichler and Tvedt" in result.note[0]
    assert np.isnan(result.beta[0])
    assert analyse(stated, "integration").pf[0] == pytest.approx(3.23399e-3, rel=1e-5)


def test_sorm_when_the_origin_fails():
    safe, failing = (
        analyse(standard(2, f"{sign}(3 - x2 + 0.1 * x1^2)"), "sorm", formula="breitung")
        for sign in "+-"
    )
    assert safe.pf[0] == pytest.approx(stats.norm.sf(3) / np.sqrt(1.6))
    assert failing.beta[0] == pytest.approx(-safe.beta[0])


@pytest.mark.parametrize("method", ["form", "sorm", "auto", "integration"])
def test_a_python_function_as_the_limit_state(method):
    def margin(R, S, factor):
        return np.log(factor * R / S)

    variables = {
        "R": variable("lognormal", mu_log=1, sigma_log=0.3),
        "S": variable("lognormal", mu_log=0, sigma_log=0.4),
    }
    result = analyse(problem(variables, margin, constants={"factor": np.exp([0, 1])}), method)
    assert result.beta == pytest.approx([2, 4], abs=0.02 if method == "auto" else 1e-5)
