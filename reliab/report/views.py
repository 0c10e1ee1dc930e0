"""The rows and values behind a plot or a pivot table."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from reliab.errors import InputError, at, counted, suggest
from reliab.probability.arrays import Array
from reliab.probability.expressions.parser import parse
from reliab.report.alternatives import GOVERNING, without_alternatives
from reliab.report.content import Item
from reliab.report.definitions import WithGaps, definitions_of, with_definitions
from reliab.report.headings import in_words
from reliab.stages.analyses.loads import OF_COMBINATIONS
from reliab.stages.columns import WEIGHT, columns_meaning
from reliab.study.show import View
from reliab.tables.building import with_columns
from reliab.tables.grouping import Groups, differs_within, grouped
from reliab.tables.table import InMemory, Table

MOST_ROWS = 1 << 18


@dataclass(frozen=True, eq=False)
class Rows:
    """``remarks`` say how they were picked, for a caption."""

    table: Table
    remarks: tuple[str, ...] = ()

    @property
    def is_weighted(self) -> bool:
        weights = self.weights
        return bool(len(weights) and (weights != weights[0]).any())

    @property
    def weights(self) -> Array:
        names = columns_meaning(self.table, WEIGHT)
        return self.table.numbers(names[-1], missing=True) if names else np.ones(len(self.table))

    def take(self, rows: Array) -> Rows:
        return replace(self, table=self.table.take(rows))

    def mean(self, column: str, groups: Groups) -> Array:
        """A group of one row has that row's value, whatever its weight."""
        is_alone = np.bincount(groups.of_row)[groups.of_row] == 1
        values = self.table.numbers(column, missing=True)
        return groups.mean(values, np.where(is_alone, 1, self.weights))


def rows_of(item: Item, view: View) -> Rows:
    """With a column for each name in the view."""
    names = {**view.names, "where": names_in(view.where, item)}
    side = side_with(item, names, view.table)
    table = item.tables[side]
    for key, each in names.items():
        with at(key):
            table = with_definitions(item, side, table, each)
    shown = [name for each in view.names.values() for name in each]
    table, remarks = without_alternatives(in_memory(table), [*shown, *names["where"]])
    if view.where:
        with at("where"):
            table, picked = _where(table, view, item)
        table, further = without_alternatives(table, shown)
        remarks += [*picked, *further]
    return Rows(table, tuple(dict.fromkeys(remarks)))


def _where(table: Table, view: View, item: Item) -> tuple[Table, list[str]]:
    """A row in which the condition has no value might matter most. It stays, without values."""
    assert view.where
    truth = WithGaps(item.context, table).truth(parse(view.where))
    table, is_undecided = table.take(truth != 0), np.isnan(truth[truth != 0])
    if not is_undecided.any():
        return table, [f"where {view.where}"]
    values = [name for name in map(table.find, view.values) if table.is_numeric(name)]
    emptied = {
        name: np.where(is_undecided, np.nan, table.numbers(name, missing=True)) for name in values
    }
    rows = counted(int(is_undecided.sum()), "row")
    return with_columns(table, emptied, table.about), [
        f"where {view.where}, which is not known in {rows}"
    ]


def names_in(condition: str | None, item: Item) -> list[str]:
    names = parse(condition).names if condition else ()
    return [name for name in names if name not in item.context.built_in]


def side_with(item: Item, names: Mapping[str, Sequence[str]], side: str | None = None) -> str:
    """The first of the entry's tables that has these names, which are given by key."""
    if side is not None and side not in item.tables:
        sides = [name for name in item.tables if name]
        raise InputError(f"there is no such side table. {suggest(side, sides)}", key=("table",))
    wanted = [name for each in names.values() for name in each]
    if side is None:
        side = min(item.tables, key=lambda each: len(_lacking(item, each, wanted)))
    table = item.tables[side]
    for key, each in names.items():
        for name in _lacking(item, side, each):
            hint = suggest(name, [*table.columns, *definitions_of(item, side)])
            message = f"'{name}' is no column or definition of '{table.name}'. {hint}"
            raise InputError(message, key=(key,))
    return side


def _lacking(item: Item, side: str, names: Iterable[str]) -> list[str]:
    table, defined = item.tables[side], definitions_of(item, side)
    return [name for name in names if name not in defined and table.lookup(name) is None]


def in_memory(table: Table) -> Table:
    """Unless it is long. A figure reads its columns again for each of its lines."""
    if len(table) > MOST_ROWS:
        return table
    return replace(
        table, store=InMemory(table.arrow()), rows=range(len(table)), parent=None, origin=()
    )


def averaged_over(rows: Rows, kept: Collection[str]) -> str:
    """What a mean for each group of the ``kept`` columns is, or "" if it is of single rows."""
    table = rows.table
    groups = grouped(table, list(kept))
    if len(groups) == len(table):
        return ""
    reduced = OF_COMBINATIONS if GOVERNING in rows.remarks else ()
    keys = [key for key in table.keys if key not in reduced and differs_within(table, groups, key)]
    are_all = len(grouped(table, [*kept, *keys])) == len(table)
    return f"{'weighted ' * rows.is_weighted}mean over {in_words(keys) if are_all else 'the rows'}"
