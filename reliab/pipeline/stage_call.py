"""Calling an entry's stage with all that it needs."""

from __future__ import annotations

import importlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path
from types import ModuleType
from typing import Any

from reliab.errors import at
from reliab.files.cache import keep, kept
from reliab.files.hashing import json_hash
from reliab.files.parsed import read_parts
from reliab.files.paths import relative
from reliab.files.user_code import load_function, staying_put
from reliab.probability.expressions.operations import COMPARISONS
from reliab.probability.expressions.tape import Expression
from reliab.stages.context import Context, Shard, Tables
from reliab.stages.facts import WITHOUT_CODES
from reliab.study.entry import Entry
from reliab.study.graph import Node
from reliab.study.inputs import Input
from reliab.study.keys import formula, found_in
from reliab.subjects.registry import COLUMN_FACTS, TARGETS
from reliab.tables.building import joined
from reliab.tables.codes import codes_noticed
from reliab.tables.table import Table
lazy from reliab.pipeline.solvers.decks import Decks
lazy from reliab.pipeline.solvers.program import SolverProgram

StageFunction = Callable[[Entry, Context], Tables]


@dataclass(frozen=True, eq=False)
class StageCall:
    """The stage sees only what the recipe records, so nothing else can change its result."""

    node: Node
    recipe: Mapping[str, Any]
    folder: Path  # of the study file
    cache: Path  # for an input's parsed files, and for shards
    results: Path = Path()  # the study's, which keep the runs of solvers
    may_run_solvers: bool = False  # or only read the runs that are kept
    #: The user's Python files that the entry's code has imported, though it does not list them.
    _unhashed: set[Path] = field(default_factory=set)

    @property
    def stage(self) -> ModuleType:
        return importlib.import_module(self.node.entry.module)

    @property
    def settings(self) -> str:
        """A hash of the recipe without its files."""
        return json_hash({**self.recipe, "files": None})

    @cached_property
    def programs(self) -> dict[str, SolverProgram]:
        files, programs = self.recipe["files"], self.recipe.get("programs", {})
        return {
            solver.identity: SolverProgram(
                Decks(solver, self.folder, files, programs), self.results, self.may_run_solvers
            )
            for solver in self.node.solvers
        }

    @property
    def runs_used(self) -> dict[str, str | None]:
        """The folder of each run, with the hash of its record."""
        return dict(sorted(run for each in self.programs.values() for run in each.used.items()))

    @contextmanager
    def ending_solvers(self) -> Iterator[None]:
        try:
            yield
        finally:
            for program in self.programs.values():
                program.close()

    def context(self, upstream: Mapping[str, Tables]) -> Context:
        return Context(
            upstream=self._declared(upstream),
            constants={name: formula(text) for name, text in self.recipe["constants"].items()},
            borrowed=self.node.borrowed,
            functions=self._functions(),
            programs=self.programs,
            file_parts=self._file_parts(),
            seed=self.recipe["seed"] or 0,
            targets=TARGETS,
            column_facts=COLUMN_FACTS,
        )

    def shards(self, context: Context) -> int:
        """A stage that can split its work has ``shards`` and ``with_sides`` beside its ``run``."""
        count = getattr(self.stage, "shards", None)
        return int(count(self.node.entry, context)) if count else 1

    def run(self, context: Context, function: StageFunction | None = None) -> Tables:
        """The tables of the stage's ``run``, or of another function in its place.

        They get their names and the warnings, and are labelled synthetic if any data are.
        """
        context = replace(context, warnings=list(self.recipe.get("warnings", ())))
        true_columns = self._columns_without_codes(context)
        with (
            staying_put() if self.node.python_calls else nullcontext(),
            codes_noticed(meant={*true_columns, *self._numbers_compared()}) as doubts,
        ):
            tables = (function or self.stage.run)(self.node.entry, context)
        for doubt in doubts:
            context.warn(doubt)
        for file in self._unhashed:
            name = relative(file, self.folder.resolve())
            context.warn(
                f"{name} is imported, but is not under 'reads'. A change to it goes unseen, and "
                "another study's module of its name may be taken. List it"
            )
        # Sorted, since they arise in the order of the study's keys, which must change nothing.
        tables[""] = replace(tables[""], notes=(*sorted(context.warnings), *tables[""].notes))
        label: dict[str, Any] = {"synthetic": True} if self._is_synthetic(context) else {}
        if true_columns:
            label[WITHOUT_CODES] = true_columns
        return {
            side: replace(
                table,
                name=f"{self.node.name}.{side}" if side else self.node.name,
                facts={**table.facts, **label},
            )
            for side, table in tables.items()
        }

    def run_shard(self, context: Context, shard: Shard, version: str) -> Tables:
        """One shard's tables. They are kept, so that an interrupted run need not repeat them."""
        place = self.cache / json_hash([version, *shard])[:32]
        stored = kept(place)
        if stored is None:
            tables = self.run(replace(context, shard=shard))
            stored = keep(place, [tables])
        return stored[0]

    def run_all_shards(self, context: Context, count: int, version: str) -> Tables:
        """The tables of all shards together, computing any that no other job has."""
        if count == 1:
            return self.run(context)
        shards = [self.run_shard(context, Shard(i, count), version) for i in range(count)]
        tables = {side: joined([shard[side] for shard in shards]) for side in shards[0]}
        with_sides = self.run(context, partial(self.stage.with_sides, table=tables[""]))
        return with_sides | tables  # the main one of which has its warnings already

    def _declared(self, upstream: Mapping[str, Tables]) -> dict[str, Tables]:
        """Only the tables that the entry names, since a change in no other makes it stale."""
        declared: dict[str, Tables] = {}
        for name in self.node.tables:
            side = name.partition(".")[2]
            tables = upstream[name.entry]
            # A side table that is not there is the stage's to refuse, naming those that are.
            wanted = {side: tables[side]} if side in tables else tables
            declared.setdefault(name.entry, {}).update(wanted)
        return declared

    def _functions(self) -> dict[tuple[str, str], Callable[..., Any]]:
        functions = {}
        for call in self.node.python_calls:
            file, name = call.file_and_function
            with at(call.place), staying_put():
                functions[file, name] = load_function(
                    self.folder, file, name, self.recipe["files"], self._unhashed
                )
        return functions

    def _file_parts(self) -> list[Tables]:
        entry = self.node.entry
        if not isinstance(entry, Input):
            return []
        return read_parts(entry, self.folder, self.recipe["files"], self.settings, self.cache)

    def _columns_without_codes(self, context: Context) -> list[str]:
        """Those whose input has said that a value such as 999 is true."""
        entry = self.node.entry
        if isinstance(entry, Input):
            columns = {name for part in context.file_parts for name in part[""].columns}
            return entry.without_codes(sorted(columns))
        return sorted({n for t in tables_read(context) for n in t.facts.get(WITHOUT_CODES, ())})

    def _numbers_compared(self) -> set[float]:
        """An entry with ``gust > -999`` knows of that code."""
        return {
            abs(step.leaf)
            for _, expression in found_in(self.node.entry, Expression)
            if any(step.operation in COMPARISONS for step in expression.steps)
            for step in expression.steps
            if step.operation == "number"
        }

    def _is_synthetic(self, context: Context) -> bool:
        entry = self.node.entry
        if isinstance(entry, Input):
            return entry.synthetic
        return any(table.facts.get("synthetic") for table in tables_read(context))


def tables_read(context: Context) -> list[Table]:
    return [table for tables in context.upstream.values() for table in tables.values()]
