"""Constants that are set for a run."""

import pytest
from pipeline.sample import AFTER_BENDING, FILES, STUDY
from support import compute, compute_file, write

from reliab.cli.running import request
from reliab.errors import InputError
from reliab.files.results import Folder
from reliab.pipeline.audit.doubts import doubts_of_study
from reliab.pipeline.audit.explain import explain
from reliab.pipeline.audit.verify import verify
from reliab.pipeline.planning import make_plan


def test_they_are_used_recorded_and_verified(tmp_path):
    compute(tmp_path, STUDY, FILES)
    file, place = tmp_path / "study.yaml", tmp_path / "results"
    results = compute_file(file, place, report=True, constants={"dead": "7 * other"})
    assert results.computed == AFTER_BENDING
    assert results["bending"].beta[0] == pytest.approx((17 - 5 - 7) / 5)
    assert "dead = 7 * other" in results.html
    assert "set for run:  dead" in "\n".join(explain(results.path("bending")))
    verdict = verify(Folder(results.folder), recompute=True)
    assert (verdict.problems, doubts_of_study(Folder(results.folder))) == ([], [])
    assert compute_file(file, place).computed == AFTER_BENDING


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        (["deda=1"], "Did you mean 'dead'"),
        (["z=2"], "analyses.bending has its own value for it"),
        (["unused=2"], "no entry uses it"),
        (["dead=1,5"], "dead cannot be set"),
        (["dead"], "takes a name and a value"),
        (["dead=1", "dead=2"], "twice"),
    ],
)
def test_one_that_would_not_do_what_it_seems_is_refused(tmp_path, settings, words):
    write(tmp_path, {"study.yaml": STUDY, **FILES})
    with pytest.raises(InputError, match=words):
        make_plan(request([tmp_path / "study.yaml"], tmp_path / "results", settings))
