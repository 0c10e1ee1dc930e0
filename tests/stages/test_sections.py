import numpy as np
import pytest
from scipy.special import ndtr
from support import compute, refusal

MEMBERS = {"m.csv": "member,group,P (kN),r,beta\n0698,a,-30,1,9\n201-0698,a,12,2,9\n77,b,20,3,9\n"}


def analysis(folder, keys, files=None, head=""):
    return compute(
        folder,
        f"{head}\ninputs: {{m: m.csv}}\nanalyses: {{a: {{{keys}}}}}",
        MEMBERS | (files or {}),
    )["a"]


def test_names_cases_and_columns(tmp_path):
    table = analysis(
        tmp_path,
        """cases: m, grid: {k: {from: 0.1, to: 0.3, step: 0.1}}, methods: [form, fosm], target_beta: 3,
        define: {margin: R - P}, limit_state: margin + 0 * K,
        variables: {R: {distribution: normal, mean: 50 + r, std: 3}, P: {distribution: normal, mean: abs(P), std: 4}}""",
    )
    assert table.case.tolist() == np.repeat(range(9), 2).tolist()
    assert table.k[:6].tolist() == [0.1, 0.1, 0.2, 0.2, 0.3, 0.3]
    assert table.beta[::6].tolist() == pytest.approx([4.2, 8, 6.6])
    assert (table.member[0], table.beta_input[0], table.meets_target.all()) == ("0698", 9, True)
    assert table.x_R.isna().tolist() == [False, True] * 9


def test_a_case_without_an_answer_has_a_status_and_no_beta(tmp_path):
    table = analysis(
        tmp_path,
        "grid: {c: [0.5, 2]}, variables: {x: {distribution: normal, mean: 0, std: 1}}, limit_state: c + sin(x), methods: form",
    )
    assert table.status.tolist() == ["ok", "not_converged"]
    assert table.beta[0] == pytest.approx(np.pi / 6)
    assert table.loc[1, ["beta", "pf", "x_x"]].isna().all()


def test_expressions_stand_wherever_a_number_does(tmp_path):
    table = analysis(
        tmp_path,
        """grid: {c: [1, 2 * half + 1]}, methods: [{monte_carlo: {samples: 2e4 * half}}], limit_state: c - x,
        target_beta: en1990_rc2_50_years, variables: {x: {distribution: normal, mean: 0, std: 1}}""",
        head="constants: {half: one / 2, one: 1}",
    )
    assert (table.c.tolist(), table.evaluations[0], table.target_beta[0]) == ([1, 2], 10_000, 3.8)


def test_derivatives_by_means_stds_and_constants(tmp_path):
    row = analysis(
        tmp_path,
        """constants: {z: 2, mean: 10 * k}, limit_state: z * R - S, methods: form, sensitivities: true,
        variables: {R: {distribution: normal, mean: mean, std: 1.5}, S: {distribution: normal, mean: 5, std: 4}}""",
        head="constants: {k: 1}",
    ).iloc[0]
    # beta = (z mean - 5) / sqrt((1.5 z)^2 + 16) = 15 / 5
    expected = {
        "dmean_R": 0.4,
        "dmean_S": -0.2,
        "dstd_S": -0.48,
        "d_mean": 0.4,
        "d_k": 4,
        "d_z": 2 - 15 * 4.5 / 125,
    }
    assert {key: row[f"dbeta_{key}"] for key in expected} == pytest.approx(expected, rel=1e-6)


def test_truncation_correlation_and_a_condition_from_a_study_file(tmp_path):
    normal = "distribution: normal, mean: 0, std: 1"
    study = f"""
        analyses:
          cut: {{variables: {{x: {{{normal}, truncate: {{lower: 1}}}}}}, limit_state: 3 - x, methods: form}}
          seen: {{variables: {{x: {{{normal}}}}}, limit_state: 3 - x, given: x > 1, methods: integration}}
          tied: {{variables: {{x: {{{normal}}}, y: {{{normal}}}}}, correlation: [[x, y, 0.5]], limit_state: 3 - x + y}}
    """
    results = compute(tmp_path, study)
    assert [results["cut"].pf[0], results["seen"].pf[0]] == pytest.approx(
        [ndtr(-3) / ndtr(-1)] * 2, rel=1e-5
    )
    assert results["tied"].beta[0] == pytest.approx(3, abs=0.02)


PYTHON = """
    constants: {factor: 1, other: 5}
    inputs: {m: m.csv}
    analyses:
      a:
        cases: m
        variables: {R: {distribution: normal, mean: 9, std: 2}}
        limit_state: {python: model.py, function: margin}
        methods: form
"""


def test_a_python_limit_state_is_hashed_like_data(tmp_path):
    files = MEMBERS | {"model.py": "def margin(R, r, factor):\n    return R - factor * r\n"}
    assert compute(tmp_path, PYTHON, files)["a"].beta.tolist() == pytest.approx([4, 3.5, 3])
    assert not compute(tmp_path, PYTHON.replace("other: 5", "other: 6"), files).computed
    assert compute(tmp_path, PYTHON.replace("factor: 1", "factor: 3"), files)["a"].beta[
        0
    ] == pytest.approx(3)
    edited = MEMBERS | {"model.py": files["model.py"].replace("R - ", "R + ")}
    assert compute(tmp_path, PYTHON, edited)["a"].beta[0] == pytest.approx(5)


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("def margin(R):\n    return 1 / 0", "ZeroDivisionError"),
        ("def margin(R):\n    return R.sum()", "one number for each element"),
        ("def margin(R, span):\n    return R", "argument 'span'"),
        ("def margins(R):\n    return R", "Did you mean 'margins'"),
        ("def margin(R:", "SyntaxError"),
    ],
)
def test_a_faulty_python_limit_state(tmp_path, code, words):
    assert words in refusal(tmp_path, PYTHON, MEMBERS | {"model.py": code})


def derived(folder, keys):
    study = f"""
        inputs: {{m: m.csv, g: {{rows: [{{GROUP: a, factor: 2}}]}}}}
        derived: {{t: {{model: table, from: m, {keys}}}}}
    """
    return compute(folder, study, MEMBERS)["t"]


def test_the_table_model_joins_filters_adds_and_aggregates(tmp_path):
    table = derived(
        tmp_path, "join: g, where: group == 'a', add: {M: P * factor, P: abs(P), big: M > 30}"
    )
    assert (table.M.tolist(), table.big.tolist()) == ([60, 24], [True, False])
    keys = "by: group, aggregate: {n: count, top: {max: abs(P)}, low: {min: P}, mean: {mean: P}, total: {sum: r}}"
    assert derived(tmp_path, keys).to_numpy().tolist() == [
        ["a", 2, 30, -30, -9, 3],
        ["b", 1, 20, 20, 20, 3],
    ]
    assert derived(tmp_path, "by: group, greatest: P").member.tolist() == ["201-0698", "77"]


def test_a_join_drops_a_row_only_when_asked(tmp_path):
    assert derived(tmp_path, "join: g").factor.isna().tolist() == [False, False, True]
    assert len(derived(tmp_path, "join: {table: g, unmatched: drop}")) == 2
    assert len(derived(tmp_path, "join: {table: m, on: []}")) == 9


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("join: g, add: {M: P * factor}", "m.csv, row 4: column 'factor' has no value"),
        ("add: {root: sqrt(P)}", r"m.csv, row 2: 'sqrt\(P\)' is nan"),
        ("where: P", "not a condition"),
    ],
)
def test_table_refusals(tmp_path, keys, words):
    with pytest.raises(Exception, match=words):
        derived(tmp_path, keys)


SYSTEMS = """
    inputs:
      p: {rows: [{id: 0698, pf: 0.1}, {id: 7, pf: 0.2}, {id: c, pf: 0.5}, {id: c, pf: 0.5}]}
    analyses:
      one: &one {variables: {x: {distribution: normal, mean: 0, std: 1}}, limit_state: 1 - x, methods: [monte_carlo, form]}
      two: {<<: *one, limit_state: 2 - x}
      safe: {<<: *one, limit_state: 9 - x, methods: monte_carlo}
    systems:
      nested: {components: p, id: id, structure: {parallel: [{series: [0698, 7]}, c]}}
      listed: {components: [one, two], structure: series}
      tied: {components: [one, two], structure: parallel, shared: x}
      harmless: {components: [one, safe], structure: series}
      unknown: {components: [one, safe], structure: parallel}
"""


def test_systems_from_tables_and_from_analyses(tmp_path):
    r = compute(tmp_path, SYSTEMS)
    assert r["nested"].pf[0] == pytest.approx(0.14)
    assert r["listed"].pf[0] == pytest.approx(1 - ndtr(1) * ndtr(2))
    assert r["listed.components"].component.tolist() == ["one", "two"]
    assert r["tied"].pf[0] == pytest.approx(ndtr(-2), rel=1e-6)
    assert (r["harmless"].status[0], r["harmless"].pf[0]) == ("ok", pytest.approx(ndtr(-1)))
    row = r["unknown"].iloc[0]
    assert (row.status, np.isnan(row.beta), row.pf_upper) == (
        "missing_component",
        True,
        pytest.approx(3e-6, rel=0.01),
    )


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("0698, 7]", "698, 7]", "no component '698'"),
        ("c, pf: 0.5}]", "c, pf: 0.6}]", "two probabilities"),
        ("pf: 0.2", "pf: 2", "between 0 and 1"),
    ],
)
def test_system_refusals(tmp_path, old, new, words):
    assert words in refusal(tmp_path, SYSTEMS.replace(old, new))


def test_checks(tmp_path):
    study = """
        inputs: {m: m.csv}
        checks:
          listed: {table: m, column: r, expected: [1.1, 2.2, 3], tolerance: 0.1}
          relative: {table: m, column: P (kN), where: r > 1, expected: 10 * r - 9, relative_tolerance: 0.05, differs: why}
    """
    results = compute(tmp_path, study, MEMBERS)
    assert results["listed"].status.tolist() == ["ok", "failed", "ok"]
    assert results["relative"].status.tolist() == ["known_difference", "ok"]
    assert results["relative"].difference.tolist() == [1, -1]


def test_constants_reach_a_checks_column_and_a_structure(tmp_path):
    study = """
        constants: {R: 10, n: 2}
        inputs: {m: m.csv, p: {rows: [{pf: 0.5}, {pf: 0.5}, {pf: 0.5}]}}
        systems: {s: {components: p, structure: {k_of_n: {failures: n + 1}}}}
        checks: {c: {table: m, column: beta / R, expected: 0.9, tolerance: 0}}
    """
    results = compute(tmp_path, study, MEMBERS)
    assert (results["c"].computed.tolist(), results["s"].pf[0]) == ([0.9] * 3, pytest.approx(0.125))
    assert compute(tmp_path, study.replace("R: 10, n: 2", "R: 9, n: 1")).computed == {"c", "s"}


def test_derivatives_at_a_zero_spread_and_beside_a_case_without_a_std(tmp_path):
    table = analysis(
        tmp_path,
        """constants: {c: 0}, grid: {xi: [0, 0.6]}, limit_state: R - L, methods: form, sensitivities: true,
        variables: {R: {distribution: normal, mean: 5, cov: c}, L: {distribution: gev, loc: 0, scale: 1, shape: xi}}""",
    )
    slope = np.exp(-5 - np.exp(-5)) * np.sqrt(2 * np.pi) * np.exp(table.beta[0] ** 2 / 2)
    assert (table.dbeta_dmean_R[0], table.dbeta_dmean_L[0]) == pytest.approx(
        (slope, -slope), rel=1e-5
    )
    assert (table.dbeta_d_c[0], np.isnan(table.dbeta_dmean_L[1])) == (
        pytest.approx(0, abs=1e-9),
        True,
    )


def test_text_that_differs_only_in_case_is_not_passed_over(tmp_path):
    study = "inputs: {m: m.csv}\nderived: {t: {model: table, from: m, where: \"group == 'A'\"}}"
    assert "m.csv, row 2 (and 1 more row): column 'group' holds 'a'" in refusal(
        tmp_path, study, MEMBERS
    )


def test_cases_from_a_fits_side_table_and_solving_for_a_swept_axis(tmp_path):
    study = """
        inputs: {m: m.csv}
        fits: {f: {data: m, column: 2 * r, distributions: [normal, exponential], method: moments, fractiles: 0.5}}
        analyses:
          a:
            cases: f.fractiles
            where: selected
            grid: {year: [1, 2]}
            variables: {x: {fit: f}}
            limit_state: value + 10 - year - x
            methods: form
        calibrations: {c: {analysis: a, solve: {year: [0, 9]}, target_beta: 3}}
    """
    results = compute(tmp_path, study, MEMBERS)
    assert (results["a"].beta.tolist(), results["c"].year[0]) == (
        pytest.approx([4.5, 4]),
        pytest.approx(4),
    )
    assert (
        "not selected" in compute(tmp_path, study.replace("where: selected", ""), report=True).html
    )
