"""Making the plan: comparing each entry's recipe with the record of its stored tables."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Callable, Sequence
from pathlib import Path

from reliab.errors import Attempts, InputError, listed
from reliab.files import code
from reliab.files.artefacts import read_provenance
from reliab.files.bundled import PACKAGE
from reliab.files.hashing import file_hash, json_hash
from reliab.files.results import Record, values_of
from reliab.files.sources import is_glob, is_there, study_text
from reliab.pipeline.groups import group_small_jobs
from reliab.pipeline.plan import Plan, PlannedJob, StudyPlan
from reliab.pipeline.reasons import changes
from reliab.pipeline.rehearsal import rehearse
from reliab.pipeline.request import Request
from reliab.pipeline.solver_jobs import plan_solvers
from reliab.study.graph import Node
from reliab.study.mistakes import Mistake, StudyError
from reliab.study.overrides import refuse_idle
from reliab.study.schema import SECTIONS
from reliab.subjects.registry import FIGURES

#: Whether a rule of the workflow makes the files of a path or a glob.
IsMade = Callable[[Path], bool]


def make_plan(request: Request, scratch: Path | None = None, is_made: IsMade | None = None) -> Plan:
    """Raises StudyError with the mistakes of all the studies. Writes only to ``scratch``.

    Without ``scratch``, parsed files are kept beside the results for the run to use.
    """
    results = Path(os.path.abspath(request.results))
    code.recall(results)
    studies, mistakes = [], list[Mistake]()
    for file, name in zip(request.files, request.names, strict=True):
        try:
            study = _unplanned(request, file, results / name)
            own_scratch = scratch / name if scratch else study.folder.scratch
            _plan_study(study, own_scratch, _made_elsewhere(study, request.names, is_made))
            studies.append(study)
        except StudyError as error:
            mistakes += error.mistakes
    if mistakes:
        raise StudyError([*mistakes, *(m for study in studies for m in study.mistakes)])
    _check_constants(request, studies)
    return Plan(results=results, studies=studies)


def outdated_now(planned: StudyPlan) -> list[str]:
    """The entries, and the report, that do not follow from the study's files as they are now."""
    study = planned.model_copy(update={"jobs": {}})
    try:
        if not study.in_memory:
            study.text = study_text(study.file, study.shown)
        records, mistakes = _judge_entries(study, lambda path: False)
    except StudyError:
        return ["report"]
    lost = [name for name in planned.jobs if name not in study.jobs] if mistakes else []
    study.obsolete = [] if mistakes else _obsolete(study, records)
    study.report = _report_job(study)
    return [*lost, *(job.name for job in study.all_jobs if not job.is_current)]


def _unplanned(request: Request, file: Path, results: Path) -> StudyPlan:
    in_memory = file in request.texts
    study = StudyPlan(
        file=Path(os.path.abspath(file)),
        shown=str(file),
        text=request.texts[file] if in_memory else study_text(file, str(file)),
        in_memory=in_memory,
        results=results,
    )
    if request.constants:
        own = study.project.loaded.study.constants
        study.constants = {name: text for name, text in request.constants.items() if name in own}
    return study


def _check_constants(request: Request, studies: Sequence[StudyPlan]) -> None:
    jobs = [job for study in studies for job in study.jobs.values()]
    used = {name for job in jobs for name in job.recipe["constants"]}
    for name in request.constants:
        refuse_idle(name, [study.project.loaded.study for study in studies], used)


def _made_elsewhere(study: StudyPlan, names: Sequence[str], is_made: IsMade | None) -> IsMade:
    """By a rule of the user's, or as a table of another study in the run."""

    def made(path: Path) -> bool:
        if path.is_relative_to(study.results):
            return False
        other_results = [study.results.with_name(name) for name in names]
        in_section = path.parent.name in SECTIONS and path.parent.parent in other_results
        if in_section and path.suffix == ".parquet" and not is_glob(path.name):
            return True
        return is_made is not None and is_made(path)

    return made


def _plan_study(study: StudyPlan, scratch: Path, is_made: IsMade) -> None:
    records, fatal = _judge_entries(study, is_made)
    fatal += plan_solvers(study)
    fatal += rehearse(study, records, scratch)
    if fatal:
        raise StudyError(fatal + study.mistakes)
    _protect_earlier_tables(study, records)
    _block_readers_of_blocked(study)
    study.obsolete = _obsolete(study, records)
    study.report = _report_job(study)
    group_small_jobs(study)


def _judge_entries(
    study: StudyPlan, is_made: IsMade
) -> tuple[dict[str, Record | None], list[Mistake]]:
    """Give the study its jobs. Return their stored records, and the mistakes met."""
    loaded = study.project.loaded
    attempts = Attempts()
    records: dict[str, Record | None] = {}
    for name, node in loaded.nodes.items():
        if not all(other in study.jobs for other in (*node.upstream, *node.borrowed)):
            continue  # it rests on an entry with a mistake
        with attempts.at(node.section, name):
            records[name] = study.folder.record(node.section, name)
            job = _job(node, study, records[name], is_made)
            _judge(job, node, study, records)
            study.jobs[name] = job
    found = [mistake for error in attempts.errors for mistake in loaded.document.located(error)]
    return records, [*loaded.mistakes, *found]


def _job(node: Node, study: StudyPlan, record: Record | None, is_made: IsMade) -> PlannedJob:
    awaited = [path for path in node.files if is_made(study.locate(path))]
    absent = [path for path in awaited if not is_there(study.file.parent, path)]
    recipe = study.project.recipe(node, absent)
    job = PlannedJob(
        section=node.section, name=node.name, recipe=recipe, upstream=node.upstream, awaited=awaited
    )
    if record:
        job.shards = record.get("shards", 1)
        job.sides = [side for file in record["files"].values() if (side := file.get("side"))]
    if record and "programs" in recipe:  # results stay current on a machine without the solver
        stored = record["recipe"].get("programs", {})
        job.recipe["programs"] = {k: v or stored.get(k) for k, v in recipe["programs"].items()}
    if record and absent:
        job.recipe["files"] = _cleared_away(record, study) | recipe["files"]
    return job


def _cleared_away(record: Record, study: StudyPlan) -> dict[str, str | None]:
    """A made file that is gone stands as it was, unless another entry has read it differently."""
    files = dict(record["recipe"]["files"])
    for entry in study.folder.recorded():
        other = study.folder.record(*entry)
        read_there = other["recipe"]["files"] if other else {}
        for name in files.keys() & read_there.keys():
            if read_there[name] != record["recipe"]["files"][name]:
                files[name] = None
    return files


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
    templates = sorted((PACKAGE / "report" / "templates").iterdir())
    drawing_modules = [place.partition(":")[0] for place in FIGURES.values()]
    made_by = code.fingerprint(["reliab.pipeline.reporting", *drawing_modules])
    made_by["code_sha256"] = json_hash([made_by["code_sha256"], *map(file_hash, templates)])
    text_hash = hashlib.sha256(study.text.encode()).hexdigest()
    return {"study_sha256": text_hash, **study.how_given, **made_by}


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
    elif any(record["recipe"].get(k) != job.recipe.get(k) for k in ("in_memory", "constants_set")):
        job.reasons = ["the study is given in another way, or with other constants set"]
    else:
        job.reasons = changes(record["recipe"], job.recipe) + study.folder.altered(record)
        job.state = "stale" if job.reasons else "current"
    return job
