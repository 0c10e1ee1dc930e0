"""The rows and values behind a plot or a pivot table."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from reliab.errors import InputError, at, suggest
from reliab.probability.arrays import Array
from reliab.probability.expressions.parser import parse
from reliab.report.content import Item
from reliab.report.definitions import WithGaps, definitions_of, with_definitions
from reliab.report.headings import in_words
from reliab.stages.analyses.loads import OF_COMBINATIONS
from reliab.stages.columns import METHOD, SELECTED, WEIGHT, columns_meaning
from reliab.stages.facts import METHODS
from reliab.study.show import View
from reliab.tables.grouping import Groups, grouped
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
    rows = without_alternatives(item, table, [name for each in names.values() for name in each])
    if view.where is None:
        return rows
    with at("where"):
        holds = WithGaps(item.context, rows.table).truth(parse(view.where)) == 1
    return Rows(rows.table.take(holds), (*rows.remarks, f"where {view.where}"))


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


def without_alternatives(item: Item, table: Table, names: Iterable[str]) -> Rows:
    """Of several methods, fits or load combinations one is taken, unless they are shown."""
    table = in_memory(table)
    shown, remarks = set(map(table.lookup, names)), []
    for column in set(columns_meaning(table, METHOD)) - shown:
        if len(set(methods := table.texts(column))) > 1:
            last = table.facts.get(METHODS, methods)[-1]
            last = last if last in methods else methods[-1]
            table = table.take(methods == last)
            remarks.append(f"by {last}")
    for column in set(columns_meaning(table, SELECTED)) - shown:
        if "distribution" not in shown:
            table = table.take(table.numbers(column, missing=True) == 1)
            remarks.append("of the selected fits")
    is_combined = item.node.section == "analyses" and "combination" in table.keys
    if is_combined and item.entry.combination and shown.isdisjoint(OF_COMBINATIONS):
        table = _governing_combinations(table)
        remarks.append("in the governing load combination")
    return Rows(table, tuple(remarks))


def in_memory(table: Table) -> Table:
    """Unless it is long. A figure reads its columns again for each of its lines."""
    if len(table) > MOST_ROWS:
        return table
    return replace(
        table, store=InMemory(table.arrow()), rows=range(len(table)), parent=None, origin=()
    )


def _governing_combinations(table: Table) -> Table:
    """One without a beta might be the lowest, and argmin takes it."""
    if not len(table):
        return table
    together, methods = (len(grouped(table, [name])) for name in ("combination", "method"))
    rows = np.arange(len(table)).reshape(-1, together, methods)
    lowest = table.numbers("beta")[rows].argmin(axis=1, keepdims=True)
    return table.take(np.take_along_axis(rows, lowest, axis=1).ravel())


def averaged_over(rows: Rows, kept: Collection[str]) -> str:
    """What a mean for each group of the ``kept`` columns is, or "" if it is of single rows."""
    table = rows.table
    groups = grouped(table, list(kept))
    if len(groups) == len(table):
        return ""
    keys = [key for key in table.keys if len(grouped(table, [*kept, key])) > len(groups)]
    return f"{'weighted ' * rows.is_weighted}mean over {in_words(keys) or 'the rows'}"
