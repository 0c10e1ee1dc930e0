"""Dates, texts and computed numbers in comparisons, and as the labels of groups."""

import numpy as np
import pytest
from support import compute, refusal

DAYS = np.arange("2024-01-01", "2025-01-01", dtype="datetime64[D]")
HOURS = np.arange("2024-06-29", "2024-07-02", dtype="datetime64[h]").astype("datetime64[m]")


def record(times):
    rows = (f"{time},{10 + np.sin(i)}\n" for i, time in enumerate(times))
    return {"m.csv": "date,h\n" + "".join(rows)}


def picking(condition):
    return f'inputs: {{m: m.csv}}\nderived: {{t: {{model: table, from: m, where: "{condition}"}}}}'


@pytest.mark.parametrize(
    ("times", "condition", "count", "warns"),
    [
        (DAYS, "date < '2024-7-1'", 182, False),
        (DAYS, "date <= '2024-06-30'", 182, False),
        (DAYS, "'2024-06-30' < date", 184, False),
        (DAYS, "date >= '2024-07'", 184, False),
        (DAYS, "date != '2024-06-30'", 365, False),
        (DAYS, "date == '2024-02'", 29, False),
        (DAYS, "date >= '2024-12-31 00:00'", 1, False),
        (HOURS, "date == '2024-06-30'", 24, False),
        (HOURS, "date <= '2024-06-30'", 25, True),
        (HOURS, "date <= '2024-06-29T5:00'", 6, False),
        (HOURS, "'2024-06-30 12:00' <= date < '2024-07-01'", 12, False),
    ],
)
def test_a_date_is_compared_as_a_date(tmp_path, times, condition, count, warns):
    results = compute(tmp_path, picking(condition), record(times))
    assert len(results["t"]) == count
    assert ("its first instant" in results.warnings("t")) == warns


@pytest.mark.parametrize("date", ["01.07.2024", "2024-06-31", "June"])
def test_another_spelling_of_a_date_is_refused(tmp_path, date):
    assert "Write it as '2024-06-30'" in refusal(
        tmp_path, picking(f"date >= '{date}'"), record(DAYS)
    )


def test_an_order_of_texts_with_numbers_is_warned_of(tmp_path):
    results = compute(tmp_path, picking("grade >= 'C24'"), {"m.csv": "grade,f\nC8,8\nC30,30\n"})
    assert "letter by letter" in results.warnings("t")


@pytest.mark.parametrize(
    ("times", "block", "warns"),
    [
        (DAYS, "1 year", True),
        (HOURS, "3 hours", True),
        (DAYS, "1 hour", True),
        (DAYS, "1 day", False),
    ],
)
def test_a_block_is_checked_against_the_dates(tmp_path, times, block, warns):
    study = f"inputs: {{m: m.csv}}\nfits: {{f: {{data: m, column: h, distributions: gumbel, block: {block}}}}}"
    assert ("by the dates" in compute(tmp_path, study, record(times)).warnings("f")) == warns


def test_computed_labels_that_compare_as_equal_are_one_group(tmp_path):
    study = """
        inputs:
          m: {rows: [{a: 10.1, b: 0.2, pf: 0.01}, {a: 10.3, b: 0, pf: 0.02}, {a: 10.4, b: 0, pf: 0.5}]}
          levels: {rows: [{level: 10.3, z: 1}, {level: 10.4, z: 2}]}
        derived:
          t: {model: table, from: m, add: {level: a + b}}
          j: {model: table, from: t, join: levels}
        systems: {s: {components: t, by: level, structure: series}}
    """
    results = compute(tmp_path, study)
    assert list(results["s"].pf) == pytest.approx([1 - 0.99 * 0.98, 0.5])
    assert list(results["j"].z) == [1, 1, 2]


@pytest.mark.parametrize(
    ("label", "words"), [("", "a group of their own"), ("k1", "two groups"), ("K1", None)]
)
def test_a_row_does_not_leave_its_group_unsaid(tmp_path, label, words):
    study = """
        inputs: {m: m.csv}
        derived: {t: {model: table, from: m, by: joint, aggregate: {p: {sum: pf}}}}
        systems: {s: {components: m, by: joint, structure: series}}
    """
    results = compute(
        tmp_path, study, {"m.csv": f"id,joint,pf\na,K1,0.01\nb,{label},0.02\nc,K2,0.04\n"}
    )
    for warnings in map(results.warnings, "ts"):
        assert words in warnings if words else not warnings


@pytest.mark.parametrize("span", [20, 40])
def test_a_fits_only_group_does_not_serve_another_unsaid(tmp_path, span):
    study = f"""
        inputs: {{m: {{rows: [{{span: 20, M: 10}}, {{span: 20, M: 12}}, {{span: 20, M: 13}}]}}}}
        fits: {{f: {{data: m, column: M, by: span, distributions: normal}}}}
        analyses: {{a: {{constants: {{span: {span}}}, variables: {{M: {{fit: f}}}}, limit_state: span - M, methods: form}}}}
    """
    assert ("for span 20 alone" in compute(tmp_path, study).warnings("a")) == (span == 40)
