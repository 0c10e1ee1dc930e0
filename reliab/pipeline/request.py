"""What a run is asked for."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from reliab.study.mistakes import Mistake, StudyError


@dataclass(frozen=True)
class Request:
    files: Sequence[Path]
    results: Path
    #: Values in place of the studies' own, as expressions.
    constants: Mapping[str, str] = field(default_factory=dict)
    #: The studies that were given in memory, by the file that each stands for.
    texts: Mapping[Path, str] = field(default_factory=dict)

    @property
    def names(self) -> list[str]:
        """The folder of results for each study file, which no two may share."""
        seen: dict[str, Path] = {}
        for file in self.files:
            name = file.stem
            if name.startswith(".") or not name.strip(" .") or name == "index.html":
                message = "this name cannot name a folder of results. Rename it"
                raise StudyError([Mistake(str(file), 0, (), message)])
            if (other := seen.setdefault(name.casefold(), file)) is not file:
                message = f"its results would go to the same folder as those of {other}. Rename one"
                raise StudyError([Mistake(str(file), 0, (), message)])
        return [file.stem for file in self.files]
