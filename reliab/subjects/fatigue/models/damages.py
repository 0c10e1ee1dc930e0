"""Damages that were computed elsewhere, as one damage a year for each joint."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from reliab.errors import DataError, InputError
from reliab.methods.result import texts
from reliab.probability.arrays import Array
from reliab.stages.binding.rows import shared_within
from reliab.stages.context import Context
from reliab.subjects.fatigue.models.climate import headings_in, period_of, probabilities
from reliab.tables.grouping import Groups, grouped, matches
from reliab.tables.table import Table
from reliab.tables.units import numbers_in


def joints_in(table: Table, by: Sequence[str] | None) -> tuple[Table, Groups]:
    """A row for each joint, with the columns that are the same in all of its rows."""
    if by is None and not (by := [name for name in ("joint", "hotspot") if table.lookup(name)]):
        raise InputError("name the columns that tell the joints apart, or give [] for one joint")
    groups = grouped(table, by)
    joints = shared_within(table, groups, table.columns)
    if groups.names:
        return joints, groups
    columns = {"joint": texts(len(groups), "all")} | joints.to_dict()
    return Table.of(columns, about=table.about, keys=("joint",), parent=joints), groups


def normalised(
    weights: Array, joints: Table, groups: Groups, context: Context, *, in_percent: bool
) -> Array:
    """Weights in any scale, as shares of each joint's time. A low total may be a missing row."""
    totals = np.bincount(groups.of_row, weights)
    if not totals.all():
        raise DataError(f"the weights of {joints.describe(int(np.argmin(totals)))} are all zero")
    whole = 100 if in_percent else totals.max(initial=0)
    if (short := np.flatnonzero(totals < 0.98 * whole)).size:
        context.warn(
            f"the weights of {joints.describe(int(short[0]))} add up to {totals[short[0]]:.4g}, "
            f"not {whole:.4g}, and were scaled to fill the whole time. If sea states are left "
            "out, give them rows with no damage"
        )
    return weights / totals[groups.of_row]


def _sea_states(table: Table, kind: str, *, directed: bool) -> Table:
    units = {"hs": "m", kind: "s"}
    states = {
        name: np.round(numbers_in(table, name, unit, assumed=unit, missing=False), 6)
        for name, unit in units.items()
    }
    if directed:
        names, of_row = headings_in(table)
        states["heading"] = np.array(names, object)[of_row]
    return Table.of(states, keys=tuple(states))


def occurrences(
    table: Table, scatter: Table, joints: Table, groups: Groups, context: Context
) -> Array:
    """The probability of each row's sea state. Every joint needs each one that occurs, once."""
    kind, share = period_of(scatter), probabilities(scatter, context)
    directed = bool(table.lookup("heading") and scatter.lookup("heading"))
    of_rows = _sea_states(table, kind, directed=directed)
    of_diagram = _sea_states(scatter, kind, directed=directed)
    alike = grouped(of_diagram, of_diagram.keys)
    states = of_diagram.take(alike.first)
    share = np.bincount(alike.of_row, share)
    _, state = matches(of_rows, states, of_rows.keys)
    counts = np.zeros((len(groups), len(states) + 1), int)  # the last is for seas that never occur
    np.add.at(counts, (groups.of_row, state), 1)
    if (wrong := np.argwhere((counts[:, :-1] != 1) & (share > 0))).size:
        joint, sea = map(int, wrong[0])
        raise DataError(
            f"{table.label} has {counts[joint, sea] or 'no'} damages for {joints.describe(joint)} "
            f"in the sea state {states.describe(sea)}. Give one for each that the diagram has"
        )
    return np.append(share, 0)[state]
