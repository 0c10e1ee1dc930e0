"""Each run is made once, kept, and never passed over."""

import json
import os
import shutil
import signal
import subprocess
import time
from pathlib import Path

import psutil
import pytest
from pipeline.solvers.stand_in import calls, files, most_at_once, solver, sweep
from support import Results, cli, command, compute, environment, refusal, write

from reliab.files.results import Folder
from reliab.pipeline.audit.explain import explain
from reliab.pipeline.audit.verify import verify
from reliab.pipeline.planning import make_plan
from reliab.pipeline.request import Request
from reliab.pipeline.solvers import keeper


def plan(folder):
    (study,) = make_plan(Request([folder / "study.yaml"], folder / "results")).studies
    return study


def is_gone(pid, patience=5):
    deadline = time.monotonic() + patience
    while psutil.pid_exists(pid) and time.monotonic() < deadline:
        time.sleep(0.05)
    return not psutil.pid_exists(pid) or psutil.Process(pid).status() == psutil.STATUS_ZOMBIE


def test_no_run_is_made_twice(tmp_path):
    assert list(compute(tmp_path, sweep(tmp_path), files())["sweep"].y) == [2, 4, 6]
    shutil.rmtree(tmp_path / "results/.reliab")
    other = {
        "z": {"pattern": r"z = (\S+)"},
        "top": {"file": "curve.out", "names": ["i", "f"], "column": "f", "take": "max"},
    }
    write(
        tmp_path, {"study.yaml": sweep(tmp_path, [3, 1, 5, 2, 5], outputs=other, timeout="1 hour")}
    )
    assert plan(tmp_path).jobs["sweep"].sweep.due == [2, 4]
    table = compute(tmp_path, (tmp_path / "study.yaml").read_text())["sweep"]
    assert (list(table.z), list(table.top)) == ([4, 2, 6, 3, 6], [9, 3, 15, 6, 15])
    assert len(calls(tmp_path)) == 4


@pytest.mark.parametrize(
    "change", [{"deck.txt": "x = ${x}\nmore\n"}, {"extra.py": "x *= 1"}, "version", "word"]
)
def test_a_run_that_would_see_something_else_is_made_anew(tmp_path, change):
    compute(tmp_path, sweep(tmp_path, [1]), files())
    words, keys = ["-v"] * (change == "word"), {"version": 2} if change == "version" else {}
    compute(
        tmp_path, sweep(tmp_path, [1], *words, **keys), change if isinstance(change, dict) else {}
    )
    assert len(calls(tmp_path)) == 2


def test_the_program_itself_counts_but_need_not_be_there_for_current_results(tmp_path):
    study = "derived: {s: {model: solver_runs, solver: {command: [./fe], outputs: {y: {pattern: '(.+)'}}}}}"
    for value in (1, 2):
        write(tmp_path, {"fe": f"#!/bin/sh\necho {value}\n"})
        (tmp_path / "fe").chmod(0o755)
        assert compute(tmp_path, study, report=True)["s"].y[0] == value
    (tmp_path / "fe").unlink()
    assert compute(tmp_path, study).computed == set()
    assert verify(Folder(tmp_path / "results/study"), recompute=True).problems == []
    assert "there is no program './fe'" in refusal(tmp_path, study.replace("y:", "z:"))


def test_a_constant_in_a_template_makes_the_entry_stale(tmp_path):
    study = json.loads(sweep(tmp_path, [1]))
    del study["derived"]["sweep"]["grid"]
    for x in (1, 4):
        assert (
            compute(tmp_path, json.dumps(study | {"constants": {"x": x}}), files())["sweep"].y[0]
            == 2 * x
        )


def test_text_stays_one_value(tmp_path):
    label = "a b; touch gone $(id) ${x} 'c"
    entry = {"model": "solver_runs", "from": "rows", "solver": solver(tmp_path, "${label}")}
    study = {"inputs": {"rows": {"rows": [{"x": 1, "label": label}]}}, "derived": {"s": entry}}
    compute(tmp_path, json.dumps(study), files(deck="x = ${x} ${label} $${kept} $5\r\n"))
    ((deck, words, *_),) = calls(tmp_path)
    assert (deck, words) == (f"x = 1 {label} ${{kept}} $5\n", [label])
    assert next(tmp_path.glob("results/study/runs/*/deck.txt")).read_bytes().endswith(b"\r\n")
    study["inputs"]["rows"]["rows"][0]["label"] = "a\n*STEP"
    assert "line break" in refusal(tmp_path, json.dumps(study))


FAILURES = {
    "failed": ("if x == 2: sys.exit('no licence')", "exit status is 1: no licence"),
    "timed_out": ("if x == 2: time.sleep(60)", "ended after 1 s"),
    "not_finite": ("if x == 2: x = float('nan')", "'NAN' is no number"),
    "no_output": ("if x == 2: sys.exit()", "nothing in stdout.txt matches"),
    "out_of_range": ("if x == 2: x = 1e7", "2e+07 is not within"),
}


@pytest.mark.parametrize("status", FAILURES)
def test_a_failed_run_stops_the_entry_unless_it_may_pass(tmp_path, status):
    extra, words = FAILURES[status]
    outputs = {
        "y": {"pattern": r"y = (\S+)", "within": [0, 10]},
        "curve": {"file": "curve.out", "names": ["i", "f"]},
    }
    keys = {"timeout": "1 second" if status == "timed_out" else "1 minute", "outputs": outputs}
    message = refusal(tmp_path, sweep(tmp_path, **keys), files(extra))
    assert words in message and "x = 2" in message
    results = compute(tmp_path, sweep(tmp_path, **keys, on_failure="continue"))
    table, curve = results["sweep"], results["sweep.curve"]
    assert (list(table.status), list(table.y.fillna(-1))) == (["ok", status, "ok"], [2, -1, 6])
    assert str(results.folder / table.folder[1]) in message
    assert (list(curve.x), list(curve.f.fillna(-1))) == (
        [1, 1, 1, 2, 3, 3, 3],
        [1, 3, 2, -1, 3, 9, 6],
    )
    assert (curve.status[3], len(calls(tmp_path))) == (status, 3)


def test_only_the_run_that_stopped_the_entry_is_tried_again(tmp_path):
    extra = f"if x == 2 and not os.path.exists({str(tmp_path / 'mended')!r}): sys.exit(3)"
    assert "exit status is 3" in refusal(tmp_path, sweep(tmp_path), files(extra))
    assert list(compute(tmp_path, sweep(tmp_path), {"mended": ""})["sweep"].y) == [2, 4, 6]
    assert [deck for deck, *_ in calls(tmp_path)] == [f"x = {x}\n" for x in (1, 2, 2, 3)]


def test_the_time_limit_ends_the_whole_process_group(tmp_path):
    child = "import signal, time; signal.signal(signal.SIGTERM, signal.SIG_IGN); time.sleep(60)"
    extra = f"open('child', 'w').write(str(subprocess.Popen([sys.executable, '-Sc', {child!r}]).pid)); time.sleep(60)"
    assert "ended after 1 s" in refusal(tmp_path, sweep(tmp_path, [1], timeout="1 s"), files(extra))
    assert is_gone(int(next(tmp_path.glob("results/study/runs/*/child")).read_text()))


def test_after_a_kill_no_solver_goes_on_and_only_its_run_is_made_again(tmp_path):
    extra = f"if len(open(sys.argv[1]).readlines()) == 5 and not os.path.exists({str(tmp_path / 'go')!r}): time.sleep(60)"
    write(tmp_path, {"study.yaml": sweep(tmp_path), **files(extra)})
    run = subprocess.Popen(
        command("run", "study.yaml", "--cores", 1),
        cwd=tmp_path,
        env=environment(),
        start_new_session=True,
    )
    deadline = time.monotonic() + 60
    while len(calls(tmp_path)) < 3 and time.monotonic() < deadline:
        time.sleep(0.05)
    os.killpg(run.pid, signal.SIGKILL)
    run.wait()
    assert is_gone(calls(tmp_path)[2][2])
    assert list(compute(tmp_path, sweep(tmp_path), {"go": ""})["sweep"].y) == [2, 4, 6]
    assert len(calls(tmp_path)) == 4


@pytest.mark.parametrize("at_once", [1, 3])
def test_rows_are_jobs_that_keep_within_their_licences(tmp_path, at_once):
    extra = "time.sleep(0.7); assert os.environ['OMP_NUM_THREADS'] == '2'"
    write(tmp_path, {"study.yaml": sweep(tmp_path, at_once=at_once, threads=2), **files(extra)})
    done = cli("run", "study.yaml", "--cores", 4, "-v", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert (done.stdout + done.stderr).count("rule solver_run:") == 3
    assert most_at_once(tmp_path) == min(at_once, 2)
    assert list(Results(tmp_path / "results/study")["sweep"].y) == [2, 4, 6]


def test_check_and_dry_run_run_nothing(tmp_path):
    study = json.loads(sweep(tmp_path))
    study["derived"]["own"] = {
        "model": "solver_runs",
        "solver": {"python": "f.py", "outputs": ["y"]},
    }
    write(
        tmp_path,
        {
            "study.yaml": json.dumps(study),
            "f.py": "open('loaded', 'w')\ndef analyse(): ...",
            **files(),
        },
    )
    assert cli("check", "study.yaml", cwd=tmp_path).returncode == 0
    assert "3 jobs for its solver" in cli("run", "study.yaml", "--dry-run", cwd=tmp_path).stdout
    assert (calls(tmp_path), list(tmp_path.rglob("loaded")), list(tmp_path.rglob("runs"))) == (
        [],
        [],
        [],
    )


def test_the_audit_reaches_the_runs(tmp_path):
    study = json.loads(sweep(tmp_path))
    study["derived"]["later"] = {"model": "table", "from": "sweep", "add": {"w": "y + 1"}}
    results = compute(tmp_path, json.dumps(study), files(), report=True)
    second = results["sweep"].folder[1]
    assert f"{second}  exit status 0  x = 2" in "\n".join(explain(results.path("later")))
    assert verify(Folder(results.folder), recompute=True).problems == []

    (results.folder / second / "stdout.txt").write_text("y = 5")
    assert verify(Folder(results.folder)).problems == [
        f"{second}/stdout.txt is not as its run left it"
    ]
    study["derived"]["sweep"]["solver"]["outputs"]["y"]["unit"] = "m"
    assert "is not as its run left it" in refusal(tmp_path, json.dumps(study))
    shutil.rmtree(results.folder / second)
    assert list(compute(tmp_path, json.dumps(study))["later"].w) == [3, 5, 7]
    assert len(calls(tmp_path)) == 4


FUNCTION = """
import os, time
import helper
seen = []

def analyse(x, label="plain", scale=10):
    seen.append(x)
    assert os.listdir(".") and seen == [x]
    if x == 2:
        raise ValueError("diverged")
    if x == 3:
        os.abort()
    if x == 4:
        time.sleep(60)
    return {"y": helper.K * x * scale, "z": len(label), "curve": {"d (mm)": [0, x], "f": [0, 2 * x]}}
"""


def test_a_function_starts_clean_in_each_run_and_may_crash(tmp_path):
    study = """
        constants: {scale: 100}
        derived:
          s:
            model: solver_runs
            grid: {x: [1, 2, 3, 4, 5]}
            solver: {python: f.py, reads: [helper.py], outputs: {y: {unit: kN}, curve: {format: table}}, timeout: 1 s, on_failure: continue}
    """
    results = compute(tmp_path, study, {"f.py": FUNCTION, "helper.py": "K = 2"})
    assert list(results["s"].status) == ["ok", "failed", "failed", "timed_out", "ok"]
    assert (list(results["s"].y.dropna()), "ValueError: diverged" in results["s"].note[1]) == (
        [200, 1000],
        True,
    )
    assert (results.units("s"), results.units("s.curve")) == ({"y": "kN"}, {"d": "mm"})
    records = {path: path.stat().st_mtime_ns for path in tmp_path.rglob("reliab-run.json")}
    assert compute(tmp_path, study.replace("y: {unit: kN}", "z: {}"))["s"].z[0] == 5
    assert records == {path: path.stat().st_mtime_ns for path in tmp_path.rglob("reliab-run.json")}


def test_a_function_where_there_is_no_fork(tmp_path):
    write(
        tmp_path,
        {"f.py": "def analyse(x):\n    print('hello')\n    return {'y': 2 * x}", "run/.keep": ""},
    )
    function = keeper.Function(str(tmp_path), "f.py", "analyse", ("f.py",))
    order = keeper.Order(tmp_path / "run", 30, function=function, arguments={"x": 1.5}, forks=False)
    assert keeper.carry_out(order) == keeper.Ending(0)
    assert json.loads(Path(tmp_path, "run/reliab-returned.json").read_text())["returned"] == {
        "y": 3
    }
    assert Path(tmp_path, "run/stdout.txt").read_text() == "hello\n"


@pytest.mark.parametrize(
    ("keys", "deck", "words"),
    [
        ({}, "x = ${x}\n${xx}", "${xx} in deck.txt, line 2: unknown name 'xx'"),
        ({}, "x = ${x", "is not closed"),
        ({}, "x = ${2 * x}", "Put an expression under 'define'"),
        ({}, "x = ${x:%.3f}", "no format that is known"),
        ({}, "x = ${x:6.3e}", "'1.250e+00' is longer than its 6 characters"),
        ({}, "x = ${x:.1f}", "writes 1.25 as 1.2"),
        ({}, "x = ${x:d}", "'d' takes a whole number"),
        ({"command": ["no-such-solver"]}, "", "there is no program 'no-such-solver'"),
        ({"command": "ccx truss"}, "", "such as [ccx, truss]"),
        ({"command": ["sh", ">", "out"]}, "", "no shell reads the command"),
        ({"files": ["extra.py"]}, "", "the run's folder will not have solve.py"),
        ({"timeout": "soon"}, "", "not a length of time"),
        ({"memory": "4"}, "", "such as '500 MB'"),
        ({"outputs": ["y"]}, "", "say where to find it"),
        ({"outputs": {"y": {"pattern": "y = .*"}}}, "", "in brackets"),
        ({"outputs": {"y": {"file": "a", "patern": "(.)"}}}, "", "Did you mean 'pattern'?"),
        ({"outputs": {"y": {"file": "a", "nmes": ["a"]}}}, "", "Did you mean 'names'?"),
        ({"outputs": {"y": {"file": "../a", "pattern": "(.)"}}}, "", "inside the run's own folder"),
        (
            {"outputs": {"y": {"file": "extra.py", "pattern": "(.)"}}},
            "",
            "would give its old content",
        ),
    ],
)
def test_mistakes_are_found_before_any_run(tmp_path, keys, deck, words):
    assert words in refusal(
        tmp_path, sweep(tmp_path, [1.25, 2], **keys), files(deck=deck or "x = ${x}")
    )
    assert calls(tmp_path) == []


def test_a_number_too_long_for_calculix_is_warned_of(tmp_path):
    results = compute(tmp_path, sweep(tmp_path, [-5e4]), files(deck="x = ${x:.14e}"))
    assert "over 20 characters" in results.warnings("sweep")


def test_each_row_may_have_its_own_deck(tmp_path):
    study = """
        derived:
          s:
            model: solver_runs
            grid: {n: [1, 2]}
            solver: {command: [cat, "d/${n}.inp"], files: ["d/${n}.inp"], outputs: {y: {pattern: "(.+)"}}}
    """
    assert list(compute(tmp_path, study, {"d/1.inp": "10", "d/2.inp": "20"})["s"].y) == [10, 20]
    study = study.replace("[1, 2]", "[1, 2, 3]")
    assert "there is no file d/3.inp" in refusal(tmp_path, study)
    assert list(compute(tmp_path, study, {"d/2.inp": "21", "d/3.inp": "30"})["s"].y) == [10, 21, 30]
    assert len(list(tmp_path.glob("results/study/runs/*"))) == 4


def test_a_file_outside_the_run_is_hashed_or_warned_of(tmp_path):
    words = ["sh", "-c", f"sh {tmp_path}/a.sh < {tmp_path}/b.txt"]
    keys = {"command": words, "outputs": {"y": {"pattern": "(.+)"}}}
    study = {"derived": {"s": {"model": "solver_runs", "solver": keys}}}
    for value in (1, 2):
        results = compute(tmp_path, json.dumps(study), {"a.sh": f"echo {value}", "b.txt": ""})
        assert results["s"].y[0] == value
    assert f"names {tmp_path}/b.txt, outside" in results.warnings("s")
    keys["reads"] = ["b.txt"]
    assert compute(tmp_path, json.dumps(study)).warnings("s") == ""


def test_sweeps_show_what_was_given_and_can_be_chained_and_joined(tmp_path):
    study = """
        derived:
          a: {model: solver_runs, grid: {x: [1, 1234567890123]}, define: {z: 2 * x}, solver: {command: [echo, "${z}"], outputs: {y: {pattern: "(.+)"}}}}
          b: {model: solver_runs, grid: {x: [1, 1234567890123]}, solver: {command: [echo, "${x}"], outputs: {w: {pattern: "(.+)"}}}}
          c: {model: solver_runs, from: a, solver: {python: f.py, outputs: [n]}}
          both: {model: table, from: a, join: b}
    """
    results = compute(
        tmp_path, study, {"f.py": "def analyse(**values):\n    return {'n': len(values)}"}
    )
    both = results["both"]
    assert (list(both.w), list(both.z), list(both.y)) == (
        [1, 1234567890123],
        *[[2, 2469135780246]] * 2,
    )
    assert list(results["c"].n) == [3, 3]


def test_a_small_value_that_a_format_loses_is_warned_of(tmp_path):
    results = compute(tmp_path, sweep(tmp_path, [0.0004, 50]), files(deck="x = ${x:.2f}"))
    assert "writes 0.0004 as 0.00" in results.warnings("sweep")
