"""The table model's joins."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from reliab.errors import InputError, counted, listed
from reliab.probability.arrays import Array
from reliab.stages.binding.repeats import repeated_by_join
from reliab.stages.binding.wanted_units import check_key_units
from reliab.stages.columns import is_standard
from reliab.stages.context import Context
from reliab.stages.derived.keys import Join
from reliab.stages.doubts import doubts_of_pairs
from reliab.stages.facts import FIT_BLOCK, METHODS, PERIOD, REPEATED, UNASKED
from reliab.tables.grouping import Groups, grouped, matches
from reliab.tables.table import Column, Table

MAX_JOINED = 100_000_000
#: What later entries need to know of a table, with the column that it is about.
_FACTS = {
    METHODS: "method",
    FIT_BLOCK: "distribution",
    PERIOD: "pf",
}


class Joined(NamedTuple):
    table: Table
    on: list[str]
    renamed: dict[str, str]  # the new name of each column that the first table has too, and its own


def extended(table: Table, columns: dict[str, Any], about: dict[str, Column]) -> Table:
    """The table with further columns, or other values in some."""
    return Table.of(
        table.to_dict() | columns,
        about={**table.about, **about},
        keys=table.keys,
        facts=table.facts,
        parent=table,
    )


class Pairs(NamedTuple):
    """For each row of a join, its row in either table. In the right one that may be -1: none."""

    left: Array
    right: Array

    @property
    def matched(self) -> Pairs:
        return Pairs(self.left[self.right >= 0], self.right[self.right >= 0])


def join_tables(table: Table, other: Table, join: Join, context: Context) -> Joined:
    on = _shared_columns(table, other) if join.on is None else join.on
    pairs = _pairs(table, other, on, join, context)
    multiplied = len(np.unique(pairs.left)) < len(pairs.left)
    names = _new_names(table, other, on, suffix=join.table.replace(".", "_"))
    left = table.take(pairs.left)
    right_rows = pa.array(pairs.right, mask=pairs.right < 0)
    theirs = other.to_dict(list(names))
    columns = {names[name]: column.take(right_rows) for name, column in theirs.items()}
    about = {names[name]: column for name, column in other.about.items() if name in names}
    further_keys = [names[key] for key in other.keys if key in names] if multiplied else []
    result = replace(
        extended(left, doubts_of_pairs(left, other, pairs.right) | columns, about),
        keys=(*table.keys, *further_keys),
        facts=_facts(table, other, names, context) | _repeats(table, other, on, names, pairs),
    )
    return Joined(result, on, {new: name for name, new in names.items() if name != new})


def _pairs(table: Table, other: Table, on: list[str], join: Join, context: Context) -> Pairs:
    check_key_units(table, other, on, context)
    by_key = grouped(other, on)
    if len(table) * np.bincount(by_key.of_row).max(initial=0) > MAX_JOINED:
        raise InputError(
            f"the join may give more than the limit of {MAX_JOINED:,} rows. Check 'on'"
        )
    pairs = Pairs(*matches(table, other, on))
    matched = pairs.matched
    if on and not join.many_to_many:
        _warn_of_repeats(table, other, on, matched, context)
    if "case" in on and is_standard(table, "case"):
        _warn_of_other_cases(table.take(matched.left), other.take(matched.right), context)
    if len(pairs.left) > len(table) and not join.many_to_many:
        _warn_of_stray_repeats(other, by_key, context)
    if (alone := pairs.left[pairs.right < 0]).size:
        problem = f"{other.label} has " + (
            f"no row with the same {listed(on)}" if on else "no rows"
        )
        if join.unmatched == "refuse":
            raise table.mistake(alone, problem)
        verb = "left out" if join.unmatched == "drop" else "kept with empty columns"
        context.warn(
            f"{counted(len(alone), 'row')} {verb}: {problem}; first {table.place(alone[0])}"
        )
    return matched if join.unmatched == "drop" else pairs


def _facts(table: Table, other: Table, names: dict[str, str], context: Context) -> dict[str, Any]:
    """The first table's, and those of the other whose column keeps its name."""
    facts = {
        fact: other.facts[fact]
        for fact, column in {**_FACTS, **context.column_facts}.items()
        if fact in other.facts and names.get(column) == column
    }
    facts |= table.facts
    if unasked := [names[name] for name in other.facts.get(UNASKED, ()) if name in names]:
        facts[UNASKED] = [*facts.get(UNASKED, ()), *unasked]
    return facts


def _repeats(
    table: Table, other: Table, on: list[str], names: dict[str, str], pairs: Pairs
) -> dict[str, Any]:
    of_left = {name: name for name in table.columns}
    of_right = names | {other.find(name): table.find(name) for name in on}
    repeated = [
        *repeated_by_join(table, pairs.left, of_left),
        *repeated_by_join(other, pairs.right, of_right),
    ]
    return {REPEATED: repeated} if repeated else {}


def _shared_columns(table: Table, other: Table) -> list[str]:
    """But for the flags that were kept unasked. 'r' and 'R' in one table are two columns."""
    unasked = {*table.facts.get(UNASKED, ()), *other.facts.get(UNASKED, ())}
    shared = [name for name in table.columns if other.lookup(name) and name not in unasked]
    on = [name for name in shared if name in other.columns or other.find(name) not in table.columns]
    if not on:
        raise InputError(f"{table.label} and {other.label} share no column. Name them under 'on'")
    return sorted(on)


def _warn_of_repeats(
    table: Table, other: Table, on: list[str], matched: Pairs, context: Context
) -> None:
    left, right = matched
    repeated = (np.bincount(left)[left] > 1) & (np.bincount(right)[right] > 1)
    if repeated.any():
        gained = len(left) - len(np.unique(left))
        first = table.describe(int(left[np.argmax(repeated)]), by=list(map(table.find, on)))
        context.warn(
            f"the join with {other.label} matches on {listed(on)}, which both tables repeat (first "
            f"{first}). It gains {counted(gained, 'row')}, "
            f"{len(table) + gained:,} from {len(table):,}. Name the columns that tell the rows "
            "apart under 'on', or say 'many_to_many: true'"
        )


def _warn_of_stray_repeats(other: Table, groups: Groups, context: Context) -> None:
    """A table that gives most keys one row is meant for looking values up."""
    sizes = np.bincount(groups.of_row)
    if len(grouped(other, other.columns)) < len(other):
        problem = "holds some rows twice"
    elif 2 * np.count_nonzero(sizes == 1) >= len(sizes):
        first = other.describe(int(groups.first[sizes.argmax()]), by=groups.names)
        problem = f"has one row for most keys, but {sizes.max()} for {first}"
    else:
        return
    context.warn(
        f"{other.label} {problem}, and the join repeats their matches. Keep one, or say "
        "'many_to_many: true'"
    )


def _warn_of_other_cases(left: Table, right: Table, context: Context) -> None:
    """Of rows that were matched by their cases' numbers, which each entry counts for itself."""
    for name in sorted(set(left.columns) & set(right.columns)):
        is_own = not left.is_result(name) and not right.is_result(name)
        if is_own and (left.texts(name) != right.texts(name)).any():
            context.warn(
                f"rows are matched by 'case', but differ in '{name}'. Each entry numbers its own "
                "cases, so join on the columns that name them"
            )
            return


def _new_names(table: Table, other: Table, on: list[str], suffix: str) -> dict[str, str]:
    """For the other table's columns, but for those that are matched on."""
    matched = set(map(other.find, on))
    names = {}
    for name in other.columns:
        new = name
        while new in table.columns or (new != name and new in other.columns):
            new += f"_{suffix}"
        if name not in matched:
            names[name] = new
    return names
