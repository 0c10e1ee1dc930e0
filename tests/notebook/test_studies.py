"""``reliab.run`` and ``reliab.load``."""

import asyncio
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pipeline.sample import FILES, STUDY
from support import compute, write

import reliab
from reliab.files.results import Folder
from reliab.notebook import results as results_module
from reliab.notebook.dicts import study_as_text
from reliab.pipeline.audit.verify import verify
from reliab.study.document import read_document

BEAM = {
    "title": "<Beam>",
    "constants": {"load": 1},
    "inputs": {"beams": Path("beams.csv")},
    "analyses": {
        "beam": {
            "cases": "beams",
            "variables": {"S": {"distribution": "normal", "mean": "load", "std": np.int64(4)}},
            "limit_state": "strength - S",
            "methods": ("form",),
        }
    },
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(tmp_path, FILES)


def test_a_dict_runs_in_an_event_loop_and_verifies(tmp_path):
    write(tmp_path, {"study.yaml": STUDY})  # has nothing to do with it

    async def cell():
        return reliab.run(BEAM, constants={"load": np.float64(5)}, cores=1)

    results = asyncio.run(cell())
    assert results["beam"].beta.tolist() == pytest.approx([3, 4.25])
    assert verify(Folder(results.folder), recompute=True).problems == []
    assert ("&lt;Beam&gt;" in results._repr_html_(), "load = 5" in repr(results)) == (True, True)
    assert reliab.load(BEAM).warnings == results.warnings == []
    with pytest.warns(UserWarning, match="beam, since limit_state changed"):
        beam = BEAM["analyses"]["beam"] | {"limit_state": "9 - S"}
        reliab.load(BEAM | {"analyses": {"beam": beam}})


def test_results_keep_their_tables_or_say_that_they_are_gone(tmp_path, monkeypatch):
    compute(tmp_path, STUDY, FILES, report=True)
    held = reliab.load("results/study")
    monkeypatch.setattr(results_module, "HELD_BYTES", 0)
    too_large = reliab.load("results/study")
    compute(tmp_path, STUDY.replace("dead: 2", "dead: 7"))
    assert held["bending"].beta[0] == pytest.approx(2)
    assert too_large["beams"].strength.tolist() == [17, 22]
    with pytest.raises(RuntimeError, match="has been replaced"):
        too_large["bending"]
    assert ("needed.cases" in held, held.get("nothing")) == (True, None)
    with pytest.raises(reliab.InputError, match="Did you mean 'bending'"):
        held["bendng"]


def test_load_warns_of_results_that_are_out_of_date(tmp_path):
    compute(tmp_path, STUDY, FILES, report=True)
    write(tmp_path, {"beams.csv": "beam,strength\nA,18\n"})
    with pytest.warns(
        UserWarning, match="beams, bending, floor, needed, first, since data changed"
    ):
        assert "out of date" in repr(reliab.load("study.yaml"))
    (tmp_path / "beams.csv").unlink()
    write(
        tmp_path,
        {
            "study.yaml": STUDY.replace(
                "beams: beams.csv", "beams: {path: beams.csv, header_row: 2}"
            )
        },
    )
    with pytest.warns(UserWarning, match="since header_row was added"):
        reliab.load("study.yaml")


@pytest.mark.parametrize(
    ("study", "options", "words"),
    [
        ("nowhere.yaml", {}, "no such study file"),
        (BEAM | {"analyzes": {}}, {}, "^analyzes: unknown key"),
        (BEAM | {"seed": print}, {}, "seed: a study holds numbers"),
        (BEAM, {"constants": {"lod": 1}}, "Did you mean 'load'"),
        (BEAM, {"constants": {"load": [1, 2]}}, "load cannot be set"),
        (BEAM, {"constants": pd.Series({"load": "2 * load"})}, "from its own value"),
        (BEAM, {"cores": 0}, "above zero"),
        (BEAM, {"name": "../a"}, "one folder"),
        (["a.yaml"], {}, "one study"),
    ],
)
def test_a_mistake_raises_input_error(study, options, words):
    with pytest.raises(reliab.InputError, match=words):
        reliab.run(study, **options)


def test_a_dict_reads_back_as_it_was_given():
    values = ["1e5", "0698", "no", "TRUE", "null", "", "a: b", "max(a, b)", "0,5", "é\n", "1_000"]
    values += [1e-7, 1e22, 0.1 + 0.2, -3, 0, 5, True, None]
    document = read_document(study_as_text({"v": values, "1": {"on": 2.0}}), "")
    assert (document.data, document.mistakes) == ({"v": values, "1": {"on": 2.0}}, [])
    frame = pd.DataFrame({"M (kNm)": [1.5, np.nan]}, index=pd.Index(["a", "b"], name="beam"))
    assert read_document(study_as_text({"inputs": {"t": frame}}), "").data["inputs"]["t"] == {
        "rows": [{"beam": "a", "M": 1.5}, {"beam": "b", "M": None}],
        "units": {"M": "kNm"},
    }


def test_a_table_of_results_does_not_lose_its_units_as_an_input(tmp_path):
    compute(tmp_path, "inputs: {t: {rows: [{V: 2, L: 3}], units: {V: '%', L: m}}}", report=True)
    frame = reliab.load("results/study")["t"][["V"]]
    with pytest.raises(reliab.InputError, match="t: it comes from a table with units for V"):
        study_as_text({"inputs": {"t": frame}})
    text = study_as_text({"inputs": {"t": {"rows": frame, "units": frame.attrs["units"]}}})
    assert compute(tmp_path / "next", text).units("t") == {"V": "%"}
    from_file = "inputs: {t: {path: ../results/study/inputs/t.parquet, units: {L: m}}}"
    assert "units: {V: '%'}" in compute(tmp_path / "next", from_file).warnings("t")


def test_the_results_of_analyse_and_fit_as_frames():
    load = reliab.variable("normal", mean=[0, 1], std=2)
    frame = reliab.analyse(reliab.problem({"S": load}, "6 - S"), "sorm").to_frame()
    assert frame[["beta", "x_S"]].to_numpy() == pytest.approx(np.array([[3, 6], [2.5, 6]]))
    assert frame.pf_breitung[0] == pytest.approx(1.349898e-3)
    (row,) = reliab.fit("lognormal", np.exp([1, 2, 3])).to_frame().to_dict("records")
    assert (row["mu_log"], row["mean"]) == pytest.approx((2, np.exp(2 + 1 / 3)))
    assert reliab.fit("gumbel", [1, 1, 1]).to_frame().status.tolist() == ["no_spread"]
