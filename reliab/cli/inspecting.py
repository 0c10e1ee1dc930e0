"""The commands that read stored results: show, explain, export, verify and diff."""

from __future__ import annotations

from pathlib import Path

from reliab.cli import terminal
from reliab.cli.terminal import complain, say
from reliab.errors import InputError, counted
from reliab.files.artefacts import open_table, read_provenance
from reliab.files.atomic import replacing
from reliab.files.results import Folder
from reliab.pipeline.audit import diff as differences
from reliab.pipeline.audit import explain as tracing
from reliab.pipeline.audit import verify as verification
from reliab.pipeline.audit.doubts import doubts_of_entry
from reliab.pipeline.audit.stored import one_study, study_folders, table_file
from reliab.probability.expressions.parser import parse
from reliab.report.cells import Excerpt
from reliab.stages.binding.rows import rows_where
from reliab.stages.context import Context


def _is_whole_study(path: Path, name: str | None) -> bool:
    return name is None and (path.is_dir() or path.suffix in (".yaml", ".yml"))


def _warn_if_doubtful(file: Path) -> None:
    folder = Folder(file.absolute().parent.parent)
    for problem in doubts_of_entry(folder, file.name.partition(".")[0]):
        complain(f"warning: {problem}. Run the study again.")


def show(path: Path, name: str | None, where: str | None, columns: str | None, rows: int) -> None:
    if _is_whole_study(path, name):
        files = [file for folder in study_folders(path) for file in folder.stored()]
        terminal.table(
            [("table", "rows"), *((str(f), f"{len(open_table(f)):,}") for f in files)],
            (False, True),
        )
        return
    file = table_file(path, name)
    _warn_if_doubtful(file)
    context = Context()
    table = rows_where(open_table(file), parse(where) if where else None, context)
    complain(*context.warnings)
    chosen = [table.find(column.strip()) for column in columns.split(",")] if columns else None
    excerpt = Excerpt.of(table, slice(rows or None), chosen, empty=bool(chosen))
    units = [excerpt.units] if any(excerpt.units) else []
    terminal.table([excerpt.columns, *units, *excerpt.rows], excerpt.numeric)
    if len(excerpt.rows) < len(table):
        say(f"... {len(excerpt.rows)} of {len(table):,} rows; --rows 0 shows all")
    say(
        *(
            f"note: {note}"
            for note in (*table.notes, *["synthetic data"] * bool(table.facts.get("synthetic")))
        )
    )


def explain(path: Path, name: str | None) -> None:
    say(*tracing.explain(table_file(path, name)))


def export(path: Path, name: str | None, output: Path | None) -> None:
    from reliab.report.export import write_csv, write_workbook

    if output is None and name and name.endswith((".xlsx", ".csv")):
        output, name = Path(name), None
    if _is_whole_study(path, name):
        folder = one_study(path)
        files, output = folder.stored(), output or Path(f"{folder.path.absolute().name}.xlsx")
    else:
        files = [table_file(path, name)]
        output = output or Path(f"{files[0].stem}.xlsx")
    if output.suffix not in (".xlsx", ".csv") or (output.suffix == ".csv" and len(files) > 1):
        raise InputError("Export to a .xlsx file, or name one table to export to a .csv file.")
    for file in files:
        _warn_if_doubtful(file)
    tables = [open_table(file) for file in files]
    with replacing(output) as temporary:
        if output.suffix == ".csv":
            write_csv(temporary, tables[0])
        else:
            write_workbook(temporary, tables, [tracing.facts(read_provenance(f), f) for f in files])
    say(f"wrote {output}")


def verify(path: Path, study: Path | None, *, inputs: bool, recompute: bool) -> int:
    if recompute and not inputs:
        raise InputError(
            "--recompute needs the study file and its data, so it cannot go with --no-inputs."
        )
    if study and not study.is_file():
        raise InputError(f"There is no study file {study}.")
    failed = False
    for folder in [one_study(path)] if study else study_folders(path):
        verdict = verification.verify(folder, study, inputs=inputs, recompute=recompute)
        failed |= bool(verdict.problems)
        checked = f"{counted(verdict.artefacts, 'artefact')} and {counted(verdict.inputs, 'input')}"
        checked += " match their hashes"
        checked += (
            f"; {counted(verdict.recomputed, 'table')} computed again and equal"
            if recompute
            else ""
        )
        say(f"{folder.path}: {'FAILED' if verdict.problems else 'ok: ' + checked}")
        say(
            *(f"  {line}" for line in verdict.problems),
            *(f"  note: {n}" for n in dict.fromkeys(verdict.notes)),
        )
    return int(failed)


def diff(old: Path, new: Path) -> None:
    before, after = study_folders(old), study_folders(new)
    if len(before) == len(after) == 1:
        say(*differences.diff(before[0], after[0]))
        return
    olds, news = ({folder.path.name: folder for folder in side} for side in (before, after))
    for name in olds | news:
        if name in olds and name in news:
            say(f"{name}:", *(f"  {line}" for line in differences.diff(olds[name], news[name])))
        else:
            say(f"{name}: {'added' if name in news else 'removed'}")
