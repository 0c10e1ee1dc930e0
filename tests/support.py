"""Running studies in tests: in this process for speed, or through the real command."""

import os
import re
import subprocess
import sys
import textwrap
from pathlib import Path

import pyarrow.parquet as pq
import pytest

from reliab.files.artefacts import read_provenance
from reliab.pipeline import jobs
from reliab.pipeline.planning import make_plan
from reliab.pipeline.request import Request
from reliab.pipeline.tidying import prepare_results, remove_former_entries
from reliab.study.mistakes import StudyError

ROOT = Path(__file__).resolve().parents[1]
STUDIES = ROOT / "config" / "studies"


class Results:
    """A study's stored tables, as pandas frames by name."""

    def __init__(self, folder, computed=()):
        self.folder, self.computed = Path(folder), set(computed)

    def path(self, name):
        (path,) = self.folder.glob(f"*/{name}.parquet")
        return path

    def __getitem__(self, name):
        return pq.read_table(self.path(name)).to_pandas()

    def warnings(self, name):
        return "\n".join(read_provenance(self.path(name))["notes"])

    def units(self, name):
        columns = read_provenance(self.path(name))["columns"]
        return {column: about["unit"] for column, about in columns.items() if about["unit"]}

    @property
    def html(self):
        return (self.folder / "report.html").read_text(encoding="utf-8")


def write(folder, files):
    for name, content in files.items():
        path = Path(folder, name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(
            content if isinstance(content, bytes) else textwrap.dedent(content).encode()
        )


def files_in(page):
    """The blocks of a page of the manual whose first line names a file."""
    text = page.read_text(encoding="utf-8")
    return dict(re.findall(r"```\w+\n# (\S+\.\w+|Snakefile)\n(.*?)```", text, re.S))


def compute_file(file, results, *, report=False, constants=None):
    """Do what the rules do, one job after another."""
    plan = make_plan(Request([Path(file)], Path(results), constants or {}))
    (study,) = plan.studies
    if study.mistakes:
        raise StudyError(study.mistakes)
    prepare_results(plan)
    remove_former_entries(study)
    due = [job for job in study.jobs.values() if job.state != "current"]
    computed = [job.name for job in due if jobs.run_entry(study, job).startswith("computed")]
    if report:
        from reliab.pipeline.reporting import run_report

        run_report(study, study.report)
    return Results(study.results, computed)


def compute(folder, study, files=None, *, report=False):
    """Write a study's text and its files into a folder, and compute it there."""
    write(folder, {"study.yaml": study, **(files or {})})
    return compute_file(Path(folder, "study.yaml"), Path(folder, "results"), report=report)


def refusal(folder, study, files=None):
    """The message with which a study is refused."""
    with pytest.raises(StudyError) as caught:
        compute(folder, study, files)
    return str(caught.value)


def command(*arguments, module="reliab"):
    return [sys.executable, "-m", module, *map(str, arguments)]


def environment(**extra):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    return os.environ | {"PYTHONPATH": str(ROOT), "PATH": path} | extra


def cli(*arguments, cwd, module="reliab", **options):
    options.setdefault("env", environment())
    return subprocess.run(
        command(*arguments, module=module), cwd=cwd, capture_output=True, text=True, **options
    )


def snakemake(*arguments, cwd, config=()):
    """Plain Snakemake on the study.yaml in a folder."""
    settings = ["--snakefile", ROOT / "Snakefile", "--config", "studies=[study.yaml]", *config]
    return cli(*settings, "--cores", "2", *arguments, cwd=cwd, module="snakemake")
