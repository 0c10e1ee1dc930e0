"""The table model's joins."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, Literal, NamedTuple

import numpy as np
import pyarrow as pa
from pydantic import Field

from reliab.errors import InputError, counted, listed
from reliab.probability.arrays import Array
from reliab.stages.binding.periods import FIT_BLOCK, PERIOD
from reliab.stages.binding.repeats import REPEATED, repeated_by_join
from reliab.stages.binding.wanted_units import check_key_units
from reliab.stages.columns import is_standard
from reliab.stages.context import Context
from reliab.stages.doubts import doubts_of_pairs
from reliab.study.entry import Keys, Reference, Several, Text
from reliab.tables.grouping import Groups, grouped, matches
from reliab.tables.table import Column, Table

MAX_JOINED = 100_000_000
#: What later entries need to know of a table, with the column that it is about.
_FACTS = {
    "methods": "method",
    FIT_BLOCK: "distribution",
    PERIOD: "pf",
}


class Join(Keys):
    """A table's name will do, to join on the columns that both have."""

    table: Reference = Field(description="The other table.")
    on: Several[Text] | None = Field(
        None, description="Columns to match. With `[]`, each row is paired with all of the other's."
    )
    unmatched: Literal["keep", "drop", "refuse"] = Field(
        "keep", description="What becomes of a row that the other table has no match for."
    )
    many_to_many: bool | None = Field(
        None, description="Say `true` if both tables are meant to repeat a key, to end the warning."
    )

    @classmethod
    def expand(cls, data: Any) -> Any:
        return {"table": data} if isinstance(data, str) else data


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


def join_tables(table: Table, other: Table, join: Join, context: Context) -> Joined:
    on = _shared_columns(table, other) if join.on is None else join.on
    check_key_units(table, other, on, context)
    by_key = grouped(other, on)
    if len(table) * np.bincount(by_key.of_row).max(initial=0) > MAX_JOINED:
        raise InputError(
            f"the join may give more than the limit of {MAX_JOINED:,} rows. Check 'on'"
        )
    mine, theirs = matches(table, other, on)
    if on and not join.many_to_many:
        _warn_of_repeats(table, other, on, mine, theirs, context)
    if any(name == "case" and is_standard(table, name) for name in on):
        _warn_of_other_cases(
            table.take(mine[theirs >= 0]), other.take(theirs[theirs >= 0]), context
        )
    multiplied = len(mine) > len(table)
    if multiplied and not join.many_to_many:
        _warn_of_stray_repeats(other, by_key, context)
    if (alone := mine[theirs < 0]).size:
        problem = f"{other.label} has no row with the same {listed(on)}"
        if join.unmatched == "refuse":
            raise table.mistake(alone, problem)
        verb = "left out" if join.unmatched == "drop" else "kept with empty columns"
        context.warn(
            f"{counted(len(alone), 'row')} {verb}: {problem}; first {table.place(alone[0])}"
        )
        if join.unmatched == "drop":
            mine, theirs = mine[theirs >= 0], theirs[theirs >= 0]
    names = _new_names(table, other, on, join.table.replace(".", "_"))
    rows, left = pa.array(theirs, mask=theirs < 0), table.take(mine)
    columns = {
        names[name]: column.take(rows) for name, column in other.to_dict(list(names)).items()
    }
    about = {names[name]: info for name, info in other.about.items() if name in names}
    result = extended(left, doubts_of_pairs(left, other, theirs) | columns, about)
    keys = [names[key] for key in other.keys if key in names and multiplied]
    facts = {
        k: other.facts[k]
        for k, name in (_FACTS | dict(context.column_facts)).items()
        if k in other.facts and names.get(name) == name
    }
    unasked = [names[name] for name in other.facts.get("unasked", ()) if name in names]
    facts |= table.facts
    if unasked:
        facts["unasked"] = [*facts.get("unasked", ()), *unasked]
    of_left = {name: name for name in table.columns}
    of_right = names | {other.find(name): table.find(name) for name in on}
    repeated = [*repeated_by_join(table, mine, of_left), *repeated_by_join(other, theirs, of_right)]
    if repeated:
        facts[REPEATED] = repeated
    result = replace(result, keys=(*table.keys, *keys), facts=facts)
    return Joined(result, on, {new: name for name, new in names.items() if name != new})


def _shared_columns(table: Table, other: Table) -> list[str]:
    """But for the flags that were kept unasked. 'r' and 'R' in one table are two columns."""
    unasked = {*table.facts.get("unasked", ()), *other.facts.get("unasked", ())}
    shared = [name for name in table.columns if other.lookup(name) and name not in unasked]
    on = [name for name in shared if name in other.columns or other.find(name) not in table.columns]
    if not on:
        raise InputError(f"{table.label} and {other.label} share no column. Name them under 'on'")
    return sorted(on)


def _warn_of_repeats(
    table: Table, other: Table, on: list[str], mine: Array, theirs: Array, context: Context
) -> None:
    mine, theirs = mine[theirs >= 0], theirs[theirs >= 0]
    repeated = (np.bincount(mine)[mine] > 1) & (np.bincount(theirs)[theirs] > 1)
    if repeated.any():
        gained = len(mine) - len(np.unique(mine))
        keyed = replace(table, keys=tuple(map(table.find, on)))
        first = keyed.describe(int(mine[np.argmax(repeated)]))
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
        first = replace(other, keys=groups.names).describe(int(groups.first[sizes.argmax()]))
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
    matched, names = set(map(other.find, on)), {}
    for name in (name for name in other.columns if name not in matched):
        names[name] = name
        while names[name] in table.columns or (
            names[name] != name and names[name] in other.columns
        ):
            names[name] += f"_{suffix}"
    return names
