"""Work that goes to other processes, and what is said of its progress."""

import os
import time
from functools import partial

import numpy as np
import pytest
from support import cli, write

from reliab import analyse, problem, variable
from reliab.pipeline import helpers, progress
from reliab.pipeline.calls import NoAnswer
from reliab.pipeline.cores import Places
from reliab.probability.work import Crew, in_parts, step


def test_work_that_waits_gets_a_process_and_a_lost_one_is_replaced():
    places = Places("os", here_too=True)
    with places.one() as here:
        with places.one() as worker:
            assert here.call(os.getpid) == os.getpid() != worker.call(os.getpid)
            assert worker.call(partial(print, "no answer")) is None
            with pytest.raises(NoAnswer, match="status 3"):
                worker.call(partial(os._exit, 3))
        with places.one() as another:
            assert another.call(partial(abs, -2)) == 2


def test_helpers_share_the_cases_and_change_no_result(monkeypatch):
    monkeypatch.setattr(helpers, "PATIENCE", -1)
    with helpers._WORKERS.one():  # so that one is ready
        pass
    load = variable("gumbel", mean=np.linspace(1, 2, 160), cov=0.3)
    stated = problem({"R": variable("lognormal", mean=5, cov=0.1), "S": load}, "R - S")
    crew = helpers.Helpers(lambda: 2)
    with crew.in_place():
        shared = analyse(stated, cov=0.05)
    assert shared.to_frame().equals(analyse(stated, cov=0.05).to_frame())
    deadline, done_by = time.monotonic() + 30, set()
    while len(done_by) < 2 and time.monotonic() < deadline:
        done_by |= set(crew.results([os.getpid] * 5000))
    assert len(done_by) == 2
    with pytest.raises(ZeroDivisionError):
        list(crew.results([partial(divmod, 1, 0)] * 3))


def test_a_long_job_says_how_far_it_is(tmp_path, monkeypatch):
    monkeypatch.setattr(progress.Pace, "seconds", 4)
    note, log = tmp_path / "note", tmp_path / "log"
    deadline = time.monotonic() + 30
    with progress.watched(Crew(), "roof/beams", note, log, aloud=False), step("checking"):
        for part in in_parts(2000, 1500, "cases"):
            while part.start and "cases" not in note.read_text() and time.monotonic() < deadline:
                time.sleep(0.02)
            lines = progress.lines_in([note])
    assert lines == ["roof/beams (4 s): checking: 1,500 of 2,000 cases"]
    assert (log.read_text().startswith("roof/beams (4 s)"), note.exists()) == (True, False)


def test_code_that_ends_the_whole_process_is_named(tmp_path):
    study = """
        inputs: {raw: {rows: [{x: 1}]}}
        derived: {step: {model: python, file: steps.py, function: leave, tables: [raw]}}
    """
    write(tmp_path, {"study.yaml": study, "steps.py": "import os\ndef leave(raw): os._exit(0)"})
    done = cli("run", "study.yaml", "--cores", 1, cwd=tmp_path)
    assert (done.returncode, "derived/step was running when" in done.stderr) == (1, True)
