"""A quick look at stored tables: whether they were edited, or their study or data have moved on."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress

from reliab.errors import InputError, listed
from reliab.files.results import Folder, values_of
from reliab.pipeline.audit.stored import StoredEntry, project_of, records_of
from reliab.pipeline.project import Project, Recipe
from reliab.pipeline.reasons import STUDY_PARTS, changes
from reliab.study.graph import Node
from reliab.study.mistakes import StudyError


def doubts_of_entry(folder: Folder, name: str) -> list[str]:
    records = records_of(folder)
    if name not in records:
        return []
    section, record = records[name]
    found = folder.altered(record)
    if reason := _outdated(records, _project(folder), [name]).get(name):
        found.append(f"{section}/{name} is out of date: {reason}")
    return found


def doubts_of_study(folder: Folder, text: str | None = None) -> list[str]:
    """``text`` is the study as it is now, if no file holds it."""
    records, project = records_of(folder), _project(folder, text)
    found = [problem for _, record in records.values() for problem in folder.altered(record)]
    by_reason: dict[str, list[str]] = {}
    for name, reason in _outdated(records, project, list(records)).items():
        by_reason.setdefault(reason, []).append(name)
    found += [f"out of date: {listed(names)}, since {why}" for why, names in by_reason.items()]
    if project and (missing := [name for name in project.loaded.nodes if name not in records]):
        found.append(f"not computed: {listed(missing)}")
    report = folder.record("report", "report")
    if not found and (report is None or folder.changed_since(report)):
        found.append("the last run did not make the report, as it failed or was not asked to")
    return found


def _project(folder: Folder, text: str | None = None) -> Project | None:
    """None for an archive without its study; ``verify`` gives the full account."""
    with suppress(StudyError):
        return project_of(folder, text=text)[0]
    return None


def _outdated(
    records: Mapping[str, StoredEntry], project: Project | None, names: list[str]
) -> dict[str, str]:
    """For each of these entries that is out of date, the first reason in it or behind it."""
    reasons: dict[str, str] = {}

    def reason_of(name: str) -> str:
        if name not in reasons:
            reasons[name] = ""  # ends any cycle in records that were edited
            read = [table.partition(".")[0] for table in records[name].record["tables"]]
            behind = (reason_of(other) for other in read if other in records)
            own = _own_reasons(name, records, project)
            reasons[name] = next(own, "") or next(filter(None, behind), "")
        return reasons[name]

    return {name: reason for name in names if (reason := reason_of(name))}


def _own_reasons(
    name: str, records: Mapping[str, StoredEntry], project: Project | None
) -> Iterator[str]:
    record = records[name].record
    if project and name in project.loaded.nodes:
        yield from _changes(record["recipe"], project, project.loaded.nodes[name])
    elif project:
        yield "the study no longer has it, or has a mistake in it"
    for table, digest in record["tables"].items():
        upstream = records.get(table.partition(".")[0])
        if upstream is None or values_of(upstream.record, table) != digest:
            yield f"table {table} changed"


def _changes(stored: Recipe, project: Project, node: Node) -> list[str]:
    try:
        return changes(stored, project.recipe(node), STUDY_PARTS)
    except InputError:  # an archive without its files, of which only the study can be compared
        constants = project.loaded.study.constants
        now = project.recipe(node, absent=node.files)
        now["constants"] = {k: str(constants[k]) for k in stored["constants"] if k in constants}
        return changes(stored, now | {"files": stored["files"]}, STUDY_PARTS)
