"""A study file in its folder, and the recipe of each of its entries.

A recipe holds all that an entry's tables depend on, except the tables that it reads. An entry
is computed again exactly when its recipe, or the values of one of those tables, has changed.
"""

from __future__ import annotations

import json
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

from reliab.errors import Attempts
from reliab.files import code, sources
from reliab.files.formats import FORMATS
from reliab.stages.models import MODELS
from reliab.study.analyses import PythonLimitState
from reliab.study.entry import FileName, found_in
from reliab.study.graph import Node
from reliab.study.loading import Loaded, load_study

KINDS = {"format": FORMATS, "model": MODELS}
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
        study, attempts, files = self.loaded.study, Attempts(), dict[str, str | None]()
        for key, pattern in found_in(node.entry, FileName):
            with attempts.at(*key):
                files |= sources.hashed(self.folder, pattern)
        attempts.finish()
        for _, pattern in found_in(list(node.borrowed.values()), FileName):
            files |= sources.hashed(self.folder, pattern)
        scripts = [
            self.folder / found.python for _, found in found_in(node.parts, PythonLimitState)
        ]
        texts = [script.read_text(errors="replace") for script in scripts if script.is_file()]
        recipe = {
            "entry": node.entry.resolved(),
            "borrowed": {name: entry.resolved() for name, entry in node.borrowed.items()},
            "constants": {name: str(value) for name, value in node.constants(study, texts).items()},
            "seed": study.seed if node.uses_seed else None,
            "files": files,
            **fingerprint(node),
        }
        plain: Recipe = json.loads(json.dumps(recipe))  # as it comes back from a record
        return plain


def fingerprint(node: Node) -> dict[str, Any]:
    return code.fingerprint(
        [node.entry.module, type(node.entry).__module__, "reliab.pipeline.compute"]
    )
