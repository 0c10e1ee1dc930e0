"""A system bound to its components: a block diagram for each group."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from reliab.errors import InputError, at
from reliab.probability.arrays import Array
from reliab.stages.analyses.bound import BoundAnalysis
from reliab.stages.analyses.cases import Cases
from reliab.stages.binding.rows import shared_within
from reliab.stages.binding.scope import Scope
from reliab.stages.columns import labels
from reliab.stages.context import Context
from reliab.stages.doubts import warn_of_labels
from reliab.stages.systems.components import Components, distinct, gather
from reliab.study.analyses import Analysis
from reliab.study.entry import Entry
from reliab.study.systems import System, with_counts
from reliab.systems.structure import Gate, diagram, pushover
from reliab.tables.grouping import grouped
from reliab.tables.table import Table


@dataclass(frozen=True, eq=False)
class Diagram:
    """One group's gate, over the components in ``rows``."""

    gate: Gate
    rows: Array
    ids: list[str]


@dataclass(frozen=True, eq=False)
class BoundSystem:
    entry: System
    components: Components
    scope: Scope  # with a row for each group
    diagrams: list[Diagram]

    @classmethod
    def of(cls, entry: System, reader: Entry, context: Context) -> BoundSystem:
        """``reader`` is the entry that is being computed: the system, or a calibration of it."""
        components = gather(entry, reader, context)
        rows = components.labels
        groups = grouped(rows, entry.by)
        warn_of_labels(rows, groups, context)
        of_groups = shared_within(rows, groups, rows.columns)
        scope = Scope(context, replace(of_groups, parent=None, name="groups"), passed_over=rows)
        diagrams = []
        for group, members in enumerate(groups.members()):
            of_group = replace(scope, table=of_groups.take(slice(group, group + 1)))
            diagrams.append(_diagram(entry, components, members, of_group))
        return cls(entry, components, scope, diagrams)

    @property
    def group_labels(self) -> Table:
        groups = self.scope.rows
        return labels(groups, groups.keys, np.arange(len(groups)))


def _diagram(entry: System, components: Components, members: Array, scope: Scope) -> Diagram:
    names = components.ids(members, entry)
    rows, ids = distinct(components, members, names)
    with at("structure"):
        if entry.step_column:
            gate = pushover(list(components.label[members]), list(components.step[members]), ids)
        else:
            gate = diagram(with_counts(entry.structure, scope.number), ids)
    if len(ids) < len(names) and not entry.step_column:
        scope.context.warn(
            f"rows with the same '{entry.id}' count as one component. If they are different "
            "members, give 'id' a column that tells them apart, or leave it out"
        )
    return Diagram(gate, rows, ids)


def analyses_of(entry: System, context: Context, free: Collection[str] = ()) -> list[BoundAnalysis]:
    """The components' analyses. Their own mistakes and warnings are theirs to report."""
    quiet = context.quiet()
    analyses = []
    for name in entry.components:
        stated = context.borrowed[name]
        assert isinstance(stated, Analysis)
        if entry.shared and not stated.has_design_point:
            kind = "has a lifetime" if stated.lifetime else "is conditional"
            raise InputError(f"'{name}' {kind}, so it cannot share variables", key=("shared",))
        cases = Cases.of(stated, quiet)
        analyses.append(
            BoundAnalysis(stated, cases.whole(), quiet, free, combinations=cases.combinations)
        )
    return analyses
