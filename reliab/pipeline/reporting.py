"""The job that writes a study's report, its figures and a copy of its study file."""

from __future__ import annotations

import itertools
import pkgutil
from dataclasses import asdict
from pathlib import Path

from reliab.errors import InputError, at
from reliab.files.atomic import write_bytes
from reliab.files.hashing import file_hash
from reliab.files.locks import waiting_for
from reliab.files.results import Folder
from reliab.pipeline.jobs import NEEDLESS, planned_record, refuse_if_blocked
from reliab.pipeline.plan import PlannedJob, StudyPlan
from reliab.probability.work import one_by_one
from reliab.report import drawing, page
from reliab.report.checking import check_show
from reliab.report.content import Content, Item
from reliab.report.figures import plots, solvers
from reliab.report.summary import summarise
from reliab.stages.context import Context
from reliab.study.mistakes import StudyError
from reliab.subjects.registry import FIGURES, TARGETS


def warm_up() -> None:
    """Load what the first report would otherwise have to."""
    for template in ("report", "answer", "entry", "base", "index"):
        page.templates().get_template(f"{template}.html.jinja")
    with drawing.style():
        drawing.svg(drawing.Drawn("", "", drawing.canvas()[0]), synthetic=False)


def run_report(study: StudyPlan, job: PlannedJob) -> str:
    refuse_if_blocked(study, job)
    folder, loaded = study.folder, study.project.loaded
    if job.state != "stale" and _is_made_from_present_tables(study):
        return NEEDLESS
    records = {name: planned_record(study, entry) for name, entry in study.jobs.items()}
    tables = {name: folder.tables(record) for name, record in records.items()}
    context = Context(tables, loaded.study.constants, seed=loaded.study.seed, targets=TARGETS)
    content = Content.of(study.name, loaded, study.text, context, records)
    for item in content.items:  # the plan may not have known every table's columns
        try:
            with at(item.node.section, item.name):
                check_show(item)
        except InputError as error:
            raise StudyError(loaded.document.located(error)) from error
    summary = summarise(content)
    with drawing.style():
        figures = {item.name: _figures(item) for item in one_by_one(content.items, "entries drawn")}
    files = {figure.file: figure.svg for drawn in figures.values() for figure in drawn}
    files[folder.relative(folder.study_copy)] = study.text.encode()
    html = page.render(content, summary, figures, job.recipe["study_sha256"], study.constants)
    files[folder.report.name] = html.encode(errors="replace")
    for name, data in files.items():
        write_bytes(folder.path / name, data)
    earlier = folder.record("report", "report") or {"files": {}}
    for name in earlier["files"].keys() - files.keys():
        if (folder.path / name).parent == folder.path / "figures":
            (folder.path / name).unlink(missing_ok=True)
    record = {
        "recipe": job.recipe,
        "records": study.record_hashes(),
        "files": {name: {"sha256": file_hash(folder.path / name)} for name in files},
        "summary": asdict(summary),
    }
    folder.write_record("report", "report", record)
    with waiting_for(study.results.parent, "index"):
        _write_index(study.results.parent)
    return "written, because " + ("; ".join(job.reasons) or "its tables changed")


def _is_made_from_present_tables(study: StudyPlan) -> bool:
    record = study.folder.record("report", "report")
    if record is None or study.folder.altered(record):
        return False
    return bool(record.get("records") == study.record_hashes())


def _figures(item: Item) -> list[page.Figure]:
    usual = pkgutil.resolve_name(FIGURES[item.kind])(item) if item.kind in FIGURES else ()
    is_learnt = item.node.solvers and item.node.section != "derived"
    of_solver = solvers.figures(item) if is_learnt else ()
    return [
        page.Figure(
            f"figures/{item.name}.{each.name}.svg",
            each.caption,
            drawing.svg(each, synthetic=item.synthetic),
        )
        for each in itertools.chain(plots.figures(item), usual, of_solver)
    ]


def _write_index(results: Path) -> None:
    """A page that links the reports of all the studies in a folder of results."""
    records = {
        path.parent.name: Folder(path.parent).record("report", "report")
        for path in sorted(results.glob("*/report.html"))
    }
    studies = [(name, record["summary"]) for name, record in records.items() if record]
    html = page.templates().get_template("index.html.jinja").render(studies=studies)
    write_bytes(results / "index.html", html.encode(errors="replace"))
