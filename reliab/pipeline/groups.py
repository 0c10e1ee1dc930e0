"""On a cluster, small jobs that follow from one another are submitted together."""

from __future__ import annotations

import math
from collections.abc import Collection

from reliab.files.hashing import json_hash
from reliab.pipeline.plan import PlannedJob, StudyPlan

SMALL_BYTES = 50_000_000


def group_small_jobs(study: StudyPlan) -> None:
    """Name each small job's group by what it waits for outside, so that no groups form a cycle.

    Outside lie the large jobs, the rule that stands for a side table, and the user's rules.
    """
    waits: dict[str, int] = {}  # on the longest way to a job's table
    awaited: dict[str, set[str]] = {}
    for job in study.all_jobs:
        waits_before = 0
        for table in study.tables_read(job):
            entry, _, side = table.partition(".")
            waits_before = max(waits_before, waits[entry] + bool(side))
        awaited_before = set(job.awaited).union(*(awaited[name] for name in job.upstream))
        is_small = _is_small(job, study)
        if is_small:
            job.group = json_hash([study.name, waits_before, sorted(awaited_before)])[:8]
        waits[job.name] = waits_before if is_small else waits_before + 1
        awaited[job.name] = awaited_before


def _is_small(job: PlannedJob, study: StudyPlan) -> bool:
    if job.shards > 1 or job.section == "calibrations" or job.state == "blocked":
        return False
    if job is study.report:
        return True
    if job.section == "derived" and job.recipe["entry"]["model"] != "table":
        return False
    if job.awaited or study.project.loaded.nodes[job.name].runs_users_code:
        return False
    files = [study.locate(name) for name in job.recipe["files"]]
    return sum(file.stat().st_size for file in files) < SMALL_BYTES


def submitted_with(job: PlannedJob, to_run: Collection[PlannedJob]) -> int:
    """How many of a study's jobs go in one submission with this one, itself included."""
    members = [job]
    others = [each for each in to_run if each.group == job.group and each is not job]
    for member in members:  # which grows
        linked = [o for o in others if o.name in member.upstream or member.name in o.upstream]
        others = [each for each in others if not any(each is found for found in linked)]
        members += linked
    return len(members)


def share_of(minutes: int, members: int) -> int:
    """Snakemake asks for the sum of a group's times. That is to be about twice one rule's time."""
    return min(minutes, math.ceil(2 * minutes / members))
