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
from reliab.files.sources import is_there
from reliab.pipeline.plan import PlannedJob, StudyPlan
from reliab.pipeline.solver_jobs import plan_sweep
from reliab.pipeline.stage_call import StageCall, tables_read
from reliab.report.checking import check_show
from reliab.report.content import Item
from reliab.stages.context import Context, Tables
from reliab.study.entry import Entry
from reliab.study.mistakes import Mistake
from reliab.subjects.registry import TARGETS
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
    tables = _stored_tables_read(study, records)
    mistakes: list[Mistake] = []
    faulty: set[str] = set()
    unsettled = study.with_readers([name for name, job in study.jobs.items() if job.awaited])
    for job in study.jobs.values():
        if job.is_current:
            continue
        node = loaded.nodes[job.name]
        if blocked := _blocked_among(node.borrowed, study):
            job.block(f"it uses {blocked[0]}")
            continue
        borrows_a_mistake = bool(faulty & set(node.borrowed))
        lacks_a_table = not all(name in tables for name in job.upstream)
        lacks_a_file = not all(is_there(study.file.parent, path) for path in job.awaited)
        if borrows_a_mistake or lacks_a_table or lacks_a_file:
            study.unchecked.append(job.name)
            continue
        call = StageCall(node, job.recipe, study.file.parent, scratch / job.name, study.results)
        try:
            with at(job.section, job.name):
                tables[job.name] = _rehearse_entry(job, call, tables)
        except NotKnownYet:
            study.unchecked.append(job.name)
        except InputError as error:
            if job.name in unsettled:  # the new file may not have the mistake
                study.unchecked.append(job.name)
            elif all(isinstance(each, DataError) for each in (error, *error.others)):
                job.block("its data have a mistake")
                study.mistakes += loaded.document.located(error)
            else:
                faulty.add(job.name)
                mistakes += loaded.document.located(error)
        else:
            job.sides = [side for side in tables[job.name] if side]
            for table in tables[job.name].values():
                study.notes += [f"{table.name}: {note}" for note in table.notes]
    return mistakes + _mistakes_in_show(study, tables)


def _mistakes_in_show(study: StudyPlan, tables: Mapping[str, Tables]) -> list[Mistake]:
    """Of the current entries too, since a change under ``show`` leaves them so."""
    loaded = study.project.loaded
    context = Context(constants=loaded.study.constants, targets=TARGETS)
    mistakes = []
    for name, own_tables in tables.items():
        node = loaded.nodes[name]
        short = {
            side: table.settled() if len(table) <= REHEARSED_ROWS else table.unknown()
            for side, table in own_tables.items()
        }
        try:
            with at(node.section, name):
                check_show(Item(node, short, {}, context))
        except InputError as error:
            mistakes += loaded.document.located(error)
    return mistakes


def _stored_tables_read(
    study: StudyPlan, records: Mapping[str, Record | None]
) -> dict[str, Tables]:
    """Those of the current entries that the others read, or whose ``show`` may have changed."""
    read = {name for job in study.jobs.values() if not job.is_current for name in job.upstream}
    if not _has_report_of_this_text(study):
        nodes = study.project.loaded.nodes
        read |= {name for name in study.jobs if nodes[name].entry.show.model_fields_set}
    return {
        name: study.folder.tables(record)
        for name in read
        if study.jobs[name].is_current and (record := records[name])
    }


def _has_report_of_this_text(study: StudyPlan) -> bool:
    """The report's job keeps a copy of the text, once it has found no mistake under ``show``."""
    copy = study.folder.study_copy
    return copy.is_file() and copy.read_bytes() == study.text.encode()


def _blocked_among(names: Iterable[str], study: StudyPlan) -> list[str]:
    return [name for name in names if name in study.jobs and study.jobs[name].state == "blocked"]


def _rehearse_input(call: StageCall) -> Tables:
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


def _rehearse_entry(job: PlannedJob, call: StageCall, upstream: Mapping[str, Tables]) -> Tables:
    if job.section == "inputs":
        return _rehearse_input(call)
    context = _context(call, upstream)
    if job.sweep:
        job.sweep = plan_sweep(
            call.node.solvers[0], call.stage.bind(call.node.entry, context.quiet())
        )
    if hasattr(call.stage, "outline"):
        outlines = call.run(context, call.stage.outline)
        job.shards = call.shards(context)
        return {side: _with_placeholders(table) for side, table in outlines.items()}
    read = tables_read(context)
    all_there = all(table.settled().known for table in read)
    all_short = all(len(table) <= REHEARSED_ROWS for table in read)
    if hasattr(call.stage, "bind"):
        checked_with = context if all_there else _all_pending(context)
        return call.run(checked_with, partial(_check_then_run_for_columns, call.stage))
    if all_there and all_short:
        return call.run(context)
    return call.run(_all_pending(context), partial(_run_for_columns, call.stage))


def _context(call: StageCall, upstream: Mapping[str, Tables]) -> Context:
    return replace(call.context(upstream), most_rows=REHEARSED_ROWS)


def _with_placeholders(table: Table) -> Table:
    """Unless the stage says which columns hold them, all but the keys do."""
    if not len(table):
        return table.unknown(table.likely_rows or 1)
    return replace(table, pending=table.pending or frozenset(table.columns) - set(table.keys))


def _all_pending(context: Context) -> Context:
    """With placeholders in every table, so that ``Context.table`` gives its columns alone."""

    def marked(table: Table) -> Table:
        return table if table.pending else replace(table, pending=frozenset(table.columns))

    upstream = {
        entry: {side: marked(table) for side, table in tables.items()}
        for entry, tables in context.upstream.items()
    }
    return replace(context, upstream=upstream, lone_case=context.lone_case.unknown())


def _check_then_run_for_columns(stage: ModuleType, entry: Entry, context: Context) -> Tables:
    stage.bind(entry, context)
    return _run_for_columns(stage, entry, _all_pending(context).quiet())


def _run_for_columns(stage: ModuleType, entry: Entry, context: Context) -> Tables:
    """What a stage notes of tables without rows says nothing of the real ones."""
    try:
        tables = stage.run(entry, context)
    except Exception as error:
        error.add_note(f"{stage.__name__} was rehearsed on tables without rows")
        raise
    read = [name for _, name in entry.references()]
    rows = entry.likely_rows(context.table(read[0]).likely_rows if read else 1)
    return {side: replace(table, notes=()).unknown(rows) for side, table in tables.items()}
