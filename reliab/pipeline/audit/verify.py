"""Checking that stored results are what their records say, and follow from the present inputs."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from reliab.errors import InputError, listed
from reliab.files.artefacts import read_provenance
from reliab.files.hashing import values_hash
from reliab.files.results import Folder, Record, values_of
from reliab.files.runs import KeptRun
from reliab.pipeline.audit.stored import StoredEntry, project_of, records_of
from reliab.pipeline.reasons import CODE_PARTS, STUDY_PARTS, changes
from reliab.pipeline.stage_call import StageCall
from reliab.study.mistakes import StudyError
from reliab.tables.table import STRETCH, Table

#: Another processor or library may round differently. A larger relative difference is a fault.
ROUNDING = 1e-9
#: Other code may also search in another way, and stop elsewhere within the solver's tolerance.
SEARCHING = 1e-5
_MAY_BE_ZERO = ("beta", "alpha_", "difference", "check_difference", "penalty", "resistance_change")
_OF_THE_SEARCH = ("evaluations", "route")


@dataclass
class Verdict:
    problems: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    artefacts: int = 0
    inputs: int = 0
    recomputed: int = 0


def verify(
    folder: Folder, study: Path | None = None, *, inputs: bool = True, recompute: bool = False
) -> Verdict:
    verdict, records = Verdict(), records_of(folder)
    for name, (section, record) in records.items():
        verdict.problems += _entry(folder, f"{section}/{name}", record, records)
        verdict.artefacts += len(record["files"])
    for run in sorted({run for _, record in records.values() for run in record.get("runs", ())}):
        verdict.problems += [
            f"{run}/{name} is not as its run left it"
            for name in KeptRun(folder.path, run).altered()
        ]
    recorded = {name for _, record in records.values() for name in record["files"]}
    verdict.problems += [
        f"{n} has no record" for n in map(folder.relative, folder.stored()) if n not in recorded
    ]
    if report := folder.record("report", "report"):
        verdict.problems += folder.altered(report)
        verdict.artefacts += len(report["files"])
        changed = folder.changed_since(report)
        verdict.problems += [f"the report was not made from the present {name}" for name in changed]
    else:
        verdict.problems.append(
            "the report has no record, so the run did not finish or was not asked for it"
        )
    if inputs:
        try:
            _against_study(folder, study, records, verdict, recompute)
        except StudyError as error:
            verdict.problems += map(str, error.mistakes)
    return verdict


def _entry(
    folder: Folder, label: str, record: Record, records: dict[str, StoredEntry]
) -> Iterator[str]:
    if altered := folder.altered(record):
        yield from altered
        return
    tables = folder.tables(record)
    for name, info in record["files"].items():
        provenance = read_provenance(folder.path / name)
        if any(provenance.get(key) != record.get(key) for key in ("recipe", "tables")):
            yield f"{name} and its record disagree on what it was made from"
        if values_hash(tables[info["side"]]) != info["values_sha256"]:
            yield f"{name} does not hold the values that its record states"
    for table, digest in record["tables"].items():
        upstream = records.get(table.partition(".")[0])
        if upstream is None or values_of(upstream.record, table) != digest:
            yield f"{label} is out of date: table {table} has changed since, or is gone"


def _against_study(
    folder: Folder,
    file: Path | None,
    records: dict[str, StoredEntry],
    verdict: Verdict,
    recompute: bool,
) -> None:
    project, lost = project_of(folder, file)
    if lost:
        shown = os.path.normpath(lost)
        verdict.notes.append(
            f"{shown} is not there, so the stored copy was used. --study names its new place"
        )
    if were_set := folder.constants_set:
        values = listed(f"{name} = {value}" for name, value in were_set.items())
        verdict.notes.append(f"set for the run, in place of the study's values: {values}")
    if project.loaded.mistakes:
        raise StudyError(project.loaded.mistakes)
    verdict.problems += [
        f"'{n}' is no longer in the study" for n in records if n not in project.loaded.nodes
    ]
    for name, node in project.loaded.nodes.items():
        label = f"{node.section}/{name}"
        record = records[name].record if name in records else None
        try:
            recipe = project.recipe(node)
            if record is None:
                raise InputError("it has no result")
            verdict.inputs += len(recipe["files"])
            verdict.problems += [
                f"{label} is out of date: {c}"
                for c in changes(record["recipe"], recipe, STUDY_PARTS)
            ]
            if by_other_code := bool(changes(record["recipe"], recipe, CODE_PARTS)):
                verdict.notes.append(
                    "some tables were computed by other code or libraries than those installed"
                )
            if recompute and not verdict.problems:
                with tempfile.TemporaryDirectory() as scratch:
                    as_run = recipe | {"programs": record["recipe"].get("programs", {})}
                    call = StageCall(node, as_run, project.folder, Path(scratch), folder.path)
                    verdict.notes += _recomputed(call, folder, records, by_other_code)
                verdict.recomputed += len(record["files"])
        except InputError as error:
            verdict.problems.append(f"{label}: {error.message}")


def _recomputed(
    call: StageCall, folder: Folder, records: dict[str, StoredEntry], by_other_code: bool
) -> Iterator[str]:
    """Compute an entry from its stored inputs, and refuse any difference beyond rounding."""
    context = call.context({n: folder.tables(records[n].record) for n in call.node.upstream})
    fresh = call.run_all_shards(context, call.shards(context), "verify")
    for side, stored in folder.tables(records[call.node.name].record).items():
        if side not in fresh or len(fresh[side]) != len(stored):
            raise InputError(f"computed again, {stored.name} has other rows")
        if values_hash(fresh[side]) != values_hash(stored):
            is_searched = call.node.section in ("analyses", "systems", "calibrations")
            loosely = by_other_code and is_searched
            _compare(stored, fresh[side], loosely=loosely)
            how = "to five digits" if loosely else "to rounding"
            yield f"computed again, {stored.name} agrees {how}, though not to the last bit"


def _compare(stored: Table, fresh: Table, *, loosely: bool) -> None:
    for name in stored.columns:
        if loosely and name in _OF_THE_SEARCH:
            continue
        if name not in fresh.columns:
            raise InputError(f"computed again, {stored.name} has no column '{name}'")
        for old, new in zip(stored.batches(STRETCH), fresh.batches(STRETCH), strict=True):
            if stored.is_numeric(name) and fresh.is_numeric(name):
                a, b = old.numbers(name, missing=True), new.numbers(name, missing=True)
                floor = (SEARCHING if loosely else 1e-12) * name.startswith(_MAY_BE_ZERO)
                same = np.isclose(a, b, SEARCHING if loosely else ROUNDING, floor, equal_nan=True)
            else:
                a, b = old.texts(name), new.texts(name)
                same = a == b
            if not same.all():
                row = int(np.argmin(same))
                raise InputError(
                    f"computed again, '{name}' is {b[row]}, not {a[row]}, in {old.place(row)}"
                )
