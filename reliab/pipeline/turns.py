"""A job's turn: its work in an interpreter of its own, with the cores that it may use."""

from __future__ import annotations

import importlib
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import NoReturn

from reliab.files import code
from reliab.pipeline import jobs
from reliab.pipeline.calls import NoAnswer
from reliab.pipeline.cores import Places
from reliab.pipeline.helpers import Helpers
from reliab.pipeline.launcher import launcher_if_idle
from reliab.pipeline.plan import PlannedJob, StudyPlan
from reliab.pipeline.progress import watched
from reliab.pipeline.workspace import JobFailed, Outcome, Workspace

_FOR_ENTRIES = Places(__name__, here_too=True)
#: Shards come in hundreds, and one in Snakemake's own interpreter would slow their scheduling.
_FOR_SHARDS = Places(__name__, here_too=False)


@dataclass(frozen=True)
class Turn:
    workspace: Workspace
    study: StudyPlan
    job: PlannedJob
    log: Path
    threads: int  # that Snakemake has set aside for it
    shared_cores: int  # that only reliab's jobs use, so that it may take an equal share
    shard: int | None = None
    aloud: bool = True  # whether its progress goes to standard error too

    def take(self) -> None:
        try:
            outcome = self._attempt_somewhere()
        except NoAnswer as error:
            self._note.unlink(missing_ok=True)
            failing = partial(_raise, error)
            outcome = self.workspace.attempt(self.study, self.job, failing, self.log, self.shard)
        if outcome.failed:
            raise JobFailed(outcome.message)

    def _attempt_somewhere(self) -> Outcome:
        if self._suits_launcher:
            with launcher_if_idle() as launcher:
                if launcher:
                    return launcher.call(replace(self, aloud=False)._attempt)
        with (_FOR_ENTRIES if self.shard is None else _FOR_SHARDS).one() as place:
            return place.call(self._attempt)

    @property
    def _suits_launcher(self) -> bool:
        """That process must outlive any job, so it takes none with a user's code or raw data."""
        if self.job.section == "calibrations":
            return not self.study.project.loaded.nodes[self.job.name].runs_users_code
        return self.job.section in ("checks", "report")

    @property
    def _note(self) -> Path:
        return self.workspace.note_file(self.study, self.job, self.shard)

    def _attempt(self) -> Outcome:
        name = f"{self.study.name}/{self.job.name}"
        if self.shard is not None:
            name += f", {self.job.part_in_words(self.shard)}"

        def work() -> str:
            with watched(Helpers(self._cores), name, self._note, self.log, aloud=self.aloud):
                return self._work()

        return self.workspace.attempt(self.study, self.job, work, self.log, self.shard)

    def _cores(self) -> int:
        running = max(len(self.workspace.notes()), 1)
        return max(self.threads, self.shared_cores // running)

    def _work(self) -> str:
        code.recall(self.study.results.parent)
        if self.shard is not None:
            return jobs.run_shard(self.study, self.job, self.shard)
        if self.job.section != "report":
            return jobs.run_entry(self.study, self.job)
        # Imported late, since the drawing libraries are slow to load and many jobs need none.
        reporting = importlib.import_module("reliab.pipeline.reporting")
        return str(reporting.run_report(self.study, self.job))


def _raise(error: Exception) -> NoReturn:
    raise error
