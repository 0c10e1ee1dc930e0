"""Damages that were computed elsewhere, as one damage a year for each joint."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from reliab.errors import DataError, InputError
from reliab.probability.arrays import Array
from reliab.subjects.fatigue.models.climate import headings_in, period_of, probabilities
from reliab.tables.grouping import Groups, grouped, matches
from reliab.tables.table import Table
from reliab.tables.units import numbers_in


def joints_in(table: Table, by: Sequence[str] | None) -> tuple[Table, Groups]:
    """A row for each joint, with the columns that are the same in all of its rows."""
    if by is None and not (by := [name for name in ("joint", "hotspot") if table.lookup(name)]):
        raise InputError("name the columns that tell the joints apart, or give [] for one joint")
    groups = grouped(table, by)
    steady = [c for c in table.columns if len(grouped(table, [*by, c])) == len(groups)]
    first = table.take(groups.first)
    columns = first.to_dict([*groups.names, *(c for c in steady if c not in groups.names)])
    if not groups.names:
        columns = {"joint": np.full(len(groups), "all")} | columns
    keys = groups.names or ("joint",)
    joints = Table.of(columns, about=table.about, keys=keys, parent=first)
    return joints if table.known else joints.unknown(table.likely_rows), groups


def normalised(
    weights: Array, joints: Table, groups: Groups, notes: list[str], *, in_percent: bool
) -> Array:
    """Weights in any scale, as shares of each joint's time. A low total may be a missing row."""
    totals = np.bincount(groups.of_row, weights)
    if not totals.all():
        raise DataError(f"the weights of {joints.describe(int(np.argmin(totals)))} are all zero")
    whole = 100 if in_percent else totals.max(initial=0)
    if (short := np.flatnonzero(totals < 0.98 * whole)).size:
        notes.append(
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
    table: Table, scatter: Table, joints: Table, groups: Groups, notes: list[str]
) -> Array:
    """The probability of each row's sea state. Every joint needs each one that occurs, once."""
    kind, share = period_of(scatter), probabilities(scatter, notes)
    directed = bool(table.lookup("heading") and scatter.lookup("heading"))
    mine, theirs = (_sea_states(each, kind, directed=directed) for each in (table, scatter))
    if not (table.known and scatter.known):
        return np.zeros(len(table))
    states = grouped(theirs, theirs.keys)
    theirs, share = theirs.take(states.first), np.bincount(states.of_row, share)
    state = matches(mine, theirs, mine.keys)[1]
    counts = np.zeros((len(groups), len(theirs) + 1), int)  # the last is for seas that never occur
    np.add.at(counts, (groups.of_row, state), 1)
    if (wrong := np.argwhere((counts[:, :-1] != 1) & (share > 0))).size:
        joint, sea = map(int, wrong[0])
        raise DataError(
            f"{table.label} has {counts[joint, sea] or 'no'} damages for {joints.describe(joint)} "
            f"in the sea state {theirs.describe(sea)}. Give one for each that the diagram has"
        )
    return np.append(share, 0)[state]
