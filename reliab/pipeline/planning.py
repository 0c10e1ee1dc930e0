"""Making the plan: comparing each entry's recipe with the record of its stored tables."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Sequence
from pathlib import Path

from reliab.errors import Attempts, InputError, listed
from reliab.files import code
from reliab.files.artefacts import read_provenance
from reliab.files.hashing import file_hash, json_hash
from reliab.files.results import Record, values_of
from reliab.files.sources import study_text
from reliab.pipeline.plan import Job, Plan, StudyPlan
from reliab.pipeline.reasons import changes
from reliab.pipeline.rehearsal import rehearse
from reliab.study.graph import Node
from reliab.study.mistakes import Mistake, StudyError
from reliab.subjects.registry import FIGURES

SMALL_BYTES = 50_000_000


def study_names(files: Sequence[Path]) -> list[str]:
    """The folder of results for each study file, which no two may share."""
    seen: dict[str, Path] = {}
    for file in files:
        if file.stem.startswith(".") or not file.stem.strip(" .") or file.stem == "index.html":
            raise StudyError(
                [Mistake(str(file), 0, (), "this name cannot name a folder of results. Rename it")]
            )
        if (other := seen.setdefault(file.stem.casefold(), file)) is not file:
            message = f"its results would go to the same folder as those of {other}. Rename one"
            raise StudyError([Mistake(str(file), 0, (), message)])
    return [file.stem for file in files]


def make_plan(files: Sequence[Path], results: Path, scratch: Path | None = None) -> Plan:
    """Raises StudyError with the mistakes of all the studies. Writes only to ``scratch``.

    Without ``scratch``, parsed files are kept beside the results for the run to use.
    """
    results = Path(os.path.abspath(results))
    code.recall(results)
    studies, mistakes = [], list[Mistake]()
    for file, name in zip(files, study_names(files), strict=True):
        try:
            text = study_text(file, str(file))
            study = StudyPlan(
                file=Path(os.path.abspath(file)), shown=str(file), text=text, results=results / name
            )
            _plan_study(study, scratch / name if scratch else study.folder.scratch)
            studies.append(study)
        except StudyError as error:
            mistakes += error.mistakes
    if mistakes:
        raise StudyError([*mistakes, *(m for study in studies for m in study.mistakes)])
    return Plan(results=results, studies=studies)


def _plan_study(study: StudyPlan, scratch: Path) -> None:
    loaded, attempts = study.project.loaded, Attempts()
    records: dict[str, Record | None] = {}
    for name, node in loaded.nodes.items():
        if all(other in study.jobs for other in (*node.upstream, *node.borrowed)):
            with attempts.at(node.section, name):
                job = Job(
                    section=node.section,
                    name=name,
                    recipe=study.project.recipe(node),
                    upstream=node.upstream,
                )
                records[name] = study.folder.record(node.section, name)
                _judge(job, node, study, records)
                study.jobs[name] = job
    fatal = loaded.mistakes + [
        m for error in attempts.errors for m in loaded.document.located(error)
    ]
    if fatal := fatal + rehearse(study, records, scratch):
        raise StudyError(fatal + study.mistakes)
    _hold_back(study, records)
    study.obsolete = _obsolete(study, records)
    study.report = _report_job(study)
    _group_small_jobs(study)


def _judge(job: Job, node: Node, study: StudyPlan, records: dict[str, Record | None]) -> None:
    if (record := records[job.name]) is None:
        job.reasons = ["it has no result yet"]
        return
    job.reasons = changes(record["recipe"], job.recipe) + study.folder.altered(record)
    due = [name for name in node.upstream if study.jobs[name].state != "current"]
    for table in node.tables:
        upstream = records[table.entry]
        if (
            table.entry not in due
            and upstream
            and values_of(upstream, table) != record.get("tables", {}).get(table)
        ):
            job.reasons.append(f"table {table} changed")
    if not job.reasons:
        job.state = "waiting" if due else "current"
        job.reasons = [f"only if {listed(due, 4)} comes out differently"] if due else []


def _hold_back(study: StudyPlan, records: dict[str, Record | None]) -> None:
    """Keep faulty data from replacing sound earlier tables, and block what rests on them."""
    tainted = {name for name, job in study.jobs.items() if job.state == "blocked"}
    for name, job in reversed(study.jobs.items()):
        if name in tainted:
            tainted.update(other for other in job.upstream if study.jobs[other].state != "current")
            if job.state != "blocked" and records[name]:
                job.state, job.reasons = "blocked", ["its new data have a mistake"]
    for job in study.jobs.values():
        if held := [name for name in job.upstream if study.jobs[name].state == "blocked"]:
            job.state, job.reasons = "blocked", [f"it reads {listed(held, 4)}"]


def _group_small_jobs(study: StudyPlan) -> None:
    """Number each small job by the large ones that it waits for, so that no groups form a cycle."""
    waits: dict[str, int] = {}
    for job in study.all_jobs:
        data = sum(
            (study.file.parent / name).stat().st_size for name in job.recipe.get("files", ())
        )
        model = job.recipe.get("entry", {}).get("model", "table")
        small = (
            job.shards == 1
            and data < SMALL_BYTES
            and model == "table"
            and job.section != "calibrations"
        )
        before = max((waits[name] for name in job.upstream), default=0)
        job.group = before if small else None
        waits[job.name] = before + (not small)


def _obsolete(study: StudyPlan, records: dict[str, Record | None]) -> list[Path]:
    """What reliab wrote for entries that the study no longer has. Other files are left alone."""
    folder = study.folder
    present = {(job.section, name) for name, job in study.jobs.items()}
    gone = [entry for entry in folder.recorded() if entry not in present]
    listed_files = {name for record in records.values() if record for name in record["files"]}
    found = [folder.record_path(*entry) for entry in gone]
    for path in folder.stored():
        owner = (path.parent.name, path.name.partition(".")[0])
        if folder.relative(path) not in listed_files and (owner not in present or "." in path.stem):
            try:
                if owner in gone or read_provenance(path).get("table") == path.stem:
                    found.append(path)
            except InputError:
                continue
    return found


def report_recipe(study: StudyPlan) -> dict[str, object]:
    templates = sorted((code.PACKAGE / "report" / "templates").iterdir())
    drawing_modules = [place.partition(":")[0] for place in FIGURES.values()]
    made_by = code.fingerprint(["reliab.pipeline.reporting", *drawing_modules])
    made_by["code_sha256"] = json_hash([made_by["code_sha256"], *map(file_hash, templates)])
    return {"study_sha256": hashlib.sha256(study.text.encode()).hexdigest(), **made_by}


def _report_job(study: StudyPlan) -> Job:
    job = Job(
        section="report", name="report", recipe=report_recipe(study), upstream=list(study.jobs)
    )
    record, states = (
        study.folder.record("report", "report"),
        {job.state for job in study.jobs.values()},
    )
    if "blocked" in states:
        job.state, job.reasons = "blocked", ["a table cannot be computed"]
    elif record is None:
        job.reasons = ["there is none yet"]
    elif states != {"current"} or study.obsolete or record.get("records") != study.record_hashes():
        job.reasons = ["its tables change"]
    elif record["recipe"].get("study_sha256") != job.recipe["study_sha256"]:
        job.reasons = ["the study's text changed"]
    else:
        job.reasons = changes(record["recipe"], job.recipe) + study.folder.altered(record)
        job.state = "stale" if job.reasons else "current"
    return job
