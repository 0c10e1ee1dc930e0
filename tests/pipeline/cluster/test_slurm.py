import itertools
import json
import subprocess

import pytest
from pipeline.sample import FILES, STUDY
from pipeline.solvers import stand_in
from support import Results, cli, compute_file, write

pytestmark = pytest.mark.cluster
MORE = """\
  second: {table: sampled, column: evaluations, expected: 2000, tolerance: 0}
"""
SHARDED = """\
analyses:
  many:
    grid: {c: {from: 1, to: 4, step: 1e-5}}
    variables: {x: {distribution: gumbel, mean: 0, std: 1}}
    limit_state: c - x
    methods: [form]
"""


def values(folder):
    records = (json.loads(path.read_text()) for path in folder.glob("study/records/*/*.json"))
    return {
        name: file.get("values_sha256")
        for record in records
        for name, file in record["files"].items()
    }


def on_slurm(folder):
    eager = ["--slurm-init-seconds-before-status-checks", 2, "--seconds-between-status-checks", 2]
    forwarded = ["--profile", "slurm", "--slurm-no-account", *eager]
    return cli(
        "run", "study.yaml", "--results", "slurm", "-v", "--", *forwarded, cwd=folder, timeout=900
    )


def submitted_from(folder, fields):
    command = ["squeue", "--noheader", "--states", "all", "--format", f"{fields} %Z"]
    lines = subprocess.check_output(command, text=True).splitlines()
    return "\n".join(line for line in lines if str(folder) in line)


def test_slurm_gives_the_same_tables_as_a_local_run(tmp_path):
    write(tmp_path, {"study.yaml": STUDY.replace("analyses:\n", SHARDED) + MORE, **FILES})
    assert (
        cli("run", "study.yaml", "--results", "local", "--cores", "1", cwd=tmp_path).returncode == 0
    )
    done = on_slurm(tmp_path)
    assert done.returncode == 0, done.stdout + done.stderr
    assert values(tmp_path / "slurm") == values(tmp_path / "local")
    assert cli("verify", "slurm/study", cwd=tmp_path).returncode == 0
    jobs = submitted_from(tmp_path, "%T %k")
    assert {line.split()[0] for line in jobs.splitlines()} == {"COMPLETED"}
    assert jobs.count("rule_shard") == 2, jobs
    assert len(jobs.splitlines()) < 9, jobs  # of thirteen, as the small ones go together


def test_a_failing_entry_stops_neither_its_group_nor_what_waits_for_the_group(tmp_path):
    late = "derived: {late: {model: table, from: bending, add: {y: log(beta - dead / 2)}}}\n"
    write(tmp_path, {"study.yaml": STUDY + late, **FILES})
    earlier = compute_file(tmp_path / "study.yaml", tmp_path / "slurm")["late"]
    write(
        tmp_path,
        {"study.yaml": STUDY.replace("dead: 2", "dead: 7") + late, "days/3.csv": "x\n1\n9\n"},
    )
    done = on_slurm(tmp_path)
    assert (done.returncode, "derived.late.add.y" in done.stderr) == (2, True), done.stderr
    assert "Not computed: study/late, study/report." in done.stderr
    results = Results(tmp_path / "slurm/study")
    assert results["late"].equals(earlier)
    assert results["first"].computed[0] == pytest.approx((17 - 5 - 7) / 5)
    assert results["needed.cases"].beta_before[0] == pytest.approx(1)


def test_forty_trivial_jobs_ask_for_under_half_an_hour(tmp_path):
    one = "{variables: {x: {distribution: normal, mean: 0, std: 1}}, limit_state: %d / 10 - x, methods: form}"
    write(
        tmp_path, {"study.yaml": "analyses:\n" + "".join(f"  a{i}: {one % i}\n" for i in range(40))}
    )
    done = on_slurm(tmp_path)
    assert done.returncode == 0, done.stderr
    (job,) = submitted_from(tmp_path, "%l").splitlines()
    minutes, _ = job.split()[0].split(":")  # an hour or more would have three parts
    assert 10 <= int(minutes) < 30
    assert Results(tmp_path / "slurm/study")["a39"].beta[0] == pytest.approx(3.9)


def test_a_solvers_runs_are_jobs_with_its_resources_and_licences(tmp_path):
    keys = {"memory": "700 MB", "timeout": "7 minutes", "at_once": 1}
    study = json.loads(stand_in.sweep(tmp_path, **keys))
    wide = stand_in.solver(tmp_path, threads=2)
    wide["command"][0] = "python3"  # another program, and so without licences
    study["derived"]["wide"] = {"model": "solver_runs", "grid": {"x": [9]}, "solver": wide}
    write(
        tmp_path,
        {
            "study.yaml": json.dumps(study),
            **stand_in.files("assert os.environ['SLURM_JOB_ID']; time.sleep(2)"),
        },
    )
    done = on_slurm(tmp_path)
    assert done.returncode == 0, done.stdout + done.stderr
    assert list(Results(tmp_path / "slurm/study")["sweep"].y) == [2, 4, 6]
    jobs = [line.split() for line in submitted_from(tmp_path, "%C %m %l %V %e %k").splitlines()]
    of_sweep = sorted(
        (job for job in jobs if "rule_solver_run" in job[5] and "sweep" in job[5]),
        key=lambda job: job[3],
    )
    assert [job[:3] for job in of_sweep] == [["1", "1200M", "12:00"]] * 3
    assert all(
        first[4] <= second[3] for first, second in itertools.pairwise(of_sweep)
    )  # ends, and is submitted
    assert [job[:3] for job in jobs if "rule_solver_run" in job[5] and "wide" in job[5]] == [
        ["2", "2000M", "2:00:00"]
    ]

    study["derived"]["sweep"]["solver"]["outputs"] = {"z": {"pattern": r"z = (\S+)"}}
    write(tmp_path, {"study.yaml": json.dumps(study)})
    assert on_slurm(tmp_path).returncode == 0
    assert (
        len(stand_in.calls(tmp_path)),
        submitted_from(tmp_path, "%k").count("rule_solver_run"),
    ) == (4, 4)


def test_an_analysis_with_a_solver_gives_the_same_on_slurm(tmp_path):
    analysis = {
        "variables": {"x": {"distribution": "normal", "mean": 0, "std": 1}},
        "solver": stand_in.solver(tmp_path, at_once=2, memory="1 GB", timeout="1 minute"),
        "limit_state": "6 - y",
    }
    write(
        tmp_path,
        {
            "study.yaml": json.dumps({"analyses": {"a": analysis}}),
            **stand_in.files("time.sleep(0.3)"),
        },
    )
    done = on_slurm(tmp_path)
    assert done.returncode == 0, done.stdout + done.stderr
    assert stand_in.most_at_once(tmp_path) == 2
    assert "2 2500M 2:35:00 rule_analyses" in submitted_from(tmp_path, "%C %m %l %k")
    assert (
        cli("run", "study.yaml", "--results", "local", "--cores", "1", cwd=tmp_path).returncode == 0
    )
    assert values(tmp_path / "slurm") == values(tmp_path / "local")
    assert Results(tmp_path / "slurm/study")["a"].beta[0] == pytest.approx(3, abs=0.03)
