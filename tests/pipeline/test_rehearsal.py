"""A mistake late in a study is found before any job starts, or the entry is named as unchecked."""

import json
import shutil

import pytest
from support import STUDIES, StudyError, cli, write

from reliab.pipeline.planning import make_plan
from reliab.pipeline.request import Request
from reliab.study.document import read_document


@pytest.mark.parametrize("file", sorted(STUDIES.glob("*.yaml")), ids=lambda file: file.stem)
def test_the_columns_of_every_bundled_entry_are_known_in_advance(tmp_path, file):
    study = read_document(file.read_text(encoding="utf-8"), "").data
    shutil.copytree(STUDIES / "data", tmp_path / "data")
    sections = ("derived", "fits", "analyses", "systems", "calibrations")
    names = [name for section in sections for name in study.get(section, ())]
    study["checks"] = {
        f"of_{n}": {"table": n, "column": "misspelt", "expected": 1, "tolerance": 1} for n in names
    }
    write(tmp_path, {"study.yaml": json.dumps(study, default=str)})
    with pytest.raises(StudyError) as caught:
        make_plan(Request([tmp_path / "study.yaml"], tmp_path / "results"))
    found = [each for each in caught.value.mistakes if "unknown name 'misspelt'" in each.message]
    assert {mistake.key[1] for mistake in found} == set(study["checks"])


def test_check_names_the_entries_that_only_a_run_can_check(tmp_path):
    study = """
        derived: {p: {model: collapse_probability, rsr: 2, hazard: {A: 180, E0: 0.102}}}
        analyses:
          a: {cases: p, grid: {k: {from: 1, to: beta}}, variables: {R: {distribution: normal, mean: 9, std: 1}}, limit_state: R - k}
        checks: {c: {table: a, column: misspelt, expected: 1, tolerance: 1}}
    """
    write(tmp_path, {"study.yaml": study})
    assert "checked only in part: a, c." in cli("check", "study.yaml", cwd=tmp_path).stdout
