"""The work of one job: an entry's tables, or one shard of them."""

from __future__ import annotations

import platform
import shutil
from collections.abc import Iterator
from contextlib import contextmanager

from reliab import __version__
from reliab.errors import InputError, at
from reliab.files import parsed as pieces
from reliab.files.hashing import file_hash, json_hash
from reliab.files.results import Record, values_of
from reliab.pipeline.compute import Computation
from reliab.pipeline.plan import Job, StudyPlan
from reliab.pipeline.project import fingerprint
from reliab.pipeline.reasons import CODE_PARTS, changes
from reliab.stages.context import Context
from reliab.study.mistakes import StudyError


class Interference(RuntimeError):
    """Something that the plan relied on changed while the run was under way."""


class Work:
    def __init__(self, study: StudyPlan, job: Job) -> None:
        if job.state == "blocked":
            raise StudyError(study.mistakes)
        self.study, self.job, self.folder = study, job, study.folder
        node = study.project.loaded.nodes[job.name]
        if differences := changes(job.recipe, fingerprint(node), CODE_PARTS):
            raise Interference(
                f"this job's installation differs from the one that planned it: {differences[0]}"
            )
        self.computation = Computation(
            node, job.recipe, study.file.parent, self.folder.scratch / job.name
        )
        self.records = {name: planned_record(study, study.jobs[name]) for name in job.upstream}
        self.read = {table: values_of(self.records[table.entry], table) for table in node.tables}

    def is_needless(self) -> bool:
        """Whether the job only waited for tables that have come out the same."""
        record = self.folder.record(self.job.section, self.job.name)
        return (
            self.job.state == "waiting" and record is not None and record.get("tables") == self.read
        )

    @contextmanager
    def context(self) -> Iterator[Context]:
        """The stage's context; any mistake met with it is placed in the study file."""
        try:
            with at(self.job.section, self.job.name):
                yield self.computation.context(
                    {k: self.folder.tables(v) for k, v in self.records.items()}
                )
        except InputError as error:
            raise StudyError(self.study.project.loaded.document.located(error)) from error
        for name, digest in (
            self.job.recipe["files"].items() if self.job.section != "inputs" else ()
        ):
            if file_hash(self.study.file.parent / name) != digest:
                raise Interference(f"{name} changed during the run")

    @property
    def version(self) -> str:
        """Names the shards that were computed from these very inputs."""
        return json_hash([self.job.recipe, self.read])


def planned_record(study: StudyPlan, job: Job) -> Record:
    record = study.folder.record(job.section, job.name)
    if record is None or record["recipe"] != job.recipe:
        raise Interference(f"the results of '{job.name}' were changed during the run")
    return record


def run_entry(study: StudyPlan, job: Job) -> str:
    """Compute and store an entry's tables, and say what was done."""
    work = Work(study, job)
    if work.is_needless():
        return "the tables that it reads came out the same, so it was not computed again"
    with work.context() as context:
        count = job.shards if job.shards > 1 else work.computation.shards(context)
        tables = work.computation.whole(context, count, work.version)
    made_from = {
        "reliab": __version__,
        "python": platform.python_version(),
        "seed": study.project.loaded.study.seed,
        "recipe": job.recipe,
        "tables": work.read,
    }
    study.folder.store(job.section, job.name, tables, made_from)
    if job.section == "inputs":
        pieces.tidy(job.recipe["files"], work.computation.settings, work.computation.cache)
    else:
        shutil.rmtree(work.computation.cache, ignore_errors=True)
    return "computed, because " + ("; ".join(job.reasons) or "it was forced")


def run_shard(study: StudyPlan, job: Job, index: int) -> str:
    work = Work(study, job)
    if work.is_needless():
        return "not needed"
    with work.context() as context:
        work.computation.shard(context, index, job.shards, work.version)
    return f"computed shard {index + 1} of {job.shards}"
