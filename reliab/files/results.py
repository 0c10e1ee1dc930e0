"""One study's folder of results, and the records that say what is in it.

An entry's record is written after its tables, and holds their hashes. So tables count as a
result only while they match a record: one that was half replaced or edited by hand does not.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from reliab.errors import listed
from reliab.files import paths
from reliab.files.artefacts import FORMAT_VERSION, check_version, open_table, write_table
from reliab.files.atomic import read_json, write_json
from reliab.files.hashing import file_hash
from reliab.files.runs import KeptRun
from reliab.study.schema import SECTIONS
from reliab.tables.table import Table

Record = dict[str, Any]


@dataclass(frozen=True)
class Folder:
    """``<results>/<study>``."""

    path: Path

    @property
    def scratch(self) -> Path:
        """What only speeds up later runs, and can be deleted at any time."""
        return self.path.parent / ".reliab" / "scratch" / self.path.name

    @property
    def report(self) -> Path:
        return self.path / "report.html"

    @property
    def origin(self) -> Path:
        """Says where the study file is, and which constants were set for the run."""
        return self.path / "records" / "study.json"

    @property
    def constants_set(self) -> dict[str, str]:
        return (read_json(self.origin) or {}).get("constants_set", {})

    @property
    def study_copy(self) -> Path:
        return self.path / "records" / "study.yaml"

    def table_path(self, section: str, name: str, side: str = "") -> Path:
        return self.path / section / f"{name}{'.' * bool(side)}{side}.parquet"

    def record_path(self, section: str, name: str) -> Path:
        return self.path / "records" / section / f"{name}.json"

    def record(self, section: str, name: str) -> Record | None:
        """None if it is missing or damaged."""
        path = self.record_path(section, name)
        record = read_json(path) or {}
        check_version(record, path)
        files = record.get("files")
        sound = isinstance(files, dict) and all(
            isinstance(f, dict) and "sha256" in f for f in files.values()
        )
        return record if sound and isinstance(record.get("recipe"), dict) else None

    def write_record(self, section: str, name: str, record: Mapping[str, Any]) -> None:
        write_json(self.record_path(section, name), {"format_version": FORMAT_VERSION, **record})

    def recorded(self) -> list[tuple[str, str]]:
        """The section and name of each entry that has a record."""
        return [
            (s, p.stem)
            for s in SECTIONS
            for p in sorted((self.path / "records" / s).glob("*.json"))
        ]

    def stored(self) -> list[Path]:
        """Every Parquet file in a section's folder."""
        return [path for s in SECTIONS for path in sorted((self.path / s).glob("*.parquet"))]

    def relative(self, path: Path) -> str:
        return paths.relative(path, self.path)

    def altered(self, record: Record) -> list[str]:
        """What is wrong with the record's files, and with the records of its solver's runs."""
        found = {name: file_hash(self.path / name) for name in record["files"]}
        problems = [
            f"{name} {'is missing' if digest is None else 'was changed after it was written'}"
            for name, digest in found.items()
            if digest != record["files"][name]["sha256"]
        ]
        runs = record.get("runs", {})
        if lost := [name for name in runs if KeptRun(self.path, name).digest != runs[name]]:
            problems.append(f"a run of its solver is missing or was made again: {listed(lost, 3)}")
        return problems

    def changed_since(self, report: Record) -> list[str]:
        """Those of the records that a report was made from which are no longer the same."""
        made_from = report.get("records", {})
        return [name for name, digest in made_from.items() if file_hash(self.path / name) != digest]

    def tables(self, record: Record) -> dict[str, Table]:
        return {
            info["side"]: open_table(self.path / name) for name, info in record["files"].items()
        }

    def store(
        self,
        section: str,
        name: str,
        tables: Mapping[str, Table],
        made_from: Mapping[str, Any],
        shards: int,
    ) -> None:
        """Write an entry's tables, remove those that it no longer has, and record them."""
        files = {}
        for side, table in tables.items():
            path = self.table_path(section, name, side)
            values = write_table(path, table, {"table": path.stem, "section": section, **made_from})
            info = {"side": side, "rows": len(table), "values_sha256": values}
            files[self.relative(path)] = {"sha256": file_hash(path), **info}
        for old in (self.record(section, name) or {"files": {}})["files"].keys() - files.keys():
            if (self.path / old).parent == self.path / section:
                (self.path / old).unlink(missing_ok=True)
        split = {"shards": shards} if shards > 1 else {}
        self.write_record(section, name, {**made_from, **split, "files": files})


def values_of(record: Record, table: str) -> str | None:
    """The hash of the values of one of a record's tables, named as a study names it."""
    side = table.partition(".")[2]
    return next((f["values_sha256"] for f in record["files"].values() if f["side"] == side), None)
