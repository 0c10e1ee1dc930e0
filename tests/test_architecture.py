"""What docs/architecture.md says of the code is so."""

import re
import shutil
import subprocess
import sys
import textwrap

import pytest
from support import ROOT, Results, cli, compute_file, environment, files_in, write

PAGE = ROOT / "docs/architecture.md"
FILES = files_in(PAGE)


def test_the_number_passes_through_each_function_that_is_named(tmp_path):
    steps = re.findall(r"\| `(\S+\.py)` \| `([\w.]+)` \|", PAGE.read_text(encoding="utf-8"))
    write(tmp_path, {name: FILES[name] for name in ("beams.csv", "beams.yaml")})
    called = set()

    def record(frame, event, _):
        if event == "call":
            called.add((frame.f_code.co_filename, frame.f_code.co_qualname))

    sys.setprofile(record)
    try:
        results = compute_file(tmp_path / "beams.yaml", tmp_path / "results", report=True)
    finally:
        sys.setprofile(None)
    missed = {name for module, name in steps if (str(ROOT / "reliab" / module), name) not in called}
    assert missed == {"launch", "Schedule.compute", "Turn.take"}  # it runs without Snakemake
    assert results["bending"].beta[0] == pytest.approx(3)


def patched(text, diff):
    for hunk in diff.split("@@\n"):
        lines = hunk.splitlines(keepends=True)
        old, new = ("".join(line[1:] for line in lines if line[0] != sign) for sign in "+-")
        assert text.count(old) == 1
        text = text.replace(old, new)
    return text


def test_the_example_s_model_can_be_added_and_run(tmp_path):
    for name in ("reliab", "workflow", "profiles", "config"):
        shutil.copytree(ROOT / name, tmp_path / name)
    shutil.copy(ROOT / "Snakefile", tmp_path)
    registry = "reliab/subjects/registry.py"
    write(tmp_path, FILES | {registry: patched((ROOT / registry).read_text(), FILES[registry])})

    only_the_copy = environment(PYTHONPATH=str(tmp_path))
    run = cli("run", "current.yaml", "--strict", cwd=tmp_path, env=only_the_copy)
    assert run.returncode == 0, run.stdout + run.stderr
    drag = Results(tmp_path / "results/current")["loads"].drag
    assert list(drag) == pytest.approx([0.5 * 1025 * 0.65 * D * 2**2 for D in (1.2, 0.6)])
    assert "Drag (N/m)" in (tmp_path / "results/current/figures/loads.drag.svg").read_text()


def test_a_study_loads_only_the_subjects_that_it_names():
    script = textwrap.dedent("""
        import pathlib, sys
        import reliab.pipeline.snakefile
        from reliab.pipeline.project import Project
        study = "derived: {p: {model: collapse_probability, rsr: 2, hazard: {A: 1, E0: 0.1}}}"
        assert Project.of(study, "", pathlib.Path()).loaded.nodes
        parts = [name.split(".") for name in sys.modules if name.startswith("reliab.subjects.")]
        print(*{each[2] for each in parts if len(each) > 3})
    """)
    loaded = subprocess.check_output([sys.executable, "-c", script], env=environment(), text=True)
    assert loaded.split() == ["jacket"]
