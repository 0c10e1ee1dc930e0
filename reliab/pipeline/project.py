"""A study file in its folder, and the recipe of each of its entries.

A recipe holds all that an entry's tables depend on, except the tables that it reads. An entry
is computed again exactly when its recipe, or the values of one of those tables, has changed.
"""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

from reliab.errors import Attempts
from reliab.files import code, sources
from reliab.study.analyses import Analysis, PythonLimitState
from reliab.study.calibrations import Calibration
from reliab.study.entry import FileName, found_in
from reliab.study.graph import Node
from reliab.study.loading import Loaded, load_study
from reliab.study.warnings import unmet_arguments, warnings_of
from reliab.subjects.registry import KINDS

Recipe = dict[str, Any]


@dataclass(frozen=True, eq=False)
class Project:
    loaded: Loaded
    folder: Path  # from which the study's paths start

    @classmethod
    @lru_cache(maxsize=64)
    def of(cls, text: str, shown: str, folder: Path) -> Project:
        return cls(load_study(text, shown, KINDS), folder)

    def recipe(self, node: Node) -> Recipe:
        study = self.loaded.study
        attempts = Attempts()
        files: dict[str, str | None] = {}
        for key, pattern in found_in(node.entry, FileName):
            with attempts.at(*key):
                files |= sources.hashed(self.folder, pattern)
        attempts.finish()
        for _, pattern in found_in(list(node.borrowed.values()), FileName):
            files |= sources.hashed(self.folder, pattern)
        constants = node.constants(study, self._texts_naming_arguments(node))
        recipe = {
            "entry": node.entry.resolved(),
            "borrowed": {name: entry.resolved() for name, entry in node.borrowed.items()},
            "constants": {name: str(value) for name, value in constants.items()},
            "seed": study.seed if node.uses_seed else None,
            "files": files,
            **fingerprint(node),
        }
        if warnings := warnings_of(node, self.loaded.nodes, study) + self._of_arguments(node):
            recipe["warnings"] = warnings
        if isinstance(node.entry, Calibration) and len(node.entry.solve) > 1:
            recipe["row_order"] = list(node.entry.solve)  # of the side table of factors
        plain: Recipe = json.loads(json.dumps(recipe))  # as it comes back from a record
        return plain

    def _of_arguments(self, node: Node) -> list[str]:
        entry = node.entry
        if not isinstance(entry, Analysis) or not isinstance(entry.limit_state, PythonLimitState):
            return []
        script, function = self.folder / entry.limit_state.python, entry.limit_state.function
        return unmet_arguments(entry, sources.arguments_of(script, function), self.loaded.study)

    def _texts_naming_arguments(self, node: Node) -> Iterator[str]:
        """Text that holds the name of every argument of the entry's Python functions."""
        for _, stated in found_in(node.parts, PythonLimitState):
            script = self.folder / stated.python
            text = script.read_text(errors="replace") if script.is_file() else ""
            yield text
            if not re.search(rf"(?m)^def +{re.escape(stated.function)}\b", text):
                yield from self.loaded.study.constants  # it is made elsewhere, and may take any


def fingerprint(node: Node) -> dict[str, Any]:
    return code.fingerprint(
        [node.entry.module, type(node.entry).__module__, "reliab.pipeline.stage_call"]
    )
