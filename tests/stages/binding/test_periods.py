"""A named target is for a stated time, and beta should be for the same."""

import pytest
from support import compute

DAYS = "x\n" + "\n".join(str(10 + (i * 7) % 5 + i / 10) for i in range(20))
FITTED = """
    inputs: {records: records.csv}
    fits: {load: {data: records, column: x, block: 1 year, predictive: false, distributions: gumbel}}
"""
MISMATCH = "but beta here is for"


def member(load, **keys):
    more = "".join(f", {key}: {value}" for key, value in keys.items())
    return f"{{variables: {{S: {load}}}, constants: {{z: 25}}, limit_state: z - S, methods: form{more}}}"


@pytest.mark.parametrize(
    ("load", "target", "is_warned"),
    [
        ("{fit: load}", "en1990_rc2_50_years", True),
        ("{fit: load}", "en1990_rc2_1_year", False),
        ("{fit: load}", "3.8", False),
        ("{fit: load, maximum_over: 75 years}", "en1990_rc2_50_years", False),
        ("{fit: load, maximum_over: 50 blocks}", "jcss_normal_minor", True),
        ("{fit: load, maximum_over: 50 years}", "'beta_over(jcss_normal_minor, 50)'", False),
        ("{fit: load, maximum_over: 50 years}", "onoufriou_main_leg", False),
        ("{distribution: gumbel, mean: 12, cov: 0.1}", "en1990_rc2_50_years", False),
    ],
)
def test_an_analysis_and_what_rests_on_it(tmp_path, load, target, is_warned):
    study = f"""{FITTED}
    analyses: {{a: {member(load, target_beta=target)}}}
    derived: {{copy: {{model: table, from: a}}}}
    systems: {{s: {{components: a, structure: series}}, t: {{components: copy, structure: series, target_beta: {target}}}}}
    calibrations:
      c: {{analysis: a, solve: {{z: [10, 90]}}, target_beta: {target}}}
      d: {{system: s, solve: {{z: [10, 90]}}, target_beta: {target}}}
    """
    results = compute(tmp_path, study, {"records.csv": DAYS})
    assert [MISMATCH in results.warnings(name) for name in "atcd"] == [is_warned] * 4


def test_a_sweep_in_time_may_pass_the_targets_period(tmp_path):
    load = "{fit: load, maximum_over: T years}"
    study = f"""{FITTED}
    analyses:
      long: {member(load, grid="{T: [1, 50, 200]}", target_beta="en1990_rc2_50_years")}
      short: {member(load, grid="{T: [1, 5], goal: [en1990_rc2_50_years]}", target_beta="goal")}
    calibrations:
      life: {{analysis: short, solve: {{T: [1, 500]}}, target_beta: en1990_rc2_50_years}}
    """
    results = compute(tmp_path, study, {"records.csv": DAYS})
    assert not results.warnings("long")
    assert "is for 50 years, but beta here is for 1 to 5 years" in results.warnings("short")
    assert MISMATCH not in results.warnings("life")


def test_a_period_changed_by_hand_is_no_longer_known(tmp_path):
    study = f"""{FITTED}
    analyses: {{a: {member("{fit: load}")}}}
    derived:
      life: {{model: table, from: a, add: {{beta: "beta_over(beta, 50)", pf: Phi(-beta)}}}}
      half: {{model: table, from: a, add: {{beta: "beta_over(beta, 50)"}}}}
    systems: {{s: {{components: life, structure: series, target_beta: en1990_rc2_50_years}}}}
    """
    results = compute(tmp_path, study, {"records.csv": DAYS})
    assert not results.warnings("s") + results.warnings("life")
    assert "'beta' is replaced, but not pf" in results.warnings("half")


def test_models_with_a_period_of_their_own(tmp_path):
    variables = "{Delta: {distribution: lognormal, mean: 1, cov: 0.3}, A: {distribution: lognormal, mean: 1, cov: 0.5}}"
    life = f"model: fatigue_life, damage: joints, service_life: 25 years, variables: {variables}"
    study = f"""
        inputs: {{joints: {{rows: [{{damage_per_year: 0.004}}]}}}}
        derived:
          storm: {{model: collapse_probability, rsr: 2, hazard: gulf_of_mexico, target_beta: en1990_rc2_50_years}}
          total: {{{life}, target_beta: jcss_normal_minor}}
          yearly: {{{life}, target_beta: jcss_normal_minor, basis: annual}}
    """
    results = compute(tmp_path, study)
    assert f"{MISMATCH} 1 year" in results.warnings("storm")
    assert f"{MISMATCH} 25 years" in results.warnings("total")
    assert not results.warnings("yearly")


def test_a_target_that_is_converted_once_too_often(tmp_path):
    load, target = "{fit: load, maximum_over: 50 years}", "'beta_over(en1990_rc2_50_years, 50)'"
    study = f"""{FITTED}
    analyses: {{a: {member(load, target_beta=target)}}}
    """
    assert "is for 2500 years" in compute(tmp_path, study, {"records.csv": DAYS}).warnings("a")


def test_components_for_different_periods(tmp_path):
    study = f"""{FITTED}
    analyses:
      life: {member("{fit: load, maximum_over: 50 years}")}
      sweep: {member("{fit: load, maximum_over: T years}", grid="{T: [1, 50]}")}
    derived: {{storm: {{model: collapse_probability, rsr: 2, hazard: gulf_of_mexico}}}}
    systems:
      mixed: {{components: [life, storm], structure: series}}
      swept: {{components: sweep, structure: parallel}}
      apart: {{components: sweep, by: T, structure: parallel}}
    """
    results = compute(tmp_path, study, {"records.csv": DAYS})
    assert "is for 1 year, but another component's for 50 years" in results.warnings("mixed")
    assert "add 'T' to 'by'" in results.warnings("swept")
    assert not results.warnings("apart")


@pytest.mark.parametrize(("more", "is_warned"), [("", True), (", maximum_over: 1 block", False)])
def test_one_block_beside_a_lifetimes_maximum(tmp_path, more, is_warned):
    study = f"""{FITTED}
    analyses:
      a: {{variables: {{S: {{fit: load, maximum_over: 50 years}}, W: {{fit: load{more}}}}}, limit_state: 45 - S - W, methods: form}}
    """
    warnings = compute(tmp_path, study, {"records.csv": DAYS}).warnings("a")
    assert ("W is the largest value in 1 year" in warnings) == is_warned


@pytest.mark.parametrize(
    ("column", "times", "block", "words"),
    [
        ("year", [2000 + i // 12 for i in range(36)], "1 year", "a year has 12"),
        ("year", [2000 + i // 12 for i in range(36)], "1 month", ""),
        ("year", range(2000, 2020), "1 day", "a year has 1"),
        ("year", range(2000, 2020), "1 year", ""),
        ("year", [*range(2000, 2020), 2018, 2019], "1 year", "the same year"),
        ("year", [2000 + i // 12 for i in range(36)], "1 day", "a year has 12"),
        ("year", [2000] * 30 + [2001] * 30, "1 day", ""),
        (
            "date",
            [f"{2000 + i // 3}-0{1 + i % 3}-15" for i in range(30)],
            "1 month",
            "only 3 months",
        ),
        ("date", [f"{2000 + i // 3}-0{1 + i % 3}-15" for i in range(30)], "4 months", ""),
        ("date", [f"2020-01-{1 + i % 25:02}" for i in range(30)], "1 day", "the same date"),
        ("date", [f"2020-01-{1 + i // 4:02}" for i in range(100)], "6 hours", ""),
    ],
)
def test_times_that_contradict_the_block(tmp_path, column, times, block, words):
    study = FITTED.replace("1 year", block)
    rows = "".join(f"{time},{10 + i * 7 % 11}\n" for i, time in enumerate(times))
    warnings = compute(tmp_path, study, {"records.csv": f"{column},x\n{rows}"}).warnings("load")
    assert words in warnings if words else not warnings


def test_joints_for_different_periods(tmp_path):
    variables = "{Delta: {distribution: lognormal, mean: 1, cov: 0.3}, A: {distribution: lognormal, mean: 1, cov: 0.5}}"
    study = f"""
        inputs:
          joints: {{rows: [{{joint: A, damage_per_year: 0.004, life: 20}}, {{joint: B, damage_per_year: 0.004, life: 40}}]}}
          legs: {{rows: [{{joint: A}}, {{joint: B}}]}}
        derived:
          l: {{model: fatigue_life, damage: joints, service_life: life years, variables: {variables}}}
          joined: {{model: table, from: legs, join: l}}
        systems:
          lives: {{components: l, structure: series}}
          of_join: {{components: joined, structure: series}}
          years: {{components: l.years, column: pf_cumulative, structure: series}}
          one_year: {{components: l.years, column: pf_cumulative, where: year == 20, structure: series}}
    """
    results = compute(tmp_path, study)
    assert "differ in 'life'" in results.warnings("lives")
    assert "differ in 'life'" in results.warnings("of_join")
    assert "differ in 'year'" in results.warnings("years")
    assert not results.warnings("one_year")


@pytest.mark.parametrize(
    ("column", "expected", "is_warned"),
    [
        ("beta >= en1990_rc2_50_years", "1", True),
        ("beta >= en1990_rc2_1_year", "1", False),
        ("beta", "en1990_rc2_50_years", True),
        ("beta_over(beta, 50)", "en1990_rc2_50_years", False),
        ("beta_over(beta, 50)", "en1990_rc2_1_year", True),
        ("life", "en1990_rc2_50_years", False),
        ("life - en1990_rc2_1_year", "0", True),
    ],
)
def test_a_check_against_a_named_target(tmp_path, column, expected, is_warned):
    study = f"""
        derived:
          storm: {{model: collapse_probability, rsr: 2, hazard: gulf_of_mexico}}
          both: {{model: table, from: storm, add: {{life: "beta_over(beta, 50)"}}}}
          again: {{model: table, from: both, add: {{longer: "beta_over(life, 50)"}}}}
        checks: {{c: {{table: both, column: "{column}", expected: {expected}, tolerance: 9}}}}
    """
    results = compute(tmp_path, study)
    assert (MISMATCH in results.warnings("c")) == is_warned
    assert "a beta for 2500 years" in results.warnings("again")
