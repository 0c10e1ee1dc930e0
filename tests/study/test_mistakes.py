"""A mistake names its file, line and key, and the remedy."""

import contextlib
import textwrap

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import compute, refusal

from reliab.study.document import read_document
from reliab.study.loading import load_study
from reliab.study.mistakes import StudyError
from reliab.subjects.registry import KINDS

STUDY = textwrap.dedent("""\
    constants: {dead: 2}
    inputs:
      beams: beams.csv
    analyses:
      bending:
        cases: beams
        variables:
          R: {distribution: normal, mean: strength, std: 3}
          S: {distribution: normal, mean: dead, std: 4}
        limit_state: R - S
        methods: [form]
    checks:
      first: {table: bending, where: case == 0, column: beta, expected: 2, tolerance: 0.01}
    """)
FILES = {"beams.csv": "beam,strength\nA,12\nB,17\n"}


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (
            "limit_state",
            "limit_sate",
            "line 10: analyses.bending.limit_sate: unknown key. Did you mean 'limit_state'?",
        ),
        ("analyses:", "analysis:", "line 4: analysis: unknown key. Did you mean 'analyses'?"),
        (
            "mean: strength",
            "mean: strenght",
            "line 8: analyses.bending.variables.R.mean: unknown name 'strenght'. Did you mean 'strength'?",
        ),
        (
            "cases: beams",
            "cases: beam",
            "line 6: analyses.bending.cases: there is no entry 'beam'. Did you mean 'beams'?",
        ),
        ("cases: beams", "cases: beams.extra", "no side table 'extra'"),
        ("cases: beams", "cases: first", "cycle"),
        ("beams.csv", "beam.csv", "line 3: inputs.beams.path: no file matches 'beam.csv'"),
        (
            "[form]",
            "[from]",
            "line 11: analyses.bending.methods[0]: unknown method 'from'. Did you mean 'form'?",
        ),
        ("[form]", "[{monte_carlo: {samples: 1e12}}]", "10000000000"),
        (
            "column: beta",
            "column: bta",
            "line 13: checks.first.column: unknown name 'bta'. Did you mean 'beta'?",
        ),
        ("case == 0", "case == 7", "no row of table 'bending' is matched"),
        ("expected: 2", "expected: [2, 3]", "2 values are listed for 1 row"),
        ("std: 3", "std: -3", "line 8: analyses.bending.variables.R: 'std' cannot be negative"),
        (
            "std: 3",
            "std: 3, std: 4",
            "line 8: analyses.bending.variables.R.std: 'std' is also on line 8",
        ),
        ("std: 3", "std: 0,3", "'0,3' looks like a decimal comma. Write 0.3"),
        ("mean: dead", "mean: max(dead, 1)", "put an expression that holds a comma in quotes"),
        ("mean: dead", "mean: dead, block: R days, maximum_over: 1 year", "cannot depend on 'R'"),
        (
            "mean: strength",
            "mean: beam",
            "beams.csv, row 2 (and 1 more row): column 'beam' holds 'A'",
        ),
        (
            "std: 3",
            "std: 15 - strength",
            "beams.csv, row 3: 'std' cannot be negative, but it is -2",
        ),
        ("R - S", "R - S - 9**9**9**9", "limit of 1.8e308"),
        (
            "checks:",
            "derived: {t: {model: table, from: beams, add: {y: 9^9^9}}}\nchecks:",
            "limit of 1.8e308",
        ),
        ("R - S", "R < S", "is a condition"),
        ("{dead: 2}", "{dead: live, live: dead}", "cycle of definitions: dead uses live uses dead"),
        ("first:", "Bending:", "Names are unique"),
        ("first:", "../first:", "becomes a file's"),
        ("    cases", "\tcases", "line 6: this is not valid YAML"),
        ("beams.csv", '"data\\beams.csv"', "forward slashes"),
        ("{dead: 2}", "!!python/object/apply:os.getcwd []", "takes no tags"),
        ("cases: beams", "grid: {strength: {from: 0, to: 1, step: 1e-12}}", "limit of 20,000,000"),
        (
            "cases: beams",
            "grid: {strength: {from: 1, to: 1e5}, b: {from: 1, to: 1e5}}",
            "limit of 100,000,000",
        ),
    ],
    ids=lambda text: text[:24],
)
def test_a_mistake_is_found_before_anything_is_computed(tmp_path, old, new, words):
    assert words in refusal(tmp_path, STUDY.replace(old, new), FILES)
    assert not list(tmp_path.rglob("*.parquet"))


def test_all_mistakes_come_at_once(tmp_path):
    more = "  second: {table: bendin, column: beta, expected: 1, tolerance: 1}\n  third: {table: bending, colum: beta}\n"
    study = STUDY.replace("mean: dead", "mean: ded").replace("R - S", "R - T") + more
    lines = [
        line.split("line ")[1].split(":")[0]
        for line in refusal(tmp_path, study, FILES).splitlines()
    ]
    assert lines == ["9", "10", "14", "15", "15"]


@pytest.mark.parametrize("slip", ["std: 3, std: 4", "std: 0,3"])
def test_a_slip_in_the_yaml_does_not_hide_those_of_other_entries(tmp_path, slip):
    more = "derived:\n  t: {model: table, from: beams, add: {y: strenght}}\n"
    first, second = refusal(tmp_path, STUDY.replace("std: 3", slip) + more, FILES).splitlines()
    assert ("line 8" in first, "line 15" in second, "'strength'?" in second) == (True,) * 3


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_any_common_encoding_and_windows_habits(tmp_path, encoding):
    text = (
        STUDY.replace("dead", "Längs").replace("beams.csv", "data\\beams.csv").replace("\n", "\r\n")
    )
    results = compute(tmp_path, text.encode(encoding), {"data/beams.csv": FILES["beams.csv"]})
    assert results["bending"].beta.tolist() == pytest.approx([2, 3])


def test_values_are_read_as_engineers_mean_them():
    data = read_document(
        "no: [1e10, 0698, on, 2024-01-31, 1:30, -.5, true]\n1: {<<: {a: 1, b: 2}, b: 3}", "f"
    ).data
    assert data == {
        "no": [1e10, "0698", "on", "2024-01-31", "1:30", -0.5, True],
        "1": {"a": 1, "b": 3},
    }


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        (
            "a0: &a0 [x]\n"
            + "".join(f"a{i + 1}: &a{i + 1} [{', '.join([f'*a{i}'] * 9)}]\n" for i in range(12)),
            "1,000,000 values",
        ),
        ("a: " + "[" * 100_000, "64 levels"),
        ("a: &a [*a]", "is complete above"),
        ("# " + "x" * 5_000_000, "5,000,000 bytes"),
    ],
    ids=["aliases", "depth", "recursion", "size"],
)
def test_limits(tmp_path, text, limit):
    assert limit in refusal(tmp_path, text)


@settings(max_examples=200)
@given(st.integers(0, len(STUDY)), st.integers(0, 12), st.text(":{}[],-&*'\"\n 1a.", max_size=4))
def test_any_edit_is_read_or_refused(start, length, insert):
    with contextlib.suppress(StudyError):
        loaded = load_study(STUDY[:start] + insert + STUDY[start + length :], "f", KINDS)
        assert loaded.nodes or loaded.mistakes
