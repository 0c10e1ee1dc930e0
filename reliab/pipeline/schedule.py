"""A run as the Snakefile sees it.

Snakemake's own triggers miss changes (new content under an old date, edited imports, an edited
result), and it deletes a job's outputs before the job starts. So the plan decides what is stale,
and a rule's declared output is only a marker: present if the entry is current, and absent if
Snakemake is to run it. The tables themselves are replaced atomically, and only on success.
"""

from __future__ import annotations

import atexit
import gc
import importlib
import os
import shutil
import sys
import threading
import traceback
from collections.abc import Callable, Mapping
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

from reliab.files import code
from reliab.files.atomic import remove_partial_files, write_bytes, write_json
from reliab.files.hashing import json_hash
from reliab.files.locks import locked
from reliab.pipeline import jobs
from reliab.pipeline.plan import Plan, PlannedJob, StudyPlan, slug
from reliab.pipeline.planning import make_plan, study_names
from reliab.study.mistakes import StudyError

#: Holds the locks of a plain Snakemake run for as long as its process lives.
_HELD = ExitStack()


class JobFailed(Exception):
    """Its message is all that the user needs; the job's log has any traceback."""


class Schedule:
    """A plan, and the folder (relative to Snakemake's) of its markers and logs."""

    def __init__(self, plan: Plan, work: Path) -> None:
        self.plan, self.work = plan, work
        self.jobs = {
            (slug(study.name), job.section, slug(job.name)): (study, job)
            for study in plan.studies
            for job in study.all_jobs
        }

    @classmethod
    def load(cls, work: Path) -> Schedule:
        plan = Plan.model_validate_json((work / "plan.json").read_bytes())
        code.recall(plan.results)
        return cls(plan, work)

    def pattern(self, section: str, suffix: str) -> str:
        """A rule's marker or log, with the wildcards ``study`` and ``entry``."""
        return f"{self.work.as_posix()}/{{study}}/{section}/{{entry}}.{suffix}"

    def path(self, study: StudyPlan, job: PlannedJob, suffix: str = "done") -> str:
        return self.pattern(job.section, suffix).format(
            study=slug(study.name), entry=slug(job.name)
        )

    def targets(self) -> list[str]:
        return [self.path(study, study.report) for study in self.plan.studies if study.report]

    def find(self, section: str, wildcards: Any) -> tuple[StudyPlan, PlannedJob]:
        return self.jobs[wildcards.study, section, wildcards.entry]

    def upstream(self, section: str, wildcards: Any) -> list[str]:
        study, job = self.find(section, wildcards)
        return [self.path(study, study.jobs[name]) for name in job.upstream]

    def group(self, section: str, wildcards: Any) -> str | None:
        _, job = self.find(section, wildcards)
        return None if job.group is None else f"small-{wildcards.study}-{job.group}"

    def shards(self, section: str, wildcards: Any) -> list[str]:
        return self.shard_markers(*self.find(section, wildcards))

    def shard_markers(self, study: StudyPlan, job: PlannedJob) -> list[str]:
        if job.shards == 1 or not job.due:
            return []
        return [self.path(study, job, f"{i}.shard") for i in range(job.shards)]

    def set_markers(self, base: Path = Path()) -> None:
        """Make the markers agree with the plan, and store the plan for the jobs."""
        write_bytes(base / self.work / "plan.json", self.plan.model_dump_json().encode())
        for pattern in ("*.shard", "*.failed"):
            for path in (base / self.work).rglob(pattern):
                path.unlink()
        for study, job in self.jobs.values():
            marker = base / self.path(study, job)
            if not job.is_current:
                marker.unlink(missing_ok=True)
            elif not marker.exists():
                marker.parent.mkdir(parents=True, exist_ok=True)
                marker.touch()

    def begin(self) -> None:
        """Clear away what earlier runs left, and note where each study file is."""
        code.remember(self.plan.results)
        for study in self.plan.studies:
            for folder in (study.results, study.folder.scratch):
                remove_partial_files(folder)
            for path in study.obsolete:
                path.unlink(missing_ok=True)
            for path in study.folder.scratch.glob("*"):
                if path.name not in study.jobs:
                    shutil.rmtree(path, ignore_errors=True)
            write_json(
                study.results / "records" / "study.json",
                {"file": study.folder.relative(study.file)},
            )

    def finish(self) -> None:
        if self.plan.has_work:
            _reporting().write_index(self.plan.results)
        # Snakemake's limit on the rate of jobs leaves timers that hold up its exit for a second.
        for thread in threading.enumerate():
            if isinstance(thread, threading.Timer):
                thread.cancel()

    def compute(self, section: str, wildcards: Any) -> None:
        """The body of a section's rule."""
        study, job = self.find(section, wildcards)
        work = _reporting().run_report if job is study.report else jobs.run_entry
        self.attempt(study, job, "log", lambda: work(study, job))

    def attempt(
        self, study: StudyPlan, job: PlannedJob, log_suffix: str, work: Callable[[], str]
    ) -> None:
        """Do a job's work. On failure, leave the cause where ``reliab run`` will look for it."""
        log = Path(self.path(study, job, log_suffix))
        try:
            outcome = work()
        except Exception as error:
            if isinstance(error, StudyError):
                mistakes, message = error.mistakes, str(error)
            else:
                mistakes, message = [], f"{study.name}: {job.section}/{job.name}: {_cause(error)}"
            failure = {"mistakes": mistakes, "message": message, "log": os.path.abspath(log)}
            with suppress(OSError):  # the disk may be full
                write_json(Path(self.path(study, job, "failed")), failure)
                log.write_text(traceback.format_exc(), errors="replace")
            raise JobFailed(message) from None
        log.write_text(outcome + "\n", errors="replace")


def _reporting() -> Any:
    """Imported late, since the drawing libraries are slow to load and many runs need none."""
    return importlib.import_module("reliab.pipeline.reporting")


def _cause(error: Exception) -> str:
    if isinstance(error, OSError):
        return f"{error.strerror or error}. Free some space or check the folder, and run again"
    if isinstance(error, jobs.Interference):
        return f"{error}. Run again"
    return f"{type(error).__name__}: {error}"


def work_folder(results: Path, names: list[str]) -> Path:
    """Runs on different studies or results do not share one."""
    return Path(".snakemake", "reliab", json_hash([os.path.abspath(results), sorted(names)])[:12])


def open_schedule(config: Mapping[str, Any], *, main: bool, dry: bool) -> Schedule:
    """The run for a Snakefile: planned here, or earlier by ``reliab run`` or the main process."""
    atexit.register(gc.freeze)  # spares Snakemake a slow collection of all objects at exit
    if "work" in config:
        if main:
            threading.Thread(target=_end_with_parent, daemon=True).start()
        return Schedule.load(Path(config["work"]))
    studies = config["studies"]
    files = [Path(name) for name in ([studies] if isinstance(studies, str) else studies)]
    results = Path(str(config.get("results", "results")))
    try:
        names = study_names(files)
        work = work_folder(results, names)
        if not main:
            return Schedule.load(work)
        _HELD.enter_context(locked(results, names, create=not dry))
        schedule = Schedule(make_plan(files, results, work / "scratch" if dry else None), work)
    except (StudyError, BlockingIOError) as error:
        print(error, file=sys.stderr)
        raise SystemExit(2 if isinstance(error, StudyError) else 1) from None
    shutil.rmtree(work / "scratch", ignore_errors=True)
    print(*schedule.plan.in_words(), *schedule.plan.mistakes, sep="\n", file=sys.stderr)
    schedule.set_markers()
    return schedule


def _end_with_parent() -> None:
    """``reliab run`` holds the locks and the other end of this pipe. Do not write on without it."""
    os.read(0, 1)
    os._exit(1)
