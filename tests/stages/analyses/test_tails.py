"""Where the extremes that matter lie in the other tail than the one that is stated."""

import pytest
from support import compute

FORCES = {"forces.csv": "N\n" + "\n".join(str(-10 - (i * 7) % 5 - i / 10) for i in range(20))}


@pytest.mark.parametrize(("mean", "is_warned"), [("N", True), ("abs(N)", False)])
def test_a_maximum_around_a_negative_force_is_told_of(tmp_path, mean, is_warned):
    study = f"""
        inputs: {{members: {{rows: [{{N: 1}}, {{N: -1}}]}}}}
        analyses:
          a:
            cases: members
            variables: {{S: {{distribution: gumbel, mean: {mean}, cov: 0.3}}}}
            limit_state: 3 - abs(S)
    """
    assert ("around a negative value" in compute(tmp_path, study).warnings("a")) == is_warned


@pytest.mark.parametrize(
    ("stated", "words"),
    [
        ("distribution: normal, mean: -2, std: 0.1, block: 1 year, maximum_over: 50 years", "nearest to zero"),
        ("distribution: normal, characteristic: -2, fractile: 0.98, cov: 0.1", "counts from below"),
        ("fit: signed, maximum_over: 50 years", "nearest to zero"),
        ("fit: signed, distribution: gumbel", "points towards zero"),
        ("fit: weakest, maximum_over: 50 years", "lower tail alone"),
        ("fit: signed, distribution: normal", ""),
        ("fit: sizes, maximum_over: 50 years", ""),
    ],
)  # fmt: skip
def test_a_variable(tmp_path, stated, words):
    study = f"""
        inputs: {{forces: forces.csv}}
        fits:
          signed: {{data: forces, column: N, block: 1 year, distributions: [gumbel, normal], predictive: false}}
          sizes: {{data: forces, column: -N, block: 1 year, distributions: gumbel, predictive: false}}
          weakest: {{data: forces, column: -N, block: 1 year, distributions: weibull, lower_tail: 10}}
        analyses: {{a: {{variables: {{S: {{{stated}}}}}, limit_state: 30 + S, methods: fosm}}}}
    """
    warnings = compute(tmp_path, study, FORCES).warnings("a")
    assert words in warnings if words else not warnings


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("column: N", "mostly negative"),
        ("column: -N, lower_tail: 10", "only the lower one is fitted"),
        ("column: -N", ""),
    ],
)
def test_return_levels(tmp_path, keys, words):
    study = f"""
        inputs: {{forces: forces.csv}}
        fits: {{f: {{data: forces, {keys}, block: 1 year, distributions: gumbel, return_periods: 50 years}}}}
    """
    warnings = compute(tmp_path, study, FORCES).warnings("f")
    assert words in warnings if words else not warnings
