"""Rewriting a study must change no result, or else be refused or warned of."""

import itertools
import json
import zlib

import numpy as np
import pytest
from stages.properties import rewriting
from stages.properties.outcomes import Outcome, differences, outcome
from stages.properties.rewriting import MOVED, changed, stated
from stages.properties.schema_keys import (
    expression_uses,
    schema_keys,
    table_uses,
    uses,
    written_out,
)
from stages.properties.studies import FILES, STUDIES
from support import compute

from reliab.files.artefacts import open_table

#: Keys that only the report shows, and those on how a file is written, which tests/files covers.
NO_MEANING = ("entry.Entry.", "inputs.Input.", "wim.", "scatter.", "records.", "listing_format.")
#: A solver's names stand in its own files, which no rewriting reaches. Its tests are apart.
OF_SOLVERS = ("solvers.", "sweeps.", "analyses.Analysis.solver")
ONE_PERIOD = "combined loads must have the same 'maximum_over'"
NO_CASES = (
    "traffic_maxima",
    "traffic_damage",
    "synthetic_traffic",
    "nominal_effects",
)
#: For each unit, another, and how many of that make one.
OTHER_UNITS = {
    "N": ("kN", 1e-3),
    "kN": ("kip", 1 / 4.4482216152605),
    "MN": ("kN", 1e3),
    "kNm": ("kip-ft", 1 / 1.3558179483314004),
    "kNm/kN": ("kip-ft/kip", 1 / 0.3048),
    "m": ("ft", 1 / 0.3048),
    "deg": ("rad", np.pi / 180),
    "h": ("min", 60),
    "mm": ("in", 1 / 25.4),
    "m2": ("cm2", 1e4),
    "MPa": ("kPa", 1e3),
    "MPa/m": ("ksi/ft", 0.3048 / 6.894757293168361),
    "s": ("min", 1 / 60),
    "Hz": ("rad/s", 2 * np.pi),
    "years": ("days", 365.25),
    "1/year": ("1/day", 1 / 365.25),
}


@pytest.fixture(params=STUDIES)
def study(request):
    """Each property sees other values."""
    return written_out(STUDIES[request.param](zlib.crc32(request.node.name.encode())))


@pytest.fixture
def generator(request):
    return np.random.default_rng(zlib.crc32(request.node.name.encode()))


def sound(study, only=None):
    result = outcome(study, only)
    assert not result.refusal
    return result


def test_the_studies_use_every_key():
    """A new key needs a place in studies.py, where all the properties below then reach it."""
    used = {use.key for make in STUDIES.values() for use in uses(make(0))}
    assert {
        key for key in schema_keys() - used if not key.startswith(NO_MEANING + OF_SOLVERS)
    } == set()


def test_the_studies_give_no_false_alarm_about_names_or_units(study):
    words = ("is used, not", "converted", "kept as", "random")
    assert [note for note in sound(study).warnings if any(w in note for w in words)] == []


def test_new_names_change_nothing(study, generator):
    names = rewriting.own_names(study)
    new = {
        name: f"n{number}x"
        for name, number in zip(names, generator.permutation(len(names)), strict=True)
    }
    other, rename = rewriting.renamed(study, new)
    found = differences(sound(study), sound(other), renamed=rename, any_order=True)
    # A fit's bootstrap draws from a stream that goes by its name.
    assert [each for each in found if not each.endswith(("beta_low", "beta_high"))] == []


def test_a_name_that_is_used_elsewhere_changes_nothing_unsaid(study, generator):
    before, names = sound(study), rewriting.own_names(study)
    entries = {name for section in study.values() for name in section} - set(study["constants"])
    of_values = [name for name in names if name not in entries]
    pairs = list(itertools.permutations(of_values, 2))
    pairs += itertools.product(of_values, ["pi", "beta", "case", "status", "mean"])
    with_constants = [pair for pair in pairs if set(pair) & set(study["constants"])]
    for choices in (pairs, with_constants):
        for i in generator.permutation(len(choices))[:5]:
            old, new = choices[i]
            other, rename = rewriting.renamed(study, {old: new})
            after = outcome(other) if other else Outcome(refusal="a key is repeated")
            if not (after.refusal or after.warns_more_than(before)):
                found = differences(before, after, renamed=rename, any_order=True)
                assert [each for each in found if f": {old}" not in each] == [], (old, new)


def named_numbers(study):
    """For each key that takes an expression: its use, a study with a name in it, and its value."""
    for use in expression_uses(study):
        if found := rewriting.with_a_name(study, use):
            yield use, *found


def test_a_number_can_move_to_a_constant_a_column_or_a_grid(study):
    for use, named, number in named_numbers(study):
        before = sound(study, use.entry)
        as_constant = outcome(changed(named, ("constants", MOVED), number), use.entry)
        if as_constant.refusal:
            assert ONE_PERIOD in as_constant.refusal
            continue
        if not as_constant.warns_more_than(before):  # `moved * P` is not converted as `P` is
            assert differences(before, as_constant) == [], use.path
        decoy = changed(named, ("constants", MOVED), 2 * number + (number == 0) * 0.01)
        for other in with_the_number_nearer(decoy, use, number):
            after = outcome(other, use.entry)
            has_no_cases = study[use.path[0]][use.entry].get("model") in NO_CASES
            if has_no_cases:
                assert after.refusal or any("study's constant is used" in w for w in after.warnings)
            else:
                assert (after.refusal, differences(as_constant, after)) == ("", []), use.path


def with_the_number_nearer(study, use, number):
    """In a column, on a grid and among an analysis's constants, which all precede the study's."""
    analyses = rewriting.analyses_behind(study, *use.path[:2])
    readers = [each for each in analyses if "cases" in study["analyses"][each]] or [use.entry]
    if any(each.entry in readers for each in table_uses(study)):
        yield rewriting.through_the_table_model(study, readers, add={MOVED: number})
    of_a_system = use.path[0] == "systems" or "system" in stated(study, use.path[:2])
    for analysis in analyses:
        yield changed(study, ("analyses", analysis, "grid", MOVED), [number])
        if not of_a_system:
            yield changed(study, ("analyses", analysis, "constants", MOVED), number)


def test_a_key_follows_the_grid_or_refuses_it(study):
    for use, named, number in named_numbers(study):
        if use.path[0] != "analyses":
            continue
        values = [number, 1.01 * number + 0.001]
        place = ("analyses", use.entry, "grid", MOVED)
        named = changed(named, ("constants", MOVED), 0.9 * number)
        together = outcome(changed(named, place, values), use.entry)
        if together.refusal:
            reasons = ("one value for all", "cannot follow its values", ONE_PERIOD)
            assert any(reason in together.refusal for reason in reasons)
            continue
        table = together.tables[use.entry]
        for value in values:
            alone = sound(changed(named, place, [value]), use.entry)
            own = Outcome({use.entry: table.take(table.numbers(MOVED) == value)})
            assert differences(Outcome({use.entry: alone.tables[use.entry]}), own) == [], use.path


def test_a_column_in_another_unit_changes_nothing_unsaid(study):
    before = sound(study)
    for name, keys in study.get("inputs", {}).items():
        for column, unit in keys.get("units", {}).items():
            after = outcome(rewriting.restated(study, name, column, *OTHER_UNITS[unit]))
            if not (after.refusal or after.warns_more_than(before)):
                assert differences(before, after) == [], (name, column)


def test_the_order_of_keys_and_columns_changes_nothing(study, generator):
    other = rewriting.with_keys_shuffled(study, generator)
    assert differences(sound(study), sound(other), any_order=True, tolerance=1e-9) == []


def test_the_order_of_rows_changes_nothing(study, generator):
    other = study
    for name, keys in study.get("inputs", {}).items():
        if name != "myShape":  # the points of a line are in order
            other = changed(
                other, ("inputs", name, "rows"), generator.permutation(keys["rows"]).tolist()
            )
    found = differences(sound(study), sound(other), any_order=True)
    assert [
        each for each in found if not each.endswith(("structure", "component", "pf_sampled"))
    ] == []


def test_passing_a_table_through_the_table_model_changes_nothing(study):
    before = sound(study)
    after = sound(rewriting.through_the_table_model(study, before.tables))
    assert (differences(before, after), after.warns_more_than(before)) == ([], False)


def test_selecting_all_but_the_flags_changes_nothing(study):
    before = sound(study)
    for use in table_uses(study):
        columns = before.tables[use.value].columns
        wanted = [
            name for name in columns if name not in ("complete", "status", "selected", "method")
        ]
        if wanted != columns:
            step = {"model": "table", "from": str(use.value), "select": wanted}
            other = changed(changed(study, ("derived", "step"), step), use.path, "step")
            found = differences(sound(study, use.entry), sound(other, use.entry))
            assert [each for each in found if "status" not in each] == [], use.path


def test_a_solution_put_back_gives_the_calibrations_betas_and_targets(study):
    for name, keys in study.get("calibrations", {}).items():
        cases = sound(study, name).tables[f"{name}.cases"]
        solved_rows = np.flatnonzero(cases.texts("status") == "ok")
        assert solved_rows.size
        section, source = (
            ("systems", keys["system"]) if "system" in keys else ("analyses", keys["analysis"])
        )
        for row in solved_rows[::3].tolist():
            case = cases.take(slice(row, row + 1))
            solved = with_the_solution(study, name, case)
            given = sound(
                changed(solved, (section, source, "target_beta"), keys["target_beta"]), source
            )
            table = given.tables[source]
            for key in case.keys:
                table = table.take(table.texts(key) == case.texts(key)[0])
            assert [table.numbers("beta").min(), table.numbers("target_beta")[0]] == pytest.approx(
                [case.numbers("beta")[0], case.numbers("target_beta")[0]], abs=1e-5
            )


def with_the_solution(study, calibration, case):
    for analysis in rewriting.analyses_behind(study, "calibrations", calibration):
        for constant in study["calibrations"][calibration]["solve"]:
            value, keys = float(case.numbers(constant)[0]), study["analyses"][analysis]
            if constant in keys.get("grid", {}):
                study = changed(study, ("analyses", analysis, "grid", constant), [value])
                study = changed(study, ("analyses", analysis, "where"), "1 > 0")
            else:
                study = changed(study, ("analyses", analysis, "constants", constant), value)
    return study


def test_a_warm_run_gives_what_a_cold_one_does(study, generator, tmp_path):
    compute(tmp_path, json.dumps(study, indent=1), FILES)
    edited = rewriting.with_keys_shuffled(study, generator)
    for name in generator.permutation(list(study["constants"]))[:1].tolist():
        edited = changed(edited, ("constants", name), f"{study['constants'][name]} * 0.5 * 2 + 0")
    for keys in study.get("analyses", {}).values():  # a constant that an analysis hides
        edited["constants"] |= dict.fromkeys(keys.get("constants", ()), 7)
    warm = compute(tmp_path, json.dumps(edited, indent=1), FILES)
    cold = sound(edited)
    stored = Outcome({name: open_table(warm.path(name)) for name in cold.tables})
    assert differences(cold, stored, tolerance=1e-12) == []
    assert sorted(stored.warnings) == sorted(cold.warnings)
