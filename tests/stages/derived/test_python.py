"""``model: python``."""

import pytest
from support import compute, refusal, write

STUDY = """
constants: {limit: 100, other: 1}
inputs:
  loads: {rows: [{day: a, P: 40, L: 2000}, {day: a, P: 55, L: 2000}, {day: b, P: 900, L: 3000}], units: {P: kN, L: mm}, synthetic: true}
  days: {rows: [{day: a, factor: 2}, {day: b, factor: 3}]}
derived:
  step: {model: python, file: steps.py, function: step, tables: [loads]}
"""
TWO_TABLES = STUDY.replace("[loads]", "[loads, days]")


def files(body, arguments="loads"):
    return {"steps.py": f"import pandas as pd\ndef step({arguments}):\n    {body}\n"}


def test_it_is_rerun_like_any_entry(tmp_path):
    below = files("return loads[loads.P < limit]", "loads, limit")
    assert compute(tmp_path, STUDY, below, report=True)["step"].P.tolist() == [40, 55]
    assert compute(tmp_path, STUDY.replace("other: 1", "other: 2")).computed == set()
    lower = compute(tmp_path, STUDY.replace("limit: 100", "limit: 50"))
    assert (lower.computed, lower["step"].P.tolist()) == ({"step"}, [40])
    assert compute(tmp_path, STUDY, files("return loads.tail(1)"))["step"].P.tolist() == [900]


@pytest.mark.parametrize(
    ("arguments", "left", "right"),
    [("days, loads", "loads", "days"), ("limit, x, y, z=0", "x", "y"), ("days, *, x", "x", "days")],
)
def test_tables_go_by_name_and_then_by_order(tmp_path, arguments, left, right):
    body = f"return {left}.merge({right}).eval('F = P * factor')[[*{left}.columns[:2], 'F']]"
    table = compute(tmp_path, TWO_TABLES, files(body, arguments))["step"]
    assert (table.P.tolist(), table.F.tolist()) == ([40, 55, 900], [80, 110, 2700])


def test_a_column_keeps_its_unit_only_with_its_values(tmp_path):
    body = "return loads.groupby('day').max().assign(L=lambda t: t.L / 1000, **{'h (m)': 1})"
    later = "  after: {model: table, from: step, add: {Q: P}}\n"
    results = compute(tmp_path, STUDY + later, files(body))
    assert results["step"].columns.tolist() == ["day", "P", "L", "h"]
    assert results.units("step") == {"P": "kN", "h": "m"}
    assert "no unit is known for the new values of L," in results.warnings("step")
    stated = compute(tmp_path, STUDY.replace("[loads]", "[loads], units: {L: m}"))
    assert (stated.units("step")["L"], stated.warnings("step")) == ("m", "")


def test_a_beta_keeps_its_period_and_a_lost_status_is_warned_of(tmp_path):
    study = """
    analyses:
      loads:
        grid: {r: [30, 1e9]}
        variables: {S: {distribution: gumbel, mean: 10, std: 3, block: 1 year, maximum_over: 1 year}}
        limit_state: r - S
        methods: [{monte_carlo: {samples: 100000}}]
    derived:
      step: {model: python, file: steps.py, function: step, tables: [loads]}
      judged: {model: table, from: step, where: beta < en1990_rc2_50_years}
    """
    results = compute(tmp_path, study, files("return loads[['r', 'beta']].dropna()"))
    assert "differ in status" in results.warnings("step")
    assert "but beta here is for 1 year" in results.warnings("judged")
    results = compute(tmp_path, study, files("return loads[loads.beta < 9]"))
    assert "whose status is not ok are left out" in results.warnings("step")


def test_a_default_beside_a_constant_of_nearly_its_name_is_warned_of(tmp_path):
    results = compute(tmp_path, STUDY, files("return loads", "loads, Limit=5"))
    assert "does not take limit" in results.warnings("step")


@pytest.mark.parametrize(
    ("body", "arguments", "words"),
    [
        ("return loads.nothing", "loads", "steps.py, line 3, raised AttributeError"),
        ("raise SystemExit(0)", "loads", "raised SystemExit"),
        ("import os; os.chdir(os.path.dirname(__file__)); return loads", "loads", "Remove chdir"),
        ("pass", "loads", "it returned nothing"),
        ("return loads.P", "loads", "it returned a Series"),
        ("return loads", "loads, unknown", "nothing gives the argument 'unknown'"),
        ("return pd.DataFrame()", "limit", "has no argument for 'loads'"),
        ("return loads.assign(x=loads.P / 0)", "loads", "'x' that it returned is infinite"),
        ("return loads.assign(x=[1, 'a', 2])", "loads", "column 'x' cannot be stored"),
        ("return loads.assign(x=pd.cut(loads.P, 2))", "loads", "column 'x'"),
        ("return loads[['P', 'P']]", "loads", "two columns called 'P'"),
        ("return loads.groupby('day').agg(['min'])", "loads", "several levels"),
    ],
)
def test_mistakes_are_named(tmp_path, body, arguments, words):
    assert words in refusal(tmp_path, STUDY, files(body, arguments))


def test_an_import_gives_the_file_that_is_hashed(tmp_path, monkeypatch):
    write(tmp_path, {"elsewhere/own_factors.py": "F = 7"})
    monkeypatch.syspath_prepend(tmp_path / "elsewhere")
    step = files("import own_factors; return pd.DataFrame({'F (-)': [own_factors.F]})")
    listed = STUDY.replace("[loads]", "[loads], reads: own_factors.py")
    for factor in (1, 2):
        results = compute(tmp_path, listed, step | {"own_factors.py": f"F = {factor}"})
        assert (results["step"].F[0], results.warnings("step")) == (factor, "")
    assert "elsewhere/own_factors.py is imported, but is not under 'reads'" in compute(
        tmp_path, STUDY
    ).warnings("step")


@pytest.mark.parametrize(
    "statement",
    ["from own.factors import F", "from own import F", "import own.factors; F = own.factors.F"],
)
def test_so_does_an_import_from_a_package(tmp_path, statement):
    step = files(f"{statement}; return pd.DataFrame({{'F (-)': [F]}})")
    study = STUDY.replace("[loads]", "[loads], reads: own/*.py")
    for factor in (1, 2):
        package = {"own/__init__.py": "from .factors import F", "own/factors.py": f"F = {factor}"}
        assert compute(tmp_path, study, step | package)["step"].F[0] == factor
    partly = compute(tmp_path, study.replace("*", "factors"))
    assert "own/__init__.py is imported" in partly.warnings("step")


def test_a_file_in_a_folder_has_its_bare_name_only_through_the_path(tmp_path, monkeypatch):
    listed = {
        "steel/own.py": "F = 4",
        "timber/own.py": "F = 9",
        "steel/math.py": "sqrt = abs",
        "pandas/x.py": "",
    }
    monkeypatch.syspath_prepend(tmp_path / "steel")
    step = files("import math, own; return pd.DataFrame({'F (-)': [math.sqrt(own.F)]})")
    results = compute(tmp_path, STUDY.replace("[loads]", "[loads], reads: '*/*.py'"), listed | step)
    assert results["step"].F[0] == 2


def test_the_named_file_can_import_its_own_package_and_itself(tmp_path):
    step = files(
        "from own import factors, steps; return steps.pd.DataFrame({'F (-)': [factors.F]})"
    )
    study = STUDY.replace("steps.py", "own/steps.py, reads: own/*.py")
    results = compute(
        tmp_path, study, {"own/steps.py": step["steps.py"], "own/factors.py": "F = 3"}
    )
    assert (results["step"].F[0], results.warnings("step")) == (3, "")


def test_an_object_of_a_listed_module_can_be_unpickled(tmp_path):
    step = files("import pickle; return pickle.loads(b'cown_surrogate\\ntable\\n.')")
    listed = {"own_surrogate.py": "import pandas\ntable = pandas.DataFrame({'F (-)': [3]})"}
    study = STUDY.replace("[loads]", "[loads], reads: own_surrogate.py")
    assert compute(tmp_path, study, listed | step)["step"].F[0] == 3


def test_solving_a_constant_that_a_step_has_used_is_warned_of(tmp_path):
    later = """\
analyses:
  a: {cases: step, variables: {S: {distribution: normal, mean: 0, std: 1}}, limit_state: other * n - S, methods: form}
calibrations:
  c: {analysis: a, solve: {other: [0.1, 9]}, target_beta: 3, check_with_auto: false}
"""
    results = compute(
        tmp_path, STUDY + later, files("return loads.assign(n=other)", "loads, other")
    )
    assert "other is also used by step" in results.warnings("c")


def test_a_bad_cell_that_makes_numbers_text_is_warned_of(tmp_path):
    study = STUDY.replace("P: 900", "P: 9x9")
    results = compute(tmp_path, study, files("return loads[['P']].max().to_frame().T"))
    assert "gets 'P' as text" in results.warnings("step")
