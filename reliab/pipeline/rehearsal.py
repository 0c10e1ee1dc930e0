"""Finding mistakes before any job starts, by running the stages without their costly work.

A rehearsal makes a stage's checks, and learns its tables' columns so that later entries can be
checked too. How, depends on what the stage's module has beside ``run``:

- ``outline(entry, context)``, if its rows are known before their values. That is called, and
  the results in its tables count as placeholders.
- ``bind(entry, context)``, if its mathematics is costly. That is called for the checks, and then
  ``run`` on tables without rows, for the columns.
- nothing more. Then ``run`` is called, on tables without rows if one is long or still to come.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from types import ModuleType

from reliab.errors import DataError, InputError, at
from reliab.files.results import Record
from reliab.pipeline.plan import PlannedJob, StudyPlan
from reliab.pipeline.stage_call import StageCall, tables_read
from reliab.stages.context import Context, Tables
from reliab.study.entry import Entry
from reliab.study.mistakes import Mistake
from reliab.tables.table import NotKnownYet, Table

#: An input of more bytes than this is left to its own job, apart from its first file.
REHEARSED_BYTES = 600_000_000
#: Work that goes row by row is rehearsed on no more rows than this.
REHEARSED_ROWS = 200_000


def rehearse(
    study: StudyPlan, records: Mapping[str, Record | None], scratch: Path
) -> list[Mistake]:
    """Return the study's mistakes. Those in its data are noted in the plan, and block a job."""
    loaded = study.project.loaded
    due = [job for job in study.jobs.values() if job.state != "current"]
    tables: dict[str, Tables] = {}
    for name in {other for job in due for other in job.upstream}:
        if study.jobs[name].state == "current" and (record := records[name]):
            tables[name] = study.folder.tables(record)
    mistakes: list[Mistake] = []
    faulty: set[str] = set()
    for job in due:
        node = loaded.nodes[job.name]
        if blocked := _blocked_among(node.borrowed, study):
            job.block(f"it uses {blocked[0]}")
            continue
        if faulty & set(node.borrowed) or not all(name in tables for name in job.upstream):
            continue
        call = StageCall(node, job.recipe, study.file.parent, scratch / job.name)
        try:
            with at(job.section, job.name):
                rehearsed = _of_input(call) if job.section == "inputs" else _of(job, call, tables)
        except NotKnownYet:
            continue
        except InputError as error:
            if all(isinstance(each, DataError) for each in (error, *error.others)):
                job.block("its data have a mistake")
                study.mistakes += loaded.document.located(error)
            else:
                faulty.add(job.name)
                mistakes += loaded.document.located(error)
            continue
        tables[job.name] = rehearsed
        for table in rehearsed.values():
            study.notes += [f"{table.name}: {note}" for note in table.notes]
    return mistakes


def _blocked_among(names: Iterable[str], study: StudyPlan) -> list[str]:
    return [name for name in names if name in study.jobs and study.jobs[name].state == "blocked"]


def _of_input(call: StageCall) -> Tables:
    """The files are read now, and kept for the job. Of too many, the first gives the columns."""
    files = call.recipe["files"]
    sizes = [(call.folder / name).stat().st_size for name in files]
    if sum(sizes) <= REHEARSED_BYTES:
        return call.run(_context(call, {}))
    if sizes[0] > REHEARSED_BYTES:
        raise NotKnownYet
    first_file = dict(itertools.islice(files.items(), 1))
    call = replace(call, recipe={**call.recipe, "files": first_file})
    return {
        side: table.unknown(len(table) * sum(sizes) // max(sizes[0], 1))
        for side, table in call.run(_context(call, {})).items()
    }


def _of(job: PlannedJob, call: StageCall, upstream: Mapping[str, Tables]) -> Tables:
    context = _context(call, upstream)
    if hasattr(call.stage, "outline"):
        outlines = call.run(context, call.stage.outline)
        job.shards = call.shards(context)
        return {side: _with_placeholders(table) for side, table in outlines.items()}
    read = tables_read(context)
    all_there = all(table.settled().known for table in read)
    all_short = all(len(table) <= REHEARSED_ROWS for table in read)
    if hasattr(call.stage, "bind"):
        checked_with = context if all_there else _without_rows(context)
        return call.run(checked_with, partial(_checked_columns, call.stage))
    if all_there and all_short:
        return call.run(context)
    return call.run(_without_rows(context), partial(_columns, call.stage))


def _context(call: StageCall, upstream: Mapping[str, Tables]) -> Context:
    return replace(call.context(upstream), most_rows=REHEARSED_ROWS)


def _with_placeholders(table: Table) -> Table:
    """Unless the stage says which columns hold them, all but the keys do."""
    if not len(table):
        return table.unknown(table.likely_rows or 1)
    return replace(table, pending=table.pending or frozenset(table.columns) - set(table.keys))


def _without_rows(context: Context) -> Context:
    """In it ``Context.table`` gives each table's columns alone, since all hold placeholders."""
    upstream = {
        entry: {
            side: replace(table, pending=table.pending or frozenset(table.columns))
            for side, table in tables.items()
        }
        for entry, tables in context.upstream.items()
    }
    return replace(context, upstream=upstream, lone_case=context.lone_case.unknown())


def _checked_columns(stage: ModuleType, entry: Entry, context: Context) -> Tables:
    stage.bind(entry, context)
    return _columns(stage, entry, _without_rows(context).quiet())


def _columns(stage: ModuleType, entry: Entry, context: Context) -> Tables:
    """What a stage notes of tables without rows says nothing of the real ones."""
    tables = stage.run(entry, context)
    sources = [context.table(name) for _, name in itertools.islice(entry.references(), 1)]
    rows = entry.likely_rows(sources[0].likely_rows if sources else 1)
    return {side: replace(table, notes=()).unknown(rows) for side, table in tables.items()}
