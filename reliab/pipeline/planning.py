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
from reliab.pipeline.plan import Plan, PlannedJob, StudyPlan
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
    loaded = study.project.loaded
    attempts = Attempts()
    records: dict[str, Record | None] = {}
    for name, node in loaded.nodes.items():
        if not all(other in study.jobs for other in (*node.upstream, *node.borrowed)):
            continue  # it rests on an entry with a mistake
        with attempts.at(node.section, name):
            recipe = study.project.recipe(node)
            job = PlannedJob(section=node.section, name=name, recipe=recipe, upstream=node.upstream)
            records[name] = study.folder.record(node.section, name)
            _judge(job, node, study, records)
            study.jobs[name] = job
    fatal = list(loaded.mistakes)
    for error in attempts.errors:
        fatal += loaded.document.located(error)
    fatal += rehearse(study, records, scratch)
    if fatal:
        raise StudyError(fatal + study.mistakes)
    _protect_earlier_tables(study, records)
    _block_readers_of_blocked(study)
    study.obsolete = _obsolete(study, records)
    study.report = _report_job(study)
    _group_small_jobs(study)


def _judge(
    job: PlannedJob, node: Node, study: StudyPlan, records: dict[str, Record | None]
) -> None:
    """Give the job its state, and the reasons for it."""
    if (record := records[job.name]) is None:
        job.reasons = ["it has no result yet"]
        return
    job.reasons = changes(record["recipe"], job.recipe) + study.folder.altered(record)
    outdated = [name for name in node.upstream if not study.jobs[name].is_current]
    read_before = record.get("tables", {})
    for table in node.tables:
        stored = None if table.entry in outdated else records[table.entry]
        if stored and values_of(stored, table) != read_before.get(table):
            job.reasons.append(f"table {table} changed")
    if job.reasons:
        job.state = "stale"
    elif outdated:
        job.state = "waiting"
        job.reasons = [f"only if {listed(outdated, 4)} comes out differently"]
    else:
        job.state = "current"


def _protect_earlier_tables(study: StudyPlan, records: dict[str, Record | None]) -> None:
    """New data that lead to a mistake further on must not replace the sound tables before it."""
    leads_to_mistake = {name for name, job in study.jobs.items() if job.state == "blocked"}
    for name, job in reversed(study.jobs.items()):  # each before those that it reads
        if name not in leads_to_mistake:
            continue
        leads_to_mistake.update(each for each in job.upstream if not study.jobs[each].is_current)
        if job.state != "blocked" and records[name]:
            job.block("its new data have a mistake")


def _block_readers_of_blocked(study: StudyPlan) -> None:
    for job in study.jobs.values():
        if blocked := [name for name in job.upstream if study.jobs[name].state == "blocked"]:
            job.block(f"it reads {listed(blocked, 4)}")


def _group_small_jobs(study: StudyPlan) -> None:
    """Number each small job by the large ones that it waits for, so that no groups form a cycle."""
    large_jobs_up_to: dict[str, int] = {}  # on the longest way to a job, itself included
    for job in study.all_jobs:
        large_before = max((large_jobs_up_to[name] for name in job.upstream), default=0)
        if _is_small(job, study):
            job.group = large_before
            large_jobs_up_to[job.name] = large_before
        else:
            large_jobs_up_to[job.name] = large_before + 1


def _is_small(job: PlannedJob, study: StudyPlan) -> bool:
    if job.shards > 1 or job.section == "calibrations":
        return False
    if job.section == "derived" and job.recipe["entry"]["model"] != "table":
        return False
    files = [study.file.parent / name for name in job.recipe.get("files", ())]
    return sum(file.stat().st_size for file in files) < SMALL_BYTES


def _obsolete(study: StudyPlan, records: dict[str, Record | None]) -> list[Path]:
    """What reliab wrote for entries that the study no longer has. Other files are left alone."""
    folder = study.folder
    present = {(job.section, name) for name, job in study.jobs.items()}
    gone = [entry for entry in folder.recorded() if entry not in present]
    recorded_files = {name for record in records.values() if record for name in record["files"]}
    found = [folder.record_path(*entry) for entry in gone]
    for path in folder.stored():
        name, _, side = path.stem.partition(".")
        owner = (path.parent.name, name)
        will_be_replaced = owner in present and not side
        if will_be_replaced or folder.relative(path) in recorded_files:
            continue
        if owner in gone or _is_ours(path):
            found.append(path)
    return found


def _is_ours(path: Path) -> bool:
    try:
        return bool(read_provenance(path).get("table") == path.stem)
    except InputError:
        return False


def report_recipe(study: StudyPlan) -> dict[str, object]:
    templates = sorted((code.PACKAGE / "report" / "templates").iterdir())
    drawing_modules = [place.partition(":")[0] for place in FIGURES.values()]
    made_by = code.fingerprint(["reliab.pipeline.reporting", *drawing_modules])
    made_by["code_sha256"] = json_hash([made_by["code_sha256"], *map(file_hash, templates)])
    return {"study_sha256": hashlib.sha256(study.text.encode()).hexdigest(), **made_by}


def _report_job(study: StudyPlan) -> PlannedJob:
    job = PlannedJob(
        section="report", name="report", recipe=report_recipe(study), upstream=list(study.jobs)
    )
    record = study.folder.record("report", "report")
    states = {each.state for each in study.jobs.values()}
    if "blocked" in states:
        job.block("a table cannot be computed")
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
