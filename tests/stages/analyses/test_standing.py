"""Studies of standing structures. All values are made up, and the answers are by quadrature."""

import numpy as np
import pytest
from scipy import optimize, special, stats
from support import compute, refusal

from reliab.stages.analyses import stage

U = np.linspace(-8, 8, 801)
W = stats.norm.pdf(U) / stats.norm.pdf(U).sum()
R = "R: {distribution: normal, mean: 10, std: 1}"
S = "S: {distribution: gumbel, loc: 0, scale: 1, block: 1 year}"


def analysis(keys, variables=f"{R}, {S}", g="R - t / 10 - S"):
    return f"analyses:\n  a: {{variables: {{{variables}}}, limit_state: '{g}', {keys}}}\n"


def gauged(rows, units, keys, unit=""):
    variable = f"{R[:-1]}, unit: {unit}}}" if unit else R
    table = f"inputs:\n  g: {{rows: [{rows}], units: {{{units}}}}}\n"
    return table + analysis(f"measured: {{from: g, {keys}}}", variable, "R - 8")


def surviving(years, mean=10):
    return W @ np.exp(-sum(np.exp(t / 10 - mean - U) for t in range(1, years + 1)))


def test_the_years_and_both_bases(tmp_path):
    keys = (
        "grid: {age: [0, 10]}, lifetime: {years: 30, survived: age, basis: annual}, target_beta: 3"
    )
    results = compute(tmp_path, analysis(keys), report=True)
    years = results["a.years"].query("age == 10")
    assert list(years.year) == list(range(11, 31))
    annual = [1 - surviving(t) / surviving(t - 1) for t in range(11, 31)]
    assert list(years.pf_annual) == pytest.approx(annual, rel=0.04)
    assert years.pf_cumulative.iloc[-1] == pytest.approx(
        1 - surviving(30) / surviving(10), rel=0.04
    )
    assert (results["a"].pf[1], results["a"].worst_year[1]) == (years.pf_annual.iloc[-1], 30)
    assert "Beta over the years" in results.html
    assert "before and after what has been seen" in results.html


@pytest.mark.parametrize("basis", ["cumulative", "annual"])
def test_a_calibration_finds_the_life_and_a_factor(tmp_path, basis):
    def pf(years, mean):
        return 1 - surviving(years, mean) / (surviving(years - 1, mean) if basis == "annual" else 1)

    target = -special.ndtri(pf(20, 10))
    variables = f"R: {{distribution: normal, mean: size, std: 1}}, {S}"
    keys = f"constants: {{life: 30, size: 10}}, lifetime: {{years: life, basis: {basis}}}"
    results = compute(
        tmp_path,
        f"{analysis(keys, variables)}calibrations:\n"
        f"  left: {{analysis: a, solve: {{life: [1, 40]}}, target_beta: {target}}}\n"
        f"  needed: {{analysis: a, solve: {{size: [8, 14]}}, target_beta: {target}}}\n",
    )
    size = optimize.brentq(lambda mean: pf(30, mean) - pf(20, 10), 8, 14)
    assert results["left"].life[0] == pytest.approx(20, abs=0.4)
    assert results["needed"]["size"][0] == pytest.approx(size, abs=0.04)


def test_fitted_daily_maxima_are_drawn_each_day(tmp_path):
    fit = "fits:\n  daily: {summary: {n: 300, mean: -5, std: 1.28255}, distributions: gumbel, block: 1 day}\n"
    results = compute(tmp_path, fit + analysis("lifetime: 10", f"{R}, S: {{fit: daily}}"))
    hazard = np.exp(np.arange(1, 3653) / 3652.5 - 5 - np.euler_gamma - 10).sum()
    assert results["a"].pf[0] == pytest.approx(W @ -np.expm1(-hazard * np.exp(-U)), rel=0.04)


@pytest.mark.parametrize(
    ("load", "keys"), [("{fit: f, maximum_over: 20 years}", ""), ("{fit: f}", "lifetime: 20")]
)
def test_the_blocks_of_a_predictive_load_share_its_parameters(tmp_path, load, keys):
    fit = "fits:\n  f: {summary: {n: 4, mean: 10, std: 1}, distributions: normal, predictive: true, known_cov: 0.1, block: 1 year}\n"
    results = compute(tmp_path, fit + analysis(keys, f"S: {load}", "12.5 - S"))
    assert results["a"].pf[0] == pytest.approx(1 - W @ special.ndtr(2.5 - U / 2) ** 20, rel=0.05)


def test_two_members_of_one_batch_share_its_parameters(tmp_path):
    fit = (
        "fits:\n  f: {summary: {n: 5, mean: 10, std: 1}, distributions: normal, predictive: true}\n"
    )
    text = analysis("methods: {auto: {cov: 0.01}}", "A: {fit: f}, B: {fit: f}", "A + B - 12")
    expected = stats.t.cdf(-8 / np.sqrt(2 + 4 / 5), 4)
    assert compute(tmp_path, fit + text)["a"].pf[0] == pytest.approx(expected, rel=0.04)


READINGS = """
inputs:
  bars: {rows: [{bar: x}, {bar: y}, {bar: z}]}
  gauges: {rows: [{bar: y, value: 8, std: 1}, {bar: x, value: 11, std: 1}, {bar: y, value: 9, std: 0.5}]}
"""


def test_each_case_takes_its_own_readings(tmp_path):
    keys = "cases: bars, measured: {from: gauges, of: R}"
    results = compute(tmp_path, READINGS + analysis(keys, R, "R - 8"))
    means, stds = np.array([10.5, 9, 10]), np.array([2, 6, 1]) ** -0.5
    assert list(results["a"].readings) == [1, 2, 0]
    assert list(results["a"].pf) == pytest.approx(special.ndtr((8 - means) / stds), rel=0.06)
    assert list(results["a"].beta_unmeasured) == pytest.approx([2, 2, 2], abs=0.03)
    assert list(results["a.updated"].mean_after) == pytest.approx(means, abs=0.03)
    assert list(results["a.updated"].std_after) == pytest.approx(stds, rel=0.03)


def test_side_tables_are_whole_when_the_cases_are_split(tmp_path, monkeypatch):
    text = analysis("grid: {n: {from: 1, to: 16}}, lifetime: {years: 3, survived: 1}")
    whole = compute(tmp_path / "whole", text)
    monkeypatch.setattr(stage, "shards", lambda entry, context: 3)
    split = compute(tmp_path / "split", text)
    assert len(split["a.years"]) == 32
    assert all(whole[name].equals(split[name]) for name in ("a", "a.years", "a.updated"))


def test_a_proof_load_alone_has_its_risk_beside_its_gain(tmp_path):
    results = compute(tmp_path, analysis("given: R > 8, methods: integration", R, "R - 8.5"))
    row = results["a"].iloc[0]
    assert (row.pf_test, row.beta_untested) == pytest.approx((special.ndtr(-2), 1.5))
    after = stats.truncnorm(-2, np.inf, 10, 1)
    assert results["a.updated"].low_after[0] == pytest.approx(after.ppf(0.05), abs=0.04)


def test_a_condition_and_its_failing_add_up_to_one(tmp_path):
    text = analysis(
        "grid: {k: [5, 6, 9.3, 12]}, given: R > k", f"{R}, {R.replace('R', 'Q')}", "R + 3 - Q"
    )
    rows = compute(tmp_path, text)["a"]
    assert list(rows.p_given + rows.pf_test) == pytest.approx([1] * 4, abs=1e-12)
    assert list(rows.pf_test) == pytest.approx(list(special.ndtr(rows.k - 10)), rel=0.07)


def test_a_calibration_under_a_condition_needs_no_method(tmp_path):
    target = -special.ndtri(1 - special.ndtr(1.5) / special.ndtr(2))
    text = analysis("constants: {k: 7}, given: R > k", R, "R - 8.5")
    text += f"calibrations:\n  c: {{analysis: a, solve: {{k: [6, 8.4]}}, target_beta: {target}}}"
    assert compute(tmp_path, text)["c"].k[0] == pytest.approx(8, abs=0.06)


def test_the_std_of_a_logarithm_may_be_in_percent(tmp_path):
    text = gauged("{x: 9, std: 5}", 'std: "%"', "of: log(R), value: log(x)")
    r = np.linspace(5, 15, 20_000)
    weights = stats.norm.pdf(r, 10) * stats.norm.pdf(np.log(r / 9), scale=0.05)
    results = compute(tmp_path, text)
    assert results["a"].pf[0] == pytest.approx(weights[r < 8].sum() / weights.sum(), rel=0.05)
    assert not results.warnings("a")


@pytest.mark.parametrize(("unit", "is_warned"), [("m", True), ("mm", False)])
def test_an_updated_variable_keeps_its_unit(tmp_path, unit, is_warned):
    variables = f"{R[:-1]}, unit: mm}}, Q: {{distribution: normal, mean: 1, std: 0.1, unit: kN}}"
    text = analysis("measured: {of: R, value: 9, std: 1}", variables, "R * Q - 8")
    after = f"X: {{distribution: normal, mean: mean_after, std: std_after, unit: {unit}}}"
    text += f"""\
  b: {{cases: a.updated, where: variable == 'R', variables: {{{after}}}, limit_state: X - 8}}
"""
    assert ("mm" in compute(tmp_path, text).warnings("b")) == is_warned


@pytest.mark.parametrize(
    ("keys", "is_warned"),
    [("pf_cumulative", True), ("pf_cumulative, by: [year]", False), ("pf_annual", False)],
)
def test_years_are_no_components(tmp_path, keys, is_warned):
    system = f"systems:\n  s: {{components: a.years, structure: series, column: {keys}}}"
    results = compute(tmp_path, analysis("lifetime: 3") + system)
    assert ("each year of" in results.warnings("s")) == is_warned


def test_a_python_function_and_a_solver_take_the_time(tmp_path):
    code = "def g(R, S, t):\n    return R - t / 10 - S\ndef left(R, age):\n    return {'held': R - age / 10}\n"
    common = f"variables: {{{R}, {S}}}, lifetime: 5"
    results = compute(
        tmp_path,
        f"analyses:\n  a: {{{common}, limit_state: {{python: m.py, function: g}}}}\n"
        f"  b: {{{common}, define: {{age: t}}, limit_state: held - S, solver: {{python: m.py, function: left, outputs: [held]}}}}\n",
        {"m.py": code},
    )
    for name in "ab":
        assert results[name].status[0] == "ok"
        assert results[name].pf[0] == pytest.approx(1 - surviving(5), rel=0.05)


def test_twelve_months_have_one_pf_wherever_the_life_ends(tmp_path):
    keys = "grid: {last: [20.5, 25]}, lifetime: {years: last, survived: 10.5}"
    years = compute(tmp_path, analysis(keys, S, "10 - t / 5 - S"))["a.years"]
    hazard = (np.exp(20 / 5 - 10) + np.exp(21 / 5 - 10)) / 2
    assert list(years.query("year == 20.5").pf_annual) == pytest.approx([-np.expm1(-hazard)] * 2)


def test_less_than_a_year_has_the_annual_pf_of_the_whole_year(tmp_path):
    keys = "grid: {last: [10.01, 10.5, 11]}, lifetime: {years: last, survived: 10, basis: annual}"
    load = S.replace("1 year", "5 years")
    rows = compute(tmp_path, analysis(keys, load, "10 - t / 5 - S"))["a"]
    assert list(rows.pf) == pytest.approx([-np.expm1(-np.exp(11 / 5 - 10))] * 3, rel=0.01)


def test_a_case_without_an_answer_keeps_its_rows(tmp_path):
    results = compute(
        tmp_path,
        f"""\
inputs:
  tests: {{rows: [{{g: a, f: 9}}, {{g: a, f: 10}}, {{g: a, f: 11}}, {{g: b, f: 6}}]}}
  members: {{rows: [{{g: b}}, {{g: a}}]}}
fits:
  r: {{data: tests, column: f, by: [g], distributions: [normal]}}
{analysis("cases: members, lifetime: {years: 4, survived: 2}", f"R: {{fit: r}}, {S}")}
systems:
  s: {{components: a.years, column: pf_cumulative, by: [year], id: g, structure: series}}
""",
        report=True,
    )
    assert list(results["a.years"].year) == [3, 4, 3, 4]
    assert list(results["a.years"].status) == ["missing_input"] * 2 + ["ok"] * 2
    assert list(results["a.updated"].status) == ["missing_input", "ok"]
    assert set(results["s"].status) == {"missing_component"}


SOLVER = "solver: {python: m.py, function: left, outputs: [held]}"


def test_a_solver_meets_one_weak_year_at_whole_ages_only(tmp_path):
    keys = f"lifetime: 30, define: {{loss: 'where(t == 22, 4, 0)', age: t}}, {SOLVER}"
    code = "def left(R, loss, age):\n    return {'held': R - loss - age / 100}\n"
    results = compute(tmp_path, analysis(keys, g="held - S"), {"m.py": code})
    hazard = sum(np.exp(t / 100 + 4 * (t == 22) - 10 - U) for t in range(1, 31))
    assert results["a"].status[0] == "ok"
    assert results["a"].pf[0] == pytest.approx(1 - W @ np.exp(-hazard), rel=0.05)
    assert set(results["a.runs"].age) <= set(range(1, 31))


def test_the_years_share_the_doubt_of_a_solver(tmp_path):
    keys = f"lifetime: 3, define: {{age: t}}, {SOLVER[:-1]}, max_runs: 12}}"
    code = "def left(R, age):\n    return {'held': R - age / 10}\n"
    results = compute(tmp_path, analysis(keys, g="held - S"), {"m.py": code})
    assert list(results["a.years"].status) == ["max_runs"] * 3


def test_a_solver_cannot_hide_the_course_in_time(tmp_path):
    files = {"m.py": "def left(R, t):\n    return {'held': R - t}\n"}
    text = analysis(f"lifetime: 5, {SOLVER}", g="held - S")
    assert "under 'define'" in refusal(tmp_path, text, files)


@pytest.mark.parametrize("seen", ["given: A < 0.1", "measured: {of: A, value: 0.1, std: 0.01}"])
def test_what_is_seen_of_a_new_structure_without_loads(tmp_path, seen):
    variables = f"{R}, A: {{distribution: normal, mean: 0.1, std: 0.01}}"
    results = compute(tmp_path, analysis(f"lifetime: 40, {seen}", variables, "R - 3 - A * t"))
    u = (np.arange(1600) - 799.5) / 100
    weights = stats.norm.pdf(u) * ((u < 0) if "given" in seen else stats.norm.pdf(u))
    weights /= weights.sum()
    assert results["a"].pf[0] == pytest.approx(weights @ special.ndtr(0.4 * u - 3), rel=0.05)
    after = results["a.updated"].set_index("variable").mean_after
    assert after["A"] == pytest.approx(0.1 + 0.01 * weights @ u, abs=5e-4)


HEIGHT = (
    "H: {distribution: normal, mean: 3, std: 1}, T: {distribution: normal, mean: 2 * H, std: 1}"
)


@pytest.mark.parametrize("method", ["form", "integration", "auto", "monte_carlo"])
def test_a_variable_that_depends_on_another(tmp_path, method):
    results = compute(tmp_path, analysis(f"methods: {method}", HEIGHT, "12 - T"))
    assert results["a"].beta[0] == pytest.approx(6 / 5**0.5, abs=0.02)
    assert results.warnings("a") == ""


def test_a_column_in_another_case_comes_before_the_variable_and_is_warned_of(tmp_path):
    results = compute(tmp_path, analysis("grid: {h: [4]}, methods: form", HEIGHT, "12 - T + 0 * H"))
    assert results["a"].beta[0] == pytest.approx(4)
    assert "H is not the random variable" in results.warnings("a")


def test_sharing_a_variable_shares_what_it_depends_on(tmp_path):
    text = analysis("grid: {c: [11, 12]}, methods: form", HEIGHT, "c - T")
    results = compute(
        tmp_path, text + "systems:\n  s: {components: a, structure: parallel, shared: T}\n"
    )
    assert results["s"].beta[0] == pytest.approx(6 / 5**0.5, abs=0.01)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (analysis("lifetime: 5", R, "R - 8"), "nothing changes over the lifetime"),
        (analysis("lifetime: 5", f"{R}, {S}".replace(", block: 1 year", "")), "drawn once for the"),
        (
            analysis("lifetime: 5", f"{R}, {S}".replace("1 year", "50 years")),
            "maximum_over: 1 year",
        ),
        (analysis("lifetime: 5, target_beta: en1990_rc2_50_years"), "beta here is for 5 years"),
        (analysis("measured: {of: R, value: 2, std: 1}", R, "R - 5"), "contradicts the model"),
        (
            analysis(
                "measured: {of: S, value: 1, std: 1}",
                f"{R}, {S[:-1]}, maximum_over: 9 years}}",
                "R - S",
            ),
            "still to come",
        ),
        (
            analysis(
                "lifetime: {years: 5, survived: 2}, measured: {of: R - t, at: 4, value: 6, std: 1}"
            ),
            "greater age than 'survived'",
        ),
        (READINGS + analysis("measured: {from: gauges, of: R}", R, "R - 8"), "every case takes"),
        (
            "inputs:\n  g: {rows: [{value: 9, std: 300}], units: {value: MPa, std: kPa}}\n"
            + analysis("measured: {from: g, of: R}", R, "R - 8"),
            "nothing is converted",
        ),
        (gauged("{value: 9, std: 5}", 'std: "%"', "of: R"), "is in %, and is not converted"),
        (gauged("{x: 9, std: 1}", "std: MPa", "of: log(R), value: log(x)"), "a plain number"),
        (gauged("{x: 9}", "x: kPa", "of: log(R), value: log(x), std: 1", "MPa"), "in kPa"),
        (gauged("{value: 9, std: 1}", "", "of: R, std: 2"), "the column"),
        (gauged("{value: 9}, {value: 11}, " * 2, "", "of: R, std: 1"), "is there twice"),
        (analysis("constants: {age: 30}, given: age > 20", R, "R - 8"), "no random variable"),
        (analysis("constants: {n: 5}, lifetime: n", g="R - n / 10 - S"), "and not the time t"),
        (analysis("given: R > 14", R, "R - 15"), "contradicts the model"),
        (
            READINGS.replace("{bar: x}", "{bar: X}")
            + analysis("cases: bars, measured: {from: gauges, of: R}", R, "R - 8"),
            "1 reading of",
        ),
        (
            READINGS.replace("[{bar: x}, {bar: y}, {bar: z}]", "[{id: x}, {id: y}]")
            + analysis("cases: bars, measured: {from: gauges, of: R}", R, "R - 8"),
            "every case takes every reading",
        ),
    ],
)
def test_likely_slips_are_warned_of(tmp_path, text, words):
    assert words in compute(tmp_path, text).warnings("a")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (analysis("constants: {t: 1}"), "does nothing without 'maximum_over', or a 'lifetime'"),
        (analysis("lifetime: 5, methods: form"), "the method is auto"),
        (analysis("lifetime: 5, constants: {t: 12}"), "'t' is the time"),
        ("constants: {t: 12}\n" + analysis("lifetime: 5"), "another name"),
        (analysis("lifetime: {years: 5, survived: 20}"), "above any that is 'survived'"),
        (analysis("lifetime: 5, given: R > S"), "S is drawn anew in each block"),
        (analysis("lifetime: 5, given: R > t"), "the age that was 'survived'"),
        (analysis("lifetime: 5, correlation: [[R, S, 0.3]]"), "both be drawn once"),
        (
            analysis("lifetime: 5, measured: {of: R - t, value: 1, std: 1}"),
            "the age at the reading",
        ),
        (analysis("lifetime: 5, measured: {of: R, value: 1, std: 0}"), "a std above zero"),
        (analysis("lifetime: 5, measured: {of: R, value: 1, std: R}"), "measure the logarithm"),
        (analysis("lifetime: 5, measured: {of: R > 9, value: 1, std: 1}"), "goes under 'given'"),
        (gauged("{x: 9}, {x: 0}", "", "of: log(R), value: log(x), std: 1"), "'g', row 2"),
        (analysis("methods: fosm", HEIGHT, "T"), "fosm cannot take"),
        (analysis("correlation: [[H, T, 0.1]]", HEIGHT, "T"), "cannot have a correlation"),
        (analysis("", HEIGHT.replace("mean: 3", "mean: T"), "T"), "State one of them by itself"),
        (analysis("", HEIGHT.replace("H, std: 1", "H, std: 1 - H"), "T"), "cannot be negative"),
    ],
)
def test_mistakes_are_named(tmp_path, text, words):
    assert words in refusal(tmp_path, text)
