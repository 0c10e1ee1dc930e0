import json
import subprocess

import pytest
from pipeline.sample import FILES, STUDY
from support import cli, write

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


def test_slurm_gives_the_same_tables_as_a_local_run(tmp_path):
    write(tmp_path, {"study.yaml": STUDY.replace("analyses:\n", SHARDED) + MORE, **FILES})
    assert (
        cli("run", "study.yaml", "--results", "local", "--cores", "1", cwd=tmp_path).returncode == 0
    )
    eager = (
        "--slurm-init-seconds-before-status-checks",
        "2",
        "--seconds-between-status-checks",
        "2",
    )
    forwarded = ("--profile", "slurm", "--slurm-no-account", *eager)
    done = cli(
        "run", "study.yaml", "--results", "slurm", "-v", "--", *forwarded, cwd=tmp_path, timeout=600
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert values(tmp_path / "slurm") == values(tmp_path / "local")
    assert cli("verify", "slurm/study", cwd=tmp_path).returncode == 0
    jobs = subprocess.run(
        ["squeue", "--noheader", "--states", "all", "--format", "%T %k"],
        capture_output=True,
        text=True,
    ).stdout
    assert {line.split()[0] for line in jobs.splitlines()} == {"COMPLETED"}
    assert jobs.count("rule_shard") == 2, jobs
    assert len(jobs.splitlines()) < 9, jobs  # of thirteen, as the small ones go together
