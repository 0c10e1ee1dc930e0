"""What a run has to do, and why. It is decided once, and every job reads it from a file."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel

from reliab.files.hashing import file_hash
from reliab.files.results import Folder
from reliab.pipeline.project import Project
from reliab.study.mistakes import Mistake

#: ``waiting`` is current unless a table that it reads comes out differently.
#: ``blocked`` has a mistake in its data, or would replace the earlier results of one that has.
State = Literal["current", "stale", "waiting", "blocked"]
_VERBS = {"stale": "will run", "waiting": "may run", "blocked": "cannot run"}
MOST_REASONS = 4


def slug(name: str) -> str:
    """A name that is safe as a Snakemake wildcard, in a shell and on any cluster."""
    if re.fullmatch(r"[A-Za-z0-9_][A-Za-z0-9_-]{0,59}", name):
        return name
    digest = hashlib.sha256(name.encode(errors="replace")).hexdigest()[:8]
    return f"{re.sub(r'[^A-Za-z0-9]+', '_', name)[:40]}_{digest}"


class PlannedJob(BaseModel):
    section: str
    name: str
    recipe: dict[str, Any]
    upstream: list[str] = []
    state: State = "stale"
    reasons: list[str] = []
    shards: int = 1
    group: int | None = None  # on a cluster, small jobs with one number are submitted together

    @property
    def is_current(self) -> bool:
        return self.state == "current"

    @property
    def due(self) -> bool:
        """Whether Snakemake is to run it."""
        return self.state in ("stale", "waiting")

    def block(self, reason: str) -> None:
        self.state = "blocked"
        self.reasons = [reason]


class StudyPlan(BaseModel):
    file: Path
    shown: str  # the file as the user named it
    text: str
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
        return Project.of(self.text, self.shown, self.file.parent)

    @property
    def all_jobs(self) -> list[PlannedJob]:
        return [*self.jobs.values(), *([self.report] if self.report else [])]

    def in_words(self) -> Iterator[str]:
        outdated = [job for job in self.all_jobs if not job.is_current]
        yield f"{self.name}:" if outdated else f"{self.name}: up to date, nothing to do"
        for job in outdated:
            what = "report" if job is self.report else f"{job.section}/{job.name}"
            split = f" in {job.shards} shards" if job.shards > 1 else ""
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

    @property
    def has_work(self) -> bool:
        return any(job.due for s in self.studies for job in s.all_jobs)

    @property
    def mistakes(self) -> list[Mistake]:
        return [mistake for study in self.studies for mistake in study.mistakes]

    def in_words(self) -> list[str]:
        """What would run, and why."""
        return [line for study in self.studies for line in study.in_words()]
