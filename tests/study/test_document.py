"""The study's text gives the values that were meant, or a mistake."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from reliab import InputError
from reliab.probability.expressions.parser import parse
from reliab.study.document import read_document

NAMES = st.text("abn o:#-,1", max_size=6)
VALUES = st.recursive(
    st.none()
    | st.booleans()
    | st.integers(-(10**9), 10**9)
    | st.floats(allow_nan=False, allow_infinity=False)
    | NAMES,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(NAMES, inner, max_size=3),
    max_leaves=8,
)


@given(VALUES)
def test_json_is_read_as_json(value):
    document = read_document(json.dumps({"a": value}), "f")
    assert (document.data, document.mistakes) == ({"a": value}, [])


@pytest.mark.parametrize("text", ["a: [1,5, 2,5]", "a: {b: 1,5}", "a: [0,25]", "a: [1,05]"])
def test_a_decimal_comma_in_brackets_is_a_mistake(text):
    assert "decimal comma" in read_document(text, "f").mistakes[0].message


def test_a_list_without_spaces_is_a_list():
    document = read_document("a: [0,10,20]\nb: [20,40]", "f")
    assert (document.data, document.mistakes) == ({"a": [0, 10, 20], "b": [20, 40]}, [])


@pytest.mark.parametrize("text", ["max(x, 0,5)", "min(1,5*x, y)", "max(x,1,05)"])
def test_a_decimal_comma_does_not_become_another_argument(text):
    with pytest.raises(InputError, match="decimal comma"):
        parse(text)


def test_arguments_without_spaces_are_arguments():
    assert (
        float(parse("max(1,5) + min(2,3,x) + max(x1,2, 3)").evaluate({"x": 9.0, "x1": 0.0})) == 10
    )


def test_a_word_processors_dash_is_a_minus():
    assert float(parse("5 \u2013 2").evaluate({})) == 3


@pytest.mark.parametrize(
    ("values", "read"),
    [
        ("0.627,0.466, 3", [0.627, 0.466, 3]),
        ("1,2.5, 3", [1, 2.5, 3]),
        ("1.5,2, 3", [1.5, 2, 3]),
        ("1e-3,5, 3", [0.001, 5, 3]),
    ],
)
def test_a_comma_beside_a_point_or_an_exponent_is_no_decimal_comma(values, read):
    document = read_document(f"a: [{values}]", "f")
    assert (document.data, document.mistakes) == ({"a": read}, [])
    assert float(parse(f"min({values})").evaluate({})) == min(read)


@pytest.mark.parametrize("number", ["2,500.5", "2.500,5"])
def test_a_number_with_its_thousands_set_off_does_not_become_two(number):
    assert "Write 2500.5," in read_document(f"a: [{number}, 3]", "f").mistakes[0].message
    with pytest.raises(InputError, match="decimal comma"):
        parse(f"max(x, {number})")
