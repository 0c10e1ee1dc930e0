"""What a run has to do, and why. It is decided once, and every job reads it from a file."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel

from reliab.errors import counted, listed
from reliab.files.hashing import file_hash
from reliab.files.results import Folder
from reliab.pipeline.project import Project
from reliab.pipeline.solvers.demands import Demand
from reliab.study.mistakes import Mistake

#: ``waiting`` is current unless a table that it reads comes out differently.
#: ``blocked`` has a mistake in its data, or would replace the earlier results of one that has.
State = Literal["current", "stale", "waiting", "blocked"]
_VERBS = {"stale": "will run", "waiting": "may run", "blocked": "cannot run"}
MOST_REASONS = 4
FORCED = "it was forced"


class PlannedSweep(BaseModel):
    """A solver's runs, shared between ``jobs``. One is ``due`` if it has a run to make."""

    jobs: int
    due: list[int]
    demand: Demand  # of each


class PlannedJob(BaseModel):
    section: str
    name: str
    recipe: dict[str, Any]
    upstream: list[str] = []
    state: State = "stale"
    reasons: list[str] = []
    shards: int = 1
    sides: list[str] = []  # the side tables, as far as they are known before the job
    #: Its paths whose files a rule makes. Only the job itself can then tell what they hold.
    awaited: list[str] = []
    group: str | None = None  # on a cluster, small jobs with one name are submitted together
    sweep: PlannedSweep | None = None
    demand: Demand | None = None  # if the job itself runs solvers

    @property
    def is_current(self) -> bool:
        return self.state == "current"

    @property
    def due(self) -> bool:
        """Whether Snakemake is to run it."""
        return self.state in ("stale", "waiting")

    @property
    def shard_numbers(self) -> Sequence[int]:
        """Of the jobs between which it is split, if it is."""
        return self.sweep.due if self.sweep else range(self.shards if self.shards > 1 else 0)

    def part_in_words(self, number: int) -> str:
        if self.sweep:
            return f"solver job {number + 1} of {self.sweep.jobs}"
        return f"shard {number + 1} of {self.shards}"

    def block(self, reason: str) -> None:
        self.state = "blocked"
        self.reasons = [reason]


class StudyPlan(BaseModel):
    file: Path
    shown: str  # the file as the user named it
    text: str
    in_memory: bool = False  # it was given as a dict, so there is no such file
    constants: dict[str, str] = {}  # those set for this run
    results: Path
    jobs: dict[str, PlannedJob] = {}  # each after those that it reads
    report: PlannedJob | None = None
    obsolete: list[Path] = []
    mistakes: list[Mistake] = []  # in the data; any other mistake stops the planning
    notes: list[str] = []
    unchecked: list[str] = []  # the entries that could not be rehearsed in full

    @property
    def name(self) -> str:
        return self.results.name

    @property
    def folder(self) -> Folder:
        return Folder(self.results)

    @property
    def project(self) -> Project:
        return Project.of(self.text, self.shown, self.file.parent, self.constants)

    @property
    def all_jobs(self) -> list[PlannedJob]:
        return [*self.jobs.values(), *([self.report] if self.report else [])]

    @property
    def how_given(self) -> dict[str, Any]:
        """All that sets the run apart from one of the study's file as it stands."""
        stated = {"in_memory": self.in_memory, "constants_set": self.constants}
        return {key: value for key, value in stated.items() if value}

    def tables_read(self, job: PlannedJob) -> Sequence[str]:
        """Side tables too, as the study names them. The report reads every entry."""
        return job.upstream if job is self.report else self.project.loaded.nodes[job.name].tables

    def locate(self, path: str) -> Path:
        """Where a path in the study leads."""
        return Path(os.path.normpath(self.file.parent / path))

    def resting_on(self, names: Collection[str]) -> list[PlannedJob]:
        """The jobs that read those entries' tables, directly or through others."""
        reached = set(names)
        found = []
        for job in self.all_jobs:
            if reached.intersection(job.upstream):
                reached.add(job.name)
                found.append(job)
        return found

    def with_readers(self, names: Collection[str]) -> set[str]:
        """Those entries, and the entries that rest on them."""
        return {*names, *(job.name for job in self.resting_on(names) if job is not self.report)}

    def force(self, job: PlannedJob) -> None:
        """Have a job computed again, though nothing has changed."""
        if job.state == "blocked":
            return
        job.reasons = [*job.reasons, FORCED] if job.state == "stale" else [FORCED]
        job.state = "stale"
        for later in self.resting_on([] if job is self.report else [job.name]):
            if later.is_current:
                later.state = "waiting"
                later.reasons = [f"only if {job.name} comes out differently"]

    def in_words(self) -> Iterator[str]:
        outdated = [job for job in self.all_jobs if not job.is_current]
        awaited = sorted({path for job in self.all_jobs for path in job.awaited})
        if outdated:
            yield f"{self.name}:"
        elif awaited:
            yield f"{self.name}: up to date, unless a rule changes {listed(awaited, 4)}"
        else:
            yield f"{self.name}: up to date, nothing to do"
        for job in outdated:
            what = "report" if job is self.report else f"{job.section}/{job.name}"
            split = f" in {job.shards} shards" if job.shards > 1 else ""
            if job.sweep:
                split = f", with {counted(len(job.sweep.due), 'job')} for its solver"
            reasons = job.reasons[:MOST_REASONS]
            if others := len(job.reasons) - len(reasons):
                reasons.append(f"and {others} more changes")
            yield f"  {what} {_VERBS[job.state]}{split}: {'; '.join(reasons)}"
        for path in self.obsolete:
            if path.suffix == ".parquet":
                yield f"  {self.folder.relative(path)} will be removed: not in the study"

    def record_hashes(self) -> dict[str, str | None]:
        """What the report is made from."""
        paths = [self.folder.record_path(job.section, name) for name, job in self.jobs.items()]
        return {self.folder.relative(path): file_hash(path) for path in paths}


class Plan(BaseModel):
    results: Path
    studies: list[StudyPlan]
    #: Whether Snakemake has set out to run it, and was not only asked about it.
    begun: bool = False
    on_cluster: bool = False

    @property
    def all_jobs(self) -> list[tuple[StudyPlan, PlannedJob]]:
        return [(study, job) for study in self.studies for job in study.all_jobs]

    @property
    def has_work(self) -> bool:
        return any(job.due for _, job in self.all_jobs)

    @property
    def mistakes(self) -> list[Mistake]:
        return [mistake for study in self.studies for mistake in study.mistakes]

    def in_words(self) -> list[str]:
        """What would run, and why."""
        return [line for study in self.studies for line in study.in_words()]
