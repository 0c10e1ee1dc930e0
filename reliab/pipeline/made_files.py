"""The raw files that another rule of the workflow makes."""

from __future__ import annotations

import glob
from dataclasses import dataclass
from pathlib import Path

from reliab.errors import InputError
from reliab.files.sources import is_glob
from reliab.pipeline.host import Host
from reliab.pipeline.spelling import Spelling


@dataclass(frozen=True)
class MadeFiles:
    host: Host
    spelling: Spelling

    def names(self, path: Path) -> list[str]:
        """The output that is, or holds, the files of a path or glob; none if no rule makes them."""
        ways = self.spelling.ways_to_name(path)
        if (linked := path.resolve()) != path:
            ways += self.spelling.ways_to_name(linked)
        for way in ways:
            if not self._is_glob(way) and self.host.makes(way):
                return [way]
        for way in ways:
            folders = [folder.as_posix() for folder in Path(way).parents]
            for folder in folders:
                if not is_glob(folder) and self.host.makes(folder, folder=True):
                    return [folder]
        return []

    def is_made(self, path: Path) -> bool:
        """For the plan. Snakemake cannot tell which files a glob will match, so that is refused."""
        if names := self.names(path):
            # Without its file or a way to it, Snakemake would drop the job and keep the old table.
            return Path(names[0]).exists() or self.host.can_make(names[0])
        for way in filter(self._is_glob, self.spelling.ways_to_name(path)):
            present = (Path(file).as_posix() for file in glob.iglob(way, recursive=True))
            if self.host.may_make_one_of(way) or any(map(self.host.can_make, present)):
                raise InputError(
                    f"a rule makes files that match '{way}', and they may not all be there in "
                    "time. Let one rule make their whole folder, with directory(), or join them "
                    "into one file. If it is not meant to make them, constrain its wildcards"
                )
        return False

    @staticmethod
    def _is_glob(way: str) -> bool:
        return is_glob(way) and not Path(way).is_file()
