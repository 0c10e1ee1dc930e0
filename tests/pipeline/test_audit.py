import hashlib
import json
import shutil
import sys

import pyarrow.parquet as pq
import pytest
from pipeline.sample import ALL, FILES, STUDY
from python_calamine import CalamineWorkbook
from support import ROOT, compute, write

from reliab.cli.main import main
from reliab.files.artefacts import open_table
from reliab.stages.analyses import stage as analyses


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("audit")
    compute(folder, STUDY, FILES, report=True)
    write(folder, {"results/study/records/study.json": '{"file": "../../study.yaml"}'})
    return folder


@pytest.fixture
def folder(finished, tmp_path):
    """A moved copy, as paths are relative."""
    return shutil.copytree(finished, tmp_path / "moved")


@pytest.fixture
def reliab(folder, monkeypatch, capsys):
    def call(*arguments):
        monkeypatch.chdir(folder)
        monkeypatch.setattr(sys, "argv", ["reliab", *arguments])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code or 0, "".join(capsys.readouterr())

    return call


def test_every_table_carries_its_provenance(finished):
    for path in finished.rglob("*.parquet"):
        assert str(finished).encode() not in pq.read_schema(path).metadata[b"reliab"]
    found = json.loads(
        pq.read_schema(finished / "results/study/analyses/bending.parquet").metadata[b"reliab"]
    )
    assert (found["format_version"], found["seed"], found["recipe"]["constants"]) == (
        1,
        1,
        {"dead": "2"},
    )
    assert found["recipe"]["entry"]["limit_state"] == "R - S - dead - a - b"
    assert set(found["tables"]) == {"beams", "load"}
    assert {"numpy", "scipy", "pyarrow"} <= set(found["recipe"]["packages"])
    assert "Reliability index" in found["columns"]["beta"]["meaning"]


def test_explain_reaches_the_raw_files(reliab):
    code, text = reliab("explain", "results/study/systems/floor.parquet")
    assert code == 0
    for name, content in FILES.items():
        assert f"{name}: sha256 {hashlib.sha256(content.encode()).hexdigest()}" in text


def test_show(reliab):
    code, text = reliab(
        "show", "results/study", "bending", "--where", "case == 0", "--columns", "beam,beta"
    )
    assert (code, text.split()[:4]) == (0, ["beam", "beta", "A", "2.000"])
    assert "Did you mean 'bending'" in reliab("show", "results/study", "bendin")[1]
    assert "floor.components" in reliab("show", "results/study")[1]


def test_show_warns_of_a_table_that_is_out_of_date(reliab, folder):
    write(folder, {"days/1.csv": "x\n2\n9\n"})
    assert (
        "out of date: data changed: days/1.csv"
        in reliab("show", "results/study/systems/floor.parquet")[1]
    )


def test_verify_passes_and_recomputes(reliab):
    code, text = reliab("verify", "results/study", "--recompute")
    assert (code, "12 tables computed again and equal" in text) == (0, True)


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"beams.csv": "beam,strength\nA,17\nB,23\n"}, "data changed: beams.csv"),
        ({"days/3.csv": "x\n1\n"}, "data added: days/3.csv"),
        ({"study.yaml": STUDY.replace("dead: 2", "dead: 3")}, "constant dead changed"),
        ({"results/study/fits/load.parquet": "edited"}, "fits/load.parquet was changed"),
        ({"results/study/report.html": "edited"}, "report.html was changed"),
        ({"results/study/fits/more.parquet": "stray"}, "has no record"),
    ],
)
def test_verify_fails_on_any_change(reliab, folder, files, words):
    write(folder, files)
    code, text = reliab("verify", "results/study")
    assert (code, words in text) == (1, True)


def test_an_archive_without_its_inputs(reliab, folder):
    shutil.copytree(folder / "results/study", folder / "far/away/archive")
    (folder / "study.yaml").rename(folder / "renamed.yaml")
    assert reliab("verify", "far/away/archive")[0] == 1
    assert reliab("verify", "far/away/archive", "--no-inputs")[0] == 0
    assert reliab("verify", "far/away/archive", "--study", "renamed.yaml")[0] == 0


def test_recompute_finds_what_hashes_cannot(reliab, monkeypatch):
    columns = analyses._columns
    monkeypatch.setattr(
        analyses, "_columns", lambda *given: columns(*given) | {"beta": given[1].beta + 1e-3}
    )
    code, text = reliab("verify", "results/study", "--recompute")
    assert (code, "computed again, 'beta' is" in text) == (1, True)


def test_diff_gives_the_cause_and_the_move(reliab, folder):
    shutil.copytree(folder / "results", folder / "old")
    assert reliab("diff", "old", "results") == (0, "no differences\n")
    compute(folder, STUDY, {"beams.csv": "beam,strength\nC,30\nA,19.5\nB,22\n"})
    text = reliab("diff", "old/study", "results/study")[1]
    assert "data changed: beams.csv" in text
    assert "beta for beam A, a 0, b 0: 2 -> 2.5 (+0.5)" in text
    assert "\n  z: " in text
    assert "sampled" not in text


def test_export(reliab, folder):
    assert reliab("export", "results/study")[0] == 0
    book = CalamineWorkbook.from_path(folder / "study.xlsx")
    assert ALL | {"provenance"} <= set(book.sheet_names)
    heading, first, *_ = book.get_sheet_by_name("bending", load_merged_cells=False).to_python()
    assert first[heading.index("beta")] == pytest.approx(2)
    assert hashlib.sha256(FILES["beams.csv"].encode()).hexdigest() in str(
        book.get_sheet_by_name("provenance", load_merged_cells=False).to_python()
    )


def test_results_of_a_later_format_are_left_alone(reliab, folder):
    record = folder / "results/study/records/fits/load.json"
    record.write_text(record.read_text().replace('"format_version": 1', '"format_version": 99'))
    code, text = reliab("run", "study.yaml")
    assert (code, "Upgrade reliab" in text) == (2, True)


def test_results_in_format_1_stay_readable(reliab):
    """These files are never to be written again: every later release must open them whole."""
    stored = ROOT / "tests/pipeline/format_1"
    assert reliab("verify", str(stored), "--no-inputs")[0] == 0
    assert "beams.csv" in reliab("explain", str(stored), "bending")[1]
    assert open_table(stored / "analyses/bending.parquet").numbers("beta")[0] == pytest.approx(2)
