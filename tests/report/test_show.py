"""What ``show`` puts in a report, and the tables of its answer. With g = b - x, beta is b."""

import html
import re
import xml.etree.ElementTree as ET

import pytest
from support import compute, refusal

from reliab.report.comparison import comparisons
from reliab.report.headings import heading
from reliab.report.solutions import Solution, Value

STUDY = """
    inputs:
      m: {rows: [{kind: steel, base: 2, share: 3}, {kind: wood, base: 3, share: 1}], units: {base: kN}}
    analyses:
      a:
        cases: m
        grid: {step: [0, 1, 2]}
        constants: {gamma_R: 1}
        define: {b: gamma_R * base + step / 2, margin: b - x}
        variables: {x: {distribution: normal, mean: 0, std: 1}}
        limit_state: margin
        methods: [fosm, form]
        weight: share * (1 + step)
        show: %s
    calibrations:
      c:
        analysis: a
        solve: {gamma_R: {bounds: [0.5, 3], per: kind}}
        target_beta: 4
        round: 0.1
        resistance: gamma_R
        check_with_auto: false
        show: {columns: [kind, step, b], rows: step == 0}
"""
SHOW = """
          columns: [kind, b, beta]
          rows: beta > 3.2
          plots: [{x: b, by: kind}]
          pivot:
            - {rows: kind}
            - {rows: kind, columns: step, value: b, where: step > 0}
            - {rows: step, aggregate: max}
"""


def tables_in(text):
    """Each as rows of plain cells."""
    tables = re.findall(r"<table.*?</table>", text, re.S)
    rows = (re.findall(r"<tr.*?</tr>", table, re.S) for table in tables)
    cells = ([re.findall(r"<t[hd][ >].*?</t[hd]>", row, re.S) for row in each] for each in rows)
    return [[[html.unescape(re.sub("<.*?>", "", c)) for c in row] for row in t] for t in cells]


def section(results, name):
    return re.search(rf'<section id="entry-{name}">.*?</section>', results.html, re.S)[0]


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return compute(tmp_path_factory.mktemp("show"), STUDY % SHOW, report=True)


def test_pivots_take_the_weights_and_one_method(results):
    _, means, defined, highest, *_ = tables_in(section(results, "a"))
    assert means[1:] == [["steel", "2.667"], ["wood", "3.667"]]  # base + (0 + 1 + 3) / 6
    assert defined == [
        ["Kind", "Step = 1", "Step = 2"],
        ["steel", "2.5", "3"],
        ["wood", "3.5", "4"],
    ]
    assert [row[1] for row in highest[1:]] == ["3.000", "3.500", "4.000"]


def test_rows_and_columns(results):
    chosen = tables_in(section(results, "a"))[4]
    assert chosen[0] == ["Kind", "b", "\u03b2", "Method"]
    assert [row[1:3] for row in chosen[1::2]] == [["3.5", "3.500"], ["4", "4.000"]]


def test_under_a_calibration_a_definition_has_its_value_at_the_solution(results):
    """Each kind's mean beta is then 4, of which the steps give 2/3."""
    assert tables_in(section(results, "c"))[-1][1:] == [
        ["steel", "0", "3.3333"],
        ["wood", "0", "3.3333"],
    ]


def test_a_plot_has_a_line_for_each_group(results):
    texts = {node.text for node in ET.parse(results.folder / "figures/a.plot1.svg").iter()}
    assert {"steel", "wood", "b"} <= texts


def test_the_answer_has_the_mean_the_factors_their_fit_and_their_cost(results):
    means, factors, _ = tables_in(results.html[: results.html.index('id="study"')])
    assert means[2][:3] == ["a", "form", "2.917"]
    lines = {row[0]: row[1:] for row in factors}
    assert lines["\u03b3R,steel"] == ["1.00", "1.667", "1.70"]
    assert lines["\u03b3R,wood"] == ["1.00", "1.111", "1.10"]
    assert lines["Mean \u03b2"] == ["2.917", "4.000", "4.042"]
    assert lines["Change in resistance"] == ["", "+52.8%", "+55.0%"]


def test_a_change_of_show_computes_no_table_and_is_still_checked(tmp_path):
    compute(tmp_path, STUDY % "{}")
    assert not compute(tmp_path, STUDY % SHOW).computed
    for show, words in {
        "{plots: {x: stp}}": "plots[0].x: 'stp' is no column or definition of 'a'. Did you mean 'step'",
        "{columns: margin}": "'margin' holds a random variable",
        "{pivot: {rows: step, value: kind}}": "'kind' is not a number",
        "{pivot: {rows: step, table: cases}}": "there is no such side table",
        "{rows: some}": "give 'all', a whole number, or a condition",
    }.items():
        assert words in refusal(tmp_path, STUDY % show)


@pytest.mark.parametrize(
    ("name", "is_result", "expected"),
    [
        ("gamma_Q_wind_rounded", True, "\u03b3_{Q,wind}, rounded"),
        ("load_ratio", False, "Load ratio"),
        ("x_R", True, "R*"),
        ("x_R", False, "x_{R}"),
        ("M (top)", False, "M (top)"),
    ],
)
def test_headings(name, is_result, expected):
    assert heading(name, is_result=is_result) == expected


def test_alternatives_and_undecided_rows_are_never_averaged_away(tmp_path):
    """Beta is r - 7 where P leads and r - 6 where Q does. At r = 30 nothing fails."""
    study = """
        analyses:
          a:
            grid: {r: [10, 12, 30]}
            variables:
              P: {distribution: normal, mean: 4, std: 0.6, point_in_time: {distribution: normal, mean: 1, std: 0.6}}
              Q: {distribution: normal, mean: 5, std: 0.8, point_in_time: {distribution: normal, mean: 3, std: 0.8}}
            combination: turkstra
            limit_state: where(r < 20, r - P - Q, 1)
            methods: [fosm, form]
        derived:
          copy:
            model: table
            from: a
            show:
              pivot: [{rows: r}, {rows: r, where: leading != 'R' and beta < 4}]
              plots: {x: r, y: pf, where: r > 99}
    """
    results = compute(tmp_path, study, report=True)
    whole, picked, *_ = tables_in(section(results, "copy"))
    assert whole[1:] == [["10", "3.000"], ["12", "5.000"], ["30", "?"]]
    assert picked[1:] == [["10", "3.000"], ["30", "?"]]
    assert "No row is left" in results.html


def test_a_column_before_serves_only_solutions_with_the_same_betas():
    def solution(*betas):
        measures = [Value("beta_mean", before=beta, solved="4") for beta in betas]
        return Solution("c", "", [Value("z", before="1", solved="2")], measures, "", "ok")

    (table,) = comparisons([solution(), solution("3"), solution("3"), solution("5")])
    assert table.lines[1].cells == ["", "", "3", "4", "4", "5", "4"]
