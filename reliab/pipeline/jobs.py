"""The work of one job: an entry's tables, one shard of them, or some runs of its solver."""

from __future__ import annotations

import platform
import shutil
from collections.abc import Iterator
from contextlib import contextmanager

from reliab import __version__
from reliab.errors import InputError, at
from reliab.files import parsed
from reliab.files.hashing import file_hash, json_hash
from reliab.files.results import Record, values_of
from reliab.pipeline.plan import FORCED, PlannedJob, StudyPlan
from reliab.pipeline.project import fingerprint
from reliab.pipeline.reasons import CODE_PARTS, changes
from reliab.pipeline.stage_call import StageCall
from reliab.stages.context import Context, Shard
from reliab.study.mistakes import StudyError

NEEDLESS = "what it reads came out the same, so it was not computed again"


class Interference(RuntimeError):
    """Something that the plan relied on changed while the run was under way."""


class RunningJob:
    """A planned job that has started, with the records of the tables that it reads."""

    def __init__(self, study: StudyPlan, job: PlannedJob) -> None:
        refuse_if_blocked(study, job)
        self.study = study
        self.job = job
        node = study.project.loaded.nodes[job.name]
        if differences := changes(job.recipe, fingerprint(node), CODE_PARTS):
            raise Interference(
                f"this job's installation differs from the one that planned it: {differences[0]}"
            )
        self.recipe = job.recipe
        if job.awaited:
            with self._placing_mistakes():
                self.recipe = study.project.recipe(node)
        self.call = StageCall(
            node,
            self.recipe,
            study.file.parent,
            study.folder.scratch / job.name,
            study.results,
            may_run_solvers=True,
        )
        self.records = {name: planned_record(study, study.jobs[name]) for name in job.upstream}
        self.hashes_read = {name: values_of(self.records[name.entry], name) for name in node.tables}

    def reasons(self) -> list[str]:
        """Why it is to be computed: none, if the files and tables came out as they were."""
        if self.job.state == "stale" and not self.job.awaited:
            return self.job.reasons
        folder = self.study.folder
        if (record := folder.record(self.job.section, self.job.name)) is None:
            return ["it has no result yet"]
        read_before = record.get("tables", {})
        changed = [name for name, now in self.hashes_read.items() if read_before.get(name) != now]
        found = changes(record["recipe"], self.recipe)
        found += [f"table {name} changed" for name in changed]
        if found or self.job.state != "stale":  # the plan has found such a job's tables whole
            return found
        return [FORCED] if FORCED in self.job.reasons else folder.altered(record)

    @contextmanager
    def _placing_mistakes(self) -> Iterator[None]:
        try:
            with at(self.job.section, self.job.name):
                yield
        except InputError as error:
            raise StudyError(self.study.project.loaded.document.located(error)) from error

    @contextmanager
    def context(self) -> Iterator[Context]:
        """The stage's context; any mistake met with it is placed in the study file."""
        folder = self.study.folder
        with self._placing_mistakes(), self.call.ending_solvers():
            upstream = {name: folder.tables(record) for name, record in self.records.items()}
            yield self.call.context(upstream)
        if self.job.section != "inputs":  # their files are checked as they are read
            self._check_files_unchanged()

    def _check_files_unchanged(self) -> None:
        for name, digest in self.recipe["files"].items():
            if file_hash(self.study.file.parent / name) != digest:
                raise Interference(f"{name} changed during the run")

    @property
    def version(self) -> str:
        """Names the shards that were computed from these very inputs."""
        return json_hash([self.recipe, self.hashes_read])


def refuse_if_blocked(study: StudyPlan, job: PlannedJob) -> None:
    if job.state == "blocked":
        raise StudyError(study.mistakes) if study.mistakes else Interference(job.reasons[0])


def planned_record(study: StudyPlan, job: PlannedJob) -> Record:
    record = study.folder.record(job.section, job.name)
    if record is None or (record["recipe"] != job.recipe and not job.awaited):
        raise Interference(f"the results of '{job.name}' were changed during the run")
    return record


def run_entry(study: StudyPlan, job: PlannedJob) -> str:
    """Compute and store an entry's tables, and say what was done."""
    running = RunningJob(study, job)
    if not (reasons := running.reasons()):
        return NEEDLESS
    with running.context() as context:
        count = job.shards if job.shards > 1 else running.call.shards(context)
        tables = running.call.run_all_shards(context, count, running.version)
    made_from: dict[str, object] = {
        "reliab": __version__,
        "python": platform.python_version(),
        "seed": study.project.loaded.study.seed,
        "recipe": running.recipe,
        "tables": running.hashes_read,
    }
    if runs := running.call.runs_used:
        made_from["runs"] = runs
    if were_set := [name for name in study.constants if name in running.recipe["constants"]]:
        made_from["constants_set"] = were_set
    study.folder.store(job.section, job.name, tables, made_from, shards=job.shards)
    if job.section == "inputs":
        parsed.tidy(running.recipe["files"], running.call.settings, running.call.cache)
    else:
        shutil.rmtree(running.call.cache, ignore_errors=True)
    return "computed, because " + "; ".join(reasons)


def run_shard(study: StudyPlan, job: PlannedJob, index: int) -> str:
    running = RunningJob(study, job)
    if not running.reasons():
        return NEEDLESS
    with running.context() as context:
        if job.sweep:
            sweep = running.call.stage.bind(running.call.node.entry, context)
            sweep.program.run(sweep.share(index, job.sweep.jobs))
        else:
            running.call.run_shard(context, Shard(index, job.shards), running.version)
    return f"computed {job.part_in_words(index)}"
