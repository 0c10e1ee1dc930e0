"""One result against whatever varies between the rows."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from reliab.probability.arrays import Array
from reliab.report.drawing import BLUE, COLOURS, GREY, axis_label, plain
from reliab.tables.grouping import grouped
from reliab.tables.table import Table

MOST_LINES, MOST_LABELS, MOST_POINTS = 8, 40, 400


def swept_column(table: Table, candidates: Sequence[str]) -> str | None:
    """The numeric column with the most values, if it has at least three."""
    first = table.take(slice(1 << 20))
    counts = {
        name: len(np.unique(first.numbers(name, missing=True)))
        for name in candidates
        if table.is_numeric(name)
    }
    return max((name for name in counts if counts[name] > 2), key=counts.__getitem__, default=None)


def against(axes: Any, table: Table, x: str, y: str, series: Sequence[str]) -> None:
    """A line for each group of ``series``; where there are too many, the range of them all."""
    xs, ys = table.numbers(x, missing=True), table.numbers(y, missing=True)
    few = len(table) <= MOST_LINES * MOST_POINTS
    series = [name for name in series if few and name != x and len(grouped(table, [name])) > 1]
    members = grouped(table, series).members() if few else []
    if 0 < len(members) <= MOST_LINES and all(
        len(np.unique(xs[rows])) == len(rows) for rows in members
    ):
        for rows in members:
            rows = rows[np.argsort(xs[rows])]
            label = plain(table.describe(int(rows[0]), by=tuple(series)), 48) or None
            (line,) = axes.plot(
                xs[rows], ys[rows], marker="o" if len(rows) <= 30 else "", label=label
            )
            if f"{y}_low" in table.columns:
                ends = (table.numbers(f"{y}_{end}")[rows] for end in ("low", "high"))
                axes.fill_between(xs[rows], *ends, color=line.get_color(), alpha=0.15, lw=0)
    else:
        envelope(axes, xs, ys)
    axes.set_xlabel(axis_label(table, x))


def envelope(axes: Any, x: Array, y: Array) -> None:
    known = np.isfinite(x) & np.isfinite(y)
    x, y = x[known], y[known]
    places = np.unique(x[: 1 << 20])
    if len(places) > 100 or len(x) > 1 << 20:
        places = np.unique(
            np.r_[np.quantile(places, np.linspace(0, 1, 100), method="nearest"), x.max()]
        )
    place = np.minimum(np.searchsorted(places, x), len(places) - 1)
    low, high = np.full(len(places), np.inf), np.full(len(places), -np.inf)
    np.minimum.at(low, place, y)
    np.maximum.at(high, place, y)
    axes.fill_between(places, low, high, color=BLUE, alpha=0.2, lw=0, label="range of the cases")
    axes.plot(places, low, color=BLUE, label="lowest")


def by_label(axes: Any, tables: dict[str, Table], column: str, keys: Sequence[str]) -> None:
    """A row of dots for each case, with one kind of dot for each of the named tables."""
    first = replace(next(iter(tables.values())), keys=tuple(keys))
    for i, (name, table) in enumerate(tables.items()):
        style = {
            "marker": "osD^v"[i % 5],
            "mfc": "none" if i else None,
            "color": COLOURS[i % 8],
            "ms": 5,
        }
        axes.plot(
            table.numbers(column),
            range(len(table)),
            ls="",
            label=name if len(tables) > 1 else None,
            **style,
        )
    axes.set_yticks(
        range(len(first)), [plain(first.describe(i) or f"case {i}") for i in range(len(first))]
    )
    axes.set_ylim(len(first) - 0.5, -0.5)


def target_lines(axes: Any, table: Table, *, vertical: bool = False) -> None:
    if "target_beta" in table.columns and table.is_numeric("target_beta"):
        targets = np.unique(table.take(slice(1 << 20)).numbers("target_beta", missing=True))
        for i, target in enumerate(targets[np.isfinite(targets)] if len(targets) <= 4 else ()):
            line = axes.axvline if vertical else axes.axhline
            line(
                target, color="black" if i == 0 else GREY, ls="--", lw=1, label=f"target {target:g}"
            )


def legend(axes: Any) -> None:
    """Beside the plot, where it hides no data."""
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1))
