"""The folder in which a run's processes find its plan, and leave word of how each job ended."""

from __future__ import annotations

import json
import os
import shutil
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from pydantic import BaseModel

from reliab.files import code
from reliab.files.atomic import read_json, write_bytes
from reliab.files.hashing import json_hash
from reliab.pipeline.calls import NoAnswer
from reliab.pipeline.jobs import Interference
from reliab.pipeline.plan import Plan, PlannedJob, StudyPlan
from reliab.study.mistakes import Mistake, StudyError

#: In Snakemake's working directory, this folder says that ``reliab run`` has made the plan.
LAUNCHED = Path("reliab-run")


class JobFailed(Exception):
    """Its message is all that the user needs; the job's log has any traceback."""


class Outcome(BaseModel):
    message: str
    failed: bool = False
    mistakes: list[Mistake] = []  # none if the failure is not the study's
    log: str = ""


def run_name(results: Path, studies: list[str]) -> str:
    """Runs on different studies or results do not share a workspace."""
    return json_hash([os.path.abspath(results), sorted(studies)])[:12]


@dataclass(frozen=True)
class Workspace:
    path: Path

    @property
    def plan_file(self) -> Path:
        return self.path / "plan.json"

    def save_plan(self, plan: Plan) -> None:
        write_bytes(self.plan_file, plan.model_dump_json().encode())

    def load_plan(self) -> Plan:
        plan = Plan.model_validate_json(self.plan_file.read_bytes())
        code.recall(plan.results)
        return plan

    def forget_outcomes(self) -> None:
        shutil.rmtree(self.path / "outcomes", ignore_errors=True)

    def outcome_file(self, study: StudyPlan, job: PlannedJob, shard: int | None = None) -> Path:
        name = json_hash([study.name, job.section, job.name, shard])[:16]
        return self.path / "outcomes" / f"{name}.json"

    def note_file(self, study: StudyPlan, job: PlannedJob, shard: int | None = None) -> Path:
        """Where a job that is running says how far it has come."""
        return self.path / "outcomes" / "running" / self.outcome_file(study, job, shard).stem

    def notes(self) -> list[Path]:
        return list((self.path / "outcomes" / "running").glob("*"))

    def outcome(
        self, study: StudyPlan, job: PlannedJob, shard: int | None = None
    ) -> Outcome | None:
        """None if the job has not ended, or was killed."""
        noted = read_json(self.outcome_file(study, job, shard))
        return Outcome.model_validate(noted) if noted else None

    def failures(self, study: StudyPlan, job: PlannedJob) -> list[Outcome]:
        """Of a job and of its shards."""
        outcomes = [self.outcome(study, job, shard) for shard in (None, *job.shard_numbers)]
        return [outcome for outcome in outcomes if outcome and outcome.failed]

    def attempt(
        self,
        study: StudyPlan,
        job: PlannedJob,
        work: Callable[[], str],
        log: Path,
        shard: int | None = None,
    ) -> Outcome:
        """Do a job's work, and note how it ended."""
        try:
            outcome = Outcome(message=work())
            logged = outcome.message + "\n"
        except StudyError as error:
            outcome = Outcome(message=str(error), failed=True, mistakes=error.mistakes)
            logged = traceback.format_exc()
        except Exception as error:
            message = f"{study.name}: {job.section}/{job.name}: {_cause(error)}"
            outcome = Outcome(message=message, failed=True, log=os.path.abspath(log))
            logged = traceback.format_exc()
        with suppress(OSError):  # the disk may be full
            noted = json.dumps(outcome.model_dump()).encode()
            write_bytes(self.outcome_file(study, job, shard), noted)
            log.write_text(logged, encoding="utf-8", errors="replace")
        return outcome


def _cause(error: Exception) -> str:
    if isinstance(error, PermissionError):
        return f"{error}. Close any program that has the file open or check the folder's rights"
    if isinstance(error, OSError):
        return f"{error.strerror or error}. Free some space or check the folder, and run again"
    if isinstance(error, Interference | NoAnswer):
        return f"{error}. Run again"
    return f"{type(error).__name__}: {error}"
