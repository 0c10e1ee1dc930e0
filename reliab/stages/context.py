"""All that a stage may know besides its entry."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from reliab.calibration.targets import Target
from reliab.errors import InputError, suggest
from reliab.probability.expressions.tape import Expression
from reliab.stages.programs import Program
from reliab.study.entry import Entry
from reliab.tables.table import ONE_CASE, Table
lazy from reliab.learning.campaign import Campaign

#: What a stage returns: "" is the entry's table, and any other key names a side table.
Tables = dict[str, Table]


class Shard(NamedTuple):
    """One of the jobs between which a large entry's cases are split."""

    number: int = 0
    out_of: int = 1


@dataclass(frozen=True, eq=False)
class Context:
    upstream: Mapping[str, Tables] = field(default_factory=dict)  # by entry
    constants: Mapping[str, Expression] = field(default_factory=dict)  # the study's
    #: The entries whose definitions this one uses, such as a calibration's analysis.
    borrowed: Mapping[str, Entry] = field(default_factory=dict)
    #: The user's Python functions, by file and name.
    functions: Mapping[tuple[str, str], Callable[..., Any]] = field(default_factory=dict)
    #: The user's solvers, by identity; and the runs of each, which all of an entry's parts share.
    programs: Mapping[str, Program] = field(default_factory=dict)
    campaigns: dict[str, Campaign] = field(default_factory=dict)
    #: For an input: its files as they were read, a long one in several parts.
    file_parts: Sequence[Tables] = ()
    seed: int = 0
    shard: Shard = field(default_factory=Shard)
    #: What the subjects have registered.
    targets: Mapping[str, Target] = field(default_factory=dict)
    column_facts: Mapping[str, str] = field(default_factory=dict)
    #: The cases of a model that names no table.
    lone_case: Table = ONE_CASE
    most_rows: float = math.inf  # that a rehearsal looks at
    #: They join the notes of the entry's table.
    warnings: list[str] = field(default_factory=list)

    @cached_property
    def built_in(self) -> dict[str, float]:
        """The values that an expression may name without defining them."""
        return {"pi": math.pi} | {name: target.beta for name, target in self.targets.items()}

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)

    def quiet(self) -> Context:
        """For work whose warnings are given elsewhere, such as binding a borrowed analysis."""
        return replace(self, warnings=[])

    def table(self, name: str) -> Table:
        """A table by the name that the entry uses for it."""
        return self.table_of_results(name).settled()

    def table_of_results(self, name: str) -> Table:
        """The same, but a rehearsal keeps its rows, with placeholders for the results."""
        entry, _, side = name.partition(".")
        if side not in self.upstream[entry]:
            sides = [f"{entry}.{other}" if other else entry for other in self.upstream[entry]]
            raise InputError(f"'{entry}' has no side table '{side}'. {suggest(name, sides)}")
        return self.upstream[entry][side]
