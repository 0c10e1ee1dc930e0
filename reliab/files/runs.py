"""A solver's run as it is kept: its folder, with a record that is written last."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from reliab.files.artefacts import FORMAT_VERSION, check_version
from reliab.files.atomic import read_json, write_json
from reliab.files.hashing import file_hash
from reliab.files.run_files import RECORD


@dataclass(frozen=True)
class KeptRun:
    results: Path  # the study's
    name: str  # the folder, from there

    @classmethod
    def of(cls, results: Path, key: str) -> KeptRun:
        return cls(results, f"runs/{key}")

    @property
    def path(self) -> Path:
        return self.results / self.name

    @property
    def digest(self) -> str | None:
        """Of the record, and so of all the files."""
        return file_hash(self.path / RECORD)

    def record(self) -> dict[str, Any] | None:
        """None unless the run came to an end."""
        record = read_json(self.path / RECORD) or {}
        check_version(record, self.path / RECORD)
        return record if isinstance(record.get("files"), dict) else None

    def write_record(self, record: Mapping[str, Any]) -> None:
        paths = sorted(path for path in self.path.rglob("*") if path.is_file())
        files = {path.relative_to(self.path).as_posix(): file_hash(path) for path in paths}
        files.pop(RECORD, None)
        write_json(self.path / RECORD, {"format_version": FORMAT_VERSION, **record, "files": files})

    def altered(self, names: Iterable[str] | None = None) -> list[str]:
        """Those of its files, or of the named ones, that are not as the run left them."""
        files = (self.record() or {}).get("files", {})
        wanted = files if names is None else names
        return [name for name in wanted if file_hash(self.path / name) != files.get(name)]
