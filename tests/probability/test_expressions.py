import contextlib
import math

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from reliab import InputError
from reliab.probability.expressions.operations import FUNCTIONS, OF_TIMES
from reliab.probability.expressions.parser import parse


def value(text, **names):
    return float(parse(text).evaluate({k: np.array(v) for k, v in names.items()}))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1 + 2 * 3 - 4 / 8", 6.5),
        ("2 ** 3 ^ 2", 512),
        ("-2^2", -4),
        ("2^-1 * 4", 2),
        ("10 - 3 - 2", 5),
        ("12 / 3 / 2", 2),
        ("1e10 + .5", 1e10 + 0.5),
        ("3 \u2212 2 \u00d7 4", -5),
        ("min(3, 1, 2) + max(4)", 5),
        ("1 < 2 < 3", 1),
        ("3 > 2 > 2", 0),
        ("1 < 2 and not (2 < 1) or 1 == 2", 1),
        ("not 1 == 2", 1),
        ("where(1 > 2, 5, 6)", 6),
        ("gamma(5) + log10(100) + log(exp(1))", 27),
        ("floor(-1.5) + 10 * ceil(1.2) + 100 * floor(0.3 / 0.1)", 318),
        ("round(2.5) - round(-0.5) + round(1.005, 2) + round(1250, -2)", 1305.01),
        ("mod(-10, 360) + mod(0.3, 0.1)", 350),
        ("asin(0.5) + acos(0.5) + atan2(1, -1)", 1.25 * math.pi),
        ("tanh(log(2))", 0.6),
        ("year('1969-12-31 23:30:00') + month('1969-12-31') + hour('1969-12-31 23:30')", 2004),
        ("beta_over(4.7, 50)", 3.826314),  # EN 1990 gives 4.7 for a year and 3.8 for fifty
        ("beta_over(beta_over(9, 100), 1 / 100)", 9),
    ],
)
def test_values(text, expected):
    assert value(text) == pytest.approx(expected, abs=1e-6)


def test_names_that_engineers_use():
    names = {"lambda": 2.0, "E": 3.0, "I": 5.0, "N": 7.0, "gamma": 4.0, "φ": 0.5, "f y": 1.0}
    assert value("lambda * E * I * N * φ + gamma * gamma(gamma) + `f y`", **names) == 130


@pytest.mark.parametrize("text", ["where(x > 0, 1, 2)", "min(x, 1)", "not x > 0", "x == x"])
def test_an_undefined_value_stays_undefined(text):
    assert math.isnan(value(text, x=math.nan))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("__import__('os').system('x')", "unknown function"),
        ("a.b", "no meaning"),
        ("a[0]", "no meaning"),
        ("2 R", "operator"),
        ("1,5", "Write 1,5 as 1.5"),
        ("(a + b", "never closed"),
        ("a + b)", "never opened"),
        ("a +", "ends where"),
        ("", "ends where"),
        ("a = b", "=="),
        ("ln(a)", "Write 'log'"),
        ("sqrt(a, b)", "takes 1 argument"),
        ("1e999", "too large"),
        ("(" * 1001 + "1" + ")" * 1001, "limit of 1,000 levels"),
        ("1+" * 50_001 + "1", "limit of 100,000 characters"),
    ],
    ids=lambda text: text[:20],
)
def test_refusals(text, cause):
    with pytest.raises(InputError, match=cause):
        parse(text)


def test_size_below_the_limits_is_no_trouble():
    assert value("(" * 1000 + "x" + "+1)" * 1000, x=1.0) == 1001
    assert value("+".join(["x"] * 20_000), x=2.0) == 40_000
    assert value("9^9^9^9") == math.inf


def test_a_branch_not_taken_does_not_spoil_the_gradient():
    _, (slope,) = parse("where(x > 0, sqrt(x), 2 * x)").differentiator("x")(
        {"x": np.array([-1.0, 4])}
    )
    assert slope == pytest.approx([2, 0.25])


@pytest.mark.parametrize("name", [name for name in FUNCTIONS if name not in OF_TIMES])
def test_every_function_has_its_derivative(name):
    arguments = {"where": "x > 0, x * y, y", None: "x, y, 1", 1: "x * y", 2: "x, y"}
    assert_gradient(
        f"{name}({arguments.get(name) or arguments[FUNCTIONS[name].arguments]})", 0.4, 1.7
    )


FORMULAS = st.recursive(
    st.sampled_from(["x", "y", "2", "0.5"]),
    lambda inner: (
        st.builds("({} {} {})".format, inner, st.sampled_from("+-*/"), inner)
        | st.builds("(1 + {}**2)**({} / 9)".format, inner, inner)
        | st.builds("{}({})".format, st.sampled_from(["sin", "cos", "atan", "-"]), inner)
    ),
    max_leaves=8,
)


@given(FORMULAS, st.floats(0.3, 2), st.floats(2.5, 4))
def test_values_and_gradients_of_random_formulas(text, x, y):
    functions = {"sin": np.sin, "cos": np.cos, "atan": np.arctan}
    with np.errstate(all="ignore"):
        try:  # the complex step gives a derivative that is exact to rounding
            by_x = eval(text, functions | {"x": np.complex128(x + 1e-30j), "y": np.float64(y)})
        except ZeroDivisionError, OverflowError:
            by_x = math.nan
    result, (slope,) = parse(text).differentiator("x")({"x": np.array(x), "y": np.array(y)})
    assume(np.isfinite(by_x) and np.isfinite(slope) and abs(by_x) < 1e6)
    assert result == pytest.approx(np.real(by_x), rel=1e-7, abs=1e-9)
    assert slope == pytest.approx(np.imag(by_x) * 1e30, rel=1e-6, abs=1e-8)


def assert_gradient(text, x, y):
    _, slopes = parse(text).differentiator("xy")({"x": np.array(x), "y": np.array(y)})
    by_x = (value(text, x=x + 1e-6, y=y) - value(text, x=x - 1e-6, y=y)) / 2e-6
    by_y = (value(text, x=x, y=y + 1e-6) - value(text, x=x, y=y - 1e-6)) / 2e-6
    assert [float(slope) for slope in slopes] == pytest.approx([by_x, by_y], abs=1e-7)


@settings(max_examples=300)
@given(st.text("xy1.e()+-*^/,<=>' `minabsnotdr\u00b2\u0663", max_size=14))
def test_any_text_is_read_or_refused(text):
    with contextlib.suppress(InputError):
        expression = parse(text)
        if not expression.check_types(()):
            assert np.ndim(expression.evaluate(dict.fromkeys(expression.names, np.array(1.0)))) == 0
