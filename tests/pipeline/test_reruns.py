"""An entry is computed again when, and only when, something that it depends on has changed."""

import json
import os
import shutil

import pytest
import yaml
from pipeline.sample import AFTER_BENDING, ALL, FILES, STUDY, snapshot
from support import ROOT, compute, compute_file, write

from reliab.files import code, table_format
from reliab.pipeline import jobs
from reliab.pipeline.planning import make_plan
from reliab.pipeline.request import Request
from reliab.stages.analyses import stage as analyses


@pytest.fixture
def folder(tmp_path):
    assert compute(tmp_path, STUDY, FILES).computed == ALL
    return tmp_path


def again(folder):
    return compute_file(folder / "study.yaml", folder / "results").computed


def reversed_keys(value):
    if isinstance(value, dict):
        return {key: reversed_keys(value[key]) for key in reversed(value)}
    return [reversed_keys(item) for item in value] if isinstance(value, list) else value


@pytest.mark.parametrize(
    ("old", "new", "computed"),
    [
        ("title: Beams", "title: Joists  # a comment", set()),
        ("unused: 0", "unused: 5", set()),
        ("    cases: beams", "    title: Bending\n    cases: beams", set()),
        ("dead: 2", "dead: 2.0", set()),
        ("dead: 2", "dead: 2.0000001", AFTER_BENDING),
        ("dead: 2, other: 1", "dead: 1, other: 2", AFTER_BENDING | {"sampled"}),
        ("seed: 1", "seed: 2", {"sampled"}),
        ("target_beta: 3", "target_beta: 4", {"needed"}),
        ("methods: [form]", "methods: [fosm]", AFTER_BENDING - {"needed"}),
        ("column: x", "column: X", {"load"}),  # the same values, so nothing after it
    ],
)
def test_changes_to_the_study(folder, old, new, computed):
    assert compute(folder, STUDY.replace(old, new)).computed == computed


def test_the_order_of_keys_changes_nothing(folder, tmp_path_factory):
    reordered = yaml.safe_dump(reversed_keys(yaml.safe_load(STUDY)), sort_keys=False)
    kept = compute(folder, reordered)
    fresh = compute(tmp_path_factory.mktemp("fresh"), reordered, FILES)
    assert not kept.computed
    for name in ALL:
        assert fresh[name].sort_index(axis=1).equals(kept[name].sort_index(axis=1))


def test_content_counts_and_dates_do_not(folder):
    before, data = snapshot(folder), folder / "beams.csv"
    for path in folder.rglob("*.csv"):
        path.touch()
    assert (again(folder), snapshot(folder)) == (set(), before)
    data.write_text(FILES["beams.csv"].replace(",", ";"))
    assert again(folder) == {"beams"}
    data.write_text(FILES["beams.csv"].replace("17", "18"))
    os.utime(data, (0, 0))
    assert again(folder) == AFTER_BENDING | {"beams"}


@pytest.mark.parametrize("damage", ["edit", "delete", "record"])
def test_a_result_that_was_tampered_with_is_restored(folder, damage):
    table = folder / "results/study/analyses/bending.parquet"
    whole = table.read_bytes()
    {
        "edit": lambda: table.write_bytes(whole[:-20]),
        "delete": table.unlink,
        "record": lambda: (folder / "results/study/records/analyses/bending.json").write_text("{"),
    }[damage]()
    assert (again(folder), table.read_bytes()) == ({"bending"}, whole)


def test_only_a_new_or_changed_daily_file_is_parsed(folder, monkeypatch):
    parsed, read = [], table_format.read_table
    monkeypatch.setattr(
        table_format,
        "read_table",
        lambda data, name, entry: parsed.append(name) or read(data, name, entry),
    )
    write(folder, {"days/10.csv": "x\n5\n", "days/2.csv": "x\n2\n8\n"})
    results = compute(folder, STUDY)
    assert (parsed, results["days"].x.tolist()) == (["days/2.csv", "days/10.csv"], [1, 9, 2, 8, 5])


def test_the_plan_says_what_would_run_and_why(folder):
    write(folder, {"study.yaml": STUDY.replace("dead: 2", "dead: 3"), "days/3.csv": "x\n4\n"})
    words = "\n".join(make_plan(Request([folder / "study.yaml"], folder / "results")).in_words())
    assert "inputs/days will run: data added: days/3.csv" in words
    assert "analyses/bending will run: constant dead changed from 2 to 3" in words
    assert "systems/floor may run: only if bending comes out differently" in words
    assert "sampled" not in words


@pytest.mark.parametrize(
    ("module", "edit", "computed"),
    [
        ("probability/tails.py", "\n# a comment\n", set()),
        ("systems/bounds.py", "\nCHANGED = 1\n", {"floor", "needed"}),
        ("methods/search.py", "\nCHANGED = 1\n", ALL),
        ("report/cells.py", "\nCHANGED = 1\n", set()),
    ],
)
def test_code_counts_with_its_imports(folder, monkeypatch, module, edit, computed):
    copy = shutil.copytree(
        ROOT / "reliab", folder / "reliab", ignore=shutil.ignore_patterns("*.pyc")
    )
    with (copy / module).open("a") as file:
        file.write(edit)
    monkeypatch.setattr(code, "PACKAGE", copy)
    code._module.cache_clear()
    try:
        found = again(folder)
    finally:
        code._module.cache_clear()
    assert (
        found >= AFTER_BENDING - {"first"} | {"sampled"} if computed is ALL else found == computed
    )


def test_shards_give_the_same_values(folder, tmp_path_factory, monkeypatch):
    study = STUDY.replace("b: [0, 2]", "b: {from: 0, to: 2, step: 0.1}").replace(
        "[form]", "[form, {auto: {cov: 0.2}}]"
    )

    def hashes(place):
        compute(place, study, FILES)
        files = json.loads((place / "results/study/records/analyses/bending.json").read_text())[
            "files"
        ]
        return [file["values_sha256"] for file in files.values()]

    whole = hashes(folder)
    monkeypatch.setattr(analyses, "SHARD_VALUES", 100)
    other = tmp_path_factory.mktemp("sharded")
    write(other, {"study.yaml": study, **FILES})
    assert (
        make_plan(Request([other / "study.yaml"], other / "results"))
        .studies[0]
        .jobs["bending"]
        .shards
        == 7
    )
    assert hashes(other) == whole


def test_a_made_file_that_is_gone_stands_as_it_was_unless_entries_disagree_on_it(tmp_path):
    def stale_without_the_file():
        (tmp_path / "beams.csv").unlink()
        request = Request([tmp_path / "study.yaml"], tmp_path / "results")
        (study,) = make_plan(request, None, lambda path: True).studies
        return {name for name, job in study.jobs.items() if job.due}

    compute(tmp_path, "inputs: {a: beams.csv, b: beams.csv}", FILES)
    assert stale_without_the_file() == set()
    write(tmp_path, {"beams.csv": "strength\n1\n"})
    (study,) = make_plan(Request([tmp_path / "study.yaml"], tmp_path / "results")).studies
    jobs.run_entry(study, study.jobs["b"])
    assert stale_without_the_file() == {"a", "b"}
