import json
import subprocess

import pytest
from pipeline.sample import FILES, STUDY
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
