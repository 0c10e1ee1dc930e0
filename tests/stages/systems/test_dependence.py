"""A system says when it takes as independent what the study shows not to be."""

import pytest
from support import compute

STORM = "{distribution: gumbel, mean: 4, cov: 0.3}"


def leg(load="H", stated=STORM):
    resistance = "{distribution: lognormal, mean: 10, cov: 0.12}"
    return f"{{variables: {{R: {resistance}, {load}: {stated}}}, limit_state: R - {load}, methods: form}}"


@pytest.mark.parametrize(
    ("first", "second", "words"),
    [
        ("[a, b], shared: H", "[c, d]", "'one' shares H within itself"),
        ("[a, b]", "[b, c]", "b is in 'one' and in 'two'"),
        ("[a, b]", "[c, d]", ""),
    ],
)
def test_a_system_of_systems(tmp_path, first, second, words):
    study = f"""
        analyses: {{a: {leg()}, b: {leg()}, c: {leg()}, d: {leg()}}}
        derived: {{copy: {{model: table, from: one}}}}
        systems:
          one: {{structure: series, components: {first}}}
          two: {{structure: series, components: {second}}}
          both: {{structure: parallel, components: [copy, two]}}
    """
    warnings = compute(tmp_path, study).warnings("both")
    assert words in warnings if words else not warnings


def test_a_component_beside_a_system_that_holds_it(tmp_path):
    study = f"""
        analyses: {{a: {leg()}, b: {leg()}, c: {leg()}}}
        systems:
          one: {{components: [a, b, c], structure: {{series: [a, b]}}}}
          twice: {{structure: parallel, components: [one, a]}}
          once: {{structure: parallel, components: [one, c]}}
    """
    results = compute(tmp_path, study)
    assert "a is in 'one' and in this system" in results.warnings("twice")
    assert not results.warnings("once")


@pytest.mark.parametrize(
    ("other", "is_warned"),
    [
        (leg("W"), True),
        (leg("h", "{distribution: gumbel, mean: 3, cov: 0.3}"), True),
        (leg("Q", "{distribution: gumbel, mean: 3, cov: 0.2}"), False),
    ],
)
def test_a_shared_variable_under_another_name(tmp_path, other, is_warned):
    study = f"""
        analyses: {{a: {leg()}, b: {leg()}, c: {other}}}
        systems: {{s: {{structure: series, components: [a, b, c], shared: H}}}}
    """
    assert ("'c' has no variable H" in compute(tmp_path, study).warnings("s")) == is_warned
