"""Finding mistakes before any job starts, by running the stages without their costly work."""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from reliab.errors import DataError, InputError, at
from reliab.files.results import Record
from reliab.pipeline.compute import Computation
from reliab.pipeline.plan import Job, StudyPlan
from reliab.stages.context import NotKnownYet, Tables
from reliab.study.mistakes import Mistake

#: An input of more bytes than this is left to its own job, apart from its first files.
REHEARSED_BYTES = 600_000_000


def rehearse(
    study: StudyPlan, records: Mapping[str, Record | None], scratch: Path
) -> list[Mistake]:
    """Return the study's mistakes. Those in its data are noted in the plan, and block a job."""
    loaded, mistakes = study.project.loaded, list[Mistake]()
    due = [job for job in study.jobs.values() if job.state != "current"]
    tables: dict[str, Tables] = {}
    faulty: set[str] = set()
    for name in {other for job in due for other in job.upstream}:
        if study.jobs[name].state == "current" and (record := records[name]):
            tables[name] = study.folder.tables(record)
    for job in due:
        lenders = loaded.nodes[job.name].borrowed
        if held := [
            name for name in lenders if name in study.jobs and study.jobs[name].state == "blocked"
        ]:
            job.state, job.reasons = "blocked", [f"it uses {held[0]}"]
        if held or faulty & set(lenders) or not all(name in tables for name in job.upstream):
            continue
        computation = Computation(
            loaded.nodes[job.name], job.recipe, study.file.parent, scratch / job.name
        )
        try:
            with at(job.section, job.name):
                if outline := _outline(
                    job, computation, {name: tables[name] for name in job.upstream}
                ):
                    tables[job.name] = outline
                    study.notes += [
                        f"{t.name}: {note}" for t in outline.values() for note in t.notes
                    ]
        except InputError as error:
            if all(isinstance(each, DataError) for each in (error, *error.others)):
                job.state, job.reasons = "blocked", ["its data have a mistake"]
                study.mistakes += loaded.document.located(error)
            else:
                faulty.add(job.name)
                mistakes += loaded.document.located(error)
    return mistakes


def _outline(job: Job, computation: Computation, upstream: Mapping[str, Tables]) -> Tables | None:
    files = job.recipe["files"] if job.section == "inputs" else {}
    sizes = list(itertools.accumulate((computation.folder / name).stat().st_size for name in files))
    affordable = sum(size <= REHEARSED_BYTES for size in sizes)
    if affordable < len(files):
        if not affordable:
            return None
        first = dict([next(iter(files.items()))])
        computation = replace(computation, recipe=job.recipe | {"files": first})
    context = computation.context(upstream, rehearsal=True)
    try:
        tables = computation.run(context)
        job.shards = computation.shards(context)
    except NotKnownYet:
        return None
    if affordable < len(files):
        return {
            side: table.unknown(len(table) * sizes[-1] // max(sizes[0], 1))
            for side, table in tables.items()
        }
    return tables
