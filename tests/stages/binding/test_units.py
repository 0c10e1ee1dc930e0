"""A stated unit is converted, and a computed value's unit is followed and warned of."""

import numpy as np
import pytest
from support import compute, refusal

from reliab.files.artefacts import read_provenance
from reliab.subjects.fatigue.formulas.curves import curve_named

DATA = {
    "m.csv": "id,D (mm),t (mm),L (m),G (MN),Q (MN),R (kN),M (kNm),loss (%),angle (deg),k\nA,1000,20,16,6,8,30000,900,5,30,2\n"
}
TUBE = "model: tubular_check, code: iso_19902_2007, units: si, diameter: D, thickness: t, length: L, yield_strength: 355"


def tube(folder, step, force="Pd"):
    study = f"""
        inputs: {{m: m.csv}}
        derived:
          f: {{model: table, from: m, {step}}}
          tubes: {{{TUBE}, from: f, compression: {force}}}
    """
    results = compute(folder, study, DATA)
    return results["tubes"].axial[0], results.warnings("f") + results.warnings("tubes")


@pytest.mark.parametrize(
    ("step", "force", "axial", "words"),
    [
        ("add: {Pd: 1.35 * G + 1.5 * Q}", "Pd", -20.1, "read in kN, but comes from values in MN"),
        ("add: {Pd: 1.35 * G + 1.5 * Q}, units: {Pd: MN}", "Pd", -20100, None),
        ("add: {Pd: 1000 * (G + Q)}", "Pd", -14000, "read in kN, but comes from values in MN"),
        ("add: {Pd: 1000 * (G + Q)}, units: {Pd: kN}", "Pd", -14000, None),
        ("add: {Pd: k * G}", "Pd", -12, "comes from values in MN"),
        ("add: {Pd: G + Q}", "1000 * Pd", -14000, "comes from values in MN"),
        ("add: {Pd: 1.35 * G}, units: {Pd: kN}", "Pd", -8.1, "is in MN, but is stated to be in kN"),
        ("add: {Pd: M / L}", "Pd", -56.25, None),
        ("add: {Pd: G}", "Pd", -6000, None),
        ("by: [D, t, L], aggregate: {Pd: {max: G}}", "Pd", -6000, None),
        ("by: [D, t, L], aggregate: {Pd: {max: abs(G)}}", "Pd", -6, "comes from values in MN"),
    ],
)
def test_a_model_converts_a_stated_unit_and_warns_of_an_inferred_one(
    tmp_path, step, force, axial, words
):
    found, warnings = tube(tmp_path, step, force)
    assert found == pytest.approx(axial)
    assert words in warnings if words else "converted" not in warnings


@pytest.mark.parametrize(
    ("expression", "words"),
    [
        ("G + R", "MN meets kN"),
        ("R > 2 * G", "kN meets MN"),
        ("max(R, k * G)", "kN meets MN"),
        ("G / R", "MN meets kN"),
        ("R + M", "kN meets kNm"),
        ("sqrt(D^2 + L^2)", "mm^2 meets m^2"),
        ("R * (1 - loss)", "a plain number meets %"),
        ("100 * (1 - loss)", "a plain number meets %"),
        ("Phi_inv(loss / 10)", "a plain number meets %"),
        ("R * loss - 50", "a plain number meets %"),
        ("R * loss / 100 - 50", None),
        ("cos(angle)", "deg meets rad"),
        ("log(R) - 0.1 - log(G)", "kN meets MN"),
        ("exp(log(R) + 0.1) - G", "MN meets kN"),
        ("log(R) - log(D) + 3 * log(L)", None),
        ("log(G) - log(Q) + log(R)", None),
        ("R * (1 - loss / 100) * cos(angle * pi / 180)", None),
        ("t * (1 - loss / 100) + D", None),
        ("M - R * L / 8", None),
        ("M - k * R", None),
        ("G / Q + D / t", None),
        ("where(L > 10, G, 0) + Q", None),
    ],
)
def test_where_units_meet(tmp_path, expression, words):
    study = f'inputs: {{m: m.csv}}\nderived: {{t: {{model: table, from: m, add: {{y: "{expression}"}}}}}}'
    warnings = compute(tmp_path, study, DATA).warnings("t")
    assert words in warnings if words else not warnings


def test_the_stored_table_says_which_units_are_inferred(tmp_path):
    study = "inputs: {m: m.csv}\nderived: {t: {model: table, from: m, add: {a: G + Q, b: 1000 * G, c: G / Q}}}"
    stored = read_provenance(compute(tmp_path, study, DATA).path("t"))
    assert [stored["columns"][name]["unit"] for name in "abc"] == ["MN", "", ""]
    assert stored["inferred_units"] == {"a": "MN", "b": "MN"}


@pytest.mark.parametrize(
    ("keys", "load", "g", "words"),
    [
        ("column: M", "unit: kNm", "R - Q", "the fit 'f' is in tm, but is stated to be in kNm"),
        ("column: M", "", "R - Q", "kNm meets tm"),
        ("column: abs(M)", "", "R - Q", "kNm meets tm"),
        ("column: 9.81 * M", "unit: kNm", "R - Q", None),
        ("column: 9.81 * M, unit: kNm", "", "R - Q", None),
        ("column: M", "", "R - 9.81 * Q", "kNm meets tm"),
        ("column: M", "", "R - load", None),
    ],
)
def test_a_fits_unit_reaches_the_limit_state(tmp_path, keys, load, g, words):
    converted = "9.81 * Q" if "load" in g else "0"  # a random definition must not stand idle
    study = f"""
        inputs: {{d: {{rows: [{{M: 100}}, {{M: 110}}, {{M: 130}}], units: {{M: tm}}}}, c: {{rows: [{{Mn: 2000}}], units: {{Mn: kNm}}}}}}
        fits: {{f: {{data: d, {keys}, distributions: normal, predictive: false}}}}
        analyses:
          a:
            cases: c
            variables: {{R: {{distribution: normal, mean: Mn, cov: 0.1}}, Q: {{fit: f, {load}}}}}
            define: {{load: {converted}}}
            units: {{load: kNm}}
            limit_state: {g}
            methods: form
    """
    warnings = compute(tmp_path, study).warnings("a")
    assert words in warnings if words else not warnings


def nominal(folder, unit, peak, line="", scale=""):
    study = f"""
        inputs: {{il: il.csv}}
        derived:
          n: {{model: nominal_effects, codes: hl_93, effects: {{e: {{line: {{table: il, x: x, ordinate: y, {line}}}, {scale}}}}}}}
    """
    results = compute(folder, study, {"il.csv": f"x (ft),y ({unit})\n0,0\n50,{peak}\n100,0\n"})
    return results["n"].nominal_max[0], results.warnings("n")


#: HL-93 at the middle of 30.48 m: the truck's middle axle there, with 33%, and the lane load.
HL_93 = 1.33 * (145 * 7.62 + (145 + 35) * (7.62 - 4.3 / 2)) + 9.3 * 30.48**2 / 8


@pytest.mark.parametrize(
    ("unit", "peak", "line", "scale", "times", "words"),
    [
        ("kip-ft/kip", 25, "unit: kNm", "", 1, None),
        ("kip-in/kip", 300, "", "", 1, None),
        ("ft", 25, "", "", 1, None),
        ("kN-m", 7.62, "", "", 1, None),
        ("tonf-m/tonf", 7.62, "", "", 1, None),
        ("kNm/kN", 7.62, "unit: MNm", "", 1e-3, None),
        ("MPa/kip", 7.62 * 4.4482216, "", "", 1, None),
        ("kip-ft", 25, "", "", 1, "the unit load is taken to be 1 kip"),
        ("mm", 7.62, "", "", 1, "multiply loads in kN as they stand"),
        ("kip-ft/kip", 25, "", "scale: 0.3048", 1, None),
        ("kip-ft/kip", 25, "", "scale: 0.5", 0.5 / 0.3048, "need a factor of 0.3048"),
    ],
)
def test_ordinates_are_converted(tmp_path, unit, peak, line, scale, times, words):
    moment, warnings = nominal(tmp_path, unit, peak, line, scale)
    assert moment == pytest.approx(times * HL_93, rel=1e-6)
    assert words in warnings if words else not warnings


def test_effects_in_different_units_say_that_they_are_not_checked(tmp_path):
    effects = "m: {line: {beam: moment, span: 30}}, v: {line: {beam: reaction, span: 30, at: 0}}"
    study = f"derived: {{n: {{model: nominal_effects, codes: lm1, effects: {{{effects}}}}}}}"
    assert "m in kNm, v in kN" in compute(tmp_path, study).warnings("n")


def test_percentages_and_times_are_converted(tmp_path):
    study = """
        inputs: {p: p.csv}
        systems: {s: {components: p, structure: series}}
        analyses:
          a: {cases: p, variables: {R: {distribution: normal, mean: 10, cov: V}}, limit_state: R - 7, methods: form}
          b: {cases: p, variables: {Q: {distribution: gumbel, loc: 0, scale: 1, block: 1 year, maximum_over: T years}}, limit_state: 9 - Q, methods: form}
    """
    results = compute(
        tmp_path, study, {"p.csv": "pf (%),V (%),T (days)\n0.1,10,365.25\n0.2,15,730.5\n"}
    )
    assert results["s"].pf[0] == pytest.approx(1 - 0.999 * 0.998)
    assert results["a"].beta.tolist() == pytest.approx([3, 2])
    assert results["b"].pf[1] / results["b"].pf[0] == pytest.approx(2, rel=1e-3)


def test_a_check_compares_units(tmp_path):
    study = "inputs: {m: m.csv}\nchecks: {c: {table: m, column: G, expected: R, tolerance: 1e9}}"
    assert "'G' is in MN and its expected 'R' in kN" in compute(tmp_path, study, DATA).warnings("c")


def test_arithmetic_that_cannot_have_converted_is_refused_by_a_jacket_model(tmp_path):
    study = f"inputs: {{m: m.csv}}\nderived: {{t: {{{TUBE}, from: m, compression: 1.35 * G}}}}"
    assert "taken to be in kN, but column 'G' is in MN" in refusal(tmp_path, study, DATA)


def test_the_older_tubular_curve_has_a_larger_thickness_exponent_at_a_high_scf():
    older, newer = (curve_named(f"dnv_{year}_t_air") for year in (2014, 2016))
    assert older.thickness_factor(64, [10, 12]) == pytest.approx([2**0.25, 2**0.3])
    assert newer.thickness_factor(32, 12) == pytest.approx(2**0.25)


def test_the_bundled_studies_give_no_alarm_about_units_or_names(bundled):
    for results in bundled.values():
        for path in results.folder.glob("*/*.parquet"):
            warnings = results.warnings(path.stem)
            assert "convert" not in warnings
            assert "is used, not" not in warnings


@pytest.mark.parametrize(
    ("units", "force", "axial", "words"),
    [
        ("{}", "needed", -9, "comes from values in MN"),
        ("{needed: MN}", "needed", -9000, None),
        ("{f: MN}", "f", -1500, None),
    ],
)
def test_a_calibrations_results_keep_their_units(tmp_path, units, force, axial, words):
    study = f"""
        inputs: {{m: m.csv}}
        analyses:
          a: {{cases: m, constants: {{f: 1}}, variables: {{x: {{distribution: normal, mean: 0, std: 0.5}}}}, limit_state: f - x}}
        calibrations:
          c: {{analysis: a, solve: {{f: [0, 9]}}, by: [D, t, L], target_beta: 3, outputs: {{needed: f * G}}, units: {units}, check_with_auto: false}}
        derived: {{tubes: {{{TUBE}, from: c, compression: {force}}}}}
    """
    results = compute(tmp_path, study, DATA)
    assert results["tubes"].axial[0] == pytest.approx(axial)
    assert words in results.warnings("tubes") if words else not results.warnings("tubes")


def test_a_fit_is_not_matched_on_a_column_in_another_unit(tmp_path):
    study = """
        inputs:
          d: {rows: [{span: 30, y: 1}, {span: 30, y: 2}, {span: 30, y: 4}], units: {span: ft}}
          c: {rows: [{span: 30}], units: {span: m}}
        fits: {f: {data: d, column: y, by: span, distributions: normal}}
        analyses: {a: {cases: c, variables: {Q: {fit: f}}, limit_state: 9 - Q}}
    """
    assert "column 'span' is in ft and in m" in refusal(tmp_path, study)


def test_the_remedy_covers_a_conversion_by_hand(tmp_path):
    warnings = tube(tmp_path, "add: {Pd: 1000 * G}")[1]
    assert "'units: {Pd: MN}'; or 'units: {Pd: kN}' if you have converted it" in warnings


def test_percentages_are_converted_in_a_models_variables_and_in_a_tail(tmp_path):
    study = """
        inputs: {j: j.csv}
        fits: {f: {data: j, column: x, lower_tail: tail, distributions: exponential}}
        derived:
          l: {model: fatigue_life, damage: j, damage_per_year: 0.01, service_life: 10 years, variables: {Delta: {distribution: lognormal, mean: dl, cov: 0.3}, A: {distribution: normal, mean: 1, std: 0}}}
    """
    rows = "".join(f"{x},100,50\n" for x in range(1, 9))
    results = compute(tmp_path, study, {"j.csv": "x,dl (%),tail (%)\n" + rows})
    sigma = np.sqrt(np.log(1.09))
    assert results["l"].beta[0] == pytest.approx(np.log(10) / sigma - sigma / 2)
    assert results["f"].n_censored[0] == 4


@pytest.mark.parametrize(
    ("load", "keys", "words"),
    [
        ("mu_log: log(G), sigma_log: 0.2", "limit_state: C - S", "kN meets MN"),
        ("mu_log: log(R) - 1, sigma_log: 0.2", "limit_state: C - S", None),
        ("mu_log: log(1000 * G), sigma_log: 0.2, unit: kN", "limit_state: C - S", None),
        ("mean: factor * G, cov: 0.2, unit: kN", "limit_state: C - S", "is stated to be in kN"),
        ("mean: kilo * G, cov: 0.2, unit: kN", "limit_state: C - S", None),
        ("mean: 1, cov: 0.2", "define: {E: S * G}", "is in MN, but is stated to be in kN"),
        ("mean: 1, cov: 0.2", "define: {F: S * G, E: factor * F}", "is stated to be in kN"),
        ("mean: 1, cov: 0.2", "define: {E: kilo * S * G}", None),
        ("mean: 1000, cov: 0.2", "define: {E: S * G}", None),
        ("mean: 2, cov: 0.2", "define: {E: S * L}", None),
    ],
)
def test_a_factor_or_a_logarithm_does_not_hide_a_unit(tmp_path, load, keys, words):
    if "define" in keys:
        keys += ", units: {E: kN}, limit_state: C - E"
    study = f"""
        constants: {{factor: 1.35, kilo: 1000}}
        inputs: {{m: m.csv}}
        analyses:
          a: {{cases: m, methods: form, {keys}, variables: {{
            C: {{distribution: lognormal, mean: R, cov: 0.1}}, S: {{distribution: lognormal, {load}}}}}}}
    """
    warnings = compute(tmp_path, study, DATA).warnings("a")
    assert words in warnings if words else not warnings


@pytest.mark.parametrize(
    ("written", "unit", "wanted", "value"),
    [
        (700, "mm", "m", 0.7),
        (35, "%", "1", 0.35),
        (0.75, "in", "mm", 19.05),
        (0.0163, "m", "mm", 16.3),
    ],
)
def test_a_converted_value_lies_on_its_limit(tmp_path, written, unit, wanted, value):
    study = f"""
        inputs: {{m: {{path: m.csv, convert: {{h: "{wanted}"}}}}}}
        derived: {{t: {{model: table, from: m, add: {{off: h > {value} or h < {value}}}}}}}
    """
    table = compute(tmp_path, study, {"m.csv": f"id,h ({unit})\nA,{written}\n"})["t"]
    assert table.h[0] == value
    assert not table.off[0]


@pytest.mark.parametrize(
    ("condition", "holds"),
    [
        ("1 - x >= 0.1", True),
        ("x + 0.2 == 1.1", True),
        ("x * 70 > 63", False),
        ("x == 0.900000000001", False),
        ("x < 0.900000000001", True),
        ("n == 123456789012346", False),
    ],
)
def test_rounding_does_not_decide_a_comparison(tmp_path, condition, holds):
    study = f"""
        inputs: {{m: {{rows: [{{x: 0.9, n: 123456789012345}}]}}}}
        derived: {{t: {{model: table, from: m, add: {{y: {condition}}}}}}}
    """
    assert compute(tmp_path, study)["t"].y[0] == holds


@pytest.mark.parametrize(
    ("keys", "warns"),
    [
        ("mean: 1.15, std: loss", True),
        ("mean: 300 * loss, std: 20", True),
        ("mean: 300, std: 300 * loss / 100", False),
        ("mean: loss, std: 1", False),
        ("mean: 20, std: loss, unit: '%'", False),
    ],
)
def test_a_percentage_does_not_set_a_plain_variable_unsaid(tmp_path, keys, warns):
    study = f"""
        inputs: {{m: m.csv}}
        analyses: {{a: {{cases: m, variables: {{X: {{distribution: normal, {keys}}}}}, limit_state: X - 0.9, methods: form}}}}
    """
    assert ("is in %" in compute(tmp_path, study, DATA).warnings("a")) == warns


@pytest.mark.parametrize(("share", "is_warned"), [(70, True), (0.7, False)])
def test_a_lanes_share_in_percent(tmp_path, share, is_warned):
    study = f"""
        derived:
          n: {{model: nominal_effects, codes: lm1, effects: {{M: {{line: {{beam: moment, span: 20}}, lanes: {{1: {share}}}}}}}}}
    """
    assert ("acts 70 times" in compute(tmp_path, study).warnings("n")) == is_warned
