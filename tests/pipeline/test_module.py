"""The rules inside a user's workflow, with no profile."""

import pytest
from support import ROOT, Results, cli, compute_file, files_in, write

MANUAL = files_in(ROOT / "docs/workflows.md")
IDLE = "Nothing to be done"


def run(folder, *arguments):
    done = cli("--cores", "2", *arguments, cwd=folder, module="snakemake")
    return done.returncode, done.stderr


def test_the_manual_s_workflow_goes_both_ways(tmp_path):
    def lowest_after(files):
        write(tmp_path, files)
        code, said = run(tmp_path, "--force-use-threads")
        assert code == 0, said
        return (tmp_path / "lowest.txt").read_text()

    assert lowest_after(MANUAL) == "3.00"
    assert IDLE in run(tmp_path)[1]
    assert lowest_after({"survey.txt": "A,30\nB,25\n"}) == "4.00"
    assert cli("verify", "results/roof", "--recompute", cwd=tmp_path).returncode == 0


def test_a_job_that_fails_in_its_own_process_keeps_its_table_and_stays_stale(tmp_path):
    study = "{constants: {c: 2}, derived: {t: {model: python, file: t.py, function: t}}}"
    step = "import pandas\ndef t(c):\n    return pandas.DataFrame({'x': [1 / c]})\n"
    rules = MANUAL["Snakefile"].split("rule all")[0]
    rules += 'rule mine:\n input: "results/roof/derived/t.parquet"\n output: touch("mine")\n'
    write(tmp_path, {"roof.yaml": study, "t.py": step, "Snakefile": rules})
    results = compute_file(tmp_path / "roof.yaml", tmp_path / "results")
    write(tmp_path, {"roof.yaml": study.replace("c: 2", "c: 0"), "mine": ""})
    code, said = run(tmp_path)
    assert (code, "t.py, line 3, raised ZeroDivisionError" in said) == (1, True)
    assert results["t"].x.tolist() == [0.5]

    write(tmp_path, {"roof.yaml": study.replace("c: 2", "c: 4")})
    assert run(tmp_path, "--force-use-threads")[0] == 0
    assert Results(results.folder)["t"].x.tolist() == [0.25]
    assert (tmp_path / "mine").stat().st_mtime > results.path("t").stat().st_mtime


@pytest.mark.parametrize(
    ("file", "old", "new", "words"),
    [
        ("Snakefile", "    config:", '    prefix: "a"\n    config:', "takes no 'prefix'"),
        ("roof.yaml", "bending:", "shear:", "has no entry 'bending'"),
        ("roof.yaml", "beams.csv", "b*.csv", "a rule makes files that match 'b*.csv'"),
        ("roof.yaml", "beams.csv", "old/beams.csv", "no file matches 'old/beams.csv'"),
    ],
)
def test_what_would_go_stale_is_refused(tmp_path, file, old, new, words):
    earlier = {"results/roof/analyses/bending.parquet": "", "lowest.txt": ""}
    earlier["results/roof/records/analyses/bending.json"] = ""
    unusable_rule = 'rule convert:\n input: "old/{n}.xlsx"\n output: "old/{n}.csv"\n shell: ""\n'
    files = MANUAL | {"Snakefile": MANUAL["Snakefile"] + unusable_rule}
    write(tmp_path, files | {file: files[file].replace(old, new)} | earlier)
    code, said = run(tmp_path)
    assert (code != 0, words in said, "Traceback" in said) == (True, True, False), said
    assert all((tmp_path / name).exists() for name in earlier)
