"""``model: table``: the small steps between stages."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, Literal

import numpy as np
import pyarrow as pa
from pydantic import Field

from reliab.errors import Attempts, InputError, at, counted, listed
from reliab.probability.arrays import Array, floats
from reliab.probability.expressions.tape import name_expression
from reliab.stages.context import REHEARSED_ROWS, Context, Tables
from reliab.stages.scope import Scope, rows_where
from reliab.study.entry import Entry, Formula, Keys, Reference, Several, Text
from reliab.tables.grouping import Groups, grouped, matches
from reliab.tables.table import Column, Table

MAX_JOINED = 100_000_000


class Join(Keys):
    """A table's name will do, to join on the columns that both have."""

    table: Reference = Field(description="The other table.")
    on: Several[Text] | None = Field(None, description="Columns to match; `[]` pairs all rows.")
    unmatched: Literal["keep", "drop", "refuse"] = Field(
        "keep", description="What becomes of a row that the other table has no match for."
    )

    @classmethod
    def expand(cls, data: Any) -> Any:
        return {"table": data} if isinstance(data, str) else data


class Aggregate(Keys):
    """One of these keys, or just ``count``."""

    min: Formula | None = Field(None, description="The least value.")
    max: Formula | None = Field(None, description="The greatest value.")
    mean: Formula | None = Field(None, description="The mean.")
    std: Formula | None = Field(None, description="The standard deviation, with n - 1.")
    sum: Formula | None = Field(None, description="The sum.")
    count: Formula | None = Field(None, description="The rows in which a condition holds.")

    @classmethod
    def expand(cls, data: Any) -> Any:
        return {"count": 1} if data == "count" else data

    def check(self) -> None:
        if len(self.stated(*type(self).model_fields)) != 1:
            raise InputError(f"give one of {listed(type(self).model_fields)}, as in {{max: beta}}")


class TableModel(Entry):
    """The steps are taken in the order of these keys."""

    model: Literal["table"]
    source: Reference = Field(alias="from", description="The table to start from.")
    join: Several[Join] = Field([], description="Tables whose columns to add.")
    where: Formula | None = Field(None, description="Keep the rows in which this holds.")
    add: dict[str, Formula] = Field({}, description="New columns, which may use one another.")
    by: Several[Text] = Field([], description="Make one row of each group of these columns.")
    aggregate: dict[str, Aggregate] = Field({}, description="Columns such as `worst: {min: beta}`.")
    least: Formula | None = Field(None, description="Keep each group's row where this is least.")
    greatest: Formula | None = Field(None, description="Keep the row where this is greatest.")
    select: Several[Text] = Field([], description="Keep only these columns.")
    units: dict[str, Text] = Field({}, description="Units of the new columns.")

    def check(self) -> None:
        if self.least and self.greatest:
            raise InputError("give only one of 'least' and 'greatest'")


def run(entry: TableModel, context: Context) -> Tables:
    def read(name: str) -> Table:
        table = context.table(name).settled()
        return table.unknown() if context.rehearsal and len(table) > REHEARSED_ROWS else table

    with at("from"):
        start = table = read(entry.source)
    table, known = replace(table, notes=()), table.known
    for i, join in enumerate(entry.join):
        with at("join", i):
            other = read(join.table)
            known &= other.known
            table = _join(table if known else table.unknown(), other, join)
    with at("where"):
        table = rows_where(table, entry.where, context.constants)
    table = _add(table, entry, context)
    if entry.by or entry.aggregate or entry.least or entry.greatest:
        table = _reduce(table, entry, context)
    with at("select"):
        names = list(dict.fromkeys(map(table.find, entry.select))) or table.columns
    with at("units"):
        units = {table.find(name): unit for name, unit in entry.units.items()}
    about = {name: table.about.get(name, Column()) for name in names}
    lost = {"methods", "block_seconds"} if entry.by or entry.aggregate else set()
    result = Table.of(
        table.arrow(names),
        about={
            name: info._replace(unit=units.get(name, info.unit)) for name, info in about.items()
        },
        keys=tuple(key for key in table.keys if key in names),
        notes=table.notes + (("no row is left",) if known and not len(table) else ()),
        facts={k: v for k, v in start.facts.items() if k not in lost},
    )
    return {"": result if known else result.unknown(start.likely_rows)}


def _extended(table: Table, columns: dict[str, Any], about: dict[str, Column]) -> Table:
    return Table.of(
        table.to_dict() | columns,
        about={**table.about, **about},
        keys=table.keys,
        notes=table.notes,
        parent=table,
    )


def _join(table: Table, other: Table, join: Join) -> Table:
    on = [name for name in table.columns if other.lookup(name)] if join.on is None else join.on
    if join.on is None:  # 'r' and 'R' in one table are two columns, of which one at most is shared
        on = [name for name in on if name in other.columns or other.find(name) not in table.columns]
        if not on:
            raise InputError(
                f"{table.label} and {other.label} share no column. Name them under 'on'"
            )
    for name in on:
        if len(units := {side.unit(side.find(name)) for side in (table, other)} - {""}) > 1:
            raise InputError(f"column '{name}' is in {' and in '.join(sorted(units))}. Convert one")
    if len(table) * np.bincount(grouped(other, on).of_row).max(initial=0) > MAX_JOINED:
        raise InputError(
            f"the join may give more than the limit of {MAX_JOINED:,} rows. Check 'on'"
        )
    mine, theirs = matches(table, other, on)
    notes = table.notes
    if (alone := mine[theirs < 0]).size:
        problem = f"{other.label} has no row with the same {listed(on)}"
        if join.unmatched == "refuse":
            raise table.mistake(alone, problem)
        verb = "left out" if join.unmatched == "drop" else "kept with empty columns"
        notes += (f"{counted(len(alone), 'row')} {verb}: {problem}; first {table.place(alone[0])}",)
        if join.unmatched == "drop":
            mine, theirs = mine[theirs >= 0], theirs[theirs >= 0]
    added = [name for name in other.columns if name not in set(map(other.find, on))]
    names = {n: f"{n}_{join.table.replace('.', '_')}" if n in table.columns else n for n in added}
    rows = pa.array(theirs, mask=theirs < 0)
    columns = {names[name]: column.take(rows) for name, column in other.to_dict(added).items()}
    about = {names[name]: info for name, info in other.about.items() if name in names}
    result = _extended(table.take(mine), columns, about)
    keys = [names[key] for key in other.keys if key in names and len(mine) > len(table)]
    return replace(result, keys=(*table.keys, *keys), notes=notes)


def _add(table: Table, entry: TableModel, context: Context) -> Table:
    scope, attempts = Scope(context.constants, table, entry.add), Attempts()
    columns, about = {}, {}
    for name, expression in entry.add.items():
        with attempts.at("add", name):
            named = replace(name_expression(name), source=expression.source)
            copied = (
                scope.columns_in(named)
                if expression.only_name not in (None, *entry.add, *context.constants)
                else []
            )
            if copied:
                columns[name], about[name] = (
                    table.column(copied[0]),
                    table.about.get(copied[0], Column()),
                )
                continue
            values = scope.values(named)
            columns[name] = (
                pa.array(values == 1, mask=np.isnan(values)) if expression.is_condition else values
            )
            about[name] = Column("", str(expression))
    attempts.finish()
    return _extended(table, columns, about) if columns else table


def _reduce(table: Table, entry: TableModel, context: Context) -> Table:
    with at("by"):
        groups = grouped(table, entry.by)
    scope, names, rows = Scope(context.constants, table), list(groups.names), groups.first
    notes = table.notes
    if ranking := entry.least or entry.greatest:
        with at("least" if entry.least else "greatest"):
            rank = scope.numbers(ranking) * (1 if entry.least else -1)
        # A row without a value might be the governing one, so it is the one that is shown.
        order = np.lexsort((np.nan_to_num(rank, nan=-np.inf), groups.of_row))
        rows, names = (
            order[np.searchsorted(groups.of_row[order], range(len(groups)))],
            table.columns,
        )
    columns, about = table.take(rows).to_dict(names), dict(table.about)
    for name, aggregate in entry.aggregate.items():
        ((how, expression),) = ((k, v) for k, v in aggregate if v is not None)
        with at("aggregate", name):
            if name in groups.names:
                raise InputError("a column under 'by' has this name. Choose another")
            values = scope.holds(expression) if how == "count" else scope.numbers(expression)
        columns[name] = _aggregated(how, values, groups)
        unit = "" if how == "count" else table.unit(table.lookup(expression.only_name or "") or "")
        about[name] = Column(unit, f"{how} of {expression}")
        if np.isnan(values).any():
            notes += (f"'{name}' is empty for the groups in which a row has no value",)
    return Table.of(columns, about=about, keys=groups.names, notes=notes, name=table.name)


def _aggregated(how: str, values: Array, groups: Groups) -> Array:
    counts = np.bincount(groups.of_row, minlength=len(groups))
    total = np.bincount(groups.of_row, values, len(groups))
    with np.errstate(all="ignore"):
        if how in ("min", "max"):
            result = floats(values[groups.first]).copy()
            (np.minimum if how == "min" else np.maximum).at(result, groups.of_row, values)
            return result
        if how == "std":
            deviations = values - (total / counts)[groups.of_row]
            return floats(
                np.sqrt(np.bincount(groups.of_row, deviations**2, len(groups)) / (counts - 1))
            )
    return {
        "count": np.nan_to_num(total).astype(int),
        "sum": floats(total),
        "mean": total / counts,
    }[how]
