"""What is done to the results before the first job of a run."""

from __future__ import annotations

import shutil

from reliab.files import code
from reliab.files.atomic import remove_partial_files, write_json
from reliab.pipeline.plan import Plan


def prepare_results(plan: Plan) -> None:
    """Clear away what earlier runs left, and note how each study was given."""
    code.remember(plan.results)
    for study in plan.studies:
        for folder in (study.results, study.folder.scratch):
            remove_partial_files(folder)
        for path in study.obsolete:
            path.unlink(missing_ok=True)
        for path in study.folder.scratch.glob("*"):
            if path.name not in study.jobs:
                shutil.rmtree(path, ignore_errors=True)
    note_origins(plan)


def note_origins(plan: Plan) -> None:
    """Also after a run with nothing to do, since the study file may have been moved."""
    for study in plan.studies:
        write_json(study.folder.origin, study.origin)
