"""Tracing a table back to its raw files, from the provenance in the Parquet files alone."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import yaml

from reliab.errors import counted
from reliab.files.artefacts import open_table, read_provenance
from reliab.files.hashing import file_hash, values_hash
from reliab.files.results import Folder
from reliab.files.runs import KeptRun
from reliab.probability.functions import point_in_words


def explain(path: Path) -> Iterator[str]:
    """The table, then each table that it rests on, once."""
    folder = Folder(path.absolute().parent.parent)
    stored = {file.stem: file for file in folder.stored()}
    waiting: list[tuple[str, Path | None, str | None]] = [(path.stem, path, None)]
    seen = set()
    runs_listed = set[str]()
    while waiting:
        name, file, expected = waiting.pop(0)
        if name in seen:
            continue
        seen.add(name)
        if file is None:
            yield from (f"{name}", "  WARNING: this table is not in the folder", "")
            continue
        provenance, table = read_provenance(file), open_table(file)
        yield f"{provenance['section']}/{file.name}  ({counted(len(table), 'row')})"
        record = folder.record(provenance["section"], name.partition(".")[0])
        recorded = record["files"].get(folder.relative(file.absolute()), {}) if record else {}
        if record and recorded.get("sha256") != file_hash(file):
            yield "  WARNING: this file was changed after it was written"
        if expected and values_hash(table) != expected:
            yield "  WARNING: its values have changed since the tables above were computed"
        for key, value in facts(provenance, file).items():
            first, *rest = str(value).split("\n")
            yield f"  {key + ':':<13} {first}"
            yield from (f"{'':16}{line}" for line in rest)
        runs = {k: v for k, v in provenance.get("runs", {}).items() if k not in runs_listed}
        runs_listed.update(runs)
        for run, digest in runs.items():
            yield from _run(KeptRun(folder.path, run), digest)
        yield ""
        waiting += [
            (other, stored.get(other), digest) for other, digest in provenance["tables"].items()
        ]


def _run(run: KeptRun, digest: str) -> Iterator[str]:
    if (record := run.record()) is None or run.digest != digest:
        yield f"  WARNING: {run.name} is missing, or was made again"
        return
    ending = "timed out" if record["timed_out"] else f"exit status {record['exit_status']}"
    yield f"  {'run:':<13} {run.name}  {ending}  {point_in_words(record['given'])}"
    yield from (f"  WARNING: {run.name}/{name} is not as its run left it" for name in run.altered())


def facts(provenance: Mapping[str, Any], file: Path) -> dict[str, Any]:
    """A table's provenance as labelled text."""
    recipe = provenance["recipe"]
    found = {
        "sha256": file_hash(file),
        "synthetic": "rests on synthetic data" if provenance["facts"].get("synthetic") else "",
        "entry": _as_yaml(recipe["entry"]),
        **{f"uses {name}": _as_yaml(entry) for name, entry in recipe["borrowed"].items()},
        "constants": ", ".join(f"{name} = {value}" for name, value in recipe["constants"].items()),
        "set for run": ", ".join(provenance.get("constants_set", ())),
        "seed": "not used" if recipe["seed"] is None else recipe["seed"],
        **{
            f"reads {name}": f"values sha256 {digest}"
            for name, digest in provenance["tables"].items()
        },
        **{f"raw file {name}": f"sha256 {digest}" for name, digest in recipe["files"].items()},
        **{f"program {k}": f"sha256 {v}" for k, v in recipe.get("programs", {}).items()},
        **dict(map(_detected, provenance["detected"].items())),
        "notes": "\n".join(provenance["notes"]),
        "code": f"reliab {provenance['reliab']}, sha256 {recipe['code_sha256']}",
        "libraries": ", ".join(
            f"{k} {v}" for k, v in {"Python": provenance["python"], **recipe["packages"]}.items()
        ),
    }
    return {key: value for key, value in found.items() if value != ""}


def _detected(item: tuple[str, Any]) -> tuple[str, Any]:
    """How a file was read, or what a join matched on."""
    name, how = item
    if not isinstance(how, dict):
        return name, how
    return f"detected in {name}", ", ".join(f"{k} {v!r}" for k, v in how.items())


def _as_yaml(entry: Mapping[str, Any]) -> str:
    def tidy(value: Any) -> Any:
        if isinstance(value, dict):
            return {
                k: tidy(v)
                for k, v in value.items()
                if v not in ("", [], None) and (v != {} or len(value) == 1)
            }
        return [tidy(item) for item in value] if isinstance(value, list) else value

    text = yaml.safe_dump(
        tidy(dict(entry)), sort_keys=False, default_flow_style=None, allow_unicode=True, width=200
    )
    return text.strip()
