"""Weights, and ranges that follow the case. With g = b - x, beta is b."""

import numpy as np
import pytest
from support import compute, refusal

from reliab.stages.analyses import stage

STUDY = """
    inputs:
      m: {rows: [{kind: a, low: 2, high: 3, share: 3}, {kind: b, low: 4, high: 4.5, share: 1}]}
    analyses:
      a:
        cases: m
        grid: {b: %s}
        constants: {z: 0}
        variables: {x: {distribution: normal, mean: 0, std: 1}}
        limit_state: b + z - x
        methods: [fosm, form]
        target_beta: 2.9
        %s
    %s
"""
THREE = "{from: low, to: high, count: 3}"
BETA, WEIGHT = np.array([2, 2.5, 3, 4, 4.25, 4.5]), np.repeat([3, 1], 3)
MEAN = BETA @ WEIGHT / 12
STD = np.sqrt((BETA - MEAN) ** 2 @ WEIGHT / 12)


def study(axis=THREE, keys="weight: share", more=""):
    return STUDY % (axis, keys, more)


@pytest.mark.parametrize(
    ("axis", "where", "expected"),
    [
        (THREE, "", BETA),
        ("{from: low, to: high, step: (high - low) / 2}", "", BETA),
        ("{from: low, to: high, step: 0.5}", "", [2, 2.5, 3, 4, 4.5]),
        ("{from: low, to: high, step: 0.5}", "where: b != 2.5", [2, 3, 4, 4.5]),
        ("{from: high, to: low, count: share + 1}", "where: kind == 'b'", [4.5, 4]),
        ("{from: low / 10, to: 0.5, step: 0.1}", "", [0.2, 0.3, 0.4, 0.5, 0.4, 0.5]),
    ],
)
def test_a_range_follows_the_case(tmp_path, axis, where, expected):
    table = compute(tmp_path, study(axis, where))["a"].query("method == 'form'")
    assert table.b.tolist() == list(expected)
    assert table.beta.tolist() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("axis", "keys", "words"),
    [
        ("{from: low, to: 3.5, step: 0.5}", "", "(kind b): steps of 0.5 do not lead from 4 to 3.5"),
        ("{from: low, to: high, count: 2.5}", "", "give a whole count"),
        ("{from: low, to: high, count: 3, step: 1}", "", "{from, to, count}"),
        (THREE, "weight: share - 2", "a weight cannot be negative, but 'share - 2' is -1"),
        (THREE, "weight: 0", "every weight is zero"),
    ],
)
def test_mistakes(tmp_path, axis, keys, words):
    assert words in refusal(tmp_path, study(axis, keys))


@pytest.mark.parametrize("shards", [1, 3])
def test_the_summary(tmp_path, monkeypatch, shards):
    monkeypatch.setattr(stage, "shards", lambda entry, context: shards)
    summary = compute(tmp_path, study())["a.summary"]
    assert summary.method.tolist() == ["fosm", "form"]
    numbers = summary.loc[1, "cases":"share_below_target"].tolist()
    assert numbers == pytest.approx([6, MEAN, STD, 2, 4.5, 0.5])


def test_a_case_without_a_beta_leaves_no_mean_unless_it_has_no_weight(tmp_path):
    text = study(keys="weight: %s").replace("b + z - x", "where(kind == 'a', b - x, 1)")
    lacking = compute(tmp_path / "1", text % "share")["a.summary"].iloc[1]
    assert (lacking.status, np.isnan(lacking.beta_mean)) == ("missing_input", True)
    whole = compute(tmp_path / "2", text % "share - 1")["a.summary"].iloc[1]
    assert (whole.status, whole.beta_mean) == ("ok", pytest.approx(2.5))


def test_a_case_counts_once_with_its_lowest_combination(tmp_path):
    text = """
        analyses:
          a:
            grid: {r: [10, 12]}
            variables:
              P: {distribution: normal, mean: 4, std: 0.6, point_in_time: {distribution: normal, mean: 1, std: 0.6}}
              Q: {distribution: normal, mean: 5, std: 0.8, point_in_time: {distribution: normal, mean: 3, std: 0.8}}
            combination: turkstra
            limit_state: r - P - Q
            methods: form
            weight: r
        derived:
          d: {model: table, from: a, aggregate: {mean: {mean: beta, weight: weight}}}
    """
    results = compute(tmp_path, text)
    assert "load combinations are averaged" in results.warnings("d")
    summary = results["a.summary"].iloc[0]
    assert [summary.cases, summary.beta_mean] == pytest.approx([2, (10 * 3 + 12 * 5) / 22])


def test_rows_with_more_values_than_others_are_warned_of(tmp_path):
    uneven = "{from: low, to: high, step: 0.5}"
    assert "so more weight" in compute(tmp_path, study(uneven)).warnings("a")
    fair = study(uneven, "weight: share / (1 + 2 * (high - low))")
    assert not compute(tmp_path, fair).warnings("a")


def test_a_calibration_takes_the_weights_of_its_analysis_unless_it_has_its_own(tmp_path):
    more = """calibrations:
      taken: &c {analysis: a, solve: {z: [-2, 2]}, target_beta: 4, check_with_auto: false}
      own: {<<: *c, weight: 1}
    """
    results = compute(tmp_path, study(more=more))
    assert [results["taken"].z[0], results["own"].z[0]] == pytest.approx(
        [4 - MEAN, 4 - BETA.mean()]
    )
    again = compute(tmp_path, study(keys="", more=more))
    assert (again.computed, again["taken"].z[0]) == ({"a", "taken"}, pytest.approx(4 - BETA.mean()))


def test_weighted_aggregates(tmp_path):
    more = """derived:
      d:
        model: table
        from: a
        where: method == 'form'
        aggregate:
          mean: {mean: beta, weight: share}
          std: {std: beta, weight: share}
          sum: {sum: beta, weight: share}
          count: {count: beta > 2.9, weight: share}
    """
    row = compute(tmp_path, study(more=more))["d"].iloc[0]
    assert row.tolist() == pytest.approx([MEAN, STD, 12 * MEAN, 6])
    assert "takes no weights" in refusal(tmp_path, study(more=more.replace("{mean:", "{max:")))


def test_a_range_has_the_unit_of_its_columns(tmp_path):
    text = """
        inputs:
          t: {rows: [{low: 1, high: 0.04}, {low: 2, high: 0.04}], units: {low: "%", high: m/m}}
        analyses:
          a:
            cases: t
            grid: {v: {from: low, to: high, count: 2}}
            variables: {S: {distribution: normal, mean: 1, cov: v}}
            limit_state: 1.04 - S
            methods: form
    """
    results = compute(tmp_path, text)
    assert (results["a"].v.tolist(), results.units("a")["v"]) == ([1, 4, 2, 4], "%")
    assert results["a"].beta.tolist() == pytest.approx([4, 1, 2, 1])


def test_a_solved_range_that_differs_by_row_has_no_one_value_before(tmp_path):
    more = "calibrations: {c: {analysis: a, solve: {b: [0, 9]}, target_beta: 4, check_with_auto: false}}"
    results = compute(tmp_path, study(more=more))
    assert results["c.factors"].before.isna().all()
    assert results["c.cases"].beta_before.tolist() == pytest.approx([3, 4.5])


@pytest.mark.parametrize("more_rows", ["", ", {first: 1, last: 1200}"])
def test_a_solved_range_keeps_its_unit_and_its_last_value(tmp_path, more_rows):
    """With a std of `size` per cent, beta is 12 / size. The axis runs 1, 3, 5 in per cent."""
    text = """
        inputs:
          t: {rows: [{first: 1, last: 60}%s], units: {first: "%%", last: mm/m}}
        analyses:
          a:
            cases: t
            grid: {size: {from: first, to: last, step: 2}}
            variables: {S: {distribution: normal, mean: 1, cov: size}}
            limit_state: 1.12 - S
            methods: form
        calibrations:
          c: {analysis: a, solve: {size: [1, 9]}, target_beta: 4, by: last, check_with_auto: false}
    """
    results = compute(tmp_path, text % more_rows)
    assert (results["c"]["size"][0], results.units("c")["size"]) == (pytest.approx(3), "%")
    assert results["c.cases"].beta_before[0] == pytest.approx(12 / 5)
    by_hand = (
        (text % "").replace("from: first", "from: 1 * first").replace("to: last", "to: 1 * last")
    )
    assert "nothing is converted" in compute(tmp_path, by_hand).warnings("a")


def test_an_axis_can_state_its_unit_and_bounds_are_converted_to_it(tmp_path):
    text = """
        inputs:
          t: {rows: [{life: 1095.75}], units: {life: days}}
        analyses:
          a:
            cases: t
            grid: {age: {from: 1, to: life}}
            %s
            variables: {x: {distribution: normal, mean: 0, std: 1}}
            limit_state: 8 - 1 * age - x
            methods: fosm
        calibrations:
          c: {analysis: a, solve: {age: [0, life]}, target_beta: 4, check_with_auto: false}
    """
    assert "are read in days" in compute(tmp_path, text % "").warnings("a")
    results = compute(tmp_path, text % "units: {age: years}")
    assert (results["a"].age.tolist(), results.warnings("a")) == (pytest.approx([1, 2, 3]), "")
    assert results["c"].status[0] == "unreachable"  # it would take four years


def test_a_calibration_warns_of_weights_that_do_not_suit_uneven_ranges(tmp_path):
    more = """calibrations:
      own: &c {analysis: a, solve: {z: [-2, 2]}, target_beta: 4, check_with_auto: false, weight: share}
      axis: {analysis: a, solve: {b: [0, 9]}, target_beta: 4, check_with_auto: false}
      fair: {<<: *c, solve: {b: [0, 9]}}
    """
    weight = "weight: share / (1 + 2 * (high - low))"
    results = compute(tmp_path, study("{from: low, to: high, step: 0.5}", weight, more))
    assert "so more weight" in results.warnings("own")
    assert "not divided by their number" in results.warnings("axis")
    assert not results.warnings("fair")


def test_a_users_own_column_of_combinations_may_be_averaged(tmp_path):
    text = """
        inputs: {forces: {rows: [{combination: ULS1, N: 10}, {combination: ULS2, N: 20}]}}
        derived: {d: {model: table, from: forces, aggregate: {mean: {mean: N}}}}
    """
    results = compute(tmp_path, text)
    assert (results["d"]["mean"][0], results.warnings("d")) == (15, "")
