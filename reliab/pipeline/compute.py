"""Calling an entry's stage with all that it needs."""

from __future__ import annotations

import importlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from reliab.errors import at
from reliab.files.cache import keep, kept
from reliab.files.hashing import json_hash
from reliab.files.parsed import read_pieces
from reliab.files.sources import load_function
from reliab.stages.context import Context, Tables
from reliab.study.analyses import PythonLimitState
from reliab.study.entry import formula, found_in
from reliab.study.graph import Node
from reliab.study.inputs import Input
from reliab.subjects.registry import COLUMN_FACTS, TARGETS
from reliab.tables.building import joined


@dataclass(frozen=True, eq=False)
class Computation:
    """The stage sees only what the recipe records, so nothing else can change its result."""

    node: Node
    recipe: Mapping[str, Any]
    folder: Path  # of the study file
    cache: Path  # for an input's parsed files, and for shards

    @property
    def settings(self) -> str:
        """A hash of the recipe without its files."""
        return json_hash({**self.recipe, "files": None})

    def context(self, upstream: Mapping[str, Tables], **rest: Any) -> Context:
        entry, functions = self.node.entry, {}
        for _, stated in found_in(self.node.parts, PythonLimitState):
            with at("limit_state"):
                path = self.folder / stated.python
                functions[stated.python, stated.function] = load_function(
                    path, stated.python, stated.function
                )
        pieces = []
        if isinstance(entry, Input):
            pieces = read_pieces(
                entry, self.folder, self.recipe["files"], self.settings, self.cache
            )
        constants = {name: formula(source) for name, source in self.recipe["constants"].items()}
        seed = self.recipe["seed"] or 0
        return Context(
            self._declared(upstream),
            constants,
            self.node.borrowed,
            functions,
            pieces,
            seed,
            targets=TARGETS,
            column_facts=COLUMN_FACTS,
            **rest,
        )

    def _declared(self, upstream: Mapping[str, Tables]) -> dict[str, Tables]:
        """Only the tables that the entry names, since a change in no other makes it stale."""
        declared: dict[str, Tables] = {}
        for name in self.node.tables:
            side, tables = name.partition(".")[2], upstream[name.entry]
            # A side table that is not there is the stage's to refuse, naming those that are.
            declared.setdefault(name.entry, {}).update(
                {side: tables[side]} if side in tables else tables
            )
        return declared

    def shards(self, context: Context) -> int:
        """A stage that can split its work has ``shards(entry, context)`` beside its ``run``."""
        count = getattr(importlib.import_module(self.node.entry.module), "shards", None)
        return int(count(self.node.entry, context)) if count else 1

    def run(self, context: Context) -> Tables:
        """The stage's tables with its warnings: named, and labelled synthetic if any data are."""
        context = replace(context, warnings=list(self.recipe.get("warnings", ())))
        tables = importlib.import_module(self.node.entry.module).run(self.node.entry, context)
        if context.warnings and "" in tables:
            # Sorted, since they arise in the order of the study's keys, which must change nothing.
            notes = (*sorted(context.warnings), *tables[""].notes)
            tables[""] = replace(tables[""], notes=notes)
        read = [table for entry in context.upstream.values() for table in entry.values()]
        synthetic = getattr(self.node.entry, "synthetic", False) or any(
            t.facts.get("synthetic") for t in read
        )
        return {
            side: replace(
                table,
                name=self.node.name + "." * bool(side) + side,
                facts={**table.facts, "synthetic": True} if synthetic else table.facts,
            )
            for side, table in tables.items()
        }

    def shard(self, context: Context, index: int, count: int, version: str) -> Tables:
        """One shard's tables. They are kept, so that an interrupted run need not repeat them."""
        place = self.cache / json_hash([version, index, count])[:32]
        return (kept(place) or keep(place, [self.run(replace(context, shard=(index, count)))]))[0]

    def whole(self, context: Context, count: int, version: str) -> Tables:
        """The tables of all shards together, computing any that no other job has."""
        if count == 1:
            return self.run(context)
        shards = [self.shard(context, index, count, version) for index in range(count)]
        return {side: joined([shard[side] for shard in shards]) for side in shards[0]}
