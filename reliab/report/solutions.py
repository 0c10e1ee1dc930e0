"""Calibrations for the top of the report: their factors, their fit and their cost, as text."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from reliab.errors import counted
from reliab.methods.result import OK
from reliab.probability.arrays import Array
from reliab.report.cells import cell, number
from reliab.report.content import Item
from reliab.report.rows import count_values
from reliab.tables.grouping import grouped, matches
from reliab.tables.table import Table

#: Of a calibration with more groups than this, only the range of each factor is given.
MOST_GROUPS = 6


@dataclass(frozen=True)
class Value:
    """A factor, an output or a measure. A text is empty where there is no such number."""

    name: str
    unit: str = ""
    before: str = ""
    solved: str = ""
    rounded: str = ""
    interval: str = ""


@dataclass(frozen=True)
class Solution:
    entry: str
    group: str  # empty if the calibration has only one
    factors: list[Value]
    measures: list[Value]
    confidence: str
    status: str


def solutions(item: Item) -> list[Solution]:
    table = item.table
    if len(table) > MOST_GROUPS:
        return [_ranges(item)]
    factors, cases = item.tables["factors"], item.tables["cases"]
    confidence = table.facts.get("confidence")
    by_group = zip(
        table.arrow().to_pylist(), _parts(factors, item), _parts(cases, item), strict=True
    )
    return [
        Solution(
            item.name,
            table.describe(i),
            list(_factors(item, row, own_factors)),
            list(_measures(row, own_cases)),
            f"{100 * confidence:g}%" if confidence else "",
            row["status"],
        )
        for i, (row, own_factors, own_cases) in enumerate(by_group)
    ]


def _parts(side: Table, item: Item) -> list[Table]:
    """A side table's rows for each of the calibration's groups."""
    main = item.table
    if not main.keys:
        return [side]
    # Either table may have kept a column under another name, since a result has its own.
    names = {key: _kept_as(key.removesuffix("_input"), side) for key in main.keys}
    labels = Table.of({key: side.column(name) for key, name in names.items()})
    groups, rows = matches(main, labels, main.keys)
    return [side.take(rows[(groups == group) & (rows >= 0)]) for group in range(len(main))]


def _kept_as(name: str, table: Table) -> str:
    return f"{name}_input" if f"{name}_input" in table.columns else name


def _factors(item: Item, row: Mapping[str, Any], factors: Table) -> Iterator[Value]:
    before = dict(zip(factors.texts("factor"), factors.numbers("before"), strict=True))
    for name in [*before, *item.entry.outputs]:
        low, high = (_text(row.get(f"{name}_{end}")) for end in ("low", "high"))
        yield Value(
            name,
            item.table.unit(name),
            _as_in_a_code(before.get(name)),
            _text(row[name]),
            _as_in_a_code(row.get(f"{name}_rounded")),
            f"{low or '?'} to {high or '?'}" if low or high else "",
        )


def _text(value: float | None) -> str:
    """To four digits, of which the last may be zeros."""
    if value is None or np.isnan(value):
        return ""
    return f"{value:#.4g}" if 1e-3 <= abs(value) < 999.9 else number(value, 4)


def _as_in_a_code(value: float | None) -> str:
    """A stated or rounded value in full, and a factor to at least two decimals."""
    if value is None or np.isnan(value):
        return ""
    return f"{value:.2f}" if abs(value) < 10 and round(value, 2) == value else number(value, 6)


def _measures(row: Mapping[str, Any], cases: Table) -> Iterator[Value]:
    targets = np.unique(cases.numbers("target_beta"))
    yield Value("target_beta", solved=number(targets[0]) if len(targets) == 1 else "by case")
    whole, weight = grouped(cases, []), cases.numbers("weight")
    states = [name for name in ("beta_before", "beta", "beta_rounded") if name in cases.columns]
    betas = [cases.numbers(name) for name in states]
    found = {"beta": betas} if len(cases) == 1 else {}
    if len(cases) > 1:
        found["beta_mean"] = [whole.mean(beta, weight) for beta in betas]
        found["beta_std"] = [whole.spread(beta, weight) for beta in betas]
        found["beta_min"] = [whole.extreme(np.minimum, beta) for beta in betas]
    for name, values in found.items():
        yield Value(name, "", *(_as_in_column(name, value) for (value,) in values))
    if "resistance_change" in row:
        rounded = cell("resistance_change_rounded", {"resistance_change_rounded": None, **row})
        yield Value("resistance_change", solved=cell("resistance_change", row), rounded=rounded)


def _ranges(item: Item) -> Solution:
    table = item.table

    def range_of(name: str, text: Callable[[float], str]) -> str:
        return _range(table.numbers(name), text) if name in table.columns else ""

    factors = item.tables["factors"]
    names = [*dict.fromkeys(factors.texts("factor")), *item.entry.outputs]
    before, owner = factors.numbers("before"), factors.texts("factor")
    values = [
        Value(
            name,
            table.unit(name),
            _range(before[owner == name], _as_in_a_code),
            range_of(name, _text),
            range_of(f"{name}_rounded", _as_in_a_code),
        )
        for name in names
        if table.is_numeric(name)
    ]
    target = _range(item.tables["cases"].numbers("target_beta"), number)
    unsolved = len(table) - count_values(table, "status")[OK]
    status = f"{unsolved:,} not ok" if unsolved else OK
    groups = counted(len(table), "group")
    measures = [Value("target_beta", solved=target)]
    for name in ("beta_mean", "beta_min", "resistance_change"):
        text = partial(_as_in_column, name)
        solved, rounded = range_of(name, text), range_of(f"{name}_rounded", text)
        measures += [Value(name, solved=solved, rounded=rounded)] * bool(solved)
    return Solution(item.name, groups, values, measures, "", status)


def _as_in_column(name: str, value: float) -> str:
    return "" if np.isnan(value) else cell(name, {name: float(value)})


def _range(values: Array, text: Callable[[float], str]) -> str:
    if np.isnan(values).all():
        return ""
    return " to ".join(dict.fromkeys(map(text, (np.nanmin(values), np.nanmax(values)))))
