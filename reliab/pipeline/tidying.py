"""Clearing from the results what no longer belongs there."""

from __future__ import annotations

import shutil
from pathlib import Path

from reliab.files import code
from reliab.files.atomic import remove_partial_files, write_json
from reliab.pipeline.plan import Plan, StudyPlan


def prepare_results(plan: Plan) -> None:
    """Clear away what earlier runs left, and note how each study was given."""
    code.remember(plan.results)
    for study in plan.studies:
        for folder in (study.results, study.folder.scratch):
            remove_partial_files(folder)
        for path in study.obsolete:
            if _owner_is_in(study, path):  # a side table that a killed job did not record
                path.unlink(missing_ok=True)
        for path in study.folder.scratch.glob("*"):
            if path.name not in study.jobs:
                shutil.rmtree(path, ignore_errors=True)
    note_origins(plan)


def remove_former_entries(study: StudyPlan) -> None:
    """Left to the jobs, so that a run which is refused removes no result."""
    for path in study.obsolete:
        if not _owner_is_in(study, path):
            path.unlink(missing_ok=True)


def _owner_is_in(study: StudyPlan, path: Path) -> bool:
    job = study.jobs.get(path.name.partition(".")[0])
    return job is not None and job.section == path.parent.name


def note_origins(plan: Plan) -> None:
    """Also after a run with nothing to do, since the study file may have been moved."""
    for study in plan.studies:
        origin = {"file": study.folder.relative(study.file), **study.how_given}
        write_json(study.folder.origin, origin)
