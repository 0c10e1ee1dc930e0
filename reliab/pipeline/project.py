"""A study file in its folder, and the recipe of each of its entries.

A recipe holds all that an entry's tables depend on, except the tables that it reads. An entry
is computed again exactly when its recipe, or the values of one of those tables, has changed.
"""

from __future__ import annotations

import json
import re
import threading
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

from reliab.errors import Attempts
from reliab.files import code, sources, user_code
from reliab.pipeline.solvers import finding
from reliab.study.analyses import Analysis
from reliab.study.calibrations import Calibration
from reliab.study.graph import Node
from reliab.study.keys import CallsPython, FileName, Keys, found_in
from reliab.study.loading import Loaded, load_study
from reliab.study.solvers import Solver
from reliab.study.warnings import misspelt_arguments, unmet_arguments, warnings_of
from reliab.subjects.registry import KINDS

Recipe = dict[str, Any]
#: Loading a study builds classes of keys, which no other thread may use half built.
_ONE_AT_A_TIME = threading.Lock()


@dataclass(frozen=True, eq=False)
class Project:
    loaded: Loaded
    folder: Path  # from which the study's paths start

    @classmethod
    def of(
        cls, text: str, shown: str, folder: Path, constants: Mapping[str, str] | None = None
    ) -> Project:
        with _ONE_AT_A_TIME:
            return cls(_loaded(text, shown, tuple((constants or {}).items())), folder)

    def recipe(self, node: Node, absent: Collection[str] = ()) -> Recipe:
        """``absent`` are the entry's paths whose files are still to be made, and are left out."""
        study = self.loaded.study
        attempts = Attempts()
        files: dict[str, str | None] = {}
        for key, pattern in found_in(node.entry, FileName):
            with attempts.at(*key):
                files |= {} if pattern in absent else sources.hashed(self.folder, pattern)
        attempts.finish()
        for _, pattern in found_in(list(node.borrowed.values()), FileName):
            files |= {} if pattern in absent else sources.hashed(self.folder, pattern)
        constants = node.constants(study, self._texts_naming_arguments(node))
        recipe = {
            "entry": node.entry.resolved(),
            "borrowed": {name: entry.resolved() for name, entry in node.borrowed.items()},
            "constants": {name: str(value) for name, value in constants.items()},
            "seed": study.seed if node.uses_seed else None,
            "files": files,
            **fingerprint(node),
        }
        if programs := self._programs(node):
            recipe["programs"] = programs
        warnings = warnings_of(node, self.loaded.nodes, study, self._names_taken)
        warnings += self._argument_warnings(node)
        if warnings:
            recipe["warnings"] = warnings
        if isinstance(node.entry, Calibration) and len(node.entry.solve) > 1:
            recipe["row_order"] = list(node.entry.solve)  # of the side table of factors
        plain: Recipe = json.loads(json.dumps(recipe))  # as it comes back from a record
        return plain

    def _programs(self, node: Node) -> dict[str, str | None]:
        of_each = (finding.programs_of(solver, self.folder) for solver in node.solvers)
        return {word: digest for programs in of_each for word, digest in programs.items()}

    def _arguments(self, call: CallsPython) -> dict[str, bool]:
        file, function = call.file_and_function
        return user_code.arguments_of(self.folder / file, function)

    def _names_taken(self, node: Node) -> list[str]:
        of_functions = [name for call in node.python_calls for name in self._arguments(call)]
        return of_functions + self._given_to_solvers(node)

    def _given_to_solvers(self, node: Node) -> list[str]:
        return [name for each in node.solvers for name in finding.names_taken(each, self.folder)]

    def _argument_warnings(self, node: Node) -> list[str]:
        entry, study = node.entry, self.loaded.study
        found = []
        of_functions = [self._arguments(call) for _, call in found_in(entry, CallsPython)]
        of_solvers = [finding.names_taken(each, self.folder) for _, each in found_in(entry, Solver)]
        for arguments in (*of_functions, *of_solvers):
            if isinstance(entry, Analysis):
                found += unmet_arguments(entry, arguments, study)
            else:
                found += misspelt_arguments(arguments, study.constants)
        return found

    def _texts_naming_arguments(self, node: Node) -> Iterator[str]:
        """Text that holds the name of every argument of the entry's functions and solvers."""
        yield from self._given_to_solvers(node)
        for call in node.python_calls:
            file, function = call.file_and_function
            text = user_code.python_text(self.folder / file)
            yield text
            if not re.search(rf"(?m)^def +{re.escape(function)}\b", text):
                yield from self.loaded.study.constants  # it is made elsewhere, and may take any


@lru_cache(maxsize=64)
def _loaded(text: str, shown: str, constants: tuple[tuple[str, str], ...]) -> Loaded:
    loaded = load_study(text, shown, KINDS, dict(constants))
    Keys.build_all()
    return loaded


def fingerprint(node: Node) -> dict[str, Any]:
    return code.fingerprint(
        [node.entry.module, type(node.entry).__module__, "reliab.pipeline.stage_call"]
    )
