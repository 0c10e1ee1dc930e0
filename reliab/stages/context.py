"""All that a stage may know besides its entry."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from reliab.calibration.targets import Target
from reliab.errors import InputError, suggest
from reliab.probability.expressions.tape import Expression
from reliab.study.entry import Entry
from reliab.tables.table import Table

#: What a stage returns: "" is the entry's table, and any other key names a side table.
Tables = dict[str, Table]
#: A rehearsal looks at no more rows than this.
REHEARSED_ROWS = 200_000


class NotKnownYet(Exception):
    """A rehearsal has met a setting whose value rests on rows that are still to be computed."""


@dataclass(frozen=True, eq=False)
class Context:
    """In a ``rehearsal`` a stage checks what it can, skips the costly work, and returns its tables
    with the right columns: as ``Table.unknown()``, or with placeholders marked ``pending``.
    """

    upstream: Mapping[str, Tables] = field(default_factory=dict)
    constants: Mapping[str, Expression] = field(default_factory=dict)
    borrowed: Mapping[str, Entry] = field(default_factory=dict)
    functions: Mapping[tuple[str, str], Callable[..., Any]] = field(default_factory=dict)
    pieces: Sequence[Tables] = ()  # for an input: its files, as read
    seed: int = 0
    targets: Mapping[str, Target] = field(default_factory=dict)
    column_facts: Mapping[str, str] = field(default_factory=dict)
    rehearsal: bool = False
    shard: tuple[int, int] = (0, 1)  # which, of how many
    warnings: list[str] = field(default_factory=list)  # they join the notes of the entry's table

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
        entry, _, side = name.partition(".")
        if side not in self.upstream[entry]:
            sides = [f"{entry}.{other}" if other else entry for other in self.upstream[entry]]
            raise InputError(f"'{entry}' has no side table '{side}'. {suggest(name, sides)}")
        return self.upstream[entry][side]
