"""Rows keep their identity and their doubts."""

import numpy as np
import pytest
from scipy.special import ndtr
from support import compute

from reliab.pipeline.audit.explain import explain

NORMAL = "variables: {x: {distribution: normal, mean: 0, std: 1}}"


def test_rows_that_share_a_case_are_distinct_components(tmp_path):
    study = f"""
        inputs: {{types: {{rows: [{{section: A, b: 2}}, {{section: B, b: 3}}]}}, members: members.csv}}
        analyses: {{a: {{cases: types, {NORMAL}, limit_state: b - x, methods: [fosm, form]}}}}
        derived:
          each: {{model: table, from: members, join: a}}
          slim: {{model: table, from: each, select: [member, pf]}}
        systems:
          s: {{components: each, structure: series}}
          t: {{components: slim, structure: series}}
          by_section: {{components: each, id: section, structure: series}}
    """
    members = "member,section\n" + "".join(f"M{i},{'AB'[i % 2]}\n" for i in range(40))
    results = compute(tmp_path, study, {"members.csv": members})
    for name in "st":
        assert results[name].components[0] == 40
        assert results[name].pf[0] == pytest.approx(1 - (ndtr(2) * ndtr(3)) ** 20)
    assert "count as one component" in results.warnings("by_section")


def test_each_members_worst_method_is_a_component(tmp_path):
    study = """
        analyses:
          a:
            grid: {c: [0.5, 2]}
            variables: {R: {distribution: lognormal, mean: 1, cov: 0.3}}
            limit_state: where(c < 1, R - c, c - R)
            methods: [form, fosm]
        derived: {worst: {model: table, from: a, by: c, least: beta}}
        systems: {s: {components: worst, structure: series}}
    """
    results = compute(tmp_path, study)
    sigma = np.sqrt(np.log(1.09))
    by_fosm, by_form = 0.5 / 0.3, np.log(2) / sigma + sigma / 2
    assert results["s"].pf[0] == pytest.approx(1 - ndtr(by_fosm) * ndtr(by_form))


JOIN = """
    inputs:
      forces: {rows: [{story: 1, name: a, P: 9}, {story: 1, name: b, P: 2}, {story: 2, name: c, P: 4}]}
      sections: {rows: [{story: 1, label: a, N: 15}, {story: 1, label: b, N: 4}, {story: 2, label: c, N: 10}]}
    derived: {usage: {model: table, from: forces, join: sections}}
"""


def test_a_join_says_what_it_matched_on_and_warns_of_repeats(tmp_path):
    results = compute(tmp_path, JOIN, report=True)
    assert "matches on story, which both tables repeat" in results.warnings("usage")
    assert "gains 2 rows, 5 from 3" in results.warnings("usage")
    assert "matched on story" in results.html
    assert "matched on story" in "\n".join(explain(results.path("usage")))
    meant = JOIN.replace("join: sections", "join: {table: sections, many_to_many: true}")
    assert not compute(tmp_path, meant).warnings("usage")


def test_a_column_that_both_sides_have_is_said(tmp_path):
    study = JOIN.replace("N:", "P:").replace("label", "name")
    study = study.replace(
        "join: sections", "join: {table: sections, on: [story, name]}, add: {y: P}"
    )
    assert "not the joined one, now 'P_sections'" in compute(tmp_path, study).warnings("usage")


def test_an_incomplete_block_stays_out_of_a_fit(tmp_path):
    study = """
        inputs: {d: d.csv, e: e.csv, halves: {rows: [{half: 1}, {half: 2}]}}
        derived:
          slim: {model: table, from: d, select: [day, x]}
          grouped: {model: table, from: d, by: day, aggregate: {x: {max: x}}}
          picked: {model: table, from: twice, by: day, greatest: x}
          twice: {model: table, from: d, join: {table: halves, on: []}, add: {complete: complete or half == 1}}
          paired: {model: table, from: e, join: slim}
        fits:
          of_slim: &fit {data: slim, column: x, distributions: normal}
          of_grouped: {<<: *fit, data: grouped}
          of_picked: {<<: *fit, data: picked}
          of_paired: {<<: *fit, data: paired}
    """
    files = {
        "d.csv": "day,x,complete\n1,10,1\n2,12,1\n3,17,1\n4,1,0\n",
        "e.csv": "day,complete\n1,1\n2,1\n3,1\n4,1\n",
    }
    results = compute(tmp_path, study, files)
    for name in ("of_slim", "of_grouped", "of_picked", "of_paired"):
        assert results[name][["mean", "n_incomplete"]].iloc[0].tolist() == pytest.approx([13, 1])


def test_a_case_without_an_answer_is_neither_counted_nor_dropped_unsaid(tmp_path):
    study = f"""
        analyses: {{a: {{grid: {{b: [-9, 1, 2]}}, {NORMAL}, limit_state: b - x, methods: [{{monte_carlo: {{samples: 2000}}}}]}}}}
        derived:
          n: {{model: table, from: a, aggregate: {{below: {{count: beta < 1.5}}}}}}
          low: {{model: table, from: a, where: beta < 1.5}}
          slim: {{model: table, from: a, select: [b, pf]}}
    """
    results = compute(tmp_path, study)
    assert (results["n"].below.isna().all(), results["n"].status[0]) == (True, "only_failures")
    assert "'where' leaves out 1 row in which 'beta < 1.5' has no value" in results.warnings("low")
    assert results["slim"].columns.tolist() == ["b", "pf", "status"]


def test_fits_that_were_not_selected_stay_marked(tmp_path):
    study = f"""
        inputs: {{d: {{rows: [{{y: 3}}, {{y: 4}}, {{y: 6}}]}}}}
        fits: {{f: {{data: d, column: y, distributions: [normal, exponential], fractiles: 0.5}}}}
        derived:
          slim: {{model: table, from: f.fractiles, select: value}}
          mean: {{model: table, from: f.fractiles, aggregate: {{value: {{mean: value}}}}}}
        analyses: {{a: {{cases: slim, {NORMAL}, limit_state: value - x, methods: form}}}}
    """
    results = compute(tmp_path, study)
    assert "not selected" in results.warnings("a")
    assert "rows that differ in 'selected' are taken together" in results.warnings("mean")


SECTORS = """
    inputs: {d: d.csv}
    fits:
      f: {data: d, column: hs, by: sector, threshold: 5, distributions: exponential, block: 1 day, return_periods: [100 years]}
"""


def sectors(dates):
    """Four sectors of 50 rows, ten of them over the threshold by 1 on average."""
    heights = [5.5, 6.5, *[2] * 8] * 5
    rows = [f"{dates(4 * i + s)},{s},{hs}" for i, hs in enumerate(heights) for s in range(4)]
    return {"d.csv": "\n".join(["date,sector,hs", *rows])}


def test_a_fit_over_a_threshold_asks_whether_its_groups_share_a_record(tmp_path):
    in_turn = sectors(lambda row: np.datetime64("2020-01-01") + np.timedelta64(row, "D"))
    assert "say 'records: []'" in compute(tmp_path, SECTORS, in_turn).warnings("f")
    shared = compute(tmp_path, SECTORS.replace("by:", "records: [], by:"), in_turn)
    assert shared["f.return_levels"].level.tolist() == pytest.approx(
        [5 + np.log(36525 * 10 / 200)] * 4
    )
    sites = compute(
        tmp_path,
        SECTORS,
        sectors(lambda row: np.datetime64("2020-01-01") + np.timedelta64(row // 4, "D")),
    )
    assert sites["f.return_levels"].level.tolist() == pytest.approx(
        [5 + np.log(36525 * 10 / 50)] * 4
    )
    assert not shared.warnings("f") + sites.warnings("f")


def test_a_where_on_the_fitted_values_is_warned_of(tmp_path):
    study = SECTORS.replace("by:", "records: [], where: hs > 3, by:")
    assert "picks rows by the values" in compute(tmp_path, study, sectors(str)).warnings("f")


def test_points_of_several_hazards_are_not_pooled_unsaid(tmp_path):
    study = """
        inputs:
          sites: {rows: [{site: a}, {site: b}]}
          points: {rows: [{site: a, E: 1, p: 0.01}, {site: a, E: 2, p: 1e-5}, {site: b, E: 1.5, p: 1e-3}]}
        derived: {c: {model: collapse_probability, from: sites, rsr: 2, hazard: {table: points, load: E, exceedance: p}}}
    """
    assert "points differ in 'site'" in compute(tmp_path, study).warnings("c")


def test_a_component_may_lack_a_shared_variable(tmp_path):
    study = f"""
        analyses:
          a: {{{NORMAL}, limit_state: 2 - x, methods: form}}
          b: {{variables: {{y: {{distribution: normal, mean: 0, std: 1}}}}, limit_state: 3 - y, methods: form}}
        systems: {{s: {{components: [a, b], structure: series, shared: x}}}}
    """
    assert compute(tmp_path, study)["s"].pf[0] == pytest.approx(1 - ndtr(2) * ndtr(3), rel=1e-4)


def test_an_exceedance_is_not_taken_for_a_block_unsaid(tmp_path):
    study = (
        SECTORS.replace("by: sector, ", "")
        + "    analyses: {a: {variables: {H: {fit: f}}, limit_state: 12 - H, methods: form}}"
    )
    results = compute(tmp_path, study, sectors(str))
    assert results["a"].pf[0] == pytest.approx(np.exp(-7))
    assert "give it 'maximum_over'" in results.warnings("a")


@pytest.mark.parametrize(
    ("weights", "unit", "words"),
    [
        ((90, 10, 30, 10), "", "add up to 40, not 100"),
        ((30, 10, 30, 10), " (%)", "add up to 40, not 100"),
        ((30, 10, 30, 10), "", None),
        ((90, 10, 75, 25), " (%)", None),
    ],
)
def test_a_joint_that_lacks_sea_states_is_warned_of(tmp_path, weights, unit, words):
    study = """
        inputs: {d: d.csv}
        derived:
          life:
            model: fatigue_life
            damage: d
            weight: p
            service_life: 25 years
            m: 3
            variables: {Delta: {distribution: lognormal, mean: 1, cov: 0.3}, A: {distribution: lognormal, mean: 2, cov: 0.4}}
    """
    rows = "A,{},0.01\nA,{},0.05\nB,{},0.01\nB,{},0.05\n".format(*weights)
    results = compute(tmp_path, study, {"d.csv": f"joint,p{unit},damage_per_year\n{rows}"})
    assert results["life"].damage_per_year[1] == pytest.approx(0.75 * 0.01 + 0.25 * 0.05)
    assert words in results.warnings("life") if words else not results.warnings("life")


@pytest.mark.parametrize(("cut", "warns"), [("lower: 3", True), ("upper: 30", False)])
def test_a_cut_above_the_threshold_does_not_drop_the_rate_unsaid(tmp_path, cut, warns):
    study = f"""
        inputs: {{d: d.csv}}
        fits: {{f: {{data: d, column: h, threshold: 2, block: 1 week, distributions: exponential}}}}
        analyses:
          a: {{variables: {{H: {{fit: f, maximum_over: 50 years, truncate: {{{cut}}}}}}}, limit_state: 15 - H, methods: form}}
    """
    heights = "\n".join(map(str, -np.log(np.linspace(0.001, 0.999, 300))))
    warnings = compute(tmp_path, study, {"d.csv": f"h\n{heights}\n"}).warnings("a")
    assert ("every block exceeds the cut" in warnings) == warns


@pytest.mark.parametrize(
    ("keys", "warns"),
    [
        ("where: state == 'corroded'", True),
        ("aggregate: {n: {count: state != 'corroded'}}", True),
        ("add: {k: \"where(state == 'corroded', 0.7, 1)\"}", True),
        ("where: state == 'corroded' and state != '' and state != 'n/a'", False),
    ],
)
def test_an_empty_text_is_not_taken_for_another_unsaid(tmp_path, keys, warns):
    study = f"inputs: {{m: m.csv}}\nderived: {{t: {{model: table, from: m, {keys}}}}}"
    results = compute(
        tmp_path, study, {"m.csv": "id,state,R\na,corroded,1\nb,n/a,2\nc,sound,3\nd,,4\n"}
    )
    assert results.warnings("t").count("has cells without a value") == 2 * warns


def test_alternatives_are_known_under_another_name(tmp_path):
    margin = "variables: {x: {distribution: normal, mean: r, std: 1}}, limit_state: x"
    study = f"""
        inputs: {{m: {{rows: [{{id: a, r: 3}}, {{id: b, r: 4}}]}}}}
        analyses:
          two: {{cases: m, {margin}, methods: [form, sorm]}}
          one: {{cases: m, {margin}, methods: form}}
          later: {{cases: two, {margin}, methods: form}}
          coded: {{cases: tubes, {margin}, methods: form}}
        derived:
          tubes: {{model: tubular_check, from: m, code: [iso_19902_2007, api_rp2a_lrfd], units: si, diameter: 900, thickness: 15, length: 9, yield_strength: 345}}
          both: {{model: table, from: one, join: {{table: two, on: id}}}}
          bare: {{model: table, from: later, select: [pf]}}
          joined_sum: {{model: table, from: both, aggregate: {{p: {{sum: pf_two}}}}}}
          later_sum: {{model: table, from: bare, aggregate: {{p: {{sum: pf}}}}}}
        systems:
          of_join: {{components: both, column: pf_two, structure: parallel}}
          of_later: {{components: later, structure: parallel}}
          of_codes: {{components: coded, structure: parallel}}
          picked: {{components: later, where: method_input == 'form', structure: parallel}}
    """
    results = compute(tmp_path, study)
    for entry in ("joined_sum", "of_join"):
        assert "differ in 'method_two'" in results.warnings(entry)
    for entry in ("later_sum", "of_later"):
        assert "differ in 'method_input'" in results.warnings(entry)
    assert "differ in 'code'" in results.warnings("of_codes")
    assert not results.warnings("picked")
    assert results["picked"].pf[0] == pytest.approx(1.349898e-3 * 3.167124e-5, rel=1e-5)


def test_a_status_is_not_lost_in_a_later_entry(tmp_path):
    study = """
        analyses:
          rough: {variables: {x: {distribution: normal, mean: 2.8, std: 1}}, limit_state: x, methods: [{monte_carlo: {samples: 1000}}]}
          later: {cases: rough, variables: {z: {distribution: normal, mean: beta, std: 1}}, limit_state: z, methods: form}
        derived: {ratio: {model: collapse_probability, from: rough, target_beta: beta, hazard: gulf_of_mexico}}
    """
    results = compute(tmp_path, study)
    assert "the status imprecise" in results.warnings("later")
    assert "the status imprecise" in results.warnings("ratio")


def test_a_system_says_if_only_beta_was_changed(tmp_path):
    study = f"""
        analyses: {{a: {{grid: {{b: [2, 3]}}, {NORMAL}, limit_state: b - x, methods: form}}}}
        derived:
          half: {{model: table, from: a, add: {{beta: "beta_over(beta, 50)"}}}}
          whole: {{model: table, from: a, add: {{beta: "beta_over(beta, 50)", pf: Phi(-beta)}}}}
        systems:
          of_half: {{components: half, structure: series}}
          of_whole: {{components: whole, structure: series}}
    """
    results, survival = compute(tmp_path, study), ndtr(2) * ndtr(3)
    assert "a system reads 'pf'" in results.warnings("of_half")
    assert results["of_half"].pf[0] == pytest.approx(1 - survival)
    assert not results.warnings("of_whole")
    assert results["of_whole"].pf[0] == pytest.approx(1 - survival**50)


def test_no_alarm_for_a_first_beta_or_for_a_fit_s_own_column_of_families(tmp_path):
    study = """
        fits: {f: {summary: {n: 20, mean: 10, std: 1}, distributions: lognormal, fractiles: [0.05]}}
        analyses:
          a: {cases: f.fractiles, variables: {S: {distribution: normal, mean: 5, std: 1}}, limit_state: value - S, methods: form}
        derived:
          total: {model: table, from: a, aggregate: {pf: {sum: pf}}}
          b: {model: table, from: total, add: {beta: -Phi_inv(pf)}}
    """
    results = compute(tmp_path, study)
    assert (results.warnings("a"), results.warnings("b")) == ("", "")
