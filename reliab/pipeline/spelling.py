"""How the rules name files. Snakemake compares paths as text, and cannot take every name."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass
from pathlib import Path

from reliab.files.hashing import json_hash
from reliab.files.paths import relative

#: Snakemake takes these for a wildcard or a path variable.
_IN_NO_PATH = re.compile(r"[{}<>]")
#: On a cluster a wildcard's value is part of a list of pairs, and passes through two shells.
_IN_NO_WILDCARD = re.compile(r"""[{}<>$`'"\\,=\x00-\x1f]""")


def is_plain(name: str) -> bool:
    return not _IN_NO_WILDCARD.search(name)


@dataclass(frozen=True)
class Spelling:
    """A study whose files Snakemake cannot name has empty stand-ins for them in the workspace."""

    results: Path  # as the user wrote it
    workspace: Path

    def in_results(self, path: str) -> str:
        if not self._can_name_results:
            return self.in_workspace(path)
        return Path(os.path.normpath(self.results), path).as_posix()

    def in_workspace(self, path: str) -> str:
        return (self.workspace / path).as_posix()

    @property
    def _can_name_results(self) -> bool:
        return not _IN_NO_PATH.search(str(self.results))

    def stands_in(self, study: str) -> bool:
        return not (self._can_name_results and is_plain(study))

    def wildcard(self, study: str) -> str:
        """The value of ``{study}``."""
        return f".reliab/stand-ins/{json_hash(study)[:12]}" if self.stands_in(study) else study

    def table(self, study: str, section: str, name: str) -> str:
        """``name`` is an entry's, or a side table's as ``<entry>.<what>``."""
        if self.stands_in(study):
            name = name.partition(".")[0]
        return self.in_results(f"{self.wildcard(study)}/{section}/{name}.parquet")

    def report(self, study: str) -> str:
        return self.in_results(f"{self.wildcard(study)}/report.html")

    def shard(self, study: str, entry: str, number: int) -> str:
        return self.in_workspace(f"shards/{self.wildcard(study)}/{entry}.{number}")

    def solver_job(self, study: str, entry: str, number: int) -> str:
        return self.in_workspace(f"solver-jobs/{self.wildcard(study)}/{entry}.{number}")

    def ways_to_name(self, file: Path) -> list[str]:
        """A raw file from the working directory and in full; first in the manner of the results."""
        ways = [relative(file), file.as_posix()]
        if self.results.is_absolute():
            ways.reverse()
        return [way for way in ways if not _IN_NO_PATH.search(way)]
