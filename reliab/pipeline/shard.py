"""One shard of a large entry, in a process of its own so that it has a core to itself."""

from __future__ import annotations

import sys
from functools import partial
from pathlib import Path

from reliab.pipeline import jobs
from reliab.pipeline.workspace import JobFailed, Workspace


def main(workspace_path: str, study_name: str, entry: str, number: str, log: str) -> None:
    workspace = Workspace(Path(workspace_path))
    (study,) = (each for each in workspace.load_plan().studies if each.name == study_name)
    job, shard = study.jobs[entry], int(number)
    try:
        workspace.attempt(study, job, partial(jobs.run_shard, study, job, shard), Path(log), shard)
    except JobFailed as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main(*sys.argv[1:])
