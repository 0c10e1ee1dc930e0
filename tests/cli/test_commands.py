"""Real runs, through Snakemake."""

import os
import resource
import shutil
import signal
import subprocess
import sys
import time

import pytest
from pipeline.sample import ALL, FILES, STUDY, snapshot
from scipy.stats import norm
from support import ROOT, Results, cli, command, compute, environment, snakemake, write

SMALL = """
constants: {b: 3}
analyses:
  quick: {variables: {x: {distribution: normal, mean: 0, std: 1}}, limit_state: b - x, methods: form}
"""
GATED = {
    "study.yaml": SMALL
    + "  slow: {variables: {x: {distribution: normal, mean: 0, std: 1}}, limit_state: {python: gate.py}, methods: form}\n",
    "gate.py": """
        import pathlib, time

        def limit_state(x):
            here = pathlib.Path(__file__).parent
            (here / "started").touch()
            while (here / "hold").exists():
                time.sleep(0.05)
            return 2 - x
    """,
    "hold": "",
}
ONLY_A_MODULE = """
import reliab
module studies:
    snakefile: reliab.snakefile()
    config: {"studies": ["study.yaml"]}
use rule * from studies as reliab_*
"""


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.002)


def started(folder, *arguments):
    options = {
        "stdout": subprocess.PIPE,
        "stderr": subprocess.STDOUT,
        "text": True,
        "start_new_session": True,
    }
    interruptible = {"preexec_fn": lambda: signal.signal(signal.SIGINT, signal.default_int_handler)}
    return subprocess.Popen(
        command("run", *arguments), cwd=folder, env=environment(), **options, **interruptible
    )


def test_plain_snakemake_is_never_stale(tmp_path):
    write(tmp_path, {"study.yaml": STUDY, **FILES})
    results = Results(tmp_path / "results/study")
    assert snakemake(cwd=tmp_path).returncode == 0
    before = snapshot(tmp_path)
    shutil.rmtree(tmp_path / ".snakemake")
    write(
        tmp_path,
        {
            "study.yaml": STUDY.replace("dead: 2", "dead: 7").split("checks:")[0],
            "results/study/checks/mine.parquet": "x",
        },
    )
    dry = snakemake("--dry-run", cwd=tmp_path)
    assert "analyses/bending will run: constant dead changed from 2 to 7" in dry.stderr
    assert snapshot(tmp_path).items() >= before.items()
    assert snakemake(cwd=tmp_path).returncode == 0
    assert results["bending"].beta[0] == pytest.approx(1)
    assert snapshot(tmp_path)["sampled.parquet"] == before["sampled.parquet"]
    assert [path.name for path in (results.folder / "checks").iterdir()] == ["mine.parquet"]
    assert snakemake("--touch", "--forcerun", "fits", cwd=tmp_path).returncode == 0
    assert snakemake("--report", "all.html", cwd=tmp_path).returncode == 0
    assert "report.html" in (tmp_path / "all.html").read_text()


def test_a_part_of_a_study_is_never_taken_for_the_whole(tmp_path):
    compute(tmp_path, STUDY, FILES, report=True)
    write(tmp_path, {"study.yaml": STUDY.replace("dead: 2", "dead: 7")})
    os.utime(tmp_path / "beams.csv", (time.time() + 9999,) * 2)
    target = "results/study/systems/floor.components.parquet"
    done = cli("run", "study.yaml", "--strict", "--", target, "--config", "mine=1", cwd=tmp_path)
    assert (done.returncode, done.stdout) == (1, "")
    assert "Not computed: study/first, study/needed, study/report." in done.stderr
    assert Results(tmp_path / "results/study")["floor.components"].pf[0] == pytest.approx(
        norm.sf(1)
    )

    touched = cli("run", "study.yaml", "--", "--touch", cwd=tmp_path)
    assert (touched.returncode, "--touch cannot make" in touched.stderr) == (2, True)

    forced = cli("run", "study.yaml", "--", "--forcerun", "fits", "-n", cwd=tmp_path).stdout
    assert "fits/load will run: it was forced" in forced
    assert "analyses/bending may run: only if load comes out differently" in forced
    assert "sampled will run" not in forced

    deleted = cli("run", "study.yaml", "--", "--delete-all-output", cwd=tmp_path)
    assert (deleted.returncode, snapshot(tmp_path), deleted.stdout) == (0, {}, "")


def test_a_config_that_would_change_nothing_is_refused(tmp_path):
    write(tmp_path, {"study.yaml": SMALL})
    done = snakemake("-n", config=["bb=4", "seed=2"], cwd=tmp_path)
    assert (done.returncode, "'seed' does not reach the study" in done.stderr) == (2, True)


def test_a_failure_of_snakemake_shows_its_cause(tmp_path):
    write(tmp_path, {"study.yaml": SMALL, "home": "a file, so that nothing can be made in it"})
    homeless = environment(HOME=str(tmp_path / "home"), XDG_CACHE_HOME="")
    done = cli("run", "study.yaml", cwd=tmp_path, env=homeless)
    assert (done.returncode, f"Not a directory: '{tmp_path}/home" in done.stderr) == (1, True)


def test_a_file_that_is_edited_during_the_run_is_named(tmp_path):
    editing = """
        import pathlib

        def edit(rows):
            pathlib.Path(__file__).with_name("rows.csv").write_text("x\\n2\\n")
            return rows
    """
    study = "{inputs: {rows: rows.csv}, derived: {step: {model: python, file: e.py, function: edit, tables: rows}}}"
    write(tmp_path, {"study.yaml": study, "rows.csv": "x\n1\n", "e.py": editing})
    done = cli("run", "study.yaml", "--strict", cwd=tmp_path)
    assert (done.returncode, "Not computed: study/report, study/rows" in done.stderr) == (1, True)


def test_a_mistake_exits_2_and_earlier_results_stay_whole(tmp_path):
    compute(tmp_path, STUDY, FILES)
    before = snapshot(tmp_path)
    for files, words in (
        ({"beams.csv": "beam,strength\nA,17\nB,2x\n"}, "beams.csv, row 3"),
        ({"study.yaml": STUDY.replace("[form]", "[from]")}, "study.yaml, line 18"),
    ):
        write(tmp_path, files)
        done = cli("run", "study.yaml", cwd=tmp_path)
        assert (done.returncode, words in done.stderr, "Traceback" in done.stderr) == (
            2,
            True,
            False,
        )
        assert snapshot(tmp_path) == before


def test_a_failing_entry_does_not_stop_the_others(tmp_path):
    late = "derived: {late: {model: table, from: bending, add: {y: log(beta - 2.5)}}}\n"
    early = "  early: {table: beams, where: strength > 99, column: strength, expected: 1, tolerance: 1}\n"
    write(tmp_path, {"study.yaml": STUDY + early + late, **FILES})
    done = cli("run", "study.yaml", cwd=tmp_path)
    assert done.returncode == 2
    assert "derived.late.add.y: table 'bending', row 1" in done.stderr
    assert {name.split(".")[0] for name in snapshot(tmp_path)} == ALL


def test_strict_and_a_study_whose_name_is_no_wildcard(tmp_path):
    name = "{a} $(b) 'é'.v2.yaml"
    write(
        tmp_path,
        {name: SMALL + "checks: {é: {table: quick, column: beta, expected: 4, tolerance: 0.1}}"},
    )
    done = cli("run", name, "--results", "out {x}", cwd=tmp_path)
    assert (done.returncode, "1 failed" in done.stdout) == (0, True), done.stderr
    assert cli("run", name, "--results", "out {x}", "--strict", cwd=tmp_path).returncode == 1
    assert {path.name for path in tmp_path.iterdir()} == {name, "out {x}"}


def test_a_second_run_is_told_and_ctrl_c_loses_nothing(tmp_path):
    write(tmp_path, GATED)
    with started(tmp_path, "study.yaml") as first:
        try:
            wait_for((tmp_path / "started").exists)
            for second in (cli("run", "study.yaml", cwd=tmp_path), snakemake(cwd=tmp_path)):
                assert (second.returncode, "Another run" in second.stderr) == (1, True)
            os.killpg(first.pid, signal.SIGINT)
            assert ("Interrupted" in first.communicate()[0], first.returncode) == (True, 1)
        finally:
            (tmp_path / "hold").unlink()
    assert cli("run", "study.yaml", cwd=tmp_path).returncode == 0
    assert Results(tmp_path / "results/study")["slow"].beta[0] == pytest.approx(2)


def test_kills_in_shards_and_in_the_middle_of_a_write(tmp_path):
    big = "  big: {grid: {c: {from: 1, to: 4, step: 1e-5}}, variables: {x: {distribution: normal, mean: 0, std: 1}}, limit_state: c - x, methods: form}\n"
    write(tmp_path, {"study.yaml": SMALL + big})
    results = tmp_path / "results"
    for moment, kill in (
        (".reliab/scratch/study/big/*/index.json", os.killpg),
        ("study/analyses/.*.partial", os.kill),
    ):
        with started(tmp_path, "study.yaml") as run:
            wait_for(
                lambda moment=moment: (
                    (results / "study/analyses/quick.parquet").exists()
                    and any(results.glob(moment))
                )
            )
            kill(run.pid, signal.SIGKILL)
        assert not (results / "study/report.html").exists()
    assert cli("run", "study.yaml", cwd=tmp_path).returncode == 0
    table = Results(results / "study")["big"]
    assert (len(table), (table.beta - table.c).abs().max()) == (300_001, pytest.approx(0, abs=1e-9))
    assert not list((results / "study").rglob("*.partial"))
    assert cli("verify", "results/study", cwd=tmp_path).returncode == 0


def test_a_full_disk(tmp_path):
    """A limit on the size of a file makes a write fail half way, as a full disk does."""
    grid = SMALL.replace("quick: {", "quick: {grid: {b: {from: 1, to: %d, step: 1e-4}}, ")
    before = compute(tmp_path, grid % 2)["quick"]
    write(tmp_path, {"study.yaml": grid % 5})
    limit = {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (900_000, 900_000))}
    done = cli("run", "study.yaml", cwd=tmp_path, **limit)
    assert (done.returncode, "Free some space" in done.stderr, "Traceback" in done.stderr) == (
        1,
        True,
        False,
    )
    assert Results(tmp_path / "results/study")["quick"].equals(before)
    assert cli("run", "study.yaml", cwd=tmp_path).returncode == 0
    assert len(Results(tmp_path / "results/study")["quick"]) == 40_001


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_installed_outside_the_checkout(tmp_path, source):
    def pip(*arguments):
        done = cli(
            *arguments, "--quiet", "--no-deps", "--no-build-isolation", cwd=tmp_path, module="pip"
        )
        assert done.returncode == 0, done.stderr

    if source == "wheel":
        pip("wheel", ROOT)
    elif not (ROOT / ".git").exists():
        pytest.skip("this copy of the source is not a git repository")
    site, work = tmp_path / "site é", tmp_path / "my étude"
    pip(
        "install",
        "--target",
        site,
        next(tmp_path.glob("*.whl")) if source == "wheel" else f"git+{ROOT.as_uri()}",
    )
    outside = environment(PYTHONPATH=str(site))
    where = subprocess.run(
        [sys.executable, "-c", "import reliab; print(reliab.__file__)"],
        cwd=tmp_path,
        env=outside,
        capture_output=True,
        text=True,
    )
    assert where.stdout.startswith(str(site))
    assert cli("init", work, cwd=tmp_path, env=outside).returncode == 0
    assert (site / "reliab/_pipeline/workflow/rules/report.smk").is_file()
    if source == "wheel":
        done = cli("run", cwd=work, env=outside)
        assert (done.returncode, "report: results/study/report.html" in done.stdout) == (0, True), (
            done.stderr
        )
        write(work, {"Snakefile": ONLY_A_MODULE})
        listed = cli("--summary", cwd=work, env=outside, module="snakemake")
        assert "results/study/calibrations/needed.cases.parquet" in listed.stdout, listed.stderr
        assert "update pending" not in listed.stdout
    assert cli("init", work, "--example", "jacket", cwd=tmp_path, env=outside).returncode == 0
    assert (work / "data/jacket_members.csv").is_file()
