"""One shard of a large entry, in a process of its own so that it has a core to itself."""

from __future__ import annotations

import sys
from pathlib import Path

from reliab.pipeline import jobs
from reliab.pipeline.schedule import JobFailed, Schedule


def main(work: str, study_slug: str, section: str, entry_slug: str, index: str) -> None:
    schedule = Schedule.load(Path(work))
    study, job = schedule.jobs[study_slug, section, entry_slug]
    try:
        schedule.attempt(study, job, f"{index}.log", lambda: jobs.run_shard(study, job, int(index)))
    except JobFailed as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main(*sys.argv[1:])
